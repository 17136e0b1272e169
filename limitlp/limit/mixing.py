"""A safe field for one more combination of a space frame, as the best mix of the fields that are known already.

Any mix of fields balances the same mix of their loads, whatever the signs. So a linear program with one unknown for
each field, and a row for each facet that a mix has crossed, stands in for a conic solve of the whole frame.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from scipy import sparse

from limitlp.limit.by_cones import ONLY_ROUGHLY, scaled_to_yield
from limitlp.mechanics.arrays import Array, Rows
from limitlp.mechanics.diagrams import Diagrams
from limitlp.mechanics.facets import Facets
from limitlp.mechanics.statics import Field, SpaceStatics, Statics

MOST_ROUNDS = 8  # two or three are usual, and more than this cost as much as a conic solve
NEW_FACETS, KEPT_FACETS = 100, 400  # those of one round, and those of earlier mixes that the next one starts from
MOST_SHARE = 2.0  # of any one field: it keeps the first rounds bounded, and round-off from growing
SETTLED = 1.005  # a mix whose usage is below this is as good as any
NEARLY_YIELDING = 0.97  # below this usage a section is judged roughly, since it will not govern the mix


class _Known(NamedTuple):
    loads: Array  # (cases,): the factor on each that the forces balance
    forces: Array
    diagrams: Diagrams


def spanning(table: Array) -> list[int]:
    """The fewest rows of which all the others are mixes, and the least alike."""
    from scipy.linalg import qr

    order = qr(table.T, mode="r", pivoting=True)[1]
    return order[: np.linalg.matrix_rank(table)].tolist()


class Mixer:
    """`factors` are a combination's, one for each load case."""

    def __init__(self) -> None:
        self._known: list[_Known] = []
        self._facets = Facets.none()

    def learn(self, statics: Statics, factors: Array, field: Field) -> None:
        self._known.append(_Known(factors * field.load_factor, field.forces, statics.diagrams(field)))

    def best(self, statics: Statics, factors: Array, elastic: Field, needed: float) -> Field | None:
        """The best mix, for the checker to judge. None if it cannot carry the load factor that is `needed`.

        The first facets are those that the `elastic` field comes nearest to.
        """
        from limitlp.limit.conic import balanced_field
        from limitlp.solvers.cones import ROUGH_GAP

        assert isinstance(statics, SpaceStatics)
        survey = statics.strength.roughly_below(ONLY_ROUGHLY)
        facets, usage = survey.peaks(statics.diagrams(elastic))
        survey = survey.roughly_below(NEARLY_YIELDING)
        for count in range(1, MOST_ROUNDS + 1):
            self._facets = (self._facets + facets[np.argsort(-usage)[:NEW_FACETS]])[-KEPT_FACETS:]
            mix = self._within_facets(factors)
            if mix.load_factor < needed * (1 - 2 * ROUGH_GAP):
                break
            facets, usage = survey.peaks(statics.diagrams(mix))
            if mix.load_factor > needed * usage.max() and (usage.max() < SETTLED or count == MOST_ROUNDS):
                safe = scaled_to_yield(statics, balanced_field(statics, mix))
                # One that only ties, by failing the same joist in another wind, has no room to spare.
                return safe if safe.load_factor >= needed else Field(needed, safe.forces * needed / safe.load_factor)
        return None

    def _within_facets(self, factors: Array) -> Field:
        """The unknowns are the share of each known field, and then the load factor.

        The program is small, dense and full of ties. An interior point suits that, where the simplex method can stall.
        """
        from limitlp.solvers.cones import Affine, ConeProgram

        count = len(self._known)
        balance = sparse.csc_array(np.column_stack([*(known.loads for known in self._known), -factors]))
        program = ConeProgram(Rows(balance, 0 * factors, 0 * factors))
        usages = np.column_stack([self._facets.on(known.diagrams) for known in self._known])
        weights = np.vstack([usages, np.eye(count) / MOST_SHARE, -np.eye(count) / MOST_SHARE])
        shares = np.broadcast_to(np.arange(count), weights.shape)
        program.not_negative(1.0 - Affine(shares, weights, np.zeros(len(weights))))
        *amounts, load_factor = program.maximise(np.append(np.zeros(count), 1.0), roughly=True).unknowns
        return Field(load_factor, np.tensordot(amounts, [known.forces for known in self._known], 1))
