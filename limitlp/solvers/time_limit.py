"""A time limit that Ctrl-C brings forward to now."""

from __future__ import annotations

import signal
import threading
import time
from collections.abc import Callable
from typing import Any, Self

# Seconds past the limit for which the check of a design may run on, so that a short limit still gives an answer.
GRACE = 5.0


class OutOfTimeError(Exception):
    """The work must stop now, and give the best that it has."""


class TimeLimit:
    """The search ends `reserve` seconds before the limit, which leaves those for checking its answer."""

    def __init__(self, seconds: float, progress: Callable[[str], None] | None = None, reserve: float = 0.0) -> None:
        self._end = time.monotonic() + seconds
        self._deadline = self._end - reserve
        self._previous: Any = None
        self._progress, self.heading = progress, ""  # the heading stands before each message
        self.interrupted = False

    def report(self, message: str) -> None:
        if self._progress:
            self._progress(f"{self.heading}: {message}" if self.heading else message)

    def __enter__(self) -> Self:
        if threading.current_thread() is threading.main_thread():
            self._previous = signal.signal(signal.SIGINT, self._interrupt)
        return self

    def __exit__(self, *_: object) -> None:
        if self._previous is not None:
            signal.signal(signal.SIGINT, self._previous)

    def _interrupt(self, *_: object) -> None:
        if self.interrupted:  # a second Ctrl-C means it
            raise KeyboardInterrupt
        self.interrupted = True
        self._end = min(self._end, time.monotonic())

    def has_run_out(self) -> bool:
        return self.interrupted or time.monotonic() > self._deadline

    def stop_if_overdue(self, *_: object) -> None:
        """For the work that follows the search. It takes, and ignores, a message of progress."""
        if time.monotonic() > self._end + GRACE:
            raise OutOfTimeError

    def stop_if_over(self, *_: object) -> None:
        """The same with no grace, for work that the answer can do without."""
        if time.monotonic() > self._end:
            raise OutOfTimeError

    def seconds_left(self) -> float:
        return self._end - time.monotonic()
