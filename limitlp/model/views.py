"""Which part of a building a picture shows: all of it, one floor on plan, or one gridline in elevation."""

from __future__ import annotations

import re
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import NamedTuple

import numpy as np

from limitlp.errors import InputError, listed, suggestion
from limitlp.model.description import Description, vertical
from limitlp.model.floors.levels import floor_nodes, plan_axes
from limitlp.sections.outline import Array

ON_GRIDLINE = 1e-4  # as a share of the frame's size: a node that is so near to a gridline is on it


class View(NamedTuple):
    """`page` (3, 2) takes the model's coordinates to the page's. Only the `nodes` and what joins them are drawn."""

    title: str
    page: Array
    nodes: frozenset[str]
    floor: str | None = None


# Every panel of a figure is drawn from one point of view, whichever result it belongs to.
current_view: ContextVar[View | None] = ContextVar("view", default=None)


@contextmanager
def seen_from(frame: Description, floor: str | None, gridline: str | None) -> Iterator[None]:
    if floor is not None and gridline is not None:
        raise InputError("a picture shows a floor or a gridline. Give one of the two.", "gridline")
    view = _plan(frame, floor) if floor is not None else _elevation(frame, gridline) if gridline is not None else None
    token = current_view.set(view)
    try:
        yield
    finally:
        current_view.reset(token)


def _plan(frame: Description, floor: str) -> View:
    if floor not in frame.floors:
        raise InputError(f'there is no floor "{floor}". {suggestion(floor, frame.floors)}', "floor")
    right = np.eye(3)[0]
    page = np.column_stack([right, np.cross(np.eye(3)[vertical(frame)], right)])  # from above
    return View(f"floor {floor}", page, frozenset(floor_nodes(frame)[floor]), floor)


def _elevation(frame: Description, gridline: str) -> View:
    if not frame.in_space:
        raise InputError("a plane frame is its own elevation. Leave this out.", "gridline")
    names = ["xyz"[axis] for axis in plan_axes(frame)]
    found = re.fullmatch(r"\s*([xyz])\s*=\s*([-+]?(?:\d+\.?\d*|\.\d+))\s*", gridline.lower())
    if not found or found[1] not in names:
        raise InputError(f"give a line on plan, such as {names[0]}=6 or {names[1]}=0.", "gridline")
    axis, at = "xyz".index(found[1]), float(found[2])
    points = np.array(list(frame.nodes.values()))
    is_on = abs(points[:, axis] - at) <= ON_GRIDLINE * np.ptp(points, axis=0).max()
    nodes = frozenset(name for name, there in zip(frame.nodes, is_on) if there)
    if not any(member.start in nodes and member.end in nodes for member in frame.members.values()):
        nearest = sorted(set(points[:, axis].tolist()) - {at}, key=lambda other: abs(other - at))[:3]
        raise InputError(
            f"no member lies in it. Try {listed([f'{found[1]}={each:g}' for each in nearest])}.", "gridline"
        )
    along = next(each for each in plan_axes(frame) if each != axis)
    return View(f"{found[1]} = {at:g}", np.eye(3)[:, [along, vertical(frame)]], nodes)
