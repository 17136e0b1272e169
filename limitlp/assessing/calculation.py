"""Every check of one frame at its design loads, in the order in which they depend on each other."""

from __future__ import annotations

import dataclasses
import math
from collections.abc import Iterator, Sequence
from functools import cached_property

import numpy as np

from limitlp.assessing.factored import code_for
from limitlp.assessing.hinges import check_hinges
from limitlp.assessing.layout import Layout
from limitlp.assessing.ledger import WORST, Finding, Ledger
from limitlp.assessing.members import MemberChecks
from limitlp.assessing.sections import check_sections
from limitlp.assessing.service import Service
from limitlp.assessing.states import Analysis, Followed, State
from limitlp.errors import NoAnswerError
from limitlp.mechanics.loading import loading_of
from limitlp.mechanics.run_mesh import Forces
from limitlp.model.description import Description
from limitlp.solvers.time_limit import TimeLimit

WITH_SPREAD = ", with spread of yield"
CURES = {
    "section": "Use a larger section for {member}.",
    "shear": "Use a section with a thicker or deeper web for {member}.",
    "deflection": "Make the span of {member} {ratio:.2f} times as stiff.",
}


class Calculation:
    """Its stages fill in the `ledger`. Any of them may raise OutOfTimeError, which leaves the rest pending."""

    def __init__(self, frame: Description, clock: TimeLimit) -> None:
        self.frame = frame
        self.code = code_for(frame)
        self.clock = clock
        self.ledger = Ledger(list(frame.members))
        self.states = list[State]()
        self.short = list[State]()  # those that did not reach their design loads
        self.members: MemberChecks | None = None
        self.service: Service | None = None
        self.forces: Forces | None = None  # of the `states` that have any

    @cached_property
    def analysis(self) -> Analysis:
        return Analysis(self.frame, self.clock)

    @cached_property
    def layout(self) -> Layout:
        return Layout(self.frame, self.analysis.loading)

    @property
    def loaded(self) -> list[State]:
        return [state for state in self.states if state.forces]

    def restrained_as(self, frame: Description) -> Calculation:
        """The checks of members again, for a frame that differs only in its restraints."""
        other = Calculation(frame, TimeLimit(math.inf))
        other.analysis, other.states = self.analysis, self.states
        other.check_members()
        return other

    def run(self, combinations: Sequence[str | None]) -> Ledger:
        self.check_frame(combinations)
        self.check_members()
        self.check_service()
        return self.ledger

    def check_frame(
        self, combinations: Sequence[str | None], to_first_failure: bool = False, stepping: bool = True
    ) -> None:
        """Take the frame to its design loads. Without `stepping` that stays pending, unless nothing yields."""
        for count, name in enumerate(combinations, 1):
            self.clock.report(f"combination {count} of {len(combinations)}")
            for state in self.analysis.states(name, stepping):
                self.states.append(state)
                if stepping and not state.carries:
                    self.short.append(state)
                    self.enter_peak(name, state.followed)
                    if to_first_failure:
                        return
        if stepping or all(state.carries for state in self.states):
            self.ledger.pending.remove("the frame")

    def check_with_spread(self) -> None:
        """Take every state to its design loads again, fibre by fibre."""
        self.ledger.pending.append("spread of yield")
        for state in [each for each in self.states if each.carries]:
            followed = self.analysis.followed(self.analysis.beams(state.combination).leaning(state.lean), 1.0, True)
            if followed.ended != "goal":
                self.short.append(dataclasses.replace(state, followed=followed))
                self.enter_peak(state.combination, followed, WITH_SPREAD)
        self.ledger.pending.remove("spread of yield")

    def assumptions(self) -> Iterator[str]:
        """What every assessment of this frame takes on trust."""
        if not self.states:
            return
        yield "Supports, joints and restraints are as stiff and as strong as they need to be. None is checked here."
        yield "A run of members is held sideways and in twist at its supports, its joints and its restraints."
        if slope := self.analysis.slope:
            clause = self.code.CLAUSES["imperfection"]
            yield f"The frame leans by 1/{1 / slope:.0f} ({clause}). Members' bows are left to the buckling curves."
        yield "Bolt holes, web bearing, fatigue, fire, vibration and earthquakes are not considered."
        if not self.code.USES_CRITICAL_MOMENT:
            yield "Chapter F takes no account of the height of the loads, except in a cantilever, a taper or a haunch."

    def enter_peak(self, combination: str | None, followed: Followed, theory: str = "") -> None:
        """A path that has stalled proves the load that it reached, and no failure."""
        under = "" if combination is None else f' under "{combination}"'
        if followed.ended == "stalled" and followed.factor < 1:
            reason = f"its path stalled at load factor {followed.factor:.4g}. {followed.why}".strip(". ")
            self.ledger.leave(f"The frame{under}{theory}", reason)
            return
        cure = followed.why[:1].upper() + followed.why[1:] or "Strengthen the members that hinge, or brace the frame."
        self.ledger.enter(
            Finding(
                "frame",
                None,
                1 / max(followed.factor, 1 / WORST),
                combination,
                None,
                self.code.CLAUSES["frame"],
                f"1 over the second-order peak{theory}",
                {"peak": followed.factor},
                cure * (followed.factor < 1),
            )
        )

    def check_members(self) -> None:
        """Sections, hinges and buckling, in every state that has forces."""
        ledger, states = self.ledger, self.loaded
        if states:
            self.clock.report("checking the members")
            mesh = self.layout.mesh
            each_state = (mesh.forces(state.forces.diagrams) for state in states if state.forces)
            self.forces = forces = Forces(*map(np.array, zip(*each_state)))
            usage = check_sections(self.code, self.layout, states, forces, ledger)
            is_stable = check_hinges(self.code, self.layout, states, forces, ledger)
            self.clock.stop_if_over()
            self.members = MemberChecks(self.code, self.layout, forces, usage, is_stable)
            self.members.enter([each.combination for each in states], ledger)
        if len(states) < len(self.states):
            ledger.leave("Every member", "under some combination the frame has no state of equilibrium")
        if not all(state.carries for state in states):
            ledger.assume(
                "Where the frame does not reach its design loads, its members are checked for "
                "first-order elastic forces."
            )
        ledger.pending = [stage for stage in ledger.pending if stage not in ("sections", "hinges", "members")]
        self._add_cures()

    def check_service(self) -> None:
        analysed = self.analysis.frame
        is_softened = self.code.stiffness_factor() != 1
        true = (
            dataclasses.replace(analysed, sections=self.frame.sections)
            if is_softened and self.frame.limits
            else analysed
        )
        try:
            self.service = Service(self.layout, loading_of(true, None, idle=True)[0], self.ledger, self.clock)
            self.service.check()
        except NoAnswerError as error:
            self.ledger.leave("Movement in service", error.problem.rstrip("."))
        self.ledger.pending.remove("service")
        self._add_cures()

    def _add_cures(self) -> None:
        for finding in self.ledger.failures:
            if not finding.cure:
                cure = CURES[finding.check].format(member=finding.member, ratio=np.ceil(100 * finding.ratio) / 100)
                self.ledger.findings[finding.member, finding.check] = dataclasses.replace(finding, cure=cure)
