"""The upper bound in space: the mechanism is compatible, and its work equation gives a load factor."""

from __future__ import annotations

import math
from collections import defaultdict
from typing import Any, NamedTuple

import numpy as np

from limitlp.model.description import lengths
from limitlp.model.frame import Frame
from limitlp.model.members.solids import makeups_of
from limitlp.model.parts import SPACE_DIRECTIONS
from limitlp.proof.claim import LAST_DIGITS, ROUND_OFF, Claim
from limitlp.proof.space.bodies import Body, JointLoad, in_own_axes
from limitlp.proof.space.floors import distorted_floors
from limitlp.proof.space.surface import plastic_work
from limitlp.proof.surface import is_rigid_at
from limitlp.proof.upper import is_misplaced, span_work


class _Kink(NamedTuple):
    """A hinge as one of the two bars sees it."""

    at: float
    side: str
    extension: float
    rotation: float


def upper_bound(
    frame: Frame, bodies: dict[str, Body], on_joints: list[JointLoad], claim: Claim
) -> tuple[float, list[str]]:
    faults = [
        f"the mechanism moves the support at {node} in {direction}"
        for node, held in frame.supports.items()
        for direction, amount in zip(SPACE_DIRECTIONS, in_own_axes(frame, held, claim.mechanism[node]))
        if amount and direction in held
    ]
    longest = max(lengths(frame).values())
    travel = max(math.hypot(*row[:3]) for row in claim.mechanism.values())
    size = max((abs(_flow(hinge) / [longest, 1, 1, 1]).max() for hinge in claim.hinges), default=0)
    faults += distorted_floors(
        frame, claim.mechanism, (ROUND_OFF * size + LAST_DIGITS * travel / longest) * np.repeat([longest, 1], 3)
    )
    hinges_in = defaultdict(list)
    for hinge in claim.hinges:
        hinges_in[hinge.member].append(hinge)

    internal, external = 0.0, [0.0, 0.0]  # external: the variable loads' work, then the constant loads'
    for node, load, constant in on_joints:
        external[constant] += float(load @ claim.mechanism[node])
    runs, which = makeups_of(frame)
    has_strength = [run.strengths(np.array([0, run.length]))[:, 0].any(axis=0) for run in runs]
    for (name, body), number in zip(bodies.items(), which):
        bar = body.strong
        hinges = hinges_in.get(name, ())
        run = runs[number]
        for hinge in hinges:
            at_end = hinge.at in (0, bar.length)
            joint = max(bar.joints[hinge.at > 0], body.weak.joints[hinge.at > 0]) if at_end else math.inf
            rigid = is_rigid_at(bar.member, bar.length, hinge.at)
            internal += plastic_work(None if rigid else run, hinge.at, _flow(hinge), joint or math.inf)
            miss = math.dist(body.origin + hinge.at * body.axes[0], (hinge.x, hinge.y, hinge.z))
            if is_misplaced(bar, hinge) or not miss <= ROUND_OFF * (longest + abs(body.origin).max()):
                faults.append(f"the hinge in {name} at {hinge.at:g} is not where the result says it is")

        ends = np.array([claim.mechanism[node] for node in (bar.member.start, bar.member.end)])
        (u, v, w), (twist, about_y, about_z) = (ends.reshape(2, 2, 3) @ body.axes.T).transpose(1, 2, 0).tolist()
        # What has no strength needs no hinge. The checker's own lower bound shows that it carries no load either.
        _, _, bends, twists = has_strength[number]
        planes = (
            (bar, u, v, about_z, [_Kink(h.at, h.side, h.extension, h.rotation) for h in hinges], 1 / longest, True),
            (
                body.weak,
                twist,
                w,
                [-turn for turn in about_y],
                [_Kink(h.at, h.side, h.twist, h.rotation_weak) for h in hinges],
                1.0 * twists,
                bends,
            ),
        )
        for own, along, across, turns, kinks, per_stretch, is_stiff in planes:
            slope = (across[1] - across[0]) / bar.length - sum(k.rotation * (1 - k.at / bar.length) for k in kinks)
            stretch = along[1] - along[0] - sum(k.extension for k in kinks)
            misfit = max(
                0 if any(own.slides) else abs(stretch) * per_stretch,
                abs(slope - turns[0]) if own.joints[0] and is_stiff else 0,
                abs(slope + sum(k.rotation for k in kinks) - turns[1]) if own.joints[1] and is_stiff else 0,
            )
            if not misfit <= ROUND_OFF * size + LAST_DIGITS * travel / bar.length:
                faults.append(f"the mechanism bends, twists or stretches member {name} where it has no hinge")
            if not (kinks or slope or along[0] or across[0] or stretch):  # it stands still
                continue
            for constant, work in span_work(own, complex(along[0] + stretch * own.slides[0], across[0]), slope, kinks):
                external[constant] += work
    if not external[0] > 0:
        return math.inf, [*faults, "the loads do no work on the mechanism"]
    return (internal - external[1]) / external[0], faults


def _flow(hinge: Any) -> Any:
    return np.array([hinge.extension, hinge.rotation, hinge.rotation_weak, hinge.twist])
