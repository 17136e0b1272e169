"""No check that was not run counts as a pass, and the cautions rest on true figures."""

import math
import re

import pytest
from pytest import approx

import limitlp
from tests.frames import frame, office, rolled_span, single_span

UNITS = {"force": "kN", "length": "m"}


def by_kind(result):
    kinds = [caution.kind for caution in result.cautions]
    assert len(kinds) == len(set(kinds))
    return {caution.kind: caution for caution in result.cautions}


def portal(loads, column="HEB 160", **top):
    return {
        "units": UNITS,
        "nodes": {"A": [0, 0], "B": [0, 6], "C": [6, 6], "D": [6, 0]},
        "supports": {"A": "pinned", "D": "pinned"},
        "sections": {"s": {"shape": column, "grade": "S275"}},
        "members": {name: {"start": name[0], "end": name[1], "section": "s"} for name in ("AB", "BC", "DC")},
        "loads": loads,
        **top,
    }


def stocked(constant):
    """The stock bends nothing, and buckles the frame at about half its weight."""
    loads = [{"node": node, "fy": -500, "case": "stock", "constant": constant} for node in "BC"]
    model = portal(
        [*loads, {"node": "B", "fx": 5, "case": "wind"}], combinations={"stock": {"stock": 1}, "wind": {"wind": 1}}
    )
    model["sections"]["s"] = {"Mp": 90, "EI": 5200, "EA": 1e6}
    return model


@pytest.mark.parametrize("constant", [True, False])
@pytest.mark.parametrize(
    "command", ["collapse", "mechanisms", "elastic", "deflections", "pushover", "vogel", "compare", "shakedown"]
)
def test_a_combination_that_never_collapses_is_still_checked_for_buckling(command, constant):
    assert '"stock"' in by_kind(getattr(limitlp, command)(frame(stocked(constant))))["sway"].text


def test_the_report_follows_a_combination_that_never_collapses_in_first_order():
    """A pinned portal with equal members sways at 1.82·EI/h²."""
    report = limitlp.report(frame(stocked(constant=False)))
    assert (report.peak_load_factor, report.carries) == (approx(1.82 * 5200 / 36 / 500, rel=0.01), False)
    assert limitlp.report(frame(stocked(constant=True))).peak_load_factor == 0


@pytest.mark.parametrize("rod", [False, True])
def test_the_sway_caution_gives_the_factor_that_buckling_finds(rod):
    model = portal([{"node": "B", "fy": -170, "fx": 16}, {"node": "C", "fy": -170}])
    if rod:  # which the wind makes slack
        model["members"]["DB"] = {"start": "D", "end": "B", "section": "s", "tension_only": True}
    result = limitlp.collapse(frame(model))
    stated = float(re.search(r"factor is ([\d.]+)", by_kind(result)["sway"].text)[1])
    assert stated == approx(limitlp.buckling(frame(model)).buckling_factor / result.load_factor, rel=0.01)


def test_compression_with_no_stiffness_is_said_to_be_unchecked():
    model = portal([{"node": "B", "fy": -100, "fx": 16}])
    model["sections"]["s"] = {"Mp": 90}
    assert "Sway is not checked" in by_kind(limitlp.collapse(frame(model)))["not-checked"].text


def test_a_beam_between_pins_holds_no_thrust():
    result = limitlp.collapse(frame(single_span("pinned", "pinned", {"wy": -1}, Np=1000, EA=2e6)))
    assert (result.members["AB"].axial, result.reactions["A"][0], result.cautions) == (approx(0), approx(0), ())


def test_the_part_that_stays_rigid_has_its_elastic_moments():
    """The left span collapses, and gives the right one its Mp. A fixed far end takes half of that back."""
    model = {
        "nodes": {"A": [0, 0], "B": [6, 0], "C": [12, 0]},
        "supports": {"A": "fixed", "B": "roller", "C": "fixed"},
        "sections": {"s": {"Mp": 100, "EI": 1e4}},
        "members": {name: {"start": name[0], "end": name[1], "section": "s"} for name in ("AB", "BC")},
        "loads": [{"member": "AB", "wy": -10}],
    }
    result = limitlp.collapse(frame(model))
    assert (result.members["BC"].moment_start, result.members["BC"].moment_end) == approx((-100, 50))
    assert limitlp.verify(frame(model), result).valid


def beside_a_beam(section, load, length, **top):
    """Two cantilevers. The first collapses at load factor 1, and the second carries `load` at its tip."""
    return {
        "units": UNITS,
        "nodes": {"A": [0, 0], "B": [1, 0], "C": [0, 5], "D": [length, 5]},
        "supports": {"A": "fixed", "C": "fixed"},
        "sections": {"a": {"Mp": 10}, "b": section},
        "members": {"AB": {"start": "A", "end": "B", "section": "a"}, "CD": {"start": "C", "end": "D", "section": "b"}},
        "loads": [{"node": "B", "fy": -10}, {"node": "D", "fy": -load}],
        **top,
    }


@pytest.mark.parametrize(("share", "cautioned"), [(0.97, False), (1.03, True)])
def test_a_class_3_tube_is_held_to_its_own_elastic_moment(share, cautioned):
    elastic = 355e3 * math.pi * (0.3239**4 - 0.3113**4) / (32 * 0.3239)
    model = beside_a_beam({"shape": "CHS 323.9x6.3", "fy": 355e3}, share * elastic / 6, 6)
    assert ("section-class" in by_kind(limitlp.collapse(frame(model)))) == cautioned


@pytest.mark.parametrize(("share", "cautioned"), [(0.9, False), (1.1, True)])
def test_a_class_4_flange_is_held_to_the_stress_that_would_make_it_class_3(share, cautioned):
    """Its outstand is 28 thicknesses, twice the limit, which leaves a quarter of the yield stress."""
    inertia = (0.46 * 0.3**3 - 0.448 * 0.284**3) / 12
    section = {"plates": {"h": 0.3, "b": 0.46, "tw": 0.012, "tf": 0.008}, "fy": 235e3}
    model = beside_a_beam(section, share * 235e3 / 4 * inertia / 0.15 / 6, 6)
    assert ("section-class" in by_kind(limitlp.collapse(frame(model)))) == cautioned


@pytest.mark.parametrize(("code", "resistance"), [("aisc", 865), ("ec3", 754.5)])
@pytest.mark.parametrize(("share", "cautioned"), [(0.98, False), (1.02, True)])
def test_a_slender_web_buckles_in_shear(code, resistance, share, cautioned):
    """AISC 360 G2.1 gives Cv1 = 0.544, and EN 1993-1-5 gives χw = 0.526."""
    section = {"plates": {"h": 0.96, "b": 0.4, "tw": 0.008, "tf": 0.03}, "fy": 345e3, "E": 200e6}
    model = beside_a_beam(section, share * resistance, 2, code=code)
    assert ("shear" in by_kind(limitlp.collapse(frame(model)))) == cautioned


@pytest.mark.parametrize(("code", "cautioned"), [("ec3", False), ("aisc", True)])
def test_only_en_1993_lets_a_tee_hinge_in_its_plane_of_symmetry(code, cautioned):
    tee = [[0, -0.01], [0, 0.01], [0.18, 0.01], [0.18, 0.1], [0.2, 0.1], [0.2, -0.1], [0.18, -0.1], [0.18, -0.01]]
    model = beside_a_beam({"outline": tee, "fy": 235e3}, 100, 6, code=code)
    assert ("hinge" in by_kind(limitlp.collapse(frame(model)))) == cautioned


@pytest.mark.parametrize(("share", "cautioned"), [(0.7, False), (0.8, True)])
def test_aisc_limits_the_compression_at_a_hinge(share, cautioned):
    squash = limitlp.shapes("W14x132")[0].A * 355e3
    loads = {"wy": -10}, {"node": "B", "fx": -share * squash, "constant": True}
    model = rolled_span("pinned", "roller", "W14x132", *loads, length=3)
    assert ("hinge" in by_kind(limitlp.collapse(frame(model)))) == cautioned


@pytest.mark.parametrize(("capacity", "cautioned"), [(0.016, True), (0.017, False)])
def test_a_pushover_names_a_hinge_that_passes_its_rotation_capacity(capacity, cautioned):
    """The ends of a fixed beam turn through Mp·L/6EI before its middle hinges."""
    model = single_span("fixed", "fixed", {"wy": -1}, EI=1e4, rotation_capacity=capacity)
    assert ("rotation-capacity" in by_kind(limitlp.pushover(frame(model)))) == cautioned


def test_verify_works_the_cautions_out_afresh():
    model = frame(rolled_span("pinned", "roller", "HEA 300", {"wy": -40}, length=8))
    saved = limitlp.collapse(model).to_dict() | {"cautions": []}
    assert "section-class" in by_kind(limitlp.verify(model, saved))


def test_the_report_covers_loads_that_reverse(cli, saved):
    """The post carries 100 one way and 10 the other, against a moment of 40."""
    model = single_span("fixed", None, {"node": "B", "fy": -4, "case": "wind"}, Mp=[10, 100], EI=8e4)
    model["ranges"] = {"wind": [-1, 1]}
    run = cli("report", saved(model), "--strict", "--json")
    assert (run.status, run.json["shakedown_load_factor"]) == (1, approx(0.25))
    assert "ranges" in by_kind(limitlp.collapse(frame(model)))


def test_a_report_that_runs_out_of_time_is_not_clear():
    report = limitlp.report(frame(single_span("fixed", "fixed", {"wy": -1}, EI=1e5)), time_limit=1e-9)
    assert "left out for time" in by_kind(report)["not-checked"].text


def test_each_kind_comes_once_with_its_worst_case():
    result = limitlp.collapse(frame(office(3, 3)))
    factors = {name: limitlp.buckling(result._frame, combination=name).buckling_factor for name in result.combinations}
    assert f'"{min(factors, key=factors.get)}"' in by_kind(result)["sway"].text


def test_advice_is_a_command_that_the_frame_can_run(cli, saved):
    post = limitlp.new("building", storeys=1, bays=1, bays_deep=1, column="HEB 100", height=6).to_dict()
    said = " ".join(each.text for each in limitlp.pushover(frame(post), geometry="p-delta", drop=0.01).cautions)
    assert "--geometry stability" in said
    assert "p-delta`" not in said
    whip = saved(single_span("fixed", None, {"node": "B", "fy": -1}, EI=1e3))
    (command,) = re.findall("`limitlp (.*?)`", str(cli("deflections", whip, "--json").json["cautions"]))
    assert cli(*command.split(), whip).status == 0
