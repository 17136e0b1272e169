"""Which way each member's initial bow lies."""

from __future__ import annotations

import numpy as np

from limitlp.elasticity.beams import Beams
from limitlp.elasticity.buckling import critical
from limitlp.elasticity.influence import Influence
from limitlp.mechanics.arrays import Array, times
from limitlp.mechanics.flexibility import mean_along
from limitlp.mechanics.polynomials import fitted, product

# Beside the largest of them, a smaller bow does not say which way a member would go.
SILENT = 1e-6
ROUND = 0.99  # a section whose least EI is this share of its greatest is alike about every axis


def harmful_bows(beams: Beams, influence: Influence) -> Array:
    """Each member's bow about each principal axis, the weaker first: heights (axes, members, planes) for a `bow` of 1.

    It lies the way that the loads bend the member, or failing that, the way that it buckles.
    """
    structure, pieces = influence.structure, influence.pieces
    loads = influence.beams.constant.plus(1.0, influence.beams.variable)
    diagrams = pieces.diagrams(influence.parts(influence.to_loads(loads))[1], loads)
    every = np.arange(len(pieces))
    wave = fitted(lambda piece, s: np.sin(np.pi * pieces.distance(piece, s) / pieces.span[piece]), every)

    def bulge(bending: Array, least: float) -> Array:
        """(members, planes): the part of some diagrams that is a half sine wave."""
        waves = np.stack([product(each, wave) for each in bending.transpose(1, 0, 2)], axis=1)
        share = mean_along(pieces, waves)
        return share * (abs(share) > SILENT * max(abs(bending).max(), least))

    bent = bulge(diagrams.moments, abs(diagrams.axial).max() * structure.typical_length)
    stiffness, axes = (each[pieces.first] for each in influence.beams.flexibility.principal_axes())
    if structure.planes > 1:  # a tube has no weak axis, so it bows straight along its bending
        is_round = (stiffness[:, 0] > ROUND * stiffness[:, -1]) & bent.any(axis=1)
        along = bent[is_round] / np.linalg.norm(bent[is_round], axis=1, keepdims=True)
        axes[is_round] = np.stack([along, along[:, ::-1] * (-1, 1)], axis=1)
    ways = np.sign(times(axes, bent))
    if not ways.all() and (mode := critical(beams, diagrams).mode) and mode.bending:
        ways = np.where(ways == 0, np.sign(times(axes, bulge(mode.bending.curvature, 0.0))), ways)
    height = structure.length * ~structure.tension_only
    return (axes * (np.where(ways == 0, 1, ways) * height[:, None])[:, :, None]).transpose(1, 0, 2)
