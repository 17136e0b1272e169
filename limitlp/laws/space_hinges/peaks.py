"""Where each space member comes nearest to yield."""

from __future__ import annotations

import numpy as np

from limitlp.elasticity.beams import Beams
from limitlp.laws.events import FIRST_LISTED
from limitlp.laws.space_hinges.state import ActiveFacets
from limitlp.mechanics.arrays import Array
from limitlp.mechanics.components import AXIAL, BENDING, IN_SPACE, only
from limitlp.mechanics.diagrams import Diagrams
from limitlp.mechanics.facets import Facets
from limitlp.mechanics.space_strength import SpaceStrength
from limitlp.mechanics.structure import Structure

# Below this share of yield a section is left out of the projection.
NEAR_YIELD = 0.85
NO_STRENGTH = 1e-100  # stands for zero, so that a force can be divided by it
# In s: a parabola rises by under 4% of its height between these.
_SURVEY = np.linspace(-1, 1, 9)


class Peaks:
    def __init__(self, beams: Beams, yields: bool) -> None:
        structure, pieces, twin = beams.structure, beams.pieces, beams.structure.twin
        self.strength = SpaceStrength(structure, pieces)
        self._yields = yields
        self._slack = beams.reach / beams.moment_unit
        self._last: tuple[Array, tuple[ActiveFacets, Array]] | None = None
        # (pieces, 2): the ends that are pinned, and those that meet a member which is listed before theirs.
        self._pinned, self._later = np.zeros((2, len(pieces), 2), bool)
        for own, ends in ((self._later, (twin >= 0) & (twin < np.arange(len(twin)))), (self._pinned, structure.pinned)):
            own[pieces.first, 0], own[pieces.last, 1] = ends.reshape(-1, 2).T
        self._least = self._least_strengths(structure)
        self.strength.rough_below = NEAR_YIELD
        self.strength.remember_normals()
        self._is_unusual = self.strength.varying.tapers & yields | structure.goes_slack[pieces.member]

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
        return np.maximum(least, NO_STRENGTH)

    def screened(self, diagrams: Diagrams) -> tuple[Array, Array]:
        """Which pieces may be near yield; and for each zone of the others, roughly its excess.

        A surface is convex, so a section's usage is at most the sum of its forces' own usages.
        """
        ratios = abs(diagrams.table @ _SURVEY ** np.arange(diagrams.table.shape[2])[:, None]) / self._least[:, :, None]
        is_near = (ratios.sum(axis=1).max(axis=1) > NEAR_YIELD) & self._yields | self._is_unusual
        roughly = np.maximum.reduceat(ratios.max(axis=1), [0, 1, len(_SURVEY) - 1], axis=1)
        return is_near, (roughly * ~is_near[:, None]).ravel() - 1

    def of(self, diagrams: Diagrams) -> tuple[ActiveFacets, Array]:
        """The facet at each maximum of the usage on pieces near yield; and roughly each other zone's excess."""
        # A step asks about its last state several times: for its events, for its soundness, and to begin the next.
        if self._last is None or not np.array_equal(self._last[0], diagrams.table):
            is_near, roughly = self.screened(diagrams)
            peaks = self.strength.peaks(diagrams, is_near)[0] if is_near.any() else Facets.none()
            self._last = diagrams.table, (self.with_levels(peaks), roughly)
        return self._last[1]

    def are_pinned(self, piece: Array, s: Array) -> Array:
        return (abs(s) == 1) & self._pinned[piece, (s > 0).astype(int)]

    def with_levels(self, facets: Facets, on_curve: bool = False) -> ActiveFacets:
        """A level is 1, but 0 for a brace that goes slack, and a trace more than 1 at the later of two ends."""
        if not len(facets):
            return ActiveFacets.none()
        member = self.strength.pieces.member[facets.piece]
        normal = facets.normal.copy()
        limit = np.where(facets.per_axial < 0, self.strength.Nc[member], self.strength.Nt[member])
        slack = (facets.per_axial != 0) & (limit == 0) & (not on_curve)
        normal[self.are_pinned(facets.piece, facets.s), BENDING] = 0
        normal[slack] = only(AXIAL, self._slack * np.sign(facets.per_axial[slack]), IN_SPACE)
        is_later = (abs(facets.s) == 1) & self._later[facets.piece, (facets.s > 0).astype(int)]
        level = ~slack * (1 + FIRST_LISTED * (is_later & normal[:, BENDING].any(axis=1)))
        return ActiveFacets.still(Facets(facets.piece, facets.s, normal), level, on_curve)
