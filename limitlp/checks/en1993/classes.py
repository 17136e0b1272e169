"""EN 1993-1-1 5.5: the class of a cross-section, and the moments that it allows."""

from __future__ import annotations

import math
from collections.abc import Iterator

import numpy as np

from limitlp.checks.cross_section import CrossSection, Part, Stresses
from limitlp.checks.demands import Resisting, classed
from limitlp.guards import TINY
from limitlp.mechanics.arrays import Array
from limitlp.model.members.properties import Steel
from limitlp.sections.forms import Angle, Box, Channel, Plates, Tee, Tube


def epsilon(steel: Steel) -> float:
    """Table 5.2. Without units, the steel's strain at yield stands in for its stress."""
    return math.sqrt(235e6 / steel.pascals if steel.pascals else 235 / 210e3 * steel.E / steel.fy)


def parts(section: CrossSection, stresses: Stresses) -> Iterator[Part]:
    """Table 5.2. A flange is taken to be wholly in compression."""
    form, scale = section.form, epsilon(section.steel)
    if isinstance(form, Tube):
        slenderness = form.d / form.t / scale**2
        yield Part(slenderness / 50, slenderness / 70, slenderness / 90, stresses.greatest * max(slenderness / 90, 1))
    elif isinstance(form, Angle):  # 15ε for one leg, and 11.5ε for the mean of the two
        slenderness = max(max(form.h, form.b) / 15, (form.h + form.b) / 23) / form.t / scale
        yield Part(math.inf, math.inf, slenderness, stresses.greatest * max(slenderness, 1) ** 2)
    elif isinstance(form, Tee):
        slenderness = max((form.h - form.tf - form.r) / form.tw, ((form.b - form.tw) / 2 - form.r) / form.tf)
        yield Part(
            math.inf, math.inf, slenderness / scale / 14, stresses.greatest * max(slenderness / scale / 14, 1) ** 2
        )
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
    at_edge = np.maximum(squeezed + bending, TINY)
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
    return Part(
        slenderness / first, slenderness / second, slenderness / third, stress * np.maximum(slenderness / third, 1) ** 2
    )


def resisting(section: CrossSection, strong: Stresses, weak: Stresses) -> Resisting:
    """6.2.5(2): the plastic moments in classes 1 and 2, and the elastic ones beyond."""
    classes, local = classed(parts, section, strong, weak)
    moments = (np.where(classes <= 2, each.plastic_moment, each.yield_moment) for each in (section, section.turned))
    return Resisting(classes, next(moments), next(moments), local)
