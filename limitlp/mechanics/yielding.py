"""Plastic deformations at places along members."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from limitlp.guards import SOLVE_NOISE
from limitlp.mechanics.arrays import Array, Columns, summed
from limitlp.mechanics.components import AXIAL, BENDING, IN_A_PLANE, MOMENT, TORQUE, resultant
from limitlp.mechanics.diagrams import Pieces
from limitlp.mechanics.facets import Facets
from limitlp.mechanics.strength import Strength
from limitlp.mechanics.structure import Structure

# Moving a hinge across a joint must not change the upper bound by as much as its checker would see.
SAME_STRENGTH, SAME_MOMENT = 1e-11, 1e-10
NO_CAPACITY = 1e-12  # radians: stands for a rotation_capacity of 0, which any turn then exceeds


@dataclass(frozen=True)
class Yielding(Columns):
    """Hinges at (piece, s). A `flow` has an extension and a rotation; in space, also a weak rotation and a twist."""

    piece: Array
    s: Array
    flow: Array  # (hinges, components)

    @staticmethod
    def none() -> Yielding:
        return Yielding(np.zeros(0, int), np.zeros(0), np.zeros((0, IN_A_PLANE)))

    @staticmethod
    def normal_to(facets: Facets, amounts: Array | float) -> Yielding:
        """Hinges that flow by these amounts along the facets' normals."""
        return Yielding(facets.piece, facets.s, facets.normal * np.reshape(amounts, (-1, 1)))

    @property
    def extension(self) -> Array:
        return self.flow[:, AXIAL]

    @property
    def rotation(self) -> Array:
        """About the strong axis."""
        return self.flow[:, MOMENT]

    @property
    def turn(self) -> Array:
        """The size of the rotation about both axes together."""
        return resultant(self.flow[:, BENDING])

    def facets(self) -> Facets:
        """The planes that these flows are normal to, at the flows' own scale."""
        return Facets(self.piece, self.s, self.flow)

    def scaled(self, factor: float | Array) -> Yielding:
        return Yielding(self.piece, self.s, self.flow * np.reshape(factor, (-1, 1)))

    def sizes(self, structure: Structure) -> Array:
        """Each hinge's greatest flow, in radians. An extension is measured against a typical member's length."""
        twist = abs(self.flow[:, TORQUE:]).sum(axis=1)
        return np.maximum(np.maximum(self.turn, twist), abs(self.extension) / structure.typical_length)

    def plastic_work(self, strength: Strength) -> Array:
        return strength.plastic_work(self.piece, self.s, self.flow)

    def deformations(self, pieces: Pieces) -> Array:
        """What they add to each member's extension and end rotations: (members, basic forces)."""
        return summed(pieces.member[self.piece], pieces.shares(self.piece, self.s, self.flow), len(pieces.first))


def end_numbers(pieces: Pieces, piece: Array, s: Array) -> Array:
    """2·member at a member's start, 2·member + 1 at its end, and −1 between."""
    member = pieces.member[piece]
    at_start = (s == -1) & (piece == pieces.first[member])
    at_end = (s == 1) & (piece == pieces.last[member])
    return np.where(at_start | at_end, 2 * member + at_end, -1)


def one_hinge_per_joint(
    structure: Structure, strength: Strength, hinges: Yielding, forces: Array, movement: Array
) -> tuple[Yielding, Array] | None:
    """Where two members meet and either could hinge, put the hinge in the one listed first, and turn the joint.

    None if no hinge moves.
    """
    pieces = strength.pieces
    end = end_numbers(pieces, hinges.piece, hinges.s)
    twin = np.where(end >= 0, structure.twin[end], -1)
    is_other = np.arange(hinges.flow.shape[1]) != MOMENT
    others = Yielding(hinges.piece, hinges.s, hinges.flow * is_other).sizes(structure)
    which = np.flatnonzero((twin >= 0) & (twin < end) & (others <= SOLVE_NOISE * abs(hinges.rotation)))
    if not len(which):
        return None
    end, twin, rotation = end[which], twin[which], hinges.rotation[which]
    alike = (structure.strong_axis[end // 2] * structure.strong_axis[twin // 2]).sum(axis=1).round()
    moved = alike * np.where(end % 2 == twin % 2, -rotation, rotation)
    at_ends = strength.at_ends()

    def capacity(end: Array, rotation: Array) -> Array:
        own = np.where(rotation > 0, at_ends.sagging[end], at_ends.hogging[end])
        return np.minimum(own, structure.joint_strength.ravel()[end])

    # Equal moments on the two sides show that no couple acts on the joint.
    moments = abs(forces[:, 1:3]).ravel()
    tie = np.isclose(capacity(twin, moved), capacity(end, rotation), rtol=SAME_STRENGTH, atol=0)
    tie &= ~np.isin(twin, at_ends.exact)  # its greatest moment needs an axial force
    tie &= np.isclose(moments[twin], moments[end], rtol=SAME_MOMENT, atol=0)
    which, end, twin = which[tie], end[tie], twin[tie]
    if not len(which):
        return None
    piece = hinges.piece.copy()
    s = hinges.s.copy()
    flow = hinges.flow.copy()
    piece[which] = np.where(twin % 2, pieces.last[twin // 2], pieces.first[twin // 2])
    s[which] = 2.0 * (twin % 2) - 1
    flow[which, MOMENT] = moved[tie]
    turned = structure.turned(movement, end, np.where(end % 2, -1, 1) * rotation[tie])
    return Yielding(piece, s, flow), turned
