"""The peer: an OpenSeesPy pushover of the benchmark frame, with a stiff plastic spring at each possible hinge."""

import itertools
import os
import time
from dataclasses import dataclass

import openseespy.opensees as ops

ALGORITHMS = ("Newton", "NewtonLineSearch", "KrylovNewton")
SOLVERS = ("BandGeneral", "ProfileSPD", "UmfPack")
STEPS = (4e-3, 1e-3, 2.5e-4)  # of the frame's height


@dataclass
class Run:
    peak: float
    stalled: bool
    seconds: float
    settings: tuple


def build(model, p_delta):
    ops.wipe()
    ops.logFile(os.devnull, "-noEcho")
    ops.model("basic", "-ndm", 2, "-ndf", 3)
    ops.geomTransf("PDelta" if p_delta else "Linear", 1)
    tags, joints, middles = itertools.count(1), {}, {}

    def node(xy):
        ops.node(tag := next(tags), *xy)
        return tag

    def sprung(joint, material):
        end = node(ops.nodeCoord(joint))
        ops.element("zeroLength", next(tags), joint, end, "-mat", material, "-dir", 6)
        ops.equalDOF(joint, end, 1, 2)
        return end

    for name, xy in model["nodes"].items():
        joints[name] = node(xy)
    for name in model["supports"]:
        ops.fix(joints[name], 1, 1, 1)
    loaded = {load.get("member") for load in model["loads"]}
    for name, member in model["members"].items():
        section, material = model["sections"][member["section"]], next(tags)
        ops.uniaxialMaterial("Steel01", material, section["Mp"], 200 * section["EI"], 1e-9)
        ends = [sprung(joints[member[key]], material) for key in ("start", "end")]
        if name in loaded:
            middles[name] = node([(a + b) / 2 for a, b in zip(*map(ops.nodeCoord, ends))])
            ends[1:1] = [middles[name], sprung(middles[name], material)]
        for start, end in zip(ends[::2], ends[1::2]):
            ops.element("elasticBeamColumn", next(tags), start, end, section["EA"], 1.0, section["EI"], 1)
    ops.timeSeries("Linear", 1)
    ops.pattern("Plain", 1, 1)
    for load in model["loads"]:
        ops.load(
            joints[load["node"]] if "node" in load else middles[load["member"]],
            load.get("fx", 0),
            load.get("fy", 0),
            0,
        )
    return joints[max(model["nodes"], key=lambda name: model["nodes"][name][1])]


def pushover(model, p_delta, algorithm, solver, step, patience=60):
    """Displacement control with step cutting, to the plateau, or with `p_delta` to 2% past the peak."""
    started = time.perf_counter()
    roof = build(model, p_delta)
    ops.constraints("Plain" if solver != "UmfPack" else "Transformation")
    ops.numberer("RCM")
    ops.system(solver)
    ops.test("NormDispIncr", 1e-6, 12)
    ops.algorithm(algorithm)
    size = full = step * ops.nodeCoord(roof, 2)
    ops.integrator("DisplacementControl", roof, 1, size)
    ops.analysis("Static")
    peak, stalled = 0.0, True
    while size > 1e-4 * full and time.perf_counter() - started < patience:
        ops.integrator("DisplacementControl", roof, 1, size)
        if ops.analyze(1):
            size /= 4
            continue
        factor = ops.getLoadFactor(1)
        if factor < 0.98 * peak if p_delta else abs(factor - peak) < 1e-5 * peak * size / full:
            stalled = False
            break
        peak, size = max(peak, factor), min(2 * size, full)
    return Run(peak, stalled, time.perf_counter() - started, (algorithm, solver, step))


def best(model, p_delta, answer, patience):
    """The fastest settings that come within 1% of the answer; failing that, those that come nearest."""

    def rank(run):
        miss = abs(run.peak / answer - 1)
        return (True, round(miss, 2), run.seconds) if run.stalled or miss > 0.01 else (False, 0, run.seconds)

    def tried(settings):
        for each in settings:
            finished = [run.seconds for run in runs if not rank(run)[0]]
            runs.append(pushover(model, p_delta, *each, patience=min([patience, *finished])))

    runs = []
    tried((algorithm, SOLVERS[0], step) for step in STEPS for algorithm in ALGORITHMS)
    algorithm, _, step = min(runs, key=rank).settings
    tried((algorithm, solver, step) for solver in SOLVERS[1:])
    if min(runs, key=rank).seconds < 1:
        runs += [pushover(model, p_delta, *min(runs, key=rank).settings) for _ in range(4)]
    return min(runs, key=rank)
