"""Where every container is: what earlier plans have moved, and what has changed since."""
