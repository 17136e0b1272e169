"""The colours in which utilisation is drawn, in pictures and in the report."""

from __future__ import annotations

from typing import NamedTuple

from limitlp.assessing.ledger import PASSES


class Band(NamedTuple):
    name: str
    colour: str
    up_to: float


NOT_CHECKED = Band("not checked", "#9aa3ad", -1.0)
BANDS = (
    NOT_CHECKED,
    Band("up to 0.5", "#7db4dc", 0.5),
    Band("up to 0.8", "#2b8a6b", 0.8),
    Band("up to 1", "#e0a21b", PASSES),
    Band("fails", "#c8281e", float("inf")),
)


def band_of(ratio: float | None, is_unchecked: bool) -> Band:
    if ratio is None or (is_unchecked and ratio <= PASSES):
        return NOT_CHECKED
    return next(band for band in BANDS if ratio <= band.up_to)
