"""Resize until the frame is acceptable in second order, or in drift. It is checked safe, not proved lightest."""

from __future__ import annotations

import contextlib
import itertools
import math
from collections.abc import Iterator

from limitlp.errors import NoAnswerError, NoDesignError, listed
from limitlp.guards import SOLVE_NOISE
from limitlp.model.frame import Frame
from limitlp.model.parts import Section
from limitlp.sizing.acceptance import GEOMETRY, Shortfall, drift_of, shortfalls
from limitlp.sizing.continuous import ContinuousDesign
from limitlp.sizing.discrete import CatalogueDesign, sections_of
from limitlp.sizing.every_choice import EveryChoice, has_few_choices
from limitlp.sizing.options import Option, rules_for
from limitlp.sizing.problem import Problem
from limitlp.sizing.selection import Choice
from limitlp.solvers.time_limit import GRACE, OutOfTimeError, TimeLimit

MOST_BOOSTS, MOST_STRENGTHENINGS = 25, 200
# The most by which one round raises a strength, however far short the frame fell.
BOLDEST = 1.5


def boosted(search: ContinuousDesign, sections: list[Section], clock: TimeLimit) -> list[Section]:
    """Raise each combination's first-order loads by what second order takes away, and design again."""
    problem = search.problem
    for attempt in range(MOST_BOOSTS):
        short = list(shortfalls(problem.sized(sections), problem.target, lambda: clock.seconds_left() < -GRACE))
        if not short:
            return sections
        worst = min(short, key=lambda each: each.share)
        if worst.share == 1:
            raise _beyond_sizing(problem, worst)
        clock.report(f"second order: the peak is {100 * worst.share:.1f}% of the target")
        # With no time left, overshoot: the aim is now any safe design.
        extra = 0.002 * 2 ** (7 if clock.has_run_out() else min(attempt, 7))
        for state in problem.states:
            if (share := min((each.share for each in short if each.combination == state.combination), default=1)) < 1:
                state.boost *= min(1 / max(share, 0.1), BOLDEST) * (1 + extra)
        try:
            sections = search.solve()
        except NoDesignError:
            break
    raise _stays_short(worst)


class Refinement:
    """From a catalogue. `best` is always the lightest choice so far that has passed every check."""

    def __init__(self, search: CatalogueDesign, drift: float | None, second_order: bool, spread: bool) -> None:
        self.spread = spread
        self.search, self.problem, self.drift, self.second_order = search, search.problem, drift, second_order
        self.geometry = GEOMETRY if second_order else "first-order"
        self.best: Choice | None = None

    def solve(self) -> Choice:
        with contextlib.suppress(OutOfTimeError):
            self._passes([max(own, key=lambda option: option.found.EI * option.Mp) for own in self.search.options])
            self.search.stepped_down(self._strengthened(self.search.solve()), self._passes)
            if has_few_choices(self.search):
                self._try_every_lighter()
            else:
                self._exchange_in_pairs()
        if self.best is None:
            raise NoAnswerError("no safe design was found in the time allowed. Raise --time-limit.")
        return self.best

    def _try_every_lighter(self) -> None:
        """The best is then the lightest of all, unless the time runs out."""
        assert self.best
        search = self.search
        every = EveryChoice(search, search.problem.cost(self.best))
        for row in every.heaviest_first():
            if self._hurry():
                raise OutOfTimeError
            if every.stands(row) and self._passes([own[place] for own, place in zip(search.options, row)]):
                every.keep_below(search.problem.cost(self.best))

    def _exchange_in_pairs(self) -> None:
        """Lighten one group and stiffen another that meets it, wherever that saves steel."""
        search, structure = self.search, self.problem.statics.structure
        nodes = [
            set(structure.ends[self.problem.group == group].ravel().tolist()) for group in range(len(search.options))
        ]
        pairs = [pair for pair in itertools.permutations(range(len(nodes)), 2) if nodes[pair[0]] & nodes[pair[1]]]
        for down, up in pairs:
            assert self.best
            trial = list(self.best)
            lighter = [each for each in search.options[down] if each.found.mass < trial[down].found.mass]
            stiffer = (each for each in self._no_weaker(up, trial[up]) if each.found.EI > trial[up].found.EI)
            trial[down], trial[up] = max(lighter or [trial[down]], key=lambda each: each.Mp), next(stiffer, trial[up])
            if search.problem.cost(trial) < search.problem.cost(self.best) and self._passes(trial):
                search.stepped_down(trial, self._passes)

    def _hurry(self) -> bool:
        """Until some design is safe, the search may run on a little."""
        clock = self.search.clock
        return clock.has_run_out() if self.best else clock.seconds_left() < -GRACE

    def _frame(self, choice: Choice) -> Frame:
        return self.problem.sized(sections_of(choice))

    def _drift(self, choice: Choice, geometry: str) -> float:
        if self._hurry():
            raise OutOfTimeError
        return drift_of(self._frame(choice), geometry)

    def _shortfalls(self, choice: Choice) -> Iterator[Shortfall]:
        return (
            shortfalls(self._frame(choice), self.problem.target, self._hurry, self.spread)
            if self.second_order
            else iter(())
        )

    def _passes(self, choice: Choice) -> bool:
        self.search.clock.report(f"trying a lighter frame: {self.problem.cost(choice):.5g}")
        if not self.search.is_safe(choice) or (self.drift and self._drift(choice, self.geometry) > self.drift):
            return False
        if next(self._shortfalls(choice), None):
            return False
        self.best = self.search.lighter(self.best, choice)
        return True

    def _strengthened(self, choice: Choice) -> Choice:
        for _ in range(MOST_STRENGTHENINGS):
            if self.drift and self._drift(choice, self.geometry) > self.drift:
                choice = self._stiffened(choice, self.drift)
            elif short := list(self._shortfalls(choice)):
                choice = self._answering(choice, short)
            elif self._passes(choice):
                return choice
            else:  # a stiffer member can draw load, or weigh more
                choice = self.search.repaired(choice) or self._stiffened(choice, self.drift or 0)
        raise NoDesignError("no design was found: each change of section calls for another. Allow more sections.")

    def _answering(self, choice: Choice, short: list[Shortfall]) -> Choice:
        """A group that breaks a rule takes the lightest section that would not. Or else those that yield grow."""
        problem, changed = self.problem, list(choice)
        for each in short:
            for group in set(problem.group[each.breaking()].tolist()) - {-1}:
                changed[group] = next(self._meeting_the_rules(group, changed[group], each), changed[group])
        worst = min(short, key=lambda each: each.share)
        if changed == choice and worst.share == 1:
            raise _beyond_sizing(problem, worst)
        for groups in (set(problem.group[worst.yielded].tolist()) - {-1}, range(len(choice))):
            for group in groups if changed == choice else ():
                now = choice[group]
                wanted = min(max(worst.share, 0.1) ** -0.5, BOLDEST)
                stouter = [option for option in self._no_weaker(group, now) if option.found.EI > now.found.EI]
                changed[group] = next(
                    (option for option in stouter if option.Mp >= wanted * now.Mp), (stouter or [now])[-1]
                )
        if changed == choice:
            raise _stays_short(worst)
        return changed

    def _no_weaker(self, group: int, now: Option) -> Iterator[Option]:
        return (
            option
            for option in self.search.options[group]
            if option is not now and option.Mp >= now.Mp and option.found.mass >= now.found.mass
        )

    def _meeting_the_rules(self, group: int, now: Option, short: Shortfall) -> Iterator[Option]:
        assert short.demands
        own, demands = self.problem.group == group, short.demands
        length = self.problem.statics.structure.length[own]
        slender = own & demands.too_slender
        for option in self._no_weaker(group, now):
            rules = rules_for(self.problem.frame, option)
            if (
                (demands.compression[own] <= rules.buckling_resistance(length)).all()
                and demands.shear[own].max() <= min(rules.shear_resistance(), rules.shear_buckling_resistance())
                and (rules.class_under(demands.compression[slender]) == 1).all()
            ):
                yield option

    def _stiffened(self, choice: Choice, limit: float) -> Choice:
        """The changes that buy the most stiffness for their mass: one if the limit is near, and more if it is far."""
        search = self.search
        now = self._drift(choice, "first-order")
        bought = {}
        for group, own in enumerate(choice):
            stiffer = (
                each
                for each in self._no_weaker(group, own)
                if each.found.EI > 1.1 * own.found.EI and each.found.Np >= own.found.Np
            )
            if (option := next(stiffer, None)) and search.problem.obeys_rules(
                trial := [*choice[:group], option, *choice[group + 1 :]]
            ):
                gain = now - self._drift(trial, "first-order")
                added = max(search.problem.cost(trial) - search.problem.cost(choice), SOLVE_NOISE)
                bought[group] = gain / added, gain, option
        if not bought:
            raise NoDesignError(
                f"no design was found: with the stiffest sections allowed the drift is 1/{1 / now:.0f}, above the "
                f"limit of 1/{1 / limit:.0f}. Relax the limit or max_depth, or brace the frame.",
                "drift",
            )
        changed = list(choice)
        for group in sorted(bought, key=lambda group: -bought[group][0]):
            _, gain, option = bought[group]
            trial = [*changed[:group], option, *changed[group + 1 :]]
            if changed == choice or (gain > (now - limit) / 20 and search.problem.obeys_rules(trial)):
                changed, now = trial, now - gain
            if now <= limit:
                break
        return changed


def _beyond_sizing(problem: Problem, short: Shortfall) -> NoDesignError:
    members = [problem.statics.structure.members[index] for index in short.breaking()]
    return NoDesignError(
        f"no design was found: {listed(members)} cannot meet the code's buckling resistance, section class or shear "
        "with any section allowed. Give a stouter section, or a catalogue that has one."
    )


def _stays_short(worst: Shortfall) -> NoDesignError:
    under = "" if worst.combination is None else f" of {worst.combination}"
    return NoDesignError(
        f"no design was found: the second-order peak{under} stays at {math.floor(1e3 * worst.share) / 10:g}% of the "
        "target as the groups grow to their limits. Allow stiffer sections, or brace the frame."
    )
