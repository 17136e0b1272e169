"""The table on a sheet of our own workbook: its headings, their units, and whatever stands round it."""

from __future__ import annotations

import difflib
import re
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

from limitlp.errors import InputError, listed
from limitlp.exchange.no_effect import is_a_remark
from limitlp.exchange.omissions import Omissions
from limitlp.files.sheets import Sheet, folded, holds_a_number
from limitlp.model.reading.columns import Column
from limitlp.units import unit_size

_NAME_AND_UNIT = re.compile(r"(.*?)\s*(?:[(\[](.*)[)\]])?\s*", re.DOTALL)

# A heading that is this like a known one is a slip, and not the user's own.
ALIKE = 0.75


class Heading(NamedTuple):
    column: Column
    unit: str  # of the bare numbers under it; empty if they need no converting


def name_and_unit(heading: str) -> tuple[str, str]:
    """Such as "x" and "mm", from "x (mm)"."""
    found = _NAME_AND_UNIT.fullmatch(heading)
    assert found
    return found[1], (found[2] or "").strip()


def table_on(
    sheet: Sheet, columns: Sequence[Column], units: Mapping[str, str] | None, omitted: Omissions
) -> tuple[int, dict[int, Heading]]:
    """The number of the first row with two known headings, and those headings by their columns' numbers.

    Every filled cell that is not under one of them is refused, or added to `omitted`.
    """
    by_key = {folded(column.key): column for column in columns}
    for top in sheet.rows:
        written = {at: name_and_unit(cell) for at, cell in enumerate(sheet.rows[top]) if isinstance(cell, str)}
        known = {at: by_key[folded(name)] for at, (name, _) in written.items() if folded(name) in by_key}
        if len(known) >= 2:
            break
    else:
        keys = listed([column.key for column in columns[:3]])
        raise InputError(f"no row has the headings. Add one, with headings such as {keys}.", sheet.name)

    headings: dict[int, Heading] = {}
    for at, column in known.items():
        if any(column is other.column for other in headings.values()):
            raise InputError(f'there are two columns "{column.key}". Keep one.', sheet.place(top, at))
        headings[at] = Heading(column, unit_to_apply(column, written[at][1], units, sheet.place(top, at)))
    for at, (name, _) in written.items():
        if at not in known:
            refuse_if_misspelt(name, sheet.place(top, at), columns)
    for (number, first), last in sheet.straddling.items():
        if number > top and any(first < at <= last for at in known) and not _is_a_banner(sheet.rows[number], known):
            raise InputError("this cell is merged across columns. Give each its own.", sheet.place(number, first))
    _list_the_rest(sheet, top, known, {at: name for at, (name, _) in written.items()}, omitted)
    return top, headings


def unit_to_apply(column: Column, unit: str, units: Mapping[str, str] | None, place: str) -> str:
    """The heading's unit, unless the column holds no numbers or they are in that unit anyway."""
    dimension = column.dimension
    if not unit or dimension is None or unit == column.unit(units):
        return ""
    if units is None and (dimension.force or dimension.length):
        cure = 'Give "units force" and "units length" on the sheet Model.'
        raise InputError(f"the headings have units, but the model has none. {cure}", place)
    try:
        unit_size(unit, dimension)
    except InputError as error:
        error.place = place
        raise
    return unit


def refuse_if_misspelt(heading: str, place: str, columns: Sequence[Column]) -> None:
    keys = {folded(column.key): column.key for column in columns}
    near = difflib.get_close_matches(folded(heading)[:80], keys, 1, ALIKE)
    if near and not is_a_remark(heading):
        raise InputError(f'there is no key "{heading}". Did you mean "{keys[near[0]]}"?', place)


def _is_a_banner(row: Sequence[Any], known: Mapping[int, Column]) -> bool:
    """Whether a row has nothing under the headings, as beside a remark."""
    return all(row[at] is None for at in known if at < len(row))


def _list_the_rest(
    sheet: Sheet, top: int, known: Mapping[int, Column], names: Mapping[int, str], omitted: Omissions
) -> None:
    for number, row in sheet.rows.items():
        for at, cell in enumerate(row):
            if cell is None or number == top or (number > top and at in known) or is_a_remark(names.get(at, "")):
                continue
            if number > top and at in names:
                reason = 'these columns are not keys, and are not read (head your own "notes")'
                omitted.idealised(reason, f'"{names[at][:40]}" on {sheet.name}')
            elif holds_a_number(cell) and (number > top or at in known):
                omitted.idealised("these numbers are under no heading, and are not read", sheet.place(number, at))
            else:
                omitted.slight("text outside the tables is taken for notes", sheet.place(number, at))
