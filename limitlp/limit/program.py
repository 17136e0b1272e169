"""What the static and kinematic LPs have in common, and the loop that finds hinges inside spans."""

from __future__ import annotations

import contextlib
import dataclasses
import math
from dataclasses import dataclass
from typing import Any, Protocol

import numpy as np

from limitlp.errors import ConstantLoadError, NoAnswerError, NoCollapseError
from limitlp.mechanics.arrays import Array
from limitlp.mechanics.polynomials import crest
from limitlp.mechanics.statics import Checks, Field, Statics
from limitlp.mechanics.strength import Facets, facet_polynomials

# Just above the LP's own tolerance, so that a new row always changes the answer.
EXACT = 3e-10
MOST_ROUNDS = 150
# A new row costs a pivot and a moved row none, but only new rows are sure to converge.
MOVING_ROUNDS, MANY_CHECKS = 3, 300


@dataclass(frozen=True)
class Solution:
    """Both sides of one LP: a field, and a mechanism as joint movements and a flow for each check."""

    field: Field
    movement: Array
    checks: Checks
    flows: Array


class Program(Protocol):
    """The collapse problem with yield checked at the members' ends and at `checks`."""

    statics: Statics
    checks: Checks

    def add(self, checks: Checks) -> None: ...

    def move(self, rows: Array, s: Array) -> None:
        """Check these rows at other places along their pieces. The old places may be forgotten."""

    def scale_limits(self, forces: Array, checks: Array) -> None:
        """Multiply the strength behind each basic force and each check."""

    def solve(self) -> Solution: ...

    def basis(self) -> Any: ...


def refine(program: Program, tolerance: float = EXACT) -> tuple[Solution, float]:
    """Solve, check yield wherever a diagram peaks beyond it, and solve again. Also gives the worst usage."""
    statics, last = program.statics, None
    for count in range(MOST_ROUNDS):
        solution = program.solve()
        peaks, usage = statics.peaks(solution.field)
        beyond = usage > 1 + tolerance
        if not beyond.any() or (last is not None and np.array_equal(usage, last)):
            break
        if count < MOVING_ROUNDS and len(solution.checks) > MANY_CHECKS:
            beyond &= ~_moved_to_peaks(program, solution, peaks, beyond)
        program.add(statics.checks(peaks[beyond]))
        last = usage
    return solution, float(usage.max())


def _moved_to_peaks(program: Program, solution: Solution, peaks: Facets, beyond: Array) -> Array:
    """Move each span hinge's check to its diagram's peak, and say which peaks that has dealt with."""
    checks, row_in = solution.checks, np.full(len(program.statics.pieces), -1)
    hinged = np.flatnonzero((solution.flows != 0) & (abs(checks.s) < 1) & (checks.a == 0))
    row_in[checks.piece[hinged]] = hinged
    row = row_in[peaks.piece]
    moves = beyond & (row >= 0) & (abs(peaks.s) < 1) & (peaks.a == 0) & (peaks.b * solution.flows[row] > 0)
    if moves.any():
        program.move(row[moves], peaks.s[moves])
    return moves


def centre_hinges(program: Program, solution: Solution, usage: float) -> tuple[Solution, float]:
    """The bounds close before a span hinge finds its peak. Move each lone cut there, if nothing is lost."""
    statics, checks = program.statics, program.checks
    cuts = checks[(solution.flows != 0) & (abs(checks.s) < 1) & (checks.b != 0)]
    if not len(cuts) or len(cuts) > MANY_CHECKS:  # so many have been moved there already, and would be slow
        return solution, usage
    diagrams = statics.diagrams(solution.field)
    top = crest(facet_polynomials(cuts, diagrams) * np.sign(cuts.on(diagrams))[:, None])
    lone = np.bincount(cuts.piece)[cuts.piece] == 1
    moves = lone & (abs(top) < 1) & (abs(top - cuts.s) > 1e-8) & (abs(top - cuts.s) < 1e-2)
    if not moves.any():
        return solution, usage
    peak = np.full(len(statics.pieces), np.inf)
    peak[cuts.piece[moves]] = top[moves]
    lifted = np.where(abs(checks.s - peak[checks.piece]) < 1e-2, np.inf, 1.0)
    program.add(dataclasses.replace(cuts, s=top)[moves])
    program.scale_limits(np.ones(statics.upper.shape), np.append(lifted, np.ones(moves.sum())))
    with contextlib.suppress(NoAnswerError):
        centred = program.solve()
        centred_usage = float(statics.peaks(centred.field)[1].max())
        if centred_usage <= max(usage, 1 + EXACT) and math.isclose(
            centred.field.load_factor, solution.field.load_factor, rel_tol=max(usage - 1, 0) + 3 * EXACT
        ):
            return centred, centred_usage
    return solution, usage


def never_collapses() -> NoCollapseError:
    return NoCollapseError(
        "the frame never collapses: the loads pass to the supports without making anything yield. "
        "Check the loads and supports, and give Np to members that carry the loads axially."
    )


def cannot_stand() -> ConstantLoadError:
    return ConstantLoadError("no safe forces carry the constant loads. Strengthen the frame or lighten them.")
