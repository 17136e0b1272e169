"""Baker's method: the designer prescribes the hinges and their moments, and compatibility gives the rest."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from limitlp.elasticity.influence import Influence
from limitlp.errors import InputError, UnstableFrameError, listed
from limitlp.guards import SOLVE_NOISE, SUM_NOISE
from limitlp.mechanics.arrays import Array
from limitlp.mechanics.components import in_plane
from limitlp.mechanics.diagrams import LoadSet
from limitlp.mechanics.facets import Facets
from limitlp.mechanics.motion import moving_parts
from limitlp.mechanics.yielding import Yielding, end_numbers
from limitlp.model.loads.acting import distance_along

STILL = 1e-6  # of the largest rotation: what inverting the hinges' stiffness may leave in place of zero
NAMED = 1e-4  # of the same: an error names only the hinges that plainly turn


@dataclass(frozen=True)
class PrescribedState:
    """The frame at load factor 1. `per_moment` is how far each hinge turns back for a unit rise in its own moment."""

    movement: Array
    forces: Array
    hinges: Yielding
    moments: Array
    per_moment: Array


def prescribed_state(influence: Influence, loads: LoadSet) -> PrescribedState:
    """The hinges are the model's, in their order."""
    structure, pieces = influence.structure, influence.pieces
    frame = structure.frame
    if not frame.hinges:
        raise InputError("no hinge is prescribed. Add [[hinges]] with member, at and moment.", "hinges")
    member = np.array([structure.member_index[hinge.member] for hinge in frame.hinges])
    piece, s = pieces.locate(member, np.array([distance_along(frame, h.member, h.at) for h in frame.hinges]))
    s = np.where(abs(s) > 1 - SUM_NOISE, np.sign(s), s)
    moments = np.array([hinge.moment for hinge in frame.hinges])
    end = end_numbers(pieces, piece, s)
    for index in np.flatnonzero((end >= 0) & structure.pinned.ravel()[end]):
        raise InputError("this end is pinned already. Remove the hinge or the pin.", f"hinges[{index}]")

    facets = Facets(piece, s, in_plane(0 * s, 1.0))
    rows = influence.rows(facets)
    elastic = influence.to_loads(loads)
    relief = influence.relief(rows)
    own = np.sqrt(structure.length / influence.beams.EI)[member]
    stiffnesses, modes = np.linalg.eigh((relief + relief.T) / 2 * own[:, None] * own)
    if stiffnesses[0] < SOLVE_NOISE:
        raise _left_a_mechanism(influence, facets, modes[:, 0] * own)
    per_moment = np.linalg.inv(relief)
    rotations = per_moment @ (rows @ elastic + facets.on(loads) - moments)
    response = elastic + influence.response(rows.T @ rotations)

    turned = Yielding.normal_to(facets, np.where(abs(rotations) > STILL * abs(rotations).max(), rotations, 0.0))
    return PrescribedState(*influence.parts(response), turned, moments, per_moment.diagonal())


def _left_a_mechanism(influence: Influence, facets: Facets, rotations: Array) -> UnstableFrameError:
    structure = influence.structure
    movement = influence.parts(influence.response(influence.rows(facets).T @ rotations))[0]
    turning = [structure.frame.hinges[i] for i in np.flatnonzero(abs(rotations) > NAMED * abs(rotations).max())]
    moves = abs(movement / structure.node_lever).max() > STILL * abs(rotations).max()
    what = moving_parts(structure, movement) if moves else f"a beam mechanism in {turning[0].member}"
    places = listed([f"{hinge.member} at {hinge.at:g}" for hinge in turning], most=12)
    return UnstableFrameError(f"the hinges in {places} leave a mechanism: {what}. Remove one of them.", "hinges")
