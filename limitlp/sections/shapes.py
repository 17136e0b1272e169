"""Rolled and hollow shapes, found by the names engineers type."""

from __future__ import annotations

import csv
import dataclasses
import math
import re
from dataclasses import dataclass
from functools import cache, cached_property
from pathlib import Path

from limitlp.errors import InputError, suggestion
from limitlp.sections.forms import Angle, Box, Channel, Form, OnItsSide, Plates, SlopedFlanges, Tee, Tube
from limitlp.sections.profile import area_and_modulus, second_moment
from limitlp.sections.stack import layers_of
from limitlp.units import POUND

I_FAMILIES = ("W", "IPE", "HEA", "HEB", "HEM", "UB", "UC")
# Each family's files, with the form that their rows describe.
FAMILIES: dict[str, dict[str, type[Form]]] = {
    **{family: {family: Plates} for family in I_FAMILIES},
    **{"HP": {"HP": Plates}, "M": {"M": Plates}, "WT": {"WT": Tee}},
    **{family: {family: SlopedFlanges} for family in ("S", "IPN")},
    **{"CHS": {"CHS": Tube}, "SHS": {"SHS": Box}, "RHS": {"RHS": Box}},
    **{"HSS": {"HSS": Box, "HSS-round": Tube}, "PIPE": {"PIPE": Tube}},
    **{family: {family: Channel} for family in ("UPN", "UPE", "PFC", "C", "MC")},
    "L": {"L-metric": Angle, "L": Angle},
}
# The name of one of these gives all its dimensions, so any size can be had.
HOT_FINISHED = ("CHS", "SHS", "RHS")
DENSITY = 7850.0
INCH = 0.0254
DEPTH_MATTERS = 5  # times as much as weight, in suggesting a shape
HALF_UP = 1e-6  # so that a thickness of 0.3125 is named 0.313, as in the tables


@dataclass(frozen=True)
class Shape:
    """In metres, with its mass in kg/m. I and Z (plastic) are about the strong axis.

    An American shape has the properties of AISC's tables. Those of any other follow from its dimensions.
    """

    name: str
    family: str
    form: Form
    A: float
    I: float  # noqa: E741
    Z: float
    mass: float
    tabulated: tuple[float, float, float] | None = None  # I and Z about the weak axis, and J

    @property
    def plates(self) -> Form:
        """Its dimensions."""
        return self.form

    @property
    def american(self) -> bool:
        return self.tabulated is not None

    @property
    def J(self) -> float:
        return self.tabulated[2] if self.tabulated else self.form.torsion().J

    @cached_property
    def on_its_side(self) -> Shape:
        turned = OnItsSide(self.form)
        inertia, modulus = self.tabulated[:2] if self.tabulated else _section_properties(turned)[1:]
        return dataclasses.replace(self, form=turned, I=inertia, Z=modulus)

    def to_dict(self) -> dict[str, str | float]:
        own = {key: getattr(self, key) for key in ("name", "family", "A", "I", "Z", "mass", "J")}
        return own | {"I_weak": self.on_its_side.I, "Z_weak": self.on_its_side.Z} | vars(self.form)

    @classmethod
    def of(cls, name: str, family: str, form: Form) -> Shape:
        area, inertia, modulus = _section_properties(form)
        return cls(name, family, form, area, inertia, modulus, area * DENSITY)


def _section_properties(form: Form) -> tuple[float, float, float]:
    """A, I and Z."""
    if isinstance(form, Plates):
        area, modulus = area_and_modulus(form)
        return area, second_moment(form), modulus
    if isinstance(form, Tube):
        outside, bore = form.d, form.d - 2 * form.t
        return math.pi * (outside**2 - bore**2) / 4, math.pi * (outside**4 - bore**4) / 64, (outside**3 - bore**3) / 6
    edges = form.edges().centred()
    return edges.area(), float(edges.second_moments()[0, 0]), float(layers_of(form).modulus[0])


@cache
def _rows(family: str) -> dict[str, tuple[type[Form], dict[str, str]]]:
    rows: dict[str, tuple[type[Form], dict[str, str]]] = {}
    for file, form in FAMILIES[family].items():
        lines = (Path(__file__).parent / "data" / f"{file}.csv").read_text("utf-8").splitlines()
        rows |= {_key(row["name"]): (form, row) for row in csv.DictReader(lines[1:])}
    return rows


@cache
def _listed(family: str, key: str) -> Shape:
    form, row = _rows(family)[key]
    if family in HOT_FINISHED:
        return _hot_finished(family, _figures(key))
    figures = {column: float(cell) for column, cell in row.items() if column != "name"}
    dimensions = form(**{field.name: figures[field.name] for field in dataclasses.fields(form) if field.name in row})
    if "A" not in row:
        return Shape.of(row["name"], family, dimensions.scaled(1e-3))
    powers = {"A": 2, "I": 4, "Z": 3, "I_weak": 4, "Z_weak": 3, "J": 4}
    area, inertia, modulus, *others = (figures[column] * INCH**power for column, power in powers.items())
    mass = figures["mass"] * POUND / (12 * INCH)
    weak = (others[0], others[1], others[2])
    return Shape(row["name"], family, dimensions.scaled(INCH), area, inertia, modulus, mass, weak)


def _hot_finished(family: str, sizes: list[float]) -> Shape:
    """EN 10210-2 takes the corners' radii as 1.5t outside and t inside."""
    wall = sizes[-1]
    form = Tube(*sizes) if family == "CHS" else Box(sizes[0], sizes[1], wall, 1.5 * wall, wall)
    form.refuse_faults()
    return Shape.of(f"{family} " + "x".join(f"{size:g}" for size in sizes), family, form.scaled(1e-3))


def find_shape(name: str) -> Shape:
    key = _key(name)
    family, sizes = _family(key), _figures(key)
    if family and key in _rows(family):
        return _listed(family, key)
    whole = re.fullmatch(r"...[\d.]+(X[\d.]+)+", key) and len(sizes) == 2 + (family != "CHS")
    if family in HOT_FINISHED and whole and min(sizes) > 0:
        return _hot_finished(family, sizes)
    raise InputError(f'there is no shape "{name}". {_nearest(name)} `limitlp shapes` lists them.')


def _nearest(name: str) -> str:
    """The shape of the same family that is nearest in depth, and then in width and weight."""
    key = _key(name)
    wanted, family = _figures(key), _family(key)
    if not family or not wanted or min(wanted) <= 0:
        names = (row["name"] for each in ([family] if family else FAMILIES) for _, row in _rows(each).values())
        return suggestion(name, [*FAMILIES, *names])

    def distance(other: str) -> float:
        figures = _figures(other)
        depth = abs(math.log(figures[0] / wanted[0]))
        rest = sum(abs(math.log(a / b)) for a, b in zip(figures[:0:-1], wanted[:0:-1]))
        return DEPTH_MATTERS * depth + rest

    return f'Did you mean "{_rows(family)[min(_rows(family), key=distance)][1]["name"]}"?'


def _figures(key: str) -> list[float]:
    return [float(figure) for figure in re.findall(r"\d{1,9}(?:\.\d{1,9})?", key)]


def shapes(pattern: str = ",".join(I_FAMILIES)) -> list[Shape]:
    """Look up rolled shapes.

    Args:
        pattern: A family ("HEB", "SHS"), a series ("W14", "UB 457") or a name. Commas join several.

    Returns:
        The shapes. Each has `name`, its `plates`, `A`, `I` and `Z` in metres, and `mass` in kg/m.

    Raises:
        InputError: If nothing matches.
    """
    found: list[Shape] = []
    for part in re.split(r"[,+]", pattern):
        key = _key(part)
        families = ["HEA", "HEB", "HEM"] if key == "HE" else [_family(key) or "W"]
        matches = [
            _listed(family, name)
            for family in families
            for name in _rows(family)
            if key in ("HE", family, name) or name.startswith(key + "X")
        ]
        if not matches and families[0] not in HOT_FINISHED:
            raise InputError(f'no rolled shape matches "{part.strip()}". {_nearest(part.strip())}')
        found += matches or [find_shape(part.strip())]
    return list(dict.fromkeys(found))


def is_family(name: str) -> bool:
    return _key(name) in FAMILIES


def _key(name: str) -> str:
    """One spelling for "HE 300 B", "heb300" and "HE300-B"; for "457x191x67 UB"; and for "1-1/2", "1 1/2" and "1.50"."""

    def decimal(found: re.Match[str]) -> str:
        return f"{int(found[1] or 0) + int(found[2]) / int(found[3]):f}"

    key = name.upper().replace("×", "X").replace("*", "X")
    if not re.match(r"\s*[CSR]HS", key):
        key = re.sub(r"(?:(\d{1,2})[- ])?(\d{1,2})/([1-9]\d?)", decimal, key)
    key = re.sub(r"[\s_-]", "", key).replace("/", "X")
    key = re.sub(
        r"\d{0,9}\.\d{1,9}", lambda found: f"{round(float(found[0]) + HALF_UP, 2 + (float(found[0]) < 1)):g}", key
    )
    key = re.sub(
        r"^HE(\d+)([ABM])$",
        r"HE\2\1",
        key.replace("UKB", "UB").replace("UKC", "UC").replace("UNP", "UPN").replace("INP", "IPN"),
    )
    key = re.sub(r"^([\dX]+)(U[BC])(\d+)$", r"\2\1X\3", key)
    key = re.sub(r"^([\d.X]+)([A-WYZ]+)$", r"\2\1", key)
    return re.sub(r"^(SHS|L)([\d.]+)X([\d.]+)$", r"\1\2X\2X\3", key) if _is_wall(key) else key


def _is_wall(key: str) -> bool:
    """Whether the second of two figures is a thickness, as in "SHS 200x10", and not a side, as in a series."""
    figures = _figures(key)
    return len(figures) == 2 and figures[1] < figures[0] / 4


def _family(key: str) -> str | None:
    letters = re.match(r"[A-Z]*", key)
    return letters[0] if letters and letters[0] in FAMILIES else None
