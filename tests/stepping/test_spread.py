import math

import numpy as np
import pytest

import limitlp
from limitlp import Frame, InputError, pushover
from tests.frames import PATHS, building, frame

PLATES = {"h": 0.3, "b": 0.2, "tw": 0.01, "tf": 0.02}
STEEL = {"fy": 3e5, "E": 2e8}


def member(section, loads, supports, length=4, **more):
    return Frame.from_dict(
        {
            "nodes": {"A": [0, 0], "B": [length, 0]},
            "supports": supports,
            "sections": {"s": section},
            "members": {"AB": {"start": "A", "end": "B", "section": "s"}},
            "loads": loads,
        }
        | more
    )


def strut(section, length, **more):
    return member(section, [{"node": "B", "fx": -1}], {"A": "pinned", "B": "roller"}, length, **more)


def test_a_rectangle_bends_by_its_closed_form():
    """M/Mp = 1 − (κy/κ)²/3, and that share of the depth is still elastic."""
    frame = member({"rectangle": {"b": 0.1, "h": 0.2}} | STEEL, [{"node": "B", "mz": 300}], {"A": "fixed"})
    path = pushover(frame, spread=True, geometry="first-order", watch="B:rz", until=2 * 4 * 1.5e-3 / 0.1)
    assert path.first_yield_load_factor == pytest.approx(2 / 3, rel=2e-3)
    assert path.peak_load_factor == pytest.approx(1 - 1 / 12, rel=1e-3)
    assert [share for _, share in path.yielded["AB"]] == pytest.approx([0.5] * 11, abs=0.03)


@pytest.mark.parametrize(("pattern", "first"), [("none", 1), ("eccs", 0.7), ("lehigh", 0.7)])
def test_residual_stress_brings_yield_forward_but_leaves_the_squash_load(pattern, first):
    squash = 3e5 * (2 * 0.2 * 0.02 + 0.26 * 0.01)
    path = pushover(strut({"plates": PLATES, "residual": pattern} | STEEL, 1), spread=True, geometry="first-order")
    assert path.first_yield_load_factor == pytest.approx(first * squash, rel=1e-4)
    assert path.peak_load_factor == pytest.approx(squash, rel=1e-4)


@pytest.mark.parametrize("loads", [[], [{"member": "AB", "at": 2.5, "fy": 0}]])
def test_a_bowed_strut_first_yields_by_perry(loads):
    b, h, length, bow = 0.1, 0.2, 6, 0.002
    squash, euler, eta = 3e5 * b * h, math.pi**2 * 2e8 * b * h**3 / 12 / length**2, bow * length * 6 / h
    middle = (squash + (1 + eta) * euler) / 2
    model = strut({"rectangle": {"b": b, "h": h}} | STEEL, length, bow=bow).to_dict()
    path = pushover(Frame.from_dict(model | {"loads": model["loads"] + loads}), spread=True, drop=0.02)
    assert path.first_yield_load_factor == pytest.approx(middle - math.sqrt(middle**2 - squash * euler), rel=5e-3)


def test_a_bowed_strut_hinges_when_its_amplified_bow_reaches_mp():
    euler, Mp, height = math.pi**2 * 5000 / 36, 40, 0.006 * 6
    path = pushover(strut({"Mp": Mp, "EI": 5000}, 6, bow=0.006), geometry="stability", drop=0.02)
    assert path.peak_load_factor == pytest.approx(1 / (height / Mp + 1 / euler), rel=1e-5)


@pytest.mark.parametrize("way", [1, -1])
def test_a_bow_adds_to_the_loads_own_bending(way):
    loads = [{"node": "B", "fx": -500}, {"member": "AB", "wy": way * 2}]
    straight, bowed = (
        limitlp.elastic(
            member({"Mp": 90, "EI": 5000}, loads, {"A": "pinned", "B": "roller"}, bow=bow), geometry="stability"
        )
        for bow in (0, 0.002)
    )
    added = abs(bowed.forces("AB", 2).moment) - abs(straight.forces("AB", 2).moment)
    assert added == pytest.approx(500 * 0.008 / (1 - 500 * 16 / (math.pi**2 * 5000)), rel=1e-5)


@pytest.mark.slow
def test_a_tee_bows_its_weaker_way_whichever_way_up_it_is():
    tee = np.array([[0, -1], [0, 1], [15, 1], [15, 8], [17, 8], [17, -8], [15, -8], [15, -1]]) / 100
    up, down = (
        pushover(strut({"outline": (way * tee).tolist()} | STEEL, 5, bow=0.002), spread=True, drop=0.02)
        for way in (1, -1)
    )
    assert up.peak_load_factor == pytest.approx(down.peak_load_factor, rel=1e-3)


def test_in_first_order_a_haunched_portal_reaches_its_collapse_load():
    frame = limitlp.load(PATHS["haunched-portal"])
    proved = limitlp.collapse(frame)
    path = pushover(frame, spread=True, geometry="first-order", combination=proved.combination)
    assert path.peak_load_factor == pytest.approx(proved.load_factor, rel=2e-3)


def test_a_section_of_numbers_keeps_its_point_hinges():
    frame = limitlp.portal(beam=150)
    path = pushover(frame.with_sections({"beam": {"EI": 4e4}}), spread=True, drop=0.02, combination="gravity")
    assert set(path.yielded) == {"AB", "ED"}
    assert {abs(round(event.moment)) for event in path.events if event.member == "BD"} == {150}


def test_heavy_columns_are_cautioned_and_compared():
    frame = limitlp.load(PATHS["spread-heavy-portal"])
    hinged, spread = pushover(frame, geometry="stability", drop=0.02), pushover(frame, spread=True, drop=0.02)
    assert "spread" in [each.kind for each in hinged.cautions]
    assert "spread" not in [each.kind for each in spread.cautions]
    assert limitlp.compare(frame).load_factors["spread peak"] == pytest.approx(7.995, rel=0.01)
    assert len(spread.plot().axes) == 4


def test_a_corner_among_point_hinges_is_turned_with_fibres_too():
    # One beam collapses by itself. Its slight tension adds a little to the first-order load.
    office = frame(building(16))
    path = pushover(office, spread=True, combination="gravity")
    assert path.stopped != "stalled"
    assert path.peak_load_factor == pytest.approx(limitlp.collapse(office, combination="gravity").load_factor, rel=0.03)


@pytest.mark.slow
def test_design_with_spread_of_yield_carries_its_load():
    shapes = "HEB 160,HEB 180,HEB 200"
    found = limitlp.design(limitlp.load(PATHS["strut-design"]), catalogue=shapes, second_order=True, spread=True)
    bowed = Frame.from_dict(found.frame.to_dict() | {"bow": 0.001})
    assert pushover(bowed, spread=True, drop=0.02).peak_load_factor >= 1


@pytest.mark.parametrize(
    ("section", "options", "message"),
    [
        ({"Mp": 1, "EI": 1}, {}, "needs dimensions"),
        ({"plates": PLATES} | STEEL, {"hardening": True}, "not for fibres"),
        ({"tube": {"d": 0.2, "t": 0.01}, "residual": "eccs"} | STEEL, {}, "pattern for an I"),
    ],
)
def test_what_spread_cannot_take(section, options, message):
    with pytest.raises(InputError, match=message):
        pushover(strut(section, 3), spread=True, **options)
