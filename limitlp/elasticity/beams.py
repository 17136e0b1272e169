"""Elastic members in one of four geometries.

A member's *unknowns* are its basic forces, its chord's rotation and, if it bows, the amplitudes of its curvature.
They give its *strains*: its basic deformations, the chord's rotation again, and a misfit of each amplitude with
the moment, which only a hinge in the span can make other than zero. They also give its *end forces*: the basic
forces, and the couple with which the axial force acts on the turned chord.
"""

from __future__ import annotations

import copy
import dataclasses
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from limitlp.elasticity import bowing
from limitlp.elasticity.cutting import cut_at_loads
from limitlp.errors import chosen
from limitlp.mechanics.arrays import Array, times
from limitlp.mechanics.chords import Chords, small_chords, turned_chords
from limitlp.mechanics.components import AXIAL, BENDING, MOMENT, OF_BASIC_FORCE
from limitlp.mechanics.diagrams import Diagrams, Imposed, LoadSet
from limitlp.mechanics.facets import Facets
from limitlp.mechanics.flexibility import bending_stiffness, flexibility_of
from limitlp.mechanics.loading import Loading
from limitlp.mechanics.polynomials import fitted
from limitlp.mechanics.watch import Bending, Deformed
from limitlp.mechanics.yielding import Yielding
from limitlp.model.parts import Load

GEOMETRIES = ("first-order", "p-delta", "stability", "large")

# In a plane. `Beams` has its own `forces`, `chord`, `ends`, `slopes` and `bowing`, which hold in space too.
CHORD = 3
FORCES, ENDS, SLOPES, BOW = slice(0, 3), slice(0, 4), slice(3, None), slice(4, None)

# The axial flexibility of a member with no EA, where its flexibility in bending is 1. It shows in the seventh
# figure, and leaves nine more for solving with. Being the same for all, it settles any open axial forces.
INEXTENSIBLE = 5e-8
# A member shorter than this share of the usual length is a stub. Its own stiffness would drown its neighbours' in
# round-off, so along and across itself it is no stiffer than a member of this length with no EA.
STUB = 0.05
# Radians: stands in for the rotation at first yield where nothing yields in bending.
USUAL_ROTATION = 0.01
# Where members bow, a rigid length is a member of its own, and has this share of its section's flexibility.
RIGID = 1e-4


@dataclass(frozen=True)
class Linear:
    """Some values for each member or place, with their rates per unknown of its member and per load factor."""

    value: Array
    per_unknown: Array
    per_factor: Array


class Beams:
    """The loads are `fixed` + load factor × `growing`. `drawn` is the user's frame, which `structure` may cut."""

    def __init__(self, loading: Loading, factors: Array, geometry: str) -> None:
        self.geometry = geometry = chosen(geometry, GEOMETRIES, "geometry")
        self.sways = geometry != "first-order"
        self.bows = geometry in ("stability", "large")
        self.large = geometry == "large"
        self.drawn = loading
        self.EI = self.drawn_EI = bending_stiffness(loading.structure, self.bows)
        self._source = np.arange(len(factors))
        if self.bows:
            self.EI = self.drawn_EI[loading.pieces.member]
            loading, self._source = cut_at_loads(loading)
        self.loading = loading
        structure = self.structure = loading.structure.on_springs()
        self.flexibility = flexibility_of(structure, loading.pieces, self.EI, RIGID * self.bows)
        self.pieces = loading.pieces
        # Where each kind of unknown stands in a member's row of them.
        self.forces = slice(0, len(structure.bends))
        self.chord = slice(self.forces.stop, self.forces.stop + structure.planes)
        self.ends = slice(0, self.chord.stop)
        self.size = self.ends.stop + bowing.TERMS * structure.planes * self.bows
        self.bowing = slice(self.ends.stop, self.size)
        # A row for each plane: its chord's rotation, and then its amplitudes.
        numbers = np.arange(self.size)
        self.slopes = np.column_stack([numbers[self.chord], numbers[self.bowing].reshape(structure.planes, -1)])

        self.reach = self.drawn.structure.typical_length
        EA = structure.per_member("EA")
        long = self.drawn.structure.length > STUB * self.reach
        self.stiffness = typical((self.drawn_EI / self.drawn.structure.length)[long], typical(EA * self.reach, 1.0))
        self.moment_unit = typical(structure.per_member("sagging"), USUAL_ROTATION * self.stiffness)
        self.turn_unit = self.moment_unit / self.stiffness
        self._blocks = self.flexibility.blocks(self.stiffness / self.reach / INEXTENSIBLE, bends=not self.bows)
        self._soften_stubs()
        self.EA = structure.length / self._blocks[:, AXIAL, AXIAL]
        self.unit = np.full(self.size, self.turn_unit)
        self.unit[self.forces] = self.moment_unit / np.where(structure.bends, 1, self.reach)

        self.carries = np.ones((len(EA), self.size), bool)
        self.carries[:, self.forces] = structure.carries
        self.bow = bowing.Bow(self.flexibility.per_moments() * self.pieces.half[:, None, None, None])
        self.unloaded = self._flexibility()  # the strains per unknown, with no axial force
        self.at_rest = np.zeros(self.carries.shape)  # the unknowns, with no load
        self._combine(factors)

    def _combine(self, drawn_factors: Array) -> None:
        loading, self.drawn_factors, self.factors = self.loading, drawn_factors, drawn_factors[self._source]
        self.constant = loading.combined(self.factors * loading.constant)
        self.variable = loading.combined(self.factors * ~loading.constant)
        self._load(self.constant, self.variable)

    def combining(self, factors: Array) -> Beams:
        """The same members, with other factors on the user's loads."""
        other = copy.copy(self)
        other._combine(factors)
        return other

    def leaning(self, tilt: Array) -> Beams:
        """Built out of plumb, by this slope towards each axis. It turns the chords, and leaves their lengths alone."""
        other, structure = copy.copy(self), self.structure
        other.at_rest = self.at_rest.copy()
        other.at_rest[:, self.chord] += structure.rise[:, None] * (structure.normals @ tilt)
        other._load(self.fixed, self.growing)
        return other

    @cached_property
    def stable_signs(self) -> Array:
        """The sign of each member's determinant while it is stable."""
        return np.linalg.slogdet(self.unloaded)[0]

    def bowed(self, heights: Array) -> Beams:
        """With each of the user's members made as a half sine wave.

        `heights` is (members, planes), and is positive the way that a positive moment would bend the member.
        """
        other, pieces = copy.copy(self), self.drawn.pieces
        wave, height = np.pi / pieces.span, heights[pieces.member]
        every = np.arange(len(pieces))
        other.at_rest = self.at_rest.copy()
        curvature = fitted(lambda piece, s: wave[piece] ** 2 * np.sin(wave[piece] * pieces.distance(piece, s)), every)
        amplitudes = bowing.curvature_loads(curvature) / bowing.NORMS * pieces.half[:, None]
        chord = (np.sin(wave * pieces.start) - np.sin(wave * pieces.end)) / (2 * pieces.half)
        other.at_rest[:, self.slopes] += height[:, :, None] * np.column_stack([chord, amplitudes])[:, None]
        other._load(self.fixed, self.growing)
        return other

    def divided(self, parts: Array) -> Beams:
        """With each of the user's pieces cut into so many equal parts, by loads of zero."""
        drawn, pieces = self.drawn, self.drawn.pieces
        cuts = [
            Load(member=drawn.structure.members[pieces.member[piece]], at=at, fy=0.0)
            for piece in np.flatnonzero(parts > 1)
            for at in np.linspace(pieces.start[piece], pieces.end[piece], parts[piece] + 1)[1:-1].tolist()
        ]
        loading = Loading(drawn.structure, [*drawn.loads, *cuts])
        return Beams(loading, np.append(self.drawn_factors, np.ones(len(cuts))), self.geometry)

    def _soften_stubs(self) -> None:
        structure, blocks = self.structure, self._blocks
        stubs = np.flatnonzero(structure.length < STUB * self.reach)
        least = STUB * INEXTENSIBLE * self.reach**2 / self.stiffness
        blocks[stubs, AXIAL, AXIAL] = np.maximum(blocks[stubs, AXIAL, AXIAL], least)
        shear = np.array([[1, -1], [-1, 1]]) * (least / structure.length[stubs] ** 2)[:, None, None]
        for first in range(0, blocks.shape[1], FORCES.stop):  # each plane of bending
            moments = slice(first + 1, first + FORCES.stop)
            blocks[stubs, moments, moments] += shear

    def _flexibility(self) -> Array:
        matrix = np.zeros((len(self.EI), self.size, self.size))
        matrix[:, self.ends, self.ends] = np.eye(self.ends.stop)
        matrix[:, self.forces, self.forces] = self._blocks
        if self.bows:
            end_rotations = np.kron(np.eye(self.structure.planes), bowing.END_ROTATIONS)
            matrix[:, self.forces, self.bowing] = end_rotations
            matrix[:, self.bowing, self.forces] = self.bow.under(np.tile(end_rotations.T, (len(matrix), 1, 1)))
            matrix[:, self.bowing, self.bowing] = -np.eye(end_rotations.shape[1])
        # A pin's compatibility gives way to the statement that its moment is zero.
        matrix *= self.carries[:, :, None] * self.carries[:, None, :]
        return matrix + (~self.carries)[:, :, None] * np.eye(self.size) / self.stiffness

    def under(self, fixed: LoadSet, growing: LoadSet) -> Beams:
        other = copy.copy(self)
        other._load(fixed, growing)
        return other

    def measured_by(self, factor_unit: float) -> Beams:
        """With another size for a typical load factor."""
        other = copy.copy(self)
        other.factor_unit = factor_unit
        return other

    def _load(self, fixed: LoadSet, growing: LoadSet) -> None:
        self.fixed, self.growing = fixed, growing
        if self.bows:  # only these members' bows are acted on by an axial force, and in a building they are few
            self._pushed = np.flatnonzero(self.carries[:, AXIAL] | fixed.axial.any(axis=1) | growing.axial.any(axis=1))
            self._bow_of_pushed = self.bow.among(self._pushed)
        self._fixed_strains, self._growing_strains = self._load_strains(fixed), self._load_strains(growing)
        self._fixed_strains -= times(self.unloaded, self.at_rest)
        freedoms = self.structure.freedoms
        on_joints = abs(freedoms.loads(growing.nodal) * freedoms.lever).max(initial=0)
        largest = max(on_joints, growing.largest_moment(self.reach))
        if growing.imposed:
            imposed = self._load_strains(dataclasses.replace(growing.times(0), imposed=growing.imposed))
            imposed[:, AXIAL] /= self.reach
            largest = max(largest, abs(imposed).max() * self.stiffness)
        self.factor_unit = self.moment_unit / largest if largest else 1.0

    def _load_strains(self, loads: LoadSet) -> Array:
        strains = np.zeros(self.carries.shape)
        strains[:, self.ends] = self.flexibility.strains(loads, bends=not self.bows)
        if self.bows:
            strains[:, self.bowing] = self.amplitudes(loads.moments, loads.imposed)
        return strains * self.carries

    def amplitudes(self, moments: Array, imposed: Imposed | None) -> Array:
        """Of the curvature that diagrams (members, planes, terms) give members that bow."""
        amplitudes = self.bow.under(bowing.curvature_loads(moments).reshape(len(moments), -1))
        if imposed:
            amplitudes[:, 0] += imposed.curvature * ~self.flexibility.varying.rigid * self.pieces.half
        return amplitudes

    def imposed(self, factor: float) -> Imposed | None:
        return self.fixed.plus(factor, self.growing).imposed if self.fixed.imposed or self.growing.imposed else None

    def settled(self, movement: Array, factor: float) -> Array:
        """The joints' whole movement, from that which is measured from the ground."""
        imposed = self.imposed(factor)
        return movement + imposed.settled if imposed else movement

    def shape(self, movement: Array, hinges: Yielding, diagrams: Diagrams, factor: float) -> Deformed:
        """Of the user's own frame."""
        drawn = self.drawn
        curvature = self.flexibility.curvature(diagrams, self.imposed(factor))
        moved = self.settled(movement, factor)[: len(drawn.structure.nodes)]
        return Deformed(
            drawn.structure,
            drawn.pieces,
            moved,
            hinges,
            Bending(diagrams, curvature, self.flexibility.shear_strain(diagrams)),
        )

    def chords(self, movement: Array) -> Chords:
        return (turned_chords if self.large else small_chords)(self.structure, movement)

    def axial(self, unknowns: Array, factor: float) -> Array:
        """The axial force on each piece, as a polynomial."""
        axial = self.fixed.axial + factor * self.growing.axial
        axial[:, 0] += unknowns[self.pieces.member, AXIAL]
        return axial

    def law(self, unknowns: Array, factor: float) -> tuple[Linear, Linear]:
        """The strains, and the end forces."""
        strains = times(self.unloaded, unknowns) + self._fixed_strains + factor * self._growing_strains
        strain = Linear(strains, self.unloaded.copy(), self._growing_strains.copy())
        ends, own = self.ends, self.forces
        force = Linear(unknowns[:, ends].copy(), np.zeros((len(strains), ends.stop, self.size)), 0 * strains[:, ends])
        force.per_unknown[:, own, own] = np.eye(own.stop)

        # In large geometry the chord's own share is in the turning of the basic forces.
        lever = self.structure.length * (self.sways and not self.large)
        for chord in range(own.stop, ends.stop):
            force.value[:, chord] = lever * unknowns[:, AXIAL] * unknowns[:, chord]
            force.per_unknown[:, chord, AXIAL] = lever * unknowns[:, chord]
            force.per_unknown[:, chord, chord] = lever * unknowns[:, AXIAL]
        if self.bows and len(self._pushed):
            pushed = self._axial_force_on_slopes(unknowns, factor)
            bow = self._bow_of_pushed
            for forces, strains, extra in zip(vars(force).values(), vars(strain).values(), vars(pushed).values()):
                forces[self._pushed, self.chord] += extra[:, :, 0]
                strains[self._pushed, self.bowing] -= bow.under(
                    extra[:, :, 1:].reshape(len(extra), -1, *extra.shape[3:])
                )
        return strain, force

    def slope_products(self, axial: Array) -> Array:
        """∫ N · slope · slope dx for the chord and each amplitude."""
        return np.tensordot(axial * self.pieces.half[:, None], bowing.SLOPE_PRODUCTS, 1)

    def _axial_force_on_slopes(self, unknowns: Array, factor: float) -> Linear:
        """For the members that have one, (members, planes, slopes): all but the chord's effect on itself."""
        slopes, half = unknowns[self._pushed][:, self.slopes], self.pieces.half[self._pushed, None]
        per_power = np.tensordot(slopes * half[:, :, None], bowing.SLOPE_PRODUCTS, ([2], [2]))
        per_power[..., 0] -= bowing.SLOPE_PRODUCTS[:, 0, 0] * slopes[:, :, :1] * half[:, :, None]
        products = np.tensordot(self.axial(unknowns, factor)[self._pushed] * half, bowing.SLOPE_PRODUCTS, 1)
        products[:, 0, 0] = 0
        per_unknown = np.zeros((*slopes.shape, self.size))
        for plane, own in enumerate(self.slopes):
            per_unknown[:, plane][:, :, own] = products
        per_unknown[..., AXIAL] = per_power[:, :, 0]
        per_factor = np.einsum("mpki,mk->mpi", per_power, self.growing.axial[self._pushed])
        return Linear(slopes @ products, per_unknown, per_factor)

    def diagrams(self, unknowns: Array, factor: float) -> Diagrams:
        fixed, growing = self.fixed, self.growing
        loads = Diagrams(fixed.table + factor * growing.table)
        straight = self.pieces.diagrams(unknowns[:, self.forces] * self.structure.carries, loads)
        if not self.bows:
            return straight
        bowed = bowing.added_moment(straight.axial, unknowns[:, self.slopes]) * self.pieces.half[:, None, None]
        return Diagrams(straight.with_more_moment(bowed))

    def rates(self, unknowns: Array, factor: float, facets: Facets) -> tuple[Array, Array]:
        """How normal · forces at each facet changes per unknown of its member, and per load factor."""
        piece, s = facets.piece, facets.s
        per_unknown = np.zeros((len(piece), self.size))
        carries = self.structure.carries[self.pieces.member[piece]]
        per_unknown[:, self.forces] = self.pieces.shares(piece, s, facets.normal) * carries
        per_factor = facets.on(self.growing)
        if self.bows:
            inside = np.flatnonzero(abs(s) < 1)
            weight = facets.normal[inside, BENDING] * self.pieces.half[piece[inside], None]
            per_slope, per_power = self._bowing_rates(unknowns, factor, piece[inside], s[inside])
            per_power = times(per_power.mT, weight)
            per_unknown[inside[:, None, None], self.slopes] = weight[:, :, None] * per_slope[:, None]
            per_unknown[inside, AXIAL] += per_power[:, 0]
            per_factor[inside] += (per_power * self.growing.axial[piece[inside]]).sum(axis=1)
        return per_unknown, per_factor

    def _bowing_rates(self, unknowns: Array, factor: float, piece: Array, s: Array) -> tuple[Array, Array]:
        """The moment that bowing adds at sections, over half the length: per slope, and per plane and power of N."""
        per_product = bowing.added_at(s)
        per_power = unknowns[piece][:, self.slopes] @ per_product.mT
        return times(per_product.mT, self.axial(unknowns, factor)[piece]), per_power

    def section_rates(self, unknowns: Array, factor: float, piece: Array, s: Array) -> Array:
        """The rates of each force at some sections: (sections, components, unknowns and then the load factor)."""
        count, components = len(piece), self.structure.components
        rates = np.zeros((count, components, self.size + 1))
        shares = self.pieces.shares(piece, s, np.ones((count, components)))
        basic = np.arange(self.forces.stop)
        rates[:, OF_BASIC_FORCE[basic], basic] = shares * self.structure.carries[self.pieces.member[piece]]
        rates[:, :, -1] = self.growing.at(piece, s)
        if self.bows:
            half = self.pieces.half[piece, None] * (abs(s) < 1)[:, None]
            per_slope, per_power = self._bowing_rates(unknowns, factor, piece, s)
            for plane, own in enumerate(self.slopes):
                rates[:, MOMENT + plane, own] = per_slope * half
            rates[:, BENDING, AXIAL] += per_power[:, :, 0] * half
            rates[:, BENDING, -1] += times(per_power, self.growing.axial[piece]) * half
        return rates

    def hinge_strains(self, hinges: Yielding) -> Array:
        """What each hinge adds to its member's strains: (hinges, unknowns)."""
        piece, s, flow = hinges.piece, hinges.s, hinges.flow
        strains = np.zeros((len(piece), self.size))
        if self.bows and len(kinks := np.flatnonzero(abs(s) < 1)):  # these are part of the member's curvature
            series = flow[kinks, BENDING, None] * bowing.kink_as_curvature(s[kinks])[:, None]
            strains[kinks, self.bowing] = series.reshape(len(kinks), -1)
            flow = flow.copy()
            flow[kinks, BENDING] = 0
        strains[:, self.forces] = self.pieces.shares(piece, s, flow)
        return strains * self.carries[self.pieces.member[piece]]

    def unit_strains(self, piece: Array, s: Array) -> Array:
        """The same for a unit flow of each kind at some sections: (sections, unknowns, components)."""
        units = np.eye(self.structure.components)
        return np.stack([self.hinge_strains(Yielding(piece, s, np.tile(row, (len(s), 1)))) for row in units], axis=2)


def typical(values: Array, otherwise: float) -> float:
    real = values[(values > 0) & np.isfinite(values)]
    return float(np.exp(np.log(real).mean())) if len(real) else otherwise
