"""The search for the least mass from a catalogue."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import numpy as np

from limitlp.errors import NoAnswerError
from limitlp.model.parts import Section
from limitlp.sizing.obstacles import obstacle
from limitlp.sizing.options import Option
from limitlp.sizing.patience import Patience
from limitlp.sizing.problem import Failure, Problem
from limitlp.sizing.rules import Rules
from limitlp.sizing.selection import Choice, Selection

MOST_RELAXATIONS = 50


def sections_of(choice: Choice) -> list[Section]:
    return [option.section for option in choice]


class CatalogueDesign:
    def __init__(self, problem: Problem, options: list[list[Option]], gap: float, patience: Patience) -> None:
        self.problem, self.options, self.gap, self.patience = problem, options, gap, patience
        self.bound, self._seen = 0.0, list[Failure]()
        # A shape that is heavier and no stronger in bending can only help by its squash load, its weight, or
        # by being weak enough for a rule. Such shapes are left out, and the squash load with them, until a
        # trial design squashes: that is a relaxation, so its bound holds.
        capped: Any = (problem.rules.matrix < 0).any(axis=0) | bool(problem.unit_weights)
        self._bending_only = [not c and all(o.found.rule == "none" for o in each) for c, each in zip(capped, options)]

    def cost(self, choice: Choice) -> float:
        return float(self.problem.costs @ [option.found.mass for option in choice])

    def obeys_rules(self, choice: Choice) -> bool:
        return not self.problem.rules.broken(np.array([option.Mp for option in choice])).any()

    def is_safe(self, choice: Choice) -> bool:
        return self.obeys_rules(choice) and not self._failures(choice, first_only=True)

    def solve(self) -> Choice:
        problem, rejected, self.bound = self.problem, list[Choice](), 0.0
        strongest = [max(each, key=lambda option: option.Mp) for each in self.options]
        best = self._repaired(self._rounded_relaxation() or strongest) or self._repaired(strongest)
        best = best and self.stepped_down(best, self.is_safe)
        while not self.patience.has_run_out() and not (best and self.cost(best) * (1 - self.gap) <= self.bound):
            selection = self._selection(rejected)
            selected = selection.solve(problem.rules, self.gap, self._should_stop, start=best)
            self.bound = max(self.bound, selected.bound)
            if selected.shares is None:
                if best is None and selected.finished:
                    raise obstacle(problem, sections_of(strongest), "the catalogue", self._is_possible)
                break
            choice = [each[int(shares.argmax())] for each, shares in zip(selection.offered, selected.shares)]
            if self.obeys_rules(choice) and not self._failures(choice):
                best = self._lighter(best, choice)
                break
            rejected.append(choice)
            problem.check_peaks(sections_of(choice), selected.fields, 1e-4)
            repaired = self._repaired(choice)
            best = self._lighter(best, repaired and self.stepped_down(repaired, self.is_safe))
        if best is None:
            raise NoAnswerError("no safe design was found in the time allowed. Raise --time-limit.")
        return best if self.cost(best) * (1 - 1e-9) <= self.bound else self.stepped_down(best, self.is_safe)

    def _rounded_relaxation(self) -> Choice | None:
        """Tighten the relaxation with the mechanisms that fail it once it is rounded down; then round it up."""
        above, idle, rng = None, 0, np.random.default_rng(0)
        for _ in range(MOST_RELAXATIONS):
            selection = self._selection([])
            selected = selection.solve(self.problem.rules, 0.0, self._should_stop, relaxed=True)
            if selected.shares is None:
                break
            idle = 0 if selected.bound > self.bound * (1 + 2e-4) else idle + 1
            self.bound = max(self.bound, selected.bound)
            below, above = [], []
            for each, shares, bending_only in zip(selection.offered, selected.shares, self._bending_only):
                Mp = shares @ [option.Mp for option in each]
                above.append(next((option for option in each if option.Mp >= Mp * (1 - 1e-9)), each[-1]))
                mass = shares @ [option.found.mass for option in each] * (1 + 1e-9)
                low = max((option for option in each if option.found.mass <= mass), key=lambda option: option.Mp)
                below.append(Section(Mp=(low.found.sagging,) * 2) if bending_only else low.section)
            self._seen += (failures := self.problem.failures(below))
            # The lowest mechanism is often the same one again; a shaken design shows the next.
            self._seen += self.problem.failures([a.section if rng.random() < 0.5 else b for a, b in zip(above, below)])
            if not failures or self.patience.has_run_out() or idle > len(below) // 3:
                break
        return above

    def _selection(self, rejected: list[Choice]) -> Selection:
        selection = Selection(self.problem, [self._offered(g) for g in range(len(self.options))], self._bending_only)
        for failure in self._seen:
            selection.require(failure)
        for choice in rejected:
            selection.forbid(choice)
        return selection

    def _should_stop(self, best: float, bound: float) -> bool:
        if np.isfinite(best):
            self.patience.report(f"searching the catalogue: gap {100 * max(1 - bound / best, 0):.2f}%")
        return self.patience.has_run_out()

    def stepped_down(self, choice: Choice, passes: Callable[[Choice], bool]) -> Choice:
        """Lighten one group at a time while the frame still `passes`."""
        improved = True
        while improved:
            improved = False
            for group in np.argsort(-self.problem.costs * [option.found.mass for option in choice], kind="stable"):
                lighter = [each for each in self.options[group] if each.found.mass < choice[group].found.mass]
                strongest = sorted(lighter, key=lambda option: -option.Mp)[: 1 if self._bending_only[group] else 3]
                for option in dict.fromkeys(strongest + lighter[-1:] * (not self._bending_only[group])):
                    if self.patience.has_run_out():
                        return choice
                    if passes(trial := [*choice[:group], option, *choice[group + 1 :]]):
                        choice, improved = trial, True
                        break
        return choice

    def _lighter(self, best: Choice | None, other: Choice | None) -> Choice | None:
        return min(filter(None, (best, other)), key=self.cost, default=None)

    def _is_possible(self, rules: Rules) -> bool:
        return self._selection([]).solve(rules, 1.0, self._should_stop).shares is not None

    def _failures(self, choice: Choice, first_only: bool = False) -> list[Failure]:
        failures = self.problem.failures(sections_of(choice), first_only)
        self._seen += failures
        for hinges in (failure.hinges for failure in failures):
            for group in self.problem.group[self.problem.loading.pieces.member[hinges.piece[hinges.extension != 0]]]:
                if group >= 0:
                    self._bending_only[group] = False
        return failures

    def _repaired(self, choice: Choice) -> Choice | None:
        """Strengthen the groups that yield, or that break a rule, until none does; None if that cannot be done."""
        problem, choice = self.problem, list(choice)
        for _ in range(60):
            moments, rules = np.array([option.Mp for option in choice]), problem.rules
            broken = rules.broken(moments)
            wanted = dict.fromkeys(np.flatnonzero((rules.matrix[broken] > 0).any(axis=0)).tolist(), 1.0)
            failures = self._failures(choice)
            if not failures and not broken.any():
                return choice
            for failure in failures:
                for name in problem.sections_of(failure.hinges).keys() & set(problem.groups):
                    wanted[problem.groups.index(name)] = min(max(failure.share, 0.5) ** -0.5, 2)
            before = list(choice)
            for group, factor in wanted.items():
                now = choice[group]
                stronger = [each for each in self.options[group] if each.Mp > now.Mp and each.found.Np >= now.found.Np]
                choice[group] = next((each for each in stronger if each.Mp >= factor * now.Mp), (stronger or [now])[-1])
            if choice == before:
                break
        return None

    def _offered(self, group: int) -> list[Option]:
        options = self.options[group]
        if not self._bending_only[group]:
            return options
        best = np.maximum.accumulate([option.Mp for option in options])
        return [option for option, earlier in zip(options, [-1, *best]) if option.Mp > earlier]
