"""A frame with just one of its load cases."""

from __future__ import annotations

import dataclasses
from typing import TypeVar

from limitlp.errors import InputError, suggestion
from limitlp.model.description import Description, load_sources
from limitlp.model.parts import Named

AnyFrame = TypeVar("AnyFrame", bound=Description)


def under_one_case(frame: AnyFrame, case: str) -> AnyFrame:
    """Its one combination has the case's name, and a factor of 1. Loads that are in no case are left out too."""
    cases = dict.fromkeys(source.case for source in load_sources(frame) if source.case)
    if case not in cases:
        raise InputError(f'there is no load case "{case}". {suggestion(case, cases)}', "case")
    return dataclasses.replace(
        frame,
        loads=tuple(load for load in frame.loads if load.case == case),
        trains=tuple(train for train in frame.trains if train.case == case),
        self_weight=frame.self_weight if frame.self_weight and frame.self_weight.case == case else None,
        combinations=Named({case: Named({case: 1.0})}),
        combination_rule=None,
        service=Named(),
        ranges=Named(),
    )
