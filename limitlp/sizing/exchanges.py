"""A light choice of shapes that meets some linear rows, found by exchanging one or two shapes at a time.

It proves nothing, but takes a hundredth of the time of the mixed-integer program.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from limitlp.mechanics.arrays import Array

MET = 1e-9  # rows are of the order of 1, and one that falls short by less is met but for round-off
NEAREST_LIGHTER = 3  # of each group's options, so many are tried in an exchange with another group


@dataclass(frozen=True)
class Exchanges:
    """Options are numbered by group, cheapest first. A choice is the number of one from each group.

    It must bring `rows` (rows, options) up to `least`.
    """

    rows: Array
    least: Array
    group: Array
    cost: Array

    def near(self, start: Array, light_enough: float) -> Array | None:
        """A choice that meets every row, lightened until it costs so little or no exchange will lighten it.

        None if mending `start` leads to no such choice.
        """
        choice = self._mended(start)
        while choice is not None and self.cost[choice].sum() > light_enough:
            if (lighter := self._lightened(choice)) is None:
                break
            choice = lighter
        return choice

    def _spare_after_each(self, choice: Array) -> tuple[Array, Array]:
        """If each option took its group's place: what the rows would have to spare, and the extra cost."""
        replaced = choice[self.group]
        spare = self.rows[:, choice].sum(axis=1) - self.least
        return spare[:, None] + self.rows - self.rows[:, replaced], self.cost - self.cost[replaced]

    def _with(self, choice: Array, option: int) -> Array:
        changed = choice.copy()
        changed[self.group[option]] = option
        return changed

    def _mended(self, choice: Array) -> Array | None:
        """Always by the change that makes up most of what is lacking, for its cost."""
        while True:
            spare, extra = self._spare_after_each(choice)
            lacking = np.maximum(-spare - MET, 0).sum(axis=0)
            if not (now := lacking[choice[0]]):
                return choice
            worth = (now - lacking) / np.maximum(extra, MET * self.cost.min())
            if (now - lacking)[best := int(worth.argmax())] <= MET:
                return None
            choice = self._with(choice, best)

    def _lightened(self, choice: Array) -> Array | None:
        """The best of: a lighter shape for one group, and then the cheapest one change that meets every row."""
        best = None
        least_cost = self.cost[choice].sum() * (1 - MET)
        for now in choice:
            lighter = np.flatnonzero(self.group[:now] == self.group[now])[-NEAREST_LIGHTER:]
            for option in lighter:
                trial = self._with(choice, option)
                costs = self.cost[trial].sum() + self.cost - self.cost[trial[self.group]]
                spare = self.rows[:, trial].sum(axis=1) - self.least
                rivals = np.flatnonzero(costs < least_cost)
                # The rows that now fall short are few, and rule out most of the rivals.
                for own in (spare < -MET, spare >= -MET):
                    rows = self.rows[own]
                    change = rows[:, rivals] - rows[:, trial[self.group[rivals]]]
                    rivals = rivals[(spare[own, None] + change >= -MET).all(axis=0)]
                if len(rivals):
                    cheapest = int(rivals[costs[rivals].argmin()])
                    best = self._with(trial, cheapest)
                    least_cost = costs[cheapest] * (1 - MET)
        return best
