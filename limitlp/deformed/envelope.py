"""The elastic forces under every arrangement of loads that come and go, as the checks of a static LP."""

from __future__ import annotations

import copy
import math
from collections.abc import Callable, Iterator, Sequence
from itertools import product
from typing import Any

import numpy as np

from limitlp.elasticity.influence import Influence
from limitlp.errors import InputError, NoCollapseError
from limitlp.guards import TINY
from limitlp.mechanics.arrays import Array, Limits, times
from limitlp.mechanics.components import AXIAL, MOMENT, TORQUE, WEAK, in_plane
from limitlp.mechanics.diagrams import Diagrams
from limitlp.mechanics.facets import Facets
from limitlp.mechanics.polynomials import value
from limitlp.mechanics.statics import Checks, Field, Statics, statics_of
from limitlp.model.description import Description
from limitlp.model.loads.acting import combination_factors
from limitlp.model.loads.trains import Stand, axle_loads, parked

MOST_CORNERS = 1024
# Between samples a height may be greater by this share, times the square of their reach: eight times a parabola's.
UNSEEN = 1 / 9
PLACED = 1e-5  # in s: a peak's height is then out by about the square of this
NO_STRENGTH = 1e-9  # of a typical strength: stands for none


class Envelope(Statics):
    """Statics whose basic forces are residual. A source is a case's constant loads, its others, or a train's stand."""

    def __init__(self, frame: Description, combination: str | None, stands: Sequence[Stand]) -> None:
        rolling = [(stand, load) for stand in stands for load in axle_loads(frame, stand)]
        plain = statics_of(parked(frame, stands), combination)
        vars(self).update(vars(plain))
        self._plain, loading, ranges = plain, plain.loading, frame.ranges
        # The axles' loads come after the model's own, and before those of its floors and its members' weight.
        own = [load for load in frame.loads if load.floor is None]
        still = sum(factor != 0 for factor in combination_factors(frame, own, combination))
        where = dict(enumerate((stand for stand, _ in rolling), still))
        keys = [
            (load.case if load.case in ranges else None, load.constant, where.get(i))
            for i, load in enumerate(loading.loads)
        ]
        sources = list(dict.fromkeys(keys))
        self._sort_into_trains([stand for *_, stand in sources])
        if all(constant for _, constant, _ in sources):
            raise NoCollapseError("no load grows with the load factor. Add a load that is not constant.")
        self.constant_sources = np.array([constant for _, constant, _ in sources])
        self._limits = np.array([(1.0, 1.0) if case is None else ranges[case] for case, *_ in sources])
        self._sets = [loading.combined(plain.factors * [key == source for key in keys]) for source in sources]
        self.influence = influence = Influence(loading, plain.factors)
        elastic = [self.pieces.diagrams(influence.parts(influence.to_loads(each))[1], each) for each in self._sets]
        self._tables = np.stack([each.table for each in elastic], axis=2)  # (pieces, components, sources, terms)
        self._bowed: Any = self._tables[..., 2:].any(axis=(1, 2, 3)) | self.strength.varying.tapers

    def elastic(self, piece: Array, s: Array) -> Array:
        """The elastic forces: (sections, components, sources)."""
        return value(self._tables[piece], s[:, None, None])

    def worst(self, effects: Array) -> Array:
        """The level of each source that makes these effects greatest. A train stands in one place, or is absent."""
        levels = np.where(effects > 0, self._limits[:, 1], self._limits[:, 0])
        for stands in self._trains:
            harm = levels[..., stands] * effects[..., stands]
            most = harm.argmax(axis=-1, keepdims=True)
            kept = np.take_along_axis(levels[..., stands], most, -1) * (np.take_along_axis(harm, most, -1) > 0)
            levels[..., stands] = 0
            np.put_along_axis(levels[..., stands], most, kept, -1)
        return levels

    def extremes(self, load_factor: float, piece: Array, s: Array) -> tuple[Array, Array]:
        """The least and the greatest elastic moment at each place."""
        moment = self.elastic(piece, s)[:, MOMENT] * np.where(self.constant_sources, 1.0, load_factor)
        return (self.worst(-moment) * moment).sum(axis=1), (self.worst(moment) * moment).sum(axis=1)

    def effects(self, facets: Facets) -> Array:
        """What each source adds to each facet's normal · forces: (facets, sources)."""
        return times(self.elastic(facets.piece, facets.s).mT, facets.normal)

    def corner(self, levels: Array) -> Statics:
        sums = [self.constant.times(0), self.constant.times(0)]
        for level, loads, constant in zip(levels, self._sets, self.constant_sources):
            sums[not constant] = sums[not constant].plus(level, loads)
        return self._plain.under(*sums)

    def joint_loads(self) -> tuple[Array, Array]:
        return np.zeros(len(self.equation_unit)), np.zeros(len(self.equation_unit))

    def force_limits(self) -> Limits:
        free = np.where(self.structure.carries, np.inf, 0).ravel()
        return Limits(-free, free)

    def checks(self, facets: Facets) -> Checks:
        return Checks(facets.piece, facets.s, facets.normal, np.full(len(facets), -np.inf), np.ones(len(facets)))

    def first_checks(self) -> Checks:
        """Each sense of bending and of axial force, at both ends of each piece and two places between."""
        piece = np.repeat(np.arange(len(self.pieces)), 4)
        s = np.tile([-1, -0.3, 0.3, 1], len(self.pieces))
        piece, s = piece[(abs(s) == 1) | self._bowed[piece]], s[(abs(s) == 1) | self._bowed[piece]]
        units = np.eye(self.structure.components)
        senses = [self.strength.facets(piece, s, np.tile(row, (len(s), 1)))[0] for row in (*units, *-units)]
        facets = sum(senses[1:], senses[0])
        # What has no strength carries no residual force either.
        has_strength = abs(facets.normal[:, WEAK:]).sum(axis=1) < 1e6 / self.strength.typical
        return self.checks(facets[facets.normal.any(axis=1) & has_strength])

    def load_effects(self, facets: Facets) -> tuple[Array, Array]:
        effects = self.effects(facets)
        worst = effects * self.worst(effects)
        return worst @ self.constant_sources, worst @ ~self.constant_sources

    def peaks(self, field: Field) -> tuple[Facets, Array]:
        residual = self.pieces.diagrams(field.forces, self.constant.times(0))
        scale = np.where(self.constant_sources, 1.0, field.load_factor)
        if self.structure.frame.in_space:
            return self._peaks_of_corners(residual, scale)

        found = []
        for start in self._first_directions():

            def climbed(piece: Array, s: Array, start: tuple[float, float] = start) -> tuple[Facets, Array]:
                return self._climbed(piece, s, residual.at(piece, s), self.elastic(piece, s), scale, start)

            found.append(climbed(*self._highest(lambda piece, s: climbed(piece, s)[1])))
        facets = sum((each for each, _ in found[1:]), found[0][0])
        usage = np.concatenate([each for _, each in found])
        # Two arrangements of the loads may meet one facet. The worse of them is the one that counts.
        worst_first = np.argsort(-usage)
        distinct = worst_first[facets[worst_first].first_of_each()]
        return facets[distinct], usage[distinct]

    def _first_directions(self) -> list[tuple[float, float]]:
        """The weights of N and M from which the worst facet of a plane surface is climbed to."""
        slants = (-4.0, -0.25, 0.25, 4.0) if self.strength.squashes.any() else (0.0,)
        return list(product(slants, (-1.0, 1.0)))

    def _climbed(
        self, piece: Array, s: Array, given: Array, varying: Array, scale: Array, start: tuple[float, float]
    ) -> tuple[Facets, Array]:
        """Take the corner that is worst for a facet, then the facet that is worst for that corner.

        `given` forces always act. Those that are `varying` have a column for each source.
        """
        member, (slant, sense) = self.pieces.member[piece], start
        a = slant / np.minimum(self.strength.Np[member], 1e3 * self.force_unit[member, 0])
        b = sense / self.bending_unit[member]
        normal = in_plane(a, b)
        for _ in range(3 if slant else 1):
            levels = self.worst(times(varying.mT, normal)) * scale
            found, usage = self.strength.facets(piece, s, given + times(varying, levels))
            normal = found.normal
        return found, usage

    def overload(self, field: Field, train: int, piece: Array, s: Array, forces: Array) -> Array:
        """How near these places would come to yield, or to yielding back and forth, with a train standing elsewhere.

        `forces` are that train's elastic N and M there, at load factor 1. Above 1, the field does not cover it.
        """
        own = [index for index, stand in enumerate(self._stands) if stand and stand.train == train]
        scale = np.where(self.constant_sources, 1.0, field.load_factor)
        residual = self.pieces.diagrams(field.forces, self.constant.times(0)).at(piece, s)
        elastic = self.elastic(piece, s)
        kept = np.setdiff1d(np.arange(len(scale)), own)
        others = self._with_only(kept)
        varying = elastic[:, :, kept]
        usages = []
        for level in set(self._limits[own[0]]) - {0}:
            usages += others._usages(piece, s, residual + level * scale[own[0]] * forces, varying, scale[kept])

        # One more column for the train, beside its others.
        columns = np.insert(np.arange(len(scale)), own[0], own[0])
        with_train = np.insert(elastic, own[0], forces, axis=2)
        swing = self._with_only(columns)._alternation_of(piece, s, with_train) * field.load_factor
        return np.max([*usages, swing], axis=0)

    def _with_only(self, sources: Array) -> Envelope:
        """A copy that knows how these sources vary, for tables of forces that have a column for each."""
        other = copy.copy(self)
        other._limits = self._limits[sources]
        other.constant_sources = self.constant_sources[sources]
        other._sort_into_trains([self._stands[index] for index in sources])
        return other

    def _sort_into_trains(self, stands: list[Stand | None]) -> None:
        train = np.array([-1 if stand is None else stand.train for stand in stands], int)
        own = [np.flatnonzero(train == each) for each in np.unique(train[train >= 0])]
        self._stands, self.still = stands, train < 0
        self._trains = [slice(each[0], each[-1] + 1) for each in own]  # each train's stands come together

    def _usages(self, piece: Array, s: Array, given: Array, varying: Array, scale: Array) -> list[Array]:
        """At these places, under each arrangement of the sources that may be the worst."""
        if not self.structure.frame.in_space:
            return [self._climbed(piece, s, given, varying, scale, start)[1] for start in self._first_directions()]
        return [self.strength.facets(piece, s, given + varying @ levels)[1] for levels in self._corners(scale)]

    def _corners(self, scale: Array) -> Iterator[Array]:
        """In space no few directions are sure to find the worst arrangement of the loads, so each is tried."""
        choices = [
            [level * np.eye(len(scale))[i] for level in set(self._limits[i])] for i in np.flatnonzero(self.still)
        ]
        for stands in self._trains:
            present = [
                level * np.eye(len(scale))[i] for i in range(len(scale))[stands] for level in set(self._limits[i]) - {0}
            ]
            choices.append([0 * scale, *present])
        if math.prod(map(len, choices)) > MOST_CORNERS:
            raise InputError(
                f"in space, shakedown takes up to {MOST_CORNERS} arrangements of the loads. Vary fewer.", "ranges"
            )
        return (sum(corner, 0 * scale) * scale for corner in product(*choices))

    def _peaks_of_corners(self, residual: Diagrams, scale: Array) -> tuple[Facets, Array]:
        found, usages = [], []
        for levels in self._corners(scale):
            loaded = Diagrams(residual.table + levels @ self._tables)
            facets, usage = self.strength.peaks(loaded)
            found.append(facets[usage > 0.5])
            usages.append(usage)
        every = np.concatenate(usages)
        return sum(found[1:], found[0]) + facets[:1], np.append(every[every > 0.5], min(every.max(), 0.5))

    def _highest(self, height: Callable[[Array, Array], Array]) -> tuple[Array, Array]:
        """Every piece's ends, and on each curved piece the highest point of each half, by closing in on it.

        The search goes on only where it could reach 1, or the greatest height of all.
        """
        every = np.arange(len(self.pieces))
        piece = np.repeat(every[self._bowed], 2)
        s, reach = np.tile([-0.5, 0.5], len(piece) // 2), 0.5
        going = np.arange(len(piece))
        while reach > PLACED and len(going):
            trials = np.clip(s[going, None] + reach * np.linspace(-1, 1, 13), -1, 1)
            heights = height(np.repeat(piece[going], 13), trials.ravel()).reshape(-1, 13)
            s[going] = trials[np.arange(len(going)), heights.argmax(axis=1)]
            going = going[heights.max(axis=1) >= min(heights.max(), 1) * (1 - UNSEEN * reach**2)]
            reach /= 6
        return np.concatenate([every, every, piece]), np.concatenate([-np.ones(len(every)), np.ones(len(every)), s])

    def critical_places(self, field: Field, least: float) -> tuple[Array, Array]:
        """(piece, s) wherever the usage, or the range of stress, has a peak above the share `least` of its limit."""
        peaks, usage = self.peaks(field)
        piece, s = self._highest(self._alternation)
        swings = self._alternation(piece, s) * field.load_factor > least
        return np.append(peaks.piece[usage > least], piece[swings]), np.append(peaks.s[usage > least], s[swings])

    def alternating_factor(self) -> float:
        """The factor at which some fibre's elastic stress ranges over twice the yield stress."""
        worst = float(self._alternation(*self._highest(self._alternation)).max())
        return 1 / worst if worst else math.inf

    def _alternation(self, piece: Array, s: Array) -> Array:
        """One over that factor, at each place."""
        return self._alternation_of(piece, s, self.elastic(piece, s))

    def _alternation_of(self, piece: Array, s: Array, elastic: Array) -> Array:
        strength, member = self.strength, self.pieces.member[piece]
        here = strength.at(piece, s)
        My = self.structure.per_member("My")[member]
        shaped = strength.varying.shaped[piece]
        if shaped.any():
            My[shaped] = strength.varying.cuts(piece[shaped], s[shaped]).My
        elastic_range = np.where(np.isnan(My) | strength.varying.rigid[piece], here.sagging + here.hogging, 2 * My)
        joint = np.where(abs(s) == 1, strength.joint[piece, (s > 0).astype(int)], np.inf)
        bending = (
            elastic[:, MOMENT]
            / np.maximum(np.minimum(elastic_range, 2 * joint), NO_STRENGTH * strength.typical)[:, None]
        )
        stretching = elastic[:, AXIAL] / (here.Np + here.Nc)[:, None]
        together = (strength.interacts[member] & ~np.isnan(My))[:, None]
        others = [bending + together * stretching, bending - together * stretching]
        if self.structure.frame.in_space:  # the corners of a rectangle round the section
            weak, Tp = (
                np.maximum(2 * self.structure.per_member(key), NO_STRENGTH * strength.typical)[member, None]
                for key in ("My_weak", "Tp")
            )
            others = [each + way * together * elastic[:, WEAK] / weak for each in others for way in (1, -1)]
            others += [elastic[:, WEAK] / np.minimum(weak, 2 * joint[:, None]), elastic[:, TORQUE] / Tp]
        stresses = np.array([*others, stretching])
        ranges = (self.worst(stresses) - self.worst(-stresses)) * stresses
        room = 1 - ranges @ self.constant_sources
        return np.where(room > 0, ranges @ ~self.constant_sources / np.maximum(room, TINY), np.inf).max(axis=0)
