"""The one place that talks to HiGHS."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, NamedTuple

import highspy
import numpy as np

from limitlp.errors import NoAnswerError
from limitlp.mechanics.arrays import Array, Sparse

_STATUS = highspy.HighsModelStatus
_VERDICTS = {_STATUS.kOptimal: "optimal", _STATUS.kInfeasible: "infeasible", _STATUS.kUnbounded: "unbounded"}
_LP_OPTIONS = {
    "primal_feasibility_tolerance": 1e-10,
    "dual_feasibility_tolerance": 1e-10,
    "small_matrix_value": 1e-12,
    "simplex_dual_edge_weight_strategy": 1,  # devex: steepest edge costs more than it saves here
    "presolve": "off",
}
_MIXED_OPTIONS: dict[str, Any] = {"mip_abs_gap": 0.0}
# Presolve halves the first solve of a larger problem, and only slows a smaller one.
_WORTH_PRESOLVING = 2000
# Tried in turn, from scratch, when a solve ends without an optimum. Presolve has wrongly reported infeasibility.
_SECOND_OPINIONS: tuple[dict[str, Any], ...] = (
    {"simplex_strategy": 4, "presolve": "off"},
    {"simplex_strategy": 1, "primal_feasibility_tolerance": 1e-8, "dual_feasibility_tolerance": 1e-8},
)


class Limits(NamedTuple):
    lower: Array
    upper: Array


@dataclass(frozen=True)
class Outcome:
    verdict: str
    values: Array
    row_duals: Array


class LinearProgram:
    """Minimise cost·x within limits on x and on matrix @ x. Each solve starts from the last basis."""

    def __init__(self, cost: Array, columns: Limits, matrix: Sparse, rows: Limits) -> None:
        self._highs = _loaded(cost, columns, matrix, rows, np.zeros(len(cost), np.int32))
        # Enough for any frame, and an end to cycling.
        _set(self._highs, _LP_OPTIONS | {"simplex_iteration_limit": 20_000 + 50 * sum(matrix.shape)})

        if len(cost) > _WORTH_PRESOLVING:
            _set(self._highs, {"presolve": "on"})

    def add_rows(self, matrix: Sparse, limits: Limits) -> None:
        self._highs.addRows(matrix.shape[0], *limits, matrix.nnz, *_packed(matrix.tocsr()))

    def add_columns(self, cost: Array, matrix: Sparse, limits: Limits) -> None:
        self._highs.addCols(len(cost), cost, *limits, matrix.nnz, *_packed(matrix.tocsc()))

    def limit_columns(self, which: Array, limits: Limits) -> None:
        self._highs.changeColsBounds(len(which), which.astype(np.int32), *limits)

    def limit_rows(self, which: Array, limits: Limits) -> None:
        self._highs.changeRowsBounds(len(which), which.astype(np.int32), *limits)

    def set_costs(self, which: Array, cost: Array) -> None:
        self._highs.changeColsCost(len(which), which.astype(np.int32), cost)

    def basis(self) -> Any:
        return self._highs.getBasis()

    def restart_from(self, basis: Any) -> None:
        self._highs.setBasis(basis)

    def solve(self) -> Outcome:
        """A verdict other than "optimal" is given only once two methods agree on it."""
        verdicts = [self._run()]
        for options in _SECOND_OPINIONS:
            if verdicts[-1] == "optimal" or (verdicts[-1] and verdicts[-1] in verdicts[:-1]):
                break
            self._highs.clearSolver()
            _set(self._highs, options)
            verdicts.append(self._run())
        if len(verdicts) > 1:
            _set(self._highs, _LP_OPTIONS | {"simplex_strategy": 1})
        verdict = verdicts[-1]
        if verdict is None or (verdict != "optimal" and verdict not in verdicts[:-1]):
            raise NoAnswerError(
                "the solver could not settle this frame. Look for lengths, strengths or loads "
                "that differ by many orders of magnitude."
            )
        solution = self._highs.getSolution()
        return Outcome(verdict, np.array(solution.col_value), np.array(solution.row_dual))

    def _run(self) -> str | None:
        self._highs.run()
        return _VERDICTS.get(self._highs.getModelStatus())


def _loaded(cost: Array, columns: Limits, matrix: Sparse, rows: Limits, integer: Array) -> Any:
    highs = highspy.Highs()
    _set(highs, {"output_flag": False, "small_matrix_value": 1e-12})
    layout = highspy.MatrixFormat.kRowwise if matrix.format == "csr" else highspy.MatrixFormat.kColwise
    packed = _packed(matrix if matrix.format == "csr" else matrix.tocsc())
    sizes = len(cost), matrix.shape[0], len(packed[2])
    status = highs.passModel(*sizes, int(layout), 1, 0.0, cost, *columns, *rows, *packed, integer)
    if status == highspy.HighsStatus.kError:
        raise NoAnswerError("the model's numbers span too many orders of magnitude. Check their units.")
    return highs


def _packed(matrix: Sparse) -> tuple[Array, Array, Array]:
    return matrix.indptr[:-1].astype(np.int32), matrix.indices.astype(np.int32), matrix.data


def _set(highs: Any, options: dict[str, Any]) -> None:
    for name, value in options.items():
        highs.setOptionValue(name, value)


@dataclass(frozen=True)
class MixedOutcome:
    """`values` is None if nothing feasible was found. No solution costs less than `bound`."""

    values: Array | None
    bound: float
    finished: bool


def solve_mixed(
    cost: Array,
    columns: Limits,
    matrix: Sparse,
    rows: Limits,
    integer: Array,
    *,
    gap: float,
    start: Array | None,
    should_stop: Callable[[float, float], bool],
) -> MixedOutcome:
    """`start` gives values for the integer columns. `should_stop` hears the best cost and the bound."""
    highs = _loaded(cost, columns, matrix, rows, integer.astype(np.int32))
    _set(highs, _MIXED_OPTIONS | {"mip_rel_gap": gap})
    if start is not None:
        highs.setSolution(len(start), np.flatnonzero(integer).astype(np.int32), start.astype(float))

    def listen(event: Any) -> None:
        if should_stop(event.data_out.mip_primal_bound, event.data_out.mip_dual_bound):
            event.interrupt()

    highs.cbMipInterrupt.subscribe(listen)
    highs.run()
    if highs.getModelStatus() in (_STATUS.kInfeasible, _STATUS.kUnboundedOrInfeasible):
        _set(highs, {"presolve": "off"})
        highs.run()
    info, status = highs.getInfo(), highs.getModelStatus()
    values = np.array(highs.getSolution().col_value) if info.primal_solution_status == 2 else None
    bound = info.mip_dual_bound if integer.any() else info.objective_function_value
    return MixedOutcome(values, bound, status in (_STATUS.kOptimal, _STATUS.kInfeasible))
