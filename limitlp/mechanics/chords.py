"""How the joints' movements deform the members and turn their chords, however far they move."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from limitlp.mechanics.arrays import Array
from limitlp.mechanics.structure import Structure, plane_axes


@dataclass(frozen=True)
class Chords:
    """`deformations` are each member's own and then its chord's rotation. `rows` are their rates per end freedom."""

    deformations: Array
    rows: Array
    length: Array

    def turning_stiffness(self, forces: Array) -> Array:
        """What the basic forces add to each member's stiffness because they turn with its chord."""
        stretching, turning = self.rows[:, 0, :, None], self.rows[:, -1, None, :]
        sheared = ((forces[:, 1] - forces[:, 2]) / self.length)[:, None, None] * stretching * turning
        pulled = (forces[:, 0] * self.length)[:, None, None] * turning.mT * turning
        return pulled - sheared - sheared.mT


def small_chords(structure: Structure, movement: Array) -> Chords:
    rows = structure.chord_rows
    return Chords((rows @ movement.ravel()[structure.end_freedoms, None])[:, :, 0], rows, structure.length)


def chord_turns(structure: Structure, movement: Array) -> Array:
    """Each chord's rotation: (members, planes)."""
    return small_chords(structure, movement).deformations[:, len(structure.bends) :]


def turned_chords(structure: Structure, movement: Array) -> Chords:
    start, end = movement[structure.ends.T]
    shift = structure.translations(end - start)
    along = (shift * structure.axis).sum(axis=1)
    across = (shift * structure.normal).sum(axis=1)
    length = np.hypot(structure.length + along, across)
    turn = np.arctan2(across, structure.length + along)
    stretch = (along * (2 * structure.length + along) + across**2) / (length + structure.length)  # free of cancellation
    rows = structure.rows_for(
        plane_axes((structure.axis * structure.length[:, None] + shift) / length[:, None]), length
    )
    deformations = [stretch, turn - structure.rotations(start), structure.rotations(end) - turn, turn]
    return Chords(np.column_stack(deformations), rows, length)


def p_delta_forces(structure: Structure, movement: Array, forces: Array) -> Array:
    """On every freedom: the further loads that the axial forces balance, because the chords have turned."""
    couple = structure.axial_forces(forces) * structure.length * small_chords(structure, movement).deformations[:, -1]
    return structure.on_nodes(structure.turning[:, 0] * couple[:, None])
