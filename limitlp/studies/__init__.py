"""Several analyses at once."""
