"""The collapse problem when the user says where the hinges are."""

from __future__ import annotations

import contextlib
import math

import numpy as np

from limitlp.errors import NoAnswerError
from limitlp.limit.cuts import refine
from limitlp.limit.program import Solution
from limitlp.limit.static import ANY_SIGN, StaticProgram
from limitlp.mechanics.arrays import Array
from limitlp.mechanics.components import in_plane
from limitlp.mechanics.facets import Facets
from limitlp.mechanics.statics import Field, Statics
from limitlp.mechanics.yielding import Yielding

# Overstress is reported to five figures, so the search for the least of it may stop at seven.
CLOSE = 1e-7
# Beyond this a usage means a strength of zero, and only wastes halvings.
MOST_USAGE = 1e12


class GivenHinges(StaticProgram):
    """The static program with the true strength at `places`, and `elsewhere` times it at every other section."""

    def __init__(self, statics: Statics, places: Yielding) -> None:
        self.places, self.elsewhere = places, math.inf
        bar = places.rotation == 0
        at_places = statics.checks(Facets(places.piece, places.s, in_plane(bar, ~bar, statics.structure.components)))
        super().__init__(statics, at_places + statics.first_checks(), factor_within=ANY_SIGN)

    def _allowed(self, facets: Facets) -> Array:
        """A bending hinge in a section with no interaction does not let it squash."""
        places = self.places
        there = (facets.piece[:, None] == places.piece) & (facets.s[:, None] == places.s)
        yields = there & (facets.bends[:, None] | (places.rotation == 0))
        return np.where(yields.any(axis=1), 1.0, self.elsewhere)

    def solve(self) -> Solution:
        self.scale_strengths(np.where(self.statics.structure.carries, self.elsewhere, 1), self._allowed(self.checks))
        return super().solve()

    def peaks(self, field: Field) -> tuple[Facets, Array]:
        places = self.places
        diagrams = self.statics.diagrams(field)
        at_places, their_usage = self.statics.strength.facets_at(diagrams, places.piece, places.s)
        peaks, usage = self.statics.peaks(field)
        return at_places + peaks, np.append(their_usage / self._allowed(at_places), usage / self.elsewhere)

    def collapse(self, elsewhere: float = math.inf) -> Solution:
        self.elsewhere = elsewhere
        return refine(self, CLOSE / 100)

    def least_overstressed(self, field: Field) -> Field:
        """Of the fields that go with the same mechanism, the one whose worst usage is least."""
        low = 1.0
        high = min(float(self.statics.peaks(field)[1].max()), MOST_USAGE)
        trial = 1.0
        while high > low * (1 + CLOSE):
            reached = None
            with contextlib.suppress(NoAnswerError):
                reached = self.collapse(trial).field
            if reached and reached.load_factor >= field.load_factor * (1 - CLOSE / 10):
                high, field = trial, reached
            else:
                low = trial
            trial = math.sqrt(low * high)
        return field
