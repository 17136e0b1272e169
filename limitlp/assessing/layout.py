"""A frame's runs, with the cross-section at every point, and what resists their buckling sideways."""

from __future__ import annotations

import dataclasses
from collections.abc import Iterator
from functools import cache

import numpy as np

from limitlp.assessing.factored import cross_section
from limitlp.checks.cross_section import CrossSection
from limitlp.checks.en1993.classes import epsilon
from limitlp.elasticity.lateral import Sideways, Strip
from limitlp.guards import SMALL, SOLVE_NOISE
from limitlp.mechanics.arrays import Array
from limitlp.mechanics.loading import Loading
from limitlp.mechanics.run_mesh import Division, RunMesh
from limitlp.mechanics.varying import Varying
from limitlp.model.description import Description
from limitlp.model.members.axes import upper_faces
from limitlp.model.members.profiles import cutting_of

BY_NUMBERS = -1  # in place of a section's number
LOAD_HEIGHTS = {"top": 0.5, "centre": 0.0, "bottom": -0.5}


class Layout:
    """Arrays are (elements, 3). A haunch has its member's section, and is so many times `deeper` and `stronger`."""

    def __init__(self, frame: Description, loading: Loading) -> None:
        """`loading` is that of the same frame, perhaps with factors on its sections."""
        self.frame = frame
        self.structure = loading.structure
        self.mesh = RunMesh(loading.structure.frame, loading.pieces, frame)
        mesh = self.mesh
        varying = Varying(loading.structure, loading.pieces)
        self.is_rigid = varying.rigid[mesh.piece].reshape(-1, 3)
        self.sections: list[CrossSection] = []
        named = np.array([self._numbered(cross_section(frame, each)) for each in frame.sections.values()])
        self.section = np.repeat(named[self.structure.section[mesh.member], None], 3, axis=1)
        self.deeper, self.stronger = np.ones((2, *self.section.shape))
        for member in np.flatnonzero(self.structure.varies).tolist():
            own = np.flatnonzero((mesh.member == member) & (self.section[:, 0] != BY_NUMBERS))
            if len(own) and (end_section := frame.members[self.structure.members[member]].end_section):
                self._taper(own, self.sections[named[list(frame.sections).index(end_section)]])
            elif len(own):
                self._haunch(own, varying)
        self.sideways = self._sideways()
        self.strip = cache(self._strip)

    def _numbered(self, section: CrossSection | None) -> int:
        if section is None:
            return BY_NUMBERS
        self.sections.append(section)
        return len(self.sections) - 1

    def _taper(self, own: Array, last: CrossSection) -> None:
        first = self.sections[self.section[own[0], 0]]
        shares, which = np.unique(
            self.mesh.at[own] / self.structure.length[self.mesh.member[own[0]]], return_inverse=True
        )
        weaker = min(first, last, key=lambda each: each.steel.design_fy)
        forms = (first.steel.form.towards(last.steel.form, share) for share in shares.tolist())
        cuts = (
            CrossSection(dataclasses.replace(weaker.steel, form=form), None, weaker.member_factor) for form in forms
        )
        self.section[own] = np.array([self._numbered(each) for each in cuts])[which].reshape(-1, 3)

    def _haunch(self, own: Array, varying: Varying) -> None:
        """It stays elastic. Where its web is slender, it carries only the stress at which that is of class 3."""
        section = self.sections[self.section[own[0], 0]]
        points = (3 * own[:, None] + np.arange(3)).ravel()
        stack = varying.cuts(self.mesh.piece[points], self.mesh.s[points]).stack
        added = np.maximum(np.ptp(stack.levels, axis=1) - section.depth, 0)
        added *= added > SOLVE_NOISE * section.depth
        flange, _, web = cutting_of(section.steel.form) or (0.0, 0.0, np.inf)
        psi = np.maximum((section.depth - added) / (section.depth + added), -1)
        slenderness = (added - flange) / web / epsilon(section.steel) / (42 / (0.67 + 0.33 * psi))
        stronger = stack.elastic_modulus / section.elastic_modulus / np.maximum(slenderness, 1) ** 2
        self.deeper[own] = (1 + added / section.depth).reshape(-1, 3)
        self.stronger[own] = np.where(added > 0, np.maximum(stronger, 1), 1).reshape(-1, 3)

    def at_points(self, name: str, turned: bool = False, otherwise: float = 1.0) -> Array:
        """One of the sections' properties. It is `otherwise` for a section that is given by numbers."""
        values = [getattr(each.turned if turned else each, name) for each in self.sections]
        return np.nan_to_num(np.append(values, otherwise), nan=1.0)[self.section]

    def _sideways(self) -> Sideways:
        """A haunch is taken as a tapered I of its two outer flanges. The flange between them adds only to its J."""
        frame, mesh = self.frame, self.mesh
        EI = self.at_points("EI", turned=True)
        depth = self.at_points("depth")
        plain_gap = self.at_points("flange_gap")
        gap = plain_gap + depth * (self.deeper - 1)
        has_third_flange = np.clip(depth * (self.deeper - 1) / np.maximum(depth - plain_gap, SMALL), 0, 1) ** 3
        is_an_i = self.at_points("is_an_i")
        heights = [
            LOAD_HEIGHTS[member.load_height] * upper_faces(frame)[name] for name, member in frame.members.items()
        ]
        return Sideways(
            EI=EI,
            EIw=self.at_points("EIw") * (gap / plain_gap) ** 2,
            GJ=self.at_points("GJ") * (1 + is_an_i * has_third_flange / 3),
            gap=gap,
            polar=(self.at_points("EI") * self.deeper**2 + EI) / self.at_points("EA"),
            load_height=(np.array(heights)[mesh.member] * mesh.face)[:, None] * depth * self.deeper,
        )

    def _strip(self, first: int, stop: int) -> Strip:
        return Strip(self.mesh, self.sideways, first, stop)

    def groups(self, numbers: Array) -> Iterator[tuple[CrossSection, Array]]:
        """Each section, with the indices at which it stands in `numbers`."""
        for number in np.unique(numbers[numbers != BY_NUMBERS]).tolist():
            yield self.sections[number], np.flatnonzero(numbers == number)

    def is_known(self, division: Division) -> Array:
        """For each group of elements, whether all its sections have dimensions."""
        return ~division.any(self.section[:, 0] == BY_NUMBERS)

    def place(self, element: int, point: int) -> tuple[str, float]:
        """A point's member, and its distance along that."""
        return self.structure.members[self.mesh.member[element]], float(self.mesh.at[element, point])
