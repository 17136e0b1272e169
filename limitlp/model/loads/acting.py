"""Which loads act in a combination, how strongly, and where."""

from __future__ import annotations

import dataclasses
import math
from collections.abc import Sequence
from itertools import pairwise
from typing import Any

from limitlp.errors import InputError, suggestion
from limitlp.guards import SUM_NOISE
from limitlp.model.description import Description, lengths, once_per_frame
from limitlp.model.floors.loads import loads_from_floor
from limitlp.model.members.profiles import along_member, breaks_of
from limitlp.model.parts import POINT_LOADS, SETTLEMENTS, SPREAD_LOADS, WARMING, Load, Pair

Factored = list[tuple[Load, float]]

# A distance typed to six figures may miss a sloping member's end by this fraction, and means the end.
REACH = 1e-5


def all_loads(frame: Description) -> list[Load]:
    """The model's loads on nodes and members, those that its floors pass on, and the members' own weight."""
    if frame.trains:
        raise InputError("this analysis cannot take loads that roll. Put them at one place, as loads.", "trains")
    loads = [load for load in frame.loads if load.floor is None] + from_floors(frame)
    for name in frame.members if frame.self_weight else ():
        at, weights = along_member(frame, name, "weight")
        if not math.isnan(weights[0]):
            loads += own_weight(frame, name, at, weights)
    return loads


@once_per_frame
def from_floors(frame: Description) -> list[Load]:
    return [each for load in frame.loads if load.floor is not None for each in loads_from_floor(frame, load)]


def own_weight(frame: Description, name: str, at: list[float], weights: list[float]) -> list[Load]:
    """A rod that goes slack would only hang from its ends, so its weight acts there."""
    member = frame.members[name]
    acting = vars(frame.self_weight)
    if member.goes_slack:
        half: dict[str, Any] = acting | {f"f{frame.up}": -weights[0] * at[-1] / 2}
        return [Load(node=node, **half) for node in (member.start, member.end)]
    return [
        weight_on(frame, name, first, last, over if len(at) > 2 else None)
        for over, (first, last) in zip(pairwise(at), pairwise(weights))
    ]


def weight_on(frame: Description, name: str, first: float, last: float, over: Pair | None = None) -> Load:
    keys: dict[str, Any] = vars(frame.self_weight) | {f"w{frame.up}": (-first, -last)}
    return Load(member=name, over=over, **keys)


def combination_names(frame: Description) -> list[str | None]:
    """None stands for all the loads together, where the model has no combinations."""
    return [*frame.combinations] or [None]


@once_per_frame
def placed_loads(frame: Description) -> list[Load]:
    return [placed(frame, load) for load in all_loads(frame)]


def factored_loads(frame: Description, combination: str | None) -> Factored:
    """Every load with its factor, zero included."""
    loads = placed_loads(frame)
    return list(zip(loads, combination_factors(frame, loads, combination)))


def combination_factors(frame: Description, loads: Sequence[Load], combination: str | None) -> list[float]:
    """A load in no case acts in every combination."""
    if combination is None:
        return [1.0] * len(loads)
    if combination not in frame.combinations:
        known = suggestion(str(combination), frame.combinations)
        raise InputError(f'there is no combination "{combination}". {known}', "combinations")
    factors = frame.combinations[combination]
    return [1.0 if load.case is None else factors.get(load.case, 0.0) for load in loads]


def distance_along(frame: Description, name: str, at: float) -> float:
    """`at` on the leaning member, snapped to an end, or a change of section, that it all but reaches."""
    length = drawn = lengths(frame)[name]
    if frame.lean:
        member = frame.members[name]
        drawn = math.dist(frame.nodes[member.start], frame.nodes[member.end])
    if at >= length * (1 - SUM_NOISE) or (drawn != length and abs(at - drawn) <= REACH * drawn):
        return length
    changes = (change for change in breaks_of(frame).get(name, ()) if abs(change - at) <= REACH * length)
    return 0.0 if at <= SUM_NOISE * length else next(changes, at)


def placed(frame: Description, load: Load) -> Load:
    """The load with its distances snapped."""
    if load.member is None:
        return load
    if load.at is not None and (at := distance_along(frame, load.member, load.at)) != load.at:
        return dataclasses.replace(load, at=at)
    if load.over:
        first, last = (distance_along(frame, load.member, at) for at in load.over)
        return dataclasses.replace(load, over=(first, last))
    return load


def described(load: Load, factor: float = 1.0) -> str:
    """Such as "fy = -12 on BD at 3"."""
    sizes = []
    for key in POINT_LOADS + SPREAD_LOADS + SETTLEMENTS + WARMING + ("pressure",):
        if given := getattr(load, key):
            ends = dict.fromkeys(given if isinstance(given, tuple) else (given,))
            sizes.append(f"{key} = " + " to ".join(f"{factor * each:.5g}" for each in ends))
    where = f"at {load.node}" if load.node else f"on {load.member or load.floor}"
    where += " at ({:.5g}, {:.5g})".format(*load.on_plan) if load.on_plan else ""
    where += "" if load.at is None else f" at {load.at:.5g}"
    where += " from {:.5g} to {:.5g}".format(*load.over) if load.over else ""
    return f"{', '.join(sizes) or 'nothing'} {where}" + ", projected" * load.projected


def bent_members(frame: Description) -> set[str | None]:
    """Those with a force between their ends."""
    rolled_over = {name for train in frame.trains for name in train.over}
    return {load.member for load in (*frame.loads, *from_floors(frame)) if not load.imposed} | rolled_over
