"""Whether a choice of shapes passes, found with as little of an assessment as will show it."""

from __future__ import annotations

import dataclasses

import numpy as np

from limitlp.assessing.calculation import Calculation
from limitlp.assessing.ledger import Finding
from limitlp.elasticity.influence import Influence
from limitlp.guards import SMALL
from limitlp.mechanics.arrays import Array
from limitlp.mechanics.loading import loading_of
from limitlp.model.frame import Frame
from limitlp.model.loads.acting import combination_factors, combination_names
from limitlp.model.loads.combining import service_combinations
from limitlp.model.parts import Named
from limitlp.sizing.selection import Choice
from limitlp.solvers.time_limit import TimeLimit

FEW_COMBINATIONS = 3  # so many are all tried every time
# Hinges seldom divide an elastic moment by more than the first, or an axial force or a shear by more than the second.
MOST_RELIEF, MOST_AXIAL_RELIEF = 1.6, 1.2


class Judge:
    """`critical` are the combinations that have governed something. The one that failed last comes first."""

    def __init__(self, frame: Frame, groups: list[str], clock: TimeLimit, elastic: bool) -> None:
        """With `elastic`, a frame in which any hinge forms does not pass."""
        self.frame, self.groups, self.clock, self.elastic = frame, groups, clock, elastic
        self.every = combination_names(frame)
        self.critical = list(self.every) if len(self.every) <= FEW_COMBINATIONS else []
        self._failed_in_service: str | None = None

    def sized(self, choice: Choice, frame: Frame | None = None) -> Frame:
        chosen = {group: option.section for group, option in zip(self.groups, choice)}
        return dataclasses.replace(frame or self.frame, sections=Named(self.frame.sections | chosen))

    def members_of(self, group: int) -> Array:
        return np.array([member.section == self.groups[group] for member in self.frame.members.values()])

    def guess_critical(self, choice: Choice) -> None:
        """Add the combination that stresses each group most in first order, and the one that compresses it most."""
        frame = self.sized(choice)
        loading = loading_of(frame, None, idle=True)[0]
        structure, pieces = loading.structure, loading.pieces
        influence = Influence(loading, np.zeros(len(loading.loads)))
        keys = ("Np", "sagging", "Mp_weak")[: 1 + structure.planes]
        strengths = np.maximum(np.column_stack([structure.per_member(key) for key in keys])[pieces.member], SMALL)
        used = []
        for name in self.every:
            loads = loading.combined(np.array(combination_factors(frame, loading.loads, name)))
            table = pieces.diagrams(influence.parts(influence.to_loads(loads))[1], loads).table[:, : len(keys)]
            ratios = table @ np.vander([-1, 0, 1], table.shape[2], increasing=True).T / strengths[:, :, None]
            used.append(
                [
                    np.nan_to_num(abs(ratios)).sum(axis=1).max(axis=1),
                    -ratios[:, 0].min(axis=1) * structure.pinned.all(axis=1)[pieces.member],
                ]
            )
        for group in range(len(self.groups)):
            for measure in np.array(used)[:, :, self.members_of(group)[pieces.member]].max(axis=2).T:
                if measure.max() > 0 and self.every[measure.argmax()] not in self.critical:
                    self.critical.append(self.every[measure.argmax()])
        self.critical = self.critical or self.every[:1]

    def estimated(self, choice: Choice) -> Calculation:
        """Every check under the critical combinations, with elastic forces even where they pass yield."""
        calculation = Calculation(self.sized(choice), self.clock)
        calculation.check_frame(list(self.critical), stepping=False)
        calculation.check_members()
        calculation.check_service()
        self._learn(calculation)
        return calculation

    def assessed(self, choice: Choice) -> Calculation:
        """The whole calculation, as `assess` makes it."""
        calculation = Calculation(self.sized(choice), self.clock)
        calculation.run(self.every)
        self._learn(calculation)
        return calculation

    def rejection(self, choice: Choice, roughly: bool = False) -> Calculation | None:
        """A calculation that fails, stopped at its first failure; None if all the critical combinations pass.

        `roughly`, a frame is not stepped if its elastic forces are beyond what any hinge could mend.
        """
        first = Calculation(self.sized(choice), self.clock)
        first.check_service()
        if not self.is_clear(first):
            return first
        for names in filter(None, (self.critical[:1], self.critical[1:])):
            calculation = self._under(first, names, stepping=not roughly)
            if "the frame" in calculation.ledger.pending and roughly and not self._is_hopeless(calculation):
                calculation = self._under(first, names, stepping=True)
            if not self.is_clear(calculation):
                self._learn(calculation)
                return calculation
        return None

    def failure_in_service(self, choice: Choice) -> Finding | None:
        """The worst under the service combination that failed last, or else the worst of all."""
        if not self.frame.limits:
            return None
        frame = self.sized(choice)
        every = service_combinations(frame)
        last = self._failed_in_service
        likeliest = [] if last is None else [dataclasses.replace(frame, service=Named({last: every[last]}))]
        for each in (*likeliest, frame):
            calculation = Calculation(each, self.clock)
            calculation.check_service()
            if failures := calculation.ledger.failures:
                self._failed_in_service = failures[0].combination
                return failures[0]
        return None

    def _under(self, first: Calculation, names: list[str | None], stepping: bool) -> Calculation:
        calculation = Calculation(first.frame, self.clock)
        calculation.analysis, calculation.layout = first.analysis, first.layout
        calculation.check_frame(names, to_first_failure=True, stepping=stepping)
        if not calculation.short:
            calculation.check_members()
        return calculation

    def _is_hopeless(self, elastic: Calculation) -> bool:
        most = {"compression": MOST_AXIAL_RELIEF, "shear": MOST_AXIAL_RELIEF}
        return any(self.elastic or each.ratio > most.get(each.check, MOST_RELIEF) for each in elastic.ledger.failures)

    def faults(self, calculation: Calculation) -> list[Finding]:
        hinges = [each for each in calculation.ledger.findings.values() if each.check == "hinge" and self.elastic]
        return calculation.ledger.failures + hinges

    def groups_at_fault(self, calculation: Calculation) -> list[int]:
        """Those with a member that fails or cannot be checked; or all, if only the frame itself fails."""
        faults = self.faults(calculation)
        names = {fault.member for fault in faults} | {name for own in calculation.ledger.gaps.values() for name in own}
        sections = {self.frame.members[name].section for name in names if name}
        failing = [number for number, group in enumerate(self.groups) if group in sections]
        if failing or self.is_clear(calculation) or any(fault.check == "drift" for fault in faults):
            return failing
        return list(range(len(self.groups)))

    def is_clear(self, calculation: Calculation) -> bool:
        """Whether nothing that it has looked at fails, or could not be checked."""
        return not (self.faults(calculation) or calculation.ledger.gaps)

    def _learn(self, calculation: Calculation) -> None:
        """Bring forward the combination of the worst fault in each group."""
        worst = dict[str | None, str | None]()
        for fault in self.faults(calculation):
            if fault.check not in ("deflection", "drift"):
                worst.setdefault(fault.member and self.frame.members[fault.member].section, fault.combination)
        if calculation.ledger.gaps and not worst:  # a gap does not say whose it is
            worst = {str(index): state.combination for index, state in enumerate(calculation.states)}
        self.critical = list(dict.fromkeys([*worst.values(), *self.critical]))
