"""Where a frame's trains stand when they collapse it at the lowest load factor.

The factor is found with an axle over each node and at stations between, and each dip is then followed to its bottom.
A train that is a little heavier is used to find the dips, or those too shallow to reach a station would be missed.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from functools import cache, partial

from limitlp.errors import ConstantLoadError, NoCollapseError
from limitlp.guards import TINY
from limitlp.limit.by_cones import carried
from limitlp.limit.resting import under_constant_loads
from limitlp.mechanics.statics import statics_of
from limitlp.model.description import Description, remembered
from limitlp.model.loads.trains import Parked, Stand, acting_trains, parked, stations, ways

# Twice what the factor can fall between two stations.
HEAVIER = 1.04
# As shares of the gap between stations: how well the heavier train's dip is placed, and then the true one.
ROUGHLY, CLOSELY = 2e-2, 2e-4
MOST_TURNS = 6
GAIN = 1e-6  # a smaller one is no reason to move a train

Stands = tuple[Stand, ...]


def worst_stands(frame: Description, combination: str | None, on_each: Callable[[], None] = lambda: None) -> Stands:
    """A train that does most harm by its absence has no stand. Several trains are moved in turn.

    `on_each` is called before each position is tried, and may raise to end the search.
    """
    return remembered(frame, (worst_stands, combination), lambda: _by_turns(frame, combination, on_each))


def _by_turns(frame: Description, combination: str | None, on_each: Callable[[], None]) -> Stands:
    trains = acting_trains(frame, combination)
    stands: Stands = ()
    least = collapse_factor(frame, combination, stands)
    for _ in range(MOST_TURNS if len(trains) > 1 else 1):
        before = least
        for train in trains:
            others = tuple(stand for stand in stands if stand.train != train)
            for factor, tried in _dips(frame, combination, train, others, on_each):
                if factor < least * (1 - GAIN):
                    least, stands = factor, tried
        if least == before:
            break
    return tuple(sorted(stands, key=lambda stand: stand.train))


def _dips(
    frame: Description, combination: str | None, train: int, others: Stands, on_each: Callable[[], None]
) -> Iterator[tuple[float, Stands]]:
    @cache
    def factor(position: float, returning: bool, heavier: float) -> float:
        on_each()
        return collapse_factor(frame, combination, (*others, Stand(train, position, returning)), heavier)

    scans = {way: stations(frame, train, way) for way in ways(frame.trains[train])}
    dips = []
    for way, positions in scans.items():
        factors = [math.inf, *(factor(position, way, HEAVIER) for position in positions), math.inf]
        for index, (before, here, after) in enumerate(zip(factors, factors[1:], factors[2:])):
            if here < before * (1 - GAIN) and here <= after * (1 + GAIN):
                dips.append((here, way, positions[max(index - 1, 0) : index + 2], positions[index]))
    least = math.inf
    for heavy, way, around, station in sorted(dips):
        if heavy >= least:
            break
        gap = (around[-1] - around[0]) / 2
        rough = _bottom(partial(factor, returning=way, heavier=HEAVIER), around[0], around[-1], ROUGHLY * gap)
        close = _bottom(partial(factor, returning=way, heavier=1.0), rough - gap / 4, rough + gap / 4, CLOSELY * gap)
        for position in (station, close):
            least = min(least, own := factor(position, way, 1.0))
            yield own, (*others, Stand(train, position, way))


def _bottom(factor: Callable[[float], float], low: float, high: float, tolerance: float) -> float:
    from scipy.optimize import minimize_scalar

    found = minimize_scalar(lambda x: -1 / (factor(x) + TINY), bounds=(low, high), options={"xatol": tolerance})
    return float(found.x)


def collapse_factor(frame: Description, combination: str | None, stands: Stands, heavier: float = 1.0) -> float:
    statics = statics_of(parked(frame, stands, heavier), combination)
    try:
        under_constant_loads(statics)
        return carried(statics, math.inf, math.inf).field.load_factor if statics.variable.acts() else math.inf
    except NoCollapseError:
        return math.inf
    except ConstantLoadError:  # the proved solve at this position will say why
        return 0.0


def standing(frame: Parked, combination: str | None) -> Parked:
    """The frame with its trains parked where they collapse it first."""
    if not frame.trains:
        return frame
    return remembered(frame, (standing, combination), lambda: parked(frame, worst_stands(frame, combination)))
