"""Migrations and queries, as .sql files. Internal."""
