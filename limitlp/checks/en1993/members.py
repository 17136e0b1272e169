"""EN 1993-1-1 6.3: the resistance of members to buckling. y is the axis of bending in the web's plane."""

from __future__ import annotations

import numpy as np

from limitlp.checks.cross_section import CrossSection
from limitlp.checks.demands import NO_USAGE, Check, Diagram, MemberDemands, where_it_acts
from limitlp.guards import SMALL
from limitlp.mechanics.arrays import Array
from limitlp.sections.forms import Angle, Plates

# Table 6.1: the imperfection factor of each buckling curve.
CURVES = {"a": 0.21, "b": 0.34, "c": 0.49, "d": 0.76}
PLATEAU = 0.4  # 6.3.2.2(4): the slenderness up to which nothing buckles laterally
CREST = 1e-6  # of the largest moment: a diagram that passes its ends' moments by less has no extreme between them
LEAST_CRITICAL = 1e-12  # of the resistance: keeps the slenderness finite where nothing resists buckling


def reduction(curve: str, slenderness: Array) -> Array:
    """6.3.1.2: χ."""
    middle = (1 + CURVES[curve] * (slenderness - 0.2) + slenderness**2) / 2
    return np.minimum(1 / (middle + np.sqrt(middle**2 - slenderness**2)), 1)


def buckling_reduction(section: CrossSection | None, slenderness: Array) -> Array:
    """6.3.1.2: χ on the section's own curve, for a slenderness √(A·fy/Ncr)."""
    return reduction(buckling_curve(section), slenderness)


def buckling_curve(section: CrossSection | None) -> str:
    """Table 6.2. Curve c serves where the shape is unknown, and for a tube that may be cold formed."""
    if section is None or not section.steel.metre:
        return "c"
    form = section.form
    if isinstance(form, Angle):
        return "b"
    if not isinstance(form, Plates):
        return "a" if section.steel.finish == "hot" else "c"
    flange = form.tf / section.steel.metre * 1e3
    if not form.r:
        strong, weak = "bc" if flange <= 40 else "cd"
    elif flange > 100:
        strong, weak = "dd"
    else:
        strong, weak = "ab" if form.h / form.b > 1.2 and flange <= 40 else "bc"
    return weak if section.weak else strong


def lateral_reduction(section: CrossSection, slenderness: Array, kc: Array | float = 1.0) -> Array:
    """χLT: for an I by 6.3.2.3, with its factor f; and for any other section by 6.3.2.2, on curve d."""
    form = section.form
    if not isinstance(form, Plates):
        return np.where(slenderness <= PLATEAU, 1.0, reduction("d", slenderness))
    curve = "bcd"[(form.h > 2 * form.b) + (not form.r)]  # Table 6.5
    middle = (1 + CURVES[curve] * (slenderness - PLATEAU) + 0.75 * slenderness**2) / 2
    f = np.minimum(1 - (1 - kc) * (1 - 2 * (slenderness - 0.8) ** 2) / 2, 1)
    plain = np.minimum(1 / (middle + np.sqrt(middle**2 - 0.75 * slenderness**2)), 1)
    return np.minimum(plain / f, 1 / np.maximum(slenderness**2, 1))


def moment_gradient(diagram: Diagram) -> Array:
    """C1, from the moments at the quarter points (Wong and Driver 2010)."""
    spread = diagram.largest**2 + 4 * diagram.quarter**2 + 7 * diagram.middle**2 + 4 * diagram.three_quarters**2
    return np.clip(4 * diagram.largest / np.sqrt(spread), 1, 2.5)


def equivalent_moment(diagram: Diagram) -> Array:
    """Table B.3: Cm. Its column for a uniform load serves for all, as it is never below that for a point load."""
    first_is_larger = abs(diagram.first) >= abs(diagram.last)
    larger, smaller = (
        np.where(first_is_larger, *pair) for pair in ((diagram.first, diagram.last), (diagram.last, diagram.first))
    )
    larger = np.where(larger == 0, SMALL, larger)
    psi, factor = smaller / larger, np.full(larger.shape, 0.4)
    # The span's moment is that at its middle, or an extreme between its ends, whichever is worse.
    margin = CREST * diagram.largest
    crest = np.where(diagram.most > np.maximum(diagram.first, diagram.last) + margin, diagram.most, diagram.middle)
    trough = np.where(diagram.least < np.minimum(diagram.first, diagram.last) - margin, diagram.least, diagram.middle)
    for span in (diagram.middle, crest, trough):
        ratio = span / larger
        by_ends = np.where(ratio >= 0, 0.2 + 0.8 * ratio, 0.1 * (1 - np.minimum(psi, 0)) - 0.8 * ratio)
        by_span = 0.95 + 0.05 * np.where((ratio < 0) & (psi < 0), 1 + 2 * psi, 1) / np.where(abs(ratio) > 1, ratio, 1)
        factor = np.maximum(factor, np.where(abs(ratio) > 1, by_span, by_ends))
    return np.minimum(factor, 1)


def direct_factor(section: CrossSection, is_plastic: Array, Cm: Array, slenderness: Array, n: Array) -> Array:
    """Table B.1: kyy or kzz, about this section's own axis of bending."""
    about_minor_axis = section.is_an_i and section.weak
    plastic = np.minimum(2 * slenderness - 0.6, 1.4) if about_minor_axis else np.minimum(slenderness - 0.2, 0.8)
    return Cm * (1 + np.where(is_plastic, plastic, 0.6 * np.minimum(slenderness, 1)) * np.minimum(n, 1))


def twisting_factor(is_plastic: Array, CmLT: Array, slenderness: Array, n: Array) -> Array:
    """Table B.2: kzy, for a member that can twist."""
    kzy = 1 - np.where(is_plastic, 0.1, 0.05) * np.minimum(slenderness, 1) * np.minimum(n, 1) / (CmLT - 0.25)
    return np.where(is_plastic & (slenderness < 0.4), np.minimum(kzy, 0.6 + slenderness), kzy)


def member_checks(section: CrossSection, demands: MemberDemands) -> dict[str, list[Check]]:
    """Each kind of check may have several clauses, of which the worst governs."""
    in_plane = _compression(section, demands.span_compression, demands.span_critical, demands.span_length, "y")
    sideways = _compression(section.turned, demands.compression, demands.critical, demands.length, "z")
    lateral = _lateral(section, demands)
    general = _general_method(section, demands)
    return {
        "compression": [in_plane, sideways],
        "lateral": [lateral, general[0]],
        "interaction": [*_interaction(section, demands, in_plane, sideways, lateral), general[1]],
    }


def _compression(section: CrossSection, force: Array, critical: Array, length: Array, axis: str) -> Check:
    """6.3.1. Sideways, `critical` is the least by bending and by twisting."""
    slenderness = np.sqrt(section.squash_load / critical)
    chi = buckling_reduction(section, slenderness)
    resistance = chi * section.squash_load * section.member_factor
    values: dict[str, Array | float] = {
        "N": force,
        "L": length,
        "Ncr": critical,
        "λ": slenderness,
        "α": CURVES[buckling_curve(section)],
        "χ": chi,
        "Nb,Rd": resistance,
    }
    ratio = where_it_acts(force / resistance, force / section.squash_load)
    return Check(
        ratio, f"EN 1993-1-1 6.3.1, about {axis}", "N/Nb,Rd, with Nb,Rd = χ·A·fy/γM1 and λ = √(A·fy/Ncr)", values
    )


def _lateral(section: CrossSection, demands: MemberDemands) -> Check:
    """6.3.2, for a prismatic segment."""
    resistance = np.where(demands.section_class <= 2, section.plastic_moment, section.yield_moment)
    critical = np.maximum(demands.critical_factor * (demands.moment + SMALL), LEAST_CRITICAL)
    slenderness = np.sqrt(1 / critical) * (demands.moment > NO_USAGE)
    kc = np.where(demands.is_plain, moment_gradient(demands.diagram) ** -0.5, 1.0)
    chi = lateral_reduction(section, slenderness, kc)
    values = {
        "M": demands.moment * resistance,
        "L": demands.length,
        "Mcr": critical * resistance,
        "λLT": slenderness,
        "kc": kc,
        "χLT": chi,
        "Mb,Rd": chi * resistance * section.member_factor,
    }
    ratio = where_it_acts(demands.moment / (chi * section.member_factor), demands.moment * demands.is_prismatic)
    return Check(ratio, "EN 1993-1-1 6.3.2", "M/Mb,Rd, with Mb,Rd = χLT·W·fy/γM1 and λLT = √(W·fy/Mcr)", values)


def _general_method(section: CrossSection, demands: MemberDemands) -> tuple[Check, Check]:
    """6.3.4, for a taper, a haunch or a change of section: the moment's part alone, and the whole."""
    used = demands.combined + SMALL
    slenderness = np.sqrt(1 / np.maximum(demands.critical_factor * used, LEAST_CRITICAL)) * (used > NO_USAGE)
    chi = np.minimum(buckling_reduction(section.turned, slenderness), lateral_reduction(section, slenderness))
    squash = section.squash_load / demands.critical
    n = demands.compression / (section.squash_load * buckling_reduction(section.turned, np.sqrt(squash)))
    kzz = direct_factor(
        section.turned, demands.section_class <= 2, equivalent_moment(demands.weak_diagram), np.sqrt(squash), n
    )
    values = {"L": demands.length, "αult": 1 / used, "αcr,op": demands.critical_factor, "λop": slenderness, "χop": chi}
    varies, clause = ~demands.is_prismatic, "EN 1993-1-1 6.3.4"
    alone = where_it_acts(demands.moment / (chi * section.member_factor), demands.moment * varies)
    whole = where_it_acts(
        (demands.combined / chi + kzz * demands.weak) / section.member_factor, (used + demands.weak) * varies
    )
    return (
        Check(alone, clause, "γM1·(M/MRk)/χop, with λop = √(αult/αcr,op)", {"M/MRk": demands.moment} | values),
        Check(
            whole,
            clause,
            "γM1/(χop·αult) + kzz·Mz/Mz,Rd, with 1/αult = N/NRk + M/MRk",
            values | {"kzz": kzz, "Mz/Mz,Rk": demands.weak},
        ),
    )


def _interaction(
    section: CrossSection, demands: MemberDemands, in_plane: Check, sideways: Check, lateral: Check
) -> tuple[Check, Check]:
    """6.3.3, with the factors of Annex B."""
    is_plastic = demands.section_class <= 2
    factor = section.member_factor
    ny, nz = np.nan_to_num(in_plane.ratio), np.nan_to_num(sideways.ratio)
    lambda_y, lambda_z = (np.asarray(each.values["λ"]) for each in (in_plane, sideways))
    Cmy = equivalent_moment(demands.span_diagram)
    Cmz = equivalent_moment(demands.weak_diagram)
    Cmz = np.where(demands.is_cantilever, 1.0, Cmz)
    CmLT = np.where(demands.is_plain, equivalent_moment(demands.diagram), 1.0)
    kyy = direct_factor(section, is_plastic, Cmy, lambda_y, ny)
    kzz = direct_factor(section.turned, is_plastic, Cmz, lambda_z, nz)
    kyz = kzz * np.where(is_plastic, 0.6, 1.0)
    cannot_twist = (demands.length == 0) | section.is_hollow | section.weak
    kzy = np.where(cannot_twist, kyy * np.where(is_plastic, 0.6, 0.8), twisting_factor(is_plastic, CmLT, lambda_z, nz))
    chi = np.where(demands.is_prismatic, lateral.values["χLT"], 1.0)
    my = demands.moment / (chi * factor)
    mz = demands.weak / factor
    my_in_plane = np.maximum(np.minimum(demands.span_moment, demands.moment) / chi, demands.span_moment) / factor

    def mixed(n: Array, m: Array) -> Array:
        """The second largest of the three: with only one of them, there is nothing to interact."""
        return n + m + mz - np.maximum(np.maximum(n, m), mz) - np.minimum(np.minimum(n, m), mz)

    first = where_it_acts(ny + kyy * my_in_plane + kyz * mz, mixed(ny, my_in_plane))
    second = where_it_acts(nz + kzy * my + kzz * mz, mixed(nz, my) * demands.is_prismatic)
    return (
        Check(
            first,
            "EN 1993-1-1 6.3.3 (6.61)",
            "N/Nb,y,Rd + kyy·My/Mb,Rd + kyz·Mz/Mz,Rd",
            {"N/Nb,y,Rd": ny, "My/Mb,Rd": my_in_plane, "Mz/Mz,Rd": mz, "Cmy": Cmy, "kyy": kyy, "kyz": kyz},
        ),
        Check(
            second,
            "EN 1993-1-1 6.3.3 (6.62)",
            "N/Nb,z,Rd + kzy·My/Mb,Rd + kzz·Mz/Mz,Rd",
            {"N/Nb,z,Rd": nz, "My/Mb,Rd": my, "Mz/Mz,Rd": mz, "CmLT": CmLT, "Cmz": Cmz, "kzy": kzy, "kzz": kzz},
        ),
    )
