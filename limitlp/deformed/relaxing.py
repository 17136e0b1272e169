"""Of all the safe forces that balance a load, those with the least complementary energy.

A solver's field may hold any self-stress in the part of a frame that stays rigid. The field of least energy holds
only what yield forces on it, and is the true one if no hinge has unloaded (Haar and von Kármán 1909).

    minimise ½ qᵀFq + qᵀv₀   subject to   Aᵀ(q − q₀) = 0   and yield,   from a safe field q₀

Yield enters as facets, by the method of multipliers (Hestenes 1969), and each Newton step is one stiffness solve.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from limitlp.elasticity.stiffness import Assembly
from limitlp.mechanics.arrays import Array, Columns, summed, times
from limitlp.mechanics.components import AXIAL, MOMENT, WEAK, only
from limitlp.mechanics.diagrams import LoadSet
from limitlp.mechanics.facets import Facets
from limitlp.mechanics.flexibility import flexibility_of
from limitlp.mechanics.statics import Field, Statics
from limitlp.mechanics.yielding import Yielding

# As a share of yield. New facets are set this far inside the surface, so that a few of them clear a curve.
MARGIN = 1e-4
# The excess over a facet that is only round-off. The proof allows a hundred times as much.
MET = 1e-11
# A facet's penalty, beside its own member's stiffness. Starting low keeps Newton's steps few.
FIRST_PENALTY, GREATEST_PENALTY, PENALTY_GROWTH = 30.0, 1e9, 30.0
# A facet that is so many times as steep as its member's others stands for a strength of zero, as a slack rod has.
NO_STRENGTH = 1e7
MOST_ROUNDS, MOST_NEWTON_STEPS = 40, 25
# EA·L²/EI for a member that gives no EA: that of a very slender one.
SLENDER = 1e5
GROUNDING = 1e-14  # holds a loose freedom, beside a typical member's stiffness
# Shares of the way from the given field, tried in turn if the rounds end with some place still beyond yield.
PARTWAY = (1.0, 0.999, 0.99, 0.9, 0.5)
LEAST_SHARE = 1e-12  # of a Newton step: any less changes nothing
SHARE_WITHIN = 1e-3  # the next step makes up for a share that is out by this much
RIGID_END = 1e-3  # of its section's flexibility: stiff enough, and the blocks can still be inverted


@dataclass(frozen=True)
class _Limits(Columns):
    """For each: lower ≤ shares · (the change in its member's basic forces) ≤ upper."""

    member: Array
    shares: Array  # (limits, basic forces)
    lower: Array
    upper: Array
    multiplier: Array

    def excess(self, change: Array, penalty: Array) -> Array:
        """How far each is passed, with its multiplier's share added."""
        value = (self.shares * change[self.member]).sum(axis=1) + self.multiplier / penalty
        return value - np.clip(value, self.lower, self.upper)


def relaxed(statics: Statics, safe: Field, hinges: Yielding) -> Field:
    """A field that is as safe as `safe` and has the same load factor, with no needless self-stress.

    `hinges` are those of the collapse mechanism, if the field is at collapse. Their forces are kept.
    """
    energy = _Energy(statics, safe)
    limits = _held_at(statics, hinges)
    allowed = max(float(statics.peaks(safe)[1].max()), 1 - MARGIN / 2) + MET
    change, weight = np.zeros(safe.forces.shape), FIRST_PENALTY
    for _ in range(MOST_ROUNDS):
        stiffness = (limits.shares * times(energy.stiffness[limits.member], limits.shares)).sum(axis=1)
        penalty = np.where(limits.lower == limits.upper, GREATEST_PENALTY, weight) / stiffness
        change = energy.least(change, limits, penalty)
        multiplier = penalty * limits.excess(change, penalty)
        unmet = abs((multiplier - limits.multiplier) / penalty).max(initial=0)
        limits = _Limits(limits.member, limits.shares, limits.lower, limits.upper, multiplier)

        field = Field(safe.load_factor, safe.forces + change)
        peaks, usage = statics.peaks(field)
        if unmet < MARGIN / 10 and usage.max() <= allowed:
            return field
        limits = _with_new(limits, _inside(statics, safe, peaks[usage > allowed]))
        weight = min(weight * PENALTY_GROWTH, GREATEST_PENALTY)

    blends = (Field(safe.load_factor, safe.forces + share * change) for share in PARTWAY)
    return next((blend for blend in blends if statics.peaks(blend)[1].max() <= allowed), safe)


def _limits(statics: Statics, facets: Facets, lower: Array, upper: Array) -> _Limits:
    member = statics.pieces.member[facets.piece]
    shares = statics.pieces.shares(facets.piece, facets.s, facets.normal) * statics.structure.carries[member]
    # A facet that no basic force can change, as in a pin-ended beam, is met already.
    real = abs(shares * statics.force_unit[member]).max(axis=1, initial=0) > MET
    return _Limits(member, shares, lower, upper, np.zeros(len(member)))[real]


def _held_at(statics: Statics, hinges: Yielding) -> _Limits:
    """What may not change: the work on each hinge, all the forces at a curved surface, and the place of a crest."""
    member = statics.pieces.member[hinges.piece]
    curved = statics.strength.curved[member]
    flows = hinges[~curved].scaled(1 / (hinges.sizes(statics.structure) * statics.bending_unit[member])[~curved])
    held = flows.facets()

    whole_member = np.where(hinges.turn == 0, statics.strength.interacts[member], abs(hinges.s) < 1)
    components = statics.structure.components
    ends = np.ones(len(hinges))
    for component in range(components):
        is_moment = component in (MOMENT, WEAK)
        unit = statics.force_unit[member, 0] if component == AXIAL else statics.bending_unit[member]
        normal = only(component, 1 / unit, components)
        held += Facets(hinges.piece, hinges.s, normal)[curved]
        if is_moment and len(hinges):
            all_along = whole_member & (curved | (hinges.flow[:, component] != 0))
            held += Facets(hinges.piece, -ends, normal)[all_along] + Facets(hinges.piece, ends, normal)[all_along]
    return _limits(statics, held, np.zeros(len(held)), np.zeros(len(held)))


def _inside(statics: Statics, safe: Field, facets: Facets) -> _Limits:
    """Limits just inside these facets, which the safe field meets."""
    member = statics.pieces.member[facets.piece]
    size = np.maximum(
        abs(facets.per_axial) * statics.force_unit[member, 0],
        abs(facets.normal[:, MOMENT:]).max(axis=1) * statics.bending_unit[member],
    )
    level = np.where(size > NO_STRENGTH, 0.0, (1 - MARGIN) / size)
    unit = facets.scaled(1 / size)
    room = np.maximum(level - unit.on(statics.diagrams(safe)), 0)
    return _limits(statics, unit, np.full(len(room), -np.inf), room)


def _with_new(limits: _Limits, new: _Limits) -> _Limits:
    """Without any that is there already, and only waits for its multiplier to grow."""
    every = limits + new
    table = np.column_stack([every.member, every.shares, every.lower, every.upper]).astype("f4")
    return every[np.sort(np.unique(table, axis=0, return_index=True)[1])]


class _Energy:
    """The complementary energy, as a function of the change in each member's basic forces."""

    def __init__(self, statics: Statics, safe: Field) -> None:
        structure = self._structure = statics.structure
        EI = structure.per_member("EI")
        if np.isnan(EI[~structure.pinned.all(axis=1)]).any() or np.isnan(EI).all():
            EI = statics.bending_unit * structure.typical_length * 100  # strong members are stiff ones
        usual = float(np.nanmedian(EI))
        flexibility = flexibility_of(structure, statics.pieces, np.nan_to_num(EI, nan=usual), rigid=RIGID_END)
        self._carried = structure.carries[:, :, None] * structure.carries[:, None, :]
        blocks = flexibility.blocks(SLENDER * usual / structure.typical_length**2)
        self._flexibility = np.where(self._carried, blocks, np.eye(blocks.shape[1]))
        self.stiffness = np.linalg.inv(self._flexibility) * self._carried

        loads = statics.loads(safe.load_factor)
        strains = flexibility.strains(LoadSet(loads.table, loads.nodal))
        self._deformation = times(self._flexibility, safe.forces) + strains[:, : blocks.shape[1]]
        self._assembly = Assembly(structure.freedoms)
        self._grounding = GROUNDING * usual / structure.typical_length / structure.freedoms.lever**2

    def least(self, change: Array, limits: _Limits, penalty: Array) -> Array:
        """The change with the least energy and penalties, by Newton's method from `change`."""
        for _ in range(MOST_NEWTON_STEPS):
            excess = limits.excess(change, penalty)
            active = (excess != 0) | (limits.lower == limits.upper)
            step, curvature = self._newton_step(change, limits, penalty * active, excess)
            following = limits.excess(change + step, penalty)
            if np.array_equal(
                np.sign(following)[limits.lower < limits.upper], np.sign(excess)[limits.lower < limits.upper]
            ):
                return change + step
            change = change + step * self._best_share(change, step, curvature, limits, penalty)
        return change

    def _newton_step(self, change: Array, limits: _Limits, penalty: Array, excess: Array) -> tuple[Array, float]:
        """The step, and how fast it starts to lower the total."""
        count, width = change.shape
        products = penalty[:, None, None] * limits.shares[:, :, None] * limits.shares[:, None, :]
        flexibility = self._flexibility + summed(limits.member, products.reshape(-1, width**2), count).reshape(
            -1, width, width
        )
        stiffness = np.linalg.inv(flexibility) * self._carried
        deformation = self._deformation + times(self._flexibility, change)
        deformation += summed(limits.member, limits.shares * (penalty * excess)[:, None], count)

        rows, assembly = self._structure.blocks, self._assembly
        solve = assembly.factored(rows.mT @ stiffness @ rows, self._grounding)
        step = -times(stiffness, deformation)
        for _ in range(2):  # the second pass restores equilibrium to round-off
            moved = solve(-self._structure.freedoms.from_member_ends(times(rows.mT, change + step))[:, None])[:, 0]
            step += times(stiffness, self._structure.deformations(self._structure.freedoms.movement(moved)))
        return step, float((step * times(flexibility, step)).sum())

    def _best_share(self, change: Array, step: Array, fall: float, limits: _Limits, penalty: Array) -> float:
        """The share of a step at which the total is least. Its slope starts at −`fall`, and only rises."""
        along = (limits.shares * step[limits.member]).sum(axis=1)
        elastic = (step * times(self._flexibility, step)).sum()
        before = limits.excess(change, penalty)

        def slope(share: float) -> float:
            gained = limits.excess(change + share * step, penalty) - before
            return float(share * elastic + (penalty * along) @ gained - fall)

        if slope(1.0) <= 0 or fall <= 0:
            return 1.0
        # By bisection, as importing scipy's root finders takes longer than most frames do to solve.
        short, long = LEAST_SHARE, 1.0
        while long > short * (1 + SHARE_WITHIN):
            middle = float(np.sqrt(short * long))
            short, long = (middle, long) if slope(middle) < 0 else (short, middle)
        return long
