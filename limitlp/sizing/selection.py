"""The lightest choice of shapes that resists every mechanism found so far: stated in cvxpy, solved by HiGHS.

In any fixed direction of the (N, M) plane a group's capacity is linear in its binaries, so each mechanism's
work equation is one linear row. With the forces left out the program is small, and solves in a moment.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import cvxpy as cp
import numpy as np
from scipy import sparse

from limitlp.mechanics.arrays import Array, Limits, Rows
from limitlp.sizing.exchanges import Exchanges
from limitlp.sizing.mechanism_rows import MechanismRows
from limitlp.sizing.options import Option
from limitlp.sizing.rules import Rules
from limitlp.solvers.highs import solve_mixed

Choice = list[Option]

# A rejected choice that some mechanism's row misses by this, well over HiGHS's tolerance, needs no row of its own.
CLEARLY_SHORT = 1e-4


@dataclass(frozen=True)
class Selected:
    """No choice costs less than `bound`, which is infinite if there is none at all."""

    choice: Choice | None
    bound: float


class Selection:
    """Among the options that are still alive, and other than the `rejected` choices."""

    def __init__(self, known: MechanismRows, rules: Rules, rejected: Sequence[Choice]) -> None:
        alive = np.flatnonzero(known.alive)
        self._is_empty = len(np.unique(known.group[alive])) < len(known.problem.groups)
        if self._is_empty:
            return
        rows, self._least = _requirements(known, rules, rejected)
        useful = _unbeaten(rows, known.group[alive], known.cost[alive])
        alive, self._rows = alive[useful], rows[:, useful]
        self._options = [known.options[index] for index in alive]
        self._group, self._cost = known.group[alive], known.cost[alive]

    def near(self, start: Choice, light_enough: float) -> Choice | None:
        """One that is found quickly from `start`, and lightened until its cost is `light_enough` if it can be."""
        if self._is_empty:
            return None
        masses = np.array([option.found.mass for option in self._options])
        apart = abs(masses - np.array([option.found.mass for option in start])[self._group])
        nearest = np.lexsort((apart, self._group))[self._group.searchsorted(np.arange(len(start)))]
        found = Exchanges(self._rows, self._least, self._group, self._cost).near(nearest, light_enough)
        return None if found is None else [self._options[index] for index in found]

    def lightest(self, gap: float, should_stop: Callable[[float], bool]) -> Selected:
        """`should_stop` hears the bound so far."""
        if self._is_empty:
            return Selected(None, np.inf)
        count, scale = len(self._options), self._cost.min()
        chosen = cp.Variable(count, boolean=True)
        constraints = [sparse.csr_array((np.ones(count), (self._group, np.arange(count)))) @ chosen == 1]
        if len(self._rows):
            constraints.append(sparse.csr_array(self._rows) @ chosen >= self._least)
        statement = cp.Problem(cp.Minimize(self._cost / scale @ chosen), constraints)

        # cvxpy's own call to HiGHS cannot be interrupted, so its standard form is passed on.
        data = statement.get_problem_data(cp.SCIPY)[0]
        outcome = solve_mixed(
            data["c"], *_standard_form(data), gap=gap, should_stop=lambda _, bound: should_stop(bound * scale)
        )
        if outcome.values is None:
            return Selected(None, np.inf if outcome.finished else outcome.bound * scale)
        chosen = np.flatnonzero(outcome.values > 0.5)
        return Selected([self._options[index] for index in chosen], outcome.bound * scale)


def _requirements(known: MechanismRows, rules: Rules, rejected: Sequence[Choice]) -> tuple[Array, Array]:
    """Rows over the living options, and the least that a choice must bring each one to."""
    alive = np.flatnonzero(known.alive)
    unit = known.problem.moment_unit
    mechanisms = known.capped()
    options = [known.options[index] for index in alive]
    group = known.group[alive]
    rows = [*mechanisms]
    for choice in rejected:
        picked = np.array([option is choice[own] for option, own in zip(options, group)])
        if picked.sum() == len(choice) and (mechanisms @ picked > 1 - CLEARLY_SHORT).all():
            rows.append(1.0 - picked)
    ordering = rules.matrix[:, group] * [option.Mp / unit for option in options]
    return np.vstack([*rows, ordering]), np.append(np.ones(len(rows)), rules.least / unit)


def _unbeaten(rows: Array, group: Array, cost: Array) -> Array:
    """An option is beaten by one of its group that is no dearer, and adds as much to every row. Most are."""
    kept: list[int] = []
    for own in (np.flatnonzero(group == each) for each in np.unique(group)):
        waiting = own[np.lexsort((-rows[:, own].sum(axis=0), cost[own]))]
        while len(waiting):
            kept.append(waiting[0])
            waiting = waiting[(rows[:, waiting] > rows[:, waiting[:1]]).any(axis=0)]
    return np.array(kept)


def _standard_form(data: dict[str, Any]) -> tuple[Limits, Rows, Array]:
    count = len(data["c"])
    integer = np.isin(np.arange(count), data["bool_vars_idx"])
    lower = -np.inf if data["lower_bounds"] is None else data["lower_bounds"]
    upper = np.inf if data["upper_bounds"] is None else data["upper_bounds"]
    at_most = np.zeros(0) if data["h"] is None else data["h"]
    return (
        Limits(np.where(integer, 0.0, lower), np.where(integer, 1.0, upper)),
        Rows(
            sparse.vstack([data[key] for key in "AG" if data[key] is not None], format="csr"),
            np.append(data["b"], np.full(len(at_most), -np.inf)),
            np.append(data["b"], at_most),
        ),
        integer,
    )
