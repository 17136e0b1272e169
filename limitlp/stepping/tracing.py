"""A whole pushover: its curve, its events and its peak."""

from __future__ import annotations

import itertools
import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any, NamedTuple

from limitlp.errors import NoCollapseError
from limitlp.guards import TINY
from limitlp.laws.contract import HingeCounter, MemberLaw, Passage
from limitlp.mechanics.watch import Watch
from limitlp.mechanics.yielding import Yielding
from limitlp.stepping.follower import Step
from limitlp.stepping.loading_path import LoadingPath, Snapshot
from limitlp.stepping.stepper import Stop

# A load must pass the highest so far by this share to be the new peak, so that a plateau's is at its start.
HIGHER = 1e-7


class PathPoint(NamedTuple):
    load_factor: float
    displacement: float


@dataclass(frozen=True)
class Moment:
    """A point of the path, the frame there, and the hinges that are turning, oldest first."""

    point: PathPoint
    frame: Snapshot
    counter: HingeCounter[Any]
    turning: dict[int, int]

    def hinges(self) -> Yielding:
        return self.frame.hinges(self.counter, self.turning)


@dataclass(frozen=True)
class Happening:
    kind: str
    number: int
    place: Yielding
    moment: Moment


class Between(NamedTuple):
    """Where a point of the curve lies: this share of the way through a step. `sites` places every hinge so far."""

    start: Snapshot
    end: Snapshot
    share: float
    sites: dict[int, int]


class Trace:
    """Under the constant loads the load factor is 0."""

    def __init__(self, path: LoadingPath, watch: Watch, progress: Callable[[str], None] | None = None) -> None:
        self.path, self.watch, self._progress = path, watch, progress
        self.counter = path.members.counter()
        self.peak = self.last = Moment(PathPoint(0.0, 0.0), path.start, self.counter, {})
        self.curve = [self.last.point]
        self.events = list[Happening]()
        self.between = [Between(path.start, path.start, 0.0, {})]  # for each point of the curve
        self.stopped, self.rising, self._rises = "", True, [self.peak]

    def run(
        self,
        until: float | None,
        drop: float,
        first_event_only: bool = False,
        enough: float = math.inf,
        carried: float = 0.0,
    ) -> Trace:
        """It also stops, as at `until`, after the step that passes the load factor `enough`.

        It does not stop for a level stretch below a load factor that is known to be `carried`.
        """
        path, stops = self.path, dict[str, Stop[Any]]()
        if until:
            stops["until"] = lambda *where: abs(self._read(Snapshot(path.members, *where))) / until - 1
        if path.beams.sways:
            stops["drop"] = lambda state, movement, factor: self._fallen(factor) - drop
        if path.beams.sways or (path.members.hardens and not until):
            stops["rotation"] = path.turning_too_far()

        def rising_steps() -> Iterator[tuple[MemberLaw[Any], Step[Any]]]:
            if not path.beams.variable.deforms():
                raise NoCollapseError("no load grows with the load factor. Add a load that is not constant.")
            yield from ((path.members, step) for step in path.steps(stops, "until" if until else None, carried))

        for members, step in itertools.chain(path.constant_steps(), rising_steps()):
            self._record(members, step)
            if first_event_only and (self.events or not step.rising):
                break
            if self.peak.point.load_factor > enough and not self.stopped:
                self.stopped = "until"
                break
        return self

    def first_yield(self) -> float | None:
        """The load factor at which a fibre first yields, if the members have any."""
        frames = [self.path.start, *(moment.frame for moment in self._rises[1:])]
        return next((at.factor for at in frames if at.members.has_yielded_fibres(at.state)), None)

    def nearest_on_the_way_up(self, load_factor: float) -> Moment:
        return min(self._rises, key=lambda moment: abs(moment.point.load_factor - load_factor))

    def _fallen(self, factor: float) -> float:
        peak = self.peak.point.load_factor
        return 1 - factor / peak if peak else -1.0

    def _read(self, frame: Snapshot) -> float:
        if self.watch.node >= 0:
            beams = frame.members.beams
            moved = beams.settled(frame.movement, frame.factor)
            return float(moved[self.watch.node, self.watch.direction])
        return self.watch.read(frame.shape())

    def _add(self, point: PathPoint, where: Between) -> None:
        if point != self.curve[-1]:
            self.curve.append(point)
            self.between.append(where)

    def _record(self, members: MemberLaw[Any], step: Step[Any]) -> None:
        self.stopped, self.rising = step.stop or "", step.rising
        if step.end is step.start:
            return
        start, end = Snapshot.of(members, step.start), Snapshot.of(members, step.end)
        first = self.last.point
        last = PathPoint(end.factor if members is self.path.members else 0.0, self._read(end))
        turning = dict(self.counter.turning)
        passage = Passage(start.state, step.predicted, step.predicted_factor, end.state, step.level)
        changes = list(self.counter.changes(members, passage))
        sites = self.counter.unloaded | self.counter.turning
        every = self.between[-1].sites | sites
        changed = {change.hinge: sites[change.hinge] for change in changes}
        places = {
            at_start: (start if at_start else end).hinges(self.counter, changed)
            for at_start in {change.share == 0 for change in changes}
        }
        for index, change in sorted(enumerate(changes), key=lambda pair: pair[1].share):
            if change.kind == "unloads":
                del turning[change.hinge]
            else:
                turning[change.hinge] = sites[change.hinge]
            point = PathPoint(*(a + change.share * (b - a) for a, b in zip(first, last)))
            moment = Moment(point, end if change.share else start, self.counter, dict(turning))
            self.events.append(
                Happening(change.kind, change.hinge, places[change.share == 0][index : index + 1], moment)
            )
            self._add(point, Between(start, end, change.share, every))
            if self.peak.point == point:
                self.peak = moment

        if step.stop == "mechanism":  # the step only showed that the frame was one already
            self.last = Moment(first, start, self.counter, turning)
            while self.curve[-1] != first:
                del self.curve[-1], self.between[-1]
            return
        self.last = Moment(last, end, self.counter, turning)
        self._add(last, Between(start, end, 1.0, every))
        # In first order the load never falls, unless a long step has overshot by a hair.
        if abs(gain := last.load_factor / (self.peak.point.load_factor or TINY) - 1) > HIGHER and (
            gain > 0 or not members.beams.sways
        ):
            self.peak = self.last
            self._rises.append(self.last)
        if self._progress:
            where = f"{self.watch.name} = {last.displacement:.4g}"
            self._progress(f"load factor {last.load_factor:.5g}, {len(turning)} hinges, {where}")
