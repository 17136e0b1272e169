"""What the engineer describes, checked once."""
