"""A mechanism of the user's own: its upper bound, and where its moments exceed the strength."""

from __future__ import annotations

import dataclasses
import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from limitlp.analyses.collapse import CollapseResult, collapse
from limitlp.drawing.blocks import Block, Headline, Table, down, up
from limitlp.errors import InputError, NoCollapseError, suggestion
from limitlp.kinematics.elementary import Basis
from limitlp.limit.given_hinges import GivenHinges
from limitlp.limit.program import motion_of
from limitlp.limit.rolling import standing
from limitlp.mechanics.statics import Field, Statics, statics_of
from limitlp.mechanics.yielding import Yielding
from limitlp.model.description import require_plane
from limitlp.model.frame import Frame
from limitlp.results.base import Result
from limitlp.results.naming import HingePosition, hinge_places, hinge_records
from limitlp.results.records import Caution, Plain
from limitlp.results.tables import place
from limitlp.results.working import Mechanism, combined, working

if TYPE_CHECKING:
    from limitlp.drawing.figures import Panel

OVERSTRESSED = 1e-5  # beyond yield: a hinge inside a span is placed no more closely


@dataclass(frozen=True)
class Overstress(Plain):
    """A section beyond yield; `usage` is 1 at yield."""

    member: str
    at: float
    node: str | None
    moment: float
    axial: float
    usage: float


@dataclass(frozen=True, kw_only=True)
class TrialResult(Result):
    """`upper_bound` is the collapse factor only if nothing is overstressed."""

    combination: str | None
    upper_bound: float
    collapse_load_factor: float
    mechanism: Mechanism
    overstressed: tuple[Overstress, ...]
    _proved: CollapseResult = dataclasses.field(repr=False, compare=False)

    def _cautions(self) -> Iterator[Caution]:
        return self._proved._cautions()

    def _summary(self) -> Iterator[Block]:
        yield Headline(f"Upper bound {up(self.upper_bound)}; the frame collapses at {down(self.collapse_load_factor)}")
        yield from working(self._frame, self.mechanism)
        rows = [(place(each), each.moment, each.axial, each.usage) for each in self.overstressed]
        yield (
            Table("Beyond yield", ("where", "moment", "axial", "usage"), rows) if rows else "Nothing is beyond yield."
        )

    def _panels(self) -> Iterator[Panel]:
        from limitlp.results.panels import ranked_panels

        yield from ranked_panels(self._frame, [self.mechanism])


def try_mechanism(
    frame: Frame,
    *,
    hinges: Sequence[HingePosition] | None = None,
    combine: Mapping[str, float] | None = None,
    combination: str | None = None,
) -> TrialResult:
    """Work out one mechanism of your own.

    Args:
        frame: The model.
        hinges: Each is a node's name, `(member, at)`, or `(member, "axial")` for a brace that yields. If they allow
            several mechanisms, the lowest is taken.
        combine: Amounts of the elementary mechanisms, by name, in place of `hinges`.
        combination: The one to run. By default it is the one that collapses first.

    Returns:
        Its work equation, and where its forces exceed yield.

    Raises:
        InputError: If the hinges make no mechanism, or a name is unknown.
    """
    require_plane(frame, "a trial mechanism", "Use `limitlp collapse`.")
    if (hinges is None) == (combine is None):
        raise InputError("give the mechanism one way: as hinges=[...] or as combine={name: amount}.")
    proved = collapse(frame, combination=combination)
    frame = standing(frame, proved.combination)
    statics = statics_of(frame, proved.combination)
    basis, mechanism = Basis(statics), None
    if combine is None:
        places = hinge_places(statics, hinges or ())
    else:
        mechanism, places = _from_amounts(basis, combine)
    given = GivenHinges(statics, places)
    try:
        solution = given.collapse()
    except NoCollapseError:
        raise InputError(
            "these hinges make no mechanism that the loads can move. Add a hinge, or move one.", "hinges"
        ) from None
    mechanism = mechanism or combined(basis, motion_of(statics, solution), solution.field)
    return TrialResult(
        combination=proved.combination,
        upper_bound=mechanism.load_factor,
        collapse_load_factor=proved.load_factor,
        mechanism=mechanism,
        overstressed=_overstressed(statics, given.least_overstressed(solution.field)),
        _frame=frame,
        _proved=proved,
    )


def _from_amounts(basis: Basis, combine: Mapping[str, float]) -> tuple[Mechanism, Yielding]:
    names = [each.name for each in basis.members]
    amounts = np.zeros(len(names))
    for name, amount in combine.items():
        if name not in names:
            raise InputError(f'there is no mechanism "{name}". {suggestion(name, names)}', "combine")
        if not math.isfinite(amount):
            raise InputError(f"{amount} is not an amount. Give a finite number.", f"combine.{name}")
        amounts[names.index(name)] = amount
    motion = basis.combination(amounts)
    mechanism = combined(basis, motion, amounts=amounts)
    if mechanism.external_work <= 0 or math.isinf(mechanism.load_factor):
        raise InputError(
            "this gives no bound: the loads do no positive work on it, or it bends a member that never yields. "
            "Change an amount or its sign.",
            "combine",
        )
    return mechanism, motion.hinges


def _overstressed(statics: Statics, field: Field) -> tuple[Overstress, ...]:
    peaks, usage = statics.peaks(field)
    worst = [i for i in np.argsort(-usage, kind="stable") if usage[i] > 1 + OVERSTRESSED]
    places = Yielding.normal_to(peaks, 0.0)[np.array(worst, int)]
    records = hinge_records(
        statics.structure, statics.pieces, places, statics.diagrams(field).at(places.piece, places.s)
    )
    found: dict[tuple[str, float], Overstress] = {}
    for h, used in zip(records, usage[worst].tolist()):
        found.setdefault((h.member, h.at), Overstress(h.member, h.at, h.node, h.moment, h.axial, used))
    return tuple(found.values())
