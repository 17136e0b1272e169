"""The members' stiffnesses added into one banded matrix, and what can be read from its factors."""

from __future__ import annotations

from collections.abc import Callable
from functools import cached_property
from typing import Any

import numpy as np
from scipy import sparse
from scipy.linalg import lapack
from scipy.sparse.csgraph import reverse_cuthill_mckee
from scipy.sparse.linalg import splu

from limitlp.mechanics.arrays import UNPIVOTED, Array, Sparse, summed
from limitlp.mechanics.freedoms import HELD, Freedoms

# A freedom that is loose but unloaded, as in a beam on rollers, is held by this share of its own stiffness.
SELF_GROUNDING = 4e-16
# Beyond so many diagonals on each side, a sparse factorisation is quicker than a banded one.
WIDEST_BAND = 220


class Assembly:
    """Vectors are over the free freedoms. Translations are scaled by a typical length before they are solved for.

    `blocks` are the members' stiffnesses over their ends' movements: (members, 2 × directions, 2 × directions).
    """

    def __init__(self, freedoms: Freedoms) -> None:
        self.size = len(freedoms)
        self._freedoms = freedoms
        self._lever = freedoms.lever
        ends = freedoms.of_members
        rows, columns = np.broadcast_arrays(ends[:, :, None], ends[:, None, :])
        self._free = (rows != HELD) & (columns != HELD)
        self._rows, self._columns = rows[self._free], columns[self._free]
        self._scale = self._lever[self._rows] * self._lever[self._columns]

        pattern = sparse.csr_array((self._scale, (self._rows, self._columns)), (self.size, self.size))
        self._order = reverse_cuthill_mckee(pattern, symmetric_mode=True) if self.size else np.zeros(0, int)
        self._rank = rank = np.argsort(self._order)
        offset = rank[self._rows] - rank[self._columns]
        self._width = int(abs(offset).max(initial=0))
        self._in_band = rank[self._columns] * (3 * self._width + 1) + 2 * self._width + offset

    def _entries(self, blocks: Array) -> Array:
        return self._freedoms.member_stiffness(blocks)[self._free] * self._scale

    def diagonal(self, blocks: Array) -> Array:
        own = np.einsum("mii->mi", self._freedoms.member_stiffness(blocks))
        return summed(self._freedoms.of_members - HELD, own, self.size + 1)[1:]

    def factored(self, blocks: Array, springs: Array) -> Callable[[Array], Array]:
        """What solves for columns of loads, with `springs` from each freedom to the ground."""
        if not self.size:
            return lambda loads: loads
        width, lever = self._width, self._lever[:, None]
        if width > WIDEST_BAND:
            matrix = self.matrix(blocks, springs)
            if factors := unpivoted(matrix + sparse.diags_array(SELF_GROUNDING * abs(matrix.diagonal()))):
                return lambda loads: factors.solve(loads * lever) * lever
        band = summed(self._in_band, self._entries(blocks), self.size * (3 * width + 1))
        band = band.reshape(self.size, -1).T
        band[2 * width] += SELF_GROUNDING * abs(band[2 * width]) + (springs * self._lever**2)[self._order]
        banded, pivots, _ = lapack.dgbtrf(band, width, width, overwrite_ab=True)
        return lambda loads: (
            lapack.dgbtrs(banded, width, width, (loads * lever)[self._order], pivots)[0][self._rank] * lever
        )

    def matrix(self, blocks: Array, springs: Array) -> Sparse:
        """The stiffness over the free freedoms, with each translation in units of the typical length."""
        entries = np.append(self._entries(blocks), springs * self._lever**2)
        slot, rows, starts = self._sparse_pattern
        return sparse.csc_array((summed(slot, entries, len(rows)), rows, starts), (self.size, self.size))

    @cached_property
    def _sparse_pattern(self) -> tuple[Array, Array, Array]:
        """Where each of the members' entries and then each spring goes; each slot's row; each column's first slot."""
        every = np.arange(self.size)
        places = np.append(self._columns, every).astype(np.int64) * self.size + np.append(self._rows, every)
        places, slot = np.unique(places, return_inverse=True)
        starts = places.searchsorted(np.arange(self.size + 1) * self.size)
        return slot, (places % self.size).astype(np.int32), starts.astype(np.int32)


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
