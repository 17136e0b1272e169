"""Each space member's trial forces, projected on to its active facets, and the tangent that goes with that.

Tables have a column for the step itself, one for each deformation's rate, and one for the load factor's.
"""

from __future__ import annotations

import dataclasses
from collections.abc import Collection
from dataclasses import dataclass

import numpy as np

from limitlp.elasticity.beams import Beams, Linear
from limitlp.laws.contract import Response
from limitlp.laws.events import AT_YIELD, FAR
from limitlp.laws.flows import LEAST_REVERSAL, among, flows_of, least_energy_set, steadying
from limitlp.laws.gradual import Gradual
from limitlp.laws.space_hinges.gains import Gained
from limitlp.laws.space_hinges.state import SpaceHinged
from limitlp.laws.space_hinges.travel import Travel
from limitlp.laws.space_hinges.turning import Turning
from limitlp.mechanics.arrays import Array, times
from limitlp.mechanics.components import AXIAL
from limitlp.mechanics.diagrams import Diagrams
from limitlp.mechanics.yielding import Yielding


class Elastic:
    """Most of a building's members have no axial force and have not yielded, so their equations never change."""

    def __init__(self, beams: Beams) -> None:
        self._unloaded = beams.unloaded
        self._stiffness = np.linalg.inv(beams.unloaded)
        # The unknowns of each plane by itself, where members bow.
        self._planes = [np.append([3 * plane + 1, 3 * plane + 2], own[1:]) for plane, own in enumerate(beams.slopes)]

    def changed(self, per_unknown: Array) -> Array:
        return np.flatnonzero((per_unknown != self._unloaded).any(axis=(1, 2)))

    def solved(self, per_unknown: Array, columns: Array, member: Array | None = None) -> Array:
        """The unknowns that give these columns of strains: for every member, or for those that are named."""
        if member is not None:
            return np.linalg.solve(per_unknown[member], columns)
        changed = self.changed(per_unknown)
        unknowns = self._stiffness @ columns
        unknowns[changed] = np.linalg.solve(per_unknown[changed], columns[changed])
        return unknowns

    def have_buckled(self, per_unknown: Array) -> Array:
        """For each member, whether it would give way with its ends held.

        A tube does so in both planes at once, which leaves the sign of its whole determinant as it was.
        """
        changed = self.changed(per_unknown)
        buckled = np.zeros(len(per_unknown), bool)
        for own in (np.arange(per_unknown.shape[1]), *self._planes):
            now, at_rest = (each[np.ix_(changed, own, own)] for each in (per_unknown, self._unloaded))
            buckled[changed] |= np.linalg.slogdet(now)[0] != np.linalg.slogdet(at_rest)[0]
        return buckled


@dataclass(frozen=True)
class Linearised:
    """The members' equations at an iterate. `excess`, `gained` and `viscosity` have a row for each active facet."""

    beams: Beams
    elastic: Elastic
    state: SpaceHinged
    factor: float
    diagrams: Diagrams
    strain: Linear
    force: Linear
    excess: Array
    gained: Gained
    viscosity: Array
    turning: Turning
    travel: Travel | None


class Projection:
    def __init__(self, at: Linearised, misfit: Array, gradual: Gradual | None, flowing: Array, settle: bool) -> None:
        """`flowing` is a guess, which is put right if `settle`. Otherwise the state stands, and only rates are new."""
        self._at, self._given, self._guess = at, (at, misfit, gradual), flowing
        beams, state, active = at.beams, at.state, at.state.active
        per_deformation = np.eye(beams.size, beams.ends.stop) * beams.carries[:, :, None]
        columns = np.concatenate([misfit[:, :, None], per_deformation, -at.strain.per_factor[:, :, None]], axis=2)
        self._changes = at.elastic.solved(at.strain.per_unknown, columns)

        # A row of facets for each member that has any, padded with one that can never flow.
        self._member, row, counts = np.unique(
            beams.pieces.member[active.piece], return_inverse=True, return_counts=True
        )
        order = np.argsort(row, kind="stable")
        self._facet = np.full((len(counts), counts.max(initial=1)), len(active))
        self._facet[row[order], np.arange(len(order)) - np.repeat(np.cumsum(counts) - counts, counts)] = order
        gradient, per_factor = map(self._in_rows, beams.rates(state.unknowns, at.factor, active))
        gradient[:, :, AXIAL] -= self._in_rows(at.gained.per_axial)

        # How far the forces that this projection starts from are beyond yield, viscosity aside.
        self._beyond = (at.excess - at.viscosity * active.flow)[active.level > 0].max(initial=0) * settle

        relieved = at.elastic.solved(at.strain.per_unknown, self._in_rows(active.strains(beams)).mT, self._member)
        zone, so_far = self._in_rows(active.zone), self._in_rows(active.flow)
        gaining = self._in_rows(active.normal * at.gained.rates) @ self._in_rows(active.normal).mT
        gaining *= zone[:, :, None] == zone[:, None, :]
        viscosity = self._in_rows(at.viscosity, 1.0)[:, :, None] * np.eye(self._facet.shape[1])
        self._relief = gradient @ relieved + gaining + viscosity
        self._trial = trial = gradient @ self._changes[self._member]
        trial[:, :, 0] += self._in_rows(at.excess, FAR) + times(gaining, so_far)
        trial[:, :, -1] += per_factor
        self._flowing = self._in_rows(flowing)
        if settle:
            self._settle(so_far * self._flowing)
        self._flows = flows_of(self._relief, trial, self._flowing)
        if not settle:
            self._flows[:, :, 0] = so_far * self._flowing
        self._changes[self._member] -= relieved @ self._flows

    def _settle(self, so_far: Array) -> None:
        """Find which facets flow. A member with no answer is held towards its last flows, which moves no root."""
        relief, excess = self._relief, self._trial[:, :, 0]
        self._flowing, unsettled = least_energy_set(relief, excess, so_far)
        if self._at.beams.bows:
            # A member that softens as a mechanism has no flows of its own at a given load. The step decides them.
            softens = np.linalg.slogdet(among(relief, so_far > 0))[0] < 0
            beyond = self._in_rows(self._at.excess, FAR) * (so_far == 0)
            starts = (beyond > AT_YIELD) & (beyond == beyond.max(axis=1, keepdims=True))
            self._flowing[softens] = ((so_far > 0) | starts)[softens]
            unsettled = unsettled[~softens[unsettled]]
        if len(unsettled):
            holding = steadying(relief[unsettled])[:, None]
            relief[unsettled] += holding[:, :, None] * np.eye(relief.shape[1])
            excess[unsettled] += holding * so_far[unsettled]
            self._flowing[unsettled] = least_energy_set(relief[unsettled], excess[unsettled], so_far[unsettled])[0]

    def _in_rows(self, values: Array, padding: float = 0) -> Array:
        """Values for each facet, as a row for each member that has any."""
        return np.concatenate([values, np.full((1, *values.shape[1:]), padding, values.dtype)])[self._facet]

    def response(self) -> Response[SpaceHinged]:
        (at, _, gradual), beams, state = self._given, self._at.beams, self._at.state
        forces = at.force.per_unknown @ self._changes
        forces[:, :, -1] += at.force.per_factor
        work = self._in_rows(state.active.level) / (beams.moment_unit * beams.turn_unit)
        fresh = self._in_rows(state.history.fresh[state.active.zone])
        flow = np.zeros((len(forces), 2, forces.shape[2]))
        flow[self._member] = np.stack([work, work * fresh], axis=1) @ self._flows
        if gradual:
            flow[gradual.member, 0] += gradual.flow(self._changes)
        return Response(
            state=self.moved(np.zeros(at.force.value.shape), 0.0),
            forces=at.force.value + forces[:, :, 0],
            force_rates=forces[:, :, 1:],
            flow=flow[:, :, 0].sum(axis=0),
            flow_rates=flow[:, :, 1:],
            misfit=float(max(abs(self._changes[:, :, 0] / beams.unit)[:, AXIAL + 1 :].max(), self._beyond)),
            moved=self.moved,
            revised=self.revised,
            unstable_parts=self.unstable_parts,
            choice=self,
        )

    def moved(self, deformed: Array, raised: float) -> SpaceHinged:
        state = self._at.state
        amounts = np.column_stack([np.ones(len(deformed)), deformed, np.full(len(deformed), raised)])
        flow = np.zeros(len(state.active))
        flow[self._facet[self._flowing]] = times(self._flows, amounts[self._member])[self._flowing]
        change = times(self._changes, amounts)
        active = self._at.turning.turned(dataclasses.replace(state.active, flow=flow), change, raised)
        if self._at.travel:
            active = self._at.travel.moved(active, change, raised)
        return dataclasses.replace(state, unknowns=state.unknowns + change, active=active)

    def revised(self, deformed: Array, raised: float) -> Response[SpaceHinged] | None:
        onwards = self.moved(deformed, raised).active.flow
        backwards = (onwards < -LEAST_REVERSAL * abs(onwards).max(initial=0)) & (self._at.state.active.flow == 0)
        return Projection(*self._given, self._guess & ~backwards, False).response() if backwards.any() else None

    def flowing_only(self, parts: Collection[int]) -> Response[SpaceHinged]:
        slack = self._at.state.active.flow > 0
        return Projection(*self._given, slack | np.isin(np.arange(len(slack)), list(parts)), False).response()

    def room_rates(self, deformed: Array, raised: float) -> Array:
        at, active = self._at, self._at.state.active
        amounts = np.column_stack([deformed, np.full(len(deformed), raised)])[self._member]
        flows = times(self._flows[:, :, 1:], amounts)
        back = times(self._relief, flows) - times(self._trial[:, :, 1:], amounts)
        turns = self._in_rows(Yielding.normal_to(active, 1 / at.beams.turn_unit).sizes(at.beams.structure))
        rates = np.zeros(len(active) + 1)
        rates[self._facet] = np.where(self._flowing, flows * turns, back)
        return rates[:-1] * ((at.excess > -AT_YIELD) & (active.flow == 0))

    def unstable_parts(self) -> int:
        if not self._at.beams.bows:
            return 0
        buckled = self._at.elastic.have_buckled(self._at.strain.per_unknown)
        buckled[self._member] |= np.linalg.slogdet(among(self._relief, self._flowing))[0] < 0
        return int(buckled.sum())
