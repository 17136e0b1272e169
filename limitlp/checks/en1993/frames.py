"""EN 1993-1-1: the frame as a whole."""

from __future__ import annotations

import math

from limitlp.model.parts import PartialFactors


def factors(given: PartialFactors | None) -> tuple[float, float]:
    """6.1: what multiplies the resistance of a section, and of a member to buckling."""
    given = given or PartialFactors()
    return 1 / given.M0, 1 / given.M1


def stiffness_factor() -> float:
    """5.2.2 takes the members at their own stiffness."""
    return 1.0


def sway_imperfection(metres_high: float | None, columns_in_a_row: int) -> float:
    """5.3.2(3). Without units the height is unknown, and earns no reduction."""
    for_height = min(max(2 / math.sqrt(metres_high), 2 / 3), 1) if metres_high else 1
    return for_height * math.sqrt((1 + 1 / max(columns_in_a_row, 1)) / 2) / 200
