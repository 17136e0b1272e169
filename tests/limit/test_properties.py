import pickle

import pytest
from pytest import approx

import limitlp
from tests import transforms
from tests.frames import benchmark, frame, irregular


@pytest.mark.parametrize("seed", range(60))
def test_the_three_methods_agree_and_each_proof_holds(seed):
    model = frame(irregular(seed))
    results = [limitlp.collapse(model, method=method) for method in ("static", "kinematic", "mechanisms")]
    for result in results:
        assert result.load_factor == approx(results[0].load_factor, rel=1e-7)
        assert limitlp.verify(model, result.to_dict()).valid
        assert all(hinge.moment * hinge.rotation >= -1e-9 for hinge in result.hinges)


@pytest.mark.parametrize("change", ["in_other_units", "rotated", "reversed_members", "split", "reordered"])
@pytest.mark.parametrize("seed", range(100, 125))
def test_the_factor_does_not_depend_on_how_the_frame_is_described(seed, change):
    model = irregular(seed)
    changed = getattr(transforms, change)(model)
    assert limitlp.collapse(frame(changed)).load_factor == approx(limitlp.collapse(frame(model)).load_factor, rel=1e-7)


@pytest.mark.parametrize("seed", range(20))
def test_strengthening_a_member_never_lowers_the_factor_and_a_restart_agrees(seed):
    model = frame(irregular(seed))
    before = limitlp.collapse(model)
    stronger = model.with_sections({model.members[before.hinges[0].member].section: {"phi": 1.5}})
    cold = limitlp.collapse(stronger)
    assert cold.load_factor >= before.load_factor * (1 - 1e-8)
    assert limitlp.collapse(stronger, start=before).load_factor == approx(cold.load_factor, rel=1e-7)


def test_a_restart_from_an_unrelated_frame_is_harmless():
    other = limitlp.collapse(frame(irregular(3)))
    assert limitlp.collapse(frame("follett"), start=other).load_factor == approx(50)


def test_combinations_run_together_give_what_each_gives_alone():
    factors = {"wind": {"wind": 1}, "gravity": {"gravity": 1.4}, "both": {"gravity": 1.2, "wind": -1.6}}
    model = frame(benchmark(4, 2, spread=True), combinations=factors)
    alone = {name: limitlp.collapse(model, combination=name).load_factor for name in factors}
    together = limitlp.collapse(model)
    assert together.combinations == approx(alone)
    assert together.combination == min(alone, key=alone.get)


def test_a_result_is_immutable_and_survives_pickling():
    result = limitlp.collapse(frame("pitched-portal"))
    with pytest.raises(TypeError):
        result.members["left-column"] = None
    copy = pickle.loads(pickle.dumps(result))
    assert copy.to_dict() == result.to_dict()
    assert copy.forces("left-column", 7).moment == approx(-840)
