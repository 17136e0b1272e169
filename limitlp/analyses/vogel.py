"""The load at the last hinge, on the deformed frame."""

from __future__ import annotations

import dataclasses
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from functools import partial
from typing import TYPE_CHECKING

from limitlp.analyses.collapse import collapse
from limitlp.analyses.combinations import worst_of
from limitlp.analyses.preparing import beams_of, watch_of
from limitlp.analyses.unfailing import unfailing_cautions
from limitlp.deformed.vogel import FEW_MEMBERS, DeformedFrame, LastHinge, vogel_iterates
from limitlp.deformed.vogel_peak import YIELD, PeakSearch, search_for_peak
from limitlp.drawing.blocks import Block, Headline, Table, down
from limitlp.elasticity.influence import Influence
from limitlp.errors import ConvergenceError, InputError, NoAnswerError, NoCollapseError, chosen
from limitlp.limit.rolling import standing
from limitlp.mechanics.loading import loading_of
from limitlp.mechanics.statics import statics_of
from limitlp.mechanics.watch import Deformed, Watch
from limitlp.mechanics.yielding import Yielding
from limitlp.model.description import require_plane
from limitlp.model.frame import Frame
from limitlp.model.parts import Named
from limitlp.proof.verify import CURVED_GAP
from limitlp.results.base import WorstOfAll
from limitlp.results.cautions import deflected_cautions, rotation_caution
from limitlp.results.naming import HingePosition, hinge_places, hinge_records
from limitlp.results.records import Caution, CurvePoint, Triple
from limitlp.results.rotations import CheckedHinge, checked, rotation_checks
from limitlp.results.states import displacements_of
from limitlp.results.tables import place, under

if TYPE_CHECKING:
    from limitlp.drawing.figures import Panel


# A peak at this share of the LP's load comes at or just before the last hinge.
NEAR_LAST_HINGE = 0.99


@dataclass(frozen=True, kw_only=True)
class VogelResult(WorstOfAll):
    """`load_factor` is the load at which the last hinge forms. It is not the peak, which `peak=True` adds.

    With `peak`, `load_factor` and `last_hinge` are None where no last hinge forms, and the hinges are the peak's.
    `peak_reliable` is false if hinges unload before the peak, or if the search did not pass it.
    `moments_ok` and `rotations_ok` are Follett's checks: nothing above yield, and no hinge turning backwards.
    """

    load_factor: float | None
    converged: bool
    geometry: str
    watch: str
    first_order_load_factor: float
    moments_ok: bool
    rotations_ok: bool
    last_hinge: CheckedHinge | None
    peak_load_factor: float | None = None
    peak_reliable: bool | None = None
    notes: tuple[str, ...] = ()
    curve: tuple[CurvePoint, ...] = field(repr=False, default=())
    iterations: tuple[CurvePoint, ...] = field(repr=False)
    hinges: tuple[CheckedHinge, ...] = field(repr=False)
    displacements: Named[Triple] = field(repr=False)
    _shape: Deformed = field(repr=False, compare=False)

    def _cautions(self) -> Iterator[Caution]:
        yield from (Caution("method", (), note) for note in self.notes)
        figure = self.peak_load_factor or self.load_factor or 0.0
        for each in (self, *self._others):
            yield from deflected_cautions(each._shape, self.geometry, each.combination, figure)
            yield from rotation_caution(each._shape, each._shape.hinges, each.combination)
        for name in self._never_failing():
            yield from unfailing_cautions(self._whole or self._frame, name, self.geometry, figure)

    def _summary(self) -> Iterator[Block]:
        theory = f"{under(self.combination)} ({self.geometry})"
        if self.peak_load_factor is not None:
            yield Headline(f"Peak load factor {down(self.peak_load_factor, 4)}{theory}, by the sequential LP")
            yield Table(
                "Curve", ("load factor", self.watch), [(each.load_factor, each.displacement) for each in self.curve]
            )
        if self.last_hinge is None:
            yield f"The frame falls over before its last hinge. First order gives {down(self.first_order_load_factor)}."
        else:
            yield from self._at_last_hinge(theory)
        yield from self._combination_table("peak" if self.curve else "at the last hinge")
        yield from rotation_checks(self._frame, self.hinges, self.last_hinge is not None)

    def _at_last_hinge(self, theory: str) -> Iterator[Block]:
        yield Headline(f"Load factor at the last hinge {down(self.load_factor, 5)}{theory}")
        yield (
            "This is the load at the last hinge, not the peak. The peak can be much higher, and if hinges unload or "
            "the frame buckles first, this load need not lie on the path at all."
        ) + " --peak finds the peak." * (self.peak_load_factor is None)
        rows = [(i, point.load_factor, point.displacement) for i, point in enumerate(self.iterations, 1)]
        yield Table("Iterations", ("LP", "load factor", self.watch), rows)
        yield f"Last hinge: {place(self.last_hinge)}. First order gives {down(self.first_order_load_factor)}."
        checks = [("no moment above Mp", self.moments_ok), ("no hinge turning backwards", self.rotations_ok)]
        yield Table("Follett's checks", ("check", "holds"), checks)

    def _panels(self) -> Iterator[Panel]:
        from limitlp.drawing.figures import Chart
        from limitlp.results.curves import draw_iterations
        from limitlp.results.panels import rotations_panel

        yield rotations_panel(self._shape, self.hinges, self.last_hinge)
        points = self.iterations
        title = f"Iterates: the last hinge forms at {down(self.load_factor, 4)}"
        if self.curve:
            points = self.curve
            title = f"The sequential LP's curve: peak {down(self.peak_load_factor, 4)}"
        yield Chart(lambda ax: draw_iterations(ax, self._frame, self.watch, points, title))


def vogel(
    frame: Frame,
    *,
    geometry: str = "p-delta",
    watch: str | None = None,
    combination: str | None = None,
    hinges: Sequence[HingePosition] | None = None,
    accelerate: bool = True,
    peak: bool = False,
) -> VogelResult:
    """Find the load at the last hinge on the deformed frame, by Vogel's iteration.

    Args:
        frame: The model.
        geometry: "p-delta" or "large".
        watch: The displacement of the curve: "NODE:x", "NODE:y", "NODE:rz" or "MEMBER@AT:y". By default it is the sway
            of the top, or whatever moves most.
        combination: The one to run. By default all are run, and the worst is given.
        hinges: Holds the iteration to the mechanism of these hinges.
        accelerate: Whether to accelerate and damp the iterates.
        peak: Whether to find the curve and its peak too.

    Returns:
        The load at the last hinge, and each iterate.

    Raises:
        InputError: If the frame is not plane, or a section has no EI.
        ConvergenceError: If the iterates do not settle.
    """
    require_plane(frame, "Vogel's method", "Use `limitlp pushover --geometry p-delta`.")
    geometry = chosen(geometry, ("p-delta", "large"), "geometry")
    analyse = partial(
        _under_one, frame, geometry=geometry, watch=watch, hinges=hinges, accelerate=accelerate, peak=peak
    )
    return worst_of(frame, combination, analyse, lambda result: result.peak_load_factor or result.load_factor or 0.0)


def _under_one(
    frame: Frame,
    combination: str | None,
    geometry: str,
    watch: str | None,
    hinges: Sequence[HingePosition] | None,
    accelerate: bool,
    peak: bool,
) -> VogelResult:
    frame = standing(frame, combination)
    proved = collapse(frame, combination=combination)
    combination = proved.combination
    deformed = DeformedFrame(beams_of(frame, combination, geometry))
    watched = watch_of(Influence(*loading_of(frame, combination)), watch)
    places = None if hinges is None else hinge_places(statics_of(frame, combination), hinges)
    search = search_for_peak(deformed) if peak else None

    # A large frame that peaks well short of its LP's load has fallen over long before its last hinge.
    hopeless = search and len(frame.members) > FEW_MEMBERS and search.peak.share < NEAR_LAST_HINGE
    iterates = [] if hopeless else _iterates(deformed, places, accelerate)
    history = tuple(CurvePoint(each.state.field.load_factor, watched.read(each.shape)) for each in iterates)
    converged = bool(iterates and iterates[-1].settled and history[-1].load_factor > 0)
    if converged:
        statics, state = iterates[-1].statics, iterates[-1].state
    elif search:
        statics, state = search.peak.statics, search.peak.state
    else:
        raise ConvergenceError(_gave_up(bool(iterates and iterates[-1].settled), history), history)

    shape = deformed.deflected(statics, state)
    turned = state.hinges
    at_hinges = statics.diagrams(state.field).at(turned.piece, turned.s)
    records = checked(shape.structure, hinge_records(shape.structure, shape.pieces, turned, at_hinges))
    result = VogelResult(
        load_factor=state.field.load_factor if converged else None,
        converged=converged,
        geometry=geometry,
        combination=combination,
        watch=watched.name,
        first_order_load_factor=proved.load_factor,
        moments_ok=bool(statics.peaks(state.field)[1].max() <= 1 + (CURVED_GAP if converged else 2 * YIELD)),
        rotations_ok=all(hinge.sign_ok for hinge in records),
        last_hinge=records[state.last] if converged else None,
        iterations=history,
        hinges=records,
        displacements=displacements_of(shape),
        _frame=frame,
        _shape=shape,
    )
    return _with_peak(result, search, deformed, watched) if search else result


def _iterates(frame: DeformedFrame, places: Yielding | None, accelerate: bool) -> list[LastHinge]:
    try:
        return list(vogel_iterates(frame, places, accelerate))
    except NoAnswerError as error:
        if places is not None and isinstance(error, NoCollapseError):
            raise InputError("these hinges make no mechanism that the loads can move. Add one.", "hinges") from None
        return []


def _with_peak(result: VogelResult, search: PeakSearch, frame: DeformedFrame, watched: Watch) -> VogelResult:
    curve = [
        CurvePoint(each.load_factor, watched.read(frame.deflected(each.statics, each.state))) for each in search.points
    ]
    if result.converged and search.peak is search.points[-1] and search.peak.share > NEAR_LAST_HINGE:
        curve.append(result.iterations[-1])
    notes = []
    if search.unloads:
        notes.append("Hinges unload before this peak, which the method takes them not to. Use `limitlp pushover`.")
    if not search.passed:
        notes.append(
            "The iterates wandered while the load still rose, so the peak may be higher. Use `limitlp pushover`."
        )
    if search.buckles:
        notes.append(
            "With its hinges turning the frame buckles below this load, so it may be too high. Use `limitlp pushover`."
        )
    highest = max(point.load_factor for point in curve)
    return dataclasses.replace(
        result, peak_load_factor=highest, peak_reliable=not notes, notes=tuple(notes), curve=tuple(curve)
    )


def _gave_up(negative: bool, history: Sequence[CurvePoint]) -> str:
    cause = "Vogel's iteration did not converge"
    if negative:
        cause = "the iteration settled on a negative load, so the frame fails before its last hinge"
    lines = [f"{i:5}  {point.load_factor:12.6g}  {point.displacement:12.6g}" for i, point in enumerate(history, 1)]
    table = "\n".join(["   LP   load factor  displacement", *lines])
    return f"{cause}. No iterate below is a result. `limitlp vogel --peak` finds the peak.\n{table}"
