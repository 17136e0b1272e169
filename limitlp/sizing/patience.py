"""A time limit that Ctrl-C brings forward to now."""

from __future__ import annotations

import signal
import threading
import time
from collections.abc import Callable
from typing import Any, Self


class Patience:
    def __init__(self, seconds: float, progress: Callable[[str], None] | None = None) -> None:
        self._deadline = time.monotonic() + seconds
        self._previous: Any = None
        self.report = progress or (lambda message: None)
        self.interrupted = False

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

    def has_run_out(self) -> bool:
        return self.interrupted or time.monotonic() > self._deadline
