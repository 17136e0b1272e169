"""Array types, and the few whole-array operations that several modules need."""

from __future__ import annotations

import dataclasses
from typing import Any, Self, TypeAlias

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

Array: TypeAlias = NDArray[Any]
Sparse: TypeAlias = Any


@dataclasses.dataclass(frozen=True)
class Table:
    """Arrays of one length, which are selected from and joined together."""

    def __len__(self) -> int:
        return len(next(iter(vars(self).values())))

    def __getitem__(self, which: Any) -> Self:
        return type(self)(*(column[which] for column in vars(self).values()))

    def __add__(self, other: Self) -> Self:
        return type(self)(*map(np.concatenate, zip(vars(self).values(), vars(other).values())))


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
    width = values.shape[1]
    return summed(index[:, None] * width + np.arange(width), values, size * width).reshape(size, width)


def least_squares(matrix: Sparse, target: Array) -> Array:
    """The shortest x that brings matrix @ x nearest to `target`; the matrix may be rank deficient."""
    rows, columns = matrix.shape
    if rows * columns < 20_000:
        return np.linalg.lstsq(matrix.toarray(), target, rcond=1e-11)[0]
    from scipy.sparse.linalg import splu

    damping = 1e-8 * abs(matrix).max()
    system = sparse.block_array(
        [[damping * sparse.eye_array(rows), matrix], [matrix.T, -damping * sparse.eye_array(columns)]],
        format="csc",
    )
    factors, x = splu(system), np.zeros(columns)
    for _ in range(3):  # each pass removes most of the damping's bias
        x += factors.solve(np.concatenate([target - matrix @ x, np.zeros(columns)]))[rows:]
    return x
