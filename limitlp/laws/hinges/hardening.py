"""Sawko and Wilde's (1969) hinge: M = βMp + EIθ/(kh), with h the distance to the point of contraflexure."""

from __future__ import annotations

import numpy as np

from limitlp.elasticity.beams import Beams
from limitlp.errors import InputError
from limitlp.laws.hinges.sites import Surfaces
from limitlp.mechanics.arrays import Array
from limitlp.mechanics.diagrams import Diagrams
from limitlp.mechanics.polynomials import slope, value
from limitlp.model.parts import Hardening, Section

BS968 = (30.345, 22.066, 1.0)  # k = 30.345 − 22.066·Mp/M, and β


class HardeningLaw:
    def __init__(self, beams: Beams, surfaces: Surfaces) -> None:
        structure, sites, member = beams.structure, surfaces.sites, surfaces.member
        laws = np.array([_law(section) for section in structure.frame.sections.values()])[structure.section]
        if np.isnan(laws[:, 0]).all():
            raise InputError(
                'no section has a hardening law. Add hardening = "BS968" or { k = 30 } to those that harden.',
                "sections",
            )
        self.hardens = (
            ~np.isnan(laws[member, 0]) & (sites.sense != 0) & (sites.strength > 0) & np.isfinite(beams.EI[member])
        )
        self._laws, self._sites = laws[member[self.hardens]].T, sites[self.hardens]
        self._EI, self._half = beams.EI[member[self.hardens]], beams.pieces.half[self._sites.piece]
        self._furthest = float(np.ptp(structure.xy, axis=0).sum())

    def gain(self, diagrams: Diagrams, s: Array, rotation: Array) -> tuple[Array, Array]:
        """What each site carries above Mp, and its rate per rotation."""
        h = self._to_contraflexure(diagrams.moment[self._sites.piece], s[self.hardens])
        (k, softening, beta), Mp = self._laws, self._sites.strength
        # (r − β)(k − softening/r) = EIθ/(h·Mp), for r = M/Mp.
        middle = k * beta + softening + self._EI * np.maximum(rotation[self.hardens] * self._sites.sense, 0) / (h * Mp)
        ratio = (middle + np.sqrt(middle**2 - 4 * k * beta * softening)) / (2 * k)
        gain, per_rotation = np.zeros((2, len(s)))
        gain[self.hardens] = Mp * (ratio - 1)
        per_rotation[self.hardens] = self._EI / (h * (k - beta * softening / ratio**2))
        return gain, per_rotation

    def _to_contraflexure(self, diagram: Array, s: Array) -> Array:
        """Each way along the member, to the nearest zero of the local parabola.

        The room to reach it closes smoothly as the hinge nears an end, past which the next piece has its own hinge.
        """
        moment, shear, bend = value(diagram, s), value(slope(diagram), s), value(slope(slope(diagram)), s)
        way, root = np.array([[-1.0], [1.0]]), np.sqrt(np.maximum(shear**2 - 2 * bend * moment, 0))
        to_zero = 2 * abs(moment) / np.maximum(root - way * np.sign(moment) * shear, 1e-200)
        room = np.minimum(2 * (1 - way * s) / np.maximum(1 + way * s, 1e-100), self._furthest / self._half)
        return np.maximum(np.minimum(to_zero, room).sum(axis=0), 1e-9) * self._half


def _law(section: Section) -> tuple[float, float, float]:
    if isinstance(section.hardening, Hardening):
        return section.hardening.k, 0.0, section.hardening.beta
    return BS968 if section.hardening else (np.nan, np.nan, np.nan)
