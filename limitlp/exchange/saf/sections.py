"""SAF's materials and cross-sections, as the model's sections."""

from __future__ import annotations

import contextlib
import math
import re

import numpy as np

from limitlp.errors import InputError
from limitlp.exchange.saf.book import Book, Row
from limitlp.exchange.saf.outlines import Keys, SectionAxes, by_parameters, joined, share_inside, signed_area
from limitlp.model.members.properties import POISSON, STEEL_EXPANSION
from limitlp.sections.forms import Angle, Box, Channel, OnItsSide, Plates, SlopedFlanges, Tee, Tube
from limitlp.sections.grades import grade_named, yield_stress
from limitlp.sections.shapes import DENSITY, find_shape
from limitlp.sections.stack import layers_of

# For each form of rolled shape, its form codes: whether each has the annex's first picture mirrored, and upside down.
FORM_CODES: dict[type, dict[int, tuple[bool, bool]]] = {
    Plates: {1: (False, False)},
    SlopedFlanges: {1: (False, False)},
    Tee: {6: (False, False), 9: (False, True)},
    Box: {2: (False, False)},
    Tube: {3: (False, False)},
    Angle: {4: (False, False), 10: (True, False), 11: (False, True), 12: (True, True)},
    Channel: {5: (False, False), 13: (True, False)},
}
# The "Description ID of the profile" of hollow sections.
COLD_FORMED_IDS = (21, 27, 74, 84, 87, 90, 93, 94, 95)
HOT_FINISHED_IDS = (20, 25, 75, 82, 83, 85, 86, 88, 89, 103)

# Tables of one shape differ by up to about this share, by their rounding and their fillets.
TABLES_DIFFER = 0.025
# Plates and openings are taken to touch, and not to overlap, while they share less than this of their area.
TOUCHING = 0.02


class NotSteelError(Exception):
    """The reason why a section cannot be carried over."""


def section_of(
    book: Book, row: Row, materials: dict[str, Row], contours: dict[str, Row], axes: SectionAxes
) -> tuple[Keys, bool]:
    """The section's keys, and whether its members must be turned upside down to face as the file has them."""
    material = materials[row.known("Material", materials)]
    steel = _steel(book, material)
    kind = row.word("Cross-section type")
    form, upside_down = None, False
    if kind == "manufactured":
        form, upside_down = _by_name(book, row, axes)
    if form is None and kind in ("manufactured", "general") and row.text("Profile") in contours:
        form = _by_contours(book, contours[row.text("Profile")], materials, axes)
        steel = {}
    if kind == "parametric":
        with contextlib.suppress(ZeroDivisionError):
            form = by_parameters(row.word("Shape"), row.numbers("Parameters", "size").tolist(), axes)
    keys = _by_numbers(book, row, steel, material, axes) if form is None else form | steel
    try:
        book.properties(keys)
        keys |= _finish(book, row, material, keys)
    except InputError as error:
        raise NotSteelError(f"their section {row.name} cannot be used ({error.problem.rstrip('.')})") from None
    if form is not None and _overstates(book, row, keys, axes):
        book.omitted.idealised(
            "sections whose stated properties are less than their shapes' have their shapes'", row.name
        )
    return keys, upside_down


def _steel(book: Book, row: Row) -> Keys:
    if row.word("Type") != "steel":
        raise NotSteelError("they are not of steel")
    steel: Keys = {"E": row.number("E modulus", "stress")} if row.has("E modulus") else {}
    if abs(row.number("Unit mass", "density", DENSITY) / DENSITY - 1) > TABLES_DIFFER:
        book.omitted.grave(f"a steel's density is taken as {DENSITY:g} kg/m3", row.name)
    if "stainless" in row.word("Subtype"):
        book.omitted.idealised("stainless steel is taken to be elastic up to its yield stress", row.name)

    usual = steel.get("E", 0.0) / (2 + 2 * POISSON)
    by_ratio = steel.get("E", 0.0) / (2 + 2 * abs(row.number("Poisson coefficient", otherwise=POISSON)))
    if row.number("G modulus", "stress", by_ratio) < usual * (1 - TABLES_DIFFER):
        book.omitted.idealised(f"a steel's shear modulus is taken as E/{2 + 2 * POISSON:g}", row.name)

    if row.has("Thermal expansion"):  # the model's degrees are Celsius, whatever the file's
        expansion = row.number("Thermal expansion") * (9 / 5 if book.imperial else 1)
        steel |= {} if math.isclose(expansion, STEEL_EXPANSION) else {"expansion": expansion}

    for pair in row.names("Design properties"):
        if (parts := pair.split("|"))[0].strip() == "1" and len(parts) == 2:
            return steel | {"fy": float(row.numbers("Design properties", "stress", parts[1])[0])}
    for name in (row.text("Quality"), row.name):
        with contextlib.suppress(InputError):
            return steel | {"grade": grade_named(name)}
    raise NotSteelError("their steel's yield stress is not given")


def _by_name(book: Book, row: Row, axes: SectionAxes) -> tuple[Keys | None, bool]:
    """A rolled shape's keys, or None if its name or its form code is not known; and whether it is upside down."""
    name = re.sub(r"(?i)^(HF)?L(eq|ueq|neq)?(?=\s*\d)", "L", row.text("Profile"))
    name = re.sub(r"(?i)^[CH]F\s*(?=[CRS]HS)", "", name)
    keys: Keys | None = None
    try:
        shape = find_shape(name)
        keys, form = {"shape": shape.name}, type(shape.form)
    except InputError:
        if angle := re.fullmatch(r"(?i)L\s*(\d{2,3})x(\d{2,3})x(\d+(?:\.\d+)?)", name):
            sizes = [float(size) / (304.8 if book.imperial else 1e3) for size in angle.groups()]
            keys = by_parameters("angle", [*sizes, 0, 0], SectionAxes.named("YZMinusX"))
            form = Angle
    if keys is None:
        return None, False

    facings = FORM_CODES[form]
    code = round(row.number("Form code", otherwise=0.0))
    if code and code not in facings:
        return None, False
    if not code and len(facings) > 1:
        book.omitted.idealised(
            "angles and channels with no form code are taken to face as the annex draws them", row.name
        )
    mirrored, upside_down = facings[code or next(iter(facings))]
    # Turning a member upside down also exchanges its left and its right.
    if len(facings) > 1 and mirrored ^ upside_down ^ axes.mirrors:
        keys["mirrored"] = True
    return keys, upside_down


def _finish(book: Book, row: Row, material: Row, keys: Keys) -> Keys:
    """The key that makes a tube cold formed, unless the file shows that it is not."""
    steel = book.properties(keys).steel
    if steel is None or steel.american or not isinstance(steel.form, Box | Tube):
        return {}
    cold = {"finish": "cold"}
    described = round(row.number("Description ID of the profile", otherwise=0.0))
    profile = row.word("Profile")
    made = material.word("Subtype")
    if described in COLD_FORMED_IDS or "cold" in made or profile.startswith("cf"):
        return {} if "box" in keys and not keys["box"]["r"] else cold
    if "shape" not in keys:
        return {}
    area = row.number("A", "area", 0.0)
    if isinstance(steel.form, Box) and area:  # the two kinds' corners tell them apart
        hot_area, cold_area = (book.properties(each).Np / steel.fy for each in (keys, keys | cold))
        return cold if abs(area - cold_area) < abs(area - hot_area) else {}
    if described in HOT_FINISHED_IDS or "hot" in made or profile.startswith("hf"):
        return {}
    if isinstance(steel.form, Tube):  # which loses nothing but its better buckling curve
        return cold
    book.omitted.idealised("tubes that may be cold formed are taken as hot finished", row.name)
    return {}


def _stated(row: Row, axes: SectionAxes, keys: tuple[str, str], kind: str) -> list[float]:
    """A property for bending in the web's plane and then across it, from those about local y and z; 0 if not given."""
    about_y, about_z = (row.number(key, kind, 0.0) for key in keys)
    return [about_y, about_z] if axes.up[1] else [about_z, about_y]


def _overstates(book: Book, row: Row, keys: Keys, axes: SectionAxes) -> bool:
    """Whether the shape that was recognised is larger than the file says, and so may be another, or turned."""
    steel = book.properties(keys).steel
    assert steel
    upright, turned = layers_of(steel.form), layers_of(OnItsSide(steel.form))
    ours = np.concatenate([upright.area, upright.inertia, turned.inertia, upright.modulus, turned.modulus])
    theirs = np.array([row.number("A", "area", 0.0), *_stated(row, axes, ("Iy", "Iz"), "inertia"), 0, 0])
    moduli = _stated(row, axes, ("Wply", "Wplz"), "modulus")
    # Some programs write the moduli in another unit.
    theirs[3:] = [stated if 0.1 < stated / own < 10 else 0 for stated, own in zip(moduli, ours[3:])]
    return bool(((theirs > 0) & (theirs < ours * (1 - 2 * TABLES_DIFFER))).any())


def _by_contours(book: Book, row: Row, materials: dict[str, Row], axes: SectionAxes) -> Keys:
    """An outline and its steel. A contour is an opening if it has no material, or runs clockwise inside another."""
    rings, named = [], []
    for number in row.numbered("Polygon contour"):
        key = f"Polygon contour {number}"
        points = [row.numbers(key, "size", point) for point in row.names(key, "|")]
        if len(points) < 3 or {len(point) for point in points} != {2}:
            raise row.fault(key, "a contour is three or more points. Write y; z | y; z | y; z.")
        rings.append(np.array(points))
        named.append(row.text(f"Material name {number}") and row.known(f"Material name {number}", materials))

    # inside[i, j] is the share of ring i that lies within ring j.
    inside = np.array([[share_inside(ring, other) * (ring is not other) for other in rings] for ring in rings])
    enclosed = inside.max(axis=1, initial=0) > 1 - TOUCHING
    is_opening = np.array(
        [not name or (signed_area(ring) < 0 and own) for name, ring, own in zip(named, rings, enclosed)]
    )
    layers_under = inside @ np.where(is_opening, -1, 1)  # of steel, on average, beneath each ring
    if (layers_under[is_opening] < 1 - TOUCHING).any() or (layers_under[~is_opening] > TOUCHING).any():
        raise NotSteelError("their section's contours overlap, or an opening lies outside them")
    steels = [_steel(book, materials[name]) for name, opening in zip(named, is_opening) if not opening]
    if not steels or any(steel != steels[0] for steel in steels):
        raise NotSteelError("their section is not of one material")

    upright = [ring @ np.column_stack([axes.up, axes.across]) for ring in rings]
    turned = [ring if (signed_area(ring) < 0) == opening else ring[::-1] for ring, opening in zip(upright, is_opening)]
    outline = joined([turned[index] for index in np.argsort(is_opening, kind="stable")])
    return {"outline": outline.round(9).tolist()} | steels[0]


def _by_numbers(book: Book, row: Row, steel: Keys, material: Row, axes: SectionAxes) -> Keys:
    area = row.number("A", "area", 0.0)
    strong, weak = moduli = _stated(row, axes, ("Wply", "Wplz"), "modulus")
    inertias = _stated(row, axes, ("Iy", "Iz"), "inertia")
    # No shape's plastic modulus is above √(A·I), or far below it. Some programs write it in another unit.
    shares = [Z / math.sqrt(area * inertia) for Z, inertia in zip(moduli, inertias) if area > 0 < inertia * Z]
    is_rod = area > 0 and row.has("Wply" if axes.up[1] else "Wplz") and strong == 0
    if not (strong > 0 or is_rod) or not all(0.3 < share < 1.05 for share in shares):
        raise NotSteelError("their section has no known shape, and no plastic modulus that fits its area and inertia")

    pascal = 1 / (47880.259 if book.imperial else 1e3)
    fy = steel.get("fy") or yield_stress(steel["grade"], 0.04) * pascal
    modulus = steel.get("E", 0.0)
    keys = {"Mp": fy * strong, "Mp_weak": fy * weak, "Np": fy * area, "EA": modulus * area}
    keys |= {"EI": modulus * inertias[0], "EI_weak": modulus * inertias[1], "expansion": steel.get("expansion", 0.0)}
    keys |= {"mass": area * (0.3048**2 if book.imperial else 1) * material.number("Unit mass", "density", DENSITY)}
    keys = {key: value for key, value in keys.items() if value}
    if is_rod:
        book.omitted.idealised("a section whose plastic modulus is zero carries no moment", row.name)
        return keys | {"Mp": 0.0}
    book.omitted.idealised(
        "sections known only by their properties are taken to be compact and symmetric, and carry no torque", row.name
    )
    return keys | ({"interaction": "linear"} if area else {})
