"""From an interior point's duals to a true mechanism, in space."""

from __future__ import annotations

import contextlib
import dataclasses

import numpy as np
from scipy import sparse

from limitlp.errors import NoAnswerError
from limitlp.limit.cleaning import DUST, RELUCTANCE, flow_matrix, movement_matrix
from limitlp.limit.program import motion_of
from limitlp.limit.space_conic import Round
from limitlp.limit.static import StaticProgram
from limitlp.mechanics.arrays import least_squares_by, summed
from limitlp.mechanics.motion import Motion, completed, gathered, work_equation_factor
from limitlp.mechanics.statics import Field, SpaceStatics
from limitlp.mechanics.yielding import Yielding

# A flow that costs little work, as twisting an I does, changes more readily, up to so many times.
MOST_EASE = 10
# A station that is further from yield than this has only dust for a flow.
YIELDING = 0.97
AT_YIELD = 0.999  # a peak that is so near may be a hinge, though the duals give it no flow
AT_THE_JOIN = 0.98  # in s: the solver spreads a hinge over about a hundredth of a piece
STANDS_STILL = 1e-3  # beside the largest hinge: a joint that moves less ties no two mechanisms together


def cleaned_in_space(statics: SpaceStatics, answer: Round, enough: float) -> Motion:
    """A hinge may twist or bend sideways by very little, so dust is dropped only if the rest can then move, at a factor
    that is low `enough`.
    """
    field, movement, flows, limited = answer.field, answer.movement, answer.flows, answer.limited
    structure = statics.structure
    diagrams = statics.diagrams(field)
    scale = 1 / (flows + limited).sizes(structure).max()
    usage = statics.strength.facets_at(diagrams, flows.piece, flows.s)[1]
    flows = gathered(statics, flows[usage > YIELDING].scaled(scale), slack=30 * DUST)
    limited = limited.scaled(scale)
    tried = []
    for dust in (100 * DUST, DUST, DUST / 100):
        real, boxed = (each[each.sizes(structure) > dust] for each in (flows, limited))
        motion = _compatible(statics, Motion(movement * scale, real + boxed), len(real))
        tried.append(whole := completed(statics, motion.movement, motion.hinges))
        if len(whole.hinges) <= len(motion.hinges) and work_equation_factor(statics, whole) <= enough:
            return whole
    with contextlib.suppress(NoAnswerError):
        tried.append(_at_a_vertex(statics, field, answer.flows + answer.limited))
    return min(tried, key=lambda each: work_equation_factor(statics, each))


def _at_a_vertex(statics: SpaceStatics, field: Field, flows: Yielding) -> Motion:
    """The best mechanism of these flows and of the normals at yield. It is exact, but keeps many small hinges."""
    diagrams = statics.diagrams(field)
    sizes = flows.sizes(statics.structure)
    flows = flows[sizes > DUST * sizes.max()]
    normals, usage = statics.strength.facets_at(diagrams, flows.piece, flows.s)
    peaks, at_peaks = statics.peaks(field)
    facets = flows.facets()[usage > YIELDING] + normals[usage > YIELDING] + peaks[at_peaks > AT_YIELD]
    return motion_of(statics, StaticProgram(statics, statics.checks(facets)).solve())


def one_of_the_tied(statics: SpaceStatics, blend: Motion, enough: float) -> Motion | None:
    """The first part of a blend of mechanisms that moves by itself, at a factor that is low `enough`.

    That parts beams and storeys that collapse apart from each other. Mechanisms that share a joint stay blended.
    """
    from scipy.sparse.csgraph import connected_components

    structure, hinges = statics.structure, blend.hinges
    sizes = hinges.sizes(structure)
    count = len(structure.members)
    moves = abs(blend.movement / structure.node_lever).max(axis=1) > STANDS_STILL * sizes.max()
    member, end = np.nonzero(moves[structure.ends])
    links = sparse.coo_array(
        (np.ones(len(member)), (member, count + structure.ends[member, end])), shape=(count + len(moves),) * 2
    )
    part = connected_components(links, directed=False)[1]
    of_hinges = part[statics.pieces.member[hinges.piece]]
    first = of_hinges[np.argmax(sizes > sizes.max() / 3)]
    own = hinges[of_hinges == first]
    if len(own) == len(hinges):
        return None
    # A rigid floor may have nodes in several parts, and must still move as one.
    free = structure.freedoms.values(blend.movement * (part[count:] == first)[:, None])
    motion = _compatible(statics, Motion(structure.freedoms.movement(free), own), len(own))
    whole = completed(statics, motion.movement, motion.hinges)
    return whole if len(whole.hinges) <= len(own) and work_equation_factor(statics, whole) <= enough else None


def joined_across_pieces(statics: SpaceStatics, motion: Motion, enough: float) -> Motion:
    """With one hinge where two pieces of a member meet, if the factor is then still low `enough`.

    The solver shares such a hinge between both pieces, as under the peak of a triangular load.
    """
    hinges, member = motion.hinges, statics.pieces.member
    goes_on = np.append(np.diff(member) == 0, False)
    before = (hinges.s > AT_THE_JOIN) & goes_on[hinges.piece]
    after = (hinges.s < -AT_THE_JOIN) & np.roll(goes_on, 1)[hinges.piece]
    pieces, which = np.unique((hinges.piece - after)[before | after], return_inverse=True)
    if len(pieces) == len(which):
        return motion
    joined = Yielding(pieces, np.ones(len(pieces)), summed(which, hinges.flow[before | after], len(pieces)))
    fewer = hinges[~(before | after)] + joined
    fewer = fewer[np.lexsort((fewer.s, fewer.piece))]
    moved = _compatible(statics, Motion(motion.movement, fewer), len(fewer))
    whole = completed(statics, moved.movement, moved.hinges)
    return whole if len(whole.hinges) <= len(fewer) and work_equation_factor(statics, whole) <= enough else motion


def _compatible(statics: SpaceStatics, motion: Motion, on_surfaces: int) -> Motion:
    """The first hinges are `on_surfaces`, and may change the direction of their flow a little."""
    structure, hinges = statics.structure, motion.hinges
    root = np.sqrt(hinges.sizes(structure))
    unit = statics.bending_unit[statics.pieces.member[hinges.piece]]
    strengths = statics.strength.scales(hinges.piece, hinges.s)[0].max(axis=1)
    ease = RELUCTANCE * root[:, None] * np.minimum(unit[:, None] / strengths, MOST_EASE * structure.member_lever[:4])
    ease[on_surfaces:] = 0
    ways = [hinges.scaled(1 / root), *(Yielding(hinges.piece, hinges.s, ease * row) for row in np.eye(4))]
    sliding = RELUCTANCE / root * (abs(hinges.s) < 1)
    slide = hinges.scaled(sliding)
    per_slide = flow_matrix(statics, dataclasses.replace(slide, s=slide.s + 1)) - flow_matrix(statics, slide)
    columns = [*(flow_matrix(statics, way) for way in ways), per_slide, -movement_matrix(statics)]
    held = structure.carries.ravel()
    solve = least_squares_by(sparse.hstack(columns, format="csr")[held])
    for _ in range(3):  # a hinge that both slides and grows leaves a little for the next pass
        misfit = structure.deformations(motion.movement) - motion.hinges.deformations(statics.pieces)
        changes = solve((misfit / structure.member_lever).ravel()[held])
        *amounts, slid, moved = np.split(changes, len(hinges) * np.arange(1, 7))
        flow = motion.hinges.flow + sum(amount[:, None] * way.flow for amount, way in zip(amounts, ways))
        s = np.clip(motion.hinges.s + slid * sliding, -1, 1)
        movement = motion.movement + structure.freedoms.movement(moved * structure.freedoms.lever)
        motion = Motion(movement, Yielding(hinges.piece, s, flow))
    return motion
