"""A SAF workbook as a model: a plane frame if it lies and is loaded in one upright plane, and else a space frame."""

from __future__ import annotations

import math
import re
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from limitlp.errors import InputError, listed
from limitlp.exchange.omissions import Omissions
from limitlp.exchange.saf.book import Book
from limitlp.exchange.saf.combinations import combinations_of
from limitlp.exchange.saf.floors import linked_floors
from limitlp.exchange.saf.loads import loads_of
from limitlp.exchange.saf.skeleton import Part, Skeleton
from limitlp.files.sheets import Sheet, folded
from limitlp.mechanics.arrays import Array
from limitlp.model.parts import DIRECTIONS, ENDS, SPACE_DIRECTIONS
from limitlp.sections.forms import OnItsSide, is_symmetric_about_its_web

FLAT = 1e-6  # a share of the model's size, or of a vector's


def read_saf(sheets: Sequence[Sheet]) -> tuple[dict[str, Any], Omissions]:
    book = Book(sheets)
    skeleton = Skeleton(book)
    cases = book.named("StructuralLoadCase")
    parts = [part for own in skeleton.parts.values() for part in own]
    joined, loads = {node for part in parts for node in part.ends}, []
    for load in loads_of(skeleton, cases):
        if "node" in load and load["node"] not in joined:
            book.omitted.grave("loads on nodes that no steel member meets are left out", load["node"])
        elif any(np.any(load.get(key, 0)) for key in ("f", "m", "w", "d", "dr", "temperature")):
            loads.append(load)
    weights = [name for name, row in cases.items() if row.word("Load type") == "selfweight"]
    for name in weights[1:]:
        book.omitted.grave("only one case can hold the members' own weight, so it is left out of", name)
    loaded = {load["case"] for load in loads} | set(weights[:1])
    for name, row in cases.items():
        if name in loaded:
            continue
        if row.word("Load type") in ("dynamic", "seismic", "moving", "prestress"):
            book.omitted.idealised("these load cases have loads that only the exporting program can generate", name)
        else:
            book.omitted.slight("load cases that put no load on the frame are left out", name)
    combinations = combinations_of(book, cases, loaded)
    floors = linked_floors(skeleton, joined)
    title, code = book.setting("Name"), _code_of(book)
    for key in ("Ignored objects", "Ignored groups"):
        if ignored := book.setting(key):
            book.omitted.slight("the program that wrote the file says that it ignored", ignored)
    book.list_the_rest()
    if not parts:
        reasons = listed(book.omitted.lines("grave")) or "the sheet StructuralCurveMember is empty"
        raise InputError(f"there is no steel member to carry over ({reasons}). Export a steel frame.")

    nodes = {name: point for name, point in skeleton.nodes.items() if name in joined}
    view = _View(skeleton, book.vertical, nodes, parts, loads, may_be_plane=not floors)
    sections: dict[str, Any] = {}
    model: dict[str, Any] = {
        "title": title,
        "units": {"force": book.units.force, "length": book.units.length},
        "nodes": {name: _plain(view.axes @ point)[: view.size] for name, point in nodes.items()},
        "supports": {name: view.support(own) for name, own in skeleton.supports.items() if name in joined},
        "sections": sections,
        "members": {part.name: view.member(part, skeleton.sections, sections) for part in parts},
        "loads": [view.load(load) for load in loads],
        "combinations": combinations,
    }
    model["supports"] = {name: own for name, own in model["supports"].items() if own}
    more = ({"self_weight": {"case": weights[0]}} if weights else {}) | ({"up": view.up} if view.up == "z" else {})
    return model | more | ({"floors": floors} if floors else {}) | ({"code": code} if code else {}), book.omitted


def _code_of(book: Book) -> str | None:
    """Whose rules the cautions follow, from the file's national code."""
    written = folded(book.national_code)
    if written.startswith(("ec", "ibc")):
        return "ec3" if written.startswith("ec") else "aisc"
    if written:
        book.omitted.idealised(
            f'the rules of "{book.national_code}" are not known, so others are used for the cautions'
        )
    return None


class _View:
    """`axes` has the model's x, y and z as rows, in the file's axes."""

    def __init__(
        self,
        skeleton: Skeleton,
        system: str,
        nodes: dict[str, Array],
        parts: list[Part],
        loads: list[Any],
        may_be_plane: bool,
    ) -> None:
        self._book, self._sections = skeleton.book, skeleton.sections
        system, supports = folded(system), skeleton.supports
        if not (found := re.fullmatch("(minus)?([xyz])vertical", system)):
            raise InputError('the "Global coordinate system" is not known. Give one such as Z vertical.', "Model")
        up = np.eye(3)["xyz".index(found[2])] * (-1 if found[1] else 1)
        points = np.array(list(nodes.values()))
        level = [axis for axis in np.eye(3) if not axis @ up]
        spread = (points - points[0]) * (1 - abs(up))
        furthest = spread[np.linalg.norm(spread, axis=1).argmax()]
        headings = [*level, furthest / np.linalg.norm(furthest)] if furthest.any() else level
        for heading in headings if may_be_plane else ():
            self.axes = np.array([heading, up, np.cross(heading, up)])
            self.size = 2
            self.up = "y"
            if all(self._signs_of_a_plane(points, parts, loads, supports)):
                return
        self.axes = np.array([level[0], np.cross(up, level[0]), up])
        self.size = 3
        self.up = "z"
        if system == "yvertical":
            self.axes, self.up = np.eye(3), "y"

    def _signs_of_a_plane(
        self, points: Array, parts: list[Part], loads: list[Any], supports: dict[str, Array]
    ) -> Iterator[bool]:
        front = self.axes[2]
        square = abs(front).max() > 1 - FLAT
        yield bool(np.ptp(points @ front) <= FLAT * np.ptp(points, axis=0).max())
        yield from (min(abs(part.web @ front), abs(1 - abs(part.web @ front))) < FLAT for part in parts)
        yield from (self._bends_straight(part, on_its_side=abs(part.web @ front) > 0.5) for part in parts)
        for load in loads:
            for key in ("f", "w", "d", "m", "dr"):
                vector = np.reshape(load.get(key, np.zeros(3)), (-1, 3)) @ self.axes.T
                yield bool(abs(vector[:, :2] if key in ("m", "dr") else vector[:, 2]).max() <= FLAT * abs(vector).max())
            yield square or not load.get("projected") or not (load["w"] * (1 - abs(self.axes[1]))).any()
        for own in () if square else supports.values():
            yield all(len(set(half[self.axes[1] == 0])) == 1 for half in own.reshape(2, 3))

    def _bends_straight(self, part: Part, on_its_side: bool) -> bool:
        """An angle that is bent in a plane moves out of it, and is weaker than a plane frame would make it."""
        steel = self._book.properties(self._sections[part.sections[0]]).steel
        if steel is None or part.slack:
            return True
        return is_symmetric_about_its_web(OnItsSide(steel.form) if on_its_side else steel.form)

    def support(self, stiffnesses: Array) -> Any:
        nearest = abs(self.axes).argmax(axis=1)
        own = dict(zip(SPACE_DIRECTIONS, stiffnesses.reshape(2, 3)[:, nearest].ravel().tolist()))
        own = {way: own[way] for way in (SPACE_DIRECTIONS if self.size == 3 else DIRECTIONS) if own[way]}
        held = [way for way in own if math.isinf(own[way])]
        springs = {way: x for way, x in own.items() if x < math.inf}
        return {"held": held, "springs": springs} if springs else held

    def load(self, load: dict[str, Any]) -> dict[str, Any]:
        keys = {}
        for key, value in load.items():
            if key not in ("f", "m", "w", "d", "dr"):
                keys[key] = value
                continue
            turned = self.axes @ np.transpose(value)
            for way, size in zip("xyz", turned):
                if abs(size).max() > FLAT * abs(turned).max():
                    keys[key + way] = _plain(size)
        return keys

    def member(self, part: Part, given: dict[str, Any], sections: dict[str, Any]) -> dict[str, Any]:
        """Its sections are added to `sections`, with whatever its turning or its releases do to them."""
        along, web = self.axes @ part.axes[0], self.axes @ part.web
        weak = self.size == 2 and bool(abs(web[2]) > 0.5)
        # In a plane a section's top is on the left. On its side, its top is its outline's +z.
        top = np.cross(along, web) if weak else web
        flipped = self.size == 2 and bool(top @ np.cross([0, 0, 1], along) < 0)
        names = [self._section(name, given[name], sections, weak, flipped, part.twists) for name in part.sections]
        member: dict[str, Any] = {
            "start": part.ends[0],
            "end": part.ends[1],
            "section": names if len(names) > 1 else names[0],
        }
        if self.size == 3:
            member["web"] = _plain(web)
        if part.slack:
            return member | {"section": names[0], part.slack: True}
        for end, both, others in zip(ENDS, part.joints, part.released):
            about = {"strong": both[weak]} if self.size == 2 else dict(zip(("strong", "weak"), both))
            free = [axis for axis, stiffness in about.items() if not stiffness]
            springs = {stiffness for stiffness in about.values() if stiffness}
            if len(springs) > 1:
                self._book.omitted.grave("a connection's lesser stiffness is taken about both axes", part.name)
            if not springs:
                member.setdefault("pinned", []).append(end)
            elif min(springs) < math.inf:
                member.setdefault("joint_stiffness", {})[end] = min(springs)
            others = [name for name in dict.fromkeys(others) if self.size == 3 or name == "axial"]
            if released := (free if springs else []) + others:
                member.setdefault("released", {})[end] = released
        return member

    def _section(
        self, name: str, keys: dict[str, Any], sections: dict[str, Any], weak: bool, flipped: bool, twists: bool
    ) -> str:
        keys = dict(keys)
        if self.size == 3:
            if "outline" in keys:
                self._book.omitted.slight(
                    "a section given by its outline carries no torque, which is on the safe side", name
                )
            elif not twists and "Mp" not in keys:
                name, keys = f"{name}, free to twist", keys | {"Tp": 0}
        elif "Mp" in keys:
            others = {key: keys.pop(f"{key}_weak", 0) for key in ("Mp", "EI")}
            if weak:
                name = f"{name}, weak"
                keys = {key: value for key, value in (keys | others).items() if value or key == "Mp"}
        else:
            if weak:
                name, keys = f"{name}, weak", keys | {"axis": "weak"}
            found = self._book.properties(keys) if flipped else None
            if found and found.lopsided and found.steel:
                name = f"{name}, inverted"
                keys = {key: keys[key] for key in ("fy", "grade", "E", "expansion") if key in keys}
                keys["outline"] = _plain(-found.steel.form.edges().start)
        sections[name] = keys
        return name


def _plain(values: Array) -> Any:
    return (np.round(values, 12) + 0.0).tolist()
