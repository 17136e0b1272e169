"""SAF's nodes, members, releases and supports. A member is cut at each of its nodes, and where its section changes."""

from __future__ import annotations

import math
from dataclasses import dataclass, field
from itertools import pairwise
from typing import Any

import numpy as np

from limitlp.exchange.saf.book import Book, Row
from limitlp.exchange.saf.outlines import Keys, SectionAxes
from limitlp.exchange.saf.sections import NotSteelError, section_of
from limitlp.files.sheets import folded
from limitlp.mechanics.arrays import Array
from limitlp.model.members.axes import ALONG
from limitlp.model.parts import FORMS
from limitlp.sections.forms import Box, Form, Plates, Rectangle, Tube, can_taper

WAYS = ("ux", "uy", "uz", "fix", "fiy", "fiz")
STIFFNESSES = ("X", "Y", "Z", "Fix", "Fiy", "Fiz")
# As a share of a member. Places that are nearer than this are one.
SAME_PLACE = 1e-4
_ECCENTRICITIES = [f"Analysis {way} Eccentricity of {end} Node" for way in "YZ" for end in ("Beg", "End")]
_ECCENTRICITIES += ["Eccentricity ey", "Eccentricity ez"]  # as the format's first versions have them
# As a share of a member's length: about a beam's own depth, as when a purlin sits on its rafter.
SMALL_OFFSET = 1 / 20
# As a share of it. Lengths are written to millimetres at least, so a greater difference is a real one.
STATED_LENGTH = 0.01
NO_DIRECTION = 1e-6  # what a file's rounding leaves of a direction that lies along the member


@dataclass
class Part:
    """One of the model's members, from `first` to `last` along SAF's. `axes` has SAF's local x, y and z as rows.

    `joints` has the stiffness at each end about the strong and the weak axis.
    """

    name: str
    ends: tuple[str, str]
    first: float
    last: float
    axes: Array
    web: Array
    sections: list[str]
    joints: list[list[float]] = field(default_factory=lambda: [[math.inf] * 2, [math.inf] * 2])
    twists: bool = True
    slack: str = ""  # or "tension_only", "compression_only"
    released: tuple[list[str], list[str]] = field(default_factory=lambda: ([], []))  # "axial" and "torque"


class Skeleton:
    """In the file's own axes. `supports` has a stiffness for each direction, which is infinite where it is held."""

    def __init__(self, book: Book) -> None:
        self.book, self.omitted = book, book.omitted
        self.nodes = {
            name: np.array([row.number(f"Coordinate {way}", "length") for way in "XYZ"])
            for name, row in book.named("StructuralPointConnection").items()
        }
        self._rows = {
            name: book.named(name) for name in ("StructuralMaterial", "CompositeShapeDef", "StructuralCrossSection")
        }
        self._varying = book.named("StructuralCurveMemberVarying")
        self._supports = book.named("StructuralPointSupport")
        self._section_axes = SectionAxes.named(book.setting("LCS of cross-section", assumed="ZYX"))
        self.sections: dict[str, Keys] = {}
        self.parts: dict[str, list[Part]] = {}
        self._upside_down: set[str] = set()
        self.members = book.named("StructuralCurveMember")
        for row in self.members.values():
            try:
                self.parts[row.name] = self._parts(row)
            except NotSteelError as reason:
                self.omitted.grave(f"members are left out, since {reason}", row.name)
                row.settle()
        for row in book.rows("RelConnectsStructuralMember"):
            if row.known("Member", self.members) in self.parts:
                self._release(row, self.parts[row.text("Member")])
            else:
                row.settle()
        self.supports = dict[str, Array]()
        self.supported = dict[str, str]()
        for row in self._supports.values():
            self._support(row)

    def _section(self, row: Row, key: str, name: str) -> str:
        materials, contours, sections = self._rows.values()
        if row.known(key, sections, name) not in self.sections:
            try:
                keys, upside_down = section_of(self.book, sections[name], materials, contours, self._section_axes)
            except NotSteelError:
                for own in (sections[name], *materials.values()):
                    own.settle()
                raise
            self.sections[name] = keys
            if upside_down:
                self._upside_down.add(name)
        return name

    def _parts(self, row: Row) -> list[Part]:
        corners = [
            row.known("Nodes", self.nodes, name)
            for name in row.names("Nodes") or (row.text("Begin node"), row.text("End node"))
        ]
        curves = [*row.names("Segments"), *row.names("Geometrical shape")]
        if any(folded(curve) not in ("line", "polyline") for curve in curves):
            self.omitted.grave("curved members are taken as straight between their nodes", row.name)
        points = np.array([self.nodes[name] for name in corners])
        along = np.append(0, np.linalg.norm(np.diff(points, axis=0), axis=1).cumsum())
        if len(corners) < 2 or not np.diff(along).all():
            raise row.fault("Nodes", "the member has no length. Give it two nodes that are apart.")
        if abs((row.number("Length", "length", 0.0) or along[-1]) / along[-1] - 1) > STATED_LENGTH:
            self.omitted.idealised(
                "members whose stated length is not that between their nodes have the latter", row.name
            )
        spans = self._spans(row, along[-1])
        offset = max(abs(row.number(key, "size", 0.0)) for key in _ECCENTRICITIES)
        if offset > SMALL_OFFSET * along[-1]:
            self.omitted.grave("members that lie far from their nodes are put on them", row.name)
        elif row.word("System line") not in ("", "centre") or offset:
            self.omitted.idealised("members with a small eccentricity are put on their nodes", row.name)

        stations = dict(zip(along.tolist(), corners))
        for name in row.names("Internal nodes"):
            at, miss = _nearest_on(points, along, self.nodes[row.known("Internal nodes", self.nodes, name)])
            if miss > 10 * SAME_PLACE * along[-1]:
                self.omitted.grave("internal nodes that are off their members are not joined to them", name)
            elif name not in corners:
                stations.setdefault(at, name)
        held = [
            own
            for own in self._supports.values()
            if own.word("Boundary condition") == "onbeam" and own.text("Member") == row.name
        ]
        for at in [*(last for _, last, _ in spans), *(distance(own, "Position x", along[-1]) for own in held)]:
            if min(abs(at - other) for other in stations) > SAME_PLACE * along[-1]:
                stations[at] = name = _unused(f"{row.name}@{at:.4g}", self.nodes)
                self.nodes[name] = np.array([np.interp(at, along, own) for own in points.T])

        parts, behaviour = [], row.word("Behaviour in analysis")
        if behaviour not in ("", "standard", "axialforceonly", "tensiononly", "compressiononly"):
            self.omitted.grave(
                f'members that are "{row.text("Behaviour in analysis")}" are taken as ordinary', row.name
            )
        for number, ((first, start), (last, end)) in enumerate(pairwise(sorted(stations.items())), 1):
            name = row.name if len(stations) == 2 else _unused(f"{row.name}-{number}", self.members)
            axes = self._axes(row, self.nodes[start], self.nodes[end])
            sections = self._between(spans, first, last)
            web = self._section_axes.up @ axes[1:] * (-1 if sections[0] in self._upside_down else 1)
            part = Part(name, (start, end), first, last, axes, web, sections)
            if behaviour in ("axialforceonly", "tensiononly", "compressiononly"):
                part.joints, part.twists = [[0.0] * 2, [0.0] * 2], False
                part.slack = "" if behaviour == "axialforceonly" else behaviour.replace("only", "_only")
            parts.append(part)
        return parts

    def _spans(self, row: Row, length: float) -> list[tuple[float, float, list[str]]]:
        """Stretches of the member, each with one section or a taper's two."""
        if not row.has("Arbitrary definition"):
            return [(0.0, length, [self._section(row, "Cross section", row.text("Cross section"))])]
        varying = self._varying[row.known("Arbitrary definition", self._varying)]
        spans = []
        first = 0.0
        for number in varying.numbered("Span"):
            key = f"Cross sections {number}"
            last = first + length * varying.number(f"Span {number}")
            spans.append(
                (first, last, [self._section(varying, key, name) for name in varying.names(key, ",;") or [""]])
            )
            first = last
            if varying.word(f"Alignment {number}") not in ("", "centre"):
                self.omitted.idealised("tapers are centred on their members' axes", varying.name)
        if abs(first / length - 1) > 10 * SAME_PLACE:
            raise varying.fault("Span 1", "the spans must add up to 1. Correct them.")
        return [(start, length if end == first else end, names) for start, end, names in spans]

    def _between(self, spans: list[tuple[float, float, list[str]]], first: float, last: float) -> list[str]:
        start, end, names = next(span for span in spans if span[1] > (first + last) / 2)
        if len(set(names)) == 1:
            return names[:1]
        ends = [self.book.properties(self.sections[name]).steel for name in (names[0], names[-1])]
        if not (ends[0] and ends[1] and can_taper(ends[0].form, ends[1].form)):
            raise NotSteelError("they taper between sections of different kinds")
        sections = []
        for share in ((first - start) / (end - start), (last - start) / (end - start)):
            if min(share, 1 - share) < 10 * SAME_PLACE:
                sections.append(names[0] if share < 0.5 else names[-1])
                continue
            sections.append(_unused(f"{names[0]} to {names[-1]} at {share:.4g}", self._rows["StructuralCrossSection"]))
            steel = {
                key: value for key, value in self.sections[names[0]].items() if key not in ("shape", "mirrored", *FORMS)
            }
            if names[0] in self._upside_down:
                self._upside_down.add(sections[-1])
            self.sections[sections[-1]] = keys_of_form(ends[0].form.towards(ends[1].form, share)) | steel
        return sections

    def _axes(self, row: Row, start: Array, end: Array) -> Array:
        x = (end - start) / math.dist(start, end)
        rule = row.word("LCS", "Z by vector", "Y by vector", "Z by point", "Y by point")
        given = np.array([row.number(f"Coordinate {way}", otherwise=0.0) for way in "XYZ"]) - start * rule.endswith(
            "point"
        )
        given -= (given @ x) * x
        if np.linalg.norm(given) < NO_DIRECTION:  # the format's default: z upwards, or in a column y along Y
            self.omitted.idealised("members with no direction for their local axes have the usual ones", row.name)
            upright = math.hypot(*x[:2]) < ALONG
            rule, given = (
                ("y", np.array([0.0, 1, 0]) - x[1] * x) if upright else ("z", np.array([0.0, 0, 1]) - x[2] * x)
            )
        given /= np.linalg.norm(given)
        y, z = (given, np.cross(x, given)) if rule[0] == "y" else (np.cross(given, x), given)
        turn = math.radians(row.number("LCS Rotation", otherwise=0.0))
        return np.array([x, y * math.cos(turn) + z * math.sin(turn), z * math.cos(turn) - y * math.sin(turn)]).round(14)

    def _stiffnesses(self, row: Row) -> Array:
        stiffnesses = []
        for way, key in zip(WAYS, STIFFNESSES):
            word = row.word(way)
            if word not in ("rigid", "free", "flexible"):
                self.omitted.grave(f'a restraint that is "{row.text(way)}" is taken as rigid', row.name)
            flexible = word == "flexible" and row.number(f"Stiffness {key}", "coil" if way[0] == "f" else "spring")
            stiffnesses.append(flexible if word == "flexible" else 0.0 if word == "free" else math.inf)
        return np.array(stiffnesses)

    def _release(self, row: Row, parts: list[Part]) -> None:
        stiffness = self._stiffnesses(row)
        where = row.word("Position", "Both", "Begin", "End")
        if np.isfinite(stiffness[1:3]).any() or 0 < stiffness[0] < math.inf or 0 < stiffness[3] < math.inf:
            self.omitted.grave("releases in shear, and springs that slide or twist, are taken as rigid", row.name)
        for end, part in ((0, parts[0]), (1, parts[-1])):
            if where in ("both", ("begin", "end")[end]):
                about = stiffness[4:] if self._section_axes.up[1] else stiffness[:3:-1]
                part.joints[end] = np.minimum(part.joints[end], about).tolist()
                part.released[end].extend(name for name, way in (("axial", 0), ("torque", 3)) if not stiffness[way])

    def _support(self, row: Row) -> None:
        stiffness = self._stiffnesses(row)
        if row.word("Boundary condition") != "onbeam":
            node = row.known("Node", self.nodes)
        elif parts := self.parts.get(row.known("Member", self.members)):
            at = distance(row, "Position x", parts[-1].last)
            node = min(((abs(at - x), end) for part in parts for x, end in zip((part.first, part.last), part.ends)))[1]
        else:
            row.settle()
            return
        if row.word("Coordinate system") == "local" and len(set(stiffness[:3])) + len(set(stiffness[3:])) > 2:
            self.omitted.grave("supports in a member's own axes are taken in the global ones", row.name)
        self.supports[node] = self.supports.get(node, 0) + stiffness
        self.supported[row.name] = node


def distance(row: Row, key: str, length: float, otherwise: float | None = None, onwards: float = 0.0) -> float:
    """From the member's start, however the row measures it."""
    relative = row.word("Coordinate definition", "Absolute", "Relative") == "relative"
    at = (
        (row.number(key, "" if relative else "length") + onwards) * (length if relative else 1)
        if row.has(key) or otherwise is None
        else otherwise
    )
    if not -SAME_PLACE <= at / length <= 1 + 10 * SAME_PLACE:
        raise row.fault(key, f"this lies beyond the member, which is {length:.6g} long. Correct it.")
    at = min(max(at, 0.0), length)
    return length - at if row.word("Origin", "From start", "From end") == "fromend" else at


def keys_of_form(form: Form) -> dict[str, Any]:
    key = {Plates: "plates", Rectangle: "rectangle", Tube: "tube", Box: "box"}.get(type(form))
    return {key: dict(vars(form))} if key else {"outline": form.edges().start.tolist()}


def _nearest_on(points: Array, along: Array, point: Array) -> tuple[float, float]:
    """The distance along a line of points to the place nearest this one, and how far off that is."""
    chords = np.diff(points, axis=0)
    shares = np.clip(((point - points[:-1]) * chords).sum(axis=1) / np.diff(along) ** 2, 0, 1)
    misses = np.linalg.norm(points[:-1] + shares[:, None] * chords - point, axis=1)
    return float((along[:-1] + shares * np.diff(along))[misses.argmin()]), float(misses.min())


def _unused(name: str, names: Any) -> str:
    while name in names:
        name += "'"
    return name
