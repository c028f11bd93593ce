"""What concerns a whole process: its telemetry, its cycle collector and its patience."""
