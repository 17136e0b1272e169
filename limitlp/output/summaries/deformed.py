"""What the results of the direct elastic-plastic methods say."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING, Any

from limitlp.errors import listed
from limitlp.output.blocks import (
    Block,
    Headline,
    Table,
    displacement_table,
    down,
    hinge_table,
    number,
    place,
    under,
)

if TYPE_CHECKING:
    import limitlp


MODES = {
    "incremental": "Above it, each cycle of load adds plastic deformation: incremental collapse.",
    "alternating": "Above it, a section yields back and forth: alternating plasticity.",
    "collapse": "Above it, one arrangement of the loads collapses the frame outright.",
}


def _checked_hinges(result: limitlp.DeflectionsResult | limitlp.VogelResult) -> Iterator[Block]:
    hinges = result.hinges
    checks: dict[str, list[Any]] = {
        "sign_ok": [h.sign_ok for h in hinges],
        "capacity_ok": [h.capacity_ok for h in hinges],
    }
    if any(h.revise for h in hinges):
        checks["revise"] = [f"{h.revise}, to {number(h.revised_moment or 0)}" if h.revise else "" for h in hinges]
    yield hinge_table(result._frame, hinges, "Hinges (rotations in radians)", **checks)
    if (largest := max((abs(h.rotation) for h in hinges), default=0)) > 0.3 and result.last_hinge:
        yield f"A rotation of {largest:.2g} radians is beyond any real hinge. See `limitlp pushover`."
    if short := [place(h) for h in hinges if not h.capacity_ok]:
        yield Headline(f"Rotation capacity is exceeded at {listed(short)}.")


def deflections(result: limitlp.DeflectionsResult) -> Iterator[Block]:
    if result.last_hinge:
        yield Headline(
            f"Deflections at collapse, load factor {down(result.load_factor)}{under(result.combination)} (first-order)"
        )
        yield f"The last hinge forms at {place(result.last_hinge)}. This assumes that no hinge has unloaded on the way."
    else:
        faults = sum(bool(hinge.revise) for hinge in result.hinges)
        yield Headline(f"Prescribed hinges at load factor 1{under(result.combination)}: {faults or 'none'} to revise")
        yield "Each revised moment cures its own hinge if the others stay as they are."
    if result.usage > 1 + 1e-3:
        yield f"Away from the hinges the forces reach {number(result.usage, 4)} times yield."
    yield from _checked_hinges(result)
    yield displacement_table(result._frame, result.displacements)


def vogel(result: limitlp.VogelResult) -> Iterator[Block]:
    yield Headline(
        f"Load factor at the last hinge {down(result.load_factor, 5)}{under(result.combination)} ({result.geometry})"
    )
    yield (
        "This is the load at the last hinge, not the peak. The peak can be much higher, and if hinges unload or the "
        "frame buckles first, this load need not lie on the path at all. `limitlp pushover` finds the peak."
    )
    rows = [(i, point.load_factor, point.displacement) for i, point in enumerate(result.iterations, 1)]
    yield Table("Iterations", ("LP", "load factor", result.watch), rows)
    yield f"Last hinge: {place(result.last_hinge)}. First order gives {down(result.first_order_load_factor)}."
    checks = [("no moment above Mp", result.moments_ok), ("no hinge turning backwards", result.rotations_ok)]
    yield Table("Follett's checks", ("check", "holds"), checks)
    yield from _checked_hinges(result)


def shakedown(result: limitlp.ShakedownResult) -> Iterator[Block]:
    yield Headline(f"Shakedown load factor {down(result.load_factor)}{under(result.combination)} (first-order)")
    yield MODES[result.mode] + " The model has no [ranges], so no load varies." * (not result._frame.ranges)
    rows = [(name, f.axial, f.moment_start, f.moment_end) for name, f in result.residual_moments.items()]
    yield Table("Residual forces (one safe choice)", ("member", "axial", "start moment", "end moment"), rows)
