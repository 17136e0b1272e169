"""The members' stiffnesses added into one banded matrix, and what can be read from its factors."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import numpy as np
from scipy import sparse
from scipy.linalg import lapack
from scipy.sparse.csgraph import reverse_cuthill_mckee
from scipy.sparse.linalg import splu

from limitlp.mechanics.arrays import UNPIVOTED, Array, Sparse, summed
from limitlp.mechanics.structure import Structure

# A freedom that is loose but unloaded, as in a beam on rollers, is held by this share of its own stiffness.
ROUND_OFF = 4e-16


class Assembly:
    """Vectors are over the free freedoms. Translations are scaled by a typical length before they are solved for."""

    def __init__(self, structure: Structure) -> None:
        self.size, self._lever = len(structure.free), structure.lever
        self.at_ends = ends = structure.freedom[structure.end_freedoms]
        rows, columns = np.broadcast_arrays(ends[:, :, None], ends[:, None, :])
        self._free = (rows >= 0) & (columns >= 0)
        self._rows, self._columns = rows[self._free], columns[self._free]
        self._scale = self._lever[self._rows] * self._lever[self._columns]

        pattern = sparse.csr_array((self._scale, (self._rows, self._columns)), (self.size, self.size))
        self._order = reverse_cuthill_mckee(pattern, symmetric_mode=True) if self.size else np.zeros(0, int)
        self._rank = rank = np.argsort(self._order)
        offset = rank[self._rows] - rank[self._columns]
        self._width = int(abs(offset).max(initial=0))
        self._in_band = rank[self._columns] * (3 * self._width + 1) + 2 * self._width + offset

    def added(self, at_ends: Array) -> Array:
        """Values at each member's end freedoms, added up."""
        return summed(self.at_ends + 1, at_ends, self.size + 1)[1:]

    def diagonal(self, blocks: Array) -> Array:
        return self.added(np.einsum("mii->mi", blocks))

    def factored(self, blocks: Array, springs: Array) -> Callable[[Array], Array]:
        """What solves for columns of loads, with `springs` from each freedom to the ground."""
        if not self.size:
            return lambda loads: loads
        width, lever = self._width, self._lever[:, None]
        band = summed(self._in_band, blocks[self._free] * self._scale, self.size * (3 * width + 1))
        band = band.reshape(self.size, -1).T
        band[2 * width] += ROUND_OFF * abs(band[2 * width]) + (springs * self._lever**2)[self._order]
        factors, pivots, _ = lapack.dgbtrf(band, width, width, overwrite_ab=True)
        return lambda loads: (
            lapack.dgbtrs(factors, width, width, (loads * lever)[self._order], pivots)[0][self._rank] * lever
        )

    def matrix(self, blocks: Array, springs: Array) -> Sparse:
        """Scaled."""
        every = np.arange(self.size)
        entries = np.append(blocks[self._free] * self._scale, springs * self._lever**2)
        return sparse.csc_array((entries, (np.append(self._rows, every), np.append(self._columns, every))))


def unstable_modes(stiffness: Sparse) -> int:
    """The negative pivots of a stiffness matrix that is symmetric, or nearly so."""
    factors = unpivoted(stiffness)
    if factors is None:
        return 1
    return max(int((factors.U.diagonal() <= 0).sum()), int((factors.perm_r != factors.perm_c).any()))


def unstable_mode(stiffness: Sparse) -> Array:
    """A movement that the stiffness drives and does not resist, from its first negative pivot."""
    factors = unpivoted(stiffness)
    if factors is None:
        return np.zeros(stiffness.shape[0])
    pivot = int(np.argmax(factors.U.diagonal() <= 0))
    return factors.solve(factors.L[:, [pivot]].toarray()[factors.perm_r, 0])


def unpivoted(stiffness: Sparse) -> Any:
    """SuperLU's factors, in an order that keeps their pivots' signs; None if the matrix is singular."""
    try:
        return splu(stiffness.tocsc(), **UNPIVOTED)
    except RuntimeError:
        return None
