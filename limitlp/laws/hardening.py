"""Sawko and Wilde's (1969) hinge: M = βMp + EIθ/(kh), with h the distance to the point of contraflexure."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from limitlp.errors import InputError
from limitlp.guards import SMALL
from limitlp.mechanics.arrays import Array
from limitlp.mechanics.polynomials import slope, value
from limitlp.mechanics.structure import Structure
from limitlp.model.parts import Hardening, Section

BS968 = (30.345, 22.066, 1.0)  # k = 30.345 − 22.066·Mp/M, and β
LEAST_SPREAD = 1e-9  # in s: keeps the stiffness finite at a hinge that has no moment


def hardening_laws(structure: Structure) -> Array:
    """For each member: k, its fall with Mp/M, and β. NaN if it does not harden."""
    laws = np.array([_law(section) for section in structure.frame.sections.values()])[structure.section]
    if np.isnan(laws[:, 0]).all():
        raise InputError(
            'no section has a hardening law. Add hardening = "BS968" or { k = 30 } to those that harden.', "sections"
        )
    return laws


class HardeningHinges(NamedTuple):
    """Some hinges, each about one axis, on pieces of length 2 × `half`. No h is longer than `furthest`."""

    laws: Array
    Mp: Array
    EI: Array
    half: Array
    furthest: float

    def gain(self, diagram: Array, s: Array, rotation: Array) -> tuple[Array, Array]:
        """What each carries above Mp once it has turned so far in the sense of its moment, and the rate of that."""
        h = self._to_contraflexure(diagram, s)
        k, softening, beta = self.laws.T
        # (r − β)(k − softening/r) = EIθ/(h·Mp), for r = M/Mp.
        middle = k * beta + softening + self.EI * np.maximum(rotation, 0) / (h * self.Mp)
        ratio = (middle + np.sqrt(middle**2 - 4 * k * beta * softening)) / (2 * k)
        return self.Mp * (ratio - 1), self.EI / (h * (k - beta * softening / ratio**2))

    def _to_contraflexure(self, diagram: Array, s: Array) -> Array:
        """Each way along the member, to the nearest zero of the local parabola.

        The room to reach it closes smoothly as the hinge nears an end, past which the next piece has its own hinge.
        """
        moment = value(diagram, s)
        shear = value(slope(diagram), s)
        bend = value(slope(slope(diagram)), s)
        way = np.array([[-1.0], [1.0]])
        root = np.sqrt(np.maximum(shear**2 - 2 * bend * moment, 0))
        to_zero = 2 * abs(moment) / np.maximum(root - way * np.sign(moment) * shear, SMALL)
        room = np.minimum(2 * (1 - way * s) / np.maximum(1 + way * s, SMALL), self.furthest / self.half)
        return np.maximum(np.minimum(to_zero, room).sum(axis=0), LEAST_SPREAD) * self.half


def _law(section: Section) -> tuple[float, float, float]:
    if isinstance(section.hardening, Hardening):
        return section.hardening.k, 0.0, section.hardening.beta
    return BS968 if section.hardening else (np.nan, np.nan, np.nan)
