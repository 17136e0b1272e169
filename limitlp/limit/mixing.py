"""A safe field for one more combination of a space frame, as the best mix of the fields that are known already.

Any mix of fields balances the same mix of their loads, whatever the signs. So a linear program with one unknown for
each field, and a row for each facet that a mix has crossed, stands in for a conic solve of the whole frame.
"""

from __future__ import annotations

import copy
from typing import NamedTuple

import numpy as np
from scipy import sparse

from limitlp.limit.by_cones import ONLY_ROUGHLY, scaled_to_yield
from limitlp.limit.conic import balanced_field
from limitlp.mechanics.arrays import Array, Limits, Rows
from limitlp.mechanics.diagrams import Diagrams
from limitlp.mechanics.facets import Facets
from limitlp.mechanics.space_strength import SpaceStrength
from limitlp.mechanics.statics import Field, Statics
from limitlp.solvers.highs import LinearProgram

MOST_ROUNDS = 8  # two or three are usual, and more than this cost as much as a conic solve
NEW_FACETS, KEPT_FACETS = 100, 600  # those of one round, and those of earlier mixes that the next one starts from
MOST_SHARE = 2.0  # of any one field: it keeps the first rounds bounded, and round-off from growing
SETTLED = 0.995  # a mix that carries this share of the program's figure is as good as any


class _Known(NamedTuple):
    loads: Array  # (cases,): the factor on each that the forces balance
    forces: Array
    diagrams: Diagrams


class Mixer:
    """`factors` are a combination's, one for each load case."""

    def __init__(self) -> None:
        self._known: list[_Known] = []
        self._elastic: list[Array] = []  # the factors of those that are elastic
        self._facets: Facets | None = None

    def learn(self, statics: Statics, factors: Array, field: Field) -> None:
        self._known.append(_Known(factors * field.load_factor, field.forces, statics.diagrams(field)))

    def best(self, statics: Statics, factors: Array, elastic: Field, needed: float) -> Field | None:
        """The safe mix, starting from the `elastic` field. None if it cannot carry the load factor that is `needed`."""
        survey = copy.copy(statics.strength)
        assert isinstance(survey, SpaceStrength)
        survey.rough_below = ONLY_ROUGHLY
        facets, usage = survey.peaks(statics.diagrams(elastic))
        if not usage.max() > 0:
            return None
        best = Field(elastic.load_factor / usage.max(), elastic.forces / usage.max())
        if np.linalg.matrix_rank([*self._elastic, factors]) > len(self._elastic):  # else it is a mix of the others
            self._elastic.append(factors)
            self.learn(statics, factors, best)
        program = self._program(factors)
        for _ in range(MOST_ROUNDS):
            worst = facets[np.argsort(-usage)[:NEW_FACETS]]
            self._facets = worst if self._facets is None else (self._facets + worst)[-KEPT_FACETS:]
            program.add_rows(self._rows(worst))
            outcome = program.solve()
            *shares, load_factor = outcome.values
            if outcome.verdict != "optimal" or load_factor < needed:
                break
            forces = np.tensordot(shares, [known.forces for known in self._known], 1)
            facets, usage = survey.peaks(statics.diagrams(Field(load_factor, forces)))
            if load_factor / usage.max() > best.load_factor:
                best = Field(load_factor / usage.max(), forces / usage.max())
            if best.load_factor > max(SETTLED * load_factor, needed):
                break
        if best.load_factor < needed:
            return None
        return scaled_to_yield(statics, balanced_field(statics, best))

    def _program(self, factors: Array) -> LinearProgram:
        """Its unknowns are the share of each known field, and then the load factor."""
        shares = np.full(len(self._known), MOST_SHARE)
        balance = sparse.csc_array(np.column_stack([*(known.loads for known in self._known), -factors]))
        program = LinearProgram.maximising(
            np.append(0 * shares, 1.0),
            within=Limits(np.append(-shares, 0.0), np.append(shares, np.inf)),
            subject_to=Rows(balance, 0 * factors, 0 * factors),
        )
        if self._facets is not None:
            program.add_rows(self._rows(self._facets))
        return program

    def _rows(self, facets: Facets) -> Rows:
        usages = np.column_stack([*(facets.on(known.diagrams) for known in self._known), np.zeros(len(facets))])
        return Rows(sparse.csr_array(usages), np.full(len(facets), -np.inf), np.ones(len(facets)))
