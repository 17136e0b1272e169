"""Cross-sections of fibres at Lobatto points along every piece that has dimensions."""

from __future__ import annotations

from functools import cache
from typing import NamedTuple

import numpy as np
from numpy.polynomial import legendre

from limitlp.errors import InputError
from limitlp.mechanics.arrays import Array
from limitlp.mechanics.diagrams import Pieces
from limitlp.mechanics.structure import Structure
from limitlp.mechanics.varying import Varying
from limitlp.model.description import Description, lengths, properties
from limitlp.model.members.profiles import NO_HAUNCH, cutting_of
from limitlp.model.members.properties import Steel
from limitlp.sections.fibres import fibres_of, with_cutting
from limitlp.sections.forms import OnItsSide, Plates

POINTS = 11
_S = np.concatenate([[-1.0], legendre.Legendre.basis(POINTS - 1).deriv().roots().real.round(15), [1.0]])
_WEIGHTS = 2 / (POINTS * (POINTS - 1) * legendre.Legendre.basis(POINTS - 1)(_S) ** 2)
# The share of its stiffness that a fibre keeps once it yields. A section then reaches its yield surface, and
# hinges, at a finite curvature; and no section's stiffness is ever singular.
KEPT = 1e-4
JUST = 1 - 1e-9  # a fibre this near to yield goes on yielding


class Stressed(NamedTuple):
    """Each section's forces (N, M) and their stiffness; each fibre's plastic strain, and whether it is yielding."""

    forces: Array
    stiffness: Array
    plastic: Array
    yielding: Array


class Fibres:
    """A section's *strains* are its extension and curvature per length. A fibre's are in units of its yield strain."""

    def __init__(self, structure: Structure, pieces: Pieces) -> None:
        """`structure` and `pieces` are the user's own."""
        frame, varying = structure.frame, Varying(structure, pieces)
        steel = np.array([own.steel is not None for own in properties(frame).values()])[structure.section]
        own = np.flatnonzero((steel & ~structure.goes_slack)[pieces.member] & ~varying.rigid)
        if not len(own):
            raise InputError("spread of yield needs dimensions. Give some section a shape or plates.", "sections")
        self.piece, self.s = np.repeat(own, POINTS), np.tile(_S, len(own))
        self.length = np.tile(_WEIGHTS, len(own)) * pieces.half[self.piece]

        member, at = pieces.member[self.piece], pieces.distance(self.piece, self.s)
        tapers = varying.tapers[self.piece]
        plain = cache(lambda name: _fibres_at(frame, name, None))
        tables = [
            _fibres_at(frame, structure.members[index], x) if shaped else plain(structure.members[index])
            for index, x, shaped in zip(member.tolist(), at.tolist(), tapers.tolist())
        ]
        table = np.zeros((len(tables), max(map(len, tables)), 3))
        for row, fibres in zip(table, tables):
            row[: len(fibres)] = fibres
        height, area, self.residual = table.transpose(2, 0, 1)
        self.share = area / area.sum(axis=1, keepdims=True)
        height = height - (self.share * height).sum(axis=1, keepdims=True)

        # The fibres are scaled to the section's own Np, Mp and EI, which may come from a table or from the user.
        Np, Mp, EI = (structure.per_member(name)[member] for name in ("Np", "sagging", "EI"))
        if tapers.any():
            cuts = varying.cuts(self.piece[tapers], self.s[tapers])
            Np[tapers], Mp[tapers], EI[tapers] = cuts.Np, cuts.sagging, cuts.EI
        if not np.isfinite(Np * Mp).all():
            name = frame.members[structure.members[member[~np.isfinite(Np * Mp)][0]]].section
            raise InputError("fibres cannot have an infinite strength. Remove it.", f"sections.{name}")
        self._force = self.share * Np[:, None]
        self._lever = -height * (Mp / Np / _modulus(height, self.share))[:, None]
        self._yield_strain = (self._force * self._lever**2).sum(axis=1) / EI
        self.flexibility = np.linalg.inv(self._stiffness(np.ones(area.shape)))

    def _stiffness(self, tangent: Array) -> Array:
        each = self._force * tangent / self._yield_strain[:, None]
        turning = each * self._lever
        axial, coupled, bending = each.sum(axis=1), turning.sum(axis=1), (turning * self._lever).sum(axis=1)
        return np.stack([axial, coupled, coupled, bending], axis=1).reshape(-1, 2, 2)

    def trial(self, strains: Array, plastic: Array) -> Array:
        """Each fibre's stress over fy, if it yielded no further."""
        return (strains[:, :1] + strains[:, 1:] * self._lever) / self._yield_strain[:, None] + self.residual - plastic

    def stressed(self, strains: Array, plastic: Array) -> Stressed:
        """From the fibres' `plastic` strains at the step's start. A fibre unloads elastically."""
        trial = self.trial(strains, plastic)
        elastic = np.clip(trial, -1, 1)
        plastic = plastic + trial - elastic
        carried = (elastic + KEPT * plastic - self.residual) * self._force
        forces = np.column_stack([carried.sum(axis=1), (carried * self._lever).sum(axis=1)])
        yielding = (abs(trial) > JUST) & (self.share > 0)
        return Stressed(forces, self._stiffness(np.where(yielding, KEPT, 1.0)), plastic, yielding)


def _modulus(height: Array, share: Array) -> Array:
    """The plastic modulus over the area, about the axis that halves it."""
    order = np.argsort(height, axis=1)
    height, share = np.take_along_axis(height, order, axis=1), np.take_along_axis(share, order, axis=1)
    neutral = np.take_along_axis(height, (share.cumsum(axis=1) >= 0.5).argmax(axis=1)[:, None], axis=1)
    return (share * abs(height - neutral)).sum(axis=1)


def _fibres_at(frame: Description, name: str, at: float | None) -> Array:
    """With no place, those of the member's named section."""
    member, length = frame.members[name], lengths(frame)[name]
    first, last = (properties(frame)[each].steel for each in (member.section, member.end_section or member.section))
    assert first and last
    pattern = _pattern(frame, member.section, first)
    if at is None:
        return fibres_of(first.form, pattern)
    if member.haunch and (cutting := cutting_of(first.form)):
        haunches = zip(member.haunch.both(NO_HAUNCH), (at, length - at))
        depth = sum(own.depth * max(1 - x / own.length, 0) for own, x in haunches if own.length)
        return with_cutting(fibres_of(first.form, pattern), depth, cutting)
    return fibres_of(first.form.towards(last.form, at / length), pattern)


def _pattern(frame: Description, section: str, steel: Steel) -> str:
    is_an_i = isinstance(steel.form.upright if isinstance(steel.form, OnItsSide) else steel.form, Plates)
    given = frame.sections[section].residual
    if given not in (None, "none") and not is_an_i:
        raise InputError(
            f'"{given}" is a pattern for an I. Remove it, or write "none".', f"sections.{section}.residual"
        )
    return given or ("none" if not is_an_i else "lehigh" if steel.family == "W" else "eccs")
