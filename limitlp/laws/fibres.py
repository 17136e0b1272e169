"""Cross-sections of fibres at Lobatto points along every piece that has dimensions."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numpy.polynomial import legendre

from limitlp.errors import InputError
from limitlp.mechanics.arrays import Array, times
from limitlp.mechanics.diagrams import Diagrams, Pieces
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
    """Some sections' forces and their stiffness; each fibre's plastic strain, and whether any is yielding."""

    forces: Array
    stiffness: Array
    plastic: Array
    yielding: Array


class Fibres:
    """A section's *strains* are its extension and its curvature in each plane, per length.

    A fibre's strain is in units of its yield strain. Sections that are alike share one `kind` of table.
    """

    def __init__(self, structure: Structure, pieces: Pieces) -> None:
        """`structure` and `pieces` are the user's own."""
        frame = structure.frame
        varying = Varying(structure, pieces)
        planes = structure.planes
        steel = np.array([own.steel is not None for own in properties(frame).values()])[structure.section]
        self.pieces = np.flatnonzero((steel & ~structure.goes_slack)[pieces.member] & ~varying.rigid)
        if not len(self.pieces):
            raise InputError("spread of yield needs dimensions. Give some section a shape or plates.", "sections")
        self.piece = np.repeat(self.pieces, POINTS)
        self.s = np.tile(_S, len(self.pieces))
        self.length = np.tile(_WEIGHTS, len(self.pieces)) * pieces.half[self.piece]
        self.components = 1 + planes

        tapers, member = varying.tapers[self.piece], pieces.member[self.piece]
        own_kind = np.where(tapers, -1 - np.arange(len(member)), structure.section[member])
        _, first, self.kind = np.unique(own_kind, return_index=True, return_inverse=True)
        piece, s, tapers, member = self.piece[first], self.s[first], tapers[first], member[first]
        tables = [
            _fibres_at(frame, structure.members[index], x if shaped else None, planes)
            for index, x, shaped in zip(member.tolist(), pieces.distance(piece, s).tolist(), tapers.tolist())
        ]
        table = np.zeros((len(tables), max(map(len, tables)), 4))
        for row, fibres in zip(table, tables):
            row[: len(fibres)] = fibres
        self.share = table[:, :, 2] / table[:, :, 2].sum(axis=1, keepdims=True)
        self._residual = table[:, :, 3]
        heights = table[:, :, :planes] - times(table[:, :, :planes].mT, self.share)[:, None]

        # The fibres are scaled to the section's own Np, Mp and EI, which may come from a table or from the user.
        Np, Mp, Mp_weak, EI = (structure.per_member(name)[member] for name in ("Np", "sagging", "Mp_weak", "EI"))
        if tapers.any():
            cuts = varying.cuts(piece[tapers], s[tapers])
            Np[tapers], Mp[tapers], EI[tapers] = cuts.Np, cuts.sagging, cuts.EI
        if not np.isfinite(Np * Mp * Mp_weak).all():
            name = frame.members[structure.members[member[~np.isfinite(Np * Mp * Mp_weak)][0]]].section
            raise InputError("fibres cannot have an infinite strength. Remove it.", f"sections.{name}")
        moduli = np.column_stack([_modulus(heights[:, :, plane], self.share) for plane in range(planes)])
        scales = np.column_stack([Mp, Mp_weak])[:, :planes] / Np[:, None] / moduli
        # Sideways, a taper follows its own outline, as does a section whose weak moment is not carried at all.
        scales[:, 1:] = np.where((tapers | (Mp_weak == 0))[:, None], scales[:, :1], scales[:, 1:])
        self._force = self.share * Np[:, None]
        self.squash_load = Np[self.kind]
        # (kinds, fibres, components): each fibre's strain per strain of its section, before its yield strain is known.
        self._levers = np.concatenate([np.ones((*self.share.shape, 1)), -heights * scales[:, None]], axis=2)
        self._yield_strain = (self._force * self._levers[:, :, 1] ** 2).sum(axis=1) / EI
        every = np.arange(len(table))
        self.flexibility = np.linalg.inv(self._stiffness(every, self._levers, np.ones(self.share.shape)))[self.kind]
        self._reach = (abs(self._levers).max(axis=1) / self._yield_strain[:, None])[self.kind]
        self._most_residual = abs(self._residual).max(axis=1)[self.kind]

    def forces(self, diagrams: Diagrams) -> Array:
        """At every section: (sections, components)."""
        table = diagrams.table[self.pieces, : self.components]
        return (table @ _S ** np.arange(table.shape[2])[:, None]).mT.reshape(-1, self.components)

    def most_stress(self, strains: Array) -> Array:
        """For every section, a stress over fy that no fibre passes if none has yielded. It is cheap to find."""
        return (abs(strains) * self._reach).sum(axis=1) + self._most_residual

    def _stiffness(self, kind: Array, levers: Array, tangent: Array) -> Array:
        each = self._force[kind] * tangent / self._yield_strain[kind, None]
        return levers.mT @ (levers * each[:, :, None])

    def trial(self, sections: Array, strains: Array) -> Array:
        """At some sections, each fibre's stress over fy if it had never yielded."""
        kind = self.kind[sections]
        return self._trial(kind, self._levers[kind], strains)

    def _trial(self, kind: Array, levers: Array, strains: Array) -> Array:
        return (levers @ (strains / self._yield_strain[kind, None])[:, :, None])[:, :, 0] + self._residual[kind]

    def stressed(self, sections: Array, strains: Array, plastic: Array) -> Stressed:
        """Some sections, from their fibres' `plastic` strains at the step's start. A fibre unloads elastically."""
        kind = self.kind[sections]
        levers = self._levers[kind]
        trial = self._trial(kind, levers, strains) - plastic
        elastic = np.clip(trial, -1, 1)
        plastic = plastic + trial - elastic
        carried = (elastic + KEPT * plastic - self._residual[kind]) * self._force[kind]
        yielding = (abs(trial) > JUST) & (self.share[kind] > 0)
        stiffness = self._stiffness(kind, levers, np.where(yielding, KEPT, 1.0))
        return Stressed((carried[:, None] @ levers)[:, 0], stiffness, plastic, yielding.any(axis=1))


def _modulus(height: Array, share: Array) -> Array:
    """The plastic modulus over the area, about the axis that halves it."""
    order = np.argsort(height, axis=1)
    height = np.take_along_axis(height, order, axis=1)
    share = np.take_along_axis(share, order, axis=1)
    neutral = np.take_along_axis(height, (share.cumsum(axis=1) >= 0.5).argmax(axis=1)[:, None], axis=1)
    return (share * abs(height - neutral)).sum(axis=1)


def _fibres_at(frame: Description, name: str, at: float | None, planes: int) -> Array:
    """With no place, those of the member's named section."""
    member, length = frame.members[name], lengths(frame)[name]
    first, last = (properties(frame)[each].steel for each in (member.section, member.end_section or member.section))
    assert first and last
    pattern = _pattern(frame, member.section, first)
    if at is None:
        return fibres_of(first.form, pattern, planes)
    if member.haunch and (cutting := cutting_of(first.form)):
        haunches = zip(member.haunch.both(NO_HAUNCH), (at, length - at))
        depth = sum(own.depth * max(1 - x / own.length, 0) for own, x in haunches if own.length)
        return with_cutting(fibres_of(first.form, pattern, planes), depth, cutting, planes)
    return fibres_of(first.form.towards(last.form, at / length), pattern, planes)


def _pattern(frame: Description, section: str, steel: Steel) -> str:
    is_an_i = isinstance(steel.form.upright if isinstance(steel.form, OnItsSide) else steel.form, Plates)
    given = frame.sections[section].residual
    if given not in (None, "none") and not is_an_i:
        raise InputError(
            f'"{given}" is a pattern for an I. Remove it, or write "none".', f"sections.{section}.residual"
        )
    return given or ("none" if not is_an_i else "lehigh" if steel.family == "W" else "eccs")
