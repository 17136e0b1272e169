"""The plain MILP, with one binary for each group and shape: the peer for catalogue design."""

import numpy as np
from scipy import sparse
from scipy.optimize import Bounds, LinearConstraint, milp

import limitlp
from tests.benchmarks.plain_lp import meshed


def plain_design(model, family="W", fy=344737.86, gap=0.01, time_limit=600):
    """The mass and the gap. Bending only; every shape of the family whose flanges are compact."""
    shapes = [s for s in limitlp.shapes(family) if s.plates.b / (2 * s.plates.tf) <= 0.38 * (29000 / 50) ** 0.5]
    groups, count = list(model["sections"]), len(shapes)
    states = [meshed(model, factors) for factors in model["combinations"].values()]
    equilibrium, _, sections, lengths = states[0]
    forces, group = equilibrium.shape[1], np.array([groups.index(name) for name in sections])
    moments = sparse.eye_array(forces, format="csr")[np.arange(forces) % 3 > 0]
    capacity = sparse.kron(np.eye(len(groups))[np.repeat(group, 2)], [[s.Z * fy for s in shapes]])
    each = sparse.eye_array(len(states))
    rows = [
        ([sparse.kron(np.eye(len(groups)), np.ones((1, count))), None], 1, 1),
        ([None, sparse.kron(each, equilibrium)], *[np.concatenate([state[1] for state in states])] * 2),
        *(
            ([sparse.vstack([-capacity] * len(states)), sparse.kron(each, sign * moments)], -np.inf, 0)
            for sign in (1, -1)
        ),
    ]
    heights = [next(block for block in blocks if block is not None).shape[0] for blocks, _, _ in rows]
    lower, upper = (np.concatenate([np.broadcast_to(row[i], n) for row, n in zip(rows, heights)]) for i in (1, 2))
    binary = np.arange(len(groups) * count + len(states) * forces) < len(groups) * count
    cost = np.zeros(len(binary))
    cost[binary] = np.outer(np.bincount(group, lengths), [s.mass for s in shapes]).ravel()
    found = milp(
        cost,
        constraints=LinearConstraint(sparse.block_array([row[0] for row in rows], format="csr"), lower, upper),
        integrality=binary,
        bounds=Bounds(np.where(binary, 0, -np.inf), np.where(binary, 1, np.inf)),
        options={"mip_rel_gap": gap, "time_limit": time_limit},
    )
    return found.fun, found.mip_gap
