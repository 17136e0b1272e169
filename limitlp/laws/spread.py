"""Members that yield gradually: force-based, with fibres at a few points along them.

What the fibres add to the elastic strain at each point acts as a small hinge there, so bowing, geometry and loads
need nothing new. Point hinges remain, for connections, for sections given as numbers, and for a section whose
fibres have all yielded.
"""

from __future__ import annotations

import dataclasses
from collections.abc import Callable, Collection
from dataclasses import dataclass

import numpy as np

from limitlp.elasticity.beams import Beams, Linear
from limitlp.laws.contract import Choice, Response, YieldedZones
from limitlp.laws.events import FAR
from limitlp.laws.fibres import Fibres
from limitlp.laws.hinges.law import HingedMembers
from limitlp.laws.hinges.projection import Linearised
from limitlp.laws.hinges.state import Hinged
from limitlp.mechanics.arrays import Array, times
from limitlp.mechanics.diagrams import Diagrams
from limitlp.mechanics.facets import Facets
from limitlp.mechanics.yielding import Yielding

# First yield is landed on to within this share of it.
ARRIVED = 1e-6
# Beside the work of first yield. A section that unloads may still yield a little, in its fibres of residual stress.
BACKWARDS = 1e-2


@dataclass(frozen=True, kw_only=True)
class Spreading(Hinged):
    """Each section's strains and the part of them that is not elastic; that part, and each fibre's set, before."""

    sections: Array
    inelastic: Array
    earlier: Array
    plastic: Array
    has_yielded: bool


class SpreadingMembers(HingedMembers):
    yields_gradually = True

    def __init__(self, beams: Beams) -> None:
        super().__init__(beams)
        self.fibres = fibres = Fibres(beams.drawn.structure, beams.drawn.pieces)
        self._member = beams.pieces.member[fibres.piece]
        # What picks out the axial force at each section, and what picks out the moment.
        self._units = [Facets(fibres.piece, fibres.s, np.tile(row, (len(fibres.s), 1))) for row in np.eye(2)]
        self._work = beams.moment_unit * beams.turn_unit / beams.reach
        self._first = np.flatnonzero(np.diff(self._member, prepend=-1))
        self._as_hinges = np.stack(
            [beams.hinge_strains(Yielding.normal_to(unit, fibres.length)) for unit in self._units], axis=2
        )

    def at_rest(self) -> Spreading:
        nothing = np.zeros((len(self.fibres.s), 2))
        return Spreading(
            **vars(super().at_rest()),
            sections=nothing,
            inelastic=nothing,
            earlier=nothing,
            plastic=0 * self.fibres.share,
            has_yielded=False,
        )

    def stress_ratio(self, state: Spreading) -> float:
        """The greatest of any fibre, until first yield."""
        return float(abs(self.fibres.trial(state.sections, state.plastic)).max())

    def has_yielded_fibres(self, state: Hinged) -> bool:
        assert isinstance(state, Spreading)
        return state.has_yielded or self.stress_ratio(state) > 1 - ARRIVED

    def yielded_zones(self, state: Hinged) -> YieldedZones:
        assert isinstance(state, Spreading)
        plastic = self.fibres.stressed(state.sections, state.plastic).plastic
        return YieldedZones(
            self.fibres.piece, self.fibres.s, (self.fibres.share * (abs(plastic) > ARRIVED)).sum(axis=1)
        )

    def yielded(self, state: Hinged) -> Yielding:
        assert isinstance(state, Spreading)
        small = Yielding(self.fibres.piece, self.fibres.s, state.inelastic).scaled(self.fibres.length)
        return super().yielded(state) + small[self.yielded_zones(state).share > 0]

    def _committed(self, state: Hinged) -> Hinged:
        assert isinstance(state, Spreading)
        plastic = self.fibres.stressed(state.sections, state.plastic).plastic
        has_yielded = self.has_yielded_fibres(state)
        return super()._committed(
            dataclasses.replace(state, earlier=state.inelastic, plastic=plastic, has_yielded=has_yielded)
        )

    def excess(self, state: Hinged, factor: float) -> Array:
        assert isinstance(state, Spreading)
        return np.append(super().excess(state, factor), FAR if state.has_yielded else self.stress_ratio(state) - 1)

    def distance(self, state: Hinged, other: Hinged) -> float:
        assert isinstance(state, Spreading) and isinstance(other, Spreading)
        apart = np.add.reduceat(abs(state.inelastic - other.inelastic) * self.fibres.length[:, None], self._first)
        return max(super().distance(state, other), (apart / [self.beams.reach, 1]).max() / self.beams.turn_unit)

    def _projected(
        self, at: Linearised, diagrams: Diagrams, misfit: Array, flowing: Array, settle: bool
    ) -> Response[Hinged]:
        """With one Newton step for each section, towards the forces that statics gives it."""
        state, fibres, beams = at.state, self.fibres, self.beams
        assert isinstance(state, Spreading)
        forces = diagrams.at(fibres.piece, fibres.s)
        # A section that unloads along its soft tangent would overshoot its whole elastic range, so it starts afresh.
        unloads = (forces * (state.inelastic - state.earlier)).sum(axis=1, keepdims=True) < -BACKWARDS * self._work
        guess = np.where(unloads, state.earlier + times(fibres.flexibility, forces), state.sections)
        stressed = fibres.stressed(guess, state.plastic)
        flexibility = np.linalg.inv(stressed.stiffness)
        correction = times(flexibility, forces - stressed.forces) * settle
        rates = [beams.rates(state.unknowns, at.factor, unit) for unit in self._units]
        per_change = np.stack([np.column_stack(each) for each in rates], axis=1)
        sections, softened = guess + correction, (flexibility - fibres.flexibility) @ per_change
        inelastic = sections - times(fibres.flexibility, forces)

        added = np.add.reduceat(self._as_hinges @ np.dstack([inelastic, softened]), self._first)
        member = self._member[self._first]
        misfit = misfit.copy()
        misfit[member] -= added[:, :, 0] * settle
        at.strain.per_unknown[member] += added[:, :, 1:-1]
        at.strain.per_factor[member] += added[:, :, -1]

        pulls = forces * (fibres.length * stressed.yielding.any(axis=1))[:, None]
        work = np.zeros((len(misfit), added.shape[2]))
        work[member] = np.add.reduceat(
            times(np.dstack([(inelastic - state.earlier) * settle, softened]).mT, pulls), self._first
        )
        at = dataclasses.replace(at, spreading=Linear(work[:, 0], work[:, 1:-1], work[:, -1]))

        def follow(moved: Hinged, raised: float) -> Spreading:
            change = np.column_stack([moved.unknowns - state.unknowns, np.full(len(state.unknowns), raised)])[
                self._member
            ]
            strains = sections + times(flexibility, times(per_change, change))
            return dataclasses.replace(
                state, **vars(moved), sections=strains, inelastic=inelastic + times(softened, change)
            )

        unbalanced = abs(forces - stressed.forces) / beams.unit[:2]
        return _following(super()._projected(at, diagrams, misfit, flowing, settle), follow, float(unbalanced.max()))


def _following(
    response: Response[Hinged], follow: Callable[[Hinged, float], Spreading], misfit: float
) -> Response[Hinged]:
    """The response, with the sections carried along in every state that it gives."""

    def revised(deformed: Array, raised: float) -> Response[Hinged] | None:
        other = response.revised(deformed, raised)
        return other and _following(other, follow, misfit)

    return dataclasses.replace(
        response,
        state=follow(response.state, 0.0),
        misfit=max(response.misfit, misfit),
        moved=lambda deformed, raised: follow(response.moved(deformed, raised), raised),
        revised=revised,
        choice=response.choice and _FollowingChoice(response.choice, follow, misfit),
    )


@dataclass(frozen=True)
class _FollowingChoice:
    """The choice among point hinges at a corner, with the sections carried along."""

    hinges: Choice[Hinged]
    follow: Callable[[Hinged, float], Spreading]
    misfit: float

    def flowing_only(self, parts: Collection[int]) -> Response[Hinged]:
        return _following(self.hinges.flowing_only(parts), self.follow, self.misfit)

    def room_rates(self, deformed: Array, raised: float) -> Array:
        return self.hinges.room_rates(deformed, raised)
