"""The state of space members with point hinges. Each piece has three *zones*: its start, its span and its end."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from limitlp.elasticity.beams import Beams
from limitlp.mechanics.arrays import Array
from limitlp.mechanics.components import AXIAL, IN_SPACE, only
from limitlp.mechanics.facets import Facets
from limitlp.mechanics.yielding import Yielding

NEAR_END = 0.8  # in s: a peak beyond this is the end's hinge, on its way in or out


@dataclass(frozen=True)
class ActiveFacets(Facets):
    """normal · forces ≤ level, with each one's flow in this step. A level of zero is a brace that goes slack."""

    level: Array
    flow: Array
    folding: Array  # the extension that a unit flow adds in a member that has buckled, as its hinge moves sideways
    on_curve: Array  # it touches a curved surface, and turns with its flow

    @staticmethod
    def none() -> ActiveFacets:
        return ActiveFacets.still(Facets(np.zeros(0, int), np.zeros(0), np.zeros((0, IN_SPACE))), np.zeros(0))

    @staticmethod
    def still(facets: Facets, level: Array, on_curve: bool = False) -> ActiveFacets:
        """With no flow yet."""
        return ActiveFacets(
            facets.piece, facets.s, facets.normal, level, 0 * level, 0 * level, np.full(len(level), on_curve)
        )

    @property
    def zone(self) -> Array:
        return 3 * self.piece + 1 + np.sign(self.s).astype(int) * (abs(self.s) > NEAR_END)

    def gaps(self) -> Array:
        """In s, from each facet in a span to an end or to another section close by. It is 0 if there is none."""
        gaps = 1 - abs(self.s)
        inside = np.flatnonzero(abs(self.s) < 1)
        piece, s = self.piece[inside], self.s[inside]
        apart = np.where((piece[:, None] == piece) & (s[:, None] != s), abs(s[:, None] - s), np.inf)
        gaps[inside] = np.minimum(gaps[inside], apart.min(axis=1, initial=np.inf))
        return gaps * (gaps < 1 - NEAR_END)

    def strains(self, beams: Beams) -> Array:
        """What a unit flow on each adds to its member's strains: (facets, unknowns)."""
        flow = self.normal + only(AXIAL, self.folding, IN_SPACE)
        return beams.hinge_strains(Yielding(self.piece, self.s, flow))


@dataclass(frozen=True, kw_only=True)
class SpaceHistory:
    """What earlier steps have left, and what this one may do. All but `strains` are for each zone."""

    strains: Array  # plastic, (members, unknowns)
    flow: Array  # (zones, components)
    s: Array  # where it last flowed
    opened: Array
    fresh: Array  # reached yield in the last step
    excess: Array  # at this step's start
    folds: Array  # (zones, planes): its member has buckled that way, and shortens as the hinge turns
    leeway: Array  # the excess at which this step must end


@dataclass(frozen=True)
class SpaceHinged:
    history: SpaceHistory
    unknowns: Array
    active: ActiveFacets
    has_travelled: bool = False  # the hinges in spans have found their places for this step

    @property
    def flowing(self) -> ActiveFacets:
        return self.active[self.active.flow > 0]
