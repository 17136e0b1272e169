"""The one cut loop: solve, check yield wherever a diagram peaks beyond it, and solve again."""

from __future__ import annotations

import dataclasses
import logging
import math

import numpy as np

from limitlp.errors import NoAnswerError
from limitlp.limit.program import Program, Solution
from limitlp.mechanics.arrays import Array
from limitlp.mechanics.components import BENDING, work
from limitlp.mechanics.facets import Facets

log = logging.getLogger(__name__)

# Just above the LP's own tolerance, so that a new row always changes the answer.
EXACT = 3e-10
# Each round halves a hinge's doubt, so a sound problem needs under thirty.
MOST_ROUNDS = 150
# A new row costs a pivot and a moved row none, but only new rows are sure to converge. So rows are moved in
# the first rounds of a large problem, and in a small one once the bounds have closed.
MOVING_ROUNDS, MANY_CHECKS = 3, 300
# In s: cuts this near a peak are trying to be it, and one nearer than CENTRED has succeeded.
CROWD, CENTRED = 1e-2, 1e-8


def refine(program: Program, tolerance: float = EXACT, *, centre: bool = False, enough: float = -np.inf) -> Solution:
    """Cut until nothing passes yield by more than `tolerance`, or the load factor is down to `enough`.

    The bounds close before a span hinge finds its peak. With `centre`, each is moved there.
    """
    last_usage = np.zeros(0)
    for count in range(MOST_ROUNDS):
        solution = program.solve()
        peaks, usage = program.peaks(solution.field)
        solution = dataclasses.replace(solution, usage=float(usage.max()))
        beyond = usage > 1 + tolerance
        log.debug("round %d of cuts: load factor %.9g, usage %.9g", count + 1, solution.field.load_factor, usage.max())
        if solution.field.load_factor <= enough:
            return solution
        if not beyond.any() or np.array_equal(usage, last_usage):
            break
        if centre and count < MOVING_ROUNDS and len(solution.checks) > MANY_CHECKS:
            beyond &= ~_move_cuts(program, solution, peaks, beyond & ~peaks.stretches, np.inf)
        program.add(program.statics.checks(peaks[beyond]))
        last_usage = usage
    few_in_spans = np.count_nonzero(abs(solution.checks.s[solution.flows != 0]) < 1) <= MANY_CHECKS
    if centre and few_in_spans and _move_cuts(program, solution, peaks, peaks.bends, CROWD).any():
        return _if_no_worse(program, solution)
    return solution


def _move_cuts(program: Program, solution: Solution, peaks: Facets, wanted: Array, reach: float) -> Array:
    """Move each span hinge's lone cut, and any that crowd it, to its peak. Gives the peaks that were reached."""
    checks = solution.checks
    count = len(program.statics.pieces)
    inside = (abs(checks.s) < 1) & checks.bends
    hinged = np.flatnonzero(inside & (solution.flows != 0))
    hinged = hinged[np.bincount(checks.piece[hinged], minlength=count)[checks.piece[hinged]] == 1]
    if not len(hinged):
        return np.zeros(len(peaks), bool)
    cut_in = np.full(count, -1)
    cut_in[checks.piece[hinged]] = hinged
    cut = cut_in[peaks.piece]
    distance = abs(peaks.s - checks.s[cut])
    same_sense = work(peaks.normal[:, BENDING], checks.normal[cut, BENDING]) * solution.flows[cut] > 0
    reached = wanted & (cut >= 0) & (abs(peaks.s) < 1) & same_sense & (distance > CENTRED) & (distance < reach)
    if reached.any():
        peak_in = np.full(count, np.inf)
        peak_in[peaks.piece[reached]] = peaks.s[reached]
        moves = inside & (abs(checks.s - peak_in[checks.piece]) < CROWD)
        moves[cut[reached]] = True
        moved = dataclasses.replace(checks, s=np.where(moves, peak_in[checks.piece], checks.s))
        program.state(program.statics.touching(moved), program.lp.basis())
    return reached


def _if_no_worse(program: Program, before: Solution) -> Solution:
    try:
        after = program.solve()
    except NoAnswerError:
        return before
    after = dataclasses.replace(after, usage=float(program.peaks(after.field)[1].max()))
    slack = max(before.usage - 1, 0) + 3 * EXACT
    same_factor = math.isclose(after.field.load_factor, before.field.load_factor, rel_tol=slack)
    return after if same_factor and after.usage <= max(before.usage, 1 + EXACT) else before
