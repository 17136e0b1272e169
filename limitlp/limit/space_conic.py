"""The lower-bound theorem for a space frame, as a few conic programs.

At each station the forces are a blend of points on the true surface, whose weights add up to ρ, and ρ² + t² ≤ 1. So
every answer is safe there. The duals are the stations' flows, and the stress blocks that suit those are the points
that the next round adds. Between two stations the blends are safe too, and each force is kept within the line between
them. Tapers and lopsided shapes have no such line, and gain stations until none of their peaks passes yield.
"""

from __future__ import annotations

import logging
from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np

from limitlp.guards import TINY
from limitlp.limit.conic import GAIN
from limitlp.limit.cubics import DOUBT, STEPS, Cubics
from limitlp.limit.slab_beams import SlabBeams
from limitlp.limit.stations import (
    MOST_KEPT,
    NEAR_HINGE,
    NEAR_YIELD,
    SAME_PLACE,
    SLIGHT,
    UNUSED,
    Stations,
    first_points,
    first_stations,
    moved,
    with_points,
)
from limitlp.mechanics.arrays import Array, summed
from limitlp.mechanics.components import IN_SPACE, only
from limitlp.mechanics.facets import Facets
from limitlp.mechanics.polynomials import slope, value
from limitlp.mechanics.statics import Field, SpaceStatics
from limitlp.mechanics.yielding import Yielding
from limitlp.sections.space_rules import SpaceRule, Sphere
from limitlp.solvers.cones import Affine, ConeProgram, Optimum

log = logging.getLogger(__name__)

MOST_ROUNDS = 16
# From this round on stations stay, and every other round checks nothing between them. That loses its safety, but
# its duals are a mechanism just as they stand.
SETTLING = 3


@dataclass(frozen=True)
class Round:
    """`flows` are on the stations' surfaces, and `limited` at their plain limits."""

    field: Field
    usage: float
    movement: Array
    flows: Yielding
    limited: Yielding


def rough_round(statics: SpaceStatics) -> tuple[Field, Stations]:
    """The forces of a first round that is solved only roughly, and the stations for a second."""
    each, following = _round(statics, first_stations(statics), np.inf, count=0, roughly=True)
    return each.field, following()


def rounds(statics: SpaceStatics, greatest_factor: float, second: Stations | None = None) -> Iterator[Round]:
    """Ever closer answers, of which the caller takes the first that will do. A rough round may give the `second`."""
    stations = first_stations(statics) if second is None else second
    for count in range(0 if second is None else 1, MOST_ROUNDS):
        each, following = _round(statics, stations, greatest_factor, count)
        yield each
        stations = following()


def _round(
    statics: SpaceStatics, stations: Stations, greatest_factor: float, count: int, roughly: bool = False
) -> tuple[Round, Callable[[], Stations]]:
    """One solve, and what finds the stations of the next if there is to be one."""
    statement = _Statement(statics, stations, greatest_factor, between=count < SETTLING or count % 2 == 0)
    optimum = statement.program.maximise(GAIN * statics.load_factor(), roughly)
    field = statics.field(optimum.unknowns[: statics.force_unit.size + 1])
    peaks, usage = statics.strength.roughly_below(NEAR_YIELD).peaks(statics.diagrams(field))
    movement = statics.structure.freedoms.movement(-optimum.duals[: len(statics.equation_unit)] / statics.equation_unit)
    flows = _joined(*statement.flows(optimum))
    log.debug("conic round %d: load factor %.9g, usage %.9g", count + 1, field.load_factor, usage.max())
    in_slabs = statement.slab_beams.flows(optimum) if statement.slab_beams else Yielding.none()

    def following() -> Stations:
        guarded = statement.guarded
        inside = (abs(peaks.s) < 1) & ~statics.structure.in_slab[statics.pieces.member[peaks.piece]]
        sizes = flows.sizes(statics.structure)
        turning = flows[(sizes > SLIGHT * sizes.max()) & (abs(flows.s) < 1) & guarded[flows.piece]]
        wanted = peaks[inside & (usage > np.where(guarded[peaks.piece], NEAR_HINGE, 1))]
        places = moved(stations, wanted + turning.facets(), guarded, settling=count >= SETTLING - 1)
        return with_points(statics, field, places, stations, statement.used_points(optimum), flows)

    return Round(field, float(usage.max()), movement, flows + in_slabs, statement.limited(optimum)), following


def _joined(at_stations: Yielding, between: Yielding) -> Yielding:
    """Each hinge that is close beside a station becomes one with it. The stations' flows still come first."""
    place, beside = (4 * each.piece + each.s for each in (at_stations, between))
    nearest = ((place[:-1] + place[1:]) / 2).searchsorted(beside)
    reach = np.where(abs(at_stations.s[nearest]) == 1, 2 * DOUBT, 3 * SAME_PLACE)
    joins = abs(beside - place[nearest]) < reach
    every = at_stations + between[joins]
    group = np.append(np.arange(len(place)), nearest[joins])
    weight = every.turn + TINY
    flow, trail, total = (summed(group, each, len(place)) for each in (every.flow, weight * every.s, weight))
    s = np.where(abs(at_stations.s) == 1, at_stations.s, trail / total)
    return Yielding(at_stations.piece, s, flow) + between[~joins]


class _Statement:
    def __init__(self, statics: SpaceStatics, stations: Stations, greatest_factor: float, between: bool) -> None:
        self._between = between
        self.statics = statics
        self.stations = stations
        self.program = ConeProgram(statics.equilibrium())
        self._strengths, box = statics.strength.scales(stations.piece, stations.s)
        self._finite_strengths = np.nan_to_num(self._strengths[:, 0], posinf=0)
        # Each list has (rows, stations, force, the flow for a unit dual).
        self._on_surfaces: list[tuple[Array, Array, int, Array]] = []
        self._at_limits: list[tuple[Array, Array, int, Array]] = []
        self._blends: list[tuple[Array, Array, Array]] = []

        count = statics.force_unit.size
        every = Affine(np.arange(count + 1)[:, None], np.ones((count + 1, 1)), np.zeros(count + 1))
        self.program.leave_out(np.flatnonzero(~statics.structure.carries))
        self.program.not_negative(every[count:])
        if np.isfinite(greatest_factor):
            self.program.not_negative(greatest_factor / statics.factor_unit - every[count:])
        self._limit_plainly(box, every)
        self._spans: list[tuple[Array, int, Array, Cubics]] = []
        self.guarded = np.zeros(len(statics.pieces), bool)
        in_slab = statics.structure.in_slab[statics.pieces.member[stations.piece]]
        for here, surface in statics.strength.surfaces(stations.piece, stations.s):
            if not in_slab[here[0]]:
                self._limit_to(surface, here)
        self.slab_beams = SlabBeams(statics, self.program) if in_slab.any() else None

    def _force(self, here: Array, force: int, weight: Array, onwards: Array | float = 0.0) -> Affine:
        facets = Facets(self.stations.piece[here], self.stations.s[here] + onwards, only(force, weight, IN_SPACE))
        return Affine(*self.statics.terms(facets))

    def _limit_plainly(self, box: Array, unknowns: Affine) -> None:
        """A strength of zero, Nc aside, has released its basic forces already."""
        units = self.statics.section_units(self.stations.piece)
        structure = self.statics.structure
        for side, sense in enumerate((1.0, -1.0)):
            for force in range(4):
                limit = box[:, side, force]
                here = np.flatnonzero(np.isfinite(limit) & ((limit > 0) | (force == 0)))
                weight = sense / units[here, force]
                rows = self.program.not_negative(limit[here] / units[here, force] - self._force(here, force, weight))
                self._at_limits.append((rows, here, force, weight))
        # No station stands on a rigid length, though a connection may.
        joints = structure.per_force(np.inf, np.where(structure.rigid_ends > 0, structure.joint_strength, np.inf))
        weak = np.flatnonzero(np.isfinite(joints) & structure.carries)
        for sense in (1.0, -1.0):
            self.program.not_negative((joints / self.statics.force_unit).ravel()[weak] - unknowns[weak] * sense)

    def _limit_to(self, surface: SpaceRule, here: Array) -> None:
        program, strengths = self.program, self._strengths[here]
        piece = self.stations.piece[here]
        self.guarded[piece] = surface.symmetric & ~self.statics.strength.varying.tapers[piece]
        blends, direct = self._blended(surface, here)
        for force, blend in enumerate(blends):
            for side, sense in enumerate((1.0, -1.0) if surface.symmetric else (1.0,)):
                own = np.isfinite(strengths[:, side, force]) | (not surface.symmetric)
                weight = sense / strengths[own, side, force]
                spare = blend[own] - self._force(here[own], force, weight)
                rows = program.not_negative(spare) if surface.symmetric else program.zero(spare)
                self._on_surfaces.append((rows, here[own], force, weight))
                if surface.symmetric and self._between:
                    self._limit_between(here[own], blend[own], force, weight)

        twisting = 1 / strengths[:, 0, 3]
        if surface.round_in_torsion:
            rows = program.norm_within([direct, self._force(here, 3, twisting)], direct * 0.0 + 1.0)
            self._on_surfaces.append((rows[:, -1], here, 3, -twisting))
            return
        program.not_negative(1.0 - direct)
        for sense in (1.0, -1.0):
            own = here[twisting > 0]
            weight = sense * twisting[twisting > 0]
            self._on_surfaces.append((program.not_negative(1.0 - self._force(own, 3, weight)), own, 3, weight))

    def _blended(self, surface: SpaceRule, here: Array) -> tuple[list[Affine], Affine]:
        """Ratios n, m and w that the stations can carry, and the share ρ of the surface that those use."""
        program = self.program
        if isinstance(surface, Sphere):  # which is a cone already
            *ratios, direct = (program.unknowns(len(here)) for _ in range(4))
            program.norm_within(ratios, direct)
            return ratios, direct
        points = np.concatenate([first_points(surface, len(here)), self.stations.points[here]], axis=1)
        real = ~np.isnan(points[:, :, 0])
        weights = np.zeros(points.shape[:2], int)
        nothing = np.zeros(len(here))
        program.not_negative(unknowns := program.unknowns(int(real.sum())))
        weights[real] = unknowns.at[:, 0]
        self._blends.append((here, np.where(real, weights, -1), points))
        points = np.nan_to_num(abs(points) if surface.symmetric else points)
        return [Affine(weights, points[:, :, force], nothing) for force in range(3)], Affine(
            weights, 1.0 * real, nothing
        )

    def _limit_between(self, here: Array, blend: Affine, force: int, weight: Array) -> None:
        """From each of these stations to the next, where the loads can make this force crest."""
        piece = self.stations.piece[here]
        s = self.stations.s[here]
        crests = np.zeros(len(here), bool)
        for loads in (self.statics.constant, self.statics.variable):
            bend = slope(slope(loads.table[piece, force]))
            crests |= (value(bend, -1.0) * weight < 0) | (value(bend, 1.0) * weight < 0)
        first = np.flatnonzero(crests & self.guarded[piece] & (s < 1))
        # With unknowns of their own, the blends appear in each cone once and not point by point.
        ends, which = np.unique(np.append(first, first + 1), return_inverse=True)
        named = self.program.unknowns(len(ends))
        self.program.zero(named - blend[ends])
        early = named[which[: len(first)]]
        late = named[which[len(first) :]]
        margins = [
            early * (1 - x) + late * x - self._force(here[first], force, weight[first], x * (s[first + 1] - s[first]))
            for x in STEPS
        ]
        self._spans.append((here[first], force, weight[first], Cubics.not_negative(self.program, margins)))

    def _duals(self, optimum: Optimum, rows: list[tuple[Array, Array, int, Array]]) -> Array:
        flows = np.zeros((len(self.stations), 4))
        for numbers, here, force, weight in rows:
            flows[here, force] += optimum.duals[numbers] * weight
        return flows

    def flows(self, optimum: Optimum) -> tuple[Yielding, Yielding]:
        """Those at the stations, and the hinges between them.

        Such a hinge bends by its own dual, but stretches and twists by those of the stations that lend it strength.
        """
        piece, s = self.stations.piece, self.stations.s
        flows = self._duals(optimum, self._on_surfaces)
        borrowed = np.zeros((len(s), 4))
        hinges = []
        for first, force, weight, cubics in self._spans:
            x, at_first, within, at_last = cubics.duals(optimum)
            for here, own, share in ((first, at_first, 1 - x), (first + 1, at_last, x)):
                flows[here, force] += own * weight
                borrowed[here, force] += abs(within * weight) * share
            hinges.append((first, force, x, within * weight))
        main = (borrowed * self._finite_strengths).argmax(axis=1)
        left, between = np.ones(len(s)), Yielding.none()
        for first, force, x, amount in hinges:
            own = np.outer(amount, np.eye(4)[force])
            for here, share in ((first, 1 - x), (first + 1, x)):
                lent = abs(amount) * share * (main[here] == force) / (borrowed + abs(flows) + TINY)[here, force]
                own += lent[:, None] * flows[here] * (np.arange(4) != force)
                left[here] -= lent
            between += Yielding(piece[first], s[first] + x * (s[first + 1] - s[first]), own)
        flows *= np.where(np.arange(4) == main[:, None], 1, left[:, None])
        return Yielding(piece, s, flows), between

    def limited(self, optimum: Optimum) -> Yielding:
        flows = self._duals(optimum, self._at_limits)
        return Yielding(self.stations.piece, self.stations.s, flows)[flows.any(axis=1)]

    def used_points(self, optimum: Optimum) -> Array:
        """The heaviest of each station's added points."""
        used = np.full((len(self.stations), MOST_KEPT, 3), np.nan)
        added = self.stations.points.shape[1]
        for here, numbers, points in self._blends if added else ():
            weights = np.where(numbers >= 0, optimum.unknowns[numbers], 0)[:, -added:]
            best = np.argsort(-weights, axis=1)[:, :MOST_KEPT, None]
            kept = np.take_along_axis(points[:, -added:], best, axis=1)
            used[here] = np.where(np.take_along_axis(weights[:, :, None], best, axis=1) > UNUSED, kept, np.nan)
        return used
