"""Plastic collapse loads and minimum-weight design of plane steel frames, with proofs.

The names in `__all__` are the public interface. Everything in the subpackages is private.
"""

import importlib
from typing import TYPE_CHECKING, Any

from limitlp.errors import (
    ConstantLoadError,
    ConvergenceError,
    InputError,
    LimitLPError,
    ModelWarning,
    NoAnswerError,
    NoCollapseError,
    NoDesignError,
    UnstableFrameError,
)

if TYPE_CHECKING:
    from limitlp.deformed.deflections import DeflectionsResult, deflections
    from limitlp.deformed.shakedown import ShakedownResult, shakedown
    from limitlp.deformed.vogel import VogelResult, vogel
    from limitlp.files.models import load
    from limitlp.kinematics.mechanisms import MechanismsResult, mechanisms
    from limitlp.kinematics.trial import TrialResult, try_mechanism
    from limitlp.kinematics.working import Mechanism
    from limitlp.limit.collapse import CollapseResult, collapse
    from limitlp.model.builder import FrameBuilder
    from limitlp.model.check import ModelCheck, check
    from limitlp.model.frame import Frame
    from limitlp.model.shapes import shapes
    from limitlp.model.templates import beam, new, portal, tower
    from limitlp.output.report import Report, report
    from limitlp.proof.verify import Verdict, verify
    from limitlp.results import Hinge
    from limitlp.sizing.design import DesignResult, design
    from limitlp.stepping.buckling import BucklingResult, buckling
    from limitlp.stepping.elastic import ElasticResult, elastic
    from limitlp.stepping.follett import FollettResult, follett
    from limitlp.stepping.pushover import PushoverResult, pushover
    from limitlp.studies.batch import batch
    from limitlp.studies.compare import Comparison, compare
    from limitlp.studies.ledger import BatchRow

__version__ = "0.1.0"

__all__ = [
    "BatchRow",
    "BucklingResult",
    "CollapseResult",
    "Comparison",
    "ConstantLoadError",
    "ConvergenceError",
    "DeflectionsResult",
    "DesignResult",
    "ElasticResult",
    "FollettResult",
    "Frame",
    "FrameBuilder",
    "Hinge",
    "InputError",
    "LimitLPError",
    "Mechanism",
    "MechanismsResult",
    "ModelCheck",
    "ModelWarning",
    "NoAnswerError",
    "NoCollapseError",
    "NoDesignError",
    "PushoverResult",
    "Report",
    "ShakedownResult",
    "TrialResult",
    "UnstableFrameError",
    "Verdict",
    "VogelResult",
    "batch",
    "beam",
    "buckling",
    "check",
    "collapse",
    "compare",
    "deflections",
    "design",
    "elastic",
    "follett",
    "load",
    "mechanisms",
    "new",
    "portal",
    "pushover",
    "report",
    "shakedown",
    "shapes",
    "tower",
    "try_mechanism",
    "verify",
    "vogel",
]

# Imported on first use, so that no analysis waits for libraries that it does not need.
_ON_FIRST_USE: dict[str, tuple[str, ...]] = {
    "results": ("Hinge",),
    "proof.verify": ("Verdict", "verify"),
    "model.shapes": ("shapes",),
    "model.frame": ("Frame",),
    "model.builder": ("FrameBuilder",),
    "limit.collapse": ("CollapseResult", "collapse"),
    "files.models": ("load",),
    "kinematics.mechanisms": ("MechanismsResult", "mechanisms"),
    "kinematics.trial": ("TrialResult", "try_mechanism"),
    "kinematics.working": ("Mechanism",),
    "stepping.elastic": ("ElasticResult", "elastic"),
    "stepping.pushover": ("PushoverResult", "pushover"),
    "stepping.buckling": ("BucklingResult", "buckling"),
    "stepping.follett": ("FollettResult", "follett"),
    "deformed.deflections": ("DeflectionsResult", "deflections"),
    "deformed.vogel": ("VogelResult", "vogel"),
    "studies.compare": ("Comparison", "compare"),
    "sizing.design": ("DesignResult", "design"),
    "deformed.shakedown": ("ShakedownResult", "shakedown"),
    "output.report": ("Report", "report"),
    "model.check": ("ModelCheck", "check"),
    "model.templates": ("beam", "new", "portal", "tower"),
    "studies.batch": ("batch",),
    "studies.ledger": ("BatchRow",),
}


def __getattr__(name: str) -> Any:
    for module, names in _ON_FIRST_USE.items():
        if name in names:
            return getattr(importlib.import_module(f"limitlp.{module}"), name)
    raise AttributeError(f"module 'limitlp' has no attribute {name!r}")


def __dir__() -> list[str]:
    return __all__
