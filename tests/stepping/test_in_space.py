"""Beam-column theory, fibres and hardening in space, and what a pushover says of drifts and rotations."""

import csv
import math

import numpy as np
import pytest
from pytest import approx

import limitlp
from limitlp.sections.fibres import fibres_of
from limitlp.sections.forms import Angle, Box, Plates, Tube
from tests.benchmarks.paths import IN_SPACE, outcome
from tests.frames import example, frame
from tests.space_frames import in_space, transformed

STEEL = {"fy": 355e3, "E": 210e6}


def strut(section, length, **top):
    return frame(
        {
            "units": {"force": "kN", "length": "m"},
            "nodes": {"A": [0, 0, 0], "B": [0, length, 0]},
            "supports": {"A": ["x", "y", "z", "ry"], "B": ["x", "z"]},
            "sections": {"s": section},
            "members": {"AB": {"start": "A", "end": "B", "section": "s"}},
            "loads": [{"node": "B", "fy": -100}],
        },
        **top,
    )


def stiff_sideways(model):
    """So that a plane frame typed in space cannot buckle out of its plane between its nodes."""
    for section in model["sections"].values():
        section |= {"EI_weak": 1e9} | (
            {} if section.keys() & {"shape", "plates"} else {"Mp_weak": 1e4, "Tp": 1e4, "GJ": 1e6}
        )
    return model


@pytest.mark.parametrize(
    ("name", "how"),
    [
        ("follett", {"geometry": "stability"}),
        ("three-bars", {"geometry": "stability"}),
        ("spread-heavy-portal", {"spread": True}),
        ("hardening-cantilever", {"hardening": True, "until": 0.06}),
    ],
)
def test_a_plane_frame_typed_in_space_has_the_plane_peak(name, how):
    plane = limitlp.pushover(frame(name), drop=0.02, **how).peak_load_factor
    typed = frame(stiff_sideways(in_space(example(name))))
    assert limitlp.pushover(typed, drop=0.02, **how).peak_load_factor == approx(plane, rel=1e-3)


@pytest.mark.parametrize(
    "turn", [np.eye(3), np.array([[0, 0, 1], [0, 1, 0], [-1, 0, 0]]), np.array([[1, 0, 0], [0, 0, -1], [0, 1, 0]])]
)
def test_a_post_sways_as_beam_column_theory_says_in_any_of_the_three_planes(turn):
    model = example("post-both-ways")
    model["members"]["AB"]["web"] = [1, 0, 0]
    moved = limitlp.elastic(frame(transformed(model, turn)), geometry="stability").displacements["B"][:3]
    section, length = next(iter(model["sections"].values())), model["nodes"]["B"][1]
    k = np.sqrt(300 / np.array([section["EI"], section["EI_weak"]]))
    assert (turn.T @ moved)[[0, 2]] == approx(
        np.array([10, 5]) * (np.tan(k * length) - k * length) / (300 * k), rel=1e-6
    )


@pytest.mark.parametrize("shape", ["HEA 200", "CHS 114.3x5", "L 100x100x10"])
def test_a_straight_strut_peaks_at_its_least_euler_load(shape):
    model = strut({"shape": shape} | STEEL, 8)
    peak = limitlp.pushover(model, geometry="stability", drop=0.02).peak_load_factor
    assert peak == approx(limitlp.buckling(model).buckling_factor, rel=1e-3)


def test_a_brace_that_buckles_holds_its_load_while_another_takes_more():
    model = stiff_sideways(in_space(example("three-bars")))
    path = limitlp.pushover(frame(model), geometry="stability", drop=0.02)
    assert path.events[0].kind == "buckles"
    assert path.peak_load_factor > 1.05 * path.events[0].load_factor


def test_a_bowed_strut_hinges_about_its_weak_axis_where_its_amplified_bow_says():
    section = {"Mp": 300, "Mp_weak": 60, "EI": 4e4, "EI_weak": 3e3, "Tp": 50, "GJ": 1e3}
    euler, bow = math.pi**2 * 3e3 / 36, 0.004 * 6
    load = 60 * euler / (60 + euler * bow)  # P·e/(1 − P/Pe) = Mp_weak
    peak = limitlp.pushover(strut(section, 6, bow=0.004), geometry="stability", drop=0.02).peak_load_factor
    assert 100 * peak == approx(load, rel=1e-4)


@pytest.mark.slow
def test_a_strut_of_fibres_peaks_as_it_does_in_a_plane_about_its_weak_axis():
    plates = {"plates": {"h": 0.2, "b": 0.2, "tw": 0.009, "tf": 0.015}} | STEEL
    plane = strut(plates, 5).to_dict() | {"nodes": {"A": [0, 0], "B": [0, 5]}, "supports": {"A": "pinned", "B": ["x"]}}
    plane["sections"]["s"]["axis"] = "weak"
    peaks = (
        limitlp.pushover(each, spread=True, drop=0.02)
        for each in (strut(plates, 5, bow=0.001), frame(plane, bow=0.001))
    )
    assert next(peaks).peak_load_factor == approx(next(peaks).peak_load_factor, rel=0.005)


@pytest.mark.parametrize(
    "form",
    [
        Plates(0.3, 0.15, 0.007, 0.011, 0.015),
        Tube(0.2, 0.008),
        Box(0.3, 0.2, 0.01),
        Angle(0.15, 0.1, 0.01, 0.01, 0.005),
    ],
)
def test_fibres_have_their_outlines_area_and_second_moments(form):
    table, edges = fibres_of(form, "none", 2), form.edges().centred()
    places, area = table[:, :2], table[:, 2]
    assert area.sum() == approx(edges.area(), rel=1e-3)
    assert places.T * area @ places == approx(
        edges.second_moments(), rel=0.015, abs=1e-4 * edges.second_moments().max()
    )


def test_the_curve_has_the_base_shear_the_drift_and_each_hinges_rotation(tmp_path):
    model = {
        "nodes": {"A": [0, 0], "B": [0, 4]},
        "supports": {"A": "fixed"},
        "sections": {"s": {"Mp": 100, "EI": 8000}},
        "members": {"AB": {"start": "A", "end": "B", "section": "s"}},
        "loads": [{"node": "B", "fx": 10}],
    }
    path = limitlp.pushover(frame(model), until=0.2)
    path.save_csv(tmp_path / "curve.csv")
    last = list(csv.DictReader((tmp_path / "curve.csv").read_text("utf-8-sig").splitlines()))[-1]
    at_yield = 25 * 4**3 / (3 * 8000)
    assert (path.base_shear, path.storey_drifts[0].drift) == approx((25, at_yield / 4))
    assert [float(last[key]) for key in ("base_shear", "drift 0 to 4", "rotation 1: AB at 0")] == approx(
        [25, 0.05, (0.2 - at_yield) / 4]
    )


def test_a_design_in_space_meets_its_drift_limit():
    model = strut({"grade": "S275"}, 4, supports={"A": "fixed"}, loads=[{"node": "B", "fz": 5}])
    needed = 5 * 4**2 * 300 / (3 * 210e6)  # drift = H·L²/3EI
    lightest = min((each for each in limitlp.shapes("HEB") if needed < each.on_its_side.I), key=lambda each: each.mass)
    assert limitlp.design(model, catalogue="HEB", drift=300).sections["s"].shape == lightest.name


@pytest.mark.parametrize(
    "seed",
    [
        pytest.param(2, id="a truss whose chords squash"),
        pytest.param(71, id="a span hinge on a ridge", marks=pytest.mark.slow),
        pytest.param(294, id="a channel that folds sideways", marks=pytest.mark.slow),
    ],
)
def test_a_hinge_at_a_tip_or_on_a_ridge_does_not_hold_up_the_path(seed):
    assert outcome(seed, IN_SPACE[0])[0] in ("drop", "rotation")


@pytest.mark.parametrize("lifted", [dict, in_space])
def test_a_straight_column_that_yields_right_through_has_buckled(lifted):
    bays = limitlp.FrameBuilder(units={"force": "kN", "length": "m"})
    for name, shape in (("outer", "SHS 300x300x12.5"), ("inner", "SHS 150x150x8"), ("beam", "SHS 400x400x16")):
        bays.section(name, shape=shape, **STEEL)
    for line, section in enumerate(("outer", "inner", "outer")):
        bays.node(f"B{line}", 5 * line, 0).node(f"T{line}", 5 * line, 3).support(f"B{line}")
        bays.member(f"C{line}", f"B{line}", f"T{line}", section)
    bays.member("G0", "T0", "T1", "beam").member("G1", "T1", "T2", "beam").load(node="T1", fy=-1000)
    model = frame(lifted(bays.build().to_dict()))
    squashes = limitlp.pushover(model, geometry="stability").events[0]
    path = limitlp.pushover(model, spread=True)
    assert squashes.member == "C1"
    assert (path.stopped, path.peak_load_factor) == ("buckling", approx(squashes.load_factor, rel=5e-3))
