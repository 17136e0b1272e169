"""SAF's load panels, with the surface loads on them; and the rigid links that make a floor."""

from __future__ import annotations

import math
from collections.abc import Iterator
from typing import Any

import numpy as np

from limitlp.errors import InputError
from limitlp.exchange.saf.book import Row
from limitlp.exchange.saf.skeleton import SAME_PLACE, WAYS, Skeleton
from limitlp.files.sheets import folded
from limitlp.guards import TINY
from limitlp.model.description import Description
from limitlp.model.floors.loads import loads_from_floor
from limitlp.model.floors.panels import Panel, cross, plan_of
from limitlp.model.parts import Floor, Load, Member, Named
from limitlp.sections.outline import Array

# The name is longer than a sheet's may be, so programs cut it short.
PANEL_SHEETS = (
    "StructuralSurfaceActionDistri",
    "StructuralSurfaceActionDistribu",
    "StructuralSurfaceActionDistribution",
)
# How a rigid link with a hinge at its end ties that node to a floor.
IN_A_FLOOR = {"ux": "Rigid", "uy": "Rigid", "uz": "Free", "fix": "Free", "fiy": "Free", "fiz": "Rigid"}
# "One way - X" loads the members that run along the panel's x, so its deck spans along its y.
SPANS = {"onewayx": "y", "onewayy": "x", "twoway": None}
SAME_AREA = 1e-4  # the share by which the beams' cells may differ from the panel that they are to carry


class NotPlacedError(Exception):
    """Why a surface load cannot be taken to the beams."""


def surface_loads(skeleton: Skeleton, cases: dict[str, Row]) -> Iterator[dict[str, Any]]:
    """As the loads on members and nodes that they come to."""
    book = skeleton.book
    panels = {name: row for sheet in PANEL_SHEETS for name, row in book.named(sheet).items()}
    for row in book.rows("StructuralSurfaceAction"):
        try:
            if row.word("Force action") != "on2dmemberdistribution":
                raise NotPlacedError("they act on slabs or walls")
            if row.word("Coordinate system", "Global", "Local") == "local":
                raise NotPlacedError("they are in a panel's own axes")
            normal, shares = _shares(skeleton, panels[row.known("2D Member Distribution", panels)])
        except NotPlacedError as reason:
            book.omitted.grave(f"surface loads are left out, since {reason}", row.name)
            row.settle()
            continue
        way = np.eye(3)["xyz".index(row.word("Direction", "X", "Y", "Z"))]
        is_projected = row.word("Location", "Length", "Projection") == "projection"
        pressure = row.number("Value", "pressure") * way * (abs(normal @ way) if is_projected else 1)
        case = {"case": row.known("Load case", cases)}
        for share in shares:
            if share.wz:
                over = {"over": list(share.over)} if share.over else {}
                yield {"member": share.member, "w": np.outer(share.wz, pressure), **over, **case}
            else:
                yield {"node": share.node, "f": (share.fz or 0) * pressure, **case}


def _shares(skeleton: Skeleton, row: Row) -> tuple[Array, list[Load]]:
    """A panel's normal, and the loads that a unit pressure on it makes."""
    try:
        return _shares_of_flat(skeleton, row)
    except NotPlacedError:
        row.settle()
        raise


def _shares_of_flat(skeleton: Skeleton, row: Row) -> tuple[Array, list[Load]]:
    names = [name.strip() for name in row.text("Nodes").split(";")]
    if unknown := [name for name in names if name not in skeleton.nodes]:
        raise row.fault("Nodes", f'there is no node "{unknown[0]}".')
    kind = row.word("Type", "Beams and edges", "Edges", "Nodes")
    if kind == "nodes" or row.has("Load applied to"):
        raise NotPlacedError("their panels load only nodes or chosen beams")
    if len(names) < 3 or any(edge.strip().lower() not in ("line", "") for edge in row.text("Edges").split(";")):
        raise NotPlacedError("their panels have curved edges")
    corners = np.array([skeleton.nodes[name] for name in names])
    axes = _axes(row, corners)
    size = float(np.ptp(corners, axis=0).max())
    local = {name: axes @ (point - corners[0]) for name, point in skeleton.nodes.items()}
    if max(abs(local[name][2]) for name in names) > SAME_PLACE * size:
        raise NotPlacedError("their panels are not flat")

    ring = np.array([local[name][:2] for name in names])
    outline = Panel((), ring, np.roll(ring, -1, axis=0))
    flat = {name: point[:2] for name, point in local.items() if abs(point[2]) <= SAME_PLACE * size}

    def is_covered(point: Array) -> bool:
        return _is_on_edge(outline, point, SAME_PLACE * size) or (kind != "edges" and outline.holds(point))

    beams = {
        part.name: Member(*part.ends, section="")
        for parts in skeleton.parts.values()
        for part in parts
        if not part.slack and all(end in flat and is_covered(flat[end]) for end in part.ends)
        if is_covered((flat[part.ends[0]] + flat[part.ends[1]]) / 2)
    }
    nodes = Named((end, (*flat[end].tolist(), 0.0)) for beam in beams.values() for end in (beam.start, beam.end))
    floor = Floor(level=0.0, span=SPANS[row.word("Distribution to", "Two way", "One way - X", "One way - Y")])
    frame = Description(nodes, Named(), Named(beams), up="z", floors=Named(panel=floor))
    try:
        area = sum(cell.area for cell in plan_of(frame, "panel").panels) if beams else 0.0
        if math.isclose(area, abs(outline.area), rel_tol=SAME_AREA):
            return axes[2], list(loads_from_floor(frame, Load(floor="panel", pressure=1.0)))
    except InputError:
        pass
    raise NotPlacedError("steel beams do not close their panels")


def _axes(row: Row, corners: Array) -> Array:
    """A panel's x, y and normal, as rows."""
    normal = np.cross(corners - corners[0], np.roll(corners, -1, axis=0) - corners[0]).sum(axis=0)
    rule = row.word("LCS Type")
    given = np.array([row.number(f"Coordinate {way}", "length", 0.0) for way in "XYZ"])
    turn = math.radians(row.number("LCS Rotation", otherwise=0.0))
    if not normal.any():
        raise NotPlacedError("their panels have no area")
    normal /= np.linalg.norm(normal)
    if row.word("Distribution to") == "twoway":
        rule, given = "xbyvector", corners[1] - corners[0]
    given -= (given @ normal) * normal
    if rule not in ("xbyvector", "ybyvector") or not given.any():
        raise NotPlacedError("the way that their panels span is not given by a vector")
    first = given / np.linalg.norm(given)
    x = first if rule == "xbyvector" else np.cross(first, normal)
    x = x * math.cos(turn) + np.cross(normal, x) * math.sin(turn)
    return np.array([x, np.cross(normal, x), normal])


def _is_on_edge(outline: Panel, point: Array, tolerance: float) -> bool:
    chord = outline.end - outline.start
    offset = point - outline.start
    length = np.maximum(np.hypot(*chord.T), TINY)
    along = (offset * chord).sum(axis=1) / length
    is_near = abs(cross(chord, offset)) <= tolerance * length
    return bool((is_near & (along >= -tolerance) & (along <= length + tolerance)).any())


def linked_floors(skeleton: Skeleton, joined: set[str]) -> dict[str, dict[str, Any]]:
    """Each group of nodes that level links tie together in their plane. SAF has no other way to say "rigid floor"."""
    book, groups = skeleton.book, list[list[str]]()
    is_upright = folded(book.vertical) == "zvertical"
    for row in book.rows("RelConnectsRigidLink"):
        ends = [name.strip() for name in row.text("Nodes").split(";")]
        is_floor = row.word("Hinge position") == "end" and all(row.word(way) == IN_A_FLOOR[way].lower() for way in WAYS)
        is_level = len(ends) == 2 and joined.issuperset(ends) and len({skeleton.nodes[end][2] for end in ends}) == 1
        if not (is_floor and is_level and is_upright):
            book.omitted.grave("rigid links that do not make a rigid floor are left out", row.name)
            row.settle()
            continue
        met = [group for group in groups if set(group).intersection(ends)]
        groups = [group for group in groups if group not in met]
        groups.append(list(dict.fromkeys([*(node for group in met for node in group), *ends])))
    return {f"floor {number}": {"nodes": nodes} for number, nodes in enumerate(groups, 1)}
