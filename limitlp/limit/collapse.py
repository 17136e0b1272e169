"""The collapse load of a frame, with its proof."""

from __future__ import annotations

import contextlib
import dataclasses
import json
import math
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property, partial
from os import PathLike
from typing import Any

import numpy as np

from limitlp.errors import InputError, NoAnswerError, NoCollapseError, chosen
from limitlp.files.text import write_atomically
from limitlp.limit.bounds import Bounds, find_bounds
from limitlp.limit.degeneracy import kind_of_collapse
from limitlp.limit.kinematic import KinematicProgram
from limitlp.limit.program import Program
from limitlp.limit.static import StaticProgram
from limitlp.mechanics.loading import Diagrams, Loading, loading_of
from limitlp.mechanics.statics import Checks, Statics
from limitlp.mechanics.structure import Structure
from limitlp.mechanics.yielding import hinge_records
from limitlp.model.acting import combination_factors
from limitlp.model.faults import require_on_member
from limitlp.model.frame import Frame
from limitlp.model.parts import Named
from limitlp.proof.claim import RESULT_FORMAT, ROUND_OFF
from limitlp.proof.verify import fingerprint, prove
from limitlp.results import Hinge, MemberForces, Result, SectionForces, Triple

METHODS = ("static", "kinematic", "mechanisms")


@dataclass(frozen=True)
class _Restart:
    """Where a static solve finished. It does not survive pickling, as HiGHS's basis cannot."""

    loading: Loading | None = None
    checks: Checks | None = None
    basis: Any = None

    def __reduce__(self) -> tuple[Any, ...]:
        return _Restart, ()


@dataclass(frozen=True, kw_only=True)
class CollapseResult(Result):
    """The first-order collapse load factor, the mechanism, and forces that prove it safe."""

    load_factor: float
    lower_bound: float
    upper_bound: float
    kind: str
    method: str
    combination: str | None
    combinations: Named[float]
    hinges: tuple[Hinge, ...] = field(repr=False)
    mechanism: Named[Triple] = field(repr=False)
    members: Named[MemberForces] = field(repr=False)
    reactions: Named[Triple] = field(repr=False)
    other_combinations: Named[CollapseResult] = field(repr=False, default_factory=Named)
    model: str = field(repr=False)
    format: int = field(repr=False, default=RESULT_FORMAT)
    _diagrams: Diagrams = field(repr=False, compare=False)
    _restart: _Restart = field(repr=False, compare=False)

    def forces(self, member: str, at: float, side: str = "after") -> SectionForces:
        """The forces at any section: just "after" or just "before" a point load that acts there."""
        require_on_member(self._frame, member, at, "at")
        index, side = self._loading.structure.member_index[member], chosen(side, ("before", "after"), "side")
        return self._loading.pieces.section_forces(self._diagrams, index, at, side)

    def reaches(self, factor: float) -> bool:
        """Whether the proved load factor is at least `factor`, round-off aside."""
        return self.lower_bound >= factor * (1 - ROUND_OFF)

    def save(self, path: str | PathLike[str]) -> None:
        """Write the JSON that `verify` reads."""
        write_atomically(path, json.dumps(self.to_dict(), indent=1) + "\n")

    @cached_property
    def _loading(self) -> Loading:
        return self._restart.loading or loading_of(Structure(self._frame), self.combination, idle=True)[0]


def collapse(
    frame: Frame,
    *,
    method: str = "static",
    combination: str | None = None,
    start: CollapseResult | None = None,
) -> CollapseResult:
    """Find the load factor at which the frame collapses, by first-order rigid-plastic theory.

    Every combination is run unless one is named, and the lowest governs. `start`, a result for the same
    frame with other strengths or loads, lets the static method begin from that solution.
    """
    method = chosen(method, METHODS, "method")
    names: list[str | None] = [*frame.combinations] if combination is None and frame.combinations else [combination]
    restart = start._restart if start else _Restart()
    loading = _loading_for(frame, names[0], restart.loading)
    if restart.loading is None or not _same_layout(loading, restart.loading):
        restart = _Restart()
    results: dict[Any, CollapseResult] = {}
    for name in names:
        try:
            results[name] = _by_either_theorem(frame, loading, name, method, restart)
            restart = results[name]._restart
        except NoAnswerError as error:
            if name is not None:
                error.place = f"combinations.{name}"
            if not isinstance(error, NoCollapseError) or (name == names[-1] and not results):
                raise
    governing = min(results.values(), key=lambda result: result.load_factor)
    if names == [None]:
        return governing
    return dataclasses.replace(
        governing,
        combinations=Named((str(name), results[name].load_factor if name in results else math.inf) for name in names),
        other_combinations=Named((name, result) for name, result in results.items() if result is not governing),
    )


def governing_combination(frame: Frame, combination: str | None) -> str | None:
    """The combination named, or else the one that collapses first."""
    if combination is not None or len(frame.combinations) < 2:
        return combination if combination is not None else next(iter(frame.combinations), None)
    try:
        return collapse(frame).combination
    except (NoCollapseError, InputError) as error:
        raise InputError(
            f"no combination governs, because {error.problem.split('. ')[0]}. Name one with --combination.",
            error.place if isinstance(error, InputError) else "combinations",
        ) from None


def _loading_for(frame: Frame, combination: str | None, earlier: Loading | None) -> Loading:
    """The frame's arrays, taken from an earlier solve where only the sections have changed."""
    if earlier is None:
        return loading_of(Structure(frame), combination, idle=True)[0]
    old = earlier.structure.frame
    shared = all(getattr(old, part) is getattr(frame, part) for part in ("nodes", "members", "supports", "loads"))
    if shared and old.lean == frame.lean and [*old.sections] == [*frame.sections] and not frame.self_weight:
        return earlier.on(frame)
    return _loading_for(frame, combination, None)


def _same_layout(loading: Loading, other: Loading) -> bool:
    return np.array_equal(loading.pieces.member, other.pieces.member) and np.array_equal(
        loading.structure.free, other.structure.free
    )


def _by_either_theorem(
    frame: Frame, loading: Loading, name: str | None, method: str, restart: _Restart
) -> CollapseResult:
    """A nearly straight arch needs a thrust so large that the static LP looks unbounded, so the other has a say."""
    try:
        return _proved(frame, loading, name, method, restart)
    except NoAnswerError as error:
        if method == "static" and type(error) in (NoAnswerError, NoCollapseError):
            with contextlib.suppress(NoAnswerError):
                return _proved(frame, loading, name, "kinematic", restart)
        raise


def _proved(frame: Frame, loading: Loading, name: str | None, method: str, restart: _Restart) -> CollapseResult:
    statics = Statics(loading, np.array(combination_factors(frame, loading.loads, name)))
    formulate = _formulation(statics, method)
    # A long chain of restarts gathers rows that no longer matter.
    if (
        method == "static"
        and restart.basis
        and restart.checks is not None
        and len(restart.checks) < 20 * len(loading.pieces)
    ):
        warm = partial(StaticProgram, checks=statics.renewed(restart.checks), basis=restart.basis)
        with contextlib.suppress(NoAnswerError):  # only a cold solve is trusted to refuse
            return _with_proof(_result(statics, find_bounds(statics, warm), name, method))
    result = _result(statics, find_bounds(statics, formulate), name, method)
    with contextlib.suppress(NoAnswerError):
        return _with_proof(result)
    if method == "static":  # factoring the last basis afresh sheds the round-off of the pivots that led to it
        formulate = partial(StaticProgram, checks=result._restart.checks, basis=result._restart.basis)
    return _with_proof(_result(statics, find_bounds(statics, formulate, exact=True), name, method))


def _with_proof(result: CollapseResult) -> CollapseResult:
    upper, problems = prove(result._frame, result, result.combination)
    if problems:
        raise NoAnswerError(
            f"no collapse load could be proved ({problems[0]}). Look for lengths, strengths or loads that "
            "differ by many orders of magnitude, or constant loads within a hair of collapse."
        )
    return dataclasses.replace(result, upper_bound=upper)


def _formulation(statics: Statics, method: str) -> Callable[[Statics], Program]:
    if method != "mechanisms":
        return StaticProgram if method == "static" else KinematicProgram
    from limitlp.kinematics.elementary import joint_motions

    return partial(KinematicProgram, motions=joint_motions(statics))


def _result(statics: Statics, bounds: Bounds, combination: str | None, method: str) -> CollapseResult:
    structure, pieces, safe, hinges = statics.structure, statics.pieces, bounds.safe, bounds.motion.hinges
    loads, diagrams = statics.loads(safe.load_factor), statics.diagrams(safe)
    restart = _Restart(statics.loading, bounds.program.checks, bounds.program.basis())
    return CollapseResult(
        load_factor=safe.load_factor,
        lower_bound=safe.load_factor,
        upper_bound=math.inf,
        kind=kind_of_collapse(bounds.program, bounds.solution, hinges),
        method=method,
        combination=combination,
        combinations=Named({} if combination is None else {combination: safe.load_factor}),
        hinges=hinge_records(structure, pieces, hinges, *diagrams.at(hinges.piece, hinges.s)),
        mechanism=structure.by_node(bounds.motion.movement),
        members=pieces.member_forces(structure.members, safe.forces, diagrams),
        reactions=structure.at_supports(structure.joint_forces(safe.forces) - loads.nodal),
        model=fingerprint(structure.frame),
        _frame=structure.frame,
        _diagrams=diagrams,
        _restart=restart,
    )
