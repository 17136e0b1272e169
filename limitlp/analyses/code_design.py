"""The lightest frame from a catalogue that `assess` passes."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass, field
from os import PathLike

from limitlp.analyses.assess import Assessment, assessment_of, ratio_text, started
from limitlp.analyses.collapse import collapse, factors_of
from limitlp.analyses.design import DesignResult, SizedSection, mass_of
from limitlp.analyses.least_peak import least_peak
from limitlp.assessing.calculation import Calculation
from limitlp.drawing.blocks import Block, Headline, Table, number
from limitlp.errors import InputError, NoAnswerError, NoCollapseError, NoDesignError
from limitlp.model.description import lengths
from limitlp.model.frame import Frame
from limitlp.model.loads.acting import combination_names
from limitlp.model.parts import Named
from limitlp.results.records import Caution, Plain
from limitlp.results.tables import unit
from limitlp.results.verdict_tables import shape_of
from limitlp.results.verdicts import FramePeak, not_checked_in
from limitlp.sizing.code.judge import Judge
from limitlp.sizing.code.search import CodeSearch, Passing
from limitlp.sizing.code.stays import Stay, fewest_stays, possible_stays, with_stays
from limitlp.sizing.options import options_for
from limitlp.sizing.problem import Problem
from limitlp.solvers.time_limit import TimeLimit

MOST_MEMBERS_FOR_A_PEAK = 400  # in a larger frame the peak takes as long as several rounds of the search


@dataclass(frozen=True)
class AssessedSection(SizedSection):
    """A group's `mass` in kg, its greatest utilisation, and the check and the member that have it."""

    mass: float
    utilisation: float | None
    governs: str | None
    member: str | None


@dataclass(frozen=True)
class AddedStay(Plain):
    """A restraint to both flanges, at a distance along a member."""

    member: str
    at: float


@dataclass(frozen=True)
class SteelItem(Plain):
    """So many members of one shape and one length. `mass` is that of them all in kg, with their haunches."""

    group: str
    shape: str
    grade: str | None
    count: int
    length: float
    mass: float


@dataclass(frozen=True, kw_only=True)
class CodeDesign(DesignResult):
    """A design that has just passed `assess`. No frame that passes is lighter than `objective` × (1 − `gap`).

    Attributes:
        verdict: Always "passes".
        utilisation: The greatest ratio of demand to resistance.
        sections: Each group's shape, mass, utilisation and governing check.
        stays: The restraints that were added, which `frame` has too.
        schedule: The steel, by shape and by length.
        combinations: Each combination's first-order collapse factor, or a proved lower bound on it. For a space frame
            under a code's combinations each bound is 1, the design load.
        load_factor: The least of those.
    """

    verdict: str
    utilisation: float | None
    stays: tuple[AddedStay, ...]
    schedule: tuple[SteelItem, ...] = field(repr=False)
    _assessment: Assessment = field(repr=False, compare=False)

    @property
    def assessment(self) -> Assessment:
        """That of the sized frame."""
        return self._assessment

    def _cautions(self) -> Iterator[Caution]:
        return iter(())

    def _summary(self) -> Iterator[Block]:
        frame = self.frame
        stays = f", with {len(self.stays)} more stay{'s' * (len(self.stays) > 1)}" * bool(self.stays)
        yield Headline(
            f"Design to {self.assessment.code}: mass {number(self.mass or 0.0)}{' kg' * bool(frame.units)}{stays}"
        )
        yield f"{self.assessment.headline()}."
        if self.gap:
            yield f"Proved gap {math.ceil(1000 * self.gap) / 10:g}%: no frame that passes is lighter by more than that."
        else:
            yield "No lighter frame from this catalogue passes."
        rows = [
            (name, own["shape"], round(own["mass"]), ratio_text(own["utilisation"]), own["governs"], own["member"])
            for name, own in self.sections.items()
        ]
        yield Table("Sections", ("group", "shape", "mass (kg)", "utilisation", "governed by", "in"), rows)
        yield Table(
            "Stays to both flanges",
            ("member", "at" + unit(frame, "length")),
            [(each.member, each.at) for each in self.stays],
        )
        steel = [
            (each.group, each.shape, each.grade, each.count, each.length, round(each.mass)) for each in self.schedule
        ]
        yield Table(
            "Schedule of steel",
            ("group", "shape", "grade", "number", "length" + unit(frame, "length"), "mass (kg)"),
            steel,
        )
        yield from self.notes
        yield (
            "Connections, bases and the restraints themselves are not designed. `limitlp report` sets out every check."
        )


def design_to_code(
    frame: Frame,
    catalogue: str | PathLike[str] | None,
    clock: TimeLimit,
    *,
    stays: bool,
    stay_mass: float,
    elastic: bool,
    gap: float | None,
) -> CodeDesign:
    if frame.trains:
        raise InputError("`assess` cannot pass a frame with loads that roll. Put them at their worst places.", "trains")
    problem, notes = Problem(frame, 1.0), list[str]()
    options = options_for(frame, problem.groups, catalogue, notes, to_assess=True)
    possible = possible_stays(frame) if stays else []
    if stays and not possible:
        notes.append("No stay could be added, since no member has one flange held. Give its purlins or its floor.")
    judge = Judge(with_stays(frame, possible), problem.groups, clock, elastic)
    for gap_in_checks in not_checked_in(started(judge.sized([own[0] for own in options]), clock).ledger):
        if gap_in_checks.check != "Beam theory":
            raise NoDesignError(f"no frame could pass, whatever its shapes. {gap_in_checks.text}")
    search = CodeSearch(judge, problem, options, gap, possible, stay_mass / problem.metres)
    best = search.solve()
    if clock.has_run_out():
        notes.append("The search was cut short. This is the lightest frame that it had seen pass.")
    added = fewest_stays(judge, best.calculation, possible) if possible and not stay_mass else best.stays
    assessment = _assessed(with_stays(judge.sized(best.choice, frame), added), best, bool(possible), clock)
    return _result(assessment, best, added, problem, max(1 - search.bound / best.cost, 0.0), notes)


def _assessed(sized: Frame, best: Passing, has_changed: bool, clock: TimeLimit) -> Assessment:
    """The search's last calculation was the whole of one, unless stays have been taken out since."""
    calculation = best.calculation
    if has_changed:
        calculation = Calculation(sized, TimeLimit(math.inf))
        calculation.run(combination_names(sized))
    peak = FramePeak(None, None)
    if len(sized.members) <= MOST_MEMBERS_FOR_A_PEAK and not clock.has_run_out():
        calculation.clock = calculation.analysis.clock = clock
        peak = least_peak(calculation)
    assessment = assessment_of(sized, calculation, peak)
    if assessment.verdict != "passes":
        raise NoAnswerError(
            f"the sized frame did not pass its last check. {assessment.headline()}. Please report this."
        )
    return assessment


def _result(
    assessment: Assessment, best: Passing, stays: list[Stay], problem: Problem, gap: float, notes: list[str]
) -> CodeDesign:
    sized = assessment._frame
    factors = _collapse_factors(sized)

    def of_group(group: str, Mp: float, shape: str) -> AssessedSection:
        own = [name for name, member in sized.members.items() if member.section == group]
        checks = [each for name in own for each in assessment.working[name].values()]
        worst = max(checks, key=lambda each: each.ratio, default=None)
        if worst is None:
            return AssessedSection(Mp, shape, mass_of(sized, own), None, None, None)
        return AssessedSection(Mp, shape, mass_of(sized, own), worst.ratio, worst.check, worst.member)

    return CodeDesign(
        objective=best.cost * problem.metres,
        mass=mass_of(sized, sized.members),
        gap=gap,
        target=1.0,
        load_factor=min(factors.values(), default=math.inf),
        sections=Named(
            (group, of_group(group, option.Mp, option.name)) for group, option in zip(problem.groups, best.choice)
        ),
        combinations=Named((name, factors.get(name, math.inf)) for name in sized.combinations),
        second_order=True,
        peak_load_factor=assessment.frame.load_factor,
        peaks=Named(),
        peaks_reached=assessment.frame.least_of_all,
        drift=assessment.drift.drift if assessment.drift else None,
        governing=(),
        limits=(),
        notes=tuple(notes),
        not_checked=("connections",),
        verdict=assessment.verdict,
        utilisation=assessment.utilisation,
        stays=tuple(AddedStay(*stay) for stay in stays),
        schedule=tuple(_schedule(sized)),
        _assessment=assessment,
        _frame=sized,
    )


def _collapse_factors(sized: Frame) -> dict[str | None, float]:
    """For a building, whose many collapse loads would take as long as its design, only the 1 that each has reached."""
    if sized.in_space and sized.combination_rule:
        return dict.fromkeys(combination_names(sized), 1.0)
    try:
        return factors_of(collapse(sized))
    except NoCollapseError:
        return {}


def _schedule(frame: Frame) -> Iterator[SteelItem]:
    alike: dict[tuple[str, float], list[str]] = {}
    for name, member in frame.members.items():
        alike.setdefault((member.section, float(f"{lengths(frame)[name]:.4g}")), []).append(name)
    for (group, length), names in sorted(
        alike.items(), key=lambda pair: (list(frame.sections).index(pair[0][0]), pair[0][1])
    ):
        yield SteelItem(
            group, shape_of(frame, names[0]), frame.sections[group].grade, len(names), length, mass_of(frame, names)
        )
