"""Trains of many axles, and the limits on size and time."""

import os
import signal

import pytest
from pytest import approx

import limitlp
from limitlp.analyses import design
from limitlp.solvers import time_limit
from tests.frames import frame, single_span


def under_a_train(axles, spacing=0.5, **section):
    train = {"over": ["AB"], "axles": [{"at": spacing * i, "fy": -1} for i in range(axles)]}
    return single_span("pinned", "roller", EI=1e4, **section) | {"trains": [train]}


def test_forty_axles_on_a_simple_span_shake_down_at_their_greatest_moment():
    """Twenty are on the span. The moment is greatest when its middle is halfway between an axle and their resultant."""
    assert limitlp.shakedown(frame(under_a_train(40))).load_factor == approx(100 / (2 * 4.875**2 - 22.5), rel=1e-5)


def test_past_the_limits_a_request_is_refused():
    with pytest.raises(limitlp.InputError, match="400 axles, more than the limit of 100"):
        frame(under_a_train(400))
    with pytest.raises(limitlp.InputError, match="limit of 100"):
        limitlp.mechanisms(frame(single_span("fixed", "fixed", {"wy": -1})), top=10**6)


def unsized(model):
    return frame(model | {"sections": {"s": {"EI": 1e4}}})


def test_the_time_limit_holds_while_a_train_is_moved(monkeypatch):
    monkeypatch.setattr(time_limit, "GRACE", 0.0)
    with pytest.raises(limitlp.NoAnswerError, match="time allowed"):
        limitlp.design(unsized(under_a_train(40)), time_limit=1e-6)


def test_ctrl_c_during_the_last_recheck_keeps_the_design(monkeypatch):
    def interrupted(*arguments, recheck=design._rechecked):
        os.kill(os.getpid(), signal.SIGINT)
        return recheck(*arguments)

    monkeypatch.setattr(design, "_rechecked", interrupted)
    result = limitlp.design(unsized(single_span("pinned", "roller", {"wy": -8})))
    assert result.sections["s"].Mp == approx(100)
