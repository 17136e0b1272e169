"""The facets that hold each space member within yield, at one iterate.

A surface in space has ridges and corners, where no one normal will do. So each member keeps the facets that have been
flowing, and gains those that touch the surface where its forces now come nearest. Every one is a true limit.
"""

from __future__ import annotations

import dataclasses

import numpy as np

from limitlp.elasticity.beams import Beams
from limitlp.laws.events import FIRST_LISTED
from limitlp.laws.space_hinges.state import ActiveFacets
from limitlp.mechanics.arrays import Array, summed, times
from limitlp.mechanics.components import AXIAL, BENDING, IN_SPACE, only
from limitlp.mechanics.diagrams import Diagrams
from limitlp.mechanics.facets import Facets
from limitlp.mechanics.polynomials import crest
from limitlp.mechanics.space_strength import SpaceStrength
from limitlp.mechanics.structure import Structure
from limitlp.mechanics.yielding import Yielding

# Below this share of yield a section is left out of the projection.
NEAR_YIELD = 0.85
NEAR_CORNER = 0.97  # of yield: a plane that is further off is not met within one iteration
SLACK_USAGE = 1e4  # a usage so great is that of a strength of zero, which has no corners
# A new facet takes an old one's place if it is this near to it: in s; and in angle on a curved surface, or a flat one.
SAME_PEAK, SAME_CURVE, SAME_SIDE = 0.2, 0.03, 1e-6
STRAIGHT = 1e-3  # in usage per s²: a blunter peak cannot be followed
# In s, for rates by differences: of the forces, and of a taper's usage, which is known less exactly.
NUDGE, TAPER_NUDGE = 1e-4, 2e-3
# In s: a parabola rises by under 4% of its height between these.
_SURVEY = np.linspace(-1, 1, 9)


class Touching:
    def __init__(self, beams: Beams, hardens: bool, yields: bool) -> None:
        self._hardens, self._yields = hardens, yields
        self.strength = SpaceStrength(beams.structure, beams.pieces)
        self._last: tuple[Array, tuple[ActiveFacets, Array]] | None = None
        pieces, twin = beams.pieces, beams.structure.twin
        self._slack = beams.reach / beams.moment_unit
        self._later, self._pinned = np.zeros((2, len(pieces), 2), bool)
        for own, ends in (
            (self._later, (twin >= 0) & (twin < np.arange(len(twin)))),
            (self._pinned, beams.structure.pinned),
        ):
            own[pieces.first, 0], own[pieces.last, 1] = ends.reshape(-1, 2).T
        self._units = np.nan_to_num(
            self.strength.scales(np.arange(len(pieces)), np.zeros(len(pieces)))[0][:, 0], posinf=0
        )
        self._least = self._least_strengths(beams.structure)
        self.strength.rough_below = NEAR_YIELD
        self.strength.remember_normals()
        self._is_unusual = self.strength.varying.tapers & yields | beams.structure.goes_slack[pieces.member]

    def _least_strengths(self, structure: Structure) -> Array:
        """(pieces, components): no force alone yields a plain piece below this."""
        every = np.arange(len(self.strength.pieces))
        least = np.minimum(*self.strength.scales(every, 0.0 * every)).min(axis=1)
        # A section that is not symmetric reaches each of its strengths only with the help of the other forces.
        for own, surface in self.strength.surfaces(every, 0.0 * every):
            if not surface.symmetric:
                alone = np.vstack([np.eye(IN_SPACE), -np.eye(IN_SPACE)]) * np.nan_to_num(least[own, None], posinf=0)
                piece = np.repeat(own, 2 * IN_SPACE)
                usage = self.strength.facets(piece, 0.0 * piece, alone.reshape(-1, IN_SPACE))[1]
                least[own] /= usage.reshape(-1, 2, IN_SPACE).max(axis=1).clip(1)
        joint = np.where(structure.pinned, np.inf, structure.joint_strength).min(axis=1)
        least[:, BENDING] = np.minimum(least[:, BENDING], joint[self.strength.pieces.member, None])
        return np.maximum(least, 1e-100)

    def screened(self, diagrams: Diagrams) -> tuple[Array, Array]:
        """Which pieces may be near yield; and for each zone of the others, roughly its excess.

        A surface is convex, so a section's usage is at most the sum of its forces' own usages.
        """
        ratios = abs(diagrams.table @ _SURVEY ** np.arange(diagrams.table.shape[2])[:, None]) / self._least[:, :, None]
        is_near = (ratios.sum(axis=1).max(axis=1) > NEAR_YIELD) & self._yields | self._is_unusual
        roughly = np.maximum.reduceat(ratios.max(axis=1), [0, 1, len(_SURVEY) - 1], axis=1)
        return is_near, (roughly * ~is_near[:, None]).ravel() - 1

    def at_peaks(self, diagrams: Diagrams) -> tuple[ActiveFacets, Array]:
        """The facets wherever the usage has a maximum near yield, with those of any corner near by.

        Also gives, for each zone that has none, roughly its excess.
        """
        # A step asks about its last state several times: for its events, for its soundness, and to begin the next.
        if self._last is None or not np.array_equal(self._last[0], diagrams.table):
            self._last = diagrams.table, self._at_peaks(diagrams)
        return self._last[1]

    def _at_peaks(self, diagrams: Diagrams) -> tuple[ActiveFacets, Array]:
        is_near, roughly = self.screened(diagrams)
        if not is_near.any():
            return ActiveFacets.none(), roughly
        peaks, usage = self.strength.peaks(diagrams, is_near)
        near = peaks[(usage > NEAR_CORNER) & (usage < SLACK_USAGE)]
        if len(near):
            corners = self.strength.corner_facets(near.piece, near.s, diagrams.at(near.piece, near.s), NEAR_CORNER)
            peaks += self._at_own_crests(corners, diagrams)
        return self._with_levels(peaks), roughly

    def _at_own_crests(self, facets: Facets, diagrams: Diagrams) -> Facets:
        """In a span, the sides of one corner peak a little apart. At one place they would take turns to lead."""
        is_flat = ~self.strength.curved[self.strength.pieces.member] & ~self.strength.varying.tapers
        own, s = np.flatnonzero((abs(facets.s) < 1) & is_flat[facets.piece]), facets.s.copy()
        if len(own):
            crests = crest(facets[own].along_pieces(diagrams))
            s[own] = np.where((abs(crests - s[own]) < SAME_PEAK) & (abs(crests) < 1), crests, s[own])
        return dataclasses.replace(facets, s=s)

    def _with_levels(self, peaks: Facets) -> ActiveFacets:
        end = peaks.piece, (peaks.s > 0).astype(int)
        at_end = abs(peaks.s) == 1
        member = self.strength.pieces.member[peaks.piece]
        limit = np.where(peaks.per_axial < 0, self.strength.Nc[member], self.strength.Nt[member])
        slack = (peaks.per_axial != 0) & (limit == 0)
        normal = peaks.normal.copy()
        normal[at_end & self._pinned[end], BENDING] = 0
        normal[slack] = only(AXIAL, self._slack * np.sign(peaks.per_axial[slack]), IN_SPACE)
        level = ~slack * (1 + FIRST_LISTED * (at_end & self._later[end] & normal[:, BENDING].any(axis=1)))
        return ActiveFacets(peaks.piece, peaks.s, normal, level, 0 * level, 0 * level)

    def renewed(self, old: ActiveFacets, new: ActiveFacets, diagrams: Diagrams) -> tuple[ActiveFacets, Array]:
        """The new facets, with the flows of the old ones that they replace; then the other old ones.

        Also gives the flow whose direction follows each new facet round its surface.
        """
        pairs = np.nonzero(old.piece[:, None] == new.piece)
        pairs = tuple(each[abs(old.s[pairs[0]] - new.s[pairs[1]]) < SAME_PEAK] for each in pairs)
        one, other = (self._directions(each[which]) for each, which in zip((old, new), pairs))
        angle, gap = np.linalg.norm(one - other, axis=1), abs(old.s[pairs[0]] - new.s[pairs[1]])
        ends_alike = (abs(old.s[pairs[0]]) == 1) == (abs(new.s[pairs[1]]) == 1)
        order = np.argsort(angle + gap + ~ends_alike, kind="stable")
        best = order[np.unique(pairs[0][order], return_index=True)[1]]
        source, heir = pairs[0][best], pairs[1][best]
        curved = self.strength.curved[self.strength.pieces.member[old.piece[source]]]
        replaced = (angle[best] < np.where(curved, SAME_CURVE, SAME_SIDE)) & ends_alike[best]
        heirs = dataclasses.replace(new, flow=summed(heir, old.flow[source] * replaced, len(new)))
        every = heirs + old[~np.isin(np.arange(len(old)), source[replaced])]
        turning = np.append(
            summed(heir, old.flow[source] * (replaced | curved), len(new)), np.zeros(len(every) - len(new))
        )
        return self._without_repeats(every, turning, diagrams)

    def _directions(self, facets: Facets) -> Array:
        ratios = facets.normal * self._units[facets.piece]
        return ratios / np.maximum(np.linalg.norm(ratios, axis=1, keepdims=True), 1e-300)

    def _without_repeats(self, every: ActiveFacets, turning: Array, diagrams: Diagrams) -> tuple[ActiveFacets, Array]:
        """A steady axial force or torque meets one limit at both ends, as a moment does on both sides of a load."""
        pieces = self.strength.pieces
        member, direction = pieces.member[every.piece], self._directions(every)
        at = (
            pieces.distance(every.piece, every.s)
            / pieces.span[every.piece]
            * (abs(direction[:, 1:3]).max(axis=1) > 1e-9)
        )
        if self._hardens:  # then the two sides of a load gain strength apart
            at += every.piece * every.bends
        table = np.column_stack([member, at, direction, every.on(diagrams)]).round(9) + 0.0
        _, first, which = np.unique(table, axis=0, return_index=True, return_inverse=True)
        flow, turning = (summed(which.ravel(), each, len(first)) for each in (every.flow, turning))
        return dataclasses.replace(every[first], flow=flow), turning

    def softening(self, beams: Beams, unknowns: Array, factor: float, own: ActiveFacets, diagrams: Diagrams) -> Array:
        """What a unit flow on each facet adds to its member's strains as its normal turns and its peak travels.

        It is (facets, unknowns, unknowns and then the load factor).
        """
        curvature = self.strength.curvature(own, diagrams.at(own.piece, own.s))
        strains, rates = beams.unit_strains(own.piece, own.s), beams.section_rates(unknowns, factor, own.piece, own.s)
        second = strains @ curvature @ rates
        if len(inside := np.flatnonzero(abs(own.s) < 1 - NUDGE)):
            second[inside] += self._travelling(beams, unknowns, factor, own[inside], diagrams, curvature[inside])
        return second

    def _travelling(
        self, beams: Beams, unknowns: Array, factor: float, own: ActiveFacets, diagrams: Diagrams, curvature: Array
    ) -> Array:
        """A peak moves along its span by the change in its slope, over its own curvature."""
        behind, forces, ahead = (diagrams.at(own.piece, own.s + way) for way in (-NUDGE, 0.0, NUDGE))
        onwards = (ahead - behind) / (2 * NUDGE)
        turn = times(curvature, onwards)  # of the normal, along the span
        bend = (own.normal * (2 * forces - ahead - behind)).sum(axis=1) / NUDGE**2 - (turn * onwards).sum(axis=1)
        tapers = np.flatnonzero(self.strength.varying.tapers[own.piece] & (abs(own.s) < 1 - TAPER_NUDGE))
        if len(tapers):  # the surface itself changes along these, so the rates are found by differences
            at = own.s[tapers] + TAPER_NUDGE * np.array([[-1], [0], [1]])
            facets, usage = self.strength.facets_at(diagrams, np.tile(own.piece[tapers], 3), at.ravel())
            (before, _, after), usage = facets.normal.reshape(3, -1, IN_SPACE), usage.reshape(3, -1)
            bend[tapers] = (2 * usage[1] - usage[0] - usage[2]) / TAPER_NUDGE**2
            turn[tapers] = (after - before) / (2 * TAPER_NUDGE)
        sides = Facets(own.piece, own.s + NUDGE, own.normal + NUDGE * turn)
        sides += Facets(own.piece, own.s - NUDGE, own.normal - NUDGE * turn)
        strain, tilt = (
            (each[: len(own)] - each[len(own) :]) / (2 * NUDGE)
            for each in (
                beams.hinge_strains(Yielding.normal_to(sides, 1.0)),
                np.column_stack(beams.rates(unknowns, factor, sides)),
            )
        )
        return strain[:, :, None] * tilt[:, None, :] / np.where(bend > STRAIGHT, bend, np.inf)[:, None, None]
