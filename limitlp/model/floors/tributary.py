"""How much of a panel each of its sides carries. Both ways keep the load's total and its centroid."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import combinations, pairwise
from typing import NamedTuple

import numpy as np

from limitlp.model.floors.panels import Panel, cross
from limitlp.sections.outline import Array

# As a share of the panel's size, or as a sine: anything smaller is round-off.
NOTHING = 1e-9
# Beside a re-entrant corner a side's share is a parabola. It is given as so many straight lines of the same resultant.
PARABOLA_PARTS = 4
# The area that is nearest to such a corner is summed over so many rays, which finds it to about 1e-7.
RAYS = 2000
GAUSS = np.array([-1, 1]) / np.sqrt(3)


class Strip(NamedTuple):
    """From `first` to `last` along a side, the width of slab that it carries changes steadily between two `widths`."""

    side: int
    first: float
    last: float
    widths: tuple[float, float]


class Shares(NamedTuple):
    """`corners` has an area for the start of each side whose corner is re-entrant."""

    strips: list[Strip]
    corners: dict[int, float]


def one_way(panel: Panel, span: int) -> Shares:
    """The deck spans along the plan's axis `span`. Each of its ribs puts half its load on the side at each end."""
    chord, other = panel.end - panel.start, 1 - span
    length = np.hypot(*chord.T)
    low = np.minimum(panel.start, panel.end)[:, other]
    strips, tolerance = [], NOTHING * length.max()
    for band in pairwise(np.unique(panel.start[:, other])):
        if band[1] - band[0] < tolerance:
            continue
        middle = sum(band) / 2
        sides = np.flatnonzero((low < middle) & (middle < low + abs(chord[:, other])))
        share = (np.array(band) - panel.start[sides, other, None]) / chord[sides, other, None]
        reach = panel.start[sides, span, None] + share * chord[sides, span, None]
        # Where one beam has the panel on both sides, the rib that ends on it comes before the one that starts there.
        rib_starts = (chord[sides, other] < 0) == (span == 0)
        for near, far in np.lexsort((rib_starts, (reach.sum(axis=1) / tolerance).round())).reshape(-1, 2):
            for own in (near, far):
                side = sides[own]
                widths = (reach[far] - reach[near]) / 2 * abs(chord[side, other]) / length[side]
                order = np.argsort(share[own])
                first, last = share[own, order] * length[side]
                strips.append(Strip(int(side), first, last, (widths[order[0]], widths[order[1]])))
    return Shares(strips, {})


def two_way(panel: Panel) -> Shares:
    """Each point loads the nearest point of the panel's edge.

    A side's width at any point is the radius of the greatest circle inside the panel that touches it there.
    """
    edge = _Edge(panel)
    strips = [strip for side in range(len(panel.sides)) for strip in edge.strips(side)]
    corners = {side: edge.corner_area(side) for side in edge.re_entrant}
    if corners:  # the sides' shares are exact, so the corners have just what is left
        left = panel.area - sum((strip.last - strip.first) * sum(strip.widths) / 2 for strip in strips)
        corners = {side: area * left / sum(corners.values()) for side, area in corners.items()}
    return Shares(strips, corners)


class _Edge:
    def __init__(self, panel: Panel) -> None:
        self.start = panel.start - panel.start[0]
        chord = panel.end - panel.start
        self.length = np.hypot(*chord.T)
        self.along = chord / self.length[:, None]
        self.inwards = self.along[:, ::-1] * (-1, 1)
        self.tolerance = NOTHING * self.length.max()
        # The angle through which the edge turns at the start of each side. It is negative at a re-entrant corner.
        before = [self._side_before(panel, side) for side in range(len(chord))]
        sine = cross(self.along[before], self.along)
        cosine = (self.along[before] * self.along).sum(axis=1)
        self.turn = np.where((abs(sine) < NOTHING) & (cosine < 0), -np.pi, np.arctan2(sine, cosine))
        self.re_entrant: list[int] = np.flatnonzero(self.turn < -1e3 * NOTHING).tolist()

    @staticmethod
    def _side_before(panel: Panel, side: int) -> int:
        """Each ring's sides come in order, so it is the last one, or else the one that closes the ring."""
        node, count = panel.sides[side][0], len(panel.sides)
        return next(other % count for other in range(side - 1, side + count) if panel.sides[other % count][1] == node)

    def radii(self, points: Array, normals: Array) -> Array:
        """(points, sides + re-entrant corners): of the circle that touches each, and the edge at that point."""
        offsets = points[:, None] - self.start
        height = (offsets * self.inwards).sum(axis=2)
        closing = 1 - normals @ self.inwards.T
        to_sides = height / np.maximum(closing, NOTHING)
        foot = (offsets * self.along).sum(axis=2) + to_sides * (normals @ self.along.T)
        touches = (closing > NOTHING) & (height > self.tolerance / 1e3)
        touches &= (foot > -self.tolerance) & (foot < self.length + self.tolerance)
        rays = -offsets[:, self.re_entrant]
        ahead = (rays * normals[:, None]).sum(axis=2)
        to_corners = (rays**2).sum(axis=2) / (2 * np.maximum(ahead, self.tolerance))
        return np.hstack([np.where(touches, to_sides, np.inf), np.where(ahead > self.tolerance, to_corners, np.inf)])

    def _radii_along(self, side: int, at: Array) -> Array:
        return self.radii(self.start[side] + np.outer(at, self.along[side]), np.tile(self.inwards[side], (len(at), 1)))

    def _changes(self, side: int) -> Array:
        """Every distance along a side at which the nearest other side or corner might change."""
        origin, along, inwards = self.start[side], self.along[side], self.inwards[side]
        curves, found = [], [0.0, self.length[side]]
        for other in np.flatnonzero(1 - self.inwards @ inwards > NOTHING):
            offset = origin - self.start[other]
            closing = 1 - self.inwards[other] @ inwards
            radius = np.array([0, along @ self.inwards[other], offset @ self.inwards[other]]) / closing
            foot = np.array([0, along @ self.along[other], offset @ self.along[other]])
            foot += radius * (inwards @ self.along[other])
            curves.append(radius)
            found += [root for end in (0, self.length[other]) for root in _roots(foot - [0, 0, end])]
        for ray in self.start[self.re_entrant] - origin:
            if ray @ inwards > self.tolerance:
                curves.append(np.array([1, -2 * ray @ along, ray @ ray]) / (2 * ray @ inwards))
        found += [root for one, other in combinations(curves, 2) for root in _roots(one - other)]
        changes = np.unique(np.clip(found, 0, self.length[side]))
        return np.append(changes[:-1][np.diff(changes) > 1e3 * self.tolerance].clip(min=0), self.length[side])

    def strips(self, side: int) -> Iterator[Strip]:
        changes = self._changes(side)
        changes[0] = 0.0
        nearest = self._radii_along(side, (changes[:-1] + changes[1:]) / 2).argmin(axis=1)
        is_new = np.diff(nearest, prepend=-1) != 0
        for (first, last), other in zip(pairwise([*changes[:-1][is_new], changes[-1]]), nearest[is_new]):
            parts = PARABOLA_PARTS if other >= len(self.length) else 1
            for low, high in pairwise(np.linspace(first, last, parts + 1)):
                # The line through a parabola's two Gauss points has its area and its centroid.
                early, late = self._radii_along(side, (low + high + GAUSS * (high - low)) / 2).min(axis=1)
                mean = (early + late) / 2
                rise = (late - early) / (2 * GAUSS[1])
                yield Strip(side, low, high, (mean - rise, mean + rise))

    def corner_area(self, side: int) -> float:
        """Of the fan that is nearer to the corner at this side's start than to any side."""
        spread = -self.turn[side]
        angles = np.arctan2(*self.inwards[side, ::-1]) + spread * (np.arange(RAYS) + 0.5) / RAYS
        radii = self.radii(np.tile(self.start[side], (RAYS, 1)), np.column_stack([np.cos(angles), np.sin(angles)]))
        return float((radii.min(axis=1) ** 2).mean() * spread / 2)


def _roots(quadratic: Array) -> list[float]:
    """The real ones, of a polynomial with its highest power first."""
    a, b, c = quadratic.tolist()
    if abs(a * c) <= NOTHING**2 * b * b or not a:
        return [-c / b, *([-b / a] if a else [])] if abs(b) > NOTHING else [0.0]
    if (square := b * b - 4 * a * c) < 0:
        return []
    far = -(b + np.copysign(np.sqrt(square), b)) / 2
    return [far / a, c / far]
