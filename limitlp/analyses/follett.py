"""Follett's (1966) hand iteration for the P-Δ load at each hinge."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import TYPE_CHECKING

from limitlp.analyses.collapse import governing_combination
from limitlp.analyses.preparing import refuse_rods, watch_of
from limitlp.deformed.follett import follett_stages
from limitlp.drawing.blocks import Block, Table, down
from limitlp.elasticity.influence import Influence
from limitlp.errors import NoAnswerError
from limitlp.limit.rolling import standing
from limitlp.mechanics.statics import Field, statics_of
from limitlp.model.description import require_plane
from limitlp.model.frame import Frame
from limitlp.results.base import Result
from limitlp.results.naming import hinge_records
from limitlp.results.records import CurvePoint, Hinge, Plain
from limitlp.results.tables import place

if TYPE_CHECKING:
    from limitlp.drawing.figures import Panel


@dataclass(frozen=True)
class Cycle(Plain):
    """`sway_force` is X: the resultant sideways force that stands in for P-Δ in this cycle."""

    load_factor: float
    displacement: float
    sway_force: float


@dataclass(frozen=True)
class FollettStage(Plain):
    """The cycles for one hinge. If they do not converge, the frame is in its unstable range."""

    hinge: Hinge | None
    load_factor: float | None
    displacement: float | None
    converged: bool
    cycles: tuple[Cycle, ...] = field(repr=False)


@dataclass(frozen=True, kw_only=True)
class FollettResult(Result):
    """`unstable` is true if the last stage did not converge: the hinge before it marks the peak."""

    combination: str | None
    watch: str
    unstable: bool
    stages: tuple[FollettStage, ...]
    curve: tuple[CurvePoint, ...] = field(repr=False)

    def _summary(self) -> Iterator[Block]:
        for count, stage in enumerate(self.stages, 1):
            outcome = (
                f"{place(stage.hinge)}, load factor {down(stage.load_factor)}" if stage.converged else "unstable range"
            )
            rows = [
                (i, cycle.sway_force, cycle.load_factor, cycle.displacement) for i, cycle in enumerate(stage.cycles, 1)
            ]
            yield Table(f"Hinge {count}: {outcome}", ("cycle", "X", "load factor", self.watch), rows)

    def _panels(self) -> Iterator[Panel]:
        from limitlp.drawing.figures import Chart
        from limitlp.results.curves import draw_iterations

        yield Chart(lambda ax: draw_iterations(ax, self._frame, self.watch, self.curve, "Hinges of the stable range"))


def follett(frame: Frame, *, watch: str | None = None, combination: str | None = None) -> FollettResult:
    """Find the P-Δ load at each hinge by Follett's (1966) cycles. Hinges stay where they form and never unload.

    Args:
        frame: The model.
        watch: The displacement of the curve: "NODE:x", "NODE:y", "NODE:rz" or "MEMBER@AT:y". By default it is the sway
            of the top, or whatever moves most.
        combination: The one to run. By default it is the one that collapses first.

    Returns:
        Each hinge's cycles, and the curve through them.

    Raises:
        InputError: If the frame is not plane, or a section has no EI.
    """
    require_plane(frame, "Follett's iteration", "Use `limitlp pushover --geometry p-delta`.")
    refuse_rods(frame, "Follett's iteration")
    combination = governing_combination(frame, combination)
    frame = standing(frame, combination)
    statics = statics_of(frame, combination)
    influence = Influence(statics.loading, statics.factors, statics.strength.squashes.any())
    watched, stages = watch_of(influence, watch), []
    for states, hinge in follett_stages(influence, statics):
        cycles = tuple(Cycle(state.factor, watched.read(state.shape), state.sway_force) for state in states)
        if hinge is None:
            stages.append(FollettStage(None, None, None, False, cycles))
            continue
        at_hinge = statics.diagrams(Field(states[-1].factor, states[-1].forces)).at(hinge.piece, hinge.s)
        (record,) = hinge_records(statics.structure, statics.pieces, hinge, at_hinge)
        stages.append(FollettStage(record, cycles[-1].load_factor, cycles[-1].displacement, True, cycles))
    if not stages:
        raise NoAnswerError("no hinge forms under the rising loads, or one forms before they start. Use `pushover`.")
    curve = [CurvePoint(each.cycles[-1].load_factor, each.cycles[-1].displacement) for each in stages if each.converged]
    return FollettResult(
        combination=combination,
        watch=watched.name,
        unstable=not stages[-1].converged,
        stages=tuple(stages),
        curve=tuple(curve),
        _frame=frame,
    )
