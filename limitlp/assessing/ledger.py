"""The worst ratio of each check in each member, with its working; and all that could not be checked."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from limitlp.checks.demands import Check
from limitlp.mechanics.arrays import Array

MEMBER_CHECKS = ("section", "shear", "compression", "lateral", "interaction", "hinge", "deflection")
PASSES = 1 + 1e-6  # a member that stands exactly at its limit is within it
TIED = 1 + 1e-9  # ratios so close differ by round-off, and the first of them is named
DUST = 1e-9  # a force in the working that is smaller than this, in any units, is round-off
WORST = 999.0  # any greater ratio says no more, and must stay a number


@dataclass(frozen=True)
class Finding:
    """One check at its worst. `at` is a distance along the member, and `cure` says what would mend a failure."""

    check: str
    member: str | None
    ratio: float
    combination: str | None
    at: float | None
    clause: str
    formula: str
    values: dict[str, float]
    cure: str = ""


class Gap(NamedTuple):
    """Something that could not be checked, and why."""

    what: str
    reason: str


@dataclass
class Ledger:
    """A verdict is incomplete until each of the `pending` stages has been struck off."""

    names: Sequence[str]
    pending: list[str] = field(default_factory=lambda: ["the frame", "sections", "hinges", "members", "service"])
    findings: dict[tuple[str | None, str], Finding] = field(default_factory=dict)
    gaps: dict[Gap, dict[str, None]] = field(default_factory=dict)  # each with the members concerned
    assumptions: dict[str, None] = field(default_factory=dict)
    by_combination: dict[str | None, float] = field(default_factory=dict)

    def enter(self, finding: Finding) -> bool:
        """Keep it if it is the worst of its kind so far, and say whether it was."""
        self._note(finding.combination, finding.ratio)
        key = finding.member, finding.check
        if is_worse := key not in self.findings or finding.ratio > self.findings[key].ratio * TIED:
            self.findings[key] = finding
        return is_worse

    def _note(self, combination: str | None, ratio: float) -> None:
        self.by_combination[combination] = max(self.by_combination.get(combination, 0.0), min(ratio, WORST))

    def enter_all(
        self, kind: str, check: Check, combinations: Sequence[str | None], member: Array, at: Array
    ) -> list[tuple[Finding, int, int]]:
        """A check at some places in every state: (states, places).

        Gives each finding kept, with its state and place.
        """
        ratio = np.minimum(np.nan_to_num(check.ratio, nan=-1.0), WORST)
        for combination, worst in zip(combinations, ratio.max(axis=1).tolist()):
            self._note(combination, worst)
        highest = ratio.max(axis=0)
        states = (ratio * TIED >= highest).argmax(axis=0)
        order = np.argsort(-highest, kind="stable")
        places = order[np.unique(member[order], return_index=True)[1]]
        places = places[highest[places] >= 0]
        index = states[places], places
        values = {key: np.broadcast_to(each, ratio.shape)[index].tolist() for key, each in check.values.items()}
        distances = np.broadcast_to(at, ratio.shape)[index].tolist()
        kept = []
        for row, (state, place) in enumerate(zip(*(each.tolist() for each in index))):
            finding = Finding(
                kind,
                self.names[member[place]],
                float(highest[place]),
                combinations[state],
                distances[row],
                check.clause,
                check.formula,
                {key: 0.0 if abs(each[row]) < DUST else float(each[row]) for key, each in values.items()},
            )
            if self.enter(finding):
                kept.append((finding, state, place))
        return kept

    def leave(self, what: str, reason: str, members: Iterable[int] | None = None) -> None:
        """List something as not checked: in the whole frame, or in these members if there are any."""
        names = dict.fromkeys(self.names[each] for each in (() if members is None else members))
        if names or members is None:
            self.gaps.setdefault(Gap(what, reason), {}).update(names)

    def assume(self, sentence: str) -> None:
        self.assumptions[sentence] = None

    @property
    def governing(self) -> Finding | None:
        worst = max((each.ratio for each in self.findings.values()), default=0.0)
        return next((each for each in self.findings.values() if each.ratio * TIED >= worst), None)

    @property
    def failures(self) -> list[Finding]:
        """The worst first."""
        return sorted((each for each in self.findings.values() if each.ratio > PASSES), key=lambda each: -each.ratio)

    @property
    def verdict(self) -> str:
        if self.failures:
            return "fails"
        return "incomplete" if self.gaps or self.pending else "passes"
