"""Design to the code: the lightest frame that `assess` passes."""

import itertools
import math

import openpyxl
import pytest
from pytest import approx

import limitlp
from limitlp.sizing.code.stays import Stay, possible_stays, with_stays
from tests.assessing.frames import beam, portal
from tests.frames import frame, office

FEW = {"column": "HEA 200,HEA 240,HEA 280,IPE 360,IPE 450", "beam": "IPE 270,IPE 330,IPE 400,HEA 260,IPE 500"}


def unsized(seed, families=FEW):
    model = portal(seed) | {"self_weight": True}
    return frame(model, sections={name: {"family": family, "grade": "S275"} for name, family in families.items()})


def sized(model, shapes):
    return model.with_sections({name: {"shape": shape.name} for name, shape in zip(model.sections, shapes)})


def by_brute_force(model, passes):
    """The least mass of any pair of shapes that passes."""
    lengths = {
        group: sum(
            math.dist(model.nodes[each.start], model.nodes[each.end])
            for each in model.members.values()
            if each.section == group
        )
        for group in model.sections
    }
    pairs = itertools.product(*(limitlp.shapes(section.family) for section in model.sections.values()))
    masses = [(sum(length * shape.mass for length, shape in zip(lengths.values(), pair)), pair) for pair in pairs]
    return next(mass for mass, pair in sorted(masses, key=lambda each: each[0]) if passes(sized(model, pair)))


@pytest.mark.parametrize("seed", [0, 1, 3, 5])
def test_with_two_groups_the_design_is_the_lightest_that_passes(seed, tmp_path):
    result = limitlp.design(unsized(seed), assess=True)
    assert (result.mass, result.gap) == (
        approx(by_brute_force(unsized(seed), lambda each: limitlp.assess(each).verdict == "passes")),
        0,
    )
    result.frame.save(tmp_path / "sized.toml")
    assert limitlp.assess(limitlp.load(tmp_path / "sized.toml")).verdict == "passes"


def test_a_second_order_design_of_two_groups_misses_no_lighter_frame():
    model = frame(
        portal(2) | {"limits": {}, "lean": 0.005},
        sections={name: {"family": family, "grade": "S235"} for name, family in FEW.items()},
    )
    lightest = by_brute_force(
        model, lambda each: limitlp.pushover(each, geometry="stability", drop=0.01).peak_load_factor > 1.001
    )
    assert limitlp.design(model, second_order=True).mass == approx(lightest, rel=1e-4)  # the lean adds length


@pytest.mark.slow
def test_with_many_groups_none_can_take_its_next_lighter_shape():
    model = office(2, 2)
    for name, member in model["members"].items():
        member["section"] = f"{name[0]}{name[1]}"
        member |= {"restraints": [{"flange": "top"}]} if name[0] == "B" else {}
    groups = {
        member["section"]: {"family": "IPE" if member["section"][0] == "B" else "HEB", "grade": "S275"}
        for member in model["members"].values()
    }
    result = limitlp.design(frame(model, sections=groups), assess=True)
    assert 0 <= result.gap < 0.5
    for group, section in result.sections.items():
        names = [shape.name for shape in sorted(limitlp.shapes(groups[group]["family"]), key=lambda shape: shape.mass)]
        lighter = result.frame.with_sections({group: {"shape": names[names.index(section.shape) - 1]}})
        assert limitlp.assess(lighter).verdict != "passes"


def uplifted(**member):
    return beam(
        {"family": "IPE", "grade": "S275"},
        9,
        {"wy": 12},
        member={"restraints": [{"every": 1.5, "flange": "top"}]} | member,
    )


def test_stays_are_the_fewest_that_let_the_lightest_shape_pass():
    result = limitlp.design(uplifted(), assess=True, stays=True)
    bare = uplifted().with_sections({"s": {"shape": result.sections["s"].shape}})
    assert result.mass < limitlp.design(uplifted(), assess=True).mass
    assert with_stays(bare, [Stay(each.member, each.at) for each in result.stays]).members == result.frame.members
    for fewer in itertools.combinations(possible_stays(bare), len(result.stays) - 1):
        assert limitlp.assess(with_stays(bare, fewer)).verdict == "fails"


def test_a_stay_that_costs_more_than_the_steel_that_it_saves_is_left_out():
    dear = limitlp.design(uplifted(), assess=True, stay_mass=1000)
    assert (dear.stays, dear.mass) == ((), limitlp.design(uplifted(), assess=True).mass)


def test_hinges_make_a_lighter_beam_than_an_elastic_design():
    model = beam(
        {"family": "IPE", "grade": "S275"}, 8, {"wy": -75}, supports=("fixed", ["y", "rz"]), member={"restraints": [{}]}
    )
    for elastic, moment in ((False, 75 * 64 / 16), (True, 75 * 64 / 12)):
        needed = min((each for each in limitlp.shapes("IPE") if moment < each.Z * 275e3), key=lambda each: each.mass)
        assert limitlp.design(model, assess=True, elastic=elastic).sections["s"].shape == needed.name


def test_a_class_3_shape_is_allowed_where_no_hinge_needs_it():
    model = beam({"family": "HEA 300,HEB 300", "grade": "S355"}, 6, {"wy": -80}, member={"restraints": [{}]})
    assert limitlp.design(model, assess=True).sections["s"].shape == "HEA 300"


def test_when_no_shape_will_do_it_says_which_check_and_which_restraint():
    model = beam({"family": "IPE", "grade": "S275", "max_depth": 0.3}, 12, {"wy": -6})
    with pytest.raises(limitlp.NoDesignError, match=r"IPE 300 for s, lateral in AB .* Hold the top flange"):
        limitlp.design(model, assess=True)


def test_the_ordering_rules_hold():
    model = frame(unsized(0).to_dict(), design={"order": [{"stronger": "column", "weaker": "beam", "ratio": 1.2}]})
    sections = limitlp.design(model, assess=True).sections
    assert sections["column"].Mp >= 1.2 * sections["beam"].Mp


def test_the_command_writes_the_stays_into_the_model_and_the_schedule_as_a_workbook(cli, saved, tmp_path):
    files = "--output", tmp_path / "sized.toml", "--schedule", tmp_path / "steel.xlsx"
    run = cli("design", saved(uplifted().to_dict()), "--assess", "--stays", *files)
    assert (run.status, "Schedule of steel" in run.out, cli("assess", tmp_path / "sized.toml").status) == (0, True, 0)
    assert [cell.value for cell in openpyxl.load_workbook(tmp_path / "steel.xlsx")["schedule"][2]][3:5] == [1, 9]
    assert "--assess" in cli("design", saved(uplifted().to_dict())).out.splitlines()[-1]
