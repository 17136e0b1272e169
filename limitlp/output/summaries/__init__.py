"""What each result says to a person."""

from collections.abc import Callable, Iterator
from typing import Any

from limitlp.output.blocks import Block
from limitlp.output.summaries import deformed, limit, paths, studies

# By name, so that describing one result does not import every analysis.
_SUMMARIES: dict[str, Callable[[Any], Iterator[Block]]] = {
    "CollapseResult": limit.collapse,
    "Verdict": limit.verdict,
    "MechanismsResult": limit.mechanisms,
    "TrialResult": limit.trial,
    "ElasticResult": paths.elastic,
    "PushoverResult": paths.pushover,
    "BucklingResult": paths.buckling,
    "FollettResult": paths.follett,
    "ShakedownResult": deformed.shakedown,
    "DeflectionsResult": deformed.deflections,
    "VogelResult": deformed.vogel,
    "ModelCheck": studies.model_check,
    "Report": studies.report,
    "DesignResult": studies.design,
    "Comparison": studies.comparison,
}


def summary(result: Any) -> Iterator[Block]:
    return _SUMMARIES[type(result).__name__](result)
