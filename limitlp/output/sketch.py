"""Drawing one frame: its members and supports, and whatever a result lays over them."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection, PolyCollection
from matplotlib.path import Path
from matplotlib.transforms import Affine2D

from limitlp.mechanics.arrays import Array
from limitlp.mechanics.loading import Diagrams, Pieces
from limitlp.mechanics.structure import STEEP, Structure
from limitlp.mechanics.watch import Deformed
from limitlp.output.blocks import number
from limitlp.results import Hinge

INK, FAINT, BLUE, RED, GREEN, AMBER = "#1f2933", "#c3c9d0", "#1f6fb2", "#c8372d", "#2b8a5e", "#c77700"
# With more members than this, names and values would hide the frame.
LABELLED = 40
_BACKING = {"boxstyle": "square,pad=0.05", "facecolor": "white", "edgecolor": "none", "alpha": 0.8}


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
_GUIDED = _marker([(-0.5, 0), (0.5, 0)], *_ground(-0.2))


class Sketch:
    def __init__(self, ax: Axes, structure: Structure, title: str = "", faint: bool = False) -> None:
        self.ax, self.structure = ax, structure
        self.small = len(structure.members) <= LABELLED
        self.bay = float(np.median(structure.length))
        self.extent = float(np.ptp(structure.xy, axis=0).max())
        self.bay = max(self.bay, self.extent / 6 * self.small)
        self.weight = float(np.clip(12 * self.bay / self.extent, 0.6, 1.8))
        ax.set_aspect("equal", adjustable="datalim")
        ax.set_axis_off()
        ax.margins(0.08)
        ax.set_title(title, fontsize=10, color=INK, parse_math=False)
        self.lines(structure.xy[structure.ends], FAINT if faint else INK, 0.7 if faint else 1.0)
        self._supports()

    def lines(self, lines: Any, colour: Any, weight: Any = 1.0, **style: Any) -> None:
        self.ax.add_collection(
            LineCollection(lines, colors=colour, linewidths=weight * self.weight, capstyle="round", **style)
        )
        self.ax.autoscale_view()

    def label(self, xy: Any, text: str, offset: Any = (0, 0), colour: str = INK, size: float = 8, **style: Any) -> None:
        """`offset` is a direction: the text stands clear of the point on that side."""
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
        structure = self.structure
        angle = (np.degrees(np.arctan2(*structure.axis[member, ::-1])) + 89.9) % 180 - 89.9
        up = side * np.array([-np.sin(np.radians(angle)), np.cos(np.radians(angle))])
        middle = structure.xy[structure.ends[member]].mean(axis=0)
        style = {
            "rotation": angle,
            "rotation_mode": "anchor",
            "ha": "center",
            "va": "bottom" if side > 0 else "top",
        }
        self.label(middle, text, up * 0.8, colour, size, **style)

    def _supports(self) -> None:
        structure = self.structure
        for node in np.flatnonzero(structure.held.any(axis=1)):
            (x, y, turn), (members, ends) = structure.held[node], np.nonzero(structure.ends == node)
            inwards = (structure.axis[members] * np.where(ends, -1, 1)[:, None]).sum(axis=0)
            sideways = (x and not y) or (x and turn and abs(inwards[0]) > 2 * abs(inwards[1]))
            angle = (-90 if inwards[0] > 0 else 90) if sideways else 180 * (inwards[1] < -0.7)
            shape = (_FIXED if x and y else _GUIDED) if turn else _PINNED if x and y else _ROLLER
            style: dict[str, Any] = {
                "markersize": 9 + 10 * self.weight,
                "markerfacecolor": "none",
                "markeredgewidth": 0.5 * self.weight,
            }
            self.ax.plot(
                *structure.xy[node],
                marker=shape.transformed(Affine2D().rotate_deg(angle)),
                color=INK,
                **style,
            )

    def pins(self) -> None:
        structure = self.structure
        member, end = np.nonzero(structure.pinned)
        inset = np.minimum(0.02 * self.extent, 0.08 * structure.length[member]) * np.where(end, -1, 1)
        self.dots(structure.xy[structure.ends[member, end]] + structure.axis[member] * inset[:, None], "white", INK)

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
        structure = self.structure
        for node, name in enumerate(structure.nodes if self.small else ()):
            outwards = 1 if structure.xy[node, 0] > structure.xy[:, 0].mean() else -1
            self.label(structure.xy[node], name, (outwards * (1 + structure.held[node].any()), 1), weight="bold")

    def place(self, pieces: Pieces, piece: Array, s: Array) -> Array:
        structure, member = self.structure, pieces.member[piece]
        return structure.xy[structure.ends[member, 0]] + structure.axis[member] * pieces.distance(piece, s)[:, None]

    def deformed(
        self, shape: Deformed, hinges: Sequence[Hinge] = (), colours: Any = RED, names: Sequence[str] = ()
    ) -> float:
        """The shape, magnified until it can be seen, with its hinges. Gives the magnification."""
        pieces, kinks = shape.pieces, shape.hinges
        steps = 13 if shape.bending else 2
        piece = np.append(np.repeat(np.arange(len(pieces)), steps), kinks.piece)
        s = np.append(np.tile(np.linspace(-1, 1, steps), len(pieces)), kinks.s)
        piece, s = piece[np.lexsort((s, piece))], s[np.lexsort((s, piece))]
        moved = shape.at(piece, s)
        cuts = np.flatnonzero(np.diff(pieces.member[piece])) + 1
        # No member may turn so far that the picture stops looking like the frame.
        turn = max(
            np.ptp(each, axis=0).max() / length for each, length in zip(np.split(moved, cuts), self.structure.length)
        )
        scale = min(0.1 * self.extent / max(abs(moved).max(), 1e-300), 0.2 / max(turn, 1e-300)) if moved.any() else 1.0
        self.lines(np.split(self.place(pieces, piece, s) + scale * moved, cuts), BLUE, 1.1, zorder=4)
        self.hinges(pieces, hinges, lambda piece, s: scale * shape.at(piece, s), colours, names)
        return float(scale)

    def hinges(
        self,
        pieces: Pieces,
        hinges: Sequence[Hinge],
        moved: Any = None,
        colours: Any = RED,
        names: Sequence[str] = (),
    ) -> None:
        """One at a joint is set a little way into its member, to show which member has it. A bar's is square."""
        if not hinges:
            return
        structure = self.structure
        member = np.array([structure.member_index[hinge.member] for hinge in hinges])
        inset = np.minimum(max(0.016 * self.extent * self.small, 0.04 * self.bay), 0.15 * structure.length[member])
        piece, s = pieces.locate(
            member, np.clip([hinge.at for hinge in hinges], inset, structure.length[member] - inset)
        )
        points = self.place(pieces, piece, s) + (moved(piece, s) if moved else 0)
        bar = np.array([bool(hinge.extension and not hinge.rotation) for hinge in hinges])
        colours = np.broadcast_to(colours, len(hinges))
        for which, marker in ((~bar, "o"), (bar, "s")):
            if which.any():
                self.dots(points[which], list(colours[which]), "white", marker)
        for point, name, index in zip(points, names if self.small else (), member):
            self.label(point, name, (0, 1.2) if abs(structure.axis[index, 0]) > 0.5 else (1.2, 0), RED, 7.5)

    def moments(self, pieces: Pieces, diagrams: Diagrams) -> bool:
        """On the tension side, over a band as wide as the Mp that the axial force leaves. True if any band shows."""
        structure, steps = self.structure, 25 if self.small else 9
        piece, s = np.repeat(np.arange(len(pieces)), steps), np.tile(np.linspace(-1, 1, steps), len(pieces))
        member, (axial, moment), base = (
            pieces.member[piece],
            diagrams.at(piece, s),
            self.place(pieces, piece, s),
        )
        limits = np.zeros((2, len(s)))
        for index, found in enumerate(structure.frame._properties.values()):
            here = (structure.section[member] == index) & ~structure.pinned.all(axis=1)[member]
            if np.isfinite(found.sagging + found.hogging) and here.any():
                left = np.interp(abs(axial[here]) / found.Np, found.surface().n, found.surface().m)
                limits[:, here] = np.outer([found.sagging, -found.hogging], left)
        # In a large frame the columns would dwarf the beams, so each kind has a scale of its own.
        kind, largest = (abs(structure.axis[member, 1]) > STEEP) & (not self.small), np.zeros(len(s))
        for here in (kind, ~kind):
            most = abs(moment[here]).max(initial=1e-300)
            largest[here] = max(most, min(abs(limits[:, here]).max(initial=0), 3 * most))
        # A band too wide for the picture is left out, as one cut short would understate the capacity.
        limits[:, np.isin(member, member[abs(limits).max(axis=0) > largest])] = 0
        outwards = -structure.normal[member] * (0.27 * self.bay / largest)[:, None]
        outwards *= min(1, 0.11 * self.extent / (0.27 * self.bay))
        cuts = np.flatnonzero(np.diff(member)) + 1

        def between(first: Array, second: Array, **style: Any) -> None:
            sides = (np.split(base + outwards * each[:, None], cuts) for each in (first, second))
            self.ax.add_collection(PolyCollection([np.vstack([a, b[::-1]]) for a, b in zip(*sides)], **style))

        if limits.any():
            between(*limits, facecolors="#edf0f3", edgecolors=FAINT, linewidths=0.3 * self.weight, zorder=0)
        between(
            0 * moment,
            moment,
            facecolors=BLUE + "55",
            edgecolors=BLUE,
            linewidths=0.55 * self.weight,
            zorder=1.5,
        )
        self.ax.autoscale_view()
        shown: list[Array] = []
        turning = np.append(True, (np.diff(moment)[:-1] * np.diff(moment)[1:] <= 0) & (np.diff(moment)[:-1] != 0))
        turning = np.append(turning, True) | np.isin(np.arange(len(s)), [*cuts, *(cuts - 1)])
        for i in sorted(
            np.flatnonzero(turning & (abs(moment) > 0.05 * abs(moment).max())) if self.small else (),
            key=lambda i: -abs(moment[i]),
        ):
            tip = base[i] + outwards[i] * moment[i]
            if all(np.hypot(*(tip - other)) > 0.09 * self.extent for other in shown):
                shown.append(tip)
                self.label(
                    tip,
                    number(abs(moment[i]), 3),
                    -structure.normal[member[i]] * np.sign(moment[i]),
                    BLUE,
                    7.5,
                )
        return bool(limits.any())
