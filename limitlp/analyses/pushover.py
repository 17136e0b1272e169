"""The load–deflection curve, hinge by hinge, to the peak and beyond."""

from __future__ import annotations

import contextlib
import itertools
import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from functools import partial
from os import PathLike
from typing import TYPE_CHECKING, Any

import numpy as np

from limitlp.analyses.collapse import collapse
from limitlp.analyses.combinations import worst_of
from limitlp.analyses.preparing import beams_of, watch_of
from limitlp.analyses.unfailing import unfailing_cautions
from limitlp.analyses.vogel import vogel
from limitlp.deformed.vogel import FEW_MEMBERS
from limitlp.drawing.blocks import Block, Headline, Table, down, number
from limitlp.elasticity.beams import Beams
from limitlp.errors import InputError, LimitLPError, NoAnswerError, NoCollapseError
from limitlp.files.tables import write_csv
from limitlp.laws.choosing import law_for
from limitlp.limit.rolling import standing
from limitlp.mechanics.yielding import Yielding
from limitlp.model.frame import Frame
from limitlp.model.parts import Named
from limitlp.proof.verify import CURVED_GAP
from limitlp.results.base import WorstOfAll
from limitlp.results.cautions import deflected_cautions, not_checked, rotation_caution, spread_caution
from limitlp.results.demands import StoreyDrift, base_shear, hinge_numbers, history_of, rotations, storey_drifts
from limitlp.results.records import Caution, CurvePoint, Hinge, Plain, SpaceHinge, Triple
from limitlp.results.states import ElasticMember, displacements_of, elastic_members, hinges_of, yielded_zones
from limitlp.results.tables import place, under, unit
from limitlp.stepping.loading_path import FALLEN, ROTATION_LIMIT, LoadingPath, bow_ways
from limitlp.stepping.tracing import Happening, Moment, Trace

if TYPE_CHECKING:
    from limitlp.drawing.figures import Panel


REASONS = {
    "mechanism": "a mechanism formed",
    "buckling": "the frame reached a buckling load, beyond which this path is unstable",
    "drop": "the load fell by the given fraction of its peak",
    "until": "the watched displacement reached its limit",
    "rotation": f"a member or hinge turned through {ROTATION_LIMIT} radians",
    "stalled": "no further equilibrium state could be found, so the peak may lie further on",
}


@dataclass(frozen=True)
class Event(Plain):
    """A hinge "forms" or "unloads", or a member "buckles". Under the constant loads the load factor is 0."""

    kind: str
    member: str
    at: float
    node: str | None
    x: float
    y: float
    load_factor: float
    displacement: float
    moment: float
    axial: float


@dataclass(frozen=True)
class SpaceEvent(Event):
    z: float
    moment_weak: float
    torque: float


@dataclass(frozen=True, kw_only=True)
class PushoverResult(WorstOfAll):
    """A load–deflection path.

    Attributes:
        peak_load_factor: The greatest load factor on the path.
        peak_displacement: The watched displacement there.
        peak_reached: False if the load was still rising at the end.
        stopped: "mechanism", "drop", "until", "buckling", "rotation" or "stalled".
        geometry: The one that was used.
        hardening: Whether hinges hardened.
        watch: The displacement that was watched.
        events: Each hinge that forms or unloads, and each bar that buckles, in order.
        curve: Points with `load_factor` and `displacement`.
        hinges: Those at the end of the path.
        displacements: Each node's, at the end.
        members: Each member's forces, at the end.
        base_shear: The sideways load at the peak.
        storey_drifts: Each storey's sway at the peak.
        combination: The one that governs; None if the model has no combinations.
        combinations: Each combination's own figure, by name; infinite where it never fails.
    """

    peak_load_factor: float
    peak_displacement: float
    peak_reached: bool
    stopped: str
    geometry: str
    hardening: bool
    watch: str
    events: tuple[Event, ...] = field(repr=False)
    curve: tuple[CurvePoint, ...] = field(repr=False)
    hinges: tuple[Hinge, ...] = field(repr=False)
    displacements: Named[Triple] = field(repr=False)
    members: Named[ElasticMember] = field(repr=False)
    base_shear: float = field(repr=False, default=0.0)
    storey_drifts: tuple[StoreyDrift, ...] = field(repr=False, default=())
    _trace: Trace = field(repr=False, compare=False)

    def _first_events(self) -> list[Event]:
        """The one at which each hinge first formed."""
        pairs = zip(reversed(self._trace.events), reversed(self.events))
        first = {happening.number: event for happening, event in pairs}
        return [first[number] for number in hinge_numbers(self._trace)]

    def save_csv(self, path: str | PathLike[str]) -> None:
        """Write the curve, with the events, base shear, storey drifts and hinge rotations at each point."""
        notes: dict[tuple[float, float], list[str]] = {}
        for event in self.events:
            where = f"{event.member} at {event.at:.6g}"
            notes.setdefault((event.load_factor, event.displacement), []).append(f"{event.kind}: {where}")
        points = ((point.load_factor, point.displacement) for point in self.curve)
        headers = ["load_factor", "displacement", "events", "base_shear"]
        headers += [f"drift {each.bottom:.6g} to {each.top:.6g}" for each in self.storey_drifts]
        headers += [f"rotation {n}: {e.member} at {e.at:.6g}" for n, e in enumerate(self._first_events(), 1)]
        readings = np.column_stack(history_of(self._trace)).tolist()
        write_csv(path, headers, ((*p, "; ".join(notes.pop(p, ())), *row) for p, row in zip(points, readings)))

    def _cautions(self) -> Iterator[Caution]:
        yield from self._cautions_at(self._trace.peak)
        if self.geometry != "first-order" and not isinstance(self, SpreadResult):
            yield from spread_caution(self._trace.peak.frame.shape(), self.combination)
        if self.stopped == "until":  # the user asked about the frame there
            yield from rotation_caution(self._trace.last.frame.shape(), self._trace.last.hinges(), self.combination)
        if self.stopped == "stalled" and not self.peak_reached:
            yield not_checked(f"The path{under(self.combination)} beyond this load", "no further state was found")
        for other in self._others:  # as each passes this load
            yield from other._cautions_at(other._trace.nearest_on_the_way_up(self.peak_load_factor))
        for name in self._never_failing():
            yield from unfailing_cautions(self._whole or self._frame, name, self.geometry, self.peak_load_factor)

    def _cautions_at(self, moment: Moment) -> Iterator[Caution]:
        shape = moment.frame.shape()
        yield from deflected_cautions(shape, self.geometry, self.combination, moment.point.load_factor)
        for hinges in (moment.hinges(), shape.hinges):  # those that are turning, and all that have ever turned
            yield from rotation_caution(shape, hinges, self.combination)

    def _summary(self) -> Iterator[Block]:
        what = "Peak load factor" if self.peak_reached else "No peak yet. Highest load factor"
        theory = (
            self.geometry + ", strain hardening" * self.hardening + ", spread of yield" * isinstance(self, SpreadResult)
        )
        yield Headline(f"{what} {down(self.peak_load_factor)}{under(self.combination)} ({theory})")
        yield f"It comes at {self.watch} = {number(self.peak_displacement)}. Stopped because {REASONS[self.stopped]}."
        if self.base_shear:
            yield f"The base shear there is {number(self.base_shear)}{unit(self._frame, 'force')}."
        yield from self._combination_table("peak")
        rows = [(each.bottom, each.top, each.drift) for each in reversed(self.storey_drifts)]
        yield Table("Storey drifts at the peak", ("from level", "to", "sway over height"), rows)
        yield event_table(self)
        if self.geometry == "first-order":
            yield "This is a first-order figure. Use --geometry stability for second-order effects."

    def _panels(self) -> Iterator[Panel]:
        from limitlp.drawing.figures import Chart
        from limitlp.results.curves import draw_drifts, draw_paths, draw_rotations
        from limitlp.results.panels import shape_panel

        last_hinge = plateau = None
        with contextlib.suppress(LimitLPError):
            plateau = collapse(self._frame, combination=self.combination).load_factor
        if (
            self.geometry != "first-order"
            and not self.hardening
            and not isinstance(self, SpreadResult)
            and len(self._frame.members) <= FEW_MEMBERS
        ):
            with contextlib.suppress(LimitLPError):
                geometry = "p-delta" if self.geometry == "p-delta" else "large"
                last_hinge = vogel(self._frame, geometry=geometry, watch=self.watch, combination=self.combination)
        yield Chart(lambda ax: draw_paths(ax, self._frame, [self], plateau, last_hinge))
        peak = self._trace.peak
        formed = [each.number for each in self._trace.events if each.kind != "unloads"]
        yield partial(
            shape_panel,
            peak.frame.shape(),
            "At the highest load",
            hinges=hinges_of(peak.frame, peak.hinges()),
            names=[str(formed.index(number) + 1) for number in peak.turning],
        )
        history = history_of(self._trace)
        if history.base_shear.any() and history.drifts.any():
            yield Chart(lambda ax: draw_drifts(ax, self._frame, history, self.storey_drifts))
        if history.rotations.any():
            yield Chart(lambda ax: draw_rotations(ax, self._frame, self, history))


@dataclass(frozen=True, kw_only=True)
class SpreadResult(PushoverResult):
    """`yielded` has pairs (at, share of the area that has yielded) along each member, at the peak.

    A hinge "forms" when a section has yielded right through.
    """

    first_yield_load_factor: float | None
    yielded: Named[tuple[tuple[float, float], ...]] = field(repr=False)

    def _summary(self) -> Iterator[Block]:
        headline, where, *rest = super()._summary()
        first = self.first_yield_load_factor
        yield from (headline, where)
        yield "No fibre yields." if first is None else f"The first fibre yields at load factor {down(first)}."
        worst = ((name, *max(zone, key=lambda point: point[1])) for name, zone in self.yielded.items())
        rows = [(name, at, round(100 * share)) for name, at, share in sorted(worst, key=lambda row: -row[2]) if share]
        yield Table("Yield at the peak", ("member", "most at", "% of the section"), rows)
        yield from rest

    def _panels(self) -> Iterator[Panel]:
        from limitlp.results.panels import yield_panel

        yield from super()._panels()
        yield partial(yield_panel, self._frame, self.yielded)


def pushover(
    frame: Frame,
    *,
    geometry: str | None = None,
    hardening: bool = False,
    spread: bool = False,
    watch: str | None = None,
    until: float | None = None,
    drop: float = 0.5,
    combination: str | None = None,
    progress: Callable[[str], None] | None = None,
) -> PushoverResult:
    """Apply the constant loads, then raise the others until a mechanism forms or the load falls.

    Args:
        frame: The model.
        geometry: "first-order", "p-delta", "stability" or "large". By default it is the first, or with `spread`
            "stability".
        hardening: Whether hinges follow their sections' `hardening` laws.
        spread: Whether sections yield fibre by fibre, with residual stress.
        watch: The displacement of the curve: "NODE:x", "NODE:y", "NODE:rz" or "MEMBER@AT:y". By default it is the sway
            of the top, or whatever moves most.
        until: Stop when that displacement reaches this size.
        drop: Stop when the load has fallen by this share of its peak.
        combination: The one to run. By default all are run, and the worst is given.
        progress: Called with a line of text as the work goes on.

    Returns:
        The curve, its peak, and the hinges in order.

    Raises:
        InputError: If a section has no EI, or an option does not suit the model.
        NoAnswerError: If the frame is a mechanism or falls under its constant loads.
    """
    if spread and hardening:
        raise InputError(
            "the hardening laws are for point hinges, and not for fibres. Leave out one of the two.", "hardening"
        )
    if until is not None and not 0 < abs(until) < math.inf:
        raise InputError("give the size of the displacement at which to stop, above zero.", "until")
    if not 0 < drop <= 1:
        raise InputError("give the fraction of the peak to be lost, above 0 and at most 1.", "drop")
    analyse = partial(
        path_under,
        frame,
        geometry=geometry or ("stability" if spread else "first-order"),
        hardening=hardening,
        spread=spread,
        watch=watch,
        until=until,
        drop=drop,
        progress=progress,
    )
    return worst_of(frame, combination, analyse, lambda result: result.peak_load_factor)


def path_under(
    frame: Frame,
    combination: str | None,
    *,
    geometry: str,
    spread: bool,
    drop: float,
    progress: Callable[[str], None] | None,
    hardening: bool = False,
    watch: str | None = None,
    until: float | None = None,
    enough: float = math.inf,
) -> PushoverResult:
    """One combination's path, which need not be followed above the load factor `enough`."""
    frame = standing(frame, combination)
    beams = beams_of(frame, combination, geometry)
    law = law_for(hardening=hardening, spread=spread)
    ends_at_collapse = not beams.sways and not hardening and not spread

    def lowest_path(beams: Beams) -> Trace:
        paths = [LoadingPath(beams, law, bow=way) for way in bow_ways(beams)]
        carried = _surely_carried(frame, combination) if ends_at_collapse else 0.0
        traces = (
            Trace(each, watch_of(each.influence, watch), progress).run(
                until and abs(until), drop, enough=enough, carried=carried
            )
            for each in paths
        )
        return min(traces, key=lambda each: float(f"{each.peak.point.load_factor:.5g}"))

    trace = lowest_path(beams)
    parts = (trace.last if until else trace.peak).frame.divisions()
    if parts.max() > 1:
        trace = lowest_path(beams.divided(parts))
    path, peak, last, stopped = trace.path, trace.peak.point, trace.last, trace.stopped
    if ends_at_collapse and stopped != "until":
        stopped = _held_to_the_proof(frame, combination, stopped, peak.load_factor)
    if stopped == "unbounded":
        raise NoCollapseError(
            "the frame never collapses: the load rises without limit. Check the loads, or stop it with --until."
        )
    shape = last.frame.shape()
    fallen = last.point.load_factor < peak.load_factor * (1 - FALLEN)
    more: dict[str, Any] = (
        {"first_yield_load_factor": trace.first_yield(), "yielded": yielded_zones(trace.peak.frame)} if spread else {}
    )
    return (SpreadResult if spread else PushoverResult)(
        peak_load_factor=peak.load_factor,
        peak_displacement=peak.displacement,
        peak_reached=stopped in ("mechanism", "buckling") or fallen or (not trace.rising and stopped != "stalled"),
        stopped=stopped,
        geometry=path.beams.geometry,
        hardening=hardening,
        combination=combination,
        watch=trace.watch.name,
        events=tuple(_events(trace.events)),
        curve=tuple(CurvePoint(*point) for point in trace.curve),
        hinges=hinges_of(last.frame, last.hinges()),
        displacements=displacements_of(shape),
        members=elastic_members(shape, last.frame.forces()),
        base_shear=base_shear(trace.peak.frame),
        storey_drifts=storey_drifts(trace.peak.frame),
        _frame=frame,
        _trace=trace,
        **more,
    )


def _events(happenings: list[Happening]) -> Iterator[Event]:
    for frame, group in itertools.groupby(happenings, lambda each: each.moment.frame):
        together = list(group)
        places = sum((each.place for each in together), Yielding.none())
        for each, h in zip(together, hinges_of(frame, places)):
            plane = each.kind, h.member, h.at, h.node, h.x, h.y, *each.moment.point, h.moment, h.axial
            yield SpaceEvent(*plane, h.z, h.moment_weak, h.torque) if isinstance(h, SpaceHinge) else Event(*plane)


def _surely_carried(frame: Frame, combination: str | None) -> float:
    """A load factor that a first-order path must reach. If there is no proof, the path's end will say so."""
    try:
        return collapse(frame, combination=combination).lower_bound * (1 - CURVED_GAP / 2)
    except NoAnswerError:
        return 0.0


def _held_to_the_proof(frame: Frame, combination: str | None, stopped: str, peak: float) -> str:
    """A first-order path must end at the collapse load. One that needs absurd rotations to get there may not."""
    proved = collapse(frame, combination=combination)
    if peak > proved.upper_bound * (1 + CURVED_GAP):
        raise NoAnswerError(
            "round-off carried the path above the proved collapse load. Use `limitlp collapse`, and look for "
            "nearly straight arches or constant loads within a hair of collapse."
        )
    return "mechanism" if peak >= proved.lower_bound * (1 - CURVED_GAP) else "stalled"


def event_table(result: PushoverResult) -> Table:
    order, trace = itertools.count(1), result._trace
    turned = dict(zip(hinge_numbers(trace), rotations(trace, trace.peak.frame, trace.between[-1].sites).tolist()))
    rows = []
    for event, happening in zip(result.events, trace.events):
        count, rotation = (None, None) if event.kind == "unloads" else (next(order), turned[happening.number])
        rows.append((count, event.kind, place(event), down(event.load_factor), event.displacement, rotation))
    return Table("Hinges", ("no.", "event", "where", "load factor", result.watch, "rotation at the peak"), rows)
