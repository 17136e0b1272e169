"""What a section can carry in space, and the work it does in yielding. Forces and flows are rows of N, M, W and T."""

from __future__ import annotations

import math

import numpy as np

from limitlp.model.members.solids import Makeup
from limitlp.proof.claim import ROUND_OFF
from limitlp.sections.interaction import yield_surface
from limitlp.sections.neutral_axis import Solid
from limitlp.sections.outline import Array

LEAST_ROOM = 1e-12  # stands for none, where the torque alone is at yield


def stress_blocks(solid: Solid, flows: Array) -> Array:
    """The ratios n, m and w of the fully plastic stresses that go with these flows.

    The part in tension is cut into triangles, from one point of the neutral axis to each edge.
    """
    gradient = flows[:, 1:2] + 1j * flows[:, 2:3]
    first, last = (flows[:, :1] + (gradient.conj() * points).real for points in (solid.start, solid.end))
    crosses = (first > 0) != (last > 0)
    crossing = solid.start + (solid.end - solid.start) * first / np.where(crosses, first - last, 1)
    apex = np.take_along_axis(crossing * crosses, crosses.argmax(axis=1)[:, None], axis=1)
    start = np.where(first > 0, solid.start, crossing)
    end = np.where(last > 0, solid.end, crossing)

    def resultants(start: Array, end: Array, apex: Array | float, counts: Array | float) -> Array:
        areas = ((start - apex).conj() * (end - apex)).imag / 2 * counts
        moment = (areas * (start + end + apex) / 3).sum(axis=1)
        return np.column_stack([areas.sum(axis=1), moment.real, moment.imag]) * solid.density[:, None]

    return 2 * resultants(start, end, apex, (first > 0) | (last > 0)) - resultants(solid.start, solid.end, 0.0, 1.0)


def _direct_usage(solid: Solid, ratios: Array) -> Array:
    """Never too low. The search for a neutral axis is only a hint: the forces are written as a sum of stress blocks."""
    rows = len(solid.start)
    usual = np.stack([stress_blocks(solid, np.tile(flow, (rows, 1))) for flow in np.eye(3)], axis=2)

    def by_usual_blocks(forces: Array) -> Array:
        return abs(np.linalg.inv(usual) @ forces[:, :, None]).sum(axis=(1, 2))

    usage = by_usual_blocks(ratios)
    near = np.flatnonzero((usage > 1) | (rows > 1))
    normals = solid.normals(ratios[near])
    share = (normals * ratios[near]).sum(axis=1)
    found = abs(share) + by_usual_blocks(ratios[near] - share[:, None] * stress_blocks(solid, normals))
    usage[near] = np.minimum(usage[near], found)
    return usage


def are_safe(makeup: Makeup, at: Array, forces: Array, nil: Array) -> Array:
    """For each row. A strength of zero is judged as `nil`."""
    strengths = makeup.strengths(at)
    forces = forces / (1 + ROUND_OFF)
    strengths = np.where(forces >= 0, strengths[:, 0], strengths[:, 1])
    plain = ((strengths > 0) | (abs(forces) <= nil)).all(axis=1) & (
        -forces[:, 0] <= max(makeup.compression_limit(), nil[0])
    )
    plain &= forces[:, 0] <= max(makeup.tension_limit(), nil[0])
    return plain & (usage_of(makeup, at, forces / np.where(strengths > 0, strengths, np.inf)) <= 1)


def usage_of(makeup: Makeup, at: Array, ratios: Array) -> Array:
    n, m, w, t = abs(ratios).T
    if makeup.rule == "none":
        return abs(ratios).max(axis=1)
    if makeup.rule == "sphere":
        return np.linalg.norm(ratios, axis=1)
    if isinstance(solid := makeup.surface(at), Solid):
        # The figure may be rough wherever that shows the forces to be within the room that the torque leaves.
        room = np.sqrt(np.clip(1 - t**2, LEAST_ROOM, 1))
        return np.hypot(_direct_usage(solid, ratios[:, :3] / room[:, None]) * room, t)
    corners = yield_surface(makeup.rule, makeup.first.form)
    makeup_of_n, fall = np.diff(corners.n), -np.diff(corners.m)
    sides = (np.outer(n, fall) + np.outer(m + w, makeup_of_n)) / (corners.n[:-1] * fall + corners.m[:-1] * makeup_of_n)
    return np.max([sides.max(axis=1), n, t], axis=0)


def plastic_work(makeup: Makeup | None, at: float, flow: Array, joint: float) -> float:
    """No less than any safe forces can do. A connection, or Nc, may take its own part of the flow. None is rigid."""
    bending, squeezed = abs(flow[1:3]).sum(), max(-flow[0], 0)
    ways = [(flow, 0.0)]
    if bending and joint < math.inf:
        ways += [(flow * [1, 0, 1, 1], joint * abs(flow[1])), (flow * [1, 1, 0, 1], joint * abs(flow[2]))]
        ways += [(flow * [1, 0, 0, 1], joint * bending)]
    if makeup and squeezed and makeup.compression_limit() < math.inf:
        ways += [(rest * [0, 1, 1, 1], work + makeup.compression_limit() * squeezed) for rest, work in ways]
    if makeup and flow[0] > 0 and not makeup.tension_limit():
        ways += [(rest * [0, 1, 1, 1], work) for rest, work in ways]
    return min(work + _on_surface(makeup, at, rest) for rest, work in ways)


def _on_surface(makeup: Makeup | None, at: float, flow: Array) -> float:
    if not flow.any() or makeup is None:
        return math.inf if flow.any() else 0.0
    positive, negative = makeup.strengths(np.array([at]))[0]
    ratios = flow * np.where(flow > 0, positive, np.where(flow < 0, negative, 0))
    n, m, w, t = abs(ratios).tolist()
    if makeup.rule == "none" or math.isinf(n + m + w + t):
        return n + m + w + t
    if makeup.rule == "sphere":
        return math.hypot(n, m, w, t)
    if isinstance(solid := makeup.surface(np.array([at])), Solid):
        return math.hypot(stress_blocks(solid, ratios[None, :3])[0] @ ratios[:3], t)
    corners = yield_surface(makeup.rule, makeup.first.form)
    return float((n * corners.n + max(m, w) * corners.m).max()) + t
