"""Hinges with their rotations checked: for sense, and against the section's capacity."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

from limitlp.drawing.blocks import Block, Headline, number
from limitlp.errors import listed
from limitlp.mechanics.statics import Field, Statics
from limitlp.mechanics.structure import Structure
from limitlp.mechanics.yielding import Yielding
from limitlp.model.frame import Frame
from limitlp.results.naming import hinge_records
from limitlp.results.records import Hinge
from limitlp.results.tables import hinge_table, place

STILL = 1e-7  # of the largest rotation: what a solve leaves at a hinge that has not turned


@dataclass(frozen=True)
class CheckedHinge(Hinge):
    """For a prescribed hinge that fails, `revise` says whether to "raise" or "lower" the size of its moment,
    and `revised_moment` is the value that just cures it if the others stay as they are."""

    sign_ok: bool
    capacity_ok: bool
    revise: str | None = None
    revised_moment: float | None = None


def rotation_capacity(structure: Structure, hinge: Hinge) -> float:
    capacity = structure.frame.sections[structure.frame.members[hinge.member].section].rotation_capacity
    return math.inf if capacity is None else capacity


def checked(structure: Structure, hinges: tuple[Hinge, ...]) -> tuple[CheckedHinge, ...]:
    noise = STILL * max((abs(hinge.rotation) for hinge in hinges), default=0)
    return tuple(
        CheckedHinge(
            **vars(hinge),
            sign_ok=hinge.rotation * hinge.moment >= 0 or abs(hinge.rotation) <= noise,
            capacity_ok=abs(hinge.rotation) <= rotation_capacity(structure, hinge) + noise,
        )
        for hinge in hinges
    )


def rotation_checks(frame: Frame, hinges: Sequence[CheckedHinge], at_collapse: bool) -> Iterator[Block]:
    checks: dict[str, list[Any]] = {
        "sign_ok": [h.sign_ok for h in hinges],
        "capacity_ok": [h.capacity_ok for h in hinges],
    }
    if any(h.revise for h in hinges):
        checks["revise"] = [f"{h.revise}, to {number(h.revised_moment or 0)}" if h.revise else "" for h in hinges]
    yield hinge_table(frame, hinges, "Hinges (rotations in radians)", **checks)
    if (largest := max((abs(h.rotation) for h in hinges), default=0)) > 0.3 and at_collapse:
        yield f"A rotation of {largest:.2g} radians is beyond any real hinge. See `limitlp pushover`."
    if short := [place(h) for h in hinges if not h.capacity_ok]:
        yield Headline(f"Rotation capacity is exceeded at {listed(short)}.")


def checked_hinges(statics: Statics, forces: Field, hinges: Yielding) -> tuple[CheckedHinge, ...]:
    at_hinges = statics.diagrams(forces).at(hinges.piece, hinges.s)
    return checked(statics.structure, hinge_records(statics.structure, statics.pieces, hinges, at_hinges))
