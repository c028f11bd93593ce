"""Planning from a time of day: what had begun by then, and the problem that remains."""
