"""Prefect flows: each reads as the list of its steps."""

from landbridge import _telemetry

_telemetry.switch_off()
