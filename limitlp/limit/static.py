"""The lower-bound theorem: the greatest load factor that forces within yield can balance.

maximise λ   subject to   Aᵀq = λf + f₀   and   every check within its limits
"""

from __future__ import annotations

import dataclasses
from typing import Any

import numpy as np
from scipy import sparse

from limitlp.highs import Limits, LinearProgram
from limitlp.limit.program import Solution, cannot_stand, never_collapses
from limitlp.mechanics.arrays import Array
from limitlp.mechanics.statics import Checks, Statics


class StaticProgram:
    def __init__(
        self,
        statics: Statics,
        checks: Checks | None = None,
        basis: Any = None,
        factor_within: tuple[float, float] = (0.0, np.inf),
    ) -> None:
        """With the `checks` and `basis` of an earlier solve, start where that one finished."""
        self.statics, self._factor_within = statics, factor_within
        self._load(statics.first_checks() if checks is None else checks, basis)

    def _load(self, checks: Checks, basis: Any) -> None:
        statics, factor_within, self.checks = self.statics, self._factor_within, checks
        (constant, variable), (lower, upper) = statics.joint_loads(), statics.force_limits()
        least, most = np.array(factor_within) / statics.factor_unit
        # The rows of A are the columns of equilibrium; the load factor's column goes after them.
        matrix, loaded = statics.deformation_matrix(), np.flatnonzero(variable)
        packed = np.append(matrix.data, -variable[loaded]), np.append(matrix.indices, loaded)
        starts = np.append(matrix.indptr, matrix.nnz + len(loaded))
        equilibrium = sparse.csc_array((*packed, starts), shape=(len(constant), len(lower) + 1))
        self._equations = len(constant)
        self._lp = LinearProgram(
            cost=np.append(np.zeros(len(lower)), -1.0),
            columns=Limits(np.append(lower, least), np.append(upper, most)),
            matrix=equilibrium,
            rows=Limits(constant, constant),
        )
        self._add_rows(self.checks)
        if basis is not None:
            self._lp.restart_from(basis)

    def add(self, checks: Checks) -> None:
        self.checks += checks
        self._add_rows(checks)

    def move(self, rows: Array, s: Array) -> None:
        moved = self.checks.s.copy()
        moved[rows] = s
        self._load(dataclasses.replace(self.checks, s=moved), self.basis())

    def _add_rows(self, checks: Checks) -> None:
        matrix, *limits = self.statics.rows(checks)
        self._lp.add_rows(matrix, Limits(*limits))

    def scale_limits(self, forces: Array, checks: Array) -> None:
        lower, upper = self.statics.force_limits()
        self._lp.limit_columns(np.arange(len(lower)), Limits(*scaled_limits(lower, upper, forces)))
        used = self.checks.on(self.statics.constant)
        lower, upper = scaled_limits(self.checks.lower, self.checks.upper, checks)
        self._lp.limit_rows(self._equations + np.arange(len(used)), Limits(lower - used, upper - used))

    def solve(self) -> Solution:
        outcome = self._lp.solve()
        if outcome.verdict != "optimal":
            raise never_collapses() if outcome.verdict == "unbounded" else cannot_stand()
        # The duals of equilibrium are the mechanism's movements; those of the checks are its hinges.
        movement, flows = outcome.row_duals[: self._equations], -outcome.row_duals[self._equations :]
        field = self.statics.field(outcome.values[-1], outcome.values[:-1])
        return Solution(field, movement / self.statics.equation_unit, self.checks, flows)

    def basis(self) -> Any:
        return self._lp.basis()


def scaled_limits(lower: Array, upper: Array, factors: Array) -> Array:
    """One factor for each pair of limits, or a row of them for each side. Infinity lifts even a limit of zero."""
    factors = factors.reshape(-1, len(lower)) if len(lower) else factors.reshape(2, 0)
    lifted = np.isinf(factors)
    return np.where(lifted, [[-np.inf], [np.inf]], np.array([lower, upper]) * np.where(lifted, 1, factors))
