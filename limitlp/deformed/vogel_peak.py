"""The second-order curve and its peak, by Vogel's iteration at a share η of the collapse load. Nothing is stepped.

On a held shape the LP gives a collapse load. The least-energy state at η times that load is a new shape, and where
the two agree the frame is in equilibrium: a point of its path, if no hinge has unloaded. η = 1 is Vogel's method.
As the frame sways the LP's load falls, so η still rises while the load passes its peak.
"""

from __future__ import annotations

import contextlib
from dataclasses import dataclass

import numpy as np

from limitlp.deformed.acceleration import Accelerator
from limitlp.deformed.least_energy import CollapseState, state_below_collapse
from limitlp.deformed.vogel import ABSURD_SWAY, DeformedFrame
from limitlp.errors import ConvergenceError, NoAnswerError
from limitlp.limit.choice import suits_cones
from limitlp.limit.program import motion_of
from limitlp.mechanics.arrays import Array
from limitlp.mechanics.chords import p_delta_forces
from limitlp.mechanics.facets import Facets
from limitlp.mechanics.motion import work_equation_factor
from limitlp.mechanics.statics import Statics

# The first shares tried. The peak of a tall frame lies near 0.9, and that of a stocky one near 1.
SHARES = (0.3, 0.55, 0.7, 0.8, 0.87, 0.92, 0.955, 0.98, 0.993, 0.999)
# A point has settled when its shape changes by less than this. Its load is then good to about a tenth of that.
SETTLED = 2e-3
YIELD = 3e-4  # how far past yield a state may be
MOST_ITERATIONS, MOST_REFINEMENTS = 14, 8
# The search ends when no load between two points can pass the highest by more than this.
CLOSE = 2e-3
# A hinge has unloaded if it has lost this share of the largest rotation.
UNLOADED = 0.05
LEVELLED = 0.1  # of the first stiffness
MECHANISM = 1e-10  # of the stiffest: a set of hinge rotations that is resisted less is free


@dataclass(frozen=True)
class PathState:
    share: float
    statics: Statics
    state: CollapseState
    held: Array

    @property
    def load_factor(self) -> float:
        return self.state.field.load_factor


@dataclass(frozen=True)
class PeakSearch:
    """`passed` is whether the load was seen to fall, or to reach collapse. The last two spoil the method."""

    points: list[PathState]
    peak: PathState
    passed: bool
    unloads: bool
    buckles: bool


def search_for_peak(frame: DeformedFrame) -> PeakSearch:
    points: list[PathState] = []
    failed = 1.0  # the least share at which the iterates wandered
    for share in SHARES:
        point = _point(frame, share, points)
        if point is None:
            failed = share
            break
        points.append(point)
        if len(points) > 1 and point.load_factor < points[-2].load_factor:
            break

    for _ in range(MOST_REFINEMENTS):
        if not (share := _next_share(points, failed)):
            break
        point = _point(frame, share, [each for each in points if each.share < share])
        if point is None:
            failed = share
            points = [each for each in points if each.share < share]
        else:
            points = sorted([*points, point], key=lambda each: each.share)
    if not points:
        raise ConvergenceError(
            "Vogel's iteration found no state of the frame. Use `limitlp pushover --geometry p-delta`."
        )
    best = int(np.argmax([point.load_factor for point in points]))
    passed = best < len(points) - 1 or points[best].share > SHARES[-3] or _has_levelled(frame, points)
    return PeakSearch(points, points[best], passed, _unloads(points[: best + 1]), _buckles(frame, points[:best]))


def _has_levelled(frame: DeformedFrame, points: list[PathState]) -> bool:
    """Whether the frame has lost nearly all its stiffness in sway by the last point."""
    if len(points) < 3:
        return False
    sway = [abs(frame.shapes.sway(point.held)).max() for point in points]
    gained = points[-1].load_factor - points[-2].load_factor
    return bool(gained * sway[0] < LEVELLED * points[0].load_factor * (sway[-1] - sway[-2]))


def _most_gained(points: list[PathState], share: float) -> float:
    """The curve is concave, so beyond two points it stays under the line through them."""
    before = (points[-2].share, points[-2].load_factor) if len(points) > 1 else (0.0, 0.0)
    return abs((points[-1].load_factor - before[1]) / (points[-1].share - before[0]) * (share - points[-1].share))


def _next_share(points: list[PathState], failed: float) -> float:
    """The middle of the gap beside the highest point in which most could be gained; 0 if little can."""
    if not points:
        return failed / 2
    best = int(np.argmax([point.load_factor for point in points]))
    top, gaps = points[best], []
    above = points[best + 1].share if best + 1 < len(points) else failed
    gaps.append((_most_gained(points[: best + 1], above), above))
    if 0 < best < len(points) - 1:
        gaps.append((_most_gained([points[best + 1], top], points[best - 1].share), points[best - 1].share))
    gain, other = max(gaps)
    return (top.share + other) / 2 if gain > 2 * CLOSE * top.load_factor else 0.0


def _point(frame: DeformedFrame, share: float, below: list[PathState]) -> PathState | None:
    """The LP only sets how far along the path this is, so in a large frame its mechanism often stands in for it."""
    guess = np.zeros(len(frame.shapes.unit))
    start = Facets.none()
    if below:
        guess, start = below[-1].held, below[-1].state.yielded
    accelerator = Accelerator()
    mechanism = None
    solved_on = guess
    stale = 2 * (1 - share)  # a change of shape that might bring another mechanism below this load
    with contextlib.suppress(NoAnswerError):
        for _ in range(MOST_ITERATIONS):
            statics, misfit = frame.held(guess)
            if mechanism is None or not suits_cones(statics) or frame.shapes.change(solved_on, guess) > stale:
                mechanism = motion_of(statics, frame.collapse(statics, YIELD))
                solved_on = guess
            factor = share * work_equation_factor(statics, mechanism)
            if not 0 < factor < np.inf:
                break
            state = state_below_collapse(frame.influence, statics, factor, misfit, start, YIELD)
            outcome = frame.shapes.of(statics, state.field, state.movement, state.hinges)
            start = state.yielded
            if abs(frame.shapes.sway(outcome)).max() * frame.beams.turn_unit > ABSURD_SWAY:
                break
            if frame.shapes.change(guess, outcome) < SETTLED:
                return PathState(share, statics, state, outcome)
            guess = accelerator.following(guess, outcome)
    return None


def _unloads(points: list[PathState]) -> bool:
    """Whether any member's plastic deformation shrinks from one point to a later one."""
    pieces, structure = points[0].statics.pieces, points[0].statics.structure
    turned = np.array([abs(structure.end_moments(point.state.hinges.deformations(pieces))) for point in points])
    return bool((np.maximum.accumulate(turned) - turned).max() > UNLOADED * turned.max())


def _buckles(frame: DeformedFrame, rising: list[PathState]) -> bool:
    """Whether the point before the peak is unstable with its hinges free. Symmetry hides that from the iteration."""
    if not rising:
        return False
    state, influence, structure = rising[-1].state, frame.influence, frame.beams.structure
    rows = influence.rows(state.hinges.facets())
    relief = np.linalg.pinv(influence.relief(rows), rcond=MECHANISM) if len(state.hinges) else np.zeros((0, 0))
    # Each pass multiplies a sway by about the load over the buckling load.
    sway = structure.freedoms.movement(np.random.default_rng(0).standard_normal(len(structure.freedoms)))
    growth = 0.0
    for _ in range(MOST_ITERATIONS):
        pushed = np.zeros(len(influence.unit))
        pushed[: len(structure.freedoms)] = -structure.freedoms.loads(
            p_delta_forces(structure, sway, state.field.forces)
        )
        response = influence.response(pushed)
        following = influence.parts(response + influence.response(rows.T @ (relief @ (rows @ response))))[0]
        growth = float((following * sway).sum() / (sway * sway).sum()) if sway.any() else 0.0
        sway = following / (abs(following).max() or 1)
    return growth > 1
