"""Floors in a picture of the model: their panels, the areas that each beam carries, and their loads."""

from __future__ import annotations

import numpy as np
from matplotlib.collections import PolyCollection

from limitlp.drawing.blocks import number
from limitlp.drawing.sketch import AMBER, BLUE, FAINT, GREEN, Array, Sketch
from limitlp.errors import InputError
from limitlp.model.description import Description, vertical
from limitlp.model.floors.levels import floor_nodes, plan_axes
from limitlp.model.floors.loads import centroid_of, shares_of
from limitlp.model.floors.panels import Panel, plan_of
from limitlp.model.floors.tributary import Strip
from limitlp.model.views import View


def _on_page(sketch: Sketch, frame: Description, floor: str, points: Array) -> Array:
    """From points on a floor's plan."""
    in_space = np.zeros((len(points), 3))
    in_space[:, plan_axes(frame)] = points
    in_space[:, vertical(frame)] = frame.nodes[floor_nodes(frame)[floor][0]][vertical(frame)]
    return in_space @ sketch.outline.view


def draw_panels(sketch: Sketch, frame: Description, floor: str) -> None:
    """Each beam's share of each panel is shaded, and an opening is crossed."""
    try:
        plan = plan_of(frame, floor)
    except InputError:  # a floor that carries no pressure need have no panels
        return
    span, shapes, colours = frame.floors[floor].span, [], []
    for panel in plan.panels:
        for strip in shares_of(frame, floor, panel).strips:
            shapes.append(_on_page(sketch, frame, floor, _corners(panel, strip, span)))
            chord = (panel.end - panel.start)[strip.side]
            shade = "30" if chord.sum() > 0 else "18"
            colours.append((BLUE if abs(chord[0]) >= abs(chord[1]) else AMBER) + shade)
    sketch.ax.add_collection(PolyCollection(shapes, facecolors=colours, edgecolors="white", linewidths=0.6, zorder=0))
    for opening in plan.openings:
        rays = [_on_page(sketch, frame, floor, np.array([opening.centroid, corner])) for corner in opening.start]
        sketch.lines(rays, FAINT, 0.5)


def _corners(panel: Panel, strip: Strip, span: str | None) -> Array:
    chord = (panel.end - panel.start)[strip.side]
    along = chord / np.hypot(*chord)
    inwards = along[::-1] * (-1, 1)
    if span:  # the strip runs along the deck, and its width is measured square to the beam
        deck = np.eye(2)[int(span != "x")]
        inwards = deck / (deck @ inwards)
    base = panel.start[strip.side] + np.outer([strip.first, strip.last], along)
    return np.vstack([base, (base + np.outer(strip.widths, inwards))[::-1]])


def draw_floor_loads(sketch: Sketch, frame: Description, part: View | None) -> None:
    """A force is an arrow at its point. Pressures are listed beside their floor, which is tinted in a general view."""
    outline = sketch.outline
    for floor, nodes in floor_nodes(frame).items():
        points = outline.xy[[outline.nodes.index(node) for node in nodes]]
        if np.isnan(points).all() or (part and part.floor not in (None, floor)):
            continue
        loads = [load for load in frame.loads if load.floor == floor]
        lines = [floor]
        for load in loads:
            case = f" {load.case}" if load.case else ""
            if load.pressure is not None:
                lines.append(f"{number(load.pressure, 4)}{case}")
                continue
            force = np.array([load.fx or 0, load.fy or 0, load.fz or 0])
            if (seen := force @ outline.view).any():
                tip = _on_page(sketch, frame, floor, np.array([load.on_plan or centroid_of(frame, floor)]))[0]
                way = seen / np.linalg.norm(force)
                tail = tip - 0.1 * sketch.extent * way
                colour = AMBER if load.constant else GREEN
                sketch.ax.annotate(
                    "", tuple(tip), tuple(tail), arrowprops={"arrowstyle": "-|>", "color": colour}, zorder=7
                )
                if part or len({each.case for each in frame.loads}) == 1:
                    sketch.label(tail, number(float(np.linalg.norm(force)), 4) + case, (-way[0], 1), colour, 7)
            if couple := load.my or load.mz:
                lines.append(f"couple {number(couple, 4)}{case}")
        sketch.label(points[np.nanargmax(points[:, 0])], "\n".join(lines), (2, 0), GREEN, 7)
        if not part and len(lines) > 1 and any(load.pressure is not None for load in loads):
            slabs = [_on_page(sketch, frame, floor, panel.start) for panel in plan_of(frame, floor).panels]
            sketch.ax.add_collection(PolyCollection(slabs, facecolors=BLUE + "14", linewidths=0, zorder=0))
