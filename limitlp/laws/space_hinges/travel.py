"""How a hinge in a span moves with the crest of its moment diagram, while a step is being solved.

Near collapse a hinge turns far in one step, and where it turns decides where the crest is. If it only went to the last
crest, it would overshoot the true place each time, and swing from side to side for ever.
"""

from __future__ import annotations

import dataclasses
from dataclasses import dataclass

import numpy as np

from limitlp.elasticity.beams import Beams, Linear
from limitlp.laws.space_hinges.active_facets import LONGEST_TRAVEL
from limitlp.laws.space_hinges.state import ActiveFacets
from limitlp.laws.space_hinges.turning import Turning
from limitlp.mechanics.arrays import Array, summed, times
from limitlp.mechanics.diagrams import Diagrams
from limitlp.mechanics.facets import Facets
from limitlp.mechanics.polynomials import slope, value
from limitlp.mechanics.space_strength import SpaceStrength
from limitlp.mechanics.yielding import Yielding

NEARBY = 1e-3  # in s: a taper's strength is a parabola over so short a length, and round-off is still far off
FLATTEST = 0.02  # of its sharpness: on a ridge a peak flattens and splits in two, and a flat one has no place


@dataclass(frozen=True)
class Travel:
    """Each hinge's move in s, as a line in its member's unknowns. The facets at one section move as one hinge."""

    facet: Array
    hinge: Array  # for each of those facets
    member: Array  # for each hinge
    move: Array  # (hinges, columns): the value, the rate per unknown, and the rate per load factor
    strains: Array  # (hinges, unknowns): what a unit move adds to the member's

    def add_to(self, strain: Linear) -> None:
        added = summed(self.member, self.strains[:, :, None] * self.move[:, None, :], len(strain.value))
        strain.value[:] += added[:, :, 0]
        strain.per_unknown[:] += added[:, :, 1:-1]
        strain.per_factor[:] += added[:, :, -1]

    def moved(self, active: ActiveFacets, change: Array, raised: float) -> ActiveFacets:
        """The facets after this change in every member's unknowns. None leaves its span."""
        move = self.move[:, 0] + (self.move[:, 1:-1] * change[self.member]).sum(axis=1) + raised * self.move[:, -1]
        goal = active.s[self.facet] + move.clip(-LONGEST_TRAVEL, LONGEST_TRAVEL)[self.hinge]
        s = active.s.copy()
        s[self.facet] = np.where(abs(goal) < 1, goal, s[self.facet])
        return dataclasses.replace(active, s=s)


def travel_of(
    beams: Beams, strength: SpaceStrength, active: ActiveFacets, diagrams: Diagrams, turning: Turning, give: Array
) -> tuple[Travel | None, Turning]:
    """The hinges' travel, if any flows in a span; and their turning, to which that adds. `give` is as for Turning."""
    # A taper's flat sides hold at one place only, so they stay there.
    facet = np.flatnonzero((abs(active.s) < 1) & (active.on_curve | ~strength.varying.tapers[active.piece]))
    if not active.flow[facet].any():
        return None, turning
    own = active[facet]
    _, first, hinge = np.unique(own.piece + own.s / 2, return_index=True, return_inverse=True)
    flows = Facets(own.piece[first], own.s[first], summed(hinge, own.flow[:, None] * own.normal, len(first)))
    drift, fall = _drift_and_fall(flows, diagrams, strength)
    rise = (flows.normal * drift).sum(axis=1)
    is_near = (abs(rise) < LONGEST_TRAVEL * fall) & (abs(flows.s * fall + rise) < fall)

    ahead, behind = (beams.hinge_strains(Yielding(flows.piece, flows.s + way / 2, flows.normal)) for way in (1, -1))
    line = np.column_stack([rise, ahead - behind, value(slope(flows.along_pieces(beams.growing)), flows.s)])

    # As a hinge on a curved surface moves, its forces drift and its normal turns, which flattens the peak.
    turns = np.flatnonzero(np.isin(turning.facet, facet))
    which = hinge[facet.searchsorted(turning.facet[turns])]
    swing = times(give[turning.facet[turns]], drift[which])
    line += summed(which, times(turning.across[turns].mT, drift[which]), len(first))
    flattened = fall - summed(which, (swing * drift[which]).sum(axis=1), len(first))
    fall = np.where(abs(flattened) > FLATTEST * fall, flattened, FLATTEST * fall)
    move = line / np.where(is_near, fall, np.inf)[:, None]
    across = turning.across.copy()
    across[turns] += swing[:, :, None] * move[which, None, :]
    turning = dataclasses.replace(turning, across=across)
    return Travel(facet, hinge, beams.pieces.member[flows.piece], move, ahead - behind), turning


def _drift_and_fall(flows: Facets, diagrams: Diagrams, strength: SpaceStrength) -> tuple[Array, Array]:
    """How fast each hinge's forces leave their point of the surface as it moves; and how sharp its peak is, in work."""
    slopes = slope(diagrams.table[flows.piece])
    drift = value(slopes, flows.s[:, None])
    fall = -(flows.normal * value(slope(slopes), flows.s[:, None])).sum(axis=1)
    if len(own := np.flatnonzero(strength.varying.tapers[flows.piece] & flows.bends)):
        middle = flows.s[own].clip(NEARBY - 1, 1 - NEARBY)
        behind, here, ahead = (
            strength.touched_by(flows.piece[own], middle + way * NEARBY, flows.normal[own])[1] for way in (-1, 0, 1)
        )
        drift[own] -= (ahead - behind) / (2 * NEARBY)
        fall[own] += (flows.normal[own] * (ahead - 2 * here + behind)).sum(axis=1) / NEARBY**2
    return drift, fall
