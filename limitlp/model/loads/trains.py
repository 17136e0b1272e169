"""Loads that roll: the track that they follow, and the loads that they are at any one position."""

from __future__ import annotations

import dataclasses
import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple, TypeVar

from limitlp.errors import InputError
from limitlp.model.description import Description, lengths, load_sources
from limitlp.model.parts import Load, Named, Train

Parked = TypeVar("Parked", bound=Description)

# An axle this near to a node, as a share of the member, is on it.
ON_NODE = 1e-9
# To a member. A smooth worst case between two stations is then within 2% of the worse of them.
STATIONS = 8
# Each axle is tried over each node, so the work grows with their number. This is a train of 25 bogie wagons.
MOST_AXLES = 100


@dataclass(frozen=True)
class Stand:
    """Where train number `train` stands: its first axle is `position` along the track, and the others behind it.

    If it is `returning`, it rolls towards the track's start, so they are further along.
    """

    train: int
    position: float
    returning: bool


class Leg(NamedTuple):
    """A member of the track, which it enters at `start`."""

    member: str
    start: float
    length: float
    backwards: bool


def track_of(frame: Description, train: Train) -> list[Leg]:
    first, *others = (frame.members[name] for name in train.over)
    leads_on = not others or first.end in (others[0].start, others[0].end)
    node = first.start if leads_on else first.end
    legs = []
    start = 0.0
    for index, name in enumerate(train.over):
        member = frame.members[name]
        if node not in (member.start, member.end):
            raise InputError(
                f"{name} does not go on from {train.over[index - 1]}. List members that join end to end, in order.",
                f"over[{index}]",
            )
        legs.append(Leg(name, start, lengths(frame)[name], backwards=node != member.start))
        node = member.end if node == member.start else member.start
        start = start + legs[-1].length
    return legs


def axle_loads(frame: Description, stand: Stand, heavier: float = 1.0) -> Iterator[Load]:
    """Of the axles that are on the track."""
    train = frame.trains[stand.train]
    track = track_of(frame, train)
    for axle in train.axles:
        along = stand.position + (axle.at if stand.returning else -axle.at)
        for leg in track:
            share = (along - leg.start) / leg.length
            if -ON_NODE <= share <= 1 + ON_NODE:
                share = round(share) if abs(share - round(share)) <= ON_NODE else share
                at = leg.length * (1 - share if leg.backwards else share)
                forces = {
                    key: heavier * force for key, force in vars(axle).items() if key != "at" and force is not None
                }
                yield Load(member=leg.member, at=at, case=train.case, constant=train.constant, **forces)
                break


def parked(frame: Parked, stands: Sequence[Stand], heavier: float = 1.0) -> Parked:
    """The frame with these trains standing still, and no others."""
    if not frame.trains:
        return frame
    loads = [load for stand in stands for load in axle_loads(frame, stand, heavier)]
    return dataclasses.replace(frame, loads=(*frame.loads, *loads), trains=(), parked=True)


def acting_trains(frame: Description, combination: str | None) -> list[int]:
    factors: Mapping[str, float] = {} if combination is None else frame.combinations.get(combination, {})
    acts = (combination is None or train.case is None or factors.get(train.case) for train in frame.trains)
    return [index for index, acting in enumerate(acts) if acting]


def stations(frame: Description, index: int, returning: bool) -> list[float]:
    """A train's positions with an axle over each node, and between those at a fraction of a member apart."""
    train = frame.trains[index]
    track, way = track_of(frame, train), -1 if returning else 1
    nodes = [*(leg.start for leg in track), track[-1].start + track[-1].length]
    corners = sorted({round(node + way * axle.at, 12) for node in nodes for axle in train.axles})
    positions = corners[:1]
    for first, last in pairwise(corners):
        axles = [(first + last) / 2 - way * axle.at for axle in train.axles]
        under = [leg.length for leg in track if any(0 < along - leg.start < leg.length for along in axles)]
        steps = math.ceil((last - first) * STATIONS / min(under, default=math.inf) - ON_NODE) or 1
        positions += [first + (last - first) * (step + 1) / steps for step in range(steps)]
    return positions


def ways(train: Train) -> tuple[bool, ...]:
    """Whether it is `returning`, for each way that differs. A symmetric train is the same both ways."""
    both = max(axle.at for axle in train.axles) + min(axle.at for axle in train.axles)
    turned = {dataclasses.replace(axle, at=round(both - axle.at, 12)) for axle in train.axles}
    return (False,) if turned == set(train.axles) and len(turned) == len(train.axles) else (False, True)


def as_combinations(frame: Parked, stands: Sequence[tuple[str | None, Sequence[Stand]]]) -> Parked:
    """The frame with a combination for each of these arrangements of its trains, in place of its own."""
    loads, combinations = list(frame.loads), {}
    every_case = {source.case: 1.0 for source in load_sources(frame) if source.case}
    for number, (name, own) in enumerate(stands):
        factors = dict(every_case if name is None else frame.combinations[name])
        for stand in own:
            case, train = f"{number}: train {stand.train}", frame.trains[stand.train]
            factors[case] = 1.0 if train.case is None else factors[train.case]
            loads += [dataclasses.replace(load, case=case) for load in axle_loads(frame, stand)]
        combinations[f"{name or 'all loads'}, position {number + 1}"] = Named(factors)
    return dataclasses.replace(frame, loads=tuple(loads), combinations=Named(combinations), trains=())
