"""Yield surfaces in space, for the ratios (n, m, w) of axial force and the two moments.

Each gives the share ρ of itself that these use. Torsion then joins as ρ² + t² ≤ 1 if it is `round_in_torsion`, and
otherwise is limited alone.
"""

from __future__ import annotations

import itertools
from functools import cached_property

import numpy as np

from limitlp.guards import TINY
from limitlp.sections.interaction import Surface
from limitlp.sections.neutral_axis import Solid
from limitlp.sections.outline import Array

SIGNS = np.array(list(itertools.product((1.0, -1.0), repeat=3)))


class Faceted:
    """A plane rule with m + w in place of m; or with no rule, each ratio limited alone."""

    round_in_torsion, symmetric = False, True

    def __init__(self, plane: Surface | None) -> None:
        if plane is None:
            self.corners, self.sides = np.ones((1, 3)), np.eye(3)
            return
        (n, m), (level, fall, _) = (plane.n, plane.m), plane.sides
        self.corners = np.unique(np.vstack([np.column_stack([n, m, 0 * m]), np.column_stack([n, 0 * m, m])]), axis=0)
        self.sides = np.vstack([np.column_stack([fall, np.ones((len(fall), 2))]) / level[:, None], [1, 0, 0]])

    def normals(self, forces: Array, rough_below: Array | float = 0.0, guesses: Array | None = None) -> Array:
        return self.sides[(abs(forces) @ self.sides.T).argmax(axis=1)] * _signs(forces)

    def farthest(self, flows: Array) -> Array:
        return self.corners[(abs(flows) @ self.corners.T).argmax(axis=1)] * _signs(flows)

    def curvature(self, normals: Array) -> Array:
        return normals[:, :, None] * normals[:, None, :]

    def corner_planes(self) -> Array:
        """The normals of the planes that meet at edges and tips: (1, planes, 3)."""
        return self._every_side

    @cached_property
    def _every_side(self) -> Array:
        return np.unique((self.sides[:, None] * SIGNS).reshape(-1, 3) + 0.0, axis=0)[None]


class Sphere:
    round_in_torsion, symmetric = True, True

    def normals(self, forces: Array, rough_below: Array | float = 0.0, guesses: Array | None = None) -> Array:
        return forces / np.maximum(np.linalg.norm(forces, axis=1, keepdims=True), TINY)

    def farthest(self, flows: Array) -> Array:
        return self.normals(flows)

    def curvature(self, normals: Array) -> Array:
        return np.tile(np.eye(3), (len(normals), 1, 1))

    def corner_planes(self) -> Array:
        return np.zeros((1, 0, 3))


SpaceRule = Faceted | Sphere | Solid


def _signs(values: Array) -> Array:
    return np.where(values < 0, -1.0, 1.0)
