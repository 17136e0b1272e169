"""The code's sway imperfection, and the frames that lean by it."""

from __future__ import annotations

import dataclasses
from typing import TypeVar

import numpy as np

from limitlp.checks.codes import CODES, code_of
from limitlp.mechanics.storeys import storeys_of
from limitlp.mechanics.structure import structure_of
from limitlp.model.description import Description, vertical
from limitlp.units import LENGTH

AnyFrame = TypeVar("AnyFrame", bound=Description)
USUAL_BOW = 1 / 1000  # the usual tolerance on straightness
IN_LINE = 3  # bases are in one row if they agree to so many decimals of the frame's size


def sway_imperfection(frame: Description) -> float:
    """The code's, as a slope; zero if the frame has no column."""
    structure, storeys = structure_of(frame), storeys_of(frame)
    if not len(storeys.foot):
        return 0.0
    height = float(np.ptp(storeys.levels)) * frame.units.size(LENGTH) if frame.units else None
    bases = np.unique(storeys.foot[structure.supported[storeys.foot, vertical(frame)]])
    standing = len(bases)
    if frame.in_space and standing:  # the shortest row, either way
        plan = (structure.xy[bases][:, storeys.horizontal] / np.ptp(structure.xy, axis=0).max()).round(IN_LINE)
        standing = min(int(np.unique(along, return_counts=True)[1].min()) for along in plan.T)
    # The code counts only columns that carry half the average load, so the outer ones are left out in case they do not.
    return CODES[code_of(frame)].sway_imperfection(height, standing if standing <= 2 else max(standing - 2, 2))


def imperfection_of(frame: Description) -> float:
    """The same, unless the model has its own lean."""
    return 0.0 if frame.lean else sway_imperfection(frame)


def out_of_plumb(frame: AnyFrame, spread: bool = False) -> list[AnyFrame]:
    """Leaning each way. Spread of yield stands in for the members' buckling checks, so it needs a bow."""
    frame = dataclasses.replace(frame, bow=USUAL_BOW) if spread and not frame.bow else frame
    tilt = imperfection_of(frame)
    leans = [(tilt, 0.0), (-tilt, 0.0), (0.0, tilt), (0.0, -tilt)] if frame.in_space else [tilt, -tilt]
    return [dataclasses.replace(frame, lean=lean) for lean in leans] if tilt else [frame]  # type: ignore[arg-type]
