"""A space frame's cross-sections, anywhere along its members: their strengths and their yield surfaces."""

from __future__ import annotations

import math
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from limitlp.guards import SUM_NOISE
from limitlp.model.description import Description, lengths, once_per_frame, properties
from limitlp.model.members.profiles import NO_HAUNCH, cutting_of
from limitlp.model.members.properties import Properties
from limitlp.model.parts import AtEnds, Haunch, Member
from limitlp.sections.forms import Box, Form, OnItsSide, Plates, Rectangle, SlopedFlanges, Tube
from limitlp.sections.interaction import Rule, yield_surface
from limitlp.sections.neutral_axis import Solid
from limitlp.sections.outline import Array, Edges
from limitlp.sections.space_rules import Faceted, SpaceRule, Sphere
from limitlp.sections.stack import layers_of

UNSKEWED = 1e-9  # what round-off leaves of the product of inertia of a channel or a tee


class Makeup(NamedTuple):
    """What sets the cross-sections along a member. Members that are alike share one."""

    first: Properties
    last: Properties | None = None  # of a taper
    haunch: AtEnds[Haunch] | None = None
    length: float = 0.0
    rod: bool = False  # a pin-ended bar that goes slack
    pushes: bool = False  # such a bar, if it is tension that it cannot take

    @property
    def varies(self) -> bool:
        return bool(self.last or self.haunch)

    @property
    def rule(self) -> Rule:
        return "none" if self.rod or math.isnan(self.first.sagging) else self.first.rule

    def strengths(self, at: Array) -> Array:
        """Two rows for each place: the Np, Mp, Mp_weak and Tp by which positive forces are measured, then negative.

        A true surface follows its own outline. Under any other rule the strengths do.
        """
        first = _strengths(self.first, self.rod)
        named = (
            self._between(first, _strengths(self.last, self.rod), at) if self.last else np.tile(first, (len(at), 1, 1))
        )
        if self.varies and self.rule != "exact" and len(at):
            solid = self._solid(at)
            for force, alone in enumerate(np.eye(3)):
                named[:, :, force] /= solid.normals(np.tile(alone, (len(at), 1)))[:, force, None]
        return named

    def compression_limit(self) -> float:
        """Infinite if it is no lower than the squash load."""
        ends = self.first, self.last or self.first
        return 0.0 if self.rod and not self.pushes else min(each.Nc if each.Nc < each.Np else math.inf for each in ends)

    def tension_limit(self) -> float:
        """Likewise."""
        return 0.0 if self.pushes else math.inf

    def surface(self, at: Array) -> SpaceRule:
        return self._solid(at) if self.varies and self.rule == "exact" else _plain_surface(self.rule, self.first.form)

    def _solid(self, at: Array) -> Solid:
        first, last = (each.steel.form for each in (self.first, self.last or self.first) if each.steel)
        symmetric = not self.haunch and is_doubly_symmetric(first)
        return _solid(
            *self._edges(at), self._between(_moduli(first), _moduli(last), at), symmetric, like=_plain_solid(first)
        )

    def weak_stiffness(self, at: Array) -> tuple[Array, Array]:
        """EI_weak, which follows the outline, and GJ, which a haunch leaves alone."""
        ends = self.first, self.last or self.first
        per_inertia = [
            np.array([each.EI_weak / _weak_inertia(*_ring(each.steel.form))[0], each.GJ]) for each in ends if each.steel
        ]
        modulus, twisting = self._between(per_inertia[0], per_inertia[1], at).T
        return modulus * _weak_inertia(*self._edges(at)), twisting

    def _between(self, first: Array, last: Array, at: Array) -> Array:
        share = (at / self.length).reshape(-1, *[1] * first.ndim)
        finite = np.isfinite(first + last)
        return np.where(finite, first, np.inf) + share * np.subtract(
            last, first, where=finite, out=np.zeros(first.shape)
        )

    def _edges(self, at: Array) -> tuple[Array, Array]:
        first, last = (each.steel.form for each in (self.first, self.last or self.first) if each.steel)
        share = (at / self.length)[:, None]
        start, end = (near + share * (far - near) for near, far in zip(_ring(first), _ring(last)))
        if not self.haunch:
            return start, end
        flange, width, web = cutting_of(first) or (0.0, 0.0, 0.0)
        face = -first.depth() / 2
        haunches = zip(self.haunch.both(NO_HAUNCH), (at, self.length - at))
        depth = sum((own.depth * np.maximum(1 - x / own.length, 0) for own, x in haunches if own.length), 0 * at)
        root = face - np.maximum(depth - flange, 0)
        for low, high, across in ((root, face + 0 * at, 0.5j * web), (face - depth, root, 0.5j * width)):
            plate = np.column_stack([low - across, high - across, high + across, low + across])
            start, end = np.hstack([start, plate]), np.hstack([end, np.roll(plate, -1, axis=1)])
        return start, end


def is_doubly_symmetric(form: Form) -> bool:
    return isinstance(
        form.upright if isinstance(form, OnItsSide) else form, Plates | SlopedFlanges | Rectangle | Tube | Box
    )


def makeup_of(member: Member, length: float, first: Properties, last: Properties | None = None) -> Makeup:
    if member.varies and first.steel:
        return Makeup(first, last, member.haunch, length)
    return Makeup(first, rod=member.goes_slack, pushes=member.compression_only)


@once_per_frame
def makeups_of(frame: Description) -> tuple[list[Makeup], Array]:
    """The different makeups, and which of them each member has."""
    sections = properties(frame)
    numbers = dict[tuple, int]()
    makeups = list[Makeup]()
    which = []
    for name, member in frame.members.items():
        length = lengths(frame)[name]
        key = (
            member.section,
            member.end_section,
            member.haunch,
            length * member.varies,
            member.tension_only,
            member.compression_only,
        )
        if key not in numbers:
            numbers[key] = len(makeups)
            makeups.append(makeup_of(member, length, sections[member.section], sections.get(member.end_section or "")))
        which.append(numbers[key])
    return makeups, np.array(which)


def _strengths(section: Properties, rod: bool) -> Array:
    sagging, hogging = (
        (math.inf, math.inf) if rod or math.isnan(section.sagging) else (section.sagging, section.hogging)
    )
    others = (0.0, 0.0) if rod else (section.Mp_weak, section.Tp)
    return np.array([[section.Np, sagging, *others], [section.Np, hogging, *others]])


@lru_cache(maxsize=1024)
def _plain_surface(rule: Rule, form: Form | None) -> SpaceRule:
    if rule == "sphere":
        return Sphere()
    if rule not in ("exact", "rectangle"):
        return Faceted(None if rule == "none" else yield_surface(rule, form))
    return _plain_solid(form if form and rule == "exact" else Rectangle(1.0, 1.0))


@lru_cache(maxsize=1024)
def _plain_solid(form: Form) -> Solid:
    return _solid(*_ring(form), _moduli(form)[None], is_doubly_symmetric(form))


@lru_cache(maxsize=1024)
def _ring(form: Form) -> tuple[Array, Array]:
    """The edges' starts and ends as y + iz, in one row."""
    edges: Edges = form.edges()
    return (edges.start @ [1, 1j])[None], (edges.end @ [1, 1j])[None]


@lru_cache(maxsize=1024)
def _moduli(form: Form) -> Array:
    """The outline's own area and plastic moduli, so that each force alone yields it at exactly its named strength."""
    start, end = _centred(*_ring(form))
    unscaled = Solid(start, end, np.ones(1), False)
    if is_doubly_symmetric(form):
        return unscaled.farthest(np.eye(3)).diagonal().copy()
    return np.array([unscaled.whole[0], layers_of(form).modulus[0], layers_of(OnItsSide(form)).modulus[0]])


def _centred(start: Array, end: Array) -> tuple[Array, Array]:
    twice = (start.conj() * end).imag
    centroid = (twice * (start + end)).sum(axis=1, keepdims=True) / (3 * twice.sum(axis=1, keepdims=True))
    return start - centroid, end - centroid


def _weak_inertia(start: Array, end: Array) -> Array:
    start, end = _centred(start, end)
    return ((start.conj() * end).imag * (start.imag**2 + start.imag * end.imag + end.imag**2)).sum(axis=1) / 12


def skew_of(section: Properties) -> float:
    """The product of inertia over the root of the product of the two inertias: 0 if an axis is one of symmetry."""
    return _skew(section.steel.form) if section.steel and not is_doubly_symmetric(section.steel.form) else 0.0


@lru_cache(maxsize=1024)
def _skew(form: Form) -> float:
    start, end = _centred(*_ring(form))
    (y, z), (y_next, z_next) = (start.real, start.imag), (end.real, end.imag)
    product = ((start.conj() * end).imag * (2 * y * z + y * z_next + y_next * z + 2 * y_next * z_next)).sum() / 24
    skew = product / np.sqrt(_weak_inertia(start, end)[0] * _weak_inertia(1j * start, 1j * end)[0])
    return float(skew) if abs(skew) > UNSKEWED else 0.0


def _solid(start: Array, end: Array, moduli: Array, symmetric: bool, like: Solid | None = None) -> Solid:
    """A positive moment stretches the side whose coordinate is negative."""
    area, strong, weak = moduli.T[:, :, None]
    real = (abs(start - end) > SUM_NOISE * abs(start).max()).any(axis=0)
    start, end = (-area * (each.real / strong + 1j * each.imag / weak)[:, real] for each in _centred(start, end))
    return Solid(start, end, (strong * weak / area**3)[:, 0], symmetric, like)
