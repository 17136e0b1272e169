"""The elastic frame in one of four geometries: its unknowns, their units and its loads."""

from __future__ import annotations

import copy

import numpy as np

from limitlp.errors import chosen
from limitlp.mechanics.arrays import Array
from limitlp.mechanics.flexibility import bending_stiffness, end_rotations, flexibility
from limitlp.mechanics.loading import Loading, LoadSet
from limitlp.stepping import bowing
from limitlp.stepping.cutting import cut_at_loads

GEOMETRIES = ("first-order", "p-delta", "stability", "large")

# In the frame's own units, where its members' flexibility is about 1.
INEXTENSIBLE = 1e-11  # the same EA for every member that has none, which settles any open axial forces
GROUNDING = 1e-14  # holds what is loose but unloaded, such as a beam on rollers


class Elements:
    """The loads are `fixed` + load factor × `growing`. `drawn` is the user's frame, which `structure` may cut."""

    def __init__(
        self,
        loading: Loading,
        factors: Array,
        geometry: str,
        hardening: bool = False,
        inextensible: float = INEXTENSIBLE,
    ) -> None:
        self.geometry = geometry = chosen(geometry, GEOMETRIES, "geometry")
        self.sways, self.bows, self.large = (
            geometry != "first-order",
            geometry in GEOMETRIES[2:],
            geometry == "large",
        )
        self.drawn, self.drawn_EI = loading, bending_stiffness(loading.structure, self.bows)
        self.drawn_variable = loading.combined(factors * ~loading.constant)
        self.EI = self.drawn_EI[loading.pieces.member] if self.bows else self.drawn_EI
        if self.bows:
            loading, factors = cut_at_loads(loading, factors)
        structure = loading.structure
        self.loading, self.factors, self.structure, self.pieces = loading, factors, structure, loading.pieces
        self.constant = loading.combined(factors * loading.constant)
        self.variable = loading.combined(factors * ~loading.constant)

        # A hinge that hardens spreads and does not travel.
        hardens = np.array([hardening and bool(each.hardening) for each in structure.frame.sections.values()])
        self.hardening, self.anchored = hardening, hardens[structure.section][loading.pieces.member]

        count, free, EA = len(structure.members), len(structure.free), structure.per_member("EA")
        self.terms = bowing.TERMS if self.bows else 0
        self.size = free + (3 + self.terms) * count
        self.u = structure.freedom[structure.end_freedoms]
        self.q = free + np.arange(3 * count).reshape(count, 3)
        self.c = free + 3 * count + np.arange(self.terms * count).reshape(count, self.terms)
        self.carries = structure.carries

        self.reach = reach = loading.structure.length.sum() / len(self.drawn_EI)
        stiffness = _typical(self.drawn_EI / self.drawn.structure.length, _typical(EA * reach, 1.0))
        self.moment_unit = _typical(structure.per_member("sagging"), 0.01 * stiffness)
        self.turn_unit = self.moment_unit / stiffness
        self.energy_unit = self.moment_unit * self.turn_unit
        self.lever = np.where(structure.free % 3 == 2, 1.0, reach)
        forces = np.tile([1 / reach, 1, 1], count) * self.moment_unit
        self.unit = np.concatenate([self.lever * self.turn_unit, forces, np.full(self.c.size, self.turn_unit)])
        self.springs = GROUNDING * stiffness / self.lever**2

        EA = np.where(np.isinf(EA), stiffness / reach / inextensible, EA)
        self.flexibility = flexibility(structure.length, self.EI * (np.inf if self.bows else 1), EA)
        # A pin's row of compatibility gives way to the statement that its moment is zero.
        self.flexibility *= self.carries[:, :, None] * self.carries[:, None, :]
        self.flexibility += (~self.carries)[:, :, None] * np.eye(3) / stiffness
        self.bow_stiffness = (2 * self.EI / structure.length)[:, None] * bowing.NORMS[: self.terms]
        self._load(self.constant, self.variable)

    def under(self, fixed: LoadSet, growing: LoadSet) -> Elements:
        other = copy.copy(self)
        other._load(fixed, growing)
        return other

    def _load(self, fixed: LoadSet, growing: LoadSet) -> None:
        self.fixed, self.growing = fixed, growing
        self.fixed_terms, self.growing_terms = self.load_terms(fixed), self.load_terms(growing)
        largest = max(
            abs(growing.nodal[self.structure.free] * self.lever).max(initial=0),
            abs(growing.moment).max(),
            abs(growing.axial).max() * self.reach,
        )
        self.factor_unit = self.moment_unit / largest if largest else 1.0

    def load_terms(self, loads: LoadSet) -> Array:
        """The right-hand side of the equations."""
        terms = np.zeros(self.size)
        terms[: len(self.structure.free)] = loads.nodal[self.structure.free]
        if self.bows:
            terms[self.c] = bowing.curvature_loads(loads.moment)
        else:
            terms[self.q] = end_rotations(self.pieces, loads.moment, self.EI) * self.carries
        return terms

    def flow_units(self, a: Array, b: Array) -> Array:
        return self.turn_unit / np.maximum(abs(a) / self.reach, abs(b))


def _typical(values: Array, otherwise: float) -> float:
    real = values[(values > 0) & np.isfinite(values)]
    return float(np.exp(np.log(real).mean())) if len(real) else otherwise
