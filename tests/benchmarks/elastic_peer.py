"""Elastic displacements of seeded frames with every part, against OpenSeesPy.

python -m tests.benchmarks.elastic_peer [COUNT]
"""

import itertools
import math
import os
import sys
from itertools import pairwise

import numpy as np
import openseespy.opensees as ops

import limitlp
from limitlp.model.description import lengths, positions, properties
from limitlp.model.loads.acting import factored_loads
from limitlp.model.members.profiles import breaks_of, profiles_of
from limitlp.proof.surface import is_rigid_at
from tests.benchmarks.building_peer import peer_displacements, seeded_building
from tests.benchmarks.space_peer import elastic_displacements
from tests.frames import frame
from tests.frames_with_parts import with_parts
from tests.space_frames import space_building

SLICES = 20  # prisms to each stretch of a member; with three times as many, round-off spoils the peer's answers
STIFF = 1e5  # times as stiff as what it is attached to
WITHIN = 2e-3


class Peer:
    """The model's own sections and loads, in OpenSees's elements. Only the cross-sections' EI and EA are limitlp's."""

    def __init__(self, model, combination):
        ops.wipe()
        ops.logFile(os.devnull, "-noEcho")
        ops.model("basic", "-ndm", 2, "-ndf", 3)
        ops.geomTransf("Linear", 1)
        ops.timeSeries("Linear", 1)
        ops.pattern("Plain", 1, 1)
        self.model, self.tags, self.loads = model, itertools.count(1), factored_loads(model, combination)
        self.joints = {name: self.node(xy) for name, xy in positions(model).items()}
        for name, support in model.supports.items():
            self.support(name, support)
        for name in model.members:
            self.member(name)
        for load, factor in self.loads:
            if load.node:
                ops.load(self.joints[load.node], *(factor * (each or 0) for each in (load.fx, load.fy, load.mz)))

    def node(self, xy):
        ops.node(tag := next(self.tags), *map(float, xy))
        return tag

    def link(self, first, second, stiffnesses, angle=0.0):
        materials = {direction: next(self.tags) for direction in stiffnesses}
        for direction, tag in materials.items():
            ops.uniaxialMaterial("Elastic", tag, stiffnesses[direction])
        cos, sin = math.cos(angle), math.sin(angle)
        axes = "-orient", cos, sin, 0.0, -sin, cos, 0.0
        ops.element(
            "zeroLength", next(self.tags), first, second, "-mat", *materials.values(), "-dir", *materials, *axes
        )

    def support(self, name, support):
        ground, springs = self.node(ops.nodeCoord(self.joints[name])), getattr(support, "springs", {})
        for freedom, key in enumerate(("dx", "dy", "drz"), 1):
            ops.sp(
                ground,
                freedom,
                sum(factor * (getattr(load, key) or 0) for load, factor in self.loads if load.node == name) + 0.0,
            )
        stiffnesses = {{"x": 1, "y": 2, "rz": 6}[way]: springs.get(way, 1e7 * STIFF) for way in support}
        self.link(ground, self.joints[name], stiffnesses, math.radians(getattr(support, "angle", 0)))

    def member(self, name):
        model, member, length = self.model, self.model.members[name], lengths(self.model)[name]
        start, end = (np.array(positions(model)[node]) for node in (member.start, member.end))
        axis, loads = (end - start) / length, [(load, factor) for load, factor in self.loads if load.member == name]
        marks = [at for load, _ in loads for at in load.over or [load.at or 0]]
        marks = np.unique([0, length, *breaks_of(model).get(name, ()), *marks])
        at = np.unique([np.linspace(*pair, SLICES + 1) for pair in pairwise(marks)])
        nodes = [self.node(start + axis * each) for each in at]
        for side, node, joint in (("start", nodes[0], member.start), ("end", nodes[-1], member.end)):
            turning = getattr(member.joint_stiffness, side, None) or 1e7 * STIFF
            self.link(self.joints[joint], node, {1: 1e7 * STIFF, 2: 1e7 * STIFF, 6: turning})
        for (first, last), ends in zip(pairwise(at), pairwise(nodes)):
            self.prism(name, ends, (first + last) / 2, last - first, axis, loads)
        for load, factor in loads:
            if load.at is not None:
                ops.load(nodes[abs(at - load.at).argmin()], 0.0, factor * load.fy, 0.0)

    def prism(self, name, ends, middle, length, axis, loads):
        model, member, span = self.model, self.model.members[name], lengths(self.model)[name]
        section, (numbers, profiles) = properties(model)[member.section], profiles_of(model)
        cut = profiles.at(np.array([numbers[name]]), np.array([middle / span])) if member.varies else section
        rigid = is_rigid_at(member, span, middle)
        EA, EI = (float(np.squeeze(each)) * (STIFF / 100 if rigid else 1) for each in (cut.EA, cut.EI))
        ops.element("elasticBeamColumn", tag := next(self.tags), *ends, EA, 1.0, EI, 1)
        for load, factor in loads:
            first, last = load.over or (0, span)
            if load.wy and first < middle < last:
                wy = factor * float(np.interp(middle, (first, last), load.wy))
                ops.eleLoad("-ele", tag, "-type", "-beamUniform", wy * axis[0], wy * axis[1])
            elif load.imposed:  # as the forces that would hold it still, reversed
                push = factor * section.expansion * load.temperature * EA * axis
                couple = factor * section.expansion * load.gradient * EI * (not rigid)
                ops.load(ends[0], *-push, couple)
                ops.load(ends[1], *push, -couple)

    def displacements(self):
        ops.constraints("Transformation")
        ops.numberer("RCM")
        ops.system("UmfPack")
        ops.test("FixedNumIter", 3)
        ops.algorithm("Newton")
        ops.integrator("LoadControl", 1.0)
        ops.analysis("Static")
        ops.analyze(1)
        return np.array([ops.nodeDisp(tag) for tag in self.joints.values()])


def plane_error(seed):
    model = frame(with_parts(seed, rods=False))
    ours = np.array(list(limitlp.elastic(model, combination="wind").displacements.values()))
    return (abs(ours - Peer(model, "wind").displacements()) * [1, 1, 4]).max() / (abs(ours) * [1, 1, 4]).max()


def space_error(seed):
    """With the loads and connections that the peer's plain members can take."""
    model = space_building(seed)
    model["loads"] = [load for load in model["loads"] if "at" not in load and "wz" not in load]
    for member in model["members"].values():
        member.pop("pinned", None)
    ours, theirs = (
        np.array(list(each.values()))
        for each in (limitlp.elastic(frame(model)).displacements, elastic_displacements(frame(model)))
    )
    return abs(ours - theirs).max() / abs(ours).max()


def building_error(seed):
    model = seeded_building(seed)
    ours, theirs = (
        np.array(list(each.values()))
        for each in (limitlp.elastic(frame(model)).displacements, peer_displacements(model))
    )
    return abs(ours - theirs).max() / abs(ours).max()


def main(count=100):
    errors = [plane_error(seed) for seed in range(count)]
    print(f"{count} plane frames: median error {np.median(errors):.1e}, most {max(errors):.1e} ({np.argmax(errors)})")
    in_space = [space_error(seed) for seed in range(count // 2)]
    print(f"{len(in_space)} space frames: median error {np.median(in_space):.1e}, most {max(in_space):.1e}")
    buildings = [building_error(seed) for seed in range(count // 2)]
    print(f"{len(buildings)} buildings: median error {np.median(buildings):.1e}, most {max(buildings):.1e}")
    return bool(max(errors + in_space + buildings) > WITHIN)


if __name__ == "__main__":
    sys.exit(main(*map(int, sys.argv[1:])))
