"""The forces along members, as polynomials.

Members are divided into *pieces* wherever a load starts, stops or acts, and at each end of a haunch or a rigid length.
On a piece the axial force is a quadratic and the moment a cubic in s, which runs from −1 to 1. Nothing is meshed.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from limitlp.mechanics.arrays import Array, distinct_places
from limitlp.mechanics.components import ALONG, AXIAL, BENDING, MOMENT, OF_BASIC_FORCE
from limitlp.mechanics.polynomials import added, value
from limitlp.mechanics.structure import Structure

CUBIC = 4  # terms


@dataclass(frozen=True)
class Diagrams:
    """`table` is (pieces, components, terms), with the lowest power of s first."""

    table: Array

    @property
    def axial(self) -> Array:
        """(pieces, 3)"""
        return self.table[:, AXIAL, :3]

    @property
    def moment(self) -> Array:
        """(pieces, terms), about the strong axis."""
        return self.table[:, MOMENT]

    @property
    def moments(self) -> Array:
        """(pieces, planes, terms)"""
        return self.table[:, BENDING]

    def at(self, piece: Array, s: Array) -> Array:
        """The forces at some sections: (sections, components)."""
        return value(self.table[piece], s[:, None])

    def are_curved(self) -> Array:
        """For each piece, whether some force can be greatest between its ends."""
        return np.asarray(self.table[:, :, 2:].any(axis=(1, 2)))

    def largest_moment(self, reach: float) -> float:
        """A measure of their size: the largest term, with the axial force taken to act on a lever of `reach`."""
        return float(max(abs(self.table[:, MOMENT:, :CUBIC]).max(), abs(self.axial).max() * reach))

    def with_more_moment(self, moment: Array) -> Array:
        """The table, with polynomials (pieces, planes, any number of terms) added to the moments."""
        table = np.zeros((*self.table.shape[:2], max(moment.shape[2], self.table.shape[2])))
        table[:, :, : self.table.shape[2]] = self.table
        table[:, BENDING, : moment.shape[2]] += moment
        return table


class Imposed(NamedTuple):
    """Deformations that need no force: each piece's strain and curvature, and the ground's movement at each node."""

    strain: Array
    curvature: Array
    settled: Array

    def times(self, factor: float) -> Imposed:
        return Imposed(*(factor * each for each in self))


@dataclass(frozen=True)
class LoadSet(Diagrams):
    """Some loads: their diagrams with the basic forces zero, and what they put on the nodes, in one long vector."""

    nodal: Array
    imposed: Imposed | None = None

    def plus(self, factor: float, other: LoadSet) -> LoadSet:
        imposed = other.imposed and other.imposed.times(factor)
        if self.imposed and imposed:
            imposed = Imposed(*map(np.add, self.imposed, imposed))
        table = added(self.table, factor * other.table)
        return LoadSet(table, self.nodal + factor * other.nodal, imposed or self.imposed)

    def times(self, factor: float) -> LoadSet:
        imposed = self.imposed and self.imposed.times(factor)
        return LoadSet(factor * self.table, factor * self.nodal, imposed)

    def acts(self) -> bool:
        """Whether there is any force."""
        return bool(self.nodal.any() or self.table.any())

    def deforms(self) -> bool:
        return self.acts() or any(each.any() for each in self.imposed or ())


class Pieces:
    def __init__(self, structure: Structure, member: Array, at: Array) -> None:
        """Divide the members at the given distances."""
        count = len(structure.length)
        self.planes = structure.planes
        inside = (at > 0) & (at < structure.length[member])
        self.member, self.start = distinct_places(
            np.append(np.arange(count), member[inside]), np.append(np.zeros(count), at[inside])
        )
        self.first = self.member.searchsorted(np.arange(count))
        self.last = np.append(self.first[1:], len(self.member)) - 1
        self.end = np.append(self.start[1:], 0.0)
        self.end[self.last] = structure.length
        self.span = structure.length[self.member]
        self.half = (self.end - self.start) / 2
        self.middle = (self.end + self.start) / 2
        self.drawn: tuple[Structure, Pieces] | None = None  # the user's own, if each of their pieces is a member here

    def __len__(self) -> int:
        return len(self.member)

    def distance(self, piece: Array, s: Array) -> Array:
        """From the member's start; exact at a piece's ends."""
        return self.start[piece] * ((1 - s) / 2) + self.end[piece] * ((1 + s) / 2)

    def locate(self, member: Array, at: Array, side: str = "after") -> tuple[Array, Array]:
        """(piece, s) for distances along members. Where two pieces meet, `side` says which is meant."""
        # Ranks stand in for distances, so that one search through whole numbers is exact.
        starts = np.unique(self.start)
        keys = self.member * len(starts) + starts.searchsorted(self.start)
        passed = starts.searchsorted(at, "right" if side == "after" else "left")
        piece = np.maximum(keys.searchsorted(member * len(starts) + passed) - 1, self.first[member])
        return piece, np.clip((at - self.start[piece]) / self.half[piece] - 1, -1, 1)

    def shares(self, piece: Array, s: Array, weights: Array) -> Array:
        """What a weighted sum of the forces at each section takes from its member's basic forces.

        `weights` is (sections, components), and the answer (sections, basic forces). By virtual work it is also how
        a hinge there, with those weights as its flow, deforms the member.
        """
        if not len(piece):
            return np.zeros((0, 3 * self.planes))
        along = (self.distance(piece, s) / self.span[piece])[:, None]
        shares = weights[:, OF_BASIC_FORCE[: 3 * self.planes]]
        shares[:, 1::3] *= 1 - along
        shares[:, 2::3] *= along
        return shares

    def diagrams(self, forces: Array, loads: Diagrams) -> Diagrams:
        """The members' basic forces, added to the diagrams of their loads."""
        own, table = forces[self.member], loads.table.copy()
        mean, at_start, at_end = own[:, 0::3], own[:, 1::3], own[:, 2::3]
        gradient = (at_end - at_start) / self.span[:, None]
        table[:, ALONG, 0] += mean
        table[:, BENDING, 0] += at_start + gradient * self.middle[:, None]
        table[:, BENDING, 1] += gradient * self.half[:, None]
        return Diagrams(table)
