"""The lower bound: the forces balance the loads at the load factor, and nowhere exceed yield."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import pairwise

from limitlp.model.description import lengths, typical_moment
from limitlp.model.frame import Frame
from limitlp.model.members.properties import NIL
from limitlp.model.parts import DIRECTIONS
from limitlp.proof.bodies import Bar, JointLoads, in_support_axes
from limitlp.proof.claim import LISTED, MOST_EXCUSED, OF_FORCES, ROUND_OFF, Claim, ClaimedForces
from limitlp.proof.stretches import Stretch, Yield


def lower_bound_faults(frame: Frame, bars: dict[str, Bar], on_joints: JointLoads, claim: Claim) -> Iterator[str]:
    factor = claim.load_factor
    nil = NIL * typical_moment(frame)
    longest = max(lengths(frame).values())
    force, couple = dict.fromkeys(frame.nodes, 0j), dict.fromkeys(frame.nodes, 0.0)
    largest = 0.0  # of the loads, as a force
    for node, load in on_joints:
        scale = 1 if load.constant else factor
        force[node] += scale * load.force
        couple[node] += scale * load.couple
        support = frame.supports.get(node, ())
        parts = in_support_axes(support, (load.force.real, load.force.imag, load.couple / longest))
        unheld = (abs(part) for direction, part in zip(DIRECTIONS, parts) if direction not in support)
        largest = max(largest, scale * max(unheld, default=0))

    yielding = Yield(frame, nil)
    diagrams, carried = {}, 0.0
    for name, bar in bars.items():
        ends = claim.members[name]
        diagrams[name], at_start, at_end, load_size = walk(bar, ends, factor)
        force[bar.member.start] += at_start * bar.direction
        force[bar.member.end] -= at_end * bar.direction
        couple[bar.member.start] += ends.moment_start
        couple[bar.member.end] -= ends.moment_end
        largest = max(largest, load_size)
        carried = max(carried, abs(at_start), abs(ends.moment_start) / bar.length)
        if any(
            slides and abs(pull.real) * longest > nil + ROUND_OFF * load_size * longest
            for slides, pull in zip(bar.slides, (at_start, at_end))
        ):
            yield f"member {name} has an axial force at an end that is released"
        if not yielding.allows(bar, diagrams[name]):
            yield f"member {name} is stressed beyond yield"
        for moment, strength in ((ends.moment_start, bar.joints[0]), (ends.moment_end, bar.joints[1])):
            if abs(moment) > strength * (1 + ROUND_OFF) + nil:
                yield f"member {name} has more moment at an end than its connection can carry"

    largest = largest or min(carried, max((abs(load.force) * factor for _, load in on_joints), default=0))
    slack = ROUND_OFF * largest + min(OF_FORCES * carried, MOST_EXCUSED * largest)
    for node in frame.nodes:
        left = (force[node].real, force[node].imag, couple[node])
        reaction = claim.reactions.get(node)
        if reaction is None and abs(force[node]) <= slack and abs(couple[node]) <= slack * longest:
            continue
        support = frame.supports.get(node, ())
        own_axes = (in_support_axes(support, row) for row in (left, reaction or (0, 0, 0)))
        for direction, rest, given, arm in zip(DIRECTIONS, *own_axes, (1, 1, longest)):
            if given and direction not in support:
                yield f"node {node} has a reaction in {direction}, where it has no support"
            elif not abs(rest + given) <= slack * arm + ROUND_OFF * abs(given):
                yield f"node {node} is out of equilibrium in {direction} by {rest + given:.3g}"

    for hinge in claim.hinges:
        stretches = diagrams[hinge.member]
        behind = [s for s in stretches if s.start < hinge.at or (s.start == hinge.at and hinge.side == "after")]
        stretch = (behind or stretches[:1])[-1]
        miss = stretch.forces(hinge.at - stretch.start) - complex(hinge.axial, hinge.moment)
        axial_differs = abs(miss.real) > slack + LISTED * abs(hinge.axial)
        moment_differs = abs(miss.imag) > slack * longest + LISTED * abs(hinge.moment)
        if axial_differs or moment_differs:
            yield f"the hinge in {hinge.member} at {hinge.at:g} is listed with forces that the member does not have"


def walk(bar: Bar, ends: ClaimedForces, factor: float) -> tuple[list[Stretch], complex, complex, float]:
    """The member's diagrams; N − iV at its start and at its end; and the size of its largest load."""
    axial, moment, length = ends.axial, ends.moment_start, bar.length
    shear = (ends.moment_end - moment) / length
    if not bar.points and not bar.spreads:
        pull = complex(axial, -shear)
        return [Stretch(0, length, complex(axial, moment), 1j * shear, 0, 0)], pull, pull, 0

    # Moments about the far end give the shear at the start, so the member itself is in equilibrium.
    stations, largest = {0, length}, 0.0
    for point in bar.points:
        scale = 1 if point.constant else factor
        shear -= scale * (point.force.imag * (length - point.at) - point.couple) / length
        largest = max(largest, scale * abs(point.force), scale * abs(point.couple) / length)
        stations.add(point.at)
    for spread in bar.spreads:
        scale = 1 if spread.constant else factor
        extent = spread.end - spread.start
        about_its_end = (spread.first / 3 + spread.last / 6) * extent**2
        shear -= (
            scale * (about_its_end + (spread.first + spread.last) / 2 * extent * (length - spread.end)).imag / length
        )
        largest = max(largest, scale * extent * abs(spread.first), scale * extent * abs(spread.last))
        stations.update((spread.start, spread.end))

    at_start, stretches = complex(axial, -shear), []
    for start, end in pairwise(sorted(stations)):
        w = rise = 0j
        for point in bar.points:
            if point.at == start:
                scale = 1 if point.constant else factor
                axial -= scale * point.force.real
                shear += scale * point.force.imag
                moment -= scale * point.couple
        for spread in bar.spreads:
            if spread.start <= start < spread.end:
                scale = 1 if spread.constant else factor
                w += scale * spread.intensity(start)
                rise += scale * (spread.last - spread.first) / (spread.end - spread.start)
        # dN/dx = −w along, dV/dx = w across, dM/dx = V
        terms = (
            complex(axial, moment),
            complex(-w.real, shear),
            complex(-rise.real, w.imag) / 2,
            1j * rise.imag / 6,
        )
        stretches.append(stretch := Stretch(start, end, *terms))
        forces = stretch.forces(end - start)
        axial = forces.real
        moment = forces.imag
        shear = stretch.rate(end - start).imag
    return stretches, at_start, complex(axial, -shear), largest
