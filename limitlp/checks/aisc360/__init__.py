"""AISC 360-16 (LRFD), with a function for each clause."""

from limitlp.checks.aisc360.classes import parts, resisting
from limitlp.checks.aisc360.frames import factors, stiffness_factor, sway_imperfection
from limitlp.checks.aisc360.hinges import MOST_COMPRESSION_AT_A_HINGE, hinge_limits, may_hinge, stable_length
from limitlp.checks.aisc360.members import buckling_reduction, member_checks
from limitlp.checks.aisc360.sections import section_check, shear_buckling_resistance, shear_check, shear_resistance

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

NAME = "AISC 360-16"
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
    "frame": "AISC 360 Chapter C and Appendix 1.3",
    "service": "AISC 360 Chapter L",
}
STRONGEST = 450e6  # pascals: the strongest steel that may hinge
YIELD_SURFACE = "aisc"  # Appendix 1.3.3a: that of H1-1
USES_CRITICAL_MOMENT = False  # a prismatic segment has its Cb
EXTRA_LEAN = 0.001  # C2.3(c): in place of τb, where a column carries over half its squash load
