"""Beam-column theory: what axial force adds to the moment as a member bows from its chord.

The slope of a member is its chord's rotation, plus the integrals of Legendre polynomials of curvature,
plus a step at each hinge. The series reaches the stability functions to round-off, needs no special case
near N = 0 or in tension, and still holds where N varies along the member. Every second-order term is
an integral ∫ N · slope · slope ds.
"""

from __future__ import annotations

import numpy as np
from numpy.polynomial import legendre

from limitlp.mechanics.arrays import Array
from limitlp.mechanics.polynomials import integral, value

TERMS = 14

_POWERS = np.arange(TERMS + 1)
LEGENDRE = np.array([np.pad(legendre.leg2poly(row), (0, TERMS - j)) for j, row in enumerate(np.eye(TERMS))])
# Row 0 is the chord; the others have zero mean, so they leave the ends on the chord.
SLOPES = np.vstack([np.eye(1, TERMS + 1), integral(LEGENDRE[:, :-1])])
SLOPES[1:, 0] -= (value(integral(SLOPES[1:]), 1.0) - value(integral(SLOPES[1:]), -1.0)) / 2
# The end rotations that each curvature term makes.
END_ROTATIONS = np.zeros((3, TERMS))
END_ROTATIONS[1:, :2] = [[1, -1 / 3], [1, 1 / 3]]
NORMS = 2 / (2 * np.arange(TERMS) + 1)

_S, _WEIGHTS = legendre.leggauss(TERMS + 3)
_AT_POINTS = SLOPES @ _S ** _POWERS[:, None]
_SMOOTH = np.einsum("g,kg,ig,jg->kij", _WEIGHTS, _S ** np.arange(3)[:, None], _AT_POINTS, _AT_POINTS)
# sᵏ · slope, integrated.
_PARTIAL = integral(np.array([np.pad(SLOPES, ((0, 0), (k, 2 - k))) for k in range(3)]))


def curvature_loads(moment: Array) -> Array:
    """∫ M · P ds for each Legendre polynomial P."""
    return (value(moment[:, None, :], _S) * _WEIGHTS) @ (LEGENDRE @ _S ** _POWERS[:, None]).T


def smooth_with_smooth(axial: Array) -> Array:
    return np.tensordot(axial, _SMOOTH, 1)


def smooth_with_kink(axial: Array, s: Array) -> Array:
    return -value(_from_chord(np.tensordot(axial, _PARTIAL, 1)), s[:, None])


def kink_with_kink(axial: Array, s: Array, other: Array) -> Array:
    total = integral(axial)

    def beyond(place: Array | float) -> Array:
        return value(total, 1.0) - value(total, place)

    rest, other_rest = (1 - s) / 2, (1 - other) / 2
    return (
        beyond(np.maximum(s, other)) - rest * beyond(other) - other_rest * beyond(s) + rest * other_rest * beyond(-1.0)
    )


def added_moment(axial: Array, amplitudes: Array) -> Array:
    """The moment that N adds, over half the member's length, as a polynomial."""
    products = (axial[:, :, None] * amplitudes[:, None, :]).reshape(len(axial), -1)
    return _from_chord(products @ _PARTIAL.reshape(products.shape[1], -1))


def kink_as_curvature(s: Array) -> Array:
    """The series for a unit kink: true at the ends, and rounded at the kink itself."""
    return legendre.legvander(s, TERMS - 1) / NORMS


def _from_chord(polynomials: Array) -> Array:
    """Less the straight line through their end values."""
    low, high, lowered = value(polynomials, -1.0), value(polynomials, 1.0), polynomials.copy()
    lowered[..., 0] -= (high + low) / 2
    lowered[..., 1] -= (high - low) / 2
    return lowered
