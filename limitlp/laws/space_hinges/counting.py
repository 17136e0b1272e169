"""When each of a space frame's hinges forms and unloads. Each zone that flows is a hinge."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from typing import TYPE_CHECKING

import numpy as np

from limitlp.laws.contract import Change, HingeCounter, MemberLaw, Passage
from limitlp.laws.events import are_flowing, shares_of_step
from limitlp.laws.space_hinges.state import SpaceHinged
from limitlp.mechanics.diagrams import Diagrams
from limitlp.mechanics.yielding import Yielding

if TYPE_CHECKING:
    from limitlp.laws.space_hinges.law import SpaceMembers


class ZoneCounter(HingeCounter[SpaceHinged]):
    def __init__(self, members: SpaceMembers) -> None:
        super().__init__()
        self._members = members

    def changes(self, law: MemberLaw[SpaceHinged], step: Passage[SpaceHinged]) -> Iterator[Change]:
        members = self._members.under(law.beams)
        active = step.end.active
        flow = active.flow * active.level / (law.beams.moment_unit * law.beams.turn_unit)
        now = np.unique(active.zone[are_flowing(flow)]).tolist()
        if step.level:  # a hinge outside the mechanism stands still, but keeps its moment
            now = sorted({*now, *self.turning})
        before = self.turning
        self.turning = {zone: zone for zone in self.turning if zone in now}
        formed = np.array([zone for zone in now if zone not in before], int)
        shares = shares_of_step(
            step.start.history.excess[formed], lambda: members.margins(step.predicted, step.predicted_factor)[formed]
        )
        for index in np.argsort(shares, kind="stable").tolist():
            self.turning[int(formed[index])] = int(formed[index])
            kind = "buckles" if members.buckles(step.end, int(formed[index])) else "forms"
            yield Change(kind, int(formed[index]), float(shares[index]))
        self.unloaded = {zone: zone for zone in before if zone not in now}
        yield from (Change("unloads", zone, 0.0) for zone in self.unloaded)

    def hinges(
        self, law: MemberLaw[SpaceHinged], state: SpaceHinged, diagrams: Diagrams, numbers: Mapping[int, int]
    ) -> Yielding:
        """One that has yet to turn is at its peak. A bar that only stretches is shown at its middle."""
        every = self._members.totals(state)
        pieces = law.beams.pieces
        peaks, excess, _ = self._members.candidates(state, diagrams)
        peaks = peaks[np.argsort(excess)]
        is_placed = peaks.bends | (pieces.first != pieces.last)[pieces.member[peaks.piece]]
        s = every.s.copy()
        s[peaks.zone] = peaks.s * is_placed
        return Yielding(every.piece, s, every.flow)[np.array(list(numbers), int)]
