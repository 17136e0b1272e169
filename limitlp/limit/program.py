"""What the static and kinematic programs have in common."""

from __future__ import annotations

from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import Any

import numpy as np

from limitlp.errors import ConstantLoadError, NoCollapseError
from limitlp.mechanics.arrays import Array
from limitlp.mechanics.facets import Facets
from limitlp.mechanics.motion import Motion, mechanism_from
from limitlp.mechanics.statics import Checks, Field, Statics
from limitlp.mechanics.yielding import Yielding
from limitlp.solvers.highs import LinearProgram


@dataclass(frozen=True)
class Solution:
    """Both sides of one program: a field, and a mechanism as the free joints' movements and a flow for each check.

    `usage` is the field's greatest share of the yield surface anywhere, once that is known.
    """

    field: Field
    movement: Array
    checks: Checks
    flows: Array
    usage: float = np.inf
    is_one_of_several: bool = False  # other mechanisms are already known to tie with this one

    @classmethod
    def of(cls, statics: Statics, field: Field, motion: Motion, usage: float) -> Solution:
        """With a check of its own for each hinge."""
        hinges, ones = motion.hinges, np.ones(len(motion.hinges))
        checks = Checks(hinges.piece, hinges.s, hinges.flow, -np.inf * ones, np.inf * ones)
        return cls(field, statics.structure.freedoms.values(motion.movement), checks, ones, usage)

    @property
    def safe_factor(self) -> float:
        """The factor at which the field is within yield, if every load grows."""
        return self.field.load_factor / max(self.usage, 1)

    def yielding(self) -> Yielding:
        checks = self.checks[self.flows != 0]
        flows = self.flows[self.flows != 0]
        return Yielding.normal_to(checks, flows)


def motion_of(statics: Statics, solution: Solution) -> Motion:
    """The program's mechanism, with its hinges as an engineer counts them."""
    movement = statics.structure.freedoms.movement(solution.movement)
    return mechanism_from(statics, movement, solution.yielding(), solution.field.forces)


class Program(ABC):
    """The collapse problem with yield checked at the members' ends and at `checks`."""

    statics: Statics
    checks: Checks
    lp: LinearProgram

    @abstractmethod
    def state(self, checks: Checks, basis: Any) -> None:
        """Set the program up afresh, to start from `basis` if there is one."""

    @abstractmethod
    def add(self, checks: Checks) -> None: ...

    @abstractmethod
    def scale_strengths(self, of_forces: Array, of_checks: Array) -> None:
        """Multiply the strength behind each basic force and each check."""

    @abstractmethod
    def solve(self) -> Solution: ...

    def peaks(self, field: Field) -> tuple[Facets, Array]:
        """The places that come nearest to the strength that this program allows, and how much of it they use."""
        return self.statics.peaks(field)


def never_collapses() -> NoCollapseError:
    return NoCollapseError(
        "the frame never collapses: the loads pass to the supports without making anything yield. "
        "Check the loads and supports, and give Np to members that carry the loads axially."
    )


def cannot_stand() -> ConstantLoadError:
    return ConstantLoadError("no safe forces carry the constant loads. Strengthen the frame or lighten them.")
