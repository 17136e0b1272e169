"""Rigid floors, as the checker sees them: each is one free body in its own plane."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence

import numpy as np

from limitlp.model.description import positions, vertical
from limitlp.model.floors.levels import rigid_floors
from limitlp.model.frame import Frame
from limitlp.sections.outline import Array


def _in_plane(frame: Frame) -> Array:
    """Which of a node's six directions lie in a floor's plane."""
    is_up = np.arange(3) == vertical(frame)
    return np.concatenate([~is_up, is_up])


def _levers(frame: Frame, nodes: Sequence[str]) -> Array:
    points = np.array([positions(frame)[node] for node in nodes])
    return points - points[0]


def taken_by_floors(frame: Frame, unbalanced: dict[str, Array], slack: Array) -> Iterator[str]:
    """Remove from each node the forces that its floor takes. Gives a fault for each floor that is unbalanced."""
    in_plane = _in_plane(frame) if frame.floors else np.zeros(6, bool)
    for name, nodes in rigid_floors(frame).items():
        taken = np.array([unbalanced[node] for node in nodes]) * in_plane
        levers = _levers(frame, nodes)
        resultant = taken.sum(axis=0) + np.append(np.zeros(3), np.cross(levers, taken[:, :3]).sum(axis=0))
        # Round-off gathers over the floor's nodes, and acts on levers as long as the floor.
        allowed = np.sqrt(len(nodes)) * (slack + np.append(np.zeros(3), slack[:3] * abs(levers).max()))
        if not (abs(resultant) <= allowed)[in_plane].all():
            yield f"floor {name} is out of equilibrium in its own plane"
        for node, own in zip(nodes, taken):
            unbalanced[node] = unbalanced[node] - own


def distorted_floors(frame: Frame, mechanism: Mapping[str, Sequence[float]], slack: Array) -> Iterator[str]:
    """A fault for each floor whose nodes do not all move with its first."""
    for name, nodes in rigid_floors(frame).items():
        moved = np.array([mechanism[node] for node in nodes]) * _in_plane(frame)
        as_one_body = np.tile(moved[0], (len(nodes), 1))
        as_one_body[:, :3] += np.cross(moved[0, 3:], _levers(frame, nodes))
        if not (abs(moved - as_one_body) <= slack)[:, _in_plane(frame)].all():
            yield f"the mechanism distorts the rigid floor {name}"
