"""SAF's loads, as vectors in the file's own axes on the model's nodes and members."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

import numpy as np

from limitlp.exchange.saf.book import Row
from limitlp.exchange.saf.floors import surface_loads
from limitlp.exchange.saf.skeleton import SAME_PLACE, Part, Skeleton, distance
from limitlp.mechanics.arrays import Array

# A load's keys, where "f", "m", "d" and "dr" each hold a vector, and "w" holds the first and the last.
Loads = Iterator[dict[str, Any]]
MOST_REPEATS = 1000


def loads_of(skeleton: Skeleton, cases: dict[str, Row]) -> Loads:
    readers = {
        "StructuralPointAction": _point,
        "StructuralPointMoment": _point,
        "StructuralCurveAction": _spread,
        "StructuralCurveActionThermal": _heat,
        "StructuralPointSupportDef": _settlement,
        "StructuralPointSupportDeformat": _settlement,
        "StructuralPointSupportDeformati": _settlement,
    }
    for sheet, read in readers.items():
        for row in skeleton.book.rows(sheet):
            found = list(read(skeleton, row, "m" if sheet.endswith("Moment") else "f"))
            if not found:
                skeleton.omitted.grave("loads that cannot be placed on a steel member or a node are left out", row.name)
                row.settle()
            yield from (load | {"case": row.known("Load case", cases)} for load in found)
    yield from surface_loads(skeleton, cases)


def _parts(skeleton: Skeleton, row: Row, key: str) -> list[Part]:
    parts = (
        skeleton.parts.get(row.known(key, skeleton.members), []) if row.word("Force action") in ("", "onbeam") else []
    )
    return [] if any(part.slack for part in parts) else parts


def _vector(row: Row, value: str, vector: str, kind: str) -> Array:
    way = row.word("Direction").removeprefix("m")
    if way in ("x", "y", "z"):
        return row.number(value, kind) * np.eye(3)["xyz".index(way)]
    if way != "vector" or len(found := row.numbers(vector, kind)) != 3:
        raise row.fault("Direction", "give X, Y, Z, or Vector with three components.")
    return found


def _in_global(row: Row, part: Part, vectors: Array) -> Array:
    return vectors @ part.axes if row.word("Coordinate system", "Global", "Local") == "local" else vectors


def _point(skeleton: Skeleton, row: Row, key: str) -> Loads:
    force = _vector(row, "Value", "Vector (X;Y;Z)", "force" if key == "f" else "moment")
    if row.word("Force action") == "innode":
        if row.word("Coordinate system", "Global", "Local") == "local":
            skeleton.omitted.grave("loads on nodes in local axes are taken in the global ones", row.name)
        yield {"node": row.known("Reference node", skeleton.nodes), key: force}
        return
    parts = _parts(skeleton, row, "Reference member")
    count = max(round(row.number("Repeat (n)", otherwise=1.0)), 1)
    if count > MOST_REPEATS:
        raise row.fault("Repeat (n)", f"this is more than the limit of {MOST_REPEATS}. Use a line load.")
    for repeat in range(count if parts else 0):
        at = distance(row, "Position x", parts[-1].last, onwards=repeat * row.number("Delta x", otherwise=0.0))
        part = next(part for part in parts if at <= part.last)
        yield {"member": part.name, "at": at - part.first, key: _in_global(row, part, force)}


def _spread(skeleton: Skeleton, row: Row, _: str) -> Loads:
    if not (parts := _parts(skeleton, row, "Member")):
        return
    if any(row.number(f"Eccentricity e{way}", "size", 0.0) for way in "yz"):
        skeleton.omitted.grave("line loads are put on their members' axes", row.name)
    if row.word("Extent", "Full", "Span") == "span" and len(parts) > 1:
        skeleton.omitted.grave("loads on one span are measured along the whole member", row.name)
    numbers = "12" if row.word("Distribution", "Uniform", "Trapez") == "trapez" else "11"
    values = np.array([_vector(row, f"Value {n}", f"Vector {n}(X;Y;Z)", "line") for n in numbers])
    length = parts[-1].last
    places = np.array([distance(row, "Start point", length, 0.0), distance(row, "End point", length, length)])
    places, values = np.sort(places), values[np.argsort(places)]
    projected = (
        row.word("Location", "Length", "Projection") == "projection" and row.word("Coordinate system") != "local"
    )
    for part in parts:
        first, last = np.clip(places, part.first, part.last)
        if last - first > SAME_PLACE * length / 100:
            ends = np.column_stack([np.interp([first, last], places, each) for each in values.T])
            whole = last - first > (part.last - part.first) * (1 - SAME_PLACE / 100)
            load = {"member": part.name, "w": _in_global(row, part, ends)} | ({"projected": True} if projected else {})
            yield load if whole else load | {"over": [float(first - part.first), float(last - part.first)]}


def _heat(skeleton: Skeleton, row: Row, _: str) -> Loads:
    parts = skeleton.parts.get(row.text("Member"), []) if row.word("Force action") in ("", "onbeam") else []
    if parts:
        length = parts[-1].last
        whole = abs(distance(row, "End point", length, length) - distance(row, "Start point", length, 0.0)) > length * (
            1 - SAME_PLACE
        )
        if whole and row.word("Variation") == "constant":
            rise = row.number("deltaT") * (5 / 9 if skeleton.book.imperial else 1)
            yield from ({"member": part.name, "temperature": rise} for part in parts)


def _settlement(skeleton: Skeleton, row: Row, _: str) -> Loads:
    way = row.word("Direction", "X", "Y", "Z", "Rx", "Ry", "Rz")
    size = row.number("Rotation value", "turn") if way[0] == "r" else row.number("Translation value", "size")
    if node := skeleton.supported.get(row.text("Point support")):
        yield {"node": node, "d" + way[:-1]: size * np.eye(3)["xyz".index(way[-1])]}
