"""A SAF workbook's rows, with numbers in kN and m, or in kip and ft."""

from __future__ import annotations

import math
import re
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from limitlp.errors import InputError, listed, suggestion
from limitlp.exchange.no_effect import (
    SAF_COLUMNS,
    SAF_CONDITIONAL_COLUMNS,
    SAF_SETTINGS,
    SAF_SHEETS,
    is_a_remark,
    is_among,
)
from limitlp.exchange.omissions import Omissions
from limitlp.files.sheets import Numerals, Sheet, as_name, folded, holds_a_number
from limitlp.mechanics.arrays import Array
from limitlp.model.members.properties import Properties, properties_of
from limitlp.model.reading.format import SECTION
from limitlp.units import Units

# For each kind of quantity: its unit and that unit's size in the model's, in a metric file and in an imperial one.
UNITS: dict[str, tuple[tuple[str, float], tuple[str, float]]] = {
    "length": (("m", 1), ("ft", 1)),
    "size": (("mm", 1e-3), ("in", 1 / 12)),
    "area": (("m2", 1), ("ft2", 1)),
    "modulus": (("m3", 1), ("ft3", 1)),
    "inertia": (("m4", 1), ("ft4", 1)),
    "stress": (("MPa", 1e3), ("ksi", 144)),
    "force": (("kN", 1), ("kip", 1)),
    "moment": (("kNm", 1), ("kipft", 1)),
    "line": (("kN/m", 1), ("kip/ft", 1)),
    "pressure": (("kN/m2", 1), ("kip/ft2", 1)),
    "spring": (("MN/m", 1e3), ("kip/ft", 1)),
    "coil": (("MNm/rad", 1e3), ("kipft/deg", 180 / math.pi)),
    "turn": (("mrad", 1e-3), ("deg", math.pi / 180)),
    "density": (("kg/m3", 1), ("lb/ft3", 16.018463)),
}


def is_saf(sheets: Sequence[Sheet]) -> bool:
    return any(folded(sheet.name) in ("structuralpointconnection", "structuralcurvemember") for sheet in sheets)


class Book:
    """It notes each cell that is read, so that `list_the_rest` can account for all the others."""

    def __init__(self, sheets: Sequence[Sheet]) -> None:
        self.numerals, self.omitted = Numerals(sheets), Omissions()
        self._sheets: dict[str, Sheet] = {}
        self._rows: dict[str, list[Row]] = {}
        for sheet in sheets:
            if self._sheets.setdefault(folded(sheet.name), sheet) is not sheet:
                raise InputError("two sheets have this name. Join them, or rename one.", sheet.name)
        self._settings = self._read_settings(self._sheets.pop("model", Sheet("Model", {})))
        system = folded(self.setting("System of units", assumed="Metric"))
        if system not in ("metric", "imperial"):
            raise InputError('the "System of units" must be Metric or Imperial. Correct it.', "Model")
        self.imperial = system == "imperial"
        self.units = Units("kip", "ft") if self.imperial else Units("kN", "m")
        self.vertical = self.setting("Global coordinate system", assumed="Z vertical")
        self.national_code = self.setting("National code")

    def _read_settings(self, sheet: Sheet) -> dict[str, tuple[str, str]]:
        """Each one's name as written and its value, by its folded name."""
        settings: dict[str, tuple[str, str]] = {}
        for row in sheet.rows.values():
            name, *values = (str(cell).strip() for cell in row if cell is not None)
            if values and settings.setdefault(folded(name), (name, values[0]))[1] != values[0]:
                raise InputError(f'"{name}" is given twice. Keep one.', "Model")
            if len(values) > 1:
                self.omitted.slight("further cells beside these settings are taken for notes", name)
        if sheet.rows and settings.keys().isdisjoint(("name", "safversion", "systemofunits")):
            raise InputError("the settings are not found. Put each one's name first, and its value beside it.", "Model")
        return settings

    def setting(self, name: str, assumed: str = "") -> str:
        """Takes a setting off the sheet Model. If it is missing, what is `assumed` in its place is a caution."""
        value = self._settings.pop(folded(name), ("", ""))[1]
        if assumed and not value:
            self.omitted.idealised(f'the file gives no "{name}", so {assumed} is assumed')
        return value or assumed

    def list_the_rest(self) -> None:
        """Add to `omitted` every setting, sheet and cell that has not been read, unless it can have no effect."""
        for name, _ in self._settings.values():
            if not is_among(name, SAF_SETTINGS) and not is_a_remark(name):
                self.omitted.idealised("these settings are not read", name)
        for key, sheet in self._sheets.items():
            if key in self._rows:
                for row in self._rows[key]:
                    row.list_the_rest()
            elif len(sheet.rows) > 1:
                self._list_sheet(key, sheet)

    def _list_sheet(self, key: str, sheet: Sheet) -> None:
        if is_a_remark(key) or key.startswith(tuple(map(folded, SAF_SHEETS))):
            if key != "project":
                self.omitted.slight("these sheets describe nothing that carries load, and are not read", sheet.name)
        elif key.startswith("structuralsurfacemember"):
            self.omitted.grave("these slabs and walls are not read", sheet.name)
        elif "action" in key or "moment" in key:
            self.omitted.grave("these loads are not read", sheet.name)
        elif key.startswith(("structural", "relconnects")):
            self.omitted.grave("these sheets are not read", sheet.name)
        else:
            self.omitted.idealised("these sheets are not part of the format, and are not read", sheet.name)

    def properties(self, section: dict[str, Any]) -> Properties:
        return properties_of(SECTION.read(section, self.units), self.units)

    def rows(self, name: str) -> list[Row]:
        key = folded(name)
        if key not in self._rows:
            self._rows[key] = list(self._rows_on(self._sheets.get(key, Sheet(name, {}))))
        return self._rows[key]

    def _rows_on(self, sheet: Sheet) -> Iterator[Row]:
        top = next((number for number, row in sheet.rows.items() if "name" in map(folded, row)), None)
        if top is None:
            if sheet.rows:
                raise InputError("no row has the headings. Export the file again.", sheet.name)
            return
        headings: dict[str, tuple[int, str]] = {}
        for at, cell in enumerate(sheet.rows[top]):
            key, _, unit = str(cell or "").partition("[")
            if key.strip() and headings.setdefault(folded(key), (at, unit.strip("] ")))[0] != at:
                raise InputError(f'there are two columns "{key.strip()}". Keep one.', sheet.place(top, at))
        for number, cells in sheet.rows.items():
            filled = [at for at, cell in enumerate(cells) if cell is not None]
            if number > top and len(filled) > 1:
                yield Row(self, sheet, number, top, headings)
            elif number != top:
                is_data = any(holds_a_number(cells[at]) for at in filled)
                tell = self.omitted.idealised if is_data and len(filled) > 1 else self.omitted.slight
                tell("rows above the headings, or with one cell, are taken for notes", sheet.place(number, filled[0]))

    def named(self, name: str) -> dict[str, Row]:
        table: dict[str, Row] = {}
        for row in self.rows(name):
            if table.setdefault(row.name, row) is not row:
                raise row.fault("Name", f'"{row.name}" is given twice. Rename one.')
        return table


class Row:
    def __init__(self, book: Book, sheet: Sheet, number: int, top: int, headings: dict[str, tuple[int, str]]) -> None:
        """`top` is the headings' row. `headings` has each one's column and unit, by its folded name."""
        self.book, self._sheet, self._number, self._top, self._headings = book, sheet, number, top, headings
        self._read: set[int] = set()
        self._settled = False

    def settle(self) -> None:
        """Its other cells need no account: it is listed as left out, or nothing that is carried refers to it."""
        self._settled = True

    def list_the_rest(self) -> None:
        """A row of which only the name was read is one that nothing refers to."""
        if self._settled or self._read <= {self._headings["name"][0]}:
            return
        sheet, titles = self._sheet, self._sheet.rows[self._top]
        tables = (*SAF_COLUMNS.items(), *SAF_CONDITIONAL_COLUMNS.items())
        idle = ";".join(columns for name, columns in tables if folded(sheet.name).startswith(folded(name)))
        for at, cell in enumerate(sheet.rows[self._number]):
            if cell is None or at in self._read:
                continue
            heading = str(titles[at] or "").partition("[")[0].strip() if at < len(titles) else ""
            if not heading:
                tell = self.book.omitted.idealised if holds_a_number(cell) else self.book.omitted.slight
                tell("cells under no heading are not read", sheet.place(self._number, at))
            elif not is_among(heading, idle) and not is_a_remark(heading):
                self.book.omitted.idealised("these columns are not read", f'"{heading[:40]}" on {sheet.name}')

    @property
    def name(self) -> str:
        return self.text("Name") or f"row {self._number}"

    def fault(self, key: str, problem: str) -> InputError:
        return InputError(problem, self._sheet.place(self._number, self._headings.get(folded(key), (0,))[0]))

    def _cell(self, key: str) -> Any:
        if not self.has(key):
            return None
        at = self._headings[folded(key)][0]
        self._read.add(at)
        return self._sheet.rows[self._number][at]

    def has(self, key: str) -> bool:
        cells = self._sheet.rows[self._number]
        at = self._headings.get(folded(key), (len(cells),))[0]
        return at < len(cells) and cells[at] is not None

    def text(self, key: str) -> str:
        try:
            return as_name(self._cell(key)) if self.has(key) else ""
        except InputError as error:
            raise self.fault(key, error.problem) from None

    def word(self, key: str, *choices: str) -> str:
        """Folded. With `choices` it must be one of them, and the first stands for an empty cell."""
        word = folded(self.text(key))
        if choices and word and word not in map(folded, choices):
            raise self.fault(key, f'"{self.text(key)}" is not known. Give {listed(choices, "or")}.')
        return word or folded(choices[0] if choices else "")

    def names(self, key: str, separators: str = ";") -> list[str]:
        return [name.strip() for name in re.split(f"[{separators}]", self.text(key)) if name.strip()]

    def known(self, key: str, names: Any, name: str | None = None) -> str:
        if (name := self.text(key) if name is None else name) not in names:
            raise self.fault(key, f'there is no "{name}" for its {key}. {suggestion(name, names)}')
        return name

    def numbered(self, key: str) -> list[str]:
        """The numbers of the columns such as "Span 1" that this row fills."""
        found = (re.fullmatch(folded(key) + r"(\d+)", heading) for heading in self._headings)
        return sorted((match[1] for match in found if match and self.has(match[0])), key=int)

    def number(self, key: str, kind: str = "", otherwise: float | None = None) -> float:
        if not self.has(key) and otherwise is not None:
            return otherwise
        return self._converted(key, self._cell(key), kind)

    def numbers(self, key: str, kind: str, text: str | None = None) -> Array:
        parts = (self.text(key) if text is None else text).strip("() ").split(";")
        return np.array([self._converted(key, part, kind) for part in parts if part.strip()])

    def _converted(self, key: str, cell: Any, kind: str) -> float:
        try:
            value = self.book.numerals.plain(cell)
        except InputError as error:
            raise self.fault(key, error.problem) from None
        if type(value) not in (int, float) or not abs(value) < 1e30:
            raise self.fault(key, f"{key} must be a number. Fill it in.")
        if not kind:
            return float(value)
        unit, size = UNITS[kind][self.book.imperial]
        shown = self._headings.get(folded(key), (0, ""))[1]
        if shown and folded(shown) != folded(unit):
            other_system = folded(shown) == folded(UNITS[kind][not self.book.imperial][0])
            tell = self.book.omitted.idealised if other_system else self.book.omitted.grave
            tell(f'a heading says "{shown}", but the format has {unit} there, which is used', key)
        return float(f"{value * size:.15g}")
