import itertools
import signal

import pytest
from pytest import approx

import limitlp
from tests.frames import example, frame, irregular, single_span, unsized_benchmark


def portal(column=None, beam=None, **changes):
    return frame("portal-design", sections={"column": column or {}, "beam": beam or {}}, **changes)


def test_a_propped_beam_is_sized_for_its_exact_hinge():
    model = single_span("roller", "fixed", {"wy": -1}) | {"sections": {"s": {"phi": 0.9}}}
    result = limitlp.design(frame(model), factor=2)
    assert result.sections["s"].Mp == approx(200 / (6 + 4 * 2**0.5) / 0.9, rel=1e-7)
    assert result.governing[0].price == approx(result.objective)


@pytest.mark.parametrize(("key", "value", "step"), [("Mp_max", 70, 0.01), ("Mp_min", 150, -0.01)])
def test_a_limits_price_is_what_relaxing_it_saves(key, value, step):
    tight, looser = (limitlp.design(portal(column={key: value + change})) for change in (0, step))
    assert [(cost.limit, cost.price) for cost in tight.limits] == [
        (f"column: {key}", approx((tight.objective - looser.objective) / 0.01, rel=2e-3))
    ]


def test_ordering_rules_and_costs_move_strength_between_groups():
    ruled = limitlp.design(portal(design={"strong_column": 1.3})).sections
    assert ruled["column"].Mp == approx(1.3 * ruled["beam"].Mp)
    assert limitlp.design(portal(column={"cost": 10})).sections["column"].Mp < 91
    tapered = limitlp.design(frame(unsized_benchmark(4, 1), design={"columns_taper": True})).sections
    assert all(tapered[f"C{i}"].Mp >= tapered[f"C{i + 1}"].Mp * (1 - 1e-8) for i in (1, 2, 3))


@pytest.mark.parametrize("seed", range(10))
def test_no_group_of_a_continuous_design_can_be_weakened(seed):
    model = irregular(seed, interaction=False, storeys=2)
    for name, member in model["members"].items():
        if not name.startswith("brace"):
            member["section"] = "column" if name[1] != name.split("-")[1][1] else "beam"
    model["sections"] |= {"column": {}, "beam": {}}
    for load in model["loads"]:
        load.pop("constant", None)
    result = limitlp.design(frame(model), factor=1.5)
    assert result.load_factor == approx(1.5, rel=1e-6)
    for name, section in result.sections.items():
        if section.Mp > 1e-6:
            assert limitlp.collapse(result.frame.with_sections({name: {"Mp": 0.999 * section.Mp}})).load_factor < 1.5


@pytest.mark.parametrize(
    ("keys", "changes"),
    [
        ({}, {}),
        ({"interaction": "none"}, {}),
        ({"interaction": "aisc", "phi": 0.9}, {"self_weight": {"case": "dead"}}),
        ({}, {"design": {"strong_column": 1.2}}),
    ],
)
@pytest.mark.parametrize("squeeze", [0, 700])
def test_a_catalogue_design_equals_an_exhaustive_search(keys, changes, squeeze):
    loads = example("portal-design")["loads"] + [{"node": n, "fy": -squeeze, "case": "dead"} for n in "BD"]
    model = portal(*[{"fy": "235 MPa"} | keys] * 2, loads=loads, **changes)
    for column, beam in sorted(
        itertools.product(limitlp.shapes("IPE"), repeat=2), key=lambda pair: pair[0].mass + pair[1].mass
    ):
        sized = model.with_sections({"column": {"shape": column.name}, "beam": {"shape": beam.name}})
        if (
            beam.Z > 1e-4
            and ("design" not in changes or column.Z >= 1.2 * beam.Z)
            and limitlp.collapse(sized).reaches(1)
        ):
            break
    result = limitlp.design(model, catalogue="IPE")
    assert (result.mass, result.gap) == (approx(8 * (column.mass + beam.mass)), approx(0, abs=1e-5))


def test_only_shapes_that_can_hinge_are_offered():
    # HEA 260 is the lightest with the strength, but in S355 it and the next three are not class 1.
    model = single_span("fixed", None, {"node": "B", "fy": -30}) | {"sections": {"s": {"fy": "355 MPa"}}}
    assert (
        limitlp.design(frame(model, units={"force": "kN", "length": "m"}), catalogue="HEA").sections["s"].shape
        == "HEA 340"
    )


def test_a_group_may_have_its_own_family_and_depth():
    result = limitlp.design(
        portal({"family": "HEB", "fy": 235e3}, {"max_depth": "250 mm", "fy": 235e3}), catalogue="IPE"
    )
    assert (result.sections["column"].shape[:3], result.sections["beam"].shape) in [
        ("HEB", "IPE 220"),
        ("HEB", "IPE 240"),
    ]


@pytest.mark.parametrize(
    ("model", "options", "message"),
    [
        (portal({"Mp_max": 50}, {"Mp_max": 50}), {}, "as strong as Mp_max allows"),
        (portal({"Mp": 10}), {}, "however strong the groups are, by yield in column"),
        (
            portal({"Mp_max": 90}, {"Mp_min": 100}, design={"strong_column": 1}),
            {},
            r"ordering rule column >= \(beam\)",
        ),
        (portal(beam={"max_depth": 0.05}), {"catalogue": "IPE"}, r"sections\.beam: .*max_depth"),
        (portal(), {"catalogue": "IPE", "factor": 50}, "as strong as the catalogue allows"),
    ],
)
def test_where_no_design_exists_the_obstacle_is_named(model, options, message):
    with pytest.raises(limitlp.NoDesignError, match=message):
        limitlp.design(model, **options)


def test_a_second_order_design_reaches_its_peak_and_its_drift():
    loads = example("portal-design")["loads"] + [{"node": node, "fy": -400, "case": "dead"} for node in "BD"]
    model = portal({"fy": 355e3}, {"fy": 355e3}, loads=loads)
    first, second = (
        limitlp.design(model, catalogue="IPE"),
        limitlp.design(model, catalogue="IPE", second_order=True, drift=500),
    )
    peaks = [
        limitlp.pushover(each.frame, geometry="stability", combination="storm").peak_load_factor
        for each in (first, second)
    ]
    assert peaks[0] < 1 <= peaks[1]
    working = limitlp.Frame.from_dict(second.frame.to_dict() | {"combinations": {}})
    assert limitlp.elastic(working, geometry="stability").displacements["B"][0] <= 4 / 500
    assert "not proved lightest" in str(second)


@pytest.mark.parametrize("by_key", [False, True])
def test_a_time_limit_or_ctrl_c_returns_a_safe_design(by_key):
    presses = iter([signal.SIGINT])

    def press_once(message):
        for key in presses:
            signal.raise_signal(key)

    stop = {"progress": press_once} if by_key else {"time_limit": 1e-3}
    result = limitlp.design(frame(unsized_benchmark(5, 2)), catalogue="W", gap=0, **stop)
    assert limitlp.collapse(result.frame).reaches(1)
    assert any("cut short" in note for note in result.notes)


def test_the_sized_model_is_read_by_the_other_commands(cli, saved, tmp_path):
    run = cli("design", saved(example("portal-design")), "--catalogue", "W", "--output", tmp_path / "sized.toml")
    assert "lateral-torsional buckling" in run.out
    assert cli("collapse", tmp_path / "sized.toml", "--require", 1).status == 0
