"""How long one process waits for another."""

# For the right to write the warehouse: longer than a large day's run.
WAIT_SECONDS = 900.0
