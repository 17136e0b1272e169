"""The true yield surface of any outline under axial force and both moments.

Its points are fully plastic stress blocks, one for each neutral axis. A *flow* d = (d₀, d₁, d₂) strains the fibre at
p by d₀ + d₁·Re p + d₂·Im p, and is normal to the surface at its own block. p is scaled so that a block's resultants
are the ratios (n, m, w).
"""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np

from limitlp.guards import LAST_DIGITS, SMALL, SUM_NOISE
from limitlp.sections.outline import Array

# The miss in forces at which the search ends. The usage is then right to its square.
FOUND = 1e-10
MOST_STEPS = 200
NEAR_ENOUGH = 0.9  # a taper's survey is of another outline, so a guess that comes this near to it is the better start
# Keeps the surface's curvature finite at its sharp tip, where the neutral axis has left the section.
BLUNT = 1e-7
# Moments below this share of the axial force's ratio leave a section at its tip: a fifth of what a curved proof allows.
AT_TIP = 2e-5


class Block(NamedTuple):
    """The forces of a stress block, and their rates per flow."""

    forces: Array
    rates: Array


class Solid:
    """One outline, or one for each place. Its edges have the steel on their left, and its centroid is at 0."""

    round_in_torsion = True

    def __init__(self, start: Array, end: Array, density: Array, symmetric: bool, like: Solid | None = None) -> None:
        """`density` is the share of the squash load for each unit of area.

        Outlines that vary along a member start their searches from one that they are `like`, but do not trust it.
        """
        self.start, self.end, self.density, self.symmetric = start, end, density, symmetric
        self.whole = density * (start.conj() * end).imag.sum(axis=1) / 2
        self.radius = float(abs(start).max())
        self._like = like
        self._varies = like is not None

    def _rows(self, which: Array | slice) -> tuple[Array, ...]:
        rows = self.start, self.end, self.density, self.whole
        return rows if len(self.start) == 1 else tuple(each[which] for each in rows)

    def block(self, flows: Array, which: Array | slice = slice(None)) -> Block:
        """By Green's theorem, round the part in tension. The neutral axis itself adds nothing to those integrals."""
        start, end, density, whole = self._rows(which)
        gradient = flows[:, 1] + 1j * flows[:, 2]
        steepness = np.maximum(abs(gradient), SMALL)
        uphill = np.where(abs(gradient) > SMALL, gradient / steepness, 1.0)
        offset = np.clip(flows[:, 0] / steepness, -2 * self.radius, 2 * self.radius)

        # From here on the real part is the height above the neutral axis, and the imaginary part runs along it.
        first, last = (points * uphill.conj()[:, None] + offset[:, None] for points in (start, end))
        u, v = np.maximum(first.real, 0), np.maximum(last.real, 0)
        rise = last.real - first.real
        slope = (last.imag - first.imag) / np.where(rise == 0, 1, rise)
        cut = (u > 0) | (v > 0)
        s = (first.imag + slope * (u - first.real)) * cut
        t = (last.imag + slope * (v - last.real)) * cut
        run, heights, places = t - s, u + v, s + t
        area = _sum(heights, run) / 2
        height = _sum(heights**2 - u * v, run) / 6
        along = _sum(heights * places + u * s + v * t, run) / 6
        moments = uphill * (height - offset * area + 1j * along)
        forces = 2 * density[:, None] * np.column_stack([area, moments.real, moments.imag])
        forces[:, 0] -= whole

        # Only the fibres on the neutral axis change their stress as the flow does.
        length = run.sum(axis=1)
        first_moment = _sum(places, run) / 2
        second = _sum(places**2 - s * t, run) / 3
        foot = np.column_stack([np.ones(len(flows)), -offset * uphill.real, -offset * uphill.imag])
        way = np.column_stack([np.zeros(len(flows)), -uphill.imag, uphill.real])
        rates = _outer(foot, length[:, None] * foot + first_moment[:, None] * way)
        rates += _outer(way, first_moment[:, None] * foot + second[:, None] * way)
        return Block(forces, rates * (2 * density / steepness * (abs(offset) < self.radius))[:, None, None])

    def farthest(self, flows: Array) -> Array:
        return self.block(flows).forces

    def corner_planes(self) -> Array:
        return np.zeros((1, 0, 3))

    @cached_property
    def _survey(self) -> Array:
        """Normals all round the first outline's surface, from which each search starts."""
        uphill = np.exp(2j * np.pi * np.arange(32) / 32).round(15)
        reach = (self.start[0] * uphill.conj()[:, None]).real
        shares = np.array([0.02, 0.06, 0.15, 0.3, 0.4, 0.5, 0.6, 0.7, 0.85, 0.94, 0.98])[:, None]
        offset = -(reach.min(axis=1) + shares * np.ptp(reach, axis=1)).ravel()
        tilted = np.column_stack([offset, np.tile(uphill.real, len(shares)), np.tile(uphill.imag, len(shares))])
        flows = np.vstack([[1, 0, 0], [-1, 0, 0], tilted])
        return flows / _sum(flows, self.block(flows, np.zeros(len(flows), int)).forces)[:, None]

    def _surveyed(self, forces: Array) -> Array:
        survey = (self._like or self)._survey
        return survey[(forces @ survey.T).argmax(axis=1)]

    def normals(self, forces: Array, rough_below: Array | float = 0.0, guesses: Array | None = None) -> Array:
        """The tangent planes, normal·forces = 1, where the rays through these forces meet the surface.

        The flow d that makes ½(plastic work)² − forces·d least is that normal. The function is convex, so Newton's
        method finds it if each step that fails to lower it is shortened. It starts from the `guesses`
        that are nearer than the survey is.
        """
        normals = self._surveyed(forces)
        usage = _sum(normals, forces)
        is_at_tip = (np.hypot(forces[:, 1], forces[:, 2]) < AT_TIP * abs(forces[:, 0])) & np.any(rough_below)
        which = np.flatnonzero(((usage > np.maximum(rough_below, SMALL)) & ~is_at_tip) | self._varies)
        wanted = forces[which] / np.maximum(usage[which, None], SMALL)
        wanted[usage[which] <= SMALL] = 1, 0, 0
        flow, step = normals[which], np.zeros((len(which), 3))
        if guesses is not None:
            is_nearer = _sum(guesses[which], wanted) > (NEAR_ENOUGH if self._varies else 1)
            flow[is_nearer] = guesses[which[is_nearer]]
        least, miss = np.full((2, len(which)), np.inf)
        for _ in range(MOST_STEPS):
            if not len(which):
                break
            trial = flow + step
            block = self.block(trial, which)
            work = _sum(trial, block.forces)
            height = work**2 / 2 - _sum(wanted, trial)
            lacking = wanted - work[:, None] * block.forces
            size = abs(lacking).max(axis=1)
            better = (height < least - LAST_DIGITS) | ((height < least + LAST_DIGITS) & (size < miss))
            flow[better], least[better], miss[better] = trial[better], height[better], size[better]
            normals[which[better]] = (trial / work[:, None])[better]

            if (miss <= FOUND).all():
                break
            stiffness = _outer(block.forces, block.forces) + work[:, None, None] * block.rates
            stiffness += (size / 20 + SUM_NOISE)[:, None, None] * np.eye(3)
            newton = np.linalg.solve(stiffness, lacking[:, :, None])[:, :, 0]
            trusted = np.where(step.any(axis=1), np.minimum(4 * abs(step).max(axis=1), 1 / 3), 1 / 3)
            newton /= np.maximum(abs(newton).max(axis=1) / trusted, 1)[:, None]
            step = np.where(better[:, None], newton, step / 3)
            going = (miss > FOUND) & (abs(step).max(axis=1) > FOUND / 100)
            which, wanted, flow, step, least, miss = (each[going] for each in (which, wanted, flow, step, least, miss))
        return normals

    def curvature(self, normals: Array) -> Array:
        """The second rates of half the usage's square, at the points that have these normals."""
        block = self.block(normals)
        return np.linalg.inv(_outer(block.forces, block.forces) + block.rates + BLUNT * np.eye(3))


class Solids(Solid):
    """Several plain sections with as many edges each, searched together. `which` says whose each place is."""

    def __init__(self, solids: Sequence[Solid], which: Array) -> None:
        rows = (np.concatenate([getattr(each, name) for each in solids])[which] for name in ("start", "end", "density"))
        super().__init__(next(rows), next(rows), next(rows), solids[0].symmetric)
        self._solids, self._which = solids, which

    def _surveyed(self, forces: Array) -> Array:
        normals = np.zeros(forces.shape)
        for number in np.unique(self._which):
            normals[self._which == number] = self._solids[number]._surveyed(forces[self._which == number])
        return normals


def _sum(first: Array, second: Array) -> Array:
    return np.einsum("ij,ij->i", first, second)


def _outer(first: Array, second: Array) -> Array:
    return first[:, :, None] * second[:, None, :]
