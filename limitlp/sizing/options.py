"""The sections that each group may take from a catalogue."""

from __future__ import annotations

import dataclasses
import math
from dataclasses import dataclass
from functools import cache
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np

from limitlp.checks.codes import CodeRules
from limitlp.errors import InputError, NoDesignError
from limitlp.files.catalogues import Row, read_catalogue
from limitlp.guards import SOLVE_NOISE
from limitlp.model.frame import Frame
from limitlp.model.members.profiles import cutting_of
from limitlp.model.members.properties import Properties, properties_of, steel_modulus, yield_stress_of
from limitlp.model.parts import Section
from limitlp.model.reading.format import SECTION
from limitlp.sections.shapes import find_shape, shapes
from limitlp.units import LENGTH, STRESS, Units

# For a group that gives neither fy nor a grade: the weakest usual grade of each tradition.
DEFAULT_GRADE = {"W": "A992", "HSS": "A500-B", "PIPE": "A53", "C": "A36", "MC": "A36", "": "S235"}

THICKEST = 0.1  # metres


@dataclass(frozen=True, eq=False)
class Option:
    name: str
    section: Section
    found: Properties
    depth: float

    @property
    def Mp(self) -> float:
        """Before the resistance factor."""
        return self.found.sagging / self.section.phi


def options_for(
    frame: Frame, groups: list[str], catalogue: str | PathLike[str] | None, notes: list[str], to_assess: bool = False
) -> list[list[Option]]:
    """For each group, the sections that can hinge and meet its limits, lightest first.

    Those `to_assess` need not hinge, but must have dimensions.
    """

    @cache
    def entries(source: str) -> list[tuple[str, Row]]:
        if Path(source).suffix.lower() in (".csv", ".tsv", ".txt") or Path(source).is_file():
            return [(f"{source}: line {line}", row) for line, row in read_catalogue(source, frame.units)]
        return [("", {"name": shape.name}) for shape in shapes(source)]

    @cache
    def offered(source: str, section: Section) -> list[Option]:
        return [_option(section, row, frame.units, place, frame.in_space) for place, row in entries(source)]

    listed = []
    for name in groups:
        section = frame.sections[name]
        if not (source := section.family or catalogue):
            raise InputError("this group has no catalogue. Give it a family, or use --catalogue.", f"sections.{name}")
        try:
            options = offered(str(source), section)
        except InputError as error:
            error.place = error.place or (f"sections.{name}.family" if section.family else "catalogue")
            raise
        assumed = {each.section.grade for each in options if each.section.grade}
        if assumed and not section.grade:
            notes.append(f"{name} gives no fy or grade, so {' and '.join(sorted(assumed))} is assumed.")
        allowed = _within_limits(frame, name, options, to_assess)
        listed.append(sorted(allowed, key=lambda each: (each.found.mass, -each.Mp)))
    return listed


def _option(section: Section, row: Row, units: Units | None, place: str, in_space: bool) -> Option:
    keys: dict[str, Any] = {key: row[key] for key in ("Mp", "Np", "EI", "EA", "mass", "fy") if key in row}
    family, depth = "", row.get("h", math.nan)
    try:
        if units and depth * units.size(LENGTH) > 10:
            raise InputError(f"the depth reads as {depth:g} {units.length}. Put the unit in each heading: h (mm).")
        if all(key in row for key in ("h", "b", "tw", "tf")):
            keys |= {
                "plates": {key: row[key] for key in ("h", "b", "tw", "tf", "r") if key in row},
                "label": row["name"],
            }
        elif "Mp" in row or "Z" in row:
            keys |= {"label": row["name"]}
        else:
            shape = find_shape(row["name"])
            keys["shape"], family = shape.name, shape.family
            depth = (
                (shape.on_its_side if section.axis == "weak" else shape).form.depth() / units.size(LENGTH)
                if units
                else depth
            )
        unspecified = "fy" not in keys and section.fy is None and section.grade is None
        if unspecified and units and (not place or "Mp" not in row or "plates" in keys):
            keys["grade"] = DEFAULT_GRADE.get(family, DEFAULT_GRADE[""])
        sized = dataclasses.replace(section, **SECTION.values(keys, units))
        sized = dataclasses.replace(sized, **_from_moduli(sized, row, units))
        found = properties_of(sized, units, in_space)
        if math.isnan(found.mass):
            raise InputError("the section has no mass. Add a mass column, in kg/m.")
    except InputError as error:
        error.file, _, error.place = place.rpartition(": ") if place else ("", "", error.place)
        raise
    return Option(row["name"], sized, found, depth)


def _from_moduli(section: Section, row: Row, units: Units | None) -> dict[str, Any]:
    """Strengths and stiffnesses from a row's Z, A and I, where it gives nothing more direct."""
    modulus = section.E or (steel_modulus(american=False) / units.size(STRESS) if units else None)
    fy = section.fy
    if not fy and section.grade and units:  # with no thickness given, the thickest that a rolled shape has
        fy = yield_stress_of(section, row.get("tf", THICKEST / units.size(LENGTH)), units)
    if "Z" in row and "Mp" not in row and not fy:
        raise InputError("Z needs a yield stress. Give the group fy.")
    products = {"Mp": ("Z", fy), "Np": ("A", fy), "EI": ("I", modulus), "EA": ("A", modulus)}
    found = {
        key: row[size] * stress for key, (size, stress) in products.items() if size in row and stress and key not in row
    }
    return found | ({"Mp": (found["Mp"],) * 2} if "Mp" in found else {})


def _within_limits(frame: Frame, name: str, options: list[Option], to_assess: bool) -> list[Option]:
    section = frame.sections[name]
    if section.max_depth and any(math.isnan(each.depth) for each in options):
        raise InputError("the catalogue gives no depths. Add a column h.", f"sections.{name}.max_depth")
    haunched = any(member.haunch and member.section == name for member in frame.members.values())
    tests = {
        "compactness: none is compact enough to form a hinge at this fy": lambda each: (
            to_assess or rules_for(frame, each).class_under(np.zeros(1))[0] == 1
        ),
        "the need of --assess for dimensions and E": lambda each: (
            not to_assess or bool(each.found.steel and math.isfinite(each.found.steel.E))
        ),
        "its haunch, which is cut from an upright I": lambda each: (
            not haunched or bool(each.found.steel and cutting_of(each.found.steel.form))
        ),
        "max_depth": lambda each: not section.max_depth or each.depth <= section.max_depth * (1 + SOLVE_NOISE),
        "Mp_min": lambda each: each.Mp >= (section.Mp_min or 0),
        "Mp_max": lambda each: section.Mp_max is None or each.Mp <= section.Mp_max,
    }
    for limit, passes in tests.items():
        options = list(filter(passes, options))
        if not options:
            raise NoDesignError(
                f"no shape in the catalogue meets {limit}. Relax it, or use another family.",
                f"sections.{name}",
            )
    return options


def rules_for(frame: Frame, option: Option) -> CodeRules:
    """Under the model's code, or else that of the shape's own tradition."""
    american = option.found.steel is not None and option.found.steel.american
    return CodeRules(frame.code or ("aisc" if american else "ec3"), option.found)
