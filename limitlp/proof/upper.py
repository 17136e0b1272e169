"""The upper bound: the mechanism is compatible, and its work equation gives a load factor."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import Any

from limitlp.model.description import lengths
from limitlp.model.frame import Frame
from limitlp.model.parts import DIRECTIONS
from limitlp.proof.bodies import Bar, JointLoads, in_support_axes
from limitlp.proof.claim import LAST_DIGITS, ROUND_OFF, Claim, ClaimedHinge
from limitlp.proof.surface import plastic_work, section_at


def upper_bound(frame: Frame, bars: dict[str, Bar], on_joints: JointLoads, claim: Claim) -> tuple[float, list[str]]:
    """The mechanism's load factor, and any faults in it."""
    faults = [
        f"the mechanism moves the support at {node} in {direction}"
        for node, held in frame.supports.items()
        for direction, amount in zip(DIRECTIONS, in_support_axes(held, claim.mechanism[node]))
        if amount and direction in held
    ]
    moved = {node: complex(ux, uy) for node, (ux, uy, _) in claim.mechanism.items()}
    longest, travel = max(lengths(frame).values()), max(map(abs, moved.values()))
    size = max((max(abs(h.rotation), abs(h.extension) / longest) for h in claim.hinges), default=0)
    hinges_in = defaultdict(list)
    for hinge in claim.hinges:
        hinges_in[hinge.member].append(hinge)

    internal, external = 0.0, [0.0, 0.0]  # external: the variable loads' work, then the constant loads'
    for node, load in on_joints:
        external[load.constant] += (load.force.conjugate() * moved[node]).real + load.couple * claim.mechanism[node][2]
    for name, bar in bars.items():
        hinges, length = hinges_in.get(name, ()), bar.length
        start = moved[bar.member.start] / bar.direction
        end = moved[bar.member.end] / bar.direction
        # The member leaves its start at the slope that, with its hinges' kinks, brings it to its end.
        slope = (end - start).imag / length
        stretch = (end - start).real
        kinks = 0.0
        for hinge in hinges:
            slope -= hinge.rotation * (1 - hinge.at / length)
            stretch = stretch - hinge.extension
            kinks = kinks + hinge.rotation
            joint = bar.joints[hinge.at > 0] if hinge.at in (0, length) else math.inf
            internal += plastic_work(
                section_at(frame, name, hinge.at), hinge.extension, hinge.rotation, joint or math.inf
            )
            miss = abs(bar.origin + hinge.at * bar.direction - complex(hinge.x, hinge.y))
            if is_misplaced(bar, hinge) or not miss <= ROUND_OFF * (longest + abs(bar.origin)):
                faults.append(f"the hinge in {name} at {hinge.at:g} is not where the result says it is")
        misfit = max(
            0 if any(bar.slides) else abs(stretch) / longest,
            abs(slope - claim.mechanism[bar.member.start][2]) if bar.joints[0] else 0,
            abs(slope + kinks - claim.mechanism[bar.member.end][2]) if bar.joints[1] else 0,
        )
        if not misfit <= ROUND_OFF * size + LAST_DIGITS * travel / length:
            faults.append(f"the mechanism bends or stretches member {name} where it has no hinge")
        if bar.points or bar.spreads:
            for constant, work in span_work(bar, start + stretch * bar.slides[0], slope, hinges):
                external[constant] += work
    if not external[0] > 0:
        return math.inf, [*faults, "the loads do no work on the mechanism"]
    return (internal - external[1]) / external[0], faults


def span_work(bar: Bar, start: complex, slope: float, hinges: Sequence[Any]) -> Iterator[tuple[bool, float]]:
    def movement(x: float) -> tuple[complex, float]:
        shift, turn = start + 1j * slope * x, slope
        for hinge in hinges:
            if hinge.at < x or (hinge.at == x and hinge.side == "before"):
                shift = shift + complex(hinge.extension, hinge.rotation * (x - hinge.at))
                turn = turn + hinge.rotation
        return shift, turn

    for point in bar.points:
        shift, turn = movement(point.at)
        yield point.constant, (point.force.conjugate() * shift).real + point.couple * turn
    for spread in bar.spreads:
        kinks = sorted(hinge.at for hinge in hinges if spread.start < hinge.at < spread.end)
        for a, b in pairwise([spread.start, *kinks, spread.end]):
            # Between kinks the work per length is a quadratic, for which two Gauss points are exact.
            for x in ((a + b + side * (b - a) / math.sqrt(3)) / 2 for side in (-1, 1)):
                yield spread.constant, (spread.intensity(x).conjugate() * movement(x)[0]).real * (b - a) / 2


def is_misplaced(bar: Bar, hinge: ClaimedHinge) -> bool:
    """Whether it lies beyond its member, or names the wrong node."""
    node = bar.member.start if hinge.at == 0 else bar.member.end if hinge.at == bar.length else None
    outside = (hinge.at, hinge.side) in ((0, "before"), (bar.length, "after")) or not 0 <= hinge.at <= bar.length
    return outside or hinge.node != node
