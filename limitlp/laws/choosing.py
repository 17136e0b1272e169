"""Which law a frame's members follow."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from limitlp.elasticity.beams import Beams
from limitlp.laws.contract import MemberLaw
from limitlp.laws.hinges.law import HingedMembers
from limitlp.laws.space_hinges.law import SpaceMembers
from limitlp.laws.spread import SpreadingMembers
from limitlp.model.description import require_plane

LawFor = Callable[[Beams], MemberLaw[Any]]


def point_hinges(beams: Beams) -> MemberLaw[Any]:
    return SpaceMembers(beams) if beams.structure.frame.in_space else HingedMembers(beams)


def never_yielding(beams: Beams) -> MemberLaw[Any]:
    """Rods still go slack."""
    return SpaceMembers(beams, yields=False) if beams.structure.frame.in_space else HingedMembers(beams, yields=False)


def hardening_hinges(beams: Beams) -> MemberLaw[Any]:
    require_plane(beams.structure.frame, "strain hardening", "Leave it out.", "hardening")
    return HingedMembers(beams, hardening=True)


def law_for(*, hardening: bool = False, spread: bool = False) -> LawFor:
    """The law that a user's options ask for."""
    if spread:
        return SpreadingMembers
    return hardening_hinges if hardening else point_hinges
