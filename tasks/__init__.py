"""Prefect tasks, thin over plain functions. Internal."""
