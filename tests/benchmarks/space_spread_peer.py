"""Spread of yield in space against meshed fibre models in OpenSeesPy.

python -m tests.benchmarks.space_spread_peer [COUNT]
"""

import random
import sys
import time
from concurrent.futures import ProcessPoolExecutor

import numpy as np
import openseespy.opensees as ops

import limitlp
from limitlp.model.description import positions, properties
from limitlp.model.floors.levels import rigid_floors
from limitlp.model.loads.acting import factored_loads
from limitlp.model.members.axes import member_axes
from limitlp.sections.forms import Box, Tube
from tests.benchmarks.space_peer import WAYS
from tests.benchmarks.spread_peer import BEAMS, COLUMNS, residual_stresses
from tests.frames import frame

WITHIN = 0.015
HOLLOW = [{"tube": {"d": 0.273, "t": 0.0125}}, {"box": {"h": 0.3, "b": 0.2, "t": 0.012}}]


def seeded(seed):
    """A sway frame pushed askew, with welded or hollow columns that face either way under light or heavy load."""
    rng = random.Random(seed)
    storeys, height = rng.randint(1, 2), rng.uniform(3, 4.5)
    model = limitlp.new("building", storeys=storeys, bays=1, bays_deep=1, height=height).to_dict()
    steel = {"fy": rng.choice([235e3, 355e3]), "E": 205e6}

    def welded(listed):
        plates = dict(zip(("h", "b", "tw", "tf"), rng.choice(listed)))
        return {"plates": plates, "residual": rng.choice(["eccs", "lehigh", "none"])}

    column = rng.choice(HOLLOW) if seed % 4 == 3 else welded(COLUMNS)
    model["sections"] = {"column": steel | column, "beam": steel | welded(BEAMS)}
    weight, model["loads"] = rng.choice([100, 300, 600]), []
    for name, member in model["members"].items():
        member["section"] = "column" if name[0] == "C" else "beam"
        if name[0] == "C":
            member["web"] = rng.choice([[1, 0, 0], [0, 0, 1]])
            push = {"fx": rng.uniform(2, 15), "fz": rng.uniform(2, 15), "fy": -weight * rng.uniform(0.6, 1.2)}
            model["loads"].append({"node": member["end"]} | push)
        else:
            model["loads"].append({"member": name, "wy": -rng.uniform(0, 8)})
    return frame(model | {"combinations": {}})


def _fibres(form, pattern, strips):
    """Rows of (y, z, area, residual stress over fy), for one quarter."""
    shares = (np.arange(strips) + 0.5) / strips
    if isinstance(form, Tube):
        radius = (form.d - form.t) / 2
        area = np.pi / 2 * radius * form.t / strips
        return [(radius * np.cos(a), radius * np.sin(a), area, 0) for a in shares * np.pi / 2]
    if isinstance(form, Box):
        h, b, t = form.h, form.b, form.t
        flange = [((h - t) / 2, x * b / 2, t * b / 2 / strips, 0) for x in shares]
        return flange + [(x * (h / 2 - t), (b - t) / 2, t * (h / 2 - t) / strips, 0) for x in shares]
    h, b, tw, tf, r = vars(form).values()
    web, (in_flange, in_web) = h - 2 * tf, residual_stresses(form, pattern)
    fibres = [((h - tf) / 2, x * b / 2, b * tf / 2 / strips, in_flange(x)) for x in shares]
    fibres += [(x * web / 2, tw / 4, tw * web / 4 / strips, in_web(x)) for x in shares]
    return fibres + [(web / 2 - 0.2234 * r, tw / 2 + 0.2234 * r, (1 - np.pi / 4) * r**2, 0)] * bool(r)


def _section(tag, own, pattern, strips):
    steel, fibres = own.steel, _fibres(own.steel.form, pattern, strips)
    ops.uniaxialMaterial("Steel01", 1000 * tag, steel.fy, steel.E, 1e-5)
    for number, (*_, stress) in enumerate(fibres, 1000 * tag + 1):
        ops.uniaxialMaterial("InitStressMaterial", number, 1000 * tag, float(stress * steel.fy))
    ops.section("Fiber", tag, "-GJ", own.GJ)
    for number, (y, z, area, _) in enumerate(fibres, 1000 * tag + 1):
        for up, across in ((1, 1), (1, -1), (-1, 1), (-1, -1)):
            ops.fiber(up * y, across * z, area, number)
    ops.beamIntegration("Lobatto", tag, tag, 5)


def _built(model, combination, parts, strips):
    """Returns each node's tag, and each member's nodes' tags."""
    ops.wipe()
    ops.logFile("/dev/null", "-noEcho")
    ops.model("basic", "-ndm", 3, "-ndf", 6)
    at, number = positions(model), {name: i + 1 for i, name in enumerate(model.nodes)}
    for name, point in at.items():
        ops.node(number[name], *point)
        if name in model.supports:
            ops.fix(number[name], *(int(way in model.supports[name]) for way in WAYS))
    sections = {name: tag for tag, name in enumerate(model.sections, 1)}
    for name, tag in sections.items():
        _section(tag, properties(model)[name], model.sections[name].residual or "eccs", strips)
    count, lines, elements = len(number), {}, {}
    ops.uniaxialMaterial("Elastic", 1, 1e10)
    for tag, ((name, member), axes) in enumerate(zip(model.members.items(), member_axes(model)), 1):
        # A beam in a slab has no axial force in limitlp, and would gain one here as it sagged.
        in_slab = any(member.start in own and member.end in own for own in rigid_floors(model).values())
        # Corotational members would also buckle by twisting, which a pushover leaves to `assess`.
        ops.geomTransf("Linear" if in_slab else "PDelta", tag, *axes[2])
        lines[name] = line = list(range(count + 1, count + parts + 2))
        for k, point in enumerate(np.linspace(at[member.start], at[member.end], parts + 1)):
            end = {0: "start", parts: "end"}.get(k)
            if end and end not in member.pinned:
                line[k] = number[getattr(member, end)]
                continue
            ops.node(line[k], *point)
            if end:
                held = "-mat", 1, 1, 1, 1, "-dir", 1, 2, 3, 4, "-orient", *axes[0], *axes[1]
                ops.element("zeroLength", 10**6 + line[k], number[getattr(member, end)], line[k], *held)
        elements[name] = range(count, count + parts), axes[[1, 2, 0]]
        for k, own in enumerate(elements[name][0]):
            ops.element("forceBeamColumn", own, *line[k : k + 2], tag, sections[member.section], "-iter", 30, 1e-12)
        count += parts + 1
    for nodes in rigid_floors(model).values():
        ops.node(count := count + 1, *np.median([at[node] for node in nodes], axis=0))  # a mean is not exactly level
        ops.fix(count, 0, 1, 0, 1, 0, 1)
        ops.rigidDiaphragm(2, count, *(number[node] for node in nodes))
    ops.timeSeries("Linear", 1)
    ops.pattern("Plain", 1, 1)
    for load, factor in factored_loads(model, combination):
        if load.node:
            ops.load(number[load.node], *(factor * (getattr(load, kind + way) or 0) for kind in "fm" for way in "xyz"))
        elif factor:
            tags, axes = elements[load.member]
            ops.eleLoad("-ele", *tags, "-type", "-beamUniform", *(factor * axes @ [0, load.wy[0], 0]))
    return number, lines


def peer_peak(model, ours, parts=10, steps=60, strips=10):
    """Driven by the displacement that our path watched, in so many `steps` to where it peaked."""
    number, lines = _built(model, ours.combination, parts, strips)
    name, way = ours.watch.split(":")
    node = number.get(name) or lines[name.split("@")[0]][parts // 2]
    ops.system("UmfPack")
    ops.numberer("RCM")
    ops.constraints("Transformation")
    ops.test("NormDispIncr", 1e-7, 30)
    ops.algorithm("Newton")
    ops.integrator("LoadControl", 0.1)
    ops.analysis("Static")
    step, highest, moved = 1.0, 0.0, 0.0
    while step > 1e-3 and moved < 3 * steps and ops.getLoadFactor(1) >= 0.995 * highest:
        ops.integrator("DisplacementControl", node, "xyz".index(way) + 1, step * ours.peak_displacement / steps)
        if ops.analyze(1) == 0:
            highest, moved, step = max(highest, ops.getLoadFactor(1)), moved + step, min(2 * step, 1)
        else:
            step /= 4
    return highest


def difference(seed):
    model = seeded(seed)
    ours = limitlp.pushover(model, spread=True, drop=0.02)
    return ours.peak_load_factor / peer_peak(model, ours) - 1, ours.stopped


def quickest_peer(model, ours):
    """The least seconds that the peer takes, on the coarsest mesh that comes within 1.5% of our peak."""
    for parts in (2, 4):
        seconds = []
        for steps in (5, 10, 20):
            started = time.perf_counter()
            if abs(peer_peak(model, ours, parts, steps, strips=3) / ours.peak_load_factor - 1) <= WITHIN:
                seconds.append(time.perf_counter() - started)
        if seconds:
            return min(seconds)
    return float("nan")


def main(count=50):
    with ProcessPoolExecutor() as pool:
        errors, stopped = map(np.array, zip(*pool.map(difference, range(count))))
    stalls, beyond = np.flatnonzero(stopped == "stalled"), np.flatnonzero(abs(errors) > WITHIN)
    print(f"{count} space frames: median {np.median(abs(errors)):.2%}, from {errors.min():.2%} to {errors.max():.2%}")
    print(f"stalled: {stalls.tolist()}; beyond 1.5%: {dict(zip(beyond.tolist(), errors[beyond].round(4).tolist()))}")
    return bool(len(stalls) or len(beyond))


if __name__ == "__main__":
    sys.exit(main(*map(int, sys.argv[1:])))
