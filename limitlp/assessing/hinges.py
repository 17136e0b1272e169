"""Whether each hinge that has formed by the design load can turn: its class, its restraints and its stable length."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from limitlp.assessing.layout import BY_NUMBERS, Layout
from limitlp.assessing.ledger import PASSES, WORST, Finding, Ledger
from limitlp.assessing.states import State
from limitlp.assessing.wording import flange_in_words, length_in_words, place_in_words
from limitlp.checks.codes import Code
from limitlp.checks.cross_section import CrossSection
from limitlp.checks.demands import Diagram, picked, stresses_in
from limitlp.mechanics.arrays import Array
from limitlp.mechanics.run_mesh import LEFT, RIGHT, Forces
from limitlp.mechanics.yielding import NO_CAPACITY, Yielding, end_numbers
from limitlp.stepping.loading_path import Snapshot

TURNED = 1e-6  # of the rotation at first yield: less is round-off
TIED = 1e-4  # two ends at a joint whose plastic moments agree so well hinge together
IN_PLANE = 1e-3  # of a hinge's whole turn: with less in the web's plane, it is a hinge about the weak axis
TIE_BREAK = 1e-6  # of an element's length: more than round-off, and less than any true distance
AT_AN_END = 1e-9  # of a member's length: round-off in a hinge's distance along it


class Hinge(NamedTuple):
    """`x` is along the runs, and `point` is the nearest point of its `element`."""

    member: int
    at: float
    turn: float
    bends_in_plane: bool
    element: int
    point: int
    x: float


def check_hinges(code: Code, layout: Layout, states: Sequence[State], forces: Forces, ledger: Ledger) -> Array:
    """Returns which points of each state lie within a stable length, which then stands for their buckling checks."""
    is_stable = np.zeros(forces.axial.shape, bool)
    for number, state in enumerate(states):
        for hinge in hinges_in(layout, state.forces) if state.carries and state.forces else ():
            if layout.section[hinge.element, hinge.point] != BY_NUMBERS:
                _HingeCheck(code, layout, Forces(*(each[number] for each in forces)), hinge, state, ledger).run(
                    is_stable[number]
                )
    return is_stable


def hinges_in(layout: Layout, at: Snapshot) -> Iterator[Hinge]:
    """Those that have turned; and at a joint of two equal members, the other end too."""
    structure, pieces = layout.structure, at.members.beams.drawn.pieces
    turned: Yielding = at.members.yielded(at.state)
    turned = turned[turned.turn > TURNED * at.members.beams.turn_unit] if len(turned) else turned
    Mp = structure.per_member("sagging")
    ends = end_numbers(pieces, turned.piece, turned.s)
    places = zip(pieces.member[turned.piece].tolist(), pieces.distance(turned.piece, turned.s).tolist(), ends.tolist())
    for (member, along, end), turn, rotation in zip(places, turned.turn.tolist(), turned.rotation.tolist()):
        bends_in_plane = abs(rotation) > IN_PLANE * turn
        yield _hinge_at(layout, member, along, turn, bends_in_plane)
        if end >= 0 and structure.twin[end] >= 0:
            twin, side = divmod(int(structure.twin[end]), 2)
            if abs(Mp[twin] / Mp[member] - 1) < TIED and not structure.varies[twin]:
                yield _hinge_at(layout, twin, float(structure.length[twin] * side), turn, bends_in_plane)


def _hinge_at(layout: Layout, member: int, along: float, turn: float, bends_in_plane: bool) -> Hinge:
    """Of two elements that meet at the hinge, it is in the one that can yield sooner."""
    mesh = layout.mesh
    elements = np.flatnonzero(mesh.member == member)
    strength = layout.is_rigid[elements] + layout.deeper[elements, 1:2]
    apart = abs(mesh.at[elements] - along) + TIE_BREAK * mesh.length[elements, None] * strength
    row, point = np.unravel_index(apart.argmin(), apart.shape)
    element = int(elements[row])
    x = mesh.x[element, point] + mesh.sense[element] * (along - mesh.at[element, point])
    return Hinge(member, along, turn, bends_in_plane, element, int(point), float(x))


class _HingeCheck:
    def __init__(self, code: Code, layout: Layout, forces: Forces, hinge: Hinge, state: State, ledger: Ledger) -> None:
        self.code, self.layout, self.ledger = code, layout, ledger
        self.forces, self.hinge, self.state = forces, hinge, state
        self.section: CrossSection = layout.sections[layout.section[hinge.element, hinge.point]]
        self.here: Forces = picked(forces, slice(hinge.element, hinge.element + 1), hinge.point)
        self.compression = max(-float(self.here.axial[0]), 0.0)
        self.name = layout.structure.members[hinge.member]
        self.where = place_in_words(layout, self.name, hinge.at)

    def run(self, is_stable: Array) -> None:
        if self._is_in_a_connection():
            self.ledger.leave("A hinge in a connection", "its capacity to turn is not known", [self.hinge.member])
            return
        self.ledger.assume("A web is stiffened where a hinge forms under a concentrated load.")
        exactly_one = {
            "rotation": self.hinge.turn,
            "N": float(self.here.axial[0]),
            "M": float(abs(self.here.moment[0])),
        }
        self._enter(
            "section", 1.0, "frame", "a hinge has formed, so the forces lie on the yield surface", exactly_one, ""
        )
        limits = self._limits()
        if max(limits.values()) > PASSES:
            cure = f"{self.name} cannot hinge at {self.where}. Use a stockier section, or one that stays elastic."
            self._enter("hinge", max(limits.values()), "hinge", "the greatest of these", limits, cure)
        if self.hinge.bends_in_plane and self.section.is_an_i and not self.section.weak:
            self._check_restraints(is_stable)
        else:
            self._enter("hinge", 0.0, "hinge", "no stable length applies to this hinge", limits, "")

    def _enter(self, check: str, ratio: float, rule: str, formula: str, values: dict[str, float], cure: str) -> None:
        clause = self.code.CLAUSES[rule]
        cure = cure * (ratio > PASSES)
        self.ledger.enter(
            Finding(
                check,
                self.name,
                min(ratio, WORST),
                self.state.combination,
                self.hinge.at,
                clause,
                formula,
                values,
                cure,
            )
        )

    def _is_in_a_connection(self) -> bool:
        structure, hinge = self.layout.structure, self.hinge
        ends = (
            abs(np.array([0, structure.length[hinge.member]]) - hinge.at) < AT_AN_END * structure.length[hinge.member]
        )
        moment = max(abs(self.here.moment[0]), abs(self.here.weak[0]))
        return bool((ends & (structure.joint_strength[hinge.member] <= moment * (1 + TIED))).any())

    def _limits(self) -> dict[str, float]:
        """Ratios that must not pass 1 if the section is to turn."""
        code, section, mesh = self.code, self.section, self.layout.mesh
        strong, weak = stresses_in(section, self.here)
        parts = [
            *code.parts(section, strong),
            *(code.parts(section.turned, weak) if not self.hinge.bends_in_plane else ()),
        ]
        limits = {"c/t over the limit for a hinge": max((float(np.max(part.to_hinge)) for part in parts), default=0.0)}
        limits["fy over the most allowed"] = section.steel.pascals / code.STRONGEST
        if not (
            section.bends_by_the_rules and code.may_hinge(section if self.hinge.bends_in_plane else section.turned)
        ):
            limits["lack of symmetry"] = WORST
        frame = self.layout.frame
        capacity = frame.sections[frame.members[self.name].section].rotation_capacity
        if capacity is not None:
            limits["rotation over rotation_capacity"] = self.hinge.turn / max(capacity, NO_CAPACITY)
        span = float(mesh.spans.length[mesh.spans.of_element[self.hinge.element]])
        return limits | code.hinge_limits(section, self.compression, span)

    def _check_restraints(self, is_stable: Array) -> None:
        """Both flanges are held within half the depth, and the compression flange again within the stable length.

        A floor that holds the compression flange all along will do for the first.
        """
        mesh, hinge = self.layout.mesh, self.hinge
        flange = LEFT if self.here.moment[0] > 0 else RIGHT
        run = mesh.whole.of_element[hinge.element]
        own = slice(mesh.whole.first[run], mesh.whole.stop[run])
        x = np.append(mesh.x[own, 0], mesh.x[own, 2][-1])
        held = np.vstack([mesh.held[own, 0], mesh.held[own, 1][-1]])
        is_held_along = mesh.along[hinge.element, flange]
        anchors = np.flatnonzero(held[:, flange] if is_held_along else held.all(axis=1))
        anchor = int(anchors[abs(x[anchors] - hinge.x).argmin()])
        away = 0.0 if is_held_along else abs(x[anchor] - hinge.x) / (self.section.depth / 2)
        side = flange_in_words(self.layout, hinge.element, flange)
        if away > PASSES:
            before, after = (x[held[:, flange] & on_side] for on_side in (x <= hinge.x, x >= hinge.x))
            self._enter_unheld(away, float(after.min(initial=x[-1]) - before.max(initial=x[0])), side)
            return
        self._enter("hinge", 0.0, "restraint", "it is held all along", {}, "")
        for way in (-1, 1):
            far = anchor + way
            while 0 < far < len(x) - 1 and not held[far, flange]:
                far += way
            if 0 <= far < len(x):
                elements = slice(own.start + min(anchor, far), own.start + max(anchor, far))
                ratio = self._check_length(elements, flange, is_free=not held[far, flange], side=side)
                is_stable[elements] |= ratio <= PASSES
        if is_held_along:  # it cannot buckle sideways wherever that flange is so held
            is_stable[own] |= mesh.along[own, flange, None] & (self.forces.moment[own] * self.here.moment[0] > 0)

    def _enter_unheld(self, away: float, length: float, side: str) -> None:
        """Both flanges are held only `away` half depths off, and the `side` flange is free for a `length`."""
        stable = self.code.stable_length(self.section, self.compression)
        values = {"distance to a restraint of both flanges, over h/2": away, "L": length, "stable length": stable}
        formula = "the greater of that distance and L over the stable length"
        cure = (
            f"Hold both flanges of {self.name} at {self.where}, where it hinges, "
            f"and the {side} flange again within {length_in_words(self.layout.frame, stable)}."
        )
        self._enter("hinge", max(away, length / stable), "restraint", formula, values, cure)

    def _check_length(self, elements: slice, flange: int, is_free: bool, side: str) -> float:
        """The length beside the hinge on one side. A haunch there shortens the stable length as it deepens."""
        mesh, layout = self.layout.mesh, self.layout
        if (mesh.along[elements, flange] | layout.is_rigid[elements, 1]).all():
            return 0.0
        start = mesh.x[elements.start, 0]
        end = mesh.x[elements.stop - 1, 2]
        moments = self.forces.moment[elements] / layout.stronger[elements]
        quarters = mesh.between(
            self.forces.moment / layout.stronger,
            np.linspace(start, end, 5),
            np.array(elements.start),
            np.array(elements.stop),
        )
        diagram = None if is_free else Diagram._make([*quarters, moments.max(), moments.min()])
        depths = layout.at_points("depth")[elements] * layout.deeper[elements]
        deepening = max(float(depths.max()) / self.section.depth, 1.0)
        stable = self.code.stable_length(self.section, self.compression, diagram) / deepening
        length = float(end - start) * (1 + is_free)
        within = length_in_words(layout.frame, self.code.stable_length(self.section, self.compression) / deepening)
        cure = f"Hold the {side} flange of {self.name} within {within} of {self.where}."
        values = {"N": -self.compression, "L": length, "stable length": stable}
        self._enter("hinge", length / stable, "restraint", "L over the stable length", values, cure)
        return length / stable
