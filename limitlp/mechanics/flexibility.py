"""Elastic members: how they deform under their basic forces and loads, and the shapes they take."""

from __future__ import annotations

import numpy as np

from limitlp.errors import InputError
from limitlp.guards import TINY
from limitlp.mechanics.arrays import Array
from limitlp.mechanics.chords import small_chords
from limitlp.mechanics.components import AXIAL, BENDING, MOMENT, TORQUE, WEAK
from limitlp.mechanics.diagrams import Diagrams, Imposed, LoadSet, Pieces
from limitlp.mechanics.polynomials import added, fitted, integral, product, slope, value
from limitlp.mechanics.structure import Structure
from limitlp.mechanics.varying import Varying
from limitlp.mechanics.yielding import Yielding
from limitlp.model.description import properties
from limitlp.model.loads.acting import bent_members
from limitlp.model.members.profiles import along_member
from limitlp.model.members.solids import makeups_of, skew_of

SHEARED = np.array([-1.0, 1.0])  # the two end rotations for a unit shear strain all along a member


def bending_stiffness(structure: Structure, bars_buckle: bool = False) -> Array:
    """Each member's EI. A bar that nothing bends needs none, unless its own buckling is in question."""
    frame = structure.frame
    stiffness = structure.per_member("EI")
    stiffness[structure.tension_only] = np.nan
    missing = np.flatnonzero(np.isnan(stiffness) & ~structure.tension_only & (bars_buckle | ~structure.goes_slack))
    loaded = bent_members(frame) if len(missing) else set()
    for index in missing:
        name = structure.members[index]
        if bars_buckle or not structure.pinned[index].all() or name in loaded or frame.self_weight:
            section = frame.members[name].section
            cure = "Add E, or declare units" if frame.sections[section].forms() else "Add EI, or give a shape"
            raise InputError(f"this analysis needs the section's stiffness. {cure}.", f"sections.{section}.EI")
    # A rod stays straight whatever its EI, but members that bow must each have one.
    straight = np.nanmax(np.append(stiffness, TINY)) if bars_buckle else np.inf
    return np.where(np.isnan(stiffness), straight if straight > TINY else 1.0, stiffness)


class Flexibility:
    """1/EI and 1/EA along every piece, as polynomials. A rigid length has `rigid` times its section's."""

    def __init__(self, structure: Structure, pieces: Pieces, EI: Array, rigid: float = 0.0) -> None:
        self.structure = structure
        self.pieces = pieces
        self.varying = Varying(structure, pieces)
        self.per_moment, self.per_axial = (
            self._along(name, named, rigid) for name, named in (("EI", EI), ("EA", structure.per_member("EA")))
        )
        self.stretch = self._integral(self.per_axial)  # for a unit axial force; none if the member has no EA
        self.per_shear = self._shear_flexibility(rigid) if structure.frame.shear_deformation else None

    def _shear_flexibility(self, rigid: float) -> Array:
        """1/GAs: (pieces, planes). A taper has the mean of its two ends', and a haunch that of its plain section."""
        structure, pieces = self.pieces.drawn or (self.structure, self.pieces)
        found = properties(structure.frame)
        keys = ("GAs", "GAs_weak")[: structure.planes]
        ends = [(each.section, each.end_section or each.section) for each in structure.frame.members.values()]
        stiffness = np.array([[[getattr(found[name], key) for key in keys] for name in both] for both in ends])
        per_shear = (1 / stiffness).mean(axis=1) * ~structure.goes_slack[:, None]
        return per_shear[pieces.member] * np.where(self.varying.rigid, rigid, 1.0)[:, None]

    def shear_strain(self, diagrams: Diagrams) -> Array | None:
        """Polynomials (pieces, planes, terms), if shear deformation counts. It lowers the slope where M rises."""
        if self.per_shear is None:
            return None
        return slope(diagrams.moments) * (self.per_shear / self.pieces.half[:, None])[:, :, None]

    def _with_shear(self, blocks: Array) -> Array:
        """Unequal end moments shear a member, which turns both its ends the same way from its chord."""
        if self.per_shear is not None:
            per_moment = mean_along(self.pieces, self.per_shear[:, :, None]) / self.structure.length[:, None]
            for plane in range(self.structure.planes):
                ends = slice(3 * plane + 1, 3 * plane + 3)
                blocks[:, ends, ends] += per_moment[:, plane, None, None] * np.outer(SHEARED, SHEARED)
        return blocks

    def _along(self, name: str, named: Array, rigid: float) -> Array:
        plain = (np.where(self.varying.rigid, rigid, 1.0) / named[self.pieces.member])[:, None]
        tapers = np.flatnonzero(self.varying.tapers)
        if not len(tapers):
            return plain
        own = fitted(lambda piece, s: 1 / self._stiffness_at(name, piece, s), tapers)
        along = np.pad(plain, ((0, 0), (0, own.shape[1] - 1)))
        along[tapers] = own
        return along

    def _stiffness_at(self, name: str, piece: Array, s: Array) -> Array:
        return getattr(self.varying.cuts(piece, s), name)

    def _integral(self, along: Array) -> Array:
        whole = integral(along)
        return np.add.reduceat((value(whole, 1.0) - value(whole, -1.0)) * self.pieces.half, self.pieces.first)

    def blocks(self, EA: float, bends: bool = True) -> Array:
        """Each member's deformations for unit basic forces, its connections' included. `EA` is for those with none."""
        blocks = self._bending(self.per_moment) if bends else np.zeros((len(self.stretch), 3, 3))
        blocks[:, 0, 0] = np.where(self.stretch > 0, self.stretch, self.structure.length / EA)
        blocks[:, [1, 2], [1, 2]] += self.structure.joint_flexibility
        return self._with_shear(blocks)

    def _bending(self, per_moment: Array) -> Array:
        """(members, 3, 3): the end rotations for unit end moments, with this curvature per moment along each piece."""
        pieces = self.pieces
        blocks = np.zeros((len(self.stretch), 3, 3))
        onwards = np.column_stack([pieces.middle, pieces.half]) / pieces.span[:, None]
        blocks[:, 1:, 1] = end_rotations(pieces, product([1, 0] - onwards, per_moment))
        blocks[:, 1:, 2] = end_rotations(pieces, product(onwards, per_moment))
        return blocks

    def curvature(self, diagrams: Diagrams, imposed: Imposed | None) -> Array:
        """Polynomials (pieces, planes, terms)."""
        curvature = self._curvature(diagrams)
        if imposed:
            curvature[:, 0, 0] += imposed.curvature * ~self.varying.rigid
        return curvature

    def _curvature(self, diagrams: Diagrams) -> Array:
        return product(diagrams.moment, self.per_moment)[:, None]

    def per_moments(self) -> Array:
        """The curvature in each plane for a unit moment in each: polynomials (pieces, planes, planes, terms)."""
        return self.per_moment[:, None, None]

    def principal_axes(self) -> tuple[Array, Array]:
        """At the middle of each piece: each principal EI, least first, and a row for its share of each plane."""
        flexibility, directions = np.linalg.eigh(-self.per_moments()[..., 0])
        return 1 / np.maximum(-flexibility, TINY), directions.mT

    def _stretches(self, diagrams: Diagrams) -> Array:
        """Each member's extension, and in space its twist: (members, planes)."""
        return self._integral(product(diagrams.axial, self.per_axial))[:, None]

    def strains(self, loads: LoadSet, bends: bool = True) -> Array:
        """What the loads do to each member's deformations and to its chord's rotation, with no basic force.

        The joints' movements are measured from where the ground has put them, so a settlement is taken off here.
        """
        structure = self.structure
        own = np.zeros((len(self.stretch), structure.planes, 3))
        if bends:
            own[:, :, 1:] = end_rotations(self.pieces, self.curvature(loads, loads.imposed))
        if (sheared := self.shear_strain(loads)) is not None:
            own[:, :, 1:] += mean_along(self.pieces, sheared)[:, :, None] * SHEARED
        if self.varying.anywhere:
            own[:, :, 0] = self._stretches(loads)
        strains = np.hstack([own.reshape(len(own), -1), np.zeros((len(own), structure.planes))])
        if loads.imposed:
            strains[:, 0] += self._integral(loads.imposed.strain[:, None])
            strains -= small_chords(structure, loads.imposed.settled).deformations
        return strains


class SpaceFlexibility(Flexibility):
    """Also 1/EI_weak and 1/GJ. EI stands in where one is `unknown`, which does no harm if nothing acts that way."""

    def __init__(self, structure: Structure, pieces: Pieces, EI: Array, rigid: float = 0.0) -> None:
        super().__init__(structure, pieces, EI, rigid)
        given = {name: structure.per_member(name) for name in ("EI_weak", "GJ")}
        self.unknown = {name: np.isnan(own) for name, own in given.items()}
        stand_in = np.where(np.isfinite(EI), EI, np.max(EI[np.isfinite(EI)], initial=1.0))
        self.EI_weak, GJ = (np.where(np.isnan(own) | structure.tension_only, stand_in, own) for own in given.values())
        self.per_weak, self.per_torque = self._along("EI_weak", self.EI_weak, rigid), self._along("GJ", GJ, rigid)
        # Where the principal axes are inclined to the web, a moment about either axis bends the member about both.
        self.skew = np.where(structure.tension_only, 0.0, skews_of(structure))
        self._per_other = self._along("EI_mean", np.sqrt(EI * self.EI_weak), rigid) if self.skew.any() else None

    def _stiffness_at(self, name: str, piece: Array, s: Array) -> Array:
        if name in ("EI", "EA"):
            return super()._stiffness_at(name, piece, s)
        if name == "EI_mean":
            return np.sqrt(self._stiffness_at("EI", piece, s) * self._stiffness_at("EI_weak", piece, s))
        structure, pieces = self.pieces.drawn or (self.structure, self.pieces)
        makeups, which = makeups_of(structure.frame)
        stiffness = np.zeros(len(piece))
        for number in np.unique(which[pieces.member[piece]]):
            here = which[pieces.member[piece]] == number
            stiffness[here] = makeups[number].weak_stiffness(pieces.distance(piece[here], s[here]))[name == "GJ"]
        return np.where(np.isnan(stiffness), super()._stiffness_at("EI", piece, s), stiffness)

    def blocks(self, EA: float, bends: bool = True) -> Array:
        blocks = np.zeros((len(self.stretch), 6, 6))
        ends = [1, 2, 4, 5]
        if bends:
            blocks[:, :3, :3], blocks[:, 3:, 3:] = self._bending(self.per_moment), self._bending(self.per_weak)
        if bends and self._per_other is not None:
            blocks[:, :3, 3:] = blocks[:, 3:, :3] = -self.skew[:, None, None] * self._bending(self._per_other)
            blocks /= 1 - self.skew[:, None, None] ** 2
        blocks[:, 0, 0] = np.where(self.stretch > 0, self.stretch, self.structure.length / EA)
        blocks[:, 3, 3] = self._integral(self.per_torque)
        blocks[:, ends, ends] += np.tile(self.structure.joint_flexibility, 2)
        return self._with_shear(blocks)

    def _curvature(self, diagrams: Diagrams) -> Array:
        strong, weak = diagrams.table[:, MOMENT], diagrams.table[:, WEAK]
        own = np.stack([product(strong, self.per_moment), product(weak, self.per_weak)], axis=1)
        if self._per_other is None:
            return own
        skew = self.skew[self.pieces.member, None, None]
        other = np.stack([product(weak, self._per_other), product(strong, self._per_other)], axis=1)
        return (own - skew * other) / (1 - skew**2)

    def per_moments(self) -> Array:
        skew = self.skew[self.pieces.member, None]
        across = 0 * self.per_moment if self._per_other is None else -skew * self._per_other
        return np.array([[self.per_moment, across], [across, self.per_weak]]).transpose(2, 0, 1, 3) / (
            1 - skew[:, :, None, None] ** 2
        )

    def _stretches(self, diagrams: Diagrams) -> Array:
        twist = self._integral(product(diagrams.table[:, TORQUE], self.per_torque))
        return np.column_stack([super()._stretches(diagrams), twist])


def skews_of(structure: Structure) -> Array:
    """Each member's product of inertia over the root of the product of its two inertias."""
    return np.array([skew_of(section) for section in properties(structure.frame).values()])[structure.section]


def flexibility_of(structure: Structure, pieces: Pieces, EI: Array, rigid: float = 0.0) -> Flexibility:
    return (SpaceFlexibility if structure.frame.in_space else Flexibility)(structure, pieces, EI, rigid)


def end_rotations(pieces: Pieces, curvature: Array) -> Array:
    """Each member's two end rotations under a diagram of curvature: the reactions of the conjugate beam.

    `curvature` is (pieces, terms) or (pieces, planes, terms), and the answer (members, 2) or (members, planes, 2).
    """
    power = np.arange(curvature.shape[-1] + 1)
    over_s = np.where(power % 2, 0, 2 / (power + 1))
    area = (curvature @ over_s[:-1]).T * pieces.half
    lever = (curvature @ over_s[1:]).T * pieces.half**2
    at_end = (area * pieces.middle + lever) / pieces.span
    return np.add.reduceat(np.array([area - at_end, at_end]).T, pieces.first)


def mean_along(pieces: Pieces, diagram: Array) -> Array:
    """The mean over each member of polynomials (pieces, planes, terms): (members, planes)."""
    whole = integral(diagram)
    shares = (value(whole, 1.0) - value(whole, -1.0)) * (pieces.half / pieces.span)[:, None]
    return np.add.reduceat(shares, pieces.first)


def displaced(
    structure: Structure,
    pieces: Pieces,
    movement: Array,
    hinges: Yielding,
    piece: Array,
    s: Array,
    curvature: Array | None = None,
    shear_strain: Array | None = None,
) -> Array:
    """The translations of places along members: the chord's, plus kinks, plus any curvature and shear strain."""
    member = pieces.member[piece]
    at = pieces.distance(piece, s)
    length = structure.length[member]
    along = at / length
    across, extra = np.zeros((len(piece), structure.planes)), np.zeros(len(piece))
    for own, where, flow in zip(pieces.member[hinges.piece], pieces.distance(hinges.piece, hinges.s), hinges.flow):
        if (here := member == own).any():
            lever = np.minimum(at[here], where) * (1 - np.maximum(at[here], where) / length[here])
            across[here] -= lever[:, None] * flow[BENDING]
            extra[here] += flow[AXIAL] * ((at[here] > where) - along[here])
    if curvature is not None:
        slopes = _integrated(pieces, curvature)
        rise = _integrated(pieces, slopes if shear_strain is None else added(slopes, -shear_strain))
        across += value(rise[piece], s[:, None]) - along[:, None] * value(rise[pieces.last], 1.0)[member]
    start, end = structure.translations(movement[structure.ends[member].T])
    chord = start + along[:, None] * (end - start)
    return chord + np.einsum("np,npg->ng", across, structure.normals[member]) + extra[:, None] * structure.axis[member]


def _integrated(pieces: Pieces, diagram: Array) -> Array:
    """The integral of polynomials (pieces, planes, terms) along each member, from zero at its start."""
    whole = integral(diagram) * pieces.half[:, None, None]
    gains = value(whole, 1.0) - value(whole, -1.0)
    before = np.cumsum(gains, axis=0) - gains
    whole[:, :, 0] += before - before[pieces.first][pieces.member] - value(whole, -1.0)
    return whole


def least_stiffness(structure: Structure) -> Array:
    """Each member's least EI. It is infinite for a rod, and for a bar that gives none."""
    EI, frame = structure.per_member("EI"), structure.frame
    for index in np.flatnonzero(structure.varies):
        EI[index] = min(along_member(frame, structure.members[index], "EI")[1])
    least = np.fmin(EI, weak := structure.per_member("EI_weak"))
    if frame.in_space and (skew := skews_of(structure)).any():  # about the minor principal axis
        least = np.where(skew != 0, (EI + weak) / 2 - np.sqrt(((EI - weak) / 2) ** 2 + skew**2 * EI * weak), least)
    return np.where(np.isnan(EI) | structure.tension_only, np.inf, least)
