"""Melan's theorem: the frame shakes down if one set of residual forces keeps every elastic state within yield.

On any one facet the worst of the 2ⁿ corners is found case by case, each at whichever limit loads that
facet more. So the LP is the static one, with no loads at the joints and an envelope in each check.
"""

from __future__ import annotations

import dataclasses
import math
from dataclasses import dataclass

import numpy as np

from limitlp.deformed.envelope import Envelope
from limitlp.deformed.train_search import TrainSearch
from limitlp.errors import ConstantLoadError, ConvergenceError, NoCollapseError
from limitlp.guards import SOLVE_NOISE
from limitlp.limit.bounds import COLD
from limitlp.limit.choice import closeness, quickest_method
from limitlp.limit.program import Solution
from limitlp.limit.resting import under_constant_loads
from limitlp.limit.routes import Task, first_proved
from limitlp.limit.static import lower_bound
from limitlp.mechanics.arrays import Array
from limitlp.mechanics.statics import Field
from limitlp.model.description import Description
from limitlp.model.loads.trains import acting_trains, ways

# Each pass adds a few positions, and a continuous beam settles in under ten.
MOST_PASSES = 60
# As a share of yield: a position that passes it by less is left out.
COVERED = 1e-6
STANDS_WITHIN = 1e-7  # the constant loads need only be shown to stand, so round-off is not chased
SAME_FACTOR = 1e-6  # two limits that agree to the figures that are printed are one


@dataclass(frozen=True)
class Shakedown:
    load_factor: float
    mode: str
    alternating_factor: float
    residual: Array
    envelope: Envelope


def shakedown_limit(frame: Description, combination: str | None) -> Shakedown:
    """Trains start at a few positions. Those that the answer does not cover are added, until there are none."""
    searches = [
        TrainSearch(frame, combination, train, way)
        for train in acting_trains(frame, combination)
        for way in ways(frame.trains[train])
    ]
    stands = {stand for search in searches for stand in search.first_stands()}
    for _ in range(MOST_PASSES):
        envelope = Envelope(frame, combination, sorted(stands, key=dataclasses.astuple))
        solution, alternating = _melan_limit(envelope)
        field = Field(solution.safe_factor, solution.field.forces)
        tolerance = max(closeness(envelope), COVERED)
        uncovered = {stand for search in searches for stand in search.uncovered(envelope, field, tolerance)}
        if uncovered <= stands:
            mode = _mode(envelope, solution, alternating)
            return Shakedown(field.load_factor, mode, alternating, field.forces, envelope)
        stands |= uncovered
    raise ConvergenceError("the trains' worst positions did not settle. Put them at a few places, as load cases.")


def _melan_limit(envelope: Envelope) -> tuple[Solution, float]:
    """The LP's solution, and the factor at which some section yields back and forth."""
    under_constant_loads(envelope.corner(1.0 * envelope.still))
    alternating = envelope.alternating_factor()
    if alternating <= 0:
        raise ConstantLoadError(
            "the constant loads alone vary enough to yield a section back and forth. Narrow their ranges."
        )
    if envelope.constant_sources.any():
        lower_bound(envelope, STANDS_WITHIN, greatest_factor=0.0)
    return lower_bound(envelope, max(closeness(envelope), SOLVE_NOISE), greatest_factor=alternating), alternating


def _mode(envelope: Envelope, solution: Solution, alternating: float) -> str:
    factor = solution.safe_factor
    same = max(3 * closeness(envelope), SAME_FACTOR)
    if any(math.isclose(corner, factor, rel_tol=same) for corner in _corner_factors(envelope, solution)):
        return "collapse"
    return "alternating" if factor >= alternating * (1 - same) else "incremental"


def _corner_factors(envelope: Envelope, solution: Solution) -> list[float]:
    """The collapse factors of the corners that the LP's answer points to."""
    flows, factors = solution.flows, []
    effects = envelope.effects(solution.checks)
    for work in (flows @ effects, effects[abs(flows).argmax()], np.ones(effects.shape[1])):
        try:
            corner = envelope.corner(envelope.worst(work))
            task = Task(corner, under_constant_loads(corner), quickest_method(corner), COLD)
            factors.append(first_proved(task, lambda bounds: (bounds.safe.load_factor, [])))
        except NoCollapseError:
            continue
    return factors
