"""Each member as two plane bars, and the loads on the joints as vectors."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np

from limitlp.model.description import lengths, positions
from limitlp.model.frame import Frame
from limitlp.model.loads.acting import factored_loads
from limitlp.model.members.axes import member_axes, support_axes
from limitlp.model.parts import Load, Support
from limitlp.proof.bodies import Bar, Point, Spread, joints_of, released
from limitlp.proof.claim import LAST_DIGITS
from limitlp.sections.outline import Array


class Body(NamedTuple):
    """`axes` has the rows x, y and z. In the `weak` bar a load "along" it is a torque, and "across" it is along z."""

    origin: Array
    axes: Array
    strong: Bar
    weak: Bar


class JointLoad(NamedTuple):
    node: str
    force_and_couple: Array
    constant: bool


def space_bodies(frame: Frame, combination: str | None) -> tuple[dict[str, Body], list[JointLoad]]:
    bodies, on_joints = {}, []
    length, place = lengths(frame), positions(frame)
    for (name, member), axes in zip(frame.members.items(), member_axes(frame)):
        strong, weak = (
            Bar(name, member, 0j, 1 + 0j, length[name], joints_of(member, axis), [], [], released(member, along))
            for axis, along in (("strong", "axial"), ("weak", "torque"))
        )
        bodies[name] = Body(np.array(place[member.start]), axes, strong, weak)

    for load, factor in factored_loads(frame, combination):
        if load.imposed or not factor:
            continue
        if load.member is not None and load.at is None:
            _spread(bodies[load.member], load, factor)
            continue
        vectors = factor * np.array([[getattr(load, kind + way) or 0 for way in "xyz"] for kind in "fm"], float)
        if load.member is None:
            on_joints.append(JointLoad(str(load.node), vectors.ravel(), load.constant))
            continue
        _, axes, strong, weak = bodies[load.member]
        assert load.at is not None
        (along, up, aside), (torque, about_y, about_z) = (vectors @ axes.T).tolist()
        if not 0 < load.at < strong.length:  # it acts on the joint, but a pin cannot pass a bending couple on
            end = load.at > 0
            passed = np.array([torque, about_y if weak.joints[end] else 0, about_z if strong.joints[end] else 0])
            if not (weak.joints[end] and strong.joints[end]):
                vectors[1] = passed @ axes
            node = strong.member.end if end else strong.member.start
            on_joints.append(JointLoad(node, vectors.ravel(), load.constant))
            along = up = aside = torque = 0.0
            about_y, about_z = about_y - passed[1], about_z - passed[2]
            if weak.joints[end] and strong.joints[end]:
                continue
        strong.points.append(Point(load.at, complex(along, up), about_z, load.constant))
        weak.points.append(Point(load.at, complex(torque, aside), -about_y, load.constant))
    return bodies, on_joints


def _spread(body: Body, load: Load, factor: float) -> None:
    start, end = load.over or (0, body.strong.length)
    if end <= start:
        return
    # At each end of the load: its parts along the member, along its web and across its web.
    first, last = [0.0, 0.0, 0.0], [0.0, 0.0, 0.0]
    for given, cosines in zip((load.wx, load.wy, load.wz), body.axes.T.tolist()):
        if given:
            scale = factor * (math.hypot(*cosines[1:]) if load.projected else 1)
            first = [part + scale * given[0] * cosine for part, cosine in zip(first, cosines)]
            last = [part + scale * given[1] * cosine for part, cosine in zip(last, cosines)]
    if load.wn:
        first[1] = first[1] + factor * load.wn[0]
        last[1] = last[1] + factor * load.wn[1]
    body.strong.spreads.append(Spread(start, end, complex(*first[:2]), complex(*last[:2]), load.constant))
    # The two bars must be divided at the same places, which a load over the whole member does not affect.
    if first[2] or last[2] or load.over:
        body.weak.spreads.append(Spread(start, end, 1j * first[2], 1j * last[2], load.constant))


def in_own_axes(frame: Frame, support: Iterable[str], row: Sequence[float] | Array) -> Array:
    """A node's movements or forces. Round-off in turning them is dropped."""
    if not isinstance(support, Support) or not support.angle:
        return np.array(row, float)
    turned = np.reshape(row, (2, 3)) @ support_axes(frame, support)
    return np.where(abs(turned) > LAST_DIGITS * abs(turned).max(axis=1, keepdims=True), turned, 0).ravel()
