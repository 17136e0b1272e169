"""Struts, slack braces, elastic states and the members' tangent."""

from math import pi, sqrt

import numpy as np
import pytest
from pytest import approx

import limitlp
from limitlp.elasticity.beams import GEOMETRIES, Beams
from limitlp.mechanics.loading import loading_of
from limitlp.stepping.loading_path import LoadingPath
from tests.benchmarks.paths import outcome
from tests.frames import example, frame, irregular, office, single_span

PINNED = {"pinned": ["start", "end"]}


def braced_bay(push, **brace):
    bay = (
        limitlp.FrameBuilder().section("stiff", Mp=500, EI=1e6, EA=1e8).section("brace", Mp=2, Np=100, EA=1e5, **brace)
    )
    bay.node("A", 0, 0).node("B", 0, 3).node("C", 4, 3).node("D", 4, 0).support("A", "pinned").support("D", "pinned")
    for name, section in (("AB", "stiff"), ("BC", "stiff"), ("DC", "stiff"), ("AC", "brace"), ("DB", "brace")):
        bay.member(name, name[0], name[1], section, **PINNED)
    return bay.load(node="B" if push > 0 else "C", fx=push)


def test_a_slender_bar_buckles_by_name_and_the_frame_goes_on():
    path = limitlp.pushover(frame("three-bars"), geometry="stability")
    first, euler = path.events[0], pi**2 * 2 / 4**2
    assert (first.kind, first.member, first.at, first.axial) == ("buckles", "BT", 2, approx(-euler, rel=1e-5))
    assert path.peak_load_factor == approx(2 * 0.8 * 100 + euler, rel=5e-3)


def test_a_buckled_strut_sheds_load_along_the_curve_of_its_folding():
    model = single_span("pinned", "roller", {"node": "B", "fx": -1}, member=PINNED, Mp=10, EI=500, Np=1e3, EA=1e7)
    end = limitlp.pushover(frame(model), geometry="stability", watch="B:x").curve[-1]
    euler = pi**2 * 500 / 100
    at_hinge, bow = 10 / euler, 10 / end.load_factor
    shortening = pi**2 * at_hinge**2 / 40 + 2 * (bow**2 - at_hinge**2) / 10
    assert (end.load_factor, -end.displacement) == approx((euler / 2, shortening), rel=1e-3)


@pytest.mark.parametrize("brace", [{"EI": 40}, {"EI": 40, "Nc": 0}])
def test_symmetric_crossed_braces_give_the_same_peak_both_ways(brace):
    right, left = (
        limitlp.pushover(braced_bay(push, **brace).build(), geometry="stability", until=0.05) for push in (1, -1)
    )
    assert right.peak_load_factor == approx(left.peak_load_factor, rel=1e-6)
    assert right.peak_load_factor == approx(0.8 * (100 + brace.get("Nc", pi**2 * 40 / 25)), rel=5e-3)


def test_a_slack_brace_takes_up_again_without_a_set():
    bay = braced_bay(-1, EI=40, Nc=0).load(node="B", fx=40, constant=True).build()
    path = limitlp.pushover(bay, watch="B:x")
    assert (path.peak_load_factor, path.curve[-1].displacement) == approx((120, -100 * 5 / 1e5 / 0.8), rel=5e-3)


def test_each_member_has_its_own_rotations_extremes_and_deflection():
    result = limitlp.elastic(frame("pinned-joint"))
    cantilever, span = result.members["AB"], result.members["BC"]
    assert (cantilever.rotation_end, cantilever.moment_min, cantilever.usage) == approx((-30 * 9 / 18e3, -90, 0.45))
    assert (span.moment_max, span.deflection) == approx((45, 5 * 10 * 6**4 / 384 / 9e3))
    assert (span.rotation_start, span.moment_start, span.axial) == (approx(0.005 - 0.01), 0, 0)
    assert cantilever.deflection == approx(30 * 27 / (9 * sqrt(3) * 9e3))


def test_a_node_where_every_member_is_pinned_turns_with_the_first():
    model = example("pinned-joint")
    assert limitlp.elastic(frame(model)).displacements["B"][2] == approx(-0.015)


@pytest.mark.parametrize("geometry", GEOMETRIES[:3])
@pytest.mark.parametrize("seed", [1, 5, 13])
def test_the_tangent_is_that_of_finite_differences(seed, geometry):
    path = LoadingPath(
        Beams(*loading_of(frame(irregular(seed, spread=False, interaction=True, plain=True)), None), geometry)
    )
    end = next(step.end for step in path.steps({}) if np.count_nonzero(step.end.state.flow) > 2)
    nudge = np.random.default_rng(0).standard_normal(end.chords.deformations.shape) * 1e-10

    def forces(deformations):
        response = end.response
        for _ in range(4):
            response = path.members.respond(response.state, deformations, end.factor)
        return response.forces

    # Sites that have only just reached yield flow on one side and not on the other, so those members are left out.
    near = (path.members.margins(end.state, end.factor) > -1e-4) & (end.state.flow < 1e-3 * end.state.flow.max())
    smooth = ~np.isin(np.arange(len(nudge)), path.members.surfaces.member[near])
    differences = (forces(end.chords.deformations + nudge) - forces(end.chords.deformations - nudge)) / 2
    tangent = np.einsum("mij,mj->mi", end.response.force_rates[:, :, :-1], nudge)
    assert differences[smooth] == approx(tangent[smooth], rel=2e-2, abs=1e-9)


@pytest.mark.parametrize("geometry", GEOMETRIES)
@pytest.mark.parametrize("seed", [3, 6, 15])
def test_a_building_never_stalls(seed, geometry):
    assert outcome(seed, geometry)[0] in ("mechanism", "drop", "rotation", "buckling")


@pytest.mark.parametrize(("seed", "geometry"), [(54, "stability"), (84, "large")])
def test_a_building_with_slack_braces_passes_its_peak(seed, geometry):
    assert outcome(seed, geometry)[0] in ("drop", "buckling")


@pytest.mark.parametrize(("seed", "geometry"), [(1033, "p-delta"), (1174, "stability")])
def test_a_falling_path_turns_a_corner_where_only_some_hinges_unload(seed, geometry):
    assert outcome(seed, geometry)[0] in ("drop", "rotation")


@pytest.mark.slow
@pytest.mark.parametrize(("seed", "geometry"), [(326, "stability"), (422, "large")])
def test_a_beam_that_is_a_mechanism_by_itself_ends_the_path(seed, geometry):
    assert outcome(seed, geometry)[0] == "mechanism"


@pytest.mark.slow
def test_a_falling_path_that_cannot_land_on_its_stop_passes_it():
    assert outcome(1508, "large")[0] == "drop"


def test_a_beam_that_loses_its_thrust_ends_the_path_at_its_own_collapse_load():
    model = irregular(182)
    span = model["nodes"]["N1_1"][0] - model["nodes"]["N1_0"][0]
    (load,) = (-each["wy"] for each in model["loads"] if each.get("member") == "N1_0-N1_1")
    path = limitlp.pushover(frame(model), geometry="stability")
    fixed_ended = 8 * sum(model["sections"]["N1_0-N1_1"]["Mp"]) / (load * span**2)
    assert (path.stopped, path.peak_load_factor) == ("mechanism", approx(fixed_ended, rel=1e-5))


@pytest.mark.parametrize(("geometry", "peak"), [("first-order", 2.4785), ("p-delta", 2.0454), ("stability", 2.0432)])
def test_the_office_peaks_where_the_event_by_event_method_found(geometry, peak):
    path = limitlp.pushover(frame(office(10, 4)), geometry=geometry, combination="wind", drop=0.02)
    assert (path.peak_reached, path.peak_load_factor) == (True, approx(peak, rel=3e-4))


def test_the_office_passes_its_peak_under_gravity_though_its_columns_squash():
    path = limitlp.pushover(frame(office(10, 4)), geometry="stability", combination="gravity", drop=0.02)
    assert (path.stopped, path.peak_reached) == ("drop", True)


def test_a_swayed_member_with_no_EA_does_not_pass_for_buckling():
    swaying = frame(irregular(19))
    path = limitlp.pushover(swaying, geometry="p-delta", drop=0.02)
    assert path.peak_load_factor == approx(limitlp.vogel(swaying, peak=True).peak_load_factor, rel=0.01)


@pytest.mark.parametrize("until", [None, 1.0])
def test_a_hinge_outside_the_mechanism_keeps_its_moment(until):
    """Two built-in beams. The ends of the lighter-loaded one hinge at 12 Mp/wL², and the other collapses at 16."""
    beams = {
        "nodes": {"A": [0, 0], "M": [1, 0], "B": [2, 0], "C": [4, 0]},
        "supports": dict.fromkeys("ABC", "fixed"),
        "sections": {"s": {"Mp": 1, "EI": 100}},
        "members": {name: {"start": name[0], "end": name[1], "section": "s"} for name in ("AM", "MB", "BC")},
        "loads": [{"member": name, "wy": -w} for name, w in (("AM", 1), ("MB", 1), ("BC", 0.9))],
    }
    path = limitlp.pushover(frame(beams), watch="M:y", until=until)
    assert [event.kind for event in path.events] == ["forms"] * 5
    assert [event.load_factor for event in path.events] == approx([3, 3, 3 / 0.9, 3 / 0.9, 4])
