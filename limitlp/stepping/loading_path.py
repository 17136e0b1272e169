"""A frame's path under one combination: the constant loads first, and then the others."""

from __future__ import annotations

import dataclasses
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from limitlp.elasticity.beams import Beams
from limitlp.elasticity.imperfection import harmful_bows
from limitlp.elasticity.influence import Influence
from limitlp.errors import ConstantLoadError, NoAnswerError
from limitlp.laws.choosing import LawFor, never_yielding, point_hinges
from limitlp.laws.contract import HingeCounter, MemberLaw
from limitlp.mechanics.arrays import Array
from limitlp.mechanics.diagrams import Diagrams
from limitlp.mechanics.motion import unstable
from limitlp.mechanics.watch import Deformed
from limitlp.mechanics.yielding import Yielding
from limitlp.stepping.balance import Iterate, Skeleton
from limitlp.stepping.follower import Follower, Step, Stop

# In a frame of up to so many members, each event is found exactly.
FEW_MEMBERS = 60
# Radians. Beyond this no geometry here describes a steel frame.
ROTATION_LIMIT = 0.5


@dataclass(frozen=True, eq=False)
class Snapshot:
    """The frame at one point of its path. `factor` multiplies whichever loads `members` has growing."""

    members: MemberLaw[Any]
    state: Any
    movement: Array
    factor: float

    @classmethod
    def of(cls, members: MemberLaw[Any], iterate: Iterate[Any]) -> Snapshot:
        return cls(members, iterate.state, iterate.movement, iterate.factor)

    @cached_property
    def diagrams(self) -> Diagrams:
        return self.members.beams.diagrams(self.state.unknowns, self.factor)

    def shape(self) -> Deformed:
        """Of the user's own frame."""
        return self.members.beams.shape(self.movement, self.members.yielded(self.state), self.diagrams, self.factor)

    def hinges(self, counter: HingeCounter[Any], numbers: Mapping[int, int]) -> Yielding:
        """The hinges that have these numbers, as they are here."""
        return counter.hinges(self.members, self.state, self.diagrams, numbers)

    def forces(self) -> Array:
        """The basic forces of the user's own members."""
        beams = self.members.beams
        forces = self.state.unknowns[:, beams.forces] * beams.structure.carries
        if not beams.bows:
            return forces
        first, last = forces[beams.drawn.pieces.first], forces[beams.drawn.pieces.last]
        return np.column_stack([first[:, :-1], last[:, -1]])

    def unbalanced(self) -> Array:
        """On every freedom of the user's own frame: at a support, its reaction."""
        beams, structure = self.members.beams, self.members.beams.structure
        forces = beams.law(self.state.unknowns, self.factor)[1].value
        at_ends = np.einsum("mij,mi->mj", beams.chords(self.movement).rows, forces)
        carried = structure.on_nodes(at_ends)
        return (carried - beams.fixed.nodal - self.factor * beams.growing.nodal)[: beams.drawn.structure.supported.size]

    def largest_turn(self) -> float:
        """Of any hinge or chord, or of the first two terms of a bow."""
        chord = self.members.beams.chord
        return max(
            self.members.largest_rotation(self.state), abs(self.state.unknowns[:, chord.start : chord.stop + 2]).max()
        )


class LoadingPath:
    def __init__(
        self, beams: Beams, law: LawFor = point_hinges, one_by_one: bool | None = None, bow: float = 1.0
    ) -> None:
        """`bow` multiplies the members' initial bows, which only a geometry that bows can take."""
        self.influence = Influence(beams.drawn, beams.drawn_factors)  # refuses a frame that is a mechanism already
        if beams.drawn.structure.frame.bow and beams.bows:
            beams = beams.bowed(bow * harmful_bows(beams, self.influence))
        self.beams, self.members = beams, law(beams)
        if one_by_one is None:
            one_by_one = len(beams.drawn_EI) <= FEW_MEMBERS and not self.members.yields_gradually
        self._one_by_one = one_by_one
        self.start = Snapshot(self.members, self.members.at_rest(), beams.structure.still(), 0.0)

    def constant_steps(self) -> Iterator[tuple[MemberLaw[Any], Step[Any]]]:
        """As the constant loads grow to their full value; the factor is their share of it. This moves `start` on."""
        beams = self.beams
        if not beams.constant.deforms():
            return
        members = self.members.under(beams.under(beams.constant.times(0), beams.constant))
        follower = Follower(Skeleton(members.beams, members), {"loaded": reaching(1.0)}, self._one_by_one)
        for step in follower.follow(self.start.state, self.start.movement):
            if step.stop != "loaded" and (step.stop or step.end.factor < step.start.factor):
                raise self._failure(step)
            yield members, step
        self.start = Snapshot(self.members, step.end.state, step.end.movement, 0.0)

    def _failure(self, step: Step[Any]) -> NoAnswerError:
        share = f"at {np.floor(1e4 * step.start.factor * (1 + 1e-6)) / 100:g}% of"
        if step.stop == "stalled":
            return NoAnswerError(f"the path could not be followed {share} the constant loads.")
        return ConstantLoadError(
            f"the frame {'buckles' if step.stop == 'buckling' else 'collapses'} {share} its constant loads, "
            f"in {self.beams.geometry} geometry. Strengthen or stiffen it, or lighten them."
        )

    def steps(self, stops: Mapping[str, Stop[Any]], plateau_to: str | None = None) -> Iterator[Step[Any]]:
        follower = Follower(Skeleton(self.beams, self.members), stops, self._one_by_one)
        return follower.follow(self.start.state, self.start.movement, plateau_to)

    def after_constant_loads(self) -> LoadingPath:
        for _ in self.constant_steps():
            pass
        return self

    def turning_too_far(self) -> Stop[Any]:
        return lambda *where: Snapshot(self.members, *where).largest_turn() / ROTATION_LIMIT - 1


def bow_ways(beams: Beams) -> tuple[float, ...]:
    """Bows are tried as they are and all reversed, since a restraint or a lopsided section can make that worse."""
    return (1.0, -1.0) if beams.drawn.structure.frame.bow and beams.bows else (1.0,)


def reaching(target: float) -> Stop[Any]:
    return lambda state, movement, factor: factor / target - 1


def elastic_state(beams: Beams, factor: float) -> Snapshot:
    """The frame at this load factor, as if nothing yielded."""
    path = LoadingPath(beams, never_yielding)
    if not beams.sways and not beams.structure.tension_only.any():
        movement, forces = path.influence.parts(path.influence.to_loads(beams.constant.plus(factor, beams.variable)))
        unknowns = np.column_stack([forces, beams.chords(movement).deformations[:, beams.chord]])
        return Snapshot(path.members, dataclasses.replace(path.start.state, unknowns=unknowns), movement, factor)
    path.after_constant_loads()
    if not factor or not beams.variable.deforms():
        return dataclasses.replace(path.start, factor=factor)
    for step in path.steps({"there": reaching(factor)}):
        if step.stop == "there":
            return Snapshot.of(path.members, step.end)
        if not step.rising:
            break
    if not beams.sways and step.stop != "stalled":
        raise unstable(beams.structure, step.end.movement - step.start.movement, "once its rods go slack")
    how = "cannot be followed beyond" if step.stop == "stalled" else "buckles elastically at"
    raise NoAnswerError(
        f"the frame {how} a load factor of {max(step.start.factor, step.end.factor):.5g}, so it has no stable state "
        f"at {factor:g}. Stiffen it, or lower the factor."
    )
