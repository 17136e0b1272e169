"""A straight, pin-ended bar after it reaches its Euler load.

It holds that load while it bows as a half sine wave, which shortens it by π²δ²/4L. Once P·δ reaches the plastic
moment that P leaves, its middle hinges. It then folds, shortening by a further 2δ²/L, and P·δ = Mp(P) sheds its load.
"""

from __future__ import annotations

import numpy as np

from limitlp.mechanics.arrays import Array
from limitlp.mechanics.strength import Strength

NEWTON_STEPS = 8  # P·δ − Mp(P) is convex and nearly straight


class Struts:
    def __init__(self, strength: Strength, piece: Array, euler: Array, length: Array) -> None:
        self._strength, self._piece, self._euler, self._length = strength, piece, euler, length
        member, ones = strength.pieces.member[piece], np.ones(len(piece))
        sagging, hogging = (strength.moment_lost(piece, 0 * ones, way * ones, -euler).share for way in (1, -1))
        self._sense = np.where(sagging > hogging, 1.0, -1.0)  # a lopsided bar folds the way that it is weaker
        self._Mp = np.minimum(np.minimum(strength.sagging, strength.hogging)[member], euler * length)
        self._bow_at_hinge = self._moment_left(euler)[0] / euler
        self.shortening_at_hinge = np.pi**2 * self._bow_at_hinge**2 / (4 * length)

    def _moment_left(self, load: Array) -> tuple[Array, Array]:
        lost = self._strength.moment_lost(self._piece, 0 * load, self._sense, -load)
        return self._Mp * (1 - lost.share), self._Mp * lost.per_axial

    def bow(self, shortening: Array) -> Array:
        held = np.clip(shortening, 0, self.shortening_at_hinge)
        return np.sqrt(4 * self._length * held / np.pi**2 + self._length * np.maximum(shortening - held, 0) / 2)

    def shed(self, shortening: Array) -> tuple[Array, Array]:
        """The load that each has lost, and its rate per shortening."""
        hinged = shortening > self.shortening_at_hinge
        bow, load = np.maximum(self.bow(shortening), self._bow_at_hinge + 1e-300), self._euler
        for _ in range(NEWTON_STEPS):
            moment, per_load = self._moment_left(load)
            load = load - (load * bow - moment) / (bow - per_load)
        return hinged * (self._euler - load), hinged * load * self._length / (4 * bow * (bow - per_load))
