"""The greatest factor at which loads that come and go stop causing plastic flow."""

from __future__ import annotations

import dataclasses
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from functools import partial
from typing import TYPE_CHECKING

from limitlp.analyses.collapse import cautions_at, collapse
from limitlp.analyses.combinations import worst_of
from limitlp.analyses.preparing import refuse_rods
from limitlp.deformed.envelope import Envelope
from limitlp.deformed.shakedown import shakedown_limit
from limitlp.drawing.blocks import Block, Headline, Table, down
from limitlp.errors import NoAnswerError
from limitlp.mechanics.diagrams import Diagrams
from limitlp.model.description import load_sources
from limitlp.model.frame import Frame
from limitlp.model.parts import Named
from limitlp.results.base import WorstOfAll
from limitlp.results.cautions import not_checked
from limitlp.results.naming import member_forces
from limitlp.results.records import Caution, MemberForces
from limitlp.results.tables import under

if TYPE_CHECKING:
    from limitlp.drawing.figures import Panel


MODES = {
    "incremental": "Above it, each cycle of load adds plastic deformation: incremental collapse.",
    "alternating": "Above it, a section yields back and forth: alternating plasticity.",
    "collapse": "Above it, one arrangement of the loads collapses the frame outright.",
}


@dataclass(frozen=True, kw_only=True)
class ShakedownResult(WorstOfAll):
    """First-order. `mode` is what ends shakedown: "incremental", "alternating" or "collapse"."""

    _covers_ranges = True

    load_factor: float
    mode: str
    alternating_load_factor: float
    residual_moments: Named[MemberForces] = field(repr=False)
    _diagrams: Diagrams = field(repr=False, compare=False)
    _statics: Envelope = field(repr=False, compare=False)

    def _cautions(self) -> Iterator[Caution]:
        """With all cases at each end of their ranges. The frame yields on its way to shakedown, so hinges count."""
        frame = self._frame
        names: list[str | None] = [*self.combinations] or [self.combination]
        named = names[0] if len(names) == 1 else None
        try:
            at_collapse = collapse(_at_the_limits(frame, names)) if frame.ranges else collapse(frame, combination=named)
        except NoAnswerError as error:
            yield not_checked("What plastic theory assumes", error.problem)
        else:
            yield from cautions_at(at_collapse, at_collapse.load_factor)

    def _summary(self) -> Iterator[Block]:
        yield Headline(f"Shakedown load factor {down(self.load_factor)}{under(self.combination)} (first-order)")
        yield MODES[self.mode] + " The model has no [ranges], so no load varies." * (
            not self._frame.ranges and not self._frame.trains
        )
        yield from self._combination_table("shakedown factor")
        rows = [(name, f.axial, f.moment_start, f.moment_end) for name, f in self.residual_moments.items()]
        yield Table("Residual forces (one safe choice)", ("member", "axial", "start moment", "end moment"), rows)

    def _panels(self) -> Iterator[Panel]:
        from limitlp.results.panels import envelope_panel, moment_panel

        yield partial(moment_panel, self._statics.structure, self._statics.pieces, self._diagrams, "Residual moments")
        yield partial(envelope_panel, self._statics, self.load_factor, self._diagrams)


def shakedown(frame: Frame, *, combination: str | None = None) -> ShakedownResult:
    """Find the greatest factor at which trains, and cases that vary within `[ranges]`, stop causing plastic flow.

    Args:
        frame: The model.
        combination: The one to run. By default all are run, and the worst is given.

    Returns:
        The factor, what ends shakedown, and residual moments that show it safe.

    Raises:
        InputError: If a section has no EI, or an option does not suit the model.
        NoAnswerError: If the frame has no such factor.
    """
    refuse_rods(frame, "shakedown")
    return worst_of(frame, combination, partial(_under_one, frame), lambda result: result.load_factor)


def _at_the_limits(frame: Frame, names: Sequence[str | None]) -> Frame:
    """The frame with two combinations for each of these: every varying case at its least, and at its greatest."""
    every_case = {source.case: 1.0 for source in load_sources(frame) if source.case}
    combinations = {}
    for name in names:
        factors = every_case if name is None else frame.combinations[name]
        for end, word in enumerate(("least", "greatest")):
            limits = {case: factor * frame.ranges.get(case, (1, 1))[end] for case, factor in factors.items()}
            combinations[f"{name or 'all loads'}, at their {word}"] = Named(limits)
    return dataclasses.replace(frame, combinations=Named(combinations))


def _under_one(frame: Frame, combination: str | None) -> ShakedownResult:
    limit = shakedown_limit(frame, combination)
    statics = limit.envelope
    diagrams = statics.pieces.diagrams(limit.residual, statics.constant.times(0))
    return ShakedownResult(
        load_factor=limit.load_factor,
        mode=limit.mode,
        combination=combination,
        alternating_load_factor=limit.alternating_factor,
        residual_moments=member_forces(statics.structure, statics.pieces, limit.residual, diagrams),
        _frame=frame,
        _diagrams=diagrams,
        _statics=statics,
    )
