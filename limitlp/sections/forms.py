"""The forms that a cross-section can have, each by its dimensions. h is the depth, in the plane of bending."""

from __future__ import annotations

import dataclasses
import math
from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple, Self

import numpy as np

from limitlp.errors import InputError
from limitlp.sections.outline import Edges, circle, first_crossing, rounded

MOST_POINTS = 500
SOLID_SHEAR = 5 / 6  # the share of a rectangle's area that gives its shear stiffness
# Symmetry is tested at so many levels, to this share of the width's square. Typed coordinates are rounded far finer.
SYMMETRY_LEVELS, ASYMMETRY = 211, 1e-4
SLIVER = 1e-9  # of a section's size: far below any dimension, and far above round-off


class Torsion(NamedTuple):
    """St Venant's constant, and the fully plastic torque for a unit shear stress."""

    J: float
    modulus: float


@dataclass(frozen=True)
class Form:
    def edges(self) -> Edges:
        raise NotImplementedError

    def thickness(self) -> float:
        """Of the thickest part, which sets a grade's yield stress."""
        raise NotImplementedError

    def torsion(self) -> Torsion:
        raise NotImplementedError

    def shear_areas(self) -> tuple[float, float]:
        """That give its shear stiffness, along its depth and across it. These are a solid section's."""
        return (SOLID_SHEAR * self.edges().area(),) * 2

    def refuse_faults(self) -> None:
        """Dimensions that make no such section."""

    def mirrored(self) -> Form:
        """The form facing the other way across its web. A symmetric one is its own mirror image."""
        return self

    def depth(self) -> float:
        return float(np.ptp(self.edges().start[:, 0]))

    def scaled(self, factor: float) -> Self:
        return type(self)(*(float(f"{size * factor:.12g}") for size in dataclasses.astuple(self)))

    def towards(self, other: Self, share: float) -> Self:
        """The section of a taper, this share of the way to `other`."""
        pairs = zip(dataclasses.astuple(self), dataclasses.astuple(other))
        return type(self)(*(first + share * (last - first) for first, last in pairs))


@dataclass(frozen=True)
class Plates(Form):
    """A doubly symmetric I; `r` is the root radius, zero when welded."""

    h: float
    b: float
    tw: float
    tf: float
    r: float = 0.0

    def edges(self) -> Edges:
        top = self.h / 2
        under = self.h / 2 - self.tf
        tip = self.b / 2
        web = min(self.tw / 2, self.b / 2 * (1 - SLIVER))
        half = [(-top, tip, 0), (-under, tip, 0), (-under, web, self.r), (under, web, self.r), (under, tip, 0)]
        half.append((top, tip, 0))
        return Edges.round(rounded([*half, *((-y, -z, r) for y, z, r in half)]))

    def thickness(self) -> float:
        return max(self.tf, self.tw)

    def depth(self) -> float:
        return self.h

    def torsion(self) -> Torsion:
        """The junctions add to J after El Darwish and Johnston (1965)."""
        h, b, tw, tf, r = dataclasses.astuple(self)
        flange, web = _plate(b, tf), h - 2 * tf
        inscribed = ((r + tw / 2) ** 2 + (r + tf) ** 2 - r**2) / (2 * r + tf)
        junction = min(tw / tf, tf / tw) * (0.145 + 0.1 * r / tf) * inscribed**4
        return Torsion(2 * flange.J + web * tw**3 / 3 + 2 * junction, 2 * flange.modulus + web * tw**2 / 2 + tw**3 / 6)

    def shear_areas(self) -> tuple[float, float]:
        return self.h * self.tw, SOLID_SHEAR * 2 * self.b * self.tf

    def refuse_faults(self) -> None:
        if 2 * (self.tf + self.r) >= self.h or self.tw + 2 * self.r > self.b:
            raise InputError("these make no I. Keep 2(tf + r) below h, and tw + 2r within b.")


@dataclass(frozen=True)
class SlopedFlanges(Form):
    """An I whose flanges are `tf` thick at the middle of their outstands, and thinner by `taper` at the toe."""

    h: float
    b: float
    tw: float
    tf: float
    r: float
    toe: float = 0.0
    taper: float = 0.0

    def edges(self) -> Edges:
        top, tip, web = self.h / 2, self.b / 2, self.tw / 2
        at_toe = top - self.tf + self.taper / 2
        at_root = top - self.tf - self.taper / 2
        half = [(-top, tip, 0), (-at_toe, tip, self.toe), (-at_root, web, self.r)]
        half += [(-y, z, r) for y, z, r in reversed(half)]
        return Edges.round(rounded([*half, *((-y, -z, r) for y, z, r in half)]))

    def with_parallel_flanges(self) -> Plates:
        return Plates(self.h, self.b, self.tw, self.tf, self.r + self.taper / 2)

    def thickness(self) -> float:
        """The flange's nominal one, which is measured a quarter of its width from the toe."""
        return max(self.tf + self.taper * self.tw / (2 * (self.b - self.tw)), self.tw)

    def torsion(self) -> Torsion:
        return Plates(self.h, self.b, self.tw, self.tf, self.r).torsion()

    def shear_areas(self) -> tuple[float, float]:
        return self.with_parallel_flanges().shear_areas()


@dataclass(frozen=True)
class Tee(Form):
    """Its flange is on top."""

    h: float
    b: float
    tw: float
    tf: float
    r: float = 0.0

    def edges(self) -> Edges:
        under, tip, web = self.h - self.tf, self.b / 2, self.tw / 2
        half = [(0, web, 0), (under, web, self.r), (under, tip, 0), (self.h, tip, 0)]
        return Edges.round(rounded([*half, *((y, -z, r) for y, z, r in reversed(half))]))

    def thickness(self) -> float:
        return max(self.tf, self.tw)

    def torsion(self) -> Torsion:
        """Half that of the I from which it is cut."""
        whole = Plates(2 * self.h, self.b, self.tw, self.tf, self.r).torsion()
        return Torsion(whole.J / 2, whole.modulus / 2)

    def shear_areas(self) -> tuple[float, float]:
        return SOLID_SHEAR * self.h * self.tw, SOLID_SHEAR * self.b * self.tf


@dataclass(frozen=True)
class Rectangle(Form):
    b: float
    h: float

    def edges(self) -> Edges:
        return Edges.round(_oblong(self.h, self.b, 0.0))

    def thickness(self) -> float:
        return min(self.b, self.h)

    def torsion(self) -> Torsion:
        return _plate(self.b, self.h)


@dataclass(frozen=True)
class Tube(Form):
    d: float
    t: float

    def edges(self) -> Edges:
        return Edges.round(circle(self.d), circle(self.d - 2 * self.t))

    def thickness(self) -> float:
        return self.t

    def depth(self) -> float:
        return self.d

    def torsion(self) -> Torsion:
        bore = self.d - 2 * self.t
        return Torsion(math.pi * (self.d**4 - bore**4) / 32, math.pi * (self.d**3 - bore**3) / 12)

    def shear_areas(self) -> tuple[float, float]:
        """Cowper's (1966), for a Poisson's ratio of 0.3."""
        bore = (1 - 2 * self.t / self.d) ** 2
        share = 7.8 * (1 + bore) ** 2 / (8.8 * (1 + bore) ** 2 + 23.6 * bore)
        return (share * math.pi * self.t * (self.d - self.t),) * 2

    def refuse_faults(self) -> None:
        if 2 * self.t > self.d:
            raise InputError("the wall is thicker than the radius. Keep t within d/2, which is a solid bar.")


@dataclass(frozen=True)
class Box(Form):
    """`r` rounds the corners outside, and `ri` inside."""

    h: float
    b: float
    t: float
    r: float = 0.0
    ri: float = 0.0

    def edges(self) -> Edges:
        return Edges.round(_oblong(self.h, self.b, self.r), _oblong(self.h - 2 * self.t, self.b - 2 * self.t, self.ri))

    def thickness(self) -> float:
        return self.t

    def torsion(self) -> Torsion:
        """By Bredt's theory, round the middle of the wall."""
        h = self.h - self.t
        b = self.b - self.t
        r = (self.r + self.ri) / 2
        enclosed = h * b - (4 - math.pi) * r**2
        girth = 2 * (h + b) - 2 * (4 - math.pi) * r
        return Torsion(4 * enclosed**2 * self.t / girth + girth * self.t**3 / 3, 2 * enclosed * self.t)

    def shear_areas(self) -> tuple[float, float]:
        return 2 * self.t * (self.h - self.t), 2 * self.t * (self.b - self.t)

    def cold_formed(self, millimetre: float) -> Box:
        """With the corners of EN 10219-2 Annex B. `millimetre` is one of those in the units of the dimensions."""
        wall = round(self.t / millimetre, 6)
        outside = self.t * (2.0 if wall <= 6 else 2.5 if wall <= 10 else 3.0)
        return Box(self.h, self.b, self.t, outside, outside - self.t)

    def refuse_faults(self) -> None:
        side = min(self.h, self.b)
        if 2 * (self.t + self.ri) >= side or 2 * self.r > side or self.r - self.ri > 2 * self.t:
            raise InputError("these make no box. Keep 2(t + ri) and 2r below h and b, and r within ri + 2t.")


@dataclass(frozen=True)
class Channel(Form):
    """The flanges are `tf` thick at the middle of their outstands, and thinner by `taper` at the toe than the root."""

    h: float
    b: float
    tw: float
    tf: float
    r: float
    toe: float = 0.0
    taper: float = 0.0

    def edges(self) -> Edges:
        top, under = self.h / 2, self.h / 2 - self.tf
        half = [(top, 0, 0), (top, self.b, 0), (under + self.taper / 2, self.b, self.toe)]
        half.append((under - self.taper / 2, self.tw, self.r))
        return Edges.round(rounded([*half, *((-y, z, r) for y, z, r in reversed(half))]))

    def thickness(self) -> float:
        return max(self.tf, self.tw)

    def torsion(self) -> Torsion:
        flange, web = _plate(self.b, self.tf), self.h - 2 * self.tf
        return Torsion(2 * flange.J + self.h * self.tw**3 / 3, 2 * flange.modulus + web * self.tw**2 / 2)

    def shear_areas(self) -> tuple[float, float]:
        return self.h * self.tw, SOLID_SHEAR * 2 * self.b * self.tf

    def mirrored(self) -> Form:
        return MirroredChannel(*dataclasses.astuple(self))


@dataclass(frozen=True)
class MirroredChannel(Channel):
    def edges(self) -> Edges:
        return super().edges().mirrored()


@dataclass(frozen=True)
class Angle(Form):
    """The leg `h` stands up from the leg `b`."""

    h: float
    b: float
    t: float
    r: float
    toe: float

    def edges(self) -> Edges:
        h, b, t, r, toe = dataclasses.astuple(self)
        return Edges.round(rounded([(0, 0, 0), (0, b, 0), (t, b, toe), (t, t, r), (h, t, toe), (h, 0, 0)]))

    def thickness(self) -> float:
        return self.t

    def torsion(self) -> Torsion:
        return _plate(self.h + self.b - self.t, self.t)

    def shear_areas(self) -> tuple[float, float]:
        return SOLID_SHEAR * self.h * self.t, SOLID_SHEAR * self.b * self.t

    def mirrored(self) -> Form:
        return MirroredAngle(*dataclasses.astuple(self))


@dataclass(frozen=True)
class MirroredAngle(Angle):
    def edges(self) -> Edges:
        return super().edges().mirrored()


@dataclass(frozen=True)
class Polygon(Form):
    """The user's own outline."""

    points: tuple[tuple[float, float], ...]

    def edges(self) -> Edges:
        return Edges.round(np.array(self.points))

    def thickness(self) -> float:
        """That of a plate with the same area and girth."""
        edges = self.edges()
        half_girth = np.hypot(*(edges.end - edges.start).T).sum() / 2
        return float(half_girth - math.sqrt(max(half_girth**2 - 4 * edges.area(), 0))) / 2

    def torsion(self) -> Torsion:
        return Torsion(math.nan, 0.0)

    def mirrored(self) -> Form:
        return Polygon(tuple((y, -z) for y, z in self.points))

    def scaled(self, factor: float) -> Self:
        return type(self)(tuple((y * factor, z * factor) for y, z in self.points))

    def towards(self, other: Self, share: float) -> Self:
        first, last = np.array(self.points), np.array(other.points)
        return type(self)(tuple(map(tuple, (first + share * (last - first)).tolist())))

    def refuse_faults(self) -> None:
        if not 3 <= len(self.points) <= MOST_POINTS:
            raise InputError(f"found {len(self.points)} points. Give from 3 to {MOST_POINTS}, in order round the edge.")
        points = np.array(self.points)
        if crossing := first_crossing(points):
            first, second = (list(self.points[index]) for index in crossing)
            raise InputError(
                f"the outline crosses itself: the edge from {first} cuts the edge from {second}. "
                "List the points in order round the edge."
            )
        if self.edges().area() <= SLIVER * np.ptp(points, axis=0).max() ** 2:
            raise InputError("the outline encloses no area. List the points in order round the edge.")


@dataclass(frozen=True)
class OnItsSide(Form):
    """A form that bends about its weak axis."""

    upright: Form

    def edges(self) -> Edges:
        return self.upright.edges().quarter_turned()

    def thickness(self) -> float:
        return self.upright.thickness()

    def torsion(self) -> Torsion:
        return self.upright.torsion()

    def shear_areas(self) -> tuple[float, float]:
        along, across = self.upright.shear_areas()
        return across, along

    def scaled(self, factor: float) -> Self:
        return type(self)(self.upright.scaled(factor))

    def towards(self, other: Self, share: float) -> Self:
        return type(self)(self.upright.towards(other.upright, share))


@lru_cache(maxsize=1024)
def is_symmetric_about_its_web(form: Form) -> bool:
    """Whether it is its own mirror image across the plane in which it bends."""
    edges = form.edges().centred()
    levels = np.linspace(edges.start[:, 0].min(), edges.start[:, 0].max(), SYMMETRY_LEVELS + 2)[1:-1, None]
    (first, left), (last, right) = edges.start.T, edges.end.T
    crossing = (last <= levels) * 1.0 - (first <= levels)
    across = left + (right - left) * (levels - first) / np.where(crossing != 0, last - first, 1)
    # At each level, the steel's first moment about the plane.
    return bool(abs((crossing * across**2).sum(axis=1)).max() <= ASYMMETRY * np.ptp(left) ** 2)


def can_taper(first: Form, last: Form) -> bool:
    if isinstance(first, OnItsSide) and isinstance(last, OnItsSide):
        return can_taper(first.upright, last.upright)
    return type(first) is type(last) and len(first.edges().start) == len(last.edges().start)


def _oblong(h: float, b: float, radius: float) -> np.ndarray:
    return rounded([(y * h / 2, z * b / 2, radius) for y, z in ((-1, -1), (1, -1), (1, 1), (-1, 1))])


def _plate(one_side: float, other_side: float) -> Torsion:
    t, b = sorted((one_side, other_side))
    return Torsion(b * t**3 * (1 / 3 - 0.21 * t / b * (1 - (t / b) ** 4 / 12)), t**2 * (3 * b - t) / 6)
