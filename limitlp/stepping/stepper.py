"""One step of a path: predict along the tangent, come back to the path, and shorten the step to any event or peak."""

from __future__ import annotations

import dataclasses
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from typing import Generic

import numpy as np

from limitlp.guards import SUM_NOISE, TINY
from limitlp.laws.contract import State
from limitlp.mechanics.arrays import Array
from limitlp.stepping.balance import FLOOR, Iterate, Skeleton, balanced

# A function of the members' state, the joints' movement and the load factor that passes upwards through zero.
Stop = Callable[[State, Array, float], float]

# Lengths are in units of about first yield. A path's `size` is the length that it has travelled so far.
LANDED = 3e-9  # an event or a stop is found to this
SHORT = 1e-3  # of the size: a step this short changes no result, wherever it ends
SLACK = 0.4  # the share by which a step may miss the length that it set out with
RELAXING = 0.1  # a step may move this much further, to shed any excess that the last one left
SNAPS = tuple(4.0**power for power in range(-5, 2))  # how far a frame with slack braces is let fall, in turn
OVERSHOOT = 1.02  # so that a step brackets the event that it aims at
MOST_TURN = 0.03  # radians in a step, in second order
JOINTS_SHARE = 0.9  # of the plastic work: loads at the joints that do so much of it can control a step
LEAST_MOVEMENT = 1e-3  # for each unit of length: the joints may stand still while a span yields
LEAST_FLOW = 1e-6  # for each unit of length: less cannot control a step
ROUGH_PEAK = 2e-4  # the share of the load to which a peak is found, where a step passes several events
MOST_TRIALS, MOST_LANDINGS = 60, 40


@dataclass(frozen=True)
class Trial(Generic[State]):
    end: Iterate[State]
    control: Array
    length: float
    branches: bool = False  # it leaves a path that would be unstable


class Stepper(Generic[State]):
    """Takes the steps of one path. `highest` is the greatest load factor that the path has reached."""

    def __init__(self, frame: Skeleton[State], stops: Mapping[str, Stop[State]], one_by_one: bool) -> None:
        self.frame, self.stops, self.one_by_one = frame, stops, one_by_one
        self.highest = 0.0

    def heading(self, trial: Trial[State]) -> Array:
        """The tangent at the end of a step, of unit length."""
        tangent = trial.end.directions[1] / abs(trial.end.directions[1]).max()
        return tangent / trial.end.length_of(tangent) * (1 if trial.control @ tangent >= 0 else -1)

    def _stop_values(self, iterate: Iterate[State], change: Array | None = None) -> Array:
        """Each stop's reading, and then each event's excess: here, or after a change along the tangent."""
        state, movement, factor = iterate.state, iterate.movement, iterate.factor
        if change is not None:
            real = change * self.frame.unit
            state = iterate.state_after(change)
            movement = movement + self.frame.beams.structure.freedoms.movement(real[: self.frame.free])
            factor += real[self.frame.factor]
        stops = [stop(state, movement, factor) for stop in self.stops.values()]
        return np.append(stops, self.frame.members.excess(state, factor))

    def first_length(self, start: Iterate[State], tangent: Array, longest: float) -> float:
        """As far as is allowed, or just past the first event on the tangent."""
        if self.frame.beams.sways:
            turning = abs(start.deformed_by(tangent)[:, self.frame.beams.chord]).max()
            longest = min(longest, MOST_TURN / max(turning, TINY))
        share = _first_crossing(self._stop_values(start), self._stop_values(start, longest * tangent)) * OVERSHOOT
        while share < 1 and self._stop_values(start, share * longest * tangent).max() < 0:
            share *= 2
        return longest * min(share, 1.0)

    def step(
        self, start: Iterate[State], tangent: Array, length: float, shortest: float, size: float
    ) -> Trial[State] | str:
        """A step that passes no event, peak or buckling load; or the reason why there is none."""
        load = self.frame.factor
        within = self.frame.members.peak_within if self.one_by_one else ROUGH_PEAK
        accuracy = within * abs(start.position[load])
        unstable = None
        for _ in range(MOST_TRIALS):
            trial = self._corrected(start, tangent, length, size)
            if trial and (landed := self._landed(start, tangent, trial)):
                trial = landed
            elif trial and not self._may_overrun(start, trial, size):
                trial = None
            if trial is None or not trial.end.is_sound:  # a long step may leave a hinge behind its peak
                length /= 4
                if length < shortest:
                    break
                continue
            if not self.frame.beams.sways:
                return trial
            gain = trial.end.position[load] - start.position[load]
            slope = self.heading(trial)[load]
            if self._is_past_the_peak(start) and trial.end.factor < self.highest:
                return trial  # below the highest load so far, neither peaks nor buckling matter
            if snapped := self._snapped(start, trial):
                return snapped
            if gain > 0 and slope > 0 and not self._is_stable(trial.end):
                unstable, length = trial, trial.length / 3
                if gain > accuracy:
                    continue
                break
            # The two ends' tangents meet above any peak between them.
            first = tangent[load] * trial.length
            last = slope * trial.length
            if first > 0 and (last < 0 or gain < 0):
                share = np.clip((gain - min(last, gain)) / (first - min(last, gain)), 0, 1)
                if first * share - max(gain, 0) > accuracy:
                    length = trial.length * np.clip(share, 0.1, 0.9)
                    continue
            return trial
        if unstable is None or unstable.end.factor > start.factor * (1 + ROUGH_PEAK):
            return "stalled"
        return self._branched(start, unstable, size) or "buckling"

    def _may_overrun(self, start: Iterate[State], trial: Trial[State], size: float) -> bool:
        """If a step cannot be cut back: whether it is short, or is past the peak and has passed only a stop."""
        if trial.length < 2 * SHORT * size:
            return True
        passes_event = self._stop_values(trial.end)[len(self.stops) :].max(initial=-1) > LANDED
        return self._is_past_the_peak(start) and not passes_event

    def _is_past_the_peak(self, start: Iterate[State]) -> bool:
        return start.factor < self.highest * (1 - 10 * ROUGH_PEAK)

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

    def _corrected(self, start: Iterate[State], tangent: Array, length: float, size: float) -> Trial[State] | None:
        guess = start.moved(length * tangent)
        for control in self._controls(start, tangent, length < 2 * SHORT * size):
            target = control @ start.position + length
            end = balanced(guess, control, target, 2 * length + RELAXING, SLACK * length, self._radius(tangent, length))
            if end is not None and self._is_onwards(start, end, length):
                return Trial(end, control, control @ (end.position - start.position))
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

    def _landed(self, start: Iterate[State], tangent: Array, trial: Trial[State]) -> Trial[State] | None:
        """The step cut back to the first event or stop that it passes, by false position (Anderson and Björck 1973)."""
        high, beyond = trial.length, self._stop_values(trial.end)
        if beyond.max(initial=-1) <= LANDED:
            return trial
        low = 0.0
        before = np.minimum(self._stop_values(start), -LANDED)
        for _ in range(MOST_LANDINGS):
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
            trial = Trial(end, trial.control, length)
            values = self._stop_values(end)
            passed = values.max() > LANDED
            if not passed and (values[beyond > 0].max() > -LANDED or high - low < SUM_NOISE * high):
                return trial if self._is_onwards(start, end, length) else None
            # The end that stays put counts for less, the slower the other one closes in.
            nearest = np.where(beyond > 0, values, -np.inf).argmax()
            left = abs(values[nearest]) / (abs((beyond if passed else before)[nearest]) + TINY)
            weight = 1 - left if left < 1 else 0.5
            if passed:
                high, beyond, before = length, values, before * weight
            else:
                low = length
                before = np.minimum(values, 0)
                beyond = beyond * weight
        return None

    def _snapped(self, start: Iterate[State], trial: Trial[State]) -> Trial[State] | None:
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
                return Trial(found, control, length) if found and self._has_fallen_to(start, found) else None
        return None

    def _has_fallen_to(self, start: Iterate[State], end: Iterate[State]) -> bool:
        """A fall does not end where it began, nor in a state that stands only because it has passed yield unseen."""
        moved = self.frame.members.distance(start.state, end.state) > SNAPS[0]
        return bool(moved and self._stop_values(end).max() < LANDED and end.is_stable())

    def _branched(self, start: Iterate[State], trial: Trial[State], size: float) -> Trial[State] | None:
        """A frame that would buckle with all its hinges turning may sway on as some of them unload (Shanley 1947)."""
        mode, flow = trial.end.unstable_mode(), self.frame.flow
        if not mode.any() or not trial.end.position[flow]:
            return None
        mode /= start.length_of(mode / abs(mode).max()) * abs(mode).max()
        length, branches = SHORT * size, []
        for way in (mode, -mode):
            control = way / (way @ way)
            end = balanced(
                start.moved(length * way), control, control @ start.position + length, 2 * length, SLACK * length
            )
            if end is not None and end.position[flow] > 0 and (end.factor < start.factor or end.is_stable()):
                branches.append(Trial(end, control, length))
        weakest = min(branches, key=lambda branch: branch.end.factor, default=None)
        landed = weakest and self._landed(start, (weakest.end.position - start.position) / weakest.length, weakest)
        return landed and dataclasses.replace(landed, branches=True)


def _first_crossing(before: Array, after: Array) -> float:
    """The share of the way at which the first of some straight lines passes zero."""
    crosses = (after > 0) & (before < 0)
    return float((before[crosses] / (before - after)[crosses]).min(initial=1.0))


def reading(stop: Stop[State], iterate: Iterate[State]) -> float:
    """Negative until the stop is reached."""
    return stop(iterate.state, iterate.movement, iterate.factor)
