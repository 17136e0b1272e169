"""Reading limitlp's own workbook, as people really keep it."""

from __future__ import annotations

import difflib
import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any

from limitlp.errors import InputError, suggestion
from limitlp.exchange.headings import name_and_unit, refuse_if_misspelt, table_on, unit_to_apply
from limitlp.exchange.no_effect import is_a_remark
from limitlp.exchange.omissions import Omissions
from limitlp.files.sheets import Numerals, Sheet, folded, holds_a_number
from limitlp.model.frame import Frame
from limitlp.model.reading.columns import Column
from limitlp.model.reading.format import check_format
from limitlp.model.reading.workbook import LAYOUTS, SETTINGS

# A sheet's name that is this like a known one is a slip, and not the user's own.
SHEET_ALIKE = 0.85
_OTHER_NAMES = {"Load combinations": "Combinations", "Combos": "Combinations", "Load combos": "Combinations"}
_OF_AN_AXLE = ("at", "fx", "fy", "fz")


class WorkbookReader:
    """`omitted` lists every filled cell that is not carried into the frame, remarks aside."""

    def __init__(self, sheets: Sequence[Sheet]) -> None:
        self._numerals = Numerals(sheets)
        self._model: dict[str, Any] = {}
        self._cells: dict[str, str] = {}  # the cell that each place in the model came from
        self._sheets: dict[str, Sheet] = {}
        self.omitted = Omissions()

        names = {name: name for name in ("Model", *LAYOUTS)} | _OTHER_NAMES
        known = {_singular(written): name for written, name in names.items()}
        others = []
        for sheet in (each for each in sheets if each.rows):
            name = known.get(_singular(sheet.name))
            if name is None:
                others.append(sheet)
            elif self._sheets.setdefault(name, sheet) is not sheet:
                raise InputError(f"this repeats the sheet {name}. Join the two, or rename one.", sheet.name)
        for sheet in others:
            self._pass_over(sheet, {key: name for key, name in known.items() if name not in self._sheets})

    def _pass_over(self, sheet: Sheet, missing: dict[str, str]) -> None:
        if near := difflib.get_close_matches(_singular(sheet.name), missing, 1, SHEET_ALIKE):
            cure = f"Rename it {missing[near[0]]}, or to something unlike that if it is your own."
            raise InputError(f"this sheet would be passed over. {cure}", sheet.name)
        if is_a_remark(sheet.name):
            return
        keys = {folded(column.key) for layout in LAYOUTS.values() for column in layout.columns}
        cells = (cell for row in sheet.rows.values() for cell in row if cell is not None)
        if any(holds_a_number(cell) or folded(cell) in keys for cell in cells):
            self.omitted.idealised('these sheets are not read (start the name of your own with "Notes")', sheet.name)
        else:
            self.omitted.slight("these sheets hold only text, and are taken for notes", sheet.name)

    def frame(self) -> Frame:
        if "Nodes" not in self._sheets:
            raise InputError("there is no sheet Nodes. `limitlp new portal --output portal.xlsx` starts a workbook.")
        if "Model" in self._sheets:
            self._read_settings(self._sheets["Model"])
        for name in LAYOUTS:
            for record, cells in (
                self._records(self._sheets[name], LAYOUTS[name].columns) if name in self._sheets else ()
            ):
                with _at(cells[""]):
                    path = (
                        self._add_restraint(record)
                        if name == "Restraints"
                        else self._add(LAYOUTS[name].key, record, cells)
                    )
                self._cells |= {f"{path}{key}": cell for key, cell in cells.items()}
        try:
            return Frame.from_dict({"nodes": {}, "sections": {}, "members": {}} | self._model)
        except InputError as error:
            within = [path for path in self._cells if re.match(re.escape(path) + r"($|[.\[])", error.place)]
            if within:
                error.place = f"{self._cells[max(within, key=len)]} ({error.place})"
            raise

    def _read_settings(self, sheet: Sheet) -> None:
        headed = None
        for number, row in sheet.rows.items():
            words = [folded(cell) for cell in row]
            if "setting" in words and "value" in words:
                headed = words.index("setting"), words.index("value")
                remarks = {at for at, word in enumerate(words) if is_a_remark(word)}
                continue
            filled = [at for at, cell in enumerate(row) if cell is not None]
            at, beside = headed or (filled[0], filled[0] + 1)
            read = {at, beside} if at in filled and beside in filled else set()
            if read:
                self._read_setting(sheet, number, at, beside)
            for other in set(filled) - read - {at} - (remarks if headed else set()):
                tell = self.omitted.idealised if holds_a_number(row[other]) else self.omitted.slight
                tell("these cells are beside no setting, and are not read", sheet.place(number, other))
        if "format" in self._model:
            with _at(self._cells["format"]):
                check_format(self._model["format"])

    def _read_setting(self, sheet: Sheet, number: int, at: int, beside: int) -> None:
        settings = {folded(each.key): each for each in SETTINGS} | {"force": SETTINGS[2], "length": SETTINGS[3]}
        row = sheet.rows[number]
        place = sheet.place(number, beside)
        name, unit = name_and_unit(str(row[at]))
        if folded(name) not in settings:
            refuse_if_misspelt(name, sheet.place(number, at), SETTINGS)
            if not is_a_remark(name):
                self.omitted.idealised('these settings are not known (start your own with "note")', f'"{name[:40]}"')
            return
        column = settings[folded(name)]
        path = ".".join(column.path)
        if path in self._cells and column.path != ("self_weight",):
            raise InputError(f'"{column.key}" is given twice. Keep one.', place)
        self._cells[path] = self._cells[column.path[0]] = place
        unit = unit_to_apply(column, unit, None, sheet.place(number, at))
        with _at(place):
            if self._model.get("self_weight") is not False or column.path[0] != "self_weight":
                _put(self._model, column.path, column.read(row[beside], self._numerals, unit))

    def _records(self, sheet: Sheet, columns: list[Column]) -> Iterator[tuple[dict[str, Any], dict[str, str]]]:
        """Each row's keys, and the cell that each key has or would have."""
        units = self._model.get("units")
        units = units if isinstance(units, dict) and len(units) == 2 else None
        top, headings = table_on(sheet, columns, units, self.omitted)
        track = next((at for at, heading in headings.items() if heading.column.key == "over"), None)
        for number, row in sheet.rows.items():
            if number <= top:
                continue
            filled = {at for at in headings if at < len(row) and row[at] is not None}
            merged = {at for at in filled if (number, at) in sheet.continued}
            if filled == merged:  # only a remark makes this a row of its own
                continue
            if sheet is self._sheets.get("Trains") and track not in filled - merged:  # one more axle of the train above
                filled -= {at for at in merged if headings[at].column.key not in _OF_AN_AXLE}
            record: dict[str, Any] = {}
            cells = {"": sheet.place(number, min(headings))}
            for at, (column, unit) in headings.items():
                place = cells["." + ".".join(column.path)] = sheet.place(number, at)
                if at in filled:
                    cells.setdefault("." + column.path[0], place)
                    with _at(place):
                        _put(record, column.path, column.read(row[at], self._numerals, unit))
            yield record, cells

    def _add_restraint(self, record: dict[str, Any]) -> str:
        """Put a row among its member's keys. Gives its place there."""
        members = self._model.get("members", {})
        name = record.pop("member", None)
        if name is None:
            raise InputError("the member is missing. Fill it in.")
        if name not in members:
            raise InputError(f'there is no member "{name}". {suggestion(name, members)}')
        restraints = members[name].setdefault("restraints", [])
        restraints.append(record)
        return f"members.{name}.restraints[{len(restraints) - 1}]"

    def _add(self, key: str, record: dict[str, Any], cells: dict[str, str]) -> str:
        """Put a row in the model. Gives its place there."""

        def taken(name: str) -> Any:
            if name not in record:
                raise InputError(f"the {name} is missing. Fill it in.", cells.get(f".{name}", ""))
            return record.pop(name)

        if key == "idealised":
            self._model.setdefault(key, []).append(taken("text"))
            return key
        if key in ("loads", "hinges", "design"):
            rows = (
                self._model.setdefault(key, {}).setdefault("order", [])
                if key == "design"
                else self._model.setdefault(key, [])
            )
            rows.append(record)
            return f"{key}{'.order' * (key == 'design')}[{len(rows) - 1}]"
        if key == "trains":
            axle = {each: record.pop(each) for each in _OF_AN_AXLE if each in record}
            trains = self._model.setdefault(key, [])
            if record or not trains:
                trains.append(record | {"axles": []})
            trains[-1]["axles"].append(axle)
            return f"trains[{len(trains) - 1}]" + f".axles[{len(trains[-1]['axles']) - 1}]" * (not record)

        table = self._model.setdefault(key, {})
        if isinstance(table, str):
            raise InputError(f"the sheet Model asks for {table}, so no combination can be typed too. Keep one way.")
        if key in ("combinations", "service"):  # a name may stand once, above its cases
            name = record.pop("name", None) or next(reversed(table), None) or taken("name")
            table = table.setdefault(name, {})
            key = f"{key}.{name}"
            name = taken("case")
            value = taken("factor")
        else:
            name = taken({"supports": "node", "ranges": "case"}.get(key, "name"))
            value = record["held"] if record.keys() == {"held"} else record
        if listing := {"nodes": "xyz"[: 2 + ("z" in record)], "ranges": ("least", "greatest")}.get(key):
            value = [taken(each) for each in listing]
            cells |= {f"[{i}]": cells[f".{each}"] for i, each in enumerate(listing)}
        if name in table:
            raise InputError(f'"{name}" is given twice. Rename or remove one.')
        table[name] = value
        if key == "supports" and not isinstance(value, dict):
            cells |= {"[0]": cells[".held"], "": cells[".held"]}
        return f"{key}.{name}"


def _singular(name: str) -> str:
    return folded(name).removesuffix("s")


def _put(table: dict[str, Any], path: tuple[str, ...], value: Any) -> None:
    for key in path[:-1]:
        if isinstance(table.get(key), str):
            raise InputError(f'"{key}" is given both as a word and in parts. Keep one.')
        if not isinstance(table.get(key), dict):
            table[key] = {}
        table = table[key]
    if not (value is True and isinstance(table.get(path[-1]), dict)):
        table[path[-1]] = value


@contextmanager
def _at(cell: str) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        error.place = error.place if "!" in error.place else cell
        raise
