"""Elastic members with point hinges, whose flow is normal to the yield surface at each step's end."""

from __future__ import annotations

import dataclasses

import numpy as np

from limitlp.elasticity import bowing
from limitlp.elasticity.beams import ENDS, FORCES, SLOPES, Beams, Linear
from limitlp.guards import TINY
from limitlp.laws.contract import MemberLaw, Response
from limitlp.laws.events import AT_YIELD, FAR, MOST_FLOW, RIPPLE, VISCOSITY
from limitlp.laws.gradual import Gradual
from limitlp.laws.hinges.counting import SiteCounter
from limitlp.laws.hinges.hardening import HardeningLaw
from limitlp.laws.hinges.projection import Linearised, Projection
from limitlp.laws.hinges.sites import Surfaces, YieldFunctions, euler_load, may_buckle, plane_struts
from limitlp.laws.hinges.state import Hinged, History
from limitlp.laws.struts import BUCKLING_SHARE
from limitlp.mechanics.arrays import Array, summed
from limitlp.mechanics.components import AXIAL, in_plane
from limitlp.mechanics.diagrams import Diagrams
from limitlp.mechanics.facets import Facets
from limitlp.mechanics.polynomials import slope, value
from limitlp.mechanics.strength import Strength
from limitlp.mechanics.yielding import Yielding

# In s: the furthest that a hinge chases its peak in one iteration.
STRIDE = 0.3
INSIDE, NEAR_END = 0.9999, 0.8  # in s
# A peak that comes into a piece leaves yield with no slope. It may pass it by this much before it takes the hinge
# over: event by event, and otherwise.
HANDOVER, ROUGH_HANDOVER = 3e-6, 1e-3
# A diagram that bulges by less than this share of Mp, as a leaning column's does, has no peak that can be followed.
STRAIGHT = 2e-4
SETTLED = 1e-6
NUDGE = 1e-5  # in s, for a rate by differences


class HingedMembers(MemberLaw[Hinged]):
    def __init__(self, beams: Beams, hardening: bool = False, yields: bool = True) -> None:
        self.beams = beams
        strength = Strength(beams.structure, beams.pieces)
        self.surfaces = surfaces = Surfaces(beams, strength, every_end=hardening)
        self.hardens = hardening
        self.hardening = HardeningLaw(beams, surfaces) if hardening else None
        sites = surfaces.sites
        member = surfaces.member
        self._yields = yields | surfaces.rods
        self._euler = euler_load(beams)[member]
        pinned = may_buckle(beams)[member]
        self.strut = np.flatnonzero(surfaces.axial & (sites.pull < 0) & pinned & (self._euler < strength.Nc[member]))
        self.struts = plane_struts(
            strength, sites.piece[self.strut], self._euler[self.strut], beams.structure.length[member[self.strut]]
        )

    def at_rest(self) -> Hinged:
        history = History.at_rest(len(self.surfaces.sites), self.beams.carries.shape)
        zero = np.zeros(len(self.surfaces.sites))
        return Hinged(
            history=history,
            unknowns=self.beams.at_rest,
            s=self.surfaces.sites.home,
            flow=zero,
            a=zero,
            b=zero,
            strains=history.strains,
            stride=zero + STRIDE,
            moves=zero,
        )

    def counter(self) -> SiteCounter:
        return SiteCounter(self)

    def overshoot(self, state: Hinged, factor: float) -> float:
        margins = self.margins(state, factor)
        if self.beams.bows:
            margins -= RIPPLE * abs(self.totals(state)[1])[self.surfaces.leader] * self.surfaces.travels
        return float(margins[self._yields & ~self.surfaces.slackens].max(initial=0))

    def totals(self, state: Hinged) -> tuple[Array, Array]:
        """Each site's extension and rotation, with this step's. Those of a polygon's sides go to their leader."""
        leader = self.surfaces.leader
        count = len(state.s)
        history = state.history
        extension, rotation = (summed(leader, state.flow * normal, count) for normal in (state.a, state.b))
        return history.extension + extension, history.rotation + rotation

    def _trail(self, state: Hinged) -> Array:
        return summed(self.surfaces.leader, state.flow * state.b * state.s, len(state.s))

    def centroids(self, state: Hinged) -> Array:
        """Where each site's rotation lies on average: a travelling hinge leaves it spread behind."""
        rotation = self.totals(state)[1]
        trail = state.history.trail + self._trail(state)
        return np.clip(
            np.divide(trail, rotation, out=state.s.copy(), where=self.surfaces.travels & (rotation != 0)), -1, 1
        )

    def yielded(self, state: Hinged) -> Yielding:
        """Every plastic deformation, and the bow of each strut as a kink at its middle."""
        extension, rotation = self.totals(state)
        piece = self.surfaces.sites.piece
        hinges = Yielding(piece, self.centroids(state), in_plane(extension, rotation))[
            (extension != 0) | (rotation != 0)
        ]
        bow = self.struts.bow(-extension[self.strut])
        piece = piece[self.strut]
        return hinges + Yielding(piece, 0 * bow, in_plane(0.0, 2 * bow / self.beams.pieces.half[piece]))[bow > 0]

    def largest_rotation(self, state: Hinged) -> float:
        return float(abs(self.totals(state)[1]).max(initial=0))

    def begin(self, state: Hinged, factor: float, one_event: bool, gradual: Gradual | None = None) -> Response[Hinged]:
        surfaces = self.surfaces
        start = self._committed(state)
        flowed = state.flow > 0
        diagrams = self.beams.diagrams(start.unknowns, factor)
        start = dataclasses.replace(start, s=self.places(start, diagrams))
        excess = self._functions(start, diagrams)[0].excess
        at_yield = (excess > -AT_YIELD) | flowed
        # A span's site leaves the yielding to the end's, until its peak has come into the piece.
        straight = (
            surfaces.travels
            & ((surfaces.sites.pull != 0) | surfaces.sites.curved)
            & (surfaces.bulges(diagrams) < STRAIGHT)
        )
        waiting = straight | (surfaces.travels & (abs(start.s) == 1))
        opened = (at_yield | (not one_event)) & ~waiting & self._yields
        compression = np.maximum(-value(diagrams.axial[surfaces.sites.piece], start.s), 0) * self.beams.bows
        # Two hinges close together in a strut make a link that is unstable, and would trade their flow to and fro.
        link = (
            surfaces.travels
            * (abs(start.s) > NEAR_END)
            * (1 - start.s**2)
            * self.beams.pieces.half[surfaces.sites.piece]
        )
        history = dataclasses.replace(
            start.history,
            folds=start.history.folds
            | (surfaces.travels & self.beams.large)
            | (surfaces.travels & opened & at_yield & (compression > BUCKLING_SHARE * self._euler)),
            opened=opened,
            fresh=opened & at_yield & ~flowed & (excess > start.history.excess + AT_YIELD / 100),
            excess=excess,
            allowance=np.clip(excess, 0, AT_YIELD) * surfaces.travels,
            leeway=np.maximum(
                waiting * (HANDOVER * at_yield if one_event else ROUGH_HANDOVER), straight * at_yield * 2 * STRAIGHT
            ),
            viscosity=VISCOSITY / self.surfaces.flow_unit + compression * link / surfaces.unit**2,
        )
        supposed = flowed | history.fresh | (opened & surfaces.travels & (excess > 0))
        at = self._linearised(dataclasses.replace(start, history=history), factor, diagrams)
        return self._projected(at, start.strains, supposed, gradual, settle=False)

    def _committed(self, state: Hinged) -> Hinged:
        """With the step's flow in the history. A slack brace takes up again without a set, so its flow stays out."""
        before = state.history
        slack = state.flow * self.surfaces.slackens
        kept = dataclasses.replace(state, flow=state.flow - slack)
        slackness = np.zeros(state.strains.shape)
        slackness[:, AXIAL] = summed(self.surfaces.member, slack * state.a, len(slackness))
        extension, rotation = self.totals(kept)
        strains = before.strains + state.strains - slackness
        trail = before.trail + self._trail(kept)
        history = dataclasses.replace(before, strains=strains, extension=extension, rotation=rotation, trail=trail)
        return dataclasses.replace(
            state, history=history, flow=slack, strains=slackness, stride=0 * slack + STRIDE, moves=0 * slack
        )

    def respond(
        self, state: Hinged, deformations: Array, factor: float, gradual: Gradual | None = None
    ) -> Response[Hinged]:
        diagrams = self.beams.diagrams(state.unknowns, factor)
        at = self._linearised(self._tracked(state, diagrams), factor, diagrams)
        misfit = -at.strain.value - state.history.strains
        misfit[:, ENDS] += deformations * self.beams.carries[:, ENDS]
        return self._projected(at, misfit, state.flow > 0, gradual, settle=True)

    def _projected(
        self, at: Linearised, misfit: Array, flowing: Array, gradual: Gradual | None, settle: bool
    ) -> Response[Hinged]:
        if gradual:
            misfit = gradual.included(at.strain, misfit)
        return Projection(
            self.beams, self.surfaces, dataclasses.replace(at, gradual=gradual), misfit, flowing, settle
        ).response()

    def excess(self, state: Hinged, factor: float) -> Array:
        history = state.history
        if (idle := history.opened | ~self._yields).all():
            return np.full(len(state.s), FAR)
        return np.where(idle, FAR, self.margins(state, factor) - history.leeway)

    def margins(self, state: Hinged, factor: float) -> Array:
        """Every site's excess, wherever it is now worst. At an end, anything beyond yield is the end's own affair."""
        diagrams = self.beams.diagrams(state.unknowns, factor)
        s = self.places(state, diagrams)
        excess = self._functions(dataclasses.replace(state, s=s), diagrams)[0].excess
        return np.where(
            self.surfaces.travels & (abs(s) == 1) & (state.history.leeway > 0), np.minimum(excess, 0), excess
        )

    def buckles(self, state: Hinged, site: int) -> bool:
        """Whether this site's yielding is its member's buckling."""
        squeezed = -state.unknowns[self.surfaces.member[site], AXIAL] > BUCKLING_SHARE * self._euler[site]
        return bool(site in self.strut or (self.beams.bows and self.surfaces.travels[site] and squeezed))

    def has_slack(self, state: Hinged) -> bool:
        return bool(state.flow[self.surfaces.slackens].any())

    def distance(self, state: Hinged, other: Hinged) -> float:
        apart = (state.history.strains + state.strains - other.history.strains - other.strains) / self.beams.turn_unit
        apart[:, AXIAL] /= self.beams.reach
        stretched, turned = abs(np.subtract(self.totals(state), self.totals(other))) / self.beams.turn_unit
        # A member that slides at one end can squash with no strain between its joints.
        slid = stretched * ~self.beams.carries[self.surfaces.member, AXIAL] / self.beams.reach
        bent = abs(state.unknowns - other.unknowns)[:, AXIAL + 1 :] / self.beams.unit[AXIAL + 1 :]
        return float(max(abs(apart[:, AXIAL]).max(), turned.max(initial=0), slid.max(initial=0), bent.max()))

    def _roaming(self, state: Hinged) -> Array:
        """A hinge that hardens spreads, and does not travel."""
        roams = self.surfaces.sites.home == 0
        return (
            roams & ~(self.hardening.hardens & (state.history.rotation[self.surfaces.leader] != 0))
            if self.hardening
            else roams
        )

    def places(self, state: Hinged, diagrams: Diagrams) -> Array:
        which = np.flatnonzero(self._roaming(state))
        return self.surfaces.worst_places(diagrams, state.s, which) if len(which) else state.s

    def _tracked(self, state: Hinged, diagrams: Diagrams) -> Hinged:
        """Within a step each hinge follows the peak that it is on. One that is slow to settle is brought to rest."""
        which = np.flatnonzero(self._roaming(state) & self.surfaces.travels & state.history.opened)
        if not len(which):
            return state
        s = state.s
        stride = state.stride.copy()
        place = state.s[which]
        rate = slope(self.surfaces.along(diagrams, which, place))
        for _ in range(2):
            uphill, bend = value(rate, place), value(slope(rate), place)
            place = np.clip(place + uphill / np.maximum(-bend, abs(uphill) / STRIDE + TINY), -INSIDE, INSIDE)
        move, moves = place - s[which], state.moves.copy()
        hunting = (abs(move) > np.maximum(abs(moves[which]) / 3, SETTLED)) & (abs(moves[which]) > SETTLED)
        stride[which] = np.where(hunting, stride[which] / 4, stride[which]) * (stride[which] > STRIDE / 100)
        moves[which] = np.clip(move, -stride[which], stride[which])
        return dataclasses.replace(state, s=s + moves, stride=stride, moves=moves)

    def _functions(self, state: Hinged, diagrams: Diagrams) -> tuple[YieldFunctions, Array]:
        """The yield functions with what yielding has done to them, and how far a site's own flow lowers its excess."""
        surfaces, piece, s = self.surfaces, self.surfaces.sites.piece, state.s
        axial, moment = diagrams.at(piece, s).T
        functions = surfaces.functions(axial, moment, s)
        stiffening = np.zeros(len(s))
        if not (self.hardening or self.beams.bows):
            return functions, stiffening
        extension, rotation = (total[surfaces.leader] for total in self.totals(state))
        if self.hardening:
            gain, per_rotation = self.hardening.gain(diagrams, s, rotation)
            functions.excess[:] -= gain * abs(functions.b)
            stiffening += per_rotation * functions.b**2
        kinks = np.flatnonzero(surfaces.travels & ((rotation != 0) | (functions.excess > -AT_YIELD)) & self.beams.bows)
        if len(kinks):
            per_rotation = axial[kinks] * bowing.rounded_off(s[kinks]) * self.beams.pieces.half[piece[kinks]]
            functions.excess[kinks] -= functions.b[kinks] * per_rotation * rotation[kinks]
            stiffening[kinks] += per_rotation * functions.b[kinks] ** 2
        if len(self.strut):
            shed, per_shortening = self.struts.shed(-extension[self.strut])
            functions.excess[self.strut] += shed / surfaces.unit[self.strut]
            stiffening[self.strut] -= per_shortening / surfaces.unit[self.strut] ** 2
        return functions, stiffening

    def _linearised(self, state: Hinged, factor: float, diagrams: Diagrams) -> Linearised:
        strain, force = self.beams.law(state.unknowns, factor)
        functions, stiffening = self._functions(state, diagrams)
        self._add_turning_of_normals(strain, state, functions, diagrams)
        return Linearised(state, factor, strain, force, functions, stiffening)

    def _add_turning_of_normals(
        self, strain: Linear, state: Hinged, functions: YieldFunctions, diagrams: Diagrams
    ) -> None:
        """The step's flow follows its normal round a curved surface, and its peak along a span."""
        surfaces = self.surfaces
        pieces = self.beams.pieces
        count = len(state.unknowns)
        flow = np.clip(state.flow, 0, MOST_FLOW * self.surfaces.flow_unit)
        if functions.curvature.any():
            softening = flow * functions.curvature
            strain.per_unknown[:, AXIAL, AXIAL] += summed(surfaces.member, softening, count)
            per_factor = value(self.beams.growing.axial[surfaces.sites.piece], state.s)
            strain.per_factor[:, AXIAL] += summed(surfaces.member, softening * per_factor, count)
        folding = np.flatnonzero((flow > 0) & state.history.folds)
        if len(folding):
            piece = surfaces.sites.piece[folding]
            turned = (flow * functions.b)[folding] * pieces.half[piece]
            strain.per_unknown[:, AXIAL, SLOPES] += summed(
                piece, bowing.added_at(state.s[folding])[:, 0] * turned[:, None], count
            )
        moving = np.flatnonzero(
            (flow > 0) & surfaces.travels & self._roaming(state) & (abs(state.s) < 1) & (state.stride > 0)
        )
        if len(moving):
            piece, s, b = surfaces.sites.piece[moving], state.s[moving], functions.b[moving]
            bend = b * value(slope(slope(diagrams.moment[piece])), s)
            tilt = pieces.shares(piece, s + 1, in_plane(0.0, b)) - pieces.shares(piece, s, in_plane(0.0, b))
            per_factor = b * value(slope(self.beams.growing.moment[piece]), s)
            if (tapers := surfaces.tapers[moving]).any():  # the normal itself changes along these
                site, at = moving[tapers], s[tapers]
                ahead, behind = (surfaces.functions_at(diagrams, site, at + way * NUDGE) for way in (1, -1))
                normal_rate = in_plane(ahead.a - behind.a, ahead.b - behind.b) / (2 * NUDGE)
                bend[tapers] = value(slope(slope(surfaces.along(diagrams, site, at))), at)
                tilt[tapers] += pieces.shares(piece[tapers], at, normal_rate)
                per_factor[tapers] += Facets(piece[tapers], at, normal_rate).on(self.beams.growing)
            tilt *= self.beams.structure.carries[surfaces.member[moving]]
            pull = tilt * (flow[moving] / np.where(bend < 0, -bend, np.inf))[:, None]
            np.add.at(
                strain.per_unknown[:, FORCES, FORCES], surfaces.member[moving], pull[:, :, None] * tilt[:, None, :]
            )
            np.add.at(strain.per_factor[:, FORCES], surfaces.member[moving], pull * per_factor[:, None])
