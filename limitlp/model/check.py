"""What a model holds, without analysing it."""

from __future__ import annotations

from dataclasses import dataclass

from limitlp.model.frame import Frame
from limitlp.results import Result


@dataclass(frozen=True, kw_only=True)
class ModelCheck(Result):
    title: str
    nodes: int
    members: int
    loads: int
    combinations: tuple[str, ...]
    unsized: tuple[str, ...]
    warnings: tuple[str, ...]


def check(frame: Frame) -> ModelCheck:
    """Count a model's parts and list its probable slips. Its faults were refused when it was read."""
    return ModelCheck(
        title=frame.title,
        nodes=len(frame.nodes),
        members=len(frame.members),
        loads=len(frame.loads),
        combinations=tuple(frame.combinations),
        unsized=tuple(name for name, section in frame.sections.items() if section.unsized),
        warnings=frame.warnings,
        _frame=frame,
    )
