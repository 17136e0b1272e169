"""Loads on floors, as the loads on beams and nodes that they come to."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from limitlp.errors import InputError
from limitlp.model.description import Description, remembered, vertical
from limitlp.model.floors.levels import floor_nodes, in_plane_directions, on_plan, plan_axes
from limitlp.model.floors.panels import Panel, plan_of
from limitlp.model.floors.tributary import NOTHING, Shares, one_way, two_way
from limitlp.model.parts import Load, Pair


class Width(NamedTuple):
    """Of the slab that a beam carries, at each end of the stretch `over`; None for the whole beam."""

    member: str
    over: Pair | None
    widths: Pair


def shares_of(frame: Description, floor: str, panel: Panel) -> Shares:
    """Panels that are alike, as most of a building's are, are worked out once."""
    span = frame.floors[floor].span
    shape = np.hstack([panel.start, panel.end]) - np.tile(panel.start[0], 2)

    def work_out() -> Shares:
        return two_way(panel) if span is None else one_way(panel, int(span != "x"))

    return remembered(frame, (Shares, span, shape.tobytes()), work_out)


def loads_from_floor(frame: Description, load: Load) -> Iterator[Load]:
    floor, up = str(load.floor), frame.up
    keys: dict[str, Any] = {"case": load.case, "constant": load.constant}
    if load.pressure is None:
        yield _on_one_node(frame, load)
        return
    widths, corners = remembered(frame, (Width, floor), lambda: _tributary(frame, floor))
    for member, over, (first, last) in widths:
        spread: dict[str, Any] = {f"w{up}": (first * load.pressure, last * load.pressure)}
        yield Load(member=member, over=over, **keys, **spread)
    for node, area in corners.items():
        force: dict[str, Any] = {f"f{up}": area * load.pressure}
        yield Load(node=node, **keys, **force)


def centroid_of(frame: Description, floor: str) -> Pair:
    """Of its panels; or of its nodes, if it has none."""
    if panels := plan_of(frame, floor).panels:
        middle = np.average([panel.centroid for panel in panels], axis=0, weights=[panel.area for panel in panels])
    else:
        middle = np.mean([on_plan(frame, node) for node in floor_nodes(frame)[floor]], axis=0)
    return float(middle[0]), float(middle[1])


def _on_one_node(frame: Description, load: Load) -> Load:
    """A rigid floor takes a force in its plane alike at any node, once the couple makes up for the move."""
    floor = str(load.floor)
    first, second, turning = in_plane_directions(frame)
    point = load.on_plan or centroid_of(frame, floor)
    node = min(floor_nodes(frame)[floor], key=lambda node: np.hypot(*np.subtract(on_plan(frame, node), point)))
    lever = np.zeros(3)
    lever[list(plan_axes(frame))] = np.subtract(point, on_plan(frame, node))
    moved = np.cross(lever, [load.fx or 0, load.fy or 0, load.fz or 0])[vertical(frame)]
    couple = f"m{turning[1]}"
    keys = {f"f{way}": getattr(load, f"f{way}") for way in (first, second)}
    keys[couple] = (getattr(load, couple) or 0) + float(moved)
    return Load(node=node, case=load.case, constant=load.constant, **keys)


def _tributary(frame: Description, floor: str) -> tuple[list[Width], dict[str, float]]:
    """The slab that each beam carries, from both its sides together; and the area that goes straight to any node."""
    plan = plan_of(frame, floor)
    if not plan.panels and not plan.stray:
        raise InputError("the pressure has nowhere to go: every panel is an opening. Remove one.", f"floors.{floor}")
    if plan.stray:
        raise InputError(
            f"a panel is not closed, so its pressure has nowhere to go: {plan.stray}. "
            "Add the missing beam, or list the floor's nodes without that part.",
            f"floors.{floor}",
        )
    strips = defaultdict(list)
    corners = defaultdict[str, float](float)
    for panel in plan.panels:
        shares = shares_of(frame, floor, panel)
        for side, first, last, (near, far) in shares.strips:
            name = plan.beams[panel.sides[side]]
            if frame.members[name].start == panel.sides[side][0]:
                strips[name].append((first, last, near, far))
            else:
                length = float(np.hypot(*(panel.end - panel.start)[side]))
                strips[name].append((length - last, length - first, far, near))
        for side, area in shares.corners.items():
            corners[panel.sides[side][0]] += area
    return [width for name, own in strips.items() for width in _added(frame, name, own)], corners


def _added(frame: Description, name: str, strips: Sequence[tuple[float, ...]]) -> list[Width]:
    """The sum of a beam's strips, in as few straight stretches as will do."""
    member = frame.members[name]
    length = float(np.hypot(*np.subtract(on_plan(frame, member.end), on_plan(frame, member.start))))
    tolerance, breaks = 1e3 * NOTHING * length, [0.0]
    for at in sorted(at for strip in strips for at in strip[:2]):
        if breaks[-1] + tolerance < at < length - tolerance:
            breaks.append(float(at))
    stretches: list[list[float]] = []
    for start, end in pairwise([*breaks, length]):
        here = [strip for strip in strips if strip[0] < (start + end) / 2 < strip[1]]
        near, far = (float(sum(_on_line(strip, at) for strip in here)) for at in (start, end))
        last = stretches[-1] if stretches else None
        if last and abs(last[3] - near) + abs(_on_line(tuple(last), end) - far) < NOTHING * length:
            last[1], last[3] = end, far
        else:
            stretches.append([start, end, near, far])
    return [
        Width(
            name,
            (start, end) if len(stretches) > 1 else None,
            (near, near if abs(far - near) < NOTHING * length else far),
        )
        for start, end, near, far in stretches
        if near or far
    ]


def _on_line(strip: tuple[float, ...], at: float) -> float:
    first, last, near, far = strip
    return near + (far - near) * (at - first) / (last - first)
