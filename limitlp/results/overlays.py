"""A deflected shape, hinges and moment diagrams, laid over a sketch of the frame."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection

from limitlp.drawing.blocks import number
from limitlp.drawing.sketch import AMBER, BLUE, FAINT, RED, Sketch
from limitlp.guards import TINY
from limitlp.mechanics.arrays import Array
from limitlp.mechanics.components import BENDING
from limitlp.mechanics.diagrams import Diagrams, Pieces
from limitlp.mechanics.space_strength import strength_of
from limitlp.mechanics.structure import STEEP, Structure
from limitlp.mechanics.watch import Deformed
from limitlp.model.picture import outline_of
from limitlp.results.naming import yielding_of
from limitlp.results.records import Hinge

STILL = 0.02  # beside the greatest: a smaller movement, or a smaller hinge, is not drawn in a mechanism in space
LABELLED = 1e-3  # of the largest moment: a smaller diagram is thinner than its own line


class Overlay(Sketch):
    def __init__(self, ax: Axes, structure: Structure, title: str = "", faint: bool = False) -> None:
        super().__init__(ax, outline_of(structure.frame), title, faint)
        self.structure = structure

    def place(self, pieces: Pieces, piece: Array, s: Array) -> Array:
        return self.outline.at(pieces.member[piece], pieces.distance(piece, s))

    def deformed(
        self, shape: Deformed, hinges: Sequence[Hinge] = (), colours: Any = RED, names: Sequence[str] = ()
    ) -> float:
        """The shape, magnified until it can be seen, with its hinges. Gives the magnification."""
        pieces, kinks = shape.pieces, shape.hinges
        steps = 13 if shape.bending else 2
        piece = np.append(np.repeat(np.arange(len(pieces)), steps), kinks.piece)
        s = np.append(np.tile(np.linspace(-1, 1, steps), len(pieces)), kinks.s)
        piece, s = piece[np.lexsort((s, piece))], s[np.lexsort((s, piece))]
        moved, view = shape.at(piece, s), self.outline.view
        cuts = np.flatnonzero(np.diff(pieces.member[piece])) + 1
        # No member may turn so far that the picture stops looking like the frame.
        turn = max(
            np.ptp(each, axis=0).max() / length for each, length in zip(np.split(moved, cuts), self.structure.length)
        )
        scale = min(0.1 * self.extent / max(abs(moved).max(), TINY), 0.2 / max(turn, TINY)) if moved.any() else 1.0
        lines = np.split(self.place(pieces, piece, s) + scale * moved @ view, cuts)
        if shape.bending is None and self.structure.frame.in_space:  # what a mechanism leaves still stays faint
            travel = np.maximum.reduceat(abs(moved).max(axis=1), np.append(0, cuts))
            lines = [line for line, own in zip(lines, travel) if own > STILL * travel.max()]
        self.lines(lines, BLUE, 1.1, zorder=4)
        if self.outline.part:
            self.names()
        self.hinges(pieces, hinges, lambda piece, s: scale * shape.at(piece, s) @ view, colours, names)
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
        bar = np.array(
            [bool(hinge.extension and not (hinge.rotation or getattr(hinge, "rotation_weak", 0))) for hinge in hinges]
        )
        colours = np.broadcast_to(colours, len(hinges))
        seen = self.outline.shown[member]
        if structure.frame.in_space and not names:
            sizes = yielding_of(structure, pieces, hinges).sizes(structure)
            seen &= sizes >= STILL * sizes.max()
        for which, marker in ((~bar & seen, "o"), (bar & seen, "s")):
            if which.any():
                self.dots(points[which], list(colours[which]), "white", marker)
        for point, name, index in zip(points, names if self.small else (), member):
            self.label(point, name, (0, 1.2) if abs(structure.axis[index, 0]) > 0.5 else (1.2, 0), RED, 7.5)

    def band(self, pieces: Pieces, piece: Array, s: Array, least: Array, greatest: Array) -> None:
        """Between two diagrams of moment, with the extreme of each."""
        reach = min(0.27 * self.bay, 0.11 * self.extent) / max(abs(least).max(), abs(greatest).max(), TINY)
        base = self.place(pieces, piece, s)
        outwards = -reach * self.structure.normal[pieces.member[piece]] @ self.outline.view
        cuts = np.flatnonzero(np.diff(pieces.member[piece])) + 1
        sides = [base + outwards * each[:, None] for each in (least, greatest)]
        shapes = [np.vstack([a, b[::-1]]) for a, b in zip(*(np.split(side, cuts) for side in sides))]
        self.ax.add_collection(
            PolyCollection(shapes, facecolors=BLUE + "55", edgecolors=BLUE, linewidths=0.55 * self.weight)
        )
        self.ax.autoscale_view()
        for side, moment, at in ((sides[0], least, least.argmin()), (sides[1], greatest, greatest.argmax())):
            self.label(side[at], number(moment[at], 4), outwards[at] / reach * np.sign(moment[at]), BLUE, 7.5)

    def moments_in_space(self, pieces: Pieces, diagrams: Diagrams) -> None:
        """Each in its own plane, on the tension side, to one scale."""
        steps = 17 if self.small else 7
        piece = np.repeat(np.arange(len(pieces)), steps)
        s = np.tile(np.linspace(-1, 1, steps), len(pieces))
        seen = self.outline.shown[pieces.member[piece]]
        piece, s = piece[seen], s[seen]
        member = pieces.member[piece]
        moments = diagrams.at(piece, s)[:, BENDING]
        base = self.place(pieces, piece, s)
        reach = 0.24 * self.bay / max(abs(moments).max(), TINY)
        cuts = np.flatnonzero(np.diff(member)) + 1
        for moment, normal, colour in zip(moments.T, self.structure.normals[member].transpose(1, 0, 2), (BLUE, AMBER)):
            outwards = normal @ self.outline.view
            if self.outline.part:  # a diagram that stands straight out of the page is laid down beside its member
                outwards = np.where(np.hypot(*outwards.T)[:, None] < 0.5, self.outline.normal[member], outwards)
            tips = base - reach * moment[:, None] * outwards
            shapes = [np.vstack([a, b[::-1]]) for a, b in zip(np.split(base, cuts), np.split(tips, cuts))]
            self.ax.add_collection(
                PolyCollection(shapes, facecolors=colour + "44", edgecolors=colour, linewidths=0.4 * self.weight)
            )
            if abs(moment).max() > LABELLED * abs(moments).max():
                self.label(tips[abs(moment).argmax()], number(abs(moment).max(), 3), colour=colour, size=7.5)
        self.ax.autoscale_view()

    def moments(self, pieces: Pieces, diagrams: Diagrams) -> bool:
        """On the tension side, over a band as wide as the Mp that the axial force leaves. True if any band shows."""
        structure, steps = self.structure, 25 if self.small else 9
        piece = np.repeat(np.arange(len(pieces)), steps)
        s = np.tile(np.linspace(-1, 1, steps), len(pieces))
        member = pieces.member[piece]
        base = self.place(pieces, piece, s)
        axial, moment = diagrams.at(piece, s).T
        strength = strength_of(structure, pieces)
        ones = np.ones(len(s))
        capacity = strength.at(piece, s)
        limits = np.array([capacity.sagging, -capacity.hogging])
        limits[:, ~np.isfinite(limits).all(axis=0) | structure.pinned.all(axis=1)[member]] = 0
        limits *= [np.maximum(1 - strength.moment_lost(piece, s, way * ones, axial).share, 0) for way in (1, -1)]
        # In a large frame the columns would dwarf the beams, so each kind has a scale of its own.
        kind = (abs(structure.axis[member, 1]) > STEEP) & (not self.small)
        largest = np.zeros(len(s))
        for here in (kind, ~kind):
            most = abs(moment[here]).max(initial=TINY)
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
