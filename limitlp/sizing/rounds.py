"""Design in rounds, for loads that depend on the answer: a train's worst position, and the weight of haunches."""

from __future__ import annotations

import dataclasses
import time
from collections.abc import Iterator, Sequence

from limitlp.errors import ConvergenceError
from limitlp.limit.rolling import collapse_factor, worst_stands
from limitlp.model.frame import Frame
from limitlp.model.loads.acting import combination_names
from limitlp.model.loads.trains import Stand, acting_trains, as_combinations, track_of
from limitlp.sizing.problem import Problem
from limitlp.solvers.time_limit import TimeLimit

MOST_ROUNDS = 30
# Each round aims this much higher, so that a train's last small moves need no round of their own.
MARGIN = 2e-4
# With time for fewer rounds than this, the next aims so much higher that it is all but sure to be the last.
LAST_ROUNDS, HURRIED_MARGIN = 3, 0.02


class Rounds:
    """Gives problems until `judge` finds that the design of the last one carries the true loads."""

    def __init__(self, frame: Frame, factor: float, clock: TimeLimit) -> None:
        self._clock = clock
        self._frame, self._factor, self._done, self._bound = frame, factor, False, 0.0
        self._target = factor * (1 + MARGIN * bool(frame.trains))
        self._stands: list[tuple[str | None, Sequence[Stand]]] = []
        for name in combination_names(frame):
            self._stands.append((name, ()))
            for train in acting_trains(frame, name):
                track = track_of(frame, frame.trains[train])
                self._stands += [(name, [Stand(train, leg.start + leg.length / 2, False)]) for leg in track]

    def __iter__(self) -> Iterator[Problem]:
        for _ in range(MOST_ROUNDS):
            frame = self._frame
            yield Problem(as_combinations(frame, self._stands) if frame.trains else frame, self._target)
            if self._done:
                return
        raise ConvergenceError("the design did not settle as the loads followed it. Put the trains at one place.")

    def judge(self, designed: Frame, objective: float, gap: float) -> tuple[Frame, float]:
        """The user's own frame with the designed sections, and its gap."""
        frame, self._done = self._frame, True
        if not frame.trains and not (frame.self_weight and any(member.haunch for member in frame.members.values())):
            return designed, gap
        sized = dataclasses.replace(frame, sections=designed.sections)
        if self._target <= self._factor * (1 + MARGIN):
            self._bound = max(self._bound, objective * (1 - gap) * self._factor / self._target)
        for name in combination_names(sized):
            started = time.monotonic()
            stands = worst_stands(sized, name, self._clock.stop_if_overdue)
            hurried = self._clock.seconds_left() < LAST_ROUNDS * (time.monotonic() - started) * len(
                combination_names(sized)
            )
            reached = collapse_factor(sized, name, stands) / (1 + MARGIN / 2)
            if reached < self._factor:
                self._done = False
                is_new = bool(stands) and (name, stands) not in self._stands
                self._stands += [(name, stands)] * is_new
                if hurried or not is_new:
                    shortfall = self._factor / max(reached, self._factor / 2)
                    self._target *= shortfall * (1 + (HURRIED_MARGIN if hurried else MARGIN))
        return sized, max(1 - self._bound / objective, 0.0) if objective else 0.0
