"""A section as a stack of rectangular layers, from its right-hand face up. That is all that plane bending sees."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np

from limitlp.sections.forms import Form
from limitlp.sections.outline import Array, Edges

# A sloping side is cut into layers until they put the plastic moment out by less than this under any axial force.
FINE = 2e-6
SAME_LEVEL = 1e-11  # as a share of the section: a difference that is only round-off


@dataclass(frozen=True, eq=False)
class Stack:
    """Each row is one section. A layer may have no thickness, but never no width."""

    thickness: Array
    width: Array

    def __getitem__(self, rows: Array | slice) -> Stack:
        return Stack(self.thickness[rows], self.width[rows])

    @cached_property
    def area_below(self) -> Array:
        """At each boundary between layers, and at both faces."""
        return _running(self.thickness * self.width)

    @property
    def area(self) -> Array:
        return self.area_below[:, -1]

    @cached_property
    def levels(self) -> Array:
        """Each boundary's height above the centroid."""
        above_face = _running(self.thickness)
        centroid = (self.thickness * self.width * (above_face[:, 1:] - self.thickness / 2)).sum(axis=1) / self.area
        return above_face - centroid[:, None]

    @cached_property
    def moduli(self) -> Array:
        """The plastic modulus about the centroid, with the neutral axis at each boundary."""
        return _running(-self.width * np.diff(self.levels**2, axis=1))

    def modulus_at(self, level: Array) -> Array:
        """With the neutral axis at any level."""
        return -(self.width * np.diff(np.minimum(self.levels, level[:, None]) ** 2, axis=1)).sum(axis=1)

    @cached_property
    def modulus(self) -> Array:
        """With no axial force."""
        filled = np.clip((self.area[:, None] / 2 - self.area_below[:, :-1]) / self.width, 0, self.thickness)
        return self.modulus_at(self.levels[:, 0] + filled.sum(axis=1))

    @cached_property
    def inertia(self) -> Array:
        return (self.width * np.diff(self.levels**3, axis=1)).sum(axis=1) / 3

    @property
    def elastic_modulus(self) -> Array:
        return self.inertia / abs(self.levels).max(axis=1)

    def is_symmetric(self) -> bool:
        """Whether an axial force lowers the plastic moment by as much in tension as in compression."""
        levels = self.levels[0]
        upwards, downwards = (self[np.zeros(len(levels), int)].modulus_at(way * levels) for way in (1, -1))
        return bool(abs(upwards - downwards).max() < 100 * SAME_LEVEL * self.modulus[0])


def stack_of(outlines: Sequence[Edges]) -> Stack:
    """Outlines with as many edges each, in as many layers each."""
    start, end = (np.array([edges[side] for edges in outlines]) for side in (0, 1))
    levels = np.sort(start[:, :, 0], axis=1)
    real = (np.diff(levels, axis=1) > SAME_LEVEL * np.ptp(levels, axis=1, keepdims=True)).any(axis=0)
    bottom = levels[:, :-1][:, real]
    thickness = np.diff(levels, axis=1)[:, real]
    low, high = (_widths(start, end, bottom + share * thickness) for share in (1 / 4, 3 / 4))
    mean, widening = (low + high) / 2, 2 * (high - low)

    # A trapezoid becomes pairs of rectangles, each pair with its own part's area and first moment.
    scale = (mean * thickness).sum(axis=1, keepdims=True) * thickness.sum(axis=1, keepdims=True) / 4
    error = (abs(widening) * thickness**2 / (50 * scale)).max(axis=0)
    counts = np.where(error < SAME_LEVEL, 1, 2 * np.ceil(np.cbrt(error / FINE))).astype(int)
    layer = np.repeat(np.arange(len(counts)), counts)
    index = np.arange(len(layer)) - layer.searchsorted(layer)
    count = counts[layer]
    along = (index + np.where(index % 2, 2 / 3, 1 / 3)) / count - 1 / 2
    width = mean[:, layer] + widening[:, layer] * along * (count > 1)
    return Stack(thickness[:, layer] / count, np.maximum(width, SAME_LEVEL * width.max()))


@lru_cache(maxsize=1024)
def layers_of(form: Form) -> Stack:
    return stack_of([form.edges()])


def _widths(start: Array, end: Array, levels: Array) -> Array:
    first, last, level = start[:, None, :, 0], end[:, None, :, 0], levels[:, :, None]
    crossing = (last <= level) * 1.0 - (first <= level)
    along = (level - first) / np.where(crossing != 0, last - first, 1)
    return (crossing * (start[:, None, :, 1] + along * (end - start)[:, None, :, 1])).sum(axis=2)


def _running(gains: Array) -> Array:
    total = np.zeros((len(gains), gains.shape[1] + 1))
    np.cumsum(gains, axis=1, out=total[:, 1:])
    return total
