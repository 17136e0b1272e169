"""EN 1993-1-1:2005, with a function for each clause."""

import math

from limitlp.checks.en1993.classes import parts, resisting
from limitlp.checks.en1993.frames import factors, stiffness_factor, sway_imperfection
from limitlp.checks.en1993.hinges import hinge_limits, may_hinge, stable_length
from limitlp.checks.en1993.members import buckling_reduction, member_checks
from limitlp.checks.en1993.sections import section_check, shear_buckling_resistance, shear_check, shear_resistance

__all__ = [
    "CLAUSES",
    "EXTRA_LEAN",
    "MOST_COMPRESSION_AT_A_HINGE",
    "NAME",
    "STRONGEST",
    "USES_CRITICAL_MOMENT",
    "YIELD_SURFACE",
    "buckling_reduction",
    "factors",
    "hinge_limits",
    "may_hinge",
    "member_checks",
    "parts",
    "resisting",
    "section_check",
    "shear_buckling_resistance",
    "shear_check",
    "shear_resistance",
    "stable_length",
    "stiffness_factor",
    "sway_imperfection",
]

NAME = "EN 1993-1-1"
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
    "frame": "EN 1993-1-1 5.2.2 and 5.4.3",
    "service": "EN 1990 A1.4",
}
STRONGEST = 460e6  # pascals: the strongest steel that may hinge
MOST_COMPRESSION_AT_A_HINGE = math.inf  # the class of the web is the only limit
YIELD_SURFACE = "exact"  # 6.2.9.1(1): the plastic moment that the axial force leaves
USES_CRITICAL_MOMENT = True  # of every segment, from its eigenproblem
EXTRA_LEAN = 0.0  # where heavy compression softens a column
