"""The small records that results are made of, and their plain data."""

from __future__ import annotations

import dataclasses
import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

Triple = tuple[float, ...]  # a node's three movements or forces; in space, six


class Plain:
    """A record whose public fields can be read by key, and written as JSON."""

    __slots__ = ()

    def __getitem__(self, key: str) -> Any:
        if not isinstance(key, str) or not hasattr(self, key):
            raise KeyError(key)
        return getattr(self, key)

    def to_dict(self) -> dict[str, Any]:
        """Plain data, as `--json` prints it. An infinite factor becomes None."""
        names = (each.name for each in dataclasses.fields(self))  # type: ignore[arg-type]
        return {name: plain(getattr(self, name)) for name in names if not name.startswith("_")}


def plain(value: Any) -> Any:
    """As JSON can hold it."""
    if isinstance(value, float):
        return float(value) + 0.0 if math.isfinite(value) else None
    if isinstance(value, Plain):
        return value.to_dict()
    if isinstance(value, Mapping):
        return {key: plain(item) for key, item in value.items()}
    return [plain(item) for item in value] if isinstance(value, tuple | list) else value


@dataclass(frozen=True)
class Hinge(Plain):
    """A place that yields. `side` says whether it lies "before" or "after" a point load at the same `at`."""

    member: str
    at: float
    node: str | None
    x: float
    y: float
    moment: float
    axial: float
    rotation: float
    extension: float
    side: str


@dataclass(frozen=True)
class SpaceHinge(Hinge):
    """`rotation_weak` and `twist` go with `moment_weak` and `torque`."""

    z: float
    moment_weak: float
    torque: float
    rotation_weak: float
    twist: float


@dataclass(frozen=True)
class MemberForces(Plain):
    """The axial force at the start, the moments at both ends and their extremes, and the greatest share of yield."""

    axial: float
    moment_start: float
    moment_end: float
    moment_max: float
    moment_min: float
    usage: float


@dataclass(frozen=True)
class SpaceMemberForces(MemberForces):
    """The torque is that at the start. `moment_weak` is the largest along the member, with its sign."""

    torque: float
    moment_weak_start: float
    moment_weak_end: float
    moment_weak: float


@dataclass(frozen=True)
class SectionForces(Plain):
    """The forces at one cross-section; `shear` is the moment's slope along the member."""

    axial: float
    shear: float
    moment: float


@dataclass(frozen=True)
class SpaceSectionForces(SectionForces):
    torque: float
    shear_weak: float
    moment_weak: float


@dataclass(frozen=True)
class CurvePoint(Plain):
    load_factor: float
    displacement: float


@dataclass(frozen=True)
class Caution(Plain):
    """Something that may make the real frame weaker than the number. `members` has the worst first."""

    kind: str
    members: tuple[str, ...]
    text: str
    # What lets several be made one: the rule behind it, how badly that is broken, and what to do about it.
    _rule: str = dataclasses.field(default="", repr=False, compare=False)
    _severity: float = dataclasses.field(default=0.0, repr=False, compare=False)
    _advice: str = dataclasses.field(default="", repr=False, compare=False)


@dataclass(frozen=True)
class TrainPosition(Plain):
    """Where train number `train` stands: its first axle is `position` along its track, and each is at (member, at).

    If it is `returning`, it is rolling towards the track's start.
    """

    train: int
    position: float
    returning: bool
    axles: tuple[tuple[str, float], ...]
