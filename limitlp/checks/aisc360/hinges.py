"""AISC 360-16 Appendix 1.3.2: what a plastic hinge needs if it is to turn."""

from __future__ import annotations

import math

from limitlp.checks.aisc360.classes import root
from limitlp.checks.cross_section import CrossSection
from limitlp.checks.demands import Diagram
from limitlp.sections.forms import OnItsSide, is_symmetric_about_its_web

MOST_COMPRESSION_AT_A_HINGE = 0.75  # 1.3.2d, as a share of the squash load
COMPRESSED = 1e-3  # of the squash load: a member with less is a beam, whose slenderness is not limited
AT_AN_END = 1e-6  # an end's moment that is this near to the largest is the largest


def may_hinge(section: CrossSection) -> bool:
    """Appendix 1.3.2b: the section is doubly symmetric."""
    return is_symmetric_about_its_web(section.form) and is_symmetric_about_its_web(OnItsSide(section.form))


def hinge_limits(section: CrossSection, compression: float, span: float) -> dict[str, float]:
    """Ratios that must not pass 1 at a hinge: 1.3.2d, and the slenderness of 1.3.2c(b)."""
    slenderness = span / math.sqrt(section.EI / section.EA) * (compression > COMPRESSED * section.squash_load)
    return {
        "Pu/0.75Py": compression / (MOST_COMPRESSION_AT_A_HINGE * section.squash_load),
        "(L/r)/(4.71√(E/Fy))": slenderness / (4.71 * root(section)),
    }


def stable_length(section: CrossSection, compression: float, diagram: Diagram | None = None) -> float:
    """A-1-5 and A-1-6: Lpd beside a hinge in an I. With no diagram the moment is uniform, which is the worst."""
    ratio = 1.0
    if diagram:
        larger, smaller = sorted((float(diagram.first), float(diagram.last)), key=abs, reverse=True)
        if abs(larger) >= diagram.largest * (1 - AT_AN_END):
            ratio = min(max(smaller / larger, 2 * float(diagram.middle) / larger - 1), 1.0)
    return (0.12 - 0.076 * ratio) * root(section) ** 2 * section.weak_radius
