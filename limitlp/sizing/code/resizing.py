"""A better choice of shapes from the forces in the last one: a small MILP, stated in cvxpy and solved by HiGHS."""

from __future__ import annotations

from collections.abc import Sequence

import cvxpy as cp
import numpy as np

from limitlp.assessing.calculation import Calculation
from limitlp.assessing.factored import cross_section
from limitlp.checks.cross_section import CrossSection
from limitlp.mechanics.arrays import Array
from limitlp.sizing.code.estimates import GroupForces
from limitlp.sizing.code.judge import Judge
from limitlp.sizing.options import Option
from limitlp.sizing.problem import Problem
from limitlp.sizing.selection import Choice

# A group's estimates stop once it has so many shapes that pass and that a lighter one does not beat in stiffness.
ENOUGH_SHAPES = 10
FAR_TOO_WEAK = 3.0  # times: a shape that falls so far short in every plain property needs no estimate
OVER = 100.0  # what a drift of twice its limit costs, beside the whole frame's mass
NEAR_ENOUGH = 1e-3  # of the mass: the estimates that the choice rests on are rougher


def no_smaller(options: Sequence[Sequence[Option]], choice: Choice, growing: Sequence[int] = ()) -> list[list[Option]]:
    """Each group's options from its own upwards. Those that are `growing` must change, if they can."""
    allowed = []
    for group, (own, now) in enumerate(zip(options, choice)):
        larger = list(own[own.index(now) + 1 :])
        allowed.append(larger if group in growing and larger else [now, *larger])
    return allowed


class Resizing:
    def __init__(self, judge: Judge, problem: Problem, choice: Choice, calculation: Calculation) -> None:
        self._judge, self._problem, self.choice, self._calculation = judge, problem, choice, calculation
        self._forces = [
            GroupForces(calculation, judge.members_of(group), self.section_of(option))
            for group, option in enumerate(choice)
        ]
        self._ratios = dict[tuple[int, Option], float]()

    def section_of(self, option: Option) -> CrossSection:
        section = cross_section(self._calculation.frame, option.section)
        assert section
        return section

    def ratio(self, group: int, option: Option) -> float:
        """The group's estimated utilisation in this shape."""
        if (group, option) not in self._ratios:
            self._ratios[group, option] = self._forces[group].ratio_in(self.section_of(option))
        return self._ratios[group, option]

    def _passing(self, group: int, options: Sequence[Option], limit: float) -> list[Option]:
        """Those that are estimated to pass, lightest first; or else the one that comes nearest."""
        now = self.choice[group]
        passing = list[Option]()
        stiffer = 0
        used = self.ratio(group, now)
        for option in options:
            gains = (getattr(option.found, key) / getattr(now.found, key) for key in ("Np", "sagging", "EI"))
            if max(gains) * FAR_TOO_WEAK > used and self.ratio(group, option) <= limit:
                stiffer += all(option.found.EI > each.found.EI for each in passing)
                passing.append(option)
            if stiffer == ENOUGH_SHAPES:
                break
        return passing or [min(options, key=lambda option: self.ratio(group, option))]

    def lightest(self, options: Sequence[Sequence[Option]], limits: Array, drift: float) -> Choice | None:
        """Each group's estimate is within its limit, the drifts within that share of theirs, and the rules hold."""
        rules = self._problem.rules
        allowed = [self._passing(group, own, limits[group]) for group, own in enumerate(options)]
        if len(rules.names):  # a rule may ask for any heavier shape
            allowed = [[*own, *every[every.index(own[-1]) + 1 :]] for own, every in zip(allowed, options)]
        group = np.repeat(np.arange(len(allowed)), [len(own) for own in allowed])
        listed = [option for own in allowed for option in own]
        cost = np.array([self._problem.cost_of(own, option.found) for own, option in zip(group.tolist(), listed)])
        chosen, excess = cp.Variable(len(listed), boolean=True), cp.Variable(nonneg=True)
        constraints = [(group == np.arange(len(allowed))[:, None]) * 1.0 @ chosen == 1]
        if len(rules.names):
            unit = self._problem.moment_unit
            constraints.append(
                rules.matrix[:, group] * [each.Mp / unit for each in listed] @ chosen >= rules.least / unit
            )
        if drifts := self._drifts(group, listed):
            constraints.append(drifts[0] @ chosen + drifts[1] <= drift + excess)
        whole = self._problem.cost(self.choice)
        statement = cp.Problem(cp.Minimize(cost / whole @ chosen + OVER * excess), constraints)
        statement.solve(cp.HIGHS, mip_rel_gap=NEAR_ENOUGH, time_limit=5.0)
        return None if chosen.value is None else [listed[index] for index in np.flatnonzero(chosen.value > 0.5)]

    def _drifts(self, group: Array, options: list[Option]) -> tuple[Array, Array] | None:
        """Each storey's drift over its limit: what each option adds, and what the other members do."""
        service, limits = self._calculation.service, self._judge.frame.limits
        if not (
            service
            and service.shapes
            and limits
            and limits.drift
            and (None, "drift") in self._calculation.ledger.findings
        ):
            return None
        shares = service.drift_shares() * limits.drift
        keys = ("EA", "EI", "EI", "GJ", "EI_weak", "EI_weak")[: shares.shape[2]]
        of_groups = np.stack(
            [shares[:, self._judge.members_of(own)].sum(axis=1) for own in range(len(self.choice))], axis=1
        )
        softer = [
            [getattr(self.choice[own].found, key) / getattr(option.found, key) for key in keys]
            for own, option in zip(group, options)
        ]
        # A group that eases the drift is not to be made softer for that.
        easing = np.minimum(of_groups, 0)
        rest = shares.sum(axis=(1, 2)) - (of_groups - easing).sum(axis=(1, 2))
        return ((of_groups - easing)[:, group] * np.array(softer)).sum(axis=2), rest
