"""Every way to a collapse load, in one list. They are tried in order until the checker accepts an answer."""

from __future__ import annotations

import logging
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import NamedTuple, TypeVar

import numpy as np

from limitlp.errors import NoAnswerError, NoCollapseError
from limitlp.limit.bounds import Bounds, Restart, bounds_from
from limitlp.limit.by_cones import by_cones
from limitlp.limit.choice import closeness, needs_cones
from limitlp.limit.cuts import EXACT, refine
from limitlp.limit.kinematic import KinematicProgram
from limitlp.limit.program import Program
from limitlp.limit.resting import Resting
from limitlp.limit.static import StaticProgram
from limitlp.mechanics.arrays import Sparse
from limitlp.mechanics.statics import Statics

log = logging.getLogger(__name__)
Proved = TypeVar("Proved")

# A long chain of restarts gathers rows that no longer matter. Past so many for each piece, a cold start is quicker.
MOST_RESTART_CHECKS = 20


@dataclass(frozen=True)
class Task:
    """One combination to be solved, by the `method` that was asked for if that will do."""

    statics: Statics
    resting: Resting
    method: str
    restart: Restart
    motions: Sparse | None = None  # the independent mechanisms, for the method that combines them

    @property
    def tolerance(self) -> float:
        """On yield. Constant loads magnify it, since only the others can be scaled back."""
        return max(closeness(self.statics) * (1 - self.resting.usage), EXACT)

    def solved(self, method: str, program: Program, tolerance: float) -> Bounds:
        return bounds_from(self.statics, self.resting, method, program, refine(program, tolerance, centre=True))


class Route(NamedTuple):
    """`solve` gives ever more careful answers. Only a route that `may_refuse` is believed if it finds there is none."""

    name: str
    accepts: Callable[[Task], bool]
    solve: Callable[[Task], Iterator[Bounds]]
    may_refuse: bool


def _can_restart(task: Task) -> bool:
    checks = task.restart.checks
    return (
        task.method == "static" and checks is not None and len(checks) < MOST_RESTART_CHECKS * len(task.statics.pieces)
    )


def _restarted(task: Task) -> Iterator[Bounds]:
    assert task.restart.checks is not None
    program = StaticProgram(task.statics, task.statics.renewed(task.restart.checks), task.restart.basis)
    yield task.solved("static", program, task.tolerance)


def _conic(task: Task) -> Iterator[Bounds]:
    program, solution = by_cones(task.statics, task.tolerance, stations=task.restart.stations)
    yield bounds_from(task.statics, task.resting, "conic", program, solution)


def _static(task: Task) -> Iterator[Bounds]:
    program = StaticProgram(task.statics)
    if needs_cones(task.statics):  # cuts would never close, but one solve shows a frame that is loose or cannot fail
        yield bounds_from(task.statics, task.resting, "static", program, refine(program, enough=np.inf))
        return
    cold = task.solved("static", program, task.tolerance)
    yield cold
    # Factoring the last basis afresh sheds the round-off of the pivots that led to it.
    yield task.solved("static", StaticProgram(task.statics, cold.restart.checks, cold.restart.basis), EXACT)


def _kinematic(task: Task) -> Iterator[Bounds]:
    method = "kinematic" if task.motions is None else "mechanisms"
    yield task.solved(method, KinematicProgram(task.statics, task.motions), task.tolerance)


ROUTES = (
    Route("restart", _can_restart, _restarted, may_refuse=False),
    Route("conic", lambda task: task.method == "conic", _conic, may_refuse=False),
    Route("static", lambda task: task.method in ("static", "conic"), _static, may_refuse=True),
    # A nearly straight arch needs a thrust so large that the static LP looks unbounded, so this one has a say too.
    Route("kinematic", lambda task: not needs_cones(task.statics), _kinematic, may_refuse=True),
)


def first_proved(task: Task, check: Callable[[Bounds], tuple[Proved, list[str]]]) -> Proved:
    """What `check` makes of the first answer in which it finds no problem."""
    if not task.statics.variable.acts():
        raise NoCollapseError(
            "the frame never collapses: no load grows with the load factor. Add a load that is not constant."
        )
    refusals: list[NoAnswerError] = []
    for route in ROUTES:
        if not route.accepts(task):
            continue
        try:
            return _by_route(route, task, check)
        except NoAnswerError as error:
            log.info("route %s gave no answer: %s", route.name, error.problem)
            is_about_the_frame = type(error) not in (NoAnswerError, NoCollapseError)
            if route.may_refuse and is_about_the_frame and not refusals:
                raise
            if route.may_refuse:
                refusals.append(error)
    raise refusals[0]


def _by_route(route: Route, task: Task, check: Callable[[Bounds], tuple[Proved, list[str]]]) -> Proved:
    for attempt, bounds in enumerate(route.solve(task), 1):
        proved, problems = check(bounds)
        if not problems:
            log.info("route %s, attempt %d, proved a load factor of %.9g", route.name, attempt, bounds.safe.load_factor)
            return proved
    raise NoAnswerError(
        f"no collapse load could be proved ({problems[0]}). Look for lengths, strengths or loads that "
        "differ by many orders of magnitude, or constant loads within a hair of collapse."
    )
