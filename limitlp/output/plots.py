"""Which panels each result is drawn in, and the figure that holds them. No display is needed."""

from __future__ import annotations

import contextlib
import io
import math
import textwrap
import warnings
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from pathlib import Path
from typing import Any

import matplotlib
import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

import limitlp
from limitlp.files.text import write_atomically
from limitlp.mechanics.loading import Pieces
from limitlp.mechanics.structure import Structure
from limitlp.mechanics.watch import Deformed
from limitlp.mechanics.yielding import yielding_of
from limitlp.output.blocks import down, number, under, unit
from limitlp.output.curves import draw_iterations, draw_paths
from limitlp.output.load_arrows import draw_loads
from limitlp.output.sketch import AMBER, BLUE, INK, RED, Sketch

Panel = Callable[[Axes], Any]
MOST_PANELS = 12


class Chart(partial):
    """A panel with axes, which unlike a frame has no shape of its own."""


class Picture(Figure):
    """A figure that shows itself in a notebook, though pyplot knows nothing of it."""

    def _repr_png_(self) -> bytes:
        return as_bytes(self, "png")


def draw(subject: Any, ax: Axes | None = None) -> Figure:
    """On a given `ax` only the first panel is drawn."""
    frame, panels = getattr(subject, "_frame", subject), list(_PANELS[type(subject).__name__](subject))
    if ax is None:
        return figure_of(frame, panels, frame.title)
    panels[0](ax)
    return ax.figure.figure


def figure_of(frame: limitlp.Frame, panels: Sequence[Panel], title: str = "") -> Figure:
    width, height = np.ptp(list(frame._positions.values()), axis=0)
    tall = float((height + 0.2 * width) / (width + 0.2 * height + 1e-300))
    across = max(min(7.5, 8.5 / tall) if len(frame.members) > 40 or tall < 0.5 else min(4.8, 6 / tall), 3.2)
    up = float(np.clip(across * tall, 1.7, 9)) + 0.5
    charts = [isinstance(panel, Chart) for panel in panels]
    columns = 1 if across > 6 else min(len(panels), 3 if across > 3.6 else 5)
    rows = math.ceil(len(panels) / columns)
    if columns == 1:
        widths, heights = [6.5 if all(charts) else across], [3.8 if chart else up for chart in charts]
    else:
        widths, heights = (
            [5.5 if chart else across for chart in charts[:columns]],
            [max(up, 3.8 * any(charts))] * rows,
        )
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


def as_bytes(figure: Figure, kind: str) -> bytes:
    stream = io.BytesIO()
    with (
        warnings.catch_warnings(),
        matplotlib.rc_context({"svg.fonttype": "none", "svg.hashsalt": "limitlp"}),
    ):
        warnings.filterwarnings("ignore", "Glyph|Matplotlib currently does not support")
        figure.savefig(stream, format=kind, dpi=150, metadata={"Date": None} if kind == "svg" else None)
    return stream.getvalue()


def save_plot(subject: Any, path: Path) -> None:
    write_atomically(path, as_bytes(draw(subject), path.suffix.lower()[1:]))


def model_panel(frame: limitlp.Frame, ax: Axes) -> None:
    sketch = Sketch(
        ax,
        Structure(frame),
        "Loads" + (f" ({frame.units.force}, {frame.units.length})" if frame.units else ""),
    )
    sketch.pins()
    sketch.names()
    draw_loads(sketch)
    for member, name in enumerate(frame.members if len(frame.members) <= 20 else ()):
        sketch.along(member, name, -1, "#6b7580", 7)


def mechanism_panel(frame: limitlp.Frame, movement: Any, hinges: Sequence[limitlp.Hinge], title: str, ax: Axes) -> None:
    structure = Structure(frame)
    pieces = Pieces(structure, np.zeros(0, int), np.zeros(0))
    moved = np.array([movement.get(node, (0.0, 0.0, 0.0)) for node in structure.nodes])
    shape = Deformed(structure, pieces, moved, yielding_of(structure, pieces, hinges))
    sketch = Sketch(ax, structure, title, faint=True)
    sketch.deformed(shape, hinges)


def shape_panel(shape: Deformed, title: str, ax: Axes, true_size: bool = True, **hinges: Any) -> None:
    scale = Sketch(ax, shape.structure, faint=True).deformed(shape, **hinges)
    ax.set_title(title + f" (×{number(scale, 2)})" * true_size, fontsize=10, color=INK, parse_math=False)


def moment_panel(structure: Structure, pieces: Pieces, diagrams: Any, title: str, ax: Axes, hinges: Any = ()) -> None:
    sketch = Sketch(ax, structure)
    notes = "tension side" + "; grey is the capacity" * sketch.moments(pieces, diagrams)
    notes += "\n(beams and columns to their own scales)" * (not sketch.small)
    ax.set_title(f"{title}{unit(structure.frame, 'moment')}\n{notes}", fontsize=10, color=INK, parse_math=False)
    sketch.hinges(pieces, hinges)


def _collapse(result: limitlp.CollapseResult) -> Iterator[Panel]:
    title = f"Mechanism{under(result.combination)}\nload factor {down(result.load_factor, 4)}, first-order"
    yield partial(mechanism_panel, result._frame, result.mechanism, result.hinges, title)
    loading = result._loading
    yield partial(moment_panel, loading.structure, loading.pieces, result._diagrams, "Moments", hinges=result.hinges)


def _ranked(frame: limitlp.Frame, mechanisms: Sequence[limitlp.Mechanism]) -> Iterator[Panel]:
    for rank, each in enumerate(mechanisms[:MOST_PANELS], 1):
        yield partial(
            mechanism_panel,
            frame,
            each.movement,
            each.hinges,
            f"{rank}. {each.kind}: {down(each.load_factor, 5)}",
        )


def _elastic(result: limitlp.ElasticResult) -> Iterator[Panel]:
    shape = result._shape
    assert shape.bending
    yield partial(shape_panel, shape, f"Deflection at load factor {number(result.load_factor)}")
    yield partial(moment_panel, shape.structure, shape.pieces, shape.bending[0], "Moments")


def _pushover(result: limitlp.PushoverResult) -> Iterator[Panel]:
    from limitlp.stepping.records import hinges_of, turning

    vogel = None
    if result.geometry != "first-order" and not result.hardening and len(result._frame.members) <= 500:
        with contextlib.suppress(limitlp.LimitLPError):
            geometry = "p-delta" if result.geometry == "p-delta" else "large"
            vogel = limitlp.vogel(result._frame, geometry=geometry, watch=result.watch, combination=result.combination)
    yield Chart(lambda ax: draw_paths(ax, [result], vogel))
    hinges = hinges_of(result._peak, turning(result._peak))
    formed = [event for event in result.events if event.kind == "forms"]
    orders = [
        min(
            range(len(formed)),
            key=lambda i: math.hypot(formed[i].x - h.x, formed[i].y - h.y) + (formed[i].member != h.member) * 1e-9,
        )
        for h in hinges
    ]
    yield partial(
        shape_panel,
        result._peak.shape(),
        "At the highest load",
        hinges=hinges,
        names=[str(order + 1) for order in orders],
    )


def _at_last_hinge(result: limitlp.DeflectionsResult | limitlp.VogelResult) -> Panel:
    colours = [AMBER if not (h.sign_ok and h.capacity_ok) else RED for h in result.hinges]
    names = ["last" if h is result.last_hinge else number(h.rotation, 2) for h in result.hinges]
    return partial(
        shape_panel,
        result._shape,
        "Deflection, with hinge rotations",
        hinges=result.hinges,
        colours=colours,
        names=names,
    )


def _vogel(result: limitlp.VogelResult) -> Iterator[Panel]:
    yield _at_last_hinge(result)
    title = f"Iterates: the last hinge forms at {down(result.load_factor, 4)}"
    yield Chart(lambda ax: draw_iterations(ax, result._frame, result.watch, result.iterations, title))


def _sized(result: limitlp.DesignResult, ax: Axes) -> None:
    frame, structure = result.frame, Structure(result.frame)
    what = "Mp" + unit(frame, "moment") if result.mass is None else number(result.mass) + " kg" * bool(frame.units)
    sketch = Sketch(ax, structure, f"Sized frame: {what}", faint=True)
    strength = np.nan_to_num(structure.per_member("sagging"), posinf=0)
    colours = [BLUE if member.section in result.sections else INK for member in frame.members.values()]
    sketch.lines(structure.xy[structure.ends], colours, 0.4 + 2.6 * np.sqrt(strength / max(strength.max(), 1e-300)))
    named = set()
    for index, member in enumerate(frame.members.values()):
        if (section := result.sections.get(member.section)) and (sketch.small or member.section not in named):
            sketch.along(
                index,
                section.shape or number(section.Mp, 4),
                1.3,
                INK,
                8 if sketch.small else 2.5 + 3 * sketch.weight,
            )
            named.add(member.section)


_PANELS: dict[str, Callable[[Any], Any]] = {
    "Frame": lambda frame: [partial(model_panel, frame)],
    "ModelCheck": lambda result: [partial(model_panel, result._frame)],
    "CollapseResult": _collapse,
    "Report": lambda result: [partial(model_panel, result._frame)],
    "Verdict": lambda result: [partial(model_panel, result._frame)],
    "MechanismsResult": lambda result: _ranked(result._frame, result.ranked),
    "TrialResult": lambda result: _ranked(result._frame, [result.mechanism]),
    "ElasticResult": _elastic,
    "PushoverResult": _pushover,
    "BucklingResult": lambda r: [
        partial(shape_panel, r._shape, f"Buckling mode: factor {down(r.buckling_factor, 4)}", true_size=False)
    ],
    "FollettResult": lambda r: [
        Chart(lambda ax: draw_iterations(ax, r._frame, r.watch, r.curve, "Hinges of the stable range"))
    ],
    "DeflectionsResult": lambda result: [_at_last_hinge(result)],
    "VogelResult": _vogel,
    "Comparison": lambda result: [Chart(lambda ax: draw_paths(ax, result._paths, result._vogel))],
    "DesignResult": lambda result: [partial(_sized, result)],
    "ShakedownResult": lambda r: [
        partial(moment_panel, r._statics.structure, r._statics.pieces, r._diagrams, "Residual moments")
    ],
}
