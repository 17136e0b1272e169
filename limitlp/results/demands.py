"""What a pushover asks of a frame along its path: base shear, storey drifts and hinge rotations."""

from __future__ import annotations

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from limitlp.mechanics.arrays import Array
from limitlp.mechanics.storeys import storeys_of
from limitlp.results.records import Plain
from limitlp.stepping.loading_path import Snapshot
from limitlp.stepping.tracing import Trace


@dataclass(frozen=True)
class StoreyDrift(Plain):
    """The greatest sway of any column between two levels, over its height."""

    bottom: float
    top: float
    drift: float


class History(NamedTuple):
    """A row for each point of a curve. The hinges are in the order of the events that formed them."""

    base_shear: Array
    drifts: Array  # (points, storeys)
    rotations: Array  # (points, hinges)


def base_shear(at: Snapshot) -> float:
    """The size of the horizontal force that the supports take in all."""
    beams = at.members.beams
    loads = beams.structure.by_node(beams.fixed.nodal + at.factor * beams.growing.nodal)
    return float(np.linalg.norm(loads[:, storeys_of(beams.drawn.structure.frame).horizontal].sum(axis=0)))


def _drifts(at: Snapshot) -> Array:
    beams = at.members.beams
    return storeys_of(beams.drawn.structure.frame).drifts(beams.settled(at.movement, at.factor))


def storey_drifts(at: Snapshot) -> tuple[StoreyDrift, ...]:
    levels = storeys_of(at.members.beams.drawn.structure.frame).levels
    return tuple(StoreyDrift(*row) for row in np.column_stack([levels, _drifts(at)]).tolist())


def hinge_numbers(trace: Trace) -> list[int]:
    """The law's own number for each hinge, in the order in which they first formed."""
    return list(dict.fromkeys(each.number for each in trace.events))


def rotations(trace: Trace, at: Snapshot, sites: dict[int, int]) -> Array:
    """All that each hinge has turned, in radians; zero for one that is not yet among the `sites`."""
    turned = dict(zip(sites, at.hinges(trace.counter, sites).turn.tolist())) if sites else {}
    return np.array([turned.get(number, 0.0) for number in hinge_numbers(trace)])


def history_of(trace: Trace) -> History:
    """A point within a step is read on the straight line between its ends."""
    rows, read = [], dict[Snapshot, Array]()
    for start, end, share, sites in trace.between:
        for at in {start, end} - read.keys():
            read[at] = np.concatenate([[base_shear(at)], _drifts(at), rotations(trace, at, sites)])
        rows.append(read[start] + share * (read[end] - read[start]))
    shear, drifts, turns = np.split(np.array(rows), [1, 1 + len(_drifts(trace.path.start))], axis=1)
    return History(shear[:, 0], drifts, turns)
