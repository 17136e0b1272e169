"""The collapse load of a frame, with its proof."""

from __future__ import annotations

import dataclasses
import logging
import math
from collections.abc import Callable, Collection, Iterator
from dataclasses import dataclass, field
from functools import partial
from typing import TYPE_CHECKING, Any

from limitlp.analyses.combinations import worst_of
from limitlp.analyses.governing import Search, can_be_bounded
from limitlp.analyses.proved_forces import ProvedForces, relaxed
from limitlp.checks.members import Loaded
from limitlp.drawing.blocks import Block, Headline, down, number, up
from limitlp.errors import InputError, NoCollapseError, chosen, listed
from limitlp.limit.at_least import factor_table, outermost
from limitlp.limit.bounds import COLD, Bounds, Restart
from limitlp.limit.by_cones import carried
from limitlp.limit.choice import needs_cones, quickest_method
from limitlp.limit.resting import under_constant_loads
from limitlp.limit.rolling import standing, worst_stands
from limitlp.limit.routes import Task, first_proved
from limitlp.mechanics.diagrams import Diagrams
from limitlp.mechanics.loading import share_layout
from limitlp.mechanics.statics import Field, Statics, statics_of
from limitlp.mechanics.yielding import Yielding
from limitlp.model.description import remembered, require_plane
from limitlp.model.frame import Frame
from limitlp.model.loads.trains import acting_trains, axle_loads
from limitlp.model.parts import Named
from limitlp.proof.claim import RESULT_FORMAT, ROUND_OFF
from limitlp.proof.verify import fingerprint, prove
from limitlp.results.base import WorstOfAll
from limitlp.results.cautions import first_order_cautions
from limitlp.results.naming import section_forces
from limitlp.results.records import Caution, Hinge, MemberForces, SectionForces, TrainPosition, Triple, plain
from limitlp.results.tables import hinge_table, under

if TYPE_CHECKING:
    from limitlp.drawing.figures import Panel

log = logging.getLogger(__name__)

KINDS = {
    "complete": "The collapse is complete: one mechanism, and statics fixes every moment.",
    "partial": "The collapse is partial: part of the frame stays rigid, and has the safe forces of least energy.",
    "overcomplete": "The collapse is overcomplete: several mechanisms tie, and this is one of them.",
}


HELD_SIDEWAYS = "Members are taken to be held sideways. `limitlp assess` checks them to a design code."
FIRST_ORDER = (
    "This is a first-order figure: sway and buckling can make the true strength much lower. "
    "`limitlp compare` shows by how much."
)


WARPING = " Torsion is uniform: warping and lateral-torsional buckling are left out."
# Shares of a combination's collapse load. Within the first of it, its forces are those at collapse. From the second,
# most of its hinges have formed.
AT_COLLAPSE, NEAR_COLLAPSE = 1e-4, 0.9
METHODS = ("static", "kinematic", "mechanisms", "conic")


@dataclass(frozen=True, kw_only=True)
class CollapseResult(WorstOfAll):
    """The first-order collapse load factor, the mechanism, and forces that prove it safe.

    Attributes:
        load_factor: The lower bound.
        lower_bound: The factor that the forces balance within yield.
        upper_bound: The factor from the mechanism's work equation.
        kind: "complete", "partial" or "overcomplete".
        method: The one that gave the answer.
        mechanism: Each node's movement, to the scale of the hinges' rotations.
        combination: The one that governs; None if the model has no combinations.
        combinations: Each combination's own figure, by name; infinite where it never fails.
        other_combinations: The full result of each of the others that was solved.
        at_least: A proved lower bound for each of a code's combinations that was not.
        trains: Where each train stands.
        model: A fingerprint of the geometry and the strengths.
        format: The result format's number.
    """

    load_factor: float
    lower_bound: float
    upper_bound: float
    kind: str
    method: str
    mechanism: Named[Triple] = field(repr=False)
    other_combinations: Named[CollapseResult] = field(repr=False, default_factory=Named)
    at_least: Named[float] = field(repr=False, default_factory=Named)  # for combinations that were not solved
    trains: tuple[TrainPosition, ...] = field(repr=False, default=())
    model: str = field(repr=False)
    format: int = field(repr=False, default=RESULT_FORMAT)
    _statics: Statics = field(repr=False, compare=False)
    _bounds: Bounds = field(repr=False, compare=False)
    _forces: ProvedForces = field(repr=False, compare=False)
    _search: Search[CollapseResult] | None = field(repr=False, compare=False, default=None)

    @property
    def _safe_field(self) -> Field:
        return self._bounds.safe

    @property
    def hinges(self) -> tuple[Hinge, ...]:
        """The mechanism's hinges, with their forces and their relative rotations."""
        return self._forces.shown.hinges

    @property
    def members(self) -> Named[MemberForces]:
        """Safe forces at collapse, with no needless self-stress."""
        return self._forces.shown.members

    @property
    def reactions(self) -> Named[Triple]:
        """Those that go with `members`."""
        return self._forces.shown.reactions

    def to_dict(self) -> dict[str, Any]:
        return super().to_dict() | {key: plain(getattr(self, key)) for key in ("hinges", "members", "reactions")}

    def forces(self, member: str, at: float, side: str = "after") -> SectionForces:
        """The forces at any section: just "after" or just "before" a point load that acts there."""
        return section_forces(self._statics.structure, self._statics.pieces, self._diagrams, member, at, side)

    @property
    def _diagrams(self) -> Diagrams:
        return self._forces.shown.diagrams

    def reaches(self, factor: float) -> bool:
        """Whether the proved load factor is at least `factor`, round-off aside."""
        return self.lower_bound >= factor * (1 - ROUND_OFF)

    def _cautions(self) -> Iterator[Caution]:
        yield from cautions_at(self, self.load_factor)
        if len(acting_trains(self._frame, self.combination)) > 1:
            text = "Each train is at its worst position for the others' positions. Some other arrangement may be worse."
            yield Caution("train", (), text)

    def _summary(self) -> Iterator[Block]:
        yield Headline(f"Collapse load factor {down(self.load_factor)}{under(self.combination)} (first-order)")
        yield (
            f"Proved: lower bound {down(self.lower_bound, 8)}, upper bound {up(self.upper_bound, 8)}. "
            + KINDS[self.kind]
        )
        for each in self.trains:
            axles = listed(f"{member} at {number(at)}" for member, at in each.axles)
            yield f"Train {each.train + 1} is worst with its axle{'s' * (len(each.axles) > 1)} on {axles}."
        yield from self._combination_table("load factor")
        if self.at_least:
            yield (
                f"The other {len(self.at_least)} combinations are proved to carry at least "
                f"{down(min(self.at_least.values()))}. `--every` solves them too."
            )
        yield hinge_table(self._frame, self.hinges, "Hinges (rotations are relative)")
        yield FIRST_ORDER + WARPING * self._frame.in_space
        yield HELD_SIDEWAYS

    def _panels(self) -> Iterator[Panel]:
        from limitlp.results.panels import mechanism_panel, moment_panel

        title = f"Mechanism{under(self.combination)}\nload factor {down(self.load_factor, 4)}, first-order"
        yield partial(mechanism_panel, self._frame, self.mechanism, self.hinges, title, trains=self.trains)
        statics = self._statics
        yield partial(moment_panel, statics.structure, statics.pieces, self._diagrams, "Moments", hinges=self.hinges)


def collapse(
    frame: Frame,
    *,
    method: str | None = None,
    combination: str | None = None,
    start: CollapseResult | None = None,
    every: bool = False,
    progress: Callable[[str], None] | None = None,
) -> CollapseResult:
    """Find the load factor at which the frame collapses, by first-order rigid-plastic theory.

    Args:
        frame: The model.
        method: "static", "conic", "kinematic" or "mechanisms". By default it is the quicker of the first two.
        combination: The one to run. By default all are run, and the worst is given.
        start: A result for the same frame with other strengths or loads, from which the static method begins.
        every: Whether to solve all of a code's combinations. Otherwise only enough are solved to prove which governs,
            and the rest have a proved lower bound in `at_least`.
        progress: Called with a line of text as the work goes on.

    Returns:
        The load factor, the mechanism and the forces, which have passed the proof.

    Raises:
        InputError: If a section has no strength, or the method or the combination is unknown.
        UnstableFrameError: If the loads move the frame with no hinge at all.
        ConstantLoadError: If the constant loads alone bring it down.
        NoCollapseError: If no load factor does.
    """
    method = None if method is None else chosen(method, METHODS, "method")
    if method == "mechanisms":
        require_plane(frame, "combining mechanisms", "Use another method.", "method")

    if combination is None and not every and can_be_bounded(frame):
        return remembered(frame, (Search, method), lambda: _governing(frame, method, progress))

    def from_the_last(name: str | None) -> CollapseResult:
        nonlocal start
        if progress and name is not None:
            progress(f"solving {name}")
        start = _solved_once(frame, name, method, start)
        return start

    worst = worst_of(frame, combination, from_the_last, lambda result: result.load_factor)
    return dataclasses.replace(
        worst, other_combinations=Named((str(other.combination), other) for other in worst._others)
    )


def _governing(frame: Frame, method: str | None, progress: Callable[[str], None] | None) -> CollapseResult:
    search = Search(frame, lambda name, restart: _solved_once(frame, name, method, None, restart), progress)
    results = {name: search.results[name] for name in frame.combinations if name in search.results}
    if not results:
        return collapse(frame, method=method, every=True)  # which says why
    worst = min(results.values(), key=lambda result: result.load_factor)
    others = {name: result for name, result in results.items() if result is not worst}
    factors = {name: result.load_factor for name, result in results.items()}
    return dataclasses.replace(
        worst,
        combinations=Named(factors | dict.fromkeys(search.never_failing, math.inf)),
        other_combinations=Named(others),
        at_least=Named(search.at_least()),
        _others=tuple(others.values()),
        _whole=frame,
        _search=search,
    )


def factors_of(result: CollapseResult) -> dict[str | None, float]:
    """Each combination's collapse factor, or a proved lower bound on it."""
    return dict([(result.combination, result.load_factor), *result.combinations.items(), *result.at_least.items()])


def governing_combination(frame: Frame, combination: str | None) -> str | None:
    """The combination named, or else the one that collapses first."""
    if combination is not None or len(frame.combinations) < 2:
        return combination if combination is not None else next(iter(frame.combinations), None)
    try:
        return collapse(frame).combination
    except (NoCollapseError, InputError) as error:
        raise InputError(
            f"no combination governs, because {error.problem.split('. ')[0]}. Name one with --combination.",
            error.place if isinstance(error, InputError) else "combinations",
        ) from None


def solved(frame: Frame, combination: str | None) -> tuple[Statics, Bounds]:
    """One combination's proved collapse, as the engines see it."""
    result = collapse(frame, combination=combination)
    return result._statics, result._bounds


def _solved_once(
    frame: Frame, name: str | None, method: str | None, start: CollapseResult | None, restart: Restart = COLD
) -> CollapseResult:
    if frame.trains:
        stands = worst_stands(frame, name)
        trains = tuple(
            TrainPosition(
                stand.train,
                stand.position,
                stand.returning,
                tuple((str(load.member), load.at or 0.0) for load in axle_loads(frame, stand)),
            )
            for stand in stands
        )
        return dataclasses.replace(_solved_once(standing(frame, name), name, method, None), trains=trains, _frame=frame)
    if start is not None:
        share_layout(frame, start._statics.loading)
    statics = statics_of(frame, name, idle=True)
    route = method or quickest_method(statics)
    if route != "conic" and needs_cones(statics):
        cure = 'Use conic, or give the sections a flat rule such as interaction = "aisc".'
        raise InputError(f"{route} cannot take so many curved yield surfaces in space. {cure}", "method")
    if start and statics.has_layout_of(start._statics):
        restart = start._bounds.restart
    return remembered(frame, (collapse, name, route), lambda: _proved(frame, statics, name, route, restart))


def _proved(frame: Frame, statics: Statics, name: str | None, method: str, restart: Restart) -> CollapseResult:
    motions = None
    if method == "mechanisms":
        from limitlp.kinematics.elementary import joint_motions

        motions = joint_motions(statics)

    def check(bounds: Bounds) -> tuple[CollapseResult, list[str]]:
        forces = ProvedForces(frame, name, statics, bounds)
        upper, problems = prove(frame, forces.as_solved, name)
        return _result(frame, statics, bounds, name, forces, upper), problems

    log.info("collapse%s, by the %s method", under(name), method)
    return first_proved(Task(statics, under_constant_loads(statics), method, restart, motions), check)


def _result(
    frame: Frame, statics: Statics, bounds: Bounds, combination: str | None, forces: ProvedForces, upper: float
) -> CollapseResult:
    factor = bounds.safe.load_factor
    return CollapseResult(
        load_factor=factor,
        lower_bound=factor,
        upper_bound=upper,
        kind=bounds.kind,
        method=bounds.method,
        combination=combination,
        combinations=Named({} if combination is None else {combination: factor}),
        mechanism=forces.as_solved.mechanism,
        model=fingerprint(frame),
        _frame=frame,
        _statics=statics,
        _bounds=bounds,
        _forces=forces,
    )


def cautions_at(result: CollapseResult, load_factor: float, but: Collection[str | None] = ()) -> Iterator[Caution]:
    """Of every combination at this load factor. Only those that are at or near collapse there have hinges."""
    for each in (result, *result._others):
        if each.combination in but:
            continue
        statics = each._statics
        share = load_factor / each.load_factor
        if share > 1 - AT_COLLAPSE:
            diagrams = each._diagrams
        else:
            scaled = each._bounds.resting.blended(each._bounds.safe, share)
            diagrams = statics.diagrams(relaxed(statics, scaled, Yielding.none()))
        hinges = each._bounds.motion.hinges if share > NEAR_COLLAPSE else Yielding.none()
        state = Loaded(statics.structure, statics.pieces, diagrams, hinges)
        yield from first_order_cautions(state, each.combination, min(load_factor, each.load_factor))
    yield from _cautions_of_bounded(result, load_factor, but)
    for name in result._never_failing():
        yield from cautions_without_collapse(result._frame, name, load_factor)


def _cautions_of_bounded(result: CollapseResult, load_factor: float, but: Collection[str | None]) -> Iterator[Caution]:
    """A combination that is a blend of others has a blend of their forces, and so no caution that they lack."""
    if result._search is None:
        return
    frame = result._frame
    names = list(frame.combinations)
    for name in (names[row] for row in outermost(factor_table(frame.combinations))):
        if name in result.at_least and name not in but:
            statics = statics_of(frame, name, idle=True)
            factor = min(load_factor, result.at_least[name])
            yield from _cautions_short_of_collapse(statics, result._search.safe_field(name, factor), name, factor)


def cautions_without_collapse(frame: Frame, combination: str | None, load_factor: float) -> Iterator[Caution]:
    """Of a combination that first-order theory never brings down, since its loads are constant or bend nothing."""
    statics = statics_of(standing(frame, combination), combination, idle=True)
    resting = under_constant_loads(statics)
    safe = Field(load_factor, resting.field.forces)
    if statics.variable.acts() and load_factor > 0:
        far = carried(statics, needed=load_factor, greatest_factor=2 * load_factor).field
        safe = resting.blended(far, load_factor / far.load_factor)
    yield from _cautions_short_of_collapse(statics, safe, combination, load_factor)


def _cautions_short_of_collapse(
    statics: Statics, safe: Field, combination: str | None, load_factor: float
) -> Iterator[Caution]:
    """Of these safe forces, less their needless self-stress, with no hinge turning."""
    diagrams = statics.diagrams(relaxed(statics, safe, Yielding.none()))
    state = Loaded(statics.structure, statics.pieces, diagrams, Yielding.none())
    yield from first_order_cautions(state, combination, load_factor)


def cautions_of_others(frame: Frame, shown: str | None, load_factor: float) -> Iterator[Caution]:
    """Of every combination but the one that an analysis has `shown`."""
    return cautions_at(collapse(frame), load_factor, but=[shown])
