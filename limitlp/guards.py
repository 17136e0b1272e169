"""Numbers that stand in for zero, and the sizes of round-off. Other tolerances stay where they are used."""

# These let a division by zero give something very large, and no warning.
TINY = 1e-300  # changes no number that is not zero, but the quotient must not be multiplied any further
SMALL = 1e-30  # the quotient may still be squared, or divided again, with no overflow

# The share of a number that round-off leaves in doubt. A float has 16 figures.
LAST_DIGITS = 1e-14  # after a few operations
SUM_NOISE = 1e-12  # after a long sum, a change of units, or a polynomial's value
SOLVE_NOISE = 1e-9  # after solving equations: ten times what the LP solver is held to
