"""Each member's trial forces, projected on to its own yield surface, and the tangent that goes with that.

    elastic strains + plastic strains = deformations,   and at each site:   excess ≤ 0,   flow ≥ 0,   excess · flow = 0

This is one step of Newton's method on those equations. Tables have a column for the step itself, one for the rate per
deformation of each kind, and one for the rate per load factor.
"""

from __future__ import annotations

from collections.abc import Collection
from dataclasses import dataclass

import numpy as np

from limitlp.elasticity.beams import ENDS, Beams, Linear
from limitlp.laws.contract import Response
from limitlp.laws.events import AT_YIELD, FAR
from limitlp.laws.flows import LEAST_REVERSAL, among, flowing_set, flows_of
from limitlp.laws.gradual import Gradual
from limitlp.laws.hinges.sites import Surfaces, YieldFunctions
from limitlp.laws.hinges.state import Hinged
from limitlp.mechanics.arrays import Array, times
from limitlp.mechanics.components import AXIAL, in_plane
from limitlp.mechanics.facets import Facets
from limitlp.mechanics.yielding import Yielding

# Three forces leave room for four sites to flow at once, and two more may be about to.
MOST_AT_ONCE = 6
# An excess: a site that is so near to yield may reach it in this iteration.
WITHIN_REACH = -0.5


@dataclass(frozen=True)
class Linearised:
    """The members' equations at an iterate. `stiffening` is how far a site's own flow lowers its excess."""

    state: Hinged
    factor: float
    strain: Linear
    force: Linear
    functions: YieldFunctions
    stiffening: Array
    gradual: Gradual | None = None


class Projection:
    def __init__(
        self, beams: Beams, surfaces: Surfaces, at: Linearised, misfit: Array, flowing: Array, settle: bool
    ) -> None:
        """`flowing` is a guess, which is put right if `settle`. Otherwise the state stands, and only rates are new."""
        self._given, self._at = (beams, surfaces, at, misfit), at
        state, functions, history = at.state, at.functions, at.state.history
        stiffness = np.linalg.inv(at.strain.per_unknown)
        per_deformation = stiffness[:, :, ENDS] * beams.carries[:, None, ENDS]
        elastic = np.concatenate(
            [stiffness @ misfit[:, :, None], per_deformation, stiffness @ -at.strain.per_factor[:, :, None]], axis=2
        )

        self._guess = flowing = flowing & history.opened
        excess = np.where(history.opened, functions.excess - history.allowance, FAR)
        self._member, self._site, real = member, site, _ = _nearest_yield(surfaces, excess, flowing)
        gradient, per_factor, self._normal = self._directions(beams, surfaces)
        relieved = stiffness[member] @ self._normal.mT
        own = (at.stiffening + history.viscosity)[site]
        self._relief = gradient @ relieved + own[:, :, None] * np.eye(site.shape[1])
        trial = gradient @ elastic[member]
        trial[:, :, 0] += np.where(real, (excess + at.stiffening * state.flow)[site], FAR)
        trial[:, :, -1] += per_factor

        self._flowing = flowing[site] & real
        if settle:
            self._flowing, self._flows = flowing_set(self._relief, trial, self._flowing)
        else:
            self._flows = flows_of(self._relief, trial, self._flowing)
            self._flows[:, :, 0] = state.flow[site] * self._flowing
        self._trial, self._real, self._excess = trial, real, excess
        self._changes = elastic
        self._changes[member] -= relieved @ self._flows

    def _directions(self, beams: Beams, surfaces: Surfaces) -> tuple[Array, Array, Array]:
        """Each chosen site's excess per unknown and per load factor, and the strains of its unit flow."""
        state = self._at.state
        site = self._site.ravel()
        shape = (*self._site.shape, beams.size)
        piece, s, functions = surfaces.sites.piece[site], state.s[site], self._at.functions
        facets = Facets(piece, s, in_plane(functions.a[site], functions.b[site]))
        gradient, per_factor = beams.rates(state.unknowns, self._at.factor, facets)
        extension = np.where(state.history.folds[site], gradient[:, AXIAL], facets.per_axial)
        normal = beams.hinge_strains(Yielding(piece, s, in_plane(extension, facets.per_moment)))
        return gradient.reshape(shape), per_factor.reshape(self._site.shape), normal.reshape(shape)

    def response(self) -> Response[Hinged]:
        (beams, surfaces, at, _), site = self._given, self._site
        forces = at.force.per_unknown @ self._changes
        forces[:, :, -1] += at.force.per_factor
        work = (at.functions.work * ~surfaces.slackens)[site] / (beams.moment_unit * beams.turn_unit)
        flow = np.zeros((len(forces), 2, forces.shape[2]))
        flow[self._member] = np.stack([work, work * at.state.history.fresh[site]], axis=1) @ self._flows
        if at.gradual:
            flow[at.gradual.member, 0] += at.gradual.flow(self._changes)
        return Response(
            state=self.moved(np.zeros((len(forces), ENDS.stop)), 0.0),
            forces=at.force.value + forces[:, :, 0],
            force_rates=forces[:, :, 1:],
            flow=flow[:, :, 0].sum(axis=0),
            flow_rates=flow[:, :, 1:],
            misfit=float(abs(self._changes[:, :, 0] / beams.unit)[:, AXIAL + 1 :].max()),
            moved=self.moved,
            revised=self.revised,
            unstable_parts=self.unstable_parts,
            choice=self,
        )

    def moved(self, deformed: Array, raised: float) -> Hinged:
        state, functions = self._at.state, self._at.functions
        amounts = np.column_stack([np.ones(len(deformed)), deformed, np.full(len(deformed), raised)])
        flows = times(self._flows, amounts[self._member])
        flow, strains = np.zeros(len(state.s)), np.zeros(state.strains.shape)
        flow[self._site[self._flowing]] = flows[self._flowing]
        strains[self._member] = times(self._normal.mT, flows)
        unknowns = state.unknowns + times(self._changes, amounts)
        return Hinged(
            history=state.history,
            unknowns=unknowns,
            s=state.s,
            flow=flow,
            a=functions.a,
            b=functions.b,
            strains=strains,
            stride=state.stride,
            moves=state.moves,
        )

    def revised(self, deformed: Array, raised: float) -> Response[Hinged] | None:
        onwards = self.moved(deformed, raised).flow / self._given[1].flow_unit
        backwards = (onwards < -LEAST_REVERSAL * abs(onwards).max(initial=0)) & (self._at.state.flow == 0)
        return Projection(*self._given, self._guess & ~backwards, settle=False).response() if backwards.any() else None

    def flowing_only(self, parts: Collection[int]) -> Response[Hinged]:
        slack = self._at.state.flow > 0
        return Projection(*self._given, slack | np.isin(np.arange(len(slack)), list(parts)), settle=False).response()

    def room_rates(self, deformed: Array, raised: float) -> Array:
        amounts = np.column_stack([deformed, np.full(len(deformed), raised)])[self._member]
        flows = times(self._flows[:, :, 1:], amounts)
        back = times(self._relief, flows) - times(self._trial[:, :, 1:], amounts)
        own = np.where(self._flowing, flows / self._given[1].flow_unit[self._site], back)
        rates = np.zeros(len(self._excess))
        rates[self._site[self._real]] = own[self._real]
        return rates * ((self._excess > -AT_YIELD) & (self._at.state.flow == 0))

    def unstable_parts(self) -> int:
        signs = np.linalg.slogdet(self._at.strain.per_unknown)[0] * self._given[0].stable_signs
        signs[self._member] *= np.linalg.slogdet(among(self._relief, self._flowing))[0]
        return int((signs < 0).sum())


def _nearest_yield(surfaces: Surfaces, excess: Array, flowing: Array) -> tuple[Array, Array, Array]:
    """The members that may be yielding, a row of sites for each, and which of those are more than padding."""
    ranked = np.append(np.where(flowing, np.maximum(excess, WITHIN_REACH / 2) + AT_YIELD, excess), FAR)[
        surfaces.by_member
    ]
    flows = np.append(flowing, False)[surfaces.by_member].any(axis=1)
    member = np.flatnonzero((ranked.max(axis=1) > -AT_YIELD) | flows)
    width = np.clip((ranked[member] > WITHIN_REACH).sum(axis=1).max(initial=1), 1, MOST_AT_ONCE)
    order = np.argsort(-ranked[member], axis=1)[:, :width]
    real = np.take_along_axis(ranked[member], order, axis=1) > FAR
    return member, np.take_along_axis(surfaces.by_member[member], order, axis=1) * real, real
