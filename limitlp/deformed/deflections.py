"""Displacements and hinge rotations at the instant of collapse, or with prescribed hinges."""

from __future__ import annotations

from dataclasses import dataclass, field

from limitlp.deformed.baker import prescribed_state
from limitlp.deformed.influence import Influence
from limitlp.deformed.least_energy import collapse_state
from limitlp.deformed.rotations import CheckedHinge, checked, tidy
from limitlp.limit.bounds import find_bounds
from limitlp.limit.collapse import collapse, governing_combination
from limitlp.limit.static import StaticProgram
from limitlp.mechanics.statics import Field, Statics
from limitlp.mechanics.strength import Strength
from limitlp.mechanics.watch import Deformed
from limitlp.mechanics.yielding import hinge_records
from limitlp.model.frame import Frame
from limitlp.model.parts import Named
from limitlp.results import MemberForces, Result, Triple
from limitlp.stepping.elastic import never_yielding_if_unsized


@dataclass(frozen=True, kw_only=True)
class DeflectionsResult(Result):
    """First-order, and on the assumption that no hinge has unloaded. `usage` is the worst anywhere: 1 at yield."""

    load_factor: float
    combination: str | None
    prescribed: bool
    usage: float
    last_hinge: CheckedHinge | None
    hinges: tuple[CheckedHinge, ...] = field(repr=False)
    displacements: Named[Triple] = field(repr=False)
    members: Named[MemberForces] = field(repr=False)
    shape: Named[tuple[Triple, ...]] = field(repr=False)
    _shape: Deformed = field(repr=False, compare=False)


def deflections(frame: Frame, *, prescribed: bool = False, combination: str | None = None) -> DeflectionsResult:
    """Find the deflections as the last hinge forms, or at load factor 1 with the model's prescribed hinges."""
    sized = never_yielding_if_unsized(frame) if prescribed else frame
    combination = governing_combination(sized, combination)
    statics = Statics.of(sized, combination)
    structure, pieces, influence = (
        statics.structure,
        statics.pieces,
        Influence(statics.loading, statics.factors, statics.strength.squashes.any() and not prescribed),
    )
    if prescribed:
        response, turned, hinges = prescribed_state(influence, statics.loads(1.0))
        movement, basic = influence.parts(response)
        forces, factor, last = Field(1.0, basic), 1.0, None
    else:
        factor = collapse(frame, combination=combination).load_factor
        bounds = find_bounds(statics, StaticProgram, exact=True)
        state = collapse_state(influence, statics, bounds.solution.field, bounds.motion)
        movement, forces, turned = state.movement, state.field, state.hinges
        at_hinges = statics.diagrams(forces).at(turned.piece, turned.s)
        hinges = checked(structure, hinge_records(structure, pieces, turned, *at_hinges))
        last = hinges[state.last]
    diagrams = statics.diagrams(forces)
    shape = Deformed(structure, pieces, movement, turned, (diagrams, influence.elements.EI))
    return DeflectionsResult(
        load_factor=factor,
        combination=combination,
        prescribed=prescribed,
        usage=float(Strength(structure, pieces, nil=1e-6).peaks(diagrams)[1].max()),
        last_hinge=last,
        hinges=hinges,
        displacements=tidy(structure, movement),
        members=pieces.member_forces(structure.members, forces.forces, diagrams),
        shape=shape.tabulated(),
        _frame=frame,
        _shape=shape,
    )
