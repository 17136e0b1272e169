"""A frame with a joint at every load point, so that each member is one piece."""

from __future__ import annotations

import dataclasses
from typing import Any

import numpy as np

from limitlp.errors import NoAnswerError
from limitlp.mechanics.arrays import Array
from limitlp.mechanics.loading import Loading
from limitlp.mechanics.structure import structure_of
from limitlp.model.description import Description
from limitlp.model.floors.levels import rigid_floors
from limitlp.model.parts import SPREAD_LOADS, AtEnds, Floor, Load, Member, Named

SLIVER = 1e-14  # of the frame's size: a shorter piece is lost in the round-off of its ends' coordinates


def cut_at_loads(loading: Loading) -> tuple[Loading, Array]:
    """Also gives the old load that each new one is part of.

    Member p of the new frame is piece p of the old, and the old nodes come first.
    """
    structure, pieces, frame = loading.structure, loading.pieces, loading.structure.frame
    if len(pieces) == len(structure.members):
        return loading, np.arange(len(loading.loads))
    if (sliver := pieces.half < SLIVER * np.ptp(structure.xy, axis=0).max()).any():
        name = structure.members[pieces.member[sliver][0]]
        raise NoAnswerError(f"two loads on {name}, or a load and its end, are too close to tell apart. Move one.")
    points = structure.xy - structure.xy[0]  # far from the origin, round-off would swallow a short piece
    nodes = dict(zip(structure.nodes, map(tuple, points.tolist())))
    members = {}
    for piece, index in enumerate(pieces.member.tolist()):
        old = frame.members[structure.members[index]]
        keeps = {"start": piece == pieces.first[index], "end": piece == pieces.last[index]}
        # No user's name holds a control character, so these cannot clash.
        start = old.start if keeps["start"] else f"\0{piece - 1}"
        end = old.end if keeps["end"] else f"\0{piece}"
        if not keeps["end"]:
            nodes[end] = tuple((points[structure.ends[index, 0]] + structure.axis[index] * pieces.end[piece]).tolist())
        strength = _at_kept_ends(old.joint_Mp, keeps)
        stiffness = _at_kept_ends(old.joint_stiffness, keeps)
        released = _at_kept_ends(old.released, keeps)
        pinned = tuple(side for side in old.pinned if keeps[side])
        web = tuple(structure.normal[index].tolist()) if frame.in_space else None
        members[str(piece)] = Member(
            start,
            end,
            old.section,
            pinned,
            strength,
            stiffness,
            old.tension_only,
            web=web,
            released=released,
            compression_only=old.compression_only,
        )

    loads: list[Load] = []
    source: list[int] = []
    for i, load in enumerate(loading.loads):
        parts = [load] if load.member is None else _parts(load, loading, structure.member_index[load.member])
        loads += parts
        source += [i] * len(parts)
    floors = Named((name, Floor(nodes=own)) for name, own in rigid_floors(frame).items())
    cut = Description(
        Named(nodes),
        frame.sections,
        Named(members),
        frame.supports,
        units=frame.units,
        up=frame.up,
        floors=floors,
        shear_deformation=frame.shear_deformation,
    )
    divided = Loading(structure_of(cut), loads)
    divided.pieces.drawn = structure, pieces
    return divided, np.array(source, int)


def _at_kept_ends(given: AtEnds[Any] | None, keeps: dict[str, Any]) -> AtEnds[Any] | None:
    return given and AtEnds(*(getattr(given, side) if keeps[side] else None for side in keeps))


def _parts(load: Load, loading: Loading, member: int) -> list[Load]:
    pieces = loading.pieces
    if load.at is not None:
        holder, s = pieces.locate(np.array([member]), np.array([load.at]))
        return [dataclasses.replace(load, member=str(holder[0]), at=0.0 if s[0] < 0 else np.inf)]
    first, last = load.over or (0.0, loading.structure.length[member])
    parts = []
    for piece in range(pieces.first[member], pieces.last[member] + 1):
        if first < pieces.middle[piece] < last:
            ends = (pieces.start[piece], pieces.end[piece])
            given = {key: getattr(load, key) for key in SPREAD_LOADS if getattr(load, key)}
            local: dict = {key: tuple(np.interp(ends, (first, last), pair)) for key, pair in given.items()}
            parts.append(dataclasses.replace(load, member=str(piece), over=None, **local))
    return parts
