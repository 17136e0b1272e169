"""Elastic members: how they deform under their basic forces and loads, and the shapes they take."""

from __future__ import annotations

import numpy as np

from limitlp.errors import InputError
from limitlp.mechanics.arrays import Array, summed
from limitlp.mechanics.loading import Diagrams, Pieces
from limitlp.mechanics.polynomials import integral, value
from limitlp.mechanics.structure import Structure
from limitlp.mechanics.yielding import Yielding


def bending_stiffness(structure: Structure, bars_buckle: bool = False) -> Array:
    """Each member's EI. A bar that nothing bends needs none, unless its own buckling is in question."""
    frame, stiffness = structure.frame, structure.per_member("EI")
    loaded = {load.member for load in frame.loads}
    for index in np.flatnonzero(np.isnan(stiffness)):
        name = structure.members[index]
        if bars_buckle or not structure.pinned[index].all() or name in loaded or frame.self_weight:
            section = frame.members[name].section
            cure = "Add E, or declare units" if frame.sections[section].plates else "Add EI, or give a shape"
            raise InputError(f"this analysis needs the section's stiffness. {cure}.", f"sections.{section}.EI")
    return np.where(np.isnan(stiffness), np.inf, stiffness)


def flexibility(length: Array, EI: Array, EA: Array) -> Array:
    """Each member's deformations for unit basic forces."""
    blocks = np.zeros((len(length), 3, 3))
    blocks[:, 0, 0] = length / EA
    blocks[:, 1:, 1:] = (length / (6 * EI))[:, None, None] * [[2, 1], [1, 2]]
    return blocks


def end_rotations(pieces: Pieces, moment: Array, EI: Array) -> Array:
    """Each member's deformations under a moment diagram: the reactions of the conjugate beam."""
    power = np.arange(moment.shape[1] + 1)
    over_s = np.where(power % 2, 0, 2 / (power + 1))
    area, lever = moment @ over_s[:-1] * pieces.half, moment @ over_s[1:] * pieces.half**2
    at_end = (area * pieces.middle + lever) / pieces.span
    return summed(pieces.member, np.column_stack([0 * area, area - at_end, at_end]), len(EI)) / EI[:, None]


def displaced(
    structure: Structure,
    pieces: Pieces,
    movement: Array,
    hinges: Yielding,
    piece: Array,
    s: Array,
    bending: tuple[Diagrams, Array] | None = None,
) -> Array:
    """The (ux, uy) of places along members: the chord's, plus kinks, plus any `bending` as (diagrams, EI)."""
    member, at = pieces.member[piece], pieces.distance(piece, s)
    length, along = structure.length[member], at / structure.length[member]
    across, extra = np.zeros(len(piece)), np.zeros(len(piece))
    for own, where, extension, rotation in zip(
        pieces.member[hinges.piece],
        pieces.distance(hinges.piece, hinges.s),
        hinges.extension,
        hinges.rotation,
    ):
        if (here := member == own).any():
            across[here] -= rotation * np.minimum(at[here], where) * (1 - np.maximum(at[here], where) / length[here])
            extra[here] += extension * ((at[here] > where) - along[here])
    if bending:
        curvature = bending[0].moment / bending[1][pieces.member, None]
        slope = integral(curvature) * pieces.half[:, None]
        slope[:, 0] += _running(pieces, value(slope, 1.0) - value(slope, -1.0)) - value(slope, -1.0)
        rise = integral(slope) * pieces.half[:, None]
        rise[:, 0] += _running(pieces, value(rise, 1.0) - value(rise, -1.0)) - value(rise, -1.0)
        across += value(rise[piece], s) - along * value(rise[pieces.last], 1.0)[member]
    start, end = movement[structure.ends[member].T, :2]
    chord = start + along[:, None] * (end - start)
    return chord + across[:, None] * structure.normal[member] + extra[:, None] * structure.axis[member]


def _running(pieces: Pieces, gains: Array) -> Array:
    """The sum of the gains over the earlier pieces of the same member."""
    before = np.cumsum(gains) - gains
    return before - before[pieces.first][pieces.member]
