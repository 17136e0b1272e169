"""A mechanism's work equation, line by line."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass, field

import numpy as np

from limitlp.drawing.blocks import Block, Table, down, number
from limitlp.errors import listed
from limitlp.guards import SUM_NOISE
from limitlp.kinematics.elementary import Basis
from limitlp.mechanics.arrays import Array
from limitlp.mechanics.components import in_plane
from limitlp.mechanics.motion import Motion
from limitlp.mechanics.statics import Field, Statics
from limitlp.mechanics.yielding import Yielding, end_numbers
from limitlp.model.frame import Frame
from limitlp.model.loads.acting import described
from limitlp.model.parts import Named
from limitlp.proof.surface import plastic_work, section_at
from limitlp.results.naming import hinge_records
from limitlp.results.records import Hinge, Plain, Triple
from limitlp.results.tables import hinge_table

NO_WORK = 1e-13  # of the most that any load does: round-off, for a load that does not move
BENDS = 1e-3  # a mechanism whose bending parts are all smaller is scaled by its axial ones


@dataclass(frozen=True)
class LoadWork(Plain):
    """One load's work: at load factor 1 unless it is constant."""

    load: str
    constant: bool
    work: float


@dataclass(frozen=True)
class Mechanism(Plain):
    """load_factor = (internal_work − constant_work) / external_work; infinite if the loads do no work."""

    name: str
    kind: str
    load_factor: float
    internal_work: float
    external_work: float
    constant_work: float
    combines: Named[float]
    cancels: tuple[str, ...] = field(repr=False)
    hinges: tuple[Hinge, ...] = field(repr=False)
    hinge_work: tuple[float, ...] = field(repr=False)
    load_work: tuple[LoadWork, ...] = field(repr=False)
    movement: Named[Triple] = field(repr=False)  # of the nodes that move


def worked(
    statics: Statics,
    motion: Motion,
    name: str,
    kind: str,
    combines: dict[str, float],
    cancels: tuple[str, ...] = (),
    forces: Field | None = None,
) -> Mechanism:
    structure, pieces, hinges, loading = statics.structure, statics.pieces, motion.hinges, statics.loading
    frame, member = structure.frame, pieces.member[hinges.piece]
    end = end_numbers(pieces, hinges.piece, hinges.s)
    joint = np.where((end < 0) | structure.pinned.ravel()[end], np.inf, structure.joint_strength.ravel()[end])
    places = zip(member.tolist(), pieces.distance(hinges.piece, hinges.s).tolist())
    if frame.in_space:
        hinge_work = tuple(hinges.plastic_work(statics.strength).tolist())
    else:
        sections = [section_at(frame, structure.members[index], at) for index, at in places]
        hinge_work = tuple(
            map(plastic_work, sections, hinges.extension.tolist(), hinges.rotation.tolist(), joint.tolist())
        )

    if forces is None:  # each hinge simply carries its strength
        here = statics.strength.at(hinges.piece, hinges.s)
        moment = np.clip(np.where(hinges.rotation > 0, here.sagging, -here.hogging), -joint, joint)
        axial = np.where(hinges.extension > 0, np.where(structure.compression_only[member], 0, here.Np), -here.Nc)
        at_hinges = np.where(hinges.flow != 0, in_plane(axial, moment), 0.0)
    else:
        at_hinges = statics.diagrams(forces).at(hinges.piece, hinges.s)

    works = statics.factors * loading.work(motion.movement, hinges.piece, hinges.s, hinges.flow)
    works[abs(works) < NO_WORK * abs(works).max(initial=0)] = 0
    external = float(works[~loading.constant].sum())
    constant = float(works[loading.constant].sum())
    if abs(external) < SUM_NOISE * abs(works).sum():
        external = 0.0
    moving = np.flatnonzero(motion.movement.any(axis=1))
    return Mechanism(
        name=name,
        kind=kind,
        load_factor=(sum(hinge_work) - constant) / external if external > 0 else math.inf,
        internal_work=float(sum(hinge_work)),
        external_work=external,
        constant_work=constant,
        combines=Named(combines),
        cancels=cancels,
        hinges=hinge_records(structure, pieces, hinges, at_hinges),
        hinge_work=hinge_work,
        load_work=tuple(
            LoadWork(described(loading.loads[i], statics.factors[i]), loading.loads[i].constant, float(works[i]))
            for i in np.flatnonzero(works).tolist()
        ),
        movement=Named(
            zip(
                [structure.nodes[i] for i in moving],
                map(tuple, (motion.movement[moving] + 0.0).tolist()),
            )
        ),
    )


def work_equation(statics: Statics, motion: Motion, forces: Field) -> Mechanism:
    """The working of a collapse's own mechanism."""
    return worked(statics, motion, "collapse", "combined", {}, forces=forces)


def combined(basis: Basis, motion: Motion, forces: Field | None = None, amounts: Array | None = None) -> Mechanism:
    """The working of any mechanism, as a sum of the elementary ones. Its largest amount is 1 unless given."""
    if amounts is None:
        amounts = basis.amounts(motion)
        leading = [abs(amounts[i]) for i in np.flatnonzero(amounts) if not basis.members[i].axial]
        largest = max(leading, default=0)
        scale = 1 / (largest if largest > BENDS else abs(amounts).max(initial=0) or 1)
        amounts, motion = amounts * scale, motion.scaled(scale)
    parts = [basis.members[i] for i in np.flatnonzero(amounts)]
    main = [part for part, amount in zip(parts, amounts[amounts != 0]) if not part.axial and _matters(basis, amount)]
    main = main or parts
    names = [part.name for part in sorted(main, key=lambda part: part.kind == "joint")]
    name = " + ".join(names) if len(names) <= 3 else f"{listed(names, most=2)}"
    before = {key: text for part in main for key, text in _end_hinges(basis.statics, part.motion.hinges).items()}
    after = _end_hinges(basis.statics, motion.hinges)
    return worked(
        basis.statics,
        motion,
        name or "yield within a member",
        main[0].kind if len(main) == 1 else "combined",
        {part.name: float(amount) for part, amount in zip(parts, amounts[amounts != 0])},
        tuple(text for key, text in before.items() if key not in after),
        forces,
    )


def _matters(basis: Basis, amount: float) -> bool:
    return abs(amount) > 0.05 or not basis.statics.strength.interacts.any()


def _end_hinges(statics: Statics, hinges: Yielding) -> dict[int, str]:
    structure = statics.structure
    end = end_numbers(statics.pieces, hinges.piece, hinges.s)
    return {
        max(
            each, structure.twin[each]
        ): f"{structure.nodes[structure.ends.ravel()[each]]} in {structure.members[each // 2]}"
        for each in end[(end >= 0) & (hinges.rotation != 0)].tolist()
    }


def working(frame: Frame, mechanism: Mechanism) -> Iterator[Block]:
    yield Table("Combines", ("mechanism", "amount"), list(mechanism.combines.items()))
    if mechanism.cancels:
        yield f"Hinges that cancel: {listed(mechanism.cancels, most=20)}."
    yield hinge_table(frame, mechanism.hinges, "Internal work", work=mechanism.hinge_work)
    rows = [(each.load + " (constant)" * each.constant, each.work) for each in mechanism.load_work]
    yield Table("External work", ("load", "work"), rows)
    internal = number(mechanism.internal_work, 7)
    constant = mechanism.constant_work
    if constant:
        internal = f"({internal} {'-' if constant > 0 else '+'} {number(abs(constant), 7)})"
    yield f"Factor = {internal} / {number(mechanism.external_work, 7)} = {down(mechanism.load_factor)}"
