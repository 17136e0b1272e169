"""Geometry, and the one matrix A: v = A u deforms the members, and Aᵀq = f balances the loads.

A member's basic forces q are its mean axial force and its two end moments. Its deformations v are its
extension and the sagging rotations of its ends from its chord. Movements and loads are in the frame's own axes.

A space member has a second three: its torque and its two weak moments. They obey the same equations as the first, in
the member's other *plane* of bending.
"""

from __future__ import annotations

import copy
from functools import cached_property
from typing import Any

import numpy as np

from limitlp.mechanics.arrays import Array, Sparse, summed, times
from limitlp.mechanics.components import (
    ALONG,
    AXIAL,
    BENDING,
    IN_SPACE,
    OF_BASIC_FORCE,
    RELEASE_NAMES,
    TORQUE,
    WEAK,
    work,
)
from limitlp.mechanics.freedoms import Freedoms, numbered
from limitlp.mechanics.rigid_floor import RigidFloor
from limitlp.model.description import Description, directions, lengths, once_per_frame, positions, properties, vertical
from limitlp.model.floors.levels import in_plane_directions, rigid_floors
from limitlp.model.floors.slabs import beams_in_slabs
from limitlp.model.members.axes import member_axes, support_axes
from limitlp.model.parts import ENDS, Support

STEEP = 0.85  # the sine of the slope above which a member is a column
SQUARE = 1e-14  # a direction cosine that is within this of 0 or 1 differs from it only by round-off
FEW_MEMBERS = 200  # a frame of up to so many is cheap enough to solve to round-off

# The rows of `Structure.local`, in each plane of bending.
ALONG_MEMBER, ACROSS_MEMBER, TURNING = range(3)


class Structure:
    planes = 1  # of bending
    components = 2  # of the forces at a section
    # Which of a node's directions are rotations, and which of a member's basic forces are moments.
    turns = np.array([False, False, True])
    bends = np.array([False, True, True])

    def __init__(self, frame: Description) -> None:
        self.frame = frame
        self.nodes, self.members = list(frame.nodes), list(frame.members)
        self.node_index = {name: i for i, name in enumerate(self.nodes)}
        self.member_index = {name: i for i, name in enumerate(self.members)}
        node = self.node_index
        section = {name: i for i, name in enumerate(frame.sections)}
        table = np.array([(node[m.start], node[m.end], section[m.section]) for m in frame.members.values()])
        self.ends, self.section = table[:, :2], table[:, 2]
        self.small = len(self.members) <= FEW_MEMBERS
        self._read_geometry()
        self._read_connections()
        self._read_supports()

        width = len(self.turns)
        self.end_freedoms = (width * self.ends[:, :, None] + np.arange(width)).reshape(-1, 2 * width)
        self.chord_rows = self.rows_for(self.local, self.length)
        self.blocks = self.chord_rows[:, :width].copy()
        self.turning = self.chord_rows[:, width:].copy()
        # A length for each translation or extension and 1 for each rotation, which makes them comparable.
        self.node_lever = np.where(self.turns, 1.0, self.typical_length)
        self.member_lever = np.where(self.bends, 1.0, self.typical_length)
        self.freedoms = self._freedoms(self.supported)
        self.force_numbers = np.arange(self.carries.size).reshape(self.carries.shape)

    def _read_geometry(self) -> None:
        self.xy = np.array(list(positions(self.frame).values()), dtype=float)
        self.length = np.array(list(lengths(self.frame).values()))
        self.typical_length = float(self.length.mean())
        self.axis = (self.xy[self.ends[:, 1]] - self.xy[self.ends[:, 0]]) / self.length[:, None]
        self.rise = self.axis[:, vertical(self.frame)]
        self.local = self._local_axes()
        # Across each member, (members, planes, coordinates); and in its strong plane alone.
        self.normals = self.local[:, :, ACROSS_MEMBER, : self.xy.shape[1]]
        self.normal = self.normals[:, 0]

    def _read_connections(self) -> None:
        count = len(self.members)
        self.joint_strength = np.full((count, 2), np.inf)
        self.joint_flexibility, self.rigid_ends = np.zeros((2, count, 2))
        self.tension_only, self.compression_only, self.varies = np.zeros((3, count), bool)
        # (members, ends, components): the forces that are zero there.
        self.released = np.zeros((count, 2, IN_SPACE), bool)
        for i, member in enumerate(self.frame.members.values()):
            if member.pinned or member.joint_Mp or member.goes_slack:
                self.joint_strength[i] = [member.joint_strength(end) for end in ENDS]
                self.tension_only[i], self.compression_only[i] = member.tension_only, member.compression_only
            if member.released:
                self.released[i] = [[name in member.releases(end) for name in RELEASE_NAMES] for end in ENDS]
            if member.joint_stiffness:
                self.joint_flexibility[i] = np.reciprocal(member.joint_stiffness.both(np.inf))
            if member.rigid_ends:
                self.rigid_ends[i] = member.rigid_ends.both(0.0)
            if member.haunch or member.end_section:
                self.varies[i] = True
        self.goes_slack = self.tension_only | self.compression_only
        self.released = self.released[:, :, : self.components]
        self.joint_strength[self.released[:, :, BENDING].all(axis=2)] = 0
        self.pinned = self.joint_strength == 0
        self.released[:, :, BENDING] |= self.pinned[:, :, None]
        self.in_slab = self._in_slab()
        self.carries = self._carried()

    def _read_supports(self) -> None:
        """`supported` and `springs` are along each node's `support_axes`, which are the columns of its matrix."""
        self.directions = directions(self.frame)
        width = len(self.turns)
        self.supported = np.zeros((len(self.nodes), width), bool)
        self._springs = np.zeros(self.supported.shape)
        self.support_axes = np.tile(np.eye(width), (len(self.nodes), 1, 1))
        for name, support in self.frame.supports.items():
            node = self.node_index[name]
            self.supported[node] = [direction in support for direction in self.directions]
            if isinstance(support, Support):
                self._springs[node] = [support.springs.get(direction, 0.0) for direction in self.directions]
                self.support_axes[node] = np.kron(np.eye(width // 3), support_axes(self.frame, support))
        self.tilted = self.support_axes[:, 0, 0] != 1

    def _local_axes(self) -> Array:
        """(members, planes, 3, directions): what takes a load or a movement to its parts along, across and turning."""
        return plane_axes(self.axis)

    def _carried(self) -> Array:
        """For each basic force, whether it can be other than zero."""
        along: Any = self.released[:, :, ALONG].any(axis=1, keepdims=True)
        return ~np.concatenate([along, self.released[:, :, BENDING]], axis=1).mT.reshape(len(self.members), -1)

    def _in_slab(self) -> Array:
        """For each member, whether a rigid floor relieves it of its axial force and its weak moments."""
        return np.zeros(len(self.members), bool)

    def _freedoms(self, is_held: Array) -> Freedoms:
        return Freedoms(numbered(is_held), self.support_axes, self.ends, self.node_lever, self._springs)

    def on(self, frame: Description) -> Structure:
        """The same structure, for a frame that differs only in its sections' properties."""
        other = copy.copy(self)
        other.frame = frame
        other.in_slab = other._in_slab()
        other.carries = other._carried()
        return other

    def on_springs(self) -> Structure:
        """With its sprung directions free. A spring never yields, so the bound theorems count them as held."""
        if not self._springs.any():
            return self
        sprung = copy.copy(self)
        vars(sprung).pop("compatibility", None)
        sprung.freedoms = self._freedoms(self.supported & (self._springs == 0))
        return sprung

    def rows_for(self, local: Array, length: Array) -> Array:
        """Each member's rows of A over its ends' movements, and then its chord's rotations, if it had these axes."""
        along, turn = local[:, :, ALONG_MEMBER], local[:, :, TURNING]
        chord = local[:, :, ACROSS_MEMBER] / length[:, None, None]
        at_start = np.stack([-along, -chord - turn, chord, -chord], axis=2)
        at_end = np.stack([along, chord, turn - chord, chord], axis=2)
        rows = np.concatenate([at_start, at_end], axis=3)
        return np.concatenate([rows[:, :, :3].reshape(len(rows), -1, rows.shape[3]), rows[:, :, 3]], axis=1)

    @cached_property
    def compatibility(self) -> Sparse:
        """A·T: a row for each basic force, and a column for each free freedom."""
        return self.freedoms.sparse(self.blocks)

    @cached_property
    def twin(self) -> Array:
        """Where just two rigid ends meet and the joint is free to turn, each one's partner; else −1.

        Ends are numbered 2·member for the start and 2·member + 1 for the end. In space their webs lie in one plane.
        """
        joint = np.where(self.pinned, len(self.nodes), self.ends).ravel()
        pair = np.append(np.bincount(joint, minlength=len(self.nodes) + 1)[:-1] == 2, False)
        ends = np.arange(len(joint))
        twin = np.where(pair[joint], np.bincount(joint, ends)[joint].astype(int) - ends, -1)
        about = np.repeat(self.strong_axis, 2, axis=0)
        free = (abs(about) * self.restrained()[self.ends.ravel()]).max(axis=1) < SQUARE
        free &= ~self._twists_a_pinned_member(about)
        free &= ~self.released.any(axis=2).ravel() & ~self.released.any(axis=2).ravel()[twin]
        return np.where(free & (abs((about * about[twin]).sum(axis=1)) > 1 - SQUARE), twin, -1)

    def _twists_a_pinned_member(self, about: Array) -> Array:
        """For each end, whether turning its joint `about` this axis would twist a member that is pinned there."""
        return np.zeros(len(about), bool)

    def restrained(self) -> Array:
        """(nodes, directions): where a node cannot move by itself."""
        return self.supported

    @property
    def strong_axis(self) -> Array:
        """(members, directions): a unit turn of a joint in each member's strong plane."""
        return self.local[:, 0, TURNING]

    def per_force(self, axial: Any, at_ends: Any) -> Array:
        """A row of values for each member's basic forces: one for its axial force, and one or two for its moments."""
        count = len(self.members)
        row = [np.broadcast_to(axial, count), np.broadcast_to(at_ends, (count, 2))]
        return np.column_stack(row * self.planes)

    def axial_forces(self, forces: Array) -> Array:
        return forces[:, 0]

    def end_moments(self, forces: Array) -> Array:
        """(members, 2), in the strong plane. Of deformations, it gives the end rotations."""
        return forces[:, 1:3]

    def translations(self, movement: Array) -> Array:
        return movement[..., : self.xy.shape[1]]

    def rotations(self, movement: Array) -> Array:
        """Of a plane frame's nodes."""
        return movement[..., 2]

    def still(self) -> Array:
        """A movement of zero: (nodes, directions)."""
        return np.zeros(self.supported.shape)

    def by_node(self, nodal: Array) -> Array:
        """A row for each node, from one long vector."""
        return nodal.reshape(self.supported.shape)

    def reactions(self, unbalanced: Array) -> Array:
        """(nodes, directions): the part of the forces out of balance at the nodes that the supports take."""
        along_supports = times(self.support_axes.mT, self.by_node(unbalanced)) * self.supported
        return times(self.support_axes, along_supports)

    def unsupported(self, nodal: Array) -> Array:
        """(nodes, directions): the part of these loads that does not go straight into a support."""
        return self.by_node(nodal) - self.reactions(nodal)

    def turned(self, movement: Array, end: Array, rotation: Array) -> Array:
        """The movement, with the joints at these ends turned further in their members' planes."""
        turns = rotation[:, None] * self.strong_axis[end // 2]
        return movement + summed(self.ends.ravel()[end], turns, len(movement))

    def deformations(self, movement: Array) -> Array:
        """A u: (members, basic forces)."""
        return times(self.blocks, movement.ravel()[self.end_freedoms])

    def per_member(self, name: str) -> Array:
        """One of the sections' properties, for each member."""
        return np.array([getattr(found, name) for found in properties(self.frame).values()])[self.section]

    def on_nodes(self, end_forces: Array) -> Array:
        """The sum of forces (members, 2 × directions) at the members' ends, in one long vector."""
        return summed(self.end_freedoms, end_forces, self.supported.size)

    def joint_forces(self, forces: Array) -> Array:
        """Aᵀq, in one long vector: the loads and reactions that these basic forces balance."""
        return self.on_nodes(np.einsum("mij,mi->mj", self.blocks, forces))


class SpaceStructure(Structure):
    planes = 2
    components = 4
    turns = np.arange(6) >= 3
    bends = np.arange(6) >= 1

    def _local_axes(self) -> Array:
        x, y, z = member_axes(self.frame).transpose(1, 0, 2)
        local = np.zeros((len(x), 2, 3, 6))
        moves, turns = local[..., :3], local[..., 3:]
        moves[:, 0, ALONG_MEMBER], moves[:, 0, ACROSS_MEMBER], turns[:, 0, TURNING] = x, y, z
        turns[:, 1, ALONG_MEMBER], moves[:, 1, ACROSS_MEMBER], turns[:, 1, TURNING] = x, z, -y
        return local

    def _carried(self) -> Array:
        carries = super()._carried()
        carries[:, OF_BASIC_FORCE == TORQUE] &= ((self.per_member("Tp") > 0) & ~self.goes_slack)[:, None]
        carries[:, OF_BASIC_FORCE == WEAK] &= ((self.per_member("Mp_weak") > 0) & ~self.in_slab)[:, None]
        carries[:, AXIAL] &= ~self.in_slab
        return carries

    def _twists_a_pinned_member(self, about: Array) -> Array:
        member, end = np.nonzero(self.pinned & self.carries[:, OF_BASIC_FORCE == TORQUE])
        axes = self.local[member, 1, ALONG_MEMBER]
        twisting = summed(self.ends[member, end], axes[:, :, None] * axes[:, None, :], len(self.nodes))
        return work(about, times(twisting[self.ends.ravel()], about)) > SQUARE

    def _in_slab(self) -> Array:
        beams = beams_in_slabs(self.frame)
        return np.array([name in beams for name in self.members])

    @cached_property
    def _floors(self) -> list[RigidFloor]:
        frame = self.frame
        ways = [self.directions.index(way) for way in in_plane_directions(frame)]
        nodes = (np.array([self.node_index[node] for node in own]) for own in rigid_floors(frame).values())
        return [RigidFloor(own, ways, self.xy[own], self.supported[own], self.typical_length) for own in nodes]

    def _freedoms(self, is_held: Array) -> Freedoms:
        is_held, blocks = is_held.copy(), self.support_axes.copy()
        for floor in self._floors:
            is_held[floor.entries] = True
        numbers = numbered(is_held)
        for floor in self._floors:
            floor.tie(numbers, blocks)
        return Freedoms(numbers, blocks, self.ends, self.node_lever, self._springs)

    def reactions(self, unbalanced: Array) -> Array:
        reactions = super().reactions(unbalanced)
        for floor in self._floors:
            reactions[floor.entries] = floor.reactions(self.by_node(unbalanced)[floor.entries])
        return reactions

    def restrained(self) -> Array:
        restrained = self.supported.copy()
        for floor in self._floors:
            restrained[floor.entries] = True
        return restrained


def plane_axes(axis: Array) -> Array:
    """`Structure.local` for plane members that point along these unit vectors."""
    local = np.zeros((len(axis), 1, 3, 3))
    local[:, 0, ALONG_MEMBER, :2] = axis
    local[:, 0, ACROSS_MEMBER, :2] = axis[:, ::-1] * (-1, 1)
    local[:, 0, TURNING, 2] = 1
    return local


@once_per_frame
def structure_of(frame: Description) -> Structure:
    return (SpaceStructure if frame.in_space else Structure)(frame)
