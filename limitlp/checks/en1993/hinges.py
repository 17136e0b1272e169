"""EN 1993-1-1: what a plastic hinge needs if it is to turn."""

from __future__ import annotations

import math

from limitlp.checks.cross_section import CrossSection
from limitlp.checks.demands import Diagram
from limitlp.checks.en1993.classes import epsilon
from limitlp.checks.en1993.members import moment_gradient
from limitlp.model.members.properties import POISSON
from limitlp.sections.forms import is_symmetric_about_its_web


def may_hinge(section: CrossSection) -> bool:
    """5.4.3(3): the section is symmetric about the plane in which the hinge turns."""
    return is_symmetric_about_its_web(section.steel.form)


def hinge_limits(section: CrossSection, compression: float, span: float) -> dict[str, float]:
    """Ratios that must not pass 1 at a hinge. There are none beyond its class."""
    return {}


def stable_length(section: CrossSection, compression: float, diagram: Diagram | None = None) -> float:
    """BB.3.1.1: Lm beside a hinge in an I. With no diagram the moment is uniform, which is the worst."""
    C1 = float(moment_gradient(diagram)) if diagram else 1.0
    return length_for_gradient(section, compression, C1)


def length_for_gradient(section: CrossSection, compression: float, C1: float) -> float:
    """Expression BB.5."""
    grade = 1 / epsilon(section.steel) ** 2
    fy = section.steel.fy
    megapascals = compression / section.squash_load * grade * 235
    torsion = section.GJ * (2 + 2 * POISSON) / section.steel.E
    bending = (section.plastic_moment / fy * grade / C1) ** 2 / (756 * section.area * torsion)
    return 38 * section.weak_radius / math.sqrt(megapascals / 57.4 + bending)
