"""Equilibrium, compatibility and yield, as one system in displacements, forces, flows and the load factor.

    Aᵀq + (N acting on slopes) = loads
    A u − F q − plastic deformations = the loads' own deformations
    a·N + b·M = level,   on each facet that is flowing

Keeping the forces as unknowns lets members be inextensible, and lets a mechanism be solved like any frame.
"""

from __future__ import annotations

from typing import Any

import numpy as np
from scipy import sparse

from limitlp.mechanics.arrays import Array, Sparse, summed
from limitlp.mechanics.polynomials import slope, value
from limitlp.mechanics.strength import facet_polynomials
from limitlp.stepping import bowing
from limitlp.stepping.forces import Forces
from limitlp.stepping.hardening import HardeningLaw

# A trace of hardening, in the derivatives alone, shares the flow evenly between hinges that tie.
TRACE = 1e-11


def residual(forces: Forces, law: HardeningLaw | None = None) -> Array:
    """What is left of each equation."""
    elements, state, q = forces.elements, forces.state, forces.q
    left = -(elements.fixed_terms + state.factor * elements.growing_terms)
    deformed = forces.chords[4] - state.spots.deformations(elements.pieces)
    if elements.bows:
        bow, on_slopes = state.x[elements.c], _on_slopes(forces, forces.smooth.axial)
        left[elements.c] += elements.bow_stiffness * bow - q @ bowing.END_ROTATIONS + on_slopes[:, 1:]
        deformed -= bow @ bowing.END_ROTATIONS.T
        if elements.large:
            deformed[:, 0] += forces.kink_shortening()
    free = len(elements.springs)
    left[:free] += summed(elements.u + 1, joint_forces(forces), free + 1)[1:] + elements.springs * state.x[:free]
    left[elements.q] += deformed * elements.carries - np.einsum("mij,mj->mi", elements.flexibility, state.x[elements.q])

    flows = state.flows
    axial, moment = forces.at(flows.piece, flows.s)
    slack = flows.level - flows.a * axial - flows.b * moment
    if law:
        slack += abs(flows.b) * law.gain(forces, flows.piece, flows.s, state.spots.rotation[flows.spot]).moment
    return np.concatenate([left, slack])


def joint_forces(forces: Forces) -> Array:
    """The loads that each member balances at its six end freedoms."""
    elements, (blocks, turning, turn, length, _) = forces.elements, forces.chords
    on_ends = np.einsum("mij,mi->mj", blocks, forces.q)
    if elements.sways and not elements.large:
        on_ends += turning * (forces.q[:, 0] * length * turn)[:, None]
    if elements.bows and forces.smooth.axial[:, 1:].any():
        on_ends += turning * _on_slopes(forces, forces.smooth.axial)[:, :1]
    return on_ends


def _slope_matrix(forces: Forces, axial: Array) -> Array:
    """∫ N · slope · slope dx for the chord and the smooth terms. The chord on itself is dealt with apart."""
    matrix = bowing.smooth_with_smooth(axial) * forces.elements.pieces.half[:, None, None]
    matrix[:, 0, 0] = 0
    return matrix


def _on_slopes(forces: Forces, axial: Array) -> Array:
    """The generalised forces that `axial` puts on each member's chord and smooth terms."""
    total = np.einsum("mij,mj->mi", _slope_matrix(forces, axial), forces.amplitudes)
    kinks = forces.state.spots[forces.kinks]
    weight = kinks.rotation * forces.elements.pieces.half[kinks.piece]
    return total + summed(
        kinks.piece, bowing.smooth_with_kink(axial[kinks.piece], kinks.s) * weight[:, None], len(total)
    )


class Jacobian:
    """The equations' derivatives, gathered block by block. The last column is the load factor's.

    With `frozen`, the axial forces that act on slopes are held, times that factor, and the matrix is symmetric.
    """

    def __init__(self, forces: Forces, amounts: Array, law: HardeningLaw | None, frozen: float | None = None) -> None:
        self.forces, self.elements = forces, forces.elements
        self._whole, self._axial_share = frozen is None, 1.0 if frozen is None else frozen
        flows = forces.state.flows
        self.flow = self.elements.size + np.arange(len(flows))[:, None]
        self.factor = self.elements.size + len(flows)
        self.unit = np.concatenate(
            [self.elements.unit, self.elements.flow_units(flows.a, flows.b), [self.elements.factor_unit]]
        )
        self._blocks: list[tuple[Array, ...]] = []
        self._members()
        if self.elements.sways:
            self._chords()
        if self.elements.bows:
            self._bowing()
        if len(flows):
            self._hinges(amounts)
            if law:
                self._hardening(law)

    def matrix(self, control: int | None = None) -> Sparse:
        """Dimensionless and square: with a last row that holds one unknown still, or without the load factor."""
        rows, columns, values = map(np.concatenate, zip(*self._blocks))
        values = values * self.unit[rows] * self.unit[columns] / self.elements.energy_unit
        kept = (rows >= 0) & (columns >= 0) & (values != 0) & (columns < self.factor + (control is not None))
        rows, columns, values, size = rows[kept], columns[kept], values[kept], self.factor
        if control is not None:
            rows, columns, values, size = (
                np.append(rows, size),
                np.append(columns, control),
                np.append(values, 1),
                size + 1,
            )
        return sparse.csc_array((values, (rows.astype(np.int32), columns.astype(np.int32))), shape=(size, size))

    def _add(self, rows: Any, columns: Any, block: Array, mirrored: bool = False) -> None:
        rows, columns = (np.broadcast_to(x, block.shape).ravel() for x in (rows[:, :, None], columns[:, None, :]))
        self._blocks.append((rows, columns, block.ravel()))
        if mirrored:
            self._blocks.append((columns, rows, block.ravel()))

    def _add_column(self, rows: Array, column: Array | int, values: Array) -> None:
        self._blocks.append((rows.ravel(), np.broadcast_to(column, rows.shape).ravel(), values.ravel()))

    def _members(self) -> None:
        elements, every = self.elements, np.arange(self.elements.size)
        self._add(elements.q, elements.u, self.forces.chords[0] * elements.carries[:, :, None], mirrored=True)
        self._add(elements.q, elements.q, -elements.flexibility)
        self._add_column(every[: len(elements.springs)], every[: len(elements.springs)], elements.springs)
        self._add_column(every, self.factor, -elements.growing_terms)

    def _chords(self) -> None:
        elements, q = self.elements, self.forces.q * self._axial_share
        blocks, turning, turn, length, _ = self.forces.chords
        moves = [0, 1, 3, 4]
        u, turning, stretching = elements.u[:, moves], turning[:, moves], blocks[:, 0, moves]
        self._add(u, u, (q[:, 0] * length)[:, None, None] * turning[:, :, None] * turning[:, None, :])
        if elements.large:
            shear = ((q[:, 1] - q[:, 2]) / length)[:, None, None]
            self._add(u, u, -shear * stretching[:, :, None] * turning[:, None, :], mirrored=True)
        elif self._whole:
            self._add_column(u, elements.q[:, :1], turning * (length * turn)[:, None])

    def _bowing(self) -> None:
        elements, forces, turning = self.elements, self.forces, self.forces.chords[1]
        u, c, axial = elements.u, elements.c, forces.smooth.axial * self._axial_share
        matrix = _slope_matrix(forces, axial)
        self._add(c, c, matrix[:, 1:, 1:] + elements.bow_stiffness[:, :, None] * np.eye(elements.terms))
        self._add(elements.q, c, -bowing.END_ROTATIONS * elements.carries[:, :, None], mirrored=True)
        varying = axial[:, 1:].any(axis=1)
        self._add(u[varying], c[varying], turning[varying, :, None] * matrix[varying, :1, 1:], mirrored=True)

        # A hinge inside a member feels N acting on every slope, and is itself a kink on which N acts.
        inside = abs(forces.state.flows.s) < 1
        flows, flow = forces.state.flows[inside], self.flow[inside]
        piece, weight = flows.piece, flows.b * elements.pieces.half[flows.piece]
        on_smooth = bowing.smooth_with_kink(axial[piece], flows.s) * weight[:, None]
        self._add(flow, c[piece], on_smooth[:, None, 1:], mirrored=True)
        self._add(flow, u[piece], (on_smooth[:, :1] * turning[piece])[:, None], mirrored=True)
        one, other = np.nonzero(piece[:, None] == piece)
        on_kinks = bowing.kink_with_kink(axial[piece[one]], flows.s[one], flows.s[other])
        self._add_column(flow[one], flow[other], on_kinks * weight[one] * flows.b[other])
        if not self._whole:
            return
        spots, (place, spot) = forces.state.spots, forces.kinks_on(piece)
        if elements.large:
            shortening = spots.rotation[flows.spot] * weight * (1 - spots.s[flows.spot] * flows.s) / 2
            self._add_column(elements.q[piece, :1], flow, shortening)
        uniform, factor = np.broadcast_to([1.0, 0, 0], axial.shape), np.full((len(c), 1), self.factor)
        for rate, column in ((uniform, elements.q[:, :1]), (elements.growing.axial, factor)):
            on_slopes = _on_slopes(forces, rate)
            self._add_column(c, column, on_slopes[:, 1:])
            self._add_column(u, column, turning * on_slopes[:, :1])
            felt = (bowing.smooth_with_kink(rate[piece], flows.s) * forces.amplitudes[piece]).sum(axis=1)
            kinked = bowing.kink_with_kink(rate[piece[place]], flows.s[place], spots.s[spot]) * spots.rotation[spot]
            self._add_column(flow, column[piece], (felt + summed(place, kinked, len(piece))) * weight)

    def _hinges(self, amounts: Array) -> None:
        elements, pieces, flows = self.elements, self.elements.pieces, self.forces.state.flows
        member = pieces.member[flows.piece]
        shares = pieces.shares(flows.piece, flows.s, flows.a, flows.b) * elements.carries[member]
        self._add(self.flow, elements.q[member], -shares[:, None, :], mirrored=True)
        self._add_column(self.flow, self.flow, TRACE * elements.energy_unit / self.unit[self.flow] ** 2)
        self._add_column(self.flow, self.factor, -flows.on(elements.growing))

        # A travelling hinge moves to keep the slope of its diagram zero, and half the step's flow goes with it.
        travels = (abs(flows.s) < 1) & (amounts != 0) & self.forces.smooth.moment[flows.piece, 2:].any(axis=1)
        travels &= ~elements.anchored[flows.piece]
        if travels.any():
            flows, member = flows[travels], member[travels]
            bend = value(slope(slope(facet_polynomials(flows, self.forces.smooth))), flows.s)
            tilt = (flows.b * pieces.half[flows.piece] / pieces.span[flows.piece])[:, None] * [0, -1, 1]
            tilt *= elements.carries[member]
            pull = tilt * (amounts[travels] / np.where(bend < 0, 2 * bend, np.inf))[:, None]
            self._add(elements.q[member], elements.q[member], pull[:, :, None] * tilt[:, None, :])
            rate = value(slope(facet_polynomials(flows, elements.growing)), flows.s)
            self._add_column(elements.q[member], self.factor, pull * rate[:, None])

    def _hardening(self, law: HardeningLaw) -> None:
        elements, flows = self.elements, self.forces.state.flows
        gain = law.gain(self.forces, flows.piece, flows.s, self.forces.state.spots.rotation[flows.spot])
        one, other = np.nonzero(flows.spot[:, None] == flows.spot)
        self._add_column(self.flow[one], self.flow[other], abs(flows.b[one] * flows.b[other]) * gain.per_rotation[one])
        member = elements.pieces.member[flows.piece]
        for zero, rate in zip(gain.zeros, gain.per_zero * abs(flows.b)) if self._whole else ():
            shares = elements.pieces.shares(flows.piece, zero, 0 * rate, rate) * elements.carries[member]
            self._add(self.flow, elements.q[member], shares[:, None, :])
            self._add_column(self.flow, self.factor, rate * value(elements.growing.moment[flows.piece], zero))
