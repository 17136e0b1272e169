"""A floor's panels: the closed cells of its beams, on plan."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from limitlp.errors import InputError, under_key
from limitlp.model.description import Description, remembered
from limitlp.model.floors.levels import floor_members, floor_nodes, on_plan
from limitlp.model.parts import Pair
from limitlp.sections.outline import Array

# As a share of a beam's length: a node that is nearer than this lies on it.
TOUCHING = 1e-6

Side = tuple[str, str]  # from one node to the next


@dataclass(frozen=True, eq=False)
class Panel:
    """Its `sides` have it on their left, round its outside and round any island. `start` and `end` are (sides, 2)."""

    sides: tuple[Side, ...]
    start: Array
    end: Array

    @property
    def area(self) -> float:
        return float(self._twice_areas().sum() / 2)

    @property
    def centroid(self) -> Array:
        origin = self.start[0]
        return origin + self._twice_areas() @ (self.start + self.end - 2 * origin) / (6 * self.area)

    def _twice_areas(self) -> Array:
        """Of the triangle from the first corner to each side."""
        return cross(self.start - self.start[0], self.end - self.start[0])

    def holds(self, point: Pair | Array) -> bool:
        straddles = (self.start[:, 1] > point[1]) != (self.end[:, 1] > point[1])
        is_left = cross(self.end - self.start, np.array(point) - self.start) > 0
        return bool((straddles & (is_left == (self.end[:, 1] > self.start[:, 1]))).sum() % 2)


@dataclass(frozen=True)
class Plan:
    """`beams` gives the member along each side, whichever way round. `stray` is why the slab's edge is in doubt."""

    panels: tuple[Panel, ...]
    openings: tuple[Panel, ...]
    beams: dict[Side, str]
    stray: str | None


def cross(first: Array, second: Array) -> Array:
    return first[..., 0] * second[..., 1] - first[..., 1] * second[..., 0]


def plan_of(frame: Description, floor: str) -> Plan:
    with under_key(f"floors.{floor}"):
        return remembered(frame, (Plan, floor), lambda: _plan(frame, floor))


def _plan(frame: Description, floor: str) -> Plan:
    beams: dict[Side, str] = {}
    for name in floor_members(frame)[floor]:
        member = frame.members[name]
        if member.goes_slack:  # bracing on plan carries no slab
            continue
        if (other := beams.get((member.start, member.end))) is not None:
            raise InputError(f"{other} and {name} join the same nodes, so neither is a panel's edge. Remove one.")
        beams[member.start, member.end] = beams[member.end, member.start] = name
    points = {node: np.array(on_plan(frame, node)) for node in floor_nodes(frame)[floor]}
    _refuse_crossings(beams, points)

    def panel(sides: list[Side]) -> Panel:
        return Panel(tuple(sides), np.array([points[a] for a, _ in sides]), np.array([points[b] for _, b in sides]))

    # Each group of joined beams has one outside, which runs the other way round. It may be an island in a panel.
    cells, outsides = list[Panel](), list[Panel]()
    for faces in _faces(beams, points):
        outside, *insides = sorted(map(panel, faces), key=lambda face: face.area)
        cells += insides
        outsides.append(outside)
    islands: dict[Panel, list[Side]] = {cell: [] for cell in cells}
    edge = set[Side]()
    for outside in outsides:
        own = {node for side in outside.sides for node in side}
        around = [cell for cell in cells if cell.area > -outside.area * (1 + TOUCHING) and cell.holds(outside.start[0])]
        around = [cell for cell in around if not own.intersection(node for node, _ in cell.sides)]
        if around:
            islands[min(around, key=lambda cell: cell.area)] += outside.sides
        else:
            edge.update(outside.sides)
    cells = [panel([*cell.sides, *more]) if more else cell for cell, more in islands.items()]

    openings = []
    for index, point in enumerate(frame.floors[floor].openings):
        if not (found := [cell for cell in cells if cell.holds(point)]):
            raise InputError("this point is in no panel. Give one inside the opening.", f"openings[{index}]")
        openings += found
    panels = tuple(cell for cell in cells if cell not in openings)
    return Plan(panels, tuple(dict.fromkeys(openings)), beams, _stray(beams, points, cells, edge))


def _faces(beams: dict[Side, str], points: dict[str, Array]) -> Iterator[list[list[Side]]]:
    """For each group of joined beams, the sides of each face that they bound."""
    import networkx as nx

    graph: Any = nx.Graph(list(beams))
    embedding: Any = nx.PlanarEmbedding()

    def anticlockwise(node: str) -> list[str]:
        return sorted(graph[node], key=lambda other: math.atan2(*(points[other] - points[node])[::-1]))

    # The walk keeps each face on its right for neighbours that are listed clockwise, and so on its left for these.
    embedding.set_data({node: anticlockwise(node) for node in graph})
    walked = set[Side]()
    for group in nx.connected_components(graph):
        rings = [embedding.traverse_face(*side, walked) for side in beams if side[0] in group and side not in walked]
        yield [list(zip(ring, [*ring[1:], ring[0]])) for ring in rings]


def _stray(beams: dict[Side, str], points: dict[str, Array], cells: list[Panel], edge: set[Side]) -> str | None:
    for (first, second), name in beams.items():
        if (first, second) in edge and (second, first) in edge:
            return f"{name}, from {first} to {second}, has a closed panel on neither side"
    joined = {node for node, _ in beams}
    for node, point in points.items():
        if node not in joined and not any(cell.holds(point) for cell in cells):
            return f"{node} is outside every closed panel"
    return None


def _refuse_crossings(beams: dict[Side, str], points: dict[str, Array]) -> None:
    sides = list({name: side for side, name in beams.items()}.values())
    nodes = list(points)
    every = np.array(list(points.values()))
    number = {node: index for index, node in enumerate(nodes)}
    ends = np.array([(number[first], number[second]) for first, second in sides], int).reshape(-1, 2)
    for side, (first, second) in zip(sides, ends):
        chord = every[second] - every[first]
        offsets = every - every[first]
        along = offsets @ chord / (chord @ chord)
        across = cross(chord, offsets) / (chord @ chord)
        for node in np.flatnonzero((abs(across) < TOUCHING) & (abs(along - 0.5) < 0.5 - TOUCHING))[:1]:
            raise InputError(f"{nodes[node]} lies on {beams[side]} without joining it. Divide that beam there.")
        straddling = np.flatnonzero((across[ends].min(axis=1) < -TOUCHING) & (across[ends].max(axis=1) > TOUCHING))
        (near, far), (at_near, at_far) = across[ends[straddling]].T, along[ends[straddling]].T
        for other in straddling[abs((at_far * near - at_near * far) / (near - far) - 0.5) < 0.5 - TOUCHING][:1]:
            raise InputError(
                f"{beams[side]} and {beams[sides[other]]} cross on plan with no node. "
                "Join them there, or make a brace tension_only."
            )
