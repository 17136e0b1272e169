"""Stays: restraints to both flanges, at places where one flange is held already."""

from __future__ import annotations

import dataclasses
import itertools
import math
from collections.abc import Generator, Iterable, Sequence
from typing import NamedTuple

import numpy as np

from limitlp.assessing.calculation import Calculation
from limitlp.mechanics.run_mesh import LEFT, SAME_PLACE, RunMesh
from limitlp.mechanics.runs import runs_of
from limitlp.model.description import lengths
from limitlp.model.floors.levels import floor_members
from limitlp.model.frame import Frame
from limitlp.model.parts import Named, Restraint
from limitlp.sizing.code.judge import Judge
from limitlp.solvers.time_limit import GRACE

ALONG_A_MEMBER = 8  # a member whose one flange is held all along may be stayed at so many equal parts of it
MOST_SETS = 45  # of a smaller number of stays: so many are all tried


class Stay(NamedTuple):
    member: str
    at: float


def possible_stays(frame: Frame) -> list[Stay]:
    in_slabs = {name for floor, own in floor_members(frame).items() if frame.floors[floor].holds_beams for name in own}
    stays = []
    for name, member in frame.members.items():
        length = lengths(frame)[name]
        one = set[float]()
        both = set[float]()
        for restraint in [*member.restraints, *[Restraint(flange="top")] * (name in in_slabs)]:
            step = restraint.every or length / ALONG_A_MEMBER
            places = restraint.at or [step * count for count in range(1, math.floor(length / step + SAME_PLACE) + 1)]
            (both if restraint.flange == "both" else one).update(min(float(f"{at:.6g}"), length) for at in places)
        stays += [Stay(name, at) for at in sorted(one) if all(abs(at - other) > SAME_PLACE * length for other in both)]
    return stays


def with_stays(frame: Frame, stays: Iterable[Stay]) -> Frame:
    members = dict(frame.members)
    for name, own in itertools.groupby(sorted(stays), lambda stay: stay.member):
        added = Restraint(at=tuple(stay.at for stay in own))
        members[name] = dataclasses.replace(members[name], restraints=(*members[name].restraints, added))
    return dataclasses.replace(frame, members=Named(members))


def without_stays(frame: Frame, stays: Iterable[Stay]) -> Frame:
    """It undoes `with_stays`."""
    stayed = {stay.member for stay in stays}
    members = (
        (name, dataclasses.replace(own, restraints=own.restraints[:-1]) if name in stayed else own)
        for name, own in frame.members.items()
    )
    return dataclasses.replace(frame, members=Named(members))


def fewest_stays(judge: Judge, passing: Calculation, stays: Sequence[Stay]) -> list[Stay]:
    """Of those that the passing frame has.

    Stays change no force, and no run affects another, so all are tried at once.
    """
    assert isinstance(passing.frame, Frame)
    bare = without_stays(passing.frame, stays)
    names = list(passing.frame.members)
    run_of = {
        names[member]: number
        for number, run in enumerate(runs_of(passing.layout.structure.frame))
        for member in run.members
    }
    moments = _moments_at(passing, stays)
    of_runs: dict[int, list[Stay]] = {}
    for stay in sorted(stays, key=lambda stay: moments[stay]):
        of_runs.setdefault(run_of[stay.member], []).append(stay)
    searches = {run: _fewest_in_a_run(own) for run, own in of_runs.items()}
    trials = {run: next(search) for run, search in searches.items()}
    found = dict(of_runs)
    while trials and judge.clock.seconds_left() > -GRACE:
        ledger = passing.restrained_as(with_stays(bare, itertools.chain(*(found | trials).values()))).ledger
        at_fault = {each.member for each in ledger.failures} | {name for own in ledger.gaps.values() for name in own}
        failing = {run_of[name] for name in at_fault if name}
        for run in list(trials):
            if run not in failing:
                found[run] = trials[run]
            try:
                trials[run] = searches[run].send(run not in failing)
            except StopIteration:
                del trials[run]
    return sorted(itertools.chain(*found.values()), key=lambda stay: (names.index(stay.member), stay.at))


def _fewest_in_a_run(stays: list[Stay]) -> Generator[list[Stay], bool, None]:
    """Yields sets to try, and is told whether each passed. Every set that passes is smaller than the last.

    The stays come least loaded first. Each is dropped if it can be. Then, if smaller sets are few, all are tried.
    """
    if (yield []):
        return
    kept = stays
    for stay in stays:
        if len(kept) > 1 and (yield (fewer := [each for each in kept if each != stay])):
            kept = fewer
    for count in range(1, len(kept)):
        if math.comb(len(stays), count) > MOST_SETS:
            return
        for fewer in map(list, itertools.combinations(stays[::-1], count)):
            if (yield fewer):
                return


def _moments_at(calculation: Calculation, stays: Sequence[Stay]) -> dict[Stay, float]:
    """The greatest moment in any state that compresses the flange which only the stay would hold."""
    assert calculation.forces and isinstance(calculation.frame, Frame)
    layout = calculation.layout
    mesh, moments = layout.mesh, {}
    bare = RunMesh(layout.structure.frame, calculation.analysis.loading.pieces, without_stays(calculation.frame, stays))
    for stay in stays:
        member = layout.structure.member_index[stay.member]
        element, point = _nearest(bare, member, stay.at)
        sign = -1 if bare.held[element, point // 2, LEFT] else 1
        moments[stay] = float((sign * calculation.forces.moment[:, *_nearest(mesh, member, stay.at)]).max())
    return moments


def _nearest(mesh: RunMesh, member: int, at: float) -> tuple[int, int]:
    """The element and the end of it that are nearest to a place."""
    elements = np.flatnonzero(mesh.member == member)
    row, end = np.unravel_index(abs(mesh.at[elements, ::2] - at).argmin(), (len(elements), 2))
    return int(elements[row]), 2 * int(end)
