import math

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

import limitlp
from limitlp import Frame, InputError, UnstableFrameError, collapse, verify
from tests.frames import PATHS, building
from tests.frames_with_parts import with_parts
from tests.space_frames import in_space, space_building, transformed

CURVED = 1e-4


def cantilever(section, load, tip=(3, 0, 0), **member):
    return Frame.from_dict(
        {
            "nodes": {"A": [0, 0, 0], "B": list(tip)},
            "supports": {"A": "fixed"},
            "sections": {"s": section},
            "members": {"AB": {"start": "A", "end": "B", "section": "s", **member}},
            "loads": [load if "member" in load else {"node": "B", **load}],
        }
    )


NUMBERS = {"Mp": 120, "Mp_weak": 60, "Tp": 30, "Np": 1000}
EVERY_WAY = {"fx": -100, "fy": -8, "fz": 5, "mx": 6}  # n, m, w, t = 0.1, 0.2, 0.25, 0.2


@pytest.mark.parametrize("method", ["static", "kinematic", "conic"])
@pytest.mark.parametrize(
    ("rule", "usage"),
    [("none", 0.25), ("linear", 0.55), ("aisc", 0.1 + 8 / 9 * 0.45), ("sphere", math.hypot(0.1, 0.2, 0.25, 0.2))],
)
def test_each_rule_by_its_formula(rule, usage, method):
    frame = cantilever(NUMBERS | {"interaction": rule}, EVERY_WAY)
    result = collapse(frame, method=method)
    assert result.load_factor == pytest.approx(1 / usage, rel=CURVED if method == "conic" else 1e-6)
    assert verify(frame, result.to_dict()).valid


def test_a_solid_rectangle_under_both_moments():
    """m + 3w²/4 = 1, while the neutral axis cuts both sides (Chen and Atsuta 1977)."""
    b, h, fy, w = 0.1, 0.2, 2e5, 0.5
    load = {"fy": (1 - 0.75 * w**2) * fy * b * h**2 / 4 / 3, "fz": w * fy * h * b**2 / 4 / 3}
    assert collapse(cantilever({"rectangle": {"b": b, "h": h}, "fy": fy}, load)).load_factor == pytest.approx(
        1, rel=1e-6
    )


def test_a_tube_bends_alike_every_way_and_twists_by_von_mises():
    d, t, fy = 0.2, 0.01, 3e5
    Mp, Tp = fy * (d**3 - (d - 2 * t) ** 3) / 6, fy / math.sqrt(3) * math.pi * (d**3 - (d - 2 * t) ** 3) / 12
    result = collapse(cantilever({"tube": {"d": d, "t": t}, "fy": fy}, {"fy": 3, "fz": 4, "mx": 10}))
    assert result.load_factor == pytest.approx(1 / math.hypot(15 / Mp, 10 / Tp), rel=CURVED)


def test_an_angle_against_a_fibre_lp():
    from scipy.optimize import linprog

    outline = [[0, 0], [0, 0.1], [0.02, 0.1], [0.02, 0.02], [0.16, 0.02], [0.16, 0]]
    y, z = (each.ravel() for each in np.meshgrid(np.arange(0.001, 0.16, 0.002), np.arange(0.001, 0.1, 0.002)))
    y, z = (each[(y < 0.02) | (z < 0.02)] for each in (y, z))
    # A tip load up and along z stretches the fibres below and behind the centroid.
    resultants = np.array([np.ones(len(y)), y.mean() - y, z.mean() - z]) * 0.002**2 * 2e5
    rows, free = np.column_stack([resultants, [-50, -3 * 4, -3 * 1]]), [(-1, 1)] * len(y) + [(0, None)]
    fibres = -linprog([0] * len(y) + [-1], A_eq=rows, b_eq=[0, 0, 0], bounds=free).fun
    found = collapse(cantilever({"outline": outline, "fy": 2e5}, {"fx": 50, "fy": 4, "fz": 1}))
    assert found.load_factor == pytest.approx(fibres, rel=1e-3)


def test_a_hinge_in_a_span_that_bends_both_ways():
    """Under the linear rule the two loads add, and a propped cantilever gives 6 + 4√2."""
    model = cantilever(NUMBERS | {"interaction": "linear"}, {"member": "AB", "wy": -4, "wz": 3}).to_dict()
    result = collapse(Frame.from_dict(model | {"supports": {"A": "fixed", "B": ["y", "z"]}}))
    assert result.load_factor == pytest.approx((6 + 4 * math.sqrt(2)) / 9 / (4 / 120 + 3 / 60), rel=1e-6)


def test_a_web_turns_the_section():
    section, load = {"Mp": 120, "Mp_weak": 30}, {"fz": 1}
    assert collapse(cantilever(section, load, (0, 3, 0))).load_factor == pytest.approx(10)
    assert collapse(cantilever(section, load, (0, 3, 0), web=[0, 0, 1])).load_factor == pytest.approx(40)


@pytest.mark.parametrize("seed", [2, 4, 6, 7, 10])
@pytest.mark.parametrize("hand", [1, -1])
def test_turning_or_mirroring_changes_nothing(seed, hand):
    model, matrix = space_building(seed), hand * Rotation.random(random_state=seed).as_matrix()
    first, second = (collapse(Frame.from_dict(each)) for each in (model, transformed(model, matrix)))
    assert second.load_factor == pytest.approx(first.load_factor, rel=CURVED)


@pytest.mark.parametrize("seed", range(6))
def test_a_plane_frame_in_space_gives_the_plane_answer(seed):
    model = with_parts(seed, 2, 1) if seed % 2 else building(seed, 2, 1)
    plane, space = Frame.from_dict(model), Frame.from_dict(in_space(model))
    assert collapse(space).load_factor == pytest.approx(collapse(plane).load_factor, rel=2 * CURVED)
    flat, deep = (limitlp.elastic(each, combination=collapse(plane).combination) for each in (plane, space))
    for node, moved in flat.displacements.items():
        assert np.take(deep.displacements[node], [0, 1, 5]) == pytest.approx(moved, rel=1e-5, abs=1e-8)
    assert [each.moment_start for each in deep.members.values()] == pytest.approx(
        [each.moment_start for each in flat.members.values()], rel=1e-5, abs=1e-4
    )


def test_z_up_agrees_with_y_up():
    model = limitlp.new("building", storeys=1, bays=1, bays_deep=1).to_dict() | {
        "self_weight": True,
        "lean": [0.01, 0.02],
    }
    for member in model["members"].values():
        member["web"] = [1, 0.5, 0.3]
    turned = transformed(model, np.array([[1.0, 0, 0], [0, 0, -1], [0, 1, 0]])) | {"up": "z", "lean": [0.01, -0.02]}
    for member in [*model["members"].values(), *turned["members"].values()]:
        del member["web"]
    first, second = (collapse(Frame.from_dict(each)).combinations for each in (model, turned))
    assert second == pytest.approx(first, rel=CURVED)


def test_a_pin_jointed_tripod():
    feet = {f"F{i}": [3 * math.cos(2 * math.pi * i / 3), 0, 3 * math.sin(2 * math.pi * i / 3)] for i in range(3)}
    frame = Frame.from_dict(
        {
            "nodes": feet | {"T": [0, 4, 0]},
            "supports": dict.fromkeys(feet, "pinned"),
            "sections": {"bar": {"Np": 100, "EA": 1e4}},
            "members": {f: {"start": f, "end": "T", "section": "bar", "pinned": ["start", "end"]} for f in feet},
            "loads": [{"node": "T", "fy": -1}],
        }
    )
    assert collapse(frame).load_factor == pytest.approx(3 * 100 * 0.8)
    assert limitlp.elastic(frame).displacements["T"][1] == pytest.approx(-5 / (3 * 1e4 * 0.64))
    assert limitlp.pushover(frame).peak_load_factor == pytest.approx(240, rel=1e-5)


def test_a_beam_that_may_spin_solves_until_it_is_twisted():
    model = cantilever(NUMBERS | {"EI": 1e4}, {"member": "AB", "wy": -1}).to_dict()
    model["supports"] = {"A": "pinned", "B": "pinned"}
    assert collapse(Frame.from_dict(model)).load_factor == pytest.approx(8 * 120 / 9)
    assert limitlp.elastic(Frame.from_dict(model)).members["AB"].deflection == pytest.approx(5 * 81 / 384e4)
    model["loads"].append({"node": "B", "mx": 1})
    with pytest.raises(UnstableFrameError, match="A and B turn freely about x"):
        collapse(Frame.from_dict(model))


def test_a_load_that_needs_a_missing_strength_is_named():
    with pytest.raises(UnstableFrameError, match=r"AB bends sideways.*Mp_weak"):
        collapse(cantilever({"Mp": 10}, {"member": "AB", "wz": 1}))
    with pytest.raises(UnstableFrameError, match="B moves in z"):
        collapse(cantilever({"Mp": 10}, {"fz": 1}))
    with pytest.raises(InputError, match=r"sections\.s\.GJ"):
        limitlp.elastic(cantilever(NUMBERS | {"EI": 1}, {"mx": 1}))


@pytest.mark.parametrize(
    "spoil",
    [
        lambda data: data["members"]["C1-0-0"].update(torque=data["members"]["C1-0-0"]["torque"] + 0.01),
        lambda data: data["members"]["C1-0-0"].update(usage=data["members"]["C1-0-0"]["usage"] * 0.99),
        lambda data: data["hinges"][0].update(twist=data["hinges"][0]["twist"] + 1e-3),
        lambda data: data["hinges"][0].update(z=7.7),
        lambda data: data["mechanism"]["N1-0-0"].__setitem__(2, 0.123),
    ],
)
def test_the_checker_refuses_a_spoilt_result(spoil):
    frame = Frame.from_dict(space_building(2))
    data = collapse(frame).to_dict()
    assert verify(frame, data).valid
    spoil(data)
    assert not verify(frame, data).valid


def test_a_taper_whose_peak_splits_in_two_is_proved():
    """The weak-axis moment of Z1-0-1 changes sign just under its greatest strong-axis moment."""
    frame = Frame.from_dict(space_building(248, parts=True))
    assert verify(frame, collapse(frame).to_dict()).valid


def test_the_checker_sees_forces_that_are_a_little_too_large():
    strong, weak = (
        cantilever({"plates": {"h": 0.3, "b": 0.2, "tw": 0.01, "tf": tf}, "fy": 3e5}, EVERY_WAY)
        for tf in (0.02, 0.01999)
    )
    data = collapse(strong).to_dict()
    del data["model"]
    assert "member AB is stressed beyond yield" in verify(weak, data).problems


@pytest.mark.parametrize("seed", [3, 4, 8, 104, 108, 110])
def test_stepping_ends_at_the_collapse_load(seed):
    frame = Frame.from_dict(space_building(seed, parts=seed >= 100))
    path = limitlp.pushover(frame)
    assert path.stopped == "mechanism"
    assert path.peak_load_factor == pytest.approx(collapse(frame).load_factor, rel=CURVED)


POST = NUMBERS | {"EI": 9e3, "EI_weak": 3e3, "GJ": 1e3}


def test_a_post_buckles_about_its_weak_axis():
    result = limitlp.buckling(cantilever(POST, {"fy": -1}, (0, 3, 0)))
    assert result.buckling_factor == pytest.approx(math.pi**2 * 3e3 / 36, rel=1e-6)
    assert abs(result.mode["B"][2]) == pytest.approx(1)


def test_p_delta_sideways_by_its_closed_form():
    """The base yields when λ(H·L + P·Δ) = Mp_weak, with Δ = Mp_weak·L²/3EI_weak."""
    path = limitlp.pushover(cantilever(POST, {"fy": -50, "fz": 2}, (0, 3, 0)), geometry="p-delta")
    assert path.peak_load_factor == pytest.approx(60 / (2 * 3 + 50 * 60 * 9 / 9e3), rel=1e-5)


def test_a_torque_that_reverses_shakes_down_at_its_plastic_value():
    model = cantilever(POST | {"interaction": "sphere"}, {"mx": 3, "fy": 16, "case": "live"}).to_dict()
    found = limitlp.shakedown(Frame.from_dict(model | {"ranges": {"live": [-1, 1]}}))
    assert found.load_factor == pytest.approx(1 / math.hypot(0.1, 0.4), rel=1e-5)


def test_design_of_crossed_beams_and_from_a_catalogue():
    model = limitlp.load(PATHS["crossed-beams"]).to_dict() | {"sections": {"beam": {}}}
    assert limitlp.design(Frame.from_dict(model), factor=280).sections["beam"].Mp == pytest.approx(120)
    model = cantilever({}, {"fz": 6}).to_dict() | {"units": {"force": "kN", "length": "m"}}
    # 18 kN m needs Wpl,z = 76.6 cm³ in S235. IPE 240 has 73.9, and IPE 270 has 97.0.
    assert limitlp.design(Frame.from_dict(model), catalogue="IPE").sections["s"].shape == "IPE 270"


def test_a_post_is_cautioned_about_its_weak_axis():
    model = cantilever({"Mp": 1}, {"fy": -300, "fx": 20}, (0, 6, 0)).to_dict()
    model |= {"units": {"force": "kN", "length": "m"}, "sections": {"s": {"shape": "IPE 300", "fy": 235e3}}}
    assert "member-buckling" in [caution.kind for caution in collapse(Frame.from_dict(model)).cautions]


@pytest.mark.parametrize(
    "analyse",
    [
        limitlp.vogel,
        limitlp.deflections,
        limitlp.mechanisms,
        limitlp.follett,
        lambda frame: limitlp.pushover(frame, geometry="large"),
        lambda frame: limitlp.buckling(frame, stages=True),
        lambda frame: collapse(frame, method="mechanisms"),
    ],
)
def test_what_stays_plane_says_so(analyse):
    with pytest.raises(InputError, match="this is a space frame"):
        analyse(cantilever(POST, {"fy": -1}))


@pytest.mark.parametrize("change", [{"up": "z"}, {"lean": [0.01, 0]}, {"loads": [{"node": "B", "fz": 1}]}])
def test_a_plane_frame_refuses_the_keys_of_space(change):
    with pytest.raises(InputError, match="belongs to a space frame"):
        Frame.from_dict(limitlp.portal().to_dict() | {"combinations": {}} | change)


@pytest.mark.parametrize(
    ("command", "options"),
    [("building", {"floors": True}), ("building --gravity 25", {}), ("grillage", {})],
)
def test_new_models_save_and_draw(cli, tmp_path, command, options):
    kind, *flags = command.split()
    (tmp_path / "m.toml").write_text(cli("new", kind, *flags).out)
    assert limitlp.load(tmp_path / "m.toml") == limitlp.new(kind, **options)
    assert cli("check", tmp_path / "m.toml", "--plot", tmp_path / "m.svg").status == 0
