"""One combination's collapse: a safe field, and the mechanism that meets it."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

from limitlp.errors import ConstantLoadError
from limitlp.limit.by_cones import NO_LOAD
from limitlp.limit.cuts import EXACT
from limitlp.limit.program import Program, Solution, motion_of
from limitlp.limit.resting import Resting
from limitlp.limit.stations import Stations
from limitlp.limit.ties import kind_of_collapse
from limitlp.mechanics.motion import Motion, does_plastic_work, unstable, work_equation_factor
from limitlp.mechanics.statics import Checks, Field, Statics

# The checker meets a curved surface in space by a search, which needs this much room to finish in.
SPARE = 2e-7


@dataclass(frozen=True)
class Restart:
    """Where a static solve finished, or a rough conic one. HiGHS's basis cannot be pickled, so a copy starts cold."""

    checks: Checks | None = None
    basis: Any = None
    stations: Stations | None = None

    def __reduce__(self) -> tuple[Any, ...]:
        return Restart, ()


COLD = Restart()


@dataclass(frozen=True)
class Bounds:
    method: str
    safe: Field
    motion: Motion
    kind: str
    restart: Restart
    resting: Resting


def bounds_from(statics: Statics, resting: Resting, method: str, program: Program | None, solution: Solution) -> Bounds:
    """A program's solution as a field that is safe everywhere, and a mechanism."""
    motion = motion_of(statics, solution)
    factor = solution.field.load_factor
    if factor <= NO_LOAD * statics.factor_unit and not does_plastic_work(statics, motion):
        raise unstable(statics.structure, motion.movement)
    if factor <= NO_LOAD / 100 * statics.factor_unit and resting.usage > 1 - 10 * NO_LOAD:
        raise ConstantLoadError("the constant loads alone are at collapse. Strengthen the frame or lighten them.")

    searched = statics.structure.frame.in_space and statics.strength.curved.any()
    share = 1.0
    usage = solution.usage + SPARE * searched * (1 - resting.usage)
    if usage > 1 + EXACT:
        share = max(1 - resting.usage, 0) / (usage - resting.usage)
    # Heavy constant loads magnify even round-off in yield, which must not lift the field above the mechanism.
    if resting.usage and 0 < (upper := work_equation_factor(statics, motion)) < share * factor * (1 - EXACT):
        share = upper / factor
    restart = Restart(program.checks, program.lp.basis()) if program and method == "static" else COLD
    kind = kind_of_collapse(statics, program, solution, motion)
    return Bounds(method, resting.blended(solution.field, share), motion, kind, restart, resting)
