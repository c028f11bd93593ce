"""What the input tables may hold: each column's one declaration, and the limits on size."""
