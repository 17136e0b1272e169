"""Lower bounds for many combinations from a few solves, because safe fields add.

If a combination's loads are Σ aᵢ times those of others, with each aᵢ ≥ 0, the same sum of their fields balances it.
The yield surfaces are convex, so that sum uses no more than Σ aᵢ/λᵢ of any of them.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence

import numpy as np
from scipy import sparse

from limitlp.guards import SOLVE_NOISE
from limitlp.mechanics.arrays import Array, Limits, Rows
from limitlp.solvers.highs import LinearProgram

# Beside the greatest factor on a case: the sum must give every case's factor to within this, which is round-off.
EXACT_SUM = 1e-12


def factor_table(combinations: Mapping[str, Mapping[str, float]]) -> Array:
    """(combinations, cases)"""
    cases = list(dict.fromkeys(case for factors in combinations.values() for case in factors))
    return np.array([[factors.get(case, 0.0) for case in cases] for factors in combinations.values()])


def best_sum(wanted: Array, carried: Sequence[Array] | Array) -> tuple[float, Array]:
    """The greatest load factor for the `wanted` factors on the cases that follows from those that are `carried`.

    Also gives how much of each of those makes up the wanted loads at load factor 1. The bound is 0 if there is none.
    """
    columns = np.reshape(carried, (-1, len(wanted))).T
    none = np.zeros(len(carried))
    if not len(carried):
        return 0.0, none
    rows = Rows(sparse.csc_array(columns), wanted, wanted)
    outcome = LinearProgram.maximising(none - 1, within=Limits(none, none + np.inf), subject_to=rows).solve()
    if outcome.verdict != "optimal":
        return 0.0, none
    # The solver's tolerance is shed by solving again for the few amounts that it chose.
    used, amounts = outcome.values > SOLVE_NOISE, none.copy()
    amounts[used] = np.linalg.lstsq(columns[:, used], wanted, rcond=None)[0]
    if amounts.min() < 0 or abs(columns @ amounts - wanted).max() > EXACT_SUM * abs(wanted).max():
        return 0.0, none
    return float(1 / amounts.sum()), amounts


def outermost(table: Array) -> list[int]:
    """The rows that are no blend of the others and of no load. Whatever is convex in the loads is worst at one."""
    kept = list(range(len(table)))
    for row in np.argsort(np.linalg.norm(table, axis=1)).tolist():
        if best_sum(table[row], table[[other for other in kept if other != row]])[0] >= 1 - EXACT_SUM:
            kept.remove(row)
    return kept
