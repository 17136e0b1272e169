"""What no passing frame can be lighter than.

Any frame that passes also stands in first order, with the code's factors and with no member above its buckling
resistance. And a beam between pins carries the same forces whatever the rest may be, so its own checks rule out shapes.
"""

from __future__ import annotations

import dataclasses
from collections.abc import Sequence

import numpy as np

from limitlp.assessing.calculation import Calculation
from limitlp.assessing.factored import cross_section, factored, factored_section
from limitlp.mechanics.loading import loading_of
from limitlp.model.floors.levels import floor_members
from limitlp.model.frame import Frame
from limitlp.model.loads.acting import from_floors
from limitlp.model.loads.combining import service_combinations
from limitlp.model.members.properties import properties_of
from limitlp.model.parts import Named, Restraint
from limitlp.sizing.code.estimates import buckling_limit
from limitlp.sizing.code.judge import Judge
from limitlp.sizing.discrete import CatalogueDesign
from limitlp.sizing.options import Option
from limitlp.sizing.problem import Problem
from limitlp.sizing.selection import Choice

MOST_COMBINATIONS = 4  # any few give a true bound, and each costs a collapse analysis in every round
BOUND_GAP = 0.02  # the relaxed design is solved only so closely, since the frame that passes is well above it


def relaxed_design(judge: Judge, options: Sequence[Sequence[Option]], passing: Calculation) -> CatalogueDesign:
    """The first-order design, whose options stand in the same order as those given."""
    sized = factored(passing.frame)
    worst_first = sorted(judge.critical, key=lambda name: -passing.ledger.by_combination.get(name, 0.0))
    frame = dataclasses.replace(
        judge.frame,
        sections=Named(sized.sections | {group: judge.frame.sections[group] for group in judge.groups}),
        combinations=Named((name, judge.frame.combinations[name]) for name in worst_first[:MOST_COMBINATIONS] if name),
        combination_rule=None,
        lean=sized.lean,
    )

    def bounding(option: Option, members: np.ndarray) -> Option:
        shape = cross_section(sized, option.section)
        section = factored_section(sized, passing.code, option.section, option.found)
        assert shape
        limit = min(buckling_limit(passing, members, shape) / section.phi, section.Nc or np.inf)
        section = dataclasses.replace(section, Nc=limit) if limit < 0.98 * shape.squash_load else section
        return dataclasses.replace(option, section=section, found=properties_of(section, frame.units, frame.in_space))

    members = [judge.members_of(group) for group in range(len(options))]
    relaxed = [[bounding(option, marked) for option in own] for own, marked in zip(options, members)]
    return CatalogueDesign(Problem(frame, 1.0), relaxed, BOUND_GAP, judge.clock)


def without_hopeless(judge: Judge, options: Sequence[Sequence[Option]], passing: Choice) -> list[list[Option]]:
    """Leave out each group's light shapes in which its most loaded pin-ended beam fails by itself."""
    sized = judge.sized(passing)
    loading = loading_of(sized, None, idle=True)[0]
    structure = loading.structure
    bent = np.maximum.reduceat(
        abs(loading.combined(np.ones(len(loading.loads))).moment).max(axis=1), loading.pieces.first
    )
    # Elsewhere it might be a tie, whose tension eases its bending. In a slab it has no axial force.
    bent *= structure.pinned.all(axis=1) & structure.in_slab
    kept = []
    for group, (own, chosen) in enumerate(zip(options, passing)):
        loaded, hopeless = bent * judge.members_of(group), set()
        if loaded.any():
            beam = _by_itself(sized, structure.members[loaded.argmax()])
            alone = Judge(beam, [judge.groups[group]], judge.clock, judge.elastic)
            alone.critical = list(alone.every)
            hopeless = {
                option
                for option in own[: own.index(chosen)]
                if (found := alone.rejection([option])) and found.ledger.failures
            }
        kept.append([option for option in own if option not in hopeless])
    return kept


def _by_itself(frame: Frame, name: str) -> Frame:
    """One beam of a floor on two pins, with its own loads, under each different combination of their cases."""
    member = frame.members[name]
    if any(name in own and frame.floors[floor].holds_beams for floor, own in floor_members(frame).items()):
        member = dataclasses.replace(member, restraints=(*member.restraints, Restraint(flange="top")))
    loads = tuple(load for load in (*frame.loads, *from_floors(frame)) if load.member == name and not load.imposed)
    cases = {load.case for load in loads} | ({frame.self_weight.case} if frame.self_weight else set())

    def distinct(table: Named[Named[float]]) -> Named[Named[float]]:
        own = {Named((case, x) for case, x in factors.items() if case in cases): key for key, factors in table.items()}
        return Named((key, factors) for factors, key in own.items())

    return dataclasses.replace(
        frame,
        nodes=Named((node, frame.nodes[node]) for node in (member.start, member.end)),
        members=Named({name: member}),
        supports=Named((node, ("x", "y", "z", "rx", "ry", "rz")) for node in (member.start, member.end)),
        loads=loads,
        floors=Named(),
        combinations=distinct(frame.combinations),
        service=distinct(service_combinations(frame)),
        design=None,
        lean=0.0,
    )
