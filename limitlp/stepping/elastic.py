"""Elastic forces and displacements, and the load at the first hinge."""

from __future__ import annotations

import dataclasses
import math
from dataclasses import dataclass, field

from limitlp.errors import ConstantLoadError, InputError, NoAnswerError, chosen
from limitlp.mechanics.watch import Deformed
from limitlp.model.faults import require_on_member
from limitlp.model.frame import Frame
from limitlp.model.parts import Named
from limitlp.results import Hinge, MemberForces, Result, SectionForces, Triple
from limitlp.stepping.elements import Elements
from limitlp.stepping.forces import Forces
from limitlp.stepping.hinging import Hinging
from limitlp.stepping.loads_first import after, constant_stage, elements_of, linear_response
from limitlp.stepping.path import Path
from limitlp.stepping.pushover import ROTATION_LIMIT
from limitlp.stepping.records import displacements_of, hinges_of, members_of, reactions_of


@dataclass(frozen=True, kw_only=True)
class ElasticResult(Result):
    """The frame at `load_factor` as if nothing yielded. The first hinge is None if none forms before it buckles."""

    load_factor: float
    geometry: str
    combination: str | None
    first_hinge_load_factor: float | None
    first_hinge: Hinge | None
    displacements: Named[Triple] = field(repr=False)
    members: Named[MemberForces] = field(repr=False)
    reactions: Named[Triple] = field(repr=False)
    _shape: Deformed = field(repr=False, compare=False)

    def forces(self, member: str, at: float, side: str = "after") -> SectionForces:
        """The forces at any section: just "after" or just "before" a point load that acts there."""
        require_on_member(self._frame, member, at, "at")
        shape, side = self._shape, chosen(side, ("before", "after"), "side")
        assert shape.bending
        return shape.pieces.section_forces(shape.bending[0], shape.structure.member_index[member], at, side)


def elastic(
    frame: Frame, *, geometry: str = "first-order", factor: float = 1.0, combination: str | None = None
) -> ElasticResult:
    """Analyse the frame elastically at one load factor, and find the factor at which it first hinges."""
    if not 0 <= factor < math.inf:
        raise InputError("give a load factor of zero or more.", "factor")
    elements, combination = elements_of(never_yielding_if_unsized(frame), combination, geometry)
    forces, (first_factor, first) = elastic_state(elements, factor), first_hinge(elements)
    return ElasticResult(
        load_factor=float(factor),
        geometry=elements.geometry,
        combination=combination,
        first_hinge_load_factor=first_factor,
        first_hinge=first,
        displacements=displacements_of(forces),
        members=members_of(forces),
        reactions=reactions_of(forces),
        _frame=frame,
        _shape=forces.shape(),
    )


def never_yielding_if_unsized(frame: Frame) -> Frame:
    unsized = [name for name, section in frame.sections.items() if section.unsized]
    return frame.with_sections({name: {"Mp": math.inf, "interaction": None} for name in unsized}) if unsized else frame


def elastic_state(elements: Elements, factor: float) -> Forces:
    start = after(elements, list(constant_stage(elements, None)))
    response = linear_response(elements).state
    if not elements.sways or not factor or not response.x.any():
        return Forces(elements, dataclasses.replace(start, x=start.x + factor * response.x, factor=factor))
    for point in Path(elements, None, {"there": lambda forces: forces.state.factor / factor - 1}).follow(start):
        if point.end == "there":
            return point.forces
        if point.end or not point.rising:
            break
    how = "cannot be followed beyond" if point.end == "stalled" else "buckles elastically at"
    raise NoAnswerError(
        f"the frame {how} a load factor of {point.forces.state.factor:.5g}, so it has no stable state "
        f"at {factor:g}. Stiffen it, or lower the factor."
    )


def first_hinge(elements: Elements) -> tuple[float | None, Hinge | None]:
    hinging, staged = Hinging(elements, sag=1e-7), []
    try:
        for point in constant_stage(elements, hinging):
            staged.append(point)
            if len(point.forces.state.spots):
                return 0.0, hinges_of(point.forces, [0])[0]
    except ConstantLoadError:  # the first hinge was also the last
        return 0.0, None
    if not elements.variable.acts():
        return None, None
    for point in Path(elements, hinging, {}).follow(after(elements, staged)):
        if len(point.forces.state.spots):
            return point.forces.state.factor, hinges_of(point.forces, [0])[0]
        if not point.rising or (elements.sways and abs(point.forces.amplitudes).max() > ROTATION_LIMIT):
            break
    return None, None
