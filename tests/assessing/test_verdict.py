"""The verdict fails closed, follows the frame and not how it was typed, and says what would cure a failure."""

import json
import re

import openpyxl
import pytest
from pytest import approx

import limitlp
from limitlp.assessing.ledger import MEMBER_CHECKS
from limitlp.assessing.states import Analysis, Followed
from tests.assessing.frames import beam, bent, cut, mirrored, portal, turned_round
from tests.frames import example, frame
from tests.space_frames import braced_office, in_space

HELD = {"restraints": [{}]}


def worst_ratios(result):
    return [max(own[check] or 0 for own in result.members.values()) for check in MEMBER_CHECKS]


@pytest.mark.parametrize("seed", range(10))
@pytest.mark.slow
def test_cutting_reversing_or_mirroring_members_changes_no_verdict(seed):
    model = portal(seed)
    first = limitlp.assess(frame(model))
    for change in (cut, turned_round, mirrored):
        other = limitlp.assess(frame(change(model)))
        assert other.verdict == first.verdict
        assert worst_ratios(other) == approx(worst_ratios(first), rel=5e-3, abs=1e-3)


def test_a_beam_typed_in_space_has_the_ratios_that_it_has_in_a_plane():
    plane = example("free-beam")
    typed = in_space(plane)
    typed["supports"] = {
        node: {"held": [way for way in own["held"] if way != "ry"]} for node, own in typed["supports"].items()
    }
    assert worst_ratios(limitlp.assess(frame(typed))) == approx(worst_ratios(limitlp.assess(frame(plane))))


def twisted():
    model = in_space(beam("IPE 300", 2, supports=("fixed", None), member=HELD).to_dict())
    return frame(model, supports={"A": "fixed"}, loads=[{"node": "B", "mx": 1}])


@pytest.mark.parametrize(
    ("model", "words"),
    [
        (beam("IPE 600", 3, {"node": "B", "fx": -2500}, member=HELD), "class 4"),
        (beam("L 100x100x10", 2, {"wy": -4}, member=HELD), "no angle"),
        (beam({"Mp": 200, "EI": 2e4}, 6, {"wy": -10}), "given by numbers"),
        (beam({"Mp": 200}, 6, {"wy": -10}), "EI"),
        (beam("UPN 200", 3, {"wy": -10}), "shear centre"),
        (twisted(), "warping"),
        (beam("IPE 300", 6, {"wy": -5}, member=HELD, trains=[{"over": "AB", "axles": [{"fy": -10}]}]), "roll"),
        (beam("IPE 300", 6, {"wy": -5, "case": "a"}, member=HELD, ranges={"a": [-1, 1]}), "ranges"),
        (
            beam(
                "IPE 300",
                6,
                {"wy": -5, "case": "a"},
                member=HELD,
                combinations={"c": {"a": 1}},
                limits={"deflection": 200},
            ),
            "service",
        ),
        (
            beam("IPE 300", 6, {"wy": -30}, supports=("fixed", "roller"), member=HELD | {"joint_Mp": {"start": 60}}),
            "connection",
        ),
    ],
)
def test_what_cannot_be_checked_makes_the_verdict_incomplete(model, words):
    result = limitlp.assess(model)
    assert result.verdict == "incomplete"
    assert any(words in each.text for each in result.not_checked)


def test_a_time_limit_that_runs_out_passes_nothing():
    result = limitlp.assess(frame("hinges-held"), time_limit=1e-9)
    assert (result.verdict, "time ran out" in result.not_checked[0].text) == ("incomplete", True)


def test_a_path_that_stalls_passes_nothing(monkeypatch):
    monkeypatch.setattr(Analysis, "followed", lambda *_: Followed(0.9, "stalled"))
    result = limitlp.assess(beam("IPE 400", 8, {"wy": -90}, supports=("fixed", ["y", "rz"]), member=HELD))
    assert result.verdict != "passes"
    assert "stalled" in result.not_checked[0].text


def test_a_beam_beyond_its_collapse_load_fails_by_the_frame_check():
    Mp = limitlp.shapes("IPE 300")[0].Z * 355e3
    result = limitlp.assess(beam("IPE 300", 6, {"wy": -60}, member=HELD))
    assert (result.verdict, result.frame.load_factor) == ("fails", approx(8 * Mp / 36 / 60, rel=1e-3))


def test_a_mechanism_fails():
    assert limitlp.assess(beam("IPE 300", 6, {"wy": -5}, supports=("pinned", None))).verdict == "fails"


def test_the_frame_is_checked_with_the_codes_factors_and_imperfection():
    post = {"nodes": {"A": [0, 0], "B": [0, 4]}, "supports": {"A": "fixed"}, "loads": [{"node": "B", "fy": -10}]}
    for code, slope in (("ec3", 1 / 200), ("aisc", 1 / 500)):
        result = limitlp.assess(frame(beam("HEB 200", 4).to_dict() | post, code=code))
        assert (result.reactions["A"]["mz"].max, result.reactions["A"]["mz"].min) == approx(
            (40 * slope, -40 * slope), rel=0.01
        )
    Mp = limitlp.shapes("IPE 300")[0].Z * 355e3
    assert limitlp.assess(beam("IPE 300", 6, *bent(100), member=HELD, code="aisc")).frame.load_factor == approx(
        0.9 * Mp / 100, rel=1e-3
    )


def test_a_hinge_needs_a_section_of_class_1():
    result = limitlp.assess(
        beam("HEA 200", 6, {"wy": -55}, supports=("fixed", ["y", "rz"]), member=HELD)
    )  # class 2 in S355
    assert (result.verdict, result.governing.check, "cannot hinge" in result.failures[0].cure) == (
        "fails",
        "hinge",
        True,
    )


@pytest.mark.parametrize("code", ["ec3", "aisc"])
@pytest.mark.parametrize(("load", "flange"), [(-15, "top"), (15, "bottom")])
def test_the_cure_for_lateral_buckling_cures_it(code, load, flange):
    cure = limitlp.assess(beam("UB 457x152x52", 12, {"wy": load}, code=code)).failures[0].cure
    spacing = float(re.match(rf"Hold the {flange} flange of AB within ([\d.]+) m", cure)[1])
    held = {"restraints": [{"every": spacing, "flange": flange}]}
    assert limitlp.assess(beam("UB 457x152x52", 12, {"wy": load}, code=code, member=held)).verdict == "passes"


@pytest.mark.parametrize("rise", [0.5, 3])
def test_a_roof_deflects_from_its_eaves(rise):
    model = limitlp.portal(rise=rise, wind=0).to_dict() | {"combinations": {}, "limits": {"deflection": 200}}
    moved = limitlp.elastic(frame(model)).displacements
    found = limitlp.assess(frame(model)).working["BC"]["deflection"].values
    assert found["span"] == approx(12)
    assert moved["B"][1] - moved["C"][1] <= found["deflection"] * (1 + 1e-9) < 1.25 * (moved["B"][1] - moved["C"][1])


def test_imposed_deflection_leaves_out_the_permanent_cases_and_a_cantilever_is_measured_from_its_root():
    EI, loads = 210e6 * limitlp.shapes("IPE 300")[0].I, [{"wy": -3, "case": "dead"}, {"wy": -2, "case": "people"}]
    top = {
        "cases": {"dead": "permanent", "people": "office"},
        "combinations": "EN 1990",
        "limits": {"imposed_deflection": 180},
    }
    result = limitlp.assess(beam("IPE 300", 3, *loads, supports=("fixed", None), member=HELD, **top))
    assert result.members["AB"].deflection == approx(2 * 3**4 / (8 * EI) / (3 / 180))


def test_a_storeys_drift_is_over_its_whole_height_however_its_column_is_cut():
    model = beam("HEB 200", 4).to_dict() | {"nodes": {"A": [0, 0], "B": [0, 4]}, "supports": {"A": "fixed"}}
    model |= {"loads": [{"node": "B", "fx": 5}], "limits": {"drift": 300}}
    model["members"]["AB"]["restraints"] = []
    drift = 5 * 4**2 / (3 * 210e6 * limitlp.shapes("HEB 200")[0].I)
    assert [limitlp.assess(frame(each)).drift.utilisation for each in (model, cut(model))] == approx([300 * drift] * 2)


def test_a_floor_that_holds_its_beams_stops_them_buckling():
    model = braced_office(1, 1, 2) | {"combinations": {"gravity": {"dead": 1.35, "snow": 1.5}}, "limits": {}}
    model["loads"] = [load for load in model["loads"] if "pressure" in load]
    model["cases"] = {"dead": "permanent", "snow": "snow"}
    held = limitlp.assess(frame(model)).members["J1_1_0"]
    model["floors"]["L1"]["holds_beams"] = False
    assert held.lateral == approx(held.section)
    assert limitlp.assess(frame(model)).members["J1_1_0"].lateral > 2 * held.lateral


def test_the_new_shed_passes_and_hinges_under_its_haunch(cli, tmp_path):
    (tmp_path / "shed.toml").write_text(cli("new", "shed").out)
    run = cli(
        "assess", tmp_path / "shed.toml", "--json", "--output", tmp_path / "verdict.xlsx", "--plot", tmp_path / "v.svg"
    )
    assert (run.status, run.json["verdict"]) == (0, "passes")
    assert openpyxl.load_workbook(tmp_path / "verdict.xlsx").sheetnames == [
        "Verdict",
        "Members",
        "Working",
        "Forces",
        "Reactions",
    ]
    shed = limitlp.load(tmp_path / "shed.toml")
    under_haunch = 6 - shed.members["AB"].rigid_ends.end
    assert any(
        hinge.member in ("AB", "ED") and hinge.at == approx(under_haunch) for hinge in limitlp.collapse(shed).hinges
    )


def test_spread_of_yield_lowers_the_frames_peak():
    plain, spread = (limitlp.assess(frame("spread-heavy-portal"), spread=each).frame for each in (False, True))
    assert spread.load_factor < 0.95 * plain.load_factor


@pytest.mark.parametrize("suffix", [".toml", ".json", ".xlsx"])
def test_restraints_and_factors_are_saved_and_read_back(tmp_path, suffix):
    member = {
        "restraints": [{"every": 1.5, "flange": "top"}, {"at": [1, 2.5]}, {"at": "3 ft"}, {}],
        "load_height": "bottom",
    }
    model = beam("IPE 300", 6, {"wy": -5}, member=member, partial_factors={"M1": 1.1})
    model.save(tmp_path / f"model{suffix}")
    assert limitlp.load(tmp_path / f"model{suffix}") == model


@pytest.mark.parametrize(
    ("restraint", "words"),
    [
        ({"at": 7}, "beyond the ends"),
        ({"at": 1, "every": 1}, "both at and every"),
        ({"every": 1e-3}, "all along"),
        ({"flange": "top"}, "left"),
    ],
)
def test_a_faulty_restraint_is_refused_by_its_place(restraint, words):
    with pytest.raises(limitlp.InputError, match=words) as caught:
        beam("IPE 300", 6, member={"restraints": [restraint]}, nodes={"A": [0, 0], "B": [0, 6]})
    assert caught.value.place.startswith("members.AB.restraints[0]")


def test_a_batch_gives_each_models_verdict_and_resumes(cli, tmp_path):
    for name in ("hinges-free", "hinges-held"):
        (tmp_path / f"{name}.json").write_text(json.dumps(example(name)))
    line = "batch", tmp_path, "--analysis", "assess", "--jobs", "1", "--output", tmp_path / "rows.csv", "--json"
    first = cli(*line).json["rows"]
    assert [row["verdict"] for row in first] == ["fails", "passes"]
    assert cli(*line).json["rows"] == first
