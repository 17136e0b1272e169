"""The true yield surface of any stack of layers, from its stress blocks.

A sagging section is in tension below its neutral axis. As that axis rises, n = N/Np runs from −1 to 1, and m is the
moment that is left, over the one with no axial force. A hogging section has the same curve with n reversed.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from limitlp.guards import TINY
from limitlp.sections.outline import Array
from limitlp.sections.stack import Stack


class Side(NamedTuple):
    """The parabola m = constant − linear·n − bend·n²."""

    constant: Array
    linear: Array
    bend: Array

    def tangent(self, n: Array, m: Array) -> tuple[Array, Array]:
        """The facet along·n + across·m = 1 that touches the side where the ray through (n, m) meets it."""
        constant, linear, bend = self
        straight, curved = m + linear * n, 2 * bend * n**2
        root = np.sqrt(np.maximum(straight**2 + 2 * constant * curved, 0))
        # Two forms of one root, each free of cancellation on its own side.
        outwards = straight >= 0
        usage = np.where(outwards, straight + root, curved) / np.where(outwards, 2 * constant, root - straight)
        meets = n / (usage + TINY) * (bend > 0)
        limit = constant + bend * meets**2
        return (linear + 2 * bend * meets) / limit, 1 / limit


class StressBlocks:
    """One curve for each row of the stack. `fall` is −dm/dn at each corner."""

    def __init__(self, stack: Stack) -> None:
        self._stack = stack
        self._per_level = stack.area / stack.modulus
        self.n = 2 * stack.area_below / stack.area[:, None] - 1
        self.m = stack.moduli / stack.modulus[:, None]
        self.fall = stack.levels * self._per_level[:, None]
        self.bend = (stack.area * self._per_level / 4)[:, None] / stack.width

    def _side(self, passed: Array) -> Side:
        """The side after the inner corners that are `passed`."""
        at = np.arange(len(passed)), passed.sum(axis=1)
        n, bend = self.n[at], self.bend[at]
        linear = self.fall[at] - 2 * bend * n
        return Side(self.m[at] + (linear + bend * n) * n, linear, bend)

    def side_at(self, n: Array) -> Side:
        return self._side(self.n[:, 1:-1] < n[:, None])

    def side_towards(self, n: Array, m: Array) -> Side:
        corner_n, corner_m = self.n[:, 1:-1], abs(self.m[:, 1:-1])
        return self._side(corner_n / (abs(corner_n) + corner_m) < (n / (abs(n) + m + TINY))[:, None])

    def support(self, along: Array, across: Array) -> Array:
        """The greatest along·n + across·m. A hinge turns about the fibre that does not stretch."""
        stack = self._stack
        with np.errstate(over="ignore"):
            level = np.clip(along / (across * self._per_level + TINY), stack.levels[:, 0], stack.levels[:, -1])
        below = (stack.width * np.diff(np.minimum(stack.levels, level[:, None]), axis=1)).sum(axis=1)
        return along * (2 * below / stack.area - 1) + across * stack.modulus_at(level) / stack.modulus
