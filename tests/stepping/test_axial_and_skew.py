"""Frames that yield at the tips of their surfaces, sections with inclined axes, and members that curl up."""

import math

import numpy as np
import pytest
from pytest import approx

import limitlp
from limitlp.elasticity.beams import Beams
from limitlp.mechanics.loading import loading_of
from limitlp.stepping.loading_path import LoadingPath
from tests.frames import frame
from tests.space_frames import hanger, space_building, table, table_of_angles

TUBE_AREA = math.pi * (0.1143 - 0.005) * 0.005


def builder():
    return limitlp.FrameBuilder(units={"force": "kN", "length": "m"})


@pytest.mark.parametrize("geometry", ["first-order", "p-delta"])
@pytest.mark.parametrize("rule", ["exact", "aisc", "sphere"])
def test_a_hanger_carries_its_squash_load_and_no_more(rule, geometry):
    rod = builder().node("A", 0, 3, 0).node("B", 0, 0, 0).support("A")
    rod.section("s", shape="CHS 114.3x5", fy=275e3, interaction=rule).member("AB", "A", "B", "s")
    path = limitlp.pushover(rod.load(node="B", fy=-200).build(), geometry=geometry)
    assert path.peak_load_factor == approx(275e3 * TUBE_AREA / 200, rel=1e-4)


def test_three_tubes_that_squash_together_carry_the_sum_of_their_vertical_parts():
    tripod = builder().node("T", 0, 0, 0).section("s", shape="CHS 114.3x5", fy=275e3)
    for name, (x, z) in {"A": (2, 0), "B": (-1, 1.732), "C": (-1, -1.732)}.items():
        tripod.node(name, x, 3, z).support(name).member(name, name, "T", "s")
    path = limitlp.pushover(tripod.load(node="T", fy=-500).build())
    assert path.peak_load_factor == approx(3 * 275e3 * TUBE_AREA * 3 / math.hypot(2, 3) / 500, rel=1e-4)


@pytest.mark.parametrize("model", [hanger(8), hanger(12), hanger(16), table(6)])
def test_axial_and_symmetric_frames_step_to_their_proved_collapse_loads(model):
    path = limitlp.pushover(frame(model))
    assert path.stopped == "mechanism"
    assert path.peak_load_factor == approx(limitlp.collapse(frame(model)).load_factor, rel=1e-4)


def test_a_state_beyond_yield_is_never_returned(monkeypatch):
    monkeypatch.setattr("limitlp.laws.space_hinges.law.SpaceMembers.overshoot", lambda law, state, factor: factor - 1)
    path = limitlp.pushover(frame(hanger(8)), geometry="p-delta")
    assert path.stopped == "stalled"
    assert path.peak_load_factor < 1.01


# An equal angle 100 × 10 with square corners: its inertia about either leg, and its product of inertia.
ANGLE = [[0, 0], [0.1, 0], [0.1, 0.01], [0.01, 0.01], [0.01, 0.1], [0, 0.1]]
INERTIA, PRODUCT = 1.800044e-6, 1.065789e-6


def angle_cantilever():
    bar = builder().node("A", 0, 0, 0).node("B", 3, 0, 0).support("A")
    return bar.section("s", outline=ANGLE, fy=275e3, E=2e8).member("AB", "A", "B", "s")


def test_an_angle_buckles_about_its_minor_principal_axis():
    euler = math.pi**2 * 2e8 * (INERTIA - PRODUCT) / (2 * 3) ** 2
    assert limitlp.buckling(angle_cantilever().load(node="B", fx=-1).build()).buckling_factor == approx(euler, rel=1e-4)


def test_a_cantilever_of_an_angle_first_hinges_at_its_collapse_load():
    model = angle_cantilever().load(node="B", fy=-1).build()
    assert limitlp.elastic(model).first_hinge_load_factor == approx(limitlp.collapse(model).load_factor, rel=1e-4)


def test_an_angle_loaded_along_one_leg_deflects_sideways_too():
    _, down, aside, *_ = limitlp.elastic(angle_cantilever().load(node="B", fy=-1).build()).displacements["B"]
    per_inertia = 3**3 / (3 * 2e8 * (INERTIA**2 - PRODUCT**2))
    # Its legs point along +y and +z, so the minor axis lies across the line between them, and the tip moves along that.
    assert (down, aside) == approx((-INERTIA * per_inertia, -PRODUCT * per_inertia), rel=1e-4)


@pytest.mark.parametrize("in_space", [False, True])
@pytest.mark.parametrize(("shape", "modulus"), [("IPE 200", 220.6e-6), ("IPE 300", 628.4e-6), ("IPE 600", 3512e-6)])
def test_a_beam_in_pure_bending_collapses_at_its_plastic_moment(shape, modulus, in_space):
    beam = (
        builder().node("A", 0, 0, *[0] * in_space).node("B", 7, 0, *[0] * in_space).section("s", shape=shape, fy=355e3)
    )
    beam.support("A", ["x", "y", *["z", "rx"] * in_space]).support("B", ["y", *["z"] * in_space])
    model = beam.member("AB", "A", "B", "s").load(node="A", mz=-37).load(node="B", mz=37).build()
    assert limitlp.collapse(model).load_factor == approx(355e3 * modulus / 37, rel=5e-4)


def test_one_member_bent_to_a_quarter_circle_ends_on_the_circle():
    bar = limitlp.FrameBuilder().node("A", 0, 0).node("B", 100, 0).support("A").section("s", Mp=1e9, EI=1e4, EA=1e8)
    model = bar.member("AB", "A", "B", "s").load(node="B", mz=math.pi / 2 * 1e4 / 100).build()
    radius = 100 / (math.pi / 2)
    tip = limitlp.elastic(model, geometry="large").displacements["B"]
    assert tip == approx((radius - 100, radius, math.pi / 2), rel=5e-3)


@pytest.mark.parametrize("geometry", ["first-order", "p-delta", "stability"])
@pytest.mark.parametrize("seed", [0, 4])
def test_the_tangent_in_space_is_that_of_finite_differences(seed, geometry):
    path = LoadingPath(Beams(*loading_of(frame(space_building(seed, storeys=1, bays=1)), None), geometry))
    law = path.after_constant_loads().members
    end = next(step.end for step in path.steps({}) if np.count_nonzero(step.end.state.active.flow) > 1)
    nudge = np.random.default_rng(0).standard_normal(end.chords.deformations.shape) * 1e-9

    def forces(deformations):
        response = end.response
        for _ in range(5):
            response = law.respond(response.state, deformations, end.factor)
        return response.forces

    # A zone that has only just reached yield flows on one side and not on the other, so its member is left out.
    new = (law.margins(end.state, end.factor) > -1e-4) & ~np.isin(
        np.arange(law.zones), end.state.active.zone[end.state.active.flow > 0]
    )
    smooth = ~np.isin(np.arange(len(nudge)), path.beams.pieces.member[np.flatnonzero(new) // 3])
    differences = (forces(end.chords.deformations + nudge) - forces(end.chords.deformations - nudge)) / 2
    tangent = np.einsum("mij,mj->mi", end.response.force_rates[:, :, :-1], nudge)
    assert differences[smooth] == approx(tangent[smooth], rel=2e-2, abs=2e-3 * abs(tangent).max())


def test_beams_that_collapse_apart_from_each_other_are_given_as_one_mechanism():
    beams = builder().section("s", shape="IPE 300", fy=355e3)
    for i in range(8):
        beams.node(f"A{i}", 0, 0, i).node(f"B{i}", 6, 0, i).support(f"A{i}").support(f"B{i}")
        beams.member(f"M{i}", f"A{i}", f"B{i}", "s").load(member=f"M{i}", wy=-20)
    result = limitlp.collapse(beams.build())
    assert (result.kind, {hinge.member for hinge in result.hinges}) == ("overcomplete", {"M0"})


@pytest.mark.parametrize(
    "model",
    [table_of_angles(45), table_of_angles(41), pytest.param(space_building(2, parts=True), marks=pytest.mark.slow)],
    ids=["table", "another table", "taper"],
)
def test_hinges_in_spans_settle_at_collapse_and_do_not_swing_about_their_places(model):
    proved = limitlp.collapse(frame(model))
    path = limitlp.pushover(frame(model))
    assert path.stopped == "mechanism"
    assert path.peak_load_factor == approx(proved.load_factor, rel=1e-4)
    assert max(point.load_factor for point in path.curve) < proved.upper_bound * (1 + 1e-5)
