"""Planes that touch yield surfaces."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from limitlp.mechanics.arrays import Array, Columns
from limitlp.mechanics.components import ALONG, AXIAL, BENDING, IN_A_PLANE, MOMENT, resultant, work
from limitlp.mechanics.diagrams import Diagrams


@dataclass(frozen=True)
class Facets(Columns):
    """Sections at (piece, s), each with one plane of its yield surface: `normal` · forces = 1."""

    piece: Array
    s: Array
    normal: Array  # (sections, components)

    @staticmethod
    def none() -> Facets:
        return Facets(np.zeros(0, int), np.zeros(0), np.zeros((0, IN_A_PLANE)))

    @property
    def per_axial(self) -> Array:
        return self.normal[:, AXIAL]

    @property
    def per_moment(self) -> Array:
        """About the strong axis."""
        return self.normal[:, MOMENT]

    @property
    def per_bending(self) -> Array:
        """The size of the weights on the moments about both axes."""
        return resultant(self.normal[:, BENDING])

    @property
    def bends(self) -> Array:
        """For each, whether a moment counts in it."""
        return self.per_bending > 0

    @property
    def stretches(self) -> Array:
        """For each, whether the axial force or the torque counts in it."""
        return resultant(self.normal[:, ALONG]) > 0

    def scaled(self, factors: Array | float) -> Facets:
        return Facets(self.piece, self.s, self.normal * np.reshape(factors, (-1, 1)))

    def on(self, diagrams: Diagrams) -> Array:
        """normal · forces at each section, which is 1 at yield."""
        return work(self.normal, diagrams.at(self.piece, self.s)) if len(self) else np.zeros(0)

    def along_pieces(self, diagrams: Diagrams) -> Array:
        """normal · forces all along each one's piece, as polynomials (sections, terms)."""
        return np.einsum("nc,nct->nt", self.normal, diagrams.table[self.piece])
