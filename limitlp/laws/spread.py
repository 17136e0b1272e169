"""Members that yield gradually, in a plane or in space: force-based, with fibres at a few points along them.

What the fibres add to the elastic strain at each point acts as a small hinge there, so bowing, geometry and loads
need nothing new. A law of point hinges carries those strains. Its own hinges remain, for connections, for sections
given as numbers, and for a section whose fibres have all yielded. A section that is far from yield costs nothing.
"""

from __future__ import annotations

import dataclasses
from collections.abc import Callable, Collection, Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple, Self

import numpy as np

from limitlp.elasticity.beams import Beams
from limitlp.laws.contract import Change, Choice, HingeCounter, MemberLaw, Passage, Response, YieldedZones
from limitlp.laws.events import FAR
from limitlp.laws.fibres import JUST, POINTS, Fibres
from limitlp.laws.gradual import Gradual, HingeLaw
from limitlp.mechanics.arrays import Array, summed, times
from limitlp.mechanics.components import AXIAL
from limitlp.mechanics.diagrams import Diagrams
from limitlp.mechanics.yielding import Yielding

# First yield is landed on to within this share of it.
ARRIVED = 1e-6
# Beside the work of first yield. A section that unloads may still yield a little, in its fibres of residual stress.
BACKWARDS = 1e-2
SQUASHED = 1 - 1e-4  # of the squash load: a path on curved surfaces is found no more closely


class FibreHistory(NamedTuple):
    """What earlier steps have left. Only the sections that have `yielded` keep a row of `plastic` strains."""

    inelastic: Array  # (sections, components)
    yielded: Array
    plastic: Array
    has_yielded: bool

    def plastic_at(self, sections: Array) -> Array:
        """For sections in order, among which are all that have yielded."""
        plastic = np.zeros((len(sections), self.plastic.shape[1]))
        plastic[sections.searchsorted(self.yielded)] = self.plastic
        return plastic


@dataclass(frozen=True)
class Spreading:
    """`inelastic` is the part of each section's strains that is not elastic."""

    law: SpreadingMembers
    hinged: Any
    factor: float
    inelastic: Array
    history: FibreHistory

    @property
    def unknowns(self) -> Array:
        return self.hinged.unknowns

    @cached_property
    def forces(self) -> Array:
        return self.law.fibres.forces(self.law.beams.diagrams(self.unknowns, self.factor))

    @cached_property
    def strains(self) -> Array:
        return self.inelastic + times(self.law.fibres.flexibility, self.forces)

    @cached_property
    def near_yield(self) -> Array:
        """The sections whose fibres must be looked at."""
        is_near = (self.law.fibres.most_stress(self.strains) > JUST) | self.inelastic.any(axis=1)
        is_near[self.history.yielded] = True
        return np.flatnonzero(is_near)

    @cached_property
    def stress_ratio(self) -> float:
        """The greatest of any fibre, until first yield."""
        fibres = self.law.fibres
        bound = fibres.most_stress(self.strains)
        likeliest = np.argmax(bound, keepdims=True)
        rivals = np.flatnonzero(bound >= JUST * abs(fibres.trial(likeliest, self.strains[likeliest])).max())
        return float(abs(fibres.trial(rivals, self.strains[rivals])).max())

    def committed(self) -> FibreHistory:
        near = self.near_yield
        plastic = self.law.fibres.stressed(near, self.strains[near], self.history.plastic_at(near)).plastic
        has_set = plastic.any(axis=1)
        return FibreHistory(self.inelastic, near[has_set], plastic[has_set], self.law.has_yielded_fibres(self))


class SpreadingMembers(MemberLaw[Spreading]):
    yields_gradually = True

    def __init__(self, hinges: HingeLaw[Any]) -> None:
        self.hinges, self.beams = hinges, hinges.beams
        self.level_within, self.lasting_misfit = hinges.level_within, hinges.lasting_misfit
        beams = self.beams
        self.fibres = fibres = Fibres(beams.drawn.structure, beams.drawn.pieces)
        self._member = beams.pieces.member[fibres.piece]
        self._units = np.append(1 / beams.reach, np.ones(beams.structure.planes))  # they make extensions rotations
        # (pieces, unknowns, points × components): the members' strains for unit strains at each piece's sections.
        each = beams.unit_strains(fibres.piece, fibres.s)[:, :, : fibres.components] * fibres.length[:, None, None]
        by_piece = each.reshape(-1, POINTS, *each.shape[1:]).transpose(0, 2, 1, 3)
        self._as_hinges = by_piece.reshape(len(by_piece), beams.size, -1)

    def under(self, beams: Beams) -> Self:
        other = super().under(beams)
        other.hinges = self.hinges.under(beams)
        return other

    def at_rest(self) -> Spreading:
        nothing = np.zeros((len(self.fibres.s), self.fibres.components))
        history = FibreHistory(nothing, np.zeros(0, int), np.zeros((0, self.fibres.share.shape[1])), False)
        return Spreading(self, self.hinges.at_rest(), 0.0, nothing, history)

    def begin(self, state: Spreading, factor: float, one_event: bool) -> Response[Spreading]:
        start = Spreading(self, state.hinged, factor, state.inelastic, state.committed())
        gradual, sections = self._linearised(start, settle=False)
        return sections.following(self.hinges.begin(state.hinged, factor, one_event, gradual))

    def respond(self, state: Spreading, deformations: Array, factor: float) -> Response[Spreading]:
        gradual, sections = self._linearised(dataclasses.replace(state, law=self, factor=factor), settle=True)
        return sections.following(self.hinges.respond(state.hinged, deformations, factor, gradual))

    def _corrected(self, state: Spreading, settle: bool) -> tuple[Array, Array, Array, float]:
        """One Newton step for each section, towards the forces that statics gives it.

        Returns every section's inelastic strains, their rates per force, whether it is yielding, and the worst misfit.
        """
        fibres, beams, near = self.fibres, self.beams, state.near_yield
        forces, earlier, elastic = state.forces[near], state.history.inelastic[near], fibres.flexibility[near]
        # A section that unloads along its soft tangent would overshoot its whole elastic range, so it starts afresh.
        work = (forces * (state.inelastic[near] - earlier)).sum(axis=1, keepdims=True)
        unloads = work < -BACKWARDS * beams.moment_unit * beams.turn_unit / beams.reach
        guess = np.where(unloads, earlier, state.inelastic[near])
        stressed = fibres.stressed(near, guess + times(elastic, forces), state.history.plastic_at(near))
        flexibility = np.linalg.inv(stressed.stiffness)
        unbalanced = forces - stressed.forces

        inelastic = np.zeros(state.inelastic.shape)
        softening = np.zeros(fibres.flexibility.shape)
        has_set = (stressed.plastic != 0).any(axis=1, keepdims=True)
        inelastic[near] = (guess + times(flexibility, unbalanced) * settle) * has_set
        softening[near] = (flexibility - elastic) * stressed.yielding[:, None, None]
        yielding = np.zeros(len(inelastic), bool)
        yielding[near] = stressed.yielding
        misfit = abs(unbalanced / self._units).max(initial=0) / beams.moment_unit
        return inelastic, softening, yielding, float(misfit)

    def _linearised(self, state: Spreading, settle: bool) -> tuple[Gradual | None, _Sections]:
        """What the fibres add to their members' equations, and how the sections follow a change."""
        fibres, beams = self.fibres, self.beams
        inelastic, softening, yielding, misfit = self._corrected(state, settle)
        pieces = np.flatnonzero((yielding | inelastic.any(axis=1)).reshape(-1, POINTS).any(axis=1))
        if not len(pieces):

            def unchanged(hinged: Any, raised: float) -> Spreading:
                return Spreading(self, hinged, state.factor + raised, inelastic, state.history)

            return None, _Sections(unchanged, misfit, self._count_squashed(state))
        own = (pieces[:, None] * POINTS + np.arange(POINTS)).ravel()
        soft = np.flatnonzero(yielding)
        rates = beams.section_rates(state.unknowns, state.factor, fibres.piece[soft], fibres.s[soft])
        softened = softening[soft] @ rates[:, : fibres.components]
        table = np.zeros((len(own), fibres.components, beams.size + 2))
        table[:, :, 0], table[own.searchsorted(soft), :, 1:] = inelastic[own] * settle, softened
        strain = self._as_hinges[pieces] @ table.reshape(len(pieces), -1, table.shape[2])

        member, first, which = np.unique(self._member[pieces * POINTS], return_index=True, return_inverse=True)
        pulls = state.forces[soft] * fibres.length[soft, None] / (beams.moment_unit * beams.turn_unit)
        flowed = (inelastic - state.history.inelastic)[soft] * settle
        work = np.column_stack([(flowed * pulls).sum(axis=1), times(softened.mT, pulls)])
        work = summed(which[pieces.searchsorted(soft // POINTS)], work, len(member))

        def follow(hinged: Any, raised: float) -> Spreading:
            change = (hinged.unknowns - state.unknowns)[self._member[soft]]
            moved = inelastic.copy()
            moved[soft] += times(softened[:, :, :-1], change) + softened[:, :, -1] * raised
            return Spreading(self, hinged, state.factor + raised, moved, state.history)

        gradual = Gradual(member, strain if len(member) == len(pieces) else np.add.reduceat(strain, first), work)
        return gradual, _Sections(follow, misfit, self._count_squashed(state))

    def _count_squashed(self, state: Spreading) -> int:
        """The pieces that have yielded right through in compression. Nothing holds them straight.

        The tangent may not show it: such a piece passes many buckling loads at once, or leaves its flow to a hinge.
        """
        is_squashed = -state.forces[:, AXIAL] > SQUASHED * self.fibres.squash_load
        return int(is_squashed.reshape(-1, POINTS).all(axis=1).sum()) if self.beams.bows else 0

    def has_yielded_fibres(self, state: Spreading) -> bool:
        return state.history.has_yielded or state.stress_ratio > 1 - ARRIVED

    def yielded_zones(self, state: Spreading) -> YieldedZones:
        history = state.committed()
        fibres = self.fibres
        share = np.zeros(len(fibres.s))
        areas = fibres.share[fibres.kind[history.yielded]]
        share[history.yielded] = (areas * (abs(history.plastic) > ARRIVED)).sum(axis=1)
        return YieldedZones(fibres.piece, fibres.s, share)

    def yielded(self, state: Spreading) -> Yielding:
        untwisted = np.pad(state.inelastic, ((0, 0), (0, self.beams.structure.components - self.fibres.components)))
        small = Yielding(self.fibres.piece, self.fibres.s, untwisted).scaled(self.fibres.length)
        return self.hinges.yielded(state.hinged) + small[self.yielded_zones(state).share > 0]

    def excess(self, state: Spreading, factor: float) -> Array:
        first_yield = FAR if state.history.has_yielded else state.stress_ratio - 1
        return np.append(self.hinges.excess(state.hinged, factor), first_yield)

    def distance(self, state: Spreading, other: Spreading) -> float:
        apart = abs(state.inelastic - other.inelastic) * self.fibres.length[:, None] * self._units
        in_members = summed(self._member, apart, len(state.unknowns))
        return max(self.hinges.distance(state.hinged, other.hinged), float(in_members.max()) / self.beams.turn_unit)

    def overshoot(self, state: Spreading, factor: float) -> float:
        return self.hinges.overshoot(state.hinged, factor)

    def has_slack(self, state: Spreading) -> bool:
        return self.hinges.has_slack(state.hinged)

    def largest_rotation(self, state: Spreading) -> float:
        return self.hinges.largest_rotation(state.hinged)

    def counter(self) -> HingeCounter[Spreading]:
        return _Counter(self.hinges.counter())


class _Counter(HingeCounter[Spreading]):
    """Counts the point hinges."""

    def __init__(self, hinges: HingeCounter[Any]) -> None:
        super().__init__()
        self._hinges = hinges

    def changes(self, law: MemberLaw[Spreading], step: Passage[Spreading]) -> Iterator[Change]:
        own = step._replace(start=step.start.hinged, predicted=step.predicted.hinged, end=step.end.hinged)
        yield from self._hinges.changes(step.end.law.hinges, own)
        self.turning, self.unloaded = self._hinges.turning, self._hinges.unloaded

    def hinges(
        self, law: MemberLaw[Spreading], state: Spreading, diagrams: Diagrams, numbers: Mapping[int, int]
    ) -> Yielding:
        return self._hinges.hinges(state.law.hinges, state.hinged, diagrams, numbers)

    def are_bars(self, numbers: Mapping[int, int]) -> Array:
        return self._hinges.are_bars(numbers)


@dataclass(frozen=True)
class _Sections:
    """`follow` leads from the hinges' state after a change, and the rise in the load factor, to the whole state."""

    follow: Callable[[Any, float], Spreading]
    misfit: float
    squashed: int  # pieces

    def following(self, response: Response[Any]) -> Response[Spreading]:
        """The hinges' response, with the sections carried along in every state that it gives."""

        def revised(deformed: Array, raised: float) -> Response[Spreading] | None:
            other = response.revised(deformed, raised)
            return other and self.following(other)

        return dataclasses.replace(
            response,
            state=self.follow(response.state, 0.0),
            misfit=max(response.misfit, self.misfit),
            moved=lambda deformed, raised: self.follow(response.moved(deformed, raised), raised),
            revised=revised,
            unstable_parts=lambda: max(response.unstable_parts(), self.squashed),
            choice=response.choice and _FollowingChoice(response.choice, self),
        )


@dataclass(frozen=True)
class _FollowingChoice:
    """The choice among point hinges at a corner, with the sections carried along."""

    hinges: Choice[Any]
    sections: _Sections

    def flowing_only(self, parts: Collection[int]) -> Response[Spreading]:
        return self.sections.following(self.hinges.flowing_only(parts))

    def room_rates(self, deformed: Array, raised: float) -> Array:
        return self.hinges.room_rates(deformed, raised)
