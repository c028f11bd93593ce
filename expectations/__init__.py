"""A module for each table, with its Great Expectations suite, and the `runner`. Internal.

`rules` has what the suites are made of, `own` reads those of the workspace, and `engine` passes
both to the library.
"""

from landbridge.expectations.rules import Check
from landbridge.expectations.runner import InvalidInputs, Validation, example_suites, validate

__all__ = ["Check", "InvalidInputs", "Validation", "example_suites", "validate"]
