"""Great Expectations suites, one a table, and their runner. Internal."""

from landbridge.expectations._validate import Validation, validate

__all__ = ["Validation", "validate"]
