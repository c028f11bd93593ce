"""The planning problem, its solvers and its checker. Internal: import from `landbridge`."""
