"""Single clauses, against published examples and the codes' formulas worked by hand."""

import math

import numpy as np
import pytest
from pytest import approx

import limitlp
from limitlp.assessing.factored import cross_section
from limitlp.checks import aisc360, en1993
from limitlp.checks.demands import Diagram
from limitlp.checks.en1993.hinges import length_for_gradient
from limitlp.checks.en1993.members import equivalent_moment
from tests.assessing.frames import beam, bent

KIP_FT = {"force": "kip", "length": "ft"}


def section_of(shape, fy):
    model = beam({"shape": shape, "fy": fy}, 1)
    return cross_section(model, model.sections["s"])


def values(model, check):
    return limitlp.assess(model).working["AB"][check].values


def test_msb04_example_a5_has_its_reduction_factors():
    column = section_of("HEB 300", "235 MPa")
    slenderness = (
        length / math.pi * math.sqrt(each.squash_load / each.EI) for each, length in ((column, 8), (column.turned, 5.6))
    )
    chi = [en1993.buckling_reduction(each, next(slenderness)) for each in (column, column.turned)]
    assert chi == approx([0.808, 0.671], abs=2e-3)


def test_ssb04s_column_has_its_resistance_its_interaction_and_its_stable_length():
    result = limitlp.assess(beam("IPE 500", 1.475, *bent(616, 444), {"node": "B", "fx": -168}))
    assert result.working["AB"]["compression"].values["Nb,Rd"] == approx(3731, rel=5e-3)  # with A rounded up to 116 cm²
    assert result.working["AB"]["lateral"].values["Mb,Rd"] == approx(779, rel=3e-3)
    assert result.members["AB"].interaction == approx(0.832, rel=5e-3)
    assert length_for_gradient(section_of("IPE 500", "355 MPa"), 168, 1.31) == approx(1.584, rel=5e-3)


def test_sci_p387_example_2_has_its_critical_moment():
    assert values(beam("UB 457x191x98", 6, {"wy": -50}, member={"load_height": "centre"}), "lateral")["Mcr"] == approx(
        534, rel=5e-3
    )


def test_aisc_example_e1d_has_its_strength():
    model = beam(
        {"shape": "W14x90", "grade": "A992"},
        30,
        {"node": "B", "fx": -840},
        member={"restraints": [{"at": 15}]},
        units=KIP_FT,
    )
    assert values(model, "compression")["φPn"] == approx(927, rel=3e-3)


def test_aisc_example_h1b_has_its_strengths():
    section = {"shape": "W14x99", "grade": "A992"}
    model = beam(section, 14, *bent(250), {"node": "B", "fx": -400}, units=KIP_FT)
    shape = cross_section(model, model.sections["s"])
    assert values(model, "compression")["φPn"] == approx(1130, rel=3e-3)
    assert values(beam(section, 14, *bent(250), units=KIP_FT), "lateral")["φMn"] == approx(642, rel=1e-3)  # Cb is 1
    assert 0.9 * aisc360.classes.local_moment(shape.turned) == approx(311, rel=4e-3)


def test_aisc_example_f7b_has_its_noncompact_strength():
    model = beam({"shape": "HSS10x6x3/16", "fy": "50 ksi"}, 21, {"wy": -0.82}, units=KIP_FT)
    slenderness = 31.5 * math.sqrt(50 / 29000)
    assert values(model, "lateral")["φMn"] == approx(
        0.9 * (900 - (900 - 50 * 14.9) * (3.57 * slenderness - 4)) / 12, rel=0.01
    )


@pytest.mark.parametrize(
    ("first", "middle", "last", "Cm"),
    [
        (1, 1, 1, 1),
        (1, 0.5, 0, 0.6),
        (1, 0, -1, 0.4),
        (0, 1, 0, 0.95),
        (-1, 0.5, -1, 0.5),
        (-1, 0.9, 0.5, 0.87),
        (0.5, 1, 0, 0.975),
    ],
)
def test_table_b3_gives_the_equivalent_moment(first, middle, last, Cm):
    moments = (first, 0, middle, 0, last, max(first, middle, last), min(first, middle, last))
    assert equivalent_moment(Diagram(*np.array(moments, float)[:, None])) == approx(Cm, abs=1e-6)


HELD = {"restraints": [{}]}


def test_a_class_3_section_has_only_its_elastic_moment():
    shape = limitlp.shapes("HEA 300")[0]  # its flange's c/t is 8.48, between 10ε and 14ε in S355
    result = limitlp.assess(beam("HEA 300", 4, *bent(300), member=HELD))
    assert result.members["AB"].section == approx(300 / (355e3 * shape.I / 0.145))


def test_high_shear_lowers_the_plastic_moment():
    shape = limitlp.shapes("IPE 300")[0]
    h, b, tw, tf, r = vars(shape.form).values()
    shear = (shape.A - 2 * b * tf + (tw + 2 * r) * tf) * 355e3 / math.sqrt(3)
    result = limitlp.assess(
        beam("IPE 300", 0.4, {"node": "B", "fy": -0.8 * shear}, supports=("fixed", None), member=HELD)
    )
    left = (shape.Z - 0.36 * (h - 2 * tf) ** 2 * tw / 4) * 355e3
    assert (result.members["AB"].shear, result.members["AB"].section) == approx((0.8, 0.32 * shear / left), rel=1e-4)


def test_a_slender_web_buckles_in_shear():
    girder = {"plates": {"h": 1.0, "b": 0.3, "tw": 0.009, "tf": 0.02}, "fy": "235 MPa"}
    resistance = 0.83 / (0.96 / 0.009 / 86.4) * 0.96 * 0.009 * 235e3 / math.sqrt(3)
    assert limitlp.assess(beam(girder, 8, {"wy": -50}, member=HELD)).members["AB"].shear == approx(
        200 / resistance, rel=1e-4
    )


def test_partial_factors_divide_the_resistances():
    loads = *bent(50), {"node": "B", "fx": -200}
    plain, factored = (
        limitlp.assess(beam("HEB 200", 4, *loads, **top)).members["AB"]
        for top in ({}, {"partial_factors": {"M0": 1.05, "M1": 1.1}})
    )
    assert (factored.section / plain.section, factored.compression / plain.compression) == approx((1.05, 1.1), rel=1e-5)


def test_an_angle_strut_buckles_about_its_minor_principal_axis():
    model = beam("L 100x100x10", 3, {"node": "B", "fx": -50})
    assert values(model, "compression")["Ncr"] == approx(math.pi**2 * 210e6 * 73.0e-8 / 9, rel=5e-3)  # Iv is 73.0 cm⁴
