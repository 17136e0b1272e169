"""Sawko and Wilde's (1969) hinge: M = βMp + EIθ/(kh), with h the distance to the point of contraflexure."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from limitlp.errors import InputError
from limitlp.mechanics.arrays import Array
from limitlp.mechanics.polynomials import slope, value
from limitlp.mechanics.strength import Strength
from limitlp.model.parts import Hardening, Section
from limitlp.stepping.elements import Elements
from limitlp.stepping.forces import Forces

BS968 = (30.345, 22.066, 1.0)  # k = 30.345 − 22.066·Mp/M, and β


class Gain(NamedTuple):
    """What each hinge carries above Mp, and its rates: per rotation, and per moment at each contraflexure."""

    moment: Array
    per_rotation: Array
    zeros: Array
    per_zero: Array


class HardeningLaw:
    def __init__(self, elements: Elements, strength: Strength) -> None:
        structure = elements.structure
        laws = np.array([_law(section) for section in structure.frame.sections.values()])[structure.section]
        if np.isnan(laws[:, 0]).all():
            raise InputError(
                'no section has a hardening law. Add hardening = "BS968" or { k = 30 } to those that harden.',
                "sections",
            )
        self._laws, self._elements, self._strength = laws, elements, strength
        self.least_beta = min(float(np.nanmin(laws[:, 2])), 1.0)
        self._furthest = float(np.ptp(structure.xy, axis=0).sum())

    def gain(self, forces: Forces, piece: Array, s: Array, rotation: Array) -> Gain:
        member, half = self._elements.pieces.member[piece], self._elements.pieces.half[piece]
        diagram = forces.smooth.moment[piece]
        moment, shear, bend = value(diagram, s), value(slope(diagram), s), value(slope(slope(diagram)), s)
        sense = np.where(moment >= 0, 1.0, -1.0)
        # Each way along the member, the nearest zero of the local parabola. The room to reach it closes
        # smoothly as the hinge nears an end, past which the next piece has a hinge of its own.
        way = np.array([[-1.0], [1.0]])
        root = np.sqrt(np.maximum(shear**2 - 2 * bend * moment, 0))
        to_zero = 2 * abs(moment) / np.maximum(root - way * sense * shear, 1e-200)
        room = np.minimum(2 * (1 - way * s) / np.maximum(1 + way * s, 1e-100), self._furthest / half)
        found = (to_zero < room) & (root > 0)
        h = np.maximum(np.minimum(to_zero, room).sum(axis=0), 1e-9) * half

        Mp = np.where(moment >= 0, self._strength.sagging[member], self._strength.hogging[member])
        k, softening, beta = self._laws[member].T
        hardens = ~np.isnan(k) & np.isfinite(Mp * self._elements.EI[member]) & (Mp > 0)
        k, softening, beta, Mp, EI = (
            np.where(hardens, x, 1.0) for x in (k, softening, beta, Mp, self._elements.EI[member])
        )
        # (r − β)(k − softening/r) = EIθ/(h·Mp), for r = M/Mp.
        strain = EI * abs(rotation) / (h * Mp)
        middle = k * beta + softening + strain
        ratio = (middle + np.sqrt(middle**2 - 4 * k * beta * softening)) / (2 * k)
        per_strain = hardens * Mp / np.maximum(k - beta * softening / ratio**2, 1e-200)
        per_h = -per_strain * strain / h
        per_zero = np.where(found, per_h * half * sense / np.maximum(root, 1e-200), 0.0)
        return Gain(
            hardens * Mp * (ratio - 1),
            per_strain * EI / (h * Mp),
            s + way * np.where(found, to_zero, 0),
            per_zero,
        )


def _law(section: Section) -> tuple[float, float, float]:
    if isinstance(section.hardening, Hardening):
        return section.hardening.k, 0.0, section.hardening.beta
    return BS968 if section.hardening else (np.nan, np.nan, np.nan)
