"""The forces along a member, and whether they are within yield at every point of it."""

from __future__ import annotations

import math
from collections.abc import Callable
from functools import cache
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from limitlp.model.description import Description, lengths, properties
from limitlp.model.members.profiles import breaks_of, is_plain_at, profiles_of
from limitlp.proof.bodies import Bar
from limitlp.proof.claim import ROUND_OFF
from limitlp.proof.surface import IsSafe, is_rigid_at, plain_section, safety_of, shaped_sections

# Along a taper the worst place is closed in on: so many samples, so many times.
SAMPLES, CLOSINGS = 33, 4
FINEST = 1e-12  # of a stretch: what cannot be shown safe in lengths this short is taken to be unsafe


class Stretch(NamedTuple):
    """Part of a member between loads, where N + iM = c0 + c1·t + c2·t² + c3·t³ at t from its start."""

    start: float
    end: float
    c0: complex
    c1: complex
    c2: complex
    c3: complex

    def between(self, start: float, end: float) -> Stretch:
        t = start - self.start
        return Stretch(start, end, self.forces(t), self.rate(t), self.c2 + 3 * t * self.c3, self.c3)

    def forces(self, t: Any) -> Any:
        return self.c0 + t * (self.c1 + t * (self.c2 + t * self.c3))

    def scaled(self, factor: float) -> Stretch:
        return Stretch(self.start, self.end, *(factor * term for term in self[2:]))

    def rate(self, t: float) -> complex:
        return self.c1 + t * (2 * self.c2 + 3 * t * self.c3)


class Yield:
    """A strength of zero is judged as the moment `nil`."""

    def __init__(self, frame: Description, nil: float) -> None:
        self._frame = frame
        self._uneven = breaks_of(frame).keys() | profiles_of(frame)[0].keys()
        nil_force = nil / max(lengths(frame).values())
        self._safety: Callable[[str, bool, bool], IsSafe] = cache(
            lambda section, *slack: safety_of(plain_section(properties(frame)[section], *slack), nil, nil_force)
        )

    def allows(self, bar: Bar, stretches: list[Stretch]) -> bool:
        is_safe = self._safety(bar.member.section, bar.member.tension_only, bar.member.compression_only)
        if bar.name not in self._uneven:
            return all(within_yield(stretch, is_safe) for stretch in stretches)
        for stretch in stretches:
            breaks = [at for at in breaks_of(self._frame).get(bar.name, ()) if stretch.start < at < stretch.end]
            for start, end in pairwise([stretch.start, *breaks, stretch.end]):
                if is_rigid_at(bar.member, bar.length, (start + end) / 2):
                    continue
                part = stretch.between(start, end)
                plain = is_plain_at(self._frame, bar.name, (start + end) / 2)
                if not (within_yield(part, is_safe) if plain else self._shaped_allows(bar, part)):
                    return False
        return True

    def _shaped_allows(self, bar: Bar, stretch: Stretch) -> bool:
        """The safe forces differ from place to place, so no hull will do. Each maximum is found and checked."""
        spans = [(0.0, stretch.end - stretch.start)]
        for _ in range(CLOSINGS):
            t = np.array([np.linspace(first, last, SAMPLES) for first, last in spans])
            forces = stretch.forces(t.ravel()) / (1 + ROUND_OFF)
            sections = shaped_sections(self._frame, bar.name, stretch.start + t.ravel())
            excess = sections.excess(forces.real, forces.imag).reshape(t.shape)
            if not excess.max() <= 0:
                return False
            beside = np.pad(excess, ((0, 0), (1, 1)), constant_values=-np.inf)
            # Between samples a smooth curve rises by far less than it changes from one to the next.
            reach = excess + abs(np.diff(excess)).max(axis=1, keepdims=True)
            tops = np.argwhere((excess > beside[:, :-2]) & (excess >= beside[:, 2:]) & (reach > 0))[:SAMPLES]
            spans = [(t[row, max(at - 1, 0)], t[row, min(at + 1, SAMPLES - 1)]) for row, at in tops]
            if not spans:
                break
        return True


def within_yield(stretch: Stretch, is_safe: IsSafe) -> bool:
    """Every point is checked, not a sample: a cubic lies within the hull of its four Bézier points."""
    extent = stretch.end - stretch.start
    if not stretch.c2 and not stretch.c3:
        return is_safe(stretch.c0) and is_safe(stretch.forces(extent))
    pending = list(pairwise([0, *sorted(t for t in zero_shears(stretch) if 0 < t < extent), extent]))
    while pending:
        t0, t1 = pending.pop()
        first = stretch.forces(t0)
        last = stretch.forces(t1)
        third = (t1 - t0) / 3
        if not (is_safe(first) and is_safe(last)):
            return False
        if not (is_safe(first + third * stretch.rate(t0)) and is_safe(last - third * stretch.rate(t1))):
            if third < FINEST * extent:
                return False
            pending += [(t0, (t0 + t1) / 2), ((t0 + t1) / 2, t1)]
    return True


def zero_shears(stretch: Stretch) -> list[float]:
    """Splitting here only makes the hulls tight sooner."""
    c = stretch.c1.imag
    b = 2 * stretch.c2.imag
    a = 3 * stretch.c3.imag
    q = -(b + math.copysign(math.sqrt(max(b * b - 4 * a * c, 0)), b)) / 2
    return [top / bottom for top, bottom in ((c, q), (q, a)) if bottom]
