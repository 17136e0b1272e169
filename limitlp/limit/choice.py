"""Which solver suits a frame, and how near it should bring the bounds."""

from __future__ import annotations

from limitlp.limit.cuts import EXACT
from limitlp.mechanics.statics import Statics

# From so many members whose axial force lowers their moment, conic solves beat the rounds of cuts: by the kind of
# surface, in a plane and in space.
MANY_CURVED, MANY_POLYGONAL = 30, 300
MANY_CURVED_IN_SPACE, MANY_POLYGONAL_IN_SPACE = 6, 25
# Gaps between the bounds, for large frames with curved and with flat surfaces, and for small ones with curved surfaces.
LARGE_CURVED_GAP, LARGE_FLAT_GAP, SMALL_CURVED_GAP = 3e-5, 3e-7, 1e-8


def suits_cones(statics: Statics) -> bool:
    curved = statics.strength.curved.sum()
    interacting = statics.strength.interacts.sum()
    if statics.structure.frame.in_space:
        return bool(curved >= MANY_CURVED_IN_SPACE or interacting >= MANY_POLYGONAL_IN_SPACE)
    return bool(curved >= MANY_CURVED or interacting >= MANY_POLYGONAL)


def needs_cones(statics: Statics) -> bool:
    """In space, curved surfaces in more than a few members take too many facets."""
    return bool(statics.structure.frame.in_space and statics.strength.curved.sum() >= MANY_CURVED_IN_SPACE)


def quickest_method(statics: Statics) -> str:
    return "conic" if suits_cones(statics) else "static"


def closeness(statics: Statics) -> float:
    """The gap to aim at. Small frames go to round-off; in large ones the last digits are dear."""
    if statics.strength.curved.any():
        return LARGE_CURVED_GAP if suits_cones(statics) else SMALL_CURVED_GAP
    return EXACT if statics.structure.small else LARGE_FLAT_GAP
