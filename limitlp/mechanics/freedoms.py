"""How the joints may move: u = T·u_free, with one sparse matrix T.

A *movement* has a row for each node, in the frame's own axes. Supports, sloping or not, only say what T is. Whatever
works with the free freedoms goes through T, and needs to know nothing else about them.
"""

from __future__ import annotations

from functools import cached_property

import numpy as np

from limitlp.mechanics.arrays import Array, Sparse, sparse_rows, summed, times

HELD = -1  # in place of a free freedom's number


class Freedoms:
    """T is kept as a square block for each node: the node's movement is `blocks[node] @ free[numbers[node]]`."""

    def __init__(self, numbers: Array, blocks: Array, ends: Array, node_lever: Array, springs: Array) -> None:
        """`ends` has each member's two nodes. `node_lever` and `springs` are for each column of a node's block."""
        self.numbers, self.blocks, self._ends = numbers, blocks, ends
        self.count = int(numbers.max()) + 1
        width = numbers.shape[1]
        is_free = numbers != HELD
        # A length for each translation and 1 for each rotation, which makes them comparable.
        self.lever = np.zeros(self.count)
        self.lever[numbers[is_free]] = np.broadcast_to(node_lever, numbers.shape)[is_free]
        self.springs = summed(numbers[is_free], springs[is_free], self.count)
        # Most blocks are the identity, and are passed over for speed.
        is_turned = (blocks != np.eye(width)).any(axis=(1, 2))
        self._turned_nodes = np.flatnonzero(is_turned)
        self._turned_members = np.flatnonzero(is_turned[ends].any(axis=1))
        self.of_members = numbers[ends].reshape(len(ends), 2 * width)
        self._member_blocks = np.zeros((len(self._turned_members), 2 * width, 2 * width))
        self._member_blocks[:, :width, :width] = blocks[ends[self._turned_members, 0]]
        self._member_blocks[:, width:, width:] = blocks[ends[self._turned_members, 1]]

    def __len__(self) -> int:
        return self.count

    @cached_property
    def matrix(self) -> Sparse:
        """T: a row for each direction of each node, and a column for each free freedom."""
        width = self.numbers.shape[1]
        return sparse_rows(np.repeat(self.numbers, width, axis=0), self.blocks.reshape(-1, width), self.count)

    def movement(self, free: Array) -> Array:
        """T·u_free, as a row for each node."""
        rows = np.append(free, 0.0)[self.numbers]
        turned = self._turned_nodes
        if len(turned):
            rows[turned] = times(self.blocks[turned], rows[turned])
        return rows

    def loads(self, nodal: Array) -> Array:
        """Tᵀf: what loads on the nodes put on each free freedom."""
        rows = nodal.reshape(self.numbers.shape)
        turned = self._turned_nodes
        if len(turned):
            rows = rows.copy()
            rows[turned] = times(self.blocks[turned].mT, rows[turned])
        return summed(self.numbers - HELD, rows, self.count + 1)[1:]

    def values(self, movement: Array) -> Array:
        """The u_free that gives this movement, which must be one that the supports allow."""
        rows = movement.reshape(self.numbers.shape).copy()
        turned = self._turned_nodes
        if len(turned):
            rows[turned] = times(np.linalg.pinv(self.blocks[turned]), rows[turned])
        free = np.zeros(self.count + 1)
        free[self.numbers] = rows
        return free[:-1]

    def at_member_ends(self, free: Array) -> Array:
        """Each member's end movements (members, 2 × directions, columns), from columns of u_free."""
        rows = np.vstack([free, np.zeros(free.shape[1])])[self.of_members]
        if len(self._turned_members):
            rows[self._turned_members] = self._member_blocks @ rows[self._turned_members]
        return rows

    def from_member_ends(self, end_forces: Array) -> Array:
        """The sum, on each free freedom, of forces (members, 2 × directions) at the members' ends."""
        on_own = self.member_rows(end_forces[:, None, :])[:, 0]
        return summed(self.of_members - HELD, on_own, self.count + 1)[1:]

    def member_rows(self, rows: Array) -> Array:
        """Rows (members, any, 2 × directions) over members' end movements, as rows over `of_members`."""
        if not len(self._turned_members):
            return rows
        rows = rows.copy()
        rows[self._turned_members] = rows[self._turned_members] @ self._member_blocks
        return rows

    def member_stiffness(self, blocks: Array) -> Array:
        """TᵀKT for each member's stiffness K over its end movements."""
        return self.member_rows(self.member_rows(blocks).mT).mT

    def sparse(self, rows: Array) -> Sparse:
        """The same rows as `member_rows`, one under another in a matrix over all the free freedoms."""
        columns = np.repeat(self.of_members, rows.shape[1], axis=0)
        matrix = sparse_rows(columns, self.member_rows(rows).reshape(columns.shape), self.count)
        if len(self._turned_members):
            matrix.sum_duplicates()
        return matrix


def numbered(is_held: Array) -> Array:
    """A number for each direction (nodes, directions) that is not held, in order."""
    return np.where(is_held, HELD, np.cumsum(~is_held).reshape(is_held.shape) - 1)
