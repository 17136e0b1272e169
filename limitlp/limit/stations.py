"""Where a space frame's conic program checks yield, and the points of the surface that it may blend there."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from limitlp.guards import TINY
from limitlp.mechanics.arrays import Array, Columns, distinct_places
from limitlp.mechanics.facets import Facets
from limitlp.mechanics.statics import Field, SpaceStatics
from limitlp.mechanics.yielding import Yielding
from limitlp.sections.neutral_axis import Solid
from limitlp.sections.space_rules import SIGNS, Faceted, SpaceRule

# The first points come within a few per cent of a surface, so a station below this share of it needs no more.
NEAR_YIELD, NEAR_HINGE = 0.88, 0.9
# A point with less weight than this is dropped. So many are kept at most.
UNUSED, MOST_KEPT = 1e-3, 4
# How far round the surface, in its normals, the new points are spread: as a share of the doubt; at least; at most.
SPREAD, CLOSEST, WIDEST = 0.4, 2e-3, 0.15
# In s. A station this near to a peak moves there. Where no line guards a span, others stand so far either side.
SAME_PLACE, BESIDE = 0.01, 0.012
SLIGHT = 1e-4  # beside the largest hinge: a smaller one needs no station of its own
ASKEW = np.array([1e-9, 2e-9, 3e-9])  # gives two normals that coincide a direction between them


@dataclass(frozen=True)
class Stations(Columns):
    """Where yield is checked, in order. `points` has a row of (n, m, w) for each, padded with NaN."""

    piece: Array
    s: Array
    points: Array


def moved(stations: Stations, wanted: Facets, guarded: Array, settling: bool) -> Stations:
    """With a station at each place that is wanted. On a guarded piece those replace the old, until `settling`."""
    order = np.argsort(4 * wanted.piece + wanted.s)
    wanted = wanted[order[np.diff((4 * wanted.piece + wanted.s)[order], prepend=-9) > SAME_PLACE / 2]]
    replaced = guarded[stations.piece] & np.isin(stations.piece, wanted.piece) & (abs(stations.s) < 1)
    kept = stations[~replaced | settling]
    bare = wanted[~guarded[wanted.piece]]
    beside = np.clip(np.append(bare.s - BESIDE, bare.s + BESIDE), -1, 1)
    piece = np.concatenate([kept.piece, wanted.piece, bare.piece, bare.piece])
    return _plain(piece, np.concatenate([kept.s, wanted.s, beside]))


def _plain(piece: Array, s: Array) -> Stations:
    piece, s = distinct_places(piece, s.round(6))
    return Stations(piece, s, np.zeros((len(s), 0, 3)))


def first_stations(statics: SpaceStatics) -> Stations:
    every = np.flatnonzero(~statics.strength.varying.rigid)
    terms = (abs(statics.constant.table) + abs(statics.variable.table)).sum(axis=1)[every]
    terms[statics.structure.in_slab[statics.pieces.member[every]]] = 0  # those are held all along in another way
    bowed = terms[:, 2] > 0
    uneven = (terms[:, 3] > 0) | statics.strength.varying.tapers[every]
    places = [(every, -1.0), (every, 1.0), (every[bowed & ~uneven], 0.0), (every[uneven], -0.4), (every[uneven], 0.4)]
    return _plain(
        np.concatenate([piece for piece, _ in places]), np.concatenate([s + 0.0 * piece for piece, s in places])
    )


def with_points(
    statics: SpaceStatics, field: Field, stations: Stations, earlier: Stations, used: Array, flows: Yielding
) -> Stations:
    """Each keeps the points that the nearest earlier one used, and gains some round its forces and any flow nearby."""
    strength = statics.strength
    sizes = flows.sizes(statics.structure)
    flows = flows[sizes > SLIGHT / 10 * sizes.max()]
    before, known = _nearest(stations, earlier)
    flowing, turns = _nearest(stations, flows)

    forces = statics.diagrams(field).at(stations.piece, stations.s)
    scales = strength.scales(stations.piece, stations.s)[0]
    strengths = np.where(forces >= 0, scales[:, 0], scales[:, 1])
    flow = flows.flow[flowing] * np.where(np.isfinite(strengths), strengths, 0)
    points = np.full((len(stations), MOST_KEPT + 9, 3), np.nan)
    for here, surface in strength.surfaces(stations.piece, stations.s):
        if not isinstance(surface, Solid):
            continue
        ratios = (forces / strengths)[here]
        normals = surface.normals(ratios[:, :3], NEAR_YIELD / 2)
        near = np.hypot((normals * ratios[:, :3]).sum(axis=1), ratios[:, 3]) > NEAR_YIELD
        new = np.stack([surface.farthest(each) for each in _around(normals, flow[here, :3])], axis=1)
        new[~turns[here], 1:] = np.nan
        points[here[near], MOST_KEPT:] = new[near]
        keeps = here[near & known[here] & ~strength.varying.tapers[stations.piece[here]]]
        points[keeps, :MOST_KEPT] = used[before[keeps]]
    return Stations(stations.piece, stations.s, points)


def _nearest(stations: Stations, others: Stations | Yielding) -> tuple[Array, Array]:
    """For each station, the nearest of the others; and whether that is at the same end, or close by in the span."""
    wanted, place = (16 * each.piece + each.s * np.where(abs(each.s) == 1, 5, 1) for each in (stations, others))
    order = np.argsort(place)
    nearest = order[((place[order][:-1] + place[order][1:]) / 2).searchsorted(wanted)]
    return nearest, abs(place[nearest] - wanted) < 0.5


def _around(normals: Array, flows: Array) -> list[Array]:
    """The two, the normal between them, and three round each, a share of their distance off."""
    normals, flows = (each / np.maximum(np.linalg.norm(each, axis=1, keepdims=True), TINY) for each in (normals, flows))
    middle, apart = (normals + flows) / 2, flows - normals
    reach = np.clip(np.linalg.norm(apart, axis=1, keepdims=True) * SPREAD, CLOSEST, WIDEST)
    aside = np.cross(middle, apart + ASKEW)
    aside *= reach / np.maximum(np.linalg.norm(aside, axis=1, keepdims=True), TINY)
    onwards = np.cross(aside, middle)
    about = [(normals, -onwards), (flows, onwards)]
    return [normals, flows, middle, *(own + way for own, beyond in about for way in (beyond, aside, -aside))]


def first_points(surface: SpaceRule, count: int) -> Array:
    """For a symmetric surface, those of one octant."""
    if isinstance(surface, Faceted):
        return np.broadcast_to(surface.corners, (count, *surface.corners.shape))
    flows = np.array(
        [
            [1, 0, 0],
            [0, 1, 0],
            [0, 0, 1],
            [0, 1, 0.55],
            [0, 1, 1.2],
            [0.8, 1, 0],
            [0.8, 1, 0.8],
            [0.4, 0.6, 1],
            [0.6, 0, 1],
            [1.3, 0.7, 1],
        ]
    )
    if not surface.symmetric:
        flows = np.unique((flows[:, None] * SIGNS).reshape(-1, 3) + 0.0, axis=0)
    rows = len(getattr(surface, "start", [0]))
    points = np.stack([surface.farthest(np.tile(flow, (rows, 1))) for flow in flows], axis=1)
    return np.broadcast_to(points, (count, *points.shape[1:]))
