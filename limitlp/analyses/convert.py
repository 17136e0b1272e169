"""A model from one kind of file to another."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from os import PathLike
from pathlib import Path

from limitlp.drawing.blocks import Block, Headline
from limitlp.errors import InputError, chosen
from limitlp.exchange.opening import is_drawing, opened
from limitlp.files.sheets import write_sheets
from limitlp.files.text import read_bytes, write_atomically
from limitlp.files.writing import as_toml
from limitlp.results.base import Result
from limitlp.results.description import overview
from limitlp.results.records import Caution

_TO_CHECK = "Every result has these as a caution. Check or mend each one, and then remove its line."
_TO_DO = """
# Still to do: give each section its shape or Mp, and say where the frame is held and loaded.
# Remove the # from the lines below, and put in your own nodes and figures.

# [supports]
# {lowest} = "fixed"

# [[loads]]
# member = "{member}"
# w{up} = -10
"""


@dataclass(frozen=True, kw_only=True)
class Conversion(Result):
    """`left_out` is all that was not carried over. `serious` is the part of it that could change an answer."""

    _covers_ranges = True

    output: str
    nodes: int
    members: int
    left_out: tuple[str, ...]
    serious: tuple[str, ...]
    warnings: tuple[str, ...] = ()

    def _cautions_in_text(self) -> tuple[Caution, ...]:
        return tuple(caution for caution in self.cautions if caution.kind != "idealised")  # listed line by line

    def _summary(self) -> Iterator[Block]:
        yield Headline(f"Written to {self.output}")
        yield overview(self._frame)
        for line in self.left_out:
            yield f"{'May change the answer' if line in self.serious else 'Note'}: {line}."
        yield from (f"Check the model: {slip}" for slip in self.warnings)
        if not self._frame.supports:
            yield "The model has no supports yet. Add them, and its loads."


def convert(source: str | PathLike[str], output: str | PathLike[str], *, to: str | None = None) -> Conversion:
    """Turn one kind of model file into another.

    Args:
        source: TOML, JSON, either kind of workbook, or a DXF drawing.
        output: The file to write. Its ending gives its kind.
        to: "saf", to write a workbook in that format and not in ours.

    Returns:
        What was written, and what was left out.

    Raises:
        InputError: If the source cannot be read, or the output is of no known kind.
    """
    kind = Path(output).suffix.lower().lstrip(".")
    raw = read_bytes(source)
    if kind not in ("toml", "json", "xlsx"):
        raise InputError("end its name in .toml, .json or .xlsx.", file=str(output))
    to = kind if to is None else chosen(to, ("saf", "toml", "json", "xlsx"), "to")
    if kind != to.replace("saf", "xlsx"):
        raise InputError(f"end its name in .{to.replace('saf', 'xlsx')}.", file=str(output))
    if Path(output).exists() and Path(output).samefile(source):
        raise InputError("this is the input, which would be lost. Name another file.", file=str(output))

    frame, omitted = opened(raw, source)
    if to == "saf":
        from limitlp.exchange.saf.writing import SafWriter

        write_sheets(output, SafWriter(frame, omitted).sheets())
    elif to == "toml":
        lines = ("".join(filter(str.isprintable, line)) for line in omitted.lines("slight"))
        notes = "\n".join(f"Not carried over: {line}." for line in lines)
        text = as_toml(frame.to_dict(), {"format": notes, "idealised": _TO_CHECK})
        if is_drawing(raw, source):
            text += _TO_DO.format(lowest=next(iter(frame.nodes)), member=next(reversed(frame.members)), up=frame.up)
        write_atomically(output, text)
    else:
        frame.save(output)
    serious, slight = omitted.lines("grave", "idealised"), omitted.lines("slight")
    counts = {"nodes": len(frame.nodes), "members": len(frame.members)}
    return Conversion(
        output=str(output),
        **counts,
        left_out=(*serious, *slight),
        serious=tuple(serious),
        warnings=frame.warnings,
        _frame=frame,
    )
