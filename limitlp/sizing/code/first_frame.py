"""Choices of shapes that are likely to pass, each sized for the forces in the last."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from limitlp.assessing.calculation import Calculation
from limitlp.sizing.code.judge import Judge
from limitlp.sizing.code.resizing import Resizing, no_smaller
from limitlp.sizing.options import Option
from limitlp.sizing.problem import Problem
from limitlp.sizing.selection import Choice

# For so many rounds a group may shrink. After them it may only grow, so that the rounds must end.
FREE_ROUNDS, GROWING_ROUNDS = 3, 22
CAUTION = 0.97  # each time that a group fails, it aims at this share of the utilisation that it aimed at


class FirstFrame:
    def __init__(self, judge: Judge, problem: Problem, options: list[list[Option]]) -> None:
        self._judge, self._problem, self._options = judge, problem, options
        # The utilisation that each group aims at, and the share of their limit that the drifts do.
        self._limits, self._drift = np.ones(len(options)), 1.0

    def find(self, confirmed: Callable[[Choice], Calculation]) -> Resizing | None:
        """The estimates in a frame that has been `confirmed` to pass every check; None if resizing leads to none."""
        choice, estimate = self._resized_freely()
        for _ in range(GROWING_ROUNDS):
            calculation = estimate
            if self._passes(choice, estimate) and self._passes(choice, calculation := confirmed(choice)):
                return Resizing(self._judge, self._problem, choice, estimate)
            if calculation.members is None:
                return None
            failing = self._aim_lower(calculation)
            following = self._resized(choice, calculation, no_smaller(self._options, choice, failing))
            if following is None or following == choice:
                return None
            choice = following
            estimate = self._judge.estimated(following)
        return None

    def _resized_freely(self) -> tuple[Choice, Calculation]:
        """From the middle of the catalogue. Gives the last choice, and its estimate."""
        judge = self._judge
        choice = [max(own[: (len(own) + 1) // 2], key=lambda option: option.found.EI) for own in self._options]
        judge.guess_critical(choice)
        estimate = judge.estimated(choice)
        for count in range(FREE_ROUNDS):
            if estimate.members is None or (count and estimate.short):
                break
            if count:  # the first choice was only a guess, so its faults teach nothing
                self._aim_lower(estimate)
            following = self._resized(choice, estimate, self._options)
            if following is None or following == choice:
                break
            if self._passes(choice, estimate) and self._problem.cost(following) >= self._problem.cost(choice):
                break
            if not count:
                judge.guess_critical(following)
            choice, estimate = following, judge.estimated(following)
        return choice, estimate

    def _resized(self, choice: Choice, calculation: Calculation, allowed: list[list[Option]]) -> Choice | None:
        return Resizing(self._judge, self._problem, choice, calculation).lightest(allowed, self._limits, self._drift)

    def _passes(self, choice: Choice, calculation: Calculation) -> bool:
        return bool(calculation.members and self._judge.is_clear(calculation) and self._problem.obeys_rules(choice))

    def _aim_lower(self, calculation: Calculation) -> list[int]:
        """Wherever this calculation fails. Gives the groups that do."""
        failing = self._judge.groups_at_fault(calculation)
        self._limits[failing] *= CAUTION
        if any(fault.check == "drift" for fault in self._judge.faults(calculation)):
            self._drift *= CAUTION
        return failing
