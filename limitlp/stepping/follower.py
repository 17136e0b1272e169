"""The path follower: predict along the tangent, come back to the path, and shorten the step to any event or peak."""

from __future__ import annotations

import dataclasses
import logging
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from typing import Any, Generic, NamedTuple

import numpy as np

from limitlp.guards import TINY
from limitlp.laws.contract import State
from limitlp.mechanics.arrays import Array
from limitlp.stepping.balance import FLOOR, Iterate, Skeleton, balanced
from limitlp.stepping.corners import way_on

# A function of the members' state, the joints' movement and the load factor that passes upwards through zero.
Stop = Callable[[State, Array, float], float]
log = logging.getLogger(__name__)

# Lengths are in units of about first yield, and most are shares of the length travelled so far.
LANDED = 3e-9  # an event or a stop is found to this
CURVING, STRAIGHT = 0.2, 2.0  # the longest step where the last one bent, and where it did not
BENT = 0.02  # the share of a step by which it must miss its tangent to have bent
FIRST_SIZE = 0.5
SLACK = 0.4  # the share by which a step may miss the length that it set out with
RELAXING = 0.1  # a step may move this much further, to shed any excess that the last one left
LEAPS = (1e-3, 1e-2, 1e-1)
SNAPS = tuple(4.0**power for power in range(-5, 2))
OVERSHOOT = 1.02  # so that a step brackets the event that it aims at
SHORTEST = 1e-7
LEAST_SHARE = 0.02  # of its first length: a step that passes events is not shortened further, as the next way is surer
MOST_TURN = 0.03  # radians in a step, in second order
UNBOUNDED = 1e9
JOINTS_SHARE = 0.9  # of the plastic work: loads at the joints that do so much of it can control a step
LEAST_MOVEMENT = 1e-3  # for each unit of length: the joints may stand still while a span yields
LEAST_FLOW = 1e-6  # for each unit of length: less cannot control a step
IDLE = 2e-6  # a step that changes the load by less than this share has changed nothing
# The load is level if it changes by less than this share for each unit of length, as a trace of viscosity makes it.
DEAD_LEVEL = 2e-8
# Beside heavy constant loads the load is small, and that trace is not. So a slope below this is level in any case,
# as is one up to a hundred times steeper once the hinges have turned many times round.
FLATTEST, MANY_TURNS = 1e-7, 1e4
SPENT = 5e-3  # the slope of the load, where that of the elastic frame is about 1
ROUGH_PEAK = 2e-4  # the share of the load to which a peak is found, where a step passes several events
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
class _Trial(Generic[State]):
    end: Iterate[State]
    control: Array
    length: float
    branches: bool = False  # it leaves a path that would be unstable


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
        self._rest, self._highest = frame.members.at_rest(), 0.0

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

            end, heading, predicted = taken.end, self._heading(taken), taken.length * tangent
            if not end.is_sound:
                log.info("the state at load factor %.9g is not both safe and in equilibrium", end.factor)
                break
            is_short = end.factor < carried and size < MANY_TURNS
            level = self._is_level(start, taken, heading, size) and not is_short
            stop = next((name for name, own in self.stops.items() if _read(own, end) > -10 * LANDED), None)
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
            idle = (
                idle + 1 if not (level or is_short) and abs(end.factor - start.factor) < IDLE * abs(start.factor) else 0
            )
            if idle > CREEPING and (taken.branches or self._is_spent(tangent)):
                yield Step.halted(end, "buckling" if taken.branches else "mechanism")
                return
            if idle > MOST_IDLE:
                break
            change = (end.position - start.position)[: frame.flow]
            bent = abs(change - predicted[: frame.flow]).max() > BENT * abs(change).max()
            longest = max(2 * taken.length, CURVING * size / 8)
            if self.one_by_one or not end.position[frame.flow]:
                longest = min(2 * longest, CURVING * size) if bent else np.inf
            here = _Place(end.state, end.position, end.factor, heading, longest)
            self._highest = max(self._highest, end.factor)
        yield Step.halted(start, "stalled")

    def _attempts(
        self, here: _Place[State], size: float, creeping: bool
    ) -> tuple[Iterate[State], Array, _Trial[State] | str]:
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
                if (taken := self._step(*outset, size)) != "stalled":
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
            length = self._first_length(start, tangent, min(here.longest, longest))
            yield _Outset(start, tangent, length, length * LEAST_SHARE)

    def _to_next_event(self, here: _Place[State], size: float) -> Iterator[_Outset]:
        start, tangent = self._predictor(self._begun(here, one_event=True), here.heading)
        length = self._first_length(start, tangent, min(here.longest, size * STRAIGHT))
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

    def _is_level(self, start: Iterate[State], taken: _Trial[State], heading: Array, size: float) -> bool:
        before, after = start.position[self.frame.factor], taken.end.position[self.frame.factor]
        slope = max(abs(after - before) / taken.length, abs(heading[self.frame.factor]))
        least = abs(before) * max(self.frame.members.level_within / size, DEAD_LEVEL)
        if self.frame.beams.fixed.acts() or size > MANY_TURNS:
            least = max(least, FLATTEST * np.clip(size / MANY_TURNS, 1, 100))
        return bool(slope < least and taken.length > LEAPS[0] * size / 10)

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
            onwards = tangent[frame.factor] if abs(tangent[frame.factor]) > 1e-6 else tangent[frame.flow]
        elif abs(tangent[frame.fresh_flow]) > 1e-6 and start.factor:
            onwards = tangent[frame.fresh_flow]
        return tangent if onwards >= 0 else -tangent

    def _heading(self, trial: _Trial[State]) -> Array:
        """The tangent at the end of a step, of unit length."""
        tangent = trial.end.directions[1] / abs(trial.end.directions[1]).max()
        return tangent / trial.end.length_of(tangent) * (1 if trial.control @ tangent >= 0 else -1)

    def _stop_values(self, iterate: Iterate[State], change: Array | None = None) -> Array:
        state, movement, factor = iterate.state, iterate.movement, iterate.factor
        if change is not None:
            real, state = change * self.frame.unit, iterate.state_after(change)
            movement = movement + self.frame.beams.structure.freedoms.movement(real[: self.frame.free])
            factor += real[self.frame.factor]
        stops = [stop(state, movement, factor) for stop in self.stops.values()]
        return np.append(stops, self.frame.members.excess(state, factor))

    def _first_length(self, start: Iterate[State], tangent: Array, longest: float) -> float:
        """As far as is allowed, or just past the first event on the tangent."""
        if self.frame.beams.sways:
            longest = min(
                longest, MOST_TURN / max(abs(start.deformed_by(tangent)[:, self.frame.beams.chord]).max(), TINY)
            )
        share = _first_crossing(self._stop_values(start), self._stop_values(start, longest * tangent)) * OVERSHOOT
        while share < 1 and self._stop_values(start, share * longest * tangent).max() < 0:
            share *= 2
        return longest * min(share, 1.0)

    def _step(
        self, start: Iterate[State], tangent: Array, length: float, shortest: float, size: float
    ) -> _Trial[State] | str:
        """A step that passes no event, peak or buckling load; or the reason why there is none."""
        accuracy = (self.frame.members.peak_within if self.one_by_one else ROUGH_PEAK) * abs(
            start.position[self.frame.factor]
        )
        unstable = None
        for _ in range(60):
            trial = self._corrected(start, tangent, length, size)
            if trial:
                trial = self._landed(start, tangent, trial) or (
                    trial if self._may_overrun(start, trial, size) else None
                )
            if trial is None or not trial.end.is_sound:  # a long step may leave a hinge behind its peak
                length /= 4
                if length < shortest:
                    break
                continue
            if not self.frame.beams.sways:
                return trial
            gain, slope = (
                trial.end.position[self.frame.factor] - start.position[self.frame.factor],
                self._heading(trial)[self.frame.factor],
            )
            if start.factor < self._highest * (1 - 10 * ROUGH_PEAK) and trial.end.factor < self._highest:
                return trial  # below the highest load so far, neither peaks nor buckling matter
            if snapped := self._snapped(start, trial):
                return snapped
            if gain > 0 and slope > 0 and not self._is_stable(trial.end):
                unstable, length = trial, trial.length / 3
                if gain > accuracy:
                    continue
                break
            # The two ends' tangents meet above any peak between them.
            first, last = tangent[self.frame.factor] * trial.length, slope * trial.length
            if first > 0 and (last < 0 or gain < 0):
                share = np.clip((gain - min(last, gain)) / (first - min(last, gain)), 0, 1)
                if first * share - max(gain, 0) > accuracy:
                    length = trial.length * np.clip(share, 0.1, 0.9)
                    continue
            return trial
        if unstable is None or unstable.end.factor > start.factor * (1 + ROUGH_PEAK):
            return "stalled"
        return self._branched(start, unstable, size) or "buckling"

    def _may_overrun(self, start: Iterate[State], trial: _Trial[State], size: float) -> bool:
        """If a step cannot be cut back: whether it is short, or is past the peak and has passed only a stop."""
        if trial.length < 2 * LEAPS[0] * size:
            return True
        passes_event = self._stop_values(trial.end)[len(self.stops) :].max(initial=-1) > LANDED
        return start.factor < self._highest * (1 - 10 * ROUGH_PEAK) and not passes_event

    def _is_stable(self, end: Iterate[State]) -> bool:
        """On a curved surface a long step's own tangent is softer than the frame, so a fresh one has the last word."""
        return (
            end.is_stable()
            or Iterate(self.frame, end.position, self.frame.members.begin(end.state, end.factor, True)).is_stable()
        )

    def _controls(self, start: Iterate[State], tangent: Array, is_short: bool) -> Iterator[Array]:
        """What a step holds to its predicted value: the distance along the tangent, or else one of the flows."""
        frame = self.frame
        # With the loads' own displacement held, a step in first order is a convex problem. It need not have an answer
        # with the load held, which is nearly what the tangent does in a frame that carries it axially.
        by_loads = np.pad(frame.growing * frame.unit[: frame.free], (0, 3)) * frame.beams.factor_unit
        by_loads /= frame.beams.moment_unit * frame.beams.turn_unit
        if (
            not frame.beams.sways
            and start.position[frame.factor] * (by_loads @ tangent) > JOINTS_SHARE * tangent[frame.flow] > 0
        ):
            yield by_loads / (by_loads @ tangent)
        along = tangent * (np.arange(len(tangent)) != frame.fresh_flow)
        yield along / (along @ tangent)
        # In a large frame a long step that has failed is sooner shortened than tried again on the whole flow.
        for flow in (frame.flow, frame.fresh_flow) if self.one_by_one or is_short else (frame.fresh_flow,):
            if tangent[flow] > LEAST_FLOW:
                yield np.eye(1, len(tangent), flow)[0] / tangent[flow]

    def _corrected(self, start: Iterate[State], tangent: Array, length: float, size: float) -> _Trial[State] | None:
        guess = start.moved(length * tangent)
        for control in self._controls(start, tangent, length < 2 * LEAPS[0] * size):
            target = control @ start.position + length
            end = balanced(guess, control, target, 2 * length + RELAXING, SLACK * length, self._radius(tangent, length))
            if end is not None and self._is_onwards(start, end, length):
                return _Trial(end, control, control @ (end.position - start.position))
        return None

    def _radius(self, tangent: Array, length: float) -> float:
        """How far a correction may move the joints: as far as the step itself does."""
        return float(length * max(abs(tangent[: self.frame.free]).max(initial=0), LEAST_MOVEMENT))

    def _is_onwards(self, start: Iterate[State], end: Iterate[State], length: float) -> bool:
        """Unloading every hinge is in equilibrium too, as are far-off states, but neither is the path."""
        retreats = (
            end.factor < start.factor and not end.position[self.frame.flow] and start.directions[1][self.frame.flow]
        )
        return not retreats and self.frame.members.distance(start.state, end.state) < 10 * length + RELAXING

    def _landed(self, start: Iterate[State], tangent: Array, trial: _Trial[State]) -> _Trial[State] | None:
        """The step cut back to the first event or stop that it passes, by false position (Anderson and Björck 1973)."""
        high, beyond = trial.length, self._stop_values(trial.end)
        if beyond.max(initial=-1) <= LANDED:
            return trial
        low, before = 0.0, np.minimum(self._stop_values(start), -LANDED)
        for _ in range(40):
            length = low + (high - low) * _first_crossing(before, beyond)
            target = trial.control @ start.position + length
            guess = trial.end if length > trial.length / 2 else start.moved(length * tangent)
            end = balanced(
                guess,
                trial.control,
                target,
                2 * trial.length + RELAXING,
                SLACK * abs(trial.length - length) / 100 + FLOOR,
                self._radius(tangent, trial.length),
            )
            if end is None:
                return None
            length = trial.control @ (end.position - start.position)
            trial, values = _Trial(end, trial.control, length), self._stop_values(end)
            passed = values.max() > LANDED
            if not passed and (values[beyond > 0].max() > -LANDED or high - low < 1e-12 * high):
                return trial if self._is_onwards(start, end, length) else None
            # The end that stays put counts for less, the slower the other one closes in.
            nearest = np.where(beyond > 0, values, -np.inf).argmax()
            left = abs(values[nearest]) / (abs((beyond if passed else before)[nearest]) + TINY)
            weight = 1 - left if left < 1 else 0.5
            if passed:
                high, beyond, before = length, values, before * weight
            else:
                low, before, beyond = length, np.minimum(values, 0), beyond * weight
        return None

    def _snapped(self, start: Iterate[State], trial: _Trial[State]) -> _Trial[State] | None:
        """A frame whose braces are slack falls sideways until one takes hold, and stands there under the same load."""
        frame, end = self.frame, trial.end
        if not frame.members.has_slack(end.state) or end.is_stable() or not (mode := end.unstable_mode()).any():
            return None
        mode /= abs(mode).max() * (1 if frame.growing @ (mode * frame.unit)[: frame.free] >= 0 else -1)
        control = np.eye(1, len(mode), frame.factor)[0]
        target = max(control @ start.position, control @ end.position) + FLOOR
        for length in SNAPS:
            guess = end.moved(length * mode)
            if guess.is_stable():
                found = balanced(guess, control, target, length + RELAXING, FLOOR / 10)
                return _Trial(found, control, length) if found and self._has_fallen_to(start, found) else None
        return None

    def _has_fallen_to(self, start: Iterate[State], end: Iterate[State]) -> bool:
        """A fall does not end where it began, nor in a state that stands only because it has passed yield unseen."""
        moved = self.frame.members.distance(start.state, end.state) > SNAPS[0]
        return bool(moved and self._stop_values(end).max() < LANDED and end.is_stable())

    def _branched(self, start: Iterate[State], trial: _Trial[State], size: float) -> _Trial[State] | None:
        """A frame that would buckle with all its hinges turning may sway on as some of them unload (Shanley 1947)."""
        mode, flow = trial.end.unstable_mode(), self.frame.flow
        if not mode.any() or not trial.end.position[flow]:
            return None
        mode /= start.length_of(mode / abs(mode).max()) * abs(mode).max()
        length, branches = 1e-3 * size, []
        for way in (mode, -mode):
            control = way / (way @ way)
            end = balanced(
                start.moved(length * way), control, control @ start.position + length, 2 * length, SLACK * length
            )
            if end is not None and end.position[flow] > 0 and (end.factor < start.factor or end.is_stable()):
                branches.append(_Trial(end, control, length))
        weakest = min(branches, key=lambda branch: branch.end.factor, default=None)
        landed = weakest and self._landed(start, (weakest.end.position - start.position) / weakest.length, weakest)
        return landed and dataclasses.replace(landed, branches=True)


def _first_crossing(before: Array, after: Array) -> float:
    """The share of the way at which the first of some straight lines passes zero."""
    crosses = (after > 0) & (before < 0)
    return float((before[crosses] / (before - after)[crosses]).min(initial=1.0))


def _read(stop: Stop[State], iterate: Iterate[State]) -> float:
    return stop(iterate.state, iterate.movement, iterate.factor)


def _nears(stop: Stop[State], start: Iterate[State], end: Iterate[State]) -> bool:
    """Whether a step moves towards a stop by more than round-off."""
    return abs(_read(stop, end) - _read(stop, start)) > 1e-4 * (1 + _read(stop, start))
