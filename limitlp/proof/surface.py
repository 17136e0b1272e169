"""What a section can carry, and the work it does in yielding. N is the real part of a pair, M the imaginary."""

from __future__ import annotations

import math
from bisect import bisect
from collections.abc import Callable
from functools import lru_cache

import numpy as np

from limitlp.model.interaction import Surface
from limitlp.model.properties import Properties

Usage = Callable[[complex], float]


def usage_of(section: Properties, nil_moment: float, nil_force: float) -> Usage:
    """The factor by which N + iM lies beyond the yield surface: a convex function, 1 on the surface."""
    sagging, hogging = (
        math.inf if math.isnan(Mp) else max(Mp, nil_moment) for Mp in (section.sagging, section.hogging)
    )
    Np, Nc = section.Np, max(section.Nc, nil_force)
    if section.rule == "none" or math.isnan(section.sagging):
        return lambda f: max(f.imag / sagging, -f.imag / hogging, f.real / Np, -f.real / Nc)
    bearings, a, b = _sides(section.surface())

    def usage(forces: complex) -> float:
        n, m = abs(forces.real) / Np, max(forces.imag / sagging, -forces.imag / hogging)
        side = bisect(bearings, n / (n + m)) if n else 0
        return max(a[side] * n + b[side] * m, -forces.real / Nc)

    return usage


@lru_cache(maxsize=256)
def _sides(surface: Surface) -> tuple[list[float], list[float], list[float]]:
    return surface.bearings.tolist(), surface.facets[0].tolist(), surface.facets[1].tolist()


def plastic_work(section: Properties, extension: float, rotation: float, joint: float = math.inf) -> float:
    """The most work that any forces within the true yield surface can do on this hinge."""
    Mp = math.inf if math.isnan(section.sagging) else section.sagging if rotation > 0 else section.hogging
    axial, moment = section.Np if extension > 0 else section.Nc, min(Mp, joint)
    if section.rule == "none" or not extension or not rotation or math.isinf(section.Np * Mp):
        return (axial * abs(extension) if extension else 0) + (moment * abs(rotation) if rotation else 0)
    surface = section.surface()
    N, M = surface.n * section.Np * (1 + surface.bulge), surface.m * Mp * (1 + surface.bulge)
    if axial < section.Np or moment < Mp:  # these limits cut the surface, and make corners where they cross it
        N, M = (
            np.append(N, [axial, np.interp(moment, M[::-1], N[::-1])]),
            np.append(M, [np.interp(axial, N, M), moment]),
        )
    return float((np.minimum(N, axial) * abs(extension) + np.minimum(M, moment) * abs(rotation)).max())
