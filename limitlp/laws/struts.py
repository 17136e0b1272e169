"""A straight, pin-ended bar after it reaches its Euler load.

It holds that load while it bows as a half sine wave, which shortens it by π²δ²/4L. Once P·δ reaches the plastic
moment that P leaves, its middle hinges. It then folds, shortening by a further 2δ²/L, and P·δ = Mp(P) sheds its load.
"""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from limitlp.guards import TINY
from limitlp.mechanics.arrays import Array

NEWTON_STEPS = 8  # P·δ − Mp(P) is convex and nearly straight
# A member that hinges in its span under this share of its Euler load has buckled, and shortens as it folds.
BUCKLING_SHARE = 0.25
# A strut is held this share short of its Euler load, where its stiffness can still be inverted.
SHORT_OF_EULER = 1e-6

# The plastic moment that a compression leaves in each strut, and its rate per compression.
MomentLeft = Callable[[Array], tuple[Array, Array]]


class Struts:
    def __init__(self, moment_left: MomentLeft, euler: Array, length: Array) -> None:
        self._moment_left, self._euler, self._length = moment_left, euler, length
        self._bow_at_hinge = moment_left(euler)[0] / euler
        self.shortening_at_hinge = np.pi**2 * self._bow_at_hinge**2 / (4 * length)

    def bow(self, shortening: Array) -> Array:
        held = np.clip(shortening, 0, self.shortening_at_hinge)
        return np.sqrt(4 * self._length * held / np.pi**2 + self._length * np.maximum(shortening - held, 0) / 2)

    def shed(self, shortening: Array) -> tuple[Array, Array]:
        """The load that each has lost, and its rate per shortening."""
        hinged = shortening > self.shortening_at_hinge
        bow = np.maximum(self.bow(shortening), self._bow_at_hinge + TINY)
        load = self._euler
        for _ in range(NEWTON_STEPS):
            moment, per_load = self._moment_left(load)
            load = load - (load * bow - moment) / (bow - per_load)
        return hinged * (self._euler - load), hinged * load * self._length / (4 * bow * (bow - per_load))
