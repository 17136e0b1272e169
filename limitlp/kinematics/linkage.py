"""The motions of the frame with every joint pinned: its sway, gable and stretching mechanisms.

The motions form a null space, in which any basis would do. An engineer's basis comes from choosing
coordinates that an engineer would (the kink at a ridge, the lean of a storey), and taking for each the
motion that changes it alone.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, NamedTuple

import networkx as nx
import numpy as np
from scipy import sparse

from limitlp.errors import InputError, listed
from limitlp.guards import LAST_DIGITS, SOLVE_NOISE
from limitlp.kinematics.sections import GROUND
from limitlp.mechanics.arrays import Array, Sparse, sparse_rows
from limitlp.mechanics.components import AXIAL
from limitlp.mechanics.statics import Statics
from limitlp.mechanics.structure import STEEP, Structure

RANK = 1e-9
SINGULAR = 1e-11  # of rows of unit length: a singular value that is only round-off
IN_LINE = 1e-4  # radians, or of a typical length: coordinates typed to four figures kink a straight beam by as much


class Coordinate(NamedTuple):
    role: str
    members: tuple[int, ...]
    node: int = -1


@dataclass(frozen=True)
class Linkage:
    """`motions` has a column for each coordinate and `measures` a row; `slides` change no coordinate."""

    coordinates: list[Coordinate]
    motions: Array
    measures: Sparse
    slides: Array


def linkage(statics: Statics, bars: Array) -> Linkage:
    structure = statics.structure
    for index in np.flatnonzero(structure.released[:, :, AXIAL].any(axis=1))[:1]:
        place = f"members.{structure.members[index]}.released"
        raise InputError("the hand method has no place for a member that slides. Use `limitlp collapse` alone.", place)
    space = _inextensional(structure, ~statics.strength.squashes)
    candidates = list(_coordinates(structure, bars, statics.strength.squashes & ~bars))
    measures = _measures(structure, candidates)
    readings = measures @ space
    kept, spanned = independent_rows(readings, np.sqrt((measures**2).sum(axis=1)))
    motions = space @ np.linalg.solve(readings[kept] @ spanned.T, np.eye(len(kept))).T.dot(spanned).T
    motions[abs(motions) < LAST_DIGITS * abs(motions).max(axis=0, initial=0)] = 0
    slides = space @ _null_space(spanned) if len(kept) < space.shape[1] else motions[:, :0]
    return Linkage([candidates[i] for i in kept], motions, measures[kept], slides)


def independent_rows(rows: Array, scales: Array) -> tuple[list[int], Array]:
    """Each row that adds to those before it, and an orthonormal basis of them."""
    kept: list[int] = []
    basis = np.zeros((min(rows.shape), rows.shape[1]))
    for first in range(0, len(rows), 64):  # a block at a time, so that most of the work is matrix products
        block, before = rows[first : first + 64].copy(), len(kept)
        for _ in range(2):
            block -= (block @ basis[:before].T) @ basis[:before]
        for i, row in enumerate(block, first):
            for _ in range(2):
                row -= (basis[before : len(kept)] @ row) @ basis[before : len(kept)]
            if (size := np.linalg.norm(row)) > RANK * scales[i] and len(kept) < len(basis):
                basis[len(kept)] = row / size
                kept.append(i)
    return kept, basis[: len(kept)]


def _inextensional(structure: Structure, rigid: Array) -> Array:
    """A basis of the joint translations that stretch no `rigid` member, as columns over every freedom."""
    # A level member makes its ends move alike in x, and a plumb one in y: the graph settles those.
    square = rigid & (structure.axis == 0).any(axis=1)
    along = (structure.axis[square, 0] == 0).astype(int)
    sliding = structure.translations(np.arange(structure.supported.size).reshape(structure.supported.shape))
    ties: Any = nx.Graph(sliding[structure.ends[square], along[:, None]].tolist())
    ties.add_nodes_from(sliding[np.unique(structure.ends)].ravel().tolist())
    square_supports = structure.supported & ~structure.tilted[:, None]
    ties.add_edges_from((GROUND, held) for held in np.flatnonzero(square_supports).tolist())
    groups = sorted(sorted(group) for group in nx.connected_components(ties) if GROUND not in group)
    together = np.zeros((structure.supported.size, len(groups)))
    for column, group in enumerate(groups):
        together[group, column] = len(group) ** -0.5
    sloping = rigid & ~square
    node, direction = np.nonzero(structure.translations(structure.supported) & structure.tilted[:, None])
    if not sloping.any() and not len(node):
        return together
    lifting = sparse_rows(
        sliding[node], structure.translations(structure.support_axes[node, :, direction]), len(together)
    )
    stretching = sparse_rows(structure.end_freedoms[sloping], structure.blocks[sloping, 0], len(together))
    return together @ _null_space(sparse.vstack([stretching, lifting]) @ together)


def _null_space(matrix: Array) -> Array:
    if not matrix.size:
        return np.eye(matrix.shape[1])
    _, sizes, directions = np.linalg.svd(matrix)
    return directions[np.count_nonzero(sizes > SINGULAR) :].T


def _coordinates(structure: Structure, bars: Array, stretchy: Array) -> Iterator[Coordinate]:
    """In order of preference."""
    yield from (Coordinate("stretch", (member,)) for member in np.flatnonzero(stretchy).tolist())
    bending = np.flatnonzero(~structure.pinned.all(axis=1)).tolist()
    graph: Any = nx.MultiGraph([(*structure.ends[member].tolist(), member) for member in bending])
    steep = abs(structure.rise) > STEEP
    ridges = []
    for node in sorted(node for node, degree in graph.degree if degree == 2 and not structure.supported[node].any()):
        first, second = sorted(member for *_, member in graph.edges(node, keys=True))
        if abs(structure.normal[first] @ structure.axis[second]) < IN_LINE:
            yield Coordinate("kink", (first, second), node)
        elif not steep[first] and not steep[second]:
            ridges.append(Coordinate("ridge", (first, second), node))
    yield from ridges
    x, y = structure.xy[structure.ends].min(axis=1).T
    for member in sorted(bending, key=lambda member: (not steep[member], y[member], x[member])):
        yield Coordinate("chord", (member,))
    yield from (Coordinate("bar", (member,)) for member in np.flatnonzero(bars).tolist())
    # What is left turns pin-ended links alone.
    yield from (Coordinate("chord", (link,)) for link in np.flatnonzero(structure.pinned.all(axis=1)).tolist())


def _measures(structure: Structure, coordinates: list[Coordinate]) -> Sparse:
    """Each coordinate as a row over every freedom: a chord's rotation, a kink between two, or a strain."""
    first, second = np.array([(each.members[0], each.members[-1]) for each in coordinates]).T
    strain = np.array([each.role in ("stretch", "bar") for each in coordinates])[:, None]
    own = np.where(strain, structure.blocks[first, 0] / structure.length[first, None], structure.turning[first, 0])
    other = structure.turning[second, 0] * (first != second)[:, None] / 2
    size = structure.supported.size
    rows = sparse_rows(structure.end_freedoms[first], own / np.where(first == second, 1, 2)[:, None], size)
    return sparse.csr_array(rows - sparse_rows(structure.end_freedoms[second], other, size))


def named(structure: Structure, coordinate: Coordinate, movement: Array) -> tuple[str, str]:
    """The name and kind of the mechanism that changes one coordinate."""
    member = structure.members[coordinate.members[0]]
    if coordinate.role in ("kink", "ridge"):
        kind = "beam" if coordinate.role == "kink" else "gable"
        return f"{kind} at {structure.nodes[coordinate.node]}", kind
    if coordinate.role != "chord":
        alone = np.count_nonzero(movement.any(axis=1)) == 1
        return f"stretch of {member}", "joint" if alone else "sway"
    turns = abs((structure.turning[:, 0] * movement.ravel()[structure.end_freedoms]).sum(axis=1)) > SOLVE_NOISE
    turning = np.flatnonzero(turns & ~structure.pinned.all(axis=1))
    if abs(structure.axis[coordinate.members[0], 1]) > STEEP:
        return f"sway of storey {_storey(structure, coordinate.members[0])}", "sway"
    parallel = (abs(structure.normal[turning] @ structure.axis[coordinate.members[0]]) < IN_LINE).all()
    offsets = structure.xy[structure.ends[turning, 0]] @ structure.normal[coordinate.members[0]]
    if not len(turning) or (parallel and np.ptp(offsets) < IN_LINE * structure.typical_length):
        return f"beam {listed([structure.members[i] for i in turning], most=3) or member}, turning", "beam"
    return f"sway of the panel with {member}", "sway"


def _storey(structure: Structure, column: int) -> int:
    """One more than the number of floors below the column, each floor being where a beam meets it."""
    steep = abs(structure.rise) > STEEP
    upwards = np.where(structure.axis[:, 1:] > 0, structure.ends, structure.ends[:, ::-1])
    below = {top: bottom for bottom, top in upwards[steep].tolist()}
    floors = set(structure.ends[~steep].ravel().tolist())
    node = int(upwards[column, 0])
    storey = 1
    while node in below:
        storey, node = storey + (node in floors), below[node]
    return storey
