"""A loaded frame as the bound theorems see it: dimensionless matrices, limits and facets.

HiGHS's tolerances are absolute, so each force is measured against its own member's strength, and each
equation against a typical member's.
"""

from __future__ import annotations

import copy
import dataclasses
from dataclasses import dataclass
from functools import partial

import numpy as np
from scipy import sparse

from limitlp.mechanics.arrays import Array, Limits, Rows, Sparse, sparse_rows
from limitlp.mechanics.components import ALONG, BENDING, MOMENT, TORQUE, WEAK, in_plane, only
from limitlp.mechanics.diagrams import CUBIC, Diagrams, LoadSet
from limitlp.mechanics.facets import Facets
from limitlp.mechanics.loading import Loading, loading_of
from limitlp.mechanics.polynomials import slope
from limitlp.mechanics.space_strength import SpaceStrength, strength_of
from limitlp.model.description import Description, remembered


@dataclass(frozen=True)
class Field:
    """Basic forces in equilibrium with the loads at a load factor."""

    load_factor: float
    forces: Array


@dataclass(frozen=True)
class Checks(Facets):
    """Facets as rows of an LP: lower ≤ normal · forces ≤ upper."""

    lower: Array
    upper: Array


class Statics:
    def __init__(self, loading: Loading, factors: Array) -> None:
        self.loading, self.factors = loading, factors
        self.structure = structure = loading.structure
        self.pieces = loading.pieces
        self.strength = strength = strength_of(structure, self.pieces)

        joint = structure.joint_strength
        self.lower, self.upper = self._strength_limits()
        bending = _larger_finite(strength.sagging, strength.hogging)
        usual = float(np.exp(np.log(bending[bending > 0]).mean())) if bending.any() else strength.typical
        self.bending_unit = np.where(bending > 0, bending, usual)
        self.force_unit = _larger_finite(self.upper, -self.lower)
        fallback = self.bending_unit[:, None] / structure.member_lever
        self.force_unit = np.where(self.force_unit > 0, self.force_unit, fallback)
        # A squash load far above the forces that bending allows would hide those forces in the tolerance.
        self.force_unit[:, 0] = np.minimum(self.force_unit[:, 0], 10 * fallback[:, 0])
        self.equation_unit = usual / structure.freedoms.lever
        # Where the section changes along a member, only its connections limit its basic forces. Checks do the rest.
        uneven = strength.varying.in_member
        self.upper[uneven] = structure.per_force(np.inf, joint)[uneven]
        self.lower[uneven] = -self.upper[uneven]
        self.lower[~structure.carries] = self.upper[~structure.carries] = 0
        self._load(loading.combined(factors * loading.constant), loading.combined(factors * ~loading.constant))

    def _strength_limits(self) -> Limits:
        strength, joint = self.strength, self.structure.joint_strength
        lower = -np.column_stack([strength.Nc, np.minimum(strength.hogging[:, None], joint)])
        return Limits(lower, np.column_stack([strength.Nt, np.minimum(strength.sagging[:, None], joint)]))

    def under(self, constant: LoadSet, variable: LoadSet) -> Statics:
        """The same frame with other loads."""
        other = copy.copy(self)
        other._load(constant, variable)
        return other

    def has_layout_of(self, other: Statics) -> bool:
        same_pieces = np.array_equal(self.pieces.member, other.pieces.member)
        return same_pieces and np.array_equal(self.structure.freedoms.numbers, other.structure.freedoms.numbers)

    def _load(self, constant: LoadSet, variable: LoadSet) -> None:
        self.constant, self.variable = constant, variable
        member = self.pieces.member
        size = max(
            (abs(self.structure.freedoms.loads(variable.nodal)) / self.equation_unit).max(initial=0),
            (abs(variable.table[:, MOMENT:]).max(axis=(1, 2)) / self.bending_unit[member]).max(),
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
        constant, variable = (self.structure.freedoms.loads(loads.nodal) for loads in (self.constant, self.variable))
        return constant / self.equation_unit, variable * self.factor_unit / self.equation_unit

    def load_factor(self) -> Array:
        """What picks the load factor out of the unknowns, which are the basic forces and then that."""
        return np.append(np.zeros(self.force_unit.size), 1.0)

    def equilibrium(self) -> Rows:
        """Aᵀq − λf = f₀. The rows of A are its columns, and the load factor's goes after them."""
        constant, variable = self.joint_loads()
        matrix = self.deformation_matrix()
        loaded = np.flatnonzero(variable)
        entries = np.append(matrix.data, -variable[loaded]), np.append(matrix.indices, loaded)
        starts = np.append(matrix.indptr, matrix.nnz + len(loaded))
        return Rows(sparse.csc_array((*entries, starts), shape=(len(constant), len(starts) - 1)), constant, constant)

    def force_limits(self) -> Limits:
        return Limits((self.lower / self.force_unit).ravel(), (self.upper / self.force_unit).ravel())

    def limits(self, factor_within: tuple[float, float]) -> Limits:
        """On every unknown."""
        return Limits(*np.column_stack([self.force_limits(), np.array(factor_within) / self.factor_unit]))

    def limits_beside_surfaces(self, factor_within: tuple[float, float]) -> Limits:
        """Only those limits that the yield surfaces do not imply."""
        strength, structure = self.strength, self.structure
        kept = np.append(structure.per_force(np.minimum(strength.Nc, strength.Nt) < strength.Np, True), True)
        implied = structure.joint_strength >= np.maximum(strength.sagging, strength.hogging)[:, None]
        kept[:-1] &= ~structure.per_force(
            False, implied & ~structure.pinned & ~strength.varying.in_member[:, None]
        ).ravel()
        kept[:-1] |= ~structure.carries.ravel()
        return self.limits(factor_within).scaled(np.where(kept, 1, np.inf))

    def axial_force_varies(self) -> Array:
        """For each piece, whether its axial force can yield it, and uses a share of it that changes along it."""
        changes = slope(self.constant.axial).any(axis=1) | slope(self.variable.axial).any(axis=1)
        return (changes | self.strength.varying.tapers) & self.strength.squashes[self.pieces.member]

    def load_effects(self, facets: Facets) -> tuple[Array, Array]:
        """What the constant loads, and a unit load factor, add to each normal · forces."""
        return facets.on(self.constant), facets.on(self.variable)

    def terms(self, facets: Facets) -> tuple[Array, Array, Array]:
        """Each normal · forces as a row of unknowns, a row of their weights, and a constant."""
        member = self.pieces.member[facets.piece]
        constant, per_factor = self.load_effects(facets)
        shares = self.pieces.shares(facets.piece, facets.s, facets.normal) * self.force_unit[member]
        unknowns = np.column_stack([self.structure.force_numbers[member], np.full(len(member), self.force_unit.size)])
        return unknowns, np.column_stack([shares, per_factor * self.factor_unit]), constant

    def yield_rows(self, checks: Checks) -> Rows:
        unknowns, weights, constant = self.terms(checks)
        matrix = sparse_rows(unknowns, weights, self.force_unit.size + 1)
        return Rows(matrix, checks.lower - constant, checks.upper - constant)

    def check_limits(self, checks: Checks, strengths: Array) -> Limits:
        """The limits of these checks' rows, with the strength behind each multiplied."""
        return Limits(*(np.array(Limits(checks.lower, checks.upper).scaled(strengths)) - self.load_effects(checks)[0]))

    def field(self, unknowns: Array) -> Field:
        forces = unknowns[:-1].reshape(self.force_unit.shape) * self.force_unit
        return Field(float(unknowns[-1] * self.factor_unit), forces)

    def loads(self, load_factor: float) -> LoadSet:
        return self.constant.plus(load_factor, self.variable)

    def diagrams(self, field: Field) -> Diagrams:
        return self.pieces.diagrams(field.forces, self.loads(field.load_factor))

    def peaks(self, field: Field) -> tuple[Facets, Array]:
        return self.strength.peaks(self.diagrams(field))

    def checks(self, facets: Facets) -> Checks:
        """Rows for these facets. One in M alone, or in N alone, limits both signs."""
        strength, member = self.strength, self.pieces.member[facets.piece]
        bending = ~facets.stretches
        stretching = facets.stretches & ~facets.bends
        unit = np.where(bending, self.bending_unit[member], self.force_unit[member, 0])
        lower = np.where(bending, -strength.hogging[member], np.where(stretching, -strength.Nc[member], -np.inf))
        upper = np.where(bending, strength.sagging[member], np.where(stretching, strength.Nt[member], unit))
        normal = in_plane(
            np.where(stretching, 1 / unit, facets.per_axial), np.where(bending, 1 / unit, facets.per_moment)
        )
        return self.touching(Checks(facets.piece, facets.s, normal, lower / unit, upper / unit))

    def touching(self, checks: Checks) -> Checks:
        """With the limits of those on uneven pieces set by the cross-sections at their own places."""
        if not self.strength.varying.anywhere:
            return checks
        uneven = self.strength.varying.uneven[checks.piece]
        own = checks[uneven]
        lower = checks.lower.copy()
        upper = checks.upper.copy()
        upper[uneven] = self.strength.support(own.piece, own.s, own.normal)
        lower[uneven] = np.where(own.normal.all(axis=1), -np.inf, -self.strength.support(own.piece, own.s, -own.normal))
        return dataclasses.replace(checks, lower=lower, upper=upper)

    def renewed(self, checks: Checks) -> Checks:
        """Checks made for other strengths, moved so that they touch this frame's yield surfaces."""
        renewed = self.checks(checks)
        mixed = checks.stretches & checks.bends
        own = checks[mixed]
        renewed.upper[mixed] = self.strength.support(own.piece, own.s, own.normal)
        return renewed

    def first_checks(self) -> Checks:
        """Enough rows that an unbounded LP means a frame that never collapses."""
        return self.checks(self._first_facets())

    def _first_facets(self) -> Facets:
        pieces, strength = self.pieces, self.strength
        table = abs(self.constant.table[:, :, :CUBIC]) + abs(self.variable.table[:, :, :CUBIC])
        moment = table[:, BENDING].sum(axis=1)
        axial = table[:, ALONG].sum(axis=1)
        every = np.arange(len(pieces))
        # Just before the end of each piece, and just after its start where a couple makes a jump.
        jumps = self.loading.has_couple[pieces.member]
        inner = pieces.end < pieces.span
        cubic, bowed = moment[:, 3] > 0, moment[:, 2] > 0
        uneven = strength.varying.in_member[pieces.member]
        stretched = strength.squashes[pieces.member] & (axial.any(axis=1) | uneven)
        places = [
            (every[inner | jumps | uneven], 1.0, 0.0),
            (every[jumps | uneven], -1.0, 0.0),
            (every[bowed & ~cubic], 0.0, 0.0),
            *((every[cubic], s, 0.0) for s in (-0.4, 0.4)),
            *((every[stretched], s, 1.0) for s in (-1.0, 1.0)),
            (every[stretched & (axial[:, 2] > 0)], 0.0, 1.0),
        ]
        counts = [len(place[0]) for place in places]
        s, a = np.repeat([place[1:] for place in places], counts, axis=0).T
        facets = Facets(
            np.concatenate([place[0] for place in places]), s, in_plane(a, 1 - a, self.structure.components)
        )
        return facets[~strength.varying.rigid[facets.piece]]


class SpaceStatics(Statics):
    strength: SpaceStrength

    def _strength_limits(self) -> Limits:
        lower, upper = super()._strength_limits()
        strength = self.strength
        others = np.column_stack([strength.Tp, np.minimum(strength.Mp_weak[:, None], self.structure.joint_strength)])
        return Limits(np.hstack([lower, -others]), np.hstack([upper, others]))

    def checks(self, facets: Facets) -> Checks:
        """A facet in one force alone limits both signs."""
        size = abs(facets.normal * self.section_units(facets.piece)).max(axis=1)
        return self.touching(Checks(facets.piece, facets.s, facets.normal / size[:, None], size, size))

    def section_units(self, piece: Array) -> Array:
        """The size that each of N, M, W and T is measured against: (pieces, 4)."""
        member = self.pieces.member[piece]
        weak = _larger_finite(self.strength.Mp_weak, 0 * self.bending_unit)
        weak = np.where(weak > 0, weak, self.bending_unit)
        return np.column_stack([self.force_unit[:, 0], self.bending_unit, weak, self.force_unit[:, 3]])[member]

    def touching(self, checks: Checks) -> Checks:
        support = partial(self.strength.support, checks.piece, checks.s)
        alone = np.count_nonzero(checks.normal, axis=1) == 1
        lower = np.where(alone, -support(-checks.normal), -np.inf) if alone.any() else np.full(len(alone), -np.inf)
        return dataclasses.replace(checks, lower=lower, upper=support(checks.normal))

    def renewed(self, checks: Checks) -> Checks:
        return self.checks(checks)

    def first_checks(self) -> Checks:
        plain = self._first_facets()
        varying = self.strength.varying
        bent = plain[plain.bends]
        sideways = Facets(bent.piece, bent.s, only(WEAK, bent.per_moment, 4))
        is_twisted = self.constant.table[:, TORQUE].any(axis=1) | self.variable.table[:, TORQUE].any(axis=1)
        twisted = np.flatnonzero(is_twisted | (varying.in_member[self.pieces.member] & ~varying.rigid))
        ones = np.ones(len(twisted))
        return self.checks(plain + sideways + Facets(twisted, ones, only(TORQUE, ones, 4)))


def statics_for(loading: Loading, factors: Array) -> Statics:
    return (SpaceStatics if loading.structure.frame.in_space else Statics)(loading, factors)


def _larger_finite(first: Array, second: Array) -> Array:
    return np.maximum(np.where(np.isfinite(first), first, 0), np.where(np.isfinite(second), second, 0))


def statics_of(frame: Description, combination: str | None, idle: bool = False) -> Statics:
    """With `idle`, every combination has the same pieces, so that one can start from another's solution."""
    loading, factors = loading_of(frame, combination, idle)
    return remembered(frame, (Statics, id(loading), combination), lambda: statics_for(loading, factors))
