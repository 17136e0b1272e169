"""The pieces that are not plain lengths of their member's section: rigid ends, tapers, haunches and lopsided shapes."""

from __future__ import annotations

import numpy as np

from limitlp.mechanics.arrays import Array
from limitlp.mechanics.diagrams import Pieces
from limitlp.mechanics.structure import Structure
from limitlp.model.members.profiles import Cuts, is_plain_at, profiles_of


class Varying:
    """For each piece, whether it is `rigid`, and whether its cross-section is `shaped` by a profile."""

    def __init__(self, structure: Structure, pieces: Pieces) -> None:
        structure, self._pieces = pieces.drawn or (structure, pieces)
        frame, member, middle = structure.frame, self._pieces.member, self._pieces.middle
        near, far = structure.rigid_ends[member].T
        self.rigid = (middle < near) | (middle > self._pieces.span - far)
        self.shaped, self._profile = np.zeros(len(pieces), bool), np.zeros(len(pieces), int)
        numbers, self._profiles = profiles_of(frame)
        for name, number in numbers.items():
            index = structure.member_index[name]
            for piece in range(self._pieces.first[index], self._pieces.last[index] + 1):
                self._profile[piece] = number
                self.shaped[piece] = not (self.rigid[piece] or is_plain_at(frame, name, middle[piece]))
        self.tapers = self.shaped & structure.varies[member]
        self.uneven = self.rigid | self.shaped
        self.in_member = np.logical_or.reduceat(self.uneven, pieces.first)
        self.anywhere = bool(self.in_member.any())

    def cuts(self, piece: Array, s: Array) -> Cuts:
        """The cross-sections at places on members that are shaped."""
        assert self._profiles
        return self._profiles.at(self._profile[piece], self._pieces.distance(piece, s) / self._pieces.span[piece])
