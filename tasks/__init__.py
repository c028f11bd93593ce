"""Prefect tasks, thin over plain functions. Internal."""

from landbridge import _telemetry

_telemetry.switch_off()
