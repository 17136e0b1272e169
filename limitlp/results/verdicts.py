"""The records in which an assessment gives its findings."""

from __future__ import annotations

import dataclasses
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from limitlp.assessing.calculation import Calculation
from limitlp.assessing.ledger import MEMBER_CHECKS, Finding, Ledger
from limitlp.errors import listed
from limitlp.mechanics.arrays import Array
from limitlp.mechanics.run_mesh import at_crests
from limitlp.model.parts import Named
from limitlp.results.records import Plain

FORCES = ("axial", "moment", "moment_weak", "torque", "shear", "shear_weak")
IN_A_PLANE = ("axial", "shear", "moment")
DUST = 1e-9  # of the largest of its kind


@dataclass(frozen=True)
class MemberRatios(Plain):
    """The worst ratio of demand to resistance in each check; None where the check does not apply or was not made."""

    utilisation: float | None
    section: float | None
    shear: float | None
    compression: float | None
    lateral: float | None
    interaction: float | None
    hinge: float | None
    deflection: float | None


@dataclass(frozen=True)
class Working(Plain):
    """One check at its worst. `at` is along the member, and `cure` is empty unless the check fails."""

    check: str
    member: str | None
    ratio: float
    combination: str | None
    at: float | None
    clause: str
    formula: str
    values: Named[float]
    cure: str

    @classmethod
    def of(cls, finding: Finding) -> Working:
        return dataclasses.replace(cls(**vars(finding)), values=Named(finding.values))


@dataclass(frozen=True)
class GoverningCheck(Plain):
    check: str
    member: str | None
    combination: str | None
    clause: str


@dataclass(frozen=True)
class FramePeak(Plain):
    """The least second-order peak of the `followed` combinations. Any others were shown only to reach load factor 1.

    It is `least_of_all` if each of those was also seen to be too strong to govern.
    """

    load_factor: float | None
    combination: str | None
    followed: tuple[str | None, ...] = ()
    least_of_all: bool = False


@dataclass(frozen=True)
class WorstStorey(Plain):
    """`drift` is the sway over the height, and `utilisation` is that over its limit."""

    utilisation: float
    drift: float
    bottom: float
    top: float
    combination: str | None


@dataclass(frozen=True)
class Extremes(Plain):
    max: float
    max_combination: str | None
    min: float
    min_combination: str | None


@dataclass(frozen=True)
class NotChecked(Plain):
    """Something that keeps the verdict from passing. `members` is empty if it concerns the whole frame."""

    check: str
    members: tuple[str, ...]
    text: str


def member_ratios(ledger: Ledger) -> Named[MemberRatios]:
    def ratios(name: str) -> MemberRatios:
        found = [ledger.findings.get((name, check)) for check in MEMBER_CHECKS]
        worst = max((each.ratio for each in found if each), default=None)
        return MemberRatios(worst, *(each.ratio if each else None for each in found))

    return Named((name, ratios(name)) for name in ledger.names)


def working_of(ledger: Ledger) -> Named[Named[Working]]:
    def of_member(name: str) -> Named[Working]:
        found = (ledger.findings.get((name, check)) for check in MEMBER_CHECKS)
        return Named((each.check, Working.of(each)) for each in found if each)

    return Named((name, of_member(name)) for name in ledger.names)


def worst_storey(ledger: Ledger) -> WorstStorey | None:
    if (found := ledger.findings.get((None, "drift"))) is None:
        return None
    return WorstStorey(
        found.ratio, found.values["drift"], found.values["bottom"], found.values["top"], found.combination
    )


def not_checked_in(ledger: Ledger) -> tuple[NotChecked, ...]:
    return tuple(
        NotChecked(what, tuple(members), f"{what}{f' in {listed(members)}' * bool(members)}: {reason}.")
        for (what, reason), members in ledger.gaps.items()
    )


def force_envelopes(calculation: Calculation) -> Named[Named[Extremes]]:
    """Along each member, with its own signs."""
    if (forces := calculation.forces) is None:
        return Named()
    mesh = calculation.layout.mesh
    frame = calculation.frame
    names = [each.combination for each in calculation.loaded]
    order = np.argsort(mesh.member, kind="stable")
    starts = mesh.member[order].searchsorted(np.arange(len(frame.members)))
    found = {}
    for key, values in zip(FORCES, mesh.as_members_have_them(forces)):
        if frame.in_space or key in IN_A_PLANE:
            peaked = at_crests(values)[:, order]
            most = np.maximum.reduceat(peaked.max(axis=2), starts, axis=1)
            found[key] = _extremes(most, np.minimum.reduceat(peaked.min(axis=2), starts, axis=1), names)
    return Named(
        (name, Named((key, own[index]) for key, own in found.items())) for index, name in enumerate(frame.members)
    )


def reaction_envelopes(calculation: Calculation) -> Named[Named[Extremes]]:
    if not (states := calculation.loaded):
        return Named()
    structure = calculation.layout.structure
    supports = list(calculation.frame.supports)
    nodes = [structure.node_index[name] for name in supports]
    table = np.array([structure.reactions(state.forces.unbalanced())[nodes] for state in states if state.forces])
    keys = [f"m{way[1]}" if way[0] == "r" else f"f{way}" for way in structure.directions]
    rows = table.reshape(len(states), -1)
    found = iter(_extremes(rows, rows, [state.combination for state in states]))
    return Named((name, Named((key, next(found)) for key in keys)) for name in supports)


def _extremes(most: Array, least: Array, names: Sequence[str | None]) -> list[Extremes]:
    """For each column of two tables, which have a row for each state."""
    noise = DUST * max(abs(most).max(), abs(least).max())
    high, low = (each * (abs(each) > noise) + 0.0 for each in (most.max(axis=0), least.min(axis=0)))
    rows = zip(high.tolist(), most.argmax(axis=0).tolist(), low.tolist(), least.argmin(axis=0).tolist())
    return [Extremes(top, names[first], bottom, names[second]) for top, first, bottom, second in rows]
