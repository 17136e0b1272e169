"""Find a frame that passes, make it lighter, and then show how much lighter any could be."""

from __future__ import annotations

import contextlib
import itertools
import time
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from limitlp.assessing.calculation import Calculation
from limitlp.errors import NoAnswerError, NoDesignError, listed
from limitlp.sizing.code.bound import relaxed_design, without_hopeless
from limitlp.sizing.code.first_frame import CAUTION, FirstFrame
from limitlp.sizing.code.judge import Judge
from limitlp.sizing.code.resizing import Resizing, no_smaller
from limitlp.sizing.code.stays import Stay, fewest_stays
from limitlp.sizing.discrete import CatalogueDesign
from limitlp.sizing.every_choice import EveryChoice, has_few_choices
from limitlp.sizing.options import Option
from limitlp.sizing.problem import Problem
from limitlp.sizing.selection import Choice
from limitlp.solvers.time_limit import OutOfTimeError

# A lighter shape is worth trying if its estimate is below this, since hinges and stiffness can shed so much.
WORTH_TRYING = 1.35
NEAREST_LIGHTER = 8  # shapes, among which the likeliest is sought: estimates for those further off are poor
# Movements are taken to grow at least as the stiffnesses fall, to within this factor.
SURELY = 1.15
USUAL_GAP = 0.02  # where there are too many choices to try them all
FEW_CHOICES = 400  # if resizing finds nothing, so many are all tried
# The shares of the time that is left which go to the bound: before the frame is lightened, and after.
TO_BOUND = (0.25, 0.5)


class Passing(NamedTuple):
    """A frame that has passed every check under every combination. Its `cost` counts its stays."""

    choice: Choice
    stays: list[Stay]
    cost: float
    calculation: Calculation


class CodeSearch:
    """`best` is the lightest frame so far that passes, and none costs less than `bound`."""

    def __init__(
        self,
        judge: Judge,
        problem: Problem,
        options: list[list[Option]],
        gap: float | None,
        stays: Sequence[Stay],
        stay_cost: float,
    ) -> None:
        """The judge's frame has all the `stays` that may be used."""
        self.judge, self.problem, self.options, self.clock, self.gap = judge, problem, options, judge.clock, gap
        self._stays, self._stay_cost = stays, stay_cost
        self.best: Passing | None = None
        self.bound, self._rejected = 0.0, set[tuple[Option, ...]]()

    def solve(self) -> Passing:
        with contextlib.suppress(OutOfTimeError):
            resizing = (
                FirstFrame(self.judge, self.problem, self.options).find(self._confirmed) or self._from_the_largest()
            )
            assert self.best
            self.bound = self.problem.cost([own[0] for own in self.options])
            self.options = without_hopeless(self.judge, self.options, self.best.choice)
            self.bound = self.problem.cost([own[0] for own in self.options])
            relaxed = relaxed_design(self.judge, self.options, self.best.calculation)
            if has_few_choices(relaxed):
                self._try_every_lighter(relaxed)
            else:
                self._bound_and_lighten(relaxed, resizing)
        if self.best is None:
            raise NoAnswerError("no frame that passes was found in the time allowed. Raise --time-limit.")
        return self.best

    def _report(self) -> None:
        if self.best:
            gap = max(1 - self.bound / self.best.cost, 0)
            self.clock.heading = f"best mass {self.best.cost * self.problem.metres:.0f}, gap {gap:.1%}"

    def _confirmed(self, choice: Choice) -> Calculation:
        """The whole calculation. If it passes, and is the lightest so far, it becomes `best`."""
        calculation = self.judge.assessed(choice)
        if self.judge.is_clear(calculation) and self.problem.obeys_rules(choice):
            stays = fewest_stays(self.judge, calculation, self._stays) if self._stay_cost else list(self._stays)
            found = Passing(choice, stays, self.problem.cost(choice) + self._stay_cost * len(stays), calculation)
            self.best = found if self.best is None or found.cost < self.best.cost else self.best
            self._report()
        return calculation

    def _from_the_largest(self) -> Resizing:
        """Resizing has found nothing. If the largest shapes fail too, that says why."""
        judge = self.judge
        largest = [max(own, key=lambda option: option.Mp) for own in self.options]
        calculation = self._confirmed(largest)
        if self.best is None and np.prod([len(own) for own in self.options]) <= FEW_CHOICES:
            for choice in sorted(map(list, itertools.product(*self.options)), key=self.problem.cost):
                if self.best is None and self.problem.obeys_rules(choice) and not judge.rejection(choice):
                    self._confirmed(choice)
        if self.best is None:
            raise _no_design(judge, largest, calculation, self.problem)
        return Resizing(judge, self.problem, self.best.choice, self.best.calculation)

    def _passes(self, choice: Choice) -> bool:
        """Under the critical combinations."""
        if tuple(choice) in self._rejected or not self.problem.obeys_rules(choice):
            return False
        if self.judge.rejection(choice, roughly=True):
            self._rejected.add(tuple(choice))
        return tuple(choice) not in self._rejected

    def _lighten(self, resizing: Resizing) -> None:
        """Step down one group at a time, and then in exchange for others, until no step passes."""
        while self.best:
            start = self.best.choice
            choice = self._stepped_down(start, resizing)
            if choice is start and (choice := self._exchanged(start, resizing)) is start:
                return
            calculation = self._confirmed(choice)
            if self.best.choice is choice:
                resizing = Resizing(self.judge, self.problem, choice, calculation)
            else:
                self._rejected.add(tuple(choice))

    def _lighter(self, group: int, choice: Choice, resizing: Resizing) -> list[Option]:
        """The group's likeliest lighter shape, and its next lighter one."""
        lighter = [each for each in self.options[group] if each.found.mass < choice[group].found.mass]
        likeliest = min(lighter[-NEAREST_LIGHTER:], key=lambda option: resizing.ratio(group, option), default=None)
        is_worth = likeliest and resizing.ratio(group, likeliest) < WORTH_TRYING
        return list(dict.fromkeys(([likeliest] if likeliest and is_worth else []) + lighter[-1:]))

    def _dearest_first(self, choice: Choice) -> list[int]:
        return sorted(range(len(choice)), key=lambda group: -self.problem.cost_of(group, choice[group].found))

    def _stepped_down(self, choice: Choice, resizing: Resizing) -> Choice:
        for group in self._dearest_first(choice):
            for option in self._lighter(group, choice, resizing):
                if self._passes(trial := [*choice[:group], option, *choice[group + 1 :]]):
                    choice = trial
                    break
        return choice

    def _exchanged(self, choice: Choice, resizing: Resizing) -> Choice:
        """A lighter shape for one group, with whatever the others then need. A heavier column can spare a rafter."""
        for group in self._dearest_first(choice):
            for option in self._lighter(group, choice, resizing)[:1]:
                trial = [*choice[:group], option, *choice[group + 1 :]]
                if (
                    resizing.ratio(group, option) < WORTH_TRYING
                    and (calculation := self.judge.estimated(trial)).members
                ):
                    allowed = no_smaller(self.options, trial)
                    allowed[group] = [option]
                    again = Resizing(self.judge, self.problem, trial, calculation)
                    failing = self.judge.groups_at_fault(calculation)
                    limits = [
                        CAUTION if own in failing else max(again.ratio(own, each), 1) for own, each in enumerate(trial)
                    ]
                    found = again.lightest(allowed, np.array(limits), 1.0)
                    if found and self.problem.cost(found) < self.problem.cost(choice) and self._passes(found):
                        return found
        return choice

    def _try_every_lighter(self, relaxed: CatalogueDesign) -> None:
        assert self.best
        share = 1 - (self.gap or 0.0)
        every = EveryChoice(relaxed, share * self.best.cost)
        for row in every.heaviest_first():
            self.bound = min(every.bound, share * self.best.cost)
            self._report()
            self.clock.stop_if_over()
            choice = [own[place] for own, place in zip(self.options, row)]
            if self._fails_in_service(choice, every) or not every.stands(row):
                continue
            if not self.judge.rejection(choice):
                self._confirmed(choice)
                every.keep_below(share * self.best.cost)
        self.bound = share * self.best.cost

    def _fails_in_service(self, choice: Choice, every: EveryChoice) -> bool:
        """If it does, so do all that are not stiffer by nearly as much as it fails by."""
        if (failure := self.judge.failure_in_service(choice)) is None:
            return False

        def beside(key: str) -> np.ndarray:
            return every.values(
                lambda group, place: getattr(self.options[group][place].found, key) / getattr(choice[group].found, key)
            )

        keys = ("EI", "EA", "EI_weak", "GJ") if self.judge.frame.in_space else ("EI", "EA")
        stiffer = np.max([beside(key).max(axis=1) for key in keys], axis=0).clip(1)
        lighter = beside("mass").min(axis=1).clip(max=1) if "imposed deflection" not in failure.values else 1
        every.strike(failure.ratio * (lighter if self.judge.frame.self_weight else 1) > SURELY * stiffer)
        return True

    def _bound_and_lighten(self, relaxed: CatalogueDesign, resizing: Resizing) -> None:
        assert self.best
        row = [own.index(option) for own, option in zip(self.options, self.best.choice)]
        bounds = relaxed.bounds([own[place] for own, place in zip(relaxed.options, row)])
        self._raise_bound(bounds, TO_BOUND[0])
        self._lighten(resizing)
        self._raise_bound(bounds, TO_BOUND[1])

    def _raise_bound(self, bounds: Iterator[float], share: float) -> None:
        assert self.best
        end = time.monotonic() + share * self.clock.seconds_left()
        gap = USUAL_GAP if self.gap is None else self.gap
        while self.bound < self.best.cost * (1 - gap) and time.monotonic() < end:
            if (bound := next(bounds, None)) is None:
                return
            self.bound = max(self.bound, bound)
            self._report()


def _no_design(judge: Judge, largest: Choice, calculation: Calculation, problem: Problem) -> NoDesignError:
    shapes = listed([f"{option.name} for {group}" for group, option in zip(judge.groups, largest)])
    said = f"no frame that passes was found. With the largest shapes, {shapes},"
    if faults := judge.faults(calculation):
        worst = faults[0]
        where = f" in {worst.member}" * bool(worst.member)
        return NoDesignError(
            f"{said} {worst.check}{where} is at {worst.ratio:.3g} ({worst.clause}). {worst.cure}".strip()
        )
    for (what, reason), members in calculation.ledger.gaps.items():
        return NoDesignError(
            f"{said} {what.lower()}{f' in {listed(members)}' * bool(members)} cannot be checked: {reason}."
        )
    broken = problem.rules.broken(np.array([option.Mp for option in largest]))
    return NoDesignError(
        f"{said} the rule {problem.rules.names[broken.argmax()]} is broken. Relax it, or allow more shapes."
    )
