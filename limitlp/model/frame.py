"""The frame: an immutable, checked description of a structure and its loads."""

from __future__ import annotations

import dataclasses
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cache, cached_property, partial
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any

from limitlp.errors import InputError, suggestion, under_key
from limitlp.files.writing import save_model
from limitlp.model.description import Description
from limitlp.model.loads.one_case import under_one_case
from limitlp.model.parts import Named
from limitlp.model.reading.cases import with_cases_matched, with_combinations_made
from limitlp.model.reading.faults import refuse_faults
from limitlp.model.reading.format import FORMAT, FRAME_KEYS, SECTION, UNITS, check_format
from limitlp.model.reading.likely_mistakes import probable_slips
from limitlp.model.reading.readers import ByName, Record, is_list, read_under
from limitlp.model.reading.supports import support_reader
from limitlp.model.views import seen_from
from limitlp.units import FORCE, LENGTH, Units, unit_size

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure


@dataclass(frozen=True, repr=False)
class Frame(Description):
    """A plane or space frame. Make one with `limitlp.load`, `Frame.from_dict` or `FrameBuilder`."""

    def __repr__(self) -> str:
        return f"<Frame {self.title!r}: {len(self.nodes)} nodes, {len(self.members)} members>"

    @classmethod
    def from_dict(cls, model: Mapping[str, Any]) -> Frame:
        """Read and check a model given as the dictionary that its file would hold."""
        for key in model if isinstance(model, Mapping) else ():
            if str(key).casefold() == "format":
                check_format(model[key])
        table = _FRAME.spelt(model, also=("format", "$schema"))
        units = _read_units(table["units"]) if "units" in table else None
        record = _record(
            _in_space(table.get("nodes")), read_under("up", FRAME_KEYS["up"][0], table.get("up", "y"), None)
        )
        parts = record.values({key: table[key] for key in table if key in FRAME_KEYS}, units)
        frame = cls(**with_combinations_made(with_cases_matched(parts)))
        refuse_faults(frame)
        return frame

    def to_dict(self) -> dict[str, Any]:
        """The model as plain data, from which `from_dict` gives an equal frame."""
        rule = {"combinations": self.combination_rule} if self.combination_rule else {}
        return {"format": FORMAT, **_record(self.in_space, self.up).write(self), **rule}

    def save(self, path: str | PathLike[str]) -> None:
        """Write the model as JSON or a workbook if the name ends in .json or .xlsx, and otherwise as TOML."""
        if Path(path).suffix.lower() == ".xlsx":
            from limitlp.files.sheets import write_sheets
            from limitlp.model.reading.workbook import sheets_of

            write_sheets(path, list(sheets_of(self.to_dict())))
        else:
            save_model(self.to_dict(), path)

    def plot(
        self, ax: Axes | None = None, *, floor: str | None = None, gridline: str | None = None, case: str | None = None
    ) -> Figure:
        """Draw on `ax`, or on a new figure that needs no display, and return the figure.

        It may show one `floor` on plan, or one `gridline` such as "x=6" in elevation; and only one load `case`.
        """
        from limitlp.model.picture import frame_figure, model_panel

        frame = self if case is None else under_one_case(self, case)
        with seen_from(frame, floor, gridline):
            return frame_figure(frame, [partial(model_panel, frame)], ax)

    def _repr_png_(self) -> bytes:
        from limitlp.drawing.figures import as_bytes

        return as_bytes(self.plot(), "png")

    def with_sections(self, changes: Mapping[str, Mapping[str, Any]]) -> Frame:
        """A copy with some keys of some sections changed; None removes a key."""
        sections = dict(self.sections)
        for name, keys in changes.items():
            if name not in sections:
                raise InputError(f'there is no section "{name}". {suggestion(name, sections)}', "sections")
            merged = SECTION.write(sections[name]) | SECTION.spelt(keys)
            kept = {key: value for key, value in merged.items() if value is not None}
            sections[name] = read_under(f"sections.{name}", SECTION, kept, self.units)
        return dataclasses.replace(self, sections=Named(sections))

    @cached_property
    def warnings(self) -> tuple[str, ...]:
        """What is legal but probably a slip."""
        return tuple(probable_slips(self))


_FRAME = Record(Frame, **FRAME_KEYS)


@cache
def _record(in_space: bool, up: str) -> Record:
    supports = ByName(support_reader(in_space, up)), FRAME_KEYS["supports"][1]
    return Record(Frame, **(FRAME_KEYS | {"supports": supports}))


def _in_space(nodes: Any) -> bool:
    """Read ahead of the rest, whose meaning depends on it."""
    points = {name: len(point) for name, point in nodes.items() if is_list(point)} if isinstance(nodes, Mapping) else {}
    flat, deep = ([name for name, size in points.items() if size == wanted] for wanted in (2, 3))
    if flat and deep:
        odd, usual = sorted((deep, flat), key=len)
        cure = "Give every node two for a plane frame, or three for a space frame."
        raise InputError(
            f"this has {points[odd[0]]} coordinates, and {usual[0]} has {points[usual[0]]}. {cure}", f"nodes.{odd[0]}"
        )
    return bool(deep)


def _read_units(table: Any) -> Units:
    units: Units = read_under("units", UNITS, table, None)
    for key, dimension in (("force", FORCE), ("length", LENGTH)):
        with under_key(f"units.{key}"):
            unit_size(getattr(units, key), dimension)
    return units


def json_schema() -> dict[str, Any]:
    """The JSON Schema of the model format, for editors."""
    schema = _FRAME.schema()
    schema["properties"] |= {"format": {"const": FORMAT}, "$schema": {"type": "string"}}
    return {"$schema": "http://json-schema.org/draft-07/schema#", "title": "limitlp model", **schema}
