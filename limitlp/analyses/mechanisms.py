"""The method of combining mechanisms, with its working."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import TYPE_CHECKING

from limitlp.analyses.collapse import CollapseResult, collapse
from limitlp.drawing.blocks import Block, Headline, Table, down
from limitlp.errors import InputError, NoAnswerError
from limitlp.kinematics.elementary import Basis
from limitlp.kinematics.ranking import Search
from limitlp.kinematics.sections import graph_redundancy
from limitlp.limit.rolling import standing
from limitlp.mechanics.statics import statics_of
from limitlp.model.description import require_plane
from limitlp.model.frame import Frame
from limitlp.results.base import Result
from limitlp.results.records import Caution
from limitlp.results.tables import under
from limitlp.results.working import Mechanism, combined, worked, working

if TYPE_CHECKING:
    from limitlp.drawing.figures import Panel

# Each further one takes several LPs, and nobody reads more.
MOST_RANKED = 100
# How far the first mechanism may lie outside the proved bounds: below by round-off, and above by its slight hinges.
BELOW_PROOF, ABOVE_PROOF = 1e-7, 1e-4


@dataclass(frozen=True, kw_only=True)
class MechanismsResult(Result):
    """The independent mechanisms, and the lowest of all mechanisms in order. Each factor is an upper bound.

    Attributes:
        combination: The one that was run.
        critical_sections: N, the places where a hinge can form.
        redundancy: R, for which m = N − R.
        independent: m, checked by rank.
        graph_redundancy: The count by cycles and releases.
        notes: Why those two differ, if they do.
        elementary: The m independent mechanisms.
        axial: Those that only stretch hinges.
        ranked: The lowest, in order.
    """

    combination: str | None
    critical_sections: int
    redundancy: int
    independent: int
    graph_redundancy: int
    notes: tuple[str, ...]
    elementary: tuple[Mechanism, ...] = field(repr=False)
    axial: tuple[Mechanism, ...] = field(repr=False)
    ranked: tuple[Mechanism, ...] = field(repr=False)
    _proved: CollapseResult = field(repr=False, compare=False)

    def _cautions(self) -> Iterator[Caution]:
        return self._proved._cautions()

    def _summary(self) -> Iterator[Block]:
        lowest = self.ranked[0]
        yield Headline(
            f"Lowest mechanism{under(self.combination)}: {lowest.name}, at {down(lowest.load_factor)} (first-order)"
        )
        yield (
            f"N = {self.critical_sections} critical sections and R = {self.redundancy} redundants leave "
            f"m = {self.independent} independent mechanisms."
        )
        yield from self.notes
        rows = [(m.name, m.kind, m.internal_work, m.external_work, down(m.load_factor)) for m in self.elementary]
        yield Table("Independent mechanisms", ("name", "kind", "internal work", "external work", "factor"), rows)
        for rank, mechanism in enumerate(self.ranked, 1):
            yield Headline(f"{rank}. {mechanism.name} ({mechanism.kind}): factor {down(mechanism.load_factor)}")
            yield from working(self._frame, mechanism)
        yield "Only the first is the collapse load. The others are upper bounds, which govern once it is cured."

    def _panels(self) -> Iterator[Panel]:
        from limitlp.results.panels import ranked_panels

        yield from ranked_panels(self._frame, self.ranked)


def mechanisms(frame: Frame, *, top: int = 3, combination: str | None = None) -> MechanismsResult:
    """Build the m = N − R independent mechanisms, and rank the lowest with one degree of freedom.

    Args:
        frame: The model.
        top: How many to rank, up to 100.
        combination: The one to run. By default it is the one that collapses first.

    Returns:
        The count, the elementary mechanisms and the ranked ones, each with its work equation.

    Raises:
        InputError: If the frame is not plane.
        NoAnswerError: If it has no collapse load.
    """
    require_plane(frame, "`mechanisms`", "Use `limitlp collapse`.")
    if not 1 <= top <= MOST_RANKED:
        raise InputError(
            f"{top} is not allowed. Ask for one mechanism or more, up to the limit of {MOST_RANKED}.", "top"
        )
    proved = collapse(frame, combination=combination)
    frame = standing(frame, proved.combination)
    statics = statics_of(frame, proved.combination)
    basis = Basis(statics)
    search = Search(statics, basis.sections, proved.load_factor)
    found, finished = search.lowest(top)
    described = [(each, worked(statics, each.motion, each.name, each.kind, {each.name: 1.0})) for each in basis.members]
    distinct = {each.sites: combined(basis, each.motion, each.field) for each in found}
    # On pinned bases a beam's three hinges also free the frame to sway, so the search passes the beam
    # mechanism by. Engineers count it, as they do every elementary mechanism.
    for each, mechanism in described:
        if not each.axial and math.isfinite(mechanism.load_factor):
            distinct.setdefault(search.sites_of(each.motion.hinges), mechanism)
    ranked = sorted(distinct.values(), key=lambda each: float(f"{each.load_factor:.9e}"))[:top]
    least = proved.lower_bound * (1 - BELOW_PROOF)
    most = proved.upper_bound * (1 + ABOVE_PROOF)
    if not ranked or not least <= ranked[0].load_factor <= most:
        raise NoAnswerError("the ranking does not start at the proved collapse load. Use `limitlp collapse`.")

    elementary = tuple(mechanism for each, mechanism in described if not each.axial)
    redundancy = len(basis.sections) - len(elementary)
    by_graph = graph_redundancy(statics.structure)
    notes = list(_count_notes(basis, redundancy, by_graph))
    if len(ranked) < top:
        cause = "The loads drive no other mechanism" if finished else "The search reached its limit"
        notes.append(f"{cause}, so the list holds {len(ranked)} and not {top}.")
    return MechanismsResult(
        combination=proved.combination,
        critical_sections=len(basis.sections),
        redundancy=redundancy,
        independent=len(elementary),
        graph_redundancy=by_graph,
        notes=tuple(notes),
        elementary=elementary,
        axial=tuple(mechanism for each, mechanism in described if each.axial),
        ranked=tuple(ranked),
        _frame=frame,
        _proved=proved,
    )


def _count_notes(basis: Basis, redundancy: int, by_graph: int) -> Iterator[str]:
    if basis.axial_redundants:
        yield (
            f"The graph has {by_graph} redundants. R leaves out {basis.axial_redundants}: axial force alone, "
            "as in a beam held at both ends or a brace that cannot yield, takes no hinge to release."
        )
    if loose := redundancy + basis.axial_redundants - by_graph:
        yield (
            f"The graph counts {by_graph} redundants, but the geometry leaves {loose} movement(s) that need no "
            "hinge, such as sliding on rollers or three pins in line. The loads do not drive them; each adds 1 to R."
        )
    if stretches := sum(each.axial for each in basis.members):
        yield f"Axial interaction lets hinges extend, so {stretches} stretching mechanisms join the combinations."
