"""A portal's probability of collapse, from samples of strength and load. Usage: collapse_probability.py [SAMPLES]"""

import sys

import numpy as np
from scipy.stats import binomtest

import limitlp


def portal(column, beam, gravity, wind):
    frame = limitlp.FrameBuilder()
    frame.node("A", 0, 0).node("B", 0, 4).node("D", 8, 4).node("E", 8, 0).support("A").support("E")
    frame.section("column", Mp=column).section("beam", Mp=beam)
    frame.member("AB", "A", "B", "column").member("BD", "B", "D", "beam").member("ED", "E", "D", "column")
    return frame.load(member="BD", wy=-gravity).load(node="B", fx=wind).build()


if __name__ == "__main__":  # the worker processes import this file
    count, rng = int(sys.argv[1]) if sys.argv[1:] else 10_000, np.random.default_rng(1)
    column, beam = rng.lognormal(np.log(100), 0.08, (2, count))
    gravity, wind = rng.normal(15, 2, count), rng.gumbel(35, 10, count)
    rows = limitlp.batch(map(portal, column, beam, gravity, wind))
    if unanswered := [row for row in rows if row.status != "ok"]:
        sys.exit(f"{len(unanswered)} samples have no answer: {unanswered[0].message}")
    test = binomtest(sum(row.load_factor < 1 for row in rows), count)
    low, high = test.proportion_ci()
    print(
        f"{test.k} of {count} collapse in first order: probability {test.statistic:.4f} (95%: {low:.4f} to {high:.4f})"
    )
