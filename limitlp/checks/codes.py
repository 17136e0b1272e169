"""What every design code offers, and one section under one code."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Protocol

import numpy as np

from limitlp.checks import aisc360, en1993
from limitlp.checks.cross_section import CrossSection, Part, Stresses
from limitlp.checks.demands import Check, Diagram, MemberDemands, Resisting
from limitlp.mechanics.arrays import Array
from limitlp.mechanics.run_mesh import Forces
from limitlp.model.description import Description, once_per_frame, properties
from limitlp.model.members.properties import Properties
from limitlp.model.parts import PartialFactors
from limitlp.sections.forms import Angle, Channel, Plates, Polygon, Tee


class Code(Protocol):
    """A module of functions, each of which cites its clause."""

    NAME: str
    CLAUSES: dict[str, str]
    STRONGEST: float
    MOST_COMPRESSION_AT_A_HINGE: float
    YIELD_SURFACE: str
    USES_CRITICAL_MOMENT: bool
    EXTRA_LEAN: float

    # The frame.
    def factors(self, given: PartialFactors | None) -> tuple[float, float]: ...
    def stiffness_factor(self) -> float: ...
    def sway_imperfection(self, metres_high: float | None, columns_in_a_row: int) -> float: ...

    # Sections.
    def parts(self, section: CrossSection, stresses: Stresses) -> Iterator[Part]: ...
    def resisting(self, section: CrossSection, strong: Stresses, weak: Stresses) -> Resisting: ...
    def section_check(
        self, section: CrossSection, forces: Forces, resisting: Resisting, deepened: Array
    ) -> tuple[Check, Array]: ...
    def shear_resistance(self, section: CrossSection) -> float: ...
    def shear_buckling_resistance(self, section: CrossSection) -> float: ...
    def shear_check(self, section: CrossSection, forces: Forces, deepened: Array) -> Check: ...

    # Members.
    def buckling_reduction(self, section: CrossSection | None, slenderness: Array) -> Array: ...
    def member_checks(self, section: CrossSection, demands: MemberDemands) -> dict[str, list[Check]]: ...

    # Hinges.
    def may_hinge(self, section: CrossSection) -> bool: ...
    def hinge_limits(self, section: CrossSection, compression: float, span: float) -> dict[str, float]: ...
    def stable_length(self, section: CrossSection, compression: float, diagram: Diagram | None = None) -> float: ...


CODES: dict[str, Code] = {"ec3": en1993, "aisc": aisc360}


@once_per_frame
def code_of(frame: Description) -> str:
    """The model's own, or else AISC where it has American shapes and no others."""
    american = {own.steel.american for own in properties(frame).values() if own.steel and own.steel.family}
    return frame.code or ("aisc" if american == {True} else "ec3")


def clause(frame: Description, rule: str) -> str:
    return CODES[code_of(frame)].CLAUSES[rule]


@dataclass(frozen=True)
class CodeRules:
    """One section about its axis of bending. A section that is given only as numbers is taken on trust."""

    code: str
    section: Properties

    @cached_property
    def _shape(self) -> CrossSection | None:
        return CrossSection(self.section.steel) if self.section.steel else None

    @cached_property
    def _covered(self) -> CrossSection | None:
        return self._shape if self.covers else None

    @property
    def covers(self) -> bool:
        """Whether the rules for class and shear apply to this form."""
        shape = self._shape
        if shape is None:
            return True
        if math.isnan(shape.steel.E) or isinstance(shape.form, Angle | Polygon | Tee):
            return False
        return not (shape.weak and isinstance(shape.form, Channel))

    def bending_stress(self, moment: Array) -> Array:
        """At the extreme fibre, over the design yield stress."""
        shape = self._shape
        return abs(moment) / (shape.elastic_modulus * shape.steel.design_fy) if shape else 0 * moment

    def local_buckling(self, compression: Array, moment: Array, sideways: Array) -> tuple[Array, Array]:
        """At each place: the class, from 1 to 3 or worse; and in class 3 or 4, the stress over the most allowed.

        `sideways` is the `bending_stress` about the other axis.
        """
        classes = np.ones(len(compression), int)
        ratios = np.zeros(len(compression))
        if (shape := self._covered) is None:
            return classes, ratios
        stresses = Stresses(compression / (shape.area * shape.steel.design_fy), self.bending_stress(moment), sideways)
        for part in CODES[self.code].parts(shape, stresses):
            classes = np.maximum(classes, np.minimum(part.section_class, 3))
            ratios = np.maximum(ratios, part.elastic_ratio)
        return classes, ratios * (classes == 3)

    def class_under(self, compression: Array) -> Array:
        """1 can hinge, 2 can reach Mp, and 3 cannot."""
        return self.local_buckling(compression, 0 * compression, 0 * compression)[0]

    def shear_resistance(self) -> float:
        """The plastic one."""
        return CODES[self.code].shear_resistance(self._covered) if self._covered else math.inf

    def shear_buckling_resistance(self) -> float:
        return CODES[self.code].shear_buckling_resistance(self._covered) if self._covered else math.inf

    def may_hinge(self) -> bool:
        """Whether it has the symmetry that the code asks of a hinge."""
        return CODES[self.code].may_hinge(self._shape) if self._shape else True

    def most_compression_at_a_hinge(self) -> float:
        return CODES[self.code].MOST_COMPRESSION_AT_A_HINGE * self.section.Np

    def buckling_resistance(self, length: Array) -> Array:
        """Between pins. With no squash load it is the Euler load; with no EI, infinite."""
        section = self.section
        euler = np.pi**2 * np.nan_to_num(section.EI, nan=np.inf) / length**2
        if math.isinf(section.Np) or math.isnan(section.EI):
            return euler
        return section.Np * CODES[self.code].buckling_reduction(self._shape, np.sqrt(section.Np / section.phi / euler))

    def unbraced_length(self, compression: float) -> float | None:
        """The greatest between restraints beside a hinge, in an I that bends about its strong axis."""
        shape = self._covered
        if shape is None or shape.weak or not isinstance(shape.form, Plates):
            return None
        return CODES[self.code].stable_length(shape, compression)
