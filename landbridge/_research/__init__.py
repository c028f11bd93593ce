"""Synthetic days and experiments on them: generate, sweep, simulate, study and export."""
