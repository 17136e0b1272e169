"""How much of each code rule each member uses, in one state of the frame."""

from __future__ import annotations

import dataclasses
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from limitlp.checks.codes import CodeRules, code_of
from limitlp.mechanics.arrays import Array
from limitlp.mechanics.components import AXIAL, MOMENT, WEAK
from limitlp.mechanics.diagrams import Diagrams, Pieces
from limitlp.mechanics.polynomials import crest, slope, value
from limitlp.mechanics.structure import Structure
from limitlp.mechanics.varying import Varying
from limitlp.mechanics.yielding import Yielding
from limitlp.model.description import properties
from limitlp.model.members.profiles import tapered_section
from limitlp.model.members.properties import Properties, about_weak_axis

# Beside a mechanism's largest hinge, one that turns less than this needs no rotation capacity to speak of.
SLIGHT = 1e-3


@dataclass(frozen=True)
class Loaded:
    """The forces in a frame, and the hinges that have turned."""

    structure: Structure
    pieces: Pieces
    diagrams: Diagrams
    hinges: Yielding


@dataclass(frozen=True)
class Demands:
    """An array with a value for each member. A ratio above 1 breaks its rule."""

    compression: Array
    shear: Array
    cannot_hinge: Array  # a hinge turns in a section that is not of class 1
    stress_ratio: Array  # in a section of class 3 or 4, against first yield or local buckling
    unchecked: Array  # the rules for class and shear do not cover it
    shear_ratio: Array
    shear_buckling_ratio: Array
    hinge_shear_ratio: Array
    unsymmetric_hinge: Array
    hinge_compression_ratio: Array
    buckling_ratio: Array

    @property
    def too_slender(self) -> Array:
        return self.cannot_hinge | (self.stress_ratio > 1)


def demands_of(state: Loaded) -> Demands:
    """In space, the worse of the two axes."""
    strong = _about_one_axis(state, weak=False)
    if not state.structure.frame.in_space:
        return strong
    weak = _about_one_axis(state, weak=True)
    # A section that is not bent sideways needs no class that way.
    sideways = _largest(state.pieces, state.diagrams.table[:, WEAK])
    bent = sideways > SLIGHT * state.structure.per_member("Mp_weak")
    weak = dataclasses.replace(
        weak,
        cannot_hinge=weak.cannot_hinge & bent,
        stress_ratio=weak.stress_ratio * bent,
        unchecked=weak.unchecked & bent,
    )
    return Demands(*map(np.maximum, vars(strong).values(), vars(weak).values()))


def _about_one_axis(state: Loaded, weak: bool) -> Demands:
    structure = state.structure
    pieces = state.pieces
    count = len(state.structure.members)
    code = code_of(structure.frame)
    varying = Varying(structure, pieces)
    moments = tuple(state.diagrams.moments.transpose(1, 0, 2))
    diagrams = Diagrams(state.diagrams.table[:, [AXIAL, WEAK if weak else MOMENT]])
    other_moment = moments[not weak] if len(moments) > 1 else 0 * diagrams.moment
    shears = slope(diagrams.moment) / pieces.half[:, None]

    # The places to check: the hinges first, and then wherever the stress may be greatest.
    sizes = state.hinges.sizes(structure)
    hinges = state.hinges[sizes >= SLIGHT * sizes.max(initial=0)]
    piece, s = map(np.concatenate, zip((hinges.piece, hinges.s), _most_stressed(pieces, moments, varying.rigid)))
    member = pieces.member[piece]
    axial, moment = diagrams.at(piece, s).T
    is_hinge = np.arange(len(piece)) < len(hinges)
    # A straight bar that yields in tension cannot buckle locally.
    is_hinge &= ~((axial > 0) & structure.pinned.all(axis=1)[member] & ~diagrams.moment[piece, 2:].any(axis=1))
    turns = np.zeros(len(piece), bool)
    if len(hinges):
        turns[: len(hinges)] = abs(hinges.flow[:, WEAK if weak else MOMENT]) > SLIGHT * sizes.max()

    cannot_hinge, unchecked, unsymmetric = np.zeros((3, count), bool)
    stress_ratio, hinge_compression, hinge_shear = np.zeros((3, count))
    plastic_shear, buckling_shear = np.full((2, len(pieces)), np.inf)
    buckling_resistance = np.full(count, np.inf)
    for section, own in _sections_on_pieces(structure, pieces, list(properties(structure.frame).values())):
        axes = [section, about_weak_axis(section)] if len(moments) > 1 else [section, section]
        rules, across = CodeRules(code, axes[weak]), CodeRules(code, axes[not weak])
        members, here = np.unique(pieces.member[own]), own[piece]
        plastic_shear[own] = np.minimum(plastic_shear[own], rules.shear_resistance())
        buckling_shear[own] = np.minimum(buckling_shear[own], rules.shear_buckling_resistance())
        resistance = rules.buckling_resistance(structure.length[members])
        buckling_resistance[members] = np.minimum(buckling_resistance[members], resistance)
        unchecked[members] |= not rules.covers

        sideways = across.bending_stress(value(other_moment[piece[here]], s[here]))
        relief = _haunch_relief(varying, piece[here], s[here], section)
        classes, ratios = rules.local_buckling(-axial[here], moment[here] * (1 if weak else relief), sideways)
        cannot_hinge[member[here][is_hinge[here] & (classes > 1)]] = True
        np.maximum.at(stress_ratio, member[here], ratios)
        if (turning := here & turns).any():
            unsymmetric[member[turning]] |= not rules.may_hinge()
            np.maximum.at(hinge_compression, member[turning], -axial[turning] / rules.most_compression_at_a_hinge())

    # A haunch is checked as the section that it stiffens, which says nothing of the cutting's own web.
    for index in pieces.member[hinges.piece[varying.tapers[hinges.piece] & (abs(hinges.s) < 1)]]:
        unchecked[index] |= bool(structure.frame.members[structure.members[index]].haunch)
    plastic_shear[varying.rigid] = buckling_shear[varying.rigid] = np.inf
    np.maximum.at(hinge_shear, member[turns], abs(value(shears[piece], s) / (plastic_shear[piece] / 2))[turns])
    compression = _greatest(pieces, -diagrams.axial)
    return Demands(
        compression=compression,
        shear=_largest(pieces, shears),
        cannot_hinge=cannot_hinge,
        stress_ratio=stress_ratio,
        unchecked=unchecked & ~structure.tension_only,
        shear_ratio=_largest(pieces, shears / plastic_shear[:, None]),
        shear_buckling_ratio=_largest(pieces, shears / buckling_shear[:, None]),
        hinge_shear_ratio=hinge_shear,
        unsymmetric_hinge=unsymmetric,
        hinge_compression_ratio=hinge_compression,
        buckling_ratio=compression / buckling_resistance * ~structure.tension_only,
    )


def _most_stressed(pieces: Pieces, moments: tuple[Array, ...], rigid: Array) -> tuple[Array, Array]:
    """(piece, s) at both ends of each piece that can yield, and wherever a moment has a crest or a trough."""
    every = np.arange(len(pieces))
    places = [np.full(len(pieces), end) for end in (-1.0, 1.0)]
    places += [crest(sense * moment) for moment in moments for sense in (1, -1)]
    piece = np.tile(every, len(places))
    s = np.concatenate(places)
    kept = (abs(s) <= 1) & ~rigid[piece]
    return piece[kept], s[kept]


def _haunch_relief(varying: Varying, piece: Array, s: Array, section: Properties) -> Array:
    """The section's own elastic moment over that at each place: less than 1 where it is deeper."""
    relief, deeper = np.ones(len(piece)), varying.tapers[piece]
    if deeper.any():
        relief[deeper] = np.nan_to_num(section.My / varying.cuts(piece[deeper], s[deeper]).My, nan=1.0)
    return relief


def _largest(pieces: Pieces, polynomials: Array) -> Array:
    """In size, along each member."""
    return np.maximum(_greatest(pieces, polynomials), _greatest(pieces, -polynomials))


def _sections_on_pieces(
    structure: Structure, pieces: Pieces, sections: list[Properties]
) -> Iterator[tuple[Properties, Array]]:
    """Each section, with the pieces that must meet its rules. A piece of a taper has those at both its ends."""
    frame = structure.frame
    tapered = np.zeros(len(structure.members), bool)
    for index in np.flatnonzero(structure.varies):
        if frame.members[structure.members[index]].end_section:
            tapered[index] = True
            for piece in np.flatnonzero(pieces.member == index):
                for at in (pieces.start[piece], pieces.end[piece]):
                    yield tapered_section(frame, structure.members[index], at), np.arange(len(pieces)) == piece
    for index in np.unique(structure.section[~tapered]).tolist():
        yield sections[index], ((structure.section == index) & ~tapered)[pieces.member]


def _greatest(pieces: Pieces, polynomials: Array) -> Array:
    """Along each member, or zero."""
    polynomials = np.pad(polynomials, ((0, 0), (0, max(4 - polynomials.shape[1], 0))))
    places = [-1.0, 1.0, np.clip(np.nan_to_num(crest(polynomials)), -1, 1)] if polynomials[:, 2:].any() else [-1.0, 1.0]
    return np.maximum(np.maximum.reduceat(np.max([value(polynomials, s) for s in places], axis=0), pieces.first), 0)
