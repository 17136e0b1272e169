"""Elastic forces and displacements, and the load at the first hinge."""

from __future__ import annotations

import dataclasses
import math
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import partial
from typing import TYPE_CHECKING

from limitlp.analyses.collapse import governing_combination
from limitlp.analyses.preparing import beams_of, never_yielding_if_unsized, watch_of
from limitlp.drawing.blocks import Block, Headline, Table, down, number
from limitlp.elasticity.beams import Beams
from limitlp.errors import ConstantLoadError, InputError, NoAnswerError, NoCollapseError
from limitlp.limit.rolling import standing
from limitlp.mechanics.watch import Deformed
from limitlp.model.frame import Frame
from limitlp.model.loads.combining import service_combinations
from limitlp.model.loads.one_case import under_one_case
from limitlp.model.parts import Named
from limitlp.results.base import Result
from limitlp.results.cautions import deflected_cautions, not_checked
from limitlp.results.naming import section_forces
from limitlp.results.records import Caution, Hinge, SectionForces, Triple
from limitlp.results.states import ElasticMember, displacements_of, elastic_members, hinges_of, reactions_of
from limitlp.results.tables import displacement_table, force_tables, place, under, unit
from limitlp.stepping.loading_path import LoadingPath, elastic_state
from limitlp.stepping.tracing import Trace

if TYPE_CHECKING:
    from limitlp.drawing.figures import Panel


@dataclass(frozen=True, kw_only=True)
class ElasticResult(Result):
    """The frame as if nothing yielded.

    Attributes:
        load_factor: The factor on the loads.
        geometry: The one that was used.
        combination: The one that was run.
        first_hinge_load_factor: Where the first hinge would form; None if none forms before it buckles.
        first_hinge: That hinge.
        displacements: Each node's.
        members: Each member's forces, end rotations and deflection from its chord.
        reactions: Each support's.
    """

    load_factor: float
    geometry: str
    combination: str | None
    first_hinge_load_factor: float | None
    first_hinge: Hinge | None
    displacements: Named[Triple] = field(repr=False)
    members: Named[ElasticMember] = field(repr=False)
    reactions: Named[Triple] = field(repr=False)
    _shape: Deformed = field(repr=False, compare=False)
    _unnamed: Frame | None = field(repr=False, compare=False)  # the whole model, if no combination was named

    def forces(self, member: str, at: float, side: str = "after") -> SectionForces:
        """The forces at any section: just "after" or just "before" a point load that acts there."""
        shape = self._shape
        assert shape.bending
        return section_forces(shape.structure, shape.pieces, shape.bending.diagrams, member, at, side)

    def _cautions(self) -> Iterator[Caution]:
        yield from deflected_cautions(self._shape, self.geometry, self.combination, self.load_factor)
        for name in self._unnamed.combinations if self._unnamed else ():
            if self._unnamed and name != self.combination:
                yield from elastic_cautions(self._unnamed, name, self.geometry, self.load_factor)

    def _summary(self) -> Iterator[Block]:
        frame, first = self._frame, self.first_hinge_load_factor
        yield Headline(
            f"Elastic analysis at load factor {number(self.load_factor)}{under(self.combination)} ({self.geometry})"
        )
        where = f", at {place(self.first_hinge)}" if self.first_hinge else ""
        if first is None:
            yield "No hinge forms before the frame buckles, or at all."
        else:
            yield (
                f"The first hinge forms at load factor {down(first)}{where}."
                if first
                else f"The constant loads form a hinge{where}."
            )
            if first < self.load_factor:
                yield "The frame has yielded by this load, so these elastic figures do not describe it."
        yield displacement_table(frame, self.displacements)
        yield from force_tables(frame, self)
        rows = [(name, own.rotation_start, own.rotation_end, own.deflection) for name, own in self.members.items()]
        yield Table(
            "Member movements", ("member", "start rotation", "end rotation", "deflection" + unit(frame, "length")), rows
        )

    def _panels(self) -> Iterator[Panel]:
        from limitlp.results.panels import moment_panel, shape_panel

        shape = self._shape
        assert shape.bending
        yield partial(shape_panel, shape, f"Deflection at load factor {number(self.load_factor)}")
        yield partial(moment_panel, shape.structure, shape.pieces, shape.bending.diagrams, "Moments")


def elastic(
    frame: Frame,
    *,
    geometry: str = "first-order",
    factor: float = 1.0,
    combination: str | None = None,
    case: str | None = None,
) -> ElasticResult:
    """Analyse the frame elastically at one load factor, and find the factor at which it first hinges.

    Args:
        frame: The model.
        geometry: "first-order", "p-delta", "stability" or "large".
        factor: The load factor.
        combination: A strength or a service combination. By default it is the one that collapses first.
        case: A load case to act alone and unfactored, in place of a combination.

    Returns:
        The displacements, forces and reactions.

    Raises:
        InputError: If a section has no EI, or an option does not suit the model.
        NoAnswerError: If the frame is a mechanism, or buckles below `factor`.
    """
    if case is not None:
        if combination is not None:
            raise InputError("give a case or a combination, and not both.", "case")
        frame, combination = under_one_case(frame, case), case
    elif combination not in frame.combinations and combination in service_combinations(frame):
        frame = dataclasses.replace(frame, combinations=service_combinations(frame), combination_rule=None)
    if not 0 <= factor < math.inf:
        raise InputError("give a load factor of zero or more.", "factor")
    sized = never_yielding_if_unsized(frame)
    unnamed = sized if combination is None else None
    combination = governing_combination(sized, combination)
    frame, sized = (standing(frame, combination),) * 2 if frame.trains else (frame, sized)
    beams = beams_of(sized, combination, geometry)
    state = elastic_state(beams, factor)
    first_factor, first = _first_hinge(beams)
    shape = state.shape()
    return ElasticResult(
        load_factor=float(factor),
        geometry=beams.geometry,
        combination=combination,
        first_hinge_load_factor=first_factor,
        first_hinge=first,
        displacements=displacements_of(shape),
        members=elastic_members(shape, state.forces()),
        reactions=reactions_of(state),
        _frame=frame,
        _shape=shape,
        _unnamed=unnamed,
    )


def elastic_cautions(frame: Frame, combination: str | None, geometry: str, load_factor: float) -> Iterator[Caution]:
    """Of a combination that is not the one shown. If it has no stable state at this load, that is the caution."""
    try:
        state = elastic_state(beams_of(standing(frame, combination), combination, geometry), load_factor)
    except NoAnswerError as error:
        problem = f"In {geometry} geometry{under(combination)}, {error.problem}"
        yield Caution("sway", (), problem, "sway", math.inf)
    except InputError as error:
        yield not_checked(f'The combination "{combination}"', f"{error.place}: {error.problem}")
    else:
        yield from deflected_cautions(state.shape(), geometry, combination, load_factor)


def _first_hinge(beams: Beams) -> tuple[float | None, Hinge | None]:
    path = LoadingPath(beams, one_by_one=True)
    trace = Trace(path, watch_of(path.influence, None))
    try:
        trace.run(until=None, drop=1.0, first_event_only=True)
    except ConstantLoadError:  # the first hinge was also the last
        return 0.0, None
    except NoCollapseError:
        return None, None
    if not trace.events:
        return None, None
    first = trace.events[0]
    return first.moment.point.load_factor, hinges_of(first.moment.frame, first.place)[0]
