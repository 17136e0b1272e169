"""The path follower: set out from where the last step ended, take the step, and see if the path ends."""

from __future__ import annotations

import logging
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any, Generic, NamedTuple

import numpy as np

from limitlp.laws.contract import State
from limitlp.mechanics.arrays import Array
from limitlp.stepping.balance import Iterate, Skeleton
from limitlp.stepping.corners import way_on
from limitlp.stepping.stepper import LANDED, LEAST_FLOW, SHORT, Stepper, Stop, Trial, reading

log = logging.getLogger(__name__)

# Lengths are in units of about first yield, and most are shares of the length travelled so far.
CURVING, STRAIGHT = 0.2, 2.0  # the longest step where the last one bent, and where it did not
BENT = 0.02  # the share of a step by which it must miss its tangent to have bent
FIRST_SIZE = 0.5  # stands for the length travelled, until there is any
LEAPS = (SHORT, 10 * SHORT, 100 * SHORT)
SHORTEST = 1e-7  # a step that fails at this length fails for another reason
LEAST_SHARE = 0.02  # of its first length: a step that passes events is not shortened further, as the next way is surer
UNBOUNDED = 1e9  # a frame that has gone this far will never yield
IDLE = 2e-6  # a step that changes the load by less than this share has changed nothing
NEARER = 1e-4  # of the way to a stop: a mechanism that leaves it alone moves it less, by round-off
# The load is level if it changes by less than this share for each unit of length, as a trace of viscosity makes it.
DEAD_LEVEL = 2e-8
# Beside heavy constant loads the load is small, and that trace is not. So a slope below this is level in any case,
# as is one up to a hundred times steeper once the hinges have turned many times round.
FLATTEST, MANY_TURNS = 1e-7, 1e4
SPENT = 5e-3  # the slope of the load, where that of the elastic frame is about 1
NO_SIGN = 1e-6  # a part of a tangent of unit length that is too small to say which way is onwards
MOST_STEPS, MOST_REVISIONS = 3000, 4
MOST_IDLE = 30  # steps in a row that change no load, where round-off in the tangent hides that the path is level
CREEPING = 8  # such steps, which is more than closing in on a peak takes


@dataclass(frozen=True, kw_only=True)
class Step(Generic[State]):
    """From one state of equilibrium to the next. `predicted` is where the tangent led."""

    start: Iterate[State]
    predicted: State
    predicted_factor: float
    end: Iterate[State]
    rising: bool
    stop: str | None = None  # "mechanism" and "buckling" happen at the start; the others at the end
    level: bool = False  # the frame moved as a mechanism, so no force changed

    @classmethod
    def halted(cls, start: Iterate[State], stop: str) -> Step[State]:
        """The path ends where it stands."""
        return cls(start=start, predicted=start.state, predicted_factor=start.factor, end=start, rising=True, stop=stop)


@dataclass(frozen=True)
class _Place(Generic[State]):
    """Where the last step ended, which way it was going, and how long the next may be."""

    state: State
    position: Array
    factor: float
    heading: Array
    longest: float


class _Outset(NamedTuple):
    """One way to begin a step: its start, its tangent, the length to try, and the shortest that is worth trying."""

    start: Iterate[Any]
    tangent: Array
    length: float
    shortest: float


class Follower(Generic[State]):
    def __init__(self, frame: Skeleton[State], stops: Mapping[str, Stop[State]], one_by_one: bool) -> None:
        """With `one_by_one` each event is found exactly. Otherwise a step passes several."""
        self.frame, self.stops, self.one_by_one = frame, stops, one_by_one
        self._stepper = Stepper(frame, stops, one_by_one)
        self._rest = frame.members.at_rest()

    def follow(
        self, state: State, movement: Array, plateau_to: str | None = None, carried: float = 0.0
    ) -> Iterator[Step[State]]:
        """From load factor 0. A mechanism ends the path, unless it carries the frame towards the stop `plateau_to`.

        Below a load factor that is known to be `carried`, a level stretch is no mechanism, and is followed.
        """
        frame = self.frame
        position = np.append(frame.beams.structure.freedoms.values(movement), np.zeros(3)) / frame.unit
        here = _Place(state, position, 0.0, np.eye(1, len(position), frame.factor)[0], np.inf)
        idle = 0
        for _ in range(MOST_STEPS):
            size = max(frame.members.distance(here.state, self._rest), abs(here.position[frame.factor]), FIRST_SIZE)
            start, tangent, taken = self._attempts(here, size, creeping=idle == CREEPING)
            if isinstance(taken, str) or size > UNBOUNDED:
                yield Step.halted(start, taken if isinstance(taken, str) else "unbounded")
                return

            end = taken.end
            heading = self._stepper.heading(taken)
            predicted = taken.length * tangent
            if not end.is_sound:
                log.info("the state at load factor %.9g is not both safe and in equilibrium", end.factor)
                break
            is_short = end.factor < carried and size < MANY_TURNS
            level = self._is_level(start, taken, heading, size) and not is_short
            stop = next((name for name, own in self.stops.items() if reading(own, end) > -10 * LANDED), None)
            if level and not (plateau_to and _nears(self.stops[plateau_to], start, end)):
                stop = "mechanism"
            yield Step(
                start=start,
                predicted=start.state_after(predicted),
                predicted_factor=start.factor + start.raised_by(predicted),
                end=end,
                rising=heading[frame.factor] > 0 and not level,
                stop=stop,
                level=level,
            )
            if stop:
                return
            is_idle = abs(end.factor - start.factor) < IDLE * abs(start.factor) and not (level or is_short)
            idle = idle + 1 if is_idle else 0
            if idle > CREEPING and (taken.branches or self._is_spent(tangent)):
                yield Step.halted(end, "buckling" if taken.branches else "mechanism")
                return
            if idle > MOST_IDLE:
                break
            longest = self._longest_after(start, tangent, taken, size)
            here = _Place(end.state, end.position, end.factor, heading, longest)
            self._stepper.highest = max(self._stepper.highest, end.factor)
        yield Step.halted(start, "stalled")

    def _longest_after(self, start: Iterate[State], tangent: Array, taken: Trial[State], size: float) -> float:
        """How long the step after this one may be."""
        flow = self.frame.flow
        longest = max(2 * taken.length, CURVING * size / 8)
        if taken.end.position[flow] and not self.one_by_one:
            return longest
        change = (taken.end.position - start.position)[:flow]
        is_bent = abs(change - taken.length * tangent[:flow]).max() > BENT * abs(change).max()
        return min(2 * longest, CURVING * size) if is_bent else np.inf

    def _attempts(
        self, here: _Place[State], size: float, creeping: bool
    ) -> tuple[Iterate[State], Array, Trial[State] | str]:
        """The first way of setting out that leads anywhere. If the last steps only crept, a corner is looked for."""
        ways = [
            ("past several events", self._past_several_events),
            ("to the next event", self._to_next_event),
            ("by a leap", self._by_leaps),
            ("round a corner", self._round_corner),
        ]
        for name, way in [ways[-1], *ways[:-1]] if creeping else ways:
            for attempt, outset in enumerate(way(here, size), 1):
                start, tangent = outset.start, outset.tangent
                if (taken := self._stepper.step(*outset, size)) != "stalled":
                    log.debug("step %s, attempt %d, from load factor %.9g", name, attempt, start.factor)
                    return start, tangent, taken
        return start, tangent, "mechanism" if self._is_spent(tangent) else "stalled"

    def _is_spent(self, tangent: Array) -> bool:
        """For a path that cannot go on, whether its hinges have left the frame next to no stiffness.

        A member that is a mechanism by itself fixes the load, and leaves the joints nothing to step along.
        """
        frame = self.frame
        return bool(frame.beams.sways and abs(tangent[frame.factor]) < SPENT and tangent[frame.flow] > LEAST_FLOW)

    def _begun(self, here: _Place[State], one_event: bool) -> Iterate[State]:
        return Iterate(self.frame, here.position, self.frame.members.begin(here.state, here.factor, one_event))

    def _past_several_events(self, here: _Place[State], size: float) -> Iterator[_Outset]:
        """The usual step in a large frame, once something has yielded."""
        if not self.one_by_one and here.position[self.frame.flow] > 0:
            start, tangent = self._predictor(self._begun(here, one_event=False), here.heading)
            longest = size * (CURVING if self.frame.beams.sways else 1)
            length = self._stepper.first_length(start, tangent, min(here.longest, longest))
            yield _Outset(start, tangent, length, length * LEAST_SHARE)

    def _to_next_event(self, here: _Place[State], size: float) -> Iterator[_Outset]:
        start, tangent = self._predictor(self._begun(here, one_event=True), here.heading)
        length = self._stepper.first_length(start, tangent, min(here.longest, size * STRAIGHT))
        yield _Outset(start, tangent, length, SHORTEST * size)

    def _by_leaps(self, here: _Place[State], size: float) -> Iterator[_Outset]:
        """Over a corner that is too sharp to turn."""
        start, tangent = self._predictor(self._begun(here, one_event=False), here.heading)
        if tangent[self.frame.flow] < 0:  # the new hinge turns only if more than it unloads
            tangent = here.heading
        for leap in LEAPS:
            yield _Outset(start, tangent, leap * size, leap * size * LEAST_SHARE)

    def _round_corner(self, here: _Place[State], size: float) -> Iterator[_Outset]:
        """With the hinges that unload found one at a time."""
        if found := way_on(self._begun(here, one_event=False)):
            for leap in LEAPS:
                yield _Outset(*found, leap * size, leap * size * LEAST_SHARE)

    def _is_level(self, start: Iterate[State], taken: Trial[State], heading: Array, size: float) -> bool:
        before, after = start.position[self.frame.factor], taken.end.position[self.frame.factor]
        slope = max(abs(after - before) / taken.length, abs(heading[self.frame.factor]))
        least = abs(before) * max(self.frame.members.level_within / size, DEAD_LEVEL)
        if self.frame.beams.fixed.acts() or size > MANY_TURNS:
            least = max(least, FLATTEST * np.clip(size / MANY_TURNS, 1, 100))
        return bool(slope < least and taken.length > SHORT * size / 10)

    def _predictor(self, start: Iterate[State], heading: Array) -> tuple[Iterate[State], Array]:
        """The start and its tangent, once the parts that would flow backwards are taken to unload."""
        for _ in range(MOST_REVISIONS):
            tangent = self._tangent(start, heading)
            if (revised := start.revised(tangent)) is None:
                return start, tangent
            start = revised
        return start, self._tangent(start, heading)

    def _tangent(self, start: Iterate[State], heading: Array) -> Array:
        """Of unit length. What has just reached yield flows forwards; failing that, the path goes on as it was."""
        tangent, frame = start.directions[1], self.frame
        tangent = tangent / start.length_of(tangent / abs(tangent).max()) / abs(tangent).max()
        onwards = tangent[: frame.fresh_flow] @ heading[: frame.fresh_flow]
        if not frame.beams.sways:  # then the load never falls
            onwards = tangent[frame.factor] if abs(tangent[frame.factor]) > NO_SIGN else tangent[frame.flow]
        elif abs(tangent[frame.fresh_flow]) > NO_SIGN and start.factor:
            onwards = tangent[frame.fresh_flow]
        return tangent if onwards >= 0 else -tangent


def _nears(stop: Stop[State], start: Iterate[State], end: Iterate[State]) -> bool:
    """Whether a step moves towards a stop by more than round-off."""
    return abs(reading(stop, end) - reading(stop, start)) > NEARER * (1 + reading(stop, start))
