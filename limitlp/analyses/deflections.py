"""Displacements and hinge rotations at the instant of collapse, or with prescribed hinges."""

from __future__ import annotations

import dataclasses
import math
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import TYPE_CHECKING

from limitlp.analyses.collapse import cautions_of_others, governing_combination, solved
from limitlp.analyses.preparing import never_yielding_if_unsized, refuse_rods
from limitlp.deformed.baker import PrescribedState, prescribed_state
from limitlp.deformed.least_energy import collapse_state
from limitlp.drawing.blocks import Block, Headline, down, number
from limitlp.elasticity.influence import Influence
from limitlp.limit.rolling import standing
from limitlp.mechanics.components import AXIAL, in_plane
from limitlp.mechanics.statics import Field, Statics, statics_of
from limitlp.mechanics.strength import Strength
from limitlp.mechanics.watch import Deformed
from limitlp.model.description import require_plane
from limitlp.model.frame import Frame
from limitlp.model.parts import Named
from limitlp.results.base import Result
from limitlp.results.cautions import deflected_cautions, rotation_caution
from limitlp.results.naming import along_members, hinge_records
from limitlp.results.records import Caution, Triple
from limitlp.results.rotations import CheckedHinge, checked, checked_hinges, rotation_capacity, rotation_checks
from limitlp.results.states import ElasticMember, displacements_of, elastic_members
from limitlp.results.tables import displacement_table, place, under

if TYPE_CHECKING:
    from limitlp.drawing.figures import Panel

NO_STRENGTH = 1e-6  # of a typical strength: stands for none, so that round-off in a pin's moment is no usage
WORTH_SAYING = 1e-3  # beyond yield: less would not show in the four figures that are printed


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
    members: Named[ElasticMember] = field(repr=False)
    shape: Named[tuple[Triple, ...]] = field(repr=False)
    _shape: Deformed = field(repr=False, compare=False)
    _unnamed: Frame | None = field(repr=False, compare=False)  # the whole model, if no combination was named

    def _cautions(self) -> Iterator[Caution]:
        yield from deflected_cautions(self._shape, "first-order", self.combination, self.load_factor)
        yield from rotation_caution(self._shape, self._shape.hinges, self.combination)
        if self._unnamed is not None:
            yield from cautions_of_others(self._unnamed, self.combination, self.load_factor)

    def _summary(self) -> Iterator[Block]:
        if self.last_hinge:
            yield Headline(
                f"Deflections at collapse, load factor {down(self.load_factor)}{under(self.combination)} (first-order)"
            )
            yield f"The last hinge forms at {place(self.last_hinge)}. This assumes that none has unloaded on the way."
        else:
            faults = sum(bool(hinge.revise) for hinge in self.hinges)
            yield Headline(f"Prescribed hinges at load factor 1{under(self.combination)}: {faults or 'none'} to revise")
            yield "Each revised moment cures its own hinge if the others stay as they are."
        if self.usage > 1 + WORTH_SAYING:
            yield f"Away from the hinges the forces reach {number(self.usage, 4)} times yield."
        yield from rotation_checks(self._frame, self.hinges, self.last_hinge is not None)
        yield displacement_table(self._frame, self.displacements)

    def _panels(self) -> Iterator[Panel]:
        from limitlp.results.panels import rotations_panel

        yield rotations_panel(self._shape, self.hinges, self.last_hinge)


def deflections(frame: Frame, *, prescribed: bool = False, combination: str | None = None) -> DeflectionsResult:
    """Find the deflections and the hinges' rotations as the last hinge forms, in first order.

    Args:
        frame: The model.
        prescribed: Whether to use the model's own `hinges` at load factor 1 instead, by Baker's method.
        combination: The one to run. By default it is the one that collapses first.

    Returns:
        The displacements, and each hinge with its rotation.

    Raises:
        InputError: If a section has no EI, or an option does not suit the model.
        NoAnswerError: If the frame has no collapse load.
    """
    require_plane(frame, "`deflections`", "Use `limitlp pushover`.")
    sized = never_yielding_if_unsized(frame) if prescribed else frame
    unnamed = sized if combination is None and len(frame.combinations) > 1 else None
    combination = governing_combination(sized, combination)
    frame, sized = (standing(frame, combination),) * 2 if frame.trains else (frame, sized)
    if prescribed:
        refuse_rods(frame, "Baker's method")
        statics = statics_of(sized, combination)
        influence = Influence(statics.loading, statics.factors)
        given = prescribed_state(influence, statics.loads(1.0))
        movement = given.movement
        forces = Field(1.0, given.forces)
        turned = given.hinges
        hinges, last = _revised(statics, given), None
    else:
        statics, bounds = solved(frame, combination)
        influence = Influence(statics.loading, statics.factors, statics.strength.squashes.any())
        state = collapse_state(influence, statics, bounds.safe, bounds.motion)
        movement, forces, turned = state.movement, state.field, state.hinges
        hinges = checked_hinges(statics, forces, turned)
        last = hinges[state.last]
    structure = statics.structure
    pieces = statics.pieces
    diagrams = statics.diagrams(forces)
    shape = influence.beams.shape(movement, turned, diagrams, forces.load_factor)
    return DeflectionsResult(
        load_factor=forces.load_factor,
        combination=combination,
        prescribed=prescribed,
        usage=float(Strength(structure, pieces, nil=NO_STRENGTH).peaks(diagrams)[1].max()),
        last_hinge=last,
        hinges=hinges,
        displacements=displacements_of(shape),
        members=elastic_members(shape, forces.forces),
        shape=along_members(shape),
        _frame=frame,
        _shape=shape,
        _unnamed=unnamed,
    )


def _revised(statics: Statics, state: PrescribedState) -> tuple[CheckedHinge, ...]:
    """The prescribed hinges, each that fails with the moment that would cure it."""
    structure, turned = statics.structure, state.hinges
    axial = statics.diagrams(Field(1.0, state.forces)).at(turned.piece, turned.s)[:, AXIAL]
    hinges = list(checked(structure, hinge_records(structure, statics.pieces, turned, in_plane(axial, state.moments))))
    for i, hinge in enumerate(hinges):
        if not (hinge.sign_ok and hinge.capacity_ok):
            wanted = math.copysign(rotation_capacity(structure, hinge), hinge.rotation) if hinge.sign_ok else 0.0
            revised = float(hinge.moment + (hinge.rotation - wanted) / state.per_moment[i])
            hinges[i] = dataclasses.replace(hinge, revise="raise" if hinge.sign_ok else "lower", revised_moment=revised)
    return tuple(hinges)
