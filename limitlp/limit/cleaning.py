"""From an interior point's duals to a true mechanism.

The duals turn every section a little. Those that are dust are dropped, and the least change is made that lets the
rest move by themselves. The duals also blend mechanisms that tie, which only a vertex can part.
"""

from __future__ import annotations

import dataclasses

import numpy as np
from scipy import sparse

from limitlp.guards import SOLVE_NOISE, TINY
from limitlp.mechanics.arrays import Array, Sparse, least_squares, summed, unaccounted
from limitlp.mechanics.components import AXIAL, in_plane
from limitlp.mechanics.diagrams import Diagrams
from limitlp.mechanics.motion import Motion, completed, merged
from limitlp.mechanics.statics import Field, Statics
from limitlp.mechanics.yielding import Yielding

# Beside the largest hinge. Dropping a true one as small as this moves the upper bound by about its square.
DUST = 1e-6
# How near its axial limit a member must be, to yield by that alone.
AT_LIMIT = 1e-3
# How much less readily a hinge changes its flow than its size.
RELUCTANCE = 0.1
# A second mechanism ties if its hinges flow as the first one's do to within this, which the duals are good to.
SAME_FLOW = 1e-6
# How much of an arbitrary set of flows a second mechanism takes up. A lone one leaves under a thousandth.
SECOND_MECHANISM = 0.05


def cleaned(statics: Statics, field: Field, movement: Array, turns: Yielding) -> Motion:
    """`turns` are the duals' rotations inside members. Those at the ends follow from the `movement`."""
    diagrams = statics.diagrams(field)
    dusty = completed(statics, movement, _on_one_side(statics, diagrams, turns))
    dusty = dusty.scaled(1 / dusty.hinges.sizes(statics.structure).max())
    hinges = dusty.hinges
    usage = statics.strength.facets_at(diagrams, hinges.piece, hinges.s)[1]
    # An interior point makes each section's size times its distance from yield the same. The greater is real.
    real = hinges[abs(hinges.rotation) > np.maximum(DUST, 1 - usage)] + _squashed(statics, diagrams, dusty.movement)
    real = Yielding(
        real.piece, real.s, in_plane(_shared_extension(statics, diagrams, real, dusty.movement), real.rotation)
    )
    return _compatible(statics, Motion(dusty.movement, real[real.sizes(statics.structure) > DUST]))


def _on_one_side(statics: Statics, diagrams: Diagrams, turns: Yielding) -> Yielding:
    """The two sides of a point load are one section, if they carry the same forces."""
    pieces = statics.pieces
    before = np.maximum(turns.piece - 1, 0)
    alike = np.isclose(diagrams.at(before, np.ones(len(turns))), diagrams.at(turns.piece, turns.s), rtol=SOLVE_NOISE)
    across = (
        (turns.s == -1) & (pieces.start[turns.piece] > 0) & alike.all(axis=1) & ~statics.strength.varying.uneven[before]
    )
    return merged(dataclasses.replace(turns, piece=turns.piece - across, s=np.where(across, 1.0, turns.s)))


def _squashed(statics: Statics, diagrams: Diagrams, movement: Array) -> Yielding:
    """A hinge with no size yet, at the worst place in each member that yields by axial force alone."""
    structure = statics.structure
    peaks = statics.strength.peaks(diagrams)[0]
    member = statics.pieces.member[peaks.piece]
    axial = diagrams.at(peaks.piece, peaks.s)[:, AXIAL]
    strain = (
        structure.axial_forces(structure.deformations(movement) * structure.carries)[member] / structure.typical_length
    )
    here = statics.strength.at(peaks.piece, peaks.s)
    room = np.where(strain > 0, np.where(structure.compression_only[member], 0, here.Np) - axial, here.Nc + axial)
    room /= structure.axial_forces(statics.force_unit)[member]
    yields = np.flatnonzero((abs(strain) > np.maximum(DUST, room)) & (room < AT_LIMIT))
    yields = yields[np.argsort(room[yields], kind="stable")]
    worst = peaks[yields[np.unique(member[yields], return_index=True)[1]]]
    return Yielding(worst.piece, worst.s, 0 * worst.normal)


def _compatible(statics: Statics, motion: Motion) -> Motion:
    """Hinges may grow or shrink freely. To slide, or to stretch more than normality says, wastes work."""
    structure, strength, hinges = statics.structure, statics.strength, motion.hinges
    member = statics.pieces.member[hinges.piece]
    sizes = hinges.sizes(structure)
    grow = hinges.scaled(1 / np.sqrt(sizes))
    depth = np.where(strength.interacts, statics.bending_unit / strength.Np, 0.0)[member]
    stretch = Yielding(hinges.piece, hinges.s, in_plane(RELUCTANCE * np.sqrt(sizes) * depth, 0.0))
    slide = Yielding(hinges.piece, hinges.s, in_plane(0.0, RELUCTANCE * grow.rotation * (abs(hinges.s) < 1)))
    per_slide = flow_matrix(statics, dataclasses.replace(slide, s=slide.s + 1)) - flow_matrix(statics, slide)
    per_move = movement_matrix(statics)
    held = structure.carries.ravel()
    per_change = sparse.hstack([flow_matrix(statics, grow), flow_matrix(statics, stretch), per_slide, -per_move])

    misfit = (structure.deformations(motion.movement) - hinges.deformations(statics.pieces)) / structure.member_lever
    changes = least_squares(per_change.tocsr()[held], misfit.ravel()[held])
    grown, stretched, slid, moved = np.split(changes, len(hinges) * np.arange(1, 4))
    rotation = hinges.rotation + grown * grow.rotation
    extension = hinges.extension + grown * grow.extension + stretched * stretch.extension
    s = np.clip(hinges.s + slid * slide.rotation / np.where(rotation == 0, 1, rotation), -1, 1)
    movement = motion.movement + structure.freedoms.movement(moved * structure.freedoms.lever)
    return Motion(movement, merged(Yielding(hinges.piece, s, in_plane(extension, rotation))))


def _shared_extension(statics: Statics, diagrams: Diagrams, hinges: Yielding, movement: Array) -> Array:
    """Each hinge stretches as normality says. What that leaves goes to a squashed place, or else to them all."""
    structure, member = statics.structure, statics.pieces.member[hinges.piece]
    normal = statics.strength.facets_at(diagrams, hinges.piece, hinges.s)[0]
    by_normality = np.divide(
        hinges.rotation * normal.per_axial, normal.per_moment, out=0 * hinges.s, where=normal.bends
    )
    count = len(structure.members)
    left = structure.axial_forces(structure.deformations(movement)) - summed(member, by_normality, count)
    left *= structure.axial_forces(structure.carries)
    weight = np.where(hinges.rotation == 0, 1 / DUST**2, abs(hinges.rotation) * statics.strength.interacts[member])
    return by_normality + left[member] * weight / (summed(member, weight, count)[member] + TINY)


def is_lone(statics: Statics, motion: Motion) -> bool:
    """Whether these hinges, each flowing as it does, allow this one mechanism and no other."""
    structure = statics.structure
    sizes = motion.hinges.sizes(structure)
    held = structure.carries.ravel()
    flows = flow_matrix(statics, motion.hinges[sizes > 0].scaled(1 / sizes[sizes > 0]))
    compatibility = sparse.hstack([movement_matrix(statics), -flows], format="csr")[held]
    trials = np.zeros((compatibility.shape[1], 3))
    trials[len(structure.freedoms) :] = np.random.default_rng(0).standard_normal((flows.shape[1], 3))
    compatible = unaccounted(compatibility, trials, SAME_FLOW)
    own = np.append(structure.freedoms.values(motion.movement) / structure.freedoms.lever, sizes[sizes > 0])
    others = compatible - np.outer(own, own @ compatible) / (own @ own)
    return bool(np.linalg.norm(others) < SECOND_MECHANISM)


def movement_matrix(statics: Statics) -> Sparse:
    """A, with every length measured against a typical member's."""
    structure = statics.structure
    per_length = np.tile(1 / structure.member_lever, len(structure.members))
    return sparse.diags_array(per_length) @ structure.compatibility @ sparse.diags_array(structure.freedoms.lever)


def flow_matrix(statics: Statics, hinges: Yielding) -> Sparse:
    """A column for each hinge: how it deforms its member, in the same measure."""
    structure, pieces = statics.structure, statics.pieces
    shares = pieces.shares(hinges.piece, hinges.s, hinges.flow) / structure.member_lever
    rows = structure.force_numbers[pieces.member[hinges.piece]]
    columns = np.broadcast_to(np.arange(len(hinges))[:, None], rows.shape)
    return sparse.csc_array((shares.ravel(), (rows.ravel(), columns.ravel())), (structure.carries.size, len(hinges)))
