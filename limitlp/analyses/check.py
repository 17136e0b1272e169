"""What a model holds, without analysing it."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

from limitlp.drawing.blocks import Block, Headline
from limitlp.errors import listed
from limitlp.model.frame import Frame
from limitlp.results.base import Result
from limitlp.results.description import is_to_be_sized, overview, section_table


@dataclass(frozen=True, kw_only=True)
class ModelCheck(Result):
    _covers_ranges = True

    title: str
    nodes: int
    members: int
    loads: int
    combinations: tuple[str, ...]
    unsized: tuple[str, ...]
    warnings: tuple[str, ...]

    def _summary(self) -> Iterator[Block]:
        slips = len(self.warnings)
        yield Headline(
            f"The model reads, with {slips} warning{'s' * (slips > 1)}" if slips else "The model reads without fault"
        )
        yield overview(self._frame) + f" Combinations: {listed(self.combinations)}." * bool(self.combinations)
        yield section_table(self._frame)


def check(frame: Frame) -> ModelCheck:
    """Count a model's parts and list its probable slips. Its faults were refused when it was read."""
    return ModelCheck(
        title=frame.title,
        nodes=len(frame.nodes),
        members=len(frame.members),
        loads=len(frame.loads),
        combinations=tuple(frame.combinations),
        unsized=tuple(name for name in frame.sections if is_to_be_sized(frame, name)),
        warnings=frame.warnings,
        _frame=frame,
    )
