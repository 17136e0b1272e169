"""Array types, and the few whole-array operations that several modules need."""

from __future__ import annotations

import dataclasses
import math
from collections.abc import Callable
from typing import Any, NamedTuple, Self, TypeAlias

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

Array: TypeAlias = NDArray[Any]
Sparse: TypeAlias = Any

# Pivoting fills a large space frame's factors thirty times over. With this much damping they need none.
MANY_ENTRIES, WELL_DAMPED = 20_000, 1e-6
LIGHTLY_DAMPED = 1e-8  # the square root of round-off, and so the least damping that has any effect
SINGULAR = 1e-11  # of the largest singular value: one that is smaller is round-off
UNPIVOTED: dict[str, Any] = {
    "permc_spec": "MMD_AT_PLUS_A",
    "diag_pivot_thresh": 0,
    "relax": 1,  # merging unlike columns pads a large plane frame's factors fivefold
    "options": {"SymmetricMode": True},
}


@dataclasses.dataclass(frozen=True)
class Columns:
    """Arrays of one length, which are selected from and joined together."""

    def __len__(self) -> int:
        return len(next(iter(vars(self).values())))

    def __getitem__(self, which: Any) -> Self:
        return type(self)(*(column[which] for column in vars(self).values()))

    def __add__(self, other: Self) -> Self:
        if not len(other):
            return self
        own = vars(self).values()
        if not len(self):  # which then need not know how wide its rows are
            return type(self)(*list(vars(other).values())[: len(own)])
        return type(self)(*map(np.concatenate, zip(own, vars(other).values())))

    def first_of_each(self, decimals: int | None = None) -> Array:
        """The indices, in order, of the rows that repeat no earlier one when they are rounded to `decimals`."""
        table = np.column_stack(list(vars(self).values()))
        return np.sort(np.unique(table if decimals is None else table.round(decimals), axis=0, return_index=True)[1])

    def distinct(self) -> Self:
        """Without the rows that repeat an earlier one."""
        return self[self.first_of_each()]


class Limits(NamedTuple):
    lower: Array
    upper: Array

    def scaled(self, factors: Array) -> Limits:
        """One factor for each pair of limits, or a row of them for each side. Infinity lifts even a limit of zero."""
        factors = factors.reshape(-1, len(self.lower)) if len(self.lower) else factors.reshape(2, 0)
        lifted = np.isinf(factors)
        return Limits(*np.where(lifted, [[-np.inf], [np.inf]], np.array(self) * np.where(lifted, 1, factors)))


class Rows(NamedTuple):
    """lower ≤ matrix @ x ≤ upper"""

    matrix: Sparse
    lower: Array
    upper: Array


def sparse_rows(columns: Array, values: Array, width: int) -> Sparse:
    """One row for each row of `columns` and `values`. Zeros and negative columns are left out."""
    kept = (values != 0) & (columns >= 0)
    starts = np.zeros(len(values) + 1, np.int32)
    np.cumsum(kept.sum(axis=1), out=starts[1:])
    return sparse.csr_array((values[kept], columns[kept].astype(np.int32), starts), shape=(len(values), width))


def summed(index: Array, values: Array, size: int) -> Array:
    """Add up the rows of `values` that share an index."""
    if values.ndim == index.ndim:
        return np.bincount(index.ravel(), values.ravel(), size).astype(float, copy=False)
    width = math.prod(values.shape[1:])
    totals = np.bincount((index[:, None] * width + np.arange(width)).ravel(), values.ravel(), size * width)
    return totals.astype(float, copy=False).reshape(size, *values.shape[1:])


def times(matrices: Array, vectors: Array) -> Array:
    """Each matrix (n, i, j) times its own vector (n, j)."""
    return np.einsum("mij,mj->mi", matrices, vectors)


def distinct_places(index: Array, distance: Array) -> tuple[Array, Array]:
    """The pairs without repeats, sorted by index and then by distance."""
    order = np.lexsort((distance, index))
    index, distance = index[order], distance[order]
    is_new = np.ones(len(index), bool)
    is_new[1:] = (index[1:] != index[:-1]) | (distance[1:] != distance[:-1])
    return index[is_new], distance[is_new]


def least_squares(matrix: Sparse, target: Array) -> Array:
    """The shortest x that brings matrix @ x nearest to `target`; the matrix may be rank deficient."""
    return least_squares_by(matrix)(target)


def least_squares_by(matrix: Sparse) -> Callable[[Array], Array]:
    """The same, factored once for many targets."""
    rows, columns = matrix.shape
    if rows * columns < 20_000:
        return lambda target: np.linalg.lstsq(matrix.toarray(), target, rcond=SINGULAR)[0]
    damping, passes = (WELL_DAMPED, 6) if matrix.nnz > MANY_ENTRIES else (LIGHTLY_DAMPED, 3)
    damped = _damped(matrix, damping * abs(matrix).max())

    def solve(target: Array) -> Array:
        x = np.zeros(columns)
        for _ in range(passes):  # each pass removes most of the damping's bias
            x += damped(target - matrix @ x)
        return x

    return solve


def unaccounted(matrix: Sparse, vectors: Array, small: float) -> Array:
    """The part of each vector that the matrix shrinks to less than `small` of its size."""
    solve = _damped(matrix, small)
    for _ in range(2):
        vectors = vectors - solve(matrix @ vectors)
    return vectors


def _damped(matrix: Sparse, damping: float) -> Callable[[Array], Array]:
    """What finds the x that makes |matrix @ x − target|² + |damping·x|² least."""
    from scipy.sparse.linalg import splu

    rows, columns = matrix.shape
    system = [[damping * sparse.eye_array(rows), matrix], [matrix.T, -damping * sparse.eye_array(columns)]]
    options = UNPIVOTED if matrix.nnz > MANY_ENTRIES else {}
    factors = splu(sparse.block_array(system, format="csc"), **options)
    return lambda target: factors.solve(np.concatenate([target, np.zeros((columns, *target.shape[1:]))]))[rows:]


def block_diagonal(blocks: Array) -> Sparse:
    matrix = sparse.bsr_array((blocks, np.arange(len(blocks)), np.arange(len(blocks) + 1))).tocsr()
    matrix.eliminate_zeros()
    return matrix
