"""Point hinges in space members."""
