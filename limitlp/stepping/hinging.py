"""Which places are reaching yield, and which hinge each belongs to."""

from __future__ import annotations

import dataclasses

import numpy as np

from limitlp.mechanics.arrays import Array
from limitlp.mechanics.polynomials import value
from limitlp.mechanics.strength import Facets, Strength
from limitlp.stepping.elements import Elements
from limitlp.stepping.forces import Forces
from limitlp.stepping.hardening import HardeningLaw
from limitlp.stepping.state import Flows, Spots, State

# A curved surface is followed as a polygon, whose every corner is an event.
SAG = 1e-5
# A peak that crosses from one piece into the next leaves yield with zero slope. It is given this much
# room, so that it has moved clear before it takes the hinge over.
HANDOVER = 2e-6
# Within this distance in s, a peak is the hinge that is already there.
NEAR = 0.4


class Hinging:
    def __init__(self, elements: Elements, sag: float = SAG) -> None:
        self.elements, structure, pieces = elements, elements.structure, elements.pieces
        self.strength = Strength(structure, pieces, sag, nil=3e-7)
        self.law = HardeningLaw(elements, self.strength) if elements.hardening else None

        loads = elements.constant, elements.variable
        member, count = pieces.member, len(pieces)
        self._steady = np.bincount(member, sum(abs(each.axial).sum(axis=1) for each in loads))[member] == 0
        # Each piece's two ends, in order, and the end that faces each across a joint or a load.
        ends = np.column_stack([2 * pieces.first, 2 * pieces.last + 1]).ravel()
        self._facing = np.arange(2 * count) + np.tile([-1, 1], count)
        self._facing[ends] = np.where(structure.twin >= 0, ends[structure.twin], -1)
        self._pinned = np.zeros(2 * count, bool)
        self._pinned[ends] = structure.pinned.ravel()
        for each in loads:
            moment = value(each.moment[:, None], np.array([-1.0, 1.0])).ravel()
            loaded = abs(moment) > 1e-12 * abs(moment).max()
            self._pinned &= ~loaded
            parted = abs(moment - moment[self._facing]) > 1e-12 * abs(moment).max()
            parted[ends] = each.nodal[2::3][structure.ends.ravel()] != 0
            self._facing[parted] = -1
        self._watched = ~self._repeats_its_neighbour() | elements.hardening

    def _repeats_its_neighbour(self) -> Array:
        """Of two ends that carry one moment and nothing else matters, only the weaker or first need be watched."""
        strength, end, other = self.strength, np.arange(len(self._facing)), self._facing
        member = self.elements.pieces.member[end // 2]
        own = np.minimum([strength.sagging[member], strength.hogging[member]], strength.joint.ravel())
        facing = np.where(end % 2 == other % 2, own[::-1, other], own[:, other])
        stronger = (own >= facing).all(axis=0) & ((own > facing).any(axis=0) | (end > other))
        same_member = (member == member[other]) & self._steady[end // 2]
        return (other >= 0) & stronger & (same_member | ~strength.squashes[member])

    def beyond(self, forces: Forces, margin: float) -> tuple[Facets, Array]:
        """The facets that are not flowing and whose excess passes `margin`, with that excess."""
        peaks, usage = self.strength.peaks(forces.diagrams)
        close = usage > (1 + margin) * (self.law.least_beta if self.law else 1) - 0.2 * bool(len(forces.kinks))
        close[: len(self._watched)] &= self._watched
        peaks = peaks[close]
        if len(forces.kinks) or self.law:
            peaks = self._at_hinges(forces, peaks)
        on_pin = self._pinned[2 * peaks.piece + (peaks.s > 0)] & (abs(peaks.s) == 1)
        peaks = dataclasses.replace(peaks, b=np.where(on_pin, 0.0, peaks.b))
        peaks = peaks[~self._same(peaks, forces.state.flows).any(axis=1)]
        excess = self.excess(forces, peaks)
        return peaks[excess > margin], excess[excess > margin]

    def _at_hinges(self, forces: Forces, peaks: Facets) -> Facets:
        """Peaks moved to where a hinge that is there would be, with the facets that its hardening brings nearest."""
        spots, kinks = forces.state.spots, forces.state.spots[forces.kinks]
        peaks += self.strength.facets(kinks.piece, kinks.front, *forces.at(kinks.piece, kinks.front))[0]
        s = self.tracked(forces, peaks).s
        place, spot = np.nonzero(self._at_spot(forces, spots, peaks) & self.elements.anchored[spots.piece])
        s[place] = spots.front[spot]
        axial, moment = forces.at(peaks.piece, s)
        lowered = np.maximum(abs(moment) - self._gain(forces, Facets(peaks.piece, s, axial, moment)), 0)
        return self.strength.facets(peaks.piece, s, axial, np.where(moment < 0, -1, 1) * (lowered + 1e-300))[0]

    def tracked(self, forces: Forces, facets: Facets) -> Facets:
        """The facets, with each that is inside a piece moved to its peak in this state, if that is inside too."""
        if (abs(facets.s) == 1).all():
            return dataclasses.replace(facets, s=facets.s.copy())
        fronts = forces.fronts(facets)
        return dataclasses.replace(facets, s=np.where((abs(facets.s) < 1) & (abs(fronts) < 1), fronts, facets.s))

    def excess(self, forces: Forces, facets: Facets) -> Array:
        """By how much each facet is past yield at its peak."""
        facets = self.tracked(forces, facets)
        return self._usage(forces, facets) - 1 - HANDOVER * ((abs(facets.s) < 1) & (abs(facets.s) > 0.9))

    def _usage(self, forces: Forces, facets: Facets) -> Array:
        axial, moment = forces.at(facets.piece, facets.s)
        return facets.a * axial + facets.b * moment - abs(facets.b) * self._gain(forces, facets)

    def _gain(self, forces: Forces, facets: Facets) -> Array | float:
        if self.law is None:
            return 0.0
        rotation = self._at_spot(forces, forces.state.spots, facets) @ forces.state.spots.rotation
        return self.law.gain(forces, facets.piece, facets.s, rotation).moment

    def _at_spot(self, forces: Forces, spots: Spots, facets: Facets) -> Array:
        """Which spot each facet is at. One that hardens under a distributed load stands for its whole piece."""
        elements, piece = self.elements, spots.piece
        bend = elements.fixed.moment[piece, 2] + forces.state.factor * elements.growing.moment[piece, 2]
        reach = np.where(elements.anchored[piece] & (bend * spots.sense < 0), 3, NEAR)
        alike = (facets.piece[:, None] == piece) & (np.sign(facets.b)[:, None] == spots.sense)
        return alike & (abs(facets.s[:, None] - spots.front) < reach)

    def _same(self, facets: Facets, others: Facets) -> Array:
        """Which pairs are one facet at one hinge. A bar under a steady force has one hinge, wherever it is."""
        member = self.elements.pieces.member
        here = (facets.piece[:, None] == others.piece) & (abs(facets.s[:, None] - others.s) < NEAR)
        if (bar := (facets.b == 0) & self._steady[facets.piece]).any():
            here |= bar[:, None] & (member[facets.piece, None] == member[others.piece])
        return here & (facets.a[:, None] == others.a) & (facets.b[:, None] == others.b)

    def opened(self, forces: Forces, facets: Facets) -> State:
        """The state with these facets flowing too, in their order, less any that repeat."""
        state, facets = forces.state, self.tracked(forces, facets)
        repeats = self._same(facets, facets)
        if not self.law:  # the two sides of one section would hold each other back when the peak moves off it
            end = np.where(abs(facets.s) == 1, 2 * facets.piece + (facets.s > 0), -2)
            alike = (facets.a[:, None] == facets.a) & (facets.b[:, None] == facets.b)
            repeats |= alike & (end >= 0) & (end[:, None] == self._facing[np.maximum(end, 0)])
        facets = facets[~np.tril(repeats, -1).any(axis=1)]
        spots, spot = state.spots, np.zeros(len(facets), int)
        for i in range(len(facets)):
            one, sense = facets[i : i + 1], np.sign(facets.b[i : i + 1]).astype(int)
            there = np.flatnonzero(self._at_spot(forces, spots, one)[0])
            spot[i] = there[0] if len(there) else len(spots)
            if not len(there):
                spots += Spots(one.piece, one.s, 0 * one.s, 0 * one.s, one.s, sense, self._hinge_of(forces, spots, one))
        flows = Flows(facets.piece, facets.s, facets.a, facets.b, self._usage(forces, facets), spot)
        return dataclasses.replace(state, spots=spots, flows=state.flows + flows)

    def _hinge_of(self, forces: Forces, spots: Spots, one: Facets) -> Array:
        """The number of the hinge that a new spot is the other side of, or a new number."""
        pieces, (piece,), (s,) = self.elements.drawn.pieces, one.piece, one.s
        same = (spots.piece == piece) & (abs(spots.front - s) < 1e-2)
        if abs(s) > 0.9 and (facing := self._facing[2 * piece + (s > 0)]) >= 0:
            same |= (spots.piece == facing // 2) & (abs(spots.front - (2 * (facing % 2) - 1)) < 0.1)
        if one.b[0] == 0:
            same |= (pieces.member[spots.piece] == pieces.member[piece]) & (spots.sense == 0)
        return spots.hinge[same][:1] if same.any() else np.array([spots.hinge.max(initial=-1) + 1])
