"""Panels laid out in a figure, which needs no display."""

from __future__ import annotations

import io
import math
import textwrap
import warnings
from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

import matplotlib
import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from limitlp.drawing.sketch import INK, Outline
from limitlp.guards import TINY

Panel = Callable[[Axes], Any]


class Chart(partial):
    """A panel with axes, which unlike a frame has no shape of its own."""


class Picture(Figure):
    """A figure that shows itself in a notebook, though pyplot knows nothing of it."""

    def _repr_png_(self) -> bytes:
        return as_bytes(self, "png")


def as_bytes(figure: Figure, kind: str) -> bytes:
    stream = io.BytesIO()
    with (
        warnings.catch_warnings(),
        matplotlib.rc_context({"svg.fonttype": "none", "svg.hashsalt": "limitlp"}),
    ):
        warnings.filterwarnings("ignore", "Glyph|Matplotlib currently does not support")
        figure.savefig(stream, format=kind, dpi=150, metadata={"Date": None} if kind == "svg" else None)
    return stream.getvalue()


def figure_of(outline: Outline, panels: Sequence[Panel], title: str = "") -> Figure:
    width, height = outline.size
    aspect = float((height + 0.2 * width) / (width + 0.2 * height + TINY))
    across = max(min(7.5, 8.5 / aspect) if len(outline.members) > 40 or aspect < 0.5 else min(4.8, 6 / aspect), 3.2)
    if outline.part:  # its names need room
        across = min(11, 11 / aspect)
    up = float(np.clip(across * aspect, 1.7, 11 if outline.part else 9)) + 0.5
    charts = [isinstance(panel, Chart) for panel in panels]
    columns = 1 if across > 6 else min(len(panels), 3 if across > 3.6 else 5)
    columns = 2 if (len(panels), columns) == (4, 3) else columns
    rows = math.ceil(len(panels) / columns)
    if columns == 1:
        widths = [6.5 if all(charts) else across]
        heights = [3.8 if chart else up for chart in charts]
    else:
        widths = [5.5 if any(charts[column::columns]) else across for column in range(columns)]
        heights = [max(up, 3.8 * any(charts))] * rows
    title = ", ".join(filter(None, [title, outline.part]))
    figure = Picture(figsize=(sum(widths), sum(heights) + 0.35 * bool(title)), layout="constrained", facecolor="white")
    grid = figure.add_gridspec(rows, columns, width_ratios=widths, height_ratios=heights)
    for index, panel in enumerate(panels):
        ax = figure.add_subplot(grid[divmod(index, columns)])
        panel(ax)
        if charts[index] and columns > 1:
            ax.set_box_aspect(min(heights[0] / 5.5, 0.85))
    if title:
        figure.suptitle(
            textwrap.fill(title, int(9 * sum(widths))),
            fontsize=11,
            weight="bold",
            color=INK,
            parse_math=False,
        )
    return figure
