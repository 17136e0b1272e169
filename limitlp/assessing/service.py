"""Movements in service: the deflection of each span, and the drift of each storey. They are first-order and elastic."""

from __future__ import annotations

import dataclasses
import math
from collections.abc import Iterator, Mapping
from typing import NamedTuple

import numpy as np

from limitlp.assessing.factored import code_for
from limitlp.assessing.layout import BY_NUMBERS, Layout
from limitlp.assessing.ledger import PASSES, WORST, Finding, Ledger
from limitlp.checks.demands import Check
from limitlp.elasticity.beams import Beams
from limitlp.elasticity.influence import Influence
from limitlp.guards import TINY
from limitlp.mechanics.arrays import Array
from limitlp.mechanics.loading import Loading
from limitlp.mechanics.run_mesh import at_crests
from limitlp.mechanics.runs import End, joints_of
from limitlp.mechanics.storeys import storeys_of
from limitlp.mechanics.structure import STEEP
from limitlp.mechanics.watch import Deformed
from limitlp.mechanics.yielding import Yielding
from limitlp.model.description import Description
from limitlp.model.loads.acting import bent_members
from limitlp.model.loads.combining import service_combinations
from limitlp.solvers.time_limit import TimeLimit
from limitlp.stepping.loading_path import elastic_state

STEEPEST_APEX = math.radians(116)  # the turn between two rafters that are each just too flat to be columns


class Span(NamedTuple):
    """Between two nodes. At a cantilever's tip, `last` is its root again."""

    members: list[int]
    first: int
    last: int
    length: float


def spans_of(frame: Description) -> Iterator[Span]:
    """The parts of runs between supports, columns and pinned ends. A roof spans from its eaves, over its apex.

    The chord of a pin-jointed truss is a span too, since each of its bars stays straight.
    """
    joints = joints_of(frame)
    structure, loaded = joints.structure, bent_members(frame)
    is_beam = abs(structure.rise) <= STEEP
    is_bar = structure.pinned.all(axis=1) & [name not in loaded for name in structure.members]

    def goes_on(node: int, one: End, other: End) -> bool:
        pair = [one.member, other.member]
        if is_bar[pair].all():
            return node not in joints.supports and is_beam[pair].all() and joints.are_in_line(one, other)
        is_joined = joints.are_rigid(one, other) and joints.are_in_line(one, other, STEEPEST_APEX)
        return bool(is_joined and is_beam[pair].all() and not joints.is_propped(node))

    for run in joints.chains(goes_on):
        if is_beam[run.members[0]] and not structure.goes_slack[run.members].all():
            ends = run.nodes[0], run.nodes[-1]
            held = [
                node
                for node, place in zip(ends, (0, len(run.members)))
                if node in joints.supports or joints.others(run, place)
            ]
            length = math.dist(*structure.xy[list(ends)]) or float(structure.length[run.members].sum())
            yield Span(run.members, (held or ends)[0], (held or ends)[-1], length)


class Service:
    def __init__(self, layout: Layout, loading: Loading, ledger: Ledger, clock: TimeLimit) -> None:
        """`loading` is that of the frame with its true stiffness."""
        self.frame, self.layout, self.loading, self.ledger, self._clock = layout.frame, layout, loading, ledger, clock
        self._influence: Influence | None = None
        self.shapes: Mapping[str | None, Deformed] = {}  # under each combination in service
        self._clause = code_for(self.frame).CLAUSES["service"]

    def check(self) -> None:
        frame, ledger, limits = self.frame, self.ledger, self.frame.limits
        if not limits or not any(vars(limits).values()):
            ledger.assume("Movement in service was not asked for: the model has no `limits`.")
            return
        combinations: Mapping[str | None, Mapping[str, float] | None] = dict(service_combinations(frame).items())
        if not combinations and frame.combinations:
            ledger.leave("Movement in service", "the model has no service combinations. Add [service] or [cases]")
            return
        if not combinations:
            combinations = {None: None}
            ledger.assume("The loads act in service as they are typed, since the model has no combinations.")
        ledger.assume("Movements in service are elastic and first-order, with no imperfection and no precamber.")
        self.shapes = shapes = {name: self._shape(factors) for name, factors in combinations.items()}
        self._require_elastic(shapes)
        if limits.deflection:
            self._deflections(shapes, limits.deflection, "deflection")
        if limits.drift:
            self._drifts(shapes, limits.drift)
        if limits.imposed_deflection and not frame.cases:
            ledger.leave("Imposed deflection", "the model does not say which loads are permanent. Add [cases]")
        elif limits.imposed_deflection:
            permanent = {name: 0.0 for name, case in frame.cases.items() if case.kind == "permanent"}
            typed = dict.fromkeys(frame.cases, 1.0)
            shapes = {name: self._shape({**(factors or typed), **permanent}) for name, factors in combinations.items()}
            self._deflections(shapes, limits.imposed_deflection, "imposed deflection")

    def _shape(self, by_case: Mapping[str, float] | None) -> Deformed:
        self._clock.stop_if_over()
        loading = self.loading
        factors = np.array(
            [1.0 if by_case is None or load.case is None else by_case.get(load.case, 0.0) for load in loading.loads]
        )
        if loading.structure.goes_slack.any():
            return elastic_state(Beams(loading, factors, "first-order"), 1.0).shape()
        influence = self._influence = self._influence or Influence(loading, factors)
        loads = loading.combined(factors)
        movement, forces = influence.parts(influence.to_loads(loads))
        beams = influence.beams.under(loads, loads.times(0))
        return beams.shape(movement, Yielding.none(), loading.pieces.diagrams(forces, loads), 0.0)

    def _require_elastic(self, shapes: Mapping[str | None, Deformed]) -> None:
        layout, mesh = self.layout, self.layout.mesh
        plastic = layout.at_points("plastic_moment") * np.maximum(layout.stronger, layout.deeper)
        can_yield = ~layout.is_rigid & (layout.section != BY_NUMBERS)
        for shape in shapes.values():
            assert shape.bending
            yields = (abs(mesh.forces(shape.bending.diagrams).moment) > plastic) & can_yield
            reason = "a hinge forms in service, so the elastic movements are too small"
            self.ledger.leave("Movement in service", reason, np.unique(mesh.member[yields.any(axis=1)]).tolist())

    def _deflections(self, shapes: Mapping[str | None, Deformed], limit: float, what: str) -> None:
        """Across the line between the span's ends as they have moved."""
        structure = self.layout.structure
        mesh = self.layout.mesh
        spans = list(spans_of(self.layout.structure.frame))
        if not spans:
            return
        of_member = np.full(len(structure.members), -1)
        for number, span in enumerate(spans):
            of_member[span.members] = number
        elements = np.flatnonzero(of_member[mesh.member] >= 0)
        points = (3 * elements[:, None] + np.arange(3)).ravel()
        member = np.repeat(mesh.member[elements], 3)
        first, last, length = (np.array(each) for each in list(zip(*spans))[1:])
        start, end = first[of_member[member]], last[of_member[member]]
        from_start = (
            structure.xy[structure.ends[member, 0]]
            + structure.axis[member] * mesh.at.ravel()[points, None]
            - structure.xy[start]
        )
        chord = np.where((start == end)[:, None], structure.axis[member], structure.xy[end] - structure.xy[start])
        share = (from_start * chord).sum(axis=1) / (chord**2).sum(axis=1)
        along = chord / np.linalg.norm(chord, axis=1, keepdims=True)

        worst = np.zeros((len(shapes), len(spans)))
        for row, shape in zip(worst, shapes.values()):
            ends = structure.translations(shape.movement)
            moved = (
                shape.at(mesh.piece[points], mesh.s[points]) - ends[start] - share[:, None] * (ends[end] - ends[start])
            )
            across = np.linalg.norm(moved - along * (moved * along).sum(axis=1, keepdims=True), axis=1)
            np.maximum.at(row, of_member[mesh.member[elements]], at_crests(across.reshape(-1, 3)).max(axis=1))
        members = np.flatnonzero(of_member >= 0)
        moved, spanned = worst[:, of_member[members]], length[of_member[members]]
        values = {what: moved, "span": spanned, "allowed": spanned / limit}
        check = Check(moved * limit / spanned, self._clause, f"{what} over span/{limit:g}", values)
        self.ledger.enter_all("deflection", check, list(shapes), members, structure.length[members] / 2)

    def _drifts(self, shapes: Mapping[str | None, Deformed], limit: float) -> None:
        storeys = storeys_of(self.layout.structure.frame)
        names = self.layout.structure.members
        for name, shape in shapes.items() if len(storeys.foot) else ():
            drifts: Array = storeys.of_lifts(shape.movement)
            lift = int(drifts.argmax())
            bottom, top = storeys.levels[storeys.storey[lift]].tolist()
            drift = float(drifts[lift])
            values = {"bottom": bottom, "top": top, "drift": drift, "allowed": 1 / limit}
            cure = (
                f"Stiffen or brace the storey from {bottom:.4g} to {top:.4g}, in which "
                f"{names[storeys.member[lift]]} sways most."
            )
            formula = f"sway over height/{limit:g}"
            self.ledger.enter(
                Finding(
                    "drift",
                    None,
                    min(drift * limit, WORST),
                    name,
                    None,
                    self._clause,
                    formula,
                    values,
                    cure * (drift * limit > PASSES),
                )
            )

    def drift_shares(self) -> Array:
        """By virtual work, what each member's basic forces add to each storey's worst drift.

        It is (storeys, members, basic forces).
        """
        structure = self.loading.structure
        storeys = storeys_of(self.layout.structure.frame)
        shapes = list(self.shapes.values())
        nothing = np.zeros(len(self.loading.loads))
        influence = self._influence or Influence(self.loading, nothing)
        drifts = np.array([storeys.of_lifts(each.movement) for each in shapes])
        shares = []
        for storey in range(len(storeys.levels)):
            state, lift = np.unravel_index((drifts * (storeys.storey == storey)).argmax(), drifts.shape)
            movement, head, foot = shapes[state].movement, storeys.head[lift], storeys.foot[lift]
            sway = (movement[head] - movement[foot])[storeys.horizontal]
            push = structure.still()
            push[head, storeys.horizontal] = sway / max(np.linalg.norm(sway), TINY) / storeys.height[lift]
            push[foot] = -push[head]
            virtual = dataclasses.replace(self.loading.combined(nothing), nodal=push.ravel())
            shares.append(influence.parts(influence.to_loads(virtual))[1] * structure.deformations(movement))
        return np.array(shares)
