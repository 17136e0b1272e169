"""Every method side by side, and whether those that must agree do."""

from __future__ import annotations

import contextlib
import dataclasses
import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from functools import partial
from typing import TYPE_CHECKING

from limitlp.analyses.buckling import critical_factor_at
from limitlp.analyses.collapse import collapse
from limitlp.analyses.combinations import worst_of
from limitlp.analyses.deflections import deflections
from limitlp.analyses.preparing import has_fibres
from limitlp.analyses.pushover import PushoverResult, pushover
from limitlp.analyses.unfailing import unfailing_cautions
from limitlp.analyses.vogel import VogelResult, vogel
from limitlp.drawing.blocks import Block, Formatted, Headline, Table, down
from limitlp.errors import ConstantLoadError, InputError, NoAnswerError
from limitlp.limit.choice import needs_cones
from limitlp.limit.rolling import standing
from limitlp.mechanics.statics import Statics, statics_of
from limitlp.model.description import lengths, properties
from limitlp.model.frame import Frame
from limitlp.model.members.profiles import breaks_of
from limitlp.model.parts import Named
from limitlp.proof.verify import CURVED_GAP
from limitlp.results.base import WorstOfAll
from limitlp.results.records import Caution, Plain
from limitlp.results.tables import under

if TYPE_CHECKING:
    from limitlp.drawing.figures import Panel

ABSURD_ROTATION = 10.0  # radians

MEANINGS = {
    "static": "first order, lower-bound LP",
    "conic": "first order, lower bound by cones",
    "kinematic": "first order, upper-bound LP",
    "mechanisms": "first order, combined mechanisms",
    "stepping": "first order, hinge by hinge",
    "p-delta peak": "the peak, with sway of the chords",
    "second-order peak": "the peak, by beam-column theory, with point hinges",
    "spread peak": "the peak, with spread of yield and residual stress",
    "merchant-rankine": "an estimate of the peak",
    "vogel peak": "the P-delta peak, by the sequential LP",
    "vogel": "the load at the last hinge, not the peak",
}
BOTH_EXACT = 1e-6  # methods that are both exact agree to the figures that are printed
APPROACHED = 1e-4  # with hinges that travel, or on curved surfaces, a path only tends to the collapse load
DIRECT = 1e-4  # a direct method finds its last hinge a hair short of collapse
NO_MOVEMENT = 1e-5  # of the longest member: in a frame that moves less, differences are measured against this


@dataclass(frozen=True)
class Agreement(Plain):
    """The relative difference between two routes to one answer."""

    between: str
    difference: float
    tolerance: float
    agree: bool


@dataclass(frozen=True, kw_only=True)
class Comparison(WorstOfAll):
    """`load_factors` leaves out a method that reached no answer, and `notes` says why."""

    load_factors: Named[float]
    agree: bool
    checks: tuple[Agreement, ...]
    notes: tuple[str, ...]
    _paths: tuple[PushoverResult, ...] = field(repr=False, compare=False)
    _vogel: VogelResult | None = field(repr=False, compare=False)

    def _cautions(self) -> Iterator[Caution]:
        for each in (self, *self._others):
            path = each._paths[-1]
            moment = path._trace.nearest_on_the_way_up(_strength(self))
            yield from path._cautions_at(moment)
            if not _strength(each):
                text = f"In second order the frame fails under its constant loads alone{under(each.combination)}."
                yield Caution("sway", (), text, "sway", math.inf)
        for name in self._never_failing():
            frame = self._whole or self._frame
            yield from unfailing_cautions(frame, name, "stability", _strength(self) or _collapse_factor(self))

    def _summary(self) -> Iterator[Block]:
        yield Headline(("The methods agree" if self.agree else "THE METHODS DISAGREE") + under(self.combination))
        rows = [(name, down(factor), MEANINGS[name]) for name, factor in self.load_factors.items()]
        yield Table("", ("method", "load factor", ""), rows)
        yield from self._combination_table("strength")
        checks = [
            (c.between, Formatted(f"{c.difference:.1e}"), Formatted(f"{c.tolerance:.0e}"), c.agree) for c in self.checks
        ]
        yield Table("Checks", ("between", "difference", "allowed", "agree"), checks)
        yield from self.notes

    def _panels(self) -> Iterator[Panel]:
        from limitlp.drawing.figures import Chart
        from limitlp.results.curves import draw_paths

        yield Chart(lambda ax: draw_paths(ax, self._frame, self._paths, _collapse_factor(self), self._vogel))


def compare(
    frame: Frame, *, combination: str | None = None, progress: Callable[[str], None] | None = None
) -> Comparison:
    """Run the three LPs and stepping, which must agree, and the second-order methods beside them.

    Args:
        frame: The model.
        combination: The one to run. By default all are run and must agree, and the weakest is shown.
        progress: Called with a line of text as the work goes on.

    Returns:
        Each method's load factor, and whether they agree.

    Raises:
        NoAnswerError: If the frame has no collapse load.
    """
    worst = worst_of(frame, combination, partial(_under_one, frame, progress=progress), _strength)
    disagreements = [
        dataclasses.replace(check, between=f"{check.between}{under(other.combination)}")
        for other in worst._others
        for check in other.checks
        if not check.agree
    ]
    return dataclasses.replace(worst, agree=worst.agree and not disagreements, checks=(*worst.checks, *disagreements))


def _strength(result: Comparison) -> float:
    factors = result.load_factors
    return min(
        _collapse_factor(result),
        factors.get("second-order peak", factors["p-delta peak"]),
        factors.get("spread peak", math.inf),
    )


def _collapse_factor(result: Comparison) -> float:
    return result.load_factors.get("static") or result.load_factors["conic"]


def _under_one(frame: Frame, combination: str | None, progress: Callable[[str], None] | None) -> Comparison:
    frame = standing(frame, combination)
    proved = collapse(frame, combination=combination)
    combination, notes = proved.combination, list[str]()
    factors = {proved.method: proved.load_factor}
    for method in _methods(frame, combination):
        factors[method] = collapse(frame, method=method, combination=combination).load_factor
    first = pushover(frame, combination=combination, progress=progress)
    factors["stepping"] = first.peak_load_factor
    gap = CURVED_GAP / 2 if proved.method == "conic" else max(proved.upper_bound / proved.lower_bound - 1, BOTH_EXACT)
    exact = _hinges_stay_put(first) and not _turns_absurdly(first)
    tolerances = {
        "kinematic": 2 * gap,
        "mechanisms": 2 * gap,
        "stepping": BOTH_EXACT if exact else APPROACHED * (1 + frame.in_space),
    }
    checks = [
        _agreement(
            f"{'static' if 'static' in factors else 'conic'} and {method}",
            factors[method] / proved.load_factor - 1,
            within,
        )
        for method, within in tolerances.items()
        if method in factors
    ]
    if exact and _is_holonomic(first, len(first.events)):
        checks.append(_agreement("deflections and stepping", _deflection_error(frame, first), DIRECT))

    paths = [first]
    # Vogel's load lies far down the falling branch, which is worth following only where the two must agree.
    falling = 0.9 if _hinges_stay_put(first) else 0.02
    for name, geometry, drop in (("p-delta peak", "p-delta", falling), ("second-order peak", "stability", 0.005)):
        try:
            path = pushover(
                frame,
                geometry=geometry,
                drop=drop,
                combination=combination,
                progress=progress,
            )
        except ConstantLoadError as error:
            factors[name] = 0.0
            notes.append(f"{name}: {error.problem}")
            continue
        paths.append(path)
        factors[name] = path.peak_load_factor
        if not path.peak_reached:
            notes.append(f"{name}: the path ended ({path.stopped}) while the load was still rising.")
    if factors.get("second-order peak") and has_fibres(frame):
        try:
            paths.append(pushover(frame, spread=True, drop=0.005, combination=combination, progress=progress))
            factors["spread peak"] = paths[-1].peak_load_factor
        except ConstantLoadError as error:
            factors["spread peak"] = 0.0
            notes.append(f"spread peak: {error.problem}")
    factors["merchant-rankine"] = proved.load_factor / (
        1 + 1 / critical_factor_at(frame, combination, proved.load_factor)
    )
    notes += ["Combined mechanisms and Vogel's method are for plane frames."] * frame.in_space
    last_hinge = None if frame.in_space else _by_vogel(frame, combination, factors, notes)
    if last_hinge and last_hinge.load_factor is not None:
        checks += _vogel_checks(last_hinge.load_factor, paths)
    return Comparison(
        combination=combination,
        load_factors=Named(factors),
        agree=all(check.agree for check in checks),
        checks=tuple(checks),
        notes=tuple(notes),
        _frame=frame,
        _paths=tuple(paths),
        _vogel=last_hinge,
    )


def _methods(frame: Frame, combination: str | None) -> tuple[str, ...]:
    """The other routes to the collapse load that this frame has."""
    if not frame.in_space:
        return "static", "kinematic", "mechanisms"
    return () if needs_cones(statics_of(frame, combination, idle=True)) else ("static", "kinematic")


def _by_vogel(frame: Frame, combination: str | None, factors: dict[str, float], notes: list[str]) -> VogelResult | None:
    """Adds to the factors and the notes."""
    try:
        result = vogel(frame, combination=combination, peak=True)
    except NoAnswerError as error:
        notes.append(f"vogel: {error.problem.split('. ')[0]}.")
        return None
    factors["vogel peak"] = result.peak_load_factor or 0.0
    notes += [f"vogel peak: {note.split('. ')[0]}." for note in result.notes]
    if result.load_factor is None:
        notes.append("vogel: the frame falls over before its last hinge.")
    else:
        factors["vogel"] = result.load_factor
    return result


def _agreement(between: str, difference: float, tolerance: float) -> Agreement:
    return Agreement(between, abs(difference), tolerance, abs(difference) <= tolerance)


def _hinges_stay_put(path: PushoverResult) -> bool:
    """True in a plane, with point loads and no interaction, where a hinge can neither travel nor change its moment."""
    frame = path._frame
    spread = frame.in_space or frame.self_weight or any(load.wx or load.wy or load.wn for load in frame.loads)
    return not spread and not breaks_of(frame) and all(found.rule == "none" for found in properties(frame).values())


def _turns_absurdly(path: PushoverResult) -> bool:
    """A last hinge that needs whole turns of rotation is beyond small displacements, and stepping may stop short."""
    hinges = [*path.hinges]
    with contextlib.suppress(InputError, NoAnswerError):  # the direct method refuses some parts
        hinges += deflections(path._frame, combination=path.combination).hinges
    return any(abs(hinge.rotation) > ABSURD_ROTATION for hinge in hinges)


def _is_holonomic(path: PushoverResult, events: int) -> bool:
    """Whether the state after so many events is independent of the path to it, as the direct methods assume."""
    return _hinges_stay_put(path) and all(event.kind == "forms" for event in path.events[:events])


def _deflection_error(frame: Frame, path: PushoverResult) -> float:
    direct = deflections(frame, combination=path.combination).displacements
    pairs = [(a, b) for node in direct for a, b in zip(direct[node][:2], path.displacements[node][:2])]
    largest = max(NO_MOVEMENT * max(lengths(frame).values()), *(abs(stepped) for _, stepped in pairs))
    return max(abs(a - b) for a, b in pairs) / largest


def _mechanism_event(path: PushoverResult, statics: Statics) -> int | None:
    """The index of the P-Δ event that completes a mechanism, if one does."""
    influence, events = path._trace.path.influence, path._trace.events
    for index, event in enumerate(events):
        hinges = event.moment.hinges()
        facets = statics.strength.facets_at(event.moment.frame.diagrams, hinges.piece, hinges.s)[0]
        if len(facets) and influence.is_mechanism(facets):
            return max(i for i, other in enumerate(events) if other.moment.point == event.moment.point and i >= index)
    return None


def _vogel_checks(direct: float, paths: list[PushoverResult]) -> Iterator[Agreement]:
    for path in (path for path in paths if path.geometry == "p-delta" and _hinges_stay_put(path)):
        last = _mechanism_event(path, statics_of(path._frame, path.combination))
        if last is not None and _is_holonomic(path, last + 1):
            yield _agreement(
                "vogel and the last P-delta hinge",
                direct / path.events[last].load_factor - 1,
                DIRECT,
            )
