"""What a design, a comparison, a report and a check of the model say."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING

from limitlp.errors import listed
from limitlp.output.blocks import (
    Block,
    Figure,
    Headline,
    Table,
    down,
    number,
    place,
    under,
    unit,
    up,
)
from limitlp.output.description import overview, section_table

if TYPE_CHECKING:
    import limitlp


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


def design(result: limitlp.DesignResult) -> Iterator[Block]:
    frame, order = result.frame, "second-order" if result.second_order else "first-order"
    amount = (
        f"sum of length x Mp = {up(result.objective)}"
        if result.mass is None
        else f"mass {number(result.mass)}" + " kg" * bool(frame.units)
    )
    yield Headline(f"Design for load factor {number(result.target)} ({order}): {amount}")
    if result.second_order or result.drift is not None:
        yield f"This design is checked safe, not proved lightest. The first-order bound is {result.gap:.1%} lower."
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
        (g.combination or "all loads", g.price, listed(map(place, g.hinges), most=5)) for g in result.governing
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


def comparison(result: limitlp.Comparison) -> Iterator[Block]:
    yield Headline(("The methods agree" if result.agree else "THE METHODS DISAGREE") + under(result.combination))
    rows = [(name, down(factor), MEANINGS[name]) for name, factor in result.load_factors.items()]
    yield Table("", ("method", "load factor", ""), rows)
    checks = [(c.between, Figure(f"{c.difference:.1e}"), Figure(f"{c.tolerance:.0e}"), c.agree) for c in result.checks]
    yield Table("Checks", ("between", "difference", "allowed", "agree"), checks)
    yield from result.notes


def model_check(result: limitlp.ModelCheck) -> Iterator[Block]:
    slips = len(result.warnings)
    yield Headline(
        f"The model reads, with {slips} warning{'s' * (slips > 1)}" if slips else "The model reads without fault"
    )
    yield overview(result._frame) + f" Combinations: {listed(result.combinations)}." * bool(result.combinations)
    yield section_table(result._frame)


def report(result: limitlp.Report) -> Iterator[Block]:
    peak = "not found" if result.peak_load_factor is None else down(result.peak_load_factor)
    yield Headline(f"First-order collapse load factor {down(result.load_factor)}; second-order peak {peak}")
