"""A frame's parts, and what follows from them. Parts never change, so each thing is worked out once."""

from __future__ import annotations

import functools
import math
from collections.abc import Callable, Hashable, Mapping
from dataclasses import dataclass, field
from typing import Any, TypeVar

from limitlp.errors import InputError, under_key
from limitlp.model.members.properties import Properties, properties_of
from limitlp.model.parts import (
    DIRECTIONS,
    SPACE_DIRECTIONS,
    Case,
    DesignRules,
    Floor,
    Load,
    Member,
    Named,
    Pair,
    PartialFactors,
    PrescribedHinge,
    Section,
    SelfWeight,
    ServiceLimits,
    Support,
    Train,
)
from limitlp.units import Units

_NONE: Named[Any] = Named()
Answer = TypeVar("Answer")


@dataclass(frozen=True, repr=False)
class Description:
    nodes: Named[tuple[float, ...]]
    sections: Named[Section]
    members: Named[Member]
    supports: Named[tuple[str, ...] | Support] = _NONE
    loads: tuple[Load, ...] = ()
    combinations: Named[Named[float]] = _NONE
    ranges: Named[Pair] = _NONE
    hinges: tuple[PrescribedHinge, ...] = ()
    title: str = ""
    units: Units | None = None
    lean: float | Pair = 0.0
    self_weight: SelfWeight | None = None
    design: DesignRules | None = None
    code: str | None = None
    trains: tuple[Train, ...] = ()
    parked: bool = False  # its trains have become loads, where they first collapse it
    up: str = "y"
    bow: float = 0.0
    idealised: tuple[str, ...] = ()  # how it differs from the file that it came from
    floors: Named[Floor] = _NONE
    cases: Named[Case] = _NONE
    combination_rule: str | None = None  # the code that `combinations` were made by, if they were not typed
    service: Named[Named[float]] = _NONE
    limits: ServiceLimits | None = None
    shear_deformation: bool = False
    partial_factors: PartialFactors | None = None
    _answers: dict[Hashable, Any] = field(init=False, compare=False, default_factory=dict)

    def __post_init__(self) -> None:
        properties(self)  # refuses a faulty section at once

    @property
    def in_space(self) -> bool:
        """Whether it is a space frame, whose nodes have three coordinates."""
        return len(next(iter(self.nodes.values()), ())) == 3

    def __getstate__(self) -> dict[str, Any]:
        return vars(self) | {"_answers": {}}


def remembered(frame: Description, question: Hashable, work_out: Callable[[], Answer]) -> Answer:
    """The answer to a question about this frame, worked out the first time that it is asked."""
    if question not in frame._answers:
        frame._answers[question] = work_out()
    return frame._answers[question]


def once_per_frame(work_out: Callable[[Description], Answer]) -> Callable[[Description], Answer]:
    @functools.wraps(work_out)
    def answer(frame: Description) -> Answer:
        return remembered(frame, work_out, lambda: work_out(frame))

    return answer


def directions(frame: Description) -> tuple[str, ...]:
    """A node's freedoms."""
    return SPACE_DIRECTIONS if frame.in_space else DIRECTIONS


def vertical(frame: Description) -> int:
    """The coordinate that points up."""
    return "xyz".index(frame.up)


def tilts(frame: Description) -> list[float]:
    """The lean towards each axis."""
    leans = list(frame.lean) if isinstance(frame.lean, tuple) else [frame.lean, 0.0]
    leans.insert(vertical(frame), 0.0)
    return leans[: 2 + frame.in_space]


@once_per_frame
def positions(frame: Description) -> Mapping[str, tuple[float, ...]]:
    """Where the nodes stand once the frame leans."""
    if not frame.lean:
        return frame.nodes
    up, leans = vertical(frame), tilts(frame)
    ground = min(point[up] for point in frame.nodes.values())
    return {
        name: tuple(x + lean * (point[up] - ground) for x, lean in zip(point, leans))
        for name, point in frame.nodes.items()
    }


def require_plane(frame: Description, what: str, cure: str, place: str = "") -> None:
    if frame.in_space:
        raise InputError(f"{what} is for plane frames, and this is a space frame. {cure}", place)


@once_per_frame
def lengths(frame: Description) -> dict[str, float]:
    at = positions(frame)
    return {name: math.dist(at[member.start], at[member.end]) for name, member in frame.members.items()}


@once_per_frame
def properties(frame: Description) -> dict[str, Properties]:
    """Each section's strengths and stiffnesses."""
    by_section = {}
    for name, section in frame.sections.items():
        with under_key(f"sections.{name}"):
            by_section[name] = properties_of(section, frame.units, frame.in_space)
    return by_section


@once_per_frame
def typical_moment(frame: Description) -> float:
    """The least moment that any section can carry, or the like from squash loads; the frame's scale."""
    found = properties(frame).values()
    moments = [moment for each in found for moment in (each.sagging, each.hogging) if 0 < moment < math.inf]
    moments = moments or [each.Np * max(lengths(frame).values()) for each in found if each.Np < math.inf]
    joints = (member.joint_Mp for member in frame.members.values() if member.joint_Mp)
    return min(moments or [Mp for j in joints for Mp in (j.start, j.end) if Mp and Mp < math.inf] or [1.0])


def load_sources(frame: Description) -> list[Load | Train | SelfWeight]:
    """All that has a load case."""
    return [*frame.loads, *frame.trains, *filter(None, [frame.self_weight])]
