"""An assessment as tables, for the report and for a workbook."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from limitlp.assessing.ledger import MEMBER_CHECKS
from limitlp.drawing.blocks import Table
from limitlp.files.sheets import Sheet
from limitlp.model.description import Description
from limitlp.results.tables import unit
from limitlp.results.verdicts import Extremes, MemberRatios, Working


def shape_of(frame: Description, member: str) -> str:
    section = frame.members[member].section
    return frame.sections[section].shape or section


def ratio_table(frame: Description, members: Mapping[str, MemberRatios]) -> Table:
    keys = ("utilisation", *MEMBER_CHECKS)
    rows = [
        (name, frame.members[name].section, shape_of(frame, name), *(own[key] for key in keys))
        for name, own in members.items()
    ]
    return Table("Members", ("member", "group", "shape", *keys), rows)


def working_table(working: Iterable[Working]) -> Table:
    keys = ("member", "check", "ratio", "combination", "at", "clause", "formula")
    rows = [
        (
            *(each[key] for key in keys),
            "; ".join(f"{name} = {value:.5g}" for name, value in each.values.items()),
            each.cure,
        )
        for each in working
    ]
    return Table("Working", (*keys, "values", "cure"), rows)


def envelope_table(frame: Description, title: str, what: str, envelopes: Mapping[str, Mapping[str, Extremes]]) -> Table:
    """A row for each force that is ever other than zero."""
    rows = [
        (
            name,
            key + unit(frame, "moment" if key[0] in "mt" else "force"),
            each.max,
            each.max_combination,
            each.min,
            each.min_combination,
        )
        for name, own in envelopes.items()
        for key, each in own.items()
        if each.max or each.min
    ]
    return Table(title, (what, "force", "greatest", "under", "least", "under"), rows)


def as_sheets(tables: Sequence[Table]) -> list[Any]:
    return [Sheet.of(table.title, [table.headers, *table.rows]) for table in tables]
