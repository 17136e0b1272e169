"""The frame at its design loads, in stability geometry, under each combination and leaning each way."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from limitlp.assessing.factored import code_for, factored, imperfection, leans_for
from limitlp.checks.imperfections import USUAL_BOW
from limitlp.elasticity.beams import Beams
from limitlp.errors import ConstantLoadError, NoAnswerError, UnstableFrameError
from limitlp.guards import SOLVE_NOISE
from limitlp.laws.choosing import law_for, point_hinges
from limitlp.laws.contract import MemberLaw
from limitlp.mechanics.arrays import Array
from limitlp.mechanics.loading import loading_of
from limitlp.model.description import Description
from limitlp.model.loads.acting import combination_factors
from limitlp.solvers.time_limit import TimeLimit
from limitlp.stepping.balance import Iterate, Skeleton, balanced
from limitlp.stepping.loading_path import (
    FALLEN,
    ROTATION_LIMIT,
    BowWay,
    LoadingPath,
    Snapshot,
    bow_ways,
    elastic_state,
    reaching,
)

GEOMETRY = "stability"
# A path is left once its load has fallen by this share, so its first peak is the one that counts.
PAST_THE_PEAK = 5e-4
HEAVY = 0.5  # of the squash load: a column that carries more is softened by its residual stress


class Followed(NamedTuple):
    """The highest load factor on a path, and the frame there. It `ended` at its "goal" or a "peak", or it "stalled".

    One that "yields" was not followed.
    """

    factor: float
    ended: str
    frame: Snapshot | None = None
    why: str = ""


@dataclass(frozen=True)
class State:
    """Unless the frame `carries` its loads, `forces` are first-order and elastic, or else None."""

    combination: str | None
    lean: Array
    followed: Followed
    forces: Snapshot | None

    @property
    def carries(self) -> bool:
        return self.followed.ended == "goal"


class Analysis:
    """The members' arrays are made once, and serve for every combination."""

    def __init__(self, frame: Description, clock: TimeLimit) -> None:
        self.frame = factored(frame)
        self.clock = clock
        self.slope = imperfection(frame)
        self.loading = loading_of(self.frame, None, idle=True)[0]
        self._extra_lean = code_for(frame).EXTRA_LEAN

    @cached_property
    def _beams(self) -> Beams:
        # Uneven factors, so that no two loads cancel and every place that can yield is provided for.
        return Beams(self.loading, 1 + np.sqrt(np.arange(len(self.loading.loads))) % 1, GEOMETRY)

    @cached_property
    def _law(self) -> MemberLaw[Any]:
        return point_hinges(self._beams)

    def beams(self, combination: str | None) -> Beams:
        return self._beams.combining(np.array(combination_factors(self.frame, self.loading.loads, combination)))

    def states(self, combination: str | None, stepping: bool = True) -> Iterator[State]:
        """Without `stepping`, a state that yields is left elastic.

        It does not carry its loads, but shows their size.
        """
        upright = self.beams(combination)
        for lean in leans_for(upright.structure, upright.constant.plus(1.0, upright.variable), self.slope):
            self.clock.stop_if_over()
            followed = self._to_design_load(upright.leaning(lean), stepping)
            if self._extra_lean and lean.any() and followed.frame and _has_heavy_columns(followed.frame):
                lean = lean * (1 + self._extra_lean / self.slope)
                followed = self._to_design_load(upright.leaning(lean), stepping)
            forces = followed.frame if followed.ended in ("goal", "yields") else None
            yield State(combination, lean, followed, forces or _elastic(upright))

    def _to_design_load(self, beams: Beams, stepping: bool) -> Followed:
        if not (beams.constant.deforms() and beams.variable.deforms() and stepping):
            found = self._elastic_solve(beams, stepping)
            if found and found.members.excess(found.state, found.factor).max(initial=-1) <= 0:
                return Followed(1.0, "goal", found)
            if not stepping:
                return Followed(0.0, "yields", found)
        return self.followed(beams, 1.0)

    def _elastic_solve(self, beams: Beams, only_within_yield: bool) -> Snapshot | None:
        """Most combinations yield nothing, and need one solve in place of a path."""
        law = self._law.under(beams)
        skeleton = Skeleton(beams, law)
        start = Iterate(skeleton, np.zeros(len(skeleton.unit)), law.begin(law.at_rest(), 0.0, True))
        control = np.eye(1, len(skeleton.unit), skeleton.factor)[0]
        target = 1 / beams.factor_unit
        restoring, per_factor = start.directions
        guess = start.moved(restoring + target * per_factor)
        if only_within_yield and law.excess(guess.state, guess.factor).max(initial=-1) > 0:
            return None
        end = balanced(guess, control, target, math.inf, SOLVE_NOISE * target)
        if end is None or not end.is_stable():
            return None
        found = Snapshot.of(law, end)
        return found if found.largest_turn() < ROTATION_LIMIT else None

    def followed(self, beams: Beams, goal: float, spread: bool = False) -> Followed:
        """The path up to the load factor `goal`, or to its first peak.

        With fibres, the lowest for any way of bowing.
        """
        ways = bow_ways(beams, USUAL_BOW * spread)
        return min((self._along(beams, goal, spread, way) for way in ways), key=lambda each: each.factor)

    def _along(self, beams: Beams, goal: float, spread: bool, way: BowWay) -> Followed:
        try:
            path = LoadingPath(beams, law_for(spread=spread), one_by_one=False, bow=way)
            path.after_constant_loads()
        except (ConstantLoadError, UnstableFrameError) as error:
            return Followed(0.0, "peak", why=error.problem)
        except NoAnswerError as error:
            return Followed(0.0, "stalled", why=error.problem)
        highest = path.start
        if not beams.variable.deforms():
            return Followed(goal, "goal", highest)
        for step in path.steps({"goal": reaching(goal), "too far": path.turning_too_far()}):
            self.clock.stop_if_over()
            if step.end.factor > highest.factor:
                highest = Snapshot.of(path.members, step.end)
            has_fallen = step.end.factor < highest.factor * (1 - PAST_THE_PEAK)
            if step.stop == "goal" or has_fallen:
                break
        if step.stop in ("goal", "unbounded"):
            return Followed(goal, "goal", highest)
        is_past = step.end.factor < highest.factor * (1 - FALLEN)
        return Followed(highest.factor, "stalled" if step.stop == "stalled" and not is_past else "peak", highest)


def _has_heavy_columns(at: Snapshot) -> bool:
    structure = at.members.beams.structure
    squash = structure.per_member("Np") / structure.per_member("phi")
    return bool((-at.diagrams.axial[:, 0] > HEAVY * squash)[~structure.pinned.all(axis=1)].any())


def _elastic(beams: Beams) -> Snapshot | None:
    try:
        return elastic_state(Beams(beams.drawn, beams.drawn_factors, "first-order"), 1.0)
    except NoAnswerError:
        return None
