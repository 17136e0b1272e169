"""Which of a member's sites flow, and how far: a small complementarity problem for each member, all at once."""

from __future__ import annotations

import numpy as np

from limitlp.mechanics.arrays import Array, times

# An excess over yield that is only round-off.
NO_EXCESS = 1e-13
# Beside the greatest flow, one that is backwards by less than this is round-off.
LEAST_REVERSAL = 1e-6
# With six sites there are few sets to try, and a guess from the last iterate is rarely more than two changes out.
MOST_PIVOTS = 16
# In space some twenty planes may meet at the tips of a member's two ends.
MOST_CHANGES = 100
# A member that has buckled has no least energy, and its sites would change for ever.
CHANGES_EACH = 3
# Excesses there: one that is only round-off, and one that viscosity may leave on planes that tie.
TIED_EXCESS, ONLY_VISCOUS = 1e-11, 1e-6


def flowing_set(relief: Array, excess: Array, guess: Array) -> tuple[Array, Array]:
    """The sites that flow, so that none flows backwards and no other is left beyond yield; and `flows_of` them.

    `relief` is how far a unit flow at each site lowers each excess. The first column of `excess` decides, and the
    rest are its rates. One site is changed at a time (Murty 1974).
    """
    flowing, flows = guess.copy(), np.zeros(excess.shape)
    unsettled = np.arange(len(flowing))
    for pivot in range(MOST_PIVOTS):
        own = relief[unsettled]
        flows[unsettled] = flows_of(own, excess[unsettled], flowing[unsettled])
        backwards = -flows[unsettled, :, 0] * abs(np.einsum("mii->mi", own))
        beyond = excess[unsettled, :, 0] - times(own, flows[unsettled, :, 0])
        fault = np.where(flowing[unsettled], backwards, beyond)
        wrong = fault > NO_EXCESS
        # The worst fault is the quickest way there, and the first is a sure one.
        change = (fault if pivot < MOST_PIVOTS // 2 else wrong).argmax(axis=1)[wrong.any(axis=1)]
        unsettled = unsettled[wrong.any(axis=1)]
        if not len(unsettled) or pivot == MOST_PIVOTS - 1:
            break
        flowing[unsettled, change] ^= True
    return flowing, flows


def least_energy_set(relief: Array, excess: Array, flow: Array) -> tuple[Array, Array]:
    """The sites that flow, from a first `flow` that is not negative; and the members for which none were found.

    Where `relief` is symmetric and positive definite, each change lowers the energy. It then cannot cycle, however
    many planes meet at a corner (Lawson and Hanson 1974).
    """
    flow, flowing = flow.copy(), flow > 0
    unsettled = np.arange(len(flow))
    for _ in range(min(MOST_CHANGES, CHANGES_EACH * (1 + flow.shape[1]))):
        own, now, on = relief[unsettled], flow[unsettled], flowing[unsettled]
        wanted = flows_of(own, excess[unsettled, :, None], on)[:, :, 0]
        # Go towards the flows that this set wants, as far as none turns backwards.
        reach = np.divide(now, now - wanted, out=np.ones(now.shape), where=wanted < 0)
        share = reach.min(axis=1, keepdims=True)
        stops = (wanted < 0) & (reach <= share)
        now = np.maximum(now + share * (wanted - now), 0) * ~stops
        # Once there, the site that is furthest beyond yield starts; or all of them, if they only tie.
        beyond = (excess[unsettled] - times(own, now)) * ~(on | stops.any(axis=1, keepdims=True))
        worst = beyond.max(axis=1, keepdims=True)
        starts = (beyond > TIED_EXCESS) & ((beyond == worst) | (worst < ONLY_VISCOUS))
        flow[unsettled] = now
        flowing[unsettled] = on & ~stops | starts
        unsettled = unsettled[(stops | starts).any(axis=1)]
        if not len(unsettled):
            break
    return flowing, unsettled


def steadying(relief: Array) -> Array:
    """What must be added to the diagonal of each matrix for its least energy to be found.

    Compression makes two kinks that are close together an unstable link, and makes the matrix a little lopsided.
    """
    least = np.linalg.eigvalsh(relief + relief.mT)[:, 0] / 2
    return 2 * np.maximum(-least, 0) + abs(relief - relief.mT).sum(axis=2).max(axis=1)


def flows_of(relief: Array, excess: Array, flowing: Array) -> Array:
    """The flows that remove each column of `excess` from the sites that are `flowing`."""
    matrices = among(relief, flowing)
    wanted = excess * flowing[:, :, None]
    try:
        return np.linalg.solve(matrices, wanted)
    except np.linalg.LinAlgError:  # in a very stiff member round-off swallows the viscosity that parts tied sites
        return np.linalg.pinv(matrices) @ wanted


def among(relief: Array, flowing: Array) -> Array:
    """The rows and columns that flow, with those of the identity for the rest."""
    return np.where(flowing[:, :, None] & flowing[:, None, :], relief, np.eye(relief.shape[1]))
