"""What plastic theory assumes, and what is said when a frame breaks it."""

import math

import pytest
from pytest import approx

import limitlp
from limitlp.checks.codes import CodeRules
from limitlp.model.description import properties
from tests.frames import frame, rolled_span, single_span


def kinds(result):
    return {caution.kind for caution in result.cautions}


def strut(shape, length, load, **top):
    return rolled_span("pinned", "roller", shape, {"node": "B", "fx": -load}, length=length, **top)


def test_a_sound_beam_gets_none(cli, saved):
    run = cli("collapse", saved(rolled_span("fixed", "roller", "IPE 300", {"wy": -20}, length=8)), "--strict", "--json")
    assert (run.status, run.json["cautions"]) == (0, [])


@pytest.mark.parametrize("command", ["collapse", "pushover", "deflections", "shakedown", "vogel", "mechanisms"])
def test_class_3_flanges_fail_strict_and_are_named_beside_the_number(command, cli, saved):
    run = cli(command, saved(rolled_span("pinned", "roller", "HEA 300", {"wy": -40}, length=8)), "--strict")
    assert run.status == 1
    assert "Caution (section-class)" in run.out
    assert "EN 1993-1-1 Table 5.2" in " ".join(run.out.split())


@pytest.mark.parametrize(("compression", "slender"), [(0, False), (1500, True)])
def test_a_webs_class_depends_on_its_axial_force(compression, slender):
    loads = {"wy": -10}, {"node": "B", "fx": -compression, "constant": True}
    model = rolled_span("pinned", "roller", "IPE 500", *loads, length=8)
    assert ("section-class" in kinds(limitlp.collapse(frame(model)))) == slender


@pytest.mark.parametrize(("length", "words"), [(0.8, "times the plastic shear"), (2.5, "above half"), (4, None)])
def test_shear_is_held_to_half_its_resistance_at_a_hinge_and_to_all_of_it_anywhere(length, words):
    """An IPE 300 resists 526 kN, and the shear at collapse is 4Mp/L = 892/L."""
    model = rolled_span("fixed", "fixed", "IPE 300", {"at": length / 2, "fy": -100}, length=length)
    texts = [caution.text for caution in limitlp.collapse(frame(model)).cautions]
    assert [words in text for text in texts] == [True] * bool(words)


@pytest.mark.parametrize(("shape", "resistance"), [("HEB 160", 1145), ("HEB 180", 1547), ("HEB 200", 2013)])
def test_buckling_resistance_follows_the_european_curve(shape, resistance):
    section = properties(frame(strut(shape, 5.2, 1)))["s"]
    assert CodeRules("ec3", section).buckling_resistance(5.2) == approx(resistance, rel=2e-3)


def test_buckling_resistance_follows_the_american_curve():
    section = properties(frame(strut("W14x90", 12, 1)))["s"]
    euler = math.pi**2 * section.EI / 12**2
    assert CodeRules("aisc", section).buckling_resistance(12) == approx(0.658 ** (section.Np / euler) * section.Np)


def test_a_slender_strut_is_named_under_the_code_that_the_model_asks_for():
    caution = limitlp.collapse(frame(strut("IPE 100", 10, 300, code="aisc"))).cautions[0]
    assert (caution.kind, caution.members, "AISC 360 E3" in caution.text) == ("member-buckling", ("AB",), True)


@pytest.mark.parametrize(("EI", "cautioned"), [(6.0e4, True), (6.2e4, False)])
def test_a_critical_factor_below_fifteen_rules_out_first_order(EI, cautioned):
    """A cantilever buckles at π²EI/4L², which is 15 times its load of 100 when EI is 60,793."""
    post = single_span("fixed", None, {"node": "B", "fx": -100, "fy": 10}, EI=EI)
    assert ("sway" in kinds(limitlp.collapse(frame(post)))) == cautioned


def test_a_path_that_leaves_small_displacements_says_so():
    whip = frame(single_span("fixed", None, {"node": "B", "fy": -1}, EI=1e3))
    assert "large-displacement" in kinds(limitlp.pushover(whip))
    assert "large-displacement" not in kinds(limitlp.elastic(whip))


def test_a_bow_that_the_geometry_leaves_out_is_named():
    column = frame(single_span("pinned", "roller", {"wy": -1}, {"node": "B", "fx": -400}))
    assert "member-bow" in kinds(limitlp.elastic(column, geometry="p-delta"))
    assert "member-bow" not in kinds(limitlp.elastic(column, geometry="stability"))


def test_very_strong_steel_is_remarked_on():
    model = frame(rolled_span("fixed", "roller", "W14x132", {"wy": -20})).with_sections({"s": {"fy": "100 ksi"}})
    assert "steel-grade" in kinds(limitlp.collapse(model))
