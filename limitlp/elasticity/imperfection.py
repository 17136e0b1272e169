"""Which way each member's initial bow lies."""

from __future__ import annotations

import numpy as np

from limitlp.elasticity.beams import Beams
from limitlp.elasticity.buckling import critical
from limitlp.elasticity.influence import Influence
from limitlp.mechanics.arrays import Array
from limitlp.mechanics.polynomials import fitted, integral, product, value

# Beside the largest of them, a smaller bow does not say which way a member would go.
SILENT = 1e-6


def harmful_bows(beams: Beams, influence: Influence) -> Array:
    """The height of each member's bow. It lies the way that the loads bend it, or failing that, the way it buckles."""
    structure, pieces, loads = (
        influence.structure,
        influence.pieces,
        influence.beams.constant.plus(1.0, influence.beams.variable),
    )
    diagrams = pieces.diagrams(influence.parts(influence.to_loads(loads))[1], loads)
    every = np.arange(len(pieces))
    wave = fitted(lambda piece, s: np.sin(np.pi * pieces.distance(piece, s) / pieces.span[piece]), every)

    def way(diagram: Array, least: float) -> Array:
        whole = integral(product(diagram, wave))
        share = np.add.reduceat((value(whole, 1.0) - value(whole, -1.0)) * pieces.half, pieces.first) / structure.length
        return np.sign(share) * (abs(share) > SILENT * max(abs(diagram).max(), least))

    ways = way(diagrams.moment, abs(diagrams.axial).max() * structure.typical_length)
    if not ways.all() and (mode := critical(beams, diagrams).mode) and mode.bending:
        ways = np.where(ways == 0, way(mode.bending.curvature[:, 0], 0.0), ways)
    return structure.frame.bow * structure.length * np.where(ways == 0, 1, ways) * ~structure.tension_only
