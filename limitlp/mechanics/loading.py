"""Loads as forces on the joints plus each member's simply supported diagrams."""

from __future__ import annotations

import copy
from collections.abc import Sequence
from operator import attrgetter

import numpy as np

from limitlp.errors import UnstableFrameError
from limitlp.mechanics.arrays import Array, summed
from limitlp.mechanics.components import ALONG, BENDING, TORQUE, WEAK, work
from limitlp.mechanics.diagrams import CUBIC, Diagrams, Imposed, LoadSet, Pieces
from limitlp.mechanics.structure import TURNING, Structure, structure_of
from limitlp.model.description import Description, remembered
from limitlp.model.loads.acting import combination_factors, placed_loads
from limitlp.model.members.profiles import breaks_of
from limitlp.model.parts import Load

_NOTHING = (0.0, 0.0)
CANCELLED = 1e-15  # of the loads that are added up: a few roundings of a double
TRACE = 1e-11  # of a load: what round-off resolves into a direction in which a space member may have no strength


class Loading:
    """A list of loads on a structure, from which any weighted sum of them can be drawn."""

    def __init__(self, structure: Structure, loads: Sequence[Load]) -> None:
        self.structure, self.loads = structure, loads
        self.constant = np.array([load.constant for load in loads], bool)
        nodes, members = structure.node_index, structure.member_index
        point_keys = [("m" + way[1] if way[0] == "r" else "f" + way) for way in structure.directions]
        spread_keys = [f"w{way}" for way in structure.directions if way[0] != "r"]
        points, spreads = attrgetter(*point_keys), attrgetter(*spread_keys, "wn")
        table = np.array(
            [
                (
                    -1 if load.node is None else nodes[load.node],
                    -1 if load.member is None else members[load.member],
                    *(load.over or ((0.0, np.inf) if load.at is None else (load.at, load.at))),
                    load.projected,
                    *[each or 0.0 for each in points(load)],
                    *[end for each in spreads(load) for end in each or _NOTHING],
                )
                for load in loads
            ],
            dtype=float,
        ).reshape(-1, 7 + len(point_keys) + 2 * len(spread_keys))
        on_nodes = np.flatnonzero(table[:, 0] >= 0)
        self._on_members = np.flatnonzero(table[:, 1] >= 0)
        where, point, spread = np.split(table, [5, 5 + len(point_keys)], axis=1)
        self._to_joints = [(on_nodes, table[on_nodes, 0].astype(int), point[on_nodes])]
        self._spread_over_pieces(*(each[self._on_members] for each in (where, point, spread)))
        self._imposed = [index for index, load in enumerate(loads) if load.imposed]

    def _spread_over_pieces(self, where: Array, point: Array, spread: Array) -> None:
        structure, member = self.structure, where[:, 1].astype(int)
        length, axis, local = structure.length[member], structure.axis[member], structure.local[member]
        first, last = np.minimum(where[:, 2:4].T, length)
        changes = [(structure.member_index[name], at) for name, own in breaks_of(structure.frame).items() for at in own]
        divided, at = np.vstack([np.column_stack([np.tile(member, 2), np.append(first, last)]), *changes]).T
        self.pieces = pieces = Pieces(structure, divided.astype(int), at)

        # A point load at a member's very end acts on the joint, but a pin cannot pass a couple on.
        end = (first >= length).astype(int)
        on_joint = (first <= 0) | (first >= length)
        resolved = _resolved(local, point)
        force = resolved[:, :, :TURNING] * ~on_joint[:, None, None]
        couple = resolved[:, :, TURNING] * (~on_joint[:, None] | structure.released[member, end, BENDING])
        passed = (point - np.einsum("lpg,lp->lg", local[:, :, TURNING], couple)) * on_joint[:, None]
        self._to_joints.append((self._on_members, structure.ends[member, end], passed))
        self.has_couple = np.bincount(member, couple.any(axis=1), len(structure.members)) > 0

        # From here on, arrays are (loads, planes of bending, along or across the member).
        dimensions = axis.shape[1]
        on_plan = np.where(where[:, 4:] > 0, np.sqrt(axis**2 @ (1 - np.eye(dimensions))), 1.0)
        directions = local[:, :, :TURNING, :dimensions]
        w = _resolved(directions, spread[:, 0:-2:2] * on_plan)
        w_last = _resolved(directions, spread[:, 1:-2:2] * on_plan)
        w[:, 0, 1] += spread[:, -2]
        w_last[:, 0, 1] += spread[:, -1]
        rise = (w_last - w) / np.where(last > first, last - first, 1)[:, None, None]

        def behind(load: Array, x: Array) -> tuple[Array, Array]:
            """The resultant of the part of a load before x, and its moment about x."""
            past = (x - first[load])[:, None, None]
            covered = (np.clip(x, first[load], last[load]) - first[load])[:, None, None]
            resultant = force[load] * (past >= 0) + covered * (w[load] + rise[load] * covered / 2)
            moment = covered**2 * (w[load] / 2 + rise[load] * covered / 6) + resultant * (past - covered)
            moment[:, :, 1] -= couple[load] * (past[:, 0] >= 0)
            return resultant, moment

        # The lever rule shares each load between the member's two joints.
        total, about_end = behind(np.arange(len(member)), length)
        at_start = about_end / length[:, None, None]
        # A member that is free to slide or twist at one end takes all such load to the other.
        slides = structure.released[member, :, ALONG]
        at_start[:, :, 0] = np.where(slides[:, 0], 0, np.where(slides[:, 1], total[:, :, 0], at_start[:, :, 0]))
        for side, share in enumerate((at_start, total - at_start)):
            shared = np.einsum("lpcg,lpc->lg", local[:, :, :TURNING], share)
            self._to_joints.append((self._on_members, structure.ends[member, side], shared))

        # Each load's diagrams on each piece of its member, as Taylor series about the piece's middle.
        count = (pieces.last - pieces.first + 1)[member]
        load = np.repeat(np.arange(len(member)), count)
        piece = np.arange(len(load)) + (pieces.first[member] - np.cumsum(count) + count)[load]
        x = pieces.middle[piece]
        resultant, moment = behind(load, x)
        loaded = ((first[load] < x) & (x < last[load]))[:, None, None]
        here = loaded * (w[load] + rise[load] * (x - first[load])[:, None, None])
        terms = (
            moment - at_start[load] * x[:, None, None],
            resultant - at_start[load],
            here / 2,
            loaded * rise[load] / 6,
        )
        series = np.stack(terms, axis=-1)
        powers = pieces.half[piece, None, None] ** np.arange(CUBIC)
        self._pairs = self._on_members[load], piece
        self._tables = np.zeros((len(load), structure.components, CUBIC))
        self._tables[:, BENDING] = series[:, :, 1] * powers
        self._tables[:, ALONG, :-1] = -series[:, :, 0, 1:] * np.arange(1, CUBIC) * powers[:, :, :-1]

    def on(self, frame: Description) -> Loading:
        """These loads on a frame that differs only in its sections' properties."""
        other = copy.copy(self)
        other.structure = self.structure.on(frame)
        return other

    def combined(self, factors: Array) -> LoadSet:
        """The loads, each times its factor."""
        structure = self.structure
        if not factors.any():
            return LoadSet(np.zeros((len(self.pieces), structure.components, CUBIC)), structure.still().ravel())
        acting = np.flatnonzero((factors != 0)[self._pairs[0]])  # of a train's many positions, few act at once
        load, piece = self._pairs[0][acting], self._pairs[1][acting]
        index, node, force = map(np.concatenate, zip(*self._to_joints))
        return LoadSet(
            _net(piece, self._tables[acting] * factors[load, None, None], len(self.pieces)),
            _net(node, force * factors[index, None], len(structure.nodes)).ravel(),
            self._deformations(factors) if factors[self._imposed].any() else None,
        )

    def _deformations(self, factors: Array) -> Imposed:
        structure = self.structure
        warmed = np.zeros((len(structure.members), 2))
        settled = structure.still()
        for index in self._imposed:
            load = self.loads[index]
            if load.member is None:
                settled[structure.node_index[str(load.node)]] += [
                    factors[index] * (getattr(load, f"d{direction}") or 0) for direction in structure.directions
                ]
            else:  # a warmer left-hand face hogs
                rises = np.array([load.temperature or 0, -(load.gradient or 0)])
                warmed[structure.member_index[load.member]] += factors[index] * rises
        strain, curvature = (warmed * structure.per_member("expansion")[:, None])[self.pieces.member].T
        return Imposed(strain, curvature, settled)

    def work(self, movement: Array, piece: Array, s: Array, flow: Array) -> Array:
        """Each load's work, unfactored, as the joints move and hinges at (piece, s) flow."""
        index, node, force = map(np.concatenate, zip(*self._to_joints))
        on_joints = summed(index, work(force, movement[node]), len(self.loads))
        if not len(piece):
            return on_joints
        load, pair_piece = self._pairs
        per_term = summed(piece, flow[:, :, None] * s[:, None, None] ** np.arange(CUBIC), len(self.pieces))
        return on_joints + summed(load, (self._tables * per_term[pair_piece]).sum(axis=(1, 2)), len(self.loads))


def _net(place: Array, loads: Array, places: int) -> Array:
    """The sum of the `loads` at each place. Loads that cancel leave nothing, not their round-off."""
    net = summed(place, loads, places)
    net[abs(net) < CANCELLED * summed(place, abs(loads), places)] = 0
    return net


def _resolved(local: Array, loads: Array) -> Array:
    """Each load's parts in each plane of its member: (loads, planes, parts)."""
    parts = np.einsum("lpcg,lg->lpc", local, loads)
    if local.shape[1] > 1:
        parts[abs(parts) < TRACE * abs(loads).max(axis=1, initial=0)[:, None, None]] = 0
    return parts


def require_strength_for(structure: Structure, pieces: Pieces, loads: Diagrams) -> None:
    """A space member with no Tp, or no Mp_weak, gives way under any load that would need it."""
    if not structure.frame.in_space:
        return
    twisted = pieces.member[loads.table[:, TORQUE].any(axis=1)]
    for index in twisted[structure.released[twisted, :, TORQUE].all(axis=1)][:1]:
        raise UnstableFrameError(
            f"the frame is a mechanism with no hinge at all: {structure.members[index]} is twisted by its load, "
            "and is released for torque at both ends. Hold one of them."
        )
    for component, key, how in ((TORQUE, "Tp", "twists"), (WEAK, "Mp_weak", "bends sideways")):
        member = pieces.member[loads.table[:, component].any(axis=1)]
        for index in member[structure.per_member(key)[member] == 0][:1]:
            raise UnstableFrameError(
                f"the frame is a mechanism with no hinge at all: {structure.members[index]} {how} under its load, "
                f"and has no strength that way. Give its section {key}, or turn its web."
            )


def loading_of(frame: Description, combination: str | None, idle: bool = False) -> tuple[Loading, Array]:
    """A combination's loads and their factors. With `idle`, loads that it leaves out still divide pieces."""
    loads = placed_loads(frame)
    factors = np.array(combination_factors(frame, loads, combination))
    kept = (factors != 0) | idle

    def laid_out() -> Loading:
        return Loading(structure_of(frame), [load for load, acts in zip(loads, kept) if acts])

    return remembered(frame, (Loading, kept.tobytes()), laid_out), factors[kept]


def share_layout(frame: Description, earlier: Loading) -> None:
    """Where a frame differs from an earlier one only in its sections, let it use that one's arrays."""
    old = earlier.structure.frame
    shared = all(
        getattr(old, part) is getattr(frame, part) for part in ("nodes", "members", "supports", "loads", "floors")
    )
    if (
        shared
        and old.lean == frame.lean
        and [*old.sections] == [*frame.sections]
        and not (frame.self_weight or breaks_of(frame))
    ):
        remembered(frame, (Loading, np.ones(len(earlier.loads), bool).tobytes()), lambda: earlier.on(frame))
