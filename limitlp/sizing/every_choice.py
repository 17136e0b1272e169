"""Every choice of shapes that is lighter than one that passes, for a frame with few groups."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator

import numpy as np

from limitlp.guards import SOLVE_NOISE
from limitlp.mechanics.arrays import Array
from limitlp.sizing.discrete import CatalogueDesign

MOST_GROUPS = 3
MOST_CHOICES = 5_000_000  # of them all, dear or not


def has_few_choices(design: CatalogueDesign) -> bool:
    return len(design.options) <= MOST_GROUPS and math.prod(map(len, design.options)) <= MOST_CHOICES


class EveryChoice:
    """A choice is a row with each group's place among its options. Those that cannot stand in first order drop out."""

    def __init__(self, design: CatalogueDesign, dearest: float) -> None:
        self._design, problem = design, design.problem
        design.known.revive()
        grids = np.meshgrid(*(np.arange(len(own)) for own in design.options), indexing="ij")
        self._rows = np.column_stack([each.ravel() for each in grids])
        self._costs = self.values(lambda group, place: problem.cost_of(group, design.options[group][place].found)).sum(
            axis=1
        )
        order = np.argsort(self._costs, kind="stable")
        self._rows, self._costs = self._rows[order], self._costs[order]
        self.keep_below(dearest)
        moments = self.values(lambda group, place: design.options[group][place].Mp)
        rules = problem.rules
        self.strike(
            np.any(moments @ rules.matrix.T < rules.least - SOLVE_NOISE * moments @ abs(rules.matrix.T), axis=1)
        )

    def values(self, of_option: Callable[[int, int], float]) -> Array:
        """(choices that are left, groups): a figure for each group's option."""
        tables = (
            np.array([of_option(group, place) for place in range(len(own))])
            for group, own in enumerate(self._design.options)
        )
        return np.column_stack([table[places] for table, places in zip(tables, self._rows.T)])

    def strike(self, is_out: Array) -> None:
        self._rows, self._costs = self._rows[~is_out], self._costs[~is_out]

    def keep_below(self, cost: float) -> None:
        self.strike(self._costs >= cost * (1 - SOLVE_NOISE))

    @property
    def bound(self) -> float:
        """The least cost of any that is left."""
        return float(self._costs.min(initial=np.inf))

    def heaviest_first(self) -> Iterator[list[int]]:
        """The failure of a heavy frame rules out more of the others. Each is struck out once it has been judged."""
        while len(self._rows):
            row = self._rows[-1]
            yield row.tolist()
            self.strike((self._rows == row).all(axis=1))

    def stands(self, row: list[int]) -> bool:
        """Whether it does in first order. If not, its mechanism strikes out every other choice that it would fail."""
        if self._design.is_safe([own[place] for own, place in zip(self._design.options, row)]):
            return True
        self.strike(self._design.known.collapse(self._rows))
        return False
