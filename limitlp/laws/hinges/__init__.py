"""Point hinges in plane members."""
