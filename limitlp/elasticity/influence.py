"""The first-order elastic frame, factored once: its response to loads and to hinges.

    Aᵀq = loads   and   A u − F q = the members' own deformations

Keeping the forces as unknowns lets members be inextensible at no cost in accuracy.
"""

from __future__ import annotations

import dataclasses

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import splu

from limitlp.elasticity.beams import Beams
from limitlp.errors import InputError, NoAnswerError
from limitlp.mechanics.arrays import Array, Sparse, sparse_rows
from limitlp.mechanics.components import TORQUE, WEAK
from limitlp.mechanics.diagrams import LoadSet
from limitlp.mechanics.facets import Facets
from limitlp.mechanics.flexibility import SpaceFlexibility
from limitlp.mechanics.loading import Loading, require_strength_for
from limitlp.mechanics.motion import unstable
from limitlp.mechanics.yielding import Yielding

# In the frame's own units, where its members' flexibility is about 1.
INEXTENSIBLE = 1e-11
GROUNDING = 1e-14  # holds what is loose but unloaded, such as a beam on rollers
# Only that trace holds a mechanism, so one shows as this share of the loads that the members do not carry.
UNCARRIED = 1e-3
UNSTRESSED = 1e-7  # beside the largest moment


class Influence:
    """A response is a vector of the free displacements and then the basic forces."""

    def __init__(self, loading: Loading, factors: Array, hinges_stretch: bool | np.bool = False) -> None:
        self.beams = beams = Beams(loading, factors, "first-order")
        self.structure, self.pieces = structure, _ = beams.structure, beams.pieces
        self._free = len(structure.freedoms)
        carries = structure.carries
        self.forces = self._free + structure.force_numbers
        self.energy_unit = beams.moment_unit * beams.turn_unit
        force_unit = np.tile(beams.moment_unit / structure.member_lever, len(carries))
        self.unit = np.append(structure.freedoms.lever * beams.turn_unit, force_unit)

        # A hinge that stretches an all but rigid member would swamp the others in round-off.
        rigid = beams.stiffness / beams.reach / (1000 * INEXTENSIBLE if hinges_stretch else INEXTENSIBLE)
        blocks = beams.flexibility.blocks(rigid)
        blocks *= carries[:, :, None] * carries[:, None, :]
        blocks += (~carries)[:, :, None] * np.eye(carries.shape[1]) / beams.stiffness
        columns = np.repeat(structure.force_numbers, carries.shape[1], axis=0)
        members = sparse_rows(columns, blocks.reshape(columns.shape), carries.size)
        compatibility = sparse.diags_array(1.0 * carries.ravel()) @ structure.compatibility
        self._springs = GROUNDING * beams.stiffness / structure.freedoms.lever**2
        ground = sparse.diags_array(self._springs + structure.freedoms.springs)
        system = sparse.block_array([[ground, compatibility.T], [compatibility, -members]])
        scale = sparse.diags_array(self.unit)
        try:
            self._factors = splu((scale @ system @ scale / self.energy_unit).tocsc())
        except RuntimeError:
            raise NoAnswerError("the stiffness equations are singular. Check the sizes of EI and EA.") from None
        for loads in (beams.constant, beams.variable):
            require_strength_for(structure, self.pieces, loads)
            self._require_standing(loads)
            self._require_stiffness(loads)
            self._require_room(loads, rigid)

    def _require_standing(self, loads: LoadSet) -> None:
        structure = self.structure
        moved = self.to_loads(loads)[: self._free]
        largest = self.beams.moment_unit / self.beams.under(loads, loads).factor_unit
        if abs(self._springs * moved * structure.freedoms.lever).max(initial=0) > UNCARRIED * largest:
            raise unstable(structure, structure.freedoms.movement(moved))

    def _require_stiffness(self, loads: LoadSet) -> None:
        """A space member needs EI_weak or GJ only if it is bent or twisted that way."""
        flexibility, structure = self.beams.flexibility, self.structure
        if not isinstance(flexibility, SpaceFlexibility) or not loads.deforms():
            return
        diagrams = self.pieces.diagrams(self.parts(self.to_loads(loads))[1], loads)
        largest = diagrams.largest_moment(structure.typical_length)
        for key, component in (("EI_weak", WEAK), ("GJ", TORQUE)):
            member = self.pieces.member[abs(diagrams.table[:, component]).max(axis=1) > UNSTRESSED * largest]
            for index in member[flexibility.unknown[key][member]][:1]:
                name = structure.members[index]
                raise InputError(
                    f"this analysis needs it, since {name} is stressed that way. Add {key}, or give a shape.",
                    f"sections.{structure.frame.members[name].section}.{key}",
                )

    def _require_room(self, loads: LoadSet, rigid: float) -> None:
        """Nothing limits the force in an inextensible member that is kept from taking up an imposed deformation."""
        if loads.imposed is None:
            return
        structure = self.structure
        imposed = dataclasses.replace(loads.times(0), imposed=loads.imposed)
        asked = abs(self.terms(imposed)[self.forces] * structure.typical_length / structure.member_lever).max()
        axial = structure.axial_forces(self.parts(self.to_loads(imposed))[1])
        forced = abs(axial) * structure.length / rigid * (self.beams.flexibility.stretch == 0)
        if forced.max() > UNCARRIED * asked:
            name = structure.members[forced.argmax()]
            raise InputError(
                f"a temperature or a settlement would change the length of {name}, which is inextensible. Add EA.",
                f"sections.{structure.frame.members[name].section}.EA",
            )

    def terms(self, loads: LoadSet) -> Array:
        """The right-hand side of the equations."""
        bent = self.beams.flexibility.strains(loads)[:, self.beams.forces] * self.structure.carries
        return np.append(self.structure.freedoms.loads(loads.nodal), bent)

    def response(self, terms: Array) -> Array:
        unit = self.unit.reshape(-1, *[1] * (terms.ndim - 1))
        return self._factors.solve(terms * unit / self.energy_unit) * unit

    def to_loads(self, loads: LoadSet) -> Array:
        return self.response(self.terms(loads))

    def rows(self, facets: Facets) -> Sparse:
        """Each facet's normal · forces, from a response. Transposed, they are how each flow deforms the frame."""
        member = self.pieces.member[facets.piece]
        shares = self.pieces.shares(facets.piece, facets.s, facets.normal) * self.structure.carries[member]
        return sparse_rows(self.forces[member], shares, len(self.unit))

    def relief(self, rows: Sparse) -> Array:
        """How far a unit flow on each of `rows` lowers each of them."""
        blocks = (rows[first : first + 200].toarray().T for first in range(0, rows.shape[0], 200))
        return np.hstack([np.zeros((rows.shape[0], 0)), *(-(rows @ self.response(block)) for block in blocks)])

    def flow_units(self, facets: Facets) -> Array:
        return self.beams.turn_unit / Yielding.normal_to(facets, 1.0).sizes(self.beams.drawn.structure)

    def is_mechanism(self, hinges: Facets) -> bool:
        """Whether these hinges can flow with no change in any force."""
        unit = self.flow_units(hinges)
        relief = self.relief(self.rows(hinges)) * unit[:, None] * unit / self.energy_unit
        return bool(np.linalg.eigvalsh((relief + relief.T) / 2).min(initial=1) < 100 * INEXTENSIBLE)

    def parts(self, response: Array) -> tuple[Array, Array]:
        """A row of movements for each node, and of basic forces for each member."""
        return self.structure.freedoms.movement(response[: self._free]), response[self.forces] * self.structure.carries
