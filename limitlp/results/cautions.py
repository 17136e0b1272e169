"""What may make the real frame weaker than the number, in words.

Advice names a whole command, and only one that this frame can run, so that it holds whichever command gave it.
"""

from __future__ import annotations

import dataclasses
import math
from collections.abc import Iterable, Iterator

import numpy as np

from limitlp.checks.codes import CODES, clause, code_of
from limitlp.checks.members import Demands, Loaded, demands_of
from limitlp.drawing.blocks import down, number
from limitlp.errors import InputError, NoAnswerError, listed, suggestion
from limitlp.guards import TINY
from limitlp.mechanics.arrays import Array
from limitlp.mechanics.chords import chord_turns
from limitlp.mechanics.components import resultant
from limitlp.mechanics.flexibility import least_stiffness
from limitlp.mechanics.structure import STEEP, Structure
from limitlp.mechanics.watch import Deformed
from limitlp.mechanics.yielding import NO_CAPACITY, Yielding
from limitlp.model.description import Description, load_sources, properties
from limitlp.model.reading.likely_mistakes import shorter_than_deep
from limitlp.results.records import Caution
from limitlp.results.tables import under

# Radians. Beyond this, 1 − cos θ passes half a per cent, and only `large` geometry follows the members.
LARGE_ROTATION = 0.1
# At this share of its own Euler load a member's moments grow by about a tenth.
BOW_MATTERS = 0.1
# Below this share of the squash load, spread of yield has taken under 4% from any seeded frame's peak.
SPREAD_MATTERS = 0.3
BEYOND = 1 + 1e-6  # a member that stands exactly at a limit is within it
# Beside the largest force in the frame, a smaller compression is round-off.
UNCOMPRESSED = 1e-6


def one_of_each(cautions: Iterable[Caution]) -> tuple[Caution, ...]:
    """One caution for each kind. It gives the worst case of each rule that is broken, and every member concerned."""
    by_kind: dict[str, list[Caution]] = {}
    for caution in cautions:
        by_kind.setdefault(caution.kind, []).append(caution)
    return tuple(map(_joined, by_kind.values()))


def _joined(alike: list[Caution]) -> Caution:
    worst_first = sorted(alike, key=lambda caution: -caution._severity)
    by_rule: dict[str, Caution] = {}
    for caution in worst_first:
        by_rule.setdefault(caution._rule or caution.text, caution)
    sentences = [caution.text for caution in by_rule.values()]
    named = dict.fromkeys(member for caution in by_rule.values() for member in caution.members)
    members = named | dict.fromkeys(member for caution in worst_first for member in caution.members)
    if others := [member for member in members if member not in named]:
        sentences.append(f"In other cases this also holds for {listed(others)}.")
    sentences += dict.fromkeys(caution._advice for caution in by_rule.values() if caution._advice)
    return Caution(alike[0].kind, tuple(members), " ".join(sentences))


def without_advice(caution: Caution) -> Caution:
    return dataclasses.replace(caution, _advice="")


def not_checked(what: str, reason: str, advice: str = "") -> Caution:
    return Caution("not-checked", (), f"{what} is not checked: {reason.rstrip('.')}.", what, _advice=advice)


def model_cautions(frame: Description) -> Iterator[Caution]:
    """Those that need no analysis."""
    used = dict.fromkeys(case for factors in frame.combinations.values() for case in factors)
    for case in dict.fromkeys(source.case for source in load_sources(frame) if used):
        if case and case not in used:
            members = dict.fromkeys(load.member for load in frame.loads if load.case == case and load.member)
            text = f'The case "{case}" is in no combination, so its loads never act. {suggestion(case, used)}'
            yield Caution("unused-case", tuple(members), text)
    if frame.idealised:
        yield Caution("idealised", (), f"The model is not all that its file holds: {'; '.join(frame.idealised)}.")
    if frame.parked:
        text = "The trains stand where they collapse the frame first. Elsewhere this figure may be worse."
        yield Caution("train", (), text)
    stubs = shorter_than_deep(frame)
    if 2 * len(stubs) > len(frame.members):
        text = "Most members are shorter than their sections are deep, so they are not beams. Check the unit of length."
        yield Caution("short-members", tuple(stubs), text)

    strongest = CODES[code_of(frame)].STRONGEST
    strong = [name for name, own in properties(frame).items() if own.steel and own.steel.pascals > strongest * BEYOND]
    if strong_members := tuple(name for name, member in frame.members.items() if member.section in strong):
        text = f"The steel of {listed(strong)} is above {strongest / 1e6:g} MPa, too strong for plastic design"
        yield Caution("steel-grade", strong_members, f"{text} ({clause(frame, 'grade')}).")


def range_caution(frame: Description) -> Iterator[Caution]:
    """For an analysis that takes each case at its full value."""
    if varying := [case for case, limits in frame.ranges.items() if limits != (1, 1)]:
        text = f"This takes {listed(varying)} at full value. Elsewhere in [ranges] the frame may be weaker."
        has_rods = any(member.goes_slack for member in frame.members.values())
        advice = "Add a combination for each extreme." if has_rods else "Use `limitlp shakedown`."
        yield Caution("ranges", (), text, _advice=advice)


def member_cautions(state: Loaded, demands: Demands, combination: str | None) -> Iterator[Caution]:
    structure, frame = state.structure, state.structure.frame

    def caution(kind: str, rule: str, ratio: Array, text: str) -> Iterator[Caution]:
        if members := _worst_first(structure, ratio):
            said = text.format(members=listed(members), ratio=number(ratio.max(), 3))
            yield Caution(kind, members, f"{said}{under(combination)} ({clause(frame, rule)}).", text, ratio.max())

    text = "The flanges or web of {members} would buckle locally before reaching and holding Mp"
    yield from caution("section-class", "class", 2.0 * demands.cannot_hinge, text)
    text = (
        "The flanges or web of {members} are too slender to reach Mp, and carry up to {ratio} times their elastic limit"
    )
    yield from caution("section-class", "class", demands.stress_ratio * ~demands.cannot_hinge, text)

    text = "Shear in {members} is up to {ratio} times the plastic shear resistance"
    yield from caution("shear", "shear", demands.shear_ratio, text)
    text = "Shear in {members} is up to {ratio} times that at which the web buckles"
    yield from caution("shear", "shear-buckling", demands.shear_buckling_ratio, text)
    text = "Shear at a hinge in {members} is above half the plastic shear resistance, which lowers Mp"
    yield from caution("shear", "shear", demands.hinge_shear_ratio * (demands.shear_ratio <= BEYOND), text)

    text = "A hinge turns in {members}, whose section lacks the symmetry that the code asks for"
    yield from caution("hinge", "hinge", 2.0 * demands.unsymmetric_hinge, text)
    text = "Compression at a hinge in {members} is up to {ratio} times the most that the code allows there"
    yield from caution("hinge", "hinge", demands.hinge_compression_ratio, text)

    where = "about one axis" if frame.in_space else "in the frame's plane"
    text = "Compression in {members} is up to {ratio} times the buckling resistance " + where
    yield from caution("member-buckling", "buckling", demands.buckling_ratio, text)

    if members := _worst_first(structure, 2.0 * demands.unchecked):
        reason = (
            "the rules here cover no angle, outline, channel on its side, hinge within a haunch, or steel with no E"
        )
        text = f"Section class and shear are not checked in {listed(members)}: {reason}."
        yield Caution("not-checked", members, text, "class", len(members))
    unknown = np.isnan(structure.per_member("EI")) | (np.isnan(structure.per_member("EI_weak")) & frame.in_space)
    if members := _worst_first(structure, 2.0 * (unknown & _is_compressed(state, demands))):
        text = f"Buckling is not checked in {listed(members)}, which {_are(members)} in compression with no stiffness."
        advice = "Give EI" + " and EI_weak" * frame.in_space + ", or a shape."
        yield Caution("not-checked", members, text, "buckling", len(members), advice)


def _are(names: tuple[str, ...]) -> str:
    return "are" if len(names) > 1 else "is"


def _is_compressed(state: Loaded, demands: Demands) -> Array:
    diagrams, structure = state.diagrams, state.structure
    largest = diagrams.largest_moment(structure.typical_length) / structure.typical_length
    return (demands.compression > UNCOMPRESSED * largest) & ~structure.tension_only


def first_order_cautions(state: Loaded, combination: str | None, load_factor: float) -> Iterator[Caution]:
    """For forces that were found on the undeformed frame, at this load factor."""
    demands = demands_of(state)
    yield from member_cautions(state, demands, combination)
    yield from _sway_caution(state, demands, combination, load_factor)


def _sway_caution(state: Loaded, demands: Demands, combination: str | None, load_factor: float) -> Iterator[Caution]:
    structure = state.structure
    frame = structure.frame
    compressed = _is_compressed(state, demands)
    if not compressed.any():
        return
    if np.isnan(structure.per_member("EI")[~structure.pinned.all(axis=1)]).any():
        yield not_checked("Sway", "some members have no EI")
        return
    from limitlp.checks.sway import LEAST_CRITICAL_FACTOR, low_critical_factor

    try:
        factor = low_critical_factor(frame, combination, load_factor)
    except (InputError, NoAnswerError) as error:
        yield not_checked("Sway", f"{error.place}: {error.problem}" if error.place else error.problem)
        return
    if factor < LEAST_CRITICAL_FACTOR:
        columns = compressed & (abs(structure.rise) > STEEP)
        yield Caution(
            "sway",
            _worst_first(structure, (2 + demands.compression) * (columns if columns.any() else compressed)),
            f"The frame's elastic critical factor is {down(factor, 3)} at this load{under(combination)}, below the "
            f"{LEAST_CRITICAL_FACTOR} that first-order plastic analysis needs ({clause(frame, 'sway')}).",
            "sway",
            1 / (factor + TINY),
            f"Use `limitlp pushover --geometry {'stability' if _can_bow(structure) else 'p-delta'}`.",
        )


def _can_bow(structure: Structure) -> bool:
    """Whether the frame can be run in a geometry in which members bow."""
    keys = ("EI", "EI_weak")[: structure.planes]
    lacks_stiffness = any(np.isnan(structure.per_member(key)[~structure.tension_only]).any() for key in keys)
    return not lacks_stiffness


def deflected_cautions(
    shape: Deformed, geometry: str, combination: str | None, load_factor: float
) -> Iterator[Caution]:
    """For any state with real displacements, found in `geometry` at this load factor."""
    assert shape.bending
    structure, pieces, frame = shape.structure, shape.pieces, shape.structure.frame
    state = Loaded(structure, pieces, shape.bending.diagrams, shape.hinges)
    demands = demands_of(state)
    yield from member_cautions(state, demands, combination)
    if geometry == "first-order":
        yield from _sway_caution(state, demands, combination, load_factor)
    bows = geometry not in ("first-order", "p-delta")
    if frame.bow and not bows:
        yield Caution("bow", (), f"The members' initial bow does nothing in {geometry} geometry.")

    turned = resultant(chord_turns(structure, shape.movement))
    kinks = shape.hinges[pieces.distance(shape.hinges.piece, shape.hinges.s) % pieces.span[shape.hinges.piece] > 0]
    np.maximum.at(turned, pieces.member[kinks.piece], kinks.turn / 2)
    if geometry != "large" and (members := _worst_first(structure, turned / LARGE_ROTATION)):
        text = f"{listed(members)} turned through up to {number(turned.max(), 2)} radians{under(combination)}"
        advice = "Use `limitlp pushover --geometry large`." if _can_bow(structure) and structure.planes == 1 else ""
        text += f", too far for {geometry} geometry."
        yield Caution("large-displacement", members, text, "turning", turned.max(), advice)

    share = demands.compression * structure.length**2 / (np.pi**2 * least_stiffness(structure))
    if not bows and (members := _worst_first(structure, share / BOW_MATTERS)):
        text = (
            f"Compression in {listed(members)} reaches {number(share.max(), 2)} of the Euler load{under(combination)}. "
            f"That adds moments by bowing, which {geometry} geometry leaves out ({clause(frame, 'bow')})."
        )
        advice = "Divide those members" + ", and use `limitlp pushover --geometry p-delta`" * (geometry != "p-delta")
        advice = "Use `limitlp pushover --geometry stability`." if _can_bow(structure) else advice + "."
        yield Caution("member-bow", members, text, "bowing", share.max(), advice)


def rotation_caution(shape: Deformed, hinges: Yielding, combination: str | None) -> Iterator[Caution]:
    """For `hinges` that hold all that each has turned."""
    structure, frame = shape.structure, shape.structure.frame
    capacities = [
        math.inf if own.rotation_capacity is None else own.rotation_capacity for own in frame.sections.values()
    ]
    turned = np.zeros(len(structure.members))
    np.maximum.at(turned, shape.pieces.member[hinges.piece], hinges.turn)
    capacity = np.array(capacities)[structure.section]
    ratio = turned / np.maximum(capacity, NO_CAPACITY)
    if members := _worst_first(structure, ratio):
        worst = int(ratio.argmax())
        text = (
            f"A hinge in {listed(members)} turns further than its rotation_capacity{under(combination)}: "
            f"{number(turned[worst], 3)} radians against {number(capacity[worst], 3)}."
        )
        yield Caution("rotation-capacity", members, text, "rotation", ratio.max())


def spread_caution(shape: Deformed, combination: str | None) -> Iterator[Caution]:
    """For the peak of a second-order path with point hinges."""
    assert shape.bending
    structure = shape.structure
    squeezed = np.maximum.reduceat(-shape.bending.diagrams.axial[:, 0], shape.pieces.first)
    has_fibres = np.array([own.steel is not None for own in properties(structure.frame).values()])[structure.section]
    share = squeezed / structure.per_member("Np") * has_fibres
    if members := _worst_first(structure, share / SPREAD_MATTERS):
        text = (
            f"Compression in {listed(members)} reaches {number(share.max(), 2)} of the squash load"
            f"{under(combination)}. Yield then spreads and softens them before they hinge, "
            "so point hinges overrate the frame."
        )
        advice = "Use `limitlp pushover --spread`." if _can_bow(structure) else ""
        yield Caution("spread", members, text, "spread", share.max(), advice)


def _worst_first(structure: Structure, ratio: Array) -> tuple[str, ...]:
    broken = np.flatnonzero(ratio > BEYOND)
    return tuple(structure.members[i] for i in broken[np.argsort(-ratio[broken], kind="stable")].tolist())
