"""Springs, haunches, tubes, rods, imposed deformations and trains, against closed forms."""

import math

import numpy as np
import pytest
from pytest import approx

import limitlp
from tests.frames import example, frame, rolled_span, single_span
from tests.frames_with_parts import with_parts

FY = 355e3
TEE = [[0, -0.01], [0, 0.01], [0.2, 0.01], [0.2, 0.1], [0.22, 0.1], [0.22, -0.1], [0.2, -0.1], [0.2, -0.01]]


def fibres(widths, fy=FY, count=200_000):
    """Forces on the sagging half of the yield surface, from thin strips. `widths` is [(thickness, width), ...]."""
    depth = sum(t for t, _ in widths)
    y = (np.arange(count) + 0.5) * depth / count
    area = np.array([w for _, w in widths])[np.cumsum([t for t, _ in widths]).searchsorted(y)] * depth / count
    y -= y @ area / area.sum()
    return fy * (2 * np.cumsum(area) - area.sum()), -2 * fy * np.cumsum(area * y)


@pytest.mark.parametrize("method", ["static", "kinematic", "conic"])
@pytest.mark.parametrize(("pull", "push"), [(300, -20), (-300, -20), (300, 20), (0, 20)])
def test_a_tee_is_stronger_with_one_sign_of_axial_force(method, pull, push):
    model = rolled_span("fixed", None, {"outline": TEE}, {"node": "B", "fx": pull, "fy": push}, length=2)
    axial, moment = fibres([(0.2, 0.02), (0.02, 0.2)])
    along = np.sign(push) * axial / np.maximum(moment, 1e-9)
    expected = np.interp(pull / abs(2 * push), *(each[:: int(np.sign(push))] for each in (along, moment))) / 40
    assert limitlp.collapse(frame(model), method=method).load_factor == approx(expected, rel=1e-4)


def test_a_haunch_moves_the_hinge_to_its_tip():
    plates, haunch = {"h": 0.3, "b": 0.15, "tw": 0.008, "tf": 0.012}, {"start": {"length": 1, "depth": 0.3}}
    model = rolled_span(
        "fixed", None, {"plates": plates}, {"node": "B", "fy": -1}, length=10, member={"haunch": haunch}
    )
    result = limitlp.collapse(frame(model))
    assert result.load_factor == approx(FY * (0.15 * 0.012 * 0.288 + 0.008 * 0.276**2 / 4) / 9)
    assert [hinge.at for hinge in result.hinges] == approx([1])


def test_a_shallow_haunch_hinges_at_its_root_with_all_three_flanges():
    plates, haunch = {"h": 0.3, "b": 0.15, "tw": 0.008, "tf": 0.012}, {"start": {"length": 3, "depth": 0.1}}
    model = rolled_span("fixed", None, {"plates": plates}, {"node": "B", "fy": -1}, length=4, member={"haunch": haunch})
    flange = (0.012, 0.15)
    axial, moment = fibres([flange, (0.088, 0.008), flange, (0.276, 0.008), flange])
    assert limitlp.collapse(frame(model)).load_factor == approx(np.interp(0, axial, moment) / 4, rel=1e-4)


@pytest.mark.parametrize("geometry", ["first-order", "stability"])
def test_a_taper_deflects_as_its_integral_says(geometry):
    model = single_span("fixed", None, {"node": "B", "fy": -1}, length=4, member={"section": ["deep", "shallow"]})
    sizes = {"deep": 0.6, "shallow": 0.2}
    model["sections"] = {name: {"rectangle": {"b": 0.1, "h": h}, "fy": 1e5, "E": 2e8} for name, h in sizes.items()}
    x = np.linspace(0, 4, 100_001)
    expected = np.trapezoid((4 - x) ** 2 / (2e8 * 0.1 * (0.6 - 0.1 * x) ** 3 / 12), x)
    assert limitlp.elastic(frame(model), geometry=geometry).displacements["B"][1] == approx(-expected, rel=1e-6)


def test_a_column_on_a_rotational_spring_buckles_where_the_equation_says():
    for parts in ({"supports": {"A": {"held": "pinned", "springs": {"rz": 1000}}}}, {}):
        model = single_span(
            "fixed", None, {"node": "B", "fx": -1}, member={} if parts else {"joint_stiffness": {"start": 1000}}
        )
        root = math.sqrt(limitlp.buckling(frame(model | parts)).buckling_factor / 1e4) * 10
        assert root * math.tan(root) == approx(1000 * 10 / 1e4, rel=1e-6)


def test_settlement_changes_the_path_and_not_the_collapse():
    settled = example("settled-prop")
    plain = settled | {"loads": [load for load in settled["loads"] if "dy" not in load]}
    paths = [limitlp.pushover(frame(model)) for model in (settled, plain)]
    assert paths[0].peak_load_factor == approx(paths[1].peak_load_factor, rel=1e-5)
    assert paths[0].events[0].load_factor < 0.9 * paths[1].events[0].load_factor


def test_a_range_of_temperature_limits_shakedown():
    loads = {"gradient": 1000, "case": "sun"}, {"wy": -1e-3, "constant": True}
    model = frame(single_span("fixed", "fixed", *loads), ranges={"sun": [0, 1]})
    assert limitlp.shakedown(model).load_factor == approx(200 / (1e4 * 12e-6 * 1000), rel=1e-3)


def test_two_axles_are_worst_where_the_span_is_bisected_between_one_and_their_resultant():
    trains = [{"over": ["AB"], "axles": [{"at": 0, "fy": -2}, {"at": 3, "fy": -1}]}]
    model = frame(single_span("pinned", "roller"), trains=trains)
    result = limitlp.collapse(model)
    assert result.load_factor == approx(100 / (3 * 4.5**2 / 10), rel=1e-6)
    assert abs(result.trains[0].axles[0][1] - 5) == approx(0.5, abs=1e-2)
    assert limitlp.verify(model, result.to_dict()).valid
    assert "train" in [caution.kind for caution in limitlp.elastic(model).cautions]
    assert limitlp.shakedown(model).load_factor == approx(result.load_factor, rel=1e-5)


def test_verify_looks_at_the_positions_that_a_result_leaves_out():
    short, whole = ([{"over": over, "axles": [{"fy": -1}]}] for over in (["AB"], ["AB", "BC"]))
    nodes = {"A": [0, 0], "B": [10, 0], "C": [25, 0]}
    result = limitlp.collapse(frame("rolling-load", nodes=nodes, trains=short))
    assert not limitlp.verify(frame("rolling-load", nodes=nodes, trains=whole), result).valid


def test_a_beam_is_designed_for_its_train():
    sized = limitlp.design(frame("rolling-load", sections={"beam": {}}), factor=100)
    assert sized.sections["beam"].Mp == approx(1000 / (3 + 2 * math.sqrt(2)), rel=1e-3)
    assert sized.frame.trains


def test_haunches_lighten_a_portals_rafter():
    model = example("haunched-portal")
    model["sections"]["rafter"] = {"grade": "S355"}
    haunched = limitlp.design(frame(model), catalogue="IPE")
    model["members"] = {
        name: {k: v for k, v in keys.items() if k != "haunch"} for name, keys in model["members"].items()
    }
    assert haunched.sections["rafter"].Mp < limitlp.design(frame(model), catalogue="IPE").sections["rafter"].Mp
    assert haunched.load_factor >= 1


def test_a_tube_is_chosen_from_its_catalogue():
    model = rolled_span("fixed", None, {}, {"node": "B", "fy": -30}, length=2)
    lightest = min(
        (each for each in limitlp.shapes("CHS") if each.Z * FY >= 60 and each.form.d <= 33.1 * each.form.t),
        key=lambda each: each.mass,
    )
    assert limitlp.design(frame(model), catalogue="CHS").sections["s"].shape == lightest.name


@pytest.mark.parametrize("geometry", ["p-delta", "stability"])
def test_a_pinned_frame_stands_on_rods_that_gravity_has_slackened(geometry):
    model = example("tension-braces")
    model["sections"]["frame"]["EA"] = 5e5
    model["loads"] += [{"node": node, "fy": -100, "constant": True} for node in "BC"]
    path = limitlp.pushover(frame(model), geometry=geometry, drop=0.02)
    assert 1.5 < path.peak_load_factor < 1.6
    assert {event.member for event in path.events} == {"AC"}
    leaning = limitlp.pushover(frame(model, lean=-0.002), geometry=geometry, drop=0.02)
    assert leaning.peak_load_factor == approx(path.peak_load_factor + 200 * 0.002 / 40, rel=2e-3)


@pytest.mark.parametrize(
    ("name", "area", "inertia", "modulus"),
    [
        ("CHS 168.3x8", 40.3, 1297, 206),
        ("SHS 200x200x10", 74.9, 4471, 531),
        ("RHS 200x100x8", 44.8, 2234, 282),
        ("UPN 200", 32.2, 1910, 228),
    ],
)
def test_a_shape_has_its_published_properties(name, area, inertia, modulus):
    (shape,) = limitlp.shapes(name)
    assert approx((area, inertia, modulus), rel=0.02 if "U" in name else 0.005) == (
        shape.A * 1e4,
        shape.I * 1e8,
        shape.Z * 1e6,
    )


def test_a_thin_tube_gets_a_caution_and_an_outline_says_that_it_is_unchecked():
    for section, kind in (({"tube": {"d": 0.4, "t": 0.004}}, "section-class"), ({"outline": TEE}, "not-checked")):
        model = frame(rolled_span("fixed", None, section, {"node": "B", "fy": -1}))
        assert [caution.kind for caution in limitlp.collapse(model).cautions] == [kind]


@pytest.mark.parametrize(
    ("changes", "place"),
    [
        ({"supports": {"A": {"held": ["x"], "springs": {"y": -1}}}}, "supports.A.springs.y"),
        (
            {"members": {"AB": {"start": "A", "end": "B", "section": "s", "rigid_ends": {"start": 11}}}},
            "members.AB.rigid_ends",
        ),
        ({"sections": {"s": {"outline": [[0, 0], [1, 1], [1, 0], [0, 1]], "fy": 1}}}, "sections.s.outline"),
        ({"loads": [{"node": "B", "dx": 1}]}, "loads[0].dx"),
    ],
)
def test_a_bad_part_is_refused_with_its_place(changes, place):
    with pytest.raises(limitlp.InputError) as refusal:
        frame(single_span("pinned", "roller"), **changes)
    assert refusal.value.place == place


def test_an_analysis_that_cannot_take_a_part_names_it():
    with pytest.raises(limitlp.InputError, match="tension_only"):
        limitlp.shakedown(frame("tension-braces"))
    with pytest.raises(limitlp.InputError, match="inextensible"):
        limitlp.elastic(frame(single_span("fixed", "fixed", {"temperature": 20})))


@pytest.mark.parametrize("seed", [1, 3, 4, 15, 16])
@pytest.mark.slow
def test_every_method_agrees_on_a_building_with_parts(seed):
    model = frame(with_parts(seed))
    proved = limitlp.collapse(model, combination="wind")
    assert limitlp.verify(model, limitlp.collapse(model).to_dict()).valid
    assert limitlp.Frame.from_dict(model.to_dict()) == model
    others = [
        limitlp.collapse(model, method=method, combination="wind").load_factor for method in ("conic", "kinematic")
    ]
    others += [limitlp.pushover(model, combination="wind").peak_load_factor]
    assert others == approx([proved.load_factor] * 3, rel=1e-4)
    assert limitlp.mechanisms(model, top=1, combination="wind").ranked[0].load_factor == approx(
        proved.load_factor, rel=1e-4
    )


def test_a_haunch_of_no_length_is_none():
    model = limitlp.new("portal").to_dict()
    model["members"]["BD"]["haunch"] = {"start": {"length": 0, "depth": 0.3}}
    assert limitlp.Frame.from_dict(model) == limitlp.new("portal")


def test_a_bar_with_only_a_squash_load_is_not_waiting_to_be_sized():
    model = limitlp.new("portal").to_dict()
    model["sections"]["bar"] = {"Np": 100}
    model["members"]["AD"] = {"start": "A", "end": "D", "section": "bar", "pinned": ["start", "end"]}
    checked = limitlp.check(limitlp.Frame.from_dict(model))
    assert (checked.unsized, "to be sized" in str(checked)) == ((), False)
