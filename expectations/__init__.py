"""Great Expectations suites, one a table, and their runner. Internal."""
