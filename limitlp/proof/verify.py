"""Recheck a collapse result against its model."""

from __future__ import annotations

import hashlib
import math
from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from limitlp.errors import InputError, listed
from limitlp.model.description import Description, once_per_frame, positions, properties
from limitlp.model.frame import Frame
from limitlp.model.loads.trains import parked
from limitlp.model.members.axes import member_axes
from limitlp.proof.bodies import free_bodies
from limitlp.proof.claim import ROUND_OFF, Claim, SavedClaim, read_claim
from limitlp.proof.lower import lower_bound_faults
from limitlp.proof.space import lower as space_lower
from limitlp.proof.space import upper as space_upper
from limitlp.proof.space.bodies import space_bodies
from limitlp.proof.summary import summary_faults
from limitlp.proof.upper import upper_bound

GAP, CURVED_GAP = 1e-6, 1e-4


def prove(frame: Frame, claim: Claim, combination: str | None) -> tuple[float, list[str]]:
    """The upper bound, and every reason why the claimed load factor is not proved."""
    if frame.in_space:
        bodies, joint_loads = space_bodies(frame, combination)
        upper, faults = space_upper.upper_bound(frame, bodies, joint_loads, claim)
        faults += space_lower.lower_bound_faults(frame, bodies, joint_loads, claim)
    else:
        bars, on_joints = free_bodies(frame, combination)
        upper, faults = upper_bound(frame, bars, on_joints, claim)
        faults += lower_bound_faults(frame, bars, on_joints, claim)
    lower = claim.load_factor
    gap = CURVED_GAP if _is_curved(frame) else GAP
    if not faults and not 0 < lower * (1 - 10 * ROUND_OFF) <= upper <= lower * (1 + gap):
        faults.append(f"the bounds do not meet: the forces give {lower:.9g} and the mechanism {upper:.9g}")
    return max(upper, lower), faults


def safety_faults(frame: Frame, claim: Claim, combination: str | None) -> list[str]:
    """Every reason why the claimed forces do not show that the frame carries the load factor."""
    if frame.in_space:
        return list(space_lower.lower_bound_faults(frame, *space_bodies(frame, combination), claim))
    return list(lower_bound_faults(frame, *free_bodies(frame, combination), claim))


def recheck(frame: Frame, data: Mapping[str, Any]) -> tuple[SavedClaim, float, list[str]]:
    """What a saved result claims, its mechanism's own factor, and every reason to doubt it."""
    claim = read_claim(data, frame.in_space)
    upper, problems = _checked(frame, claim)
    if "model" in data and data["model"] != fingerprint(frame):
        problems.insert(0, "the result belongs to another model, or the model has changed since")
    if not problems:
        problems += _combination_faults(frame, claim, data)
    return claim, upper, problems


def _checked(frame: Frame, claim: SavedClaim) -> tuple[float, list[str]]:
    strangers = (claim.members.keys() ^ frame.members.keys()) | (claim.mechanism.keys() ^ frame.nodes.keys())
    strangers |= claim.reactions.keys() ^ frame.supports.keys()
    strangers |= {hinge.member for hinge in claim.hinges} - frame.members.keys()
    if claim.combination not in (frame.combinations or [None]):
        strangers.add(f"the combination {claim.combination}")
    trains = [stand.train for stand in claim.stands]
    strangers |= {f"train {n}" for n in trains if not 0 <= n < len(frame.trains) or trains.count(n) > 1}
    if strangers:
        return math.inf, [f"the result and the model do not have the same parts: {listed(sorted(strangers))}"]
    rows: list[tuple[float, ...]] = [*claim.mechanism.values(), *claim.reactions.values(), *claim.members.values()]
    rows += [tuple(each for each in hinge if isinstance(each, float)) for hinge in claim.hinges]
    if math.isnan(claim.load_factor + sum(map(sum, rows))):
        return math.inf, ["the result holds a number that is not finite"]
    frame = parked(frame, claim.stands)
    upper, problems = prove(frame, claim, claim.combination)
    if not problems and frame.in_space:
        problems += space_lower.summary_faults(frame, space_bodies(frame, claim.combination)[0], claim)
    elif not problems:
        problems += summary_faults(frame, free_bodies(frame, claim.combination)[0], claim)
    if claim.lower_bound != claim.load_factor:
        problems.append("load_factor is not the lower bound")
    # A claimed upper bound may be a little loose, as those worked out on a polygon round a curve are.
    loosest = claim.load_factor * (1 + CURVED_GAP) if _is_curved(frame) else upper
    if not problems and not upper * (1 - ROUND_OFF) <= claim.upper_bound <= loosest * (1 + ROUND_OFF):
        problems.append(f"the mechanism gives an upper bound of {upper:.9g}, not {claim.upper_bound:.9g}")
    return upper, problems


def _combination_faults(frame: Frame, claim: SavedClaim, data: Mapping[str, Any]) -> Iterator[str]:
    """Every factor in the table needs a proof of its own, and none may lie below the governing one."""
    factors = data.get("combinations") or {}
    others = data.get("other_combinations") or {}
    if not isinstance(factors, Mapping) or not isinstance(others, Mapping):
        raise InputError("this must be a table. Save the result again.", "combinations")
    if claim.combination is not None and factors.get(claim.combination) != claim.load_factor:
        yield f"the table of combinations gives another factor for {claim.combination}"
    for name in (factors.keys() | others.keys()) - {claim.combination}:
        if name not in others:
            if factors[name] is not None or name not in frame.combinations:
                yield f"the factor for {name} comes with no proof"
            continue
        other = read_claim(others[name], frame.in_space)
        yield from (f"{name}: {problem}" for problem in _checked(frame, other)[1])
        own = {name: other.load_factor}
        if other.combination != name or factors.get(name) != own[name] or others[name].get("combinations") != own:
            yield f"the table of combinations gives another factor for {name}"
        if other.load_factor < claim.load_factor:
            yield f"{name} collapses before {claim.combination}"


def _is_curved(frame: Frame) -> bool:
    return any(section.rule in ("exact", "rectangle", "sphere") for section in properties(frame).values())


@once_per_frame
def fingerprint(frame: Description) -> str:
    """A digest of the geometry and strengths, to seven figures, whatever the order of the parts.

    The proof alone would pass a model that differs only where the collapse does not reach.
    """
    found = properties(frame)
    members = [frame.members[name] for name in sorted(frame.members)]
    strengths = {name: (each.sagging, each.hogging, each.Np, each.Nc) for name, each in found.items()}
    tables: list[Any] = [
        [positions(frame)[name] for name in sorted(frame.nodes)],
        [strengths[m.section] for m in members],
    ]
    if frame.in_space:
        webs = dict(zip(frame.members, member_axes(frame)[:, 1].round(6)))
        tables += [
            [(found[m.section].Mp_weak, found[m.section].Tp) for m in members],
            [webs[name] for name in sorted(webs)],
        ]
    figures = (np.nan_to_num(np.array(table, "<f4"), nan=-1) + np.float32(0) for table in tables)
    return hashlib.sha256(b"".join(table.astype("<f4").tobytes() for table in figures)).hexdigest()[:16]
