"""What the mechanisms that have failed one design say about every other, and the options that they rule out."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence

import numpy as np

from limitlp.mechanics.arrays import Array
from limitlp.mechanics.facets import Facets
from limitlp.mechanics.space_strength import UNLIMITED, capacity_of
from limitlp.model.members.profiles import Profiles, profile_of
from limitlp.model.members.solids import Makeup, makeup_of
from limitlp.sections.blocks import StressBlocks
from limitlp.sizing.options import Option
from limitlp.sizing.problem import Failure, Problem

WORK_DOUBT = 1e-9  # the share by which round-off may have changed a sum of work or of cost
BINDS = 1e-6  # of the work needed: a row that lacks less is met by every choice, but for the solver's tolerance


class MechanismRows:
    """Each row is a work equation: what the chosen options add to the plastic work must reach what is `needed`."""

    def __init__(self, problem: Problem, options: Sequence[Sequence[Option]]) -> None:
        self.problem = problem
        self.options = [option for own in options for option in own]
        self.group = np.repeat(np.arange(len(options)), [len(own) for own in options])
        self.cost = np.array(
            [problem.cost_of(group, option.found) for group, option in zip(self.group.tolist(), self.options)]
        )
        self.alive = np.ones(len(self.options), bool)
        self._weight = np.nan_to_num([option.found.weight for option in self.options])
        self._gains, self._needed = np.zeros((0, len(self.options))), np.zeros(0)
        self._taken: list[Failure] = []
        self._waiting: list[Failure] = []

    def __len__(self) -> int:
        return len(self._taken) + len(self._waiting)

    def revive(self) -> None:
        """Bring back every option, for a search in which a dearer frame may be needed."""
        self.alive[:] = True
        self._taken, self._waiting = [], self._taken + self._waiting
        self._gains, self._needed = self._gains[:0], self._needed[:0]

    def add(self, failures: list[Failure]) -> None:
        self._waiting += failures

    def _take_in(self) -> None:
        """A row costs a look at every option, so it waits until it is wanted and fewer are alive."""
        problem, failures, self._waiting = self.problem, self._waiting, []
        if not failures:
            return
        self._taken += failures
        hinges = sum((failure.hinges for failure in failures[1:]), failures[0].hinges)
        row = np.repeat(np.arange(len(failures)), [len(failure.hinges) for failure in failures])
        member = problem.loading.pieces.member[hinges.piece]
        facets = hinges.facets()
        group = problem.group[member]
        fixed = problem.statics.strength.support(facets.piece[group < 0], facets.s[group < 0], facets.normal[group < 0])
        needed = np.array([failure.work for failure in failures]) - np.bincount(row[group < 0], fixed, len(failures))
        gains = -np.array([failure.weight_work for failure in failures])[:, self.group] * self._weight
        for option, indices in self._living().items():
            own = np.isin(group, self.group[indices])
            cells = row[own] * len(problem.groups) + group[own]
            work = np.bincount(cells, self.capacity(option, facets[own]), len(failures) * len(problem.groups))
            gains[:, indices] += work.reshape(len(failures), -1)[:, self.group[indices]]
        useful = np.isfinite(needed)
        self._gains = np.vstack([self._gains, gains[useful]])
        self._needed = np.append(self._needed, needed[useful])

    def _living(self) -> dict[Option, list[int]]:
        """Where each living option stands. Groups of one family share theirs."""
        places = defaultdict(list)
        for index in np.flatnonzero(self.alive).tolist():
            places[self.options[index]].append(index)
        return places

    def capacity(self, option: Option, facets: Facets) -> Array:
        """A rod carries no compression, and a haunch or a lopsided shape has a profile."""
        structure, pieces, found = self.problem.statics.structure, self.problem.loading.pieces, option.found
        member = pieces.member[facets.piece]
        if structure.frame.in_space:
            return self._capacity_in_space(option, facets)
        is_slack = np.where(facets.per_axial < 0, structure.tension_only[member], structure.compression_only[member])
        most = capacity(option, facets) * ~is_slack
        for index in np.unique(member[(structure.varies[member] | found.lopsided) & ~structure.goes_slack[member]]):
            own, length = member == index, structure.length[index]
            profile = profile_of(structure.frame.members[structure.members[index]], length, found, found)
            at = pieces.distance(facets.piece[own], facets.s[own])
            a = facets.per_axial[own]
            b = facets.per_moment[own]
            cuts = Profiles([profile]).at(np.zeros(len(at), int), at / length)
            along = a * np.where((a < 0) & (b == 0), cuts.Nc, cuts.Np)
            across = abs(b) * cuts.sagging
            if found.rule == "exact":
                most[own] = StressBlocks(cuts.stack).support(np.where(b < 0, -along, along), across)
            else:
                most[own] = found.surface().support(abs(along), across)
        return most

    def _capacity_in_space(self, option: Option, facets: Facets) -> Array:
        structure, pieces = self.problem.statics.structure, self.problem.loading.pieces
        member = pieces.member[facets.piece]
        at = pieces.distance(facets.piece, facets.s)
        special = np.where((structure.varies | structure.goes_slack)[member], member, -1)
        most = np.zeros(len(facets))
        for index in np.unique(special):
            own, run = special == index, Makeup(option.found)
            if index >= 0:
                run = makeup_of(
                    structure.frame.members[structure.members[index]], structure.length[index], option.found
                )
            most[own] = capacity_of(run, at[own], facets.normal[own])
        return most

    def _of_groups(self, values: Array, best: np.ufunc, absent: float) -> Array:
        """The best of each group's living options."""
        starts = self.group.searchsorted(np.arange(self.group[-1] + 1))
        return best.reduceat(np.where(self.alive, values, absent), starts, axis=-1)

    def prune(self, cheapest_safe: float) -> float:
        """Rule out options too weak for some row, or too dear to beat that cost. Gives a bound on the rest."""
        while True:
            least = self._of_groups(self.cost, np.minimum, np.inf)
            if np.isinf(least).any():
                return np.inf
            before = self.alive.sum()
            self.alive &= self.cost - least[self.group] + least.sum() <= cheapest_safe * (1 + WORK_DOUBT)
            self._take_in()
            most = self._of_groups(self._gains, np.maximum, -1e300)
            finite = np.isfinite(most).all(axis=1)
            spare = most[finite].sum(axis=1) - self._needed[finite] + WORK_DOUBT * abs(self._needed[finite])
            self.alive &= (most[finite][:, self.group] - self._gains[finite] <= spare[:, None]).all(axis=0)
            if self.alive.sum() == before:
                return float(least.sum())

    def collapse(self, choices: Array) -> Array:
        """For each row of places among the groups' own options, whether a known mechanism shows that it collapses."""
        self._take_in()
        index = choices + self.group.searchsorted(np.arange(choices.shape[1]))
        collapses = ~np.all(self.alive[index], axis=1)
        for gains, needed in zip(self._gains, self._needed):
            collapses |= gains[index].sum(axis=1) < needed - WORK_DOUBT * abs(needed)
        return collapses

    def capped(self) -> Array:
        """Rows over the living options that a choice must bring to 1. No group can add more than is lacking.

        The cap is what makes a row worth having. Without it the relaxation buys strength cheaply, as a sliver of the
        heaviest shape, and its bound is a fifth too low.
        """
        self._take_in()
        least = self._of_groups(self._gains, np.minimum, np.inf)
        lacking = self._needed - least.sum(axis=1)
        binds = lacking > BINDS * abs(self._needed)
        added = self._gains[binds][:, self.alive] - least[binds][:, self.group[self.alive]]
        return np.minimum(added / lacking[binds, None], 1) * (1 + WORK_DOUBT)


def capacity(option: Option, facets: Facets) -> Array:
    """For each facet, at least the greatest normal · forces that a section can carry."""
    found = option.found
    if not facets.per_axial.any():
        return abs(facets.per_moment) * found.sagging
    along = abs(facets.per_axial)
    across = abs(facets.per_moment) * found.sagging
    on_surface = found.surface().support(along * min(found.Np, UNLIMITED), across)
    return np.where(facets.per_axial < 0, np.minimum(on_surface, along * min(found.Nc, UNLIMITED) + across), on_surface)
