"""What the hinge laws share: when a section counts as yielding, and when in a step it began to."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from limitlp.guards import TINY
from limitlp.mechanics.arrays import Array

# Excesses, as shares of yield. A section this near may flow in the next step: events so close need no step between.
AT_YIELD = 1e-5
# A section this near when a step starts is the event that the last step landed on, or ties with it.
ON_TIME = 1e-7
# Stands for an excess that is out of the question.
FAR = -1e3
# Where two members meet, the one listed later is this much stronger, so that a tie puts the hinge in the first.
FIRST_LISTED = 1e-7
# The excess that a flow of one yield rotation costs. It shares flow evenly between hinges that tie.
VISCOSITY = 1e-9
# In yield rotations: more than this in a step is an iterate beyond a member's own collapse.
MOST_FLOW = 1e3
# Beside the step's largest flow, or beside LEAST_STEP yield rotations, a smaller one is round-off.
STILL, LEAST_STEP = 1e-6, 1e-4
# A member that bows holds a hinge in its span as a short series. That leaves ripples in its moment diagram, of up to
# this share of Mp for each radian that the hinge turns.
RIPPLE = 0.06


def are_flowing(flow: Array) -> Array:
    """For flows in yield rotations, whether each is more than round-off."""
    return flow > STILL * max(flow.max(initial=0), LEAST_STEP)


def shares_of_step(before: Array, predicted: Callable[[], Array]) -> Array:
    """How far through a step each section reached yield, from its excess at the start and at the tangent's end."""
    if (before > -ON_TIME).all():
        return np.zeros(len(before))
    gained = before - np.maximum(predicted(), 0)
    return np.where(before > -ON_TIME, 0, before / np.minimum(gained, -TINY))
