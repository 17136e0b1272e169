"""What a collapse result claims, read back from its JSON."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any, NamedTuple, Protocol

from limitlp.errors import InputError
from limitlp.model.loads.trains import Stand

RESULT_FORMAT = 1
# The relative error that floating-point arithmetic is allowed.
ROUND_OFF = 1e-9
LAST_DIGITS = 1e-14  # the same, for a difference or a turning of two numbers, beside the larger
LISTED = 1e-7  # the share by which a hinge's listed forces may differ from its member's. No bound rests on them.
# Large forces bring this share of themselves as round-off, but can never excuse more than this share of the loads.
OF_FORCES, MOST_EXCUSED = 1e-13, 1e-6
SUMMARY = ("moment_max", "moment_min", "moment_weak", "usage")


Triple = tuple[float, ...]  # or in space, six


class ClaimedHinge(NamedTuple):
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
    z: float = 0.0
    moment_weak: float = 0.0
    torque: float = 0.0
    rotation_weak: float = 0.0
    twist: float = 0.0


class ClaimedForces(NamedTuple):
    axial: float
    moment_start: float
    moment_end: float
    torque: float = 0.0
    moment_weak_start: float = 0.0
    moment_weak_end: float = 0.0


class Claim(Protocol):
    """The part of a result that proves one combination's factor. Its records have the fields of those above."""

    @property
    def load_factor(self) -> float: ...
    @property
    def hinges(self) -> Sequence[Any]: ...
    @property
    def mechanism(self) -> Mapping[str, Triple]: ...
    @property
    def members(self) -> Mapping[str, Any]: ...
    @property
    def reactions(self) -> Mapping[str, Triple]: ...


@dataclass(frozen=True)
class SavedClaim:
    load_factor: float
    lower_bound: float
    upper_bound: float
    combination: str | None
    hinges: Sequence[ClaimedHinge]
    mechanism: Mapping[str, Triple]
    members: Mapping[str, ClaimedForces]
    reactions: Mapping[str, Triple]
    stands: Sequence[Stand]
    summaries: Mapping[str, Mapping[str, float]]  # whichever of SUMMARY each member lists


def read_claim(data: Mapping[str, Any], in_space: bool = False) -> SavedClaim:
    width = 6 if in_space else 3
    readers: dict[str, Callable[[Any], Any]] = {
        "load_factor": number,
        "lower_bound": number,
        "upper_bound": number,
        "combination": _name,
        "hinges": lambda hinges: [_hinge(hinge, in_space) for hinge in hinges],
        "mechanism": partial(_rows, width),
        "members": lambda members: {
            name: ClaimedForces(*(number(forces[key]) for key in ClaimedForces._fields[:width]))
            for name, forces in members.items()
        },
        "reactions": partial(_rows, width),
        "stands": lambda trains: [
            Stand(int(each["train"]), number(each["position"]), bool(each["returning"])) for each in trains
        ],
        "summaries": lambda members: {
            name: {key: number(forces[key]) for key in SUMMARY if key in forces} for name, forces in members.items()
        },
    }
    values: dict[str, Any] = {}
    for field, read in readers.items():
        key = {"summaries": "members", "stands": "trains"}.get(field, field)
        try:
            values[field] = read(data.get(key, ()) if field == "stands" else data[key])
        except (LookupError, TypeError, ValueError, AttributeError, OverflowError):
            raise InputError(
                "this is missing or malformed. Give a file saved from `limitlp collapse MODEL --json`.", key
            ) from None
    return SavedClaim(**values)


def number(value: Any) -> float:
    """A number that is not finite, or absurdly large, becomes NaN, which passes no check."""
    if isinstance(value, bool) or not isinstance(value, int | float):
        raise TypeError
    return float(value) if abs(value) < 1e150 else math.nan


def _name(value: Any) -> str | None:
    if value is not None and not isinstance(value, str):
        raise TypeError
    return value


def _rows(width: int, table: Mapping[str, Any]) -> dict[str, Triple]:
    if any(len(row) != width for row in table.values()):
        raise ValueError
    return {name: tuple(map(number, row)) for name, row in table.items()}


def _hinge(hinge: Mapping[str, Any], in_space: bool) -> ClaimedHinge:
    at, x, y, moment, axial, rotation = (number(hinge[key]) for key in ("at", "x", "y", "moment", "axial", "rotation"))
    if hinge["side"] not in ("before", "after"):
        raise ValueError
    extension = number(hinge["extension"])
    node = _name(hinge["node"])
    more = (number(hinge[key]) for key in ClaimedHinge._field_defaults if in_space)
    return ClaimedHinge(str(hinge["member"]), at, node, x, y, moment, axial, rotation, extension, hinge["side"], *more)
