from math import sqrt

import pytest
from pytest import approx

import limitlp
from tests.frames import benchmark, example, frame, single_span

METHODS = ["static", "kinematic", "mechanisms"]
UNIFORM, CENTRAL = {"wy": -1}, {"at": 5, "fy": -1}

# Mp = 100 and L = 10 throughout.
BEAMS = {
    "simple, uniform": (single_span("pinned", "roller", UNIFORM), 8),
    "on rollers alone": (single_span("roller", "roller", UNIFORM), 8),
    "simple, triangular": (single_span("pinned", "roller", {"wy": [0, -1]}), 9 * sqrt(3)),
    "fixed, triangular": (single_span("fixed", "fixed", {"wy": [0, -1]}), 18 * sqrt(3)),
    "simple, half loaded": (single_span("pinned", "roller", UNIFORM | {"over": [0, 5]}), 128 / 9),
    "antisymmetric load": (single_span("pinned", "roller", {"wy": [1, -1]}), 36 * sqrt(3)),
    "normal load": (single_span("fixed", None, {"wn": 1}), 2),
    "couple in a simple span": (single_span("pinned", "roller", {"at": 2, "mz": 1}), 125),
    "couple in a fixed span": (single_span("fixed", "fixed", {"at": 5, "mz": 1}), 200),
    "couple on a pinned end": (
        single_span("fixed", "fixed", {"at": 0, "mz": 1}, member={"pinned": ["start"]}),
        100,
    ),
    "unequal strengths": (single_span("fixed", "fixed", UNIFORM, Mp=[100, 50]), 12),
    "no hogging strength": (single_span("fixed", "fixed", UNIFORM, Mp=[100, 0]), 8),
    "infinite sagging strength": (single_span("fixed", None, UNIFORM, Mp=["inf", 50]), 1),
    "weak joints": (
        single_span("fixed", "fixed", CENTRAL, member={"joint_Mp": {"start": 40, "end": 20}}),
        52,
    ),
    "pinned end": (single_span("fixed", "fixed", UNIFORM, member={"pinned": ["end"]}), 6 + 4 * sqrt(2)),
    "resistance factor": (single_span("pinned", "roller", UNIFORM, phi=0.9), 7.2),
    "constant load": (single_span("pinned", "roller", CENTRAL, {"wy": -4, "constant": True}), 20),
    "relieving constant load": (single_span("pinned", "roller", CENTRAL, {"wy": 4, "constant": True}), 60),
    "tie": (single_span("pinned", "roller", {"node": "B", "fx": 1}, Np=70, Nc=30), 70),
    "strut": (single_span("pinned", "roller", {"node": "B", "fx": -1}, Np=70, Nc=30), 30),
    "load along a bar": (single_span("fixed", "fixed", {"wx": 1}, Np=70, Nc=30), 10),
    "point load along a bar": (single_span("fixed", "fixed", {"at": 3, "fx": 1}, Np=70), 140),
}


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("name", BEAMS)
def test_a_single_span_collapses_at_its_closed_form(name, method):
    model, factor = BEAMS[name]
    result = limitlp.collapse(frame(model), method=method)
    assert result.load_factor == approx(factor, rel=1e-8)
    assert result.load_factor <= factor * (1 + 1e-9) <= result.upper_bound * (1 + 2e-9)


PLATES = {"plates": {"h": 0.3, "b": 0.15, "tw": 0.01, "tf": 0.02}, "fy": 300e3}
AREA, MODULUS = 2 * 0.15 * 0.02 + 0.26 * 0.01, 0.15 * 0.02 * 0.28 + 0.01 * 0.26**2 / 4


@pytest.mark.parametrize(
    ("rule", "n", "m"),
    [
        ("none", 0.6, 1),
        ("linear", 0.6, 0.4),
        ("aisc", 0.1, 0.95),
        ("aisc", 0.6, 0.45),
        ("rectangle", 0.6, 0.64),
        ([[0.5, 0.8]], 0.75, 0.4),
        ("ec3", 0.1, 1),
        ("ec3", 0.6, 0.4 / (1 - 0.5 * 0.0026 / AREA)),
        ("exact", 0.2, 1 - (0.2 * AREA) ** 2 / (4 * 0.01 * MODULUS)),
        ("exact", 0.8, 0.2 * AREA * (0.15 - 0.2 * AREA / (4 * 0.15)) / MODULUS),
    ],
)
@pytest.mark.parametrize("sign", [1, -1])
def test_axial_force_lowers_the_plastic_moment_by_each_rule(rule, n, m, sign):
    thrust = {"node": "B", "fx": sign * n * AREA * 300e3, "constant": True}
    model = single_span("fixed", None, thrust, {"node": "B", "fy": -1}, interaction=rule, **PLATES)
    del model["sections"]["s"]["Mp"]
    result, exact = limitlp.collapse(frame(model)), m * MODULUS * 300e3 / 10
    assert result.lower_bound <= exact * (1 + 1e-9)
    assert exact * (1 - 1e-9) <= result.upper_bound <= result.lower_bound * (1 + 1e-5)


def test_a_hinge_moves_off_midspan_when_the_axial_force_varies():
    # Usage is λ(x(10 − x)/200 + (10 − x)/100), greatest at x = 4.
    model = single_span("pinned", "roller", {"wy": -1, "wx": 1}, Np=100, interaction="linear")
    result = limitlp.collapse(frame(model))
    assert (result.load_factor, result.hinges[0].at) == approx((1 / 0.18, 4), rel=1e-7)


@pytest.mark.parametrize(("projected", "factor"), [(True, 800 / 64), (False, 800 / 80)])
def test_a_sloping_beam_takes_its_load_on_plan_or_along_itself(projected, factor):
    model = single_span("pinned", "roller", UNIFORM | {"projected": projected})
    assert limitlp.collapse(frame(model, nodes={"A": [0, 0], "B": [8, 6]})).load_factor == approx(factor)


def test_lean_gives_a_column_an_overturning_moment():
    model = single_span("fixed", None, {"node": "B", "fy": -1})
    assert limitlp.collapse(frame(model, nodes={"A": [0, 0], "B": [0, 4]}, lean=0.01)).load_factor == approx(2500)


@pytest.mark.parametrize("method", METHODS)
def test_three_bars_all_yield_before_a_truss_falls(method):
    truss = limitlp.FrameBuilder().section("bar", Np=10).node("O", 0, 0).load(node="O", fy=-1)
    for name, x in zip("ABC", (-1, 0, 1)):
        truss.node(name, x, 1).support(name, "pinned").member(name + "O", name, "O", "bar", pinned=["start", "end"])
    assert limitlp.collapse(truss.build(), method=method).load_factor == approx(10 * (1 + sqrt(2)))


def test_self_weight_is_the_mass_times_gravity():
    model = single_span("pinned", "roller", CENTRAL, mass=100)
    weighted = frame(model, units={"force": "kN", "length": "m"}, self_weight={"constant": True})
    assert limitlp.collapse(weighted).load_factor == approx((100 - 0.980665 * 12.5) / 2.5)


def test_a_span_hinge_lies_at_the_peak_of_the_diagram():
    result = limitlp.collapse(frame("propped-uniform"))
    assert result.hinges[0].at == approx(10 * (sqrt(2) - 1), abs=1e-7)
    assert result.forces("AB", result.hinges[0].at).shear == approx(0, abs=1e-5)


def test_forces_are_given_on_both_sides_of_a_point_load():
    result = limitlp.collapse(frame(single_span("pinned", "roller", CENTRAL)))
    before, after = result.forces("AB", 5, "before"), result.forces("AB", 5)
    assert (before.shear, after.shear, after.moment, result.forces("AB", 2.5).moment) == approx((20, -20, 100, 50))
    assert result.reactions["A"] == approx((0, 20, 0))


def test_a_hinge_between_two_equal_members_is_in_the_one_listed_first():
    model = example("follett")
    for order in (["AB", "BD", "ED"], ["ED", "AB", "BD"]):
        result = limitlp.collapse(frame(model, members={name: model["members"][name] for name in order}))
        assert [h.member for h in result.hinges if h.node == "D"] == [min("BD", "ED", key=order.index)]


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize(
    ("loads", "kind"),
    [
        ([{"node": "B", "fx": 1}, {"member": "BD", "at": 60, "fy": -1}], "complete"),
        ([{"member": "BD", "at": 60, "fy": -1}], "partial"),
        ([{"member": "BD", "wy": -1}], "partial"),
        ([{"node": "B", "fx": 1}, {"member": "BD", "at": 60, "fy": -2}], "overcomplete"),
        ([{"member": "BD", "at": at, "fy": -1} for at in (40, 80)], "overcomplete"),
    ],
)
def test_a_collapse_is_complete_partial_or_overcomplete(loads, kind, method):
    assert limitlp.collapse(frame("follett", loads=loads), method=method).kind == kind


def test_a_symmetric_pitched_portal_has_two_mechanisms_that_tie():
    assert limitlp.collapse(frame("pitched-portal")).kind == "overcomplete"


@pytest.mark.parametrize(
    ("size", "spread", "factor"),
    [
        ((3, 2), False, 6.064516),
        ((10, 3), False, 4.624516),
        ((10, 3), True, 5.767183),
        ((30, 6), False, 3.711111),
        ((30, 6), True, 4.008272),
        ((100, 20), False, 3.673934),
        ((100, 20), True, 3.953894),
    ],
)
def test_the_benchmark_frame_gives_a_separate_solvers_factor(size, spread, factor):
    assert limitlp.collapse(frame(benchmark(*size, spread))).load_factor == approx(factor, rel=1e-6)
