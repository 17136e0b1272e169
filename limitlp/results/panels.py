"""The panels that several results are drawn in."""

from __future__ import annotations

import math
from collections.abc import Collection, Iterator, Mapping, Sequence
from functools import partial
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection

from limitlp.deformed.envelope import Envelope
from limitlp.drawing.blocks import down, number
from limitlp.drawing.figures import Panel
from limitlp.drawing.sketch import AMBER, INK, RED
from limitlp.mechanics.components import MOMENT
from limitlp.mechanics.diagrams import Diagrams, Pieces
from limitlp.mechanics.structure import Structure, structure_of
from limitlp.mechanics.watch import Deformed
from limitlp.model.description import Description
from limitlp.results.bands import BANDS, band_of
from limitlp.results.overlays import Overlay
from limitlp.results.records import Hinge, TrainPosition
from limitlp.results.rotations import CheckedHinge
from limitlp.results.states import mechanism_shape
from limitlp.results.tables import unit
from limitlp.results.working import Mechanism

MOST_PANELS = 12
FORGIVEN = 1e-4  # in hundredths: a ratio is rounded up, but round-off does not turn 1.00 into 1.01


def mechanism_panel(
    frame: Description,
    movement: Any,
    hinges: Sequence[Hinge],
    title: str,
    ax: Axes,
    trains: Sequence[TrainPosition] = (),
) -> None:
    structure = structure_of(frame)
    sketch = Overlay(ax, structure, title, faint=True)
    sketch.deformed(mechanism_shape(frame, movement, hinges), hinges)
    for train in trains:
        sketch.wheels([(structure.member_index[member], at) for member, at in train.axles])


def shape_panel(shape: Deformed, title: str, ax: Axes, true_size: bool = True, **hinges: Any) -> None:
    scale = Overlay(ax, shape.structure, faint=True).deformed(shape, **hinges)
    ax.set_title(title + f" (×{number(scale, 2)})" * true_size, fontsize=10, color=INK, parse_math=False)


def moment_panel(structure: Structure, pieces: Pieces, diagrams: Any, title: str, ax: Axes, hinges: Any = ()) -> None:
    sketch = Overlay(ax, structure)
    if structure.frame.in_space:
        sketch.moments_in_space(pieces, diagrams)
        notes = "tension side; strong axis blue, weak axis amber"
    else:
        notes = "tension side" + "; grey is the capacity" * sketch.moments(pieces, diagrams)
        notes += "\n(beams and columns to their own scales)" * (not sketch.small)
    ax.set_title(f"{title}{unit(structure.frame, 'moment')}\n{notes}", fontsize=10, color=INK, parse_math=False)
    sketch.hinges(pieces, hinges)


def ranked_panels(frame: Description, mechanisms: Sequence[Mechanism]) -> Iterator[Panel]:
    for rank, each in enumerate(mechanisms[:MOST_PANELS], 1):
        yield partial(
            mechanism_panel,
            frame,
            each.movement,
            each.hinges,
            f"{rank}. {each.kind}: {down(each.load_factor, 5)}",
        )


def rotations_panel(shape: Deformed, hinges: Sequence[CheckedHinge], last: CheckedHinge | None) -> Panel:
    colours = [AMBER if not (h.sign_ok and h.capacity_ok) else RED for h in hinges]
    names = ["last" if h is last else number(h.rotation, 2) for h in hinges]
    return partial(
        shape_panel,
        shape,
        "Deflection, with hinge rotations",
        hinges=hinges,
        colours=colours,
        names=names,
    )


def envelope_panel(envelope: Envelope, load_factor: float, residual: Diagrams, ax: Axes) -> None:
    title = f"Envelope of moments at shakedown{unit(envelope.structure.frame, 'moment')}\ntension side"
    pieces, steps = envelope.pieces, 9
    piece = np.repeat(np.arange(len(pieces)), steps)
    s = np.tile(np.linspace(-1, 1, steps), len(pieces))
    least, greatest = np.array(envelope.extremes(load_factor, piece, s)) + residual.at(piece, s)[:, MOMENT]
    Overlay(ax, envelope.structure, title).band(pieces, piece, s, least, greatest)


def yield_panel(frame: Description, zones: Mapping[str, Sequence[tuple[float, float]]], ax: Axes) -> None:
    sketch = Overlay(ax, structure_of(frame), "Yield at the highest load\n(grey is the whole section)")
    shapes = []
    for name, zone in zones.items():
        member = sketch.structure.member_index[name]
        at, share = np.array(zone).T
        line = sketch.outline.at(member, at)
        half = 0.045 * sketch.bay * sketch.outline.normal[member]
        shapes.append(
            [
                np.vstack([line + np.outer(each, half), (line - np.outer(each, half))[::-1]])
                for each in (1 + 0 * share, share)
            ]
        )
    for polygons, colour in zip(zip(*shapes), ("#e4e7eb", RED)):
        ax.add_collection(PolyCollection(polygons, facecolors=colour, edgecolors="none", zorder=1))


def utilisation_panel(
    frame: Description, ratios: Mapping[str, float | None], unchecked: Collection[str], title: str, ax: Axes
) -> None:
    """Each member in the colour of its band. One that is not wholly checked is grey, unless it fails."""
    sketch = Overlay(ax, structure_of(frame), title, faint=True)
    bands = [band_of(ratio, name in unchecked) for name, ratio in ratios.items()]
    lines = sketch.outline.xy[sketch.structure.ends]
    for band in BANDS:  # the worst is drawn last
        if own := [index for index, each in enumerate(bands) if each is band and sketch.outline.shown[index]]:
            sketch.lines(lines[own], band.colour, 1.9, label=band.name)
    for index, (name, ratio) in enumerate(ratios.items()) if sketch.small else ():
        if ratio is not None and sketch.outline.shown[index]:
            sketch.along(index, f"{name}  {math.ceil(100 * ratio - FORGIVEN) / 100:.2f}", 1.3, INK, 8)
    ax.legend(fontsize=8, frameon=False, ncols=5, loc="upper center", bbox_to_anchor=(0.5, 0.02), columnspacing=1.0)
