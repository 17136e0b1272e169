"""Many polynomials at once: one in each row, lowest power first, on −1 ≤ s ≤ 1."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from limitlp.guards import SMALL, TINY
from limitlp.mechanics.arrays import Array

_SAMPLES = np.cos(np.linspace(np.pi, 0, 25))
_NODES = np.cos(np.linspace(np.pi, 0, 9))
_FROM_NODES = np.linalg.inv(np.vander(_NODES, increasing=True)).T
# The samples just inside the ends show a maximum that is nearer to an end than any other sample.
_SURVEY = np.array([-1, -1 + 1e-6, *np.linspace(-1, 1, 11)[1:-1], 1 - 1e-6, 1])
# In s. A smooth maximum that is placed so well is within 1e-11 of its true height.
SUMMIT = 3e-6
# In s. A peak splits in two where a small force changes sign beneath it. A narrower span is taken to hold just one.
TWINS = 0.02
LEVEL = 1e-13  # the share by which samples of a constant differ


def value(polynomials: Array, s: Array | float) -> Array:
    total = polynomials[..., -1]
    for power in range(polynomials.shape[-1] - 2, -1, -1):
        total = total * s + polynomials[..., power]
    return total


def slope(polynomials: Array) -> Array:
    return polynomials[..., 1:] * np.arange(1, polynomials.shape[-1])


def integral(polynomials: Array) -> Array:
    """The antiderivative that is zero at s = 0."""
    raised = polynomials / np.arange(1, polynomials.shape[-1] + 1)
    return np.concatenate([np.zeros((*polynomials.shape[:-1], 1)), raised], axis=-1)


def added(first: Array, second: Array) -> Array:
    short, long = (first, second) if first.shape[-1] <= second.shape[-1] else (second, first)
    total = long.copy()
    total[..., : short.shape[-1]] += short
    return total


def crest(polynomials: Array) -> Array:
    """Where each has a local maximum: NaN if it has none, and perhaps outside the interval."""
    if polynomials.shape[1] > 4:
        return _crest_by_search(polynomials)
    c, b, a = slope(polynomials).T
    with np.errstate(all="ignore"):
        root = np.sqrt(b * b - 4 * a * c)
        # Two forms of one root, each free of cancellation on its own side.
        s = np.where(b < 0, 2 * c / (root - b), -(b + root) / (2 * a))
    return np.where(np.isfinite(s), s, np.nan)


def _crest_by_search(polynomials: Array) -> Array:
    rate = slope(polynomials)
    powers = _SAMPLES ** np.arange(polynomials.shape[1])[:, None]
    rates, heights = rate @ powers[:-1], polynomials @ powers
    turns = (rates[:, :-1] > 0) & (rates[:, 1:] <= 0)
    best = np.where(turns, heights[:, 1:] + heights[:, :-1], -np.inf).argmax(axis=1)
    low = _SAMPLES[best]
    high = _SAMPLES[best + 1]
    bend = slope(rate)
    s = (low + high) / 2
    for _ in range(4):
        s = np.clip(s - value(rate, s) / np.minimum(value(bend, s), -SMALL), low, high)
    return np.where(turns.any(axis=1), s, np.nan)


def product(first: Array, second: Array) -> Array:
    total = np.zeros((len(first), first.shape[1] + second.shape[1] - 1))
    for power in range(second.shape[1]):
        total[:, power : power + first.shape[1]] += first * second[:, power, None]
    return total


def fitted(function: Callable[[Array, Array], Array], which: Array) -> Array:
    """Polynomials that follow a smooth function(which, s), one for each of `which`."""
    values = function(np.repeat(which, len(_NODES)), np.tile(_NODES, len(which)))
    return values.reshape(len(which), len(_NODES)) @ _FROM_NODES


def summits(height: Callable[[Array, Array], Array], which: Array, least: float = 0.0) -> tuple[Array, Array]:
    """Each place between the ends where height(which, s) has a maximum, by closing in on it from samples.

    With a `least` height, a lower maximum is left out, and the search ends sooner, on a parabola.
    """

    def heights(which: Array, s: Array) -> Array:
        return height(np.repeat(which, s.shape[1]), s.ravel()).reshape(s.shape)

    first = heights(which, np.tile(_SURVEY, (len(which), 1)))
    row, at = np.nonzero(_are_tops(first) & (first[:, 1:-1] >= least))
    which = which[row]
    low = _SURVEY[at]
    s = _SURVEY[at + 1]
    high = _SURVEY[at + 2]
    while (width := (high - low).max(initial=0)) > SUMMIT:
        trials = np.linspace(low, high, 17, axis=1)
        inner = heights(which, trials[:, 1:-1])
        tops = np.arange(inner.shape[1]) == inner.argmax(axis=1)[:, None]
        if width > TWINS:
            tops[:, 1:-1] |= _are_tops(inner)
        row, at = np.nonzero(tops)
        which = which[row]
        low = trials[row, at]
        s = trials[row, at + 1]
        high = trials[row, at + 2]
        if least and width < 3 * TWINS:
            around = np.clip(at, 1, inner.shape[1] - 2)
            before, here, after = (inner[row, around + way] for way in (-1, 0, 1))
            shift = (after - before) / np.maximum(2 * (2 * here - before - after), TINY)
            return which, np.clip(trials[row, around + 1] + shift.clip(-2, 2) * (high - low) / 2, low, high)
    return which, s


def _are_tops(heights: Array) -> Array:
    """For each sample but a row's first and last. A rise that is only round-off makes no top."""
    return (heights[:, 1:-1] > heights[:, :-2] * (1 + LEVEL)) & (heights[:, 1:-1] >= heights[:, 2:])
