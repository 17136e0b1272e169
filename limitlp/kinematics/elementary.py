"""The m = N − R independent mechanisms, and any other mechanism as a sum of them."""

from __future__ import annotations

from collections import Counter
from dataclasses import dataclass

import numpy as np
from scipy import sparse

from limitlp.guards import SOLVE_NOISE
from limitlp.kinematics.linkage import independent_rows, linkage, named
from limitlp.kinematics.sections import CriticalSections
from limitlp.mechanics.arrays import Array, Sparse, summed
from limitlp.mechanics.components import MOMENT, in_plane
from limitlp.mechanics.motion import Motion, completed
from limitlp.mechanics.polynomials import crest, value
from limitlp.mechanics.statics import Statics
from limitlp.mechanics.yielding import Yielding, end_numbers

SAME_PLACE = 1e-6  # in s: well above the round-off that breaks a tie between two pieces


def joint_motions(statics: Statics) -> Sparse:
    """The sway, gable, stretching and joint mechanisms as columns over the free freedoms.

    The LP adds a beam mechanism for each place in a span that it checks.
    """
    structure = statics.structure
    found = linkage(statics, CriticalSections(statics).bars)
    freedoms = structure.freedoms
    translations = freedoms.matrix.T @ np.hstack([found.motions, found.slides * structure.typical_length])
    unjoined = ~np.isin(np.arange(len(structure.nodes)), structure.ends)
    stray = freedoms.lever * (structure.turns | unjoined[:, None])[~structure.supported]
    turning = sparse.diags_array(stray, format="csc")[:, stray > 0]
    return sparse.hstack([sparse.csc_array(translations), turning], format="csc") * (1 / structure.typical_length)


@dataclass(frozen=True)
class Elementary:
    """One mechanism: a movement of the joints or a kink in a span, turned so that the loads do work on it."""

    name: str
    kind: str
    motion: Motion
    axial: bool = False


class Basis:
    def __init__(self, statics: Statics) -> None:
        self.statics = statics
        self.sections = CriticalSections(statics)
        structure, sections = statics.structure, self.sections
        self._linkage = found = linkage(statics, sections.bars)

        # Each entry: name, kind, whether axial, the joints' movement, and any kink in a span.
        self._parts: list[tuple[str, str, bool, Array, Yielding]] = []
        still = structure.still()
        kinks = self._span_kinks()
        for i, (piece, s) in enumerate(zip(kinks.piece, kinks.s)):
            member = statics.pieces.member[piece]
            name = f"beam {structure.members[member]}"
            if np.count_nonzero(statics.pieces.member[kinks.piece] == member) > 1:
                name += f" at {float(statics.pieces.distance(piece, s)):.4g}"
            self._parts.append((name, "beam", False, still, kinks[i : i + 1]))
        self._deforming = self._which_deform(found.motions)
        for i in self._deforming:
            movement = found.motions[:, i].reshape(still.shape)
            axial = found.coordinates[i].role == "stretch"
            self._parts.append((*named(structure, found.coordinates[i], movement), axial, movement, Yielding.none()))
        for node in sections.joints:
            movement = still + np.outer(np.arange(len(still)) == node, structure.turns)
            self._parts.append((f"joint {structure.nodes[node]}", "joint", False, movement, Yielding.none()))

        self.members: list[Elementary] = []
        self._signs = np.ones(len(self._parts))
        seen = Counter[str]()
        for i, (name, kind, axial, movement, kink) in enumerate(self._parts):
            if self._work(movement, kink) < 0:
                self._signs[i] = -1
            seen[name] += 1
            motion = self._motion(self._signs[i] * movement, kink.scaled(self._signs[i]))
            self.members.append(Elementary(name + f" ({seen[name]})" * (seen[name] > 1), kind, motion, axial))

        # Redundants that are axial forces in members which the count takes as rigid.
        stretches = sum(each.role == "stretch" for each in found.coordinates)
        freedoms = np.count_nonzero(~structure.translations(structure.supported)[np.unique(structure.ends)])
        motions = len(found.coordinates) + found.slides.shape[1] - stretches
        self.axial_redundants = int((~sections.bars).sum() - freedoms + motions)

    def combination(self, amounts: Array) -> Motion:
        movement = self.statics.structure.still()
        kinks = Yielding.none()
        for i in np.flatnonzero(amounts):
            movement = movement + amounts[i] * self._signs[i] * self._parts[i][3]
            kinks += self._parts[i][4].scaled(amounts[i] * self._signs[i])
        return self._motion(movement, kinks)

    def amounts(self, motion: Motion) -> Array:
        """How much of each elementary mechanism is in `motion`. A beam's hinge may have slid along its span."""
        sections, pieces, structure = self.sections, self.statics.pieces, self.statics.structure
        end = end_numbers(pieces, motion.hinges.piece, motion.hinges.s)
        kinks = motion.hinges[((end < 0) | structure.pinned.ravel()[end]) & (motion.hinges.rotation != 0)]
        of_beams = np.zeros(len(sections.span_piece))
        for piece, s, rotation in zip(kinks.piece, kinks.s, kinks.rotation):
            candidates = np.flatnonzero(pieces.member[sections.span_piece] == pieces.member[piece])
            if len(candidates):
                own_piece, own_s = sections.span_piece[candidates], sections.span_s[candidates]
                gap = abs(2 * (own_piece - piece) + own_s - s) + SOLVE_NOISE * (own_piece != piece)
                if abs(s) < 1 or gap.min() > SAME_PLACE:
                    gap -= 1e3 * ((own_s == 0) & (sections.stretch[own_piece] == sections.stretch[piece]))
                nearest = candidates[gap.argmin()]
                of_beams[nearest] += rotation / self._parts[nearest][4].rotation[0]
        of_linkage = (self._linkage.measures @ motion.movement.ravel())[self._deforming]
        amounts = (
            np.concatenate([of_beams, of_linkage, structure.rotations(motion.movement)[sections.joints]]) * self._signs
        )
        return np.where(abs(amounts) > SOLVE_NOISE * abs(amounts).max(initial=0), amounts, 0.0)

    def _work(self, movement: Array, kinks: Yielding) -> float:
        loads = self.statics.variable
        return float(loads.nodal @ movement.ravel() + kinks.rotation @ loads.at(kinks.piece, kinks.s)[:, MOMENT])

    def _end_turns(self, movement: Array, kinks: Yielding) -> Array:
        """How far each member end turns anticlockwise from its joint."""
        structure = self.statics.structure
        deformations = structure.deformations(movement) - kinks.deformations(self.statics.pieces)
        return structure.end_moments(deformations) * [1, -1]

    def _motion(self, movement: Array, kinks: Yielding) -> Motion:
        """A passive joint turns with its stronger member, so that any hinge there is in the weaker."""
        statics, structure = self.statics, self.statics.structure
        turn = self._end_turns(movement, kinks).ravel()
        twin = structure.twin
        end = np.flatnonzero(self.sections.passive[structure.ends.ravel()] & ~structure.pinned.ravel())
        sagging = (turn[end] - turn[twin[end]]) * np.where(end % 2, -1, 1) > 0
        strength = np.zeros(len(turn))
        strength[end] = np.where(
            sagging,
            structure.end_moments(statics.upper).ravel()[end],
            -structure.end_moments(statics.lower).ravel()[end],
        )
        own, other = strength[end], strength[twin[end]]
        leads = end[(twin[end] < 0) | (own > other) | ((own == other) & (end > twin[end]))]
        movement = movement.copy()
        structure.rotations(movement)[structure.ends.ravel()[leads]] += turn[leads]
        return completed(statics, movement, kinks)

    def _which_deform(self, motions: Array) -> list[int]:
        """The rank check: leave out motions that, with the joints turning to suit, need no new hinge."""
        structure, rigid = self.statics.structure, ~self.statics.structure.pinned
        joint, rows = structure.ends[rigid], []
        for movement in motions.T:
            turn = self._end_turns(movement, Yielding.none())[rigid]
            mean = summed(joint, turn, len(structure.nodes)) / np.maximum(self.sections.rigid_ends, 1)
            strain = structure.axial_forces(structure.deformations(movement)) / structure.length
            rows.append(np.concatenate([turn - (mean * ~structure.rotations(structure.supported))[joint], strain]))
        return independent_rows(np.array(rows), np.ones(len(rows)))[0] if rows else []

    def _span_kinks(self) -> Yielding:
        """The beam mechanisms' hinges. Under a distributed load each goes where its own factor is least."""
        sections, pieces = self.sections, self.statics.pieces
        piece = sections.span_piece.copy()
        s = sections.span_s.copy()
        bowed = np.flatnonzero(sections.bowed)
        if len(bowed):
            factors, places = self._best_in_pieces(bowed)
            order = np.lexsort((factors, sections.stretch[bowed]))
            best = order[np.unique(sections.stretch[bowed][order], return_index=True)[1]]
            # At the very end of its stretch it would repeat a neighbour, and the set would lose rank.
            piece[s == 0] = bowed[best]
            s[s == 0] = np.where(abs(places[best]) < 0.999, places[best], 0.0)
        along = pieces.distance(piece, s) / pieces.span[piece]
        return Yielding(piece, s, in_plane(0.0, 1 / np.maximum(along, 1 - along)))

    def _best_in_pieces(self, piece: Array) -> tuple[Array, Array]:
        statics, structure = self.statics, self.statics.structure
        variable, member = statics.variable.moment[piece], statics.pieces.member[piece]
        sign = np.where(variable[:, 0] >= 0, 1.0, -1.0)
        signs = np.zeros(len(structure.members))
        signs[member] = sign
        held: Array = np.where(
            signs[:, None] > 0, -structure.end_moments(statics.lower), structure.end_moments(statics.upper)
        ).ravel()
        twin = structure.twin
        passive = self.sections.passive[structure.ends.ravel()]
        same_way = (np.repeat(signs, 2) > 0) == (np.arange(len(twin)) % 2 != twin % 2)
        across = np.where(
            same_way,
            -structure.end_moments(statics.lower).ravel()[twin],
            structure.end_moments(statics.upper).ravel()[twin],
        )
        held = np.where(passive, np.where(twin < 0, 0, np.minimum(held, across)), held).reshape(-1, 2)
        ends = structure.per_force(0.0, -signs[:, None] * np.nan_to_num(held, posinf=0))
        fixed = sign[:, None] * statics.pieces.diagrams(ends, statics.constant).moment[piece]
        own = np.where(sign > 0, statics.strength.sagging[member], statics.strength.hogging[member])
        s = np.zeros(len(piece))
        variable = sign[:, None] * variable
        for _ in range(8):  # the factor for a hinge at s, then the peak of the diagram at that factor
            free = value(variable, s)
            factor = (np.nan_to_num(own, posinf=0) - value(fixed, s)) / np.where(free > 0, free, np.inf)
            s = np.clip(np.nan_to_num(crest(fixed + factor[:, None] * variable)), -0.9999, 0.9999)
        return np.where(factor > 0, factor, np.inf), s
