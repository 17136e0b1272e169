"""Space frames in OpenSeesPy: elastic members, and force-based members with fibres."""

import time

import numpy as np
import openseespy.opensees as ops

from limitlp.model.description import positions, properties
from limitlp.model.loads.acting import factored_loads

WAYS = ("x", "y", "z", "rx", "ry", "rz")


def _started(frame, combination, element, parts=1):
    """Each member must have a web, or be level or upright. Gives the nodes' numbers."""
    ops.wipe()
    ops.model("basic", "-ndm", 3, "-ndf", 6)
    at, number = positions(frame), {name: i + 1 for i, name in enumerate(frame.nodes)}
    for name, point in at.items():
        ops.node(number[name], *point)
        if name in frame.supports:
            ops.fix(number[name], *(int(way in frame.supports[name]) for way in WAYS))
    made, nodes = {}, len(number)
    for tag, (name, member) in enumerate(frame.members.items(), 1):
        start, chord = np.array(at[member.start]), np.subtract(at[member.end], at[member.start])
        x = chord / np.linalg.norm(chord)
        z = np.cross(x, member.web or ([-1, 0, 0] if abs(x[1]) > 0.99 else [0, 1, 0]))
        z /= np.linalg.norm(z)
        ops.geomTransf("Linear", tag, *z)
        line = [number[member.start], *range(nodes + 1, nodes + parts), number[member.end]]
        for k in range(1, parts):
            ops.node(line[k], *(start + chord * k / parts))
        nodes += parts - 1
        made[name] = [parts * tag + k for k in range(parts)], np.array([np.cross(z, x), z, x])
        for k, own in enumerate(made[name][0]):
            element(own, line[k], line[k + 1], member.section, tag)
    ops.timeSeries("Linear", 1)
    ops.pattern("Plain", 1, 1)
    for load, factor in factored_loads(frame, combination):
        if load.node:
            ops.load(number[load.node], *(factor * (getattr(load, kind + way) or 0) for kind in "fm" for way in "xyz"))
        elif factor:
            tags, axes = made[load.member]
            spread = [(each or [0])[0] for each in (load.wx, load.wy, load.wz)]
            ops.eleLoad("-ele", *tags, "-type", "-beamUniform", *(factor * axes @ spread))
    ops.system("UmfPack")
    ops.numberer("RCM")
    ops.constraints("Plain")
    return number


def elastic_displacements(frame):
    def element(tag, start, end, section, axes):
        own = properties(frame)[section]
        ops.element("elasticBeamColumn", tag, start, end, own.EA, 1.0, 1.0, own.GJ, own.EI_weak, own.EI, axes)

    number = _started(frame, None, element)
    ops.algorithm("Linear")
    ops.integrator("LoadControl", 1.0)
    ops.analysis("Static")
    assert ops.analyze(1) == 0
    return {name: ops.nodeDisp(tag) for name, tag in number.items()}


def fibre_pushover(frame, combination, node, direction, target, patience):
    """The highest load factor, and the time taken. It stops within 1% of `target`, or when it is out of patience."""
    started, sections = time.perf_counter(), {}

    def element(tag, start, end, section, axes):
        if section not in sections:
            own, n = properties(frame)[section], len(sections) + 1
            sections[section], plates = n, own.steel.form
            # The web is thickened to make up for the fillets' area, and the flanges for the rest of Mp.
            top, under = plates.h / 2, plates.h / 2 - plates.tf
            area, modulus = own.Np / own.steel.fy, own.sagging / own.steel.fy
            b, tw = np.linalg.solve([[2 * plates.tf, 2 * under], [top**2 - under**2, under**2]], [area, modulus])
            ops.uniaxialMaterial("Steel01", n, own.steel.fy, own.steel.E, 1e-5)
            ops.section("Fiber", n, "-GJ", own.GJ)
            for low, high in ((-top, -under), (under, top)):
                ops.patch("rect", n, 1, 8, low, -b / 2, high, b / 2)
            ops.patch("rect", n, 8, 1, -under, -tw / 2, under, tw / 2)
            ops.beamIntegration("Lobatto", n, n, 7)
        ops.element("forceBeamColumn", tag, start, end, axes, sections[section], "-iter", 30, 1e-10)

    number = _started(frame, combination, element)
    ops.logFile("/dev/null", "-noEcho")
    ops.test("NormDispIncr", 1e-6, 25)
    ops.algorithm("Newton")
    step, highest = 0.02, 0.0
    ops.integrator("DisplacementControl", number[node], direction + 1, step)
    ops.analysis("Static")
    while highest < 0.99 * target and time.perf_counter() - started < patience and step > 1e-6:
        ops.integrator("DisplacementControl", number[node], direction + 1, step)
        step = min(1.5 * step, 0.05) if ops.analyze(1) == 0 else step / 4
        highest = max(highest, ops.getLoadFactor(1))
    return highest, time.perf_counter() - started
