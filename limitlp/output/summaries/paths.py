"""What the results of stepping say."""

from __future__ import annotations

import itertools
from collections.abc import Iterator
from typing import TYPE_CHECKING

from limitlp.output.blocks import (
    Block,
    Headline,
    Table,
    displacement_table,
    down,
    force_tables,
    number,
    place,
    under,
)

if TYPE_CHECKING:
    import limitlp


def elastic(result: limitlp.ElasticResult) -> Iterator[Block]:
    frame, first = result._frame, result.first_hinge_load_factor
    yield Headline(
        f"Elastic analysis at load factor {number(result.load_factor)}{under(result.combination)} ({result.geometry})"
    )
    where = f", at {place(result.first_hinge)}" if result.first_hinge else ""
    if first is None:
        yield "No hinge forms before the frame buckles, or at all."
    else:
        yield (
            f"The first hinge forms at load factor {down(first)}{where}."
            if first
            else f"The constant loads form a hinge{where}."
        )
        if first < result.load_factor:
            yield "The frame has yielded by this load, so these elastic figures do not describe it."
    yield displacement_table(frame, result.displacements)
    yield from force_tables(frame, result)


def pushover(result: limitlp.PushoverResult) -> Iterator[Block]:
    from limitlp.stepping.pushover import REASONS

    what = "Peak load factor" if result.peak_reached else "No peak yet. Highest load factor"
    theory = result.geometry + ", strain hardening" * result.hardening
    yield Headline(f"{what} {down(result.peak_load_factor)}{under(result.combination)} ({theory})")
    yield f"It comes at {result.watch} = {number(result.peak_displacement)}. Stopped because {REASONS[result.stopped]}."
    yield event_table(result)
    if result.geometry == "first-order":
        yield "This is a first-order figure. Use --geometry stability for the effect of sway and buckling."


def event_table(result: limitlp.PushoverResult) -> Table:
    order = itertools.count(1)
    rows = [
        (next(order) if e.kind == "forms" else None, e.kind, place(e), down(e.load_factor), e.displacement)
        for e in result.events
    ]
    return Table("Hinges", ("no.", "event", "where", "load factor", result.watch), rows)


def buckling(result: limitlp.BucklingResult) -> Iterator[Block]:
    yield Headline(f"Elastic buckling factor {down(result.buckling_factor)}{under(result.combination)}")
    source = "of the constant loads alone" if result.constant else "at load factor 1"
    yield f"It multiplies the axial forces {source}. Only buckling in the frame's plane is considered."
    rows = [
        (
            len(s.hinges),
            place(s.next_hinge),
            down(s.load_factor),
            down(s.buckling_factor),
            s.B2,
            "FAILED" if s.failed else down(s.capacity),
        )
        for s in result.stages
    ]
    yield Table(
        "Stages (Armouti 2014)",
        ("hinges", "next hinge", "at factor", "buckling factor", "B2", "capacity"),
        rows,
    )
    if any(stage.failed for stage in result.stages):
        yield "FAILED: with the hinges formed so far the frame buckles before the next hinge can form."
    if not result.stages:
        yield displacement_table(result._frame, result.mode, "Mode (the largest movement is 1)")


def follett(result: limitlp.FollettResult) -> Iterator[Block]:
    for count, stage in enumerate(result.stages, 1):
        outcome = (
            f"{place(stage.hinge)}, load factor {down(stage.load_factor)}" if stage.converged else "unstable range"
        )
        rows = [(i, cycle.sway_force, cycle.load_factor, cycle.displacement) for i, cycle in enumerate(stage.cycles, 1)]
        yield Table(f"Hinge {count}: {outcome}", ("cycle", "X", "load factor", result.watch), rows)
