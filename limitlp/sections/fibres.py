"""A cross-section as fibres, with the residual stress that rolling leaves in an I.

A table of fibres has rows of (y, z, area, residual stress over fy). Those with no area stand at the corners, which
yield first.
"""

from __future__ import annotations

from functools import lru_cache

import numpy as np

from limitlp.sections.forms import Form, OnItsSide, Plates
from limitlp.sections.outline import Array, Edges
from limitlp.sections.stack import Stack, layers_of, stack_of

# Twice as many of each move a peak load by under a thousandth.
ACROSS_FLANGE, THROUGH_FLANGE, ALONG_WEB, LAYERS = 6, 2, 16, 40
# Any other outline is cut into so many cells each way, which are measured on so many lines across it.
CELLS, LINES, CORNERS = 16, 800, 16
EMPTY = 1e-9  # of the area: a cell with less has only round-off, and no centroid


@lru_cache(maxsize=4096)
def fibres_of(form: Form, pattern: str, planes: int) -> Array:
    """For bending in so many planes."""
    upright = form.upright if isinstance(form, OnItsSide) else form
    if isinstance(upright, Plates):
        return for_planes(_of_an_i(upright, pattern, on_its_side=upright is not form), planes)
    return _of_layers(layers_of(form)) if planes == 1 else _of_cells(form.edges().centred())


def for_planes(fibres: Array, planes: int) -> Array:
    """In one plane, fibres that differ only in z act as one."""
    if planes > 1:
        return fibres
    alike, which = np.unique(fibres[:, [0, 3]], axis=0, return_inverse=True)
    return np.column_stack([alike[:, 0], 0 * alike[:, 0], np.bincount(which.ravel(), fibres[:, 2]), alike[:, 1]])


def with_cutting(fibres: Array, depth: float, cutting: tuple[float, float, float], planes: int) -> Array:
    """With a haunch this deep under them. It is taken to be free of residual stress."""
    (flange, width, web), face = cutting, fibres[:, 0].min()
    edges = face - np.append(np.linspace(0, max(depth - flange, 0), 7), depth)
    middles = (edges[:-1] + edges[1:]) / 2
    thicknesses = -np.diff(edges)
    outwards, share = _strips(ACROSS_FLANGE)
    parts = [
        (middles[:-1], web / 4, thicknesses[:-1] * web / 2, 0),
        (middles[-1], outwards[:-2] * width / 2, thicknesses[-1] * width / 2 * share[:-2], 0),
        (face - depth, width / 2, 0, 0),
    ]
    half = _table(parts)
    return np.vstack([fibres, for_planes(np.vstack([half, half * [1, -1, 1, 1]]), planes)])


def _table(parts: list[tuple]) -> Array:
    return np.vstack([np.column_stack(np.broadcast_arrays(*part)) for part in parts])


def _strips(count: int) -> tuple[Array, Array]:
    """The middles of equal strips from 0 to 1, and then both edges; and the share of the whole that each is."""
    return np.append((np.arange(count) + 0.5) / count, [0, 1]), np.append(np.full(count, 1 / count), [0, 0])


def _of_an_i(plates: Plates, pattern: str, on_its_side: bool) -> Array:
    h, b, tw, tf, r = vars(plates).values()
    web = h - 2 * tf
    # Each pattern is linear from a flange's middle to its tips, and from the web's middle to its ends.
    if pattern == "lehigh":  # Galambos and Ketter (1959)
        tips, junction = -0.3, 0.3 * b * tf / (b * tf + tw * web)
        middle = junction
    else:  # ECCS (1984)
        junction = (0.3 if h / b > 1.2 else 0.5) * (pattern == "eccs")
        tips = middle = -junction

    outwards, share = _strips(3 * ACROSS_FLANGE if on_its_side else ACROSS_FLANGE)
    in_flange = junction + (tips - junction) * outwards
    upwards, web_share = _strips(ALONG_WEB // 4 if on_its_side else ALONG_WEB // 2)
    in_web = middle + (junction - middle) * upwards
    fillet = (1 - np.pi / 4) * r**2
    reach = 0.2234 * r
    depths = (np.arange(THROUGH_FLANGE) + 0.5) / THROUGH_FLANGE
    strips = outwards[:-2] * b / 2, share[:-2] * b / 2 * tf / THROUGH_FLANGE, in_flange[:-2]
    parts: list[tuple] = [(h / 2 - tf * each, *strips) for each in depths]
    parts.append((h / 2, outwards[-2:] * b / 2, 0, in_flange[-2:]))
    parts.append((upwards * web / 2, tw / 4, web_share * tw * web / 4, in_web))
    parts.append((web / 2 - reach, tw / 2 + reach, fillet, 0))
    quarter = _table(parts)[:, [1, 0, 2, 3] if on_its_side else [0, 1, 2, 3]]
    return np.vstack([quarter * [y, z, 1, 1] for y in (1, -1) for z in (1, -1)])


def _of_cells(edges: Edges) -> Array:
    """The steel in each cell of a grid, at its own centroid. The grid is finest where the steel is."""
    (y, z), (y_next, z_next) = edges.start.T, edges.end.T
    rows, columns = (_dividing(each, CELLS) for each in (edges, edges.quarter_turned()))
    levels = np.unique([*np.linspace(y.min(), y.max(), LINES), *y, *rows])
    line = (levels[:-1, None] + levels[1:, None]) / 2
    thickness = np.diff(levels)[:, None]
    crossing = (y_next <= line) * 1.0 - (y <= line)
    across = z + (z_next - z) * (line - y) / np.where(crossing != 0, y_next - y, 1)
    # On each line: the steel to the left of each column's edge, and its first moment.
    reached = np.minimum(across[:, :, None], columns)
    area, moment = (np.diff(np.einsum("le,lec->lc", crossing, each)) * thickness for each in (reached, reached**2 / 2))
    starts = levels.searchsorted(rows[:-1])
    area, about_z, about_y = (np.add.reduceat(each, starts).ravel() for each in (area, area * line, moment))
    kept = area > EMPTY * area.sum()
    cells = np.column_stack([about_z[kept] / area[kept], about_y[kept] / area[kept], area[kept], 0 * area[kept]])
    angles = 2 * np.pi * (np.arange(CORNERS) + 0.01) / CORNERS
    outermost = (edges.start / np.ptp(edges.start, axis=0) @ [np.cos(angles), np.sin(angles)]).argmax(axis=0)
    return np.vstack([cells, np.pad(edges.start[np.unique(outermost)], ((0, 0), (0, 2)))])


def _dividing(edges: Edges, count: int) -> Array:
    """Levels of y that make strips which are thin both in depth and in area."""
    stack = stack_of([edges])
    return np.clip(_strip_edges(stack, count), edges.start[:, 0].min(), edges.start[:, 0].max())


def _strip_edges(stack: Stack, count: int) -> Array:
    levels, below = stack.levels[0], stack.area_below[0]
    measure = (levels - levels[0]) / np.ptp(levels) + below / below[-1]
    return np.interp(np.linspace(0, 2, count + 1), measure, levels)


def _of_layers(stack: Stack) -> Array:
    levels = stack.levels[0]
    edges = _strip_edges(stack, LAYERS)
    areas = np.diff(np.interp(edges, levels, stack.area_below[0]))
    moments = -np.diff(stack[np.zeros(len(edges), int)].modulus_at(edges)) / 2
    return _table([(moments / areas, 0, areas, 0), (levels[[0, -1]], 0, 0, 0)])
