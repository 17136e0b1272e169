"""Runs of members, and what holds them at their nodes.

A *run* is a chain of rigidly joined members that turns only a little at each node. It buckles sideways as one.
"""

from __future__ import annotations

import itertools
import math
from collections import defaultdict
from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from limitlp.mechanics.structure import STEEP, structure_of
from limitlp.model.description import Description, once_per_frame, vertical
from limitlp.model.floors.levels import floor_nodes
from limitlp.model.members.axes import axes_in_space

MOST_TURN = math.radians(25)
LEVEL = 0.01  # a sine: a flatter member lies in a floor, and does not pass through it


class End(NamedTuple):
    member: int
    side: int  # 0 for its start, and 1 for its end


class Run(NamedTuple):
    """`senses` has 1 for each member that points along the run, and −1 for one that points back."""

    members: list[int]
    senses: list[int]
    nodes: list[int]


class Holds(NamedTuple):
    """For each node of a run."""

    fork: list[bool]  # held sideways and in twist
    in_plane: list[bool]  # held in the plane of the web


class Joints:
    """The ends that meet at each node."""

    def __init__(self, frame: Description) -> None:
        self.structure = structure = structure_of(frame)
        self._axes = axes_in_space(frame)
        self._nodes = structure.ends.tolist()
        self._up = vertical(frame)
        self.ends: dict[int, list[End]] = defaultdict(list)
        for member, nodes in enumerate(self._nodes):
            for side, node in enumerate(nodes):
                self.ends[node].append(End(member, side))
        self.supports = {structure.node_index[name] for name in frame.supports}
        self.in_floors = {structure.node_index[name] for nodes in floor_nodes(frame).values() for name in nodes}
        self._is_rigid = ~np.any(structure.released, axis=2)
        self._hanging = self._ends_that_only_hang()

    def _ends_that_only_hang(self) -> set[End]:
        """Where a bracket or a hanger meets the frame. Its far end is free, so it holds nothing."""
        left = {node: set(ends) for node, ends in self.ends.items()}
        hanging = set()
        tips = [node for node, ends in left.items() if len(ends) == 1]
        while tips:
            tip = tips.pop()
            if tip in self.supports or len(left[tip]) != 1:
                continue
            member, side = left[tip].pop()
            hanging.add(root := End(member, 1 - side))
            left[self._nodes[member][root.side]].discard(root)
            tips.append(self._nodes[member][root.side])
        return hanging

    def away(self, end: End) -> np.ndarray:
        """The direction in which a member leaves its node."""
        return self._axes[end.member, 0] * (1 - 2 * end.side)

    def are_in_line(self, one: End, other: End, most_turn: float = MOST_TURN) -> bool:
        """Whether the second goes on from the first, with their webs in nearly one plane."""
        webs_alike = abs(self._axes[one.member, 2] @ self._axes[other.member, 2]) > math.cos(MOST_TURN)
        return bool(webs_alike and -self.away(one) @ self.away(other) > math.cos(most_turn))

    def are_rigid(self, *ends: End) -> bool:
        return all(self._is_rigid[end] for end in ends)

    def chains(self, joins: Callable[[int, End, End], bool]) -> Iterator[Run]:
        """Every member, in chains whose neighbours pass `joins` at their node. The straightest pairs join first."""
        partner = dict[End, End]()
        for node, ends in self.ends.items():
            pairs = [pair for pair in itertools.combinations(ends, 2) if joins(node, *pair)]
            for one, other in sorted(pairs, key=lambda pair: round(self.away(pair[0]) @ self.away(pair[1]), 9)):
                if one not in partner and other not in partner:
                    partner[one], partner[other] = other, one
        every = [End(member, side) for side in (0, 1) for member in range(len(self._nodes))]
        taken = set[int]()
        for first in sorted(every, key=lambda end: end in partner):  # a ring is opened last, anywhere
            run = Run([], [], [self._nodes[first.member][first.side]])
            end = first
            while end.member not in taken:
                taken.add(end.member)
                far = End(end.member, 1 - end.side)
                run.members.append(end.member)
                run.senses.append(1 - 2 * end.side)
                run.nodes.append(self._nodes[far.member][far.side])
                end = partner.get(far, far)
            if run.members:
                yield run

    def others(self, run: Run, place: int) -> list[End]:
        """The ends at the run's node number `place` that are not its own there, and that can hold it."""
        own = run.members[max(place - 1, 0) : place + 1]
        return [end for end in self.ends[run.nodes[place]] if end.member not in own and end not in self._hanging]

    def holds(self, run: Run) -> Holds:
        holds, sine = Holds([], []), math.sin(MOST_TURN)
        for place, node in enumerate(run.nodes):
            along, web, side = self._axes[run.members[min(place, len(run.members) - 1)]]
            others = self.others(run, place)
            is_end = place in (0, len(run.members)) and bool(others)
            is_held = is_end or node in self.supports or (node in self.in_floors and abs(along[self._up]) > LEVEL)
            across = [end for end in others if abs(self.away(end) @ along) < math.cos(MOST_TURN)]
            holds.fork.append(
                is_held or any(self.are_rigid(end) or abs(self.away(end) @ side) > sine for end in across)
            )
            holds.in_plane.append(is_held or any(abs(self.away(end) @ web) > sine for end in others))
        return holds

    def is_propped(self, node: int) -> bool:
        """Whether a support or a column stands under it."""
        return node in self.supports or any(
            self.away(end)[self._up] < -STEEP and end not in self._hanging for end in self.ends[node]
        )


@once_per_frame
def joints_of(frame: Description) -> Joints:
    return Joints(frame)


@once_per_frame
def runs_of(frame: Description) -> list[Run]:
    joints = joints_of(frame)
    return list(joints.chains(lambda node, one, other: joints.are_rigid(one, other) and joints.are_in_line(one, other)))
