"""The calculation pack: the verdict and its working, and then the collapse of every combination, as one HTML file."""

from __future__ import annotations

import time
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from os import PathLike

from limitlp.analyses.assess import assess
from limitlp.analyses.collapse import collapse
from limitlp.analyses.preparing import has_fibres
from limitlp.analyses.shakedown import shakedown
from limitlp.drawing.blocks import Block, Headline, down
from limitlp.errors import ConstantLoadError, InputError, NoAnswerError
from limitlp.files.text import write_atomically
from limitlp.model.frame import Frame
from limitlp.model.parts import Named
from limitlp.proof.claim import ROUND_OFF
from limitlp.reporting.page import page_of
from limitlp.reporting.peaks import Peaks, peaks_of
from limitlp.results.base import Result
from limitlp.results.cautions import model_cautions, not_checked, one_of_each, without_advice
from limitlp.results.records import Caution
from limitlp.results.verdicts import GoverningCheck, NotChecked

_FOLLOWED_UP = ("sway", "spread")


@dataclass(frozen=True, kw_only=True)
class Report(Result):
    """The page, and its headline figures. A peak is None unless every combination's was found: see `left_out`."""

    load_factor: float
    combination: str | None
    peak_load_factor: float | None
    peak_geometry: str | None
    peaks: Named[float]
    spread_load_factor: float | None = None
    left_out: tuple[str, ...] = ()
    shakedown_load_factor: float | None = None
    carries: bool = True  # whether every figure that was found reaches load factor 1
    verdict: str = "incomplete"  # that of `assess`, as are the next three
    utilisation: float | None = None
    governing: GoverningCheck | None = None
    not_checked: tuple[NotChecked, ...] = ()
    _covers_ranges = True
    _headline: str = field(repr=False, default="")
    _html: str = field(repr=False)
    _own_cautions: tuple[Caution, ...] = field(repr=False)

    @property
    def html(self) -> str:
        """The page."""
        return self._html

    def save(self, path: str | PathLike[str]) -> None:
        write_atomically(path, self._html)

    def _cautions(self) -> Iterator[Caution]:
        return iter(self._own_cautions)

    def _summary(self) -> Iterator[Block]:
        peak = "not found" if self.peak_load_factor is None else down(self.peak_load_factor)
        spread = "" if self.spread_load_factor is None else f"; with spread of yield {down(self.spread_load_factor)}"
        yield Headline(self._headline)
        yield f"First-order collapse load factor {down(self.load_factor)}; second-order peak {peak}{spread}."
        if self.shakedown_load_factor is not None:
            yield f"Within [ranges] it shakes down up to {down(self.shakedown_load_factor)}."
        if not self.carries:
            yield "The frame does not carry its loads."


def report(
    frame: Frame,
    output: str | PathLike[str] | None = None,
    *,
    progress: Callable[[str], None] | None = None,
    time_limit: float = 45.0,
) -> Report:
    """Assess the frame, find its collapse loads, and set out the whole calculation.

    Args:
        frame: The model.
        output: The HTML file to write, if any.
        progress: Called with a line of text as the work goes on.
        time_limit: Seconds for the paths beyond the design loads. The page names any that are left out.

    Returns:
        The verdict and the headline figures, with the page as `html`.

    Raises:
        NoAnswerError: If the frame has no collapse load.
    """
    if not time_limit > 0:
        raise InputError("give the seconds that the second-order paths may take, above zero.", "time_limit")
    result = collapse(frame, progress=progress)
    others = sorted(result.other_combinations.values(), key=lambda proof: proof.load_factor)
    proofs = {proof.combination: proof for proof in (result, *others)}

    assessment = assess(frame, progress=progress)
    deadline = time.monotonic() + time_limit
    names = [*proofs, *sorted(result.at_least, key=result.at_least.__getitem__), *result._never_failing()]
    hinged = peaks_of(frame, names, False, deadline, progress)
    spread = Peaks()
    if hinged.factors and has_fibres(frame):
        spread = peaks_of(frame, sorted(hinged.factors, key=hinged.factors.__getitem__), True, deadline, progress)
    peak = None if hinged.left_out else hinged.lowest
    spread_peak = None if hinged.left_out or spread.left_out else spread.lowest
    shaken, of_ranges = _within_ranges(frame)

    # The page has done what these would advise, or says that it has not.
    own = [caution for caution in hinged.cautions(frame) if caution.kind != "spread" or spread_peak is None]
    of_the_model = {"ranges", *(each.kind for each in model_cautions(frame))}
    own = [each for each in result.cautions if each.kind not in of_the_model] + own
    own = [without_advice(each) if each.kind in _FOLLOWED_UP else each for each in own]
    own += [*of_ranges, *(Caution("not-checked", (), line) for line in spread.left_out)]
    figures = (result.load_factor, hinged.lowest, spread.lowest, shaken)
    strength = min(figure for figure in figures if figure is not None)
    # The verdict is given at the design loads, so doubts about the collapse load are notes beside that figure.
    notes, beside_verdict = one_of_each(own), list[Caution]()
    if assessment.verdict == "passes" and spread.lowest is not None and spread.lowest < 1:
        text = f"The code's checks pass, but with spread of yield the frame peaks at {down(spread.lowest, 4)}."
        beside_verdict.append(Caution("spread", (), text))
    shown = one_of_each([*model_cautions(frame), *beside_verdict])
    if assessment.verdict == "passes":
        own = beside_verdict
    own += [Caution("not-checked", each.members, each.text) for each in assessment.not_checked]
    found = Report(
        load_factor=result.load_factor,
        combination=result.combination,
        peak_load_factor=peak,
        peak_geometry=None if peak is None else "stability",
        peaks=Named((name, each) for name, each in hinged.factors.items() if name is not None),
        spread_load_factor=spread_peak,
        left_out=(*hinged.left_out, *spread.left_out),
        shakedown_load_factor=shaken,
        carries=strength >= 1 - ROUND_OFF,
        _frame=frame,
        verdict=assessment.verdict,
        utilisation=assessment.utilisation,
        governing=assessment.governing,
        not_checked=assessment.not_checked,
        _headline=assessment.headline(),
        _html=page_of(assessment, proofs, hinged, spread, shaken, strength, shown, notes),
        _own_cautions=tuple(own),
    )
    if output is not None:
        found.save(output)
    return found


def _within_ranges(frame: Frame) -> tuple[float | None, list[Caution]]:
    """The shakedown factor, if the model has [ranges]; and the cautions that go with it."""
    if not frame.ranges:
        return None, []
    try:
        result = shakedown(frame)
    except ConstantLoadError:
        return 0.0, []
    except (InputError, NoAnswerError) as error:
        return None, [not_checked("Shakedown within [ranges]", error.problem)]
    return result.load_factor, list(result._cautions())
