"""Solving one day at every point of a grid of settings."""
