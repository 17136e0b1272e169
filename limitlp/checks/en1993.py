"""EN 1993-1-1:2005, a function for each clause. Partial factors are left to each section's `phi`."""

from __future__ import annotations

import math
from collections.abc import Iterator

import numpy as np

from limitlp.checks.cross_section import CrossSection, Part, Stresses
from limitlp.mechanics.arrays import Array
from limitlp.model.members.properties import Steel
from limitlp.sections.forms import Angle, Box, Channel, Plates, Tube, is_symmetric_about_its_web
from limitlp.sections.profile import area_and_modulus

CLAUSES = {
    "class": "EN 1993-1-1 Table 5.2",
    "shear": "EN 1993-1-1 6.2.6 and 6.2.8",
    "shear-buckling": "EN 1993-1-1 6.2.6(6) and EN 1993-1-5 5.3",
    "buckling": "EN 1993-1-1 6.3.1",
    "hinge": "EN 1993-1-1 5.4.3",
    "sway": "EN 1993-1-1 5.2.1(3)",
    "bow": "EN 1993-1-1 5.2.2",
    "grade": "EN 1993-1-1 Table 3.1",
    "restraint": "EN 1993-1-1 BB.3.1.1",
    "imperfection": "EN 1993-1-1 5.3.2(3)",
}
STRONGEST = 460e6  # pascals: the strongest steel that may hinge
MOST_COMPRESSION_AT_A_HINGE = math.inf  # the class of the web is the only limit
# Table 6.1: the imperfection factor of each buckling curve.
CURVES = {"a": 0.21, "b": 0.34, "c": 0.49, "d": 0.76}


def epsilon(steel: Steel) -> float:
    """Table 5.2. Without units, the steel's strain at yield stands in for its stress."""
    return math.sqrt(235e6 / steel.pascals if steel.pascals else 235 / 210e3 * steel.E / steel.fy)


def parts(section: CrossSection, stresses: Stresses) -> Iterator[Part]:
    """Table 5.2. A flange is taken to be wholly in compression."""
    form, scale = section.form, epsilon(section.steel)
    if isinstance(form, Tube):
        slenderness = form.d / form.t / scale**2
        yield Part(slenderness <= 50, slenderness <= 70, stresses.greatest * max(slenderness / 90, 1))
    elif isinstance(form, Box):
        depth, width = (form.b, form.h) if section.weak else (form.h, form.b)
        yield _part((width - 3 * form.t) / form.t / scale, 33, 38, 42, stresses.greatest)
        yield _web(section, max(depth - 3 * form.t, form.t), form.t, 2, stresses)
    elif isinstance(form, Plates | Channel):
        outstands = 2 if isinstance(form, Plates) else 1
        outstand = (form.b - form.tw) / outstands - form.r
        yield _part(outstand / form.tf / scale, 9, 10, 14, stresses.greatest)
        clear = form.h - 2 * (form.tf + form.r)
        if not section.weak:
            yield _web(section, clear, form.tw, 1, stresses)
            return
        # On its side the web lies on the neutral axis, and yields in compression once it carries its own squash load.
        squashed = np.where(stresses.axial * section.area > clear * form.tw, 1.0, np.inf)
        yield _part(clear / form.tw / scale, 33 * squashed, 38 * squashed, 42, np.maximum(stresses.axial, 0))


def _web(section: CrossSection, clear: float, thickness: float, count: int, stresses: Stresses) -> Part:
    """Table 5.2, an internal part in bending and compression."""
    squeezed = np.maximum(stresses.axial, 0)
    compressed = np.minimum((1 + squeezed * section.area / (count * clear * thickness)) / 2, 1)
    bending = stresses.bending * clear / section.steel.form.depth()
    at_edge = np.maximum(squeezed + bending, 1e-300)
    psi = np.maximum((squeezed - bending) / at_edge, -1)
    return _part(
        clear / thickness / epsilon(section.steel),
        396 / (13 * compressed - 1),
        456 / (13 * compressed - 1),
        42 / (0.67 + 0.33 * psi),
        np.maximum(stresses.axial + bending, 0),
    )


def _part(slenderness: float, first: Array | float, second: Array | float, third: Array | float, stress: Array) -> Part:
    """From the limits of classes 1 to 3. By 5.5.2(9), class 4 is elastic while its stress would make it class 3."""
    return Part(slenderness <= first, slenderness <= second, stress * np.maximum(slenderness / third, 1) ** 2)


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
        clear, thickness, count = (form.b if section.weak else form.h) - 2 * form.t, form.t, 2
    elif isinstance(form, Plates | Channel) and not section.weak:
        clear, thickness, count = form.h - 2 * form.tf, form.tw, 1
    else:
        return math.inf
    slenderness = clear / thickness / epsilon(section.steel)
    if slenderness <= 72:  # 6.2.6(6), with the same η = 1 as the shear area has
        return math.inf
    reduction = 0.83 / (slenderness / 86.4)
    return reduction * count * clear * thickness * section.steel.design_fy / math.sqrt(3)


def may_hinge(section: CrossSection) -> bool:
    """5.4.3(3): the section is symmetric about the plane in which the hinge turns."""
    return is_symmetric_about_its_web(section.steel.form)


def buckling_reduction(section: CrossSection | None, slenderness: Array) -> Array:
    """6.3.1.2: χ, for a slenderness √(A·fy/Ncr)."""
    middle = (1 + CURVES[buckling_curve(section)] * (slenderness - 0.2) + slenderness**2) / 2
    return np.minimum(1 / (middle + np.sqrt(middle**2 - slenderness**2)), 1)


def buckling_curve(section: CrossSection | None) -> str:
    """Table 6.2. Curve c serves where the shape is unknown, and for a tube that may be cold formed."""
    if section is None or not section.steel.metre:
        return "c"
    form = section.form
    if isinstance(form, Angle):
        return "b"
    if not isinstance(form, Plates):
        return "a" if section.steel.finish == "hot" else "c"
    flange = form.tf / section.steel.metre * 1e3
    if not form.r:
        strong, weak = "bc" if flange <= 40 else "cd"
    elif flange > 100:
        strong, weak = "dd"
    else:
        strong, weak = "ab" if form.h / form.b > 1.2 and flange <= 40 else "bc"
    return weak if section.weak else strong


def stable_length(section: CrossSection, compression: float) -> float:
    """BB.3.1.1: Lm beside a hinge in an I, for a uniform moment, which is the worst."""
    form = section.form
    assert isinstance(form, Plates)
    grade = 1 / epsilon(section.steel) ** 2
    megapascals = compression / section.area / section.steel.fy * grade * 235
    bending = area_and_modulus(form)[1] ** 2 * grade**2 / (756 * section.area * _torsion_of_plates(form))
    return 38 * section.weak_radius / math.sqrt(megapascals / 57.4 + bending)


def _torsion_of_plates(form: Plates) -> float:
    """The fillets would add to it, and lengthen the answer."""
    return (2 * (form.b - 0.63 * form.tf) * form.tf**3 + (form.h - 2 * form.tf) * form.tw**3) / 3


def sway_imperfection(metres_high: float | None, columns_in_a_row: int) -> float:
    """5.3.2(3). Without units the height is unknown, and earns no reduction."""
    for_height = min(max(2 / math.sqrt(metres_high), 2 / 3), 1) if metres_high else 1
    return for_height * math.sqrt((1 + 1 / max(columns_in_a_row, 1)) / 2) / 200
