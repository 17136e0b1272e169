"""Hinges with their rotations checked: for sense, and against the section's capacity."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from limitlp.mechanics.arrays import Array
from limitlp.mechanics.structure import Structure
from limitlp.model.parts import Named
from limitlp.results import Hinge, Triple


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
    noise = 1e-7 * max((abs(hinge.rotation) for hinge in hinges), default=0)
    return tuple(
        CheckedHinge(
            **vars(hinge),
            sign_ok=hinge.rotation * hinge.moment >= 0 or abs(hinge.rotation) <= noise,
            capacity_ok=abs(hinge.rotation) <= rotation_capacity(structure, hinge) + noise,
        )
        for hinge in hinges
    )


def tidy(structure: Structure, movement: Array) -> Named[Triple]:
    """Displacements, without the trace of stretch that stands in for inextensibility."""
    sizes = abs(movement) / [structure.typical_length, structure.typical_length, 1]
    return structure.by_node(np.where(sizes > 1e-6 * sizes.max(), movement, 0.0))
