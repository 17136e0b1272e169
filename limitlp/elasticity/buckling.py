"""Elastic buckling: the least factor on the axial forces at which the stiffness stops being positive definite."""

from __future__ import annotations

import contextlib
import math
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import ArpackError, LinearOperator, eigsh, splu

from limitlp.elasticity import bowing
from limitlp.elasticity.beams import Beams
from limitlp.elasticity.stiffness import unpivoted, unstable_modes
from limitlp.errors import InputError
from limitlp.mechanics.arrays import Array, Sparse, block_diagonal
from limitlp.mechanics.components import in_plane
from limitlp.mechanics.diagrams import CUBIC, Diagrams
from limitlp.mechanics.flexibility import SHEARED, SpaceFlexibility
from limitlp.mechanics.polynomials import value
from limitlp.mechanics.watch import Bending, Deformed
from limitlp.mechanics.yielding import Yielding

# Beside the largest force, an axial force this small is round-off and buckles nothing.
NOISE = 1e-9
# Bisection brings the factor this near, which makes sure of the lowest mode. Inverse iteration makes it exact.
BRACKET, POLISHES = 1e-3, 12
# Holds what is loose but harmless, beside the frame's own stiffness and beside each freedom's.
GROUNDING, OWN_GROUNDING = 1e-12, 2e-15
# A factor below the first of these shares of a clamped member's is a mechanism; above the second, nothing buckles.
LEAST, MOST = 1e-10, 1e20
LOOSE = 1e-6  # below this share, only the members' traces of stiffness hold the frame
ROUGHLY = 1e-2  # the residual at which Lanczos's method stops; the factor is then good to about its square
SLACK = 1e3  # times the noise: the force that stepping leaves in a slack rod


@dataclass(frozen=True)
class Buckling:
    """The mode is scaled so that its largest movement anywhere is 1. It is None if nothing can buckle."""

    factor: float
    mode: Deformed | None


class Buckler:
    """A frame's elastic and geometric stiffnesses, for any axial forces. `beams` must bow.

    Each of `pins` is free to turn, or for a bar to stretch.
    """

    def __init__(self, beams: Beams, pins: Yielding | None = None) -> None:
        self.beams = beams
        self._pins = Yielding.none() if pins is None else pins
        self._factored: dict[bytes, tuple[Sparse, Any]] = {}

    @cached_property
    def shapes(self) -> _Shapes:
        return _Shapes(self.beams, self._pins)

    def stiffnesses(self, forces: Diagrams) -> tuple[Array, Sparse, float] | None:
        """The share of each member's EA that counts, the geometric stiffness, and a factor above the critical one.

        None if nothing is in compression.
        """
        beams = self.beams
        noise = NOISE * forces.largest_moment(beams.reach) / beams.reach
        axial = np.where(abs(forces.axial) > noise, forces.axial, 0.0)
        slack = beams.structure.tension_only & (axial[:, 0] <= SLACK * noise)
        slack |= beams.structure.compression_only & (axial[:, 0] >= -SLACK * noise)
        axial[slack] = 0.0
        compression = -value(axial[:, None], np.array([-1.0, 0.0, 1.0])).min(axis=1)
        if compression.max() <= 0:
            return None
        if isinstance(beams.flexibility, SpaceFlexibility):
            for index in np.flatnonzero(beams.flexibility.unknown["EI_weak"] & (compression > 0))[:1]:
                section = list(beams.structure.frame.members.values())[index].section
                place = f"sections.{section}.EI_weak"
                raise InputError("a member in compression may buckle either way. Add this.", place)
        geometric = self.shapes.geometric(axial)
        taut = 1.0 * ~slack
        # The factor at which some member would buckle even with both ends clamped.
        clamped = 4.01 * np.pi**2 / (compression * beams.structure.length**2 / beams.EI).max()
        # A frame that only slack rods hold up leans on one of each crossed pair as soon as it sways.
        if slack.any() and unstable_modes(self.shapes.elastic(taut) + LOOSE * clamped * geometric):
            taut = 1 - slack / 2
        return taut, geometric, clamped

    def factor_if_below(self, forces: Diagrams, limit: float) -> float:
        """The critical factor to three figures if it is below `limit`, and otherwise infinity.

        Lanczos's method needs one factorisation for every set of forces, where `critical` needs a dozen for each.
        """
        if (found := self.stiffnesses(forces)) is None:
            return math.inf
        taut, geometric, _ = found
        if taut.tobytes() not in self._factored:
            elastic = self.shapes.elastic(taut)
            self._factored[taut.tobytes()] = elastic, unpivoted(elastic)
        elastic, factors = self._factored[taut.tobytes()]
        if factors is not None:
            inverse = LinearOperator(elastic.shape, factors.solve, dtype=float)
            start = factors.solve(geometric @ np.random.default_rng(0).standard_normal(elastic.shape[0]))
            with contextlib.suppress(ArpackError):
                softest = eigsh(-geometric, 1, elastic, Minv=inverse, which="LA", v0=start, ncv=8, tol=ROUGHLY)[0][0]
                if softest * limit > 1:
                    return float(1 / softest)
        # That method may miss the lowest mode, so only the stiffness's own pivots are trusted to clear a frame.
        return self.critical(forces).factor if unstable_modes(elastic + limit * geometric) else math.inf

    def critical(self, forces: Diagrams) -> Buckling:
        if (found := self.stiffnesses(forces)) is None:
            return Buckling(math.inf, None)
        taut, geometric, clamped = found
        return _lowest_mode(self.shapes, self.shapes.elastic(taut), geometric, clamped)


def critical(beams: Beams, forces: Diagrams, pins: Yielding | None = None) -> Buckling:
    return Buckler(beams, pins).critical(forces)


def _lowest_mode(shapes: _Shapes, elastic: Sparse, geometric: Sparse, clamped: float) -> Buckling:
    low, high = LEAST * clamped, clamped
    while not unstable_modes(elastic + high * geometric):
        low, high = high, 10 * high
        if high > MOST * clamped:
            return Buckling(math.inf, None)
    while high > low * (1 + BRACKET):
        middle = math.sqrt(low * high)
        low, high = (low, middle) if unstable_modes(elastic + middle * geometric) else (middle, high)

    factors = splu((elastic + low * geometric).tocsc())
    mode = np.random.default_rng(0).standard_normal(elastic.shape[0])
    for _ in range(POLISHES):
        pushed = -(geometric @ mode)
        following = factors.solve(pushed)
        shift = (following @ pushed) / -(following @ (geometric @ following))
        mode = following / abs(following).max()
    return Buckling(max(float(low + shift), 0.0), shapes.deformed(mode))


class _Plane:
    """The shapes that the members take in one plane of bending.

    Each member has rows for its extension or twist, its chord's rotation, and its amplitudes of curvature. Its own
    unknowns start at `first`: the higher amplitudes, and then the pins.
    """

    def __init__(self, beams: Beams, weak: bool, hinges: Yielding, first: int) -> None:
        self.beams, structure, pieces = beams, beams.structure, beams.pieces
        carries = structure.carries[:, 3 * weak :][:, :3]
        per_moment = beams.flexibility.per_moment
        self.axial_stiffness = carries[:, 0] * beams.EA / structure.length
        if weak and isinstance(flexibility := beams.flexibility, SpaceFlexibility):
            per_moment = flexibility.per_weak
            self.axial_stiffness = carries[:, 0] / flexibility.blocks(1.0)[:, 3, 3]
        self.bow = bowing.Bow((per_moment * pieces.half[:, None])[:, None, None])
        # A semi-rigid connection is a pin with a spring across it.
        member, end = np.nonzero(~carries[:, 1:] | (structure.joint_flexibility > 0))
        self.pins = hinges + Yielding(member, 2.0 * end - 1, in_plane(0.0 * end, 1.0))
        springs = 1 / np.where(carries[:, 1:], structure.joint_flexibility, np.inf)[member, end]
        self.pin_springs = np.append(np.zeros(len(hinges)), springs)
        higher = bowing.TERMS - 2  # the first two amplitudes follow from the ends' rotations
        self._own = first + np.arange(len(pieces) * higher).reshape(-1, higher)
        self.pin_numbers = first + self._own.size + np.arange(len(self.pins))
        self.after = first + self._own.size + len(self.pins)
        # A member that deforms in shear has a second shape, which turns no cross-section: a mean slope, and amplitudes.
        per_shear = beams.flexibility.per_shear
        self._per_shear = np.zeros(len(pieces)) if per_shear is None else per_shear[:, int(weak)]
        self._shearing = np.flatnonzero(self._per_shear)
        self._in_shear = self.after + np.arange(len(self._shearing) * (1 + bowing.TERMS)).reshape(-1, 1 + bowing.TERMS)
        self.after += self._in_shear.size
        self._rows = structure.chord_rows[:, [*range(3 * weak, 3 * weak + 3), beams.chord.start + weak]]

    def matrices(self, size: int) -> tuple[Sparse, Sparse]:
        """From the unknowns to the whole shape, and to the part of it that strains the members."""
        structure, pins = self.beams.structure, self.pins
        from_ends = np.zeros((2 + bowing.TERMS, 4))
        from_ends[0, 0] = from_ends[1, -1] = 1
        from_ends[2:4, 1:3] = np.linalg.inv(bowing.END_ROTATIONS[1:, :2])
        freedoms = structure.freedoms
        total = freedoms.sparse(from_ends @ self._rows) @ sparse.diags_array(
            freedoms.lever, shape=(len(freedoms), size)
        )
        rows = np.arange(total.shape[0]).reshape(len(self._rows), -1)
        own = self._own
        total += sparse.csr_array((np.ones(own.size), (rows[:, 4:].ravel(), own.ravel())), total.shape)

        # A pin at an end takes its rotation from the curvature. One in a span is part of the shape, but not elastic.
        inside = abs(pins.s) < 1
        flow = in_plane(pins.extension * self.beams.reach, pins.rotation * ~inside, structure.components)
        released = self.beams.pieces.shares(pins.piece, pins.s, flow)
        kinked = np.pad(bowing.kink_as_curvature(pins.s) * (pins.rotation * inside)[:, None], ((0, 0), (2, 0)))
        at_ends, in_spans = (
            sparse.csr_array(
                (each.ravel(), (rows[pins.piece].ravel(), np.repeat(self.pin_numbers, len(from_ends)))), total.shape
            )
            for each in (released[:, :3] @ from_ends[:, :-1].T, kinked)
        )
        turned = np.tile(from_ends[:, 1:3] @ SHEARED, len(self._shearing))
        by_slope = rows[self._shearing].ravel(), np.repeat(self._in_shear[:, 0], len(from_ends))
        bent = total - at_ends - sparse.csr_array((turned, by_slope), total.shape)
        by_amplitudes = rows[self._shearing, 2:].ravel(), self._in_shear[:, 1:].ravel()
        sheared = sparse.csr_array((np.ones(len(by_amplitudes[0])), by_amplitudes), total.shape)
        return bent + sheared, bent - in_spans

    def shear_stiffness(self, size: int) -> Sparse:
        """∫ GAs · slope² dx of the shapes in shear, which has the form of an axial force's stiffness."""
        stiffness = np.zeros((len(self._per_shear), 3))
        stiffness[self._shearing, 0] = 1 / self._per_shear[self._shearing]
        blocks = self.beams.slope_products(stiffness)[self._shearing]
        rows, columns = np.broadcast_arrays(self._in_shear[:, :, None], self._in_shear[:, None, :])
        return sparse.csr_array((blocks.ravel(), (rows.ravel(), columns.ravel())), (size, size))


class _Shapes:
    """Every shape that the frame can take: the joints move, the pins turn, and members bow with their ends held."""

    def __init__(self, beams: Beams, hinges: Yielding) -> None:
        self.beams = beams
        self.planes = [_Plane(beams, False, hinges, len(beams.structure.freedoms))]
        if beams.structure.frame.in_space:
            self.planes.append(_Plane(beams, True, Yielding.none(), self.planes[0].after))
        self.size = self.planes[-1].after
        self.totals, self.strained = zip(*(plane.matrices(self.size) for plane in self.planes))

    def elastic(self, taut: Array) -> Sparse:
        """`taut` is the share of each member's axial stiffness that counts."""
        structure = self.beams.structure
        springs = np.zeros(self.size)
        springs[: len(structure.freedoms)] = structure.freedoms.springs * structure.freedoms.lever**2
        matrix = sparse.csr_array((self.size, self.size))
        for plane, strained in zip(self.planes, self.strained):
            blocks = np.pad(plane.bow.stiffness(), ((0, 0), (2, 0), (2, 0)))
            blocks[:, 0, 0] = taut * plane.axial_stiffness
            springs[plane.pin_numbers] = plane.pin_springs
            matrix += strained.T @ block_diagonal(blocks) @ strained + plane.shear_stiffness(self.size)
        if isinstance(flexibility := self.beams.flexibility, SpaceFlexibility) and flexibility.skew.any():
            # Inclined principal axes couple the two planes' curvatures, through the product of inertia.
            product = flexibility.skew * np.sqrt(flexibility.EI_weak / self.beams.EI)
            blocks = np.pad(self.planes[0].bow.stiffness() * product[:, None, None], ((0, 0), (2, 0), (2, 0)))
            coupling = self.strained[0].T @ block_diagonal(blocks) @ self.strained[1]
            matrix += coupling + coupling.T
        matrix = (matrix + sparse.diags_array(springs)) / self.beams.stiffness
        return matrix + sparse.diags_array(OWN_GROUNDING * matrix.diagonal() + GROUNDING)

    def geometric(self, axial: Array) -> Sparse:
        beams = self.beams
        sharp = np.zeros(self.size)
        matrix = sparse.csr_array((self.size, self.size))
        for plane, total in zip(self.planes, self.totals):
            pins = plane.pins
            blocks = np.pad(beams.slope_products(axial), ((0, 0), (1, 0), (1, 0)))
            lever = bowing.rounded_off(pins.s) * beams.pieces.half[pins.piece] * pins.rotation**2 * (abs(pins.s) < 1)
            sharp[plane.pin_numbers] = value(axial[pins.piece], pins.s) * lever
            matrix += total.T @ block_diagonal(blocks) @ total
        return (matrix + sparse.diags_array(sharp)) / beams.stiffness

    def deformed(self, mode: Array) -> Deformed:
        beams, drawn, pieces = self.beams, self.beams.drawn, self.beams.drawn.pieces
        amplitudes = np.stack([(total @ mode).reshape(len(pieces), -1)[:, 2:] for total in self.totals], axis=1)
        curvature = amplitudes @ bowing.LEGENDRE / pieces.half[:, None, None]
        freedoms = beams.structure.freedoms
        movement = freedoms.movement(mode[: len(freedoms)] * freedoms.lever)[: len(drawn.structure.nodes)]
        no_forces = Diagrams(np.zeros((len(pieces), beams.structure.components, CUBIC)))

        def scaled(factor: float) -> Deformed:
            bending = Bending(no_forces, factor * curvature)
            return Deformed(drawn.structure, pieces, factor * movement, Yielding.none(), bending)

        moved = scaled(1).at(np.repeat(np.arange(len(pieces)), 17), np.tile(np.linspace(-1, 1, 17), len(pieces)))
        return scaled(1 / moved.ravel()[abs(moved).argmax()])
