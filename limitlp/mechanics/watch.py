"""The one displacement against which loads are plotted."""

from __future__ import annotations

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from limitlp.errors import InputError, chosen, suggestion
from limitlp.guards import SOLVE_NOISE
from limitlp.mechanics.arrays import Array
from limitlp.mechanics.diagrams import Diagrams, LoadSet, Pieces
from limitlp.mechanics.flexibility import displaced
from limitlp.mechanics.structure import Structure
from limitlp.mechanics.yielding import Yielding
from limitlp.model.description import vertical
from limitlp.model.reading.faults import require_on_member

PUSHED = 1e-6  # of the largest load: sideways loads that cancel leave less
SWAYS = 1e-3  # of the largest movement: a smaller sway would make a curve that shows nothing


class Bending(NamedTuple):
    diagrams: Diagrams
    curvature: Array  # polynomials (pieces, planes, terms)
    shear_strain: Array | None = None  # likewise


@dataclass(frozen=True)
class Deformed:
    """A frame's deflected shape, anywhere along its members."""

    structure: Structure
    pieces: Pieces
    movement: Array
    hinges: Yielding
    bending: Bending | None = None

    def at(self, piece: Array, s: Array) -> Array:
        strains = (self.bending.curvature, self.bending.shear_strain) if self.bending else ()
        return displaced(self.structure, self.pieces, self.movement, self.hinges, piece, s, *strains)


@dataclass(frozen=True)
class Watch:
    """A direction at a node, or at a distance along a member."""

    name: str
    direction: int
    node: int = -1
    member: int = -1
    at: float = 0.0

    def read(self, shape: Deformed) -> float:
        if self.node >= 0:
            return float(shape.movement[self.node, self.direction])
        place = shape.pieces.locate(np.array([self.member]), np.array([self.at]))
        return float(shape.at(*place)[0, self.direction])


def parse_watch(structure: Structure, text: str) -> Watch:
    """Read "B:x", or "BD@3:y" for a place inside a member."""
    name, colon, direction = text.rpartition(":")
    if not colon:
        raise InputError(f'"{text}" names no direction. Write NODE:x, NODE:y, NODE:rz or MEMBER@AT:y.', "watch")
    if name in structure.node_index:
        node = structure.node_index[name]
        column = structure.directions.index(chosen(direction, structure.directions, "watch"))
        if structure.supported[node, column] and not structure.tilted[node]:
            raise InputError(f"the support at {name} holds {direction}. Watch something that moves.", "watch")
        return Watch(f"{name}:{structure.directions[column]}", column, node)
    member, _, at = name.rpartition("@")
    try:
        distance = float(at if member else "")
    except ValueError:
        raise InputError(f'there is no node "{name}". {suggestion(name, structure.nodes)}', "watch") from None
    require_on_member(structure.frame, member, distance, "watch")
    column = structure.directions.index(chosen(direction, structure.directions[: structure.xy.shape[1]], "watch"))
    return Watch(text, column, member=structure.member_index[member], at=distance)


def default_watch(shape: Deformed, loads: LoadSet) -> Watch:
    """The sway of the top under sideways load; otherwise whatever moves most."""
    structure = shape.structure
    up = vertical(structure.frame)
    moved = abs(structure.translations(shape.movement))
    names = structure.directions
    piece, s = shape.pieces.locate(np.arange(len(structure.members)), structure.length / 2)
    middles = abs(shape.at(piece, s))
    level = [axis for axis in range(moved.shape[1]) if axis != up]
    pushes = abs(structure.unsupported(loads.nodal).sum(axis=0))
    largest = max(moved.max(), middles.max())
    way = max(level, key=lambda axis: moved[:, axis].max())
    pushed = pushes[level].max() > PUSHED * abs(loads.nodal).max() or structure.frame.lean
    if pushed and moved[:, way].max() > SWAYS * largest:
        swaying = np.flatnonzero(moved[:, way] > 0.3 * moved[:, way].max())
        node = swaying[np.lexsort((structure.xy[swaying, way], -structure.xy[swaying, up]))[0]]
        return Watch(f"{structure.nodes[node]}:{names[way]}", way, int(node))
    if moved.max() > 0.7 * largest:
        node, column = divmod(int(np.argmax(moved > moved.max() * (1 - SOLVE_NOISE))), moved.shape[1])
        return Watch(f"{structure.nodes[node]}:{names[column]}", column, int(node))
    member, column = divmod(int(np.argmax(middles >= middles.max() * (1 - SOLVE_NOISE))), moved.shape[1])
    at = float(structure.length[member] / 2)
    return Watch(f"{structure.members[member]}@{at:g}:{names[column]}", column, member=member, at=at)
