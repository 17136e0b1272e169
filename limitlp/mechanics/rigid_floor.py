"""A floor that moves as one body in its own plane, as a part of the matrix T."""

from __future__ import annotations

import numpy as np

from limitlp.mechanics.arrays import Array
from limitlp.mechanics.freedoms import HELD

# Supports that hold a floor's turning by less than this, beside how they hold its sliding, lie at one point.
LEAST_LEVER = 1e-9


class RigidFloor:
    """Its freedoms are two translations of its middle and a turn, less whatever its nodes' supports hold."""

    def __init__(self, nodes: Array, ways: list[int], points: Array, supported: Array, reach: float) -> None:
        """`ways` are a node's two directions on plan, and its turn about the vertical. `reach` is a typical length."""
        self._nodes, self._ways = nodes, np.array(ways)
        self.entries = np.ix_(nodes, self._ways)
        self._held = supported[:, ways]
        self._units = np.array([reach, reach, 1.0])
        # (nodes, 3, 3): how each node moves with the floor, with every translation in units of `reach`.
        self._follows = np.tile(np.eye(3), (len(nodes), 1, 1))
        self._follows[:, :2, 2] = np.cross(np.eye(3)[ways[2] - 3], (points - points.mean(axis=0)) / reach)[:, ways[:2]]
        self._free = np.eye(3)
        if self._held.any():
            _, sizes, motions = np.linalg.svd(self._follows[self._held])
            self._free = motions[np.count_nonzero(sizes > LEAST_LEVER) :].T

    def tie(self, numbers: Array, blocks: Array) -> None:
        """Give the floor's freedoms the next numbers, and make its nodes' blocks of T follow them."""
        count = self._free.shape[1]
        numbers[self.entries] = np.append(numbers.max() + 1 + np.arange(count), [HELD] * (3 - count))
        follows = np.pad(self._follows @ self._free, ((0, 0), (0, 0), (0, 3 - count))) * ~self._held[:, :, None]
        blocks[np.ix_(self._nodes, self._ways, self._ways)] = self._units[:, None] * follows / self._units

    def reactions(self, unbalanced: Array) -> Array:
        """(nodes, 3): the least forces at its supports that hold the floor against these, which act at its nodes."""
        reactions = np.zeros(unbalanced.shape)
        if self._held.any():
            resultant = np.einsum("nij,ni->j", self._follows, unbalanced * self._units)
            reactions[self._held] = np.linalg.lstsq(self._follows[self._held].T, resultant, rcond=LEAST_LEVER)[0]
        return reactions / self._units
