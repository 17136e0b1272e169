"""Beam-column theory: what axial force adds to the moment as a member bows from its chord.

The slope of a member is its chord's rotation, plus the integrals of Legendre polynomials of curvature. The series
matches the stability functions to seven figures, needs no special case near N = 0 or in tension, and still holds
where N varies along the member. Every second-order term is an integral ∫ N · slope · slope ds, with N a quadratic.
"""

from __future__ import annotations

import copy

import numpy as np
from numpy.polynomial import legendre

from limitlp.mechanics.arrays import Array
from limitlp.mechanics.polynomials import integral, value

TERMS = 12

LEGENDRE = np.array([np.pad(legendre.leg2poly(row), (0, TERMS - j)) for j, row in enumerate(np.eye(TERMS))])
NORMS = 2 / (2 * np.arange(TERMS) + 1)
# The extension and end rotations that each curvature term makes.
END_ROTATIONS = np.zeros((3, TERMS))
END_ROTATIONS[1:, :2] = [[1, -1 / 3], [1, 1 / 3]]

# Row 0 is the chord; the others have zero mean, so they leave the ends on the chord.
_SLOPES = np.vstack([np.eye(1, TERMS + 1), integral(LEGENDRE[:, :-1])])
_SLOPES[1:, 0] -= (value(integral(_SLOPES[1:]), 1.0) - value(integral(_SLOPES[1:]), -1.0)) / 2
_S, _WEIGHTS = legendre.leggauss(TERMS + 3)
_AT_POINTS = value(_SLOPES[:, None], _S)

# For each power of s in N: ∫ sᵏ · slope · slope ds.
SLOPE_PRODUCTS = np.einsum("g,kg,ig,jg->kij", _WEIGHTS, _S ** np.arange(3)[:, None], _AT_POINTS, _AT_POINTS)
# For each power of s in N, and each slope: the moment that it adds over half the length, as a polynomial.
ADDED_MOMENTS = integral(np.array([np.pad(_SLOPES, ((0, 0), (k, 2 - k))) for k in range(3)]))
_LOW, _HIGH = value(ADDED_MOMENTS, -1.0), value(ADDED_MOMENTS, 1.0)
ADDED_MOMENTS[..., 0] -= (_HIGH + _LOW) / 2
ADDED_MOMENTS[..., 1] -= (_HIGH - _LOW) / 2


class Bow:
    """The amplitudes of each member's curvature, from its `curvature_loads`, for one plane after another.

    Those of a taper are coupled, as are the two planes of a section whose principal axes are inclined.
    """

    def __init__(self, flexibility: Array) -> None:
        """`flexibility` is (members, planes, planes, terms): half the length times the curvature per moment."""
        count, planes = flexibility.shape[:2]
        self._plain = (np.einsum("mpp->mp", flexibility[..., 0])[:, :, None] / NORMS).reshape(count, -1)
        is_skew = (flexibility[..., 0] * ~np.eye(planes, dtype=bool)).any(axis=(1, 2))
        self._uneven = np.flatnonzero(flexibility[..., 1:].any(axis=(1, 2, 3)) | is_skew)
        terms = value(LEGENDRE[:, None], _S) / NORMS[:, None]
        weighted = value(flexibility[self._uneven, :, :, None], _S) * _WEIGHTS
        coupled = np.einsum("mpqg,ig,jg->mpiqj", weighted, terms, terms)
        self._coupled = coupled.reshape(-1, planes * TERMS, planes * TERMS)

    def under(self, loads: Array) -> Array:
        """`loads` may have several columns for each member."""
        amplitudes = loads * (self._plain if loads.ndim == 2 else self._plain[:, :, None])
        if len(self._uneven):
            amplitudes[self._uneven] = np.einsum("mij,mj...->mi...", self._coupled, loads[self._uneven])
        return amplitudes

    def among(self, members: Array) -> Bow:
        """For some of the members, given in order."""
        other = copy.copy(self)
        is_kept = np.isin(self._uneven, members)
        other._plain, other._coupled = self._plain[members], self._coupled[is_kept]
        other._uneven = members.searchsorted(self._uneven[is_kept])
        return other

    def stiffness(self) -> Array:
        blocks = np.eye(self._plain.shape[1]) / self._plain[:, :, None]
        blocks[self._uneven] = np.linalg.inv(self._coupled)
        return blocks


def curvature_loads(moment: Array) -> Array:
    """∫ M · P ds for each Legendre polynomial P, from polynomials along the last axis."""
    return moment @ (_S ** np.arange(moment.shape[-1])[:, None] * _WEIGHTS @ value(LEGENDRE[:, None], _S).T)


def added_moment(axial: Array, slopes: Array) -> Array:
    """Polynomials (members, planes, terms), from `axial` (members, 3) and `slopes` (members, planes, 1 + TERMS)."""
    products = (axial[:, None, :, None] * slopes[:, :, None, :]).reshape(-1, 3 * (1 + TERMS))
    return (products @ ADDED_MOMENTS.reshape(products.shape[1], -1)).reshape(*slopes.shape[:2], -1)


def added_at(s: Array) -> Array:
    """ADDED_MOMENTS at each of these places."""
    powers = np.vander(s, ADDED_MOMENTS.shape[2], increasing=True)
    return (powers @ ADDED_MOMENTS.reshape(-1, powers.shape[1]).T).reshape(len(s), *ADDED_MOMENTS.shape[:2])


def kink_as_curvature(s: Array) -> Array:
    """The series for a unit kink: true at the ends, and rounded at the kink itself."""
    return np.vander(s, TERMS + 1, increasing=True) @ LEGENDRE.T / NORMS


def rounded_off(s: Array) -> Array:
    """The deflection at a unit kink, over half the length, that its series leaves out."""
    return (1 - s * s) / 2 + (added_at(s)[:, 0, 1:] * kink_as_curvature(s)).sum(axis=1)
