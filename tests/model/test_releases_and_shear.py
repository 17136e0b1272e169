"""Releases, struts that take no tension, shear deformation, and the shapes with sloping flanges."""

import math

import pytest
from pytest import approx

import limitlp
from tests.frames import frame, rolled_span

SECTION = {"EA": 2e6, "EI": 2e4, "EI_weak": 2000, "GJ": 80, "Mp": 100, "Mp_weak": 20, "Tp": 30, "Np": 1000}
PLANE = {key: SECTION[key] for key in ("EA", "EI", "Mp", "Np")}


def fixed_beam(in_space=True, **member):
    beam = limitlp.FrameBuilder().node("A", 0, 0, *[0] * in_space).node("B", 10, 0, *[0] * in_space)
    return (
        beam.support("A")
        .support("B")
        .section("s", **SECTION if in_space else PLANE)
        .member("AB", "A", "B", "s", **member)
    )


def both_ways(model):
    result = limitlp.collapse(model)
    assert limitlp.verify(model, result.to_dict()).valid
    assert limitlp.pushover(model).peak_load_factor == approx(result.load_factor, rel=1e-5)
    return result.load_factor


@pytest.mark.parametrize(("axis", "factor"), [("strong", 16 * 20 / 100), ("weak", 8 * 20 / 100)])
def test_a_release_about_one_axis_leaves_the_other_fixed(axis, factor):
    beam = fixed_beam(released={"start": [axis], "end": [axis]}).load(member="AB", wy=-1, wz=1)
    assert both_ways(beam.build()) == approx(factor)


@pytest.mark.parametrize("end", ["start", "end"])
@pytest.mark.parametrize("in_space", [True, False])
def test_a_member_that_slides_at_one_end_takes_its_load_to_the_other(end, in_space):
    model = fixed_beam(in_space, released={end: ["axial"]}).load(member="AB", wx=20).build()
    reactions = limitlp.elastic(model).reactions
    assert (reactions["A"][0], reactions["B"][0]) == approx((0, -200) if end == "start" else (-200, 0))
    assert both_ways(model) == approx(1000 / 200)


def test_a_torque_goes_to_the_end_that_is_not_released():
    assert both_ways(fixed_beam(released={"end": ["torque"]}).load(member="AB", at=4, mx=10).build()) == approx(3)
    assert both_ways(fixed_beam().load(member="AB", at=4, mx=10).build()) == approx(6)
    with pytest.raises(limitlp.UnstableFrameError, match="released for torque at both ends"):
        limitlp.collapse(
            fixed_beam(released={"start": "torque", "end": "torque"}).load(member="AB", at=4, mx=1).build()
        )


def test_in_a_plane_a_strong_release_is_a_pin():
    assert both_ways(fixed_beam(False, released={"end": "strong"}).load(member="AB", at=5, fy=-10).build()) == approx(6)


@pytest.mark.parametrize("in_space", [True, False])
@pytest.mark.parametrize(("force", "factor"), [(-10, 100 / 4 / 10 + 30 / 10), (10, 100 / 4 / 10)])
def test_a_prop_that_takes_no_tension_helps_only_one_way(force, factor, in_space):
    z = [0] * in_space
    arm = limitlp.FrameBuilder().node("A", 0, 0, *z).node("B", 4, 0, *z).node("C", 4, -2, *z).support("A").support("C")
    arm.section("s", **SECTION if in_space else PLANE).section("prop", Np=30, EA=1e5).member("AB", "A", "B", "s")
    model = arm.member("CB", "C", "B", "prop", compression_only=True).load(node="B", fy=force).build()
    assert both_ways(model) == approx(factor)


def deep_beam(start, end, **load):
    beam = limitlp.FrameBuilder(shear_deformation=True).node("A", 0, 0).node("B", 2, 0).support("A", start)
    beam.section("s", Mp=500, EI=2e4, GAs=1e5).member("AB", "A", "B", "s")
    return (beam.support("B", end) if end else beam).load(**load).build()


def test_shear_adds_to_the_deflection_of_a_cantilever_and_of_a_span():
    tip = limitlp.elastic(deep_beam("fixed", None, member="AB", wy=-100)).displacements["B"]
    assert tip[1:] == approx((-100 * 2**4 / (8 * 2e4) - 100 * 2**2 / (2 * 1e5), -100 * 2**3 / (6 * 2e4)))
    span = limitlp.elastic(deep_beam("pinned", "roller", member="AB", at=1, fy=-100)).members["AB"]
    assert span.deflection == approx(100 * 2**3 / (48 * 2e4) + 100 * 2 / (4 * 1e5), rel=1e-4)


def test_shear_lessens_the_fixed_moment_of_a_propped_cantilever():
    share = 12 * 2e4 / (1e5 * 2**2)
    result = limitlp.elastic(deep_beam("fixed", "roller", member="AB", wy=-100))
    assert result.members["AB"].moment_start == approx(-100 * 2**2 / 8 / (1 + share / 4))


@pytest.mark.parametrize(("start", "end", "length"), [("fixed", None, 4), ("pinned", "roller", 2)])
def test_shear_lowers_a_buckling_load_as_engesser_found(start, end, length):
    euler = math.pi**2 * 2e4 / length**2
    found = limitlp.buckling(deep_beam(start, end, node="B", fx=-1)).buckling_factor
    assert found == approx(euler / (1 + euler / 1e5), rel=1e-4)


@pytest.mark.parametrize(
    ("name", "area", "inertia"), [("IPN 200", 33.4, 2140), ("IPN 300", 69.0, 9800), ("IPN 500", 179, 68740)]
)
def test_an_ipn_has_its_published_properties(name, area, inertia):
    (shape,) = limitlp.shapes(name)
    assert approx((area, inertia), rel=3e-3) == (shape.A * 1e4, shape.I * 1e8)


@pytest.mark.parametrize("in_space", [True, False])
@pytest.mark.parametrize(("name", "modulus"), [("S12x35", 44.6), ("M10x9", 9.22), ("HP12x53", 74.0), ("WT6x20", 5.28)])
def test_an_american_cantilever_carries_its_tabulated_plastic_moment(name, modulus, in_space):
    z = [0] * in_space
    arm = (
        limitlp.FrameBuilder(units={"force": "kip", "length": "in"})
        .node("A", 0, 0, *z)
        .node("B", 100, 0, *z)
        .support("A")
    )
    model = arm.section("s", shape=name, fy=50).member("AB", "A", "B", "s").load(node="B", fy=-1).build()
    assert limitlp.collapse(model).load_factor == approx(50 * modulus / 100, rel=1e-3)


@pytest.mark.parametrize(("name", "modulus", "fy"), [("IPN 280", 103e-6, 235e3), ("IPN 300", 121e-6, 225e3)])
def test_a_sloped_flange_takes_its_grade_from_its_nominal_thickness(name, modulus, fy):
    """Those are 15.2 and 16.2 mm."""
    post = rolled_span("fixed", None, name, {"node": "B", "fy": -1}, length=1)
    post["sections"]["s"] = {"shape": name, "grade": "S235", "axis": "weak"}
    assert limitlp.collapse(frame(post)).load_factor == pytest.approx(modulus * fy, rel=0.01)
