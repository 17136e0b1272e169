"""Describe a frame with plain Python calls."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any, Self

from limitlp.errors import InputError
from limitlp.model.frame import Frame

Amount = float | str


class FrameBuilder:
    """Collects named parts, with the keys of the model format; `build` checks them."""

    def __init__(self, title: str = "", **settings: Any) -> None:
        """`settings` are the top-level keys, such as `units` and `lean`."""
        self._model: dict[str, Any] = {"title": title, **settings}

    def node(self, name: str, x: Amount, y: Amount, z: Amount | None = None) -> Self:
        """Add a node. Give `z` for a space frame."""
        return self._name("nodes", name, [x, y] if z is None else [x, y, z])

    def support(self, node: str, holds: str | Sequence[str] | Mapping[str, Any] = "fixed") -> Self:
        """Hold a node: "fixed", "pinned", "roller", a list of directions, or a table with springs."""
        return self._name("supports", node, holds)

    def section(self, name: str, **keys: Any) -> Self:
        """Add a section, with the keys of `[sections]`."""
        return self._name("sections", name, keys)

    def member(self, name: str, start: str, end: str, section: str, **keys: Any) -> Self:
        """Add a member between two nodes, with any other keys of `[members]`."""
        return self._name("members", name, {"start": start, "end": end, "section": section, **keys})

    def floor(self, name: str, **keys: Any) -> Self:
        """Add a floor, with the keys of `[floors]`."""
        return self._name("floors", name, keys)

    def case(self, name: str, kind: str, **keys: Any) -> Self:
        """Say what kind of action a load case is. The setting `combinations`, such as "EN 1990", then combines them."""
        return self._name("cases", name, {"kind": kind, **keys})

    def service(self, name: str, factors: Mapping[str, float]) -> Self:
        """Add a service combination, as each case's factor."""
        return self._name("service", name, factors)

    def load(self, **keys: Any) -> Self:
        """Add a load, with the keys of `[[loads]]`."""
        self._model.setdefault("loads", []).append(keys)
        return self

    def train(self, over: Sequence[str], axles: Sequence[Mapping[str, Any]], **keys: Any) -> Self:
        """Add axles that roll along the members `over`."""
        self._model.setdefault("trains", []).append({"over": over, "axles": axles, **keys})
        return self

    def combination(self, name: str, factors: Mapping[str, float]) -> Self:
        """Add a strength combination, as each case's factor."""
        return self._name("combinations", name, factors)

    def range(self, case: str, least: float, greatest: float) -> Self:
        """Let a load case vary between two factors, for shakedown."""
        return self._name("ranges", case, [least, greatest])

    def hinge(self, member: str, at: Amount, moment: Amount) -> Self:
        """Prescribe a hinge and its moment, for Baker's method."""
        self._model.setdefault("hinges", []).append({"member": member, "at": at, "moment": moment})
        return self

    def build(self) -> Frame:
        """Check the parts and return the frame. A fault is an `InputError` that names its place."""
        return Frame.from_dict(self._model)

    def _name(self, table: str, name: str, value: Any) -> Self:
        if isinstance(self._model.get(table), str):
            raise InputError("these are made by a code, so none can be typed too. Keep one way.", table)
        if name in self._model.setdefault(table, {}):
            raise InputError("this name is given twice. Rename or remove one.", f"{table}.{name}")
        self._model[table][name] = value
        return self
