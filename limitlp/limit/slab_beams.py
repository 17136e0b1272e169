"""Beams in rigid floors, in a conic program. They have only M and T, so they need no stations and no rounds.

The torque is steady along a piece. It leaves a share ρ of the plastic moment, with ρ² + t² ≤ 1, and the moment must
stay within that all along: a cubic that must not be negative.
"""

from __future__ import annotations

import numpy as np

from limitlp.guards import TINY
from limitlp.limit.cubics import STEPS, Cubics
from limitlp.mechanics.arrays import Array, summed
from limitlp.mechanics.components import IN_SPACE, MOMENT, TORQUE, only
from limitlp.mechanics.facets import Facets
from limitlp.mechanics.polynomials import slope, value
from limitlp.mechanics.statics import SpaceStatics
from limitlp.mechanics.yielding import Yielding
from limitlp.solvers.cones import Affine, ConeProgram, Optimum


class SlabBeams:
    def __init__(self, statics: SpaceStatics, program: ConeProgram) -> None:
        self._statics, strength = statics, statics.strength
        self._piece = piece = np.flatnonzero(statics.structure.in_slab[statics.pieces.member] & ~strength.varying.rigid)
        strengths = strength.scales(piece, np.zeros(len(piece)))[0]
        self._per_torque = 1 / strengths[:, 0, TORQUE]
        torque = self._force(piece, 0.0, TORQUE, self._per_torque)

        self._round = strength.curved[statics.pieces.member[piece]]
        share, rest = program.unknowns(len(piece)), ~self._round
        self._circles = program.norm_within([share[self._round], torque[self._round]], share[self._round] * 0.0 + 1.0)
        program.not_negative(1.0 - share[rest])
        self._squares = [program.not_negative(1.0 - torque[rest] * sense) for sense in (1, -1)]

        # Each list has (indices into the pieces, the rotation for a unit dual, and the rows or the cones).
        self._ends: list[tuple[Array, Array, float, Array]] = []
        self._spans: list[tuple[Array, Array, Cubics]] = []
        for side, sense in enumerate((1.0, -1.0)):
            weight = sense / strengths[:, side, MOMENT]
            bends = [slope(slope(loads.moment[piece])) for loads in (statics.constant, statics.variable)]
            crests = np.any([value(bend, end) * weight < 0 for bend in bends for end in (-1.0, 1.0)], axis=0)
            straight, bowed = np.flatnonzero(~crests), np.flatnonzero(crests)
            for s in (-1.0, 1.0):
                spare = share[straight] - self._force(piece[straight], s, MOMENT, weight[straight])
                self._ends.append((straight, weight[straight], s, program.not_negative(spare)))
            spares = [share[bowed] - self._force(piece[bowed], 2 * x - 1, MOMENT, weight[bowed]) for x in STEPS]
            self._spans.append((bowed, weight[bowed], Cubics.not_negative(program, spares)))

    def _force(self, piece: Array, s: float, component: int, weight: Array) -> Affine:
        return Affine(*self._statics.terms(Facets(piece, np.full(len(piece), s), only(component, weight, IN_SPACE))))

    def flows(self, optimum: Optimum) -> Yielding:
        """The duals as hinges. Each piece's twist is shared between its hinges as their work in bending is."""
        places = [(which, np.full(len(which), s), optimum.duals[rows], weight) for which, weight, s, rows in self._ends]
        for which, weight, cubics in self._spans:
            x, first, within, last = cubics.duals(optimum)
            ends = np.ones(len(which))
            places += [(which, s, dual, weight) for s, dual in ((-ends, first), (2 * x - 1, within), (ends, last))]
        which, s, dual, weight = map(np.concatenate, zip(*places))

        twist = np.zeros(len(self._piece))
        twist[self._round] = -optimum.duals[self._circles[:, -1]]
        twist[~self._round] = optimum.duals[self._squares[0]] - optimum.duals[self._squares[1]]
        work = abs(dual) + TINY
        flow = only(MOMENT, dual * weight, IN_SPACE)
        flow[:, TORQUE] = (twist * self._per_torque)[which] * work / summed(which, work, len(twist))[which]
        return Yielding(self._piece[which], s, flow)
