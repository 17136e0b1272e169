"""The least mass from a catalogue: a mixed-integer program, with yield added as cuts.

In any fixed direction of the (N, M) plane a group's capacity is linear in its choice, so every mechanism
that fails a trial design gives rows that are valid for all designs.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import cvxpy as cp
import numpy as np
from scipy import sparse

from limitlp.errors import NoAnswerError
from limitlp.highs import Limits, MixedOutcome, solve_mixed
from limitlp.mechanics.arrays import Array
from limitlp.mechanics.strength import Facets
from limitlp.model.parts import Section
from limitlp.sizing.obstacles import obstacle
from limitlp.sizing.options import Option
from limitlp.sizing.patience import Patience
from limitlp.sizing.problem import Failure, Problem
from limitlp.sizing.rules import Rules

Choice = list[Option]


def sections_of(choice: Choice) -> list[Section]:
    return [option.section for option in choice]


class CatalogueDesign:
    def __init__(self, problem: Problem, options: list[list[Option]], gap: float, patience: Patience) -> None:
        self.problem, self.options, self.gap, self.patience = problem, options, gap, patience
        self.bound = 0.0
        # A shape that is heavier and no stronger in bending can only help by its squash load, its weight, or
        # by being weak enough for a rule. Such shapes are left out, and the squash load with them, until a
        # trial design squashes: that is a relaxation, so its bound holds.
        capped = (problem.rules.matrix < 0).any(axis=0) | bool(problem.unit_weights)
        self._bending_only = [
            not c and all(o.found.rule == "none" for o in each) for c, each in zip(capped, options)
        ]

    def cost(self, choice: Choice) -> float:
        return float(self.problem.costs @ [option.found.mass for option in choice])

    def obeys_rules(self, choice: Choice) -> bool:
        return self.problem.rules.hold(np.array([option.Mp for option in choice]))

    def is_safe(self, choice: Choice) -> bool:
        return self.obeys_rules(choice) and not self._failures(choice, first_only=True)

    def solve(self) -> Choice:
        problem, rejected, self.bound = self.problem, list[Choice](), 0.0
        strongest = [max(each, key=lambda option: option.Mp) for each in self.options]
        best = None
        for _ in range(3):  # rounding the relaxation gives a safe start, and the cuts that matter most
            outcome, relaxed, _ = self._solved(problem.rules, relaxed=True)
            cuts, self.bound = (
                sum(len(state.facets) for state in problem.states),
                max(self.bound, outcome.bound),
            )
            best = self._lighter(best, self._repaired(relaxed or strongest))
            if relaxed is None or cuts == sum(len(state.facets) for state in problem.states):
                break
        while not self.patience.has_run_out() and not (
            best and self.cost(best) * (1 - self.gap) <= self.bound
        ):
            outcome, choice, fields = self._solved(problem.rules, start=best, rejected=rejected)
            self.bound = max(self.bound, outcome.bound)
            if choice is None:
                if best is None and outcome.finished:
                    raise obstacle(problem, sections_of(strongest), "the catalogue", self._is_possible)
                break
            if self.is_safe(choice):
                best = self._lighter(best, choice)
                break
            rejected.append(choice)
            problem.check_peaks(sections_of(choice), fields, 1e-4)
            best = self._lighter(best, self._repaired(choice))
        if best is None:
            raise NoAnswerError("no safe design was found in the time allowed. Raise --time-limit.")
        return best if self.cost(best) * (1 - 1e-9) <= self.bound else self.stepped_down(best, self.is_safe)

    def stepped_down(self, choice: Choice, passes: Any) -> Choice:
        """Lighten one group at a time while the frame still `passes`."""
        improved = True
        while improved:
            improved = False
            for group in np.argsort(
                -self.problem.costs * [option.found.mass for option in choice], kind="stable"
            ):
                lighter = [each for each in self.options[group] if each.found.mass < choice[group].found.mass]
                strongest = sorted(lighter, key=lambda option: -option.Mp)[
                    : 1 if self._bending_only[group] else 3
                ]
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
        return self._solved(rules, gap=1.0)[1] is not None

    def _failures(self, choice: Choice, first_only: bool = False) -> list[Failure]:
        failures = self.problem.failures(sections_of(choice), first_only)
        for hinges in (failure.hinges for failure in failures):
            for group in self.problem.group[
                self.problem.loading.pieces.member[hinges.piece[hinges.extension != 0]]
            ]:
                if group >= 0:
                    self._bending_only[group] = False
        return failures

    def _repaired(self, choice: Choice) -> Choice | None:
        """Strengthen the groups that yield, or that break a rule, until none does; None if that cannot be done."""
        problem, choice = self.problem, list(choice)
        for _ in range(60):
            moments, rules = np.array([option.Mp for option in choice]), problem.rules
            broken = rules.matrix @ moments < rules.least - 1e-9 * abs(rules.matrix) @ moments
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
                stronger = [
                    each for each in self.options[group] if each.Mp > now.Mp and each.found.Np >= now.found.Np
                ]
                choice[group] = next(
                    (each for each in stronger if each.Mp >= factor * now.Mp), (stronger or [now])[-1]
                )
            if choice == before:
                break
        return None

    def _offered(self, group: int) -> list[Option]:
        options = self.options[group]
        if not self._bending_only[group]:
            return options
        best = np.maximum.accumulate([option.Mp for option in options])
        return [option for option, earlier in zip(options, [-1, *best]) if option.Mp > earlier]

    def _solved(
        self,
        rules: Rules,
        *,
        relaxed: bool = False,
        start: Choice | None = None,
        rejected: Sequence[Choice] = (),
        gap: float | None = None,
    ) -> tuple[MixedOutcome, Choice | None, list[Array]]:
        problem, offered = self.problem, [self._offered(group) for group in range(len(self.options))]
        # passed[k] says that the group is at least its k-th lightest option. Branching on it halves the
        # list, where branching on a single shape would remove only that shape.
        edges = np.cumsum([0, *map(len, offered)])
        passed = cp.Variable(edges[-1], bounds=[0, 1]) if relaxed else cp.Variable(edges[-1], boolean=True)
        later = np.setdiff1d(np.arange(edges[-1]), edges)

        def total(group: int, values: Any) -> Any:
            return np.diff(values, prepend=0, axis=-1) @ passed[edges[group] : edges[group + 1]]

        def totals(of: Any) -> Any:
            return cp.hstack(
                [total(group, [of(option) for option in each]) for group, each in enumerate(offered)]
            )

        Mp = cp.Variable(len(offered))
        weights = cp.Variable(len(offered)) if problem.unit_weights else None
        constraints = [passed[edges[:-1]] == 1, Mp == totals(lambda option: option.Mp / problem.moment_unit)]
        constraints += [passed[later] <= passed[later - 1]] if len(later) else []
        constraints += [rules.matrix @ Mp >= rules.least / problem.moment_unit] if rules.names else []
        constraints += [weights == totals(lambda option: option.found.weight)] if weights is not None else []
        for choice in rejected:
            if all(option in each for option, each in zip(choice, offered)):
                picks = [
                    np.diff([1.0 * (option is own) for option in each], prepend=0)
                    for own, each in zip(choice, offered)
                ]
                constraints.append(np.concatenate(picks) @ passed <= len(choice) - 1)

        def capacity(group: int, facets: Facets) -> Any:
            bending = (
                abs(facets.b)
                * (facets.a == 0)
                * problem.moment_unit
                * offered[group][0].section.phi
                * Mp[group]
            )
            if not facets.a.any():
                return bending
            return bending + total(group, _supports(offered[group], facets) * (facets.a != 0)[:, None])

        states = [problem.constraints(state, capacity, weights) for state in problem.states]
        scale = self.cost([each[0] for each in offered])
        mass = problem.costs @ totals(lambda option: option.found.mass) / scale
        statement = cp.Problem(cp.Minimize(mass), constraints + [c for _, each, _ in states for c in each])

        def should_stop(best: float, bound: float) -> bool:
            if np.isfinite(best):
                self.patience.report(f"searching the catalogue: gap {100 * max(1 - bound / best, 0):.2f}%")
            return self.patience.has_run_out()

        first = None
        if start:  # where the start's own shape is left out, the next stronger stands in
            places = (
                next((k for k, o in enumerate(each) if o is own), None) for own, each in zip(start, offered)
            )
            stand_ins = (
                next(k for k, o in enumerate(each) if o.Mp >= own.Mp) for own, each in zip(start, offered)
            )
            first = np.concatenate(
                [
                    np.arange(len(each)) <= (other if k is None else k)
                    for each, k, other in zip(offered, places, stand_ins)
                ]
            )
        outcome, value = _by_highs(
            statement, gap=self.gap if gap is None else gap, start=first, should_stop=should_stop
        )
        outcome = MixedOutcome(
            outcome.values,
            outcome.bound * scale if outcome.values is not None or not outcome.finished else 0.0,
            outcome.finished,
        )
        if outcome.values is None:
            return outcome, None, []
        if relaxed:
            needed = value(Mp) * problem.moment_unit * (1 - 1e-9)
            choice = [next((o for o in each if o.Mp >= Mp_), each[-1]) for each, Mp_ in zip(offered, needed)]
        else:
            choice = [
                each[round(value(passed)[edges[g] : edges[g + 1]].sum()) - 1]
                for g, each in enumerate(offered)
            ]
        return outcome, choice, [value(forces) for forces, _, _ in states]


def _supports(options: list[Option], facets: Facets) -> Array:
    """The greatest a·N + b·M of each option, a row for each facet."""
    columns = []
    for found in (option.found for option in options):
        squash = np.where((facets.a < 0) & ((facets.b == 0) | (found.rule == "none")), found.Nc, found.Np)
        columns.append(
            found.surface().support(
                np.minimum(abs(facets.a) * np.minimum(squash, 1e300), 1e6), abs(facets.b) * found.sagging
            )
        )
    return np.array(columns).T


def _by_highs(statement: Any, **options: Any) -> tuple[MixedOutcome, Any]:
    """Solve cvxpy's standard form directly, since its own call offers no start and no interruption."""
    data = statement.get_problem_data(cp.SCIPY)[0]
    matrix, count = (
        sparse.vstack([data[key] for key in "AG" if data[key] is not None], format="csr"),
        len(data["c"]),
    )
    integer = np.isin(np.arange(count), data["bool_vars_idx"])
    lower = np.full(count, -np.inf) if data["lower_bounds"] is None else data["lower_bounds"]
    upper = np.full(count, np.inf) if data["upper_bounds"] is None else data["upper_bounds"]
    columns = Limits(np.where(integer, 0, lower), np.where(integer, 1, upper))
    at_most = np.zeros(0) if data["h"] is None else data["h"]
    rows = Limits(np.append(data["b"], np.full(len(at_most), -np.inf)), np.append(data["b"], at_most))
    outcome = solve_mixed(data["c"], columns, matrix, rows, integer, **options)
    offsets = data[cp.settings.PARAM_PROB].var_id_to_col

    def value(variable: Any) -> Array:
        assert outcome.values is not None
        return outcome.values[offsets[variable.id] :][: variable.size]

    return outcome, value
