"""A point on the path, and its hinges."""

from __future__ import annotations

import dataclasses
from dataclasses import dataclass

import numpy as np

from limitlp.mechanics.arrays import Array, summed
from limitlp.mechanics.strength import Facets
from limitlp.mechanics.yielding import Yielding


@dataclass(frozen=True)
class Spots(Yielding):
    """Every place that has yielded in one sense. A travelling hinge's `s` is the centroid of its trail."""

    front: Array  # where it is yielding now
    sense: Array  # the sign of its moment; 0 for a bar
    hinge: Array  # spots that an engineer sees as one hinge share this number

    def unturned(self) -> Spots:
        return dataclasses.replace(self, extension=0 * self.s, rotation=0 * self.s)


@dataclass(frozen=True)
class Flows(Facets):
    """The facets on which the frame is yielding. Each holds a·N + b·M at its `level`, which is all but 1."""

    level: Array
    spot: Array


@dataclass(frozen=True)
class State:
    """`x` holds the free displacements, then the basic forces, then any bowing amplitudes."""

    x: Array
    factor: float
    spots: Spots
    flows: Flows

    @classmethod
    def at_rest(cls, size: int) -> State:
        real, whole = np.zeros(0), np.zeros(0, int)
        spots = Spots(whole, real, real, real, real, whole, whole)
        return cls(np.zeros(size), 0.0, spots, Flows(whole, real, real, real, real, whole))

    def moved(self, step: Array, fronts: Array | None = None) -> State:
        """After a step in (x, each flow, the load factor), during which the hinges travel to `fronts`."""
        size, spots, flows = len(self.x), self.spots, self.flows
        if len(flows):
            amount, count, s = step[size:-1], len(spots), flows.s if fronts is None else fronts
            turn = summed(flows.spot, amount * flows.b, count)
            trail = summed(flows.spot, amount * flows.b * ((flows.s + s) / 2 - spots.s[flows.spot]), count)
            rotation, front = spots.rotation + turn, spots.front.copy()
            centroid = np.clip(spots.s + trail / np.where(rotation == 0, 1, rotation), -1, 1)
            extension = spots.extension + summed(flows.spot, amount * flows.a, count)
            front[flows.spot] = s
            spots = Spots(spots.piece, centroid, extension, rotation, front, spots.sense, spots.hinge)
            flows = flows if fronts is None else dataclasses.replace(flows, s=s)
        return State(self.x + step[:size], self.factor + float(step[-1]), spots, flows)
