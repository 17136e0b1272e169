"""What each result says to a person."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING, Any

from limitlp.output.blocks import Block, Headline, Table, down, hinge_table, under, up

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


_SUMMARIES: dict[str, Any] = {
    "CollapseResult": _collapse,
    "Verdict": _verdict,
}
