"""The yield surfaces of a space frame, over N, M, W and T."""

from __future__ import annotations

import copy
import dataclasses
from collections.abc import Iterator
from typing import Any

import numpy as np

from limitlp.guards import SMALL, SOLVE_NOISE, SUM_NOISE, TINY
from limitlp.mechanics.arrays import Array, times
from limitlp.mechanics.components import AXIAL, MOMENT, TORQUE, WEAK
from limitlp.mechanics.diagrams import Diagrams, Pieces
from limitlp.mechanics.facets import Facets
from limitlp.mechanics.polynomials import crest, summits
from limitlp.mechanics.strength import Strength
from limitlp.mechanics.structure import Structure
from limitlp.model.members.properties import NIL
from limitlp.model.members.solids import Makeup, makeups_of
from limitlp.sections.neutral_axis import Solid, Solids
from limitlp.sections.space_rules import SpaceRule

# A climb ends once its step in s would raise the usage by about the square of this.
CLIMBED, MOST_CLIMBS = 1e-5, 25
SAME_PEAK = 1e-2  # in s
REMEMBERED = 17  # places along each piece
ONLY_TWISTING = np.array([SMALL, 0, 0])  # gives a flow that has no other part a point of the surface
UNLIMITED = 1e100  # stands for a strength that is infinite, which a flow of zero could not be multiplied by
CURVED_RULES = ("exact", "rectangle", "sphere")


class SpaceStrength(Strength):
    """Each place has a surface, and a box of plain limits beside it: a connection's, Nc, and any strength of zero."""

    def __init__(self, structure: Structure, pieces: Pieces, nil: float = NIL) -> None:
        super().__init__(structure, pieces, nil)
        self.Mp_weak, self.Tp = (
            np.where(structure.goes_slack, 0, structure.per_member(key)) for key in ("Mp_weak", "Tp")
        )
        self._makeups, self._makeup = _makeups_of(structure)
        self.interacts = np.array([makeup.rule != "none" for makeup in self._makeups])[self._makeup]
        self.curved = np.array([makeup.rule in CURVED_RULES for makeup in self._makeups])[self._makeup]
        self._compression = np.array([makeup.compression_limit() for makeup in self._makeups])[self._makeup]
        self._tension = np.array([makeup.tension_limit() for makeup in self._makeups])[self._makeup]
        of_slabs = set(self._makeup[structure.in_slab].tolist())
        kinds = [(number in of_slabs, _kind(makeup)) for number, makeup in enumerate(self._makeups)]
        self._group = np.array([kinds.index(kind) for kind in kinds])
        self._named = np.concatenate([makeup.strengths(np.zeros(1)) for makeup in self._makeups])
        self.rough_below = 0.0  # a usage below this need not be found exactly
        self._last_normals: Array | None = None

    def remember_normals(self) -> None:
        """Start each search from the last normal found near the same place. Along a path that halves the work."""
        self._last_normals = np.zeros((len(self.pieces), REMEMBERED, 3))

    def surfaces(self, piece: Array, s: Array) -> Iterator[tuple[Array, SpaceRule]]:
        """The places that are not rigid, in groups whose surfaces can be searched together."""
        makeup = self._makeup[self.pieces.member[piece]]
        group = np.where(self.varying.rigid[piece], -1, self._group[makeup])
        for number in np.unique(group[group >= 0]):
            here = np.flatnonzero(group == number)
            makeups, which = np.unique(makeup[here], return_inverse=True)
            surfaces: list[Any] = [
                self._makeups[each].surface(self.pieces.distance(piece[here], s[here])) for each in makeups
            ]
            yield here, surfaces[0] if all(each is surfaces[0] for each in surfaces) else Solids(surfaces, which)

    def scales(self, piece: Array, s: Array) -> tuple[Array, Array]:
        """The strengths that measure four forces, and the box's limits on them. Each is positive, then negative."""
        member = self.pieces.member[piece]
        at = self.pieces.distance(piece, s)
        strengths = self._named[self._makeup[member]]
        for number in np.unique(self._makeup[member[self.varying.tapers[piece]]]):
            here = self._makeup[member] == number
            strengths[here] = self._makeups[number].strengths(at[here])
        box = np.where(strengths > 0, np.inf, 0.0)
        box[:, 0, AXIAL], box[:, 1, AXIAL] = self._tension[member], self._compression[member]
        strengths[strengths == 0] = np.inf
        strengths[self.varying.rigid[piece]] = box[self.varying.rigid[piece]] = np.inf
        box[:, :, 1:3] = np.minimum(box[:, :, 1:3], self.joint_at(piece, s)[:, None, None])
        return strengths, box

    def facets(self, piece: Array, s: Array, forces: Array) -> tuple[Facets, Array]:
        strengths, box = (np.where(forces >= 0, each[:, 0], each[:, 1]) for each in self.scales(piece, s))
        normal = self._surface_normals(piece, s, forces, strengths)
        plain = np.where(forces >= 0, 1.0, -1.0) / np.maximum(box, self._nils(piece))
        worst = (plain * forces).argmax(axis=1)
        limited = (plain * forces).max(axis=1) > (normal * forces).sum(axis=1)
        normal[limited] = (plain * np.eye(4)[worst])[limited]
        return Facets(piece, s, normal), (normal * forces).sum(axis=1)

    def _nils(self, piece: Array) -> Array:
        """(places, components): what stands for a strength of zero."""
        return self._nil / np.where(np.arange(4), 1, self.pieces.span[piece, None])

    def surface_facets(self, piece: Array, s: Array, forces: Array) -> Facets:
        """The surface's nearest facet to each row of forces, whatever the box allows."""
        strengths = self.scales(piece, s)[0]
        strengths = np.where(forces >= 0, strengths[:, 0], strengths[:, 1])
        return Facets(piece, s, self._surface_normals(piece, s, forces, strengths))

    def _surface_normals(self, piece: Array, s: Array, forces: Array, strengths: Array) -> Array:
        normal, ratios = np.zeros(forces.shape), forces / strengths
        last = self._last_normals
        slot = np.rint((s + 1) / 2 * (REMEMBERED - 1)).astype(int)
        for here, surface in self.surfaces(piece, s):
            guesses = None if last is None else last[piece[here], slot[here]]
            normal[here], direct = _normals(surface, ratios[here], self.rough_below, guesses)
            if last is not None:
                last[piece[here], slot[here]] = direct
        return normal / strengths

    def roughly_below(self, usage: float) -> SpaceStrength:
        """The same strengths, for a quicker survey: a section that uses less than this is judged only roughly."""
        survey = copy.copy(self)
        survey.rough_below = usage
        return survey

    def touched_by(self, piece: Array, s: Array, flows: Array) -> tuple[Array, Array, Array]:
        """The plastic work of each flow on a curved surface; and the forces and curvature where it is normal to it.

        The curvature is the usage's second rates per four forces. None of them needs a search.
        """
        strengths = self.scales(piece, s)[0]
        strengths = np.where(flows >= 0, strengths[:, 0], strengths[:, 1])
        ratios = flows * np.where(np.isfinite(strengths), strengths, 0)
        direct = np.zeros(len(piece))
        point = np.zeros(flows.shape)
        rates = np.zeros((len(piece), 4, 4))
        for here, surface in self.surfaces(piece, s):
            bending = ratios[here, :3] + ONLY_TWISTING
            point[here, :3] = surface.farthest(bending)
            direct[here] = (point[here, :3] * bending).sum(axis=1)
            rates[here, :3, :3] = surface.curvature(bending / direct[here, None])
        work = np.hypot(direct, ratios[:, TORQUE])
        point *= (direct / work)[:, None]
        point[:, TORQUE] = ratios[:, TORQUE] / work
        rates[:, TORQUE, TORQUE] = 1
        # The usage is linear along the ray through the point. Taking that direction out also leaves no negative rate.
        across = np.eye(4) - point[:, :, None] * (ratios / work[:, None])[:, None, :]
        curvature = across.mT @ rates @ across / (strengths[:, :, None] * strengths[:, None, :])
        return work, point * np.where(np.isfinite(strengths), strengths, 0), curvature

    def flat_facets(self, piece: Array, s: Array, forces: Array, least: float) -> Facets:
        """The box's limits and a flat surface's sides, wherever the forces use more than `least` of one."""
        strengths, box = self.scales(piece, s)
        units = np.vstack([np.eye(4), -np.eye(4)])
        limits = np.maximum(box, self._nils(piece)[:, None]).reshape(-1, 8)
        candidates = [(np.arange(len(piece)), units / limits[:, :, None])]
        flat = np.flatnonzero(~self.curved[self.pieces.member[piece]])
        for own, surface in self.surfaces(piece[flat], s[flat]):
            here = flat[own]
            planes = np.pad(surface.corner_planes(), ((0, 0), (0, 0), (0, 1)))
            planes = np.concatenate([planes, units[None, [TORQUE, 4 + TORQUE]]], axis=1)
            candidates.append((here, planes / np.where(planes >= 0, strengths[here, :1], strengths[here, 1:])))
        found = Facets.none()
        for here, normals in candidates:
            row, plane = np.nonzero(times(normals, forces[here]) > least)
            found += Facets(piece[here[row]], s[here[row]], normals[row, plane])
        return found

    def _on_surface(self, piece: Array, s: Array, flows: Array) -> tuple[Array, Array]:
        """The greatest work on these flows within the surface, and the box's limits in their senses."""
        strengths, box = (np.where(flows >= 0, each[:, 0], each[:, 1]) for each in self.scales(piece, s))
        unlimited = np.isinf(strengths)
        work = (abs(flows) * np.where(unlimited & (flows != 0), box, 0)).sum(axis=1)
        ratios = flows * np.where(unlimited, 0, strengths)
        for here, surface in self.surfaces(piece, s):
            direct = _work(surface, ratios[here, :3])
            twisting = abs(ratios[here, 3])
            work[here] += np.hypot(direct, twisting) if surface.round_in_torsion else direct + twisting
        return work, box

    def support(self, piece: Array, s: Array, normal: Array) -> Array:
        """Too high for a flow that both the surface and the box limit. Such flows are kept as two hinges."""
        if not len(piece):
            return np.zeros(0)
        flows = normal
        whole, box = self._on_surface(piece, s, flows)
        boxed = np.isfinite(box) & (flows != 0)
        if len(here := np.flatnonzero(boxed.any(axis=1))):
            rest = self._on_surface(piece[here], s[here], (flows * ~boxed)[here])[0]
            whole[here] = np.minimum(whole[here], rest + (abs(flows) * np.where(boxed, box, 0))[here].sum(axis=1))
        return whole

    def plastic_work(self, piece: Array, s: Array, flow: Array) -> Array:
        return self.support(piece, s, flow)

    def _climbed(self, diagrams: Diagrams, bowed: Array, known: tuple[Array, Array]) -> Facets:
        """Climb from the crests of each moment, and of their sum and difference: take the facet, go to its crest.

        The facets at the `known` places come first. They cost less when found with the others.
        """
        member, table = self.pieces.member[bowed], diagrams.table[bowed]
        strong = table[:, MOMENT] / np.maximum(self.sagging, self._nil)[member, None]
        weak = table[:, WEAK] / np.maximum(self.Mp_weak, self._nil)[member, None]
        mixes = [strong, weak, strong + weak, strong - weak, table[:, AXIAL]]
        starts = crest(np.concatenate([sense * mix for mix in mixes for sense in (1, -1)]))
        near = abs(starts) < 1.2  # the other forces may draw a crest into the piece
        piece = np.tile(bowed, 2 * len(mixes))[near]
        s = starts[near].clip(CLIMBED - 1, 1 - CLIMBED)
        piece, s = piece[kept := _distinct(piece, s, CLIMBED)], s[kept]
        found, usage = self.facets_at(diagrams, *map(np.concatenate, zip(known, (piece, s))))
        ready, tops = found[: len(known[0])], found[:0]
        # The usage may also rise inwards from an end, where no one force has a crest.
        is_climber = np.arange(len(found)) >= len(ready)
        is_climber |= np.isin(found.piece, bowed) & (abs(crest(found.along_pieces(diagrams))) < 1)
        found, usage = found[is_climber], usage[is_climber]
        before = np.full((2, len(found)), np.nan)
        for climb in range(MOST_CLIMBS):
            s = found.s
            move = crest(found.along_pieces(diagrams)) - found.s
            there = (abs(move) < CLIMBED) | ((usage < self.rough_below) & (abs(move) < SAME_PEAK))
            going = ~there & (abs(s + move) < 1)
            tops += dataclasses.replace(found, s=np.clip(s + move, -1 + SOLVE_NOISE, 1 - SOLVE_NOISE))[
                there | going * (climb == MOST_CLIMBS - 1)
            ]
            if not going.any():
                break
            # The surface's own curvature makes each move fall short, so two of them point to the top.
            with np.errstate(all="ignore"):
                top = s + move * np.clip(np.nan_to_num((s - before[0]) / (before[1] - move), nan=1.0), 1, 5)
            found, usage = self.facets_at(diagrams, found.piece[going], np.where(abs(top) < 1, top, s + move)[going])
            before = np.array([s, move])[:, going]
        return ready + tops[_distinct(tops.piece, tops.s, 3 * CLIMBED)]

    def _crests_of_sides(self, diagrams: Diagrams, bowed: Array) -> tuple[Array, Array]:
        """A flat surface has few facets. Each one's crest is a peak, if no other is nearer to yield there."""
        strengths = self.scales(bowed, 0.0 * bowed)[0]
        found = [(bowed[:0], np.zeros(0))]
        for here, surface in self.surfaces(bowed, 0.0 * bowed):
            sides = np.pad(surface.corner_planes()[0], ((0, 0), (0, 1)))
            normals = sides / np.where(sides >= 0, strengths[here, :1], strengths[here, 1:])
            piece = np.repeat(bowed[here], len(sides))
            facets = Facets(piece, 0.0 * piece, normals.reshape(-1, 4))
            facets = dataclasses.replace(facets, s=crest(facets.along_pieces(diagrams)))
            facets = facets[abs(facets.s) < 1]
            untwisted = diagrams.at(facets.piece, facets.s) * (np.arange(4) != TORQUE)
            nearest = facets.on(diagrams) >= self.facets(facets.piece, facets.s, untwisted)[1] - SUM_NOISE
            nearest |= ~facets.bends  # where Nc may be the limit
            found.append((facets.piece[nearest], facets.s[nearest]))
        piece, s = map(np.concatenate, zip(*found))
        return piece[kept := _distinct(piece, s, SUM_NOISE)], s[kept]

    def peaks(self, diagrams: Diagrams, among: Array | None = None) -> tuple[Facets, Array]:
        """On every piece, or on those that are marked in `among`."""
        curved = self.curved[self.pieces.member]
        among = np.ones(len(curved), bool) if among is None else among
        places = [(np.repeat(np.flatnonzero(among), 2), np.tile([-1.0, 1.0], among.sum()))]
        bowed = diagrams.are_curved() & ~self.varying.tapers & ~self.varying.rigid & among
        if len(flat := np.flatnonzero(bowed & ~curved)):
            places.append(self._crests_of_sides(diagrams, flat))
        if len(tapers := np.flatnonzero(self.varying.tapers & among)):
            places.append(summits(lambda piece, s: self.facets_at(diagrams, piece, s)[1], tapers, self.rough_below))
        piece, s = map(np.concatenate, zip(*places))
        if not (bowed & curved).any():
            return self.facets_at(diagrams, piece, s)
        facets = self._climbed(diagrams, np.flatnonzero(bowed & curved), (piece, s))
        return facets, facets.on(diagrams)


def _makeups_of(structure: Structure) -> tuple[list[Makeup], Array]:
    """A beam in a slab has only M and T, whose surface is a circle or a square whatever its section."""
    makeups, which = makeups_of(structure.frame)
    if not structure.in_slab.any():
        return makeups, which
    numbers, of_beams = np.unique(which[structure.in_slab], return_inverse=True)
    which = which.copy()
    which[structure.in_slab] = len(makeups) + of_beams
    beams = []
    for number in numbers:
        rule = "sphere" if makeups[number].rule in CURVED_RULES else "none"
        beams.append(
            Makeup(dataclasses.replace(makeups[number].first, Np=np.inf, Nc=np.inf, Mp_weak=np.inf, rule=rule))
        )
    return makeups + beams, which


def _kind(makeup: Makeup) -> object:
    if makeup.varies:
        return object()
    surface = makeup.surface(np.zeros(1))
    return (surface.start.shape, surface.symmetric) if isinstance(surface, Solid) else surface


def _distinct(piece: Array, s: Array, gap: float) -> Array:
    order = np.lexsort((s, piece))
    return order[np.diff(4 * piece[order] + s[order], prepend=-9) > gap]


def _work(surface: SpaceRule, flows: Array) -> Array:
    return (surface.farthest(flows) * flows).sum(axis=1)


def _normals(surface: SpaceRule, ratios: Array, rough_below: float, guesses: Array | None) -> tuple[Array, Array]:
    """With the torque, and without it."""
    torque = ratios[:, 3]
    normals = surface.normals(ratios[:, :3], np.sqrt(np.maximum(rough_below**2 - torque**2, 0)), guesses)
    direct = (normals * ratios[:, :3]).sum(axis=1)
    if surface.round_in_torsion:
        usage = np.maximum(np.hypot(direct, torque), TINY)
        return np.column_stack([normals * (direct / usage)[:, None], torque / usage]), normals
    twists = abs(torque) > direct
    return np.column_stack([normals * ~twists[:, None], np.sign(torque) * twists]), normals


def capacity_of(makeup: Makeup, at: Array, flows: Array) -> Array:
    """At least the greatest work that a section can do on these flows, with no connection to limit it.

    It is exact unless a flow both shortens and bends a section whose compression is limited.
    """
    strengths = makeup.strengths(at)
    surface = makeup.surface(at)
    ratios = flows * np.minimum(np.where(flows >= 0, strengths[:, 0], strengths[:, 1]), UNLIMITED)
    ratios[:, AXIAL] *= ~(makeup.rod & ((flows[:, AXIAL] > 0) == makeup.pushes))

    def work(ratios: Array) -> Array:
        direct = _work(surface, ratios[:, :TORQUE])
        twisting = abs(ratios[:, TORQUE])
        return np.hypot(direct, twisting) if surface.round_in_torsion else direct + twisting

    if np.isinf(limit := makeup.compression_limit()):
        return work(ratios)
    shortening = np.maximum(-flows[:, AXIAL], 0)
    unshortened = ratios * np.where((np.arange(4) == AXIAL) & (shortening[:, None] > 0), 0, 1)
    return np.minimum(work(ratios), work(unshortened) + limit * shortening)


def strength_of(structure: Structure, pieces: Pieces, nil: float = NIL) -> Strength:
    return (SpaceStrength if structure.frame.in_space else Strength)(structure, pieces, nil)
