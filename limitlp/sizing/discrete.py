"""The least mass from a catalogue (Benders 1962).

Choose the lightest shapes that resist the mechanisms known so far, and analyse that frame. If it stands it is the
lightest of all. If not, its mechanism joins the others. Between those choices, which are slow to make, quick exchanges
of shapes gather more mechanisms and keep a light, safe design in hand.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator

import numpy as np

from limitlp.errors import NoAnswerError
from limitlp.model.parts import Section
from limitlp.sizing.blending import blended_choice, is_worth_blending
from limitlp.sizing.mechanism_rows import WORK_DOUBT, MechanismRows
from limitlp.sizing.obstacles import obstacle
from limitlp.sizing.options import Option
from limitlp.sizing.problem import Failure, Problem
from limitlp.sizing.rules import Rules
from limitlp.sizing.selection import Choice, Selection
from limitlp.solvers.time_limit import TimeLimit

# The mixed-integer program slows as it gains rows, so each round makes one exchange for every so many of them.
ROWS_PER_EXCHANGE = 3
MOST_REPAIRS = 60  # analyses of one choice as it is strengthened
ROUGHEST_CHOICE = 0.05  # a choice that is heavier still stands, and teaches nothing


def sections_of(choice: Choice) -> list[Section]:
    return [option.section for option in choice]


class CatalogueDesign:
    def __init__(self, problem: Problem, options: list[list[Option]], gap: float, clock: TimeLimit) -> None:
        self.problem, self.options, self.gap, self.clock = problem, options, gap, clock
        self.bound = 0.0
        self.known = MechanismRows(problem, options)
        self._best: Choice | None = None
        self._rejected: list[Choice] = []

    def is_safe(self, choice: Choice) -> bool:
        return self.problem.obeys_rules(choice) and not self._failures(choice, first_only=True)

    def solve(self) -> Choice:
        """First any safe design, then a good one, and only then the proof."""
        problem = self.problem
        strongest = [max(each, key=lambda option: option.Mp) for each in self.options]
        for _ in self.bounds(self.repaired(strongest)):
            pass
        if self._best is None and self.bound == np.inf:
            raise obstacle(problem, sections_of(strongest), "the catalogue", self._is_possible)
        if self._best is None:
            raise NoAnswerError("no safe design was found in the time allowed. Raise --time-limit.")
        return self._best

    def bounds(self, safe: Choice | None) -> Iterator[float]:
        """The rounds of the search, from a choice that is known to stand. Each gives the bound so far."""
        self._best = safe
        if safe and is_worth_blending(self.problem):
            self._mend(blended_choice(self.known, self.clock), np.inf, MOST_REPAIRS)
        while self._searching():
            selected = self._selection().lightest(self._gap_of_choice(), self._should_stop)
            self._raise_bound(selected.bound)
            yield self.bound
            if selected.choice is None:
                break
            self._rejected.append(selected.choice)
            if self._searching():
                self._best = self.lighter(self._best, self.repaired(selected.choice, self._to_beat()))
            if self._best and (steps := len(self.known) // ROWS_PER_EXCHANGE) and self._searching():
                worth_having = (1 - self.gap / 2) * self._to_beat()
                self._mend(self._selection().near(selected.choice, worth_having), worth_having, steps)
                self._lighten(steps)

    def _selection(self) -> Selection:
        self._raise_bound(self.known.prune(self._to_beat()))
        return Selection(self.known, self.problem.rules, self._rejected)

    def _could_win(self, choice: Choice) -> bool:
        return self.problem.cost(choice) < self._to_beat() and self._searching()

    def _wins(self, choice: Choice) -> bool:
        """Whether a choice that could win stands. It is then the best."""
        if is_safe := self.is_safe(choice):
            self._best = choice
        else:
            self._rejected.append(choice)
        return is_safe

    def _mend(self, choice: Choice | None, light_enough: float, steps: int) -> None:
        """Change a choice to resist each mechanism that fails it, until it stands or cannot win."""
        for _ in range(steps):
            if choice is None or not self._could_win(choice) or self._wins(choice):
                return
            choice = self._selection().near(choice, light_enough)

    def _lighten(self, steps: int) -> None:
        """Try the exchange that would save most on the best design, again and again."""
        for _ in range(steps):
            choice = self._best and self._selection().near(self._best, self._to_beat() * (1 - WORK_DOUBT))
            if not choice or not self._could_win(choice):
                return
            self._wins(choice)

    def _to_beat(self) -> float:
        return self.problem.cost(self._best) if self._best else np.inf

    def _gap_of_choice(self) -> float:
        """While the bounds are far apart a rough choice shows new mechanisms as well as a close one, and far sooner."""
        return max(self.gap / 2, min((1 - self.bound / self._to_beat()) / 2, ROUGHEST_CHOICE))

    def _searching(self) -> bool:
        close = self._best is not None and self.problem.cost(self._best) * (1 - self.gap) <= self.bound
        return not close and not self.clock.has_run_out()

    def _raise_bound(self, bound: float) -> None:
        """Options dearer than the best design are ruled out, so a bound holds only up to its cost."""
        self.bound = max(self.bound, min(bound, self._to_beat()))

    def _should_stop(self, bound: float) -> bool:
        if self._best:
            self.clock.report(f"searching the catalogue: gap {1 - self.bound / self.problem.cost(self._best):.2%}")
        return bound >= self._to_beat() * (1 - self.gap) or self.clock.has_run_out()

    def stepped_down(self, choice: Choice, passes: Callable[[Choice], bool]) -> Choice:
        """Lighten one group at a time while the frame still `passes`."""
        improved = True
        while improved:
            improved = False
            for group in np.argsort(-self.problem.costs * [option.found.mass for option in choice], kind="stable"):
                lighter = [each for each in self.options[group] if each.found.mass < choice[group].found.mass]
                strongest = sorted(lighter, key=lambda option: -option.Mp)[:2]
                for option in dict.fromkeys(strongest + lighter[-1:]):
                    if self.clock.has_run_out():
                        return choice
                    if passes(trial := [*choice[:group], option, *choice[group + 1 :]]):
                        choice, improved = trial, True
                        break
        return choice

    def lighter(self, best: Choice | None, other: Choice | None) -> Choice | None:
        return min(filter(None, (best, other)), key=self.problem.cost, default=None)

    def _is_possible(self, rules: Rules) -> bool:
        return Selection(self.known, rules, []).lightest(1.0, self._should_stop).choice is not None

    def _failures(self, choice: Choice, first_only: bool = False) -> list[Failure]:
        failures = self.problem.failures(sections_of(choice), first_only)
        self.known.add(failures)
        return failures

    def repaired(self, choice: Choice, dearest: float = np.inf) -> Choice | None:
        """Strengthen the groups that yield or break a rule, until none does; None if that fails or is too dear."""
        problem, choice = self.problem, list(choice)
        for attempt in range(MOST_REPAIRS):
            if attempt and self._best and self.clock.has_run_out():
                break
            moments = np.array([option.Mp for option in choice])
            rules = problem.rules
            broken = rules.broken(moments)
            wanted = dict.fromkeys(np.flatnonzero((rules.matrix[broken] > 0).any(axis=0)).tolist(), 1.0)
            if self.problem.cost(choice) >= dearest:
                break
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
