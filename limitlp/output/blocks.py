"""What is said about a result, apart from how it is laid out: the terminal and the report share it."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from decimal import ROUND_CEILING, ROUND_FLOOR, Context
from typing import Any

from limitlp.model.frame import Frame
from limitlp.results import Hinge, Triple


class Headline(str):
    """The one line that a reader must not miss."""


@dataclass(frozen=True)
class Table:
    """Cells are text, or numbers to be formatted by column."""

    title: str
    headers: Sequence[str]
    rows: Sequence[Sequence[Any]]

    def numeric_columns(self) -> list[bool]:
        return [any(isinstance(cell, int | float | Figure) for cell in column) for column in zip(*self.rows)]

    def cells(self) -> list[list[str]]:
        # Round-off beside a column's real values is shown as zero.
        noise = [
            1e-9 * max((abs(cell) for cell in column if isinstance(cell, float) and math.isfinite(cell)), default=0)
            for column in zip(*self.rows)
        ]
        return [[_cell(cell, floor) for cell, floor in zip(row, noise)] for row in self.rows]


class Figure(str):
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


def down(factor: float | None, digits: int = 6) -> Figure:
    """A load factor rounded towards safety. Round-off does not turn 50 into 49.9999."""
    return _rounded(factor, 1 + 2e-9, digits, ROUND_FLOOR)


def up(factor: float | None, digits: int = 6) -> Figure:
    return _rounded(factor, 1 - 2e-9, digits, ROUND_CEILING)


def _rounded(factor: float | None, nudge: float, digits: int, rounding: str) -> Figure:
    if factor is None or not math.isfinite(factor):
        return Figure("none")
    return Figure(number(float(Context(digits, rounding).create_decimal(factor * nudge)), digits))


def unit(frame: Frame, kind: str) -> str:
    """Such as " (kN m)", or nothing where the model declares no units."""
    if frame.units is None:
        return ""
    force, length = frame.units.force, frame.units.length
    return " ({})".format({"force": force, "length": length, "moment": f"{force} {length}"}[kind])


def place(hinge: Any) -> str:
    return f"{hinge.node} in {hinge.member}" if hinge.node else f"{hinge.member} at {number(hinge.at)}"


def hinge_table(frame: Frame, hinges: Iterable[Hinge], title: str, **extra: Sequence[Any]) -> Table:
    listed = list(hinges)
    columns: dict[str, Sequence[Any]] = {
        "member": [h.member for h in listed],
        "at" + unit(frame, "length"): [h.at for h in listed],
        "node": [h.node for h in listed],
        "moment" + unit(frame, "moment"): [h.moment for h in listed],
        "axial" + unit(frame, "force"): [h.axial for h in listed],
        "rotation": [h.rotation for h in listed],
    }
    if any(h.extension for h in listed):
        columns["extension"] = [h.extension for h in listed]
    columns |= {name.replace("_", " "): values for name, values in extra.items()}
    return Table(title, list(columns), list(zip(*columns.values())))


def displacement_table(frame: Frame, moved: Mapping[str, Triple], title: str = "Displacements") -> Table:
    length = unit(frame, "length") if title == "Displacements" else ""
    return Table(title, ("node", "ux" + length, "uy" + length, "rz"), [(node, *row) for node, row in moved.items()])


def force_tables(frame: Frame, result: Any) -> list[Table]:
    force, moment = unit(frame, "force"), unit(frame, "moment")
    members = [(name, f.axial, f.moment_start, f.moment_end) for name, f in result.members.items()]
    reactions = [(node, *row) for node, row in result.reactions.items()]
    return [
        Table(
            "Member forces",
            ("member", "axial" + force, "start moment" + moment, "end moment" + moment),
            members,
        ),
        Table("Reactions", ("node", "fx" + force, "fy" + force, "mz" + moment), reactions),
    ]


def under(combination: str | None) -> str:
    return "" if combination is None else f' under "{combination}"'
