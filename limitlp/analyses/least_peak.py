"""The least second-order peak of a frame that is being assessed, from as few paths as will show it."""

from __future__ import annotations

import contextlib
import math
from collections.abc import Iterator

from limitlp.analyses.collapse import collapse, factors_of
from limitlp.assessing.calculation import WITH_SPREAD, Calculation
from limitlp.assessing.factored import pushed_ways
from limitlp.assessing.states import Followed
from limitlp.checks.sway import LEAST_CRITICAL_FACTOR, low_critical_factor
from limitlp.errors import LimitLPError
from limitlp.model.frame import Frame
from limitlp.results.verdicts import FramePeak
from limitlp.solvers.time_limit import OutOfTimeError

# A frame may have this many paths followed to their peaks, divided by its members and by its planes of bending.
MEMBER_PATHS = 400
# The Merchant-Rankine load takes no account of the sway imperfection, and so is lowered by this share.
SPARE = 0.02
SOFTENED = 0.7  # spread of yield has left no seeded frame less than this share of its peak


def least_peak(calculation: Calculation, spread: bool = False) -> FramePeak:
    """The weakest in first order goes first.

    One whose Merchant-Rankine load is above the least so far is passed over.
    """
    states, analysis = calculation.states, calculation.analysis
    if short := calculation.short:
        worst = min(short, key=lambda state: state.followed.factor)
        names = tuple(dict.fromkeys(state.combination for state in short))
        return FramePeak(worst.followed.factor, worst.combination, names, worst.followed.ended == "peak")
    frame = analysis.frame
    assert isinstance(frame, Frame)
    least = Followed(math.inf, "goal")
    weakest = None
    followed = list[str | None]()
    allowed = max(MEMBER_PATHS // (len(frame.members) * analysis.loading.structure.planes), 1)
    is_least = True
    try:
        for name, collapse_factor in _by_collapse(frame):
            estimate = _merchant_rankine(frame, name, collapse_factor, least.factor)
            if estimate * (SOFTENED if spread else 1) > least.factor:
                continue
            if not (is_least := is_least and len(followed) < allowed):
                break
            calculation.clock.report(f"following {name or 'the loads'} to the peak")
            upright = analysis.beams(name)
            leans = [state.lean for state in states if state.combination == name]
            is_pushed = pushed_ways(upright.structure, upright.constant.plus(1.0, upright.variable), analysis.slope)
            for lean in leans[:1] if is_pushed else leans:
                is_least = is_least and len(followed) < allowed
                if is_least:
                    found = analysis.followed(upright.leaning(lean), min(least.factor, 2 * collapse_factor), spread)
                    followed.append(name)
                    if found.ended != "goal" and found.factor < least.factor:
                        least, weakest = found, name
    except OutOfTimeError:
        is_least = False
    if math.isinf(least.factor):
        return FramePeak(None, None, tuple(dict.fromkeys(followed)))
    # It has been seen to reach 1, which a path with longer steps may miss by a hair.
    least = least._replace(factor=max(least.factor, 1.0))
    calculation.enter_peak(weakest, least, WITH_SPREAD * spread)
    return FramePeak(least.factor, weakest, tuple(dict.fromkeys(followed)), is_least and least.ended == "peak")


def _by_collapse(frame: Frame) -> Iterator[tuple[str | None, float]]:
    """Each combination with its first-order collapse factor, or a lower bound on that. The least comes first."""
    try:
        result = collapse(frame)
    except LimitLPError:  # it may still buckle
        yield from ((name, math.inf) for name in frame.combinations or [None])
        return
    yield from sorted(factors_of(result).items(), key=lambda pair: pair[1])


def _merchant_rankine(frame: Frame, name: str | None, collapse_factor: float, least: float) -> float:
    """An estimate of the peak from below; zero if it is plain that it cannot pass `least`."""
    if collapse_factor * (1 - SPARE) > least:
        with contextlib.suppress(LimitLPError):
            critical = min(low_critical_factor(frame, name, least), LEAST_CRITICAL_FACTOR) * least
            return (1 - SPARE) / (1 / collapse_factor + 1 / critical)
    return 0.0
