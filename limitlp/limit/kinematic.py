"""The upper-bound theorem: a frame carries no more than the load that any one mechanism's work equation gives.

minimise   plastic work − work of the constant loads
subject to   A u = the hinges' deformations,   and   work of the variable loads = 1

The joints move freely, or as a combination of given motions whose amplitudes are the unknowns.
"""

from __future__ import annotations

from typing import Any

import numpy as np
from scipy import sparse

from limitlp.limit.program import Program, Solution, cannot_stand, never_collapses
from limitlp.mechanics.arrays import Array, Limits, Rows, Sparse, least_squares
from limitlp.mechanics.statics import Checks, Statics
from limitlp.solvers.highs import LinearProgram


class KinematicProgram(Program):
    def __init__(self, statics: Statics, motions: Sparse | None = None) -> None:
        """Each column of `motions` moves the free freedoms without stretching any member that cannot yield."""
        structure, self.statics = statics.structure, statics
        self._deformation = statics.deformation_matrix()
        self._motions = sparse.eye_array(len(structure.freedoms), format="csc")
        stretches: Array | bool = True
        if motions is not None:
            self._motions = sparse.diags_array(1 / structure.freedoms.lever) @ motions
            stretches = statics.strength.squashes
        # The deformations that the motions do not rule out by themselves.
        self._open = structure.per_force(stretches, True).ravel()
        self.state(statics.first_checks(), None)

    def state(self, checks: Checks, basis: Any) -> None:
        constant, variable = self.statics.joint_loads()
        deformations_and_work = sparse.vstack([self._deformation[self._open], sparse.csr_array(variable[None, :])])
        wanted = np.append(np.zeros(self._open.sum()), 1.0)
        free = np.full(self._motions.shape[1], np.inf)
        self.lp = LinearProgram.maximising(
            constant @ self._motions,
            within=Limits(-free, free),
            subject_to=Rows((deformations_and_work @ self._motions).tocsc(), wanted, wanted),
        )
        # A hinge at a member's end deforms it directly; one at a check deforms it through the check's row.
        at_ends = sparse.eye_array(len(self._open), len(self._open) + 1, format="csr")
        self._add_hinges(Rows(at_ends, *self.statics.force_limits()))
        self.checks = checks[:0]
        self.add(checks)
        self.lp.restart_from(basis)

    def add(self, checks: Checks) -> None:
        self.checks += checks
        self._add_hinges(self.statics.yield_rows(checks))

    def _add_hinges(self, rows: Rows) -> None:
        """Two unknowns for each hinge, side by side: its flow forwards, and its flow backwards."""
        direction = np.append(-np.ones(self._open.sum()), 1.0)
        forwards = rows.matrix[:, np.append(self._open, True)] @ sparse.diags_array(direction)
        work, limits = _plastic_work(rows.lower, rows.upper)
        self.lp.add_columns(work, sparse.kron(forwards, [[1.0], [-1.0]], format="csr").T, limits)

    def scale_strengths(self, of_forces: Array, of_checks: Array) -> None:
        at_ends = self.statics.force_limits().scaled(of_forces)
        at_checks = self.statics.check_limits(self.checks, of_checks)
        self.lp.price_added_columns(*_plastic_work(*np.hstack([at_ends, at_checks])))

    def solve(self) -> Solution:
        outcome = self.lp.solve()
        if outcome.verdict == "infeasible":
            raise never_collapses()
        if outcome.verdict == "unbounded":
            raise cannot_stand()
        amplitudes, flows = np.split(outcome.values, [self._motions.shape[1]])
        movement = self._motions @ amplitudes / self.statics.equation_unit
        at_checks = (flows[0::2] - flows[1::2])[len(self._open) :]
        return Solution(
            self.statics.field(self._forces_and_factor(outcome.first_duals)), movement, self.checks, at_checks
        )

    def _forces_and_factor(self, duals: Array) -> Array:
        """The duals of compatibility are the forces. Those of members that cannot stretch follow from statics."""
        load_factor, forces = duals[-1], np.zeros(len(self._open))
        forces[self._open] = -duals[:-1]
        if not self._open.all():
            constant, variable = self.statics.joint_loads()
            unbalanced = constant + load_factor * variable - self._deformation.T @ forces
            unit = self.statics.force_unit.ravel()[~self._open]
            evened = sparse.diags_array(unit.max() / unit) @ self._deformation[~self._open]
            forces[~self._open] = least_squares(evened.T, unbalanced) * unit.max() / unit
        return np.append(forces, load_factor)


def _plastic_work(lower: Array, upper: Array) -> tuple[Array, Limits]:
    """The work of a unit flow each way. An infinite strength allows no flow."""
    work = np.column_stack([upper, -lower]).ravel()
    rigid = np.isinf(work)
    return np.where(rigid, 0.0, work), Limits(np.zeros(len(work)), np.where(rigid, 0.0, np.inf))
