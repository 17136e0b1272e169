"""What a group's ratios would be in another shape, if the forces stayed as they are. It only guides the search."""

from __future__ import annotations

from functools import cached_property

import numpy as np

from limitlp.assessing.calculation import Calculation
from limitlp.checks.cross_section import CrossSection
from limitlp.checks.demands import NO_USAGE, MemberDemands, picked, stresses_in
from limitlp.guards import SMALL
from limitlp.mechanics.arrays import Array
from limitlp.mechanics.run_mesh import Forces

MOST_STRETCHES = 12  # of a group: those that carry the most, by each of several measures
SLENDER = 1.5  # stands for the ratio of a shape that could not be checked
HELD = 1e-3  # of the span: stands for the free length of a flange that is held all along


class GroupForces:
    """The worst stretches of one group, in one calculation."""

    def __init__(self, calculation: Calculation, members: Array, section: CrossSection) -> None:
        """`members` marks the group's own, which now have this `section`."""
        assert calculation.members
        self._code, self._now, checks = calculation.code, section, calculation.members
        own = np.flatnonzero(members[checks.member])
        every = picked(checks.demands, own)
        n = every.compression / section.squash_load
        measures = (
            every.span_moment + every.weak + n + every.tension / section.squash_load,
            every.compression / every.critical + every.span_compression / every.span_critical,
            every.moment / np.minimum(every.critical_factor, 1e3) + every.moment / 10,
        )
        worst = np.unique([np.argsort(-each.max(axis=0))[:MOST_STRETCHES] for each in measures])
        self._demands: MemberDemands = picked(every, worst)
        names = {calculation.ledger.names[index] for index in np.flatnonzero(members).tolist()}
        findings = [each for each in calculation.ledger.findings.values() if each.member in names]
        self._found = {
            kind: max((each.ratio for each in findings if each.check == kind), default=0.0)
            for kind in ("shear", "deflection")
        }

    def ratio_in(self, section: CrossSection) -> float:
        now, code = self._now, self._code
        ratios = [
            self._found["shear"]
            * code.shear_resistance(now)
            / min(code.shear_resistance(section), code.shear_buckling_resistance(section)),
            self._found["deflection"] * now.EI / section.EI,
        ]
        resisting = code.resisting(section, *stresses_in(section, self._forces))
        ratios.append(float(code.section_check(section, self._forces, resisting, np.ones(1))[0].ratio.max()))
        ratios.append(SLENDER * bool((resisting.section_class == 4).any()))
        demands = self._demands_in(section, resisting.section_class, resisting.moment, resisting.weak)
        for checks in code.member_checks(section, demands).values():
            ratios += [float(np.nan_to_num(check.ratio).max()) for check in checks]
        return max(ratios)

    @cached_property
    def _forces(self) -> Forces:
        """Each stretch's greatest forces, taken to act together."""
        now, demands = self._now, self._demands
        axial = np.where(demands.tension > demands.compression, demands.tension, -demands.compression)
        strong, weak = (
            np.where(demands.section_class <= 2, each.plastic_moment, each.yield_moment) for each in (now, now.turned)
        )
        return Forces(axial, demands.span_moment * strong, demands.weak * weak, *np.zeros((3, *axial.shape)))

    def _demands_in(self, section: CrossSection, classes: Array, strong: Array, weak: Array) -> MemberDemands:
        now, old = self._now, self._demands
        bending = self._forces.moment / np.maximum(old.span_moment, SMALL) / strong
        bending = np.where(old.span_moment > NO_USAGE, bending, now.plastic_moment / strong)
        length = np.maximum(np.maximum(*(flange.length for flange in old.flanges)), HELD * old.span_length)
        return old._replace(
            section_class=classes,
            span_moment=old.span_moment * bending,
            span_critical=old.span_critical * section.EI / now.EI,
            moment=old.moment * bending,
            weak=self._forces.weak / weak,
            combined=old.moment * bending + (old.combined - old.moment) * now.squash_load / section.squash_load,
            critical=old.critical * section.critical_load(length) / now.critical_load(length),
            critical_factor=old.critical_factor * section.critical_moment(length) / now.critical_moment(length),
            flanges=(
                old.flanges[0]._replace(moment=old.flanges[0].moment * bending),
                old.flanges[1]._replace(moment=old.flanges[1].moment * bending),
            ),
        )


def buckling_limit(calculation: Calculation, members: Array, section: CrossSection) -> float:
    """A compression that no member of the group could pass with in this shape, whatever its moments."""
    assert calculation.members
    checks, code = calculation.members, calculation.code
    own = np.flatnonzero(members[checks.member] & checks.demands.is_prismatic)
    if len(np.unique(checks.member[own])) < members.sum() or not (section.is_an_i or section.is_hollow):
        return np.inf
    demands = checks.demands
    lengths = demands.span_length[own], (demands.length * demands.is_plain)[own]
    chi = [
        code.buckling_reduction(axis, length / np.pi * np.sqrt(section.squash_load / axis.EI))
        for axis, length in zip((section, section.turned), lengths)
    ]
    return float(np.minimum(*chi).max() * section.member_factor * section.squash_load)
