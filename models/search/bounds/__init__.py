"""Proving how cheap a plan could be at best."""
