"""Cross-sections as polygons. A point is (y, z): y runs up the depth and z across it."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from limitlp.guards import SUM_NOISE

Array = NDArray[Any]

# Arcs are chords that enclose the same area, so these few put a modulus out by under 1e-5.
CORNER_CHORDS, CIRCLE_CHORDS = 4, 64


class Edges(NamedTuple):
    """Every edge of a section, with the steel on its left."""

    start: Array
    end: Array

    @classmethod
    def round(cls, outside: Array, *holes: Array) -> Edges:
        rings = [_turning(outside, 1), *(_turning(hole, -1) for hole in holes)]
        return cls(np.vstack(rings), np.vstack([np.roll(ring, -1, axis=0) for ring in rings]))

    def _triangles(self) -> Array:
        """The signed area between each edge and the origin."""
        return (self.start[:, 0] * self.end[:, 1] - self.start[:, 1] * self.end[:, 0]) / 2

    def area(self) -> float:
        return float(self._triangles().sum())

    def centred(self) -> Edges:
        centroid = self._triangles() @ (self.start + self.end) / (3 * self.area())
        return Edges(self.start - centroid, self.end - centroid)

    def second_moments(self) -> Array:
        """∫ p pᵀ dA about the origin."""
        points = self.start, self.end, self.start + self.end
        return np.sum([each.T * self._triangles() @ each for each in points], axis=0) / 12

    def mirrored(self) -> Edges:
        """With z reversed. Each edge is reversed too, which keeps the steel on its left."""
        return Edges(self.end[::-1] * (1, -1), self.start[::-1] * (1, -1))

    def quarter_turned(self) -> Edges:
        return Edges(*(points[:, ::-1] * (1, -1) for points in self))


def _turning(ring: Array, way: int) -> Array:
    return ring if way * Edges(ring, np.roll(ring, -1, axis=0)).area() > 0 else ring[::-1]


def circle(diameter: float) -> Array:
    step = 2 * math.pi / CIRCLE_CHORDS
    angles = step * np.arange(CIRCLE_CHORDS)
    return diameter / 2 * math.sqrt(step / math.sin(step)) * np.column_stack([np.cos(angles), np.sin(angles)])


def rounded(corners: Sequence[tuple[float, float, float]]) -> Array:
    """A polygon from (y, z, radius) at each corner. Every corner gives as many points, so that tapers match."""
    table, arcs = np.array(corners, float), []
    points = table[:, 0] + 1j * table[:, 1]
    for before, corner, after, radius in zip(np.roll(points, 1), points, np.roll(points, -1), table[:, 2]):
        arriving = (corner - before) / abs(corner - before)
        turn = float(np.angle((after - corner) / (corner - before)))
        centre = corner + arriving * radius * (1j * np.sign(turn) - math.tan(abs(turn) / 2))
        step, inner = turn / CORNER_CHORDS, CORNER_CHORDS - 2
        # The inner points stand just outside the arc, by what gives its sector's area.
        swell = (math.sqrt(1 + inner * turn / math.sin(step)) - 1) / inner
        reach = radius * np.array([1, *[swell] * (CORNER_CHORDS - 1), 1])
        arcs.append(centre - 1j * np.sign(turn) * arriving * reach * np.exp(1j * step * np.arange(CORNER_CHORDS + 1)))
    ring = np.concatenate(arcs)
    return np.column_stack([ring.real, ring.imag])


def first_crossing(points: Array) -> tuple[int, int] | None:
    """Two edges of a polygon that cross, by the numbers of their first points."""
    start = points[:, 0] + 1j * points[:, 1]
    along = np.roll(start, -1) - start
    side = (along.conj()[:, None] * (start - start[:, None])).imag
    side[abs(side) < SUM_NOISE * abs(along).max() ** 2] = 0
    straddled = side * np.roll(side, -1, axis=1) < 0
    crossing = np.argwhere(straddled & straddled.T)
    return (int(crossing[0, 0]), int(crossing[0, 1])) if len(crossing) else None
