"""Each member and joint as a free body, with the loads that act on it."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from limitlp.model.description import lengths, positions
from limitlp.model.frame import Frame
from limitlp.model.loads.acting import factored_loads
from limitlp.model.parts import Member, Support
from limitlp.proof.claim import LAST_DIGITS


class Point(NamedTuple):
    at: float
    force: complex
    couple: float
    constant: bool


class Spread(NamedTuple):
    start: float
    end: float
    first: complex
    last: complex
    constant: bool

    def intensity(self, x: float) -> complex:
        return self.first + (self.last - self.first) * (x - self.start) / (self.end - self.start)


@dataclass(slots=True)
class Bar:
    """A member. Its loads are resolved along and across it."""

    name: str
    member: Member
    origin: complex
    direction: complex
    length: float
    joints: tuple[float, float]  # the connections' strengths: zero at a pin
    points: list[Point]
    spreads: list[Spread]
    slides: tuple[bool, bool] = (False, False)  # whether each end is released for the force along it


JointLoads = list[tuple[str, Point]]


def free_bodies(frame: Frame, combination: str | None) -> tuple[dict[str, Bar], JointLoads]:
    place = {name: complex(*xy) for name, xy in positions(frame).items()}
    bars, on_joints = {}, []
    for name, member in frame.members.items():
        chord = place[member.end] - place[member.start]
        length = lengths(frame)[name]
        bars[name] = Bar(
            name,
            member,
            place[member.start],
            chord / length,
            length,
            joints_of(member),
            [],
            [],
            released(member, "axial"),
        )

    for load, factor in factored_loads(frame, combination):
        if load.imposed:  # it can change no rigid-plastic answer
            continue
        force = factor * complex(load.fx or 0, load.fy or 0)
        couple = factor * (load.mz or 0)
        if load.member is None:
            on_joints.append((str(load.node), Point(0, force, couple, load.constant)))
            continue
        bar = bars[load.member]
        if load.at is None:
            across, up = (abs(bar.direction.imag), abs(bar.direction.real)) if load.projected else (1, 1)
            first, last = (
                factor * (complex(wx * across, wy * up) / bar.direction + 1j * wn)
                for wx, wy, wn in zip(load.wx or (0, 0), load.wy or (0, 0), load.wn or (0, 0))
            )
            start, end = load.over or (0, bar.length)
            if end > start:
                bar.spreads.append(Spread(start, end, first, last, load.constant))
        elif 0 < load.at < bar.length:
            bar.points.append(Point(load.at, force / bar.direction, couple, load.constant))
        else:  # at an end it acts on the joint, but a pin cannot pass a couple on
            node, pinned = (bar.member.end, not bar.joints[1]) if load.at else (bar.member.start, not bar.joints[0])
            on_joints.append((node, Point(0, force, 0 if pinned else couple, load.constant)))
            if pinned:
                bar.points.append(Point(load.at, 0, couple, load.constant))
    return bars, on_joints


def joints_of(member: Member, axis: str = "strong") -> tuple[float, float]:
    start = end = float("inf")
    if member.joint_Mp:
        start = start if member.joint_Mp.start is None else member.joint_Mp.start
        end = end if member.joint_Mp.end is None else member.joint_Mp.end
    free_start, free_end = released(member, axis)
    return 0.0 if free_start else start, 0.0 if free_end else end


def released(member: Member, force: str) -> tuple[bool, bool]:
    if not (member.released or member.pinned or member.tension_only or member.compression_only):
        return False, False
    return force in member.releases("start"), force in member.releases("end")


def in_support_axes(support: Iterable[str], row: Sequence[float]) -> tuple[float, float, float]:
    """A node's movements or forces. Round-off in turning them is dropped."""
    if not isinstance(support, Support) or not support.angle:
        return row[0], row[1], row[2]
    turned = complex(row[0], row[1]) / complex(*support.turned_x())
    along, across = (part if abs(part) > LAST_DIGITS * abs(turned) else 0.0 for part in (turned.real, turned.imag))
    return along, across, row[2]
