"""EN 1993-1-1 6.2: the resistance of cross-sections."""

from __future__ import annotations

import math

import numpy as np

from limitlp.checks.cross_section import CrossSection
from limitlp.checks.demands import Check, Resisting, torque_ratio, where_it_acts
from limitlp.checks.en1993.classes import epsilon
from limitlp.guards import SUM_NOISE
from limitlp.mechanics.arrays import Array
from limitlp.mechanics.run_mesh import Forces
from limitlp.sections.forms import Box, Channel, Plates, Rectangle, Tube

HALVINGS = 22  # find a ratio under biaxial bending to six figures
ALONE = 1e-7  # one force acts alone if the others add less than this share, which the bisection could not find


def shear_area(section: CrossSection) -> float:
    """6.2.6(3)."""
    form = section.form
    if isinstance(form, Tube):
        return 2 * section.area / math.pi
    if isinstance(form, Box):
        return section.area * (form.b if section.weak else form.h) / (form.b + form.h)
    if not isinstance(form, Plates | Channel):
        return section.area
    if section.weak:
        return 2 * form.b * form.tf
    if not form.r:
        return (form.h - 2 * form.tf) * form.tw
    fillets = 2 if isinstance(form, Plates) else 1
    return section.area - 2 * form.b * form.tf + (form.tw + fillets * form.r) * form.tf


def shear_resistance(section: CrossSection) -> float:
    """6.2.6(2)."""
    return shear_area(section) * section.steel.design_fy / math.sqrt(3)


def shear_buckling_resistance(section: CrossSection) -> float:
    """EN 1993-1-5 5.3, for a web with no stiffeners between its supports. Infinite if it is too stocky to buckle."""
    form = section.form
    if isinstance(form, Box):
        clear = (form.b if section.weak else form.h) - 2 * form.t
        thickness = form.t
        count = 2
    elif isinstance(form, Plates | Channel) and not section.weak:
        clear, thickness, count = form.h - 2 * form.tf, form.tw, 1
    else:
        return math.inf
    slenderness = clear / thickness / epsilon(section.steel)
    if slenderness <= 72:  # 6.2.6(6), with the same η = 1 as the shear area has
        return math.inf
    reduction = 0.83 / (slenderness / 86.4)
    return reduction * count * clear * thickness * section.steel.design_fy / math.sqrt(3)


def shear_check(section: CrossSection, forces: Forces, deepened: Array) -> Check:
    """6.2.6, with a hollow section's torsion by 6.2.7(9). A haunch has `deepened` times the section's own web."""
    strong, weak = (min(shear_resistance(each), shear_buckling_resistance(each)) for each in (section, section.turned))
    along = abs(forces.shear) / (strong * deepened)
    across = abs(forces.weak_shear) / weak
    twisting = torque_ratio(section, forces) * section.is_hollow
    ratio = (
        np.hypot(along, across) if isinstance(section.form, Tube | Rectangle) else np.maximum(along, across)
    ) + twisting
    values: dict[str, Array | float] = {
        "V": abs(forces.shear),
        "V,Rd": strong * deepened,
        "Vz": abs(forces.weak_shear),
        "Vz,Rd": weak,
        "T/T,Rd": twisting,
    }
    buckles = shear_buckling_resistance(section) < shear_resistance(section)
    clause = "EN 1993-1-5 5.3" if buckles else "EN 1993-1-1 6.2.6"
    return Check(where_it_acts(ratio, ratio), clause, "V/V,Rd + T/T,Rd", values)


def lost_to_shear(section: CrossSection, shear: Array) -> tuple[Array, Array]:
    """6.2.8 and 6.2.10: the shares of the plastic moment and of the squash load that a high shear takes."""
    resistance = min(shear_resistance(section), shear_buckling_resistance(section))
    rho = (2 * np.clip(shear / resistance, 0.5, 1) - 1) ** 2
    form = section.form
    if not isinstance(form, Plates | Channel) or section.weak:
        return np.minimum(rho, 0.99), np.minimum(rho, 0.99)
    web = (form.h - 2 * form.tf) * form.tw
    return rho * web**2 / (4 * form.tw) * section.steel.fy / section.plastic_moment, rho * web / section.area


def moment_left(section: CrossSection, n: Array) -> Array:
    """6.2.9.1: the share of the plastic moment that an axial force leaves."""
    form = section.form
    if isinstance(form, Tube | Rectangle):
        return np.cos(np.pi / 2 * n) if isinstance(form, Tube) else 1 - n**2
    if isinstance(form, Box):
        web = min(1 - 2 * (form.h if section.weak else form.b) * form.t / section.area, 0.5)
    elif isinstance(form, Plates):
        web = min(1 - 2 * form.b * form.tf / section.area, 0.5)
        if section.weak:
            return 1 - (np.maximum(n - web, 0) / (1 - web)) ** 2
    else:
        return 1 - n
    return np.minimum((1 - n) / (1 - web / 2), 1)


def _exponents(section: CrossSection, n: Array) -> tuple[Array | float, Array | float]:
    """6.2.9.1(6): on the moments about the section's own two axes."""
    if isinstance(section.form, Plates):
        minor = np.maximum(5 * n, 1)
        return (minor, 2.0) if section.weak else (2.0, minor)
    if isinstance(section.form, Box):
        return (1.66 / np.maximum(1 - 1.13 * n**2, 1.66 / 6),) * 2
    return (2.0, 2.0) if isinstance(section.form, Tube) else (1.0, 1.0)


def plastic_ratio(section: CrossSection, n: Array, m: Array, w: Array) -> Array:
    """6.2.9.1: the number by which the three forces must be divided to lie on the code's surface."""
    ratio = np.maximum(np.maximum(n, m), w)
    mixed = np.nonzero(n + m + w > ratio * (1 + ALONE))
    low, (n, m, w) = ratio[mixed], (each[mixed] for each in (n, m, w))
    high = n + m + w
    for _ in range(HALVINGS if len(low) else 0):
        middle = (low + high) / 2
        axial = n / middle
        strong, weak = _exponents(section, n / middle)
        used = (m / middle / (moment_left(section, axial) + SUM_NOISE)) ** strong
        if w.any():
            used += (w / middle / (moment_left(section.turned, axial) + SUM_NOISE)) ** weak
        low, high = np.where(used > 1, middle, low), np.where(used > 1, high, middle)
    ratio[mixed] = high
    return ratio


def section_check(section: CrossSection, forces: Forces, resisting: Resisting, deepened: Array) -> tuple[Check, Array]:
    """6.2.9: plastic in classes 1 and 2, and elastic beyond.

    Also gives where the frame's own yield surface is no higher than the code allows.
    """
    moment_lost, axial_lost = lost_to_shear(section, abs(forces.shear) / deepened)
    weak_lost = lost_to_shear(section.turned, abs(forces.weak_shear))[0]
    squash = section.factor * section.squash_load * (1 - axial_lost)
    strong = section.factor * resisting.moment * (1 - moment_lost)
    weak = section.factor * resisting.weak * (1 - weak_lost)
    n = abs(forces.axial) / squash
    m = abs(forces.moment) / strong
    w = abs(forces.weak) / weak
    is_plastic = (resisting.section_class <= 2) & (resisting.moment <= section.plastic_moment)
    direct = np.where(
        is_plastic, plastic_ratio(section, n, m, w), n + np.hypot(m, w) if isinstance(section.form, Tube) else n + m + w
    )
    ratio = np.hypot(direct, torque_ratio(section, forces) * section.is_hollow)
    values = {
        "class": resisting.section_class,
        "N": forces.axial,
        "N,Rd": squash,
        "My": abs(forces.moment),
        "My,Rd": strong,
        "Mz": abs(forces.weak),
        "Mz,Rd": weak,
    }
    formula = "the plastic interaction of N, My and Mz; in class 3 and in a haunch, N/N,Rd + My/My,Rd + Mz/Mz,Rd"
    return Check(ratio, "EN 1993-1-1 6.2.9", formula, values), is_plastic & (moment_lost + weak_lost == 0)
