"""Every run of a frame as short elements, with a node wherever it is held or its loads change.

Each element has three *points*: its start, its middle and its end, in the run's own direction. Arrays of forces are
(states, elements, 3). A run's *left* flange is the left-hand face of its first member.
"""

from __future__ import annotations

import bisect
import itertools
import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from limitlp.mechanics.arrays import Array
from limitlp.mechanics.components import AXIAL, MOMENT, TORQUE, WEAK
from limitlp.mechanics.diagrams import Diagrams, Pieces
from limitlp.mechanics.polynomials import slope, value
from limitlp.mechanics.runs import Run, joints_of, runs_of
from limitlp.model.description import Description, lengths
from limitlp.model.floors.levels import floor_members
from limitlp.model.members.axes import axes_in_space, upper_faces
from limitlp.model.parts import Restraint

LEFT, RIGHT = 0, 1
# The fewest elements between two forks, and between any two restraints. Twice as many move Mcr by under 0.2%.
BETWEEN_FORKS, BETWEEN_RESTRAINTS = 8, 3
SAME_PLACE = 1e-3  # as a share of a member: distances are rounded as they are typed
INWARDS = 1e-7  # of the way to an element's middle: clear of round-off, and short of any other piece


class Forces(NamedTuple):
    """Tension is positive, and a positive moment compresses the run's left flange."""

    axial: Array
    moment: Array
    weak: Array
    torque: Array
    shear: Array
    weak_shear: Array


class Division:
    """The elements in consecutive groups, each within one run."""

    def __init__(self, starts_group: Array, x: Array) -> None:
        self.first = np.flatnonzero(starts_group)
        self.of_element = np.cumsum(starts_group) - 1
        self.stop = np.append(self.first[1:], len(starts_group))
        self.start = x[self.first, 0]
        self.end = x[self.stop - 1, 2]
        self.length = self.end - self.start

    def __len__(self) -> int:
        return len(self.first)

    def greatest(self, values: Array) -> Array:
        """(..., groups), from values at the points."""
        return np.maximum.reduceat(values.max(axis=-1), self.first, axis=-1)

    def any(self, flags: Array) -> Array:
        """For each group, from a flag for each element."""
        return np.logical_or.reduceat(flags, self.first)


@dataclass
class _Mark:
    """A place along a run at which an element must end. The member and what holds it are those that follow."""

    x: float
    held: list[bool]
    in_plane: bool = False
    member: int = -1  # its place in the run
    along: tuple[bool, bool] = (False, False)


class RunMesh:
    """`x` runs through all the runs, with a gap after each. `held` is (elements, ends, flanges)."""

    def __init__(self, frame: Description, pieces: Pieces, restrained: Description | None = None) -> None:
        """The restraints are those of `restrained`, if that is given. It must have the same members."""
        self._members = (restrained or frame).members
        self.frame = frame
        self.runs = runs_of(frame)
        self._pieces = pieces
        self._names = list(frame.members)
        self._axes = axes_in_space(frame)
        self._in_slabs = {
            name for floor, own in floor_members(frame).items() if frame.floors[floor].holds_beams for name in own
        }
        rows: list[tuple] = []
        for number, run in enumerate(self.runs):
            offset = rows[-1][4][1] + lengths(frame)[self._names[run.members[0]]] if rows else 0.0
            rows += [(number, *row) for row in self._elements(run, offset)]
        self.run, self.member, signs, ends_at, ends_x, self.held, self.along, self.in_plane = map(np.array, zip(*rows))
        self.sense, self.face, self._side = signs.T
        self.at, self.x = (np.column_stack([each[:, 0], each.mean(axis=1), each[:, 1]]) for each in (ends_at, ends_x))
        self.length = self.x[:, 2] - self.x[:, 0]

        starts_run = np.diff(self.run, prepend=-1) > 0
        all_held = self.along.all(axis=1)
        is_fork = self.held[:, 0].all(axis=1) & ~(all_held & np.roll(all_held, 1))
        self.whole = Division(starts_run, self.x)
        self.segments = Division(starts_run | is_fork, self.x)  # between places where both flanges are held
        self.spans = Division(starts_run | self.in_plane[:, 0], self.x)  # between places held in the web's plane
        self.flanges = [
            Division(
                starts_run | (self.held[:, 0, own] & ~(self.along[:, own] & np.roll(self.along[:, own], 1))), self.x
            )
            for own in (LEFT, RIGHT)
        ]
        self.built_in = np.zeros((len(rows), 2), bool)
        for first, stop in zip(self.whole.first.tolist(), self.whole.stop.tolist()):
            self._build_in_root(first, stop)
        self.piece, self.s = self._located()

    def _elements(self, run: Run, offset: float) -> Iterator[tuple]:
        spans = [lengths(self.frame)[self._names[member]] for member in run.members]
        joints_x = np.cumsum([0.0, *spans]).tolist()
        signs = self._signs(run)
        marks = self._marks(run, joints_x, signs)
        forks = [mark.x for mark in marks if all(mark.held)]
        restraints = [mark.x for mark in marks if any(mark.held)]
        for here, following in itertools.pairwise(marks):
            gaps = (_gap(each, (here.x + following.x) / 2, joints_x[-1]) for each in (forks, restraints))
            longest = min(gap / count for gap, count in zip(gaps, (BETWEEN_FORKS, BETWEEN_RESTRAINTS)))
            if any(here.along):
                longest = _gap(forks, (here.x + following.x) / 2, joints_x[-1]) / BETWEEN_FORKS
            count = math.ceil((following.x - here.x) / longest - SAME_PLACE) or 1
            places = np.linspace(here.x, following.x, count + 1).tolist()
            sense = run.senses[here.member]
            origin = joints_x[here.member + (sense < 0)]
            for index, ends in enumerate(itertools.pairwise(places)):
                is_first, is_last = index == 0, index == count - 1
                yield (
                    run.members[here.member],
                    signs[here.member],
                    [min(abs(x - origin), spans[here.member]) for x in ends],
                    [offset + x for x in ends],
                    [here.held if is_first else here.along, following.held if is_last else here.along],
                    here.along,
                    [here.in_plane and is_first, following.in_plane and is_last],
                )

    def _signs(self, run: Run) -> list[tuple[int, int, int]]:
        """For each member: whether its own three axes agree with the run's."""
        signs = [(run.senses[0], 1, 1)]
        for (before, member), sense in zip(itertools.pairwise(run.members), run.senses[1:]):
            _, face, side = np.sign((self._axes[before] * self._axes[member]).sum(axis=1)).astype(int).tolist()
            signs.append((sense, face * signs[-1][1], side * signs[-1][2]))
        return signs

    def _marks(self, run: Run, joints_x: list[float], signs: list[tuple[int, int, int]]) -> list[_Mark]:
        holds = joints_of(self.frame).holds(run)
        joints = [_Mark(x, [fork, fork], in_plane) for x, fork, in_plane in zip(joints_x, *holds)]
        marks = []
        for place, (member, (sense, face, _)) in enumerate(zip(run.members, signs)):
            own = [joints[place], joints[place + 1]]
            length = joints_x[place + 1] - joints_x[place]
            points, along = self._restraints(self._names[member], face, length)
            breaks = self._pieces.start[self._pieces.first[member] + 1 : self._pieces.last[member] + 1].tolist()
            for at, flanges in [*((at, (False, False)) for at in breaks), *points]:
                x = joints_x[place + (sense < 0)] + sense * at
                mark = min(own, key=lambda each: abs(each.x - x))
                if abs(mark.x - x) > SAME_PLACE * length:
                    own.append(mark := _Mark(x, [False, False]))
                mark.held = [one or other for one, other in zip(mark.held, flanges)]
            for mark in own:
                mark.held = [one or other for one, other in zip(mark.held, along)]
            for mark in sorted(own, key=lambda each: each.x)[:-1]:
                mark.member, mark.along = place, along
                marks.append(mark)
        return [*marks, joints[-1]]

    def _restraints(self, name: str, face: int, length: float) -> tuple[list[tuple[float, tuple]], tuple[bool, bool]]:
        """The flanges that are held at each of some distances along a member, and those that are held all along."""
        top = upper_faces(self.frame)[name]
        points = []
        along = (False, False)
        by_floor = [Restraint(flange="top")] * (name in self._in_slabs and top != 0)
        for restraint in [*self._members[name].restraints, *by_floor]:
            side = face * {"both": 0, "left": 1, "right": -1, "top": top, "bottom": -top}[restraint.flange]
            flanges = side >= 0, side <= 0
            if restraint.every:
                count = math.floor(length * (1 + SAME_PLACE) / restraint.every)
                points += [(restraint.every * step, flanges) for step in range(1, count + 1)]
            elif restraint.at:
                points += [(at, flanges) for at in restraint.at]
            else:
                along = along[LEFT] or flanges[LEFT], along[RIGHT] or flanges[RIGHT]
        return [(min(max(at, 0.0), length), flanges) for at, flanges in points], along

    def _build_in_root(self, first: int, stop: int) -> None:
        """A run that is held at only one node is a cantilever from there."""
        run = self.runs[self.run[first]]
        forks = np.flatnonzero(joints_of(self.frame).holds(run).fork)
        if len(forks) == 1:
            root = self.x[first, 0] + sum(lengths(self.frame)[self._names[each]] for each in run.members[: forks[0]])
            self.built_in[first:stop] = abs(self.x[first:stop, ::2] - root) < self.length[first:stop, None] / 2

    def _located(self) -> tuple[Array, Array]:
        """(piece, s) of each point. Where two pieces meet, it is on its own element's side."""
        inwards = self.at + INWARDS * (self.at[:, 1:2] - self.at)
        piece = self._pieces.locate(np.repeat(self.member, 3), inwards.ravel())[0]
        s = np.clip((self.at.ravel() - self._pieces.start[piece]) / self._pieces.half[piece] - 1, -1, 1)
        return piece, s

    def forces(self, diagrams: Diagrams) -> Forces:
        """In one state: arrays (elements, 3)."""
        table = diagrams.table
        values, slopes = np.zeros((2, 4, len(self.s)))
        powers = np.vander(self.s, table.shape[2], increasing=True)
        own = table[self.piece]
        values[: table.shape[1]] = np.einsum("nct,nt->cn", own, powers)
        slopes[: table.shape[1]] = np.einsum("nct,nt->cn", slope(own), powers[:, :-1]) / self._pieces.half[self.piece]
        values = values.reshape(4, -1, 3)
        slopes = slopes.reshape(4, -1, 3)
        moment = values[MOMENT] * self.face[:, None]
        weak = values[WEAK] * self._side[:, None]
        return Forces(values[AXIAL], moment, weak, values[TORQUE], slopes[MOMENT], slopes[WEAK])

    def as_members_have_them(self, forces: Forces) -> Forces:
        """With each member's own signs, in place of its run's."""
        return forces._replace(moment=forces.moment * self.face[:, None], weak=forces.weak * self._side[:, None])

    def between(self, values: Array, x: Array, first: Array, stop: Array) -> Array:
        """Values at the points, read at each `x` within its own range of elements."""
        element = np.clip(self.x[:, 0].searchsorted(x, "right") - 1, first, stop - 1)
        s = (x - self.x[element, 1]) / self.length[element] * 2
        return value(values[..., element, :] @ PARABOLA, s)

    def has_free_end(self, division: Division, is_held: Array) -> Array:
        """For each group, from whether each element's two ends are held."""
        return ~(is_held[division.first, 0] & is_held[division.stop - 1, 1])


# From the values at an element's three points to the polynomial through them.
PARABOLA = np.array([[0, -0.5, 0.5], [1, 0, -1], [0, 0.5, 0.5]])


def at_crests(values: Array) -> Array:
    """With each element's middle value moved to the crest of its parabola, where that lies within it and is larger."""
    first, middle, last = values[..., 0], values[..., 1], values[..., 2]
    rise = (last - first) / 2
    bend = (first + last) / 2 - middle
    is_inside = (abs(rise) < 2 * abs(bend)) & (bend * middle < 0)
    moved = values.copy()
    moved[..., 1] -= np.divide(rise**2, 4 * bend, out=np.zeros(rise.shape), where=is_inside)
    return moved


def _gap(places: list[float], x: float, length: float) -> float:
    """The distance between the two places on either side of x, or the run's ends."""
    after = bisect.bisect(places, x)
    return (places[after] if after < len(places) else length) - (places[after - 1] if after else 0.0)
