"""Vogel's method as a sequential LP: collapse on the deformed frame, the deflections at that collapse, repeat."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from limitlp.deformed.acceleration import Accelerator
from limitlp.deformed.least_energy import CollapseState, collapse_state
from limitlp.deformed.second_order import HeldShape
from limitlp.elasticity.beams import CHORD, Beams
from limitlp.elasticity.influence import Influence
from limitlp.errors import NoAnswerError
from limitlp.limit.bounds import COLD, Restart
from limitlp.limit.by_cones import by_cones
from limitlp.limit.choice import closeness, suits_cones
from limitlp.limit.cuts import refine
from limitlp.limit.given_hinges import GivenHinges
from limitlp.limit.program import Solution, motion_of
from limitlp.limit.static import ANY_SIGN, StaticProgram
from limitlp.mechanics.arrays import Array
from limitlp.mechanics.statics import Statics
from limitlp.mechanics.watch import Deformed
from limitlp.mechanics.yielding import Yielding

MOST_ITERATIONS = 80
# An iteration that converges halves its change every few rounds, and seldom meets an LP with no answer.
MOST_IDLE, MOST_FAILURES = 16, 4
# Each round of a frame with more members than this is dear, so it is given fewer.
FEW_MEMBERS, MOST_IDLE_IF_LARGE = 25, 4
# Radians. An iterate that sways so far has left small displacements behind, and will not come back.
ABSURD_SWAY = 1.0
# The change in the shape at which it has settled. Hinges found by cuts are placed only to a few millionths, so a
# larger one passes once the load factor is steady: on flat yield surfaces, and on curved ones.
SETTLED, STEADY, NEARLY_SETTLED, NEARLY_SETTLED_IF_CURVED = 2e-7, 2e-6, 2e-5, 2e-4


class DeformedFrame:
    """One combination on a frame whose deflected shape is held."""

    def __init__(self, beams: Beams) -> None:
        self.beams = beams
        self.straight = Statics(beams.loading, beams.factors)
        self.influence = Influence(beams.loading, beams.factors, self.straight.strength.squashes.any())
        self.shapes = HeldShape(beams, self.influence)
        self._restart = COLD

    def held(self, shape: Array) -> tuple[Statics, Array]:
        """The statics of that shape, and the members' misfit to it."""
        constant, variable, misfit = self.shapes.loads(shape)
        return self.straight.under(constant, variable), misfit

    def collapse(self, statics: Statics, tolerance: float) -> Solution:
        """Each LP starts from the last one's checks and basis. An early factor may be negative."""
        if suits_cones(statics) and not self.beams.bows:
            return by_cones(statics, max(tolerance, closeness(statics)), part_ties=False)[1]
        program = StaticProgram(statics, self._restart.checks, self._restart.basis, factor_within=ANY_SIGN)
        solution = refine(program, tolerance, centre=True)
        self._restart = Restart(program.checks, program.lp.basis())
        return solution

    def deflected(self, statics: Statics, state: CollapseState) -> Deformed:
        """The user's own frame in this state."""
        return self.beams.shape(state.movement, state.hinges, statics.diagrams(state.field), state.field.load_factor)


@dataclass(frozen=True)
class LastHinge:
    """One iterate: the state as the last hinge forms, on the shape that the one before gave."""

    statics: Statics
    state: CollapseState
    shape: Deformed
    settled: bool


def vogel_iterates(frame: DeformedFrame, places: Yielding | None, accelerate: bool) -> Iterator[LastHinge]:
    """Until one has settled, or it is plain that none will. With `places`, only they may hinge."""
    accelerator = Accelerator()
    guess = np.zeros(len(frame.shapes.unit))
    state: CollapseState | None = None
    least_change, idle, failures = np.inf, 0, 0
    clock = MOST_IDLE if len(frame.beams.drawn_EI) <= FEW_MEMBERS else MOST_IDLE_IF_LARGE
    for _ in range(MOST_ITERATIONS):
        statics, misfit = frame.held(guess)
        before = state
        try:
            solution = (
                GivenHinges(statics, places).collapse() if places else frame.collapse(statics, closeness(statics))
            )
            motion = motion_of(statics, solution)
            start = before.yielded if before else None
            state = collapse_state(
                frame.influence, statics, solution.field, motion, misfit=misfit, start=start, only_at=places
            )
        except NoAnswerError:
            if before is None:
                raise
            failures += 1
            if not accelerate or failures > (MOST_FAILURES if clock == MOST_IDLE else 1):
                return
            guess = accelerator.retreat(guess)
            continue

        outcome = frame.shapes.of(statics, state.field, state.movement, state.hinges)
        change = abs(outcome - guess).max() / abs(outcome).max()
        steady = before is not None and math.isclose(state.field.load_factor, before.field.load_factor, rel_tol=STEADY)
        nearly = NEARLY_SETTLED_IF_CURVED if statics.strength.curved.any() else NEARLY_SETTLED
        settled = bool(change < SETTLED or (steady and change < nearly))
        yield LastHinge(statics, state, frame.deflected(statics, state), settled)
        least_change, idle = (change, 0) if change < least_change / 2 else (least_change, idle + 1)
        sway = abs(frame.beams.chords(state.movement).deformations[:, CHORD]).max()
        if settled or idle > clock or (sway > ABSURD_SWAY and clock < MOST_IDLE):
            return
        guess = accelerator.following(guess, outcome) if accelerate else outcome
