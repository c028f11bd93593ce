"""Prefect tasks, thin over plain functions. Internal."""

from landbridge._process import telemetry

telemetry.switch_off()
