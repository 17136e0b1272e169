"""Which loads act in each combination, and where."""
