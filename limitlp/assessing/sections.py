"""The checks of every cross-section: its class, its resistance, and shear."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from limitlp.assessing.layout import BY_NUMBERS, Layout
from limitlp.assessing.ledger import PASSES, Ledger
from limitlp.assessing.states import State
from limitlp.checks.codes import Code
from limitlp.checks.cross_section import CrossSection
from limitlp.checks.demands import NEGLIGIBLE, Check, Resisting, stresses_in, torque_ratio
from limitlp.mechanics.arrays import Array
from limitlp.mechanics.run_mesh import Forces, at_crests
from limitlp.sections.forms import Polygon

# Shares of the resistance. An open section's warping is not counted, so it may be twisted only this much. One whose
# bending has no rules here may be bent only this much, as its own weight does to a bar.
SOME_TORQUE, SOME_BENDING = 0.1, 0.1
CLASS_4 = "the section is of class 4, or slender, under these forces"
SKEW = 1.5  # such a section's stresses may be this many times those about its own axes


class Usage(NamedTuple):
    """At each point: the class, and the moments as signed shares of the characteristic resistances that it allows."""

    section_class: Array
    moment: Array
    weak: Array


def check_sections(code: Code, layout: Layout, states: Sequence[State], forces: Forces, ledger: Ledger) -> Usage:
    mesh = layout.mesh
    names = [state.combination for state in states]
    peaked = forces._replace(moment=at_crests(forces.moment), weak=at_crests(forces.weak))
    is_within_yield = np.array([state.carries for state in states])[:, None]
    classes = np.ones(forces.axial.shape, np.int8)
    moment = np.zeros(forces.axial.shape)
    weak = np.zeros(forces.axial.shape)
    for section, points in layout.groups(np.where(layout.is_rigid, BY_NUMBERS, layout.section).ravel()):
        own = Forces(*(each.reshape(len(states), -1)[:, points] for each in peaked))
        member = mesh.member[points // 3]
        at = mesh.at.ravel()[points]
        deeper = layout.deeper.ravel()[points]
        resisting = _resisting(code, section, own, layout.stronger.ravel()[points])
        check, is_plastic = code.section_check(section, own, resisting, deeper)
        # The path has kept the forces within the true yield surface, which a code's formula only approximates.
        is_trusted = is_plastic & is_within_yield
        ledger.enter_all(
            "section",
            check._replace(ratio=np.where(is_trusted, np.minimum(check.ratio, 1), check.ratio)),
            names,
            member,
            at,
        )
        ledger.enter_all("shear", code.shear_check(section, own, deeper), names, member, at)
        _list_what_is_left(section, own, resisting, check.ratio, member, ledger)

        most = np.where(is_trusted, section.factor, np.inf)
        for table, values in (
            (classes, resisting.section_class),
            (moment, np.clip(own.moment / resisting.moment, -most, most)),
            (weak, np.clip(own.weak / resisting.weak, -most, most)),
        ):
            table.reshape(len(states), -1)[:, points] = values
    _check_rods(layout, names, forces, ledger)
    return Usage(classes, moment, weak)


def _resisting(code: Code, section: CrossSection, forces: Forces, stronger: Array) -> Resisting:
    """A haunch may also be taken without its cutting."""
    resisting = code.resisting(section, *stresses_in(section, forces, stronger))
    if not section.bends_by_the_rules:
        return resisting._replace(moment=resisting.moment / SKEW, weak=resisting.weak / SKEW)
    elastic = np.minimum(resisting.moment, section.yield_moment) * stronger
    return resisting._replace(moment=np.maximum(resisting.moment, elastic))


def _list_what_is_left(
    section: CrossSection, forces: Forces, resisting: Resisting, ratio: Array, member: Array, ledger: Ledger
) -> None:
    def leave(what: str, reason: str, where: Array) -> None:
        ledger.leave(what, reason, np.unique(member[where.any(axis=0)]).tolist())

    is_slender = resisting.section_class == 4
    leave("Local buckling", CLASS_4, is_slender & (resisting.local_ratio > PASSES) & (ratio <= PASSES))
    if not section.is_hollow:
        leave(
            "Torsion",
            "an open section is twisted, and its warping is not counted",
            torque_ratio(section, forces) > SOME_TORQUE,
        )
    bent = abs(forces.moment) / section.yield_moment + abs(forces.weak) / section.turned.yield_moment
    if not section.bends_by_the_rules:
        leave("Bending", "the rules here cover no angle, tee, outline or channel on its side", bent > SOME_BENDING)
    if isinstance(section.form, Polygon):
        leave(
            "Buckling",
            "an outline has no class and no shear centre here",
            -forces.axial > NEGLIGIBLE * section.squash_load,
        )
    if section.weak and not section.is_hollow:
        about_major_axis = abs(forces.weak) > SOME_BENDING * section.turned.yield_moment
        leave(
            "Lateral buckling",
            "it lies on its side, and bends about its major axis. Turn it with `web` instead",
            about_major_axis,
        )


def _check_rods(layout: Layout, names: Sequence[str | None], forces: Forces, ledger: Ledger) -> None:
    """A rod that goes slack needs only its strength. Any other section must have dimensions."""
    structure, member = layout.structure, layout.mesh.member
    by_numbers = layout.section[:, 0] == BY_NUMBERS
    strength = structure.per_member("Np")[member]
    is_rod = by_numbers & structure.tension_only[member] & np.isfinite(strength)
    if is_rod.any():
        pull = np.maximum(forces.axial[:, is_rod].max(axis=2), 0)
        check = Check(pull / strength[is_rod], "its own Np", "N/N,Rd", {"N": pull, "N,Rd": strength[is_rod]})
        ledger.enter_all("section", check, names, member[is_rod], layout.mesh.at[is_rod, 1])
    reason = "the section is given by numbers, or its steel has no E. Give it a shape or dimensions"
    ledger.leave("Class, shear and buckling", reason, np.unique(member[by_numbers & ~is_rod]).tolist())
