"""The upper-bound theorem: the least load factor at which some mechanism's work equation holds.

minimise   plastic work − work of the constant loads
subject to   A u = the hinges' deformations,   and   work of the variable loads = 1

The joints move freely, or as a combination of given motions whose amplitudes are the unknowns.
"""

from __future__ import annotations

import dataclasses
from typing import Any

import numpy as np
from scipy import sparse

from limitlp.highs import Limits, LinearProgram
from limitlp.limit.program import Solution, cannot_stand, never_collapses
from limitlp.limit.static import scaled_limits
from limitlp.mechanics.arrays import Array, Sparse, least_squares
from limitlp.mechanics.statics import Checks, Statics


class KinematicProgram:
    def __init__(self, statics: Statics, motions: Sparse | None = None) -> None:
        """Each column of `motions` moves the free freedoms without stretching any member that cannot yield."""
        self.statics = statics
        self._deformation, self._loads = statics.deformation_matrix(), statics.joint_loads()
        (constant, variable), (lower, upper) = self._loads, statics.force_limits()
        self._kept = np.ones(len(lower), bool)
        self._motions = sparse.eye_array(len(constant), format="csc")
        if motions is not None:
            self._kept[::3] = statics.strength.squashes
            unit = statics.equation_unit * statics.structure.lever
            self._motions = sparse.diags_array(statics.equation_unit / unit) @ motions
        matrix = sparse.vstack([self._deformation[self._kept], sparse.csr_array(variable[None, :])]) @ self._motions
        target, self._amplitudes = np.append(np.zeros(self._kept.sum()), 1.0), matrix.shape[1]
        free = np.full(self._amplitudes, np.inf)
        self._lp = LinearProgram(
            -(constant @ self._motions), Limits(-free, free), matrix.tocsc(), Limits(target, target)
        )

        # A hinge at a member's end deforms it directly; one at a check deforms it through the check's row.
        self._add_hinges(sparse.eye_array(len(lower), len(lower) + 1, format="csr"), lower, upper)
        self.checks = statics.first_checks()
        self._add_hinges(*statics.rows(self.checks))

    def add(self, checks: Checks) -> None:
        self.checks += checks
        self._add_hinges(*self.statics.rows(checks))

    def move(self, rows: Array, s: Array) -> None:
        self.add(dataclasses.replace(self.checks[rows], s=s))

    def _add_hinges(self, rows: Sparse, lower: Array, upper: Array) -> None:
        """Two unknowns for each hinge, side by side: its flow forwards, and its flow backwards."""
        direction = np.append(-np.ones(self._kept.sum()), 1.0)
        forwards = rows[:, np.append(self._kept, True)] @ sparse.diags_array(direction)
        cost, limits = _plastic_work(lower, upper)
        self._lp.add_columns(cost, sparse.kron(forwards, [[1.0], [-1.0]], format="csr").T, limits)

    def scale_limits(self, forces: Array, checks: Array) -> None:
        used = self.checks.on(self.statics.constant)
        at_checks = scaled_limits(self.checks.lower, self.checks.upper, checks) - used
        cost, limits = _plastic_work(*np.hstack([scaled_limits(*self.statics.force_limits(), forces), at_checks]))
        hinges = self._amplitudes + np.arange(len(cost))
        self._lp.set_costs(hinges, cost)
        self._lp.limit_columns(hinges, limits)

    def solve(self) -> Solution:
        outcome = self._lp.solve()
        if outcome.verdict != "optimal":
            raise never_collapses() if outcome.verdict == "infeasible" else cannot_stand()
        movement = self._motions @ outcome.values[: self._amplitudes] / self.statics.equation_unit
        flows = outcome.values[self._amplitudes + 2 * len(self._kept) :].reshape(-1, 2) @ [1.0, -1.0]

        # The duals of compatibility are the forces. Those of members that cannot stretch follow from statics.
        load_factor, forces = outcome.row_duals[-1], np.zeros(len(self._kept))
        forces[self._kept] = -outcome.row_duals[:-1]
        if not self._kept.all():
            unbalanced = self._loads[0] + load_factor * self._loads[1] - self._deformation.T @ forces
            unit = self.statics.force_unit.ravel()[~self._kept]
            even = sparse.diags_array(unit.max() / unit) @ self._deformation[~self._kept]
            forces[~self._kept] = least_squares(even.T, unbalanced) * unit.max() / unit
        return Solution(self.statics.field(load_factor, forces), movement, self.checks, flows)

    def basis(self) -> Any:
        return None


def _plastic_work(lower: Array, upper: Array) -> tuple[Array, Limits]:
    """The work of a unit flow each way. An infinite strength allows no flow."""
    work = np.column_stack([upper, -lower]).ravel()
    rigid = np.isinf(work)
    return np.where(rigid, 0.0, work), Limits(np.zeros(len(work)), np.where(rigid, 0.0, np.inf))
