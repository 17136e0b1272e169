"""Load against deflection."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from matplotlib.axes import Axes

from limitlp.drawing.blocks import down
from limitlp.drawing.sketch import AMBER, BLUE, FAINT, GREEN, INK, RED
from limitlp.model.description import Description
from limitlp.results.demands import History, StoreyDrift
from limitlp.results.tables import place, unit

MOST_NUMBERED = 14


def axes(ax: Axes, frame: Description, watch: str) -> None:
    ax.spines[["top", "right"]].set_visible(False)
    ax.tick_params(labelsize=8)
    ax.grid(color=FAINT, linewidth=0.4, alpha=0.6)
    ax.set_xlabel(
        f"size of displacement {watch}{'' if watch[-3:-1] == ':r' else unit(frame, 'length')}",
        fontsize=9,
        parse_math=False,
    )
    ax.set_ylabel("load factor", fontsize=9)


def draw_paths(ax: Axes, frame: Description, paths: Sequence[Any], plateau: float | None, vogel: Any = None) -> None:
    """`paths` are pushovers, and `plateau` the collapse load. The last path has its hinges numbered."""
    main = paths[-1]
    axes(ax, frame, main.watch)
    sign = -1 if max((point.displacement for point in main.curve), key=abs) < 0 else 1
    for path, colour in zip(paths[::-1], (BLUE, AMBER, INK, "#8a6fb0")):
        theory = "spread of yield" if hasattr(path, "yielded") else path.geometry
        label = f"{theory}: {'peak' if path.peak_reached else 'reaches'} {down(path.peak_load_factor, 4)}"
        points = [(sign * point.displacement, point.load_factor) for point in path.curve]
        ax.plot(*zip(*points), color=colour, linewidth=1.7 if path is main else 1, label=label)
    formed = [event for event in main.events if event.kind != "unloads"]
    many = len(formed) > MOST_NUMBERED
    ax.plot(
        [sign * e.displacement for e in formed],
        [e.load_factor for e in formed],
        "o",
        color=RED,
        markersize=2.2 if many else 4.5,
    )

    reach = max(abs(point.displacement) for path in paths for point in path.curve) or 1.0
    if plateau is not None:
        ax.axhline(
            plateau,
            color=INK,
            linewidth=0.8,
            linestyle=(0, (5, 3)),
            label=f"first-order collapse: {down(plateau, 4)}",
        )
    if vogel and vogel.curve:
        label = f"sequential LP: peak {down(vogel.peak_load_factor, 4)}"
        ax.plot(*zip(*((sign * p.displacement, p.load_factor) for p in vogel.curve)), "+", color=GREEN, label=label)
    vogel = vogel if vogel and vogel.converged else None
    if vogel and abs(sway := vogel.iterations[-1].displacement) < 2 * reach:
        style: dict[str, Any] = {
            "color": GREEN,
            "markersize": 9,
            "markerfacecolor": "none",
            "markeredgewidth": 1.4,
        }
        ax.plot(
            sign * sway,
            vogel.load_factor,
            "D",
            label=f"Vogel, last hinge: {down(vogel.load_factor, 4)}",
            **style,
        )
    ax.set_ylim(min(0, min(point.load_factor for point in main.curve)), ax.get_ylim()[1] * 1.05)
    ax.set_xlim(left=min(0, min(sign * point.displacement for point in main.curve)))

    if len(paths) > 1:  # a long falling branch would squeeze the peaks together
        sways = [abs(path.peak_displacement) for path in paths] + [
            abs(vogel.iterations[-1].displacement) if vogel else 0
        ]
        ax.set_xlim(right=min(ax.get_xlim()[1], 1.6 * max(sways)) or None)

    # A number is left out where it would land on the one before; hinges that form together share one.
    last = None
    width, height = (ax.get_xlim()[1], ax.get_ylim()[1])
    for order, event in enumerate(formed, 1):
        here = (sign * event.displacement, event.load_factor)
        together = [n for n, other in enumerate(formed, 1) if other.load_factor == event.load_factor]
        if last is None or max(abs(here[0] - last[0]) / width, abs(here[1] - last[1]) / height) > (
            0.05 if many else 0.022
        ):
            text = f"{order}–{together[-1]}" if together[-1] > order else str(order)
            ax.annotate(text, here, (-3, 4), textcoords="offset points", ha="right", fontsize=8, color=RED)
            last = here
    ax.legend(fontsize=8, frameon=False, loc="lower right")


def draw_iterations(ax: Axes, frame: Description, watch: str, points: Sequence[Any], title: str) -> None:
    axes(ax, frame, watch)
    sizes = [abs(point.displacement) for point in points]
    factors = [point.load_factor for point in points]
    ax.plot(sizes, factors, "o-", color=BLUE, linewidth=0.8, markersize=3.5)
    ax.plot(sizes[-1:], factors[-1:], "D", color=GREEN, markersize=9, markerfacecolor="none")
    for order, point in enumerate(zip(sizes[:4], factors), 1):
        ax.annotate(str(order), point, (4, 4), textcoords="offset points", fontsize=8, color=BLUE)
    ax.set_title(title, fontsize=10, color=INK)


def draw_drifts(ax: Axes, frame: Description, history: History, storeys: Sequence[StoreyDrift]) -> None:
    """The base shear against each storey's drift. The few storeys that sway most are named."""
    axes(ax, frame, "")
    ax.set_xlabel("storey drift, over height", fontsize=9)
    ax.set_ylabel("base shear" + unit(frame, "force"), fontsize=9)
    names = [f"from {storey.bottom:.4g} to {storey.top:.4g}" for storey in storeys]
    _draw_family(ax, [(drift, history.base_shear) for drift in history.drifts.T], history.drifts.max(axis=0), names)


def draw_rotations(ax: Axes, frame: Description, path: Any, history: History) -> None:
    """Each hinge's rotation against the watched displacement. The few that turn most are named."""
    axes(ax, frame, path.watch)
    ax.set_ylabel("hinge rotation (radians)", fontsize=9)
    moved = [abs(point.displacement) for point in path.curve]
    names = [place(event) for event in path._first_events()]
    _draw_family(ax, [(moved, turn) for turn in history.rotations.T], history.rotations.max(axis=0), names)


def _draw_family(ax: Axes, lines: list[tuple[Any, Any]], sizes: Any, names: list[str]) -> None:
    colours = dict(zip(sizes.argsort()[::-1].tolist(), (RED, AMBER, BLUE, GREEN)))
    for index, line in enumerate(lines):
        if index not in colours:
            ax.plot(*line, color=FAINT, linewidth=0.7)
    named = [ax.plot(*lines[index], color=colour, linewidth=1.4)[0] for index, colour in colours.items()]
    for text in ax.legend(named, [names[index] for index in colours], fontsize=8, frameon=False).get_texts():
        text.set_parse_math(False)
