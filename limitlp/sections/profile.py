"""Section properties of a doubly symmetric I with root fillets, in closed form."""

from __future__ import annotations

import math

import numpy as np
from numpy.typing import ArrayLike, NDArray

from limitlp.sections.forms import Plates


def core(plates: Plates, reach: ArrayLike) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
    """The area and plastic modulus of the steel within `reach` of the centroid."""
    h, b, tw, tf, r = plates.h, plates.b, plates.tw, plates.tf, plates.r
    y = np.asarray(reach, dtype=float)
    flange = h / 2 - tf
    in_web = np.minimum(y, flange)
    in_flange = np.maximum(y, flange)
    area = 2 * tw * in_web + 2 * b * (in_flange - flange)
    modulus = tw * in_web**2 + b * (in_flange**2 - flange**2)
    if r:
        # Each of four fillets is r − √(r² − s²) wide at a height s above its toe.
        toe = flange - r
        s = np.clip(y - toe, 0, r)
        chord = np.sqrt(np.maximum(r * r - s * s, 0))
        fillet = r * s - (s * chord + r * r * np.arcsin(s / r)) / 2
        area = area + 4 * fillet
        modulus = modulus + 4 * (toe * fillet + r * s * s / 2 + (chord**3 - r**3) / 3)
    return area, modulus


def area_and_modulus(plates: Plates) -> tuple[float, float]:
    area, modulus = core(plates, plates.h / 2)
    return float(area), float(modulus)


def second_moment(plates: Plates) -> float:
    h, b, tw, tf, r = plates.h, plates.b, plates.tw, plates.tf, plates.r
    toe = h / 2 - tf - r
    fillet = (1 - math.pi / 4) * r**2 * toe**2 + r**3 / 3 * toe + (1 / 3 - math.pi / 16) * r**4
    return (b * h**3 - (b - tw) * (h - 2 * tf) ** 3) / 12 + 4 * fillet
