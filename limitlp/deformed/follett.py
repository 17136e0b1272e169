"""Follett's (1966, §3.2) hand iteration for the P-Δ load at each hinge.

A frame's sway Δ under axial force P acts like a sideways force X = PΔ/H. Each cycle finds X from the last
cycle's sway, adds its moments to those of the loads, and rescales the load so that the most highly
stressed section just yields. Here X is found for every member's chord, so any frame will do.
"""

from __future__ import annotations

import dataclasses
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from limitlp.elasticity.influence import Influence
from limitlp.guards import SUM_NOISE
from limitlp.mechanics.arrays import Array
from limitlp.mechanics.chords import p_delta_forces
from limitlp.mechanics.diagrams import LoadSet
from limitlp.mechanics.facets import Facets
from limitlp.mechanics.statics import Field, Statics
from limitlp.mechanics.watch import Deformed
from limitlp.mechanics.yielding import Yielding

MOST_CYCLES = 2000
SETTLED = 1e-7  # the change in X, beside X
NO_CHANGE = 1e-9  # in a load factor or a usage, beside itself
FAR_BEYOND = 1e4  # times a usual load factor: where the search for first yield comes down from


@dataclass(frozen=True)
class Cycled:
    factor: float
    forces: Array
    shape: Deformed
    sway_force: float


def follett_stages(influence: Influence, statics: Statics) -> Iterator[tuple[list[Cycled], Yielding | None]]:
    """Each stage's cycles, and the hinge that they converge on. The last has none if the frame is unstable by then."""
    hinges, last = Facets.none(), None
    while not influence.is_mechanism(hinges):
        cycles, hinge = _Stage(influence, statics, hinges).cycles(last)
        if not cycles:
            return
        yield cycles, None if hinge is None else Yielding(hinge.piece, hinge.s, 0 * hinge.normal)
        if hinge is None:
            return
        hinges, last = hinges + hinge, cycles[-1]


class _Stage:
    """The linear frame with some hinges held at yield."""

    def __init__(self, influence: Influence, statics: Statics, hinges: Facets) -> None:
        self.influence, self.statics, self.hinges = influence, statics, hinges
        self._rows = influence.rows(hinges)
        self._relief = influence.relief(self._rows)

    def _under(self, loads: LoadSet, level: float) -> tuple[Array, Array]:
        """The response and the flows, with each hinge at `level` times yield."""
        elastic = self.influence.to_loads(loads)
        flows = np.linalg.solve(self._relief, self._rows @ elastic + self.hinges.on(loads) - level)
        return elastic + self.influence.response(self._rows.T @ flows), flows

    def cycles(self, last: Cycled | None) -> tuple[list[Cycled], Facets | None]:
        statics = self.statics
        structure = statics.structure
        hinges = self.hinges
        cycles = list[Cycled]()
        per_load, flows_per_load = self._under(statics.variable, 0.0)
        sway, least = (self._sway_forces(last), last.factor) if last else (0 * statics.constant.nodal, 0.0)
        for _ in range(MOST_CYCLES):
            held, flows = self._under(dataclasses.replace(statics.constant, nodal=statics.constant.nodal + sway), 1.0)
            factor, facet = self._first_yield(self.influence.parts(held)[1], self.influence.parts(per_load)[1], least)
            if facet is None or factor <= 0:
                break
            movement, forces = self.influence.parts(held + factor * per_load)
            flows = flows + factor * flows_per_load
            turned = Yielding.normal_to(hinges, flows)
            shape = self.influence.beams.shape(movement, turned, statics.diagrams(Field(factor, forces)), factor)
            sideways = structure.unsupported(sway)[:, 0].sum()
            cycles.append(
                Cycled(
                    float(factor),
                    forces,
                    shape,
                    float(sideways),
                )
            )
            falling = factor < least * (1 - NO_CHANGE)
            following = self._sway_forces(cycles[-1])
            if abs(following - sway).max() <= SETTLED * abs(following).max():
                return cycles, None if falling else facet
            if falling and len(cycles) > MOST_CYCLES / 40:
                break
            sway = following
        return cycles, None

    def _sway_forces(self, state: Cycled) -> Array:
        return -p_delta_forces(self.statics.structure, state.shape.movement, state.forces)

    def _first_yield(self, held: Array, per_load: Array, least: float) -> tuple[float, Facets | None]:
        """The greatest load at which no section that the load is stressing has passed yield."""
        statics, hinges = self.statics, self.hinges
        factor = least + FAR_BEYOND * statics.factor_unit
        facet = None
        growing = statics.pieces.diagrams(per_load, statics.variable)
        for _ in range(100):
            peaks, usage = statics.peaks(Field(factor, held + factor * per_load))
            near = (peaks.piece[:, None] == hinges.piece) & (abs(peaks.s[:, None] - hinges.s) < 0.4)
            hinged = (near & (peaks.per_moment[:, None] * hinges.per_moment > 0)).any(axis=1)
            rate = peaks.on(growing)
            rising = np.flatnonzero((usage > 1 + NO_CHANGE / 100) & (rate * statics.factor_unit > NO_CHANGE) & ~hinged)
            if not len(rising):
                break
            back = (usage[rising] - 1) / rate[rising]
            factor = factor - float(back.max())
            facet = peaks[rising[[np.argmax(back > back.max() * (1 - SUM_NOISE))]]]
        return factor, facet
