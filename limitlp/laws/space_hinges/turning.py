"""How a hinge's normal turns on a curved surface.

An I-section's surface has ridges and tips, where a tiny change in the forces swings the normal right round. Newton's
method cycles if it takes the normal from the forces there. The other way about all is gentle: the forces are a smooth
function of the flow. So a hinge that flows keeps its own normal, and forces that are off its point make it flow
*across* that normal, which turns it for the next iterate.
"""

from __future__ import annotations

import dataclasses
from dataclasses import dataclass

import numpy as np

from limitlp.elasticity.beams import Beams, Linear
from limitlp.laws.space_hinges.state import ActiveFacets, SpaceHinged
from limitlp.mechanics.arrays import Array, summed, times
from limitlp.mechanics.components import AXIAL, BENDING, IN_SPACE
from limitlp.mechanics.space_strength import SpaceStrength


def on_their_surfaces(active: ActiveFacets, strength: SpaceStrength) -> tuple[ActiveFacets, Array]:
    """The same flows, along normals that are scaled to touch their surfaces; and the curvature where each touches."""
    work = np.ones(len(active))
    curvature = np.zeros((len(active), IN_SPACE, IN_SPACE))
    if len(own := np.flatnonzero(active.on_curve)):
        work[own], _, curvature[own] = strength.touched_by(active.piece[own], active.s[own], active.normal[own])
    return dataclasses.replace(active, normal=active.normal / work[:, None], flow=active.flow * work), curvature


@dataclass(frozen=True)
class Turning:
    """The flow across the normals of some active facets, as a line in their members' unknowns."""

    facet: Array
    member: Array
    across: Array  # (facets, components, columns): the value, the rate per unknown, and the rate per load factor
    strains: Array  # (facets, unknowns, components): what a unit flow of each kind adds to the member's

    @staticmethod
    def of(beams: Beams, state: SpaceHinged, factor: float, give: Array, forces: Array) -> Turning:
        """`give` is each facet's flow across its normal, per force: (facets, components, components)."""
        facet = np.flatnonzero(give.any(axis=(1, 2)))
        piece, s = state.active.piece[facet], state.active.s[facet]
        if not len(facet):
            return Turning(facet, facet, np.zeros((0, IN_SPACE, beams.size + 2)), np.zeros((0, beams.size, IN_SPACE)))
        member = beams.pieces.member[piece]
        rates = beams.section_rates(state.unknowns, factor, piece, s)
        # A member that has buckled shortens by each rotation times the hinge's offset, which is its moment per force.
        strains = beams.unit_strains(piece, s)
        folds = state.history.folds[state.active.zone[facet]]
        strains[:, AXIAL, BENDING] += rates[:, BENDING, AXIAL] * folds
        return Turning(facet, member, give[facet] @ np.concatenate([forces[facet, :, None], rates], axis=2), strains)

    def add_to(self, strain: Linear) -> None:
        if len(self.facet):
            member, which = np.unique(self.member, return_inverse=True)
            added = summed(which, self.strains @ self.across, len(member))
            strain.value[member] += added[:, :, 0]
            strain.per_unknown[member] += added[:, :, 1:-1]
            strain.per_factor[member] += added[:, :, -1]

    def turned(self, active: ActiveFacets, change: Array, raised: float) -> ActiveFacets:
        """The facets after this change in every member's unknowns. Flow times normal is then each one's whole flow."""
        if not len(self.facet):
            return active
        across = self.across[:, :, 0] + times(self.across[:, :, 1:-1], change[self.member])
        across += raised * self.across[:, :, -1]
        flow = active.flow[self.facet]
        normal = active.normal.copy()
        normal[self.facet] += across / np.where(flow > 0, flow, np.inf)[:, None]
        return dataclasses.replace(active, normal=normal)
