"""Elastic space members with point hinges. Each call is one step of Newton's method on their own equations."""

from __future__ import annotations

import dataclasses
from typing import NamedTuple

import numpy as np

from limitlp.elasticity import bowing
from limitlp.elasticity.beams import Beams
from limitlp.laws.contract import MemberLaw, Response
from limitlp.laws.events import AT_YIELD, FAR, MOST_FLOW, RIPPLE, VISCOSITY
from limitlp.laws.gradual import Gradual
from limitlp.laws.space_hinges.active_facets import Touching
from limitlp.laws.space_hinges.counting import ZoneCounter
from limitlp.laws.space_hinges.gains import Gains
from limitlp.laws.space_hinges.peaks import NEAR_YIELD, Peaks
from limitlp.laws.space_hinges.projection import Elastic, Linearised, Projection
from limitlp.laws.space_hinges.state import ActiveFacets, SpaceHinged, SpaceHistory
from limitlp.laws.space_hinges.travel import travel_of
from limitlp.laws.space_hinges.turning import Turning, on_their_surfaces
from limitlp.laws.struts import BUCKLING_SHARE
from limitlp.mechanics.arrays import Array, summed
from limitlp.mechanics.components import AXIAL, BENDING, IN_SPACE
from limitlp.mechanics.diagrams import Diagrams
from limitlp.mechanics.facets import Facets
from limitlp.mechanics.yielding import Yielding

# On curved surfaces the load only tends to the collapse load, and the last digits need hinges to turn many times round.
CURVED_LEVEL = 3e-5
# In yield rotations. A step's tangent lets each hinge turn across its normal as if it had flowed by so much, which
# changes nothing where the surface is round, and frees it at a tip.
SHORT_STEP = 1e-4
HANDOVER = 0.02  # of yield
# Where members bow, two hinges close together may trade flow for ever. That moves the forces by less than this.
TRADING = 5e-4
# How far beyond yield a tangent may lead: on the way to the next event, and on the way past several.
ONE_CORNER, MANY_CORNERS = 0.05, 0.5


class Candidates(NamedTuple):
    """The facets that are near yield, each one's excess, and each zone's."""

    facets: ActiveFacets
    excess: Array
    margins: Array


class SpaceMembers(MemberLaw[SpaceHinged]):
    def __init__(self, beams: Beams, hardening: bool = False, yields: bool = True) -> None:
        self.beams, self.yields, self.hardens = beams, yields, hardening
        self._peaks = Peaks(beams, yields)
        self._touching = Touching(self._peaks, beams.bows, hardening)
        self._strength = self._peaks.strength
        self.gains = Gains(beams, self._strength, hardening, yields)
        self._elastic = Elastic(beams)
        if self._strength.curved.any():
            self.level_within = CURVED_LEVEL
        if beams.bows:
            self.peak_within, self.lasting_misfit = CURVED_LEVEL, TRADING
        self._unit_flow = beams.moment_unit * beams.turn_unit
        self.zones = 3 * len(beams.pieces)

    def at_rest(self) -> SpaceHinged:
        history = SpaceHistory(
            strains=np.zeros(self.beams.carries.shape),
            flow=np.zeros((self.zones, IN_SPACE)),
            s=np.tile([-1.0, 0.0, 1.0], len(self.beams.pieces)),
            opened=np.zeros(self.zones, bool),
            fresh=np.zeros(self.zones, bool),
            excess=np.full(self.zones, FAR),
            folds=np.zeros((self.zones, 2), bool),
            leeway=np.zeros(self.zones),
        )
        return SpaceHinged(history, self.beams.at_rest, ActiveFacets.none())

    def counter(self) -> ZoneCounter:
        return ZoneCounter(self)

    def totals(self, state: SpaceHinged) -> Yielding:
        """A hinge for each zone, with this step's flow, at the section where the zone last flowed."""
        history, own = state.history, state.flowing
        s = history.s.copy()
        s[own.zone] = own.s
        flow = history.flow + summed(own.zone, own.flow[:, None] * own.normal, self.zones)
        return Yielding(np.arange(self.zones) // 3, s, flow)

    def yielded(self, state: SpaceHinged) -> Yielding:
        every = self.totals(state)
        return every[every.flow.any(axis=1)] + self.gains.bows_of_struts(every.flow)

    def largest_rotation(self, state: SpaceHinged) -> float:
        return float(self.totals(state).turn.max())

    def overshoot(self, state: SpaceHinged, factor: float) -> float:
        if not self.yields:
            return 0.0
        ripple = RIPPLE * self.beams.bows * np.repeat(self.totals(state).turn[1::3], 3)
        return float((self.margins(state, factor) - ripple).max())

    def _strains(self, active: ActiveFacets) -> Array:
        strains = active.strains(self.beams) * active.flow[:, None]
        return summed(self.beams.pieces.member[active.piece], strains, len(self.beams.EI))

    def candidates(self, state: SpaceHinged, diagrams: Diagrams) -> Candidates:
        peaks, margins = self._peaks.of(diagrams)
        peaks, margins = peaks + self.gains.facets, margins.copy()
        excess = peaks.on(diagrams) - peaks.level - self.gains.at(peaks, self.totals(state).flow, diagrams).level(peaks)
        np.maximum.at(margins, peaks.zone, np.where(peaks.level > 0, excess, -1))
        return Candidates(peaks, excess, margins)

    def margins(self, state: SpaceHinged, factor: float) -> Array:
        """Each zone's excess. Going slack is no event."""
        return self.candidates(state, self.beams.diagrams(state.unknowns, factor)).margins

    def buckles(self, state: SpaceHinged, zone: int) -> bool:
        """Whether this zone's yielding is its member's buckling."""
        own = state.active[(state.active.zone == zone) & (state.active.flow > 0)]
        return bool(self.gains.are_struts(own).any() or own.folding.any())

    def excess(self, state: SpaceHinged, factor: float) -> Array:
        """A zone that flows stays at yield on the path, but a tangent that takes it far beyond has passed a corner."""
        if not self.yields:
            return np.full(self.zones, FAR)
        return self.margins(state, factor) - state.history.leeway

    def begin(
        self, state: SpaceHinged, factor: float, one_event: bool, gradual: Gradual | None = None
    ) -> Response[SpaceHinged]:
        diagrams = self.beams.diagrams(state.unknowns, factor)
        candidates = self.candidates(state, diagrams)
        history = self._history_after(state, candidates, diagrams, one_event)
        peaks = candidates.facets
        active = self._active(dataclasses.replace(state, history=history), peaks, diagrams, -AT_YIELD)
        active, curvature = on_their_surfaces(active, self._strength)
        supposed = (active.flow > 0) | history.fresh[active.zone]
        still = dataclasses.replace(active, flow=active.flow * (active.level == 0))
        start = SpaceHinged(history, state.unknowns, still)
        give = curvature * (SHORT_STEP * self._unit_flow * supposed)[:, None, None]
        at = self._linearised(start, factor, diagrams, give, settle=False)
        misfit = self._strains(still)
        misfit = gradual.included(at.strain, misfit) if gradual else misfit
        return Projection(at, misfit, gradual, supposed, settle=False).response()

    def _history_after(
        self, state: SpaceHinged, candidates: Candidates, diagrams: Diagrams, one_event: bool
    ) -> SpaceHistory:
        """A slack brace takes up again without a set, so its flow stays out of the history."""
        before = state.history
        flowed = state.flowing[state.flowing.level > 0]
        peaks, excess, margins = candidates
        totals = self.totals(dataclasses.replace(state, active=flowed))
        turning = np.isin(np.arange(self.zones), flowed.zone)
        at_yield = (margins > -AT_YIELD) & self.yields
        # A hinge may travel between an end and the span, so each opens the other if that is nearly at yield too.
        # In a strut the peak may come in from the end at any time.
        folds = before.folds | self._buckled(diagrams)
        reach = margins.copy()
        np.maximum.at(reach, 3 * peaks.piece + 1, np.where(abs(peaks.s) < 1, excess, -1))
        is_near = (reach > -HANDOVER) | (folds.any(axis=1) & (np.arange(self.zones) % 3 == 1))
        beside = np.repeat((turning | at_yield).reshape(-1, 3).any(axis=1), 3) & is_near
        opened = (turning | at_yield | beside | (not one_event)) & self.yields
        return SpaceHistory(
            strains=before.strains + self._strains(flowed),
            flow=totals.flow,
            s=totals.s,
            opened=opened,
            leeway=opened * (ONE_CORNER if one_event else MANY_CORNERS),
            fresh=at_yield & ~turning & (margins > before.excess + AT_YIELD / 100),
            excess=margins,
            folds=folds,
        )

    def _active(self, state: SpaceHinged, peaks: Facets, diagrams: Diagrams, least_excess: float) -> ActiveFacets:
        """The facets that flow, and the others that have at least this excess and may start to."""
        flowing = state.flowing
        others = self._touching.beside(flowing, peaks, diagrams) + self.gains.facets
        gained = self.gains.at(others, self.totals(state).flow, diagrams).level(others)
        may_flow = state.history.opened[others.zone] | (others.level == 0)
        others = others[(others.on(diagrams) - others.level - gained > least_excess) & may_flow]
        return self._touching.without_repeats(flowing + others, diagrams)

    def _buckled(self, diagrams: Diagrams) -> Array:
        """(zones, planes): whether a hinge there, if it turned, would be its member's buckling."""
        compression = -diagrams.axial[:, :1] * self.beams.bows
        return np.repeat(compression > BUCKLING_SHARE * self.gains.euler, 3, axis=0)

    def respond(
        self, state: SpaceHinged, deformations: Array, factor: float, gradual: Gradual | None = None
    ) -> Response[SpaceHinged]:
        """The hinges jump to their crests once in a step. Jumping after every iterate would make Newton cycle."""
        beams = self.beams
        diagrams = beams.diagrams(state.unknowns, factor)
        peaks = state.active
        if not state.has_travelled:
            peaks = self._peaks.of(diagrams)[0]
            state = dataclasses.replace(state, active=self._touching.travelled(state.flowing, peaks, diagrams))
        active = self._active(state, peaks, diagrams, NEAR_YIELD - 1)
        active, curvature = on_their_surfaces(active, self._strength)
        state = SpaceHinged(state.history, state.unknowns, active, has_travelled=True)
        give = curvature * np.minimum(active.flow, MOST_FLOW * self._unit_flow)[:, None, None]
        at = self._linearised(state, factor, diagrams, give, settle=True)
        self._add_folding(at)
        misfit = -at.strain.value - state.history.strains
        misfit[:, beams.ends] += deformations * beams.carries[:, beams.ends]
        misfit = gradual.included(at.strain, misfit) if gradual else misfit
        return Projection(at, misfit, gradual, active.flow > 0, settle=True).response()

    def _linearised(
        self, state: SpaceHinged, factor: float, diagrams: Diagrams, give: Array, settle: bool
    ) -> Linearised:
        """`give` is as for Turning. Unless the state is to `settle`, the hinges' normals stand as they are."""
        beams, active = self.beams, state.active
        gained = self.gains.at(active, self.totals(state).flow, diagrams)
        viscosity = VISCOSITY * Yielding.normal_to(active, 1 / beams.turn_unit).sizes(beams.structure)
        if beams.bows:
            folding = beams.rates(state.unknowns, factor, self._folding(state))[0][:, AXIAL]
            state = dataclasses.replace(state, active=dataclasses.replace(active, folding=folding))
            # Two hinges close together in a strut make a link that is unstable, and would trade their flow to and fro.
            link = 2 * active.gaps() * beams.pieces.half[active.piece]
            viscosity += np.maximum(-diagrams.axial[active.piece, 0], 0) * link * active.per_bending**2
        excess = active.on(diagrams) - active.level - gained.level(active)
        strain, force = beams.law(state.unknowns, factor)
        turning = Turning.of(beams, state, factor, give, (diagrams.at(active.piece, active.s) - gained.shift) * settle)
        travel = None
        if settle and not beams.bows:  # the ripples in a member that bows would lead a hinge astray
            travel, turning = travel_of(beams, self._strength, active, diagrams, turning, give)
        turning.add_to(strain)
        if travel:
            travel.add_to(strain)
        return Linearised(
            beams, self._elastic, state, factor, diagrams, strain, force, excess, gained, viscosity, turning, travel
        )

    def _folding(self, state: SpaceHinged) -> Facets:
        """The active facets, with only their weights on the moments in the planes in which their members fold."""
        active = state.active
        normal = np.zeros(active.normal.shape)
        normal[:, BENDING] = active.normal[:, BENDING] * state.history.folds[active.zone] * (abs(active.s) < 1)[:, None]
        return Facets(active.piece, active.s, normal)

    def _add_folding(self, at: Linearised) -> None:
        """A member that has buckled shortens the more, the further its hinge has moved sideways."""
        state, strain = at.state, at.strain
        if not state.active.folding.any():
            return
        beams, own = self.beams, self._folding(state)
        weights = own.normal[:, BENDING] * (state.active.flow * beams.pieces.half[own.piece])[:, None]
        per_slope = weights[:, :, None] * bowing.added_at(own.s)[:, None, 0]
        strain.per_unknown[:, AXIAL, beams.slopes] += summed(own.piece, per_slope, len(beams.pieces))

    def has_slack(self, state: SpaceHinged) -> bool:
        return bool(state.active.flow[state.active.level == 0].any())

    def distance(self, state: SpaceHinged, other: SpaceHinged) -> float:
        one, two = self.totals(state), self.totals(other)
        apart = Yielding(one.piece, one.s, one.flow - two.flow)
        bent = abs(state.unknowns - other.unknowns)[:, AXIAL + 1 :] / self.beams.unit[AXIAL + 1 :]
        return float(max(apart.sizes(self.beams.structure).max() / self.beams.turn_unit, bent.max()))
