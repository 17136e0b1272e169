"""Whether a state is stable: the inertia of its tangent stiffness, with the flowing hinges free to turn."""

from __future__ import annotations

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components
from scipy.sparse.linalg import splu

from limitlp.mechanics.arrays import Array, Sparse, sparse_rows
from limitlp.stepping.elements import Elements
from limitlp.stepping.equations import Jacobian
from limitlp.stepping.forces import Forces
from limitlp.stepping.hardening import HardeningLaw

# Exact constraints become springs this much stiffer than the frame, so that the pivots' signs can be read.
PENALTY = 1e7


def unstable_modes(elements: Elements, symmetric: Sparse) -> int:
    """The negative pivots of the stiffness that is left when the forces are eliminated from the equations."""
    is_force = np.zeros(symmetric.shape[0], bool)
    is_force[elements.q] = True
    unit = elements.unit[elements.q]
    flexibility = elements.flexibility * unit[:, :, None] * unit[:, None, :] / elements.energy_unit
    flexibility[:, range(3), range(3)] = np.maximum(flexibility[:, range(3), range(3)], 1 / PENALTY)
    columns = np.repeat(elements.q - elements.q.min(), 3, axis=0)
    members = sparse_rows(columns, np.linalg.inv(flexibility).reshape(-1, 3), elements.q.size)
    rest = symmetric[:, ~is_force].tocsr()
    stiffness = rest[~is_force] + rest[is_force].T @ (members @ rest[is_force])
    if not stiffness.shape[0]:
        return 0
    # Loose but harmless freedoms must not fail on round-off.
    stiffness = stiffness + sparse.diags_array(2e-15 * abs(stiffness.diagonal()) + 1e-12)
    try:
        factors = splu(stiffness.tocsc(), "MMD_AT_PLUS_A", diag_pivot_thresh=0, options={"SymmetricMode": True})
    except RuntimeError:
        return 1
    return max(int((factors.U.diagonal() <= 0).sum()), int((factors.perm_r != factors.perm_c).any()))


def has_buckled(forces: Forces, law: HardeningLaw | None) -> bool:
    """Whether a state that was reached under rising load lies beyond a bifurcation."""
    still = np.zeros(len(forces.state.flows))

    def modes(share: float) -> int:
        return unstable_modes(forces.elements, Jacobian(forces, still, law, frozen=share).matrix())

    if (count := modes(1.0)) != 1:
        return count > 1
    # Holding the axial forces is slightly wrong near a peak, so there the true determinant decides.
    stable_sign = (-1) ** forces.elements.q.size
    return modes(0.9) > 0 or _determinant_sign(Jacobian(forces, still, law).matrix()) != stable_sign


def _determinant_sign(matrix: Sparse) -> int:
    try:
        factors = splu(matrix)
    except RuntimeError:
        return 0
    return int(np.prod(np.sign(factors.U.diagonal())) * _parity(factors.perm_r) * _parity(factors.perm_c))


def _parity(order: Array) -> int:
    cycles = connected_components(sparse_rows(order[:, None], np.ones((len(order), 1)), len(order)))[0]
    return -1 if (len(order) - cycles) % 2 else 1
