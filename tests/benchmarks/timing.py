"""How the benchmarks time their work, and print it beside its aim."""

import dataclasses
import sys
import time
from functools import cache

from tests.benchmarks.plain_lp import plain_collapse
from tests.frames import benchmark


def timed(work, *models, budget=3.0, most=30):
    """The result, and the best time of as many runs as fit the budget, after one to warm up.

    A frame remembers its answers, so each run gets fresh copies of the `models`.
    """
    times = []
    while len(times) < 2 or (sum(times) < budget and len(times) < most):
        fresh = [dataclasses.replace(model) for model in models]
        started = time.perf_counter()
        result = work(*fresh)
        times.append(time.perf_counter() - started)
    return result, min(times)


@cache
def yardstick():
    """Plain `linprog` on the benchmark at 100 x 20."""
    model = benchmark(100, 20)
    return timed(lambda: plain_collapse(model))[1]


def row(work, ours, other, target, note=""):
    """`target` is the greatest ratio of our time to the other that meets it."""
    verdict = "met" if ours / other <= target else "MISSED"
    print(
        f"{work:52} {ours:9.4f} s {other:9.4f} s  ratio {ours / other:7.4f}  target {target:<6.3g} {verdict:7}{note}",
        flush=True,
    )


def agree(ours, theirs, within):
    if abs(ours / theirs - 1) > within:
        sys.exit(f"the answers disagree: {ours} and {theirs}")


def once(work, *arguments, **options):
    """For work that is too long to repeat."""
    started = time.perf_counter()
    return work(*arguments, **options), time.perf_counter() - started
