"""Elastic space members with point hinges. Each call is one step of Newton's method on their own equations."""

from __future__ import annotations

import dataclasses

import numpy as np

from limitlp.elasticity.beams import Beams, Linear
from limitlp.laws.contract import MemberLaw, Response
from limitlp.laws.events import AT_YIELD, FAR, MOST_FLOW, VISCOSITY
from limitlp.laws.flows import LEAST_REVERSAL, flows_of, least_energy_set
from limitlp.laws.space_hinges.active_facets import NEAR_YIELD, Touching
from limitlp.laws.space_hinges.counting import ZoneCounter
from limitlp.laws.space_hinges.state import ActiveFacets, SpaceHinged, SpaceHistory
from limitlp.mechanics.arrays import Array, summed, times
from limitlp.mechanics.components import AXIAL, IN_SPACE
from limitlp.mechanics.yielding import Yielding

# While a projection moves the forces by more than this share of their units, it is repeated from where it ends.
ROUGH, MOST_PROJECTIONS = 0.02, 4
# On curved surfaces the load only tends to the collapse load, and the last digits need hinges to turn many times round.
CURVED_LEVEL = 3e-5
HANDOVER = 0.02  # of yield
# How far beyond yield a tangent may lead: on the way to the next event, and on the way past several.
ONE_CORNER, MANY_CORNERS = 0.05, 0.5


class SpaceMembers(MemberLaw[SpaceHinged]):
    def __init__(self, beams: Beams, yields: bool = True) -> None:
        self.beams, self.yields, self.touching = beams, yields, Touching(beams)
        if self.touching.strength.curved.any():
            self.level_within = CURVED_LEVEL
        self.zones = 3 * len(beams.pieces)

    def at_rest(self) -> SpaceHinged:
        history = SpaceHistory(
            strains=np.zeros(self.beams.carries.shape),
            flow=np.zeros((self.zones, IN_SPACE)),
            s=np.tile([-1.0, 0.0, 1.0], len(self.beams.pieces)),
            opened=np.zeros(self.zones, bool),
            fresh=np.zeros(self.zones, bool),
            excess=np.full(self.zones, FAR),
            leeway=np.zeros(self.zones),
        )
        return SpaceHinged(history, self.beams.at_rest, ActiveFacets.none())

    def counter(self) -> ZoneCounter:
        return ZoneCounter(self)

    def totals(self, state: SpaceHinged) -> Yielding:
        """A hinge for each zone, with this step's flow, at the section where the zone last flowed."""
        history, own = state.history, state.active[state.active.flow > 0]
        s = history.s.copy()
        s[own.zone] = own.s
        flow = history.flow + summed(own.zone, own.flow[:, None] * own.normal, self.zones)
        return Yielding(np.arange(self.zones) // 3, s, flow)

    def yielded(self, state: SpaceHinged) -> Yielding:
        every = self.totals(state)
        return every[every.flow.any(axis=1)]

    def largest_rotation(self, state: SpaceHinged) -> float:
        return float(self.totals(state).turn.max())

    def overshoot(self, state: SpaceHinged, factor: float) -> float:
        return float(self.margins(state, factor).max()) if self.yields else 0.0

    def _strains(self, active: ActiveFacets) -> Array:
        strains = self.beams.hinge_strains(Yielding.normal_to(active, active.flow))
        return summed(self.beams.pieces.member[active.piece], strains, len(self.beams.EI))

    def margins(self, state: SpaceHinged, factor: float) -> Array:
        """Each zone's excess. Going slack is no event."""
        return self._by_zone(*self.touching.at_peaks(self.beams.diagrams(state.unknowns, factor)))

    def _by_zone(self, peaks: ActiveFacets, excess: Array) -> Array:
        worst = np.full(self.zones, -1.0)
        np.maximum.at(worst, peaks.zone, np.where(peaks.level > 0, excess, -1))
        return worst

    def excess(self, state: SpaceHinged, factor: float) -> Array:
        """A zone that flows stays at yield on the path, but a tangent that takes it far beyond has passed a corner."""
        if not self.yields:
            return np.full(self.zones, FAR)
        return self.margins(state, factor) - state.history.leeway

    def begin(self, state: SpaceHinged, factor: float, one_event: bool) -> Response[SpaceHinged]:
        """A slack brace takes up again without a set, so its flow stays out of the history."""
        before, flowed = state.history, state.active[state.active.flow > 0]
        totals = self.totals(dataclasses.replace(state, active=flowed[flowed.level > 0]))
        diagrams = self.beams.diagrams(state.unknowns, factor)
        peaks, excess = self.touching.at_peaks(diagrams)
        margins, turning = (
            self._by_zone(peaks, excess),
            np.isin(np.arange(self.zones), flowed.zone[flowed.level > 0]),
        )
        at_yield = (margins > -AT_YIELD) & self.yields
        # A hinge may travel between an end and the span, so each opens the other if that is nearly at yield too.
        beside = np.repeat((turning | at_yield).reshape(-1, 3).any(axis=1), 3) & (margins > -HANDOVER)
        opened = (turning | at_yield | beside | (not one_event)) & self.yields
        history = SpaceHistory(
            strains=before.strains + self._strains(flowed[flowed.level > 0]),
            flow=totals.flow,
            s=totals.s,
            opened=opened,
            leeway=opened * (ONE_CORNER if one_event else MANY_CORNERS),
            fresh=at_yield & ~turning & (margins > before.excess + AT_YIELD / 100),
            excess=margins,
        )
        new = peaks[(excess > -AT_YIELD) & (history.opened[peaks.zone] | (peaks.level == 0))]
        active = self.touching.renewed(flowed, new, diagrams)[0]
        supposed = (active.flow > 0) | history.fresh[active.zone]
        start = SpaceHinged(
            history, state.unknowns, dataclasses.replace(active, flow=active.flow * (active.level == 0))
        )
        laws = self.beams.law(state.unknowns, factor)
        return _Projection(self.beams, start, factor, laws, self._strains(start.active), supposed, False).response()

    def respond(self, state: SpaceHinged, deformations: Array, factor: float) -> Response[SpaceHinged]:
        beams, history = self.beams, state.history
        for _ in range(MOST_PROJECTIONS):
            diagrams = beams.diagrams(state.unknowns, factor)
            peaks, excess = self.touching.at_peaks(diagrams)
            new = peaks[(excess > NEAR_YIELD - 1) & (history.opened[peaks.zone] | (peaks.level == 0))]
            active, turning = self.touching.renewed(state.active[state.active.flow > 0], new, diagrams)
            strain, force = beams.law(state.unknowns, factor)
            misfit = deformations * beams.carries - strain.value - history.strains
            most = MOST_FLOW * beams.moment_unit * beams.turn_unit
            per_force, per_factor = self.touching.softening(beams, active, np.minimum(turning, most), diagrams)
            strain.per_unknown[:, beams.forces, beams.forces] += per_force
            strain.per_factor[:, beams.forces] += per_factor
            at = SpaceHinged(history, state.unknowns, active)
            response = _Projection(beams, at, factor, (strain, force), misfit, active.flow > 0, True).response()
            if response.misfit < ROUGH:
                break
            state = response.state
        return response

    def has_slack(self, state: SpaceHinged) -> bool:
        return bool(state.active.flow[state.active.level == 0].any())

    def distance(self, state: SpaceHinged, other: SpaceHinged) -> float:
        one, two = self.totals(state), self.totals(other)
        apart = Yielding(one.piece, one.s, one.flow - two.flow)
        bent = abs(state.unknowns - other.unknowns)[:, AXIAL + 1 :] / self.beams.unit[AXIAL + 1 :]
        return float(max(apart.sizes(self.beams.structure).max() / self.beams.turn_unit, bent.max()))


class _Projection:
    """Tables have a column for the step itself, one for each deformation's rate, and one for the load factor's."""

    def __init__(
        self,
        beams: Beams,
        state: SpaceHinged,
        factor: float,
        laws: tuple[Linear, Linear],
        misfit: Array,
        flowing: Array,
        settle: bool,
    ) -> None:
        """`flowing` is a guess, which is put right if `settle`. Otherwise the state stands, and only rates are new."""
        self._given, self._guess, active = (beams, state, factor, laws, misfit), flowing, state.active
        stiffness = np.linalg.inv(laws[0].per_unknown)
        columns = (
            stiffness @ misfit[:, :, None],
            stiffness * beams.carries[:, None],
            stiffness @ -laws[0].per_factor[:, :, None],
        )
        self._changes = np.concatenate(columns, axis=2)

        # A row of facets for each member that has any, padded with one that can never flow.
        of_member = beams.pieces.member[active.piece]
        self._member, row, counts = np.unique(of_member, return_inverse=True, return_counts=True)
        order = np.argsort(row, kind="stable")
        self._facet = facet = np.full((len(counts), counts.max(initial=1)), len(active))
        facet[row[order], np.arange(len(order)) - np.repeat(np.cumsum(counts) - counts, counts)] = order
        gradient, per_factor = beams.rates(state.unknowns, factor, active)
        gradient, self._excess = (
            np.pad(gradient, ((0, 1), (0, 0)))[facet],
            active.on(beams.diagrams(state.unknowns, factor)) - active.level,
        )

        # How far the forces that this projection starts from are beyond yield, viscosity aside.
        viscosity = VISCOSITY * Yielding.normal_to(active, 1 / beams.turn_unit).sizes(beams.structure)
        self._beyond = (self._excess - viscosity * active.flow)[active.level > 0].max(initial=0) * settle

        relieved = stiffness[self._member] @ gradient.mT
        self._relief = gradient @ relieved + np.append(viscosity, 1)[facet, None] * np.eye(facet.shape[1])
        trial = gradient @ self._changes[self._member]
        trial[:, :, 0] += np.append(self._excess, FAR)[facet]
        trial[:, :, -1] += np.append(per_factor, 0)[facet]
        self._flowing, so_far = np.append(flowing, False)[facet], np.append(active.flow, 0)[facet]
        if settle:
            self._flowing = least_energy_set(self._relief, trial[:, :, 0], so_far * self._flowing)
        self._flows = flows_of(self._relief, trial, self._flowing)
        if not settle:
            self._flows[:, :, 0] = so_far * self._flowing
        self._changes[self._member] -= relieved @ self._flows

    def response(self) -> Response[SpaceHinged]:
        beams, state, _, (_, force), _ = self._given
        forces = force.per_unknown @ self._changes
        work = np.append(state.active.level, 0)[self._facet] / (beams.moment_unit * beams.turn_unit)
        fresh = np.append(state.history.fresh[state.active.zone], False)[self._facet]
        flow = np.zeros((len(forces), 2, forces.shape[2]))
        flow[self._member] = np.stack([work, work * fresh], axis=1) @ self._flows
        return Response(
            state=self.moved(np.zeros(state.unknowns.shape), 0.0),
            forces=force.value + forces[:, :, 0],
            force_rates=forces[:, :, 1:],
            flow=flow[:, :, 0].sum(axis=0),
            flow_rates=flow[:, :, 1:],
            misfit=float(max(abs(self._changes[:, :, 0] / beams.unit)[:, AXIAL + 1 :].max(), self._beyond)),
            moved=self.moved,
            revised=self.revised,
        )

    def moved(self, deformed: Array, raised: float) -> SpaceHinged:
        state = self._given[1]
        amounts, flow = (
            np.column_stack([np.ones(len(deformed)), deformed, np.full(len(deformed), raised)]),
            np.zeros(len(state.active)),
        )
        flow[self._facet[self._flowing]] = times(self._flows, amounts[self._member])[self._flowing]
        unknowns = state.unknowns + times(self._changes, amounts)
        return SpaceHinged(state.history, unknowns, dataclasses.replace(state.active, flow=flow))

    def revised(self, deformed: Array, raised: float) -> Response[SpaceHinged] | None:
        onwards = self.moved(deformed, raised).active.flow
        backwards = (onwards < -LEAST_REVERSAL * abs(onwards).max(initial=0)) & (self._given[1].active.flow == 0)
        return _Projection(*self._given, self._guess & ~backwards, False).response() if backwards.any() else None
