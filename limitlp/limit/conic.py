"""The lower-bound theorem with curved yield surfaces, as one conic program.

Each side of a yield surface is a layer of the section. A layer that carries axial force n gives up
fall·n + bend·n² of the plastic moment, so a section is one cone. Along a stretch of member the moment that is
left, less the moment that acts, is a cubic that must not be negative, which is two cones more.
"""

from __future__ import annotations

import dataclasses
import logging
from dataclasses import dataclass

import numpy as np

from limitlp.limit.cubics import DOUBT, STEPS, Cubics
from limitlp.mechanics.arrays import Array, Columns, distinct_places, least_squares_by
from limitlp.mechanics.components import in_plane
from limitlp.mechanics.facets import Facets
from limitlp.mechanics.polynomials import slope, value
from limitlp.mechanics.statics import Checks, Field, Statics
from limitlp.mechanics.strength import Layer
from limitlp.mechanics.yielding import Yielding
from limitlp.model.description import remembered
from limitlp.solvers.cones import Affine, ConeProgram, Optimum

log = logging.getLogger(__name__)

# Where the straight line between two sections' strengths misjudges a hinge by more than this, it is divided.
MISJUDGED = 1e-5
MOST_DIVISIONS = 4
# A layer with less of the squash load than this has run out, as a haunch does at its tip.
THINNEST = 1e-9
# The hinges share the load factor's worth between them. So scaled, their duals stand clear of the solver's damping.
GAIN = 20.0
# A hinge that hardly turns may be left this far from yield.
MAY_HINGE = 3e-4


@dataclass(frozen=True)
class Stretches(Columns):
    """Parts of pieces, from s = `first` to s = `last`."""

    piece: Array
    first: Array
    last: Array

    def at(self, fraction: Array | float) -> Array:
        return self.first * (1 - fraction) + self.last * fraction

    def divided(self, piece: Array, s: Array) -> Stretches:
        piece, first = distinct_places(np.append(self.piece, piece), np.append(self.first, s))
        return Stretches(piece, first, np.where(np.diff(piece, append=-1) == 0, np.roll(first, -1), 1.0))


@dataclass(frozen=True)
class ConicBound:
    """A field that is all but safe and all but optimal. Its duals move the joints, and turn sections in the members."""

    field: Field
    movement: Array
    turns: Yielding


@dataclass(frozen=True)
class _Limited:
    """Stretches whose moment in one sense is limited, and the rows that do it."""

    sense: float
    straight: Stretches
    at_first: Array
    at_last: Array
    bowed: Stretches
    cubics: Cubics


def conic_bound(statics: Statics, greatest_factor: float = np.inf) -> ConicBound:
    count = len(statics.pieces)
    stretches = Stretches(np.arange(count), -np.ones(count), np.ones(count))
    for _ in range(MOST_DIVISIONS):
        bound = _Statement(statics, stretches, greatest_factor).solved()
        piece, s = _misjudged(statics, bound)
        log.debug("conic solve: load factor %.9g, %d spans to divide", bound.field.load_factor, len(piece))
        if not len(piece):
            break
        stretches = stretches.divided(piece, s)
    return bound


def _misjudged(statics: Statics, bound: ConicBound) -> tuple[Array, Array]:
    """Places in spans that pass yield, or that turn short of it, because the axial force varies along them."""
    diagrams = statics.diagrams(bound.field)
    turns = bound.turns
    varies = statics.axial_force_varies()
    peaks, usage = statics.strength.peaks(diagrams)
    beyond = peaks[(usage > 1 + MISJUDGED) & (abs(peaks.s) < 1) & varies[peaks.piece]]
    short = 1 - statics.strength.facets_at(diagrams, turns.piece, turns.s)[1]
    work = abs(turns.rotation) * statics.bending_unit[statics.pieces.member[turns.piece]]
    wasted = work * short * varies[turns.piece] * (abs(turns.s) < 1)
    early = turns[(wasted > wasted.max(initial=0) / 100) & (wasted.sum() > MISJUDGED * work.sum())]
    return np.append(beyond.piece, early.piece), np.append(beyond.s, early.s).round(3).clip(-0.999, 0.999)


def tangents_at_yield(statics: Statics, field: Field) -> Checks:
    """Checks that hem in each place where the field yields."""
    diagrams = statics.diagrams(field)
    peaks, usage = statics.strength.peaks(diagrams)
    return statics.checks(statics.strength.around(peaks[usage > 1 - MAY_HINGE], diagrams, DOUBT))


class _Statement:
    def __init__(self, statics: Statics, stretches: Stretches, greatest_factor: float) -> None:
        self.statics = statics
        self.program = ConeProgram(statics.equilibrium())
        self._limit_unknowns(greatest_factor)

        # Where the axial force is steady, both ends of a stretch have the same strength.
        varies = np.flatnonzero(statics.axial_force_varies()[stretches.piece])
        left = self._moment_left(
            np.append(stretches.piece, stretches.piece[varies]), np.append(stretches.first, stretches.last[varies])
        )
        last = np.arange(len(stretches))
        last[varies] = len(stretches) + np.arange(len(varies))
        self._limited = [
            self._limit_moments(sense, stretches, own[: len(stretches)], own[last]) for sense, own in zip((1, -1), left)
        ]

    def solved(self) -> ConicBound:
        statics, gain = self.statics, self.statics.load_factor()
        optimum = self.program.maximise(GAIN * gain)
        movement = statics.structure.freedoms.movement(
            -optimum.duals[: len(statics.equation_unit)] / statics.equation_unit
        )
        sagging, hogging = (self._turns(limited, optimum) for limited in self._limited)
        return ConicBound(
            balanced_field(statics, statics.field(optimum.unknowns[: len(gain)])), movement, sagging + hogging
        )

    def _turns(self, limited: _Limited, optimum: Optimum) -> Yielding:
        x, first, within, last = limited.cubics.duals(optimum)
        straight, bowed = limited.straight, limited.bowed
        places = [
            (straight.piece, straight.first, optimum.duals[limited.at_first]),
            (straight.piece, straight.last, optimum.duals[limited.at_last]),
            (bowed.piece, bowed.first, first),
            (bowed.piece, bowed.at(x), within),
            (bowed.piece, bowed.last, last),
        ]
        piece, s, dual = map(np.concatenate, zip(*places))
        unit = self.statics.bending_unit[self.statics.pieces.member[piece]]
        return Yielding(piece, s, in_plane(0.0, limited.sense * dual / unit))

    def _limit_unknowns(self, greatest_factor: float) -> None:
        """Pins, connections, compression limits and the load factor. The yield surfaces imply the rest."""
        statics = self.statics
        lower, upper = statics.limits_beside_surfaces((0.0, greatest_factor))
        every = Affine(np.arange(len(lower))[:, None], np.ones((len(lower), 1)), np.zeros(len(lower)))
        released = lower == upper
        self.program.zero(every[released])
        self.program.not_negative((every - lower)[~released & np.isfinite(lower)])
        self.program.not_negative((upper - every)[~released & np.isfinite(upper)])

    def _forces(self, piece: Array, s: Array, axial_weight: Array, moment_weight: Array) -> Affine:
        return Affine(*self.statics.terms(Facets(piece, s, in_plane(axial_weight, moment_weight))))

    def _moment_left(self, piece: Array, s: Array) -> tuple[Affine, Affine]:
        """The shares of the sagging and the hogging Mp that the axial force leaves at each place."""
        program, strength, member = self.program, self.statics.strength, self.statics.pieces.member[piece]
        sagging = program.unknowns(len(piece))
        capacity = strength.at(piece, s)
        axial = self._forces(piece, s, 1 / capacity.Np, np.zeros(len(piece)))
        plain = np.flatnonzero(~strength.exact[piece])
        for here, layers in strength.layers(member[plain]):
            total = self._layered(layers, 1.0 - sagging[plain[here]])
            program.not_negative(total - axial[plain[here]])
            program.not_negative(total + axial[plain[here]])
        weaker = np.flatnonzero((capacity.Nc < capacity.Np) & strength.varying.in_member[member])
        program.not_negative(axial[weaker] + capacity.Nc[weaker] / capacity.Np[weaker])
        if not capacity.blocks:
            return sagging, sagging
        # The layers of any other section start in compression, and each sense has its own.
        blocks, numbers = capacity.blocks, sagging.at.copy()
        numbers[capacity.exact] = program.unknowns(len(capacity.exact)).at
        hogging = dataclasses.replace(sagging, at=numbers)
        sizes = np.diff(blocks.n, axis=1)
        patterns, which = np.unique(sizes > THINNEST, axis=0, return_inverse=True)
        for index, real in enumerate(patterns):
            own = np.flatnonzero(which == index)
            layers = [Layer(sizes[own, k], blocks.fall[own, k], blocks.bend[own, k]) for k in np.flatnonzero(real)]
            for sense, left in ((1.0, sagging), (-1.0, hogging)):
                here = capacity.exact[own]
                program.zero(self._layered(layers, 0.0 - left[here]) - axial[here] * sense - 1.0)
        return sagging, hogging

    def _layered(self, layers: list[Layer], to_lose: Affine) -> Affine:
        """The axial force that some layers carry together, at a cost in moment of no more than `to_lose`."""
        program = self.program
        carried = [program.unknowns(len(to_lose)) for _ in layers]
        for layer, force in zip(layers, carried):
            program.not_negative(force)
            program.not_negative(layer.size - force)
        spare = sum((force * -layer.fall for layer, force in zip(layers, carried)), to_lose)
        roots = [force * np.sqrt(layer.bend) for layer, force in zip(layers, carried) if layer.bend.any()]
        if roots:
            program.squares_within(roots, spare, spare * 0.0 + 1.0)
        else:
            program.not_negative(spare)
        return sum(carried[1:], carried[0])

    def _limit_moments(self, sense: float, stretches: Stretches, left_first: Affine, left_last: Affine) -> _Limited:
        statics, program = self.statics, self.program
        member = statics.pieces.member[stretches.piece]

        def Mp(fraction: float) -> Array:
            here = statics.strength.at(stretches.piece, stretches.at(fraction))
            return here.sagging if sense > 0 else here.hogging

        unit = statics.bending_unit[member]
        limited = np.isfinite(Mp(0.5))

        def margin(fraction: float) -> Affine:
            moment = self._forces(stretches.piece, stretches.at(fraction), 0 * unit, sense / unit)
            return (left_first * (1 - fraction) + left_last * fraction) * np.where(
                limited, Mp(fraction) / unit, 0.0
            ) - moment

        margins = [margin(fraction) for fraction in STEPS]
        crests = limited & _can_crest(statics, sense)[stretches.piece]
        straight = limited & ~crests
        at_first = program.not_negative(margins[0][straight])
        at_last = program.not_negative(margins[-1][straight])
        cubics = Cubics.not_negative(program, [each[crests] for each in margins])
        return _Limited(sense, stretches[straight], at_first, at_last, stretches[crests], cubics)


def _can_crest(statics: Statics, sense: float) -> Array:
    """For each piece, whether its loads or its taper can make it yield inside, in this sense."""
    bends = [slope(slope(loads.moment)) * sense for loads in (statics.constant, statics.variable)]
    crests = np.any([value(bend, end) < 0 for bend in bends for end in (-1.0, 1.0)], axis=0)
    return crests | statics.strength.varying.tapers


def balanced_field(statics: Statics, field: Field) -> Field:
    """The field, with the least change that brings its equilibrium from the solver's tolerance to round-off."""
    equations = statics.equilibrium()
    carries = statics.structure.carries.ravel()
    unknowns = np.append(field.forces / statics.force_unit, field.load_factor / statics.factor_unit)
    adjusted = np.append(carries, False)
    unknowns = unknowns * np.append(carries, True)
    # The basic forces' columns are the same under any loads, so one factorisation serves every combination.
    key = balanced_field, statics.force_unit.tobytes()
    solve = remembered(statics.structure.frame, key, lambda: least_squares_by(equations.matrix[:, adjusted]))
    unknowns[adjusted] += solve(equations.upper - equations.matrix @ unknowns)
    return statics.field(unknowns)
