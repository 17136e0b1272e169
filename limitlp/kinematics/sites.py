"""Numbers for the distinct hinges of a frame, so that a mechanism is a set of numbers.

A site is a place and a sense. Everything along which a sagging hinge can slide under a distributed load
is one site, and so are the two sides of a joint between two members.
"""

from __future__ import annotations

import networkx as nx
import numpy as np

from limitlp.guards import SOLVE_NOISE
from limitlp.kinematics.linkage import IN_LINE
from limitlp.kinematics.sections import CriticalSections
from limitlp.mechanics.arrays import Array
from limitlp.mechanics.statics import Statics

# The site of a place where the diagram cannot peak in that sense.
NOWHERE = 0


class Sites:
    def __init__(self, statics: Statics, sections: CriticalSections, load_factor: float) -> None:
        structure, self.pieces = statics.structure, statics.pieces
        pieces, count = self.pieces, len(statics.pieces)
        # Indexed by piece; its start, inside or end; and hogging or sagging.
        self._bending = number = 1 + np.arange(6 * count).reshape(count, 3, 2)
        self._axial = 1 + 6 * count + np.arange(2 * len(structure.members)).reshape(-1, 2)
        self.count = int(self._axial.max()) + 1

        moment = statics.loads(load_factor).moment
        bend = moment[:, 2:3] * [-1, 1] - 3 * abs(moment[:, 3:4])
        crests = sections.bowed[:, None] & (bend < -SOLVE_NOISE * abs(moment[:, 2:]).sum(axis=1, keepdims=True))
        crests |= statics.strength.varying.tapers[:, None]
        inner = np.flatnonzero(pieces.end < pieces.span)
        whole, smooth = inner[~sections.broken[inner]], inner[~sections.loaded[inner]]
        same = [(number[whole, 2], number[whole + 1, 0])]
        same += [(number[at, 1][crests[at]], number[at, side][crests[at]]) for at, side in ((inner, 2), (inner + 1, 0))]

        end = np.flatnonzero((structure.twin >= 0) & sections.passive[structure.ends.ravel()])
        twin = structure.twin[end]
        end_piece = np.column_stack([pieces.first, pieces.last]).ravel()
        here = number[end_piece[end], 2 * (end % 2)]
        there = number[end_piece[twin], 2 * (twin % 2)]
        same.append((here, np.where((end % 2 == twin % 2)[:, None], there[:, ::-1], there)))
        # A hinge also slides through a node that merely divides a straight, uniform beam.
        through = abs((structure.normal[end // 2] * structure.axis[twin // 2]).sum(axis=1)) < IN_LINE
        through &= statics.bending_unit[end // 2] == statics.bending_unit[twin // 2]
        through &= ~structure.supported[structure.ends.ravel()[end]].any(axis=1)
        slides = crests[end_piece[end]] & through[:, None]
        same.append((here[slides], number[end_piece[end], 1][slides]))

        merged = np.arange(self.count)
        graph = nx.Graph([pair for a, b in same for pair in zip(a.ravel().tolist(), b.ravel().tolist())])
        for group in nx.connected_components(graph):
            merged[list(group)] = min(group)
        idle = ~crests[smooth] & ~crests[smooth + 1]
        merged[np.concatenate([number[:, 1][~crests], number[smooth, 2][idle], number[smooth + 1, 0][idle]])] = NOWHERE
        self._bending = merged[number]

    def of(self, piece: Array, s: Array, normal: Array) -> Array:
        """The site of each facet with this normal, or of each hinge with this flow."""
        a, b = normal.T
        bending = self._bending[piece, 1 + (s == 1) - (s == -1), (b > 0).astype(int)]
        return np.where(b == 0, self._axial[self.pieces.member[piece], (a > 0).astype(int)], bending)

    def of_basic_forces(self) -> Array:
        """The sites of every basic force's lower limit, and of its upper limit."""
        ends = self._bending[self.pieces.first, 0], self._bending[self.pieces.last, 2]
        return np.stack([self._axial, *ends], axis=1).reshape(-1, 2).T
