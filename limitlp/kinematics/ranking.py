"""The lowest mechanisms in order, by forbidding hinges and solving again, best first (after Lawler 1972).

Any other mechanism with one degree of freedom lacks at least one hinge of a given one. So each mechanism
found opens one branch for each of its hinges, in which that hinge may not form.
"""

from __future__ import annotations

import heapq
import itertools
from dataclasses import dataclass

import numpy as np

from limitlp.errors import NoAnswerError
from limitlp.guards import SOLVE_NOISE, SUM_NOISE
from limitlp.kinematics.sections import CriticalSections
from limitlp.kinematics.sites import NOWHERE, Sites
from limitlp.limit.cuts import refine
from limitlp.limit.program import Solution, motion_of
from limitlp.limit.static import StaticProgram
from limitlp.mechanics.arrays import Array
from limitlp.mechanics.components import in_plane
from limitlp.mechanics.facets import Facets
from limitlp.mechanics.motion import Motion
from limitlp.mechanics.statics import Field, Statics
from limitlp.mechanics.yielding import Yielding

# Strengths are made uneven by this much, so that no optimum is a mixture of tied mechanisms.
UNEVEN = 3e-8
# With interaction, small hinges come and go to make room for others' extension. They make nothing new.
SLIGHT = 0.05
ON_CURVES = 1e-7  # a curved surface takes many more facets for each further figure, and a ranking needs none
STILL = 1e-7  # of the largest: a hinge that the solver leaves in place of zero
SLID = 1e-2  # in s: a hinge that is further from every peak is not at one


@dataclass(frozen=True)
class Found:
    field: Field
    motion: Motion
    sites: frozenset[int]
    slid: bool


class _Forbidding(StaticProgram):
    """The static program with some sites too strong to yield."""

    def __init__(self, statics: Statics, sites: Sites) -> None:
        super().__init__(statics)
        self._sites = sites
        self._of_forces = sites.of_basic_forces()
        self._uneven = 1 + UNEVEN * np.random.default_rng(0).random(sites.count)
        self._strengths = self._uneven

    def forbid(self, sites: frozenset[int]) -> None:
        self._strengths = self._uneven.copy()
        self._strengths[[NOWHERE, *sites]] = np.inf

    def solve(self) -> Solution:
        checks = self.checks
        carries = self.statics.structure.carries.ravel()
        of_checks = np.array([self._sites.of(checks.piece, checks.s, way * checks.normal) for way in (-1, 1)])
        self.scale_strengths(np.where(carries, self._strengths[self._of_forces], 1), self._strengths[of_checks])
        return super().solve()

    def peaks(self, field: Field) -> tuple[Facets, Array]:
        peaks, usage = self.statics.peaks(field)
        return peaks, usage / self._strengths[self._sites.of(peaks.piece, peaks.s, peaks.normal)]


class Search:
    def __init__(self, statics: Statics, sections: CriticalSections, collapse_factor: float) -> None:
        self.statics = statics
        self.sites = Sites(statics, sections, collapse_factor)
        self.program = _Forbidding(statics, self.sites)
        self._tolerance = ON_CURVES if statics.strength.curved.any() else SOLVE_NOISE
        self._solved: dict[frozenset[int], Found | None] = {}

    def lowest(self, count: int) -> tuple[list[Found], bool]:
        """Up to `count` mechanisms, and whether the search ran to its end."""
        ranked: dict[frozenset[int], Found] = {}
        order, opened = itertools.count(), {frozenset[int]()}
        # A branch waits under a lower bound on its factor, and is solved only when that reaches the front.
        queue: list[tuple[float, bool, int, frozenset[int]]] = [(0.0, True, 0, frozenset())]
        for _ in range(20_000 + 2_000 * count):
            if not queue or len(ranked) >= count:
                return list(ranked.values()), True
            bound, unsolved, _, forbidden = heapq.heappop(queue)
            if unsolved:
                known = self._bound(forbidden)
                if forbidden not in self._solved and known <= bound * (1 + SUM_NOISE):
                    self._solved[forbidden] = self._solve(forbidden)
                    known = self._bound(forbidden)
                if known < np.inf:
                    heapq.heappush(queue, (known, forbidden not in self._solved, next(order), forbidden))
                continue
            found = self._solved[forbidden]
            assert found is not None
            if not found.slid:
                ranked.setdefault(found.sites, found)
            for branch in (forbidden | {site} for site in sorted(found.sites)):
                if branch not in opened:
                    opened.add(branch)
                    heapq.heappush(queue, (bound, True, next(order), branch))
        return list(ranked.values()), False

    def _bound(self, forbidden: frozenset[int]) -> float:
        """Forbidding more never lowers the factor. If a smaller ban's answer obeys this one, it is the answer."""
        smaller = [
            forbidden,
            *(forbidden - {site} for site in forbidden),
            *(frozenset({site}) for site in forbidden),
        ]
        bound = 0.0
        for found in (self._solved[each] for each in smaller if each in self._solved):
            if found is None or not found.sites & forbidden:
                self._solved[forbidden] = found
                return found.field.load_factor if found else np.inf
            bound = max(bound, found.field.load_factor)
        return bound

    def _solve(self, forbidden: frozenset[int]) -> Found | None:
        self.program.forbid(forbidden)
        try:
            return self._found(refine(self.program, self._tolerance))
        except NoAnswerError:
            return None

    def sites_of(self, hinges: Yielding) -> frozenset[int]:
        sizes = hinges.sizes(self.statics.structure)
        hinges = hinges[sizes > (SLIGHT if self.statics.strength.interacts.any() else STILL) * sizes.max(initial=0)]
        rotation = np.where(abs(hinges.rotation) > STILL * sizes.max(initial=0), hinges.rotation, 0.0)
        return frozenset(self.sites.of(hinges.piece, hinges.s, in_plane(hinges.extension, rotation)).tolist()) - {
            NOWHERE
        }

    def _found(self, solution: Solution) -> Found:
        motion = motion_of(self.statics, solution)
        # A hinge away from its diagram's peak would slide to a place that is forbidden: it is that hinge.
        inside = motion.hinges[(abs(motion.hinges.s) < 1) & (abs(motion.hinges.rotation) > STILL)]
        slid = False
        if len(inside):
            peaks = self.statics.peaks(solution.field)[0]
            gaps = abs(2 * (inside.piece[:, None] - peaks.piece) + inside.s[:, None] - peaks.s)
            slid = bool((gaps.min(axis=1) > SLID).any())
        return Found(solution.field, motion, self.sites_of(motion.hinges), slid)
