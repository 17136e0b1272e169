"""Workbooks to rows of cells, and back."""

from __future__ import annotations

import datetime
import io
import math
import re
import warnings
import zipfile
from bisect import bisect_right
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from os import PathLike
from typing import Any, NamedTuple

from limitlp.errors import InputError
from limitlp.files.text import write_atomically

# A model of 100,000 members is about half of each.
MOST_UNPACKED, MOST_CELLS = 100 * 2**20, 3_000_000
LONGEST_TEXT = 32_767  # Excel's own limit

_GROUPED = {",": r"[-+]?\d{1,3}(?:[. '’]\d{3})*(?:,\d+)?", ".": r"[-+]?\d{1,3}(?:[, '’]\d{3})+(?:\.\d+)?"}
# With one mark and then three figures, the mark may be a decimal one or may part the thousands.
_UNCLEAR = re.compile(r"[-+]?[1-9]\d{0,2}([,.])\d{3}")
_NUMERAL_AND_UNIT = re.compile(r"([-+]?[.,]?\d(?:[\d.,'’]| (?=\d{3}(?!\d)))*(?:[eE][-+]?\d+)?)(.*)", re.ASCII)
_MERGED = re.compile(rb"<(?:\w+:)?mergeCell\s[^>]*?ref=[\"']([A-Z]+\d+:[A-Z]+\d+)")
_TO_RECALCULATE = re.compile(rb"fullCalcOnLoad=[\"'](1|true)")


class Unusable(NamedTuple):
    """A cell that holds no value."""

    problem: str


@dataclass(frozen=True)
class Sheet:
    """`rows` are by their numbers, from 1, and empty ones are left out. `choices` are for (row, column) to write."""

    name: str
    rows: Mapping[int, Sequence[Any]]
    choices: Mapping[int, Sequence[str]] = field(default_factory=dict)  # a drop-down list for each of these columns
    cell_choices: Mapping[tuple[int, int], Sequence[str]] = field(default_factory=dict)
    continued: frozenset[tuple[int, int]] = frozenset()  # (row, column) of cells that are merged with the one above
    straddling: Mapping[tuple[int, int], int] = field(default_factory=dict)  # cells merged across: their last columns

    @classmethod
    def of(cls, name: str, rows: Sequence[Sequence[Any]], **lists: Any) -> Sheet:
        return cls(name, dict(enumerate(rows, 1)), **lists)

    def place(self, row: int, column: int) -> str:
        from openpyxl.utils import get_column_letter

        return f"{self.name}!{get_column_letter(column + 1)}{row}"


def is_workbook(raw: bytes) -> bool:
    return raw.startswith((b"PK\3\4", b"\xd0\xcf\x11\xe0"))


def folded(heading: Any) -> str:
    """One spelling, whatever the case and the spaces."""
    return re.sub(r"[\s_.-]+", "", str(heading)).casefold()


def read_sheets(raw: bytes) -> list[Sheet]:
    if not raw.startswith(b"PK"):
        raise InputError("this is an old .xls workbook, or has a password. Save it as .xlsx, with none.")
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # openpyxl's, of styles and extensions that it would not keep
            return list(_sheets(raw))
    except InputError:
        raise
    except Exception:  # the library raises whatever its parsers do
        raise InputError("this is not an .xlsx workbook, or is damaged. Open it and save it again.") from None


def _sheets(raw: bytes) -> Iterator[Sheet]:
    import openpyxl

    archive = zipfile.ZipFile(io.BytesIO(raw))
    if sum(part.file_size for part in archive.infolist()) > MOST_UNPACKED:
        raise InputError(
            f"it unpacks to more than the limit of {MOST_UNPACKED >> 20} MB. Remove what is not the model."
        )
    values, typed = (openpyxl.load_workbook(io.BytesIO(raw), read_only=True, data_only=only) for only in (True, False))
    has_formulas = any(
        re.search(rb"<(\w+:)?f[ >]", archive.read(name)) for name in archive.namelist() if "sheet" in name
    )
    # Programs that write formulas without calculating them store 0, and ask the next reader to do it.
    uncalculated = any(
        _TO_RECALCULATE.search(archive.read(name)) for name in archive.namelist() if name.endswith("workbook.xml")
    )
    cells = 0
    for sheet, formulas in zip(values.worksheets, typed.worksheets):
        sheet.reset_dimensions()
        formulas.reset_dimensions()
        rows = {}
        written = formulas.iter_rows() if has_formulas else None
        for number, row in enumerate(sheet.iter_rows(), 1):
            if (cells := cells + max(len(row), 1)) > MOST_CELLS:
                raise InputError(f"it has more than the limit of {MOST_CELLS:,} cells. Remove what is not the model.")
            own = [_value(cell, other, uncalculated) for cell, other in zip(row, next(written) if written else row)]
            if any(cell is not None for cell in own):
                rows[number] = own
        yield _unmerged(sheet.title, rows, _MERGED.findall(archive.read(sheet._worksheet_path)))


def _unmerged(name: str, rows: dict[int, list[Any]], merged: list[bytes]) -> Sheet:
    """The sheet, with each merged cell's value in all its rows. A row with nothing of its own stays empty."""
    from openpyxl.utils import range_boundaries

    numbers, continued, straddling = list(rows), set(), {}
    for reference in merged:
        left, top, right, bottom = range_boundaries(reference.decode())
        column = left - 1
        if column >= len(rows.get(top, ())) or rows[top][column] is None:
            continue
        if right > left:
            straddling[top, column] = right - 1
        for number in numbers[bisect_right(numbers, top) : bisect_right(numbers, bottom)]:
            rows[number] += [None] * (left - len(rows[number]))
            rows[number][column] = rows[top][column]
            continued.add((number, column))
        if len(continued) > MOST_CELLS:
            raise InputError(f"it has more than the limit of {MOST_CELLS:,} cells. Remove what is not the model.")
    return Sheet(name, rows, continued=frozenset(continued), straddling=straddling)


def _value(cell: Any, as_typed: Any, uncalculated: bool) -> Any:
    value = cell.value
    never_saved = value is None and cell.data_type not in ("s", "str")
    if as_typed.data_type == "f" and (never_saved or (uncalculated and value in (0, "0"))):
        return Unusable("the formula has no saved value. Open the workbook in a spreadsheet program and save it.")
    if cell.data_type == "e":
        return Unusable(f"the cell shows the error {value}. Correct its formula.")
    if isinstance(value, datetime.date | datetime.time | datetime.timedelta):
        return Unusable("the spreadsheet has made this a date. Format the cell as text, and type it again.")
    return None if isinstance(value, str) and not value.strip() else value


def as_name(cell: Any) -> str:
    """A name that a spreadsheet took for a number reads as it was typed."""
    if isinstance(cell, Unusable):
        raise InputError(cell.problem)
    return str(int(cell) if isinstance(cell, float) and cell.is_integer() else cell).strip()


class Numerals:
    """Reads numbers that were typed as text. What 1,250 and 1.250 mean is judged from the other cells."""

    def __init__(self, sheets: Sequence[Sheet]) -> None:
        texts = {cell for sheet in sheets for row in sheet.rows.values() for cell in row if isinstance(cell, str)}
        numerals = (_numeral_and_unit(part) for text in texts if "," in text for part in re.split("[;|()]", text))
        self._has_decimal_commas = any(
            re.fullmatch(r"[-+]?\d+,\d+([eE].*)?", numeral)
            and not _UNCLEAR.fullmatch(numeral)
            and len(unit.split()) <= 1  # more words make it a sentence
            and not unit.startswith(",")
            for numeral, unit in numerals
        )

    def plain(self, cell: Any) -> Any:
        """A number; or else text, in which a number before a unit has a decimal point and no separators."""
        if not isinstance(cell, str):
            return as_name(cell) if isinstance(cell, Unusable) else cell
        numeral, unit = _numeral_and_unit(cell)
        unclear = _UNCLEAR.fullmatch(numeral)
        if unclear and (unclear[1] == ",") != self._has_decimal_commas:
            cure = (
                f"Type it as a number, or as {float(numeral.replace(',', '.'))}e0 or {numeral.replace(unclear[1], '')}."
            )
            mark = "comma" if unclear[1] == "," else "point"
            raise InputError(f'"{numeral}" may have a decimal {mark} or a separator. {cure}')
        if "," in numeral and re.fullmatch(_GROUPED[","], numeral):
            numeral = re.sub(r"[. '’]", "", numeral)
        elif re.fullmatch(_GROUPED["."], numeral):
            numeral = re.sub(r"[, '’]", "", numeral)
        numeral = re.sub(r"^([-+]?\d*),(\d+)(?![\d,.])", r"\1.\2", numeral)
        is_number = re.fullmatch(r"[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?", numeral, re.ASCII)
        return float(numeral) if is_number and not unit else numeral + unit


def _numeral_and_unit(text: str) -> tuple[str, str]:
    """Such as "-1,250" and " kN". Text that starts with no number is all unit."""
    text = re.sub(r"\s", " ", text.strip().lstrip("'").replace("−", "-"))
    found = _NUMERAL_AND_UNIT.fullmatch(text)
    return (found[1], found[2]) if found else ("", text)


def holds_a_number(cell: Any) -> bool:
    """Whether a cell is a number, with or without a unit, and so more than a remark."""
    if not isinstance(cell, str):
        return type(cell) in (int, float)
    numeral, unit = _numeral_and_unit(cell)
    return bool(numeral) and len(unit.split()) <= 1


def write_sheets(path: str | PathLike[str], sheets: Sequence[Sheet]) -> None:
    write_atomically(path, workbook_of(sheets))


def workbook_of(sheets: Sequence[Sheet]) -> bytes:
    """The file's content. The first row of each sheet is its heading."""
    import openpyxl
    from openpyxl.styles import Font
    from openpyxl.utils import get_column_letter

    book, bold = openpyxl.Workbook(), Font(bold=True)
    book.remove(book.active)
    for sheet in sheets:
        page = book.create_sheet(sheet.name)
        widths = dict[int, int]()
        for number, row in sheet.rows.items():
            for column, value in enumerate(row, 1):
                if value is not None:
                    _put(cell := page.cell(number, column), value)
                    widths[column] = max(widths.get(column, 8), len(value) if isinstance(value, str) else 0)
                    if number == 1:
                        cell.font = bold
        for column, width in widths.items():
            page.column_dimensions[get_column_letter(column)].width = min(width, 40) + 3
        page.freeze_panes = "A2"
        _add_lists(page, sheet)
    book.save(stream := io.BytesIO())
    return stream.getvalue()


def _put(cell: Any, value: Any) -> None:
    if isinstance(value, float) and math.isfinite(value):
        cell.value, cell.data_type = repr(float(value)), "n"  # openpyxl would drop the seventeenth figure
    elif isinstance(value, str | float):
        if len(text := str(value)) > LONGEST_TEXT:
            raise InputError(f"this is longer than a cell's limit of {LONGEST_TEXT:,} letters. Shorten it.", text[:20])
        cell.value, cell.data_type = text, "s"
        cell.quotePrefix = text.startswith(("=", "+", "-", "@", "#"))
    else:
        cell.value = value


def _add_lists(page: Any, sheet: Sheet) -> None:
    from openpyxl.utils import get_column_letter
    from openpyxl.worksheet.datavalidation import DataValidation

    spans = [(2, len(sheet.rows) + 1000, column, words) for column, words in sheet.choices.items()]
    spans += [(row, row, column, words) for (row, column), words in sheet.cell_choices.items()]
    for first, last, column, words in spans:
        letter = get_column_letter(column + 1)
        page.add_data_validation(
            DataValidation(type="list", formula1=f'"{",".join(words)}"', sqref=f"{letter}{first}:{letter}{last}")
        )


def sheets_of_result(data: Mapping[str, Any], directions: Sequence[str]) -> list[Sheet]:
    """A sheet of its single figures, and one for each of its tables."""
    summary, sheets = [["result", "value"]], []
    for key, value in data.items():
        if not isinstance(value, list | dict):
            summary.append([key, value])
        elif value:
            records = list(value.items()) if isinstance(value, dict) else [(None, each) for each in value]
            tables = [({} if name is None else {"name": name}) | _columns(each, directions) for name, each in records]
            headings = list(dict.fromkeys(heading for table in tables for heading in table))
            sheets.append(Sheet.of(key[:31], [headings, *([table.get(each) for each in headings] for table in tables)]))
    return [Sheet.of("summary", summary), *sheets]


def _columns(record: Any, directions: Sequence[str]) -> dict[str, Any]:
    if isinstance(record, list) and len(record) == len(directions) and not isinstance(record[0], list):
        return dict(zip(directions, record))
    if not isinstance(record, dict):
        return {"value": str(record) if isinstance(record, list) else record}
    lists = {key: value for key, value in record.items() if isinstance(value, list)}
    names = {key: "; ".join(own)[:LONGEST_TEXT] for key, own in lists.items() if all(isinstance(x, str) for x in own)}
    return {key: value for key, value in record.items() if not isinstance(value, list | dict)} | names
