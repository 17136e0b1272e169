"""The state of members with point hinges."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from limitlp.laws.events import FAR
from limitlp.mechanics.arrays import Array


@dataclass(frozen=True, kw_only=True)
class History:
    """What earlier steps have left, and what this one may do."""

    strains: Array
    extension: Array
    rotation: Array
    trail: Array  # rotation × s, summed
    folds: Array  # span hinges that draw their member's ends together as they turn
    opened: Array
    fresh: Array  # reached yield in the last step
    excess: Array  # at this step's start
    leeway: Array  # how far past yield a site that is not open may go
    viscosity: Array
    allowance: Array  # the little that a peak was past yield when it took over, which is not worth a jolt to undo

    @classmethod
    def at_rest(cls, sites: int, unknowns: tuple[int, ...]) -> History:
        zero, never = np.zeros(sites), np.zeros(sites, bool)
        return cls(
            strains=np.zeros(unknowns),
            extension=zero,
            rotation=zero,
            trail=zero,
            folds=never,
            opened=never,
            fresh=never,
            excess=zero + FAR,
            leeway=zero,
            viscosity=zero,
            allowance=zero,
        )


@dataclass(frozen=True, kw_only=True)
class Hinged:
    """The members' unknowns; and for each site its place, and its flow in this step as an extension and a rotation."""

    history: History
    unknowns: Array
    s: Array
    flow: Array
    a: Array  # the extension for a unit flow
    b: Array  # and the rotation
    strains: Array  # this step's, for each member
    stride: Array  # the furthest that each site may now move
    moves: Array  # in the last iteration
