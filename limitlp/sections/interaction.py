"""Yield surfaces: how axial force lowers the plastic moment."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import Any

import numpy as np
from numpy.typing import NDArray

from limitlp.errors import InputError
from limitlp.guards import TINY
from limitlp.sections.forms import Form, Plates
from limitlp.sections.profile import area_and_modulus, core
from limitlp.sections.stack import Stack, layers_of

RULES = ("none", "linear", "aisc", "ec3", "rectangle", "exact", "sphere")
# The root fillets are cut into layers, each of one width. So many follow the true curve to round-off.
FILLET_LAYERS = 128
# Where few layers are wanted, those of other forms are joined until the curve would move by this share of Mp.
FEW_LAYERS_ERROR = 4e-6

# A user's curve is made convex only if that costs less than this share of Mp. More is likely to be a slip.
MOST_GIVEN_UP = 0.1
FLAT = 1e-12  # a slope, a turn or a share of the depth that is only round-off

Points = tuple[tuple[float, float], ...]
Rule = str | Points


@dataclass(frozen=True, eq=False)
class Surface:
    """One quadrant of a yield surface: the share m of Mp that is left, for each share n of Np from 0 to 1.

    Between each pair of corners is a straight side, or a parabola m = c₀ − c₁·n − `bend`·n². That is the
    curve which a layer of one width gives.
    """

    n: NDArray[Any]
    m: NDArray[Any]
    bend: NDArray[Any]

    @cached_property
    def fall(self) -> NDArray[Any]:
        """−dm/dn at the start of each side."""
        fall = -np.diff(self.m) / np.diff(self.n) - self.bend * np.diff(self.n)
        return np.where(fall > FLAT, fall, 0.0)

    @cached_property
    def sides(self) -> NDArray[Any]:
        """Rows of c₀, c₁ and the bend, with a column for each side."""
        linear = self.fall - 2 * self.bend * self.n[:-1]
        return np.array([self.m[:-1] + (linear + self.bend * self.n[:-1]) * self.n[:-1], linear, self.bend])

    @cached_property
    def bearings(self) -> NDArray[Any]:
        """n/(n + m) at the corners between the sides: it rises round the quadrant, so it finds a side."""
        return (self.n / (self.n + self.m))[1:-1]

    def moment_left(self, n: NDArray[Any]) -> NDArray[Any]:
        n = np.minimum(n, 1)
        constant, linear, bend = self.sides[:, self.n[1:-1].searchsorted(n)]
        return constant - (linear + bend * n) * n

    def support(self, along: NDArray[Any], across: NDArray[Any]) -> NDArray[Any]:
        """The greatest along·n + across·m on the surface, for weights that are not negative."""
        with np.errstate(over="ignore"):
            side = self.fall[1:].searchsorted(along / (across + TINY))
            constant, linear, bend = self.sides[:, side]
            n = np.clip((along - across * linear) / (2 * bend * across + TINY), self.n[side], self.n[side + 1])
        return along * n + across * (constant - (linear + bend * n) * n)


BOX = Surface(np.array([0.0, 1]), np.array([1.0, 1]), np.zeros(1))


@lru_cache(maxsize=1024)
def yield_surface(rule: Rule, form: Form | None, fillet_layers: int = FILLET_LAYERS) -> Surface:
    """The surface of an interaction rule. "exact" is for a form that is symmetric."""
    if not isinstance(rule, str):
        return _through(rule)
    if rule == "none":
        return BOX
    if rule == "linear":
        return _through(())
    if rule == "aisc":  # AISC 360, H1-1a and H1-1b
        return _through(((0.2, 0.9),))
    if rule in ("rectangle", "sphere"):  # the sphere is for space frames, which ask here only if it is curved
        return Surface(np.array([0.0, 1]), np.array([1.0, 0]), np.ones(1))
    if form is None:
        raise InputError(f'"{rule}" needs the section\'s dimensions. Give shape or plates, or another rule.')
    if isinstance(form, Plates):
        return _of_an_i(rule, form, fillet_layers)
    if rule == "ec3":
        raise InputError('"ec3" is the rule for an I bent about its strong axis. Leave it out for the true surface.')
    return _of_layers(layers_of(form), few=fillet_layers < FILLET_LAYERS)


def _of_layers(stack: Stack, few: bool) -> Surface:
    upper = stack.levels[0] > FLAT * stack.levels[0, -1]
    reach = np.append(0, stack.levels[0, upper])
    n = np.append(0, 2 * stack.area_below[0, upper] / stack.area[0] - 1)
    m = np.append(1, stack.moduli[0, upper] / stack.modulus[0])
    n[-1], m[-1] = 1, 0
    fall = reach * stack.area[0] / stack.modulus[0]
    true = Surface(n, m, np.diff(fall) / np.diff(n) / 2)
    if not few:
        return true

    def joined(corners: list[int]) -> Surface:
        """Each side bends as much as keeps it within the true slopes at its ends, so that the whole is convex."""
        run = np.diff(n[corners])
        chord = -np.diff(m[corners]) / np.diff(n[corners])
        return Surface(n[corners], m[corners], np.minimum(chord - fall[corners[:-1]], fall[corners[1:]] - chord) / run)

    kept = [0, len(n) - 1]
    while (error := abs(joined(kept).moment_left(n) - m)).max() > FEW_LAYERS_ERROR:
        kept = sorted([*kept, int(error.argmax())])
    return joined(kept)


def _of_an_i(rule: str, plates: Plates, fillet_layers: int) -> Surface:
    area, modulus = area_and_modulus(plates)
    if rule == "ec3":  # EN 1993-1-1, 6.2.9.1(5)
        return _through(((min(1 - 2 * plates.b * plates.tf / area, 0.5) / 2, 1.0),))
    # Axial force takes the steel nearest the axis first. Fillets widen fastest by the flange, so layers crowd there.
    toe = plates.h / 2 - plates.tf - plates.r
    in_fillets = toe + plates.r * np.sin(np.linspace(0, np.pi / 2, fillet_layers + 1))
    reach = np.unique([0, *in_fillets, plates.h / 2])
    squashed, lost = core(plates, reach)
    return Surface(squashed / area, 1 - lost / modulus, np.diff(reach) / np.diff(squashed) * area**2 / (2 * modulus))


def _through(points: Points) -> Surface:
    n, m = _corners(points)
    if (_turns(n, m) > FLAT).any():
        m = _convex_inside(n, m)
    keep = np.r_[True, _turns(n, m) < -FLAT, True]
    return Surface(n[keep], m[keep], np.zeros(keep.sum() - 1))


def given_up(points: Points) -> float:
    """The greatest share of Mp by which the surface that is used falls short of these points."""
    n, m = _corners(points)
    return float((m - yield_surface(points, None).moment_left(n)).max())


def _corners(points: Points) -> tuple[NDArray[Any], NDArray[Any]]:
    """Without the drop at the squash load, if the curve ends above zero."""
    corners = sorted({(0.0, 1.0), *points, (1.0, 0.0)}, key=lambda point: (point[0], -point[1]))
    n, m = np.array(corners).T
    if n.max() > 1 or m.max() > 1 or n[1] == 0 or m[-2] == 0:
        raise InputError("the points must run from [0, 1] to [1, 0], as fractions [N/Np, M/Mp].")
    # Of two points at one axial force the lower holds, except on that drop.
    keep = np.r_[(np.diff(n) > 0) & (n[:-1] < 1), False]
    keep[n.searchsorted(1)] = True
    return n[keep], m[keep]


def _turns(n: NDArray[Any], m: NDArray[Any]) -> NDArray[Any]:
    """Positive at a corner where the curve is not convex."""
    return np.diff(n)[:-1] * np.diff(m)[1:] - np.diff(m)[:-1] * np.diff(n)[1:]


def _convex_inside(n: NDArray[Any], m: NDArray[Any]) -> NDArray[Any]:
    """The convex curve with the same ends, and no corner outside this one's, that encloses the most."""
    from scipy.optimize import linprog

    least = np.where((n == 0) | (n == 1), m, np.maximum(m - MOST_GIVEN_UP, 0))
    convexity = np.array([_turns(n, unit) for unit in np.eye(len(n))]).T
    best = linprog(-np.gradient(n), convexity, np.zeros(len(convexity)), bounds=np.column_stack([least, m]))
    if not best.success:
        worst = int(_turns(n, m).argmax()) + 1
        raise InputError(
            f"the curve is not convex at [{n[worst]:g}, {m[worst]:g}], so the bound theorems do not hold, and no "
            "convex curve from [0, 1] to [1, 0] lies just inside it. Move that point outwards or leave it out."
        )
    return np.minimum(best.x, m)
