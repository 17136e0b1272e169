"""The lightest frame that stands."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from os import PathLike
from typing import Any

from limitlp.errors import InputError, NoAnswerError, NoCollapseError, NoDesignError, listed
from limitlp.limit.collapse import CollapseResult, collapse
from limitlp.model.frame import Frame
from limitlp.model.parts import Named
from limitlp.model.units import LENGTH
from limitlp.results import Plain, Result
from limitlp.sizing.continuous import ContinuousDesign, Governing, LimitCost
from limitlp.sizing.discrete import CatalogueDesign, Choice, sections_of
from limitlp.sizing.obstacles import refuse_if_fixed_parts_fail
from limitlp.sizing.options import can_hinge, options_for
from limitlp.sizing.patience import Patience
from limitlp.sizing.problem import Problem
from limitlp.sizing.second_order import GEOMETRY, boosted, drift_of, refined
from limitlp.stepping.pushover import pushover

# With more groups than this, the last one per cent of proof can take hours.
FEW_GROUPS = 8
NOT_CHECKED = ("lateral-torsional buckling", "buckling out of the frame's plane", "shear", "connections")


@dataclass(frozen=True)
class SizedSection(Plain):
    Mp: float
    shape: str | None


@dataclass(frozen=True, kw_only=True)
class DesignResult(Result):
    """No design that stands in first order has an objective below `objective` × (1 − `gap`).

    `load_factor` and `combinations` come from a fresh, proved collapse analysis of the sized `frame`.
    """

    objective: float
    mass: float | None
    gap: float
    target: float
    load_factor: float
    sections: Named[SizedSection]
    combinations: Named[float]
    second_order: bool
    peak_load_factor: float | None
    peaks: Named[float]
    drift: float | None
    governing: tuple[Governing, ...] = field(repr=False)
    limits: tuple[LimitCost, ...] = field(repr=False)
    notes: tuple[str, ...] = field(repr=False)
    not_checked: tuple[str, ...] = field(repr=False, default=NOT_CHECKED)

    @property
    def frame(self) -> Frame:
        """The sized model."""
        return self._frame


def design(
    frame: Frame,
    *,
    catalogue: str | PathLike[str] | None = None,
    factor: float = 1.0,
    second_order: bool = False,
    drift: float | None = None,
    gap: float | None = None,
    time_limit: float = 120.0,
    progress: Callable[[str], None] | None = None,
) -> DesignResult:
    """Size every section that has no strength, so that each combination reaches load factor `factor`."""
    for name, given in (("factor", factor), ("drift", drift), ("time_limit", time_limit)):
        if given is not None and not (0 < given < math.inf or (name == "time_limit" and given > 0)):
            raise InputError(f"{given} is not allowed. Give a number above zero.", name)
    if gap is not None and not 0 <= gap < 1:
        raise InputError("give a fraction, such as 0.01 for one per cent.", "gap")
    drift = drift and min(drift, 1 / drift)
    problem, notes = Problem(frame, factor), list[str]()
    refuse_if_fixed_parts_fail(problem)
    with Patience(time_limit, progress) as patience:
        if catalogue or any(frame.sections[name].family for name in problem.groups):
            found = _from_catalogue(problem, catalogue, second_order, drift, gap, patience, notes)
        else:
            found = _continuous(problem, second_order, drift, patience, notes)
        if patience.has_run_out():
            notes.append("The search was cut short. This is the best safe design that it had found.")
    sized, choice = found.pop("frame"), found.pop("choice", None)

    proofs = _rechecked(sized, factor)
    peaks = {name: _peak(sized, name, factor) for name in proofs if second_order}
    if choice:
        notes += _slender_webs(sized, problem.groups, choice, list(proofs.values()))
    names = [option.name for option in choice] if choice else [None] * len(problem.groups)
    moments = [sized._properties[group].sagging / sized.sections[group].phi for group in problem.groups]
    return DesignResult(
        **found,
        mass=_mass(sized) if choice else None,
        target=factor,
        load_factor=min((proof.load_factor for proof in proofs.values()), default=math.inf),
        sections=Named(zip(problem.groups, map(SizedSection, moments, names))),
        combinations=Named(
            (name, proofs[name].load_factor if name in proofs else math.inf) for name in frame.combinations
        ),
        second_order=second_order,
        peak_load_factor=min(peaks.values(), default=None),
        peaks=Named((name, peak) for name, peak in peaks.items() if name is not None),
        drift=drift_of(sized, GEOMETRY if second_order else "first-order") if drift else None,
        notes=tuple(notes),
        _frame=sized,
    )


def _continuous(
    problem: Problem, second_order: bool, drift: float | None, patience: Patience, notes: list[str]
) -> dict[str, Any]:
    search = ContinuousDesign(problem)
    sections = search.solve()

    def objective() -> float:
        return float(problem.costs @ [section.Mp[0] for section in sections if section.Mp])

    bound = objective()
    if second_order:
        sections = boosted(problem, search.solve, problem.sized, sections, patience)
    if drift and (found := drift_of(problem.sized(sections), GEOMETRY if second_order else "first-order")) > drift:
        raise NoDesignError(
            f"the drift is {found:.4g}, and Mp does not change it. Raise EI, or use a --catalogue.", "drift"
        )
    if problem.unit_weights:
        notes.append("A plastic moment has no weight, so the groups' self-weight is left out unless they give a mass.")
    return {
        "frame": problem.sized(sections),
        "objective": objective(),
        "gap": max(1 - bound / objective(), 0.0) if bound else 0.0,
        "governing": search.governing,
        "limits": search.limits,
    }


def _from_catalogue(
    problem: Problem,
    catalogue: Any,
    second_order: bool,
    drift: float | None,
    gap: float | None,
    patience: Patience,
    notes: list[str],
) -> dict[str, Any]:
    if gap is None:
        gap = 1e-6 if len(problem.groups) <= FEW_GROUPS and not second_order else 0.01
    search = CatalogueDesign(problem, options_for(problem.frame, problem.groups, catalogue, notes), gap, patience)
    choice = search.solve()
    bound = search.bound
    if second_order:
        search.gap = max(gap, 0.03)
        choice = boosted(problem, search.solve, lambda choice: problem.sized(sections_of(choice)), choice, patience)
    if second_order or drift:
        choice = refined(search, choice, drift, second_order)
    units = problem.frame.units
    return {
        "frame": problem.sized(sections_of(choice)),
        "choice": choice,
        "objective": search.cost(choice) * (units.size(LENGTH) if units else 1),
        "gap": min(max(1 - bound / search.cost(choice), 0.0), 1.0),
        "governing": (),
        "limits": (),
    }


def _rechecked(sized: Frame, factor: float) -> dict[Any, CollapseResult]:
    try:
        result = collapse(sized)
    except NoCollapseError:
        return {}
    if not result.reaches(factor):
        raise NoAnswerError(
            f"the sized frame failed its recheck, at {result.load_factor:.9g}. Ask for a slightly higher --factor."
        )
    return {result.combination: result, **result.other_combinations}


def _peak(sized: Frame, combination: str | None, factor: float) -> float:
    peak = pushover(sized, geometry=GEOMETRY, drop=0.01, combination=combination).peak_load_factor
    if peak < factor:
        raise NoAnswerError(
            f"the sized frame failed its second-order recheck, at {peak:.6g}. Ask for a slightly higher --factor."
        )
    return peak


def _mass(sized: Frame) -> float:
    """In kg, of every member whose mass is known."""
    masses = (sized._properties[member.section].mass * sized._lengths[name] for name, member in sized.members.items())
    return sum(mass for mass in masses if not math.isnan(mass)) * (sized.units.size(LENGTH) if sized.units else 1)


def _slender_webs(sized: Frame, groups: list[str], choice: Choice, proofs: list[CollapseResult]) -> Iterator[str]:
    options = dict(zip(groups, choice))
    slender = {
        section: None
        for hinge in (hinge for proof in proofs for hinge in proof.hinges)
        if (section := sized.members[hinge.member].section) in options
        and not can_hinge(options[section], sized.units, max(-hinge.axial, 0))
    }
    if slender:
        yield f"The web of {listed(slender)} is compact in bending, but not under its axial force at a hinge. Check it."
