"""Whether statics alone fixes a frame's moments, once its hinges have formed."""

from __future__ import annotations

import numpy as np
from scipy import sparse

from limitlp.mechanics.arrays import least_squares
from limitlp.mechanics.statics import Statics
from limitlp.mechanics.yielding import Yielding

UNEXPLAINED = 1e-6  # of moments of about 1: damped least squares leave less than this of what they can explain


def moments_are_left_open(statics: Statics, hinges: Yielding) -> bool:
    """Whether some self-stress bends the frame without changing the forces at any hinge."""
    structure = statics.structure
    pieces = statics.pieces
    free = len(statics.structure.freedoms)
    hinge, component = np.nonzero(hinges.flow)
    known = Yielding(hinges.piece[hinge], hinges.s[hinge], np.eye(structure.components)[component])
    # Count first. A tree of members that reaches each unsupported node can hold no axial self-stress.
    self_stresses = structure.carries.sum() - free - len(known)
    if self_stresses > len(structure.members) - np.count_nonzero(~structure.supported.any(axis=1)):
        return True

    # A column for each joint equation and each force that a hinge fixes; a row for each basic force.
    carries = structure.carries.ravel()
    balance = structure.compatibility
    at_hinges = pieces.shares(known.piece, known.s, known.flow)
    force = np.repeat(np.arange(len(carries)), np.diff(balance.indptr))
    balanced = (
        balance.data * structure.freedoms.lever[balance.indices] / structure.member_lever[force % len(structure.bends)]
    )
    rows = np.append(force, structure.force_numbers[pieces.member[known.piece]])
    columns = np.append(balance.indices, np.repeat(free + np.arange(len(known)), len(structure.bends)))
    values = np.append(balanced, at_hinges) * carries[rows]
    conditions = sparse.coo_array((values, (rows, columns)), shape=(len(carries), free + len(known)))
    # What the conditions cannot account for in an arbitrary set of moments is such a self-stress.
    trial = np.sin(np.arange(len(carries)) ** 2.0 + 1) * (structure.bends & structure.carries).ravel()
    return bool(abs(trial - conditions @ least_squares(conditions, trial)).max() > UNEXPLAINED)
