"""Elastic buckling of each run of members, sideways and by twisting."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np

from limitlp.analyses.preparing import beams_of
from limitlp.assessing.layout import Layout
from limitlp.drawing.blocks import Block, Headline, Table, down
from limitlp.errors import InputError, NoCollapseError, listed
from limitlp.limit.rolling import standing
from limitlp.mechanics.loading import loading_of
from limitlp.model.frame import Frame
from limitlp.model.parts import Named
from limitlp.results.base import WorstOfAll
from limitlp.results.records import Caution, Plain
from limitlp.results.tables import under, unit
from limitlp.stepping.loading_path import elastic_state

if TYPE_CHECKING:
    from matplotlib.axes import Axes

    from limitlp.drawing.figures import Panel


@dataclass(frozen=True)
class FlangeMovement(Plain):
    """How far the two flanges move sideways at one place, which is `along` so far from the start of its run."""

    member: str
    at: float
    along: float
    left: float
    right: float


@dataclass(frozen=True, kw_only=True)
class LateralBucklingResult(WorstOfAll):
    """The factor on the first-order elastic forces at which a run first buckles sideways or by twisting.

    Attributes:
        buckling_factor: The least of any run.
        members: For each member, the factor of its run; infinite if that never buckles.
        run: The members of the run that buckles first.
        mode: Its flanges' movements, of which the largest is 1. Left and right are as its first member has them.
    """

    buckling_factor: float
    members: Named[float]
    run: tuple[str, ...]
    mode: tuple[FlangeMovement, ...] = field(repr=False)
    _left_out: tuple[str, ...] = field(repr=False)
    _held: Any = field(repr=False, compare=False)

    def _cautions(self) -> Iterator[Caution]:
        if self._left_out:
            text = (
                f"Lateral buckling is not found in {listed(self._left_out)}: it needs an I, a channel or a box, with E."
            )
            yield Caution("not-checked", self._left_out, text)

    def _summary(self) -> Iterator[Block]:
        yield Headline(
            f"Lateral buckling factor {down(self.buckling_factor)}{under(self.combination)}, in {listed(self.run)}"
        )
        yield (
            "It is elastic, and multiplies the moments and axial forces at load factor 1. `limitlp "
            "assess` gives the resistance."
        )
        yield from self._combination_table("buckling factor")
        rows = sorted(self.members.items(), key=lambda pair: pair[1])
        yield Table("Each member's run", ("member", "buckling factor"), [(name, down(factor)) for name, factor in rows])

    def _panels(self) -> Iterator[Panel]:
        from limitlp.drawing.figures import Chart

        yield Chart(partial(_draw_mode, self))


def lateral_buckling(frame: Frame, combination: str | None, constant: bool = False) -> LateralBucklingResult:
    frame = standing(frame, combination)
    layout = Layout(frame, loading_of(frame, combination)[0])
    mesh, names = layout.mesh, layout.structure.members
    forces = mesh.forces(elastic_state(beams_of(frame, combination, "first-order"), 0.0 if constant else 1.0).diagrams)
    is_covered = ~mesh.whole.any(~np.all(layout.at_points("bends_by_the_rules", otherwise=0), axis=1))
    is_covered &= ~mesh.whole.any(layout.structure.tension_only[mesh.member])
    if not is_covered.any():
        raise InputError("lateral buckling needs dimensions. Give some section a shape or plates.", "sections")
    factors = np.full(len(mesh.whole), np.inf)
    strips = {
        run: layout.strip(mesh.whole.first[run], mesh.whole.stop[run]) for run in np.flatnonzero(is_covered).tolist()
    }
    for run, strip in strips.items():
        factors[run] = strip.factors(forces.moment[None, strip.elements], forces.axial[None, strip.elements])[0]
    worst = int(factors.argmin())
    if math.isinf(factors[worst]):
        raise NoCollapseError("the frame never buckles sideways: no flange that is free to move is in compression.")

    own = strips[worst].elements
    moved = strips[worst].mode(forces.moment[own], forces.axial[own], factors[worst])
    places = [*((element, 0) for element in range(own.start, own.stop)), (own.stop - 1, 2)]
    of_member = {names[member]: run for run, each in enumerate(mesh.runs) for member in each.members}
    return LateralBucklingResult(
        buckling_factor=float(factors[worst]),
        members=Named((name, float(factors[of_member[name]])) for name in names if is_covered[of_member[name]]),
        run=tuple(names[member] for member in mesh.runs[worst].members),
        mode=tuple(
            FlangeMovement(*layout.place(*place), float(mesh.x[place] - mesh.x[own.start, 0]), *row)
            for place, row in zip(places, moved.tolist())
        ),
        combination=combination,
        _left_out=tuple(
            name for name in names if not (is_covered[of_member[name]] or frame.members[name].tension_only)
        ),
        _held=np.vstack([mesh.held[own, 0], mesh.held[own.stop - 1, 1]]),
        _frame=frame,
    )


def _draw_mode(result: LateralBucklingResult, ax: Axes) -> None:
    from limitlp.drawing.sketch import BLUE, INK, RED
    from limitlp.model.members.axes import upper_faces
    from limitlp.results.curves import axes

    axes(ax, result._frame, "")
    along = np.array([each.along for each in result.mode])
    top = upper_faces(result._frame)[result.run[0]]
    names = ("top", "bottom")[::top] if top else ("left", "right")
    for key, name, colour, held, size in zip(("left", "right"), names, (BLUE, RED), result._held.T, (5, 9)):
        ax.plot(along, [each[key] for each in result.mode], color=colour, label=f"{name} flange")
        ax.plot(along[held], 0 * along[held], "o", color=colour, markersize=size, markerfacecolor="none")
    ax.set_xlabel(
        f"distance along {listed(result.run)}{unit(result._frame, 'length')}; rings are restraints", parse_math=False
    )
    ax.set_ylabel("sideways movement", fontsize=9)
    ax.set_title(f"Lateral buckling mode: factor {down(result.buckling_factor, 4)}", fontsize=10, color=INK)
    ax.legend(fontsize=8, frameon=False)
