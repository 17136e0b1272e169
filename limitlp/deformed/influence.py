"""The first-order elastic frame, factored once: its response to loads and to hinges."""

from __future__ import annotations

import numpy as np
from scipy.sparse.linalg import splu

from limitlp.mechanics.arrays import Array, Sparse, sparse_rows
from limitlp.mechanics.loading import Loading, LoadSet
from limitlp.mechanics.strength import Facets
from limitlp.stepping.elements import INEXTENSIBLE, Elements
from limitlp.stepping.equations import Jacobian
from limitlp.stepping.forces import Forces
from limitlp.stepping.loads_first import linear_response
from limitlp.stepping.state import State


class Influence:
    """A response is a vector of the free displacements and then the basic forces."""

    def __init__(self, loading: Loading, factors: Array, hinges_stretch: bool | np.bool = False) -> None:
        # A hinge that stretches an all but rigid member would swamp the others in round-off.
        inextensible = 1000 * INEXTENSIBLE if hinges_stretch else INEXTENSIBLE
        self.elements = elements = Elements(loading, factors, "first-order", inextensible=inextensible)
        linear_response(elements)
        self._factors = splu(Jacobian(Forces(elements, State.at_rest(elements.size)), np.zeros(0), None).matrix())

    def response(self, terms: Array) -> Array:
        unit = self.elements.unit.reshape(-1, *[1] * (terms.ndim - 1))
        return self._factors.solve(terms * unit / self.elements.energy_unit) * unit

    def to_loads(self, loads: LoadSet) -> Array:
        return self.response(self.elements.load_terms(loads))

    def rows(self, facets: Facets) -> Sparse:
        """a·N + b·M from a response. Transposed, they are the terms by which each flow deforms the frame."""
        elements, member = self.elements, self.elements.pieces.member[facets.piece]
        shares = elements.pieces.shares(facets.piece, facets.s, facets.a, facets.b) * elements.carries[member]
        return sparse_rows(elements.q[member], shares, elements.size)

    def relief(self, rows: Sparse) -> Array:
        """How far a unit flow on each of `rows` lowers each of them."""
        blocks = (rows[first : first + 200].toarray().T for first in range(0, rows.shape[0], 200))
        return np.hstack([np.zeros((rows.shape[0], 0)), *(-(rows @ self.response(block)) for block in blocks)])

    def parts(self, response: Array) -> tuple[Array, Array]:
        """A row of movements for each node, and of basic forces for each member."""
        elements = self.elements
        return elements.structure.everywhere(response[: len(elements.springs)]), response[elements.q] * elements.carries
