"""The constant loads, which must stand with no help from the rest."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from limitlp.errors import ConstantLoadError, listed
from limitlp.limit.by_cones import carried
from limitlp.limit.program import motion_of
from limitlp.mechanics.loading import require_strength_for
from limitlp.mechanics.motion import Motion, does_plastic_work, moving_parts, unstable
from limitlp.mechanics.statics import Field, Statics

# With this much in reserve, blending with the constant loads' field costs a bound little.
AMPLE = 1.2
JUST_STANDS = 1e-9  # the share by which round-off may leave constant loads that just stand short of it


@dataclass(frozen=True)
class Resting:
    """Safe forces for the constant loads alone, and their greatest share of the yield surface."""

    field: Field
    usage: float

    def blended(self, other: Field, share: float) -> Field:
        """Scaling a field down would unbalance the constant loads. A blend with this one does not."""
        return Field(share * other.load_factor, share * other.forces + (1 - share) * self.field.forces)


def under_constant_loads(statics: Statics) -> Resting:
    for loads in (statics.constant, statics.variable):
        require_strength_for(statics.structure, statics.pieces, loads)
    if not statics.constant.acts():
        return Resting(Field(0.0, np.zeros(statics.force_unit.shape)), 0.0)
    alone = statics.under(statics.constant.times(0), statics.constant)
    solution = carried(alone, needed=AMPLE, greatest_factor=2.0)
    if solution.safe_factor < 1 - JUST_STANDS:
        motion = motion_of(alone, solution)
        if not does_plastic_work(statics, motion):
            raise unstable(statics.structure, motion.movement, "under its constant loads, with no hinge at all")
        raise ConstantLoadError(
            "the frame collapses under its constant loads alone, at "
            f"{np.floor(solution.safe_factor * 1e6) / 1e4:g}% of them: {_failing_part(statics, motion)}. "
            "Strengthen it there or lighten them."
        )
    factor = solution.field.load_factor
    return Resting(Field(0.0, solution.field.forces / factor), solution.usage / factor)


def _failing_part(statics: Statics, motion: Motion) -> str:
    members = dict.fromkeys(statics.structure.members[i] for i in statics.pieces.member[motion.hinges.piece])
    return f"it yields in {listed(members)}" if members else moving_parts(statics.structure, motion.movement)
