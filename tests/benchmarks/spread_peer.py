"""Spread of yield against meshed fibre models in OpenSeesPy.

python -m tests.benchmarks.spread_peer [COUNT]
"""

import math
import random
import sys
import time
from concurrent.futures import ProcessPoolExecutor

import numpy as np
import openseespy.opensees as ops

import limitlp
from limitlp.model.description import positions, properties
from limitlp.model.loads.acting import factored_loads
from tests.frames import PATHS, frame

WITHIN = 0.01
COLUMNS = [(0.3, 0.3, 0.011, 0.019), (0.2, 0.2, 0.009, 0.015), (0.26, 0.26, 0.01, 0.0175), (0.4, 0.3, 0.0135, 0.024)]
BEAMS = [(0.4, 0.18, 0.0086, 0.0135), (0.33, 0.16, 0.0075, 0.0115), (0.5, 0.2, 0.0102, 0.016)]


def seeded(seed):
    """A sway frame in welded sections, with anything from a light to a heavy load on its columns."""
    rng = random.Random(seed)
    storeys, bays = rng.randint(1, 3), rng.randint(1, 2)
    sizes = {
        "span": rng.uniform(4, 8),
        "height": rng.uniform(3, 5),
        "gravity": rng.uniform(10, 40),
        "wind": rng.uniform(5, 30),
    }
    model = limitlp.tower(storeys, bays, bases=rng.choice(["fixed", "fixed", "pinned"]), **sizes).to_dict()
    steel = {"fy": rng.choice([235e3, 355e3]), "E": 205e6, "residual": rng.choice(["eccs", "lehigh", "none"])}
    for name, listed in (("column", COLUMNS), ("beam", BEAMS)):
        model["sections"][name] = steel | {"plates": dict(zip(("h", "b", "tw", "tf"), rng.choice(listed)))}
    weight = rng.choice([0, 100, 400, 900])
    model["loads"] += [{"node": f"N{storeys}-{line}", "fy": -weight} for line in range(bays + 1)]
    return frame(model | {"combinations": {}, "lean": 0.0025})


def residual_stresses(form, pattern):
    """Over fy: from a flange's middle to its tip, and from the web's middle to its end."""
    h, b, tw, tf, _ = vars(form).values()
    alpha, tension = 0.5 if h / b <= 1.2 else 0.3, 0.3 * b * tf / (b * tf + tw * (h - 2 * tf))
    return {
        "eccs": (lambda x: alpha * (1 - 2 * x), lambda x: alpha * (2 * x - 1)),
        "lehigh": (lambda x: tension - (0.3 + tension) * x, lambda x: tension),
        "none": (lambda x: 0, lambda x: 0),
    }[pattern]


def _section(tag, steel, pattern, strips):
    h, b, tw, tf, r = vars(steel.form).values()
    web, stresses = h - 2 * tf, residual_stresses(steel.form, pattern)
    shares, layers = (np.arange(strips) + 0.5) / strips, max(strips // 3, 1)
    fibres = [
        (h / 2 - tf * (k + 0.5) / layers, b * tf / strips / layers, stresses[0](x))
        for x in shares
        for k in range(layers)
    ]
    fibres += [(x * web / 2, tw * web / 2 / strips, stresses[1](x)) for x in shares]
    fibres += [(web / 2 - 0.2234 * r, (2 - math.pi / 2) * r**2, 0)] * bool(r)
    ops.uniaxialMaterial("Steel01", 1000 * tag, steel.fy, steel.E, 1e-5)
    for number, (_, _, stress) in enumerate(fibres, 1000 * tag + 1):
        ops.uniaxialMaterial("InitStressMaterial", number, 1000 * tag, float(stress * steel.fy))
    ops.section("Fiber", tag)
    for number, (y, area, _) in enumerate(fibres, 1000 * tag + 1):
        ops.fiber(y, 0, area, number)
        ops.fiber(-y, 0, area, number)
    ops.beamIntegration("Lobatto", tag, tag, 5)


def _pattern(tag, loads, number, lines, parts):
    ops.timeSeries("Linear", tag)
    ops.pattern("Plain", tag, tag)
    for load in loads:
        if load.node:
            ops.load(number[load.node], load.fx or 0, load.fy or 0, load.mz or 0)
        else:
            _, first, axis = lines[load.member]
            ops.eleLoad("-ele", *range(first, first + parts), "-type", "-beamUniform", *(load.wy[0] * axis))


def _converges(algorithm):
    ops.algorithm(algorithm)
    return ops.analyze(1) == 0


def peer_peak(model, watch, reach, parts=8, steps=100, strips=9):
    """With `parts` elements to a member, and so many `steps` to the displacement `reach`. Bows go towards +x."""
    ops.wipe()
    ops.logFile("/dev/null", "-noEcho")
    ops.model("basic", "-ndm", 2, "-ndf", 3)
    at, number = positions(model), {name: i + 1 for i, name in enumerate(model.nodes)}
    for name, point in at.items():
        ops.node(number[name], *point)
        if name in model.supports:
            ops.fix(number[name], *(int(way in model.supports[name]) for way in ("x", "y", "rz")))
    sections = {name: tag for tag, name in enumerate(model.sections, 1)}
    for name, tag in sections.items():
        _section(tag, properties(model)[name].steel, model.sections[name].residual or "eccs", strips)
    ops.geomTransf("Corotational", 1)
    lines, count = {}, len(number)
    for name, member in model.members.items():
        start, chord = np.array(at[member.start]), np.subtract(at[member.end], at[member.start])
        lines[name] = line = [number[member.start], *range(count + 1, count + parts), number[member.end]]
        for k in range(1, parts):
            bow = model.bow * math.sin(math.pi * k / parts) * chord[::-1] * (1, -1)
            ops.node(line[k], *(start + chord * k / parts + bow))
        for k in range(parts):
            ops.element("forceBeamColumn", count + k, *line[k : k + 2], 1, sections[member.section], "-iter", 30, 1e-12)
        lines[name], count = (line, count, chord / np.hypot(*chord)), count + parts
    name, way = watch.split(":")
    node = number.get(name) or lines[name.split("@")[0]][0][parts // 2]
    ops.system("BandGeneral")
    ops.numberer("RCM")
    ops.constraints("Plain")
    ops.test("NormDispIncr", 1e-8, 30)
    ops.algorithm("Newton")
    ops.integrator("LoadControl", 0.1)
    ops.analysis("Static")
    loads = [load for load, _ in factored_loads(model, None)]
    if constant := [load for load in loads if load.constant]:
        _pattern(2, constant, number, lines, parts)
        assert ops.analyze(10) == 0
        ops.loadConst("-time", 0.0)
    _pattern(1, [load for load in loads if not load.constant], number, lines, parts)
    step, highest, moved = 1.0, 0.0, 0.0
    while step > 1e-3 and moved < 3 * steps and ops.getLoadFactor(1) >= 0.995 * highest:
        ops.integrator("DisplacementControl", node, "xy".index(way) + 1, step * reach / steps)
        if any(_converges(algorithm) for algorithm in ("Newton", "KrylovNewton")):
            highest, moved, step = max(highest, ops.getLoadFactor(1)), moved + step, min(2 * step, 1)
        else:
            step /= 4
    return highest


def difference(model, watch=None):
    """Ours over the peer's, less 1; point hinges' over ours, less 1; and why ours stopped."""
    ours = limitlp.pushover(model, spread=True, drop=0.02, watch=watch)
    if model.members.keys() >= {"B1-1"}:  # a beam that fails alone needs its own deflection to drive the peer
        sags = limitlp.pushover(model, spread=True, drop=0.02, watch=_most_sagged(model, ours))
        candidates = [ours, sags]
    else:
        candidates = [ours]
    theirs = max(peer_peak(model, each.watch, each.peak_displacement) for each in candidates)
    hinged = limitlp.pushover(model, geometry="stability", drop=0.02)
    cautioned = "spread" in [caution.kind for caution in hinged.cautions]
    return (
        ours.peak_load_factor / theirs - 1,
        hinged.peak_load_factor / ours.peak_load_factor - 1,
        cautioned,
        ours.stopped,
    )


def _most_sagged(model, path):
    name = max((name for name in model.members if name[0] == "B"), key=lambda name: path.members[name].deflection)
    return (
        f"{name}@{math.dist(*(model.nodes[end] for end in (model.members[name].start, model.members[name].end))) / 2}:y"
    )


def seeded_difference(seed):
    return difference(seeded(seed))


def speed():
    """The peer's quickest mesh and step that come within 1% of its converged peak."""
    model = limitlp.load(PATHS["six-storey"])
    ours, times = None, []
    for _ in range(3):
        started = time.perf_counter()
        ours = limitlp.pushover(limitlp.Frame.from_dict(model.to_dict()), spread=True, drop=0.005)
        times.append(time.perf_counter() - started)
    true, runs = peer_peak(model, ours.watch, ours.peak_displacement), []
    for mesh in [(parts, steps, strips) for parts in (1, 2, 4) for steps in (5, 10, 20) for strips in (3, 6)]:
        started = time.perf_counter()
        if abs(peer_peak(model, ours.watch, ours.peak_displacement, *mesh) / true - 1) <= WITHIN:
            runs.append((time.perf_counter() - started, mesh))
    print(f"six storeys: ours {ours.peak_load_factor:.4f} in {min(times):.3f} s; peer {true:.4f}; quickest {min(runs)}")


def main(count=100):
    with ProcessPoolExecutor() as pool:
        rows = list(pool.map(seeded_difference, range(count)))
    for name in ("portal", "heavy-portal", "strut"):
        rows.append(difference(limitlp.load(PATHS[f"spread-{name}"])))
    errors, overrated, cautioned = (np.array(column) for column in list(zip(*rows))[:3])
    stalls, beyond = [row[3] for row in rows].count("stalled"), np.flatnonzero(abs(errors) > WITHIN)
    print(f"{len(rows)} frames: median {np.median(abs(errors)):.2%}, from {errors.min():.2%} to {errors.max():.2%}")
    print(f"{stalls} stalled; beyond 1%: {dict(zip(beyond.tolist(), errors[beyond].round(4).tolist()))}")
    unwarned = overrated[~cautioned].max(initial=0)
    print(f"point hinges overrate by up to {overrated.max():.1%}; with no caution, {unwarned:.1%}")
    speed()
    return bool(stalls or len(beyond))


if __name__ == "__main__":
    sys.exit(main(*map(int, sys.argv[1:])))
