"""Numbers that stand in for zero, so that a division by it gives something very large and no warning."""

# Changes no number that is not zero. What it divides must not be multiplied any further.
TINY = 1e-300
# The same, but the quotient may still be squared, or divided again, with no overflow.
SMALL = 1e-30
