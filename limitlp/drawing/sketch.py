"""Drawing one frame: its members and supports, and whatever a result lays over them."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection, PolyCollection
from matplotlib.path import Path
from matplotlib.transforms import Affine2D
from numpy.typing import NDArray

from limitlp.guards import SMALL

Array = NDArray[Any]

INK, FAINT, BLUE, RED, GREEN, AMBER = "#1f2933", "#c3c9d0", "#1f6fb2", "#c8372d", "#2b8a5e", "#c77700"
# With more members than this, names and values would hide the frame.
LABELLED, LABELLED_IN_SPACE, LABELLED_IN_A_PART = 40, 14, 60
NAMED_IN_A_PART = 250  # of a floor or an elevation
_BACKING = {"boxstyle": "square,pad=0.05", "facecolor": "white", "edgecolor": "none", "alpha": 0.8}


@dataclass(frozen=True)
class Outline:
    """A frame as plain lines. `held` has a row (x, y, turning) for each node, and `pinned` one for each member."""

    nodes: Sequence[str]
    members: Sequence[str]
    xy: Array
    ends: Array
    held: Array
    pinned: Array
    per_length: Array  # on the page, for a unit length of each member
    tilts: Mapping[int, float] = field(default_factory=dict)  # of supports, in degrees, by node
    springs: Sequence[tuple[int, int]] = ()  # (node, direction)
    semi_rigid: Sequence[tuple[int, int]] = ()  # (member, end)
    rods: Sequence[int] = ()
    rigid_lengths: Sequence[Array] = ()  # lines
    deepenings: Sequence[Array] = ()  # the polygons of haunches and tapers
    view: Array = field(default_factory=lambda: np.eye(2))  # from the model's coordinates to the page's
    glyphs: Sequence[Array] = ()  # in space: lines that show how each section is turned
    part: str = ""  # what it shows, if not the whole frame. The nodes and members that it leaves out are at NaN.

    @cached_property
    def shown(self) -> Array:
        """For each member, whether it is drawn."""
        return np.isfinite(self.per_length[:, 0])

    @cached_property
    def size(self) -> Array:
        """Its width and its height."""
        return np.nanmax(self.xy, axis=0) - np.nanmin(self.xy, axis=0)

    def at(self, member: Any, distance: Any) -> Array:
        """On the page, for distances along members."""
        return self.xy[self.ends[member, 0]] + self.per_length[member] * np.asarray(distance)[..., None]

    @cached_property
    def length(self) -> Array:
        return np.maximum(np.hypot(*(self.xy[self.ends[:, 1]] - self.xy[self.ends[:, 0]]).T), SMALL)

    @cached_property
    def axis(self) -> Array:
        return (self.xy[self.ends[:, 1]] - self.xy[self.ends[:, 0]]) / self.length[:, None]

    @cached_property
    def normal(self) -> Array:
        return self.axis[:, ::-1] * (-1, 1)


def axonometric(up: int) -> Array:
    """Seen from the front, to the right and above, at angles that keep a regular grid's lines apart."""
    turn, tilt = np.radians([-27, 19])
    right = np.array([np.cos(turn), 0, np.sin(turn)])
    upwards = np.array([np.sin(turn) * np.sin(tilt), np.cos(tilt), -np.cos(turn) * np.sin(tilt)])
    view = np.column_stack([right, upwards])
    return view if up == 1 else view[[0, 2, 1]] * [[1], [-1], [1]]


def _marker(*strokes: Sequence[tuple[float, float]]) -> Path:
    """Matplotlib scales a marker by its extent, so two blank corners give all the supports one scale."""
    return Path.make_compound_path(*map(Path, strokes), Path([(-1, 1)]), Path([(1, -1)]))


def _ground(y: float) -> list[list[tuple[float, float]]]:
    return [[(-0.7, y), (0.7, y)], *([(x, y), (x - 0.22, y - 0.26)] for x in np.linspace(-0.48, 0.7, 5))]


_TRIANGLE = [(0, 0), (-0.38, -0.56), (0.38, -0.56), (0, 0)]
_FIXED, _PINNED, _ROLLER = (
    _marker(*_ground(0)),
    _marker(_TRIANGLE, *_ground(-0.56)),
    _marker(_TRIANGLE, *_ground(-0.74)),
)
_SPRING = _marker(
    [(0, 0), (0, -0.12), *((0.14 * (-1) ** k, -0.18 - 0.09 * k) for k in range(5)), (0, -0.6), (0, -0.7)],
    [(-0.3, -0.7), (0.3, -0.7)],
)
_COIL = _marker([(0.03 * turn * np.cos(turn), 0.03 * turn * np.sin(turn)) for turn in np.linspace(0, 4.5 * np.pi, 50)])
_GUIDED = _marker([(-0.5, 0), (0.5, 0)], *_ground(-0.2))


class Sketch:
    def __init__(self, ax: Axes, outline: Outline, title: str = "", faint: bool = False) -> None:
        self.ax, self.outline = ax, outline
        self.small = len(outline.members) <= (LABELLED if len(outline.view) == 2 else LABELLED_IN_SPACE)
        self.bay = float(np.median(outline.length[outline.shown]))
        self.extent = float(outline.size.max())
        self.bay = max(self.bay, self.extent / 6 * self.small)
        self.small = self.small or bool(outline.part and outline.shown.sum() <= LABELLED_IN_A_PART)
        self.weight = float(np.clip(12 * self.bay / self.extent, 0.6, 1.8))
        ax.set_aspect("equal", adjustable="datalim")
        ax.set_axis_off()
        ax.margins(0.08)
        ax.set_title(title, fontsize=10, color=INK, parse_math=False)
        colour = FAINT if faint else INK
        rods = np.isin(np.arange(len(outline.ends)), outline.rods)
        self.lines(outline.xy[outline.ends[~rods]], colour, 0.7 if faint else 1.0)
        if outline.rods:
            self.lines(outline.xy[outline.ends[rods]], colour, 0.55, linestyles=[(0, (5, 3))])
        if outline.rigid_lengths:
            self.lines(outline.rigid_lengths, colour, 2.6)
        if outline.deepenings:
            ax.add_collection(
                PolyCollection(outline.deepenings, facecolors=FAINT + "88", edgecolors=colour, linewidths=0.4)
            )
        self._supports()
        if len(outline.view) == 3 and not outline.part:
            self._triad()

    def lines(self, lines: Any, colour: Any, weight: Any = 1.0, **style: Any) -> None:
        self.ax.add_collection(
            LineCollection(lines, colors=colour, linewidths=weight * self.weight, capstyle="round", **style)
        )
        self.ax.autoscale_view()

    def label(self, xy: Any, text: str, offset: Any = (0, 0), colour: str = INK, size: float = 8, **style: Any) -> None:
        """`offset` is a direction: the text stands clear of the point on that side."""
        if not np.isfinite([*xy, *offset]).all():
            return
        across, up = (int(np.sign(each)) if abs(each) > 0.4 else 0 for each in offset)
        align: dict[str, Any] = {
            "ha": ("center", "left", "right")[across],
            "va": ("center", "bottom", "top")[up],
        } | style
        self.ax.annotate(
            text,
            tuple(xy),
            (4 * offset[0], 4 * offset[1]),
            textcoords="offset points",
            color=colour,
            fontsize=size,
            parse_math=False,
            zorder=8,
            bbox=_BACKING,
            annotation_clip=False,
            **align,
        )

    def along(self, member: int, text: str, side: float, colour: str = INK, size: float = 8) -> None:
        """Text that runs beside a member's middle."""
        outline = self.outline
        if not outline.shown[member]:
            return
        angle = (np.degrees(np.arctan2(*outline.axis[member, ::-1])) + 89.9) % 180 - 89.9
        up = side * np.array([-np.sin(np.radians(angle)), np.cos(np.radians(angle))])
        middle = outline.xy[outline.ends[member]].mean(axis=0)
        style = {
            "rotation": angle,
            "rotation_mode": "anchor",
            "ha": "center",
            "va": "bottom" if side > 0 else "top",
        }
        self.label(middle, text, up * 0.8, colour, size, **style)

    def _triad(self) -> None:
        corner = self.outline.xy.min(axis=0) - 0.1 * self.extent
        for name, way in zip("xyz", self.outline.view):
            self.lines([[corner, corner + 0.06 * self.extent * way]], "#6b7580", 0.5)
            self.label(corner + 0.06 * self.extent * way, name, way, "#6b7580", 7)

    def _supports(self) -> None:
        outline = self.outline
        for node in np.flatnonzero(outline.held.any(axis=1) & np.isfinite(outline.xy[:, 0])).tolist():
            x, y, turn = outline.held[node]
            members, ends = np.nonzero(outline.ends == node)
            inwards = np.nansum(outline.axis[members] * np.where(ends, -1, 1)[:, None], axis=0)
            sideways = (x and not y) or (x and turn and abs(inwards[0]) > 2 * abs(inwards[1]))
            angle = (-90 if inwards[0] > 0 else 90) if sideways else 180 * (inwards[1] < -0.7)
            angle *= len(outline.view) == 2
            if node in outline.tilts:
                angle = outline.tilts[node] + 90 * (x and not y)
            shape = (_FIXED if x and y else _GUIDED) if turn else _PINNED if x and y else _ROLLER
            style: dict[str, Any] = {
                "markersize": 9 + 10 * self.weight,
                "markerfacecolor": "none",
                "markeredgewidth": 0.5 * self.weight,
            }
            self.ax.plot(
                *outline.xy[node],
                marker=shape.transformed(Affine2D().rotate_deg(angle)),
                color=INK,
                **style,
            )
        for node, direction in outline.springs:
            shape = _COIL if direction == 2 else _SPRING
            turn = Affine2D().rotate_deg(outline.tilts.get(node, 0) - 90 * (direction == 0))
            size = 14 + 14 * self.weight
            self.ax.plot(
                *outline.xy[node], marker=shape.transformed(turn), color=INK, ms=size, mfc="none", mew=0.5 * self.weight
            )

    def wheels(self, places: Sequence[tuple[int, float]]) -> None:
        """A train's axles, each at (member, distance)."""
        for member, at in places:
            xy = self.outline.at(member, at)
            arrow = {"arrowstyle": "-|>", "color": GREEN, "linewidth": 0.8 * self.weight}
            self.ax.annotate("", tuple(xy), (0, 24), textcoords="offset points", arrowprops=arrow, zorder=7)

    def pins(self) -> None:
        """A semi-rigid connection is a grey one."""
        outline = self.outline
        for ends, face in ((np.argwhere(outline.pinned), "white"), (outline.semi_rigid, FAINT)):
            member, end = np.reshape(ends, (-1, 2)).astype(int).T
            inset = np.minimum(0.02 * self.extent, 0.08 * outline.length[member]) * np.where(end, -1, 1)
            self.dots(outline.xy[outline.ends[member, end]] + outline.axis[member] * inset[:, None], face, INK)

    def dots(self, points: Array, face: Any, edge: Any, marker: str = "o") -> None:
        size = (2 + 2.6 * self.weight) ** 2
        self.ax.scatter(
            points[:, 0],
            points[:, 1],
            s=size,
            c=face,
            marker=marker,
            edgecolors=edge,
            linewidths=0.45 * self.weight,
            zorder=6,
        )

    def names(self) -> None:
        outline = self.outline
        if outline.part:  # a building's members are what people look for
            for member, name in enumerate(outline.members if outline.shown.sum() <= NAMED_IN_A_PART else ()):
                self.along(member, name, -1, "#4a5560", 7 if self.small else 5.5)
            return
        for node, name in enumerate(outline.nodes if self.small else ()):
            outwards = 1 if outline.xy[node, 0] > outline.xy[:, 0].mean() else -1
            self.label(outline.xy[node], name, (outwards * (1 + outline.held[node].any()), 1), weight="bold")
