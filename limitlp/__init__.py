"""Plastic collapse loads and minimum-weight design of steel frames, with proofs.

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
from limitlp.version import __version__ as __version__

if TYPE_CHECKING:
    from limitlp.analyses.assess import Assessment, assess
    from limitlp.analyses.buckling import BucklingResult, buckling
    from limitlp.analyses.check import ModelCheck, check
    from limitlp.analyses.code_design import CodeDesign
    from limitlp.analyses.collapse import CollapseResult, collapse
    from limitlp.analyses.convert import Conversion, convert
    from limitlp.analyses.deflections import DeflectionsResult, deflections
    from limitlp.analyses.design import DesignResult, design
    from limitlp.analyses.elastic import ElasticResult, elastic
    from limitlp.analyses.follett import FollettResult, follett
    from limitlp.analyses.lateral import LateralBucklingResult
    from limitlp.analyses.mechanisms import MechanismsResult, mechanisms
    from limitlp.analyses.pushover import PushoverResult, pushover
    from limitlp.analyses.shakedown import ShakedownResult, shakedown
    from limitlp.analyses.trial import TrialResult, try_mechanism
    from limitlp.analyses.verify import Verdict, verify
    from limitlp.analyses.vogel import VogelResult, vogel
    from limitlp.exchange.opening import load
    from limitlp.model.builder import FrameBuilder
    from limitlp.model.frame import Frame
    from limitlp.model.templates import beam, new, portal, tower
    from limitlp.reporting.report import Report, report
    from limitlp.results.records import Hinge
    from limitlp.results.working import Mechanism
    from limitlp.sections.shapes import shapes
    from limitlp.studies.batch import batch
    from limitlp.studies.compare import Comparison, compare
    from limitlp.studies.ledger import BatchRow


__all__ = [
    "Assessment",
    "BatchRow",
    "BucklingResult",
    "CodeDesign",
    "CollapseResult",
    "Comparison",
    "ConstantLoadError",
    "ConvergenceError",
    "Conversion",
    "DeflectionsResult",
    "DesignResult",
    "ElasticResult",
    "FollettResult",
    "Frame",
    "FrameBuilder",
    "Hinge",
    "InputError",
    "LateralBucklingResult",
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
    "assess",
    "batch",
    "beam",
    "buckling",
    "check",
    "collapse",
    "compare",
    "convert",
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
    "analyses.assess": ("Assessment", "assess"),
    "analyses.lateral": ("LateralBucklingResult",),
    "analyses.code_design": ("CodeDesign",),
    "analyses.buckling": ("BucklingResult", "buckling"),
    "analyses.check": ("ModelCheck", "check"),
    "analyses.collapse": ("CollapseResult", "collapse"),
    "analyses.deflections": ("DeflectionsResult", "deflections"),
    "analyses.design": ("DesignResult", "design"),
    "analyses.elastic": ("ElasticResult", "elastic"),
    "analyses.follett": ("FollettResult", "follett"),
    "analyses.mechanisms": ("MechanismsResult", "mechanisms"),
    "analyses.pushover": ("PushoverResult", "pushover"),
    "analyses.shakedown": ("ShakedownResult", "shakedown"),
    "analyses.trial": ("TrialResult", "try_mechanism"),
    "analyses.verify": ("Verdict", "verify"),
    "analyses.vogel": ("VogelResult", "vogel"),
    "model.builder": ("FrameBuilder",),
    "model.frame": ("Frame",),
    "analyses.convert": ("Conversion", "convert"),
    "exchange.opening": ("load",),
    "model.templates": ("beam", "new", "portal", "tower"),
    "reporting.report": ("Report", "report"),
    "results.records": ("Hinge",),
    "results.working": ("Mechanism",),
    "sections.shapes": ("shapes",),
    "studies.batch": ("batch",),
    "studies.compare": ("Comparison", "compare"),
    "studies.ledger": ("BatchRow",),
}


def __getattr__(name: str) -> Any:
    for module, names in _ON_FIRST_USE.items():
        if name in names:
            return getattr(importlib.import_module(f"limitlp.{module}"), name)
    raise AttributeError(f"module 'limitlp' has no attribute {name!r}")


def __dir__() -> list[str]:
    return __all__
