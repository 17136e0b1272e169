"""AISC 360-16 Chapters E, F and H: the resistance of members to buckling."""

from __future__ import annotations

import math
from collections.abc import Iterator
from functools import reduce

import numpy as np

from limitlp.checks.aisc360.classes import (
    box_walls,
    flange_restraint,
    is_built_up,
    local_moment,
    outstand,
    root,
    web_slenderness,
)
from limitlp.checks.aisc360.sections import combined
from limitlp.checks.cross_section import CrossSection
from limitlp.checks.demands import Check, Diagram, Flange, MemberDemands, where_it_acts
from limitlp.guards import SMALL
from limitlp.mechanics.arrays import Array
from limitlp.sections.forms import Angle, Box, Channel, Plates, Rectangle, Tee, Tube

# Table E7.1: c1 and c2.
WEB, BOX_WALL, OUTSTAND = (0.18, 1.31), (0.20, 1.38), (0.22, 1.49)
NEXT_TO_NONE = 1e-9  # stands for a ratio of zero, which the formulas would divide by
NO_LENGTH = 1e-12  # the same, for the length of a flange that is held all along
SQUARE = 1e-6  # a section whose two stiffnesses are this close has no weak axis to buckle about


def buckling_reduction(section: CrossSection | None, slenderness: Array) -> Array:
    """E3: Fcr over Fy, for a slenderness √(Fy/Fe)."""
    return np.where(slenderness <= 1.5, 0.658 ** (slenderness**2), 0.877 / np.maximum(slenderness, 1) ** 2)


def _plates_in_compression(section: CrossSection) -> Iterator[tuple[float, float, tuple[float, float]]]:
    """Table B4.1a: each kind of plate's area, its slenderness over λr, and its constants."""
    form, scale = section.form, root(section)
    if isinstance(form, Plates | Channel | Tee):
        limit = 0.64 * math.sqrt(flange_restraint(section)) if is_built_up(section) else 0.56
        yield form.b * form.tf * (1 if isinstance(form, Tee) else 2), outstand(section) / limit, OUTSTAND
    if isinstance(form, Plates | Channel):
        yield web_slenderness(section) * scale * form.tw**2, web_slenderness(section) / 1.49, WEB
    elif isinstance(form, Tee):
        yield form.h * form.tw, form.h / form.tw / scale / 0.75, OUTSTAND
    elif isinstance(form, Box):
        yield from ((2 * wall * scale * form.t**2, wall / 1.40, BOX_WALL) for wall in box_walls(section))
    elif isinstance(form, Angle):
        yield from ((leg * form.t, leg / form.t / scale / 0.45, OUTSTAND) for leg in (form.h, form.b))


def effective_share(section: CrossSection, stress: Array) -> Array:
    """E7: Ae over Ag, at a stress of Fcr over Fy."""
    form, share = section.form, np.ones(np.shape(stress))
    if isinstance(form, Tube) and (slenderness := form.d / form.t / root(section) ** 2) > 0.11:
        return share * min(0.038 / slenderness + 2 / 3, 1) * (1 if slenderness < 0.45 else NEXT_TO_NONE)
    for area, slenderness, (c1, c2) in _plates_in_compression(section):
        used = np.maximum(slenderness * np.sqrt(stress), NEXT_TO_NONE)
        kept = np.where(used <= 1, 1, np.minimum((1 - c1 * c2 / used) * c2 / used, 1))
        share -= (1 - kept) * area * section.steel.fy / section.squash_load
    return share


def moment_gradient(diagram: Diagram) -> Array:
    """F1-1: Cb."""
    spread = (
        2.5 * diagram.largest + 3 * abs(diagram.quarter) + 4 * abs(diagram.middle) + 3 * abs(diagram.three_quarters)
    )
    return 12.5 * diagram.largest / spread


def lateral_moment(section: CrossSection, length: Array, Cb: Array | float) -> Array:
    """Mn by lateral-torsional buckling: F2.2, F7.4 and F11.2. It may be above Mp."""
    form = section.form
    plastic = section.plastic_moment
    elastic = section.yield_moment
    length = np.maximum(length, NO_LENGTH)
    radius = math.sqrt(section.turned.EI / section.EA)
    scale = root(section)
    if section.turned.EI >= section.EI * (1 - SQUARE):
        return np.full(np.broadcast(length, Cb).shape, np.inf)
    if isinstance(form, Rectangle):
        slenderness = length * section.depth / section.turned.depth**2 / scale**2
        beyond = Cb * np.where(slenderness <= 1.9, 1.52 - 0.274 * slenderness, 1.9 / slenderness) * elastic
        return np.where(slenderness <= 0.08, np.inf, beyond)
    J = section.GJ * 2.6 / section.steel.E
    modulus = elastic / section.steel.fy
    if isinstance(form, Box):
        per_moment = section.steel.E * radius * math.sqrt(J * section.EA / section.steel.E)
        Lp = 0.13 * per_moment / plastic
        Lr = 2 * per_moment / (0.7 * elastic)
        buckles = 2 * per_moment / length
    else:
        warping = math.sqrt(section.turned.EI * section.EIw) / section.steel.E
        rts = math.sqrt(warping / modulus) or radius
        j = J * section.turned.EI / (2 * section.steel.E * (warping or math.inf) * modulus)  # Jc/(Sx·ho)
        Lp = 1.76 * radius * scale
        Lr = 1.95 * rts * scale**2 / 0.7 * math.sqrt(j + math.sqrt(j**2 + 6.76 * (0.7 / scale**2) ** 2))
        buckles = (
            modulus * math.pi**2 * section.steel.E * (rts / length) ** 2 * np.sqrt(1 + 0.078 * j * (length / rts) ** 2)
        )
    between = plastic - (plastic - 0.7 * elastic) * (length - Lp) / (Lr - Lp)
    return np.where(length <= Lp, np.inf, Cb * np.where(length <= Lr, between, buckles))


def member_checks(section: CrossSection, demands: MemberDemands) -> dict[str, list[Check]]:
    """Each kind of check may have several clauses, of which the worst governs."""
    compression = [
        _compression(
            section, demands.span_compression, demands.span_critical, demands.span_length, "E3, in the web's plane"
        ),
        _compression(section, demands.compression, demands.critical, demands.length, "E3 and E4, sideways"),
    ]
    lateral = [*(_lateral(section, demands, flange) for flange in demands.flanges), _by_eigenvalue(section, demands)]
    pushed, bent = (np.nan_to_num(reduce(np.fmax, (each.ratio for each in own))) for own in (compression, lateral))
    axial = np.maximum(pushed, demands.tension / (section.factor * section.squash_load))
    weak = demands.weak / section.factor
    second_largest = np.sort(np.broadcast_arrays(axial, bent, weak), axis=0)[1]
    interaction = Check(
        where_it_acts(combined(axial, bent + weak), second_largest),
        "AISC 360 H1-1",
        "Pu/φPn + 8/9·(Mux/φMnx + Muy/φMny), or Pu/2φPn + Mux/φMnx + Muy/φMny below 0.2",
        {"Pu/φPn": axial, "Mux/φMnx": bent, "Muy/φMny": weak},
    )
    return {"compression": compression, "lateral": lateral, "interaction": [interaction]}


def _compression(section: CrossSection, force: Array, critical: Array, length: Array, clause: str) -> Check:
    stress = buckling_reduction(section, np.sqrt(section.squash_load / critical))
    share = effective_share(section, stress)
    resistance = section.member_factor * stress * share * section.squash_load
    values = {"Pu": force, "Lc": length, "Pe": critical, "Fcr/Fy": stress, "Ae/Ag": share, "φPn": resistance}
    ratio = where_it_acts(force / resistance, force / section.squash_load)
    return Check(ratio, f"AISC 360 {clause}", "Pu/φPn, with Pn = Fcr·Ae", values)


def _lateral(section: CrossSection, demands: MemberDemands, flange: Flange) -> Check:
    """F2, between the restraints of the flange that is in compression."""
    Cb = np.where(demands.is_cantilever, 1.0, moment_gradient(flange.diagram))
    local = local_moment(section)
    resistance = section.member_factor * np.minimum(lateral_moment(section, flange.length, Cb), local)
    values = {"Mu": flange.moment * local, "Lb": flange.length, "Cb": Cb, "φMn": resistance}
    ratio = where_it_acts(flange.moment * local / resistance, flange.moment * demands.is_prismatic)
    return Check(ratio, "AISC 360 Chapter F", "Mu/φMn", values)


def _by_eigenvalue(section: CrossSection, demands: MemberDemands) -> Check:
    """Cb does not cover a taper, a haunch or a cantilever. Each is taken as the prism that has the same Mcr/Mn."""
    local = local_moment(section)
    critical = np.clip(demands.critical_factor * (demands.moment + SMALL), NEXT_TO_NONE, 1 / NEXT_TO_NONE) * local
    # The Euler load of that prism solves Mcr² = P·(GJ + P·EIw/EIz).
    euler = 2 * critical**2 / (section.GJ + np.sqrt(section.GJ**2 + 4 * critical**2 * section.EIw / section.turned.EI))
    length = np.pi * np.sqrt(section.turned.EI / euler)
    resistance = section.member_factor * np.minimum(lateral_moment(section, length, 1.0), local)
    applies = ~demands.is_prismatic | demands.is_cantilever
    values = {
        "Mu/Mn": demands.moment,
        "γe": demands.critical_factor,
        "equivalent Lb": length,
        "φMn,LTB/Mn": resistance / local,
    }
    ratio = where_it_acts(demands.moment * local / resistance, demands.moment * applies)
    return Check(ratio, "AISC 360 Chapter F, with Mcr by analysis", "Mu/φMn", values)
