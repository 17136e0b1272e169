"""A frame's path under one combination: the constant loads first, and then the others."""

from __future__ import annotations

import dataclasses
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from limitlp.elasticity.beams import Beams
from limitlp.elasticity.imperfection import harmful_bows
from limitlp.elasticity.influence import Influence
from limitlp.errors import ConstantLoadError, NoAnswerError
from limitlp.laws.choosing import LawFor, never_yielding, point_hinges
from limitlp.laws.contract import HingeCounter, MemberLaw
from limitlp.mechanics.arrays import Array
from limitlp.mechanics.diagrams import Diagrams
from limitlp.mechanics.flexibility import end_rotations
from limitlp.mechanics.motion import unstable
from limitlp.mechanics.space_strength import strength_of
from limitlp.mechanics.watch import Deformed
from limitlp.mechanics.yielding import Yielding
from limitlp.stepping.balance import Iterate, Skeleton
from limitlp.stepping.follower import Follower, Step
from limitlp.stepping.stepper import Stop

# In a plane frame of up to so many members, or a space frame of half as many, each event is found exactly.
FEW_MEMBERS = 60
# Radians. Beyond this no geometry here describes a steel frame.
ROTATION_LIMIT = 0.5
# Radians. A member whose ends turn so far from its chord is shorter than the chord supposes by a sixth of a per cent.
STEEPEST_BOW, MOST_DIVISIONS = 0.1, 64
# The load factor's unit suits a frame that bends. One that carries its load axially yields at hundreds of those, which
# would make every step one of load alone. So the unit grows until first yield is no more than so many of it.
UNITS_TO_YIELD = 10
NEVER_YIELDS = 1e-5  # a usage, for one such unit, that is only the trace of bending in inextensible members
FORGIVEN = 1e-6  # a share of the loads is rounded down, but a peak found just short of 50% is not called 49.99%
FALLEN = 1e-6  # of the peak: a level path wavers by less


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
        own = forces[beams.drawn.pieces.first]
        own[:, 2::3] = forces[beams.drawn.pieces.last, 2::3]  # the moments at each member's end
        return own

    def unbalanced(self) -> Array:
        """On every freedom of the user's own frame: at a support, its reaction."""
        beams, structure = self.members.beams, self.members.beams.structure
        forces = beams.law(self.state.unknowns, self.factor)[1].value
        at_ends = np.einsum("mij,mi->mj", beams.chords(self.movement).rows, forces)
        carried = structure.on_nodes(at_ends)
        return (carried - beams.fixed.nodal - self.factor * beams.growing.nodal)[: beams.drawn.structure.supported.size]

    def divisions(self) -> Array:
        """Into how many parts each of the user's pieces must be cut, for none to curve too far from its chord."""
        beams = self.members.beams
        if not beams.large:
            return np.ones(len(beams.pieces), int)
        curvature = beams.flexibility.curvature(self.diagrams, beams.imposed(self.factor))
        slopes = abs(end_rotations(beams.pieces, curvature)).max(axis=(1, 2))
        return np.ceil(slopes / STEEPEST_BOW).clip(1, MOST_DIVISIONS).astype(int)

    def largest_turn(self) -> float:
        """Of any hinge or chord, or of the first two terms of a bow."""
        chord = self.members.beams.chord
        return max(
            self.members.largest_rotation(self.state), abs(self.state.unknowns[:, chord.start : chord.stop + 2]).max()
        )


class BowWay(NamedTuple):
    """About the weaker principal axis (0) or the stronger (1); as `harmful_bows` gives them, or all reversed."""

    axis: int
    sense: float
    size: float = 0.0  # over the length, in place of the model's own


AS_FOUND = BowWay(0, 1.0)


class LoadingPath:
    def __init__(
        self, beams: Beams, law: LawFor = point_hinges, one_by_one: bool | None = None, bow: BowWay = AS_FOUND
    ) -> None:
        """`bow` says how the members' initial bows lie. Only a geometry that bows can take them."""
        self.influence = Influence(beams.drawn, beams.drawn_factors)  # refuses a frame that is a mechanism already
        if (size := bow.size or beams.drawn.structure.frame.bow) and beams.bows:
            beams = beams.bowed(bow.sense * size * harmful_bows(beams, self.influence)[bow.axis])
        beams = beams.measured_by(max(beams.factor_unit, _first_yield(self.influence) / UNITS_TO_YIELD))
        self.beams, self.members = beams, law(beams)
        if one_by_one is None:
            one_by_one = (
                len(beams.drawn_EI) * beams.structure.planes <= FEW_MEMBERS and not self.members.yields_gradually
            )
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
        share = f"at {np.floor(1e4 * step.start.factor * (1 + FORGIVEN)) / 100:g}% of"
        if step.stop == "stalled":
            return NoAnswerError(f"the path could not be followed {share} the constant loads.")
        return ConstantLoadError(
            f"the frame {'buckles' if step.stop == 'buckling' else 'collapses'} {share} its constant loads, "
            f"in {self.beams.geometry} geometry. Strengthen or stiffen it, or lighten them."
        )

    def steps(
        self, stops: Mapping[str, Stop[Any]], plateau_to: str | None = None, carried: float = 0.0
    ) -> Iterator[Step[Any]]:
        follower = Follower(Skeleton(self.beams, self.members), stops, self._one_by_one)
        return follower.follow(self.start.state, self.start.movement, plateau_to, carried)

    def after_constant_loads(self) -> LoadingPath:
        for _ in self.constant_steps():
            pass
        return self

    def turning_too_far(self) -> Stop[Any]:
        return lambda *where: Snapshot(self.members, *where).largest_turn() / ROTATION_LIMIT - 1


def _first_yield(influence: Influence) -> float:
    """Roughly, the factor at which the growing loads alone would yield a member; 0 if they never would."""
    pieces, loads = influence.pieces, influence.beams.variable
    diagrams = pieces.diagrams(influence.parts(influence.to_loads(loads))[1], loads)
    piece = np.repeat(np.arange(len(pieces)), 3)
    s = np.tile([-1.0, 0.0, 1.0], len(pieces))
    usage = strength_of(influence.structure, pieces).facets_at(diagrams, piece, s)[1].max()
    return float(1 / usage) if usage * influence.beams.factor_unit > NEVER_YIELDS else 0.0


def bow_ways(beams: Beams, size: float = 0.0) -> list[BowWay]:
    """Each way is tried, since a restraint or a lopsided section can make any of them the worst."""
    if not ((size or beams.drawn.structure.frame.bow) and beams.bows):
        return [AS_FOUND]
    return [BowWay(axis, sense, size) for axis in range(beams.structure.planes) for sense in (1.0, -1.0)]


def reaching(target: float) -> Stop[Any]:
    return lambda state, movement, factor: factor / target - 1


def elastic_state(beams: Beams, factor: float) -> Snapshot:
    """The frame at this load factor, as if nothing yielded."""
    state = _elastic_state(beams, factor)
    parts = state.divisions()
    return _elastic_state(beams.divided(parts), factor) if parts.max() > 1 else state


def _elastic_state(beams: Beams, factor: float) -> Snapshot:
    path = LoadingPath(beams, never_yielding)
    if not beams.sways and not beams.structure.goes_slack.any():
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
