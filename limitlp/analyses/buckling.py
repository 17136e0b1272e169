"""Elastic buckling, and Armouti's (2014) buckling of the frame with the hinges formed so far."""

from __future__ import annotations

import dataclasses
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import partial
from typing import TYPE_CHECKING, Literal, overload

from limitlp.analyses.combinations import worst_of
from limitlp.analyses.preparing import beams_of, never_yielding_if_unsized
from limitlp.analyses.pushover import pushover
from limitlp.drawing.blocks import Block, Headline, Table, down
from limitlp.elasticity.beams import Beams
from limitlp.elasticity.buckling import critical
from limitlp.errors import InputError, NoCollapseError
from limitlp.limit.rolling import standing
from limitlp.mechanics.components import in_plane
from limitlp.mechanics.diagrams import Diagrams
from limitlp.mechanics.loading import loading_of
from limitlp.mechanics.watch import Deformed
from limitlp.mechanics.yielding import Yielding
from limitlp.model.description import require_plane
from limitlp.model.frame import Frame
from limitlp.model.parts import Named
from limitlp.results.base import WorstOfAll
from limitlp.results.naming import by_node
from limitlp.results.records import Hinge, Plain, Triple
from limitlp.results.states import denoised, hinges_of
from limitlp.results.tables import displacement_table, place, under
from limitlp.stepping.loading_path import elastic_state

if TYPE_CHECKING:
    from limitlp.analyses.lateral import LateralBucklingResult
    from limitlp.drawing.figures import Panel


@dataclass(frozen=True)
class Stage(Plain):
    """The frame before one hinge forms. If it has buckled by then it has `failed`, and has no B2."""

    hinges: tuple[Hinge, ...]
    next_hinge: Hinge
    load_factor: float
    buckling_factor: float
    B2: float | None
    capacity: float | None
    failed: bool


@dataclass(frozen=True, kw_only=True)
class BucklingResult(WorstOfAll):
    """The elastic critical factor.

    Attributes:
        buckling_factor: It multiplies the axial forces at load factor 1.
        constant: Whether those were the constant loads' alone.
        mode: Each node's movement, scaled so that the largest anywhere is 1.
        stages: Armouti's stages, if they were asked for.
        combination: The one that governs; None if the model has no combinations.
        combinations: Each combination's own figure, by name; infinite where it never fails.
    """

    buckling_factor: float
    constant: bool
    mode: Named[Triple] = field(repr=False)
    stages: tuple[Stage, ...] = field(repr=False)
    _shape: Deformed = field(repr=False, compare=False)

    def _summary(self) -> Iterator[Block]:
        yield Headline(f"Elastic buckling factor {down(self.buckling_factor)}{under(self.combination)}")
        source = "of the constant loads alone" if self.constant else "at load factor 1"
        scope = "by bending, and not by twisting," if self._frame.in_space else "in the frame's plane"
        yield f"It multiplies the axial forces {source}. Only buckling {scope} is considered."
        yield from self._combination_table("buckling factor")
        rows = [
            (
                len(s.hinges),
                place(s.next_hinge),
                down(s.load_factor),
                down(s.buckling_factor),
                s.B2,
                "FAILED" if s.failed else down(s.capacity),
            )
            for s in self.stages
        ]
        yield Table(
            "Stages (Armouti 2014)",
            ("hinges", "next hinge", "at factor", "buckling factor", "B2", "capacity"),
            rows,
        )
        if any(stage.failed for stage in self.stages):
            yield "FAILED: with the hinges formed so far the frame buckles before the next hinge can form."
        if not self.stages:
            yield displacement_table(self._frame, self.mode, "Mode (the largest movement is 1)")

    def _panels(self) -> Iterator[Panel]:
        from limitlp.results.panels import shape_panel

        yield partial(
            shape_panel, self._shape, f"Buckling mode: factor {down(self.buckling_factor, 4)}", true_size=False
        )


@overload
def buckling(
    frame: Frame,
    *,
    stages: bool = ...,
    constant: bool = ...,
    lateral: Literal[False] = ...,
    combination: str | None = ...,
) -> BucklingResult: ...
@overload
def buckling(
    frame: Frame, *, stages: bool = ..., constant: bool = ..., lateral: bool, combination: str | None = ...
) -> BucklingResult | LateralBucklingResult: ...
def buckling(
    frame: Frame, *, stages: bool = False, constant: bool = False, lateral: bool = False, combination: str | None = None
) -> BucklingResult | LateralBucklingResult:
    """Find the elastic critical factor and its mode.

    Args:
        frame: The model.
        stages: Whether to find it again before each hinge forms, after Armouti (2014).
        constant: Whether it multiplies the constant loads alone.
        lateral: Whether to find lateral-torsional buckling between the restraints instead.
        combination: The one to run. By default all are run, and the worst is given.

    Returns:
        A `BucklingResult`, or with `lateral` a `LateralBucklingResult`.

    Raises:
        InputError: If a section has no EI, or an option does not suit the model.
        NoAnswerError: If no load factor buckles the frame.
    """
    if lateral and stages:
        raise InputError("the stages are for buckling in the frame's plane. Leave out one of the two.", "lateral")
    if lateral:
        from limitlp.analyses.lateral import lateral_buckling

        sideways = partial(lateral_buckling, frame, constant=constant)
        return worst_of(frame, combination, sideways, lambda result: result.buckling_factor)
    if stages:
        require_plane(frame, "buckling by stages", "Leave it out.", "stages")
    analyse = partial(_under_one, frame, constant=constant)
    worst = worst_of(frame, combination, analyse, lambda result: result.buckling_factor)
    return (
        dataclasses.replace(worst, stages=tuple(_stages(worst._frame, worst.combination, constant)))
        if stages
        else worst
    )


def _under_one(frame: Frame, combination: str | None, constant: bool) -> BucklingResult:
    frame = standing(frame, combination)
    beams, forces = _bowing_and_forces(never_yielding_if_unsized(frame), combination, 0.0 if constant else 1.0)
    found = critical(beams, forces)
    if found.mode is None:
        which = "the constant loads put" if constant else "the loads put"
        raise NoCollapseError(f"the frame never buckles: {which} no member that could buckle in compression.")
    structure = found.mode.structure
    return BucklingResult(
        buckling_factor=found.factor,
        constant=constant,
        combination=combination,
        mode=by_node(structure, denoised(found.mode.movement, structure.node_lever, 1 / structure.typical_length)),
        stages=(),
        _frame=frame,
        _shape=found.mode,
    )


def critical_factor_at(frame: Frame, combination: str | None, load_factor: float) -> float:
    """The critical factor on the elastic axial forces at a load factor; infinite if nothing can buckle."""
    return critical(*_bowing_and_forces(frame, combination, load_factor)).factor


def _bowing_and_forces(frame: Frame, combination: str | None, load_factor: float) -> tuple[Beams, Diagrams]:
    first_order = elastic_state(beams_of(frame, combination, "first-order"), load_factor)
    return Beams(*loading_of(frame, combination), "stability"), first_order.diagrams


def _stages(frame: Frame, combination: str | None, constant: bool) -> Iterator[Stage]:
    """The hinges come in their first-order order, and each is taken as a pin."""
    beams, forces = _bowing_and_forces(frame, combination, 0.0 if constant else 1.0)
    failed = False
    for event in pushover(frame, combination=combination)._trace.events:
        if event.kind == "unloads":
            continue
        at = event.moment.frame
        load_factor = event.moment.point.load_factor
        hinges = event.moment.hinges()
        *before, following = hinges_of(at, hinges)
        bar = event.moment.counter.are_bars(event.moment.turning)
        pins = Yielding(hinges.piece, hinges.s, in_plane(bar, ~bar))[:-1]
        factor = critical(beams, forces, pins).factor
        # B2 compares the axial forces that act as the hinge forms with those that would buckle the frame.
        at_hinge = factor if constant else critical(beams, at.diagrams, pins).factor
        failed = failed or at_hinge <= 1
        B2 = None if failed else 1 / (1 - 1 / at_hinge)
        yield Stage(tuple(before), following, load_factor, factor, B2, load_factor / B2 if B2 else None, failed)
