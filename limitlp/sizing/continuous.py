"""The least Σ length × Mp: a linear program in the groups' plastic moments."""

from __future__ import annotations

import dataclasses
import math
from collections.abc import Iterator
from typing import Any, NamedTuple

import cvxpy as cp
import numpy as np

from limitlp.errors import ConvergenceError, InputError
from limitlp.guards import SOLVE_NOISE, TINY
from limitlp.mechanics.arrays import Array
from limitlp.mechanics.components import WEAK
from limitlp.mechanics.facets import Facets
from limitlp.mechanics.motion import merged
from limitlp.mechanics.yielding import Yielding
from limitlp.model.parts import Section
from limitlp.sizing.obstacles import obstacle
from limitlp.sizing.problem import Problem
from limitlp.sizing.rules import Rules

MOST_ROUNDS = 100
STRONGEST = 1e6  # times the loads' moments: stands in for a strength that is infinite
_TIGHT = {"primal_feasibility_tolerance": 1e-10, "dual_feasibility_tolerance": 1e-10, "presolve": "off"}
ROUNDED_UP = 4 * SOLVE_NOISE  # keeps the round-off in each strength on the safe side
LARGE_MARGIN = 1.2e-4  # a large frame's collapse load is proved less closely, so it is designed for a little more


class Binding(NamedTuple):
    """A combination that sets sizes, the price of its loads, and the hinges that the design just resists."""

    combination: str | None
    price: float
    hinges: Yielding
    forces: Array  # (hinges, components)


class ContinuousDesign:
    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        self.given = [problem.frame.sections[name] for name in problem.groups]
        for name, section in zip(problem.groups, self.given):
            if section.interaction not in (None, "none"):
                raise InputError(
                    "interaction depends on the shape chosen. Design from a --catalogue, or remove the rule.",
                    f"sections.{name}.interaction",
                )
        for name, member in problem.frame.members.items():
            if member.haunch and member.section in problem.groups:
                raise InputError(
                    "a haunch's strength depends on the shape. Design from a --catalogue.", f"members.{name}.haunch"
                )
        self.least = np.array([section.Mp_min or 0.0 for section in self.given])
        self.most = np.array([math.inf if section.Mp_max is None else section.Mp_max for section in self.given])
        self.governing: tuple[Binding, ...] = ()
        self.limits: tuple[tuple[str, float], ...] = ()

    def sections(self, moments: Array) -> list[Section]:
        return [dataclasses.replace(section, Mp=(Mp, Mp)) for section, Mp in zip(self.given, moments.tolist())]

    def solve(self) -> list[Section]:
        problem = self.problem
        for _ in range(MOST_ROUNDS):
            answer = self._solved(problem.rules)
            if answer is None:
                raise obstacle(
                    problem, self.sections(self.most), "Mp_max", lambda rules: self._solved(rules) is not None
                )
            moments, fields = answer
            sections = self.sections(
                np.clip(np.where(moments > self.least, moments * (1 + ROUNDED_UP), 0), self.least, self.most)
            )
            if not problem.failures(sections):
                return sections
            problem.check_peaks(sections, fields, SOLVE_NOISE)
        raise ConvergenceError("the hinges inside spans did not settle. Look for very unequal strengths or loads.")

    def _solved(self, rules: Rules) -> tuple[Array, list[Array]] | None:
        problem, unit = self.problem, self.problem.moment_unit
        Mp = cp.Variable(len(self.given))
        capped = np.flatnonzero(np.isfinite(self.most))

        def capacity(group: int, facets: Facets) -> Any:
            section = self.given[group]
            Np = section.Np or 0
            squash = np.where(facets.per_axial > 0, Np, Np if section.Nc is None else section.Nc)
            in_space = np.minimum([section.Mp_weak or 0, section.Tp or 0], STRONGEST * unit)
            others = abs(facets.normal[:, WEAK:])
            given = abs(facets.per_axial) * squash + others @ in_space[: others.shape[1]]
            return section.phi * (abs(facets.per_moment) * unit * Mp[group] + given)

        margin = 1.0 if problem.statics.structure.small else 1 + LARGE_MARGIN
        states = [problem.constraints(dataclasses.replace(s, boost=s.boost * margin), capacity) for s in problem.states]
        limits = [
            Mp >= self.least / unit,
            Mp[capped] <= self.most[capped] / unit,
            rules.matrix @ Mp >= rules.least / unit,
        ]
        limits = [limit if limit.size else None for limit in limits]
        weight = problem.costs / problem.costs.sum()
        statement = cp.Problem(
            cp.Minimize(weight @ Mp),
            [*(each for each in limits if each is not None), *(c for _, each, _ in states for c in each)],
        )
        statement.solve(solver=cp.HIGHS, **_TIGHT)
        if statement.status != cp.OPTIMAL:
            return None

        names = (
            [f"{name}: Mp_min" if least else "" for name, least in zip(problem.groups, self.least)],
            [f"{problem.groups[group]}: Mp_max" for group in capped],
            rules.names,
        )
        self.limits = tuple(
            (name, float(price * problem.costs.sum()))
            for row_names, limit in zip(names, limits)
            for name, price in zip(row_names, () if limit is None else limit.dual_value)
            if name and price > SOLVE_NOISE
        )
        self.governing = tuple(self._governing(states))
        return Mp.value * unit, [forces.value for forces, _, _ in states]

    def _governing(self, states: list[tuple[Any, list[Any], list[Facets]]]) -> Iterator[Binding]:
        problem, statics = self.problem, self.problem.statics
        for state, (forces, constraints, parts) in zip(problem.states, states):
            flows = constraints[-1].dual_value if parts else np.zeros(0)
            if flows.max(initial=0) <= SOLVE_NOISE:
                continue
            facets = parts[0][flows > SOLVE_NOISE]
            flows = flows[flows > SOLVE_NOISE]
            diagrams = statics.pieces.diagrams(problem.field(forces.value).forces, state.loads.times(state.boost))
            hinges = merged(Yielding.normal_to(facets, flows))
            hinges = hinges.scaled(1 / max(hinges.sizes(statics.structure).max(), TINY))
            work = flows @ facets.on(state.loads)
            if len(constraints) > 1:
                work -= constraints[0].dual_value @ (
                    statics.structure.freedoms.loads(state.loads.nodal) / statics.equation_unit
                )
            price = float(work * problem.costs.sum() * problem.moment_unit)
            yield Binding(state.combination, price, hinges, diagrams.at(hinges.piece, hinges.s))
