"""The one place that talks to Clarabel."""

from __future__ import annotations

import logging
import threading
from dataclasses import dataclass
from typing import Any

import clarabel
import numpy as np
from scipy import sparse

from limitlp.errors import NoAnswerError
from limitlp.guards import TINY
from limitlp.mechanics.arrays import Array, Rows
from limitlp.solvers.waiting import interruptibly

log = logging.getLogger(__name__)

# Clarabel often stalls just short of its own tolerances. Callers check its answers, and can use one this near.
NEAR_ENOUGH = 3e-6
# They restore equilibrium themselves, so the constraints may be left further off, as a large frame's usually are.
NEARLY_MET = 2e-5
# A rough solve stops at this gap, with its constraints met so nearly, which saves about half its steps.
ROUGH_GAP, ROUGHLY_MET = 1e-3, 1e-5


@dataclass(frozen=True)
class Affine:
    """A column of expressions in the unknowns: each is its constant, plus its weights times the unknowns `at`."""

    at: Array
    weights: Array
    constant: Array

    __array_ufunc__ = None  # so that an array on the left leaves the arithmetic to this class

    def __len__(self) -> int:
        return len(self.constant)

    def __getitem__(self, which: Any) -> Affine:
        return Affine(self.at[which], self.weights[which], self.constant[which])

    def __add__(self, other: Affine | Array | float) -> Affine:
        if not isinstance(other, Affine):
            return Affine(self.at, self.weights, self.constant + other)
        at = np.hstack([self.at, other.at])
        weights = np.hstack([self.weights, other.weights])
        return Affine(at, weights, self.constant + other.constant)

    def __mul__(self, factor: Array | float) -> Affine:
        return Affine(self.at, self.weights * np.reshape(factor, (-1, 1)), self.constant * factor)

    def __sub__(self, other: Affine | Array | float) -> Affine:
        return self + other * -1.0

    def __rsub__(self, other: Array | float) -> Affine:
        return self * -1.0 + other

    __radd__, __rmul__ = __add__, __mul__

    def value(self, unknowns: Array) -> Array:
        return self.constant + (self.weights * unknowns[self.at]).sum(axis=1)


@dataclass(frozen=True)
class Optimum:
    """A row's dual is what the gain would rise by, for each unit added to its expression."""

    unknowns: Array
    duals: Array

    def factor_duals(self, cones: Array) -> tuple[Array, Array]:
        """The duals of `first` and `second`, from the rows that `squares_within` gave."""
        mean, half_difference = self.duals[cones[:, :2]].T
        return (mean + half_difference) / 2, (mean - half_difference) / 2


class ConeProgram:
    """Linear equations, linear inequalities and second-order cones. The first unknowns are those of `equations`."""

    def __init__(self, equations: Rows) -> None:
        entries = equations.matrix.tocoo()
        self._height, self._width = entries.shape
        self._entries = [(entries.row, entries.col, entries.data)]
        self._constants = [equations.upper]
        self._cones: list[Any] = [clarabel.ZeroConeT(self._height)]
        self._left_out: Array = np.zeros(0, int)

    def leave_out(self, unknowns: Array) -> None:
        """Make these zero. The solver never sees them, which is quicker than an equation for each."""
        self._left_out = unknowns

    def unknowns(self, count: int) -> Affine:
        self._width += count
        return Affine(np.arange(self._width - count, self._width)[:, None], np.ones((count, 1)), np.zeros(count))

    def zero(self, expressions: Affine) -> Array:
        self._cones.append(clarabel.ZeroConeT(len(expressions)))
        return self._add(expressions)[:, 0]

    def not_negative(self, expressions: Affine) -> Array:
        """Gives the numbers of the rows, by which their duals can be found."""
        self._cones.append(clarabel.NonnegativeConeT(len(expressions)))
        return self._add(expressions)[:, 0]

    def squares_within(self, roots: list[Affine], first: Affine, second: Affine) -> Array:
        """The squares of `roots` add up to at most first × second, and neither of those is negative."""
        return self.norm_within([(first - second) * 0.5, *roots], (first + second) * 0.5)

    def norm_within(self, parts: list[Affine], limit: Affine) -> Array:
        """The root of the sum of the parts' squares is at most `limit`."""
        self._cones += [clarabel.SecondOrderConeT(len(parts) + 1)] * len(limit)
        return self._add(limit, *parts)

    def _add(self, *parts: Affine) -> Array:
        """Rows that take an expression from each part in turn."""
        for turn, part in enumerate(parts):
            row, term = np.nonzero(part.weights)
            self._entries.append((self._height + len(parts) * row + turn, part.at[row, term], -part.weights[row, term]))
        self._constants.append(np.column_stack([part.constant for part in parts]).ravel())
        first = self._height
        self._height = self._height + len(self._constants[-1])
        return np.arange(first, self._height).reshape(-1, len(parts))

    def maximise(self, gain: Array, roughly: bool = False) -> Optimum:
        """`gain` weights the first of the unknowns. With `roughly`, the duals are only a guide."""
        rows, columns, values = map(np.concatenate, zip(*self._entries))
        matrix = sparse.csc_array((values, (rows, columns)), shape=(self._height, self._width))
        matrix.eliminate_zeros()
        kept = np.delete(np.arange(self._width), self._left_out)
        no_squares = sparse.csc_array((len(kept), len(kept)))
        cost = -np.pad(gain, (0, self._width - len(gain)))
        problem = no_squares, cost[kept], matrix[:, kept], np.concatenate(self._constants), self._cones

        def optimum(solution: Any) -> Optimum:
            unknowns = np.zeros(self._width)
            unknowns[kept] = solution.x
            return Optimum(unknowns, np.array(solution.z))

        # Refining each linear solve takes half as long again, and is seldom needed.
        for refined in (False, True):
            solution = _solved(problem, refined, roughly, matrix.nnz)
            log.debug("Clarabel: %d rows, %d steps, %.2f s", self._height, solution.iterations, solution.solve_time)
            gap = abs(solution.obj_val - solution.obj_val_dual) / max(abs(solution.obj_val), TINY)
            usable = max(gap, solution.r_dual) < NEAR_ENOUGH and solution.r_prim < NEARLY_MET
            if str(solution.status) == "Solved" or usable:
                return optimum(solution)
        if str(solution.status) == "AlmostSolved":
            return optimum(solution)
        raise NoAnswerError(f"the conic solver found no optimum ({solution.status}). Use --method static.")


def _solved(problem: tuple[Any, ...], refined: bool, roughly: bool, entries: int) -> Any:
    settings = clarabel.DefaultSettings()
    stopped = threading.Event()
    settings.verbose = False
    settings.max_threads = 1
    settings.direct_solve_method = "qdldl"
    settings.iterative_refinement_enable = refined
    if roughly:
        settings.tol_gap_rel, settings.tol_feas = ROUGH_GAP, ROUGHLY_MET
    solver = clarabel.DefaultSolver(*problem, settings)
    solver.set_termination_callback(lambda progress: stopped.is_set())
    return interruptibly(solver.solve, stopped.set, entries)
