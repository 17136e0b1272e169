"""What each result says to a person."""

from __future__ import annotations

import itertools
from collections.abc import Iterator
from typing import TYPE_CHECKING, Any

from limitlp.errors import listed
from limitlp.output.blocks import (
    Block,
    Figure,
    Headline,
    Table,
    displacement_table,
    down,
    force_tables,
    hinge_table,
    number,
    place,
    under,
    unit,
    up,
)
from limitlp.output.description import overview, section_table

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


def summary(result: Any) -> Iterator[Block]:
    # By name, so that describing one result does not import every analysis.
    return _SUMMARIES[type(result).__name__](result)


def _collapse(result: limitlp.CollapseResult) -> Iterator[Block]:
    yield Headline(
        f"Collapse load factor {down(result.load_factor)}{under(result.combination)} (first-order)"
    )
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


def _verdict(result: limitlp.Verdict) -> Iterator[Block]:
    if result.valid:
        yield Headline(
            f"Valid: lower bound {down(result.lower_bound, 8)}, upper bound {up(result.upper_bound, 8)}"
        )
        yield "Checked: equilibrium, yield along every member, compatibility and the work equation."
    else:
        yield Headline("NOT VALID: do not use this result")
        yield Table("", ("problem",), [(problem,) for problem in result.problems])


def _mechanisms(result: limitlp.MechanismsResult) -> Iterator[Block]:
    lowest = result.ranked[0]
    yield Headline(
        f"Lowest mechanism{under(result.combination)}: {lowest.name}, at {down(lowest.load_factor)} (first-order)"
    )
    yield (
        f"N = {result.critical_sections} critical sections and R = {result.redundancy} redundants leave "
        f"m = {result.independent} independent mechanisms."
    )
    yield from result.notes
    rows = [
        (m.name, m.kind, m.internal_work, m.external_work, down(m.load_factor)) for m in result.elementary
    ]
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


def _trial(result: limitlp.TrialResult) -> Iterator[Block]:
    yield Headline(
        f"Upper bound {up(result.upper_bound)}; the frame collapses at {down(result.collapse_load_factor)}"
    )
    yield from working(result._frame, result.mechanism)
    rows = [(place(each), each.moment, each.axial, each.usage) for each in result.overstressed]
    yield (
        Table("Beyond yield", ("where", "moment", "axial", "usage"), rows)
        if rows
        else "Nothing is beyond yield."
    )


def _elastic(result: limitlp.ElasticResult) -> Iterator[Block]:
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


def _pushover(result: limitlp.PushoverResult) -> Iterator[Block]:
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


def _buckling(result: limitlp.BucklingResult) -> Iterator[Block]:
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


def _follett(result: limitlp.FollettResult) -> Iterator[Block]:
    for count, stage in enumerate(result.stages, 1):
        outcome = (
            f"{place(stage.hinge)}, load factor {down(stage.load_factor)}"
            if stage.converged
            else "unstable range"
        )
        rows = [
            (i, cycle.sway_force, cycle.load_factor, cycle.displacement)
            for i, cycle in enumerate(stage.cycles, 1)
        ]
        yield Table(f"Hinge {count}: {outcome}", ("cycle", "X", "load factor", result.watch), rows)


def _checked_hinges(result: limitlp.DeflectionsResult | limitlp.VogelResult) -> Iterator[Block]:
    hinges = result.hinges
    checks: dict[str, list[Any]] = {
        "sign_ok": [h.sign_ok for h in hinges],
        "capacity_ok": [h.capacity_ok for h in hinges],
    }
    if any(h.revise for h in hinges):
        checks["revise"] = [
            f"{h.revise}, to {number(h.revised_moment or 0)}" if h.revise else "" for h in hinges
        ]
    yield hinge_table(result._frame, hinges, "Hinges (rotations in radians)", **checks)
    if (largest := max((abs(h.rotation) for h in hinges), default=0)) > 0.3 and result.last_hinge:
        yield f"A rotation of {largest:.2g} radians is beyond any real hinge. `limitlp pushover` shows what is reached sooner."
    if short := [place(h) for h in hinges if not h.capacity_ok]:
        yield Headline(f"Rotation capacity is exceeded at {listed(short)}.")


def _deflections(result: limitlp.DeflectionsResult) -> Iterator[Block]:
    if result.last_hinge:
        yield Headline(
            f"Deflections at collapse, load factor {down(result.load_factor)}{under(result.combination)} (first-order)"
        )
        yield f"The last hinge forms at {place(result.last_hinge)}. This assumes that no hinge has unloaded on the way."
    else:
        faults = sum(bool(hinge.revise) for hinge in result.hinges)
        yield Headline(
            f"Prescribed hinges at load factor 1{under(result.combination)}: {faults or 'none'} to revise"
        )
        yield "Each revised moment cures its own hinge if the others stay as they are."
    if result.usage > 1 + 1e-3:
        yield f"Away from the hinges the forces reach {number(result.usage, 4)} times yield."
    yield from _checked_hinges(result)
    yield displacement_table(result._frame, result.displacements)


def _vogel(result: limitlp.VogelResult) -> Iterator[Block]:
    yield Headline(
        f"Load factor at the last hinge {down(result.load_factor, 5)}{under(result.combination)} ({result.geometry})"
    )
    yield (
        "This is the load at the last hinge, not the peak. The peak can be much higher, and if hinges unload or the "
        "frame buckles first, this load need not lie on the path at all. `limitlp pushover` finds the peak."
    )
    rows = [(i, point.load_factor, point.displacement) for i, point in enumerate(result.iterations, 1)]
    yield Table("Iterations", ("LP", "load factor", result.watch), rows)
    yield f"The last hinge forms at {place(result.last_hinge)}. First order gives {down(result.first_order_load_factor)}."
    checks = [("no moment above Mp", result.moments_ok), ("no hinge turning backwards", result.rotations_ok)]
    yield Table("Follett's checks", ("check", "holds"), checks)
    yield from _checked_hinges(result)


MEANINGS = {
    "static": "first order, lower-bound LP",
    "kinematic": "first order, upper-bound LP",
    "mechanisms": "first order, combined mechanisms",
    "stepping": "first order, hinge by hinge",
    "p-delta peak": "the peak, with sway of the chords",
    "second-order peak": "the peak, by beam-column theory: the strength",
    "merchant-rankine": "an estimate of the peak",
    "vogel": "the load at the last hinge, not the peak",
}


def _comparison(result: limitlp.Comparison) -> Iterator[Block]:
    yield Headline(
        ("The methods agree" if result.agree else "THE METHODS DISAGREE") + under(result.combination)
    )
    rows = [(name, down(factor), MEANINGS[name]) for name, factor in result.load_factors.items()]
    yield Table("", ("method", "load factor", ""), rows)
    checks = [
        (c.between, Figure(f"{c.difference:.1e}"), Figure(f"{c.tolerance:.0e}"), c.agree)
        for c in result.checks
    ]
    yield Table("Checks", ("between", "difference", "allowed", "agree"), checks)
    yield from result.notes


MODES = {
    "incremental": "Above it, each cycle of load adds plastic deformation: incremental collapse.",
    "alternating": "Above it, a section yields back and forth: alternating plasticity.",
    "collapse": "Above it, one arrangement of the loads collapses the frame outright.",
}


def _shakedown(result: limitlp.ShakedownResult) -> Iterator[Block]:
    yield Headline(
        f"Shakedown load factor {down(result.load_factor)}{under(result.combination)} (first-order)"
    )
    yield MODES[result.mode] + " The model has no [ranges], so no load varies." * (not result._frame.ranges)
    rows = [(name, f.axial, f.moment_start, f.moment_end) for name, f in result.residual_moments.items()]
    yield Table("Residual forces (one safe choice)", ("member", "axial", "start moment", "end moment"), rows)


def _design(result: limitlp.DesignResult) -> Iterator[Block]:
    frame, order = result.frame, "second-order" if result.second_order else "first-order"
    amount = (
        f"sum of length x Mp = {up(result.objective)}"
        if result.mass is None
        else f"mass {number(result.mass)}" + " kg" * bool(frame.units)
    )
    yield Headline(f"Design for load factor {number(result.target)} ({order}): {amount}")
    if result.second_order or result.drift is not None:
        yield f"This design is checked safe, not proved lightest. It is within {result.gap:.2%} of the first-order bound."
    elif result.mass is not None:
        yield f"Proved gap {result.gap:.2%}: no design from this catalogue is lighter by more than that."
    rows = [(name, section.shape, up(section.Mp)) for name, section in result.sections.items()]
    yield Table("Sections", ("group", "shape", "Mp" + unit(frame, "moment")), rows)
    factors = result.combinations or {"all loads": result.load_factor}
    checked = [
        (
            name,
            down(f),
            down(result.peaks.get(name, None if result.combinations else result.peak_load_factor)),
        )
        for name, f in factors.items()
    ]
    columns = 2 + result.second_order
    yield Table(
        "Rechecked",
        ("combination", "proved collapse factor", "second-order peak")[:columns],
        [row[:columns] for row in checked],
    )
    if result.drift:
        yield f"The greatest storey drift at working load is 1/{1 / result.drift:.0f}."
    governing = [
        (g.combination or "all loads", g.price, listed(map(place, g.hinges), most=5))
        for g in result.governing
    ]
    yield Table("What governs", ("combination", "price of its loads", "hinges"), governing)
    yield Table(
        "What the limits cost",
        ("limit", "saving per unit relaxed"),
        [(c.limit, c.price) for c in result.limits],
    )
    yield from result.notes
    in_plane = [] if result.second_order else ["sway and buckling in its plane (use --second-order)"]
    yield f"Not checked: {listed([*result.not_checked, *in_plane])}."


def _model_check(result: limitlp.ModelCheck) -> Iterator[Block]:
    slips = len(result.warnings)
    yield Headline(
        f"The model reads, with {slips} warning{'s' * (slips > 1)}"
        if slips
        else "The model reads without fault"
    )
    yield overview(result._frame) + f" Combinations: {listed(result.combinations)}." * bool(
        result.combinations
    )
    yield section_table(result._frame)


def _report(result: limitlp.Report) -> Iterator[Block]:
    peak = "not found" if result.peak_load_factor is None else down(result.peak_load_factor)
    yield Headline(f"First-order collapse load factor {down(result.load_factor)}; second-order peak {peak}")


_SUMMARIES: dict[str, Any] = {
    "CollapseResult": _collapse,
    "Verdict": _verdict,
    "ModelCheck": _model_check,
    "Report": _report,
    "ShakedownResult": _shakedown,
    "DesignResult": _design,
    "DeflectionsResult": _deflections,
    "VogelResult": _vogel,
    "Comparison": _comparison,
    "ElasticResult": _elastic,
    "PushoverResult": _pushover,
    "BucklingResult": _buckling,
    "FollettResult": _follett,
    "MechanismsResult": _mechanisms,
    "TrialResult": _trial,
}
