"""The calculation report: one HTML file that needs nothing else."""

from __future__ import annotations

import base64
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from functools import partial
from os import PathLike
from pathlib import Path
from typing import Any

import jinja2
import numpy as np

import limitlp
from limitlp.errors import ConstantLoadError, InputError
from limitlp.files.text import write_atomically
from limitlp.kinematics.working import work_equation
from limitlp.model.acting import combination_names
from limitlp.model.frame import Frame
from limitlp.model.parts import Named
from limitlp.output import plots
from limitlp.output.blocks import Block, Table, down, force_tables, number, place, up
from limitlp.output.description import model_tables, overview
from limitlp.output.summaries.limit import KINDS, working
from limitlp.output.summaries.paths import event_table
from limitlp.results import Result
from limitlp.stepping.pushover import REASONS, PushoverResult
from limitlp.stepping.records import hinges_of, turning

GEOMETRY = "stability"
# Beam-column theory takes minutes on more members than this, and P-delta stands in for it.
MOST_BOWING = 150
MOST_SLIDES = 120


@dataclass(frozen=True, kw_only=True)
class Report(Result):
    """The page, and its two headline figures. `peak_load_factor` is None where stiffnesses are missing."""

    load_factor: float
    combination: str | None
    peak_load_factor: float | None
    peak_geometry: str | None
    peaks: Named[float]
    _html: str = field(repr=False)

    @property
    def html(self) -> str:
        return self._html

    def save(self, path: str | PathLike[str]) -> None:
        write_atomically(path, self._html)


def report(
    frame: Frame, output: str | PathLike[str] | None = None, *, progress: Callable[[str], None] | None = None
) -> Report:
    """Analyse every combination in first and second order, and set out the calculation."""
    result = limitlp.collapse(frame)
    proofs = {result.combination: result} | dict[Any, Any](result.other_combinations)
    geometry, paths, peaks, missing = GEOMETRY if len(frame.members) <= MOST_BOWING else "p-delta", {}, {}, ""
    for name in combination_names(frame):
        try:
            paths[name] = limitlp.pushover(frame, geometry=geometry, drop=0.3, combination=name, progress=progress)
            peaks[name] = paths[name].peak_load_factor
        except InputError as error:
            missing = f"{error.place}: {error.problem}"
            break
        except ConstantLoadError:
            peaks[name] = 0.0
        except limitlp.NoCollapseError:
            continue
    weakest = min(peaks, key=lambda name: peaks[name], default=None)
    path, peak = paths.get(weakest), peaks.get(weakest)

    environment = jinja2.Environment(
        autoescape=True, undefined=jinja2.StrictUndefined, trim_blocks=True, lstrip_blocks=True
    )
    environment.globals |= {"down": down, "up": up}
    environment.tests["table"] = lambda block: isinstance(block, Table)
    page = environment.from_string((Path(__file__).parent / "report.html").read_text("utf-8")).render(
        frame=frame,
        version=limitlp.__version__,
        result=result,
        verdict=limitlp.verify(frame, result),
        peak=peak,
        weakest=weakest,
        path=path,
        geometry=geometry,
        missing=missing,
        stopped=path and REASONS[path.stopped],
        overview=overview(frame),
        model=list(model_tables(frame)),
        model_picture=_picture(plots.figure_of(frame, [partial(plots.model_panel, frame)])),
        factors=Table(
            "",
            ("combination", "first-order collapse", "second-order peak"),
            [(n, down(f), down(peaks.get(n))) for n, f in result.combinations.items()],
        ),
        cases=[(name, proof, _picture(_untitled(proof)), list(_calculation(proof))) for name, proof in proofs.items()],
        forces=force_tables(frame, result),
        curve=path and _picture(_untitled(path)),
        events=path and event_table(path),
        slides=path and _slides(path),
    )
    found = Report(
        load_factor=result.load_factor,
        combination=result.combination,
        peak_load_factor=peak,
        peak_geometry=None if peak is None else geometry,
        peaks=Named((name, each) for name, each in peaks.items() if name is not None),
        _frame=frame,
        _html=page,
    )
    if output is not None:
        found.save(output)
    return found


def _calculation(proof: limitlp.CollapseResult) -> Iterator[Block]:
    yield KINDS[proof.kind]
    yield from working(proof._frame, work_equation(proof))


def _untitled(result: Any) -> Any:
    figure = plots.draw(result)
    figure.suptitle("")
    return figure


def _picture(figure: Any) -> str:
    """As an image, in which nothing that a user wrote can act on the page."""
    return "data:image/svg+xml;base64," + base64.b64encode(plots.as_bytes(figure, "svg")).decode()


def _slides(path: PushoverResult) -> dict[str, Any] | None:
    """For each event, the deflected frame and its hinges, on a grid 1000 wide or high."""
    if not path.events:
        return None
    structure, pieces = path._shape.structure, path._shape.pieces
    steps = 9 if len(structure.members) <= 60 else 3
    member = np.repeat(np.arange(len(structure.members)), steps)
    at = np.outer(structure.length, np.linspace(0, 1, steps)).ravel()
    extent, corner = np.ptp(structure.xy, axis=0), structure.xy.min(axis=0)
    grid = 1000 / extent.max()

    def points(forces: Any, member: Any, at: Any, scale: float) -> Any:
        moved = scale * forces.shape().at(*pieces.locate(member, at))
        xy = structure.xy[structure.ends[member, 0]] + structure.axis[member] * at[:, None] + moved - corner
        return np.rint(np.column_stack([xy[:, 0], extent[1] - xy[:, 1]]) * grid).astype(int)

    def outline(forces: Any, scale: float) -> str:
        lines = points(forces, member, at, scale).reshape(-1, 2 * steps).tolist()
        return "".join("M" + " ".join(map(str, line)) for line in lines)

    scale = 0.1 * extent.max() / max(abs(path._states[-1].shape().at(*pieces.locate(member, at))).max(), 1e-300)
    slides = []
    for index in np.unique(np.linspace(0, len(path.events) - 1, MOST_SLIDES).round().astype(int)).tolist():
        event, forces = path.events[index], path._states[index]
        later = [
            e for e, f in zip(path.events[index + 1 :], path._states[index + 1 :]) if f is forces and e.kind == "forms"
        ]
        marks: list[Any] = [
            h for h in hinges_of(forces, turning(forces)) if all((h.x, h.y) != (e.x, e.y) for e in later)
        ]
        marks.append(event)
        where = np.array([structure.member_index[h.member] for h in marks]), np.array([h.at for h in marks])
        caption = f"Event {index + 1} of {len(path.events)}: the hinge at {place(event)} {event.kind}, at load factor "
        caption += f"{down(event.load_factor, 5)}; {path.watch} = {number(event.displacement, 4)}."
        slides.append(
            {
                "caption": caption,
                "shape": outline(forces, scale),
                "hinges": points(forces, *where, scale).tolist(),
            }
        )
    box = f"-130 -130 {extent[0] * grid + 260:.0f} {extent[1] * grid + 260:.0f}"
    return {
        "box": box,
        "rest": outline(path._states[0], 0),
        "radius": 12 if steps > 3 else 5,
        "slides": slides,
    }
