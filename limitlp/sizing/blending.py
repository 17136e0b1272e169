"""A good first choice of shapes for a plane frame, from the static theorem with each group a blend of shapes.

Strength is cheaper by the kilogram in a heavy shape, so a free blend is of the lightest and the heaviest, and says
little. Each round therefore blends only shapes that weigh more and more nearly what the last blend did.
"""

from __future__ import annotations

import contextlib
import time
import warnings
from typing import Any

import cvxpy as cp
import numpy as np

from limitlp.mechanics.arrays import Array, summed
from limitlp.mechanics.facets import Facets
from limitlp.sizing.mechanism_rows import MechanismRows
from limitlp.sizing.problem import Problem
from limitlp.sizing.selection import Choice
from limitlp.solvers.time_limit import TimeLimit

# For each round, the factor by which a shape's mass may differ from that of the last blend. The first two rounds are
# free, since they only find where yield must be checked.
WINDOWS = (np.inf, np.inf, 3.0, 2.0, 1.5, 1.3, 1.15)
SHARE_OF_TIME = 1 / 3  # of what is left: the blend is no design until it has been mended
FEW_GROUPS = 4  # so few are settled sooner by their mechanisms alone


def is_worth_blending(problem: Problem) -> bool:
    """A surface in space would take too many facets."""
    return len(problem.groups) > FEW_GROUPS and not problem.frame.in_space


def blended_choice(known: MechanismRows, clock: TimeLimit) -> Choice | None:
    """It need not stand. None if no blend does, or if there is no time to find one."""
    problem, choice = known.problem, None
    cost = np.ones(len(problem.groups))
    end = time.monotonic() + SHARE_OF_TIME * clock.seconds_left()
    for window in WINDOWS:
        offered = _within(known, cost, window)
        if clock.has_run_out() or (found := _lightest_blend(known, offered, end - time.monotonic())) is None:
            break
        shares, fields = found
        cost = summed(known.group[offered], shares * known.cost[offered], len(cost))
        Mp = summed(known.group[offered], shares * [known.options[index].Mp for index in offered], len(cost))
        choice = _nearest(known, cost, Mp)
        problem.check_peaks([option.section for option in choice], fields, 0.0)
    return choice


def _within(known: MechanismRows, cost: Array, window: float) -> Array:
    """The living options that cost about so much, with the next one each way."""
    ratios, offered = known.cost / cost[known.group], []
    for group in range(len(cost)):
        own = np.flatnonzero(known.alive & (known.group == group))
        first, last = ratios[own].searchsorted([1 / window, window])
        offered.append(own[max(first - 1, 0) : last + 1])
    return np.concatenate(offered)


def _lightest_blend(known: MechanismRows, offered: Array, seconds: float) -> tuple[Array, list[Array]] | None:
    """Each offered option's share of its group, and the forces under each state."""
    problem, group = known.problem, known.group[offered]
    options = [known.options[index] for index in offered]
    shares = cp.Variable(len(offered), nonneg=True)
    of_groups = 1.0 * (group == np.arange(len(problem.groups))[:, None])

    def capacity(number: int, facets: Facets) -> Any:
        own = np.flatnonzero(group == number)
        return np.column_stack([known.capacity(options[index], facets) for index in own]) @ shares[own]

    weights = of_groups * np.nan_to_num([option.found.weight for option in options]) @ shares
    states = [problem.constraints(state, capacity, weights) for state in problem.states]
    constraints = [of_groups @ shares == 1, *(each for _, own, _ in states for each in own)]
    if len(problem.rules.names):
        ordering = problem.rules.matrix[:, group] * [option.Mp / problem.moment_unit for option in options]
        constraints.append(ordering @ shares >= problem.rules.least / problem.moment_unit)
    statement = cp.Problem(cp.Minimize(known.cost[offered] / known.cost[offered].mean() @ shares), constraints)
    with warnings.catch_warnings(action="ignore"), contextlib.suppress(cp.SolverError):  # the status tells of either
        statement.solve(cp.HIGHS, time_limit=max(seconds, 0.0))
    return (shares.value, [forces.value for forces, _, _ in states]) if statement.status == cp.OPTIMAL else None


def _nearest(known: MechanismRows, cost: Array, Mp: Array) -> Choice:
    """In each group, the option that is most like a blend."""
    moments = np.array([option.Mp for option in known.options])
    apart = abs(np.log(known.cost / cost[known.group])) + abs(np.log(moments / Mp[known.group]))
    firsts = known.group.searchsorted(np.arange(len(cost)))
    return [known.options[index] for index in np.lexsort((apart, known.group))[firsts]]
