"""What the report shows of an assessment: each member's diagrams, restraints and working, and the parts of a
building.
"""

from __future__ import annotations

import base64
import contextlib
from collections.abc import Iterator
from functools import partial
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection

from limitlp.analyses.assess import Assessment, ratio_text
from limitlp.assessing.ledger import MEMBER_CHECKS
from limitlp.drawing.blocks import Table, number
from limitlp.drawing.figures import figure_of
from limitlp.drawing.sketch import BLUE
from limitlp.errors import InputError
from limitlp.files.sheets import workbook_of
from limitlp.guards import SOLVE_NOISE, TINY
from limitlp.mechanics.arrays import Array
from limitlp.model.floors.levels import plan_axes
from limitlp.model.members.axes import upper_faces
from limitlp.model.picture import outline_of
from limitlp.model.views import current_view, seen_from
from limitlp.results.bands import BANDS, band_of
from limitlp.results.overlays import Overlay
from limitlp.results.tables import unit
from limitlp.results.verdict_tables import shape_of
from limitlp.results.verdicts import Working

MOST_GRIDLINES = 40  # along each axis
# The forces that are drawn: each one's name, its kind, and its place in `Forces`.
DIAGRAMS = (("N", "force", 0), ("V", "force", 4), ("M", "moment", 1), ("weak M", "moment", 2))


class Pack:
    def __init__(self, assessment: Assessment) -> None:
        self.assessment, self.frame, self._calculation = assessment, assessment._frame, assessment._calculation
        self._texts = dict[str, int]()  # each is written once, and then known by its number
        self._envelopes: list[Array] = []
        if (forces := self._calculation.forces) is not None:
            own = self._calculation.layout.mesh.as_members_have_them(forces)
            drawn = DIAGRAMS[: 3 + self.frame.in_space]
            self._envelopes = [np.stack([own[place].max(axis=0), own[place].min(axis=0)]) for *_, place in drawn]

    def data(self) -> dict[str, Any]:
        """For the page's scripts."""
        unchecked = dict[str, list[str]]()
        for each in self.assessment.not_checked:
            for name in each.members:
                unchecked.setdefault(name, []).append(each.check)
        members = [self._member(index, name, unchecked.get(name, [])) for index, name in enumerate(self.frame.members)]
        return {
            "members": members,
            "texts": list(self._texts),
            "checks": MEMBER_CHECKS,
            "bands": [band[:2] for band in BANDS],
            "diagrams": [name + unit(self.frame, kind) for name, kind, _ in DIAGRAMS],
            "parts": list(self._parts()),
            "worst": self.worst_of_each_section(),
        }

    def worst_of_each_section(self) -> list[int]:
        worst = dict[str, tuple[float, int]]()
        for index, (name, own) in enumerate(self.assessment.members.items()):
            section = self.frame.members[name].section
            if own.utilisation is not None and own.utilisation > worst.get(section, (-1, 0))[0]:
                worst[section] = own.utilisation, index
        return [index for _, index in sorted(worst.values(), reverse=True)]

    def _text(self, text: str | None) -> int:
        return self._texts.setdefault(text or "", len(self._texts))

    def _member(self, index: int, name: str, unchecked: list[str]) -> dict[str, Any]:
        ratios, member = self.assessment.members[name], self.frame.members[name]
        return {
            "name": name,
            "shape": shape_of(self.frame, name),
            "ends": [member.start, member.end],
            "band": BANDS.index(band_of(ratios.utilisation, bool(unchecked))),
            "ratios": [ratio_text(ratios[key]) for key in ("utilisation", *MEMBER_CHECKS)],
            "unchecked": unchecked,
            "working": [self._working(each) for each in self.assessment.working[name].values()],
            **(self._along(index, name) if self._envelopes else {}),
        }

    def _working(self, working: Working) -> list[Any]:
        texts = (
            working.check,
            working.combination,
            working.clause,
            working.formula,
            working.cure,
            "\n".join(working.values),
        )
        return [
            ratio_text(working.ratio),
            [number(each, 4).replace("none", "∞") for each in working.values.values()],
            *map(self._text, texts),
        ]

    def _along(self, index: int, name: str) -> dict[str, Any]:
        """Its envelopes and what holds it. The upper flange comes first: its top, or else its left-hand face."""
        mesh = self._calculation.layout.mesh
        own = np.flatnonzero(mesh.member == index)
        sense = int(mesh.sense[own[0]])
        top = upper_faces(self.frame)[name]
        flanges = slice(None, None, int(mesh.face[own[0]]) * (top or 1))
        own, length = own[::sense], mesh.at[own].max()
        shares = (mesh.at[own, ::sense] / length).round(3)
        held = mesh.held[own, ::sense, flanges] & ~mesh.along[own, None, flanges].all(axis=2, keepdims=True)
        return {
            "length": number(length, 4),
            "flanges": ["top", "bottom"] if top else ["left", "right"],
            "at": shares.ravel().tolist(),
            "envelopes": [[_rounded(side[own, ::sense].ravel()) for side in each] for each in self._envelopes],
            "held": [np.unique(shares[:, ::2][held[:, :, flange]]).tolist() for flange in (0, 1)],
            "along": mesh.along[own, flanges].all(axis=0).tolist(),
        }

    def _parts(self) -> Iterator[dict[str, Any]]:
        """Each floor on plan, and each gridline in elevation."""
        frame = self.frame
        views: list[tuple[str | None, str | None]] = [(name, None) for name in frame.floors]
        for axis in plan_axes(frame) if frame.in_space else ():
            lines = sorted({round(frame.nodes[name][axis], 6) for name in frame.supports})
            views += [(None, f"{'xyz'[axis]}={at:.6f}") for at in lines[:MOST_GRIDLINES]]
        for floor, gridline in views:
            with contextlib.suppress(InputError), seen_from(frame, floor, gridline):
                view = current_view.get()
                assert view
                members = [i for i, each in enumerate(frame.members.values()) if {each.start, each.end} <= view.nodes]
                facing = "down" if floor else "side" if (gridline or "")[0] == "x" else "front"
                yield {"name": view.title, "members": members, "facing": facing}

    def envelope_figure(self) -> Any:
        """Of a plane frame."""
        panels = [
            partial(self._draw_envelope, name + unit(self.frame, kind), own)
            for (name, kind, _), own in zip(DIAGRAMS, self._envelopes)
        ]
        return figure_of(outline_of(self.frame), panels) if panels and not self.frame.in_space else None

    def _draw_envelope(self, title: str, envelope: Array, ax: Axes) -> None:
        layout = self._calculation.layout
        mesh = layout.mesh
        sketch = Overlay(
            ax, layout.structure, f"{title}: from {number(envelope.min(), 4)} to {number(envelope.max(), 4)}"
        )
        member = np.repeat(mesh.member[:, None], 3, axis=1)
        line = sketch.outline.at(member, mesh.at)
        across = sketch.outline.normal[member]
        scale = -0.22 * sketch.bay / max(abs(envelope).max(), TINY)
        most, least = (
            line + across * scale * side[:, :, None]
            for side in (np.maximum(envelope[0], 0), np.minimum(envelope[1], 0))
        )
        ax.add_collection(
            PolyCollection(
                list(np.hstack([most, least[:, ::-1]])), facecolors=BLUE + "55", edgecolors="none", antialiased=False
            )
        )

    def service_table(self) -> Table:
        """The worst span of each section, and the worst storey."""
        worst = dict[str, Working]()
        spans = (own["deflection"] for own in self.assessment.working.values() if "deflection" in own)
        for each in sorted(spans, key=lambda each: -each.ratio):
            worst.setdefault(self.frame.members[str(each.member)].section, each)
        rows = [
            (
                f"span of {each.member}",
                each.formula,
                next(iter(each.values.values())),
                each.values["allowed"],
                ratio_text(each.ratio),
                each.combination,
            )
            for each in worst.values()
        ]
        if found := self._calculation.ledger.findings.get((None, "drift")):
            bottom, top, drift, allowed = found.values.values()
            moved = drift * (top - bottom), allowed * (top - bottom)
            rows.append(
                (
                    f"storey from {number(bottom)} to {number(top)}",
                    found.formula,
                    *moved,
                    ratio_text(found.ratio),
                    found.combination,
                )
            )
        return Table("", ("where", "limit", "movement" + unit(self.frame, "length"), "allowed", "ratio", "under"), rows)

    def workbook(self) -> str:
        """As a link's address."""
        kind = "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet"
        return f"data:{kind};base64," + base64.b64encode(workbook_of(self.assessment._sheets())).decode()


def _rounded(values: Array) -> list[float]:
    """To three figures of the largest."""
    largest = abs(values).max()
    decimals = 2 - int(np.floor(np.log10(largest))) if largest > SOLVE_NOISE else 0
    return (values.round(decimals) + 0.0).tolist() if decimals > 0 else values.round().astype(int).tolist()
