"""Which nodes and beams belong to each floor."""

from __future__ import annotations

import math
from collections.abc import Mapping

from limitlp.errors import InputError, listed, suggestion, under_key
from limitlp.model.description import Description, once_per_frame, vertical
from limitlp.model.parts import Floor, Pair

# As a share of the frame's size: heights that differ by less are one level, typed with different rounding.
SAME_LEVEL = 1e-9
# A beam that leaves a floor at less than this slope was meant to be level.
ALL_BUT_LEVEL = 0.01


def plan_axes(frame: Description) -> tuple[int, int]:
    """The two coordinates that do not point up."""
    return 0, 3 - vertical(frame)


def on_plan(frame: Description, node: str) -> Pair:
    first, second = plan_axes(frame)
    return frame.nodes[node][first], frame.nodes[node][second]


def in_plane_directions(frame: Description) -> tuple[str, str, str]:
    """Those in which a rigid floor ties its nodes together."""
    return "x", "xyz"[plan_axes(frame)[1]], f"r{frame.up}"


@once_per_frame
def floor_nodes(frame: Description) -> Mapping[str, tuple[str, ...]]:
    """Each floor's nodes. One that is not level, or that shares a node with another, is refused."""
    found, owner = {}, dict[str, str]()
    size = max(max(each) - min(each) for each in zip(*frame.nodes.values())) if frame.floors else 0.0
    for name, floor in frame.floors.items():
        with under_key(f"floors.{name}"):
            found[name] = _nodes_of(frame, floor, SAME_LEVEL * size)
            for node in found[name]:
                if owner.setdefault(node, name) != name:
                    raise InputError(f"{node} is in the floor {owner[node]} too. List each one's own nodes.")
    return found


def _nodes_of(frame: Description, floor: Floor, tolerance: float) -> tuple[str, ...]:
    up = vertical(frame)
    for node in floor.nodes:
        if node not in frame.nodes:
            raise InputError(f'there is no node "{node}". {suggestion(node, frame.nodes)}', "nodes")
    if floor.level is None and not floor.nodes:
        raise InputError("a floor needs a place. Give its level, or its nodes.")
    level = frame.nodes[floor.nodes[0]][up] if floor.level is None else floor.level
    is_level = {node: abs(point[up] - level) <= tolerance for node, point in frame.nodes.items()}
    nodes = floor.nodes or tuple(node for node, there in is_level.items() if there)
    if astray := [node for node in floor.nodes if not is_level[node]]:
        height = frame.nodes[astray[0]][up]
        problem = f"the floor is not level: {astray[0]} is at {height:.10g}, and not at {level:.10g}."
        raise InputError(f"{problem} Move the node, or leave it out.", "nodes")
    if len(nodes) < 2:
        heights = sorted({point[up] for point in frame.nodes.values()}, key=lambda height: abs(height - level))
        nearest = listed([f"{height:.10g}" for height in heights[:3]])
        raise InputError(f"a floor needs at least two nodes. The nearest levels are {nearest}.", "level")
    if not floor.nodes:
        _refuse_sloping_beams(frame, is_level)
    return nodes


def _refuse_sloping_beams(frame: Description, is_level: Mapping[str, bool]) -> None:
    up = vertical(frame)
    for name, member in frame.members.items():
        if is_level[member.start] != is_level[member.end]:
            start, end = frame.nodes[member.start], frame.nodes[member.end]
            if abs(start[up] - end[up]) < ALL_BUT_LEVEL * math.dist(start, end):
                node = member.end if is_level[member.start] else member.start
                raise InputError(
                    f"the floor is not level: {name} ends at {node}, whose height is {frame.nodes[node][up]:.10g}. "
                    "Move that node, or list the floor's nodes without it.",
                    "level",
                )


@once_per_frame
def floor_members(frame: Description) -> Mapping[str, list[str]]:
    """The members that have both ends in each floor."""
    owner = {node: name for name, nodes in floor_nodes(frame).items() for node in nodes}
    found: dict[str, list[str]] = {name: [] for name in frame.floors}
    for name, member in frame.members.items() if owner else ():
        if member.start in owner and owner[member.start] == owner.get(member.end):
            found[owner[member.start]].append(name)
    return found


def rigid_floors(frame: Description) -> dict[str, tuple[str, ...]]:
    """The nodes of each floor that moves as one body in its own plane."""
    return {name: nodes for name, nodes in floor_nodes(frame).items() if frame.floors[name].rigid}
