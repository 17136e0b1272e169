"""Whether a collapse is complete, partial or overcomplete."""

from __future__ import annotations

import numpy as np

from limitlp.errors import NoAnswerError
from limitlp.limit.cleaning import is_lone
from limitlp.limit.program import Program, Solution, motion_of
from limitlp.mechanics.arrays import Array
from limitlp.mechanics.motion import Motion
from limitlp.mechanics.self_stress import moments_are_left_open
from limitlp.mechanics.statics import Statics
from limitlp.mechanics.yielding import Yielding, end_numbers

# Mechanisms whose factors agree to about this fraction tie.
TIE = 2e-7
# A share of the plastic work, or of the largest rotation, that is more than round-off.
NOTICEABLE = 1e-6
# Multiples of the golden ratio never repeat, so they strengthen hinges unevenly and the same way every time.
GOLDEN = 0.618
# As a share of a member: checks this near a hinge belong to it, on a curved diagram and on a straight one.
NEAR_ON_CURVE, NEAR_ON_LINE = 1e-2, 1e-9


def kind_of_collapse(statics: Statics, program: Program | None, solution: Solution, motion: Motion) -> str:
    """With no `program`, a plane frame's mechanism is already known to be the only one."""
    if solution.is_one_of_several:
        return "overcomplete"
    if program and _another_mechanism_ties(program, solution, motion.hinges):
        return "overcomplete"
    if not program and statics.structure.frame.in_space and not is_lone(statics, motion):
        return "overcomplete"
    return "partial" if moments_are_left_open(statics, motion.hinges) else "complete"


def _another_mechanism_ties(program: Program, solution: Solution, hinges: Yielding) -> bool:
    """Weaken all but the hinges by a hair, and strengthen those unevenly. A lone mechanism stays as it is."""
    statics = program.statics
    peaks, usage = statics.peaks(solution.field)
    unchecked = (usage > 1 - TIE) & (peaks.stretches | (abs(peaks.s) < 1))
    if unchecked.any():
        program.add(statics.checks(peaks[unchecked]))
    of_forces, of_checks = _hinge_numbers(program, solution, hinges)
    program.scale_strengths(*(1 + TIE * np.where(n < 0, -1, (n * GOLDEN) % 1) for n in (of_forces, of_checks)))
    try:
        other = program.solve()
    except NoAnswerError:  # the constant loads alone have some other part at collapse
        return True

    at_ends, at_checks = _plastic_work(statics, other)
    elsewhere = at_ends[of_forces < 0].sum() + at_checks[of_checks < 0].sum()
    if elsewhere > NOTICEABLE * (at_ends.sum() + at_checks.sum()):
        return True
    if np.array_equal(np.flatnonzero(other.flows), np.flatnonzero(solution.flows)) and _move_alike(
        statics, other, solution
    ):
        return False
    # With fewer hinges, the first mechanism was a mixture of two.
    return _turning(motion_of(statics, other).hinges) < _turning(hinges)


def _plastic_work(statics: Statics, solution: Solution) -> tuple[Array, Array]:
    """At each basic force's own limits, and at each check."""
    structure, checks, flows = statics.structure, solution.checks, solution.flows
    deformed = structure.deformations(structure.freedoms.movement(solution.movement))
    at_ends = deformed - solution.yielding().deformations(statics.pieces)
    strength = np.where(at_ends > 0, statics.upper, statics.lower)
    level = np.select([flows > 0, flows < 0], [checks.upper, checks.lower])
    return abs(at_ends * np.where(np.isfinite(strength), strength, 0)), abs(
        flows * np.where(np.isfinite(level), level, 0)
    )


def _move_alike(statics: Statics, one: Solution, other: Solution) -> bool:
    first = one.movement / statics.structure.freedoms.lever
    second = other.movement / statics.structure.freedoms.lever
    return bool(len(first) and abs(first - second).max() < NEAR_ON_LINE * abs(second).max())


def _turning(hinges: Yielding) -> int:
    return int(np.count_nonzero(hinges.turn > NOTICEABLE))


def _hinge_numbers(program: Program, solution: Solution, hinges: Yielding) -> tuple[Array, Array]:
    """For each basic force and check, the hinge that it is, from either side or a hair away; else −1."""
    statics, checks = program.statics, program.checks
    structure, pieces = statics.structure, statics.pieces
    member = pieces.member[hinges.piece]
    every = np.arange(len(structure.members))
    end = end_numbers(pieces, hinges.piece, hinges.s)
    twinned = np.flatnonzero((end >= 0) & (structure.twin[end] >= 0))
    # Along one line, member i runs from 2i to 2i + 1.
    places = 2 * member + pieces.distance(hinges.piece, hinges.s) / pieces.span[hinges.piece]
    places = np.concatenate([places, structure.twin[end[twinned]], [-np.inf, np.inf]])
    order = np.argsort(places)
    places = places[order]
    numbers = np.concatenate([np.arange(len(hinges)), twinned, [-1, -1]])[order]
    bowed = np.isin(every, pieces.member[statics.loads(solution.field.load_factor).moments[:, :, 2:].any(axis=(1, 2))])
    stretched = np.full(len(every), -1)
    stretching = np.flatnonzero(hinges.facets().stretches)
    stretched[member[stretching]] = stretching
    squashed = statics.strength.interacts & (
        abs(structure.axial_forces(solution.field.forces)) >= statics.strength.Np * (1 - NOTICEABLE)
    )

    def number(member: Array, along: Array | float) -> Array:
        place = 2 * member + along
        nearest = places.searchsorted(place)
        nearest -= place - places[nearest - 1] < places[nearest] - place
        near = abs(place - places[nearest]) <= np.where(bowed[member], NEAR_ON_CURVE, NEAR_ON_LINE)
        return np.where(squashed[member], stretched[member], np.where(near, numbers[nearest], -1))

    member = pieces.member[checks.piece]
    of_checks = number(member, pieces.distance(checks.piece, checks.s) / pieces.span[checks.piece])
    of_forces = structure.per_force(stretched, np.column_stack([number(every, 0.0), number(every, 1.0)]))
    return of_forces, np.where(checks.bends, of_checks, stretched[member])
