"""The lightest frame that stands."""

from __future__ import annotations

import contextlib
import math
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field
from functools import partial
from os import PathLike
from typing import TYPE_CHECKING, Any

import numpy as np

from limitlp.analyses.collapse import CollapseResult, cautions_at, collapse
from limitlp.analyses.pushover import pushover
from limitlp.checks.codes import clause
from limitlp.checks.imperfections import USUAL_BOW, imperfection_of, out_of_plumb
from limitlp.drawing.blocks import Block, Formatted, Headline, Table, down, number, up
from limitlp.errors import InputError, NoAnswerError, NoCollapseError, NoDesignError, listed
from limitlp.guards import TINY
from limitlp.mechanics.structure import structure_of
from limitlp.model.description import properties
from limitlp.model.frame import Frame
from limitlp.model.members.profiles import along_member
from limitlp.model.parts import Named
from limitlp.results.base import Result
from limitlp.results.naming import hinge_records
from limitlp.results.records import Caution, Hinge, Plain
from limitlp.results.tables import place, unit
from limitlp.sizing.acceptance import GEOMETRY, drift_of
from limitlp.sizing.continuous import ContinuousDesign
from limitlp.sizing.discrete import CatalogueDesign, sections_of
from limitlp.sizing.obstacles import refuse_if_fixed_parts_fail
from limitlp.sizing.options import options_for
from limitlp.sizing.problem import Problem
from limitlp.sizing.rounds import Rounds
from limitlp.sizing.second_order import Refinement, boosted
from limitlp.solvers.time_limit import OutOfTimeError, TimeLimit
from limitlp.units import LENGTH

if TYPE_CHECKING:
    from limitlp.drawing.figures import Panel


# With more groups than this, the last one per cent of proof can take hours.
FEW_GROUPS = 8
# The share of the time limit that a second-order search leaves for following its answer to the peaks.
FOR_THE_PEAKS = 0.25
NOT_CHECKED = ("lateral-torsional buckling", "buckling out of the frame's plane", "shear", "connections")
NO_GAP = 1e-6  # less than the least step in mass between two designs
USUAL_GAP = 0.01  # the last 1% takes most of the time
REFINED_GAP = 0.03  # a first-order design that is only the start of another need not be as close


@dataclass(frozen=True)
class Governing(Plain):
    """A combination that sets sizes. `price` is the objective's rise per unit fractional rise in its loads.

    `hinges` are those of the mechanisms that the design just resists, from the duals.
    """

    combination: str | None
    price: float
    hinges: tuple[Hinge, ...]


@dataclass(frozen=True)
class LimitCost(Plain):
    """What the objective would save for each unit of moment by which a binding limit is relaxed."""

    limit: str
    price: float


@dataclass(frozen=True)
class SizedSection(Plain):
    Mp: float
    shape: str | None


@dataclass(frozen=True, kw_only=True)
class DesignResult(Result):
    """The lightest sizes that were found.

    Attributes:
        objective: The mass in kg, or without a catalogue the sum of cost × length × Mp.
        mass: In kg, of every member whose mass is known.
        gap: No design that stands in first order has an objective below `objective` × (1 − `gap`).
        target: The load factor that was asked for.
        load_factor: From a fresh, proved collapse analysis of the sized `frame`.
        sections: What was chosen for each group.
        combinations: Each one's collapse load factor.
        second_order: Whether the target was for the second-order peak.
        peak_load_factor: The least such peak.
        peaks: Each combination's.
        peaks_reached: False if time ran out before every peak was found.
        drift: The sway at working load, if it was limited.
        governing: The combinations and hinges that set the sizes.
        limits: What each binding limit or rule would save, per unit of moment.
        notes: What was assumed.
        not_checked: What this design leaves to the engineer.
    """

    objective: float
    mass: float | None
    gap: float
    target: float
    load_factor: float
    sections: Named[SizedSection]
    combinations: Named[float]
    second_order: bool
    peak_load_factor: float | None
    peaks: Named[float]
    peaks_reached: bool = False  # if not, there was no time, and a peak that equals `target` is only a lower bound
    drift: float | None
    governing: tuple[Governing, ...] = field(repr=False)
    limits: tuple[LimitCost, ...] = field(repr=False)
    notes: tuple[str, ...] = field(repr=False)
    not_checked: tuple[str, ...] = field(repr=False, default=NOT_CHECKED)

    @property
    def frame(self) -> Frame:
        """The sized model."""
        return self._frame

    def _cautions(self) -> Iterator[Caution]:
        """At the load that was asked for. A second-order design has met the members' rules there already."""
        with contextlib.suppress(NoCollapseError):
            for caution in cautions_at(collapse(self.frame), self.target):
                if not self.second_order or caution.kind in ("not-checked", "hinge"):
                    yield caution

    def _summary(self) -> Iterator[Block]:
        frame = self.frame
        order = "second-order" if self.second_order else "first-order"
        amount = (
            f"sum of length x Mp = {up(self.objective)}"
            if self.mass is None
            else f"mass {number(self.mass)}" + " kg" * bool(frame.units)
        )
        yield Headline(f"Design for load factor {number(self.target)} ({order}): {amount}")
        if self.second_order or self.drift is not None:
            yield f"This design is checked safe, not proved lightest. The first-order bound is {self.gap:.1%} lower."
        elif self.mass is not None:
            yield f"Proved gap {self.gap:.2%}: no design from this catalogue is lighter by more than that."
        rows = [(name, section.shape, up(section.Mp)) for name, section in self.sections.items()]
        yield Table("Sections", ("group", "shape", "Mp" + unit(frame, "moment")), rows)
        factors = self.combinations or {"all loads": self.load_factor}
        checked = [(name, down(factor), self._peak_in_words(name)) for name, factor in factors.items()]
        columns = 2 + self.second_order
        yield Table(
            "Rechecked",
            ("combination", "proved collapse factor", "second-order peak")[:columns],
            [row[:columns] for row in checked],
        )
        if self.drift:
            yield f"The greatest storey drift at working load is 1/{1 / self.drift:.0f}."
        governing = [
            (g.combination or "all loads", g.price, listed(map(place, g.hinges), most=5)) for g in self.governing
        ]
        yield Table("What governs", ("combination", "price of its loads", "hinges"), governing)
        yield Table(
            "What the limits cost",
            ("limit", "saving per unit relaxed"),
            [(c.limit, c.price) for c in self.limits],
        )
        yield from self.notes
        in_plane = [] if self.second_order else ["sway"]
        yield f"Not checked: {listed([*self.not_checked, *in_plane])}. Use --assess to design to the code."

    def _peak_in_words(self, name: str) -> str:
        peak = self.peaks.get(name, None if self.combinations else self.peak_load_factor)
        return Formatted("at least " * (peak == self.target and not self.peaks_reached) + down(peak))

    def _panels(self) -> Iterator[Panel]:

        yield partial(_draw_sizes, self)


def design(
    frame: Frame,
    *,
    catalogue: str | PathLike[str] | None = None,
    factor: float = 1.0,
    second_order: bool = False,
    spread: bool = False,
    drift: float | None = None,
    gap: float | None = None,
    time_limit: float = 120.0,
    progress: Callable[[str], None] | None = None,
    assess: bool = False,
    stays: bool = False,
    stay_mass: float = 0.0,
    elastic: bool = False,
) -> DesignResult:
    """Size every section that has no strength, for the least weight.

    Args:
        frame: The model. Each section with no strength is a group, whose members share one size.
        catalogue: A family of shapes, such as "IPE", or a CSV file. With none, and no `family`, Mp is continuous.
        factor: The load factor that every combination must reach.
        second_order: Whether it must reach that in stability geometry, leaning each way.
        spread: Whether that peak is found with spread of yield.
        drift: A limit on each storey's sway at working load: 400 means its height over 400.
        gap: The search stops once no design can be lighter by more than this share.
        time_limit: Seconds, after which the best design so far is returned.
        progress: Called with a line of text as the work goes on.
        assess: Whether the frame must pass `assess`. The result is then a `CodeDesign`.
        stays: With `assess`, whether restraints to both flanges may be added where one is held already.
        stay_mass: What each such stay is worth, in kg of steel.
        elastic: With `assess`, whether the frame must have no hinge at its design loads.

    Returns:
        The chosen sections, with the sized model as `frame`.

    Raises:
        InputError: If there is nothing to size, or two options do not go together.
        NoDesignError: If no shapes in the catalogue will do. It says what rules them out.
        NoAnswerError: If the time runs out before any design is found.
    """
    for name, given in (("factor", factor), ("drift", drift), ("time_limit", time_limit)):
        if given is not None and not (0 < given < math.inf or (name == "time_limit" and given > 0)):
            raise InputError(f"{given} is not allowed. Give a number above zero.", name)
    if gap is not None and not 0 <= gap < 1:
        raise InputError("give a fraction, such as 0.01 for one per cent.", "gap")
    if not 0 <= stay_mass < math.inf:
        raise InputError("give the mass of steel in kg that one stay is worth.", "stay_mass")
    if assess:
        from limitlp.analyses.code_design import design_to_code

        for name, given in (("factor", factor != 1), ("spread", spread), ("drift", drift)):
            if given:
                raise InputError(
                    "with --assess, the model's own combinations and `limits` say this. Leave it out.", name
                )
        with TimeLimit(time_limit, progress) as clock:
            return design_to_code(
                frame, catalogue, clock, stays=stays or stay_mass > 0, stay_mass=stay_mass, elastic=elastic, gap=gap
            )
    for name, given in (("stays", stays), ("stay_mass", stay_mass), ("elastic", elastic)):
        if given:
            raise InputError("this is for a design to the code. Add --assess.", name)
    drift = drift and min(drift, 1 / drift)
    if spread and not (second_order and (catalogue or any(section.family for section in frame.sections.values()))):
        raise InputError(
            "this checks a second-order design in real shapes. Add --second-order and a --catalogue.", "spread"
        )
    if frame.trains and (second_order or drift):
        raise InputError(
            "a design for second order or drift cannot take loads that roll. Put them at one place.", "trains"
        )
    reserve = FOR_THE_PEAKS * time_limit if second_order and time_limit < math.inf else 0.0
    # Ctrl-C is held off until the result is whole, so that it cannot lose the design.
    with TimeLimit(time_limit, progress, reserve) as clock:
        try:
            for problem in (rounds := Rounds(frame, factor, clock)):
                refuse_if_fixed_parts_fail(problem)
                notes = list[str]()
                if catalogue or any(frame.sections[name].family for name in problem.groups):
                    found = _from_catalogue(problem, catalogue, second_order, spread, drift, gap, clock, notes)
                else:
                    found = _continuous(problem, second_order, drift, clock, notes)
                found["frame"], found["gap"] = rounds.judge(found["frame"], found["objective"], found["gap"])
        except OutOfTimeError:
            raise NoAnswerError("no safe design was found in the time allowed. Raise --time-limit.") from None
        if clock.has_run_out():
            notes.append("The search was cut short. This is the best safe design that it had found.")
        result = _checked(problem, found, factor, second_order, spread, drift, clock, notes)
        result.cautions  # noqa: B018
    return result


def _checked(
    problem: Problem,
    found: dict[str, Any],
    factor: float,
    second_order: bool,
    spread: bool,
    drift: float | None,
    clock: TimeLimit,
    notes: list[str],
) -> DesignResult:
    """The search's answer, with the figures of a fresh analysis."""
    sized, choice = found.pop("frame"), found.pop("choice", None)
    proofs = _rechecked(sized, factor)
    peaks = dict.fromkeys(proofs if second_order else (), factor)
    reached = second_order
    try:
        for name in peaks:
            peaks[name] = _peak(sized, name, factor, spread, clock)
    except OutOfTimeError:
        reached = False
        notes.append(
            "There was no time to follow every path to its peak. Each was followed as far as the load asked for."
        )
    if second_order and (tilt := imperfection_of(sized)):
        cited = clause(sized, "imperfection")
        notes.append(f"The peaks are with a sway imperfection of 1/{1 / tilt:.0f}, each way ({cited}).")
    if spread:
        notes.append(
            f"They allow for spread of yield, residual stress and a bow of L/{1 / (sized.bow or USUAL_BOW):.0f}."
        )
    names = [option.name for option in choice] if choice else [None] * len(problem.groups)
    moments = [properties(sized)[group].sagging / sized.sections[group].phi for group in problem.groups]
    return DesignResult(
        **found,
        mass=mass_of(sized, sized.members) if choice else None,
        target=factor,
        load_factor=min((proof.load_factor for proof in proofs.values()), default=math.inf),
        sections=Named(zip(problem.groups, map(SizedSection, moments, names))),
        combinations=Named(
            (name, proofs[name].load_factor if name in proofs else math.inf) for name in sized.combinations
        ),
        second_order=second_order,
        peak_load_factor=min(peaks.values(), default=None),
        peaks=Named((name, peak) for name, peak in peaks.items() if name is not None),
        peaks_reached=reached,
        drift=drift_of(sized, GEOMETRY if second_order else "first-order") if drift else None,
        notes=tuple(notes),
        not_checked=tuple(each for each in NOT_CHECKED if each != "shear" or not (second_order and choice)),
        _frame=sized,
    )


def _continuous(
    problem: Problem, second_order: bool, drift: float | None, clock: TimeLimit, notes: list[str]
) -> dict[str, Any]:
    search = ContinuousDesign(problem)
    sections = search.solve()

    def objective() -> float:
        return float(problem.costs @ [section.Mp[0] for section in sections if section.Mp])

    bound = objective()
    if second_order:
        sections = boosted(search, sections, clock)
    if drift and (found := drift_of(problem.sized(sections), GEOMETRY if second_order else "first-order")) > drift:
        raise NoDesignError(
            f"the drift is {found:.4g}, and Mp does not change it. Raise EI, or use a --catalogue.", "drift"
        )
    structure, pieces = problem.statics.structure, problem.statics.pieces
    if problem.unit_weights:
        notes.append("A plastic moment has no weight, so the groups' self-weight is left out unless they give a mass.")
    return {
        "frame": problem.sized(sections),
        "objective": objective(),
        "gap": max(1 - bound / objective(), 0.0) if bound else 0.0,
        "governing": tuple(
            Governing(each.combination, each.price, hinge_records(structure, pieces, each.hinges, each.forces))
            for each in search.governing
        ),
        "limits": tuple(LimitCost(*each) for each in search.limits),
    }


def _default_gap(groups: int, second_order: bool, drift: float | None) -> float:
    if groups <= FEW_GROUPS and not second_order:
        return NO_GAP
    return REFINED_GAP if second_order or drift else USUAL_GAP


def _from_catalogue(
    problem: Problem,
    catalogue: Any,
    second_order: bool,
    spread: bool,
    drift: float | None,
    gap: float | None,
    clock: TimeLimit,
    notes: list[str],
) -> dict[str, Any]:
    if gap is None:
        gap = _default_gap(len(problem.groups), second_order, drift)
    search = CatalogueDesign(problem, options_for(problem.frame, problem.groups, catalogue, notes), gap, clock)
    choice = Refinement(search, drift, second_order, spread).solve() if second_order or drift else search.solve()
    return {
        "frame": problem.sized(sections_of(choice)),
        "choice": choice,
        "objective": search.problem.cost(choice) * problem.metres,
        "gap": min(max(1 - search.bound / search.problem.cost(choice), 0.0), 1.0),
        "governing": (),
        "limits": (),
    }


def _rechecked(sized: Frame, factor: float) -> dict[Any, CollapseResult]:
    try:
        result = collapse(sized, every=True)
    except NoCollapseError:
        return {}
    if not result.reaches(factor):
        raise NoAnswerError(
            f"the sized frame failed its recheck, at {result.load_factor:.9g}. Ask for a slightly higher --factor."
        )
    return {result.combination: result, **result.other_combinations}


def _peak(sized: Frame, combination: str | None, factor: float, spread: bool, clock: TimeLimit) -> float:
    paths = (
        pushover(
            each, geometry=GEOMETRY, spread=spread, drop=0.005, combination=combination, progress=clock.stop_if_over
        )
        for each in out_of_plumb(sized, spread)
    )
    peak = min(path.peak_load_factor for path in paths)
    if peak < factor:
        raise NoAnswerError(
            f"the sized frame failed its second-order recheck, at {peak:.6g}. Ask for a slightly higher --factor."
        )
    return peak


def mass_of(sized: Frame, members: Iterable[str]) -> float:
    """In kg, of those whose mass is known."""
    masses = (np.trapezoid(*along_member(sized, name, "mass")[::-1]) for name in members)
    return float(np.nansum(list(masses))) * (sized.units.size(LENGTH) if sized.units else 1)


def _draw_sizes(result: DesignResult, ax: Any) -> None:
    from limitlp.drawing.sketch import BLUE, INK
    from limitlp.results.overlays import Overlay

    frame, structure = result.frame, structure_of(result.frame)
    what = "Mp" + unit(frame, "moment") if result.mass is None else number(result.mass) + " kg" * bool(frame.units)
    sketch = Overlay(ax, structure, f"Sized frame: {what}", faint=True)
    strength = np.nan_to_num(structure.per_member("sagging"), posinf=0)
    colours = [BLUE if member.section in result.sections else INK for member in frame.members.values()]
    sketch.lines(sketch.outline.xy[structure.ends], colours, 0.4 + 2.6 * np.sqrt(strength / max(strength.max(), TINY)))
    named = set()
    for index, member in enumerate(frame.members.values()):
        if (section := result.sections.get(member.section)) and (sketch.small or member.section not in named):
            sketch.along(
                index,
                section.shape or number(section.Mp, 4),
                1.3,
                INK,
                8 if sketch.small else 2.5 + 3 * sketch.weight,
            )
            named.add(member.section)
