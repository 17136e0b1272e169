"""One verdict on a frame, to a design code."""

from __future__ import annotations

import contextlib
import dataclasses
import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from functools import partial
from typing import TYPE_CHECKING

from limitlp.analyses.collapse import collapse
from limitlp.analyses.least_peak import least_peak
from limitlp.analyses.preparing import has_fibres
from limitlp.assessing.calculation import Calculation
from limitlp.assessing.ledger import MEMBER_CHECKS, PASSES
from limitlp.assessing.states import Followed
from limitlp.drawing.blocks import Block, Formatted, Headline, Table, down, number, up
from limitlp.errors import ConstantLoadError, InputError, NoAnswerError, NoCollapseError, UnstableFrameError, listed
from limitlp.limit.rolling import standing
from limitlp.model.description import properties
from limitlp.model.frame import Frame
from limitlp.model.loads.acting import combination_names
from limitlp.model.parts import Named
from limitlp.results.base import Result
from limitlp.results.cautions import model_cautions, range_caution
from limitlp.results.records import Caution
from limitlp.results.tables import under
from limitlp.results.verdict_tables import as_sheets, envelope_table, ratio_table, shape_of, working_table
from limitlp.results.verdicts import (
    Extremes,
    FramePeak,
    GoverningCheck,
    MemberRatios,
    NotChecked,
    Working,
    WorstStorey,
    force_envelopes,
    member_ratios,
    not_checked_in,
    reaction_envelopes,
    working_of,
    worst_storey,
)
from limitlp.solvers.time_limit import OutOfTimeError, TimeLimit

if TYPE_CHECKING:
    from limitlp.drawing.figures import Panel
    from limitlp.files.sheets import Sheet

MOST_CURES = 8  # on a terminal
STIFFNESS_KEYS = (".EI", ".EA", ".EI_weak", ".GJ")
# What each of the model's own cautions leaves unchecked.
LEFT_BY_CAUTIONS = {"unused-case": "A load case", "idealised": "The whole structure", "short-members": "Beam theory"}


@dataclass(frozen=True, kw_only=True)
class Assessment(Result):
    """The verdict of a design code on a frame at its design loads.

    Attributes:
        verdict: "fails" if any check fails, else "incomplete" if any could not be made, else "passes".
        utilisation: The greatest ratio of demand to resistance; None if no check could be made.
        governing: The check, member, combination and clause of that ratio.
        code: The design code's name.
        frame: The least second-order peak, with the code's factors and imperfections.
        members: Each member's worst ratio in each check.
        working: For each of those ratios: its combination, place, clause, formula and values.
        failures: The working of every check that fails, the worst first. Each says what would cure it.
        drift: The storey that sways most in service, if `limits` has a drift.
        forces: Each member's extremes at the design loads, with the combination of each.
        reactions: The same for each support.
        combinations: The greatest ratio that was found under each combination, those in service included.
        not_checked: What made the verdict incomplete.
        assumptions: What was taken on trust.
    """

    verdict: str
    utilisation: float | None
    governing: GoverningCheck | None
    code: str
    frame: FramePeak
    members: Named[MemberRatios] = field(repr=False)
    working: Named[Named[Working]] = field(repr=False)
    failures: tuple[Working, ...] = field(repr=False)
    drift: WorstStorey | None = field(repr=False)
    forces: Named[Named[Extremes]] = field(repr=False)
    reactions: Named[Named[Extremes]] = field(repr=False)
    combinations: Named[float] = field(repr=False)
    not_checked: tuple[NotChecked, ...] = field(repr=False)
    assumptions: tuple[str, ...] = field(repr=False)
    _calculation: Calculation = field(repr=False, compare=False)

    def headline(self) -> str:
        """The verdict and what governs, in one sentence."""
        said = f"The frame {self.verdict} {self.code}"
        if self.verdict == "incomplete":
            said = f"The assessment to {self.code} is incomplete"
        if self.governing is None:
            return said
        where = f" in {self.governing.member}" if self.governing.member else ""
        return (
            f"{said}: utilisation {ratio_text(self.utilisation)}, by "
            f"{self.governing.check}{where}{under(self.governing.combination)}"
        )

    def _distinct_failures(self) -> list[Working]:
        """The worst of those that share each cure."""
        cures = dict[str, Working]()
        for failure in self.failures:
            cures.setdefault(failure.cure, failure)
        return list(cures.values())

    def _peak_in_words(self) -> str:
        peak = self.frame
        if peak.load_factor is None:
            return "No second-order peak was found."
        if peak.least_of_all:
            return (
                f"The least second-order peak is at load factor {down(peak.load_factor, 4)}{under(peak.combination)}."
            )
        said = f"The frame reaches load factor {down(peak.load_factor, 4)}{under(peak.combination)}, in second order."
        return said + " Not every path was followed to its peak, so another may lie between 1 and that." * (
            peak.load_factor > 1
        )

    def _member_table(self) -> Table:
        """The members' ratios, the highest first."""
        kinds = [kind for kind in MEMBER_CHECKS if any(own[kind] is not None for own in self.members.values())]
        rows = [
            (
                name,
                shape_of(self._frame, name),
                *(ratio_text(own[kind]) for kind in kinds),
            )
            for name, own in sorted(self.members.items(), key=lambda pair: -round(pair[1].utilisation or 0, 6))
        ]
        return Table("Demand over resistance", ("member", "shape", *kinds), rows if kinds else [])

    def _sheets(self) -> list[Sheet]:
        """The verdict and all its tables, for a workbook."""
        frame, units = self._frame, self._frame.units
        about = [
            ("title", frame.title),
            ("verdict", self.verdict),
            ("code", self.code),
            ("utilisation", self.utilisation),
        ]
        about += [
            ("second-order peak", self.frame.load_factor),
            ("units", f"{units.force}, {units.length}" if units else None),
        ]
        about += [("not checked", each.text) for each in self.not_checked] + [
            ("assumed", each) for each in self.assumptions
        ]
        of_frame = [
            Working.of(each) for (member, _), each in self._calculation.ledger.findings.items() if member is None
        ]
        return as_sheets(
            [
                Table("Verdict", ("result", "value"), about),
                ratio_table(frame, self.members),
                working_table([*of_frame, *(each for own in self.working.values() for each in own.values())]),
                envelope_table(frame, "Forces", "member", self.forces),
                envelope_table(frame, "Reactions", "support", self.reactions),
            ]
        )

    def _cautions_in_text(self) -> tuple[Caution, ...]:
        """The rest are among what is not checked."""
        return tuple(each for each in self.cautions if each.kind not in (*LEFT_BY_CAUTIONS, "ranges", "train"))

    def _summary(self) -> Iterator[Block]:
        yield Headline(self.headline())
        cures = self._distinct_failures()
        for each in cures[:MOST_CURES]:
            yield (
                f"Fails: {each.check}{f' in {each.member}' * bool(each.member)}, at "
                f"{ratio_text(each.ratio)} ({each.clause}). {each.cure}"
            )
        if len(cures) > MOST_CURES:
            yield f"{len(self.failures)} checks fail in all. `limitlp report` has every one."
        yield from (f"Not checked. {each.text}" for each in self.not_checked)
        yield self._peak_in_words()
        if self.drift:
            storey = f"from {number(self.drift.bottom)} to {number(self.drift.top)}"
            yield f"The storey {storey} sways most in service, at {ratio_text(self.drift.utilisation)} of its limit."
        yield self._member_table()
        yield "Assumed: " + " ".join(self.assumptions) if self.assumptions else ""

    def _panels(self) -> Iterator[Panel]:
        from limitlp.results.panels import utilisation_panel

        unchecked = {name for each in self.not_checked for name in each.members}
        ratios = {name: own.utilisation for name, own in self.members.items()}
        yield partial(utilisation_panel, self._frame, ratios, unchecked, f"{self.code}: {self.verdict}")


def ratio_text(ratio: float | None) -> Formatted | None:
    """Rounded up to three decimals, so that a failure never reads as 1."""
    if ratio is None:
        return None
    return Formatted(f"{math.ceil(1000 * ratio / PASSES) / 1000:.3f}" if ratio < 100 else up(ratio, 3))


def assess(
    frame: Frame, *, spread: bool = False, time_limit: float = 600.0, progress: Callable[[str], None] | None = None
) -> Assessment:
    """Check the frame, its sections, members and hinges, and its movements in service, under every combination.

    Args:
        frame: The model. Its `code` says whether EN 1993-1-1 or AISC 360 applies.
        spread: Whether the frame must also reach its design loads with spread of yield and a bow of L/1000.
        time_limit: Seconds. What has not been checked by then is listed, and the verdict is not "passes".
        progress: Called with a line of text as the work goes on.

    Returns:
        The verdict, with the working of every check.

    Raises:
        InputError: If a section has no strength yet, or the time limit is not above zero.
    """
    if not time_limit > 0:
        raise InputError("give the seconds that the checks may take, above zero.", "time_limit")
    for name in dict.fromkeys(member.section for member in frame.members.values()):
        if frame.sections[name].unsized and math.isinf(properties(frame)[name].Np):
            raise InputError(
                "it has no strength. Give it a shape, or run `limitlp design --assess`.", f"sections.{name}"
            )
    if spread and not has_fibres(frame):
        raise InputError("spread of yield needs dimensions. Give some section a shape or plates.", "spread")
    calculation = started(frame, TimeLimit(time_limit, progress))
    peak = FramePeak(None, None)
    ledger = calculation.ledger
    try:
        calculation.run(combination_names(frame))
        if spread:
            calculation.check_with_spread()
        peak = least_peak(calculation, spread)
    except OutOfTimeError:
        ledger.leave(listed(ledger.pending).capitalize(), "the time ran out. Raise --time-limit")
    except InputError as error:
        if not error.place.endswith(STIFFNESS_KEYS):
            raise
        ledger.leave("Everything beyond first-order collapse", f"{error.place}: {error.problem.rstrip('.')}")
        _check_collapse(calculation)
    return assessment_of(frame, calculation, peak)


def started(frame: Frame, clock: TimeLimit) -> Calculation:
    """A calculation that has listed whatever the model itself puts beyond checking."""
    parked = frame
    if frame.trains:
        try:
            parked = standing(frame, collapse(frame).combination)
        except NoAnswerError:
            parked = dataclasses.replace(frame, trains=())
    calculation = Calculation(parked, clock)
    if frame.trains:
        calculation.ledger.leave("Loads that roll", "they are checked only where they collapse the frame first")
    for caution in model_cautions(frame):
        if caution.kind in LEFT_BY_CAUTIONS:
            calculation.ledger.leave(LEFT_BY_CAUTIONS[caution.kind], caution.text.strip().rstrip(".?"))
    if list(range_caution(frame)):
        calculation.ledger.leave(
            "Loads within [ranges]", "each case is taken at its full value. Add a combination for each extreme"
        )
    return calculation


def _check_collapse(calculation: Calculation) -> None:
    """A frame with no stiffnesses can still be seen to fail."""
    assert isinstance(calculation.frame, Frame)
    try:
        with contextlib.suppress(NoCollapseError):
            result = collapse(calculation.frame)
            if result.load_factor < 1:
                calculation.enter_peak(
                    result.combination,
                    Followed(result.load_factor, "peak"),
                    ", which is below the first-order collapse load",
                )
    except (ConstantLoadError, UnstableFrameError) as error:
        calculation.enter_peak(None, Followed(0.0, "peak", why=error.problem))


def assessment_of(frame: Frame, calculation: Calculation, peak: FramePeak) -> Assessment:
    ledger, worst = calculation.ledger, calculation.ledger.governing
    return Assessment(
        verdict=ledger.verdict,
        utilisation=worst.ratio if worst else None,
        governing=GoverningCheck(worst.check, worst.member, worst.combination, worst.clause) if worst else None,
        code=calculation.code.NAME,
        frame=peak,
        members=member_ratios(ledger),
        working=working_of(ledger),
        failures=tuple(map(Working.of, ledger.failures)),
        drift=worst_storey(ledger),
        forces=force_envelopes(calculation),
        reactions=reaction_envelopes(calculation),
        combinations=Named((name, ratio) for name, ratio in ledger.by_combination.items() if name is not None),
        not_checked=not_checked_in(ledger),
        assumptions=(*calculation.assumptions(), *ledger.assumptions),
        _frame=frame,
        _calculation=calculation,
    )
