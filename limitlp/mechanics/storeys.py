"""A frame's storeys, and how far each one sways."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from limitlp.mechanics.arrays import Array
from limitlp.mechanics.structure import STEEP, structure_of
from limitlp.model.description import Description, once_per_frame, vertical
from limitlp.model.floors.levels import rigid_floors

SAME_LEVEL = 3  # heights are one level if they agree to so many decimals of the frame's height


@dataclass(frozen=True)
class Storeys:
    """Each *lift* is a length of column between beams, floors or supports, however many members it is made of.

    Lifts between the same two levels make a storey.
    """

    foot: Array  # each lift's lower node
    head: Array
    member: Array  # its top member
    storey: Array
    height: Array
    levels: Array  # (storeys, 2): the bottom and the top of each, lowest first
    horizontal: list[int]  # the directions in which a node sways

    def of_lifts(self, movement: Array) -> Array:
        """Each lift's sway over its height."""
        sway = (movement[self.head] - movement[self.foot])[:, self.horizontal]
        return np.linalg.norm(sway, axis=1) / self.height

    def drifts(self, movement: Array) -> Array:
        """The greatest in each storey."""
        worst = np.zeros(len(self.levels))
        np.maximum.at(worst, self.storey, self.of_lifts(movement))
        return worst


@once_per_frame
def storeys_of(frame: Description) -> Storeys:
    structure, up = structure_of(frame), vertical(frame)
    level = structure.xy[:, up]
    is_column = abs(structure.rise) > STEEP
    ends = np.where(structure.rise[:, None] > 0, structure.ends, structure.ends[:, ::-1])
    above, below = (np.bincount(ends[is_column, end], minlength=len(level)) for end in (0, 1))
    is_splice = (above == 1) & (below == 1) & (np.bincount(ends.ravel(), minlength=len(level)) == 2)
    is_splice &= ~structure.supported[:, up]
    for nodes in rigid_floors(frame).values():
        is_splice[[structure.node_index[node] for node in nodes]] = False
    next_down = dict(zip(ends[is_column, 1].tolist(), ends[is_column, 0].tolist()))
    member = np.flatnonzero(is_column & ~is_splice[ends[:, 1]])
    foot, head = ends[member].T.copy()
    for lift in range(len(foot)):
        while is_splice[foot[lift]]:
            foot[lift] = next_down[foot[lift]]
    spans = np.column_stack([level[foot], level[head]])
    alike = (spans / (np.ptp(level) or 1)).round(SAME_LEVEL)
    _, first, storey = np.unique(alike, axis=0, return_index=True, return_inverse=True)
    horizontal = [axis for axis in range(structure.xy.shape[1]) if axis != up]
    return Storeys(foot, head, member, storey.ravel(), level[head] - level[foot], spans[first], horizontal)
