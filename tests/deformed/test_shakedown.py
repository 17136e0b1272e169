import itertools

import pytest
from pytest import approx

import limitlp
from tests.frames import example, frame, irregular, single_span


def test_two_spans_under_distributed_load_shake_down_at_the_closed_form():
    # The residual support moment is λL²/8 − Mp, which leaves one span propped with Mp − λL²/16 at its end.
    loads = [{"member": name, "wy": -1, "case": case} for name, case in (("AB", "left"), ("BC", "right"))]
    result = limitlp.shakedown(frame("two-span-shakedown", loads=loads))
    w = result.load_factor
    assert (5 * w - (100 - 6.25 * w) / 10) ** 2 / (2 * w) == approx(100, rel=1e-7)
    assert (result.mode, result.residual_moments["AB"].moment_end) == ("incremental", approx(12.5 * w - 100))


@pytest.mark.parametrize(("keys", "factor", "mode"), [({"My": 80}, 8, "alternating"), ({}, 10, "collapse")])
def test_a_reversing_load_is_limited_by_the_yield_moment(keys, factor, mode):
    model = single_span("fixed", None, {"node": "B", "fy": 1, "case": "wind"}, **keys)
    result = limitlp.shakedown(frame(model, ranges={"wind": [-1, 1]}))
    assert (result.load_factor, result.mode) == (approx(factor), mode)


@pytest.mark.parametrize("seed", range(16))
def test_shakedown_never_exceeds_any_corner_and_is_collapse_when_nothing_varies(seed):
    model = irregular(seed, storeys=1 + seed % 2)
    steady = limitlp.shakedown(frame(model))
    assert (steady.load_factor, steady.mode) == (
        approx(limitlp.collapse(frame(model)).load_factor, rel=1e-6),
        "collapse",
    )
    for i, load in enumerate(model["loads"]):
        load["case"] = "ab"[i % 2]
    ranges = {"a": [-0.5, 1], "b": [0.2, 1]}
    corners = {str(corner): dict(zip(ranges, corner)) for corner in itertools.product(*ranges.values())}
    lowest = limitlp.collapse(frame(model, combinations=corners)).upper_bound
    assert 0 < limitlp.shakedown(frame(model, ranges=ranges)).load_factor <= lowest * (1 + 1e-7)


def test_forty_independent_cases_need_no_enumeration():
    model = limitlp.beam([6] * 40, beam=100).with_sections({"beam": {"EI": 1e4}}).to_dict()
    result = limitlp.shakedown(frame(model, ranges={f"span{i}": [0, 1] for i in range(1, 41)}))
    assert 8 * 100 / 36 / 30 < result.load_factor < 11.657 * 100 / 36 / 30
    assert limitlp.shakedown(frame(example("two-span-shakedown") | {"ranges": {}})).load_factor == approx(60)
