"""Many polynomials at once: one in each row, lowest power first, on −1 ≤ s ≤ 1."""

from __future__ import annotations

import numpy as np

from limitlp.mechanics.arrays import Array

_SAMPLES = np.cos(np.linspace(np.pi, 0, 25))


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
    low, high, bend = _SAMPLES[best], _SAMPLES[best + 1], slope(rate)
    s = (low + high) / 2
    for _ in range(4):
        s = np.clip(s - value(rate, s) / np.minimum(value(bend, s), -1e-200), low, high)
    return np.where(turns.any(axis=1), s, np.nan)
