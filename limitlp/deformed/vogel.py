"""Vogel's method as a sequential LP: collapse on the deformed frame, the deflections at that collapse, repeat."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from limitlp.deformed.acceleration import Accelerator
from limitlp.deformed.influence import Influence
from limitlp.deformed.least_energy import CollapseState, collapse_state
from limitlp.deformed.rotations import CheckedHinge, checked, tidy
from limitlp.deformed.second_order import SecondOrder
from limitlp.errors import ConvergenceError, InputError, NoAnswerError, NoCollapseError, chosen
from limitlp.limit.collapse import collapse
from limitlp.limit.given_hinges import GivenHinges, HingePosition, hinge_places
from limitlp.limit.mechanism import motion_of
from limitlp.limit.program import Solution, centre_hinges, refine
from limitlp.limit.static import StaticProgram
from limitlp.mechanics.statics import Checks, Statics
from limitlp.mechanics.watch import Deformed
from limitlp.mechanics.yielding import Yielding, hinge_records
from limitlp.model.frame import Frame
from limitlp.model.parts import Named
from limitlp.results import Result, Triple
from limitlp.stepping.loads_first import elements_of, watch_of
from limitlp.stepping.pushover import CurvePoint

MOST_ITERATIONS = 80


@dataclass(frozen=True, kw_only=True)
class VogelResult(Result):
    """The load at which the last hinge forms. It is not the peak, which `pushover` finds.

    `moments_ok` and `rotations_ok` are Follett's checks: nothing above yield, and no hinge turning backwards.
    """

    load_factor: float
    converged: bool
    geometry: str
    combination: str | None
    watch: str
    first_order_load_factor: float
    moments_ok: bool
    rotations_ok: bool
    last_hinge: CheckedHinge
    iterations: tuple[CurvePoint, ...] = field(repr=False)
    hinges: tuple[CheckedHinge, ...] = field(repr=False)
    displacements: Named[Triple] = field(repr=False)
    _shape: Deformed = field(repr=False, compare=False)


def vogel(
    frame: Frame,
    *,
    geometry: str = "p-delta",
    watch: str | None = None,
    combination: str | None = None,
    hinges: Sequence[HingePosition] | None = None,
    accelerate: bool = True,
) -> VogelResult:
    """Find the load at the last hinge, on the deformed frame. `hinges` holds it to one mechanism."""
    geometry = chosen(geometry, ("p-delta", "large"), "geometry")
    proved = collapse(frame, combination=combination)
    elements, combination = elements_of(frame, proved.combination, geometry)
    drawn, watched = elements.drawn, watch_of(elements, watch)
    straight = Statics(elements.loading, elements.factors)
    influence = Influence(elements.loading, elements.factors, straight.strength.squashes.any())
    second_order, accelerator = SecondOrder(elements, influence), Accelerator()
    places = None if hinges is None else hinge_places(Statics.of(frame, combination), hinges)
    solver = _Restarting(places)

    history: list[CurvePoint] = []
    guess, state, turned = np.zeros(len(second_order.unit)), None, Yielding.none()
    for _ in range(MOST_ITERATIONS):
        constant, variable, misfit = second_order.loads(guess, turned)
        statics = straight.under(constant, variable)
        try:
            solution = solver.solve(statics)
            start = state.yielded if state else None
            state = collapse_state(
                influence,
                statics,
                solution.field,
                motion_of(statics, solution),
                misfit=misfit,
                start=start,
                only_at=places,
            )
        except NoAnswerError as error:
            if not history and places is not None and isinstance(error, NoCollapseError):
                raise InputError("these hinges make no mechanism that the loads can move. Add one.", "hinges") from None
            if not history or not accelerate:
                break
            guess = accelerator.retreat(guess)
            continue
        turned, diagrams = state.hinges, statics.diagrams(state.field)
        movement = state.movement[: len(drawn.structure.nodes)]
        shape = Deformed(drawn.structure, drawn.pieces, movement, turned, (diagrams, elements.drawn_EI))
        history.append(CurvePoint(state.field.load_factor, watched.read(shape)))
        outcome = second_order.iterate(statics, state)
        if _settled(straight, guess, outcome, history):
            if state.field.load_factor <= 0:
                raise ConvergenceError(
                    _gave_up(
                        "the iteration settled on a negative load, so the frame fails before its last hinge",
                        history,
                    ),
                    history,
                )
            records = _records(statics, shape, state)
            return VogelResult(
                load_factor=state.field.load_factor,
                converged=True,
                geometry=geometry,
                combination=combination,
                watch=watched.name,
                first_order_load_factor=proved.load_factor,
                moments_ok=bool(statics.peaks(state.field)[1].max() <= 1 + 1e-4),
                rotations_ok=all(hinge.sign_ok for hinge in records),
                last_hinge=records[state.last],
                iterations=tuple(history),
                hinges=records,
                displacements=tidy(drawn.structure, movement),
                _frame=frame,
                _shape=shape,
            )
        guess = accelerator.following(guess, outcome) if accelerate else outcome
    raise ConvergenceError(_gave_up("Vogel's iteration did not converge", history), history)


class _Restarting:
    """The collapse LP, each time from the last one's checks and basis. An early factor may be negative."""

    def __init__(self, places: Yielding | None) -> None:
        self._places = places
        self._last: tuple[Checks, Any] | None = None

    def solve(self, statics: Statics) -> Solution:
        if self._places is not None:
            return GivenHinges(statics, self._places).solve(math.inf)
        checks, basis = self._last or (None, None)
        program = StaticProgram(statics, checks, basis, factor_within=(-math.inf, math.inf))
        solution, _ = centre_hinges(program, *refine(program))
        self._last = program.checks, program.basis()
        return solution


def _settled(statics: Statics, guess: np.ndarray, outcome: np.ndarray, history: list[CurvePoint]) -> bool:
    """Hinges found by cuts are placed to a few millionths, which sets a floor under the change."""
    change = abs(outcome - guess).max() / abs(outcome).max()
    steady = len(history) > 1 and math.isclose(history[-1].load_factor, history[-2].load_factor, rel_tol=2e-6)
    return bool(change < 2e-7 or (steady and change < (2e-4 if statics.strength.curved.any() else 2e-5)))


def _records(statics: Statics, shape: Deformed, state: CollapseState) -> tuple[CheckedHinge, ...]:
    at_hinges = statics.diagrams(state.field).at(state.hinges.piece, state.hinges.s)
    return checked(shape.structure, hinge_records(shape.structure, shape.pieces, state.hinges, *at_hinges))


def _gave_up(cause: str, history: list[CurvePoint]) -> str:
    lines = [f"{i:5}  {point.load_factor:12.6g}  {point.displacement:12.6g}" for i, point in enumerate(history, 1)]
    table = "\n".join(["   LP   load factor  displacement", *lines])
    return f"{cause}. No iterate below is a result. `limitlp pushover --geometry p-delta` finds the peak.\n{table}"
