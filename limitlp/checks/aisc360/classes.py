"""AISC 360-16 B4: the slenderness of flanges and webs, and the moments that local buckling allows.

The classes are numbered as in EN 1993: 1 can hinge, 2 is compact, 3 has noncompact flanges, and 4 is beyond those.
"""

from __future__ import annotations

import math
from collections.abc import Iterator

import numpy as np

from limitlp.checks.cross_section import CrossSection, Part, Stresses
from limitlp.checks.demands import SLIGHT, Resisting, classed
from limitlp.sections.forms import Angle, Box, Channel, Plates, Tee, Tube


def root(section: CrossSection) -> float:
    """√(E/Fy)"""
    return math.sqrt(section.steel.E / section.steel.fy)


def parts(section: CrossSection, stresses: Stresses) -> Iterator[Part]:
    """Tables B4.1a and B4.1b, and Appendix 1.3.2b. A part that is not compact is held to first yield at most."""
    form, scale = section.form, root(section)
    if isinstance(form, Tube):
        slenderness = form.d / form.t / scale**2
        yield Part(
            slenderness / 0.045, slenderness / 0.07, slenderness / 0.31, stresses.greatest * max(slenderness / 0.31, 1)
        )
    elif isinstance(form, Box):
        flange, web = box_walls(section)
        yield Part(flange / 0.94, flange / 1.12, flange / 1.40, stresses.greatest * _beyond(flange, 1.40))
        yield _web(web, 2.42, 1.40, stresses)
    elif isinstance(form, Plates | Channel):
        flange = outstand(section)
        yield Part(
            flange / 0.38,
            flange / 0.38,
            flange / noncompact_limit(section),
            stresses.greatest / flange_stress(section, flange),
        )
        if not section.weak:
            yield _web(web_slenderness(section), 3.76, 1.49, stresses)
    elif isinstance(form, Angle | Tee):  # only its compression is checked, for which E7 allows any slenderness
        yield Part(math.inf, math.inf, 0.0, stresses.greatest)


def box_walls(section: CrossSection) -> tuple[float, float]:
    """B4.1b(d): b/t of the flanges and of the webs, over √(E/Fy)."""
    form = section.form
    assert isinstance(form, Box)
    depth, width = (form.b, form.h) if section.weak else (form.h, form.b)
    return (width - 3 * form.t) / form.t / root(section), (depth - 3 * form.t) / form.t / root(section)


def outstand(section: CrossSection) -> float:
    """A flange's b/t, over √(E/Fy)."""
    form = section.form
    assert isinstance(form, Plates | Channel | Tee)
    return form.b / (1 if isinstance(form, Channel) else 2) / form.tf / root(section)


def web_slenderness(section: CrossSection) -> float:
    """h/tw, over √(E/Fy)."""
    form = section.form
    assert isinstance(form, Plates | Channel)
    return (form.h - 2 * (form.tf + form.r)) / form.tw / root(section)


def flange_restraint(section: CrossSection) -> float:
    """Table B4.1, note a: kc."""
    return min(max(4 / math.sqrt(web_slenderness(section) * root(section)), 0.35), 0.76)


def is_built_up(section: CrossSection) -> bool:
    return isinstance(section.form, Plates) and not section.form.r


def noncompact_limit(section: CrossSection) -> float:
    """Table B4.1b, cases 10, 11 and 13: λr of a flange in bending, over √(E/Fy)."""
    return 0.95 * math.sqrt(flange_restraint(section) / 0.7) if is_built_up(section) and not section.weak else 1.0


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
    return Part(slenderness / np.minimum(hinging, compact), slenderness / compact, slenderness / compact, elastic)


def _beyond(slenderness: float, limit: float) -> float:
    """Fy over the stress at which a slender part would just meet its limit, as in E7.1."""
    return max(slenderness / limit, 1) ** 2


def local_moment(section: CrossSection) -> float:
    """Mn by yielding or local buckling: F2.1 and F3.2, F6, F7.1 and F7.2, F8, and F11.1."""
    form = section.form
    plastic = min(section.plastic_moment, 1.6 * section.yield_moment)
    elastic = section.yield_moment
    if isinstance(form, Tube):
        slenderness = form.d / form.t / root(section) ** 2
        return plastic if slenderness <= 0.07 else min((0.021 / slenderness + 1) * elastic, plastic)
    if isinstance(form, Box):
        flange = min(box_walls(section)[0], 1.40)
        return plastic if flange <= 1.12 else min(plastic - (plastic - elastic) * (3.57 * flange - 4), plastic)
    if isinstance(form, Plates | Channel):
        share = min(max((outstand(section) - 0.38) / (noncompact_limit(section) - 0.38), 0), 1)
        return plastic - (plastic - 0.7 * elastic) * share
    return plastic if section.bends_by_the_rules else elastic


def resisting(section: CrossSection, strong: Stresses, weak: Stresses) -> Resisting:
    """Slender parts in compression alone are left to E7."""
    classes = classed(parts, section, strong, weak)[0]
    classes = np.where(strong.bending + weak.bending > SLIGHT, classes, np.minimum(classes, 3))
    moments = (np.full(classes.shape, local_moment(each)) for each in (section, section.turned))
    return Resisting(classes, next(moments), next(moments), 2.0 * (classes == 4))
