"""From validated tables to a stored plan, in plain functions that Prefect's tasks wrap."""
