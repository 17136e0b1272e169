"""Which law a frame's members follow."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from typing import Any

from limitlp.elasticity.beams import Beams
from limitlp.laws.contract import MemberLaw
from limitlp.laws.gradual import HingeLaw
from limitlp.laws.hinges.law import HingedMembers
from limitlp.laws.space_hinges.law import SpaceMembers
from limitlp.laws.spread import SpreadingMembers

LawFor = Callable[[Beams], MemberLaw[Any]]


def point_hinges(beams: Beams, hardening: bool = False, yields: bool = True) -> HingeLaw[Any]:
    law = SpaceMembers if beams.structure.frame.in_space else HingedMembers
    return law(beams, hardening=hardening, yields=yields)


def never_yielding(beams: Beams) -> MemberLaw[Any]:
    """Rods still go slack."""
    return point_hinges(beams, yields=False)


def law_for(*, hardening: bool = False, spread: bool = False) -> LawFor:
    """The law that a user's options ask for."""
    if spread:
        return lambda beams: SpreadingMembers(point_hinges(beams))
    return partial(point_hinges, hardening=hardening)
