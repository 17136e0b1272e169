"""AISC 360-16 Chapters G and H: the resistance of cross-sections."""

from __future__ import annotations

import math

import numpy as np

from limitlp.checks.aisc360.classes import root, web_slenderness
from limitlp.checks.cross_section import CrossSection
from limitlp.checks.demands import Check, Resisting, torque_ratio, where_it_acts
from limitlp.guards import SOLVE_NOISE
from limitlp.mechanics.arrays import Array
from limitlp.mechanics.run_mesh import Forces
from limitlp.sections.forms import Box, Channel, Plates, Tube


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
    form, scale, share = section.form, root(section), 1.0
    if isinstance(form, Tube):
        share = 0.78 * scale**2 / (form.d / form.t) ** 1.5 / 0.6
    elif isinstance(form, Box):
        slenderness = ((form.b if section.weak else form.h) - 3 * form.t) / form.t / (scale * math.sqrt(5))
        share = 1.51 / slenderness**2 if slenderness > 1.37 else 1.10 / max(slenderness, 1.10)
    elif isinstance(form, Plates | Channel) and not section.weak:
        share = 1.10 * math.sqrt(5.34) * scale / ((form.h - 2 * (form.tf + form.r)) / form.tw)
    return share * shear_resistance(section) if share < 1 else math.inf


def shear_strength(section: CrossSection) -> float:
    """φv·Vn. By G2.1(a) φv is 1 for the stocky web of a rolled I."""
    is_rolled_i = isinstance(section.form, Plates) and section.form.r > 0 and not section.weak
    is_stocky = is_rolled_i and web_slenderness(section) <= 2.24 and section.factor >= 0.9 - SOLVE_NOISE
    return min(shear_resistance(section), shear_buckling_resistance(section)) / (section.factor if is_stocky else 1)


def shear_check(section: CrossSection, forces: Forces, deepened: Array) -> Check:
    """Chapter G. A haunch has `deepened` times the section's own web."""
    strong = shear_strength(section) * deepened
    weak = shear_strength(section.turned)
    along = abs(forces.shear) / strong
    across = abs(forces.weak_shear) / weak
    twisting = torque_ratio(section, forces) * section.is_hollow
    ratio = (np.hypot(along, across) if isinstance(section.form, Tube) else np.maximum(along, across)) + twisting
    values: dict[str, Array | float] = {
        "Vu": abs(forces.shear),
        "φVn": strong,
        "Vux": abs(forces.weak_shear),
        "φVnx": weak,
        "Tu/φTn": twisting,
    }
    return Check(where_it_acts(ratio, ratio), "AISC 360 Chapter G", "Vu/φVn + Tu/φTn", values)


def combined(axial: Array, bending: Array) -> Array:
    """H1-1a and H1-1b, from the two ratios."""
    return np.where(axial >= 0.2, axial + 8 / 9 * bending, axial / 2 + bending)


def section_check(section: CrossSection, forces: Forces, resisting: Resisting, deepened: Array) -> tuple[Check, Array]:
    """H1-1 on the section's own strengths, and H3-6 for a hollow section that is twisted.

    Also gives where the frame's own yield surface is no higher.
    """
    squash, strong, weak = (section.factor * each for each in (section.squash_load, resisting.moment, resisting.weak))
    axial = abs(forces.axial) / squash
    bending = abs(forces.moment) / strong + abs(forces.weak) / weak
    ratio = np.maximum(combined(axial, bending), axial)
    twisting = torque_ratio(section, forces) * section.is_hollow
    is_twisted = twisting > 0.2
    if is_twisted.any():
        sheared = np.nan_to_num(shear_check(section, forces, deepened).ratio)
        ratio = np.where(is_twisted, axial + bending + sheared**2, ratio)
    values = {
        "class": resisting.section_class,
        "Pu": forces.axial,
        "φPy": squash,
        "Mux": abs(forces.moment),
        "φMnx": strong,
        "Muy": abs(forces.weak),
        "φMny": weak,
    }
    formula = "Pu/φPy + 8/9·(Mux/φMnx + Muy/φMny), or Pu/2φPy + Mux/φMnx + Muy/φMny below 0.2"
    is_plastic = (resisting.section_class <= 2) & (resisting.moment == section.plastic_moment) & ~is_twisted
    is_plastic &= (resisting.weak == section.turned.plastic_moment) | (forces.weak == 0)
    return Check(ratio, "AISC 360 H1-1", formula, values), is_plastic
