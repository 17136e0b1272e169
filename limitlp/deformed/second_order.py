"""What a held deflected shape adds to the first-order problem: loads that are linear in the load factor."""

from __future__ import annotations

import numpy as np

from limitlp.deformed.influence import Influence
from limitlp.deformed.least_energy import CollapseState
from limitlp.mechanics.arrays import Array, summed
from limitlp.mechanics.loading import LoadSet
from limitlp.mechanics.polynomials import added
from limitlp.mechanics.statics import Statics
from limitlp.mechanics.yielding import Yielding
from limitlp.stepping import bowing
from limitlp.stepping.elements import Elements
from limitlp.stepping.equations import joint_forces
from limitlp.stepping.forces import Forces
from limitlp.stepping.state import Spots, State


class SecondOrder:
    """An iterate is dimensionless: stepping's unknowns, and then the load factor."""

    def __init__(self, elements: Elements, influence: Influence) -> None:
        self.elements, self.unit = elements, np.append(elements.unit, elements.factor_unit)
        # As the load factor leaves the iterate's, the forces that act on the held shape change at this rate.
        self._per_factor = np.zeros(elements.size)
        self._per_factor[elements.q[:, 0]] = influence.parts(influence.to_loads(elements.variable))[1][:, 0]

    def iterate(self, statics: Statics, state: CollapseState) -> Array:
        elements, x = self.elements, np.zeros(self.elements.size)
        x[: len(elements.springs)] = state.movement.ravel()[elements.structure.free]
        x[elements.q] = state.field.forces
        if elements.bows:
            x[elements.c] = bowing.curvature_loads(statics.diagrams(state.field).moment) / elements.bow_stiffness
        return np.append(x, state.field.load_factor) / self.unit

    def loads(self, iterate: Array, hinges: Yielding) -> tuple[LoadSet, LoadSet, Array]:
        """The constant and the variable loads on the held shape, and the misfit of the members to it."""
        elements, x, factor = self.elements, (iterate * self.unit)[:-1], float(iterate[-1] * self.unit[-1])
        count, structure = np.zeros(len(hinges), int), elements.structure
        spots = Spots(hinges.piece, hinges.s, hinges.extension, hinges.rotation, hinges.s, count, count)
        flows = State.at_rest(0).flows

        def total(at: float) -> tuple[LoadSet, Forces]:
            forces = Forces(elements, State(x + (at - factor) * self._per_factor, at, spots, flows))
            sway = summed(structure.end_freedoms, joint_forces(forces), structure.held.size) - structure.joint_forces(
                forces.q
            )
            applied = elements.constant.plus(at, elements.variable)
            straight = elements.pieces.diagrams(forces.q, applied).moment
            return LoadSet(
                applied.axial,
                added(added(forces.diagrams.moment, -straight), applied.moment),
                applied.nodal - sway,
            ), forces

        (constant, forces), (more, _) = total(0.0), total(elements.factor_unit)
        misfit = np.zeros(elements.q.max() + 1)
        if elements.large:
            misfit[elements.q] = (
                np.einsum("mij,mj->mi", structure.blocks, forces.ends) - forces.chords[4]
            ) * elements.carries
            misfit[elements.q[:, 0]] -= forces.kink_shortening()
        return constant, more.plus(-1, constant).times(1 / elements.factor_unit), misfit
