"""The model's keys as the columns of a workbook. A key inside a table has both names, as in "plates h"."""

from __future__ import annotations

import contextlib
import json
import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from typing import Any

from limitlp.errors import InputError
from limitlp.files.sheets import Numerals, as_name
from limitlp.model.reading.readers import Choice, Either, Flag, Listed, Number, Record
from limitlp.units import Dimension


@dataclass(frozen=True)
class Column:
    """`depth` is 1 for a list, written `a; b`, and 2 for a list of them, written `a; b | c; d`."""

    path: tuple[str, ...]
    dimension: Dimension | None = None  # None for words and names
    choices: tuple[str, ...] = ()
    depth: int = 0

    @property
    def key(self) -> str:
        return " ".join(self.path)

    def unit(self, units: Mapping[str, str] | None) -> str:
        if not units or not self.dimension or not (self.dimension.force or self.dimension.length):
            return ""
        force = units["force"] * self.dimension.force
        length = units["length"]
        power = f"^{abs(self.dimension.length)}" * (abs(self.dimension.length) > 1)
        if self.dimension.length < 0:
            return f"{force or 1}/{length}{power}"
        return "*".join(filter(None, [force, (length + power) * bool(self.dimension.length)]))

    def heading(self, units: Mapping[str, str] | None) -> str:
        return self.key + f" ({self.unit(units)})" * bool(self.unit(units))

    def written(self, record: Any) -> Any:
        """The cell. What would not read back as it is, such as a name with a semicolon, is written as JSON."""
        for key in self.path:
            record = record.get(key) if isinstance(record, Mapping) else None
        if isinstance(record, Mapping):
            return None
        if not self.depth or not isinstance(record, list | str):
            return record
        rows = record if isinstance(record, list) and record and isinstance(record[0], list) else [record]
        text = " | ".join("; ".join(map(_text, row)) if isinstance(row, list) else row for row in rows)
        with contextlib.suppress(InputError):
            back = self.read(text, Numerals([]), "")
            if back == record or ([back] == record and self.path[-1] != "interaction"):
                return text
        return json.dumps(record, ensure_ascii=False)

    def read(self, cell: Any, numerals: Numerals, unit: str) -> Any:
        """With a `unit`, bare numbers are in it."""

        def item(part: Any) -> Any:
            if self.choices == _FLAG:
                return _FLAGS.get(as_name(part).casefold(), part)
            if not self.dimension:
                return part if self.path == ("title",) and isinstance(part, str) else as_name(part)
            value = numerals.plain(part)
            return f"{value!r} {unit}" if unit and type(value) in (int, float) else value

        if not self.depth or not isinstance(cell, str):
            return item(cell)
        if cell.startswith(("[", '"')):
            with contextlib.suppress(ValueError, RecursionError):
                return json.loads(cell)
        if self.depth == 2 and ";" in cell:
            return [[item(part) for part in row.split(";")] for row in cell.split("|")]
        parts = re.split(r"[;,\s]+" if self.choices and not self.dimension else ";", cell.strip())
        is_direction = self.path == ("held",) and len(cell.strip()) <= 2
        return [item(part) for part in parts] if len(parts) > 1 or is_direction else item(cell)


_FLAG = ("TRUE", "FALSE")
_FLAGS = {"true": True, "yes": True, "1": True, "false": False, "no": False, "0": False}


def _text(value: Any) -> str:
    return repr(value).removesuffix(".0") if isinstance(value, float) else str(value)


def columns_of(reader: Any, path: tuple[str, ...] = ()) -> Iterator[Column]:
    if isinstance(reader, Record):
        for key, (inner, _) in reader.keys.items():
            yield from columns_of(inner, (*path, key))
    elif isinstance(reader, Either):
        both = [*columns_of(reader.first, path), *columns_of(reader.second, path)]
        if plain := [column for column in both if column.path == path]:
            choices = next((column.choices for column in plain if column.choices), ())
            yield Column(path, plain[-1].dimension, choices, max(column.depth for column in plain))
        yield from (column for column in both if column.path != path)
    elif isinstance(reader, Listed):
        for column in columns_of(reader.item, path):
            both_ends = ("start; end",) * (column.choices == ("start", "end"))
            yield replace(column, depth=column.depth + 1, choices=column.choices + both_ends)
    elif isinstance(reader, Number):
        yield Column(path, reader.dimension)
    else:
        yield Column(
            path, choices=tuple(reader.meanings) if isinstance(reader, Choice) else _FLAG * isinstance(reader, Flag)
        )
