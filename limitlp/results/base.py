"""What every result can do: give plain data, print itself and draw itself."""

from __future__ import annotations

import json
import math
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cached_property, partial
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any, ClassVar, Self

from limitlp.drawing.blocks import Block, Table, down
from limitlp.drawing.text import laid_out
from limitlp.files.text import write_atomically
from limitlp.model.description import directions
from limitlp.model.frame import Frame
from limitlp.model.parts import Named
from limitlp.model.views import seen_from
from limitlp.results.cautions import model_cautions, one_of_each, range_caution
from limitlp.results.records import Caution, Plain

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

    from limitlp.drawing.figures import Panel
    from limitlp.files.sheets import Sheet

MOST_ROWS = 30  # of a table on a terminal


@dataclass(frozen=True, kw_only=True)
class Result(Plain):
    """The answer of one analysis of one frame."""

    _frame: Frame = field(repr=False, compare=False)
    _covers_ranges: ClassVar[bool] = False  # whether it holds for loads that vary within [ranges]

    def _summary(self) -> Iterator[Block]:
        """What the result says to a person, its headline first."""
        raise NotImplementedError

    def _panels(self) -> Iterator[Panel]:
        """What it is drawn in. A result with nothing of its own to show draws the model."""
        from limitlp.model.picture import model_panel

        yield partial(model_panel, self._frame)

    def _cautions(self) -> Iterator[Caution]:
        """Those of its own forces and displacements."""
        return iter(())

    @cached_property
    def cautions(self) -> tuple[Caution, ...]:
        """What may make the real frame weaker than the number."""
        ranges = () if self._covers_ranges else range_caution(self._frame)
        return one_of_each([*model_cautions(self._frame), *ranges, *self._cautions()])

    def _cautions_in_text(self) -> tuple[Caution, ...]:
        return self.cautions

    def to_dict(self) -> dict[str, Any]:
        return Plain.to_dict(self) | {"cautions": [caution.to_dict() for caution in self.cautions]}

    def save(self, path: str | PathLike[str]) -> None:
        """Write a workbook if the name ends in .xlsx, and otherwise the JSON that `--json` prints."""
        if Path(path).suffix.lower() != ".xlsx":
            write_atomically(path, json.dumps(self.to_dict(), indent=1) + "\n")
            return
        from limitlp.files.sheets import write_sheets

        write_sheets(path, self._sheets())

    def _sheets(self) -> list[Sheet]:
        from limitlp.files.sheets import sheets_of_result

        about = {"title": self._frame.title} | (
            {f"{key} unit": x for key, x in vars(self._frame.units).items()} if self._frame.units else {}
        )
        return sheets_of_result(about | self.to_dict(), directions(self._frame))

    def __str__(self) -> str:
        return as_text(self)

    def plot(self, ax: Axes | None = None, *, floor: str | None = None, gridline: str | None = None) -> Figure:
        """Draw on `ax`, or on a new figure that needs no display, and return the figure.

        It may show one `floor` on plan, or one `gridline` such as "x=6" in elevation.
        """
        from limitlp.model.picture import frame_figure

        with seen_from(self._frame, floor, gridline):
            return frame_figure(self._frame, list(self._panels()), ax)

    def _repr_png_(self) -> bytes:
        from limitlp.drawing.figures import as_bytes

        return as_bytes(self.plot(), "png")


@dataclass(frozen=True, kw_only=True)
class WorstOfAll(Result):
    """The result of the combination that is worst for its analysis. `combinations` has each one's figure."""

    combination: str | None
    combinations: Named[float] = field(default_factory=Named)
    _others: tuple[Self, ...] = field(repr=False, compare=False, default=())
    _whole: Frame | None = field(repr=False, compare=False, default=None)  # the model before any train was parked

    def _never_failing(self) -> list[str]:
        """The combinations that were run and gave no figure. They must still be checked."""
        return [name for name, figure in self.combinations.items() if math.isinf(figure)]

    def _combination_table(self, figure: str) -> Iterator[Block]:
        def remark(name: str, factor: float) -> str:
            return "governs" if name == self.combination else "never fails" * math.isinf(factor)

        if len(self.combinations) > 1:
            rows = [(name, down(factor), remark(name, factor)) for name, factor in self.combinations.items()]
            yield Table("Combinations", ("name", figure, ""), rows)


def as_text(result: Result, most_rows: int | None = MOST_ROWS, width: int = 100, bold: bool = False) -> str:
    headline, *rest = result._summary()
    cautions = [f"Caution ({caution.kind}): {caution.text}" for caution in result._cautions_in_text()]
    return laid_out([result._frame.title, headline, *cautions, *rest], most_rows, width, bold)
