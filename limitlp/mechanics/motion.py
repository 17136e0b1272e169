"""Mechanisms, with their hinges as an engineer counts them."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from limitlp.errors import UnstableFrameError, listed
from limitlp.guards import TINY
from limitlp.mechanics.arrays import Array, summed
from limitlp.mechanics.components import ALONG, BENDING, resultant
from limitlp.mechanics.diagrams import LoadSet
from limitlp.mechanics.statics import Statics
from limitlp.mechanics.structure import Structure
from limitlp.mechanics.yielding import Yielding, one_hinge_per_joint

# Round-off, as a fraction of the largest hinge rotation.
NOISE, DUST = 1e-11, 1e-9
# The LP leaves rotations up to its own tolerance. The checker allows ten times that, so they can be left out.
LEAST_HINGE = 1e-10
RIGID_BODY = 1e-10  # of the movement: if no hinge is larger, the frame has moved with none
SAME_SECTION = 1e-4  # in s: two facets of one corner are found this close together
MOVES = 1e-6  # of the largest movement: a mode found by iteration leaves this at nodes that stand still


@dataclass(frozen=True)
class Motion:
    """A mechanism: a row of movements for each node, and the hinges that allow them."""

    movement: Array
    hinges: Yielding

    def scaled(self, factor: float) -> Motion:
        return Motion(self.movement * factor, self.hinges.scaled(factor))


def mechanism_from(statics: Statics, movement: Array, inner: Yielding, forces: Array) -> Motion:
    """The mechanism with this movement and these hinges in its spans, scaled so that its largest turns through 1."""
    structure = statics.structure
    motion = completed(statics, movement, inner)
    if moved := one_hinge_per_joint(structure, statics.strength, motion.hinges, forces, motion.movement):
        motion = Motion(moved[1], gathered(statics, moved[0]))
    sizes = motion.hinges.sizes(structure)
    if not sizes.any():
        return Motion(motion.movement, motion.hinges[:0])
    return Motion(motion.movement, motion.hinges[sizes > LEAST_HINGE * sizes.max()]).scaled(1 / sizes.max())


def work_of(loads: LoadSet, motion: Motion) -> float:
    in_spans = motion.hinges.facets().on(loads).sum()
    return float(loads.nodal @ motion.movement.ravel() + in_spans)


def work_equation_factor(statics: Statics, motion: Motion) -> float:
    """The mechanism's load factor. It may be too high where a hinge both stretches and meets a second limit."""
    internal = motion.hinges.plastic_work(statics.strength).sum()
    external = work_of(statics.variable, motion)
    return float(internal - work_of(statics.constant, motion)) / external if external > 0 else np.inf


def does_plastic_work(statics: Statics, motion: Motion) -> bool:
    strength, hinges = statics.strength, motion.hinges
    member = statics.pieces.member[hinges.piece]
    bends = np.where(hinges.rotation > 0, strength.sagging[member], strength.hogging[member]) > 0
    stretches = np.where(hinges.extension > 0, strength.Nt[member], strength.Nc[member]) > 0
    return bool((bends & hinges.facets().bends | stretches & hinges.facets().stretches).any())


def completed(statics: Statics, movement: Array, inner: Yielding) -> Motion:
    """Add the hinges at members' ends that make `inner` and `movement` compatible."""
    structure, pieces = statics.structure, statics.pieces
    rest = (structure.deformations(movement) - inner.deformations(pieces)) * structure.carries
    rest[:, 0] *= statics.strength.squashes
    sizes = abs(rest) / structure.member_lever
    size = max(sizes.max(), inner.sizes(structure).max(initial=0))
    if size <= RIGID_BODY * abs(movement / structure.node_lever).max():
        return Motion(movement, inner[:0])

    # Where nothing can yield, even round-off would do infinite work.
    rigid = structure.per_force(False, (structure.rigid_ends > 0) & np.isinf(structure.joint_strength))
    rigid |= np.isinf(statics.upper) & ~statics.strength.varying.in_member[:, None]
    rest = (rest * (sizes > np.where(rigid, DUST, NOISE) * size)).reshape(len(rest), structure.planes, 3)
    # One hinge for each member's stretch and twist, and one for each of its ends.
    member, force = np.nonzero(rest.any(axis=1))
    flow = np.zeros((len(member), structure.components))
    flow[:, ALONG] = rest[member, :, force] * (force == 0)[:, None]
    flow[:, BENDING] = rest[member, :, force] * (force > 0)[:, None]
    piece, s = pieces.locate(member, np.choose(force, [statics.strength.weakest[member], 0, structure.length[member]]))
    # The weakest place may be where a rigid length starts.
    before = (force == 0) & statics.strength.varying.rigid[piece]
    piece, s = piece - before, np.where(before, 1.0, s)
    s = np.choose(force, [s, -1.0, 1.0])
    hinges = gathered(statics, inner + Yielding(piece, s, flow))
    return Motion(movement, hinges[hinges.sizes(structure) > NOISE * size])


def gathered(statics: Statics, hinges: Yielding, slack: float = DUST / 10) -> Yielding:
    """In space, cuts become one hinge only where that deforms the member as they did, and does no more work.

    The deformation may differ by `slack`, beside the largest hinge.
    """
    if not statics.structure.frame.in_space or not len(hinges):
        return merged(hinges)
    hinges, group = crowds(hinges)
    joined, strength = _joined(hinges, group), statics.strength
    slid = resultant(summed(group, hinges.flow[:, BENDING] * (hinges.s - joined.s[group])[:, None], len(joined)))
    dearer = joined.plastic_work(strength) > summed(group, hinges.plastic_work(strength), len(joined)) * (1 + NOISE)
    kept_apart = dearer | (slid > slack * hinges.sizes(statics.structure).max())
    every = joined[~kept_apart] + hinges[kept_apart[group]]
    return every[np.lexsort((every.s, every.piece))]


def merged(hinges: Yielding) -> Yielding:
    """Cuts that crowd round one peak are one hinge. At their weighted mean it deforms the member as they did."""
    if not len(hinges):
        return hinges
    joined = _joined(*crowds(hinges))
    return joined[np.lexsort((joined.s, joined.piece))]


def crowds(hinges: Yielding) -> tuple[Yielding, Array]:
    """The hinges in order, and the number of the crowd that each is in."""
    rotations = hinges.flow[:, BENDING]
    sense = np.sign(rotations[np.arange(len(hinges)), abs(rotations).argmax(axis=1)])
    kind = np.where(abs(hinges.s) == 1, 3 * hinges.s, sense)
    order = np.lexsort((hinges.s, kind, hinges.piece))
    hinges, kind = hinges[order], kind[order]
    apart = (np.diff(hinges.piece) != 0) | (np.diff(kind) != 0) | (np.diff(hinges.s) > 0.1)
    # Where the axial force changes sign, a sharp corner in the yield surface gives a peak on each side.
    apart |= (hinges.extension[:-1] * hinges.extension[1:] < 0) & (np.diff(hinges.s) > SAME_SECTION)
    return hinges, np.append(0, np.cumsum(apart))


def _joined(hinges: Yielding, group: Array) -> Yielding:
    first = np.flatnonzero(np.diff(group, prepend=-1))
    count = group[-1] + 1
    weight = np.where(hinges.turn > 0, hinges.turn, resultant(hinges.flow[:, ALONG])) + TINY
    mean = summed(group, weight * hinges.s, count) / summed(group, weight, count)
    s = np.where(abs(hinges.s[first]) == 1, hinges.s[first], mean)
    return Yielding(hinges.piece[first], s, summed(group, hinges.flow, count))


def unstable(structure: Structure, movement: Array, how: str = "with no hinge at all") -> UnstableFrameError:
    return UnstableFrameError(
        f"the frame is a mechanism {how}: {moving_parts(structure, movement)}. "
        "Add a support or a brace, or take out a pin."
    )


def moving_parts(structure: Structure, movement: Array) -> str:
    """Such as "B and D move in x"."""
    size = abs(movement) / structure.node_lever
    moves = size > MOVES * size.max()
    if structure.translations(moves).any():
        moves &= ~structure.turns
    phrases = []
    for column, way in enumerate(structure.directions):
        about = f" about {way[-1]}" * structure.frame.in_space
        verb, direction = ("turn", f" freely{about}") if structure.turns[column] else ("move", f" in {way}")
        if names := [structure.nodes[i] for i in np.flatnonzero(moves[:, column])]:
            phrases.append(f"{listed(names)} {verb}{'s' * (len(names) == 1)}{direction}")
    return "; ".join(phrases) or "a member with no strength gives way between its ends"
