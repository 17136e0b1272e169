"""SAF's parametric and general cross-sections, as dimensions or outlines.

The format's annex draws each shape with its depth upright. A point of such a picture is (up, right).
"""

from __future__ import annotations

import re
from typing import Any, NamedTuple

import numpy as np

from limitlp.errors import InputError
from limitlp.mechanics.arrays import Array
from limitlp.sections.outline import Edges, rounded

Keys = dict[str, Any]
Corner = tuple[float, float, float]  # up, right, and the radius that rounds it

_SYSTEMS = (
    *("ZYX", "MinusYZX", "MinusZMinusYX", "YMinusZX"),
    *("YZMinusX", "MinusZYMinusX", "MinusYMinusZMinusX", "ZMinusYMinusX"),
)


class SectionAxes(NamedTuple):
    """The picture's two directions, each as a vector in a member's local (y, z)."""

    up: Array
    right: Array

    @classmethod
    def named(cls, system: str) -> SectionAxes:
        """From the "LCS of cross-section", which names the upright axis first and the level one second."""
        written = re.sub(r"[\s_]", "", system).replace("-", "minus").lower()
        if written not in (each.lower() for each in _SYSTEMS):
            raise InputError('the "LCS of cross-section" is not known. Give one such as ZYX.', "Model")
        axes = re.findall("(minus)?([yz])", written)
        return cls(*(np.eye(2)["yz".index(axis)] * (-1 if minus else 1) for minus, axis in axes))

    @property
    def across(self) -> Array:
        """The direction of an outline's z in the model: along the member, crossed with up."""
        return np.array([-self.up[1], self.up[0]])

    @property
    def mirrors(self) -> bool:
        """Whether the picture's right is the model's negative z."""
        return bool(self.right @ self.across < 0)


def by_parameters(shape: str, sizes: list[float], axes: SectionAxes) -> Keys | None:
    """The section's keys, or None if the shape is not one of these. The sizes are in the annex's order."""
    match shape, sizes:
        case "circle", [d]:
            return {"tube": {"d": d, "t": d / 2}}
        case "pipe", [d, t]:
            return {"tube": {"d": d, "t": t}}
        case "rectangle", [h, b]:
            return {"rectangle": {"h": h, "b": b}}
        case "irolled", [h, b, tf, tw, r]:
            return {"plates": {"h": h, "b": b, "tw": tw, "tf": tf, "r": r}}
        case "tube", [h, b, t, r, ri]:
            return {"box": {"h": h, "b": b, "t": t, "r": r, "ri": ri}}
        case "isection", [h, top, bottom, under, over, tw] if (top, over) == (bottom, under):
            return {"plates": {"h": h, "b": top, "tw": tw, "tf": over}}
    corners = _corners(shape, sizes)
    if corners is None:
        return None
    points = rounded(corners).round(9) * (1, -1 if axes.mirrors else 1)
    distinct = (points != np.roll(points, 1, axis=0)).any(axis=1)
    return {"outline": (points[distinct] + 0.0).tolist()}


def _corners(shape: str, sizes: list[float]) -> list[Corner] | None:
    match shape, sizes:
        case "isection", [h, top, bottom, under, over, tw]:
            return _both_sides(
                (0, bottom, 0), (under, bottom, 0), (under, tw, 0), (h - over, tw, 0), (h - over, top, 0), (h, top, 0)
            )
        case "tsection", [h, b, tf, tw]:  # drawn with its flange at the top
            return _both_sides((0, tw, 0), (h - tf, tw, 0), (h - tf, b, 0), (h, b, 0))
        case "ttee", [h, b, tf, tw, r]:  # drawn with its flange at the bottom
            return _both_sides((0, b, 0), (tf, b, 0), (tf, tw, r), (h, tw, 0))
        case "angle", [h, b, t, r, toe]:
            return [(0, 0, 0), (0, b, 0), (t, b, toe), (t, t, r), (h, t, toe), (h, 0, 0)]
        case "channel", [h, b, tf, tw, r]:
            lower: list[Corner] = [(0, 0, 0), (0, b, 0), (tf, b, 0), (tf, tw, r)]
            return [*lower, *((h - up, right, radius) for up, right, radius in reversed(lower))]
    return None


def _both_sides(*widths: Corner) -> list[Corner]:
    """A symmetric outline, from its whole width at each corner's height."""
    right = [(up, width / 2, radius) for up, width, radius in widths]
    return [*right, *((up, -half, radius) for up, half, radius in reversed(right))]


def signed_area(ring: Array) -> float:
    """Positive if the points run anticlockwise."""
    return Edges(ring, np.roll(ring, -1, axis=0)).area()


def share_inside(ring: Array, other: Array) -> float:
    """The share of a ring's area that lies inside another, judged on a grid of points."""
    steps = (np.arange(_GRID) + np.pi / 6) / _GRID  # offset, so that no point falls on a round coordinate
    grid = ring.min(axis=0) + np.ptp(ring, axis=0) * np.dstack(np.meshgrid(steps, steps)).reshape(-1, 2)
    own = grid[_contains(ring, grid)]
    return float(_contains(other, own).mean()) if len(own) else 0.0


_GRID = 60  # points each way. Several then fall within a flange of the usual proportions.


def _contains(ring: Array, points: Array) -> Array:
    first, left = ring.T
    last, right = np.roll(ring, -1, axis=0).T
    level = points[:, :1]
    crosses = (first <= level) != (last <= level)
    across = left + (right - left) * (level - first) / np.where(crosses, last - first, 1)
    return (crosses & (across > points[:, 1:])).sum(axis=1) % 2 == 1


def joined(rings: list[Array]) -> Array:
    """One outline, in which each further ring is reached and left along one line."""
    outline = rings[0]
    for ring in rings[1:]:
        gaps = np.linalg.norm(outline[:, None] - ring, axis=2)
        here, there = divmod(int(gaps.argmin()), len(ring))
        outline = np.vstack([outline[: here + 1], ring[there:], ring[: there + 1], outline[here:]])
    return outline
