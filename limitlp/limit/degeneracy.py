"""Whether a collapse is complete, partial or overcomplete."""

from __future__ import annotations

import numpy as np
from scipy import sparse

from limitlp.errors import NoAnswerError
from limitlp.limit.mechanism import motion_of
from limitlp.limit.program import Program, Solution
from limitlp.mechanics.arrays import Array, least_squares
from limitlp.mechanics.statics import Statics
from limitlp.mechanics.yielding import Yielding, end_numbers

# Mechanisms whose factors agree to about this fraction tie.
TIE = 2e-7


def kind_of_collapse(program: Program, solution: Solution, hinges: Yielding) -> str:
    if _another_mechanism_ties(program, solution, hinges):
        return "overcomplete"
    return "partial" if _moments_are_left_open(program.statics, hinges) else "complete"


def _another_mechanism_ties(program: Program, solution: Solution, hinges: Yielding) -> bool:
    """Weaken all but the hinges by a hair, and strengthen those unevenly. A lone mechanism stays as it is."""
    statics = program.statics
    peaks, usage = statics.peaks(solution.field)
    unchecked = (usage > 1 - TIE) & ((peaks.a != 0) | (abs(peaks.s) < 1))
    if unchecked.any():
        program.add(statics.checks(peaks[unchecked]))
    of_forces, of_checks = _hinge_numbers(program, solution, hinges)
    program.scale_limits(*(1 + TIE * np.where(n < 0, -1, (n * 0.618) % 1) for n in (of_forces, of_checks)))
    try:
        other = program.solve()
    except NoAnswerError:  # the constant loads alone have some other part at collapse
        return True
    structure, checks = statics.structure, program.checks
    inner = Yielding(checks.piece, checks.s, other.flows * checks.a, other.flows * checks.b)
    rest = (structure.compatibility @ other.movement).reshape(-1, 3) - inner.deformations(statics.pieces)
    at_ends = abs(rest * other.field.forces) * np.isfinite(np.where(rest > 0, statics.upper, statics.lower))
    at_checks = abs(other.flows * np.where(other.flows > 0, checks.upper, np.where(other.flows < 0, checks.lower, 0)))
    if at_ends[of_forces < 0].sum() + at_checks[of_checks < 0].sum() > 1e-6 * (at_ends.sum() + at_checks.sum()):
        return True
    moved, before = other.movement / structure.lever, solution.movement / structure.lever
    same_cuts = np.array_equal(np.flatnonzero(other.flows), np.flatnonzero(solution.flows))
    if same_cuts and len(moved) and abs(moved - before).max() < 1e-9 * abs(before).max():
        return False
    # Fewer hinges: the first mechanism was a mixture of two.
    turning = (np.count_nonzero(abs(each.rotation) > 1e-6) for each in (motion_of(statics, other).hinges, hinges))
    return bool(next(turning) < next(turning))


def _hinge_numbers(program: Program, solution: Solution, hinges: Yielding) -> tuple[Array, Array]:
    """For each basic force and check, the hinge that it is, from either side or a hair away; else −1."""
    statics, checks = program.statics, program.checks
    structure, pieces = statics.structure, statics.pieces
    member, every = pieces.member[hinges.piece], np.arange(len(structure.members))
    end = end_numbers(pieces, hinges.piece, hinges.s)
    twinned = np.flatnonzero((end >= 0) & (structure.twin[end] >= 0))
    # Along one line, member i runs from 2i to 2i + 1.
    places = 2 * member + pieces.distance(hinges.piece, hinges.s) / pieces.span[hinges.piece]
    places = np.concatenate([places, structure.twin[end[twinned]], [-np.inf, np.inf]])
    order = np.argsort(places)
    places, numbers = places[order], np.concatenate([np.arange(len(hinges)), twinned, [-1, -1]])[order]
    bowed = np.isin(every, pieces.member[statics.loads(solution.field.load_factor).moment[:, 2:].any(axis=1)])
    stretched = np.full(len(every), -1)
    stretched[member[hinges.extension != 0]] = np.flatnonzero(hinges.extension)
    squashed = statics.strength.interacts & (abs(solution.field.forces[:, 0]) >= statics.strength.Np * (1 - 1e-6))

    def number(member: Array, along: Array | float) -> Array:
        place = 2 * member + along
        nearest = places.searchsorted(place)
        nearest -= place - places[nearest - 1] < places[nearest] - place
        near = abs(place - places[nearest]) <= np.where(bowed[member], 1e-2, 1e-9)
        return np.where(squashed[member], stretched[member], np.where(near, numbers[nearest], -1))

    member = pieces.member[checks.piece]
    of_checks = number(member, pieces.distance(checks.piece, checks.s) / pieces.span[checks.piece])
    of_forces = np.column_stack([stretched, number(every, 0.0), number(every, 1.0)])
    return of_forces, np.where(checks.b == 0, stretched[member], of_checks)


def _moments_are_left_open(statics: Statics, hinges: Yielding) -> bool:
    """Whether some self-stress bends the frame without changing the forces at any hinge."""
    structure, pieces = statics.structure, statics.pieces
    turns, stretches = np.flatnonzero(hinges.rotation), np.flatnonzero(hinges.extension)
    known, free = hinges[np.append(turns, stretches)], len(structure.free)
    # Count first. A tree of members that reaches each unsupported node can hold no axial self-stress.
    self_stresses = structure.blocks.shape[0] * 3 - structure.pinned.sum() - free - len(known)
    if self_stresses > len(structure.members) - np.count_nonzero(~structure.held.any(axis=1)):
        return True

    # A column for each joint equation and each force that a hinge fixes; a row for each basic force.
    carries = structure.carries.ravel()
    bending = np.arange(len(known)) < len(turns)
    at_hinges = pieces.shares(known.piece, known.s, 1.0 * ~bending, 1.0 * bending)
    balance = structure.compatibility
    force = np.repeat(np.arange(len(carries)), np.diff(balance.indptr))
    balanced = balance.data * structure.lever[balance.indices] / np.where(force % 3, 1, structure.typical_length)
    rows = np.append(force, 3 * pieces.member[known.piece, None] + np.arange(3))
    columns = np.append(balance.indices, np.repeat(free + np.arange(len(known)), 3))
    values = np.append(balanced, at_hinges) * carries[rows]
    conditions = sparse.coo_array((values, (rows, columns)), shape=(len(carries), free + len(known)))
    # What the conditions cannot account for in an arbitrary set of moments is such a self-stress.
    trial = np.sin(np.arange(len(carries)) ** 2.0 + 1) * (np.arange(len(carries)) % 3 > 0) * carries
    return bool(abs(trial - conditions @ least_squares(conditions, trial)).max() > 1e-6)
