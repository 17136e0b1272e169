"""The collapse load by conic programs, with a mechanism that meets it."""

from __future__ import annotations

import contextlib
import dataclasses

import numpy as np

from limitlp.errors import NoAnswerError
from limitlp.limit.choice import closeness, needs_cones, suits_cones
from limitlp.limit.cuts import refine
from limitlp.limit.program import Program, Solution
from limitlp.limit.static import StaticProgram
from limitlp.limit.stations import NEAR_YIELD, Stations
from limitlp.mechanics.loading import require_strength_for
from limitlp.mechanics.motion import Motion, work_equation_factor
from limitlp.mechanics.statics import Field, SpaceStatics, Statics
from limitlp.mechanics.yielding import Yielding

# A load factor below this, in the frame's own units, is zero but for the solver's tolerance.
NO_LOAD = 1e-7
# Enough to tell whether a frame is far from collapse.
ROUGH = 0.02
AT_THE_CAP = 2e-4  # a load factor so near to the greatest that was asked for has been stopped by that
# Clarabel cannot be relied on for more than this.
CONIC_TOLERANCE = 1e-7
ONLY_ROUGHLY = 1e30  # a usage below which every section is judged roughly
ROUGH_SPARE = 1e-5  # of yield: with this much room the checker has no need to search closely


def by_cones(
    statics: Statics,
    tolerance: float,
    greatest_factor: float = np.inf,
    part_ties: bool = True,
    stations: Stations | None = None,
) -> tuple[Program | None, Solution]:
    """Clarabel finds the forces. Its duals, cleaned, are the mechanism, if they give just one that meets the forces.

    Otherwise HiGHS starts from the tangents where the forces yield, and cuts on until it meets them at a vertex.
    A space frame starts from the `stations` of its rough solve, if it has had one.
    """
    if isinstance(statics, SpaceStatics):
        return None, _by_rounds_of_cones(statics, tolerance, greatest_factor, part_ties, stations)
    from limitlp.limit.cleaning import cleaned, is_lone
    from limitlp.limit.conic import conic_bound, tangents_at_yield

    bound = conic_bound(statics, greatest_factor)
    field = bound.field
    usage = float(statics.peaks(field)[1].max())
    room = tolerance - max(usage - 1, 0)
    enough = field.load_factor * (1 + room) if room > 0 and tolerance > CONIC_TOLERANCE else -np.inf
    if field.load_factor < enough:
        if field.load_factor > greatest_factor * (1 - AT_THE_CAP):
            return None, Solution.of(statics, field, Motion(0 * bound.movement, Yielding.none()), usage)
        motion = cleaned(statics, field, bound.movement, bound.turns)
        if work_equation_factor(statics, motion) <= enough and (not part_ties or is_lone(statics, motion)):
            return None, Solution.of(statics, field, motion, usage)

    program = StaticProgram(statics, tangents_at_yield(statics, field), factor_within=(0.0, greatest_factor))
    solution = refine(program, tolerance, centre=True, enough=enough)
    if solution.field.load_factor <= enough:
        solution = dataclasses.replace(solution, field=field, usage=usage)
    return program, solution


def _by_rounds_of_cones(
    statics: SpaceStatics, tolerance: float, greatest_factor: float, part_ties: bool, stations: Stations | None
) -> Solution:
    """The best field and the best mechanism may come from different rounds."""
    from limitlp.limit.conic import balanced_field
    from limitlp.limit.space_cleaning import cleaned_in_space, joined_across_pieces, one_of_the_tied
    from limitlp.limit.space_conic import rounds

    tolerance = max(3 * tolerance, 5 * CONIC_TOLERANCE)
    lower = 0.0
    upper = np.inf
    for each in rounds(statics, greatest_factor, stations):
        if each.field.load_factor < NO_LOAD * statics.factor_unit:
            break
        if (safe := each.field.load_factor / max(each.usage, 1)) > lower:
            lower, field = safe, each.field
        enough = max(lower, each.field.load_factor) * (1 + tolerance)
        uncleaned = Motion(each.movement, each.flows + each.limited)
        if lower > greatest_factor * (1 - ROUGH):
            upper = lower
            motion = Motion(0 * each.movement, Yielding.none())
        elif upper > lower * (1 + tolerance) and work_equation_factor(statics, uncleaned) < min(upper, enough):
            clean = cleaned_in_space(statics, each, enough)
            if (own := work_equation_factor(statics, clean)) < upper:
                upper, motion = own, clean
        close_enough = lower * (1 + tolerance)
        if upper <= close_enough:
            field = balanced_field(statics, field)
            single = one_of_the_tied(statics, motion, close_enough) if part_ties and len(motion.hinges) else None
            motion = joined_across_pieces(statics, single or motion, close_enough)
            solution = Solution.of(statics, field, motion, float(statics.peaks(field)[1].max()))
            return dataclasses.replace(solution, is_one_of_several=single is not None)
    raise NoAnswerError("the conic rounds did not bring the bounds together.")


def rough_field(statics: Statics) -> tuple[Field, Stations]:
    """A safe field for a space frame with no constant loads, within a per cent or so of collapse, from one solve.

    Also gives the stations from which an exact solve can go on.
    """
    from limitlp.limit.conic import balanced_field
    from limitlp.limit.space_conic import rough_round

    assert isinstance(statics, SpaceStatics)
    require_strength_for(statics.structure, statics.pieces, statics.variable)
    field, stations = rough_round(statics)
    if field.load_factor < NO_LOAD * statics.factor_unit:
        raise NoAnswerError("the frame carries no load.")
    return scaled_to_yield(statics, balanced_field(statics, field)), stations


def scaled_to_yield(statics: Statics, field: Field) -> Field:
    """The field of a space frame with no constant loads, at the greatest load factor at which it is safe."""
    assert isinstance(statics, SpaceStatics)
    diagrams = statics.diagrams(field)
    survey = statics.strength.roughly_below(ONLY_ROUGHLY)
    roughly = float(survey.peaks(diagrams)[1].max())
    if not roughly > 0:
        raise NoAnswerError("the loads stress nothing.")
    survey = survey.roughly_below(NEAR_YIELD * roughly)  # only the sections that may govern are then judged closely
    share = 1 / (float(survey.peaks(diagrams)[1].max()) * (1 + ROUGH_SPARE))
    return Field(share * field.load_factor, share * field.forces)


def carried(statics: Statics, needed: float, greatest_factor: float) -> Solution:
    """A solution that is rough if the frame clearly carries the factor `needed`, and close if it may not."""
    if suits_cones(statics):
        with contextlib.suppress(NoAnswerError):  # only the LP is trusted to refuse
            return by_cones(statics, closeness(statics), greatest_factor, part_ties=False)[1]
    program = StaticProgram(statics, factor_within=(0.0, greatest_factor))
    if needs_cones(statics):
        program.lp.stay_central()
    solution = refine(program, ROUGH)
    return solution if solution.safe_factor >= needed else refine(program)
