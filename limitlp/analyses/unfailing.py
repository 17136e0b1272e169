"""A combination that gives an analysis no figure must still stand beside the one that does."""

from __future__ import annotations

import math
from collections.abc import Iterator

from limitlp.analyses.preparing import beams_of
from limitlp.drawing.blocks import down
from limitlp.errors import NoAnswerError
from limitlp.limit.rolling import standing
from limitlp.model.frame import Frame
from limitlp.proof.verify import CURVED_GAP
from limitlp.results.cautions import deflected_cautions
from limitlp.results.records import Caution
from limitlp.stepping.loading_path import LoadingPath, Snapshot, reaching


def unfailing_cautions(frame: Frame, combination: str, geometry: str, load_factor: float) -> Iterator[Caution]:
    """Of a combination that gave an analysis no figure: it is followed, in that geometry, up to this load factor."""
    frame = standing(frame, combination)
    try:
        path = LoadingPath(beams_of(frame, combination, geometry)).after_constant_loads()
        reached, state = load_factor, path.start
        for step in path.steps({"there": reaching(load_factor)}) if path.beams.variable.deforms() else ():
            reached = max(step.start.factor, step.end.factor)
            state = Snapshot.of(path.members, step.end)
            if not step.rising:
                break
    except NoAnswerError as error:
        yield Caution("sway", (), f'Under "{combination}", {error.problem}', "sway", math.inf)
        return
    if reached < load_factor * (1 - CURVED_GAP):
        text = f'Under "{combination}", the frame reaches only {down(reached, 4)} in {geometry} geometry.'
        yield Caution("sway", (), text, "sway", math.inf)
    yield from deflected_cautions(state.shape(), geometry, combination, reached)
