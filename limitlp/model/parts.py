"""The parts of a frame, as plain immutable records. docs/reference/model.md says what each key means."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, Generic, NoReturn, TypeVar

from limitlp.sections.forms import Box, Form, Plates, Polygon, Rectangle, Tube

Value = TypeVar("Value")
Pair = tuple[float, float]

DIRECTIONS, SPACE_DIRECTIONS = ("x", "y", "rz"), ("x", "y", "z", "rx", "ry", "rz")
ENDS = ("start", "end")
POINT_LOADS, SPREAD_LOADS = ("fx", "fy", "fz", "mx", "my", "mz"), ("wx", "wy", "wz", "wn")
SETTLEMENTS, WARMING = ("dx", "dy", "dz", "drx", "dry", "drz"), ("temperature", "gradient")
RELEASES = ("strong", "weak", "torque", "axial")
# The keys that give a section's dimensions.
FORMS = ("plates", "rectangle", "tube", "box", "outline")


class Named(dict[str, Value]):
    """A dictionary of named things that cannot be changed."""

    def _refuse(self, *_: Any, **__: Any) -> NoReturn:
        raise TypeError("Frames and results are immutable: change a copy from to_dict() instead.")

    __setitem__ = __delitem__ = __ior__ = clear = pop = popitem = setdefault = update = _refuse

    def __reduce__(self) -> tuple[Any, ...]:
        return Named, (dict(self),)

    def __hash__(self) -> int:  # type: ignore[override]
        return hash(frozenset(self.items()))


@dataclass(frozen=True)
class Hardening:
    """A hinge that carries M = βMp + EIθ/(kh) (Sawko and Wilde 1969)."""

    k: float
    beta: float = 1.0


@dataclass(frozen=True)
class Section:
    Mp: Pair | None = None
    EI: float | None = None
    EA: float | None = None
    Np: float | None = None
    Nc: float | None = None
    interaction: str | tuple[Pair, ...] | None = None
    shape: str | None = None
    plates: Plates | None = None
    fy: float | None = None
    E: float | None = None
    phi: float = 1.0
    hardening: Hardening | str | None = None
    rotation_capacity: float | None = None
    My: float | None = None
    mass: float | None = None
    label: str | None = None
    cost: float = 1.0
    Mp_min: float | None = None
    Mp_max: float | None = None
    family: str | None = None
    max_depth: float | None = None
    grade: str | None = None
    rectangle: Rectangle | None = None
    tube: Tube | None = None
    box: Box | None = None
    outline: tuple[Pair, ...] | None = None
    axis: str = "strong"
    expansion: float | None = None
    Mp_weak: float | None = None
    EI_weak: float | None = None
    Tp: float | None = None
    GJ: float | None = None
    residual: str | None = None
    mirrored: bool = False
    finish: str | None = None
    GAs: float | None = None
    GAs_weak: float | None = None

    def forms(self) -> dict[str, Form]:
        """The dimensions that are given, by their keys."""
        given = {key: getattr(self, key) for key in FORMS if getattr(self, key) is not None}
        return {key: Polygon(value) if key == "outline" else value for key, value in given.items()}

    @property
    def unsized(self) -> bool:
        """Whether no strength is given, which leaves the choice to `design`."""
        return self.Mp is None and self.shape is None and not self.forms()


@dataclass(frozen=True)
class Support:
    """One with its own axes or springs. Like a plain one, it reads as the directions in which it restrains its node."""

    held: tuple[str, ...] = ()
    angle: float = 0.0
    springs: Named[float] = Named()  # noqa: RUF009

    def turned_x(self) -> Pair:
        """Its own x axis; exact at a right angle."""
        cos = math.cos(math.radians(self.angle))
        sin = math.sin(math.radians(self.angle))
        return (cos, sin) if self.angle % 90 else (round(cos), round(sin))

    def __iter__(self) -> Iterator[str]:
        return iter((*self.held, *self.springs))

    def __len__(self) -> int:
        return len(self.held) + len(self.springs)


@dataclass(frozen=True)
class AtEnds(Generic[Value]):
    """Something that a member may have at either end."""

    start: Value | None = None
    end: Value | None = None

    def both(self, otherwise: Value) -> tuple[Value, Value]:
        return otherwise if self.start is None else self.start, otherwise if self.end is None else self.end


@dataclass(frozen=True)
class Haunch:
    """A cutting that is `depth` deep at the member's end, and runs out to nothing over `length`."""

    length: float
    depth: float


@dataclass(frozen=True)
class Restraint:
    """Where a member is held sideways: at some distances, at `every` so far from its start, or else all along."""

    at: tuple[float, ...] = ()
    every: float | None = None
    flange: str = "both"


@dataclass(frozen=True)
class Member:
    """A taper has `section` at its start and `end_section` at its end."""

    start: str
    end: str
    section: str
    pinned: tuple[str, ...] = ()
    joint_Mp: AtEnds[float] | None = None
    joint_stiffness: AtEnds[float] | None = None
    tension_only: bool = False
    rigid_ends: AtEnds[float] | None = None
    haunch: AtEnds[Haunch] | None = None
    end_section: str | None = None
    web: tuple[float, ...] | None = None
    released: AtEnds[tuple[str, ...]] | None = None
    compression_only: bool = False
    restraints: tuple[Restraint, ...] = ()
    load_height: str = "top"

    @property
    def goes_slack(self) -> bool:
        """Whether it is a pin-ended bar that carries axial force of one sign only."""
        return self.tension_only or self.compression_only

    def releases(self, end: str) -> tuple[str, ...]:
        """Which of RELEASES are zero at this end, whether by `released` or by a pin."""
        own = getattr(self.released, end, None) or ()
        return ("strong", "weak", *own) if end in self.pinned or self.goes_slack else own

    def joint_strength(self, end: str) -> float:
        """The moment that the connection at this end can carry: none at a pin, and any at a full-strength one."""
        given = 0.0 if end in self.pinned or self.goes_slack else getattr(self.joint_Mp, end, None)
        return math.inf if given is None else given

    @property
    def varies(self) -> bool:
        """Whether its cross-section changes along it."""
        return bool(self.haunch or self.end_section)


@dataclass(frozen=True)
class Load:
    """A load on a node, a floor or a member; a settlement; or a change of temperature."""

    node: str | None = None
    member: str | None = None
    at: float | None = None
    fx: float | None = None
    fy: float | None = None
    mz: float | None = None
    wx: Pair | None = None
    wy: Pair | None = None
    wn: Pair | None = None
    over: Pair | None = None
    projected: bool = False
    case: str | None = None
    constant: bool = False
    dx: float | None = None
    dy: float | None = None
    drz: float | None = None
    temperature: float | None = None
    gradient: float | None = None
    fz: float | None = None
    mx: float | None = None
    my: float | None = None
    wz: Pair | None = None
    dz: float | None = None
    drx: float | None = None
    dry: float | None = None
    floor: str | None = None
    pressure: float | None = None
    on_plan: Pair | None = None  # where a force acts on a floor, which a file gives as `at`

    def given(self, keys: tuple[str, ...]) -> list[str]:
        return [key for key in keys if getattr(self, key) is not None]

    @property
    def imposed(self) -> bool:
        """Whether it is a deformation, which unlike a force cannot change the collapse load."""
        settled = not (self.dx is self.dy is self.dz is self.drx is self.dry is self.drz is None)
        return settled or not (self.temperature is self.gradient is None)


@dataclass(frozen=True)
class Axle:
    """`at` is its distance behind the train's first axle."""

    at: float = 0.0
    fx: float | None = None
    fy: float | None = None
    fz: float | None = None


@dataclass(frozen=True)
class Train:
    over: tuple[str, ...]
    axles: tuple[Axle, ...]
    case: str | None = None
    constant: bool = False


@dataclass(frozen=True)
class SelfWeight:
    """How the members' own weight enters the loads."""

    case: str | None = None
    constant: bool = False


@dataclass(frozen=True)
class PrescribedHinge:
    member: str
    at: float
    moment: float


@dataclass(frozen=True)
class Ordering:
    """A design rule: the `stronger` sections' Mp adds up to at least `ratio` times the `weaker` ones'."""

    stronger: tuple[str, ...]
    weaker: tuple[str, ...]
    ratio: float = 1.0


@dataclass(frozen=True)
class DesignRules:
    order: tuple[Ordering, ...] = ()
    columns_taper: bool = False
    strong_column: float | None = None


@dataclass(frozen=True)
class Floor:
    """A slab over every node at one `level`, or over the `nodes` that are listed."""

    level: float | None = None
    nodes: tuple[str, ...] = ()
    rigid: bool = True
    span: str | None = None
    openings: tuple[Pair, ...] = ()
    holds_beams: bool = False


@dataclass(frozen=True)
class Case:
    """What kind of action a load case is, from which a code's combinations follow."""

    kind: str
    reverses: bool = False
    psi: tuple[float, ...] | None = None
    group: str | None = None


@dataclass(frozen=True)
class ServiceLimits:
    """A span or a storey's height, over the greatest movement that is allowed in service."""

    deflection: float | None = None
    imposed_deflection: float | None = None
    drift: float | None = None


@dataclass(frozen=True)
class PartialFactors:
    """Those of EN 1993-1-1 on the resistance of sections, and of members to buckling."""

    M0: float = 1.0
    M1: float = 1.0
