"""One state's chords, and its forces anywhere along the members."""

from __future__ import annotations

from functools import cached_property

import numpy as np

from limitlp.mechanics.arrays import Array, summed
from limitlp.mechanics.loading import Diagrams
from limitlp.mechanics.polynomials import added, crest, slope, value
from limitlp.mechanics.strength import Facets, facet_polynomials
from limitlp.mechanics.structure import member_blocks
from limitlp.mechanics.watch import Deformed
from limitlp.stepping import bowing
from limitlp.stepping.elements import Elements
from limitlp.stepping.state import State


class Forces:
    def __init__(self, elements: Elements, state: State) -> None:
        self.elements, self.state = elements, state
        self.q = state.x[elements.q] * elements.carries

    @cached_property
    def ends(self) -> Array:
        """Each member's six end displacements."""
        return np.where(self.elements.u >= 0, self.state.x[self.elements.u], 0.0)

    @cached_property
    def chords(self) -> tuple[Array, Array, Array, Array, Array]:
        """The rows of A, the row for the chord's rotation, that rotation, the chord's length, and A u."""
        structure, ends = self.elements.structure, self.ends
        if not self.elements.large:
            turn, deformed = (
                (structure.turning * ends).sum(axis=1),
                np.einsum("mij,mj->mi", structure.blocks, ends),
            )
            return structure.blocks, structure.turning, turn, structure.length, deformed
        shift = ends[:, 3:5] - ends[:, 0:2]
        along, across = (shift * structure.axis).sum(axis=1), (shift * structure.normal).sum(axis=1)
        length, turn = (
            np.hypot(structure.length + along, across),
            np.arctan2(across, structure.length + along),
        )
        stretch = (along * (2 * structure.length + along) + across**2) / (length + structure.length)
        axis = (structure.axis * structure.length[:, None] + shift) / length[:, None]
        return (
            *member_blocks(axis, length),
            turn,
            length,
            np.column_stack([stretch, turn - ends[:, 2], ends[:, 5] - turn]),
        )

    @cached_property
    def amplitudes(self) -> Array:
        return np.column_stack([self.chords[2], self.state.x[self.elements.c]])

    @cached_property
    def kinks(self) -> Array:
        """The spots that bend a member between its ends, where axial force acts on the bend."""
        return np.flatnonzero(abs(self.state.spots.s) < 1) if self.elements.bows else np.zeros(0, int)

    @cached_property
    def smooth(self) -> Diagrams:
        """The diagrams, but for the effect of axial force on kinks."""
        elements, factor = self.elements, self.state.factor
        fixed, growing = elements.fixed, elements.growing
        loads = Diagrams(fixed.axial + factor * growing.axial, fixed.moment + factor * growing.moment)
        diagrams = elements.pieces.diagrams(self.q, loads)
        return self._bowed(diagrams, self.amplitudes) if elements.bows else diagrams

    @cached_property
    def diagrams(self) -> Diagrams:
        """With the kinks too, rounded off: for finding peaks and for drawing."""
        if not len(self.kinks):
            return self.smooth
        kinks = self.state.spots[self.kinks]
        series = summed(kinks.piece, bowing.kink_as_curvature(kinks.s) * kinks.rotation[:, None], len(self.q))
        return self._bowed(self.smooth, np.column_stack([np.zeros(len(series)), series]))

    def _bowed(self, diagrams: Diagrams, amplitudes: Array) -> Diagrams:
        extra = bowing.added_moment(diagrams.axial, amplitudes) * self.elements.pieces.half[:, None]
        return Diagrams(diagrams.axial, added(diagrams.moment, extra))

    def kink_shortening(self) -> Array:
        """In large geometry a hinge is a joint, so its kink draws the member's ends together."""
        spots = self.state.spots
        return (
            summed(spots.piece, spots.rotation**2 * (1 - spots.s**2) / 8, len(self.q)) * self.elements.structure.length
        )

    def kinks_on(self, piece: Array) -> tuple[Array, Array]:
        """Each pair of an index into `piece` and a spot that kinks that piece."""
        place, kink = np.nonzero(piece[:, None] == self.state.spots.piece[self.kinks])
        return place, self.kinks[kink]

    def at(self, piece: Array, s: Array) -> tuple[Array, Array]:
        axial, moment = self.smooth.at(piece, s)
        if len(self.kinks):
            (place, spot), spots = self.kinks_on(piece), self.state.spots
            lever = bowing.kink_with_kink(self.smooth.axial[piece[place]], s[place], spots.s[spot])
            # Tension would dimple the diagram at a kink. The hinge spreads to fill the dimple.
            apart = abs(s[place] - spots.s[spot])
            lever += np.maximum(axial[place], 0) * apart / 2 * ((apart < 0.5) & (abs(s[place]) < 1))
            moment = moment - summed(
                place, lever * spots.rotation[spot] * self.elements.pieces.half[piece[place]], len(s)
            )
        return axial, moment

    def fronts(self, facets: Facets) -> Array:
        """Where each facet peaks now, near where it was: a hinge travels with its diagram's peak."""
        s, smooth = facets.s.copy(), self.smooth
        bowed = smooth.moment[facets.piece, 2:].any(axis=1) | (smooth.axial[facets.piece, 2] != 0)
        if not bowed.any():
            return s
        joint = self.elements.structure.joint_strength[self.elements.pieces.member[facets.piece], (s > 0).astype(int)]
        in_connection = (abs(s) == 1) & (facets.a == 0) & (abs(facets.b) == 1 / np.maximum(joint, 1e-300))
        moves = np.flatnonzero(bowed & ~in_connection & ~self.elements.anchored[facets.piece])
        if not len(moves):
            return s
        facets = facets[moves]
        along, stuck = facet_polynomials(facets, smooth), np.full(len(moves), np.nan)
        if len(self.kinks):
            # N on a kink adds a tent to the diagram. In compression its point holds the hinge, up to a limit.
            (place, spot), spots = self.kinks_on(facets.piece), self.state.spots
            piece, apex = facets.piece[place], spots.s[spot]
            tent = facets.b[place] * smooth.at(piece, apex)[0] * spots.rotation[spot] * self.elements.pieces.half[piece]
            own = abs(apex - facets.s[place]) < 0.5
            along[:, 1] += summed(
                place, tent * (apex + np.where(own, 0, np.sign(facets.s[place] - apex))) / 2, len(moves)
            )
            place, apex, grip = place[own], apex[own], np.maximum(-tent[own] / 2, 0)
            pull = value(slope(along[place]), apex)
            along[place, 1] -= np.clip(pull, -grip, grip)
            stuck[place] = np.where(abs(pull) <= grip, apex, np.nan)
        top = np.where(np.isnan(stuck), crest(along), stuck)
        uphill = np.sign(value(slope(along), facets.s))
        near_end = (abs(facets.s) > 0.8) & (uphill * facets.s > 0)
        s[moves] = np.where(
            abs(np.clip(top, -1, 1) - facets.s) < 0.5,
            np.clip(top, -1, 1),
            np.where(near_end, uphill, facets.s),
        )
        return s

    def shape(self) -> Deformed:
        """The deflected shape of the user's own frame."""
        elements, drawn = self.elements, self.elements.drawn
        movement = elements.structure.everywhere(self.state.x[: len(elements.structure.free)])
        movement = movement[: len(drawn.structure.nodes)]
        return Deformed(drawn.structure, drawn.pieces, movement, self.state.spots, (self.diagrams, elements.drawn_EI))
