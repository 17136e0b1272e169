"""Seeded buildings with rigid floors, releases and shear deformation, and their displacements in OpenSeesPy."""

import itertools
import os

import numpy as np
import openseespy.opensees as ops

STIFFNESSES = {"EA": 2e6, "EI": 6e4, "EI_weak": 2e4, "GJ": 5e3, "GAs": 1.5e5, "GAs_weak": 2.5e5}
# Each release, by the number that OpenSees gives to that way of moving in a member's own axes.
RELEASES = {"axial": 1, "torque": 4, "weak": 5, "strong": 6}
STIFF = 1e13  # of a link: a million times a member's stiffness


def seeded_building(seed):
    """A skewed grid whose beams are released at random, under forces on its joints and spread loads on its beams."""
    rng = np.random.default_rng(seed)
    storeys, bays, deep = (int(each) for each in rng.integers(1, 4, 3))
    skew = rng.uniform(-0.3, 0.3)
    grid = list(itertools.product(range(storeys + 1), range(bays + 1), range(deep + 1)))
    name = {point: "N{}_{}_{}".format(*point) for point in grid}
    model = {
        "shear_deformation": True,
        "nodes": {name[s, i, k]: [6.0 * i + skew * 5 * k, 3.5 * s, 5.0 * k] for s, i, k in grid},
        "supports": {name[point]: "fixed" for point in grid if point[0] == 0},
        "floors": {f"L{s}": {"level": 3.5 * s} for s in range(1, storeys + 1)},
        "sections": {},
        "members": {},
        "loads": [],
    }
    for point, step in itertools.product(grid, np.eye(3, dtype=int)):
        beyond = tuple(int(each) for each in point + step)
        if beyond not in name or beyond[0] == 0:
            continue
        own = f"M{len(model['members'])}"
        stiffnesses = {key: value * rng.uniform(0.5, 2) for key, value in STIFFNESSES.items()}
        model["sections"][own] = {"Mp": 500, "Mp_weak": 200, "Tp": 50, **stiffnesses}
        model["members"][own] = member = {"start": name[point], "end": name[beyond], "section": own}
        if step[0]:
            model["loads"].append({"node": name[beyond], **dict(zip(("fx", "fy", "fz"), rng.uniform(-20, 20, 3)))})
        else:
            member["released"] = {
                "start": [way for way in RELEASES if rng.random() < 0.3],
                "end": [way for way in ("strong", "weak") if rng.random() < 0.3],
            }
            model["loads"].append({"member": own, "wy": -rng.uniform(5, 30)})
    return model


def peer_displacements(model):
    """Timoshenko members, joined to their nodes by stiff links that leave out what is released."""
    ops.wipe()
    ops.logFile(os.devnull, "-noEcho")
    ops.model("basic", "-ndm", 3, "-ndf", 6)
    ops.uniaxialMaterial("Elastic", 1, STIFF)
    tags = itertools.count(1)

    def node(point):
        ops.node(tag := next(tags), *map(float, point))
        return tag

    joints = {name: node(point) for name, point in model["nodes"].items()}
    for name in model["supports"]:
        ops.fix(joints[name], 1, 1, 1, 1, 1, 1)
    for floor in model["floors"].values():
        ops.fix(centre := node([1.0, floor["level"], 1.0]), 0, 1, 0, 1, 0, 1)
        ops.rigidDiaphragm(2, centre, *(joints[name] for name, at in model["nodes"].items() if at[1] == floor["level"]))

    elements = {}
    for name, member in model["members"].items():
        start, end = (np.array(model["nodes"][member[side]]) for side in ("start", "end"))
        x = (end - start) / np.linalg.norm(end - start)
        y = np.array([-1.0, 0, 0] if x[1] else [0, 1.0, 0])
        ends = []
        for side, point in (("start", start), ("end", end)):
            ends.append(joints[member[side]])
            if released := member.get("released", {}).get(side):
                held = sorted({1, 2, 3, 4, 5, 6} - {RELEASES[way] for way in released})
                ends[-1] = node(point)
                link = "-mat", *[1] * len(held), "-dir", *held, "-orient", *x, *y
                ops.element("zeroLength", next(tags), joints[member[side]], ends[-1], *link)
        elements[name], own = next(tags), model["sections"][name]
        ops.geomTransf("Linear", elements[name], *np.cross(x, y))
        stiffnesses = (own[key] for key in ("EA", "GJ", "EI_weak", "EI", "GAs", "GAs_weak"))
        ops.element("ElasticTimoshenkoBeam", elements[name], *ends, 1.0, 1.0, *stiffnesses, elements[name])

    ops.timeSeries("Linear", 1)
    ops.pattern("Plain", 1, 1)
    for load in model["loads"]:
        if "node" in load:
            ops.load(joints[load["node"]], load["fx"], load["fy"], load["fz"], 0.0, 0.0, 0.0)
        else:
            ops.eleLoad("-ele", elements[load["member"]], "-type", "-beamUniform", load["wy"], 0.0)
    ops.system("UmfPack")
    ops.numberer("RCM")
    ops.constraints("Transformation")
    ops.test("FixedNumIter", 3)
    ops.algorithm("Newton")
    ops.integrator("LoadControl", 1.0)
    ops.analysis("Static")
    ops.analyze(1)
    return {name: ops.nodeDisp(tag) for name, tag in joints.items()}
