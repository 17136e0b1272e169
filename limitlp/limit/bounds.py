"""One combination's collapse: a safe field, and the mechanism that meets it."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from limitlp.errors import ConstantLoadError, NoCollapseError, listed
from limitlp.limit.mechanism import Motion, motion_of, moving_parts, unstable
from limitlp.limit.program import EXACT, Program, Solution, centre_hinges, refine
from limitlp.limit.static import StaticProgram
from limitlp.mechanics.statics import Field, Statics


@dataclass(frozen=True)
class Bounds:
    program: Program
    solution: Solution
    safe: Field
    motion: Motion


def find_bounds(statics: Statics, formulate: Callable[[Statics], Program], exact: bool = False) -> Bounds:
    resting, resting_usage = constant_load_field(statics)
    if not statics.variable.acts():
        raise NoCollapseError(
            "the frame never collapses: no load grows with the load factor. Add a load that is not constant."
        )
    program = formulate(statics)
    solution, usage = refine(program, EXACT if exact else max(_tolerance(statics) * (1 - resting_usage), EXACT))
    solution, usage = centre_hinges(program, solution, usage)
    motion = motion_of(statics, solution)
    if solution.field.load_factor <= 1e-7 * statics.factor_unit and not _does_plastic_work(statics, motion):
        raise unstable(statics.structure, motion.movement)
    if solution.field.load_factor <= 1e-9 * statics.factor_unit and resting_usage > 1 - 1e-6:
        raise ConstantLoadError("the constant loads alone are at collapse. Strengthen the frame or lighten them.")

    # Scaling a field down would unbalance the constant loads, so blend it with one that carries them alone.
    share = 1.0 if usage <= 1 + EXACT else max(1 - resting_usage, 0) / (usage - resting_usage)
    forces = share * solution.field.forces + (1 - share) * resting.forces
    return Bounds(program, solution, Field(share * solution.field.load_factor, forces), motion)


def constant_load_field(statics: Statics) -> tuple[Field, float]:
    """Safe forces for the constant loads alone, and their usage. They must stand with no help from the rest."""
    if not statics.constant.acts():
        return Field(0.0, np.zeros(statics.force_unit.shape)), 0.0
    alone = statics.under(statics.constant.times(0), statics.constant)
    program = StaticProgram(alone, factor_within=(0, 2))
    solution, usage = refine(program, 0.05)
    if solution.field.load_factor < 1.2:
        solution, usage = refine(program)
    carried = solution.field.load_factor / max(usage, 1)
    if carried < 1 - 1e-9:
        motion = motion_of(alone, solution)
        if not _does_plastic_work(statics, motion):
            raise unstable(statics.structure, motion.movement, "under its constant loads, with no hinge at all")
        raise ConstantLoadError(
            f"the frame collapses under its constant loads alone, at {np.floor(carried * 1e6) / 1e4:g}% of them: "
            f"{_failing_part(statics, motion)}. Strengthen it there or lighten them."
        )
    return Field(0.0, solution.field.forces / solution.field.load_factor), usage / solution.field.load_factor


def _failing_part(statics: Statics, motion: Motion) -> str:

    members = dict.fromkeys(statics.structure.members[i] for i in statics.pieces.member[motion.hinges.piece])
    return f"it yields in {listed(members)}" if members else moving_parts(statics.structure, motion.movement)


def _does_plastic_work(statics: Statics, motion: Motion) -> bool:
    strength, hinges = statics.strength, motion.hinges
    member = statics.pieces.member[hinges.piece]
    bends = np.where(hinges.rotation > 0, strength.sagging[member], strength.hogging[member]) > 0
    stretches = np.where(hinges.extension > 0, strength.Np[member], strength.Nc[member]) > 0
    return bool((bends & (hinges.rotation != 0) | stretches & (hinges.extension != 0)).any())


def _tolerance(statics: Statics) -> float:
    """Small frames are solved to round-off. In large ones the last digits cost many rounds."""
    if statics.structure.small:
        return EXACT
    return 3e-5 if statics.strength.curved.any() else 3e-7
