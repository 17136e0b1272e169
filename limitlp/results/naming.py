"""From the engines' arrays to records with the user's names, and back."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from limitlp.errors import InputError, chosen, suggestion
from limitlp.mechanics.arrays import Array
from limitlp.mechanics.components import ALONG, AXIAL, BENDING, MOMENT, OF_BASIC_FORCE, TORQUE, WEAK, in_plane
from limitlp.mechanics.diagrams import Diagrams, Pieces
from limitlp.mechanics.polynomials import crest, slope, value
from limitlp.mechanics.space_strength import strength_of
from limitlp.mechanics.statics import Field, Statics
from limitlp.mechanics.structure import Structure
from limitlp.mechanics.watch import Deformed
from limitlp.mechanics.yielding import Yielding, end_numbers
from limitlp.model.loads.acting import distance_along
from limitlp.model.parts import Named
from limitlp.model.reading.faults import require_on_member
from limitlp.proof.claim import ClaimedForces, SavedClaim
from limitlp.results.records import (
    Hinge,
    MemberForces,
    SectionForces,
    SpaceHinge,
    SpaceMemberForces,
    SpaceSectionForces,
    Triple,
)

# Beside the largest force or moment, a smaller one is round-off.
NO_FORCE = 1e-8


def hinge_records(structure: Structure, pieces: Pieces, hinges: Yielding, forces: Array) -> tuple[Hinge, ...]:
    """`forces` are (hinges, components)."""
    if not len(hinges):
        return ()
    member = pieces.member[hinges.piece]
    at = pieces.distance(hinges.piece, hinges.s)
    end = end_numbers(pieces, hinges.piece, hinges.s)
    node = structure.ends.ravel()[end]
    within = structure.xy[structure.ends[member, 0]] + structure.axis[member] * at[:, None]
    x, y, *z = np.where((end >= 0)[:, None], structure.xy[node], within).T
    table = np.array([forces.T, hinges.flow.T]) + 0.0
    numbers = (np.array([x, y]) + 0.0).tolist() + table[:, [MOMENT, AXIAL]].reshape(4, -1).tolist()
    in_space = [(z[0] + 0.0).tolist(), *table[:, [WEAK, TORQUE]].reshape(4, -1).tolist()] if z else []
    return tuple(
        map(
            SpaceHinge if z else Hinge,
            [structure.members[i] for i in member.tolist()],
            at.tolist(),
            [structure.nodes[i] if there else None for i, there in zip(node.tolist(), (end >= 0).tolist())],
            *numbers,
            ["before" if s == 1 else "after" for s in hinges.s.tolist()],
            *in_space,
        )
    )


def yielding_of(structure: Structure, pieces: Pieces, hinges: Sequence[Hinge]) -> Yielding:
    """The inverse of `hinge_records`."""
    member = np.array([structure.member_index[hinge.member] for hinge in hinges], int)
    at, before = np.array([(hinge.at, hinge.side == "before") for hinge in hinges]).reshape(-1, 2).T
    piece, s = (
        np.where(before, *sides) for sides in zip(pieces.locate(member, at, "before"), pieces.locate(member, at))
    )
    keys = ("extension", "rotation", "rotation_weak", "twist")[: structure.components]
    return Yielding(piece, s, np.array([[hinge[key] for key in keys] for hinge in hinges]).reshape(-1, len(keys)))


def by_node(structure: Structure, rows: Array) -> Named[Triple]:
    return Named(zip(structure.nodes, map(tuple, (rows + 0.0).tolist())))


def at_supports(structure: Structure, unbalanced: Array) -> Named[Triple]:
    reactions = structure.reactions(unbalanced) + 0.0
    return Named((name, tuple(reactions[structure.node_index[name]].tolist())) for name in structure.frame.supports)


def member_forces(
    structure: Structure, pieces: Pieces, forces: Array, diagrams: Diagrams, exact: bool = False
) -> Named[MemberForces]:
    """Round-off is given as zero, unless the forces are a proof and must be `exact`."""
    at_start = value(diagrams.table[pieces.first], -1.0)
    table = np.column_stack([at_start[:, AXIAL], structure.end_moments(forces), *_extremes(pieces, diagrams.moment)])
    if structure.frame.in_space:
        greatest, least = _extremes(pieces, diagrams.table[:, WEAK])
        weak_ends = forces[:, OF_BASIC_FORCE == WEAK]
        table = np.column_stack([table, at_start[:, TORQUE], weak_ends, np.where(greatest >= -least, greatest, least)])
    if not exact:
        sizes = abs(table) * np.where(np.arange(table.shape[1]), 1, structure.typical_length)
        table[sizes < NO_FORCE * sizes.max()] = 0
    peaks, usage = strength_of(structure, pieces, nil=NO_FORCE * 100).peaks(diagrams)
    worst = np.zeros(len(table))
    np.maximum.at(worst, pieces.member[peaks.piece], usage)
    worst[worst < NO_FORCE] = 0
    columns = np.insert(table + 0.0, 5, worst, axis=1).T.tolist()
    return Named(zip(structure.members, map(SpaceMemberForces if structure.frame.in_space else MemberForces, *columns)))


def bare_claim(statics: Statics, field: Field) -> SavedClaim:
    """A safe field as the checker takes it, with no mechanism and none of the figures that are only for people."""
    structure = statics.structure
    loads = statics.loads(field.load_factor)
    forces = field.forces.copy()
    forces[:, ::3] += value(loads.table[statics.pieces.first], -1.0)[:, ALONG]  # from the mean to that at the start
    members = dict(zip(structure.members, map(ClaimedForces, *forces.T.tolist())))
    reactions = at_supports(structure, structure.joint_forces(field.forces) - loads.nodal)
    factor = field.load_factor
    return SavedClaim(
        factor,
        factor,
        math.inf,
        None,
        hinges=(),
        mechanism={},
        members=members,
        reactions=reactions,
        stands=(),
        summaries={},
    )


def _extremes(pieces: Pieces, moment: Array) -> tuple[Array, Array]:
    """The greatest and the least along each member."""
    places = [np.full(len(pieces), end) for end in (-1.0, 1.0)]
    if moment[:, 2:].any():
        places += [np.clip(np.nan_to_num(crest(sense * moment)), -1, 1) for sense in (1, -1)]
    moments = np.array([value(moment, s) for s in places])
    return np.maximum.reduceat(moments.max(axis=0), pieces.first), np.minimum.reduceat(
        moments.min(axis=0), pieces.first
    )


def section_forces(
    structure: Structure, pieces: Pieces, diagrams: Diagrams, member: str, at: float, side: str
) -> SectionForces:
    require_on_member(structure.frame, member, at, "at")
    index = structure.member_index[member]
    side = chosen(side, ("before", "after"), "side")
    piece, s = pieces.locate(np.array([index]), np.array([float(at)]), side)
    own = diagrams.at(piece, s)[0]
    shears = value(slope(diagrams.moments[piece[0]]), s) / pieces.half[piece]
    forces = np.column_stack([own[ALONG], shears, own[BENDING]]).ravel().tolist()
    return (SpaceSectionForces if structure.frame.in_space else SectionForces)(*forces)


def along_members(shape: Deformed, parts: int = 8) -> Named[tuple[Triple, ...]]:
    """(at, ux, uy) at even steps along each member."""
    member = np.repeat(np.arange(len(shape.structure.members)), parts + 1)
    at = np.outer(shape.structure.length, np.linspace(0, 1, parts + 1)).ravel()
    rows = np.column_stack([at, shape.at(*shape.pieces.locate(member, at))]).reshape(-1, parts + 1, 3).tolist()
    return Named((name, tuple(map(tuple, own))) for name, own in zip(shape.structure.members, rows))


HingePosition = str | tuple[str, float | str] | Hinge


def hinge_places(statics: Statics, hinges: Sequence[HingePosition]) -> Yielding:
    """A unit rotation, or for a bar a unit extension, at each place. A node stands for every end there."""
    structure, pieces = statics.structure, statics.pieces
    rows: list[tuple[Any, ...]] = []
    for index, hinge in enumerate(hinges):
        where, sides = f"hinges[{index}]", ("before", "after")
        if isinstance(hinge, str | int):
            if str(hinge) not in structure.node_index:
                raise InputError(f'there is no node "{hinge}". {suggestion(str(hinge), structure.nodes)}', where)
            members, ends = np.nonzero((structure.ends == structure.node_index[str(hinge)]) & ~structure.pinned)
            rows += [((pieces.first, pieces.last)[end][i], 2.0 * end - 1, 0, 1) for i, end in zip(members, ends)]
            continue
        try:
            name, at = (hinge.member, hinge.at if hinge.rotation else "axial") if isinstance(hinge, Hinge) else hinge
            distance = 0.0 if at == "axial" else float(at)
        except (TypeError, ValueError):
            raise InputError('give a node\'s name, (member, at) or (member, "axial").', where) from None
        require_on_member(structure.frame, name, distance, where)
        member = np.array([structure.member_index[name]])
        distance = distance_along(structure.frame, name, distance)
        for side in sides:
            piece, s = pieces.locate(member, np.array([distance]), side)
            rows.append((piece[0], s[0], at == "axial", at != "axial"))
    piece, s, extension, rotation = np.array(list(dict.fromkeys(rows)), float).reshape(-1, 4).T
    return Yielding(piece.astype(int), s, in_plane(extension, rotation, structure.components))
