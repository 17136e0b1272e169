"""Any model file to a frame. Its content says what kind it is."""

from __future__ import annotations

import dataclasses
import warnings
from os import PathLike
from pathlib import Path

from limitlp.errors import InputError, ModelWarning
from limitlp.exchange.omissions import Omissions
from limitlp.files.sheets import is_workbook, read_sheets
from limitlp.files.text import as_text, read_bytes
from limitlp.model.frame import Frame
from limitlp.model.reading.opening import from_text


def load(path: str | PathLike[str]) -> Frame:
    """Read a model, and warn of probable slips in it with a `ModelWarning`.

    Args:
        path: TOML, JSON, limitlp's own workbook or a SAF one.

    Returns:
        The checked model.

    Raises:
        InputError: If the file is at fault. It names the place and the cure.
    """
    frame, remarks = whole_frame(read_bytes(path), path)
    for slip in (*remarks, *frame.warnings):
        warnings.warn(f"{path}: {slip}", ModelWarning, stacklevel=2)
    return frame


def whole_frame(raw: bytes, path: str | PathLike[str]) -> tuple[Frame, list[str]]:
    """The frame and what was passed over, provided that none of that could change the answer."""
    if is_drawing(raw, path):
        raise InputError(
            "a drawing has no supports or loads. Run `limitlp convert` on it, and add them.", file=str(path)
        )
    frame, omitted = opened(raw, path)
    if grave := omitted.lines("grave"):
        reasons = "".join(f"\n  {line}" for line in grave)
        cure = "To take that on, run `limitlp convert` on it, and check or complete the model that it writes."
        raise InputError(
            f"the model holds what limitlp cannot carry over, and that could change the answer:{reasons}\n{cure}",
            file=str(path),
        )
    return frame, omitted.lines("slight")


def is_drawing(raw: bytes, path: str | PathLike[str]) -> bool:
    return Path(path).suffix.lower() in (".dxf", ".dwg") or raw.split(maxsplit=2)[:2] == [b"0", b"SECTION"]


def opened(raw: bytes, path: str | PathLike[str]) -> tuple[Frame, Omissions]:
    """The frame and all that was not carried over. The frame remembers whatever of that could raise an answer."""
    if not is_workbook(raw) and not is_drawing(raw, path):
        return from_text(as_text(raw, path), path), Omissions()
    try:
        frame, omitted = _from_workbook(raw) if is_workbook(raw) else _from_drawing(raw)
    except InputError as error:
        error.file = str(path)
        raise
    lines = ("".join(filter(str.isprintable, line)) for line in omitted.lines("grave", "idealised"))
    return dataclasses.replace(frame, idealised=(*frame.idealised, *lines)), omitted


def _from_workbook(raw: bytes) -> tuple[Frame, Omissions]:
    from limitlp.exchange.saf.book import is_saf
    from limitlp.exchange.saf.reading import read_saf
    from limitlp.exchange.workbook import WorkbookReader

    sheets = read_sheets(raw)
    if is_saf(sheets):
        model, omitted = read_saf(sheets)
        return Frame.from_dict(model), omitted
    reader = WorkbookReader(sheets)
    return reader.frame(), reader.omitted


def _from_drawing(raw: bytes) -> tuple[Frame, Omissions]:
    from limitlp.exchange.dxf import read_dxf

    model, omitted = read_dxf(raw)
    return Frame.from_dict(model), omitted
