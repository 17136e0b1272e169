"""Yield as facets, normal · forces ≤ 1, and the search for the sections that come nearest to it.

`Strength` is the interface of every yield surface, and the surfaces of a plane frame. Forces, normals and flows are
all arrays of (sections, components).
"""

from __future__ import annotations

import dataclasses
from collections.abc import Iterator
from functools import cached_property
from typing import NamedTuple

import numpy as np

from limitlp.errors import InputError
from limitlp.guards import SOLVE_NOISE, TINY
from limitlp.mechanics.arrays import Array
from limitlp.mechanics.components import AXIAL, MOMENT, in_plane
from limitlp.mechanics.diagrams import Diagrams, Pieces
from limitlp.mechanics.facets import Facets
from limitlp.mechanics.polynomials import crest, slope, summits
from limitlp.mechanics.structure import Structure
from limitlp.mechanics.varying import Varying
from limitlp.model.description import properties, typical_moment
from limitlp.model.loads.acting import bent_members
from limitlp.model.members.properties import NIL
from limitlp.sections.blocks import Side, StressBlocks
from limitlp.sections.interaction import BOX

# With the web and the flange, so many layers come within a few millionths of a rolled shape's true surface.
FEW_FILLET_LAYERS = 2


class Layer(NamedTuple):
    """Carrying n of Np, up to its `size`, costs a layer fall·n + bend·n² of Mp."""

    size: Array
    fall: Array
    bend: Array


class Lost(NamedTuple):
    """A share of Mp, with its first and second rates per axial force."""

    share: Array
    per_axial: Array
    curvature: Array


class Capacity(NamedTuple):
    """The strengths at some places, each with no other force. The places `exact` have their own stress `blocks`."""

    sagging: Array
    hogging: Array
    Np: Array
    Nc: Array
    exact: Array
    blocks: StressBlocks | None


class Strength:
    """The yield surface at every place. Its arrays are for each member's named section."""

    def __init__(self, structure: Structure, pieces: Pieces, nil: float = NIL) -> None:
        self.pieces = pieces
        self.sagging = structure.per_member("sagging")
        self.hogging = structure.per_member("hogging")
        self.Np, self.Nc = structure.per_member("Np"), structure.per_member("Nc")
        if (unsized := np.isnan(self.sagging)).any():
            _refuse_unsized(structure, unsized)
        unbent = unsized | structure.goes_slack
        self.sagging[unbent] = self.hogging[unbent] = np.inf
        self.Nc[structure.tension_only] = 0.0
        self.Nt = np.where(structure.compression_only, 0.0, self.Np)  # the limit in tension
        self.varying = Varying(structure, pieces)
        self.typical = typical_moment(structure.frame)
        self._nil = nil * self.typical
        self.squashes = np.isfinite(self.Nc) | (self.Nt == 0)

        self.joint = np.full((len(pieces), 2), np.inf)
        limited = np.where(structure.pinned, np.inf, structure.joint_strength)
        self.joint[pieces.first, 0], self.joint[pieces.last, 1] = limited.T
        self._has_joints = bool(np.isfinite(limited).any())

        sections = list(properties(structure.frame).values())
        used = set(structure.section[np.isfinite(self.Np) & ~unbent].tolist())
        of_section = [found.surface() if i in used else BOX for i, found in enumerate(sections)]
        self._surfaces = surfaces = {surface: i for i, surface in enumerate(dict.fromkeys([BOX, *of_section]))}
        self._surface = np.array([surfaces[surface] for surface in of_section])[structure.section] * ~unbent
        self.interacts = np.array([surface is not BOX for surface in surfaces])[self._surface]
        self.curved = np.array([surface.bend.any() for surface in surfaces])[self._surface]
        # All the surfaces in one sorted list, so that one search serves every member.
        self._bearings = np.concatenate([surface.bearings + 2 * i for surface, i in surfaces.items()])
        self._sides = np.concatenate([surface.sides for surface in surfaces], axis=1)
        self._starts = np.concatenate([surface.n[:-1] + 2 * i for surface, i in surfaces.items()])
        self._sections = sections
        self._section = np.where(self.interacts, structure.section, -1)
        exact = np.array([found.rule == "exact" for found in sections])[structure.section] & self.curved
        self.exact = self.varying.shaped & exact[pieces.member]

    def at(self, piece: Array, s: Array) -> Capacity:
        member, exact, blocks = self.pieces.member[piece], piece[:0], None
        strengths = self.sagging[member], self.hogging[member], self.Np[member], self.Nc[member]
        if self.varying.anywhere:
            for strength in strengths:
                strength[self.varying.rigid[piece]] = np.inf
            if len(shaped := np.flatnonzero(self.varying.shaped[piece])):
                cuts = self.varying.cuts(piece[shaped], s[shaped])
                own = self.exact[piece[shaped]]
                for strength, name in zip(strengths, Capacity._fields):
                    strength[shaped] = getattr(cuts, name)
                if own.any():
                    exact = shaped[own]
                    blocks = StressBlocks(cuts.stack if own.all() else cuts.stack[own])
        return Capacity(*strengths, exact, blocks)

    def at_ends(self) -> Capacity:
        """At every member's start and end, in turn."""
        piece = np.column_stack([self.pieces.first, self.pieces.last]).ravel()
        return self.at(piece, np.tile([-1.0, 1.0], len(piece) // 2))

    @cached_property
    def weakest(self) -> Array:
        """The distance along each member at which a steady axial force would yield it: its middle, if it is plain."""
        pieces = self.pieces
        if not self.varying.anywhere:
            return pieces.span[pieces.first] / 2
        piece = np.repeat(np.arange(len(pieces)), 3)
        s = np.tile([0.0, -1.0, 1.0], len(pieces))
        order = np.lexsort((abs(s), self.at(piece, s).Np.astype("f4"), self.varying.rigid[piece], pieces.member[piece]))
        least = order[3 * pieces.first]
        return np.where(self.varying.in_member, pieces.distance(piece[least], s[least]), pieces.span[pieces.first] / 2)

    def facets_at(self, diagrams: Diagrams, piece: Array, s: Array) -> tuple[Facets, Array]:
        """`facets`, for the forces that these diagrams have there."""
        return self.facets(piece, s, diagrams.at(piece, s))

    def facets(self, piece: Array, s: Array, forces: Array) -> tuple[Facets, Array]:
        """The facet that each row of forces comes nearest to, and its *usage*: the share of it that they use."""
        axial, moment = forces.T
        member = self.pieces.member[piece]
        here = self.at(piece, s)
        sense = np.where(moment >= 0, 1.0, -1.0)
        b = sense / np.maximum(np.where(moment >= 0, here.sagging, here.hogging), self._nil)
        a = np.zeros(len(b))
        if self.squashes.any():
            pull = np.where(axial >= 0, 1.0, -1.0)
            surface = self._surface[member]
            a = pull / here.Np
            n, m = a * axial, b * moment
            side = self._bearings.searchsorted(n / (n + m + TINY) + 2 * surface) + surface
            along, across = Side(*self._sides[:, side]).tangent(n, m)
            if here.blocks:
                way, exact = (pull * sense)[here.exact], here.exact
                signed = way * n[exact]
                along[exact], across[exact] = here.blocks.side_towards(signed, m[exact]).tangent(signed, m[exact])
                along[exact] *= way
            limit = np.where(axial >= 0, self._in_tension(piece, here), here.Nc)
            direct = pull / np.maximum(limit, self._nil / self.pieces.span[piece])
            squashed = direct * axial > along * n + across * m
            a, b = np.where(squashed, direct, a * along), np.where(squashed, 0.0, b * across)
        if self._has_joints:
            joint = self.joint_at(piece, s)
            weaker = abs(moment) / joint > a * axial + b * moment
            a, b = np.where(weaker, 0.0, a), np.where(weaker, np.sign(moment) / joint, b)
        return Facets(piece, s, in_plane(a, b)), a * axial + b * moment

    def _in_tension(self, piece: Array, here: Capacity) -> Array:
        return np.where(self.Nt[self.pieces.member[piece]] > 0, here.Np, 0.0)

    def moment_lost(self, piece: Array, s: Array, sense: Array, axial: Array) -> Lost:
        """What the axial force takes from the plastic moment in one sense."""
        here, way = self.at(piece, s), np.sign(axial)
        n = abs(axial) / here.Np
        surface = self._surface[self.pieces.member[piece]]
        sides = self._sides[:, self._starts.searchsorted(np.minimum(n, 1) + 2 * surface, "right") - 1]
        if here.blocks:
            exact = here.exact
            way[exact] = sense[exact]
            n[exact] = (sense * axial / here.Np)[exact]
            sides[:, exact] = here.blocks.side_at(n[exact])
        constant, linear, bend = sides
        return Lost(
            1 - constant + (linear + bend * n) * n, way * (linear + 2 * bend * n) / here.Np, 2 * bend / here.Np**2
        )

    def flat_sides(self, member: Array) -> tuple[Array, Array, Array]:
        """Each side m ≤ level − fall·N/Np of these members' polygons, as (index into `member`, level, fall)."""
        first, after = (self._starts.searchsorted(2 * self._surface[member] + reach) for reach in (0, 2))
        index = np.repeat(np.arange(len(member)), after - first)
        level, fall, _ = self._sides[:, first[index] + np.arange(len(index)) - index.searchsorted(index)]
        sloped = fall != 0
        return np.append(index, index[sloped]), np.append(level, level[sloped]), np.append(fall, -fall[sloped])

    def around(self, facets: Facets, diagrams: Diagrams, doubt: float) -> Facets:
        """These facets, and their neighbours a little way along each span and round each surface."""
        member = self.pieces.member[facets.piece]
        axial, moment = diagrams.at(facets.piece, facets.s).T
        squash = np.where(self.interacts[member], self.Np[member], 0.0)
        squash[np.isinf(squash)] = 0.0
        every, inside = facets, facets[abs(facets.s) < 1]
        for way in (-doubt, doubt):
            every += self.facets(facets.piece, facets.s, in_plane(axial + way * squash, moment))[0]
            every += dataclasses.replace(inside, s=np.clip(inside.s + way, -1, 1))
        # At the squash load a section may turn either way.
        either = abs(facets.per_moment * moment) < doubt
        opposite = -facets.per_moment * self._other_way(member, facets.per_moment)
        every += Facets(facets.piece, facets.s, in_plane(facets.per_axial, opposite))[either]
        return every.distinct()

    def _other_way(self, member: Array, b: Array) -> Array:
        sagging, hogging = np.clip([self.sagging[member], self.hogging[member]], self._nil, 1e150)
        return np.where(b > 0, sagging / hogging, hogging / sagging)

    def layers(self, member: Array) -> Iterator[tuple[Array, list[Layer]]]:
        """These members' surfaces as a few layers each. Those with as many layers come together, by their indices."""
        sections, which = np.unique(self._section[member], return_inverse=True)
        surfaces = [self._sections[index].surface(FEW_FILLET_LAYERS) if index >= 0 else BOX for index in sections]
        kinds = [(len(surface.bend), surface.bend.any()) for surface in surfaces]
        for kind in dict.fromkeys(kinds):
            table = np.zeros((len(surfaces), 3, kind[0]))
            alike = [index for index, own in enumerate(kinds) if own == kind]
            table[alike] = [(np.diff(surfaces[i].n), surfaces[i].fall, surfaces[i].bend) for i in alike]
            here = np.flatnonzero(np.isin(which, alike))
            yield here, [Layer(*columns) for columns in table[which[here]].T]

    def support(self, piece: Array, s: Array, normal: Array) -> Array:
        """The greatest normal · forces within the yield surface at each section. Nc counts only without bending."""
        a, b = normal[:, AXIAL], normal[:, MOMENT]
        here = self.at(piece, s)
        of_place = self._surface[self.pieces.member[piece]]
        squash = np.where(b == 0, np.where(a < 0, here.Nc, self._in_tension(piece, here)), here.Np)
        moment = np.where(b > 0, here.sagging, here.hogging)
        along = abs(a) * np.where(a == 0, 0, squash)
        across = abs(b) * np.where(b == 0, 0, moment)
        greatest = np.full(len(piece), np.inf)
        for surface, index in self._surfaces.items():
            own = (of_place == index) & np.isfinite(along + across)
            greatest[own] = surface.support(along[own], across[own])
        if here.blocks:
            greatest[here.exact] = here.blocks.support(
                np.where(a * b < 0, -along, along)[here.exact], across[here.exact]
            )
        return greatest

    def plastic_work(self, piece: Array, s: Array, flow: Array) -> Array:
        """What each flow dissipates: in the section or in its connection, whichever is less."""
        in_joint = self.support(piece, s, flow * [1, 0]) + self.joint_at(piece, s) * (abs(flow[:, MOMENT]) + TINY)
        return np.minimum(self.support(piece, s, flow), in_joint)

    def joint_at(self, piece: Array, s: Array) -> Array:
        return np.where(abs(s) == 1, self.joint[piece, (s > 0).astype(int)], np.inf)

    def peaks(self, diagrams: Diagrams) -> tuple[Facets, Array]:
        """Both ends of every piece, then each place between them where the usage has a maximum."""
        count = len(self.pieces)
        places = [(np.arange(2 * count) // 2, np.tile([-1.0, 1.0], count))]
        bowed = diagrams.are_curved()
        if len(plain := np.flatnonzero(bowed & ~self.varying.uneven)):
            places.append(self._crests(diagrams, plain))
        if len(shaped := np.flatnonzero(self.varying.tapers | (self.varying.shaped & bowed))):
            places.append(summits(lambda piece, s: self.facets_at(diagrams, piece, s)[1], shaped))
        piece, s = map(np.concatenate, zip(*places))
        return self.facets_at(diagrams, piece, s)

    def _crests(self, diagrams: Diagrams, bowed: Array) -> tuple[Array, Array]:
        moment = diagrams.moment[bowed]
        piece = np.tile(bowed, 2)
        s = crest(np.concatenate([moment, -moment]))
        piece, s = piece[abs(s) < 1], s[abs(s) < 1]
        varies = self.squashes[self.pieces.member] & slope(diagrams.axial).any(axis=1)
        if not varies[bowed].any():
            return piece, s

        # Where N varies too, climb: take the nearest facet, go to that facet's own crest, and repeat.
        steady, sloped = ~varies[piece], bowed[varies[bowed]]
        squeezed = crest(np.pad(diagrams.axial[sloped] * -np.sign(diagrams.axial[sloped, 2:]), ((0, 0), (0, 1))))
        climber = np.concatenate([piece[~steady], np.tile(sloped, 5)])
        spread = np.repeat([-0.9, -0.35, 0.35, 0.9], len(sloped))
        place = np.concatenate([s[~steady], np.clip(np.nan_to_num(squeezed), -1, 1), spread])
        for _ in range(30):
            found, usage = self.facets_at(diagrams, climber, place)
            top = crest(found.along_pieces(diagrams))
            inside = abs(top) < 1
            settled = abs(top - place)[inside].max(initial=0) < SOLVE_NOISE
            climber, place, found, usage = climber[inside], top[inside], found[inside], usage[inside]
            if settled:
                break
        quadrant = 9 * climber + np.sign(found.normal).astype(int) @ [3, 1]
        order = np.argsort(-usage, kind="stable")
        best = order[np.unique(quadrant[order], return_index=True)[1]]
        return np.concatenate([piece[steady], climber[best]]), np.concatenate([s[steady], place[best]])


def _refuse_unsized(structure: Structure, unsized: Array) -> None:
    """A bar with only a squash load needs no Mp, so long as nothing bends it."""
    frame = structure.frame
    loaded = bent_members(frame)
    for index in np.flatnonzero(unsized):
        name = structure.members[index]
        section = frame.members[name].section
        is_bar = structure.pinned[index].all() and name not in loaded and frame.sections[section].Np
        if not is_bar or (frame.self_weight and frame.sections[section].mass and not structure.goes_slack[index]):
            raise InputError(
                "the section has no strength. Give Mp, a shape or plates, or let `limitlp design` choose.",
                f"sections.{section}",
            )
