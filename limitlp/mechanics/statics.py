"""A loaded frame as the bound theorems see it: dimensionless matrices, limits and facets.

HiGHS's tolerances are absolute, so each force is measured against its own member's strength, and each
equation against a typical member's.
"""

from __future__ import annotations

import copy
from dataclasses import dataclass

import numpy as np

from limitlp.mechanics.arrays import Array, Sparse, sparse_rows
from limitlp.mechanics.loading import Diagrams, Loading, LoadSet, loading_of
from limitlp.mechanics.strength import Facets, Strength
from limitlp.mechanics.structure import Structure
from limitlp.model.frame import Frame


@dataclass(frozen=True)
class Field:
    """Basic forces in equilibrium with the loads at a load factor."""

    load_factor: float
    forces: Array


@dataclass(frozen=True)
class Checks(Facets):
    """Facets as rows of an LP: lower ≤ a·N + b·M ≤ upper."""

    lower: Array
    upper: Array


class Statics:
    def __init__(self, loading: Loading, factors: Array) -> None:
        self.loading, self.factors = loading, factors
        self.structure = structure = loading.structure
        self.pieces = loading.pieces
        self.strength = strength = Strength(structure, self.pieces)

        joint = structure.joint_strength
        self.upper = np.column_stack([strength.Np, np.minimum(strength.sagging[:, None], joint)])
        self.lower = -np.column_stack([strength.Nc, np.minimum(strength.hogging[:, None], joint)])
        bending = _larger_finite(strength.sagging, strength.hogging)
        usual = float(np.exp(np.log(bending[bending > 0]).mean())) if bending.any() else strength.typical
        self.bending_unit = np.where(bending > 0, bending, usual)
        self.force_unit = _larger_finite(self.upper, -self.lower)
        fallback = np.column_stack([self.bending_unit / structure.typical_length, *[self.bending_unit] * 2])
        self.force_unit = np.where(self.force_unit > 0, self.force_unit, fallback)
        # A squash load far above the forces that bending allows would hide those forces in the tolerance.
        self.force_unit[:, 0] = np.minimum(self.force_unit[:, 0], 10 * fallback[:, 0])
        self.equation_unit = usual / structure.lever
        self._load(loading.combined(factors * loading.constant), loading.combined(factors * ~loading.constant))

    @classmethod
    def of(cls, frame: Frame, combination: str | None) -> Statics:
        return cls(*loading_of(Structure(frame), combination))

    def under(self, constant: LoadSet, variable: LoadSet) -> Statics:
        """The same frame with other loads."""
        other = copy.copy(self)
        other._load(constant, variable)
        return other

    def _load(self, constant: LoadSet, variable: LoadSet) -> None:
        self.constant, self.variable = constant, variable
        member = self.pieces.member
        size = max(
            (abs(variable.nodal[self.structure.free]) / self.equation_unit).max(initial=0),
            (abs(variable.moment).max(axis=1) / self.bending_unit[member]).max(),
            (abs(variable.axial).max(axis=1) / self.strength.Np[member]).max(),
        )
        self.factor_unit = 1 / size if size else 1.0

    def deformation_matrix(self) -> Sparse:
        """A, dimensionless: one row for each basic force and one column for each free freedom."""
        matrix = copy.copy(self.structure.compatibility)
        units = np.repeat(self.force_unit.ravel(), np.diff(matrix.indptr)) / self.equation_unit[matrix.indices]
        matrix.data = matrix.data * units
        return matrix

    def joint_loads(self) -> tuple[Array, Array]:
        """The constant and the variable loads on the free freedoms, dimensionless."""
        constant, variable = (loads.nodal[self.structure.free] for loads in (self.constant, self.variable))
        return constant / self.equation_unit, variable * self.factor_unit / self.equation_unit

    def force_limits(self) -> tuple[Array, Array]:
        return (self.lower / self.force_unit).ravel(), (self.upper / self.force_unit).ravel()

    def rows(self, checks: Checks) -> tuple[Sparse, Array, Array]:
        """The checks over the dimensionless forces and then the load factor, with their two limits."""
        used = checks.on(self.constant)
        return self._matrix(checks, checks.on(self.variable)), checks.lower - used, checks.upper - used

    def _matrix(self, checks: Checks, per_factor: Array) -> Sparse:
        """`per_factor` is what a unit load factor adds to each check."""
        member, width = self.pieces.member[checks.piece], self.force_unit.size
        shares = self.pieces.shares(checks.piece, checks.s, checks.a, checks.b) * self.force_unit[member]
        columns = np.column_stack([3 * member[:, None] + np.arange(3), np.full(len(member), width)])
        return sparse_rows(columns, np.column_stack([shares, per_factor * self.factor_unit]), width + 1)

    def field(self, load_factor: float, forces: Array) -> Field:
        """A field from dimensionless values."""
        return Field(float(load_factor * self.factor_unit), forces.reshape(-1, 3) * self.force_unit)

    def loads(self, load_factor: float) -> LoadSet:
        return self.constant.plus(load_factor, self.variable)

    def diagrams(self, field: Field) -> Diagrams:
        return self.pieces.diagrams(field.forces, self.loads(field.load_factor))

    def peaks(self, field: Field) -> tuple[Facets, Array]:
        return self.strength.peaks(self.diagrams(field))

    def checks(self, facets: Facets) -> Checks:
        """Rows for these facets. One in M alone, or in N alone, limits both signs."""
        strength, member = self.strength, self.pieces.member[facets.piece]
        bending, stretching = facets.a == 0, (facets.b == 0) & (facets.a != 0)
        unit = np.where(bending, self.bending_unit[member], self.force_unit[member, 0])
        lower = np.where(bending, -strength.hogging[member], np.where(stretching, -strength.Nc[member], -np.inf))
        upper = np.where(bending, strength.sagging[member], np.where(stretching, strength.Np[member], unit))
        a, b = np.where(stretching, 1 / unit, facets.a), np.where(bending, 1 / unit, facets.b)
        return Checks(facets.piece, facets.s, a, b, lower / unit, upper / unit)

    def renewed(self, checks: Checks) -> Checks:
        """Checks made for other strengths, moved so that they touch this frame's yield surfaces."""
        renewed, mixed = self.checks(checks), (checks.a != 0) & (checks.b != 0)
        member = self.pieces.member[checks.piece[mixed]]
        renewed.upper[mixed] = self.strength.support(member, checks.a[mixed], checks.b[mixed])
        return renewed

    def first_checks(self) -> Checks:
        """Enough rows that an unbounded LP means a frame that never collapses."""
        pieces, strength = self.pieces, self.strength
        moment = abs(self.constant.moment[:, :4]) + abs(self.variable.moment[:, :4])
        axial = abs(self.constant.axial) + abs(self.variable.axial)
        every = np.arange(len(pieces))
        # Just before the end of each piece, and just after its start where a couple makes a jump.
        jumps = self.loading.has_couple[pieces.member]
        inner = pieces.end < pieces.span
        cubic, bowed = moment[:, 3] > 0, moment[:, 2] > 0
        stretched = strength.squashes[pieces.member] & axial.any(axis=1)
        places = [
            (every[inner | jumps], 1.0, 0.0),
            (every[jumps], -1.0, 0.0),
            (every[bowed & ~cubic], 0.0, 0.0),
            *((every[cubic], s, 0.0) for s in (-0.4, 0.4)),
            *((every[stretched], s, 1.0) for s in (-1.0, 1.0)),
            (every[stretched & (axial[:, 2] > 0)], 0.0, 1.0),
        ]
        counts = [len(place[0]) for place in places]
        s, a = np.repeat([place[1:] for place in places], counts, axis=0).T
        return self.checks(Facets(np.concatenate([place[0] for place in places]), s, a, 1 - a))


def _larger_finite(first: Array, second: Array) -> Array:
    return np.maximum(np.where(np.isfinite(first), first, 0), np.where(np.isfinite(second), second, 0))
