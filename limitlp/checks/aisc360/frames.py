"""AISC 360-16: the frame as a whole, by the direct analysis method."""

from __future__ import annotations

from limitlp.model.parts import PartialFactors


def factors(given: PartialFactors | None) -> tuple[float, float]:
    """D2, E1 and F1: φ, on the resistance of a section and of a member to buckling."""
    return 0.9, 0.9


def stiffness_factor() -> float:
    """C2.3(a)."""
    return 0.8


def sway_imperfection(metres_high: float | None, columns_in_a_row: int) -> float:
    """C2.2a."""
    return 1 / 500
