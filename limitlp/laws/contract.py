"""What a member law must do. The follower, and whatever reports its path, use nothing else of one.

A law answers for all of a frame's members at once. It never changes a state, but makes a new one. Each state has
`unknowns`, an array (members, beams.size) that `elasticity/beams.py` describes, and whatever else the law needs.
"""

from __future__ import annotations

import copy
from collections.abc import Callable, Collection, Iterator, Mapping
from dataclasses import dataclass
from typing import Generic, NamedTuple, Protocol, Self, TypeVar

import numpy as np

from limitlp.elasticity.beams import Beams
from limitlp.mechanics.arrays import Array
from limitlp.mechanics.diagrams import Diagrams
from limitlp.mechanics.yielding import Yielding

State = TypeVar("State")


@dataclass(frozen=True, kw_only=True)
class Response(Generic[State]):
    """What the members do under some deformations and a load factor.

    Each table of rates has a column for each deformation, and a last one for the load factor. `flow` measures how
    far the members have yielded in this step, in two ways: all of them, and the parts that have only just begun.
    """

    state: State
    forces: Array  # (members, deformations)
    force_rates: Array  # (members, deformations, deformations + 1)
    flow: Array  # (2,), in units of the work of first yield
    flow_rates: Array  # (members, 2, deformations + 1)
    # The state after small changes in the deformations and the load factor.
    moved: Callable[[Array, float], State]
    # How far the members' own equations were from holding, in units of about first yield.
    misfit: float = 0.0
    # The response without the parts that such changes would make flow backwards; None if there are none.
    revised: Callable[[Array, float], Response[State] | None] = lambda deformed, raised: None
    # How many members would give way even with their ends held.
    unstable_parts: Callable[[], int] = lambda: 0
    choice: Choice[State] | None = None


class Choice(Protocol[State]):
    """At a step's start, which of the numbered parts at yield are to flow."""

    def flowing_only(self, parts: Collection[int]) -> Response[State]: ...

    def room_rates(self, deformed: Array, raised: float) -> Array:
        """For each part at yield, its flow if it flows, and else how far it draws back from yield. For the rest, 0."""


class Passage(NamedTuple, Generic[State]):
    """One step of a path. `predicted` is where its tangent led. If it is `level`, the frame moved as a mechanism."""

    start: State
    predicted: State
    predicted_factor: float
    end: State
    level: bool


class Change(NamedTuple):
    """A hinge "forms" or "unloads", or a member "buckles", this `share` of the way through a step."""

    kind: str
    hinge: int
    share: float


class YieldedZones(NamedTuple):
    """Sections at (piece, s), each with the share of its area that has ever yielded."""

    piece: Array
    s: Array
    share: Array


class HingeCounter(Generic[State]):
    """Numbers the hinges along one path, as an engineer counts them. This one suits a law that has none.

    `turning` and `unloaded` take a hinge's number to the law's own number for where it is.
    """

    def __init__(self) -> None:
        self.turning = dict[int, int]()
        self.unloaded = dict[int, int]()

    def changes(self, law: MemberLaw[State], step: Passage[State]) -> Iterator[Change]:
        """What happened in this step, in order. `turning` and `unloaded` are brought up to date."""
        return iter(())

    def hinges(self, law: MemberLaw[State], state: State, diagrams: Diagrams, numbers: Mapping[int, int]) -> Yielding:
        """These hinges, with all that each has turned and stretched."""
        return Yielding.none()

    def are_bars(self, numbers: Mapping[int, int]) -> Array:
        """For each of these hinges, whether it yields by axial force alone."""
        return np.zeros(len(numbers), bool)


class MemberLaw(Protocol[State]):
    """A law must have the first four methods. The rest, as they stand, are right for one with no plastic parts."""

    beams: Beams
    hardens: bool = False  # so a first-order path need not level off
    yields_gradually: bool = False  # so its events are not worth finding one by one
    # A path is level if its load would change by less than this share while its deformation doubled.
    level_within: float = 2e-6
    # Event by event, a peak or a buckling load is found to this share of the load.
    peak_within: float = 2e-7
    # A misfit that Newton's method no longer halves is accepted up to here.
    lasting_misfit: float = 0.0

    def at_rest(self) -> State:
        """The state with no load."""

    def begin(self, state: State, factor: float, one_event: bool) -> Response[State]:
        """Start a step from the last one's end, supposing that all that is at yield flows.

        With `one_event`, nothing else may start to flow within the step.
        """

    def respond(self, state: State, deformations: Array, factor: float) -> Response[State]:
        """The response at the step's end, of which `state` is a guess. It may be one Newton step nearer than that."""

    def distance(self, state: State, other: State) -> float:
        """How far apart two states are, in units of about first yield."""

    def under(self, beams: Beams) -> Self:
        """The same law, for the same members under other loads."""
        other = copy.copy(self)
        other.beams = beams
        return other

    def excess(self, state: State, factor: float) -> Array:
        """For each event that the step has not opened: below zero until it happens, and −1 or so when far off."""
        return np.zeros(0)

    def overshoot(self, state: State, factor: float) -> float:
        """The greatest share by which any section is beyond the strength that this law gives it."""
        return 0.0

    def has_slack(self, state: State) -> bool:
        """Whether some part is loose, and would take hold again if the frame moved."""
        return False

    def yielded(self, state: State) -> Yielding:
        """Every plastic deformation so far, from which the members' shapes are drawn."""
        return Yielding.none()

    def largest_rotation(self, state: State) -> float:
        """Of any hinge, in radians."""
        return 0.0

    def counter(self) -> HingeCounter[State]:
        """A new one, for one path."""
        return HingeCounter()

    def has_yielded_fibres(self, state: State) -> bool:
        return False

    def yielded_zones(self, state: State) -> YieldedZones:
        """At every section that has fibres."""
        return YieldedZones(np.zeros(0, int), np.zeros(0), np.zeros(0))
