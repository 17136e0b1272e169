"""A batch's CSV, which grows a row at a time and from which an interrupted run resumes."""

from __future__ import annotations

import csv
import io
from dataclasses import dataclass
from os import PathLike
from pathlib import Path
from typing import Any, Self, TextIO

from limitlp.errors import InputError
from limitlp.files.tables import csv_line, write_csv
from limitlp.files.text import read_text
from limitlp.results.records import Plain


@dataclass(frozen=True)
class BatchRow(Plain):
    """`status` is "ok", "bad input", "no answer" or "failed". `fingerprint` covers the model and the analysis.

    An assessment adds its `verdict` and `utilisation`, and its `load_factor` is the least second-order peak.
    """

    model: str
    status: str
    load_factor: float | None = None
    combination: str | None = None
    message: str = ""
    seconds: float | None = None
    fingerprint: str = ""
    verdict: str | None = None
    utilisation: float | None = None


HEADER = ["model", "status", "load_factor", "combination", "message", "seconds", "fingerprint"]
# The fingerprint stays last, since it shows that a row is whole.
WITH_VERDICTS = [*HEADER[:-1], "verdict", "utilisation", HEADER[-1]]
NUMBERS = ("load_factor", "seconds", "utilisation")


class Ledger:
    def __init__(self, path: str | PathLike[str] | None, has_verdicts: bool = False) -> None:
        self._path, self._rows = path, dict[str, BatchRow]()
        self._stream: TextIO | None = None
        if path is not None and Path(path).is_file() and (text := read_text(path)).strip():
            self._rows = {row.model: row for row in _saved_rows(text, str(path))}
        has_verdicts = has_verdicts or any(row.verdict for row in self._rows.values())
        self._header = WITH_VERDICTS if has_verdicts else HEADER

    def _cells(self, row: BatchRow) -> list:
        return [row[name] for name in self._header]

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        if self._stream:
            self._stream.close()

    def finished(self, name: str, fingerprint: str) -> BatchRow | None:
        row = self._rows.get(name)
        return row if row and row.fingerprint == fingerprint and row.status != "failed" else None

    def begin(self, redone: set[str]) -> None:
        """Keep every saved row but those about to be redone."""
        if self._path is not None:
            write_csv(
                self._path, self._header, (self._cells(row) for row in self._rows.values() if row.model not in redone)
            )
            self._stream = Path(self._path).open("a", encoding="utf-8", errors="backslashreplace", newline="")  # noqa: SIM115

    def add(self, row: BatchRow) -> None:
        if self._stream:
            self._stream.write(csv_line(self._cells(row)))
            self._stream.flush()


def _saved_rows(text: str, name: str) -> list[BatchRow]:
    """A row that an interruption cut short has no whole fingerprint, and is left to be redone."""
    delimiter = ";" if text.startswith("model;") else ","
    refusal = InputError("this is not a batch's results, and would be lost. Name another file.", file=name)
    try:
        header, *lines = csv.reader(io.StringIO(text), delimiter=delimiter)
        if header not in (HEADER, WITH_VERDICTS):
            raise refusal
        return [_row(header, line) for line in lines if len(line) == len(header) and len(line[-1]) == 16]
    except (csv.Error, TypeError, ValueError):
        raise refusal from None


def _row(header: list[str], line: list[str]) -> BatchRow:
    cells: dict[str, Any] = {name: cell.removeprefix("'") for name, cell in zip(header, line) if cell}
    figures: dict[str, Any] = {name: float(cells[name].replace(",", ".")) for name in NUMBERS if name in cells}
    return BatchRow(**cells | figures)
