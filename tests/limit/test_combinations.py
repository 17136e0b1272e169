"""The codes' combinations, and the bounds that spare most of them a solve."""

import random

import pytest
from pytest import approx

import limitlp
from tests.frames import frame
from tests.space_frames import braced_office

LOADS = {"dead": -10, "people": -8, "snow": -3}
KINDS = {"dead": "permanent", "people": "office", "snow": "snow", "wind": "wind"}


def beam(rule="EN 1990", loads=LOADS, **cases):
    return {
        "nodes": {"A": [0, 0], "B": [6, 0]},
        "supports": {"A": "pinned", "B": "roller"},
        "sections": {"s": {"Mp": [150, 100], "EI": 2e4}},
        "members": {"AB": {"start": "A", "end": "B", "section": "s"}},
        "loads": [{"member": "AB", "wy": size, "case": case} for case, size in loads.items()],
        "cases": KINDS | cases,
        "combinations": rule,
    }


@pytest.mark.parametrize(
    ("rule", "name", "load"),
    [
        ("EN 1990", "1.35 dead + 1.5 people + 0.75 snow", 27.75),
        ("EN 1990 6.10ab", "1.1475 dead + 1.5 people + 0.75 snow", 25.725),
        ("ASCE 7-22", "1.2 dead + 1.6 people + 0.3 snow", 25.7),
        ("ASCE 7-16", "1.2 dead + 1.6 people + 0.5 snow", 26.3),
    ],
)
def test_each_code_gives_its_heaviest_combination(rule, name, load):
    result = limitlp.collapse(frame(beam(rule)))
    assert (result.combination, result.load_factor) == (name, approx(150 / (load * 36 / 8)))


@pytest.mark.parametrize(("rule", "load"), [("EN 1990", 30 - 10), ("ASCE 7-22", 40 - 9)])
def test_uplift_acts_with_the_least_dead_load_and_nothing_else(rule, load):
    result = limitlp.collapse(frame(beam(rule, LOADS | {"wind": 20 if rule == "EN 1990" else 40})))
    assert result.load_factor == approx(100 / (load * 36 / 8))


def test_winds_never_act_together_and_may_reverse():
    gusts = {way: {"kind": "wind", "reverses": True} for way in ("north", "east")}
    combinations = frame(beam(loads=LOADS | {"north": 1, "east": 1}, **gusts)).combinations
    assert len(combinations) == 2 * (5 + 4 * 8)
    assert "1.35 dead + 1.5 people - 0.9 north" in combinations
    assert not any("north" in each and "east" in each for each in combinations.values())


def test_two_cases_of_one_kind_lead_together():
    assert "1.35 dead + 1.5 people + 1.5 more" in frame(beam(loads=LOADS | {"more": -1}, more="office")).combinations


def test_a_load_that_the_code_cannot_place_is_refused():
    with pytest.raises(limitlp.InputError, match='what kind of load "crane" is'):
        frame(beam(loads=LOADS | {"crane": -1}))
    model = beam()
    del model["loads"][0]["case"]
    with pytest.raises(limitlp.InputError, match="a load in no case"):
        frame(model)


def test_elastic_runs_one_case_or_one_service_combination():
    per_load = 5 * 6**4 / (384 * 2e4)
    assert limitlp.elastic(frame(beam()), case="people").members["AB"].deflection == approx(8 * per_load)
    in_service = limitlp.elastic(frame(beam()), combination="dead + people + 0.5 snow")
    assert in_service.members["AB"].deflection == approx(19.5 * per_load)


def small_office():
    model = limitlp.new("building", storeys=1, bays=2, bays_deep=1, floors=True).to_dict()
    return frame(model | {"loads": [load for load in model["loads"] if load["case"] != "wind_z"]})


@pytest.mark.parametrize("model", [frame(beam(loads=LOADS | {"wind": 9})), small_office()])
def test_no_bound_is_above_the_true_factor_or_below_the_one_that_governs(model):
    some, every = limitlp.collapse(model), limitlp.collapse(model, every=True)
    assert some.at_least
    assert not every.at_least
    assert some.combinations.keys() | some.at_least.keys() == model.combinations.keys()
    assert some.load_factor == approx(every.load_factor, rel=1e-4)
    for name, bound in some.at_least.items():
        assert some.load_factor <= bound <= every.combinations[name] * (1 + 1e-4)
    assert limitlp.verify(model, some.to_dict()).valid


@pytest.mark.parametrize(("bound", "words"), [(50.0, "is said to carry"), (0.5, "may govern")])
def test_verify_rejects_a_false_bound(bound, words):
    result = limitlp.collapse(frame(beam())).to_dict()
    result["at_least"]["1.35 dead"] = bound
    (problem,) = limitlp.verify(frame(beam()), result).problems
    assert words in problem


def test_most_combinations_are_bounded_by_a_mix_of_known_fields_with_no_conic_solve(caplog):
    model = limitlp.new("building", storeys=2, bays=1, bays_deep=1, floors=True)
    with caplog.at_level("DEBUG", "limitlp"):
        some = limitlp.collapse(model)
    solves = sum(record.getMessage().startswith("conic round 1") for record in caplog.records)
    fields = [record.args[:2] for record in caplog.records if "carries at least" in record.msg]
    assert solves < len(fields) / 2
    assert not any("unproved" in record.getMessage() for record in caplog.records)
    for name, bound in fields[-3:]:
        assert 0.99 * some.load_factor < bound <= limitlp.collapse(model, combination=name).load_factor * (1 + 1e-4)


def test_one_solve_serves_all_the_combinations_that_fail_the_same_joist():
    model = frame(braced_office(2, 1, 1))
    some = limitlp.collapse(model)
    at_collapse = {name for name, bound in some.at_least.items() if bound == approx(some.load_factor, rel=1e-9)}
    tied = [name for name, cases in model.combinations.items() if (cases["dead"], cases.get("live")) == (1.35, 1.5)]
    assert len(some.combinations) == 1
    assert at_collapse | set(some.combinations) == set(tied)
    for name in tied[:2]:
        assert limitlp.collapse(model, combination=name).load_factor == approx(some.load_factor, rel=1e-6)
    assert limitlp.verify(model, some.to_dict()).valid


def uneven_office(seed):
    """Its joists, girders, braces or columns may govern, and no wind has a twin."""
    rng = random.Random(seed)
    model = braced_office(rng.randint(1, 3), rng.randint(1, 2), rng.randint(1, 2))
    shapes = {
        "C": ["HEB 200", "HEB 260", "SHS 200x200x12.5"],
        "G": ["IPE 450", "IPE 600"],
        "J": [rng.choice(["IPE 330", "IPE 500"])],
        "D": ["SHS 140x140x8", "CHS 60.3x4"],
    }
    for name, member in model["members"].items():
        member["section"] = rng.choice(shapes[name[0]])
    rule = {"interaction": rng.choice(["exact", "exact", "aisc"]), "grade": "S355"}
    model["sections"] = {own["section"]: {"shape": own["section"], **rule} for own in model["members"].values()}
    for name, section in model["sections"].items():
        if name.startswith("CHS") and seed % 2:
            section["Nc"] = 60
    wind = rng.choice([1, 4, 10])
    for load in model["loads"]:
        load.update({key: load[key] * wind for key in ("fx", "fz") if key in load})
    model["loads"].append({"floor": "L1", "pressure": -0.5, "case": "live"})
    return frame(model, combinations=rng.choice(["EN 1990", "ASCE 7-22"]))


def test_parting_tied_mechanisms_does_not_tear_a_floor_that_sways_a_little():
    model = uneven_office(7)
    result = limitlp.collapse(model, combination="1.2 dead + 0.5 wind_z")
    path = limitlp.pushover(model, geometry="first-order", combination="1.2 dead + 0.5 wind_z")
    assert result.load_factor == approx(path.peak_load_factor, rel=2e-4)


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(4))
def test_the_bounds_of_an_uneven_building_agree_with_solving_every_combination(seed):
    some, every = limitlp.collapse(uneven_office(seed)), limitlp.collapse(uneven_office(seed), every=True)
    assert some.load_factor == approx(every.load_factor, rel=1e-4)
    for name, bound in some.at_least.items():
        assert some.load_factor <= bound <= every.combinations[name] * (1 + 1e-4)
    assert limitlp.verify(uneven_office(seed), some.to_dict()).valid
