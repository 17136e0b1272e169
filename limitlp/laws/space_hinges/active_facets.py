"""The facets that hold each space member within yield, at one iterate. Every one is a true limit.

A section on a curved surface has one facet, which turns with its flow. It also has each flat limit that it is near.
The sections are the pieces' ends, the hinges, and those peaks in the spans that no hinge stands for.
"""

from __future__ import annotations

import dataclasses

import numpy as np

from limitlp.guards import TINY
from limitlp.laws.space_hinges.peaks import NEAR_YIELD, Peaks
from limitlp.laws.space_hinges.state import ActiveFacets
from limitlp.mechanics.arrays import Array, distinct_places, summed
from limitlp.mechanics.diagrams import Diagrams
from limitlp.mechanics.facets import Facets
from limitlp.mechanics.polynomials import crest, value

LONGEST_TRAVEL = 0.2  # in s: a peak that is further from a hinge is another one
# Shares of yield by which a peak may stand above a hinge and be left to it. The first is a fifth of what a curved proof
# allows. The second is for members that bow, where two hinges close together are an unstable link.
SAME_USAGE, SAME_USAGE_BOWING = 2e-5, 1e-3
SAME_PLACE = 1e-2  # in s: the same for a taper, whose facets change along it
SAME_DECIMALS = 9  # places and forces that agree so far differ only by round-off


class Touching:
    def __init__(self, peaks: Peaks, bows: bool, hardens: bool) -> None:
        self._peaks, self._strength, self._hardens = peaks, peaks.strength, hardens
        self._same_usage = SAME_USAGE_BOWING if bows else SAME_USAGE
        every = np.arange(len(self._strength.pieces))
        self._units = np.nan_to_num(self._strength.scales(every, 0.0 * every)[0][:, 0], posinf=0)

    def travelled(self, flowing: ActiveFacets, peaks: Facets, diagrams: Diagrams) -> ActiveFacets:
        """With each hinge in a span at the crest of its own facet. In a taper it goes to the nearest of the `peaks`."""
        own = np.flatnonzero((abs(flowing.s) < 1) & flowing.bends)
        if not len(own):
            return flowing
        hinges = flowing[own]
        s = flowing.s.copy()
        tapers = self._strength.varying.tapers[flowing.piece]
        goal = crest(hinges.along_pieces(diagrams))
        if tapers[own].any():
            apart = np.where(hinges.piece[:, None] == peaks.piece, abs(hinges.s[:, None] - peaks.s), np.inf)
            goal = np.where(tapers[own], peaks.s[apart.argmin(axis=1)], goal)
        s[own] = np.where((abs(goal - hinges.s) < LONGEST_TRAVEL) & (abs(goal) < 1), goal, hinges.s)
        # A taper has other flat sides at the new place, and the flow passes to those.
        is_stale = tapers & (s != flowing.s) & ~flowing.on_curve
        return self._merged(dataclasses.replace(flowing, s=s)[~is_stale], diagrams)

    def _merged(self, hinges: ActiveFacets, diagrams: Diagrams) -> ActiveFacets:
        """Those in a span that have come together are at one section, and on a curved surface are one hinge."""
        inside = np.flatnonzero(abs(hinges.s) < 1)
        if len(inside) < 2:
            return hinges
        together = self._stand_for(hinges[inside], hinges[inside], diagrams)
        together &= together.T
        s = hinges.s.copy()
        heir = np.arange(len(hinges))
        on_curve = hinges.on_curve[inside]
        s[inside] = s[inside[together.argmax(axis=1)]]
        heir[inside[on_curve]] = inside[(together & on_curve).argmax(axis=1)][on_curve]
        flow = summed(heir, hinges.flow, len(heir))
        share = hinges.flow / flow[heir]
        normal = summed(heir, share[:, None] * hinges.normal, len(heir))
        return dataclasses.replace(hinges, s=s, flow=flow, normal=normal)[flow > 0]

    def _stand_for(self, peaks: Facets, hinges: Facets, diagrams: Diagrams) -> Array:
        """(peaks, hinges): whether the peak's facet is all but as near to yield at the hinge as at the peak itself."""
        pairs = peaks.piece[:, None] == hinges.piece
        peak, hinge = np.nonzero(pairs)
        if len(peak):
            usage = peaks[peak].along_pieces(diagrams)
            is_level = abs(value(usage, peaks.s[peak]) - value(usage, hinges.s[hinge])) < self._same_usage
            is_close = abs(peaks.s[peak] - hinges.s[hinge]) < SAME_PLACE
            pairs[peak, hinge] = np.where(self._strength.varying.tapers[peaks.piece[peak]], is_close, is_level)
        return pairs

    def beside(self, flowing: ActiveFacets, peaks: Facets, diagrams: Diagrams) -> ActiveFacets:
        """The facets that could start to flow: at the pieces' ends, at the hinges, and at the `peaks` in spans."""
        strength = self._strength
        near = np.flatnonzero(self._peaks.screened(diagrams)[0])
        if not len(near):
            return ActiveFacets.none()
        peaks = peaks[(abs(peaks.s) < 1) & np.isin(peaks.piece, near)]
        peaks = peaks[~self._stand_for(peaks, flowing, diagrams).any(axis=1)]
        piece, s = distinct_places(
            np.concatenate([np.repeat(near, 2), peaks.piece, flowing.piece]),
            np.concatenate([np.tile([-1.0, 1.0], len(near)), peaks.s, flowing.s]),
        )
        forces = diagrams.at(piece, s)
        flat = self._peaks.with_levels(strength.flat_facets(piece, s, forces, NEAR_YIELD))
        own = np.flatnonzero(strength.curved[strength.pieces.member[piece]])
        if len(own):
            own = own[self._are_new(piece[own], s[own], flowing[flowing.on_curve], diagrams)]
        if not len(own):
            return flat
        return flat + self._peaks.with_levels(strength.surface_facets(piece[own], s[own], forces[own]), on_curve=True)

    def _are_new(self, piece: Array, s: Array, hinges: Facets, diagrams: Diagrams) -> Array:
        """For each section, whether no hinge or earlier section is the same, as a pinned bar's two ends are."""
        piece, s = np.append(hinges.piece, piece), np.append(hinges.s, s)
        ratios = diagrams.at(piece, s) / np.where(self._units[piece] > 0, self._units[piece], np.inf)
        keys = self._keys(piece, s, ~self._peaks.are_pinned(piece, s), ratios)
        return np.isin(np.arange(len(hinges), len(piece)), np.unique(keys, axis=0, return_index=True)[1])

    def without_repeats(self, every: ActiveFacets, diagrams: Diagrams) -> ActiveFacets:
        """A steady axial force or torque meets one flat limit at both ends, as a moment does on each side of a load."""
        flat = every[~every.on_curve]
        if len(flat) < 2:
            return every
        ratios = flat.normal * self._units[flat.piece]
        directions = ratios / np.maximum(np.linalg.norm(ratios, axis=1, keepdims=True), TINY)
        keys = self._keys(flat.piece, flat.s, flat.bends, np.column_stack([directions, flat.on(diagrams)]))
        _, first, which = np.unique(keys, axis=0, return_index=True, return_inverse=True)
        flow = summed(which.ravel(), flat.flow, len(first))
        return every[every.on_curve] + dataclasses.replace(flat[first], flow=flow)

    def _keys(self, piece: Array, s: Array, bends: Array, values: Array) -> Array:
        """Rows that are equal for the same values at the same place. Where nothing `bends`, a member is one place."""
        pieces = self._strength.pieces
        at = pieces.distance(piece, s) / pieces.span[piece]
        if self._hardens:  # then the two sides of a load gain strength apart
            at += piece
        return np.column_stack([pieces.member[piece], at * bends, values]).round(SAME_DECIMALS) + 0.0
