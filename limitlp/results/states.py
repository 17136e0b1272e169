"""An elastic or elastic-plastic state in the user's terms."""

from __future__ import annotations

import dataclasses
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from limitlp.mechanics.arrays import Array, times
from limitlp.mechanics.chords import chord_turns
from limitlp.mechanics.components import resultant
from limitlp.mechanics.diagrams import Pieces
from limitlp.mechanics.flexibility import SHEARED, end_rotations, mean_along
from limitlp.mechanics.structure import TURNING, structure_of
from limitlp.mechanics.watch import Deformed
from limitlp.mechanics.yielding import Yielding
from limitlp.model.description import Description
from limitlp.model.parts import Named
from limitlp.results.naming import at_supports, by_node, hinge_records, member_forces, yielding_of
from limitlp.results.records import Hinge, MemberForces, SpaceMemberForces, Triple
from limitlp.stepping.loading_path import Snapshot

# Beside the largest of its kind, a smaller figure is round-off; or the trace of stretch in an inextensible member.
NOISE, STRETCH = 1e-9, 3e-6
# Points along each piece at which the deflection is sampled before the greatest is closed in on.
SAMPLES = 9
PLACED = 1e-4  # in s: the greatest deflection is then out by about the square of this


@dataclass(frozen=True)
class ElasticMember(MemberForces):
    """`deflection` is the greatest distance from the chord. The rotations are the member's own, anticlockwise."""

    rotation_start: float
    rotation_end: float
    deflection: float


@dataclass(frozen=True)
class SpaceElasticMember(SpaceMemberForces, ElasticMember):
    """The rotations are about the strong axis."""


def denoised(values: Array, scale: Array | float = 1.0, least: float = 0.0, noise: float = NOISE) -> Array:
    """With zero for round-off. `scale` makes the columns comparable."""
    sizes = abs(values) / scale
    return np.where(sizes > noise * max(sizes.max(initial=0), least), values, 0.0)


def mechanism_shape(frame: Description, movement: Mapping[str, Triple], hinges: Sequence[Hinge]) -> Deformed:
    structure = structure_of(frame)
    pieces = Pieces(structure, np.zeros(0, int), np.zeros(0))
    still = (0.0,) * len(structure.turns)
    moved = np.array([movement.get(node, still) for node in structure.nodes])
    return Deformed(structure, pieces, moved, yielding_of(structure, pieces, hinges))


def displacements_of(shape: Deformed) -> Named[Triple]:
    """A node where every member is pinned has no rotation of its own, and is given that of the first to meet it."""
    structure = shape.structure
    movement = shape.movement.copy()
    turned = _end_rotations(shape).mT.reshape(-1, structure.planes)
    loose = ~(structure.supported & structure.turns).any(axis=1)
    loose[structure.ends[~structure.pinned]] = False
    node, first = np.unique(structure.ends, return_index=True)
    node, first = node[loose[node]], first[loose[node]]
    about = structure.local[first // 2, :, TURNING]
    lacking = turned[first] - times(about, movement[node])
    movement[node] += times(about.mT, lacking) * ~structure.restrained()[node]
    noise = STRETCH if np.isinf(structure.per_member("EA")).any() else NOISE
    return by_node(structure, denoised(movement, structure.node_lever, abs(turned).max(), noise))


def reactions_of(at: Snapshot) -> Named[Triple]:
    structure = at.members.beams.drawn.structure
    unbalanced = structure.reactions(at.unbalanced())
    return at_supports(structure, denoised(unbalanced, 1 / structure.node_lever))


def hinges_of(at: Snapshot, hinges: Yielding) -> tuple[Hinge, ...]:
    drawn = at.members.beams.drawn
    forces = at.diagrams.at(hinges.piece, hinges.s)
    reach = drawn.structure.typical_length
    forces[abs(forces) <= NOISE * at.diagrams.largest_moment(reach) / reach] = 0
    return hinge_records(drawn.structure, drawn.pieces, hinges, forces)


def elastic_members(shape: Deformed, forces: Array) -> Named[ElasticMember]:
    assert shape.bending
    structure = shape.structure
    plain = member_forces(structure, shape.pieces, forces, shape.bending.diagrams)
    moved = np.column_stack([_end_rotations(shape)[:, 0], _deflections(shape)])
    rows = denoised(moved, np.array([1, 1, structure.typical_length]))
    record = SpaceElasticMember if structure.frame.in_space else ElasticMember
    return Named(
        (name, record(**vars(own), rotation_start=start, rotation_end=end, deflection=deflection))
        for (name, own), (start, end, deflection) in zip(plain.items(), rows.tolist())
    )


def _end_rotations(shape: Deformed) -> Array:
    """How far each member's own ends turn: (members, planes, 2)."""
    structure, pieces, kinks = shape.structure, shape.pieces, shape.hinges
    assert shape.bending
    kinked = kinks[abs(kinks.s) < 1].deformations(pieces).reshape(-1, structure.planes, 3)[:, :, 1:]
    bent = end_rotations(pieces, shape.bending.curvature) + kinked
    if shape.bending.shear_strain is not None:
        bent += mean_along(pieces, shape.bending.shear_strain)[:, :, None] * SHEARED
    return chord_turns(structure, shape.movement)[:, :, None] + bent * [-1, 1]


def _deflections(shape: Deformed) -> Array:
    structure, pieces = shape.structure, shape.pieces
    bowed = dataclasses.replace(shape, movement=0 * shape.movement)
    piece = np.arange(len(pieces))
    s = np.zeros(len(pieces))
    reach = 1.0
    while reach > PLACED:
        trials = np.clip(s[:, None] + reach * np.linspace(-1, 1, SAMPLES), -1, 1)
        moved = bowed.at(np.repeat(piece, SAMPLES), trials.ravel()).reshape(len(piece), SAMPLES, -1)
        across = resultant(moved @ structure.normals[pieces.member].mT)
        s = trials[piece, across.argmax(axis=1)]
        reach = reach * 2 / (SAMPLES - 1)
    return np.maximum.reduceat(across.max(axis=1), pieces.first)


def yielded_zones(at: Snapshot) -> Named[tuple[tuple[float, float], ...]]:
    """Along each member that has fibres: distances, each with the share of its section that has yielded."""
    drawn = at.members.beams.drawn
    piece, s, shares = at.members.yielded_zones(at.state)
    zones = dict[str, list[tuple[float, float]]]()
    places = drawn.pieces.member[piece].tolist(), drawn.pieces.distance(piece, s).tolist()
    for member, distance, share in zip(*places, shares.round(4).tolist()):
        zones.setdefault(drawn.structure.members[member], []).append((distance, share))
    return Named((name, tuple(zone)) for name, zone in zones.items())
