"""The codes' load combinations, from what kind of action each case is."""

from __future__ import annotations

import itertools
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from typing import NamedTuple

from limitlp.errors import InputError
from limitlp.model.description import Description, load_sources, once_per_frame
from limitlp.model.parts import Case, Named

Factors = dict[str, float]

# EN 1990 Table A1.1, with snow as for a site below 1,000 m outside the Nordic countries.
PSI_0 = {"home": 0.7, "office": 0.7, "assembly": 0.7, "shop": 0.7, "storage": 1.0}
OCCUPANCIES = tuple(PSI_0)
PSI_0 |= {"roof": 0.0, "snow": 0.5, "wind": 0.6, "temperature": 0.6}
KINDS = ("permanent", *PSI_0)
RULES = ("EN 1990", "EN 1990 6.10ab", "ASCE 7-22", "ASCE 7-16")
MOST_COMBINATIONS = 2000


class Equation(NamedTuple):
    """The factors on permanent actions, and on variable ones. With `has_leader`, one of those is not reduced by ψ0."""

    permanent: tuple[float, ...]
    variable: float
    has_leader: bool = True


# EN 1990 Table A1.2(B), with its recommended values.
EQUATION_6_10 = Equation((1.35, 1.0), 1.5)
EQUATION_6_10A = Equation((1.35, 1.0), 1.5, has_leader=False)
EQUATION_6_10B = Equation((0.85 * 1.35, 1.0), 1.5)
CHARACTERISTIC = Equation((1.0,), 1.0)


class Action(NamedTuple):
    """A variable action: each way in which it can be present, as cases with their signs, and each case's ψ0."""

    ways: Sequence[Factors]
    psi: Mapping[str, float]


def by_equation(
    equation: Equation, permanent: Sequence[Sequence[Factors]], actions: Sequence[Action]
) -> Iterator[Factors]:
    """Every action absent or present in each of its ways, and each leading in turn.

    `permanent` has the alternatives for each source, already factored.
    """
    for present in itertools.product(*([{}, *action.ways] for action in actions)):
        leaders = [index for index, way in enumerate(present) if way and equation.has_leader]
        for standing, leader in itertools.product(itertools.product(*permanent), leaders or [-1]):
            factors = {case: factor for source in standing for case, factor in source.items()}
            for index, way in enumerate(present):
                for case, sign in way.items():
                    factors[case] = sign * equation.variable * (1 if index == leader else actions[index].psi[case])
            yield factors


def generated(rule: str, cases: Mapping[str, Case]) -> Named[Named[float]]:
    """The ultimate combinations of one of RULES, each named as it is written."""
    if rule.startswith("ASCE"):
        return _named(_by_asce_7(rule, cases), cases)
    equations = (EQUATION_6_10,) if rule == "EN 1990" else (EQUATION_6_10A, EQUATION_6_10B)
    return _named((each for equation in equations for each in _by_en_1990(equation, cases)), cases)


@once_per_frame
def service_combinations(frame: Description) -> Named[Named[float]]:
    """Those that the model types, or else the characteristic ones of its cases."""
    if frame.service or not frame.cases:
        return frame.service
    cases = loaded_cases(frame.cases, {source.case for source in load_sources(frame)})
    return _named(_by_en_1990(CHARACTERISTIC, cases), cases)


def loaded_cases(cases: Mapping[str, Case], loaded: Collection[str | None]) -> dict[str, Case]:
    return {name: case for name, case in cases.items() if name in loaded}


def _by_en_1990(equation: Equation, cases: Mapping[str, Case]) -> Iterator[Factors]:
    """Cases of one kind are one action, and lead together (EN 1991-1-1 3.3.1). Permanent ones vary apart."""
    permanent = [
        [{name: factor} for name in source for factor in equation.permanent] for source in _groups(cases, ["permanent"])
    ]
    psi = {name: case.psi[0] if case.psi else PSI_0.get(case.kind, 1.0) for name, case in cases.items()}
    actions = [Action(ways, psi) for kind in PSI_0 if (ways := _ways(cases, [kind])[1:])]
    return by_equation(equation, permanent, actions)


def _by_asce_7(rule: str, cases: Mapping[str, Case]) -> Iterator[Factors]:
    """Section 2.3.1 without rain or earthquake; and for temperature, the two of commentary C2.3.4."""
    live, roof, snow, wind, heat = OCCUPANCIES, ("roof",), ("snow",), ("wind",), ("temperature",)
    lesser_snow, greater_snow = (0.3, 1.0) if rule == "ASCE 7-22" else (0.5, 1.6)
    lesser, greater = [(roof, 0.5), (snow, lesser_snow)], [(roof, 1.6), (snow, greater_snow)]
    # Each has the factor on dead load, and then terms, of each of which one alternative acts.
    equations: list[tuple[float, Sequence[Sequence[tuple[Sequence[str], float]]]]] = [
        (1.4, []),
        (1.2, [[(live, 1.6)], lesser]),
        (1.2, [greater, [(live, 1.0), (wind, 0.5)]]),
        (1.2, [[(wind, 1.0)], [(live, 1.0)], lesser]),
        (0.9, [[(wind, 1.0)]]),
    ]
    if any(case.kind in heat for case in cases.values()):
        equations += [(1.2, [[(heat, 1.2)], [(live, 0.5)]]), (1.2, [[(live, 1.6)], [(heat, 1.0)]])]
    for dead, terms in equations:
        choices = [[{name: dead} for name in source] for source in _groups(cases, ["permanent"])]
        for term in terms:
            choices.append([_times(factor, way) for kinds, factor in term for way in _ways(cases, kinds)])
        for parts in itertools.product(*choices):
            yield {case: factor for part in parts for case, factor in part.items()}


def _times(factor: float, way: Factors) -> Factors:
    return {case: factor * sign for case, sign in way.items()}


def _group(name: str, case: Case) -> tuple[str, str]:
    if case.group is not None:
        return "group", case.group
    return ("kind", "wind") if case.kind == "wind" else ("case", name)


def _groups(cases: Mapping[str, Case], kinds: Collection[str]) -> list[list[str]]:
    """The cases of these kinds, in lists of which no two members act together."""
    groups: dict[tuple[str, str], list[str]] = {}
    for name, case in cases.items():
        if case.kind in kinds:
            groups.setdefault(_group(name, case), []).append(name)
    return list(groups.values())


def _ways(cases: Mapping[str, Case], kinds: Collection[str]) -> list[Factors]:
    """Every way in which the cases of these kinds can act, starting with none of them."""
    choices = [
        [{}, *({name: sign} for name in group for sign in ((1.0, -1.0) if cases[name].reverses else (1.0,)))]
        for group in _groups(cases, kinds)
    ]
    every = itertools.islice(itertools.product(*choices), MOST_COMBINATIONS + 2)
    return [{case: sign for part in parts for case, sign in part.items()} for parts in every]


def _named(every: Iterable[Factors], cases: Mapping[str, Case]) -> Named[Named[float]]:
    found = {}
    for count, given in enumerate(every):
        factors = {name: round(given[name], 12) for name in cases if given.get(name)}
        if factors and len({_group(name, cases[name]) for name in factors}) == len(factors):
            found[written(factors)] = Named(factors)
        if len(found) > MOST_COMBINATIONS or count > 20 * MOST_COMBINATIONS:
            raise InputError(
                f"these cases make more than {MOST_COMBINATIONS:,} combinations. "
                "Join some cases, or put those that never act together in one group.",
                "cases",
            )
    return Named(found)


def written(factors: Mapping[str, float]) -> str:
    """Such as "1.35 dead + 1.5 live - 0.9 gust"."""
    terms = (f"{'-' if x < 0 else '+'} {f'{abs(x):g} ' if abs(x) != 1 else ''}{case}" for case, x in factors.items())
    return " ".join(terms).removeprefix("+ ")
