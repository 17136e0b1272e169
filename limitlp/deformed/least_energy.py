"""The state at the instant of collapse, if no hinge has unloaded (after Lavingia).

Of the safe force fields, the true one has the least complementary energy. The dual of that problem is in
the hinges' flows: none negative, each zero unless its section is at yield. A hair below the collapse load
it has one answer, in which the last hinge has not yet turned.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.linalg import cho_solve, cholesky, solve_triangular
from scipy.optimize import nnls

from limitlp.elasticity.influence import Influence
from limitlp.errors import ConvergenceError
from limitlp.mechanics.arrays import Array
from limitlp.mechanics.facets import Facets
from limitlp.mechanics.motion import Motion, merged
from limitlp.mechanics.statics import Field, Statics
from limitlp.mechanics.yielding import Yielding, one_hinge_per_joint

HAIR = 1e-6
MOST_ROUNDS = 60
SHARING = 1e-13  # a trace of hardening, which shares the flow between hinges that tie
UNSAFE = 1e7  # in yield rotations: only the trace of hardening holds the frame, so the load is above collapse
CLEAR = 1e-3  # of yield
SAME_PLACE, SAME_HINGE = 1e-6, 0.2  # in s
LEAST_FACTOR = 1e-3  # in the frame's own unit: beside heavy constant loads, a share of the factor would be round-off
NEAR = 1e-2  # in s: a hinge that has turned is the mechanism's, if it lies this close
TURNS = 1e-6  # a hinge of the mechanism that is smaller is left by the solver in place of zero


@dataclass(frozen=True)
class CollapseState:
    """`last` indexes `hinges`; `yielded` are the facets that flowed, from which a similar problem can start."""

    field: Field
    movement: Array
    hinges: Yielding
    last: int
    yielded: Facets


class _Flowing(NamedTuple):
    """The least-energy state on some facets. `flows` are dimensionless, and `relief` is theirs."""

    facets: Facets
    flows: Array
    relief: Array
    response: Array


def _least_energy(
    influence: Influence,
    statics: Statics,
    factor: float,
    misfit: Array | float,
    facets: Facets,
    beyond: Callable[[Field], Facets],
    always: int = 0,
) -> _Flowing:
    """Solve on `facets`, add those that the answer is `beyond`, and repeat. The first `always` of them stay."""
    loads = statics.loads(factor)
    elastic = influence.response(influence.terms(loads) + misfit)
    for _ in range(MOST_ROUNDS):
        rows = influence.rows(facets)
        unit = influence.flow_units(facets)
        relief = influence.relief(rows) * unit[:, None] * unit / influence.energy_unit
        relief += np.diag(SHARING * (10 + abs(relief).sum(axis=1)))
        flows = _complementary(relief, (rows @ elastic + facets.on(loads) - 1) * unit / influence.energy_unit)
        response = elastic + influence.response(rows.T @ (flows * unit))

        field = Field(factor, influence.parts(response)[1])
        if flows.max(initial=0) > UNSAFE:
            break
        new = beyond(field)
        known = (new.piece[:, None] == facets.piece) & (abs(new.s[:, None] - facets.s) < SAME_PLACE)
        new = new[~(known & (new.normal[:, None] == facets.normal).all(axis=2)).any(axis=1)]
        if not len(new):
            return _Flowing(facets, flows, relief, response)
        # Facets that are idle and clear of yield only slow the next round.
        kept = (flows > 0) | (np.arange(len(flows)) < always) | (facets.on(statics.diagrams(field)) > 1 - CLEAR)
        facets = facets[kept] + new
    raise ConvergenceError("the deflections at collapse did not settle. Use `limitlp pushover`.")


def state_below_collapse(
    influence: Influence, statics: Statics, factor: float, misfit: Array, start: Facets, tolerance: float
) -> CollapseState:
    """The state at any safe load factor, with yield met to within `tolerance`. It has no last hinge."""

    def beyond(field: Field) -> Facets:
        peaks, usage = statics.peaks(field)
        return peaks[usage > 1 + tolerance]

    facets, flows, _, response = _least_energy(influence, statics, factor, misfit, start, beyond)
    movement, forces = influence.parts(response)
    turned = Yielding.normal_to(facets, flows * influence.flow_units(facets))
    return CollapseState(Field(factor, forces), movement, merged(turned[flows > 0]), -1, facets[flows > 0])


def collapse_state(
    influence: Influence,
    statics: Statics,
    collapse: Field,
    mechanism: Motion,
    *,
    misfit: Array | float = 0.0,
    start: Facets | None = None,
    only_at: Yielding | None = None,
) -> CollapseState:
    """`misfit` adds to the equations' right-hand side. With `only_at`, nothing else may yield."""
    factor = collapse.load_factor
    own, frozen = _mechanism_facets(statics, collapse, mechanism.hinges)
    step = HAIR * max(abs(factor), LEAST_FACTOR * statics.factor_unit)

    def unfrozen(found: Facets) -> Facets:
        near = (found.piece[:, None] == frozen.piece) & (abs(found.s[:, None] - frozen.s) < SAME_HINGE)
        return found[~(near & (found.per_moment[:, None] * frozen.per_moment > 0)).any(axis=1)]

    def beyond(field: Field) -> Facets:
        if only_at is None:
            peaks, usage = statics.peaks(field)
        else:
            forces = statics.diagrams(field).at(only_at.piece, only_at.s)
            peaks, usage = statics.strength.facets(only_at.piece, only_at.s, forces)
        return unfrozen(peaks[usage > 1 + (HAIR / 10 if statics.strength.curved.any() else HAIR / 1000)])

    first = own if start is None else own + unfrozen(start)
    facets, flows, relief, response = _least_energy(influence, statics, factor - step, misfit, first, beyond, len(own))

    # The last hair, with the same hinges turning.
    rows = influence.rows(facets)
    unit = influence.flow_units(facets)
    active = flows > 0
    per_factor = influence.to_loads(statics.variable)
    gained = np.zeros(len(flows))
    if active.any():
        pushed = (rows @ per_factor + facets.on(statics.variable)) * unit / influence.energy_unit * step
        gained[active] = cho_solve((cholesky(relief[active][:, active]), False), pushed[active])
        gained *= abs(gained).max() < 0.1 * flows.max()
    movement, forces = influence.parts(response + step * per_factor + influence.response(rows.T @ (gained * unit)))
    turned = Yielding.normal_to(facets, (flows + gained) * unit)[active]
    moved = one_hinge_per_joint(statics.structure, statics.strength, turned, forces, movement)
    hinges, movement = moved or (turned, movement)
    hinges, last = _with_last_hinge(statics, merged(hinges), mechanism.hinges)
    yielded = facets[active & (np.arange(len(flows)) >= len(own))]
    return CollapseState(Field(factor, forces), movement, hinges, last, yielded)


def _complementary(relief: Array, excess: Array) -> Array:
    """Flows ≥ 0 with relief @ flows ≥ excess, and equal wherever there is flow."""
    if not len(excess):
        return excess
    try:
        root = cholesky((relief + relief.T) / 2)
        return nnls(root, solve_triangular(root, excess, trans="T"), maxiter=50 * len(excess) + 100)[0]
    except (np.linalg.LinAlgError, RuntimeError, ValueError):
        raise ConvergenceError("the deflections at collapse are lost in round-off. Use `limitlp pushover`.") from None


def _mechanism_facets(statics: Statics, collapse: Field, hinges: Yielding) -> tuple[Facets, Facets]:
    """A facet for each hinge, and those that are frozen.

    A hinge on a smooth curve, along its span or round its yield surface, is frozen to its tangent.
    Otherwise the hair would let it slide by the square root of a hair.
    """
    diagrams = statics.diagrams(collapse)
    nearest, _ = statics.strength.facets_at(diagrams, hinges.piece, hinges.s)
    work = hinges.facets().on(diagrams)
    smooth = (abs(hinges.s) < 1) | statics.strength.curved[statics.pieces.member[hinges.piece]]
    frozen = smooth & (hinges.rotation != 0) & (work > 0)
    per_work = 1 / np.where(frozen, work, 1)
    facets = Facets(hinges.piece, hinges.s, np.where(frozen[:, None], hinges.scaled(per_work).flow, nearest.normal))
    return facets[facets.normal.any(axis=1)], facets[frozen]


def _with_last_hinge(statics: Statics, turned: Yielding, mechanism: Yielding) -> tuple[Yielding, int]:
    """The last hinge is the one of the mechanism's that has turned least, for its share of the mechanism."""
    member = statics.pieces.member
    same = (mechanism.piece[:, None] == turned.piece) & (abs(mechanism.s[:, None] - turned.s) < NEAR)
    same |= (
        (mechanism.rotation == 0)[:, None]
        & (turned.rotation == 0)
        & (member[mechanism.piece, None] == member[turned.piece])
    )
    sizes = mechanism.sizes(statics.structure)
    progress = np.where(sizes > TURNS, same @ turned.sizes(statics.structure) / sizes, np.inf)
    last = int(progress.argmin())
    unturned = ~same.any(axis=1) & ((sizes > TURNS) | (progress == progress.min()))
    hinges = turned + mechanism[unturned].scaled(0)
    index = len(turned) + np.count_nonzero(unturned[:last]) if unturned[last] else same[last].argmax()
    order = np.lexsort((hinges.s, hinges.piece))
    return hinges[order], int(np.flatnonzero(order == index)[0])
