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
from limitlp.mechanics.space_strength import SpaceStrength

# Below this share of yield a section is left out of the projection.
NEAR_YIELD = 0.85
NEAR_CORNER = 0.97  # of yield: a plane that is further off is not met within one iteration
SLACK_USAGE = 1e4  # a usage so great is that of a strength of zero, which has no corners
# A new facet takes an old one's place if it is this near to it: in s; and in angle on a curved surface, or a flat one.
SAME_PEAK, SAME_CURVE, SAME_SIDE = 0.2, 0.03, 1e-6
STRAIGHT = 1e-3  # in usage per s²: a blunter peak cannot be followed
# In s, for rates by differences: of the forces, and of a taper's usage, which is known less exactly.
NUDGE, TAPER_NUDGE = 1e-4, 2e-3


class Touching:
    def __init__(self, beams: Beams) -> None:
        self.strength = SpaceStrength(beams.structure, beams.pieces)
        self.strength.rough_below = NEAR_YIELD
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

    def at_peaks(self, diagrams: Diagrams) -> tuple[ActiveFacets, Array]:
        """The facets wherever the usage has a maximum, with those of any corner near by; and each one's excess."""
        # A step asks about its last state several times: for its events, for its soundness, and to begin the next.
        if self._last is None or not np.array_equal(self._last[0], diagrams.table):
            self._last = diagrams.table, self._at_peaks(diagrams)
        return self._last[1]

    def _at_peaks(self, diagrams: Diagrams) -> tuple[ActiveFacets, Array]:
        peaks, usage = self.strength.peaks(diagrams)
        near = peaks[(usage > NEAR_CORNER) & (usage < SLACK_USAGE)]
        if len(near):
            peaks += self.strength.corner_facets(near.piece, near.s, diagrams.at(near.piece, near.s), NEAR_CORNER)
        return self._with_levels(peaks, diagrams)

    def _with_levels(self, peaks: Facets, diagrams: Diagrams) -> tuple[ActiveFacets, Array]:
        end = peaks.piece, (peaks.s > 0).astype(int)
        at_end = abs(peaks.s) == 1
        member = self.strength.pieces.member[peaks.piece]
        limit = np.where(peaks.per_axial < 0, self.strength.Nc[member], self.strength.Nt[member])
        slack = (peaks.per_axial != 0) & (limit == 0)
        normal = peaks.normal.copy()
        normal[at_end & self._pinned[end], BENDING] = 0
        normal[slack] = only(AXIAL, self._slack * np.sign(peaks.per_axial[slack]), IN_SPACE)
        level = ~slack * (1 + FIRST_LISTED * (at_end & self._later[end] & normal[:, BENDING].any(axis=1)))
        active = ActiveFacets(peaks.piece, peaks.s, normal, level, 0 * level)
        return active, active.on(diagrams) - level

    def renewed(self, old: ActiveFacets, new: ActiveFacets, diagrams: Diagrams) -> tuple[ActiveFacets, Array]:
        """The new facets, with the flows of the old ones that they replace; then the other old ones.

        Also gives the flow whose direction follows each new facet round its surface.
        """
        pairs = np.nonzero((old.piece[:, None] == new.piece) & (abs(old.s[:, None] - new.s) < SAME_PEAK))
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
        table = np.column_stack([member, at, direction, every.on(diagrams)]).round(9) + 0.0
        _, first, which = np.unique(table, axis=0, return_index=True, return_inverse=True)
        flow, turning = (summed(which.ravel(), each, len(first)) for each in (every.flow, turning))
        return dataclasses.replace(every[first], flow=flow), turning

    def softening(self, beams: Beams, active: ActiveFacets, flow: Array, diagrams: Diagrams) -> tuple[Array, Array]:
        """What each member's strains gain per basic force and per load factor, as normals turn and peaks travel."""
        pieces, own, flow = beams.pieces, active[flow > 0], flow[flow > 0]

        def rates(s: Array) -> Array:
            """The four forces per basic force, and then per load factor."""
            shares = np.stack([pieces.shares(own.piece, s, np.tile(row, (len(s), 1))) for row in np.eye(4)], axis=1)
            carried = shares * beams.structure.carries[pieces.member[own.piece], None]
            return np.concatenate([carried, beams.growing.at(own.piece, s)[:, :, None]], axis=2)

        behind, forces, ahead = (diagrams.at(own.piece, own.s + way) for way in (-NUDGE, 0.0, NUDGE))
        here, normal, curvature = rates(own.s), own.normal, self.strength.curvature(own, forces)
        second = here.mT @ curvature @ here

        # A peak moves along its span by the change in its slope, over its own curvature.
        onwards = (ahead - behind) / (2 * NUDGE)
        turn = times(curvature, onwards)
        bend = (normal * (2 * forces - ahead - behind)).sum(axis=1) / NUDGE**2 - (turn * onwards).sum(axis=1)
        tilt = times((rates(own.s + NUDGE) - rates(own.s - NUDGE)).mT, normal) / (2 * NUDGE) + times(here.mT, turn)
        tapers = np.flatnonzero(self.strength.varying.tapers[own.piece] & (abs(own.s) < 1 - TAPER_NUDGE))
        if len(tapers):  # the surface itself changes along these, so the rates are found by differences
            at = own.s[tapers] + TAPER_NUDGE * np.array([[-1], [0], [1]])
            facets, usage = self.strength.facets_at(diagrams, np.tile(own.piece[tapers], 3), at.ravel())
            (before, _, after), usage = facets.normal.reshape(3, -1, IN_SPACE), usage.reshape(3, -1)
            bend[tapers] = (2 * usage[1] - usage[0] - usage[2]) / TAPER_NUDGE**2
            tilt[tapers] += times(here[tapers].mT, (after - before) / (2 * TAPER_NUDGE) - turn[tapers])
        travels = (abs(own.s) < 1) & (bend > STRAIGHT)
        second += tilt[:, :, None] * tilt[:, None, :] / np.where(travels, bend, np.inf)[:, None, None]

        total = np.zeros((len(pieces.first), *second.shape[1:]))
        np.add.at(total, pieces.member[own.piece], flow[:, None, None] * second)
        return total[:, :-1, :-1], total[:, :-1, -1]
