"""Running an analysis under every combination, and keeping the one that is worst for that analysis."""

from __future__ import annotations

import dataclasses
import math
from collections.abc import Callable
from typing import Any, TypeVar

from limitlp.errors import NoAnswerError, NoCollapseError
from limitlp.model.frame import Frame
from limitlp.model.loads.acting import combination_names
from limitlp.model.parts import Named
from limitlp.results.base import WorstOfAll

Answer = TypeVar("Answer", bound=WorstOfAll)


def under_each(frame: Frame, combination: str | None, analyse: Callable[[str | None], Answer]) -> dict[Any, Answer]:
    """The results by name. One that never fails has none, and any other refusal is the whole analysis's."""
    names = combination_names(frame) if combination is None else [combination]
    results = {}
    for name in names:
        try:
            results[name] = analyse(name)
        except NoAnswerError as error:
            if name is not None:
                error.place = f"combinations.{name}"
            if not isinstance(error, NoCollapseError) or (name == names[-1] and not results):
                raise
    return results


def worst_of(
    frame: Frame, combination: str | None, analyse: Callable[[str | None], Answer], figure: Callable[[Answer], float]
) -> Answer:
    """The result with the lowest `figure`, with every combination's figure beside it."""
    results = under_each(frame, combination, analyse)
    worst = min(results.values(), key=figure)
    names = frame.combinations if combination is None else [combination]
    return dataclasses.replace(
        worst,
        combinations=Named((name, figure(results[name]) if name in results else math.inf) for name in names),
        _others=tuple(result for result in results.values() if result is not worst),
        _whole=frame,
    )
