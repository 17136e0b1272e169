"""The cross-section at any point of a tapered or haunched member.

It follows the dimensions, and is scaled to meet the named sections' own properties at the ends. Moments are about
each cross-section's own centroid: the member's axis is taken to be straight, as is usual for portals.
"""

from __future__ import annotations

import dataclasses
import math
from collections.abc import Sequence
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np

from limitlp.model.description import Description, lengths, once_per_frame, properties
from limitlp.model.members.properties import Properties
from limitlp.model.parts import Haunch, Member
from limitlp.sections.forms import Form, Plates, Rectangle
from limitlp.sections.outline import Array
from limitlp.sections.stack import Stack, layers_of, stack_of

# Between so many stations the layers of a tapered tube are linear to five figures. Those of plates are, exactly.
STATIONS = 33
# Over a stretch whose depth changes by no more than this ratio, a polynomial follows 1/EI to seven figures.
DEEPENING = 1.5
NO_HAUNCH = Haunch(0.0, 0.0)
SAME_BREAK = 1e-9  # of the length: a shorter piece would be only round-off in two ways of giving one place


class Profile(NamedTuple):
    """One member's layers at stations, which are shares of its length. Between them they are linear."""

    stations: Array
    stack: Stack
    first: Properties
    last: Properties


class Cuts(NamedTuple):
    """Cross-sections at some places. `sagging` and `hogging` are with no axial force."""

    stack: Stack
    Np: Array
    Nc: Array
    EA: Array
    weight: Array
    mass: Array
    sagging: Array
    hogging: Array
    EI: Array
    My: Array


class Profiles:
    """Many members' profiles, read together."""

    def __init__(self, profiles: Sequence[Profile]) -> None:
        most = max(profile.stack.width.shape[1] for profile in profiles)
        padding = [((0, 0), (0, most - profile.stack.width.shape[1])) for profile in profiles]
        self._stations = np.concatenate([2 * index + profile.stations for index, profile in enumerate(profiles)])
        self._thickness = np.vstack([np.pad(each.stack.thickness, pad) for each, pad in zip(profiles, padding)])
        self._width = np.vstack([np.pad(each.stack.width, pad, "edge") for each, pad in zip(profiles, padding)])
        self._scales = np.array([[_scales(each.first), _scales(each.last)] for each in profiles])

    def at(self, which: Array, share: Array) -> Cuts:
        """In the profiles `which`, at these shares of their lengths."""
        place = 2 * which + np.clip(share, 0, 1)
        before = self._stations.searchsorted(place) - (place > 2 * which)
        onwards = ((place - self._stations[before]) / (self._stations[before + 1] - self._stations[before]))[:, None]
        stack = Stack(
            *(own[before] + onwards * (own[before + 1] - own[before]) for own in (self._thickness, self._width))
        )
        first, last = self._scales[which, 0], self._scales[which, 1]
        with np.errstate(invalid="ignore"):
            scales = np.where(np.isinf(first + last), np.inf, first + share[:, None] * (last - first))
        return Cuts(stack, *(scales * _sizes(stack)).T)


def _sizes(stack: Stack) -> Array:
    """What each of the properties in `Cuts` is in proportion to."""
    return np.column_stack([*[stack.area] * 5, *[stack.modulus] * 2, stack.inertia, stack.elastic_modulus])


def _scales(section: Properties) -> Array:
    assert section.steel
    return np.array([getattr(section, name) for name in Cuts._fields[1:]]) / _sizes(layers_of(section.steel.form))[0]


@once_per_frame
def profiles_of(frame: Description) -> tuple[dict[str, int], Profiles | None]:
    """Those of the members that vary or are lopsided, and each one's number. A member still to be sized has none."""
    sections = properties(frame)
    lopsided = {name for name, section in sections.items() if section.lopsided}
    found = {
        name: profile_of(
            member, lengths(frame)[name], sections[member.section], sections[member.end_section or member.section]
        )
        for name, member in frame.members.items()
        if (member.haunch or member.end_section or member.section in lopsided)
        and sections[member.section].steel
        and not member.goes_slack
    }
    return {name: index for index, name in enumerate(found)}, Profiles(list(found.values())) if found else None


def profile_of(member: Member, length: float, first: Properties, last: Properties) -> Profile:
    assert first.steel
    assert last.steel
    form = first.steel.form
    if member.haunch:
        return Profile(*_haunched(form, length, *member.haunch.both(NO_HAUNCH)), first, last)
    if member.end_section:
        return Profile(np.linspace(0, 1, STATIONS), _tapered(form, last.steel.form), first, last)
    return Profile(np.array([0.0, 1.0]), layers_of(form)[np.zeros(2, int)], first, last)


@lru_cache(maxsize=256)
def _tapered(first: Form, last: Form) -> Stack:
    return stack_of([first.towards(last, share).edges() for share in np.linspace(0, 1, STATIONS).tolist()])


def cutting_of(form: Form) -> tuple[float, float, float] | None:
    """The thickness and width of a cutting's flange, and its web's width. None if the form takes no haunch."""
    if isinstance(form, Plates):
        return form.tf, form.b, form.tw
    return (0.0, form.b, form.b) if isinstance(form, Rectangle) else None


@lru_cache(maxsize=1024)
def _haunched(form: Form, length: float, start: Haunch, end: Haunch) -> tuple[Array, Stack]:
    """The member's own flange stays, between the two webs. The cutting's root fillets are left out."""
    flange, *widths = cutting_of(form) or (0.0, 0.0, 0.0)
    at = np.unique([0, *_corners(start, flange), *(length - x for x in _corners(end, flange)), length]).clip(0, length)
    depth = sum(
        own.depth * np.maximum(1 - x / own.length, 0) for own, x in ((start, at), (end, length - at)) if own.length
    )
    added = np.column_stack([np.minimum(depth, flange), np.maximum(depth - flange, 0)])
    own = layers_of(form)[0 * at.astype(int)]
    return at / length, Stack(np.hstack([added, own.thickness]), np.hstack([np.tile(widths, (len(at), 1)), own.width]))


def _corners(haunch: Haunch, flange: float) -> list[float]:
    """From the member's end: where the cutting's web runs out, and where its flange does."""
    return [haunch.length * max(1 - flange / haunch.depth, 0), haunch.length] if haunch.length else []


@once_per_frame
def breaks_of(frame: Description) -> dict[str, list[float]]:
    """For each member that is not the same all along: distances between which it changes smoothly, and not by much."""
    breaks = {}
    for name, member in frame.members.items():
        if member.haunch or member.end_section or member.rigid_ends:
            length, kept = lengths(frame)[name], [0.0]
            for at in sorted(_breaks(frame, member, length), key=lambda at: (round(at / length, 9), at)):
                kept += [at] * (kept[-1] + SAME_BREAK * length < at < length * (1 - SAME_BREAK))
            breaks[name] = kept[1:]
    return breaks


def _breaks(frame: Description, member: Member, length: float) -> list[float]:
    near, far = member.rigid_ends.both(0.0) if member.rigid_ends else (0.0, 0.0)
    breaks = [near, length - far]
    first = properties(frame)[member.section].steel
    if member.end_section and first and (last := properties(frame)[member.end_section].steel):
        sizes = np.array([_sizes(layers_of(each.form))[0] for each in (first, last)])
        breaks += [length * share for share in _even_steps(*np.cbrt(sizes[:, -2]))]
    for haunch, at_end in zip(member.haunch.both(NO_HAUNCH) if member.haunch else (), (False, True)):
        own = [haunch.length]
        if first and haunch.length and (cutting := cutting_of(first.form)):
            web = _corners(haunch, cutting[0])[0]
            depth = first.form.depth()
            own += [web, *(web * share for share in _even_steps(depth + haunch.depth, depth + cutting[0]))]
        breaks += [length - at if at_end else at for at in own]
    return breaks


def _even_steps(first: float, last: float) -> list[float]:
    """Shares of the way at which a depth has changed by equal ratios."""
    count = math.ceil(abs(math.log(last / first)) / math.log(DEEPENING))
    return [float(first * ((last / first) ** (step / count) - 1) / (last - first)) for step in range(1, count)]


def along_member(frame: Description, name: str, quantity: str) -> tuple[list[float], list[float]]:
    """Distances along a member, and one of its sections' properties at each."""
    length = lengths(frame)[name]
    numbers, profiles = profiles_of(frame)
    if not frame.members[name].varies or not profiles or name not in numbers:
        return [0.0, length], [getattr(properties(frame)[frame.members[name].section], quantity)] * 2
    at = [0.0, *breaks_of(frame)[name], length]
    return at, getattr(profiles.at(np.full(len(at), numbers[name]), np.array(at) / length), quantity).tolist()


def is_plain_at(frame: Description, name: str, at: float) -> bool:
    """Whether a place has its member's named section, with a yield surface that is alike in tension and compression."""
    member = frame.members[name]
    section = properties(frame)[frame.members[name].section]
    start, end = member.haunch.both(NO_HAUNCH) if member.haunch and section.steel else (NO_HAUNCH, NO_HAUNCH)
    outside_haunches = start.length <= at <= lengths(frame)[name] - end.length
    return member.goes_slack or (outside_haunches and not member.end_section and not section.lopsided)


def tapered_section(frame: Description, name: str, at: float) -> Properties:
    """A taper's section at a distance along it."""
    member = frame.members[name]
    numbers, profiles = profiles_of(frame)
    share = at / lengths(frame)[name]
    first = properties(frame)[member.section]
    last = properties(frame)[str(member.end_section)]
    assert profiles and first.steel and last.steel
    cuts = profiles.at(np.array([numbers[name]]), np.array([share]))
    form = first.steel.form.towards(last.steel.form, share)
    figures: dict[str, Any] = {key: float(getattr(cuts, key)[0]) for key in Cuts._fields[1:]}
    return dataclasses.replace(first, steel=dataclasses.replace(first.steel, form=form), **figures)


def haunch_mass(member: Member, section: Properties) -> float:
    """Of a member's cuttings: in kg/m, times the model's length."""
    if not member.haunch or not section.steel or not (cutting := cutting_of(section.steel.form)):
        return 0.0
    (flange, width, web), volume = cutting, 0.0
    for haunch in filter(None, (member.haunch.start, member.haunch.end)):
        above_flange = max(haunch.depth - flange, 0)
        volume += haunch.length / (2 * haunch.depth) * (width * haunch.depth**2 - (width - web) * above_flange**2)
    return float(section.mass * volume / layers_of(section.steel.form).area[0])
