"""The checks of members for buckling: by bending, by twisting, sideways under moment, and all of those together."""

from __future__ import annotations

import dataclasses
from collections.abc import Iterator, Sequence

import numpy as np

from limitlp.assessing.layout import BY_NUMBERS, Layout
from limitlp.assessing.ledger import PASSES, Finding, Ledger
from limitlp.assessing.sections import CLASS_4, SOME_BENDING, Usage
from limitlp.assessing.wording import flange_in_words, length_in_words, place_in_words
from limitlp.checks.codes import Code
from limitlp.checks.cross_section import CrossSection
from limitlp.checks.demands import NEGLIGIBLE, Check, Diagram, Flange, MemberDemands, picked
from limitlp.guards import SMALL
from limitlp.mechanics.arrays import Array
from limitlp.mechanics.run_mesh import LEFT, RIGHT, Division, Forces, RunMesh
from limitlp.sections.forms import Angle, Channel, Tee

# Mcr/MRk above which no code reduces a resistance, so that a closer eigenvalue could change nothing.
STOCKY = 25.0
# Each round refines the states that govern. More would only lower a ratio that is already safe.
MOST_ROUNDS = 12
TRIAL_LENGTHS = 40  # in looking for a spacing of restraints that would do
TOP_LOADED = 0.9  # of a short segment's critical factor: about what a load on its top flange leaves
NO_LENGTH = 1e-9  # of the span: stands for the free length of a member that is held all along


class MemberChecks:
    """A *stretch* is a length of one member, in one section, between any two places where something holds it."""

    def __init__(self, code: Code, layout: Layout, forces: Forces, usage: Usage, is_stable: Array) -> None:
        self.code, self.layout, self.forces, self.usage = code, layout, forces, usage
        self.mesh = mesh = layout.mesh
        starts = (np.diff(mesh.member, prepend=-1) != 0) | (np.diff(layout.section[:, 1], prepend=-2) != 0)
        for division in (mesh.spans, mesh.segments, *mesh.flanges):
            starts[division.first] = True
        self.stretches = Division(starts, mesh.x)
        first = self.stretches.first
        self.member, self._segment = mesh.member[first], mesh.segments.of_element[first]
        is_known = layout.is_known(mesh.segments)[self._segment] & ~layout.structure.tension_only[self.member]
        self.section = np.where(is_known, layout.section[first, 1], BY_NUMBERS)

        self._free_moment = usage.moment * ~is_stable
        self._pushed = np.maximum(-forces.axial, 0) * ~layout.is_rigid
        self._combined = (abs(usage.moment) + self._pushed / layout.at_points("squash_load")) * ~is_stable
        self._read_segments()
        self._factors = self._segment_factors()
        self.demands = self._read_demands()

    def _read_segments(self) -> None:
        mesh, layout, segments = self.mesh, self.layout, self.mesh.segments
        self._is_held = ~segments.any(~np.all(mesh.along, axis=1))
        self._is_cantilever = mesh.has_free_end(segments, np.all(mesh.held, axis=2))
        is_restrained = np.any(mesh.held[:, 0], axis=1) | np.any(mesh.along, axis=1)
        is_restrained[segments.first] = mesh.along[segments.first].any(axis=1)
        self._is_plain = ~segments.any(is_restrained) & ~self._is_cantilever
        stiffness = layout.at_points("EI") * layout.deeper
        self._is_prismatic = segments.greatest(stiffness) <= -segments.greatest(-stiffness) * PASSES
        self._can_buckle = ~self._is_held & layout.is_known(segments)

    def _extent(self, segment: int) -> tuple[int, int]:
        """The elements of a segment's eigenproblem. One with a free end stands only with the rest of its run."""
        mesh, division, group = self.mesh, self.mesh.segments, segment
        if self._is_cantilever[segment]:
            division, group = mesh.whole, mesh.whole.of_element[mesh.segments.first[segment]]
        return int(division.first[group]), int(division.stop[group])

    def _factors_of(self, first: int, stop: int, states: Array, with_axial: bool) -> Array:
        moment, axial = (each[states, first:stop] for each in (self.forces.moment, self.forces.axial))
        return self.layout.strip(first, stop).factors(moment, np.minimum(axial, 0) * with_axial)

    def _segment_factors(self) -> Array:
        """(states, segments): the critical factor of each segment by itself, between forks."""
        mesh, segments, moment = self.mesh, self.mesh.segments, self.usage.moment
        # Only a flange that is both compressed and free can buckle.
        on_free_flange = np.maximum(moment * ~mesh.along[:, LEFT, None], -moment * ~mesh.along[:, RIGHT, None])
        is_driven = segments.greatest(on_free_flange) > NEGLIGIBLE
        is_driven |= (segments.greatest(self._pushed) > 0) & ~self._is_prismatic
        is_driven &= self._can_buckle & (~self._is_prismatic | self._is_cantilever | self.code.USES_CRITICAL_MOMENT)
        factors = np.full(is_driven.shape, np.inf)
        for segment in np.flatnonzero(is_driven.any(axis=0)).tolist():
            states = np.flatnonzero(is_driven[:, segment])
            factors[states, segment] = self._factors_of(*self._extent(segment), states, not self._is_prismatic[segment])
        return factors

    def _critical_loads(self, compression: Array) -> Array:
        """For each segment, the uniform axial force at which it buckles sideways or by twisting."""
        layout, segments = self.layout, self.mesh.segments
        critical = np.full(len(segments), np.inf)
        is_wanted = self._can_buckle & (compression > 0).any(axis=0)
        sideways = layout.sideways
        length = np.maximum(segments.length, SMALL)
        EI, EIw, GJ, polar = (
            each[segments.first, 1] for each in (sideways.EI, sideways.EIw, sideways.GJ, sideways.polar)
        )
        is_simple = self._is_plain & self._is_prismatic
        between_forks = np.minimum(np.pi**2 * EI / length**2, (GJ + np.pi**2 * EIw / length**2) / polar)
        critical[is_wanted & is_simple] = between_forks[is_wanted & is_simple]
        for segment in np.flatnonzero(is_wanted & ~is_simple).tolist():
            first, stop = self._extent(segment)
            typical = np.zeros((1, stop - first, 3)) - between_forks[segment]
            critical[segment] = layout.strip(first, stop).factors(0 * typical, typical)[0] * between_forks[segment]
        return np.maximum(critical, SMALL)

    def _read_demands(self) -> MemberDemands:
        mesh, layout, usage, first = self.mesh, self.layout, self.usage, self.stretches.first
        spans, segments, span, segment = mesh.spans, mesh.segments, mesh.spans.of_element[first], self._segment
        span_length = (spans.length * (1 + mesh.has_free_end(spans, mesh.in_plane)))[span]
        least_EI = -spans.greatest(
            -np.where(
                layout.section == BY_NUMBERS,
                layout.structure.per_member("EI")[mesh.member, None],
                layout.at_points("EI"),
            )
        )
        compression = segments.greatest(self._pushed)
        length = (segments.length * ~self._is_held)[segment]
        critical = self._critical_loads(compression)[segment]
        for section, own in layout.groups(self.section):
            if isinstance(section.form, Angle | Tee | Channel):  # its shear centre is not at its centroid
                free = length[own] * (1 + self._is_cantilever[segment[own]])
                free = np.maximum(free, span_length[own] * isinstance(section.form, Angle))
                critical[own] = section.critical_load(np.maximum(free, NO_LENGTH * span_length[own]))
        flanges = []
        for division, sign, along in zip(mesh.flanges, (1, -1), mesh.along.T):
            whole = Flange(
                division.length * division.any(~along),
                np.maximum(division.greatest(sign * self._free_moment), 0),
                _diagram(mesh, division, usage.moment),
            )
            flanges.append(picked(whole, division.of_element[first]))
        return MemberDemands(
            section_class=segments.greatest(usage.section_class)[:, segment],
            tension=np.maximum(self.stretches.greatest(self.forces.axial), 0),
            span_compression=spans.greatest(self._pushed)[:, span],
            span_moment=self.stretches.greatest(abs(usage.moment)),
            span_diagram=picked(_diagram(mesh, spans, usage.moment), span),
            span_length=span_length,
            span_critical=np.pi**2 * least_EI[span] / span_length**2,
            compression=compression[:, segment],
            moment=segments.greatest(abs(self._free_moment))[:, segment],
            weak=segments.greatest(abs(usage.weak))[:, segment],
            combined=segments.greatest(self._combined)[:, segment],
            diagram=picked(_diagram(mesh, segments, usage.moment), segment),
            weak_diagram=picked(_diagram(mesh, segments, usage.weak), segment),
            length=length,
            critical=critical,
            critical_factor=self._factors[:, segment],
            is_prismatic=self._is_prismatic[segment],
            is_plain=self._is_plain[segment],
            is_cantilever=self._is_cantilever[segment],
            flanges=(flanges[LEFT], flanges[RIGHT]),
        )

    def _checks(self, stretches: Array) -> Iterator[tuple[str, Check, CrossSection, Array]]:
        """Each clause for each section among these stretches, with the kind of check and the section's own
        stretches.
        """
        self.demands = self.demands._replace(critical_factor=self._factors[:, self._segment])
        for section, own in self.layout.groups(self.section[stretches]):
            for kind, checks in self.code.member_checks(section, picked(self.demands, stretches[own])).items():
                yield from ((kind, check, section, stretches[own]) for check in checks)

    def _refine(self) -> None:
        """A segment is stiffened by less loaded neighbours. So where it governs, the whole run's factor may serve."""
        mesh, segments = self.mesh, self.mesh.segments
        run = mesh.whole.of_element[segments.first]
        used = np.where(
            self._is_prismatic, segments.greatest(abs(self._free_moment)), segments.greatest(self._combined)
        )
        is_open = (self._factors * (used + SMALL) < STOCKY) & (used > NEGLIGIBLE) & ~self._is_cantilever
        is_open &= (np.bincount(run)[run] > 1) & self.layout.is_known(mesh.whole)[run]
        stretches = np.flatnonzero(is_open[:, self._segment].any(axis=0))
        for _ in range(MOST_ROUNDS):
            governs = np.zeros(is_open.shape, bool)
            for kind, check, _, own in self._checks(stretches):
                if kind != "compression":
                    ratio = np.nan_to_num(check.ratio)
                    counts = ratio.max(axis=0) > 0
                    governs[ratio.argmax(axis=0)[counts], self._segment[own[counts]]] = True
            states, wanted = np.nonzero(governs & is_open)
            if not len(wanted):
                return
            for number, is_prismatic in set(zip(run[wanted].tolist(), self._is_prismatic[wanted].tolist())):
                alike = (run == number) & (self._is_prismatic == is_prismatic)
                own_states = np.unique(states[alike[wanted]])
                whole = self._factors_of(
                    mesh.whole.first[number], mesh.whole.stop[number], own_states, not is_prismatic
                )
                block = np.ix_(own_states, alike)
                self._factors[block] = np.maximum(self._factors[block], whole[:, None])
                is_open[block] = False
            stretches = np.flatnonzero(np.isin(run[self._segment], run[wanted]))

    def enter(self, combinations: Sequence[str | None], ledger: Ledger) -> None:
        self._refine()
        mesh = self.mesh
        worst = dict[tuple, tuple[Finding, CrossSection, int, int]]()
        middle = (mesh.at[self.stretches.first, 0] + mesh.at[self.stretches.stop - 1, 2]) / 2
        for kind, check, section, own in self._checks(np.arange(len(self.stretches))):
            for finding, state, place in ledger.enter_all(kind, check, combinations, self.member[own], middle[own]):
                worst[finding.member, kind] = finding, section, state, int(own[place])
        for key, (finding, section, state, stretch) in worst.items():
            if finding.ratio > PASSES:
                ledger.findings[key] = dataclasses.replace(finding, cure=self._cure(section, state, stretch))
        self._list_what_is_left(ledger)

    def _list_what_is_left(self, ledger: Ledger) -> None:
        layout, segments, demands = self.layout, self.mesh.segments, self.demands
        # A member's class is that of its most stressed section.
        used = abs(self.usage.moment) + abs(self.usage.weak) + self._pushed / layout.at_points("squash_load")
        is_worst = used >= segments.greatest(used)[:, segments.of_element, None] * (1 - NEGLIGIBLE)
        is_slender = (is_worst & (self.usage.section_class == 4)).any(axis=(0, 2))
        ledger.leave("Local buckling", CLASS_4, np.unique(self.mesh.member[is_slender]).tolist())
        beside_numbers = (self.section == BY_NUMBERS) & (layout.section[self.stretches.first, 1] != BY_NUMBERS)
        beside_numbers &= ~layout.structure.tension_only[self.member]
        ledger.leave(
            "Buckling", "it runs on into a section that is given by numbers", self.member[beside_numbers].tolist()
        )
        for section, own in layout.groups(self.section):
            if isinstance(section.form, Channel):
                twists = (demands.moment[:, own] > SOME_BENDING).any(axis=0) & (
                    demands.is_plain | demands.is_cantilever
                )[own]
                ledger.leave(
                    "Torsion",
                    "a channel twists unless it is held, as its loads miss its shear centre",
                    self.member[own[twists]].tolist(),
                )

    def _cure(self, section: CrossSection, state: int, stretch: int) -> str:
        """The widest spacing of restraints at which the stretch would pass under a uniform moment."""
        layout, mesh, segment = self.layout, self.mesh, self._segment[stretch]
        name = layout.structure.members[self.member[stretch]]
        now = picked(self.demands, slice(state, state + 1), slice(stretch, stretch + 1))
        lengths = mesh.segments.length[segment] * np.geomspace(0.02, 1, TRIAL_LENGTHS)[None]
        critical = section.critical_load(lengths)
        uniform = Diagram.uniform()
        softness = (
            now.moment * section.plastic_moment / section.critical_moment(lengths)
            + now.compression / critical * ~now.is_prismatic
        )
        trial = now._replace(
            length=lengths,
            critical=critical,
            critical_factor=TOP_LOADED / (softness + SMALL),
            diagram=uniform,
            is_plain=np.array([False]),
            is_cantilever=np.array([False]),
            flanges=(Flange(lengths, now.moment, uniform),) * 2,
        )
        checks = [check for own in self.code.member_checks(section, trial).values() for check in own]
        fails = np.any([np.broadcast_to(check.ratio, lengths.shape) > 1 for check in checks], axis=0)[0]
        if fails[0] or not fails.any():
            return f"Use a larger section for {name}, or shorten its span."
        spacing = length_in_words(layout.frame, float(lengths[0, fails.argmax() - 1]))
        elements = slice(mesh.segments.first[segment], mesh.segments.stop[segment])
        moments = self._free_moment[state, elements]
        is_free = np.where(moments > 0, ~mesh.along[elements, LEFT, None], ~mesh.along[elements, RIGHT, None])
        row, point = np.unravel_index((abs(moments) * is_free).argmax(), moments.shape)
        if now.compression.max() > SOME_BENDING * critical[0, -1] or not moments[row, point]:
            return f"Hold both flanges of {name} sideways at least every {spacing}."
        element = int(elements.start + row)
        flange = flange_in_words(layout, element, LEFT if moments[row, point] > 0 else RIGHT)
        name, at = layout.place(element, int(point))
        where = place_in_words(layout, name, at)
        return (
            f"Hold the {flange} flange of {name} within {spacing} of {where}, and as closely wherever it is compressed."
        )


def _diagram(mesh: RunMesh, division: Division, moments: Array) -> Diagram:
    places = np.linspace(division.start, division.end, 5)
    quarters = (mesh.between(moments, x, division.first, division.stop) for x in places)
    return Diagram._make([*quarters, division.greatest(moments), -division.greatest(-moments)])
