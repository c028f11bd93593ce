"""Measurements of speed, memory and cost. docs/benchmarks.md gives the method."""
