"""The report's page, which needs no other file."""

from __future__ import annotations

import base64
import itertools
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any

import jinja2

from limitlp.analyses.assess import Assessment, ratio_text
from limitlp.analyses.collapse import KINDS, CollapseResult
from limitlp.analyses.pushover import REASONS, event_table
from limitlp.analyses.verify import verify
from limitlp.checks.codes import CodeRules, clause, code_of
from limitlp.drawing.blocks import Block, Formatted, Table, down, up
from limitlp.drawing.figures import Chart, as_bytes, figure_of
from limitlp.model.description import load_sources, properties
from limitlp.model.frame import Frame
from limitlp.model.picture import outline_of
from limitlp.reporting.pack import Pack
from limitlp.reporting.peaks import Peaks
from limitlp.reporting.scenes import scenes_of
from limitlp.results.curves import draw_paths
from limitlp.results.description import model_tables, overview
from limitlp.results.records import Caution
from limitlp.results.tables import force_tables, place, unit
from limitlp.results.verdict_tables import envelope_table
from limitlp.results.working import work_equation, working
from limitlp.version import __version__

# The lowest so many combinations can be chosen in the drawing, and have their working set out.
MOST_DRAWN, MOST_WORKED = 24, 6
MOST_CURES, MOST_CASES = 4, 8  # on the first screen; and drawn one by one
# A page of so many members in all, over its drawn combinations, stays within a few megabytes.
MOST_MEMBERS_DRAWN = 5000
# A frame with more members is drawn as pixels, which are then fewer than its lines.
MOST_AS_LINES = 300


def page_of(
    assessment: Assessment,
    proofs: Mapping[Any, CollapseResult],
    hinged: Peaks,
    spread: Peaks,
    shaken: float | None,
    strength: float,
    cautions: Sequence[Caution],
    notes: Sequence[Caution],
) -> str:
    """`proofs` has each combination's collapse, the lowest first. `strength` is the least of all the load factors.

    `cautions` qualify the verdict, and `notes` only the figures at collapse.
    """
    frame, pack = assessment._frame, Pack(assessment)
    names = list(frame.members)
    envelopes = pack.envelope_figure()
    worst = {names[index]: assessment.forces[names[index]] for index in pack.worst_of_each_section()}
    environment = jinja2.Environment(
        loader=jinja2.FileSystemLoader(Path(__file__).parent),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.globals |= {"down": down, "up": up, "ratio_text": ratio_text}
    environment.tests["table"] = lambda block: isinstance(block, Table)
    environment.policies["json.dumps_kwargs"] = {"separators": (",", ":")}
    room = max(MOST_MEMBERS_DRAWN // len(frame.members), 1)
    result = next(iter(proofs.values()))
    drawn = dict(itertools.islice(proofs.items(), min(MOST_DRAWN, room)))
    return environment.get_template("report.html").render(
        frame=frame,
        version=__version__,
        result=result,
        strength=strength,
        shaken=shaken,
        hinged=hinged,
        spread=spread,
        assessment=assessment,
        pack=pack,
        data=pack.data(),
        cures=assessment._distinct_failures()[:MOST_CURES],
        failing=len({each.member for each in assessment.failures} - {None}),
        load_pictures=list(_load_pictures(frame)),
        envelopes=envelopes and _picture(frame, envelopes),
        worst_forces=envelope_table(frame, "In the worst member of each section", "member", worst),
        reactions=envelope_table(frame, "Reactions", "support", assessment.reactions),
        service=pack.service_table(),
        notes=notes,
        cautions=cautions,
        factors=_factors(result, hinged, spread),
        names=list(drawn),
        scenes=scenes_of(frame, drawn, hinged.paths),
        curve=hinged.path and _picture(frame, _curves(frame, proofs, hinged, spread)),
        stopped=hinged.path and REASONS[hinged.path.stopped],
        events=hinged.path and event_table(hinged.path),
        workings=[
            (name, proof, _picture(frame, proof.plot()), list(_calculation(proof)))
            for name, proof in itertools.islice(proofs.items(), min(MOST_WORKED, max(room // 4, 1)))
        ],
        overview=overview(frame),
        model=list(model_tables(frame)),
        verdict=verify(frame, result),
        forces=force_tables(frame, result),
    )


def _load_pictures(frame: Frame) -> Iterator[tuple[str, str]]:
    """Each case as it was typed; or all together, if there are too many or some load is in none."""
    cases = dict.fromkeys(source.case for source in load_sources(frame))
    if None in cases or not 1 < len(cases) <= MOST_CASES:
        yield "All the loads", _picture(frame, frame.plot())
        return
    yield from ((str(case), _picture(frame, frame.plot(case=case))) for case in cases)


def _factors(result: CollapseResult, hinged: Peaks, spread: Peaks) -> Table:
    def peak(peaks: Peaks, name: str) -> Formatted | None:
        if name not in peaks.factors:
            return None
        return Formatted("≥ " * (not peaks.reached(name)) + down(peaks.factors[name], 4))

    columns = {"second-order peak": hinged} | ({"with spread of yield": spread} if spread.factors else {})
    rows = [
        (name, down(factor, 4), *(peak(peaks, name) for peaks in columns.values()))
        for name, factor in sorted(result.combinations.items(), key=lambda pair: pair[1])
    ]
    rows += [
        (name, Formatted(f"≥ {down(bound, 4)}"), *(peak(peaks, name) for peaks in columns.values()))
        for name, bound in sorted(result.at_least.items(), key=lambda pair: pair[1])
    ]
    return Table("Each combination", ("combination", "collapse", *columns), rows)


def _curves(frame: Frame, proofs: Mapping[Any, CollapseResult], hinged: Peaks, spread: Peaks) -> Any:
    name = hinged.weakest
    paths = [peaks.paths[name] for peaks in (spread, hinged) if name in peaks.paths]
    plateau = proofs[name].load_factor if name in proofs else None
    return figure_of(outline_of(frame), [Chart(lambda ax: draw_paths(ax, frame, paths, plateau))])


def _calculation(proof: CollapseResult) -> Iterator[Block]:
    yield KINDS[proof.kind]
    yield from working(proof._frame, work_equation(proof._statics, proof._bounds.motion, proof._forces.shown.field))
    yield _restraints(proof)


def _restraints(proof: CollapseResult) -> Table:
    frame, rows = proof._frame, []
    for hinge in proof.hinges:
        rules = CodeRules(code_of(frame), properties(frame)[frame.members[hinge.member].section])
        if hinge.rotation and (length := rules.unbraced_length(max(-hinge.axial, 0))):
            rows.append((place(hinge), down(length, 3)))
    title = f"Greatest unbraced length beside each hinge ({clause(frame, 'restraint')}, uniform moment)"
    return Table(title, ("hinge", "length" + unit(frame, "length")), rows)


def _picture(frame: Frame, figure: Any) -> str:
    """As an image, in which nothing that a user wrote can act on the page."""
    figure.suptitle("")
    kind, media = ("svg", "svg+xml") if len(frame.members) <= MOST_AS_LINES else ("png", "png")
    return f"data:image/{media};base64," + base64.b64encode(as_bytes(figure, kind)).decode()
