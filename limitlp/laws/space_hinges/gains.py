"""What yielding does to the strength of a space member's zone: it hardens, or folds at a kink, or sheds its load."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from limitlp.elasticity import bowing
from limitlp.elasticity.beams import Beams
from limitlp.guards import SUM_NOISE, TINY
from limitlp.laws.hardening import HardeningHinges, hardening_laws
from limitlp.laws.space_hinges.state import NEAR_END, ActiveFacets
from limitlp.laws.struts import SHORT_OF_EULER, Struts
from limitlp.mechanics.arrays import Array
from limitlp.mechanics.components import AXIAL, BENDING, IN_SPACE, MOMENT, only
from limitlp.mechanics.diagrams import Diagrams
from limitlp.mechanics.facets import Facets
from limitlp.mechanics.polynomials import value
from limitlp.mechanics.space_strength import SpaceStrength
from limitlp.mechanics.yielding import Yielding

RAYS = 65  # a strut's plastic moment is read between so many points of its surface, to about a thousandth


class Gained(NamedTuple):
    """For each facet: how far its surface has moved, and the force that it gains per flow of each kind in its zone."""

    shift: Array  # (facets, components)
    rates: Array  # (facets, components)
    per_axial: Array  # the rate of normal · shift per axial force

    def level(self, facets: Facets) -> Array:
        """How far each facet's level has risen."""
        return (facets.normal * self.shift).sum(axis=1)


class Gains:
    def __init__(self, beams: Beams, strength: SpaceStrength, hardening: bool, yields: bool) -> None:
        self._beams, self._strength, structure = beams, strength, beams.structure
        self._laws = hardening_laws(structure) if hardening else None
        self.EI = 1 / np.maximum(np.einsum("mpp->mp", beams.flexibility.per_moments()[..., 0]), TINY)
        self.euler = np.pi**2 * self.EI / beams.pieces.span[:, None] ** 2  # (pieces, planes), between pins

        # A straight bar between pins holds its Euler load about its weaker principal axis.
        stiffness, axes = beams.flexibility.principal_axes()
        euler = np.pi**2 * stiffness[:, 0] / beams.pieces.span**2 * (1 - SHORT_OF_EULER)
        is_pinned = np.all(structure.released[beams.pieces.member][:, :, BENDING], axis=1)
        is_strut = (is_pinned | (abs(axes[:, 0]) < SHORT_OF_EULER)).all(axis=1) | is_pinned.all(axis=1)
        is_strut &= (euler < strength.Nc[beams.pieces.member]) & structure.carries[beams.pieces.member, AXIAL]
        strut = np.flatnonzero(is_strut & ~strength.varying.tapers & (beams.bows and yields))
        self._axes, zeros = axes[strut, 0], np.zeros(len(strut))
        self.facets = ActiveFacets.still(Facets(strut, zeros, only(AXIAL, -1 / euler[strut], IN_SPACE)), zeros + 1)
        self._struts = self._struts_of(strut, euler[strut]) if len(strut) else None
        self._per_load = np.full(len(euler), np.nan)
        self._per_load[strut] = self.facets.per_axial

    def _struts_of(self, piece: Array, euler: Array) -> Struts:
        """Each one's plastic moment under compression is found along rays, in the sense in which it is weaker."""
        length = self._beams.pieces.span[piece]
        share = np.linspace(0, 1, RAYS)
        Np = np.minimum(self._strength.Np[self._beams.pieces.member[piece]], 1e3 * euler)

        def usage(compression: Array, moment: Array) -> Array:
            forces = np.zeros((*moment.shape, IN_SPACE))
            forces[..., AXIAL], forces[..., BENDING] = -compression, moment[..., None] * self._axes[:, None]
            at = np.repeat(piece, moment.shape[1])
            return self._strength.facets(at, 0.0 * at, forces.reshape(-1, IN_SPACE))[1].reshape(moment.shape)

        longest = (euler * length)[:, None]  # a bar that never hinges folds once it has bowed by its own length
        Mp = longest / np.maximum(usage(0 * longest, longest), 1)
        compression, moment = Np[:, None] * share, Mp * (1 - share)
        used = np.maximum(
            np.maximum(usage(compression, moment), usage(compression, -moment)), np.maximum(share, 1 - share)
        )
        loads = compression / used
        moments = moment / used
        rows = np.arange(len(piece))

        def moment_left(load: Array) -> tuple[Array, Array]:
            at = (loads[:, 1:-1] < load[:, None]).sum(axis=1)
            rise = np.maximum(loads[rows, at + 1] - loads[rows, at], SUM_NOISE * Np)
            rate = (moments[rows, at + 1] - moments[rows, at]) / rise
            return moments[rows, at] + rate * (load - loads[rows, at]), rate

        return Struts(moment_left, euler, length)

    def are_struts(self, facets: ActiveFacets) -> Array:
        return facets.per_axial == self._per_load[facets.piece]

    def bows_of_struts(self, flows: Array) -> Yielding:
        """Each buckled strut's bow, as a kink at its middle. `flows` are each zone's totals."""
        if not self._struts:
            return Yielding.none()
        piece = self.facets.piece
        flow = np.zeros((len(self.facets), IN_SPACE))
        kink = 2 * self._struts.bow(-flows[self.facets.zone, AXIAL]) / self._beams.pieces.half[piece]
        flow[:, BENDING] = kink[:, None] * self._axes
        return Yielding(piece, self.facets.s, flow)[(kink > 0) & ~flows[self.facets.zone, BENDING].any(axis=1)]

    def at(self, facets: ActiveFacets, flows: Array, diagrams: Diagrams) -> Gained:
        gained = Gained(np.zeros((len(facets), IN_SPACE)), np.zeros((len(facets), IN_SPACE)), np.zeros(len(facets)))
        if self._laws is not None:
            self._add_hardening(gained, self._laws, facets, flows, diagrams)
        if self._beams.bows and len(kinks := np.flatnonzero(abs(facets.s) <= NEAR_END)):
            # The series for a kink is rounded, and so leaves out some of the axial force's lever.
            own = facets[kinks]
            lever = bowing.rounded_off(own.s) * self._beams.pieces.half[own.piece]
            per_rotation = value(diagrams.axial[own.piece], own.s) * lever
            turned = (own.normal * flows[own.zone])[:, BENDING].sum(axis=1)
            gained.shift[kinks, BENDING] += per_rotation[:, None] * flows[own.zone, BENDING]
            gained.per_axial[kinks] += lever * turned
            gained.rates[kinks, BENDING] += per_rotation[:, None]
        if self._struts and len(struts := np.flatnonzero(self.are_struts(facets))):
            shed, per_shortening = self._struts.shed(-flows[self.facets.zone, AXIAL])
            which = self.facets.piece.searchsorted(facets.piece[struts])
            gained.shift[struts, AXIAL] += shed[which]
            gained.rates[struts, AXIAL] -= per_shortening[which]
        return gained

    def _add_hardening(
        self, gained: Gained, laws: Array, facets: ActiveFacets, flows: Array, diagrams: Diagrams
    ) -> None:
        """Each axis hardens by its own rotation."""
        pieces = self._beams.pieces
        furthest = float(np.ptp(self._beams.structure.xy, axis=0).sum())
        laws = laws[pieces.member[facets.piece]]
        strengths = np.minimum(*self._strength.scales(facets.piece, facets.s))
        for plane, component in enumerate(range(MOMENT, MOMENT + 2)):
            weight = facets.normal[:, component]
            Mp = np.where(weight > 0, strengths[:, 0, component], strengths[:, 1, component])
            here = np.flatnonzero(~np.isnan(laws[:, 0]) & (weight != 0) & (Mp > 0) & np.isfinite(Mp))
            own, sense = facets[here], np.sign(weight[here])
            hinges = HardeningHinges(laws[here], Mp[here], self.EI[own.piece, plane], pieces.half[own.piece], furthest)
            gain, rate = hinges.gain(diagrams.table[own.piece, component], own.s, flows[own.zone, component] * sense)
            gained.shift[here, component] += gain * sense
            gained.rates[here, component] += rate
