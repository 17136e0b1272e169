"""Whether a sized frame is acceptable beyond first order: its second-order peak, the code's member rules, its drift."""

from __future__ import annotations

import dataclasses
import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np

from limitlp.checks.imperfections import out_of_plumb
from limitlp.checks.members import Demands, Loaded, demands_of
from limitlp.elasticity.beams import Beams
from limitlp.errors import ConstantLoadError, NoAnswerError
from limitlp.guards import SOLVE_NOISE
from limitlp.laws.choosing import law_for
from limitlp.mechanics.arrays import Array
from limitlp.mechanics.loading import loading_of
from limitlp.mechanics.storeys import storeys_of
from limitlp.model.frame import Frame
from limitlp.model.loads.acting import combination_names
from limitlp.model.parts import Named
from limitlp.solvers.time_limit import OutOfTimeError
from limitlp.stepping.loading_path import LoadingPath, Snapshot, bow_ways, elastic_state, reaching

GEOMETRY = "stability"
# Covers the difference between this search's long steps and the final check's short ones.
MARGIN = 1e-3


@dataclass(frozen=True)
class Shortfall:
    """`share` is of the target that the frame reaches. It has either `yielded` short of it, or `demands` there."""

    combination: str | None
    share: float
    yielded: Array
    demands: Demands | None = None

    def breaking(self) -> Array:
        """The members that break a rule of the code."""
        if (demands := self.demands) is None:
            return np.zeros(0, int)
        shears = demands.shear_ratio, demands.shear_buckling_ratio, demands.hinge_shear_ratio
        worst = np.max([*shears, demands.hinge_compression_ratio, demands.buckling_ratio], axis=0)
        return np.flatnonzero(demands.too_slender | (worst > 1))


def shortfalls(frame: Frame, target: float, hurry: Callable[[], bool], spread: bool = False) -> Iterator[Shortfall]:
    """Under each combination, leaning each way. There are none if the frame is acceptable."""
    for leaning in out_of_plumb(frame, spread):
        for name in combination_names(frame):
            beams = Beams(*loading_of(leaning, name), GEOMETRY)
            for way in bow_ways(beams):
                path = LoadingPath(beams, law_for(spread=spread), one_by_one=False, bow=way)
                found = _on_the_way_to(path, name, target * (1 + MARGIN * (1 + 2 * spread)), hurry)
                if found.share < 1 or len(found.breaking()):
                    yield found


def _on_the_way_to(path: LoadingPath, combination: str | None, goal: float, hurry: Callable[[], bool]) -> Shortfall:
    beams, nothing = path.beams, np.zeros(0, int)
    try:
        path.after_constant_loads()
    except ConstantLoadError:
        return Shortfall(combination, 0.0, nothing)
    highest, reached = path.start, not beams.variable.deforms()
    for step in () if reached else path.steps({"there": reaching(goal), "too far": path.turning_too_far()}):
        if hurry():
            raise OutOfTimeError
        if step.end.factor > highest.factor:
            highest = Snapshot.of(path.members, step.end)
        if (reached := step.stop == "there") or not step.rising:
            break
    shape = highest.shape()
    if not reached:
        return Shortfall(
            combination, min(highest.factor / goal, 1 - SOLVE_NOISE), shape.pieces.member[shape.hinges.piece]
        )
    demands = demands_of(Loaded(shape.structure, shape.pieces, highest.diagrams, shape.hinges))
    # Fibres show a member's buckling directly, so the code's curve is left to the members that have none.
    checked = ~np.isin(
        np.arange(len(demands.shear)), shape.pieces.member[path.members.yielded_zones(highest.state).piece]
    )
    demands = dataclasses.replace(demands, buckling_ratio=demands.buckling_ratio * checked)
    return Shortfall(combination, 1.0, nothing, demands)


def drift_of(frame: Frame, geometry: str = GEOMETRY) -> float:
    """The greatest sway of any column over its height, with each combination's cases unfactored."""
    working = {
        name: Named((case, float(np.clip(factor, -1, 1))) for case, factor in factors.items())
        for name, factors in frame.combinations.items()
    }
    frame = dataclasses.replace(frame, combinations=Named(working))
    worst = 0.0
    for name in combination_names(frame):
        try:
            movement = elastic_state(Beams(*loading_of(frame, name), geometry), 1.0).shape().movement
        except NoAnswerError:
            return math.inf
        worst = max(worst, float(storeys_of(frame).drifts(movement).max(initial=0)))
    return worst
