"""Floors: how pressures reach beams, and what a rigid one ties together."""

import copy
import math
import random

import numpy as np
import pytest
from pytest import approx

import limitlp
from limitlp.model.loads.acting import from_floors
from tests.frames import frame

BEAM = {"Mp": 100, "Mp_weak": 20, "Tp": 1, "Np": 2000, "EI": 2e4, "EI_weak": 2000, "GJ": 50, "EA": 2e6}
COLUMN = BEAM | {"Mp_weak": 40, "Tp": 5, "EI_weak": 6000, "GJ": 400}
RECTANGLE = [(0, 0), (6, 0), (6, 4), (0, 4)]
L_SHAPE = [(0, 0), (8, 0), (8, 3), (3, 3), (3, 7), (0, 7)]
U_SHAPE = [(0, 0), (9, 0), (9, 6), (6, 6), (6, 2), (4, 2.5), (3, 6), (0, 5)]


def deck(corners, pressure=-1, **floor):
    names = [f"N{i}" for i in range(len(corners))]
    pins = {"section": "beam", "pinned": ["start", "end"]}
    return {
        "nodes": {name: [x, 0, z] for name, (x, z) in zip(names, corners)},
        "supports": dict.fromkeys(names, "fixed"),
        "sections": {"beam": BEAM},
        "members": {f"B{i}": {"start": names[i - 1], "end": names[i], **pins} for i in range(len(names))},
        "floors": {"deck": {"level": 0, **floor}},
        "loads": [{"floor": "deck", "pressure": pressure}],
    }


def table(*loads):
    model = deck(RECTANGLE) | {"loads": list(loads), "sections": {"beam": BEAM, "column": COLUMN}}
    for i, (x, z) in enumerate(RECTANGLE):
        model["nodes"][f"G{i}"] = [x, -3.5, z]
        model["members"][f"C{i}"] = {"start": f"G{i}", "end": f"N{i}", "section": "column"}
    return model | {"supports": {f"G{i}": "fixed" for i in range(4)}}


def resultant(model):
    """The total of the loads that a floor passes on, and where it acts."""
    total, moment = 0.0, np.zeros(3)
    for load in from_floors(model):
        if load.node:
            total, moment = total + load.fy, moment + load.fy * np.array(model.nodes[load.node])
            continue
        start, end = (np.array(model.nodes[getattr(model.members[load.member], side)]) for side in ("start", "end"))
        first, last = load.over or (0, math.dist(start, end))
        for w, at in zip(load.wy, (first + (last - first) / 3, last - (last - first) / 3)):
            force = w * (last - first) / 2
            total, moment = total + force, moment + force * (start + (end - start) * at / math.dist(start, end))
    return total, (moment / total)[[0, 2]]


def area_and_centroid(corners):
    points = np.array(corners, float)
    following = np.roll(points, -1, axis=0)
    twice = points[:, 0] * following[:, 1] - points[:, 1] * following[:, 0]
    return abs(twice.sum()) / 2, twice @ (points + following) / (3 * twice.sum())


def star(seed):
    rng, count = random.Random(seed), 3 + seed % 7
    rays = [(2 * math.pi * (i + rng.uniform(0, 0.4)) / count, rng.uniform(2, 7)) for i in range(count)]
    return [(reach * math.cos(angle), reach * math.sin(angle)) for angle, reach in rays]


@pytest.mark.parametrize("span", [{}, {"span": "x"}, {"span": "z"}])
@pytest.mark.parametrize("corners", [RECTANGLE, L_SHAPE, U_SHAPE, L_SHAPE[::-1], *map(star, range(14))])
def test_a_pressure_keeps_its_total_and_its_centroid(corners, span):
    (total, where), (area, centroid) = resultant(frame(deck(corners, **span))), area_and_centroid(corners)
    assert total == approx(-area, rel=1e-9)
    assert where == approx(centroid, abs=1e-5)


def test_each_beam_of_an_l_carries_the_points_that_are_nearest_to_it():
    x, z = np.meshgrid(np.arange(0.005, 8, 0.01), np.arange(0.0037, 7, 0.01))
    points = np.column_stack([x[(x < 3) | (z < 3)], z[(x < 3) | (z < 3)]])
    distances = []
    for start, end in zip(np.roll(L_SHAPE, 1, axis=0), np.array(L_SHAPE)):
        along = (points - start) @ (end - start) / ((end - start) @ (end - start))
        beside = np.linalg.norm(points - start - along[:, None] * (end - start), axis=1)
        distances.append(np.where((along >= 0) & (along <= 1), beside, np.inf))
    counted = np.bincount(np.argmin([*distances, np.linalg.norm(points - (3, 3), axis=1)], axis=0)) * 1e-4

    model, carried = frame(deck(L_SHAPE, pressure=1)), np.zeros(7)
    for load in from_floors(model):
        if load.node:
            carried[6] += load.fy
        else:
            carried[int(load.member[1])] += sum(load.wy) / 2 * (load.over[1] - load.over[0])
    assert carried == approx(counted, abs=0.04)


@pytest.mark.parametrize(("span", "moment"), [({}, 20 * (3 * 36 - 16) / 24), ({"span": "z"}, 20 * 36 / 8)])
@pytest.mark.parametrize("rigid", [True, False])
def test_the_long_beams_take_trapezoids_or_the_whole_deck(span, moment, rigid):
    result = limitlp.collapse(frame(deck(RECTANGLE, -10, rigid=rigid, **span)))
    assert result.load_factor == approx(100 / moment, rel=1e-7)


@pytest.mark.parametrize("span", [{}, {"span": "x"}, {"span": "z"}])
@pytest.mark.parametrize("is_opening", [True, False])
def test_a_stub_and_an_island_inside_a_panel_take_their_shares(span, is_opening):
    model = deck([(0, 0), (10, 0), (10, 4), (10, 8), (0, 8)], **span, openings=[[3, 3]] * is_opening)
    model["nodes"] |= {"T": [8, 0, 4.5], "P": [2, 0, 2], "Q": [5, 0, 2], "R": [2, 0, 6]}
    for start, end in (("N2", "T"), "PQ", "QR", "RP"):
        model["members"][start + end] = {"start": start, "end": end, "section": "beam"}
    total, where = resultant(frame(model))
    hole = 6 * is_opening
    assert total == approx(hole - 80)
    assert where == approx((80 * np.array([5, 4]) - hole * np.array([3, 10 / 3])) / (80 - hole), abs=1e-5)


def test_four_cantilevers_under_a_rigid_floor_share_a_push_by_their_stiffness():
    along_x, along_z, twisting = 3 * 2e4 / 3.5**3, 3 * 6000 / 3.5**3, 400 / 3.5
    model = table({"floor": "deck", "fz": 10, "at": [5.5, 2]})
    for member in list(model["members"].values())[:4]:
        member["released"] = {"start": ["torque"]}
    turn = -10 * 2.5 / (4 * (along_x * 2**2 + along_z * 3**2 + twisting))
    ux, _, uz, _, ry, _ = limitlp.elastic(frame(model)).displacements["N1"]
    assert (ux, uz, ry) == approx((-2 * turn, 10 / (4 * along_z) - 3 * turn, turn), rel=1e-5)


@pytest.mark.parametrize("method", ["static", "kinematic", "conic"])
def test_a_rigid_floor_brings_every_column_to_yield(method):
    model = table({"floor": "deck", "fx": 10})
    model["sections"]["beam"] = BEAM | {"Tp": 0}
    assert limitlp.collapse(frame(model), method=method).load_factor == approx(4 * 100 / 3.5 / 10, rel=1e-6)
    assert limitlp.pushover(frame(model)).peak_load_factor == approx(4 * 100 / 3.5 / 10, rel=1e-5)


def test_a_floor_that_sways_buckles_when_its_columns_do_together():
    model = table(*({"node": f"N{i}", "fy": -100} for i in range(4)))
    model["sections"]["beam"] = BEAM | {"Tp": 0}
    assert limitlp.buckling(frame(model)).buckling_factor == approx(math.pi**2 * 6000 / 7**2 / 100, rel=1e-4)


def test_a_floor_that_is_held_at_one_corner_turns_about_it():
    model = table({"floor": "deck", "fz": 10, "at": [6, 2]})
    model["supports"]["N0"] = ["x", "z"]
    result = limitlp.collapse(frame(model))
    assert limitlp.verify(frame(model), result).valid
    assert result.mechanism["N0"][:3] == (0, 0, 0)
    assert sum(row[2] for row in result.reactions.values()) == approx(-10 * result.load_factor)


def test_the_checker_sees_a_floor_that_is_distorted_or_out_of_balance():
    model = frame(table({"floor": "deck", "fx": 10}))
    result = limitlp.collapse(model).to_dict()
    distorted = copy.deepcopy(result)
    distorted["mechanism"]["N2"] = [0.0] * 6
    assert any("distorts the rigid floor" in each for each in limitlp.verify(model, distorted).problems)
    heavier = frame(table({"floor": "deck", "fx": 11}))
    assert any("floor deck is out of equilibrium" in each for each in limitlp.verify(heavier, result).problems)


def changed(change):
    model = deck(RECTANGLE)
    change(model)
    return model


def cross_on_plan(model):
    for start, end in (("N0", "N2"), ("N1", "N3")):
        model["members"][start + end] = {"start": start, "end": end, "section": "beam"}


@pytest.mark.parametrize(
    ("change", "words"),
    [
        (lambda model: model["members"].pop("B2"), "a panel is not closed.*B0"),
        (lambda model: model["nodes"].update(N2=[6, 0.003, 4]), "not level.*N2"),
        (lambda model: model["floors"]["deck"].update(level=3), "nearest levels are 0"),
        (lambda model: model["floors"]["deck"].update(openings=[[1, 1]]), "nowhere to go"),
        (lambda model: model["floors"]["deck"].update(openings=[[9, 1]]), "in no panel"),
        (lambda model: model["floors"]["deck"].update(span="y"), "spans on plan"),
        (lambda model: model["loads"].append({"floor": "deck", "fy": -1}), "cannot act on a floor"),
        (lambda model: model["loads"].append({"node": "N0", "pressure": -1}), "belongs to a load on a floor"),
        (cross_on_plan, "cross on plan"),
    ],
)
def test_a_floor_that_cannot_be_built_is_refused_by_name(change, words):
    with pytest.raises(limitlp.InputError, match=words):
        frame(changed(change))


def office():
    model = limitlp.new("building", storeys=1, bays=2, bays_deep=1, floors=True).to_dict()
    model["floors"]["L1"] |= {"span": "z", "openings": [[9, 3]]}
    model["members"]["X1-1-0"]["released"] = {"end": ["strong", "torque"]}
    model["loads"].append({"floor": "L1", "fx": 5, "my": 3, "at": [1, 2], "case": "wind_x"})
    return model


@pytest.mark.parametrize("suffix", [".toml", ".json", ".xlsx"])
def test_a_building_is_saved_whole(tmp_path, suffix):
    more = {"shear_deformation": True, "limits": {"drift": 300}, "service": {"quiet": {"dead": 1}}}
    frame(office() | more).save(tmp_path / f"office{suffix}")
    assert limitlp.load(tmp_path / f"office{suffix}") == frame(office() | more)


@pytest.mark.filterwarnings("ignore::limitlp.ModelWarning")
def test_a_building_moves_alike_after_a_trip_through_saf(tmp_path):
    frame(office()).save(tmp_path / "office.toml")
    limitlp.convert(tmp_path / "office.toml", tmp_path / "saf.xlsx", to="saf")
    name = "1.35 dead + 0.75 snow + 1.5 wind_x"
    ours, theirs = (
        limitlp.elastic(each, combination=name) for each in (frame(office()), limitlp.load(tmp_path / "saf.xlsx"))
    )
    assert not limitlp.load(tmp_path / "saf.xlsx").idealised
    for node, (x, y, z, *_) in ours.displacements.items():
        assert theirs.displacements[node][:3] == approx((x, -z, y), rel=1e-6, abs=1e-10)


@pytest.mark.parametrize("view", [{"floor": "L1"}, {"gridline": "z=0"}, {"gridline": "x = 0"}])
def test_a_plan_or_an_elevation_names_only_what_it_shows(view):
    model = frame(office())
    for figure in (model.plot(**view, case="dead"), limitlp.collapse(model).plot(**view)):
        names = {text.get_text() for text in figure.axes[0].texts} & model.members.keys()
        assert names
        assert "C1-2-1" not in names


def test_a_beam_under_two_triangles_of_floor_has_one_hinge_at_their_peak():
    model = limitlp.new("building", storeys=1, floors=True)
    result = limitlp.collapse(model, combination="1.35 dead + 1.5 snow")
    assert [hinge.at for hinge in result.hinges] == approx([3])
