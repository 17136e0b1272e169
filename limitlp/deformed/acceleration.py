"""Anderson's (1965) acceleration of a fixed-point iteration, damped when it stops making progress."""

from __future__ import annotations

import numpy as np

from limitlp.guards import TINY
from limitlp.mechanics.arrays import Array

MEMORY = 4
ALIKE = 1e-7  # changes that differ by less than this share give no direction, only round-off


class Accelerator:
    def __init__(self) -> None:
        self._history: list[tuple[Array, Array]] = []
        self._damping, self._best, self._idle = 1.0, np.inf, 0

    def following(self, guess: Array, outcome: Array) -> Array:
        """The next guess, given what the last one led to."""
        change = outcome - guess
        size = float(np.linalg.norm(change))
        self._idle = 0 if size < 0.9 * self._best else self._idle + 1
        self._best = min(self._best, size)
        if self._idle >= 4:  # cycling between mechanisms: forget, and take shorter steps
            self._history = []
            self._damping = max(self._damping / 2, 1 / 32)
            self._idle = 0
            self._best = size
        self._history = [*self._history[-MEMORY:], (guess, change)]
        plain = guess + self._damping * change
        if len(self._history) == 1:
            return plain
        guesses, changes = (np.diff(np.array(each), axis=0).T for each in zip(*self._history))
        weights = np.linalg.lstsq(changes, change, rcond=ALIKE)[0]
        jump = -(guesses + self._damping * changes) @ weights
        # A jump far longer than the change itself comes from iterates of different mechanisms.
        return plain + jump * min(1, 5 * size / max(float(np.linalg.norm(jump)), TINY))

    def retreat(self, guess: Array) -> Array:
        """A guess half way back from one that had no outcome."""
        self._history = self._history[-1:]
        return (guess + self._history[0][0]) / 2
