"""From plain data to checked parts, and back."""
