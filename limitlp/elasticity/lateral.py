"""Elastic buckling of part of a run, sideways and by twisting.

The unknowns are the two flanges' sideways movements, as cubics. With v their mean, d their difference and φ = d/h:

    strain energy   ½∫(EIz·v''² + EIw·d''²/h² + GJ·φ'²)
    the loads' part  ∫(M·v''·φ + ½N(v'² + i₀²φ'²) − ½q·z·φ²)

A restraint is then a held unknown, and a taper needs no term of its own. The transverse load q is read from the
moment diagram, so a point load is a kink in that.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np
from numpy.polynomial import legendre
from scipy.linalg import lapack, solve_triangular

from limitlp.mechanics.arrays import Array, summed
from limitlp.mechanics.polynomials import slope, value
from limitlp.mechanics.run_mesh import PARABOLA, RunMesh

# With up to so many unknowns, all the states are solved together as full matrices. Otherwise each is bisected.
FEW_UNKNOWNS = 80
BISECTED = 1e-9  # as a share of the factor
NEVER = 1e9  # a greater factor is round-off: nothing buckles

_S, _WEIGHTS = legendre.leggauss(4)
# Hermite's cubics in s: for the value and the slope per s at the start, and then at the end.
_CUBICS = np.array([[2, -3, 0, 1], [1, -1, -1, 1], [2, 3, 0, -1], [-1, -1, 1, 1]]) / 4
_SHAPES = [value(each[:, None], _S).T for each in (_CUBICS, slope(_CUBICS), slope(slope(_CUBICS)))]
_FROM_POINTS = value(PARABOLA[:, None], _S)  # (points, Gauss points)
_END_SLOPES = value(slope(PARABOLA)[:, None], np.array([-1.0, 1.0]))  # (points, ends)
SHORT_OF_BUCKLING = 1e-6  # there the matrix can still be factored, and a solve brings out the mode at once


class Sideways(NamedTuple):
    """What resists sideways buckling, at each point of a mesh: arrays (elements, 3)."""

    EI: Array
    EIw: Array
    GJ: Array
    gap: Array  # between the flanges' centres
    polar: Array  # i₀²
    load_height: Array  # from the shear centre towards the left flange


class Strip:
    """The elements from `first` up to `stop`. Each node has the left flange's movement and slope, then the right's."""

    def __init__(self, mesh: RunMesh, sideways: Sideways, first: int, stop: int) -> None:
        self.elements = own = slice(first, stop)
        self._half = mesh.length[own, None] / 2
        self._load_height = sideways.load_height[own]
        self._section = Sideways(*(each[own] @ _FROM_POINTS for each in sideways))
        gap = sideways.gap[own, ::2]
        node_gap = np.maximum(np.append(gap[:, 0], 0), np.append(0, gap[:, 1]))
        self._read_shapes(gap, node_gap)

        held = np.vstack([mesh.held[own, 0], mesh.held[stop - 1, 1]])
        along = np.zeros(held.shape, bool)
        is_root = np.append(mesh.built_in[own, 0], mesh.built_in[stop - 1, 1])
        along[:-1] |= mesh.along[own]
        along[1:] |= mesh.along[own]
        self._free = ~np.stack([held, along | is_root[:, None]], axis=2).ravel()
        if not sideways.EIw[own].any():  # nothing warps, so a root cannot hold the rate of twist
            self._free_twist_at(is_root & ~along.any(axis=1))
        self.size = int(self._free.sum())
        numbers = np.where(self._free, np.cumsum(self._free) - 1, -1)
        self._numbers = np.lib.stride_tricks.sliding_window_view(numbers, 8)[::4]

        section, (_, _, bent), (_, twisted), warped = self._section, self._v, self._phi, self._warping
        self._stiffness = self._integral(section.EI, bent, bent) + self._integral(section.GJ, twisted, twisted)
        self._stiffness += self._integral(section.EIw / section.gap**2, warped, warped)

    def _read_shapes(self, gap: Array, node_gap: Array) -> None:
        """Each is (elements, Gauss points, 8). Where the depth steps, the twist goes on and d does not."""
        half, count = self._half[:, :, None], len(gap)
        scales = np.tile(np.column_stack([np.ones(count), self._half[:, 0]]), 2)[:, None]
        cubics = [shape * scales / half**order for order, shape in enumerate(_SHAPES)]
        columns = [0, 1, 0, 1, 2, 3, 2, 3]
        share = np.repeat(gap / np.column_stack([node_gap[:-1], node_gap[1:]]), 4, axis=1)[:, None]
        self._v = [each[:, :, columns] / 2 for each in cubics]
        d, d_slope, self._warping = (each[:, :, columns] * share * np.tile([1, 1, -1, -1], 2) for each in cubics)
        depth = self._section.gap[:, :, None]
        deepening = np.diff(gap)[:, :, None] / (2 * half)
        self._phi = [d / depth, d_slope / depth - d * deepening / depth**2]
        self._end_twists = (
            np.kron(np.eye(2), [1, 0, -1, 0]) / np.column_stack([node_gap[:-1], node_gap[1:]])[:, :, None]
        )

    def _free_twist_at(self, nodes: Array) -> None:
        """The left flange's slope stands for equal and opposite slopes of the two, which only twist the section."""
        self._free[4 * np.flatnonzero(nodes) + 1] = True
        for shape in self._v:
            shape[nodes[:-1], :, 1] = shape[nodes[1:], :, 5] = 0

    def _integral(self, weight: Array, first: Array, second: Array) -> Array:
        return (first * (weight * _WEIGHTS * self._half)[:, :, None]).mT @ second

    def _geometric(self, moment: Array, axial: Array) -> Array:
        """(states, elements, 8, 8), from forces (states, elements, 3)."""
        section, (_, sloped, bent), (twist, twisted) = self._section, self._v, self._phi
        destabilising = self._integral(section.load_height / self._half**2, twist, twist)
        kinks = np.einsum("eki,ekj,ek->ekij", self._end_twists, self._end_twists, self._load_height[:, ::2] * (1, -1))
        per_moment, per_axial = [], []
        for point, share in enumerate(_FROM_POINTS):
            coupling = self._integral(share, bent, twist)
            by_loads = 2 * PARABOLA[point, 2] * destabilising
            by_loads += np.einsum("k,ekij->eij", _END_SLOPES[point], kinks) / self._half[:, :, None]
            per_moment.append(coupling + coupling.mT + by_loads)
            per_axial.append(
                self._integral(share, sloped, sloped) + self._integral(share * section.polar, twisted, twisted)
            )
        per_force = np.stack(per_moment + per_axial, axis=1).reshape(len(twist), 6, 64)
        forces = np.concatenate([moment, axial], axis=2).transpose(1, 0, 2)
        return (forces @ per_force).transpose(1, 0, 2).reshape(len(moment), -1, 8, 8)

    def factors(self, moment: Array, axial: Array) -> Array:
        """The least factor on each state's forces at which it buckles. They are for this strip's elements."""
        if not self.size:
            return np.full(len(moment), np.inf)
        geometric = self._geometric(moment, axial)
        if self.size > FEW_UNKNOWNS:
            return np.array([self._bisected(self._banded(each)) for each in geometric])
        root, failed = lapack.dpotrf(self._full(self._stiffness[None])[0], lower=True)
        if failed:  # nothing holds it
            return np.zeros(len(moment))
        inverse = solve_triangular(root, np.eye(self.size), lower=True, check_finite=False)
        softest = -np.linalg.eigvalsh(inverse @ self._full(geometric) @ inverse.T)[:, 0]
        return np.divide(1, softest, out=np.full(len(moment), np.inf), where=softest * NEVER > 1)

    def _full(self, blocks: Array) -> Array:
        whole = np.zeros((len(blocks), len(self._free), len(self._free)))
        for element in range(blocks.shape[1]):
            own = slice(4 * element, 4 * element + 8)
            whole[:, own, own] += blocks[:, element]
        return whole[:, self._free][:, :, self._free]

    def _banded(self, blocks: Array) -> Array:
        """The lower half, as LAPACK takes it."""
        rows, columns = np.broadcast_arrays(self._numbers[:, :, None], self._numbers[:, None, :])
        kept = (columns >= 0) & (rows >= columns)
        return summed((8 * columns + rows - columns)[kept], blocks[kept], 8 * self.size).reshape(-1, 8).T

    def _bisected(self, geometric: Array) -> float:
        stiffness = self._banded(self._stiffness)
        low = 1 / NEVER
        high = NEVER

        def stands(factor: float) -> bool:
            return not lapack.dpbtrf(stiffness + factor * geometric, lower=True)[1]

        if stands(high) or not stands(low):
            return math.inf if stands(high) else 0.0
        while high > low * (1 + BISECTED):
            middle = math.sqrt(low * high)
            low, high = (middle, high) if stands(middle) else (low, middle)
        return low

    def mode(self, moment: Array, axial: Array, factor: float) -> Array:
        """Each node's two flanges' movements as one state buckles at this factor. The largest is 1."""
        nearly = self._stiffness + factor * (1 - SHORT_OF_BUCKLING) * self._geometric(moment[None], axial[None])[0]
        root = lapack.dpbtrf(self._banded(nearly), lower=True)[0]
        mode = np.zeros(len(self._free))
        free = np.random.default_rng(0).standard_normal(self.size)
        for _ in range(4):
            free = lapack.dpbtrs(root, free / abs(free).max(), lower=True)[0]
        mode[self._free] = free
        moved = mode.reshape(-1, 2, 2)[:, :, 0]
        return moved / moved.ravel()[abs(moved).argmax()]
