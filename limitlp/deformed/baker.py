"""Baker's method: the designer prescribes the hinges and their moments, and compatibility gives the rest."""

from __future__ import annotations

import dataclasses
import math

import numpy as np

from limitlp.deformed.influence import Influence
from limitlp.deformed.rotations import CheckedHinge, checked, rotation_capacity
from limitlp.errors import InputError, UnstableFrameError, listed
from limitlp.limit.mechanism import moving_parts
from limitlp.mechanics.arrays import Array
from limitlp.mechanics.loading import LoadSet
from limitlp.mechanics.strength import Facets
from limitlp.mechanics.yielding import Yielding, end_numbers, hinge_records
from limitlp.model.acting import distance_along


def prescribed_state(influence: Influence, loads: LoadSet) -> tuple[Array, Yielding, tuple[CheckedHinge, ...]]:
    """The response at load factor 1, and the model's hinges in their order."""
    structure, pieces = influence.elements.structure, influence.elements.pieces
    frame = structure.frame
    if not frame.hinges:
        raise InputError("no hinge is prescribed. Add [[hinges]] with member, at and moment.", "hinges")
    member = np.array([structure.member_index[hinge.member] for hinge in frame.hinges])
    piece, s = pieces.locate(member, np.array([distance_along(frame, h.member, h.at) for h in frame.hinges]))
    s, moments = (
        np.where(abs(s) > 1 - 1e-12, np.sign(s), s),
        np.array([hinge.moment for hinge in frame.hinges]),
    )
    end = end_numbers(pieces, piece, s)
    for index in np.flatnonzero((end >= 0) & structure.pinned.ravel()[end]):
        raise InputError("this end is pinned already. Remove the hinge or the pin.", f"hinges[{index}]")

    facets = Facets(piece, s, 0 * s, 1 + 0 * s)
    rows, elastic = influence.rows(facets), influence.to_loads(loads)
    relief = influence.relief(rows)
    own = np.sqrt(structure.length / influence.elements.EI)[member]
    stiffnesses, modes = np.linalg.eigh((relief + relief.T) / 2 * own[:, None] * own)
    if stiffnesses[0] < 1e-9:
        raise _left_a_mechanism(influence, facets, modes[:, 0] * own)
    per_moment = np.linalg.inv(relief)
    rotations = per_moment @ (rows @ elastic + facets.on(loads) - moments)
    response = elastic + influence.response(rows.T @ rotations)

    turned = Yielding(piece, s, 0 * s, np.where(abs(rotations) > 1e-6 * abs(rotations).max(), rotations, 0.0))
    axial = pieces.diagrams(influence.parts(response)[1], loads).at(piece, s)[0]
    hinges = list(checked(structure, hinge_records(structure, pieces, turned, axial, moments)))
    for i, hinge in enumerate(hinges):
        if not (hinge.sign_ok and hinge.capacity_ok):
            wanted = math.copysign(rotation_capacity(structure, hinge), hinge.rotation) if hinge.sign_ok else 0.0
            revised = float(hinge.moment + (hinge.rotation - wanted) / per_moment[i, i])
            hinges[i] = dataclasses.replace(hinge, revise="raise" if hinge.sign_ok else "lower", revised_moment=revised)
    return response, turned, tuple(hinges)


def _left_a_mechanism(influence: Influence, facets: Facets, rotations: Array) -> UnstableFrameError:
    structure = influence.elements.structure
    movement = influence.parts(influence.response(influence.rows(facets).T @ rotations))[0]
    turning = [structure.frame.hinges[i] for i in np.flatnonzero(abs(rotations) > 1e-4 * abs(rotations).max())]
    moves = abs(movement / [structure.typical_length, structure.typical_length, 1]).max() > 1e-6 * abs(rotations).max()
    what = moving_parts(structure, movement) if moves else f"a beam mechanism in {turning[0].member}"
    places = listed([f"{hinge.member} at {hinge.at:g}" for hinge in turning], most=12)
    return UnstableFrameError(f"the hinges in {places} leave a mechanism: {what}. Remove one of them.", "hinges")
