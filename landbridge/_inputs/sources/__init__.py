"""Input tables that come from a URL or from another database."""
