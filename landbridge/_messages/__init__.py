"""What a run says: problems, errors, progress and shared phrases."""
