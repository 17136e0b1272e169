"""What a held deflected shape adds to the first-order problem: loads that are linear in the load factor."""

from __future__ import annotations

import numpy as np

from limitlp.elasticity.beams import BOW, CHORD, FORCES, Beams
from limitlp.elasticity.influence import Influence
from limitlp.mechanics.arrays import Array, summed, times
from limitlp.mechanics.components import AXIAL
from limitlp.mechanics.diagrams import LoadSet
from limitlp.mechanics.polynomials import added
from limitlp.mechanics.statics import Field, Statics
from limitlp.mechanics.yielding import Yielding

NO_SWAY = 1e-6  # radians: in a frame that sways less, the change is measured against this


class HeldShape:
    """A shape is dimensionless: the free freedoms' movements, each member's unknowns, and the load factor."""

    def __init__(self, beams: Beams, influence: Influence) -> None:
        self.beams, self.influence, structure = beams, influence, beams.structure
        members = np.tile(beams.unit, len(beams.EI))
        self.unit = np.concatenate([structure.freedoms.lever * beams.turn_unit, members, [beams.factor_unit]])
        # As the load factor leaves the shape's, the axial forces that act on the shape change at this rate.
        self._per_factor = np.zeros(beams.carries.shape)
        self._per_factor[:, AXIAL] = structure.axial_forces(influence.parts(influence.to_loads(beams.variable))[1])

    def of(self, statics: Statics, field: Field, movement: Array, hinges: Yielding) -> Array:
        beams = self.beams
        unknowns = np.zeros(beams.carries.shape)
        unknowns[:, FORCES], unknowns[:, CHORD] = (
            field.forces,
            beams.chords(beams.settled(movement, field.load_factor)).deformations[:, CHORD],
        )
        if beams.bows:
            elastic = beams.amplitudes(statics.diagrams(field).moments, beams.imposed(field.load_factor))
            kinks = beams.hinge_strains(hinges)[:, BOW]
            unknowns[:, BOW] = elastic + summed(hinges.piece, kinks, len(elastic))
        free = beams.structure.freedoms.values(movement)
        return np.concatenate([free, unknowns.ravel(), [field.load_factor]]) / self.unit

    def sway(self, shape: Array) -> Array:
        """Each chord's rotation."""
        return shape[len(self.beams.structure.freedoms) : -1].reshape(self.beams.carries.shape)[:, CHORD]

    def change(self, shape: Array, other: Array) -> float:
        """In what gives second-order loads: the sway and the load factor, each beside its own size."""
        swayed = abs(self.sway(shape) - self.sway(other)).max() / (abs(self.sway(other)).max() + NO_SWAY)
        return float(max(swayed, abs(shape[-1] / other[-1] - 1)))

    def loads(self, shape: Array) -> tuple[LoadSet, LoadSet, Array]:
        """The constant and the variable loads on the held shape, and the misfit of the members to it."""
        beams, structure = self.beams, self.beams.structure
        free, held, (factor,) = np.split(shape * self.unit, [len(structure.freedoms), len(shape) - 1])
        movement = structure.freedoms.movement(free)
        held = held.reshape(beams.carries.shape)
        chords = beams.chords(movement)

        def total(at: float) -> LoadSet:
            unknowns = held + (at - factor) * self._per_factor
            applied = beams.constant.plus(at, beams.variable)
            at_ends = times(chords.rows.mT, beams.law(unknowns, at)[1].value)
            sway = structure.on_nodes(at_ends) - structure.joint_forces(unknowns[:, FORCES])
            straight = beams.pieces.diagrams(unknowns[:, FORCES], applied).moment
            bowed = added(beams.diagrams(unknowns, at).moment, -straight)
            return LoadSet(applied.with_more_moment(bowed[:, None]), applied.nodal - sway, applied.imposed)

        constant, more = total(0.0), total(beams.factor_unit)
        misfit = np.zeros(len(self.influence.unit))
        misfit[self.influence.forces] = (
            structure.deformations(movement) - chords.deformations[:, FORCES]
        ) * structure.carries
        return constant, more.plus(-1, constant).times(1 / beams.factor_unit), misfit
