"""Prefect flows, and finding or starting a server for them."""

from landbridge._process import telemetry

telemetry.switch_off()
