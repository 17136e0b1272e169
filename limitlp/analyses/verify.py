"""Recheck a saved collapse result against its model."""

from __future__ import annotations

import contextlib
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from os import PathLike
from typing import Any

from limitlp.analyses.collapse import collapse
from limitlp.drawing.blocks import Block, Headline, Table, down, up
from limitlp.errors import InputError, NoAnswerError, NoCollapseError, listed
from limitlp.files.documents import parse_document
from limitlp.files.text import read_text
from limitlp.limit.resting import under_constant_loads
from limitlp.mechanics.statics import statics_of
from limitlp.model.frame import Frame
from limitlp.model.loads.acting import combination_names, placed_loads
from limitlp.model.reading.format import check_format
from limitlp.proof.claim import ROUND_OFF, number
from limitlp.proof.verify import CURVED_GAP, recheck
from limitlp.results.base import Result
from limitlp.results.records import Caution, Plain


@dataclass(frozen=True, kw_only=True)
class Verdict(Result):
    """Whether a result's proof holds.

    Attributes:
        valid: True if this is the collapse load of the model as it now stands.
        lower_bound: Recomputed; None unless the proof holds.
        upper_bound: Likewise.
        problems: Why it does not.
    """

    valid: bool
    lower_bound: float | None
    upper_bound: float | None
    problems: tuple[str, ...]

    def _cautions(self) -> Iterator[Caution]:
        """Worked out afresh, since those in the file prove nothing."""
        if self.valid:
            yield from collapse(self._frame)._cautions()

    def _summary(self) -> Iterator[Block]:
        if self.valid:
            yield Headline(f"Valid: lower bound {down(self.lower_bound, 8)}, upper bound {up(self.upper_bound, 8)}")
            yield "Checked: equilibrium, yield along every member, compatibility and the work equation."
        else:
            yield Headline("NOT VALID: do not use this result")
            yield Table("", ("problem",), [(problem,) for problem in self.problems])


def verify(frame: Frame, result: Plain | Mapping[str, Any] | str | PathLike[str]) -> Verdict:
    """Check a collapse result by statics and virtual work.

    Valid means that this is the collapse load of the model as it now stands. So whatever the result does not prove is
    solved afresh: any combination that it leaves out, the trains' other positions, and the constant loads.

    Args:
        frame: The model.
        result: A `CollapseResult`, its dictionary or its JSON file.

    Returns:
        Whether the proof holds, with the problems if it does not.

    Raises:
        InputError: If `result` cannot be read as a result.
    """
    if isinstance(result, Plain | Mapping):
        return _verdict(frame, result.to_dict() if isinstance(result, Plain) else result)
    try:
        return _verdict(frame, parse_document(read_text(result), result))
    except InputError as error:
        error.file = str(result)
        raise


def _verdict(frame: Frame, data: Mapping[str, Any]) -> Verdict:
    check_format(data.get("format", 1), "result")
    claim, upper, problems = recheck(frame, data)
    if not problems:
        problems = list(_uncovered(frame, claim.load_factor, claim.combination, data))
    lower_bound, upper_bound = (None, None) if problems else (claim.load_factor, upper)
    return Verdict(
        valid=not problems,
        lower_bound=lower_bound,
        upper_bound=upper_bound,
        problems=tuple(problems),
        _frame=frame,
    )


def _uncovered(frame: Frame, load_factor: float, governing: str | None, data: Mapping[str, Any]) -> Iterator[str]:
    proved = {governing, *(data.get("other_combinations") or {})}
    bounds = _claimed_bounds(data)
    yield from _unproved_bounds(frame, load_factor, bounds)
    for name in combination_names(frame):
        if name in bounds and name not in proved:
            continue
        try:
            if name in proved and frame.trains:
                least = collapse(frame, combination=name).upper_bound
                if least < load_factor * (1 - CURVED_GAP):
                    yield f"a train collapses the frame sooner at another position, at {down(least)}"
            elif name not in proved:
                other = collapse(frame, combination=name)
                if other.upper_bound < load_factor * (1 - ROUND_OFF):
                    yield f"{name} collapses first, at {down(other.load_factor)}, and the result does not cover it"
                elif name in (data.get("combinations") or {}):
                    yield f"the result says that {name} never collapses, but it does at {down(other.load_factor)}"
            elif any(load.constant for load in placed_loads(frame)):
                under_constant_loads(statics_of(frame, name, idle=True))
        except NoCollapseError:
            continue
        except NoAnswerError as error:
            yield f"{name}: {error.problem}" if name else error.problem


def _claimed_bounds(data: Mapping[str, Any]) -> dict[str, float]:
    try:
        return {str(name): number(bound) for name, bound in (data.get("at_least") or {}).items()}
    except (AttributeError, TypeError):
        raise InputError("this must be a table of numbers. Save the result again.", "at_least") from None


def _unproved_bounds(frame: Frame, load_factor: float, bounds: Mapping[str, float]) -> Iterator[str]:
    """The file holds no forces for these, so each is proved afresh, from fields that the checker has passed."""
    if strangers := bounds.keys() - frame.combinations.keys():
        yield f"the result and the model do not have the same combinations: {listed(sorted(strangers))}"
        return
    try:
        search = collapse(frame)._search if bounds else None
        for name, bound in bounds.items():
            if not bound >= load_factor:
                yield f"the bound for {name} is below the collapse load factor, so it may govern"
            elif not (search and search.bound_for(name) >= bound * (1 - ROUND_OFF)):
                with contextlib.suppress(NoCollapseError):
                    if not (solved := collapse(frame, combination=name)).reaches(bound):
                        proved = down(solved.load_factor, 8)
                        yield f"{name} is said to carry {up(bound, 8)}, but only {proved} is proved"
    except NoAnswerError as error:
        yield error.problem
