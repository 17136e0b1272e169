"""AISC 360-16, a function for each clause. Resistance factors are left to each section's `phi`."""

from __future__ import annotations

import math
from collections.abc import Iterator

import numpy as np

from limitlp.checks.cross_section import CrossSection, Part, Stresses
from limitlp.mechanics.arrays import Array
from limitlp.sections.forms import Box, Channel, OnItsSide, Plates, Tube, is_symmetric_about_its_web

CLAUSES = {
    "class": "AISC 360 Table B4.1b and Appendix 1.3.2b",
    "shear": "AISC 360 Chapter G",
    "shear-buckling": "AISC 360 G2.1, G4 and G5",
    "buckling": "AISC 360 E3",
    "hinge": "AISC 360 Appendix 1.3.2b and 1.3.2d",
    "sway": "AISC 360 Appendix 1.3.1",
    "bow": "AISC 360 C2.1",
    "grade": "AISC 360 Appendix 1.3.2a",
    "restraint": "AISC 360 Appendix 1.3.2c",
    "imperfection": "AISC 360 C2.2a",
}
STRONGEST = 450e6  # pascals: the strongest steel that may hinge
MOST_COMPRESSION_AT_A_HINGE = 0.75  # Appendix 1.3.2d, as a share of the squash load


def _root(section: CrossSection) -> float:
    return math.sqrt(section.steel.E / section.steel.fy)


def parts(section: CrossSection, stresses: Stresses) -> Iterator[Part]:
    """Tables B4.1a and B4.1b, and Appendix 1.3.2b. A part that is not compact is held to first yield at most."""
    form, root = section.form, _root(section)
    if isinstance(form, Tube):
        slenderness = form.d / form.t / root**2
        yield Part(slenderness <= 0.045, slenderness <= 0.07, stresses.greatest * max(slenderness / 0.31, 1))
    elif isinstance(form, Box):
        depth, width = (form.b, form.h) if section.weak else (form.h, form.b)
        flange = (width - 3 * form.t) / form.t / root
        yield Part(flange <= 0.94, flange <= 1.12, stresses.greatest * _beyond(flange, 1.40))
        yield _web((depth - 3 * form.t) / form.t / root, 2.42, 1.40, stresses)
    elif isinstance(form, Plates | Channel):
        outstands = 2 if isinstance(form, Plates) else 1
        flange = form.b / outstands / form.tf / root
        yield Part(flange <= 0.38, flange <= 0.38, stresses.greatest / flange_stress(section, flange))
        if not section.weak:
            yield _web((form.h - 2 * (form.tf + form.r)) / form.tw / root, 3.76, 1.49, stresses)


def flange_stress(section: CrossSection, slenderness: float) -> float:
    """F3.2 and F6.2: the stress over Fy at which a flange buckles. `slenderness` is b/t over √(E/Fy)."""
    if slenderness > 1:
        return 0.69 / slenderness**2
    lost = (section.shape_factor - 0.7) * (slenderness - 0.38) / (1 - 0.38)
    return min(section.shape_factor - lost, 1.0)


def _web(slenderness: float, compact: float, in_compression: float, stresses: Stresses) -> Part:
    share = np.maximum(stresses.axial, 0)
    hinging = np.where(share <= 0.125, 3.76 * (1 - 2.75 * share), np.maximum(1.12 * (2.33 - share), 1.49))
    elastic = np.maximum(stresses.greatest * _beyond(slenderness, 5.70), share * _beyond(slenderness, in_compression))
    return Part(slenderness <= hinging, slenderness <= compact, elastic)


def _beyond(slenderness: float, limit: float) -> float:
    """Fy over the stress at which a slender part would just meet its limit, as in E7.1."""
    return max(slenderness / limit, 1) ** 2


def shear_area(section: CrossSection) -> float:
    """G2.1 and G4 to G6."""
    form = section.form
    if isinstance(form, Tube):
        return section.area / 2
    if isinstance(form, Box):
        return 2 * ((form.b if section.weak else form.h) - 3 * form.t) * form.t
    if not isinstance(form, Plates | Channel):
        return section.area
    return 2 * form.b * form.tf if section.weak else form.h * form.tw


def shear_resistance(section: CrossSection) -> float:
    """Chapter G, where nothing buckles."""
    return 0.6 * section.steel.design_fy * shear_area(section)


def shear_buckling_resistance(section: CrossSection) -> float:
    """G2.1, G4 and G5, with no stiffeners. Infinite if the web is too stocky to buckle."""
    form, root, share = section.form, _root(section), 1.0
    if isinstance(form, Tube):
        share = 0.78 * root**2 / (form.d / form.t) ** 1.5 / 0.6
    elif isinstance(form, Box):
        slenderness = ((form.b if section.weak else form.h) - 3 * form.t) / form.t / (root * math.sqrt(5))
        share = 1.51 / slenderness**2 if slenderness > 1.37 else 1.10 / max(slenderness, 1.10)
    elif isinstance(form, Plates | Channel) and not section.weak:
        share = 1.10 * math.sqrt(5.34) * root / ((form.h - 2 * (form.tf + form.r)) / form.tw)
    return share * shear_resistance(section) if share < 1 else math.inf


def may_hinge(section: CrossSection) -> bool:
    """Appendix 1.3.2b: the section is doubly symmetric."""
    return is_symmetric_about_its_web(section.form) and is_symmetric_about_its_web(OnItsSide(section.form))


def buckling_reduction(section: CrossSection | None, slenderness: Array) -> Array:
    """E3: Fcr over Fy, for a slenderness √(Fy/Fe)."""
    return np.where(slenderness <= 1.5, 0.658 ** (slenderness**2), 0.877 / slenderness**2)


def stable_length(section: CrossSection, compression: float) -> float:
    """Appendix 1.3.2c: Lpd beside a hinge in an I, for a uniform moment, which is the worst."""
    return (0.12 - 0.076) * _root(section) ** 2 * section.weak_radius


def sway_imperfection(metres_high: float | None, columns_in_a_row: int) -> float:
    """C2.2a."""
    return 1 / 500
