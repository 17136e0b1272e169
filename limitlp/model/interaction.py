"""Yield surfaces: how axial force lowers the plastic moment."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import Any

import numpy as np
from numpy.typing import NDArray

from limitlp.errors import InputError
from limitlp.model.parts import Pair, Plates
from limitlp.model.profile import area_and_modulus, core

RULES = ("none", "linear", "aisc", "ec3", "rectangle", "exact")
FINE = 1e-7

Rule = str | tuple[Pair, ...]
Curve = Callable[[NDArray[Any]], tuple[NDArray[Any], NDArray[Any]]]


@dataclass(frozen=True, eq=False)
class Surface:
    """One quadrant of a yield surface in (|N|/Np, |M|/Mp): a convex polygon from (0, 1) to (1, 0).

    A curve is given by a polygon inside it, which the curve oversteps by at most the fraction `bulge`.
    The polygon gives lower bounds, and the polygon enlarged by `bulge` gives upper bounds.
    """

    n: NDArray[Any]
    m: NDArray[Any]
    bulge: float = 0.0

    @cached_property
    def facets(self) -> tuple[NDArray[Any], NDArray[Any]]:
        """The (a, b) of each side a·n + b·m ≤ 1."""
        cross = self.n[1:] * self.m[:-1] - self.n[:-1] * self.m[1:]
        return -np.diff(self.m) / cross, np.diff(self.n) / cross

    @cached_property
    def bearings(self) -> NDArray[Any]:
        """n/(n + m) at the corners between the sides: it rises round the quadrant, so it finds a side."""
        return (self.n / (self.n + self.m))[1:-1]

    def support(self, along: NDArray[Any], across: NDArray[Any]) -> NDArray[Any]:
        """The greatest along·n + across·m on the polygon, for weights that are not negative."""
        a, b = self.facets
        corner = (a / (a + b)).searchsorted(along / (along + across + 1e-300))
        return along * self.n[corner] + across * self.m[corner]


BOX = Surface(np.array([0.0, 1, 1]), np.array([1.0, 1, 0]))


@lru_cache(maxsize=1024)
def yield_surface(rule: Rule, plates: Plates | None, sag: float = FINE) -> Surface:
    """The surface of an interaction rule. A curve is followed to within `sag`."""
    if not isinstance(rule, str):
        return _through(rule)
    if rule == "none":
        return BOX
    if rule == "linear":
        return _through(())
    if rule == "aisc":  # AISC 360, H1-1a and H1-1b
        return _through(((0.2, 0.9),))
    if rule == "rectangle":
        return _inside(lambda n: (n, 1 - n * n), np.array([0.0, 1.0]), sag)
    if plates is None:
        raise InputError(f'"{rule}" needs the section\'s dimensions. Give shape or plates, or another rule.')
    area, modulus = area_and_modulus(plates)
    if rule == "ec3":  # EN 1993-1-1, 6.2.9.1(5)
        return _through(((min(1 - 2 * plates.b * plates.tf / area, 0.5) / 2, 1.0),))

    def stress_blocks(reach: NDArray[Any]) -> tuple[NDArray[Any], NDArray[Any]]:
        squashed, lost = core(plates, reach)
        return squashed / area, 1 - lost / modulus

    flange = plates.h / 2 - plates.tf
    return _inside(stress_blocks, np.unique([0, flange - plates.r, flange, plates.h / 2]), sag)


def _through(points: tuple[Pair, ...]) -> Surface:
    corners = sorted({(0.0, 1.0), *points, (1.0, 0.0)}, key=lambda point: (point[0], -point[1]))
    n, m = np.array(corners).T
    if n.max() > 1 or m.max() > 1 or n[1] == 0 or m[-2] == 0:
        raise InputError("the points must run from [0, 1] to [1, 0], as fractions [N/Np, M/Mp].")
    turn = np.diff(n)[:-1] * np.diff(m)[1:] - np.diff(m)[:-1] * np.diff(n)[1:]
    if (turn > 1e-12).any():
        raise InputError(
            f"the curve is not convex at {list(corners[int(turn.argmax()) + 1])}, so the bound theorems "
            "do not hold. Move that point outwards or leave it out."
        )
    keep = np.r_[True, turn < -1e-12, True]
    return Surface(n[keep], m[keep])


def _inside(curve: Curve, knots: NDArray[Any], sag: float) -> Surface:
    """Halve each chord of a convex curve until the curve hugs it."""
    while True:
        n, m = curve(knots)
        middles = (knots[:-1] + knots[1:]) / 2
        (a, b), (middle_n, middle_m) = Surface(n, m).facets, curve(middles)
        overstep = a * middle_n + b * middle_m - 1
        if overstep.max() <= sag:
            # A convex arc oversteps its chord by at most its overstep at one point, over that
            # point's fractional distance from the nearer end.
            place = (middle_n - n[:-1]) / np.diff(n)
            return Surface(n, m, float((overstep / np.minimum(place, 1 - place)).max()))
        knots = np.sort(np.r_[knots, middles[overstep > sag]])
