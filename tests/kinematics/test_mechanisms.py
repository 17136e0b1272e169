import itertools
from collections import Counter

import numpy as np
import pytest
from pytest import approx
from scipy.linalg import null_space

import limitlp
from tests import transforms
from tests.frames import benchmark, example, frame, irregular, single_span


def brute_force(model):
    """Every one-degree-of-freedom mechanism's factor, by trying each set of hinges on a frame cut at its loads."""
    nodes = {name: np.array(xy, float) for name, xy in model["nodes"].items()}
    forces, links = [(load["node"], load) for load in model["loads"] if "node" in load], []
    for name, member in model["members"].items():
        chord, chain = nodes[member["end"]] - nodes[member["start"]], [member["start"]]
        for load in sorted((each for each in model["loads"] if each.get("member") == name), key=lambda e: e["at"]):
            chain.append(f"{name}@{load['at']}")
            nodes[chain[-1]] = nodes[member["start"]] + chord * load["at"] / np.linalg.norm(chord)
            forces.append((chain[-1], load))
        links += [
            (*ends, model["sections"][member["section"]]["Mp"]) for ends in itertools.pairwise([*chain, member["end"]])
        ]

    def unit(node, direction):
        return np.eye(3 * len(nodes))[3 * list(nodes).index(node) + direction]

    fixed = [unit(node, i) for node, held in model["supports"].items() for i in range(3 if held == "fixed" else 2)]
    ends = {node: [] for node in nodes}
    for start, end, Mp in links:
        (dx, dy), (ux, uy) = nodes[end] - nodes[start], (unit(end, i) - unit(start, i) for i in (0, 1))
        fixed.append(dx * ux + dy * uy)
        for node in (start, end):
            ends[node].append((Mp, (dx * uy - dy * ux) / (dx * dx + dy * dy) - unit(node, 2)))
    hinges = []
    for node, meeting in ends.items():
        meeting.sort(key=lambda each: each[0])
        if len(meeting) <= 2 and model["supports"].get(node) != "fixed":
            fixed.append(meeting.pop()[1])
        hinges += meeting
    space = null_space(np.array(fixed))
    turns, strengths = np.array([row for _, row in hinges]) @ space, np.array([Mp for Mp, _ in hinges])
    work = sum(load.get("fx", 0) * unit(node, 0) + load.get("fy", 0) * unit(node, 1) for node, load in forces) @ space
    found = {}
    for locked in itertools.combinations(range(len(hinges)), space.shape[1] - 1):
        motions = null_space(turns[list(locked)], 1e-10) if locked else np.ones((1, 1))
        if motions.shape[1] == 1 and abs(work @ motions[:, 0]) > 1e-8:
            turn = abs(turns @ motions[:, 0])
            found[tuple(turn > 1e-8)] = strengths @ turn / abs(work @ motions[:, 0])
    return sorted(found.values()), len(hinges), space.shape[1]


@pytest.mark.parametrize("seed", range(16))
def test_the_ranking_equals_a_brute_force_enumeration(seed):
    storeys, bays = [(1, 1), (1, 2), (2, 1), (1, 2)][seed % 4]
    model = irregular(seed, spread=False, interaction=False, plain=True, storeys=storeys, bays=bays)
    factors, sections, independent = brute_force(model)
    result = limitlp.mechanisms(frame(model), top=12)
    if "pinned" in model["supports"].values():  # an elementary mechanism may then leave the frame free to sway
        own = [each.load_factor for each in result.elementary if each.external_work]
        factors = sorted(factors + [factor for factor in own if not np.isclose(factor, factors).any()])
    assert [each.load_factor for each in result.ranked] == approx(factors[:12], rel=1e-6)
    assert (result.critical_sections, result.independent) == (sections, independent)


def test_tied_mechanisms_are_ranked_one_by_one_and_never_mixed():
    model = benchmark(1, 2)
    result = limitlp.mechanisms(frame(model), top=15)
    assert [each.load_factor for each in result.ranked] == approx(brute_force(model)[0][:15], rel=1e-6)


@pytest.mark.parametrize("seed", range(30))
def test_the_working_adds_up(seed):
    model = frame(irregular(seed, interaction=seed % 5 == 0))
    result = limitlp.mechanisms(model, top=4)
    assert result.ranked[0].load_factor == approx(limitlp.collapse(model).load_factor, rel=1e-5)
    assert result.independent == result.critical_sections - result.redundancy == len(result.elementary)
    assert not any("movement(s)" in note for note in result.notes)
    for each in result.ranked:
        assert each.internal_work == approx(
            sum(h.moment * h.rotation + h.axial * h.extension for h in each.hinges), rel=1e-5
        )
        assert each.load_factor * each.external_work + each.constant_work == approx(sum(each.hinge_work))
        assert sum(load.work for load in each.load_work) == approx(each.external_work + each.constant_work)


@pytest.mark.parametrize("seed", range(20))
def test_under_point_loads_a_ranked_mechanism_is_the_stated_sum_of_elementary_ones(seed):
    model = frame(irregular(seed, spread=False, interaction=False))
    result = limitlp.mechanisms(model, top=3)
    work = {each.name: each.external_work for each in result.elementary}
    for each in result.ranked:
        assert sum(amount * work[name] for name, amount in each.combines.items()) == approx(each.external_work)
        assert limitlp.try_mechanism(model, combine=each.combines).upper_bound == approx(each.load_factor)


def vierendeel():
    girder = limitlp.FrameBuilder().section("s", Mp=100).support("L0", "pinned").support("L3", "roller")
    for i in range(4):
        girder.node(f"L{i}", 3 * i, 0).node(f"U{i}", 3 * i, 2).member(f"post{i}", f"L{i}", f"U{i}", "s")
        for chord in "LU" if i else "":
            girder.member(f"{chord}{i - 1}{i}", f"{chord}{i - 1}", f"{chord}{i}", "s")
    return girder.load(node="U1", fy=-1).build()


def braced(**strength):
    model = example("follett")
    model["sections"]["brace"] = {"Mp": 1} | strength
    model["members"]["AD"] = {"start": "A", "end": "D", "section": "brace", "pinned": ["start", "end"]}
    return frame(model)


@pytest.mark.parametrize(
    ("model", "counts", "kinds"),
    [
        (frame(benchmark(3, 2)), (36, 18, 18), {"beam": 6, "sway": 3, "joint": 7, "passive": 2}),
        (frame("pitched-portal"), (9, 1, 8), {"beam": 6, "gable": 1, "sway": 1}),
        (frame("fixed-uniform"), (3, 2, 1), {"beam": 1}),
        (frame(single_span("fixed", None, {"node": "B", "fy": 1})), (1, 0, 1), {"beam": 1}),
        (frame(single_span("roller", "roller", {"wy": 1})), (1, 0, 1), {"beam": 1}),
        (vierendeel(), (16, 9, 7), {"sway": 3, "joint": 4}),
        (braced(Np=5), (6, 4, 2), {"beam": 1, "sway": 1}),
        (braced(), (5, 4, 1), {"beam": 1}),
    ],
)
def test_the_count_and_the_kinds_are_the_hand_methods(model, counts, kinds):
    result, passive = limitlp.mechanisms(model, top=1), kinds.pop("passive", 0)
    assert (result.critical_sections + passive, result.redundancy, result.independent + passive) == counts
    assert Counter(each.kind for each in result.elementary) == kinds
    assert (result.graph_redundancy != result.redundancy) == any("graph" in note for note in result.notes)


def test_the_portals_combined_mechanism_cancels_the_windward_hinge():
    first = limitlp.mechanisms(frame("follett")).ranked[0]
    assert first.combines == approx({"beam BD": 1, "sway of storey 1": 1})
    assert (first.cancels, first.internal_work, first.external_work) == (
        ("B in AB",),
        approx(6000),
        approx(120),
    )


@pytest.mark.parametrize("describe", [lambda model: model, transforms.reversed_members])
def test_a_hinge_slid_along_its_span_is_not_a_new_mechanism(describe):
    model = example("follett") | {"loads": [{"node": "B", "fx": 1}, {"member": "BD", "wy": -1 / 60}]}
    ranked = limitlp.mechanisms(frame(describe(model)), top=10).ranked
    assert len({frozenset((h.node, h.rotation > 0) for h in each.hinges) for each in ranked}) == len(ranked)
    assert sorted(each.load_factor for each in ranked if each.kind != "combined") == approx([200 / 3, 200 / 3])
    split = transforms.split(single_span("fixed", "fixed", {"wy": -1}))
    assert [each.load_factor for each in limitlp.mechanisms(frame(split), top=5).ranked][:1] == approx([16])


def test_an_elementary_beam_mechanism_has_its_hinge_in_the_best_place():
    (beam,) = limitlp.mechanisms(frame("propped-uniform")).elementary
    assert beam.load_factor == approx(6 + 4 * 2**0.5)


def test_a_users_sway_mechanism_gives_its_bound_and_shows_the_beam_overstressed():
    for given in ({"hinges": ["A", "B", "D", "E"]}, {"combine": {"sway of storey 1": 2}}):
        result = limitlp.try_mechanism(frame("follett"), **given)
        (worst,) = result.overstressed
        assert result.upper_bound == approx(200 / 3)
        assert (worst.member, worst.at, worst.moment) == ("BD", 60, approx(2000))


def test_the_true_mechanism_overstresses_nothing_even_when_collapse_is_partial():
    model = frame(benchmark(3, 2))
    result = limitlp.try_mechanism(model, hinges=limitlp.collapse(model).hinges)
    assert (result.upper_bound, result.overstressed) == (approx(6.064516), ())


def test_a_span_hinge_in_the_wrong_place_is_overstressed_beside_it():
    result = limitlp.try_mechanism(frame("propped-uniform"), hinges=[("AB", 5), "B"])
    assert (result.upper_bound, result.overstressed[0].at) == approx((12, 25 / 6), rel=1e-5)


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ({"hinges": ["A", "B", "D"]}, "make no mechanism"),
        ({"hinges": []}, "make no mechanism"),
        ({"hinges": [("BD", 130)]}, "beyond the ends"),
        ({"combine": {"beam DB": 1}}, 'Did you mean "beam BD"'),
        ({"combine": {"beam BD": -1}}, "no positive work"),
    ],
)
def test_a_users_mechanism_that_is_none_is_refused(given, message):
    with pytest.raises(limitlp.InputError, match=message):
        limitlp.try_mechanism(frame("follett"), **given)
