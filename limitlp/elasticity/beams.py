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

import numpy as np

from limitlp.elasticity import bowing
from limitlp.elasticity.cutting import cut_at_loads
from limitlp.errors import chosen
from limitlp.mechanics.arrays import Array, times
from limitlp.mechanics.chords import Chords, small_chords, turned_chords
from limitlp.mechanics.components import AXIAL, MOMENT
from limitlp.mechanics.diagrams import Diagrams, Imposed, LoadSet
from limitlp.mechanics.facets import Facets
from limitlp.mechanics.flexibility import bending_stiffness, flexibility_of
from limitlp.mechanics.loading import Loading
from limitlp.mechanics.polynomials import fitted
from limitlp.mechanics.watch import Bending, Deformed
from limitlp.mechanics.yielding import Yielding
from limitlp.model.parts import Load

GEOMETRIES = ("first-order", "p-delta", "stability", "large")

# In a plane. A space member has its own `forces`, `chord` and `ends`, and bows only in a buckling mode.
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
        self.drawn, self.drawn_factors = loading, factors
        self.EI = self.drawn_EI = bending_stiffness(loading.structure, self.bows)
        if self.bows:
            self.EI = self.drawn_EI[loading.pieces.member]
            loading, factors = cut_at_loads(loading, factors)
        self.loading, self.factors = loading, factors
        structure = self.structure = loading.structure.on_springs()
        self.flexibility = flexibility_of(structure, loading.pieces, self.EI, RIGID * self.bows)
        self.pieces = loading.pieces
        # Where each kind of unknown stands in a member's row of them.
        self.forces = slice(0, len(structure.bends))
        self.chord = slice(self.forces.stop, self.forces.stop + structure.planes)
        self.ends = slice(0, self.chord.stop)
        self._has_amplitudes = self.bows and structure.planes == 1
        self.size = self.ends.stop + (bowing.TERMS if self._has_amplitudes else 0)
        self.constant = loading.combined(factors * loading.constant)
        self.variable = loading.combined(factors * ~loading.constant)

        self.reach, EA = self.drawn.structure.typical_length, structure.per_member("EA")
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
        self.bow = bowing.Bow(self.flexibility.per_moment * self.pieces.half[:, None])
        self._unloaded = self._flexibility()
        self.stable_signs = np.linalg.slogdet(self._unloaded)[0]
        self.at_rest = np.zeros(self.carries.shape)  # the unknowns, with no load
        self._load(self.constant, self.variable)

    def bowed(self, heights: Array) -> Beams:
        """With each of the user's members made as a half sine wave of this height, towards its right-hand face."""
        other, pieces = copy.copy(self), self.drawn.pieces
        wave, height = np.pi / pieces.span, heights[pieces.member]
        every, other.at_rest = np.arange(len(pieces)), np.zeros(self.carries.shape)
        curvature = fitted(
            lambda piece, s: (height * wave**2)[piece] * np.sin(wave[piece] * pieces.distance(piece, s)), every
        )
        other.at_rest[:, BOW] = bowing.curvature_loads(curvature) / bowing.NORMS * pieces.half[:, None]
        other.at_rest[:, CHORD] = (
            -height * (np.sin(wave * pieces.end) - np.sin(wave * pieces.start)) / (2 * pieces.half)
        )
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
        if self._has_amplitudes:
            matrix[:, FORCES, BOW] = bowing.END_ROTATIONS
            matrix[:, BOW, FORCES] = self.bow.under(np.tile(bowing.END_ROTATIONS.T, (len(matrix), 1, 1)))
            matrix[:, BOW, BOW] = -np.eye(bowing.TERMS)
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
        self._fixed_strains, self._growing_strains = self._load_strains(fixed), self._load_strains(growing)
        self._fixed_strains -= times(self._unloaded, self.at_rest)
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
        if self._has_amplitudes:
            strains[:, BOW] = self.amplitudes(loads.moment, loads.imposed)
        return strains * self.carries

    def amplitudes(self, moment: Array, imposed: Imposed | None) -> Array:
        """Of the curvature that a moment diagram gives members that bow."""
        amplitudes = self.bow.under(bowing.curvature_loads(moment))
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
        drawn, curvature = self.drawn, self.flexibility.curvature(diagrams, self.imposed(factor))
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
        strains = times(self._unloaded, unknowns) + self._fixed_strains + factor * self._growing_strains
        strain = Linear(strains, self._unloaded.copy(), self._growing_strains.copy())
        ends, own = self.ends, self.forces
        force = Linear(unknowns[:, ends].copy(), np.zeros((len(strains), ends.stop, self.size)), 0 * strains[:, ends])
        force.per_unknown[:, own, own] = np.eye(own.stop)

        # In large geometry the chord's own share is in the turning of the basic forces.
        lever = self.structure.length * (self.sways and not self.large)
        for chord in range(own.stop, ends.stop):
            force.value[:, chord] = lever * unknowns[:, AXIAL] * unknowns[:, chord]
            force.per_unknown[:, chord, AXIAL] = lever * unknowns[:, chord]
            force.per_unknown[:, chord, chord] = lever * unknowns[:, AXIAL]
        if self.bows:
            pushed = self._axial_force_on_slopes(unknowns, factor)
            for table, extra in zip(vars(force).values(), vars(pushed).values()):
                table[:, CHORD] += extra[:, 0]
            strain.value[:, BOW] -= self.bow.under(pushed.value[:, 1:])
            strain.per_unknown[:, BOW] -= self.bow.under(pushed.per_unknown[:, 1:])
            strain.per_factor[:, BOW] -= self.bow.under(pushed.per_factor[:, 1:])
        return strain, force

    def slope_products(self, axial: Array) -> Array:
        """∫ N · slope · slope dx for the chord and each amplitude."""
        return np.tensordot(axial * self.pieces.half[:, None], bowing.SLOPE_PRODUCTS, 1)

    def _axial_force_on_slopes(self, unknowns: Array, factor: float) -> Linear:
        """All but the chord's effect on itself."""
        slopes, half = unknowns[:, SLOPES], self.pieces.half[:, None]
        per_power = np.einsum("kij,mj->mki", bowing.SLOPE_PRODUCTS, slopes, optimize=False) * half[:, :, None]
        per_power[:, :, 0] -= bowing.SLOPE_PRODUCTS[:, 0, 0] * slopes[:, :1] * half
        per_unknown = np.zeros((len(slopes), slopes.shape[1], self.size))
        per_unknown[:, :, SLOPES] = self.slope_products(self.axial(unknowns, factor))
        per_unknown[:, 0, CHORD] = 0
        per_unknown[:, :, AXIAL] = per_power[:, 0]
        return Linear(times(per_unknown[:, :, SLOPES], slopes), per_unknown, times(per_power.mT, self.growing.axial))

    def diagrams(self, unknowns: Array, factor: float) -> Diagrams:
        fixed, growing = self.fixed, self.growing
        loads = Diagrams(fixed.table + factor * growing.table)
        straight = self.pieces.diagrams(unknowns[:, self.forces] * self.structure.carries, loads)
        if not self.bows:
            return straight
        bowed = bowing.added_moment(straight.axial, unknowns[:, SLOPES]) * self.pieces.half[:, None]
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
            piece, weight = piece[inside], facets.per_moment[inside] * self.pieces.half[piece[inside]]
            per_product = bowing.added_at(s[inside]) * weight[:, None, None]
            per_power = times(per_product, unknowns[piece, SLOPES])
            per_unknown[inside, SLOPES] = times(per_product.mT, self.axial(unknowns, factor)[piece])
            per_unknown[inside, AXIAL] += per_power[:, 0]
            per_factor[inside] += (per_power * self.growing.axial[piece]).sum(axis=1)
        return per_unknown, per_factor

    def hinge_strains(self, hinges: Yielding) -> Array:
        """What each hinge adds to its member's strains: (hinges, unknowns)."""
        piece, s, flow = hinges.piece, hinges.s, hinges.flow
        strains = np.zeros((len(piece), self.size))
        if self.bows:  # a hinge in a span is then part of the member's curvature
            kinks, flow = abs(s) < 1, flow.copy()
            strains[kinks, BOW] = bowing.kink_as_curvature(s[kinks]) * hinges.rotation[kinks, None]
            flow[kinks, MOMENT] = 0
        strains[:, self.forces] = self.pieces.shares(piece, s, flow)
        return strains * self.carries[self.pieces.member[piece]]


def typical(values: Array, otherwise: float) -> float:
    real = values[(values > 0) & np.isfinite(values)]
    return float(np.exp(np.log(real).mean())) if len(real) else otherwise
