"""The collapse problem when the user says where the hinges are."""

from __future__ import annotations

import contextlib
import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from limitlp.errors import InputError, NoAnswerError, suggestion
from limitlp.limit.program import MOST_ROUNDS, Solution
from limitlp.limit.static import StaticProgram
from limitlp.mechanics.statics import Field, Statics
from limitlp.mechanics.strength import Facets
from limitlp.mechanics.yielding import Yielding
from limitlp.model.acting import distance_along
from limitlp.model.faults import require_on_member
from limitlp.results import Hinge

HingePosition = str | tuple[str, float | str] | Hinge


def hinge_places(statics: Statics, hinges: Sequence[HingePosition]) -> Yielding:
    """A unit rotation, or for a bar a unit extension, at each place. A node stands for every end there."""
    structure, pieces = statics.structure, statics.pieces
    rows: list[tuple[Any, ...]] = []
    for index, hinge in enumerate(hinges):
        where, sides = f"hinges[{index}]", ("before", "after")
        if isinstance(hinge, str | int):
            if str(hinge) not in structure.node_index:
                raise InputError(f'there is no node "{hinge}". {suggestion(str(hinge), structure.nodes)}', where)
            members, ends = np.nonzero((structure.ends == structure.node_index[str(hinge)]) & ~structure.pinned)
            rows += [((pieces.first, pieces.last)[end][i], 2.0 * end - 1, 0, 1) for i, end in zip(members, ends)]
            continue
        try:
            name, at = (hinge.member, hinge.at if hinge.rotation else "axial") if isinstance(hinge, Hinge) else hinge
            distance = 0.0 if at == "axial" else float(at)
        except (TypeError, ValueError):
            raise InputError('give a node\'s name, (member, at) or (member, "axial").', where) from None
        require_on_member(structure.frame, name, distance, where)
        member, distance = (
            np.array([structure.member_index[name]]),
            distance_along(structure.frame, name, distance),
        )
        for side in sides:
            piece, s = pieces.locate(member, np.array([distance]), side)
            rows.append((piece[0], s[0], at == "axial", at != "axial"))
    piece, s, extension, rotation = np.array(list(dict.fromkeys(rows)), float).reshape(-1, 4).T
    return Yielding(piece.astype(int), s, extension, rotation)


class GivenHinges:
    """The static LP with the true strength at `places`, and some multiple of it everywhere else."""

    def __init__(self, statics: Statics, places: Yielding) -> None:
        self.statics, self.places = statics, places
        bar = places.rotation == 0
        at_places = statics.checks(Facets(places.piece, places.s, 1.0 * bar, 1.0 * ~bar))
        self.program = StaticProgram(statics, at_places, factor_within=(-np.inf, np.inf))
        self._given = np.ones(len(places), bool)
        self._add(statics.first_checks(), given=False)
        self._pins = np.column_stack([np.zeros(len(statics.upper), bool), statics.structure.pinned])

    def _add(self, checks: Any, given: bool) -> None:
        self.program.add(checks)
        self._given = np.append(self._given, np.full(len(checks), given))

    def solve(self, elsewhere: float) -> Solution:
        statics, places = self.statics, self.places
        for _ in range(MOST_ROUNDS):
            self.program.scale_limits(np.where(self._pins, 1, elsewhere), np.where(self._given, 1, elsewhere))
            solution = self.program.solve()
            forces = statics.diagrams(solution.field).at(places.piece, places.s)
            facets, usage = statics.strength.facets(places.piece, places.s, *forces)
            # Bending hinges in a section with no interaction do not let it squash.
            beyond = (usage > 1 + 1e-9) & ((facets.b != 0) | (places.rotation == 0))
            peaks, peak_usage = statics.peaks(solution.field)
            if not beyond.any() and peak_usage.max() <= elsewhere * (1 + 1e-8):
                break
            self._add(statics.checks(facets[beyond]), given=True)
            self._add(statics.checks(peaks[peak_usage > elsewhere * (1 + 1e-8)]), given=False)
        return solution

    def least_overstressed(self, field: Field) -> Field:
        """Of the fields that go with the same mechanism, the one whose worst usage is least."""
        low, high = 1.0, min(float(self.statics.peaks(field)[1].max()), 1e12)
        trial = 1.0
        while high > low * (1 + 1e-7):
            reached = None
            with contextlib.suppress(NoAnswerError):
                reached = self.solve(trial).field
            if reached and reached.load_factor >= field.load_factor * (1 - 1e-8):
                high, field = trial, reached
            else:
                low = trial
            trial = math.sqrt(low * high)
        return field
