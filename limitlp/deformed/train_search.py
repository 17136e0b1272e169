"""The positions of a train that a shakedown field does not yet cover.

One position's forces peak under its own axles, or where the other loads' do. So each is tried at those places alone,
and the work grows with the number of positions and not with its square.
"""

from __future__ import annotations

import numpy as np

from limitlp.deformed.envelope import Envelope
from limitlp.elasticity.influence import Influence
from limitlp.guards import SUM_NOISE
from limitlp.mechanics.arrays import Array
from limitlp.mechanics.diagrams import Diagrams, Pieces
from limitlp.mechanics.flexibility import flexibility_of
from limitlp.mechanics.loading import Loading
from limitlp.mechanics.statics import Field
from limitlp.mechanics.structure import structure_of
from limitlp.model.description import Description
from limitlp.model.loads.acting import combination_factors, placed
from limitlp.model.loads.trains import Stand, axle_loads, stations

# Each round halves the gaps. After these a smooth worst position is met to about a millionth of the factor.
REFINEMENTS = 8
# Between a train's first stations its effect may be greater by this share. It falls fourfold in a round.
BETWEEN_STATIONS = 0.02
# So many of the worst positions are added in one pass, and three times as many are refined.
MOST_AT_ONCE = 4
# A place whose usage peaks above this under the positions so far is tried under every other one too.
WATCHED = 0.8
PLACES_AT_ONCE = 20_000  # keeps the tables of forces to a few megabytes


class TrainSearch:
    """For one train rolling one way. Each position's elastic forces are worked out once."""

    def __init__(self, frame: Description, combination: str | None, train: int, returning: bool) -> None:
        self._frame, self._combination, self._train, self._returning = frame, combination, train, returning
        self._stations = stations(frame, train, returning)
        self._elastic: dict[float, tuple[Pieces, Diagrams]] = {}

    def first_stands(self) -> list[Stand]:
        """A few that are spread along the track, to start from."""
        spread = np.linspace(0, len(self._stations) - 1, MOST_AT_ONCE + 2)[1:-1].round().astype(int)
        return [self._stand(self._stations[index]) for index in np.unique(spread)]

    def uncovered(self, envelope: Envelope, field: Field, tolerance: float) -> list[Stand]:
        """The worst positions, if they would overload the field by more than `tolerance`."""
        watched = envelope.critical_places(field, WATCHED)
        overload = dict(zip(self._stations, self._overloads(envelope, field, watched, self._stations)))
        for done in range(REFINEMENTS):
            positions, tops = _tops(overload, 1 - BETWEEN_STATIONS / 4**done)
            beside = {(top, side) for top in tops for side in (top - 1, top + 1) if 0 <= side < len(positions)}
            finer = sorted({(positions[top] + positions[side]) / 2 for top, side in beside})
            overload |= zip(finer, self._overloads(envelope, field, watched, finer))
        positions, tops = _tops(overload, 1 + tolerance)
        return [self._stand(positions[top]) for top in tops[:MOST_AT_ONCE]]

    def _stand(self, position: float) -> Stand:
        return Stand(self._train, position, self._returning)

    def _overloads(
        self, envelope: Envelope, field: Field, watched: tuple[Array, Array], positions: list[float]
    ) -> Array:
        """For each position, the greatest share of a limit that it would use anywhere."""
        if not positions:
            return np.zeros(0)
        pieces, rows = envelope.pieces, []
        member = pieces.member[watched[0]]
        at = pieces.distance(*watched)
        for position in positions:
            own, diagrams = self._forces_at(envelope.influence, position)
            # Both ends and the middle of each of its own pieces, and then the places that are watched.
            piece = np.repeat(np.arange(len(own)), 3)
            s = np.tile([-1.0, 0.0, 1.0], len(own))
            sides = (pieces.locate(own.member[piece], own.distance(piece, s), side) for side in ("before", "after"))
            places = [np.where(s == 1, before, after) for before, after in zip(*sides)]
            own_forces = diagrams.at(piece, s), diagrams.at(*own.locate(member, at))
            rows.append([np.concatenate(pair) for pair in (*zip(places, watched), own_forces)])
        starts = np.cumsum([0, *(len(row[0]) for row in rows[:-1])])
        piece, s, forces = map(np.concatenate, zip(*rows))
        batches = (slice(first, first + PLACES_AT_ONCE) for first in range(0, len(s), PLACES_AT_ONCE))
        usage = [envelope.overload(field, self._train, piece[k], s[k], forces[k]) for k in batches]
        return np.maximum.reduceat(np.concatenate(usage), starts)

    def _forces_at(self, influence: Influence, position: float) -> tuple[Pieces, Diagrams]:
        if position not in self._elastic:
            frame, structure = self._frame, influence.structure
            axles = [placed(frame, load) for load in axle_loads(frame, self._stand(position))]
            loading = Loading(structure_of(frame), axles)
            loads = loading.combined(np.array(combination_factors(frame, axles, self._combination)))
            bent = flexibility_of(structure, loading.pieces, influence.beams.EI).strains(loads)
            terms = np.append(
                structure.freedoms.loads(loads.nodal), bent[:, influence.beams.forces] * structure.carries
            )
            forces = influence.parts(influence.response(terms))[1]
            self._elastic[position] = loading.pieces, loading.pieces.diagrams(forces, loads)
        return self._elastic[position]


def _tops(overload: dict[float, float], least: float) -> tuple[list[float], list[int]]:
    """The positions in order, and the indices of the highest few local maxima that pass `least`."""
    positions = sorted(overload)
    heights = np.array([-np.inf, *(overload[position] for position in positions), -np.inf])
    inner = heights[1:-1]
    tops = np.flatnonzero((inner > least) & (inner > heights[:-2] + SUM_NOISE) & (inner >= heights[2:] - SUM_NOISE))
    return positions, tops[np.argsort(-inner[tops], kind="stable")][: 3 * MOST_AT_ONCE].tolist()
