"""What a model holds, without analysing it."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from typing import TYPE_CHECKING

from limitlp.drawing.blocks import Block, Headline, Table
from limitlp.errors import listed
from limitlp.model.frame import Frame
from limitlp.model.loads.combining import service_combinations
from limitlp.results.base import Result
from limitlp.results.description import floor_table, is_to_be_sized, overview, section_table

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure


@dataclass(frozen=True, kw_only=True)
class ModelCheck(Result):
    """What a model holds.

    Attributes:
        title: Its own.
        nodes: How many.
        members: How many.
        loads: How many.
        combinations: The names of those for strength.
        service: The names of those for service.
        unsized: The sections that `design` would choose.
        warnings: Its probable slips.
    """

    _covers_ranges = True

    title: str
    nodes: int
    members: int
    loads: int
    combinations: tuple[str, ...]
    service: tuple[str, ...] = ()
    unsized: tuple[str, ...]
    warnings: tuple[str, ...]

    def plot(
        self, ax: Axes | None = None, *, floor: str | None = None, gridline: str | None = None, case: str | None = None
    ) -> Figure:
        """The model, as `Frame.plot` draws it."""
        return self._frame.plot(ax, floor=floor, gridline=gridline, case=case)

    def _summary(self) -> Iterator[Block]:
        slips = len(self.warnings)
        yield Headline(
            f"The model reads, with {slips} warning{'s' * (slips > 1)}" if slips else "The model reads without fault"
        )
        rule = self._frame.combination_rule
        yield overview(self._frame) + f" Combinations: {listed(self.combinations)}." * bool(
            self.combinations and not rule
        )
        yield section_table(self._frame)
        if self._frame.floors:
            yield floor_table(self._frame)
        if rule:
            yield Table(f"Combinations, by {rule}", ("name",), [(name,) for name in self.combinations])
        if self.service:
            yield Table("Combinations in service", ("name",), [(name,) for name in self.service])


def check(frame: Frame) -> ModelCheck:
    """Count a model's parts and list its probable slips. Its faults were refused when it was read.

    Args:
        frame: The model.

    Returns:
        The counts, the combinations' names and the warnings.
    """
    return ModelCheck(
        title=frame.title,
        nodes=len(frame.nodes),
        members=len(frame.members),
        loads=len(frame.loads),
        combinations=tuple(frame.combinations),
        service=tuple(service_combinations(frame)),
        unsized=tuple(name for name in frame.sections if is_to_be_sized(frame, name)),
        warnings=frame.warnings,
        _frame=frame,
    )
