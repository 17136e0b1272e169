"""The static theorem with strengths left open: one field of forces for each state of load."""

from __future__ import annotations

import dataclasses
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import cvxpy as cp
import numpy as np

from limitlp.errors import InputError, NoCollapseError
from limitlp.guards import SOLVE_NOISE
from limitlp.limit.by_cones import carried
from limitlp.limit.choice import closeness
from limitlp.limit.cuts import EXACT
from limitlp.limit.program import motion_of
from limitlp.mechanics.arrays import Array, sparse_rows, summed
from limitlp.mechanics.components import TORQUE, in_plane
from limitlp.mechanics.diagrams import LoadSet
from limitlp.mechanics.facets import Facets
from limitlp.mechanics.loading import Loading
from limitlp.mechanics.motion import unstable, work_of
from limitlp.mechanics.statics import Field, Statics, statics_for
from limitlp.mechanics.structure import Structure, structure_of
from limitlp.mechanics.yielding import Yielding
from limitlp.model.description import properties
from limitlp.model.frame import Frame
from limitlp.model.loads.acting import bent_members, combination_factors, combination_names, factored_loads, weight_on
from limitlp.model.members.profiles import haunch_mass
from limitlp.model.members.properties import Properties
from limitlp.model.parts import Named, Section
from limitlp.sizing.options import Option
from limitlp.sizing.rules import ordering_rules
from limitlp.units import LENGTH

# For some facets in one group's members: the greatest normal · forces, as an expression in the design's variables.
Capacity = Callable[[int, Facets], Any]

TRACE = 1e-3  # of a unit weight: enough to show which spans the self-weight will bend


@dataclass
class LoadState:
    """Loads that the frame must carry, and where yield is checked under them so far.

    `weight` multiplies the groups' own weight, and `boost` everything.
    """

    combination: str | None
    at_rest: bool
    loads: LoadSet
    weight: float
    facets: Facets
    boost: float = 1.0


@dataclass(frozen=True)
class Failure:
    state: LoadState
    share: float  # of the state's loads, at which the frame collapses
    hinges: Yielding
    work: float  # of the state's loads on that mechanism
    weight_work: Array  # of a unit weight per length in each group


class Problem:
    def __init__(self, frame: Frame, target: float) -> None:
        self.frame, self.target = frame, target
        structure = structure_of(frame)
        self.groups = _groups(frame, structure)
        self.group = np.array([self.groups.index(s) if s in self.groups else -1 for s in frame.sections])[
            structure.section
        ]
        self.lengths = summed(self.group + 1, structure.length, len(self.groups) + 1)[1:]
        self.costs = self.lengths * [frame.sections[name].cost for name in self.groups]
        self.metres = frame.units.size(LENGTH) if frame.units else 1.0  # what makes a cost a mass
        self._haunched = [member for member in frame.members.values() if member.haunch]
        self.rules = ordering_rules(structure, self.groups)

        loads = [load for load, _ in factored_loads(frame, None)]
        weighed = np.flatnonzero((self.group >= 0) & ~structure.goes_slack) if frame.self_weight else np.zeros(0, int)
        self.loading = Loading(structure, loads + [weight_on(frame, structure.members[i], 1.0, 1.0) for i in weighed])
        owner = np.append(np.full(len(loads), -1), self.group[weighed])
        self.unit_weights = [
            self.loading.combined(1.0 * (owner == g)) for g in range(len(self.groups) * bool(frame.self_weight))
        ]

        states = []
        for name in combination_names(frame):
            factors = np.array(combination_factors(frame, self.loading.loads, name))
            # The constant loads must also stand with no help from the others.
            for level in (target, 0.0) if (factors * self.loading.constant).any() else (target,):
                scaled = factors * np.where(self.loading.constant, 1, level)
                states.append(
                    (
                        name,
                        not level,
                        self.loading.combined(scaled * (owner < 0)),
                        float(scaled[-1]) if len(weighed) else 0.0,
                    )
                )

        freedoms = structure.freedoms
        sizes = (
            max(abs(freedoms.loads(each.nodal) * freedoms.lever).max(initial=0), abs(each.moments).max())
            for _, _, each, _ in states
        )
        self.moment_unit = max(sizes) or 1.0
        guess = [as_strong_as(self.moment_unit, frame.sections[name]) for name in self.groups]
        self.statics = statics_for(self.loading.on(self.sized(guess)), np.zeros(len(owner)))
        self.states = [LoadState(*state, self._first_facets(state[2])) for state in states]

    def cost_of(self, group: int, section: Properties) -> float:
        """The group's mass in this section, with its haunches, times its weight in the objective."""
        haunches = sum(
            haunch_mass(member, section) for member in self._haunched if member.section == self.groups[group]
        )
        return float(self.costs[group] * (section.mass + haunches / self.lengths[group]))

    def cost(self, choice: Sequence[Option]) -> float:
        return sum(self.cost_of(group, option.found) for group, option in enumerate(choice))

    def obeys_rules(self, choice: Sequence[Option]) -> bool:
        return not self.rules.broken(np.array([option.Mp for option in choice])).any()

    def sized(self, sections: Sequence[Section]) -> Frame:
        return dataclasses.replace(self.frame, sections=Named(self.frame.sections | dict(zip(self.groups, sections))))

    def _first_facets(self, loads: LoadSet) -> Facets:
        pieces, statics = self.loading.pieces, self.statics
        for weight in self.unit_weights:
            loads = loads.plus(TRACE, weight)
        inner = statics.under(loads.times(0), loads).first_checks()
        member, end = np.nonzero(
            (self.group >= 0)[:, None] & ~statics.structure.pinned & (statics.structure.rigid_ends == 0)
        )
        bending = in_plane(0.0 * end, 1.0, statics.structure.components)
        ends = Facets(np.where(end, pieces.last[member], pieces.first[member]), 2.0 * end - 1, bending)
        one_way = inner.scaled(1.0) + ends
        return self.normalised(one_way + one_way.scaled(-1.0))

    def normalised(self, facets: Facets) -> Facets:
        """Scaled so that their rows are of the order of 1."""
        member = self.loading.pieces.member[facets.piece]
        bending_unit = self.statics.bending_unit[member]
        per_torque = abs(facets.normal[:, TORQUE:]).sum(axis=1)
        along = abs(facets.per_axial) * self.statics.force_unit[member, 0] + per_torque * bending_unit
        return facets.scaled(1 / np.maximum(along, facets.per_bending * bending_unit))

    def constraints(
        self, state: LoadState, capacity: Capacity, weights: Any = None
    ) -> tuple[Any, list[Any], list[Facets]]:
        """The state's forces; equilibrium, then yield for each group and the fixed members; and those facets."""
        statics, pieces, structure = self.statics, self.loading.pieces, self.statics.structure
        lower, upper = statics.lower.copy(), statics.upper.copy()
        open_ = self.group >= 0
        upper[open_, 1:3] = structure.joint_strength[open_]
        upper[~structure.carries] = 0
        lower[open_, 1:3] = -upper[open_, 1:3]
        forces = cp.Variable(lower.size, bounds=[(limit / statics.force_unit).ravel() for limit in (lower, upper)])

        def effect(of: Callable[[LoadSet], Array]) -> Any:
            if weights is None or not state.weight:
                return state.boost * of(state.loads)
            return state.boost * (
                of(state.loads) + state.weight * np.array([of(each) for each in self.unit_weights]).T @ weights
            )

        constraints, parts = [], []
        if len(structure.freedoms):
            balanced = effect(lambda loads: structure.freedoms.loads(loads.nodal) / statics.equation_unit)
            constraints.append(statics.deformation_matrix().T @ forces == balanced)
        member = pieces.member[state.facets.piece]
        fixed = self.group[member] < 0
        limit = statics.strength.support(state.facets.piece, state.facets.s, state.facets.normal)
        facets = state.facets[np.lexsort((self.group[member], fixed & np.isinf(limit)))][
            : np.count_nonzero(~fixed | np.isfinite(limit))
        ]
        if len(facets):
            member = pieces.member[facets.piece]
            shares = pieces.shares(facets.piece, facets.s, facets.normal) * statics.force_unit[member]
            rows = sparse_rows(structure.force_numbers[member], shares, lower.size)
            limits = [
                capacity(g, facets[self.group[member] == g]) if g >= 0 else limit[fixed & np.isfinite(limit)]
                for g in np.unique(self.group[member])
            ]
            constraints.append(rows @ forces + effect(facets.on) <= cp.hstack(limits))
            parts.append(facets)
        return forces, constraints, parts

    def loaded(self, sections: Sequence[Section]) -> list[Statics]:
        """The sized frame under each state's loads, which all grow together."""
        frame = self.sized(sections)
        unloaded = statics_for(self.loading.on(frame), self.statics.factors)
        found = []
        for state in self.states:
            loads = state.loads
            for name, unit in zip(self.groups, self.unit_weights):
                loads = loads.plus(state.weight * np.nan_to_num(properties(frame)[name].weight), unit)
            found.append(unloaded.under(loads.times(0), loads.times(state.boost)))
        return found

    def failures(self, sections: Sequence[Section], first_only: bool = False) -> list[Failure]:
        """The states that the sized frame cannot carry. Their mechanisms are checked from now on."""
        found = []
        for state, statics in zip(self.states, self.loaded(sections)):
            # The final check stops a little short of the exact factor, unless it goes to round-off.
            needed = 1 - SOLVE_NOISE / 2 if closeness(statics) == EXACT else 1 + 3 * closeness(statics)
            try:
                solution = carried(statics, needed, greatest_factor=1.5)
            except NoCollapseError:
                continue
            if (share := solution.safe_factor) < needed:
                motion = motion_of(statics, solution)
                if not len(motion.hinges):
                    raise unstable(statics.structure, motion.movement)
                hinges = motion.hinges
                self.check_also(state, hinges.facets())
                per_weight = [state.weight * work_of(unit, motion) for unit in self.unit_weights] or [0.0] * len(
                    self.groups
                )
                work = state.boost * work_of(state.loads, motion)
                found.append(Failure(state, share, hinges, work, state.boost * np.array(per_weight)))
                if first_only:
                    break
        return found

    def check_also(self, state: LoadState, facets: Facets) -> None:
        facets = state.facets + self.normalised(facets)
        state.facets = facets[facets.first_of_each(decimals=9)]

    def check_peaks(self, sections: Sequence[Section], fields: Sequence[Array], beyond: float) -> None:
        """Check from now on wherever these fields pass yield by more than `beyond`."""
        for state, statics, forces in zip(self.states, self.loaded(sections), fields):
            peaks, usage = statics.peaks(self.field(forces))
            self.check_also(state, peaks[usage > 1 + beyond])

    def field(self, forces: Array) -> Field:
        """From a state's unknowns."""
        return Field(1.0, forces.reshape(self.statics.force_unit.shape) * self.statics.force_unit)

    def sections_of(self, hinges: Yielding) -> Mapping[str, None]:
        members = (self.statics.structure.members[i] for i in self.loading.pieces.member[hinges.piece])
        return dict.fromkeys(self.frame.members[name].section for name in members)


def as_strong_as(Mp: float, group: Section) -> Section:
    """A stand-in for a group's section, with its other strengths."""
    return Section(Mp=(Mp, Mp), Np=group.Np, Nc=group.Nc, Mp_weak=group.Mp_weak, Tp=group.Tp)


def _groups(frame: Frame, structure: Structure) -> list[str]:
    """Sections with no strength that some member uses. A squash load is strength enough for a bar."""
    bent = {member.section for member, pins in zip(frame.members.values(), structure.pinned) if not pins.all()}
    bent |= {frame.members[name].section for name in bent_members(frame) if name}
    used = {member.section for member in frame.members.values()}
    groups = [name for name, s in frame.sections.items() if s.unsized and name in used and (name in bent or not s.Np)]
    if not groups:
        raise InputError(
            "every section has a strength, so there is nothing to size. Write one as name = {}.", "sections"
        )
    return groups
