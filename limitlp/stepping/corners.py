"""The way on from a corner of the path, where a new hinge makes some of the others unload."""

from __future__ import annotations

import numpy as np

from limitlp.laws.contract import State
from limitlp.mechanics.arrays import Array
from limitlp.stepping.balance import Iterate

# Each hinge is switched on once, and few are switched again.
MOST_SWITCHES = 400
LEAST_RATE = 1e-7  # beside the greatest: a smaller one is round-off


def way_on(start: Iterate[State]) -> tuple[Iterate[State], Array] | None:
    """The start with the parts that truly flow, and a tangent on which none flows backwards or passes yield.

    Every part at yield is given some room, and the frame is loaded until that is used up, switching one part at a
    time (Lemke 1965). Unlike dropping all that flow backwards, that cannot cycle when the frame is unstable.
    """
    if (choice := start.response.choice) is None:
        return None
    flowing, last, room = set[int](), None, np.ones(1)
    for _ in range(MOST_SWITCHES):
        trial = Iterate(start.frame, start.position, choice.flowing_only(flowing))
        assert trial.response.choice
        tangent = trial.directions[1] / abs(trial.directions[1]).max()
        rates = trial.response.choice.room_rates(trial.deformed_by(tangent), trial.raised_by(tangent))
        if last is not None and rates[last] < 0:  # the part just switched must gain room
            tangent, rates = -tangent, -rates
        closing = rates < -LEAST_RATE * abs(rates).max(initial=0)
        if not closing.any():
            return (trial, tangent / trial.length_of(tangent)) if flowing else None
        lengths = np.where(closing, room, np.inf) / np.where(closing, -rates, 1)
        last = int(lengths.argmin())
        room = np.maximum(room + lengths[last] * rates, 0)
        flowing ^= {last}
    return None
