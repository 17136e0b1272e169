"""What is said about a result, apart from how it is laid out: the terminal and the report share it."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from decimal import ROUND_CEILING, ROUND_FLOOR, Context
from typing import Any

from limitlp.guards import SOLVE_NOISE

FORGIVEN = 2 * SOLVE_NOISE  # each bound of an exact answer may lie that far from it


class Headline(str):
    """The one line that a reader must not miss."""


@dataclass(frozen=True)
class Table:
    """Cells are text, or numbers to be formatted by column."""

    title: str
    headers: Sequence[str]
    rows: Sequence[Sequence[Any]]

    def numeric_columns(self) -> list[bool]:
        return [any(isinstance(cell, int | float | Formatted) for cell in column) for column in zip(*self.rows)]

    def cells(self) -> list[list[str]]:
        # Round-off beside a column's real values is shown as zero.
        noise = [
            SOLVE_NOISE
            * max((abs(cell) for cell in column if isinstance(cell, float) and math.isfinite(cell)), default=0)
            for column in zip(*self.rows)
        ]
        return [[_cell(cell, floor) for cell, floor in zip(row, noise)] for row in self.rows]


class Formatted(str):
    """A number that is already formatted."""


Block = str | Table


def _cell(cell: Any, noise: float) -> str:
    if isinstance(cell, bool):
        return "yes" if cell else "NO"
    if isinstance(cell, float):
        return number(cell if abs(cell) > noise else 0.0)
    return "-" if cell is None else str(cell)


def number(value: float, digits: int = 5) -> str:
    if not math.isfinite(value):
        return "none"
    return f"{value:.0f}" if 10**digits <= abs(value) < 1e9 else f"{value + 0.0:.{digits}g}"


def down(factor: float | None, digits: int = 6) -> Formatted:
    """A load factor rounded towards safety. Round-off does not turn 50 into 49.9999."""
    return _rounded(factor, 1 + FORGIVEN, digits, ROUND_FLOOR)


def up(factor: float | None, digits: int = 6) -> Formatted:
    return _rounded(factor, 1 - FORGIVEN, digits, ROUND_CEILING)


def _rounded(factor: float | None, nudge: float, digits: int, rounding: str) -> Formatted:
    if factor is None or not math.isfinite(factor):
        return Formatted("none")
    return Formatted(number(float(Context(digits, rounding).create_decimal(factor * nudge)), digits))
