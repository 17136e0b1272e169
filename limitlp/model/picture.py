"""A frame drawn with its loads."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from limitlp.drawing.blocks import number
from limitlp.drawing.figures import Panel, figure_of
from limitlp.drawing.sketch import AMBER, BLUE, GREEN, RED, Array, Outline, Sketch, axonometric
from limitlp.model.description import Description, lengths, once_per_frame, positions, properties, remembered, vertical
from limitlp.model.floors.picture import draw_floor_loads, draw_panels
from limitlp.model.loads.acting import described, from_floors, placed
from limitlp.model.loads.trains import Stand, axle_loads
from limitlp.model.members.axes import member_axes
from limitlp.model.parts import ENDS, Load, Support
from limitlp.model.views import View, current_view
from limitlp.sections.forms import Plates

MOST_GLYPHS = 200  # with more members, their cross-sections would hide the frame
_AN_I = np.array([[[-1, 0], [1, 0]], [[1, -1], [1, 1]], [[-1, -1], [-1, 1]]]) / 2


def outline_of(frame: Description) -> Outline:
    """From the current point of view."""
    part = current_view.get()
    return _outline(frame, part) if part else remembered(frame, Outline, lambda: _outline(frame, None))


def _outline(frame: Description, part: View | None) -> Outline:
    index = {name: i for i, name in enumerate(frame.nodes)}
    members = list(frame.members.values())
    points = np.array(list(positions(frame).values()), float)
    view = _view(frame)
    ends = np.array([(index[member.start], index[member.end]) for member in members])
    axes = _axes(frame)
    if part:
        view = part.page
        points[[name not in part.nodes for name in frame.nodes]] = np.nan
        axes = np.where(np.isnan(points[ends]).any(axis=(1, 2))[:, None, None], np.nan, axes)
    special = {index[node]: support for node, support in frame.supports.items() if isinstance(support, Support)}
    held = {node: {_as_drawn(frame, way) for way in getattr(own, "held", own)} for node, own in frame.supports.items()}
    rigid_lengths, deepenings = [], []
    for member, corners, (along, across) in zip(members, points[ends] @ view, axes[:, :2] @ view):
        for end, corner, way in zip(ENDS, corners, (1, -1)):
            if length := getattr(member.rigid_ends, end, None):
                rigid_lengths.append(np.array([corner, corner + way * length * along]))
            if haunch := getattr(member.haunch, end, None):
                deepenings.append(corner + np.array([0 * along, way * haunch.length * along, -haunch.depth * across]))
        if member.end_section:
            steels = (properties(frame)[name].steel for name in (member.section, member.end_section))
            half = np.outer([steel.form.depth() / 2 for steel in steels if steel], across)
            deepenings.append(np.vstack([corners + half, (corners - half)[::-1]]))
    return Outline(
        nodes=list(frame.nodes),
        members=list(frame.members),
        xy=points @ view,
        ends=ends,
        held=np.array([[way in held.get(node, ()) for way in range(3)] for node in frame.nodes]),
        pinned=np.array([[member.joint_strength(end) == 0 for end in ENDS] for member in members]),
        per_length=axes[:, 0] @ view,
        tilts={node: support.angle for node, support in special.items() if support.angle},
        springs=[(node, _as_drawn(frame, way)) for node, support in special.items() for way in support.springs],
        semi_rigid=[
            (i, end)
            for i, each in enumerate(members)
            for end in (0, 1)
            if getattr(each.joint_stiffness, ENDS[end], None)
        ],
        rods=[i for i, member in enumerate(members) if member.goes_slack],
        rigid_lengths=rigid_lengths,
        deepenings=deepenings,
        view=view,
        glyphs=[line @ view for line in _glyphs(frame, points[ends].mean(axis=1))]
        if frame.in_space and not part and len(members) <= MOST_GLYPHS
        else (),
        part=part.title if part else "",
    )


def _view(frame: Description) -> Array:
    return axonometric(vertical(frame)) if frame.in_space else np.eye(2)


@once_per_frame
def _axes(frame: Description) -> Array:
    if frame.in_space:
        return member_axes(frame)
    at = positions(frame)
    along = np.array(
        [np.subtract(at[each.end], at[each.start]) / lengths(frame)[name] for name, each in frame.members.items()]
    )
    return np.stack([along, along[:, ::-1] * (-1, 1)], axis=1)


def _as_drawn(frame: Description, direction: str) -> int:
    """Sideways, upwards or turning."""
    return 2 if direction[0] == "r" else int(direction == frame.up)


def _glyphs(frame: Description, middles: Array) -> Iterator[Array]:
    """Each member's cross-section at its middle, enlarged. One that has only numbers shows its web as an I."""
    size = 0.11 * float(np.median(list(lengths(frame).values())))
    for member, middle, axes in zip(frame.members.values(), middles, member_axes(frame)):
        form = properties(frame)[member.section].form
        if form is None or isinstance(form, Plates):
            lines = _AN_I * [1, form.b / form.h if form else 0.6]
        else:
            lines = np.stack(form.edges().centred(), axis=1) / form.depth()
        yield from middle + size * lines @ axes[1:] if not member.goes_slack else ()


def frame_figure(frame: Description, panels: Sequence[Panel], ax: Axes | None = None) -> Figure:
    """On a given `ax` only the first panel is drawn."""
    if ax is None:
        return figure_of(outline_of(frame), panels, frame.title)
    panels[0](ax)
    return ax.figure.figure


def model_panel(frame: Description, ax: Axes) -> None:
    sketch = Sketch(
        ax,
        outline_of(frame),
        "Loads" + (f" ({frame.units.force}, {frame.units.length})" if frame.units else ""),
    )
    sketch.pins()
    sketch.lines(sketch.outline.glyphs, BLUE, 0.6, zorder=5)
    sketch.names()
    part = current_view.get()
    if part and part.floor:
        draw_panels(sketch, frame, part.floor)
    draw_floor_loads(sketch, frame, part)
    _draw_loads(sketch, frame, on_plan=bool(part and part.floor))
    for load in frame.loads if sketch.small else ():
        text = described(load).rsplit(" at " if load.node else " on ", 1)[0]
        if load.imposed and load.member:
            sketch.along(sketch.outline.members.index(load.member), text, 1, RED, 7)
        elif load.imposed:
            sketch.label(sketch.outline.xy[sketch.outline.nodes.index(load.node)], text, (0, -6), RED, 7)
    for index, train in enumerate(frame.trains):
        track = [sketch.outline.members.index(name) for name in train.over]
        sketch.lines(sketch.outline.xy[sketch.outline.ends[track]], GREEN + "55", 4)
        first = max(axle.at for axle in train.axles) + lengths(frame)[train.over[0]] / 8
        axles = axle_loads(frame, Stand(index, first, returning=False))
        sketch.wheels([(sketch.outline.members.index(load.member), load.at or 0.0) for load in axles])
    for member, name in enumerate(frame.members if len(frame.members) <= 20 and not frame.in_space else ()):
        sketch.along(member, name, -1, "#6b7580", 7)


def _draw_loads(sketch: Sketch, frame: Description, on_plan: bool) -> None:
    """Every load as written, unfactored. Constant loads are amber. An elevation also shows what floors pass on."""
    outline = sketch.outline
    given = [load for load in frame.loads if not load.imposed and load.floor is None]
    if outline.part and not on_plan and len({load.case for load in frame.loads}) == 1:
        given += [load for load in from_floors(frame) if load.member]
    loads = [placed(frame, load) for load in given if _can_be_seen(sketch, frame, load)]
    pushes = [np.array([load.fx or 0, load.fy or 0, load.fz or 0])[: len(outline.view)] for load in loads]
    forces = [float(np.linalg.norm(push)) for push in pushes]
    spread = [abs(_intensities(sketch, frame, load)).max() if load.member else 0 for load in loads]
    arrows: dict[str, list[Array]] = {GREEN: [], AMBER: []}
    stacked: dict[tuple, float] = {}
    for load, push, force, intensity in zip(loads, pushes, forces, spread):
        colour = AMBER if load.constant else GREEN
        case = f" {load.case}" if load.case and len(outline.members) < 12 else ""
        member = outline.members.index(load.member) if load.member else 0
        start = outline.xy[outline.nodes.index(load.node) if load.node else outline.ends[member, 0]]
        head = start + outline.per_length[member] * (load.at or 0)
        if force:
            way = push @ outline.view / force
            length = sketch.bay * (0.16 + 0.14 * force / max(forces))
            key = (*head.round(9), *way.round(2))
            tip = head - way * stacked.get(key, 0.015 * sketch.bay)
            stacked[key] = stacked.get(key, 0) + length + 0.14 * sketch.bay
            arrows[colour].append(np.append(tip, way * length))
            if sketch.small:
                sketch.label(tip - way * length, number(force, 4) + case, -way, colour)
        if couple := math.hypot(load.mx or 0, load.my or 0, load.mz or 0):
            turn = "↺" if (load.mz or load.my or load.mx or 0) > 0 else "↻"
            sketch.label(head, turn, colour=colour, size=8 + 8 * sketch.weight)
            sketch.label(head, number(couple, 4) * sketch.small, (2.5, -2.5), colour)
        if intensity:
            first, last = load.over or (0, lengths(frame)[str(load.member)])
            along = np.linspace(0, 1, int(np.clip(9 * (last - first) / sketch.bay, 2, 16 if sketch.small else 5)) + 1)[
                :, None
            ]
            intensities = _intensities(sketch, frame, load)
            ends = intensities @ outline.view
            vectors = (
                (ends[0] + along * (ends[1] - ends[0]))
                / intensity
                * sketch.bay
                * (0.07 + 0.07 * intensity / max(spread))
            )
            way = vectors[abs(vectors).sum(axis=1).argmax()] / np.hypot(*vectors.T).max()
            key = (member, np.sign(way @ outline.normal[member]))
            tips = (
                start
                + outline.per_length[member] * (first + along * (last - first))
                - way * stacked.get(key, 0.015 * sketch.bay)
            )
            stacked[key] = stacked.get(key, 0) + 0.26 * sketch.bay
            arrows[colour] += list(np.hstack([tips, vectors]))
            sketch.lines([tips - vectors], colour, 0.45)
            if sketch.small:
                sizes = " to ".join(dict.fromkeys(number(size, 4) for size in np.linalg.norm(intensities, axis=1)))
                sketch.label((tips - vectors).mean(axis=0), sizes + case, -way, colour)
    for colour, rows in arrows.items():
        if rows:
            tips, vectors = np.hsplit(np.array(rows), 2)
            style: dict[str, Any] = {
                "angles": "xy",
                "scale_units": "xy",
                "scale": 1,
                "units": "inches",
                "width": 0.007 * sketch.weight,
            }
            sketch.ax.quiver(*tips.T, *vectors.T, color=colour, pivot="tip", headwidth=4.5, zorder=5, **style)
            sketch.ax.update_datalim(tips - 1.3 * vectors)
    sketch.ax.autoscale_view()


def _can_be_seen(sketch: Sketch, frame: Description, load: Load) -> bool:
    """Whether it acts on what is drawn, and does not point straight at the viewer."""
    outline = sketch.outline
    if not outline.part:
        return True
    if load.member is None:
        place = outline.xy[outline.nodes.index(load.node)]
    else:
        place = outline.per_length[outline.members.index(load.member)]
    spread = _intensities(sketch, frame, load) if load.member else np.zeros((1, 3))
    on_page = np.vstack([spread, [load.fx or 0, load.fy or 0, load.fz or 0]]) @ outline.view
    return bool(np.isfinite(place).all() and (on_page.any() or load.mx or load.my or load.mz))


def _intensities(sketch: Sketch, frame: Description, load: Load) -> Array:
    """The load per length at its first and last points, as vectors."""
    normal = _axes(frame)[sketch.outline.members.index(load.member), 1]
    along_axes = np.array([each or (0, 0) for each in (load.wx, load.wy, load.wz)]).T
    return along_axes[:, : len(normal)] + np.outer(load.wn or (0, 0), normal)
