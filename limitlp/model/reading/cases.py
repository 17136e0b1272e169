"""A load case typed as "DEAD" or "dead." is the case that the combinations call "dead"."""

from __future__ import annotations

import dataclasses
from collections.abc import Collection
from typing import Any

from limitlp.model.parts import Named


def with_cases_matched(parts: dict[str, Any]) -> dict[str, Any]:
    """A frame's parts, with each stray spelling replaced. Spellings that both sides use exactly stay distinct."""
    combinations, ranges = parts.get("combinations", {}), parts.get("ranges", {})
    sources = [*parts.get("loads", ()), *parts.get("trains", ()), *filter(None, [parts.get("self_weight")])]
    loaded = dict.fromkeys(source.case for source in sources if source.case)
    combined = dict.fromkeys(case for factors in combinations.values() for case in factors) or dict.fromkeys(ranges)

    # A spelling that the combinations use and no load does gives way to one that both use, or to their first.
    kept = [case for case in combined if case in loaded]
    for case in combined:
        if not _alike(case, kept):
            kept.append(case)

    def spelt(case: Any) -> Any:
        return case if case is None or case in kept else next(iter(_alike(case, kept)), case)

    def renamed(source: Any) -> Any:
        return source if spelt(source.case) == source.case else dataclasses.replace(source, case=spelt(source.case))

    def rekeyed(table: Any) -> Any:
        matched = Named((spelt(case), value) for case, value in table.items())
        return matched if len(matched) == len(table) else table

    changed = {
        "loads": tuple(map(renamed, parts.get("loads", ()))),
        "trains": tuple(map(renamed, parts.get("trains", ()))),
        "self_weight": parts.get("self_weight") and renamed(parts["self_weight"]),
        "combinations": Named((name, rekeyed(factors)) for name, factors in combinations.items()),
        "ranges": rekeyed(ranges),
    }
    return parts | {key: value for key, value in changed.items() if key in parts}


def _alike(case: str, names: Collection[str]) -> list[str]:
    return [name for name in names if _folded(name) == _folded(case)]


def _folded(case: str) -> str:
    return "".join(case.split()).strip(".,;").casefold()
