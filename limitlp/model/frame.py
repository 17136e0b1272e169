"""The frame: an immutable, checked description of a structure and its loads."""

from __future__ import annotations

import dataclasses
import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from os import PathLike
from typing import Any

from limitlp.errors import InputError, suggestion
from limitlp.model.faults import refuse_faults
from limitlp.model.format import FORMAT, FRAME_KEYS, SECTION, UNITS, check_format
from limitlp.model.parts import DesignRules, Load, Member, Named, Pair, PrescribedHinge, Section, SelfWeight
from limitlp.model.properties import Properties, properties_of
from limitlp.model.readers import Record, read_under
from limitlp.model.units import FORCE, LENGTH, Units, unit_size
from limitlp.results import Drawable

_NONE: Named[Any] = Named()


@dataclass(frozen=True, repr=False)
class Frame(Drawable):
    """A plane frame. Make one with `limitlp.load`, `Frame.from_dict` or `FrameBuilder`."""

    nodes: Named[Pair]
    sections: Named[Section]
    members: Named[Member]
    supports: Named[tuple[str, ...]] = _NONE
    loads: tuple[Load, ...] = ()
    combinations: Named[Named[float]] = _NONE
    ranges: Named[Pair] = _NONE
    hinges: tuple[PrescribedHinge, ...] = ()
    title: str = ""
    units: Units | None = None
    lean: float = 0.0
    self_weight: SelfWeight | None = None
    design: DesignRules | None = None
    _properties: dict[str, Properties] = field(init=False, compare=False, default_factory=dict)

    def __post_init__(self) -> None:
        for name, section in self.sections.items():
            try:
                self._properties[name] = properties_of(section, self.units)
            except InputError as error:
                error.inside(f"sections.{name}")
                raise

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
        frame = cls(**_FRAME.values({key: table[key] for key in table if key in FRAME_KEYS}, units))
        refuse_faults(frame)
        return frame

    def to_dict(self) -> dict[str, Any]:
        """The model as plain data, from which `from_dict` gives an equal frame."""
        return {"format": FORMAT, **_FRAME.write(self)}

    def save(self, path: str | PathLike[str]) -> None:
        """Write the model as JSON if the name ends in .json, and otherwise as TOML."""
        from limitlp.files.models import save

        save(self, path)

    def with_sections(self, changes: Mapping[str, Mapping[str, Any]]) -> Frame:
        """A copy with some keys of some sections changed; None removes a key."""
        sections = dict(self.sections)
        for name, keys in changes.items():
            if name not in sections:
                raise InputError(f'there is no section "{name}". {suggestion(name, sections)}', "sections")
            merged = SECTION.write(sections[name]) | SECTION.spelt(keys)
            kept = {key: value for key, value in merged.items() if value is not None}
            sections[name] = read_under(f"sections.{name}", SECTION, kept, self.units)
        changed = dataclasses.replace(self, sections=Named(sections))
        vars(changed).update(_positions=self._positions, _lengths=self._lengths)
        return changed

    @cached_property
    def warnings(self) -> tuple[str, ...]:
        """What is legal but probably a slip."""
        from limitlp.model.slips import probable_slips

        return tuple(probable_slips(self))

    @cached_property
    def _positions(self) -> Mapping[str, Pair]:
        """Where the nodes stand once the frame leans."""
        if not self.lean:
            return self.nodes
        ground = min(y for _, y in self.nodes.values())
        return {name: (x + self.lean * (y - ground), y) for name, (x, y) in self.nodes.items()}

    @cached_property
    def _lengths(self) -> dict[str, float]:
        at = self._positions
        return {name: math.dist(at[member.start], at[member.end]) for name, member in self.members.items()}


_FRAME = Record(Frame, **FRAME_KEYS)


def _read_units(table: Any) -> Units:
    units: Units = read_under("units", UNITS, table, None)
    for key, dimension in (("force", FORCE), ("length", LENGTH)):
        try:
            unit_size(getattr(units, key), dimension)
        except InputError as error:
            error.inside(f"units.{key}")
            raise
    return units


def json_schema() -> dict[str, Any]:
    """The JSON Schema of the model format, for editors."""
    schema = _FRAME.schema()
    schema["properties"] |= {"format": {"const": FORMAT}, "$schema": {"type": "string"}}
    return {"$schema": "http://json-schema.org/draft-07/schema#", "title": "limitlp model", **schema}
