"""What the rigid-plastic results say."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING

from limitlp.errors import listed
from limitlp.output.blocks import (
    Block,
    Headline,
    Table,
    down,
    hinge_table,
    number,
    place,
    under,
    up,
)

if TYPE_CHECKING:
    import limitlp


KINDS = {
    "complete": "The collapse is complete: one mechanism, and statics fixes every moment.",
    "partial": "The collapse is partial: part of the frame stays rigid, and its moments are one safe choice.",
    "overcomplete": "The collapse is overcomplete: several mechanisms tie, and this is one of them.",
}


FIRST_ORDER = (
    "This is a first-order figure: sway and buckling can make the true strength much lower. "
    "`limitlp compare` shows by how much."
)


def collapse(result: limitlp.CollapseResult) -> Iterator[Block]:
    yield Headline(f"Collapse load factor {down(result.load_factor)}{under(result.combination)} (first-order)")
    yield (
        f"Proved: lower bound {down(result.lower_bound, 8)}, upper bound {up(result.upper_bound, 8)}. "
        + KINDS[result.kind]
    )
    if len(result.combinations) > 1:
        rows = [
            (
                name,
                down(factor),
                "governs" if name == result.combination else "" if factor < 1e300 else "never collapses",
            )
            for name, factor in result.combinations.items()
        ]
        yield Table("Combinations", ("name", "load factor", ""), rows)
    yield hinge_table(result._frame, result.hinges, "Hinges (rotations are relative)")
    yield FIRST_ORDER


def verdict(result: limitlp.Verdict) -> Iterator[Block]:
    if result.valid:
        yield Headline(f"Valid: lower bound {down(result.lower_bound, 8)}, upper bound {up(result.upper_bound, 8)}")
        yield "Checked: equilibrium, yield along every member, compatibility and the work equation."
    else:
        yield Headline("NOT VALID: do not use this result")
        yield Table("", ("problem",), [(problem,) for problem in result.problems])


def mechanisms(result: limitlp.MechanismsResult) -> Iterator[Block]:
    lowest = result.ranked[0]
    yield Headline(
        f"Lowest mechanism{under(result.combination)}: {lowest.name}, at {down(lowest.load_factor)} (first-order)"
    )
    yield (
        f"N = {result.critical_sections} critical sections and R = {result.redundancy} redundants leave "
        f"m = {result.independent} independent mechanisms."
    )
    yield from result.notes
    rows = [(m.name, m.kind, m.internal_work, m.external_work, down(m.load_factor)) for m in result.elementary]
    yield Table("Independent mechanisms", ("name", "kind", "internal work", "external work", "factor"), rows)
    for rank, mechanism in enumerate(result.ranked, 1):
        yield Headline(f"{rank}. {mechanism.name} ({mechanism.kind}): factor {down(mechanism.load_factor)}")
        yield from working(result._frame, mechanism)
    yield "Only the first is the collapse load. The others are upper bounds, which govern once it is cured."


def working(frame: limitlp.Frame, mechanism: limitlp.Mechanism) -> Iterator[Block]:
    yield Table("Combines", ("mechanism", "amount"), list(mechanism.combines.items()))
    if mechanism.cancels:
        yield f"Hinges that cancel: {listed(mechanism.cancels, most=20)}."
    yield hinge_table(frame, mechanism.hinges, "Internal work", work=mechanism.hinge_work)
    rows = [(each.load + " (constant)" * each.constant, each.work) for each in mechanism.load_work]
    yield Table("External work", ("load", "work"), rows)
    internal, constant = number(mechanism.internal_work, 7), mechanism.constant_work
    if constant:
        internal = f"({internal} {'-' if constant > 0 else '+'} {number(abs(constant), 7)})"
    yield f"Factor = {internal} / {number(mechanism.external_work, 7)} = {down(mechanism.load_factor)}"


def trial(result: limitlp.TrialResult) -> Iterator[Block]:
    yield Headline(f"Upper bound {up(result.upper_bound)}; the frame collapses at {down(result.collapse_load_factor)}")
    yield from working(result._frame, result.mechanism)
    rows = [(place(each), each.moment, each.axial, each.usage) for each in result.overstressed]
    yield (Table("Beyond yield", ("where", "moment", "axial", "usage"), rows) if rows else "Nothing is beyond yield.")
