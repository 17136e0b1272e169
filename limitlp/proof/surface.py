"""What a section can carry, and the work it does in yielding. N is the real part of a pair, M the imaginary."""

from __future__ import annotations

import math
from bisect import bisect
from collections.abc import Callable
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import numpy as np

from limitlp.model.description import Description, lengths, properties
from limitlp.model.members.profiles import is_plain_at, profiles_of
from limitlp.model.members.properties import Properties
from limitlp.model.parts import Member
from limitlp.proof.claim import ROUND_OFF
from limitlp.sections.forms import Form, Plates
from limitlp.sections.interaction import Rule, yield_surface
from limitlp.sections.stack import Stack, layers_of

IsSafe = Callable[[complex], bool]

# Newton's method settles in five steps, and halving an interval in fifty.
STEPS, HALVINGS = 30, 55
NO_STRENGTH = 1e-200  # stands for zero, so that a force can be divided by it


class Polygon:
    """An interaction rule with straight sides, in n = |N|/Np and m = |M|/Mp."""

    def __init__(self, n: list[float], m: list[float]) -> None:
        self.n, self.m = n, m

    def moment_left(self, n: float) -> float:
        side = bisect(self.n, n, 1, len(self.n) - 1)
        share = (n - self.n[side - 1]) / (self.n[side] - self.n[side - 1])
        return self.m[side - 1] + share * (self.m[side] - self.m[side - 1])

    def touching(self, along: float, across: float) -> float:
        """The n at which along·n + across·m is greatest."""
        return max(zip(self.n, self.m), key=lambda corner: along * corner[0] + across * corner[1])[0]


class StressBlocks:
    """The true curve of an I: the steel within some reach of the axis carries N, and the rest carries M."""

    def __init__(self, plates: Plates) -> None:
        self.plates, self.flange = plates, plates.h / 2 - plates.tf
        self.area, self.modulus, _ = self.within(plates.h / 2)
        self._inside_flanges = self.within(self.flange)[0]

    def within(self, reach: float) -> tuple[float, float, float]:
        """The area and plastic modulus within `reach` of the axis, and the width just inside it."""
        b = self.plates.b
        tw = self.plates.tw
        r = self.plates.r
        toe = self.flange - r
        web = min(reach, self.flange)
        flange = max(reach, self.flange)
        area = 2 * (tw * web + b * (flange - self.flange))
        modulus = tw * web**2 + b * (flange**2 - self.flange**2)
        width = tw
        if r and web > toe:
            rise = min(web - toe, r)
            chord = math.sqrt(r * r - rise * rise)
            fillet = r * rise - (rise * chord + r * r * math.asin(rise / r)) / 2
            area, width = area + 4 * fillet, tw + 2 * (r - chord)
            modulus += 4 * (toe * fillet + r * rise * rise / 2 + (chord**3 - r**3) / 3)
        return area, modulus, b if reach > self.flange else width

    def moment_left(self, n: float) -> float:
        wanted = n * self.area
        if wanted > self._inside_flanges:
            return 1 - self.within(self.plates.h / 2 - (self.area - wanted) / (2 * self.plates.b))[1] / self.modulus
        # The width only grows outwards, so Newton's method comes in from the safe side.
        reach = min(wanted / (2 * self.plates.tw), self.flange)
        for _ in range(STEPS):
            area, lost, width = self.within(reach)
            if area - wanted < ROUND_OFF**1.5 * self.area:
                break
            reach -= (area - wanted) / (2 * width)
        return 1 - lost / self.modulus

    def touching(self, along: float, across: float) -> float:
        """A hinge turns about the fibre that does not stretch."""
        return self.within(min(along * self.modulus / (across * self.area), self.plates.h / 2))[0] / self.area


class Layers:
    """The true curves of any sections, one for each row. n is signed, and is the share of Np in tension if they sag."""

    def __init__(self, stack: Stack) -> None:
        self.stack = stack

    def moment_left(self, n: Any) -> Any:
        stack = self.stack
        in_tension = np.reshape((1 + n) / 2 * stack.area, (-1, 1))
        filled = np.clip((in_tension - stack.area_below[:, :-1]) / stack.width, 0, stack.thickness)
        lever = -(stack.levels[:, :-1] + filled / 2)
        return np.squeeze(2 * (stack.width * filled * lever).sum(axis=1) / stack.modulus)[()]

    def touching(self, along: float, across: float) -> float:
        stack = self.stack
        neutral = along * stack.modulus[0] / (across * stack.area[0])
        return 2 * float(np.interp(neutral, stack.levels[0], stack.area_below[0])) / stack.area[0] - 1


@dataclass(frozen=True)
class CrossSection:
    """One place's strengths, and its layers if they give its yield surface. Or those of many places, in arrays."""

    named: Properties
    sagging: Any
    hogging: Any
    Np: Any
    Nc: Any
    stack: Stack | None = None

    @property
    def interacts(self) -> bool:
        finite = np.isfinite(self.Np), np.isfinite(self.sagging) | np.isfinite(self.hogging)
        return self.named.rule != "none" and bool(np.all(finite))

    def curve(self) -> Polygon | StressBlocks | Layers:
        return Layers(self.stack) if self.stack else _curve(self.named.rule, self.named.form)

    def excess(self, axial: Any, moment: Any) -> Any:
        """For arrays: above zero where the forces are beyond yield."""
        n = axial / self.Np
        m = np.maximum(moment / (self.sagging + NO_STRENGTH), -moment / (self.hogging + NO_STRENGTH))
        left: Any = 1.0
        if self.interacts and self.stack:
            left = Layers(self.stack).moment_left(np.where(moment < 0, -n, n))
        elif self.interacts:
            left = np.array([self.curve().moment_left(each) for each in np.minimum(abs(n), 1).tolist()])
        return np.maximum(
            m - left, np.maximum(n - 1, np.where(np.isinf(self.Nc), 0, -axial) / (self.Nc + NO_STRENGTH) - 1)
        )


def plain_section(named: Properties, tension_only: bool = False, compression_only: bool = False) -> CrossSection:
    if tension_only or compression_only or math.isnan(named.sagging):
        Np = 0.0 if compression_only else named.Np
        Nc = 0.0 if tension_only else named.Nc
        return CrossSection(named, math.inf, math.inf, Np, Nc)
    return CrossSection(named, named.sagging, named.hogging, named.Np, named.Nc)


def shaped_sections(frame: Description, name: str, at: Any) -> CrossSection:
    """At an array of distances along a member that has a profile."""
    numbers, profiles = profiles_of(frame)
    named = properties(frame)[frame.members[name].section]
    assert profiles
    cuts = profiles.at(np.full(len(at), numbers[name]), at / lengths(frame)[name])
    return CrossSection(
        named, cuts.sagging, cuts.hogging, cuts.Np, cuts.Nc, cuts.stack if named.rule == "exact" else None
    )


def is_rigid_at(member: Member, length: float, at: float) -> bool:
    near, far = member.rigid_ends.both(0.0) if member.rigid_ends else (-math.inf, -math.inf)
    return not near - ROUND_OFF * length <= at <= length - far + ROUND_OFF * length


def section_at(frame: Description, name: str, at: float) -> CrossSection:
    member = frame.members[name]
    named = properties(frame)[member.section]
    if is_rigid_at(member, lengths(frame)[name], at):
        return CrossSection(named, math.inf, math.inf, math.inf, math.inf)
    if name not in profiles_of(frame)[0] or is_plain_at(frame, name, at):
        return plain_section(named, member.tension_only, member.compression_only)
    own = shaped_sections(frame, name, np.array([at]))
    return CrossSection(named, own.sagging.item(), own.hogging.item(), own.Np.item(), own.Nc.item(), own.stack)


@lru_cache(maxsize=256)
def _curve(rule: Rule, form: Form | None) -> Polygon | StressBlocks | Layers:
    if rule == "rectangle":
        return StressBlocks(Plates(h=1, b=1, tw=1, tf=0))
    if rule == "exact" and form:
        return StressBlocks(form) if isinstance(form, Plates) else Layers(layers_of(form))
    corners = yield_surface(rule, form)
    return Polygon(corners.n.tolist(), corners.m.tolist())


def safety_of(section: CrossSection, nil_moment: float, nil_force: float) -> IsSafe:
    """Whether N + iM lies within the yield surface, round-off aside. The safe pairs are a convex set."""
    room = 1 + ROUND_OFF
    sagging, hogging = (max(Mp, nil_moment) * room for Mp in (section.sagging, section.hogging))
    Np = (section.Np or nil_force) * room
    Nc = max(section.Nc, nil_force) * room
    if not section.interacts:
        return lambda forces: -hogging <= forces.imag <= sagging and -Nc <= forces.real <= Np
    moment_left = section.curve().moment_left

    def is_safe(forces: complex) -> bool:
        n = abs(forces.real) / Np
        m = max(forces.imag / sagging, -forces.imag / hogging)
        return -Nc <= forces.real <= Np and (n + m <= 1 or m <= moment_left(n))

    return is_safe


def plastic_work(section: CrossSection, extension: float, rotation: float, joint: float = math.inf) -> float:
    """The most work that any forces within the true yield surface can do on this hinge."""
    Mp = section.sagging if rotation > 0 else section.hogging
    axial = section.Np if extension > 0 else section.Nc
    moment = min(Mp, joint)
    if not rotation or not section.interacts or math.isinf(Mp) or not (extension or section.stack):
        return (axial * abs(extension) if extension else 0) + (moment * abs(rotation) if rotation else 0)
    # n is the share of Np in the sense that `way` gives, and the curve is on the side that the hinge turns to.
    curve = section.curve()
    way = math.copysign(1, rotation if section.stack else extension)
    along = section.Np * extension * way
    across = Mp * abs(rotation)
    n = curve.touching(along, across)
    # A weak connection and a limit in compression each cut the surface, and make a corner where they cross it.
    if curve.moment_left(n) * Mp > joint:
        beyond = math.copysign(1, along)
        for _ in range(HALVINGS):
            middle = (n + beyond) / 2
            n, beyond = (middle, beyond) if curve.moment_left(middle) * Mp > joint else (n, middle)
    n = way * max(way * n, -section.Nc / section.Np)
    return float(along * n + across * min(curve.moment_left(n), joint / Mp))
