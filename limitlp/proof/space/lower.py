"""The lower bound in space: the forces balance the loads, and nowhere exceed yield."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

import numpy as np

from limitlp.model.description import lengths, typical_moment
from limitlp.model.frame import Frame
from limitlp.model.members.properties import NIL
from limitlp.model.parts import SPACE_DIRECTIONS
from limitlp.proof import summary
from limitlp.proof.claim import LISTED, MOST_EXCUSED, OF_FORCES, ROUND_OFF, Claim, ClaimedForces, SavedClaim
from limitlp.proof.lower import walk
from limitlp.proof.space.bodies import Body, JointLoad, in_own_axes
from limitlp.proof.space.floors import taken_by_floors
from limitlp.proof.space.stretches import Diagrams, beyond_yield
from limitlp.sections.outline import Array


def _walked(body: Body, ends: Any, factor: float) -> tuple[Diagrams, list[list[float]], float]:
    """The diagrams; the force and the couple at each of the member's ends, in its own axes; and its largest load."""
    strong, *pulls, load = walk(body.strong, ends, factor)
    weak, *twists, other = walk(
        body.weak, ClaimedForces(ends.torque, ends.moment_weak_start, ends.moment_weak_end), factor
    )
    moments = (ends.moment_start, ends.moment_weak_start), (ends.moment_end, ends.moment_weak_end)
    local = [
        [pull.real, pull.imag, twist.imag, twist.real, -sideways, moment]
        for pull, twist, (moment, sideways) in zip(pulls, twists, moments)
    ]
    if any(point.force.real for point in body.weak.points):  # a torque is no force
        other = max(abs(force) for end in local for force in end[:3])
    return list(zip(strong, weak)), local, max(load, other)


def lower_bound_faults(
    frame: Frame, bodies: dict[str, Body], on_joints: list[JointLoad], claim: Claim
) -> Iterator[str]:
    factor = claim.load_factor
    nil = NIL * typical_moment(frame)
    longest = max(lengths(frame).values())
    arms = np.array([1, 1, 1, longest, longest, longest])
    left = {node: np.zeros(6) for node in frame.nodes}
    largest = at_supports = 0.0  # of the loads, as a force
    for node, load, constant in on_joints:
        left[node] += (load := load * (1 if constant else factor))
        at_supports = max(at_supports, abs(load / arms).max())
        support = frame.supports.get(node, ())
        unheld = [direction not in support for direction in SPACE_DIRECTIONS]
        largest = max(largest, abs(in_own_axes(frame, support, load / arms) * unheld).max())

    diagrams, at_ends = {}, []
    for name, body in bodies.items():
        ends = claim.members[name]
        diagrams[name], local, load_size = _walked(body, ends, factor)
        at_ends.append(local)
        largest = max(largest, load_size)
        if not _joints_hold(body, ends, 1 + ROUND_OFF, nil):
            yield f"member {name} has more moment at an end than its connection can carry"
    axes = np.array([body.axes for body in bodies.values()])
    pushes = (np.reshape(at_ends, (-1, 4, 3)) @ axes).reshape(-1, 2, 6) * [[1], [-1]]
    for body, (at_start, at_end) in zip(bodies.values(), pushes):
        left[body.strong.member.start] += at_start
        left[body.strong.member.end] += at_end
    carried = abs(pushes / arms).max()
    yield from (f"member {name} is stressed beyond yield" for name in beyond_yield(frame, diagrams, nil))

    largest = largest or min(carried, at_supports)
    slack = (ROUND_OFF * largest + min(OF_FORCES * carried, MOST_EXCUSED * largest)) * arms
    for node, reaction in claim.reactions.items():
        support = frame.supports[node]
        for direction, given in zip(SPACE_DIRECTIONS, in_own_axes(frame, support, reaction)):
            if given and direction not in support:
                yield f"node {node} has a reaction in {direction}, where it has no support"
        left[node] += reaction
    yield from taken_by_floors(frame, left, slack)
    for node, rest in left.items():
        allowed = slack + ROUND_OFF * abs(np.array(claim.reactions[node])) if node in claim.reactions else slack
        if not (balanced := abs(rest) <= allowed).all():
            way = int(balanced.argmin())
            yield f"node {node} is out of equilibrium in {SPACE_DIRECTIONS[way]} by {rest[way]:.3g}"
    for name, body in bodies.items():
        if any(body.strong.slides + body.weak.slides) and not _releases_hold(body, diagrams[name], slack):
            yield f"member {name} has an axial force or a torque at an end that is released"

    for hinge in claim.hinges:
        own = diagrams[hinge.member]
        behind = [
            each for each in own if each[0].start < hinge.at or (each[0].start == hinge.at and hinge.side == "after")
        ]
        strong, weak = (each.forces(hinge.at - each.start) for each in (behind or own[:1])[-1])
        listed = np.array([hinge.axial, hinge.moment, hinge.moment_weak, hinge.torque])
        if (abs(listed - [strong.real, strong.imag, weak.imag, weak.real]) > slack[2:] + LISTED * abs(listed)).any():
            yield f"the hinge in {hinge.member} at {hinge.at:g} is listed with forces that the member does not have"


def _joints_hold(body: Body, ends: Any, share: float, nil: float) -> bool:
    moments = ends.moment_start, ends.moment_end, ends.moment_weak_start, ends.moment_weak_end
    return all(
        abs(moment) <= share * joint + nil for moment, joint in zip(moments, body.strong.joints + body.weak.joints)
    )


def _releases_hold(body: Body, diagrams: Diagrams, slack: Array) -> bool:
    for bar, first, last, allowed in zip((body.strong, body.weak), diagrams[0], diagrams[-1], slack[[0, 3]]):
        at_ends = first.forces(0).real, last.forces(last.end - last.start).real
        if any(slides and not abs(force) <= allowed for slides, force in zip(bar.slides, at_ends)):
            return False
    return True


def summary_faults(frame: Frame, bodies: dict[str, Body], claim: SavedClaim) -> Iterator[str]:
    nil = summary.NIL * typical_moment(frame)
    printed = summary.PRINTED
    diagrams = {name: _walked(body, claim.members[name], claim.load_factor)[0] for name, body in bodies.items()}
    for name, stated in claim.summaries.items():
        strong, weak = (
            [each.forces(t).imag for each in own for t in summary.turning_points(each)] for own in zip(*diagrams[name])
        )
        slack = printed * (max(map(abs, strong + weak)) / 100 + nil)
        for key, true in (
            ("moment_max", max(strong)),
            ("moment_min", min(strong)),
            ("moment_weak", max(map(abs, weak))),
        ):
            given = stated.get(key, true)
            if not abs((abs(given) if key == "moment_weak" else given) - true) <= slack:
                yield f"member {name} has a {key} of {true:.6g}, not the one listed"

    def failing(shares: dict[str, float]) -> set[str]:
        scaled = {name: [(a.scaled(1 / x), b.scaled(1 / x)) for a, b in diagrams[name]] for name, x in shares.items()}
        at_joints = {name for name, x in shares.items() if not _joints_hold(bodies[name], claim.members[name], x, nil)}
        return at_joints.union(beyond_yield(frame, scaled, nil))

    usages = {name: stated["usage"] for name, stated in claim.summaries.items() if "usage" in stated}
    wrong = {name for name, usage in usages.items() if not 0 <= usage < 2}
    below = {name: usage - printed for name, usage in usages.items() if name not in wrong and usage > 2 * printed}
    wrong |= failing({name: usage + printed for name, usage in usages.items() if name not in wrong})
    for name in sorted(wrong | (below.keys() - failing(below))):
        yield f"member {name} does not have the usage that is listed"
