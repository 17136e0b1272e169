"""From the sites that flow to hinges as an engineer counts them, and when each forms and unloads."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from typing import TYPE_CHECKING

import numpy as np

from limitlp.laws.contract import Change, HingeCounter, MemberLaw, Passage
from limitlp.laws.events import are_flowing, shares_of_step
from limitlp.laws.hinges.state import Hinged
from limitlp.mechanics.arrays import Array
from limitlp.mechanics.components import in_plane
from limitlp.mechanics.diagrams import Diagrams
from limitlp.mechanics.yielding import Yielding

if TYPE_CHECKING:
    from limitlp.laws.hinges.law import HingedMembers

# In s. A hinge that starts to flow this near to one at an end of its piece has travelled to or from there.
NEAR = 0.5


class SiteCounter(HingeCounter[Hinged]):
    """Gives one number to sites that are one hinge: both sides of a joint or a load, or a peak and the end it left."""

    def __init__(self, members: HingedMembers) -> None:
        super().__init__()
        self._members = members
        surfaces, pieces, structure = members.surfaces, members.beams.pieces, members.beams.structure
        sites, count = surfaces.sites, len(pieces)
        # Each piece's two ends, and the end that faces each across a load or a joint with no couple on it.
        facing = np.arange(2 * count) + np.tile([-1, 1], count)
        ends = np.column_stack([2 * pieces.first, 2 * pieces.last + 1]).ravel()
        is_loaded = (members.beams.constant.nodal != 0) | (members.beams.variable.nodal != 0)
        twisted = structure.rotations(structure.by_node(is_loaded))
        facing[ends] = np.where((structure.twin >= 0) & ~twisted[structure.ends.ravel()], ends[structure.twin], ends)
        self._end_hinge = np.minimum(np.arange(2 * count), facing)
        drawn_member = members.beams.drawn.pieces.member[sites.piece]
        at_end = self._end_hinge[2 * sites.piece + (sites.home > 0)]
        self.number = np.select(
            [surfaces.axial, sites.home == 0], [2 * count + drawn_member, 3 * count + surfaces.leader], at_end
        )
        self._uneven = np.logical_or.reduceat(surfaces.strength.varying.uneven, members.beams.drawn.pieces.first)

    def changes(self, law: MemberLaw[Hinged], step: Passage[Hinged]) -> Iterator[Change]:
        members = self._members.under(law.beams)
        state, surfaces = step.end, members.surfaces
        flow = state.flow / surfaces.flow_unit * ~surfaces.rods  # going slack is no event
        flowing = np.flatnonzero(are_flowing(flow))
        self._follow_travellers(flowing, step.start.s, state.s)
        now: dict[int, int] = {}
        for site in flowing[np.lexsort((surfaces.sites.piece[flowing], surfaces.member[flowing]))].tolist():
            now.setdefault(int(self.number[site]), site)
        if step.level:  # a hinge outside the mechanism stands still, but keeps its moment
            now = self.turning | now
        before = self.turning
        self.turning = {hinge: now[hinge] for hinge in self.turning if hinge in now}

        formed = [hinge for hinge in now if hinge not in before]
        sites = np.array([now[hinge] for hinge in formed], int)
        shares = shares_of_step(
            step.start.history.excess[sites], lambda: members.margins(step.predicted, step.predicted_factor)[sites]
        )
        for index in np.argsort(shares, kind="stable").tolist():
            site = self.turning[formed[index]] = now[formed[index]]
            yield Change("buckles" if members.buckles(state, site) else "forms", formed[index], float(shares[index]))
        self.unloaded = {hinge: site for hinge, site in before.items() if hinge not in now}
        yield from (Change("unloads", hinge, 0.0) for hinge in self.unloaded)

    def _follow_travellers(self, flowing: Array, before: Array, after: Array) -> None:
        sites = self._members.surfaces.sites
        turning = set(self.turning.values())
        for site in flowing[[int(self.number[site]) not in self.turning for site in flowing]].tolist():
            if sites.home[site] == 0 and sites.sense[site] and abs(before[site]) > 1 - NEAR:
                left = int(self._end_hinge[2 * sites.piece[site] + (before[site] > 0)])
                for other in turning:
                    if self._end_of(other, after) == left:
                        self.number[site] = self.number[other]
            elif sites.home[site]:
                reached = int(self._end_hinge[2 * sites.piece[site] + (sites.home[site] > 0)])
                for other in turning:
                    if sites.home[other] == 0 and self._end_of(other, after) == reached:
                        self.number[site] = self.number[other]

    def _end_of(self, site: int, s: Array) -> int | None:
        sites = self._members.surfaces.sites
        if not sites.sense[site] or abs(s[site]) < 1 - NEAR:
            return None
        return int(self._end_hinge[2 * sites.piece[site] + (s[site] > 0)])

    def are_bars(self, numbers: Mapping[int, int]) -> Array:
        return self._members.surfaces.axial[list(numbers.values())]

    def hinges(self, law: MemberLaw[Hinged], state: Hinged, diagrams: Diagrams, numbers: Mapping[int, int]) -> Yielding:
        """These hinges, each at its main site, with all that its sites have turned and stretched."""
        members = self._members
        surfaces, pieces = members.surfaces, members.beams.drawn.pieces
        sites, s = surfaces.sites, members.places(state, diagrams)
        main = np.array(list(numbers.values()), int)
        extension, rotation = members.totals(state)
        member = pieces.member[sites.piece]
        moved = np.flatnonzero((extension != 0) | (rotation != 0))
        hinge, site = np.nonzero(np.array(list(numbers), int)[:, None] == self.number[moved])
        site, head = moved[site], main[hinge]
        # Across a joint where two starts or two ends meet, one rotation has opposite signs.
        opposed = (member[site] != member[head]) & ((s[site] > 0) == (s[head] > 0))
        turned = np.bincount(hinge, np.where(opposed, -1, 1) * rotation[site], len(main))
        # A bar under a steady force yields all along, and is shown at its middle.
        steady = surfaces.axial[main] & ((s[main] == 0) | np.isin(main, members.strut))
        middle = pieces.locate(member[main], pieces.span[sites.piece[main]] / 2)
        steady &= ~self._uneven[member[main]]
        piece = np.where(steady, middle[0], sites.piece[main])
        place = np.where(steady, middle[1], s[main])
        return Yielding(piece, place, in_plane(np.bincount(hinge, extension[site], len(main)), turned))
