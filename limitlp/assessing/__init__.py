"""The one verdict: every check of a design code, under every combination, at the design loads."""
