"""Load cases as they are read. One typed as "DEAD" or "dead." is the case that the combinations call "dead"."""

from __future__ import annotations

import dataclasses
from collections.abc import Collection
from typing import Any

from limitlp.errors import InputError, suggestion
from limitlp.model.loads.combining import generated, loaded_cases
from limitlp.model.parts import Named


def with_cases_matched(parts: dict[str, Any]) -> dict[str, Any]:
    """A frame's parts, with each stray spelling replaced. Spellings that both sides use exactly stay distinct."""
    combinations, ranges = parts.get("combinations", {}), parts.get("ranges", {})
    loaded = _loaded_cases(parts)
    rule = combinations if isinstance(combinations, str) else None
    combinations = {"": parts.get("cases", {})} if rule else combinations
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
        "combinations": rule or Named((name, rekeyed(factors)) for name, factors in combinations.items()),
        "service": Named((name, rekeyed(factors)) for name, factors in parts.get("service", {}).items()),
        "cases": rekeyed(parts.get("cases", {})),
        "ranges": rekeyed(ranges),
    }
    return parts | {key: value for key, value in changed.items() if key in parts}


def with_combinations_made(parts: dict[str, Any]) -> dict[str, Any]:
    """A frame's parts, with the name of a code replaced by the combinations that it asks for."""
    if not isinstance(rule := parts.get("combinations"), str):
        return parts
    cases = parts.get("cases", {})
    loaded = _loaded_cases(parts)
    for name in loaded:
        if name not in cases:
            cure = f'Add {name} = "permanent", or another kind. {suggestion(name, cases) if cases else ""}'
            raise InputError(f'{rule} needs to know what kind of load "{name}" is. {cure}'.strip(), "cases")
    # A load in no case would act with a factor of 1, which no code intends.
    for key in ("loads", "trains"):
        for index, source in enumerate(parts.get(key, ())):
            if source.case is None:
                raise InputError(f"{rule} has no factor for a load in no case. Add its case.", f"{key}[{index}]")
    if (weight := parts.get("self_weight")) and weight.case is None:
        permanent = [name for name, case in cases.items() if case.kind == "permanent"]
        if not permanent:
            raise InputError('the frame\'s own weight needs a case. Add dead = "permanent".', "cases")
        return with_combinations_made(parts | {"self_weight": dataclasses.replace(weight, case=permanent[0])})
    return parts | {"combination_rule": rule, "combinations": generated(rule, loaded_cases(cases, loaded))}


def _loaded_cases(parts: dict[str, Any]) -> dict[str, None]:
    sources = [*parts.get("loads", ()), *parts.get("trains", ()), *filter(None, [parts.get("self_weight")])]
    return dict.fromkeys(source.case for source in sources if source.case)


def _alike(case: str, names: Collection[str]) -> list[str]:
    return [name for name in names if _folded(name) == _folded(case)]


def _folded(case: str) -> str:
    return "".join(case.split()).strip(".,;").casefold()
