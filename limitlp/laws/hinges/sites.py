"""The places that can yield, each with one smooth yield function."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from limitlp.elasticity.beams import Beams
from limitlp.guards import SUM_NOISE
from limitlp.laws.events import FIRST_LISTED
from limitlp.laws.struts import SHORT_OF_EULER, Struts
from limitlp.mechanics.arrays import Array, Columns, summed
from limitlp.mechanics.diagrams import Diagrams
from limitlp.mechanics.polynomials import added, crest, fitted, slope, value
from limitlp.mechanics.strength import Strength

# An axial limit is set this much inside the squash load, so that a bar yields along its length and not at its ends.
BAR_FIRST = 1e-8


@dataclass(frozen=True)
class Sites(Columns):
    """Each is one limit sense·M + pull·N ≤ level·strength: a side of a polygon, or with a `sense` of 0 an axial limit.

    A `curved` site is the whole of one half of a smooth surface. A `shaped` one has the strengths of its own place.
    """

    piece: Array
    home: Array  # −1 or 1 for an end of the piece; 0 for a site that goes wherever the piece is worst
    sense: Array
    pull: Array
    level: Array
    strength: Array
    curved: Array
    shaped: Array


@dataclass(frozen=True)
class YieldFunctions:
    """Each site's excess over yield, its rates per axial force and per moment, and the first one's own rate.

    `work` is what a unit flow dissipates.
    """

    excess: Array
    a: Array
    b: Array
    curvature: Array
    work: Array


class Surfaces:
    def __init__(self, beams: Beams, strength: Strength, every_end: bool) -> None:
        """Without `every_end`, the two sides of a point load are one site wherever they carry the same forces."""
        self.strength = strength
        self.sites = sites = _bending_sites(beams, strength, every_end) + _axial_sites(beams, strength)
        self.member = beams.pieces.member[sites.piece]
        self.travels = (sites.home == 0) & (sites.sense != 0)
        self.axial = sites.sense == 0
        usual = np.where(self.axial, beams.moment_unit / beams.reach, beams.moment_unit)
        self.unit = np.where(sites.strength > 0, sites.strength, usual)
        self.tapers = sites.shaped & strength.varying.tapers[sites.piece]

        # The sides of one polygon at one place are one hinge, which the first of them leads.
        place = 20 * sites.piece + 5 * sites.home + np.where(self.axial, 2 * sites.pull, sites.sense)
        _, first, which = np.unique(place, return_index=True, return_inverse=True)
        self.leader = first[which]
        self.slackens = self.axial & (sites.strength == 0)
        self.rods = self.slackens & beams.structure.goes_slack[self.member]
        # The flow that turns a hinge, or stretches a bar, by about as much as first yield does.
        self.flow_unit = self.unit * beams.turn_unit * np.where(self.axial, beams.reach, 1)

        # Each member's sites in a row, padded with one past the last.
        order = np.argsort(self.member, kind="stable")
        counts = np.bincount(self.member, minlength=len(beams.EI))
        self.by_member = np.full((len(counts), max(counts.max(), 1)), len(sites))
        self.by_member[self.member[order], np.arange(len(order)) - np.repeat(np.cumsum(counts) - counts, counts)] = (
            order
        )

    def functions(self, axial: Array, moment: Array, s: Array, which: Array | slice = slice(None)) -> YieldFunctions:
        sites, unit, strength = self.sites[which], self.unit[which], self.strength
        a = sites.pull / unit
        b = sites.sense / unit
        curvature = np.zeros(len(sites))
        if len(here := np.flatnonzero(sites.shaped)):
            own = strength.at(sites.piece[here], s[here])
            member = self.member[which][here]
            for rate, named, local in ((a, strength.Np, own.Np), (b, strength.sagging, own.sagging)):
                rate[here] *= np.divide(
                    named[member], local, out=np.ones(len(here)), where=(local > 0) & (local < np.inf)
                )
        excess = a * axial + b * moment - sites.level * sites.strength / unit
        if len(here := np.flatnonzero(sites.curved)):
            lost = strength.moment_lost(sites.piece[here], s[here], sites.sense[here], axial[here])
            excess[here] += lost.share
            a[here], curvature[here] = lost.per_axial, lost.curvature
        return YieldFunctions(excess, a, b, curvature, abs(a * axial + b * moment))

    def functions_at(self, diagrams: Diagrams, which: Array, s: Array) -> YieldFunctions:
        axial, moment = diagrams.at(self.sites.piece[which], s).T
        return self.functions(axial, moment, s, which)

    def along(self, diagrams: Diagrams, which: Array, s: Array) -> Array:
        """The yield functions of the sites `which` along their pieces, with the axial force's part taken as at `s`."""
        piece = self.sites.piece[which]
        here = self.functions_at(diagrams, which, s)
        along = added(here.a[:, None] * diagrams.axial[piece], here.b[:, None] * diagrams.moment[piece])
        if (tapers := self.tapers[which]).any():
            own = fitted(lambda site, s: self.functions_at(diagrams, site, s).excess, which[tapers])
            along = added(along * ~tapers[:, None], summed(np.flatnonzero(tapers), own, len(which)))
        return along

    def bulges(self, diagrams: Diagrams) -> Array:
        """How far each travelling site's yield function rises above the line between its ends."""
        which = np.flatnonzero(self.travels)
        bulge = np.zeros(len(self.travels))
        if len(which):
            places = np.linspace(-1, 1, 5)
            heights = value(self.along(diagrams, which, np.zeros(len(which)))[:, None], places)
            bulge[which] = (heights - heights[:, :1] * (1 - places) / 2 - heights[:, -1:] * (1 + places) / 2).max(
                axis=1
            )
        return bulge

    def worst_places(self, diagrams: Diagrams, s: Array, which: Array) -> Array:
        """`s`, with the sites `which` moved to their pieces' crests, or failing that to the worse end."""
        along = self.along(diagrams, which, s[which])
        top = crest(along)
        ends = np.sign(value(along, 1.0) - value(along, -1.0))
        # A bar has no ends of its own to yield at, so an end may be worse than its crest.
        at_top = (abs(top) < 1) & (self.travels[which] | (value(along, np.clip(top, -1, 1)) > value(along, ends)))
        s = s.copy()
        s[which] = np.where(at_top, top, np.where(self.travels[which] & (ends == 0), 1.0, ends))
        return s


def _bending_sites(beams: Beams, strength: Strength, every_end: bool) -> Sites:
    pieces, loads = beams.pieces, (beams.constant, beams.variable)
    member, every = pieces.member, np.arange(len(pieces))
    varying = strength.varying
    repeats = (pieces.start > 0) & (not every_end) & ~np.roll(varying.rigid, 1)
    for diagram in (each for load in loads for each in (load.axial, load.moment)):
        repeats &= np.isclose(value(diagram, -1.0), np.roll(value(diagram, 1.0), 1), rtol=SUM_NOISE, atol=0)
    bowed = beams.constant.are_curved() | beams.variable.are_curved() | beams.bows
    interacts, curved = strength.interacts[member], strength.curved[member]
    side, level, fall = strength.flat_sides(member[~curved])
    piece = np.append(every[~curved][side], every[curved])
    level = np.append(level, np.ones(curved.sum()))
    fall = np.append(fall, np.zeros(curved.sum()))

    twin = beams.structure.twin
    later = np.zeros((len(pieces), 2))
    later[pieces.first, 0], later[pieces.last, 1] = ((twin >= 0) & (twin < np.arange(len(twin)))).reshape(-1, 2).T

    unbent = _unbent_ends(beams)
    groups = []
    for sense, Mp in ((1.0, strength.sagging[member]), (-1.0, strength.hogging[member])):
        # A beam under downward load can only sag between its ends.
        bends = [sense * value(slope(slope(load.moment)), end) for load in loads for end in (-1.0, 1.0)]
        crests = bowed & ((np.min(bends, axis=0) < 0) | (np.max(bends, axis=0) == 0) | beams.bows) | varying.tapers
        pull = fall * np.where(np.isfinite(Mp), Mp, 0)[piece] / strength.Np[member[piece]]
        for home, wanted, joint in (
            (-1, ~repeats & ~unbent[:, 0], strength.joint[:, 0]),
            (0, crests, np.inf),
            (1, ~unbent[:, 1], strength.joint[:, 1]),
        ):
            apart = interacts | varying.uneven  # the connection is a site of its own
            own = np.where(apart, Mp, np.minimum(Mp, joint)) * (1 + FIRST_LISTED * later[:, int(home > 0)] * abs(home))
            sides = _sites(piece, home, sense, pull, level, own[piece], curved[piece], varying.shaped[piece])
            groups.append(sides[(wanted & np.isfinite(own) & ~varying.rigid)[piece]])
            weaker = apart & (joint < np.where(varying.uneven, np.inf, Mp))
            groups.append(_sites(every, home, sense, 0.0, 1.0, joint, False, False)[weaker])
    return sum(groups[1:], groups[0])


def _unbent_ends(beams: Beams) -> Array:
    """The pieces' ends that are alone at a joint which is free to turn, as a column's is on a pinned base.

    They carry no moment, so only the axial limit applies. Hinged, they would spin the joint when the member squashes.
    """
    structure, pieces = beams.structure, beams.pieces
    joined = ~structure.pinned
    couples = structure.by_node(abs(beams.constant.nodal) + abs(beams.variable.nodal))
    free = ~(structure.supported | (couples != 0))[:, structure.turns].any(axis=1)
    alone = np.bincount(structure.ends[joined], minlength=len(free)) == 1
    unbent = np.zeros((len(pieces), 2), bool)
    unbent[pieces.first, 0], unbent[pieces.last, 1] = (joined & (free & alone)[structure.ends]).T
    return unbent


def _axial_sites(beams: Beams, strength: Strength) -> Sites:
    member = beams.pieces.member
    every = np.arange(len(beams.pieces))
    euler = np.where(may_buckle(beams), euler_load(beams), np.inf)
    varying = strength.varying
    limits = (1.0, strength.Nt[member]), (-1.0, np.minimum(strength.Nc, euler)[member])
    tension, compression = (
        _sites(every, 0, 0.0, pull, 1 - BAR_FIRST, limit, False, varying.tapers)[np.isfinite(limit) & ~varying.rigid]
        for pull, limit in limits
    )
    return tension + compression


def may_buckle(beams: Beams) -> Array:
    """The members that act as struts: pinned at both ends, and the same all along."""
    return beams.bows & beams.structure.pinned.all(axis=1) & ~beams.flexibility.varying.tapers[beams.pieces.first]


def euler_load(beams: Beams) -> Array:
    """Of each member if it were pinned at both ends."""
    return np.pi**2 * beams.EI / beams.structure.length**2 * (1 - SHORT_OF_EULER)


def plane_struts(strength: Strength, piece: Array, euler: Array, length: Array) -> Struts:
    member = strength.pieces.member[piece]
    ones = np.ones(len(piece))
    sagging, hogging = (strength.moment_lost(piece, 0 * ones, way * ones, -euler).share for way in (1, -1))
    sense = np.where(sagging > hogging, 1.0, -1.0)  # a lopsided bar folds the way that it is weaker
    Mp = np.minimum(np.minimum(strength.sagging, strength.hogging)[member], euler * length)

    def moment_left(load: Array) -> tuple[Array, Array]:
        lost = strength.moment_lost(piece, 0 * load, sense, -load)
        return Mp * (1 - lost.share), Mp * lost.per_axial

    return Struts(moment_left, euler, length)


def _sites(piece: Array, home: float, *columns: Array | float) -> Sites:
    return Sites(piece, *(np.broadcast_to(column, piece.shape) for column in (float(home), *columns)))
