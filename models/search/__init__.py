"""The search that solves the `routes` formulation; docs/solver.md walks through it."""
