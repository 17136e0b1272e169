"""Whether a space frame's forces are within yield at every point of every member."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Mapping
from itertools import pairwise

import numpy as np

from limitlp.model.description import Description, lengths
from limitlp.model.members.profiles import breaks_of
from limitlp.model.members.solids import Makeup, makeups_of
from limitlp.proof.claim import ROUND_OFF
from limitlp.proof.space.surface import are_safe, usage_of
from limitlp.proof.stretches import CLOSINGS, SAMPLES, Stretch
from limitlp.proof.surface import is_rigid_at
from limitlp.sections.outline import Array

# The strong and the weak bar's diagrams over each part of a member.
Diagrams = list[tuple[Stretch, Stretch]]

MOST_HALVINGS = 40
# A cubic's four Bézier points from its coefficients, and those of its two halves from them.
_BEZIER = np.array([[3, 0, 0, 0], [3, 1, 0, 0], [3, 2, 1, 0], [3, 3, 3, 3]]) / 3
_FIRST_HALF = np.array([[8, 0, 0, 0], [4, 4, 0, 0], [2, 4, 2, 0], [1, 3, 3, 1]]) / 8
_SECOND_HALF = _FIRST_HALF[::-1, ::-1]


def beyond_yield(frame: Description, diagrams: Mapping[str, Diagrams], nil_moment: float) -> list[str]:
    makeups, which = makeups_of(frame)
    makeup_of = dict(zip(frame.members, which.tolist()))
    parts = defaultdict(list)
    changes = breaks_of(frame)
    for name, stretches in diagrams.items():
        for strong, weak in stretches:
            if name not in changes and not frame.members[name].rigid_ends:
                parts[makeup_of[name]].append((name, strong.start, strong.end, strong[2:], weak[2:]))
                continue
            breaks = [at for at in changes.get(name, ()) if strong.start < at < strong.end]
            for start, end in pairwise([strong.start, *breaks, strong.end]):
                if not is_rigid_at(frame.members[name], lengths(frame)[name], (start + end) / 2):
                    parts[makeup_of[name]].append(
                        (name, start, end, strong.between(start, end)[2:], weak.between(start, end)[2:])
                    )

    nil = nil_moment / np.array([max(lengths(frame).values()), 1, 1, 1])
    unsafe = list[str]()
    for number, own in parts.items():
        names, starts, ends, first, second = map(np.array, zip(*own))
        powers = (ends - starts)[:, None, None] ** np.arange(4)[:, None]
        cubics = np.stack([first.real, first.imag, second.imag, second.real], axis=2) * powers
        if makeups[number].varies:
            unsafe += names[_sampled(makeups[number], starts, ends, cubics, nil)].tolist()
        else:
            unsafe += names[_by_hulls(makeups[number], cubics, nil)].tolist()
    return list(dict.fromkeys(unsafe))


def _by_hulls(makeup: Makeup, cubics: Array, nil: Array) -> Array:
    """The unsafe parts. A cubic lies within the hull of its Bézier points, and safe forces are a convex set."""
    points = _BEZIER @ cubics
    part = np.arange(len(cubics))
    unsafe = np.zeros(len(cubics), bool)
    for _ in range(MOST_HALVINGS):
        safe = are_safe(makeup, np.zeros(4 * len(part)), points.reshape(-1, 4), nil).reshape(-1, 4)
        unsafe[part[~(safe[:, 0] & safe[:, 3])]] = True
        doubtful = ~safe.all(axis=1) & ~unsafe[part]
        points, part = points[doubtful], np.tile(part[doubtful], 2)
        points = np.concatenate([_FIRST_HALF @ points, _SECOND_HALF @ points])
        if not 0 < len(part) < 1000 * len(cubics):
            break
    unsafe[part] = True
    return unsafe


def _sampled(makeup: Makeup, start: Array, end: Array, cubics: Array, nil: Array) -> Array:
    """Along a taper the safe forces differ from place to place, so no hull will do. Each maximum is closed in on."""
    part = np.arange(len(cubics))
    unsafe = np.zeros(len(cubics), bool)
    low, high = np.zeros(len(part)), np.ones(len(part))
    for _ in range(CLOSINGS):
        t = np.linspace(low, high, SAMPLES, axis=1)
        at = (start[part, None] + t * (end - start)[part, None]).ravel()
        forces = (t[:, :, None] ** np.arange(4) @ cubics[part]).reshape(-1, 4) / (1 + ROUND_OFF)
        strengths = makeup.strengths(at)[:, 0]
        usage = usage_of(makeup, at, forces / np.maximum(strengths, nil))
        usage = np.maximum(usage, -forces[:, 0] / max(makeup.compression_limit(), nil[0])).reshape(t.shape)
        unsafe[part[~(usage.max(axis=1) <= 1)]] = True
        beside = np.pad(usage, ((0, 0), (1, 1)), constant_values=-np.inf)
        reach = usage + abs(np.diff(usage)).max(axis=1, keepdims=True)
        row, top = np.nonzero((usage > beside[:, :-2]) & (usage >= beside[:, 2:]) & (reach > 1) & ~unsafe[part, None])
        part = part[row]
        low = t[row, np.maximum(top - 1, 0)]
        high = t[row, np.minimum(top + 1, SAMPLES - 1)]
        if not len(part):
            break
    return unsafe
