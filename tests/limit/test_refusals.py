import math

import pytest

import limitlp
from tests.frames import example, frame, single_span

pytestmark = pytest.mark.parametrize("method", ["static", "kinematic", "mechanisms"])


def test_a_frame_that_sways_with_no_hinge_names_what_moves(method):
    model = example("follett") | {"supports": {"A": "pinned", "E": "pinned"}}
    model["members"]["BD"]["pinned"] = ["start", "end"]
    with pytest.raises(limitlp.UnstableFrameError, match="B and D move in x"):
        limitlp.collapse(frame(model), method=method)


def test_a_couple_on_a_joint_of_pins_names_the_joint(method):
    model = single_span("fixed", "pinned", {"node": "B", "mz": 1}, member={"pinned": ["end"]})
    with pytest.raises(limitlp.UnstableFrameError, match="B turns freely"):
        limitlp.collapse(frame(model), method=method)


def test_constant_loads_must_stand_without_help_from_the_others(method):
    model = single_span("pinned", "roller", {"wy": -10, "constant": True}, {"wy": 1})
    with pytest.raises(limitlp.ConstantLoadError, match="at 80% of them"):
        limitlp.collapse(frame(model), method=method)


@pytest.mark.parametrize(
    "model",
    [
        single_span("fixed", None, {"node": "B", "fx": 1}),
        single_span("fixed", None, {"node": "A", "fy": 1}),
        single_span("fixed", None, {"wy": 1, "constant": True}),
        single_span("fixed", None, {"wy": 1}, Mp="inf"),
        single_span("fixed", None),
    ],
)
def test_a_frame_that_never_collapses_says_so(model, method):
    with pytest.raises(limitlp.NoCollapseError, match="never collapses"):
        limitlp.collapse(frame(model), method=method)


def test_one_combination_that_never_collapses_leaves_the_others(method):
    model = single_span("fixed", None, {"wx": 1, "case": "along"}, {"wy": 1, "case": "across"})
    result = limitlp.collapse(frame(model, combinations={"a": {"along": 1}, "b": {"across": 1}}), method=method)
    assert result.combinations == pytest.approx({"a": math.inf, "b": 2})
    assert result.to_dict()["combinations"]["a"] is None


def test_an_unsized_section_is_named(method):
    with pytest.raises(limitlp.InputError, match=r"sections\.column: .*design"):
        limitlp.collapse(frame("portal-design"), method=method)
