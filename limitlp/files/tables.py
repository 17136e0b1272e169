"""CSV out, safe to open in a spreadsheet."""

from __future__ import annotations

import csv
import io
from collections.abc import Iterable, Sequence
from os import PathLike
from typing import Any

from limitlp.files.text import write_atomically

_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r", "'")


def csv_line(cells: Iterable[Any]) -> str:
    """Text that a spreadsheet would run as a formula gets a leading apostrophe."""
    line = io.StringIO()
    csv.writer(line, lineterminator="\n").writerow(
        f"'{cell}" if isinstance(cell, str) and cell.lstrip(" ").startswith(_FORMULA_STARTS) else cell for cell in cells
    )
    return line.getvalue()


def write_csv(path: str | PathLike[str], header: Sequence[str], rows: Iterable[Iterable[Any]]) -> None:
    write_atomically(path, "".join(map(csv_line, [header, *rows])))
