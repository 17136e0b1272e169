"""The checks to a code beside others': AISC 360 in libdenavit, and lateral buckling by OpenSeesPy's warping element.

It also designs seeded frames, and assesses each after it has been saved and reopened.

python -m tests.benchmarks.code_peers [MEMBERS [BEAMS [DESIGNS]]]
"""

import random
import sys
import tempfile
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import numpy as np
import openseespy.opensees as ops
from libdenavit.section import WideFlangeDB, WideFlangeMember_AISC2016
from libdenavit.section.database import wide_flange_database

import limitlp
from limitlp.assessing.factored import cross_section
from tests.assessing.frames import beam, bent, portal
from tests.frames import frame

WITHIN = 0.02  # the peer takes rts, ry and h/tw from AISC's tables, which round them
IN_BOTH = [shape.name for shape in limitlp.shapes("W") if shape.name.upper() in wide_flange_database]
INCHES = {"force": "kip", "length": "in"}


def beside_libdenavit(seed):
    """Ours over theirs, less 1, for a W shape's strengths in compression, in bending and in shear."""
    rng = random.Random(seed)
    name, length, psi = rng.choice(IN_BOTH), rng.uniform(60, 400), rng.uniform(-1, 0.9)
    section = {"shape": name, "fy": 50}
    theirs = WideFlangeMember_AISC2016(WideFlangeDB(name.upper()), 50, 29000, 11200, "design")
    squeezed = beam(section, length, {"node": "B", "fx": -0.2 * theirs.Pnc(length, length)}, units=INCHES)
    Cb = 12.5 / (2.5 + sum(weight * abs(1 + at * (psi - 1)) for weight, at in ((3, 0.25), (4, 0.5), (3, 0.75))))
    moment = 0.2 * theirs.Mnx(length, Cb)
    bending = limitlp.assess(beam(section, length, *bent(moment, psi * moment), units=INCHES)).working["AB"]
    ours = (
        limitlp.assess(squeezed).working["AB"]["compression"].values["φPn"],
        bending["lateral"].values["φMn"],
        bending["shear"].values["φVn"],
    )
    return np.array(ours) / [theirs.Pnc(length, length), theirs.Mnx(length, Cb), theirs.Vn()] - 1


def beside_opensees(seed, parts=24):
    """The same for the critical moment of a beam with end moments, a point load and perhaps a fork within it."""
    rng = random.Random(seed)
    shape, length = rng.choice(["IPE 300", "IPE 500", "HEA 300"]), rng.uniform(5, 10)
    first, last, load = rng.uniform(-50, 50), rng.uniform(-50, 50), rng.uniform(0, 30)
    loaded, fork = rng.randint(6, 18), rng.choice([None, 8, 12])
    member = {"load_height": "centre", "restraints": [{"at": length * fork / parts}] if fork else []}
    model = beam(shape, length, *bent(first, last), {"at": length * loaded / parts, "fy": -load}, member=member)
    ours, own = limitlp.buckling(model, lateral=True).buckling_factor, cross_section(model, model.sections["s"])
    ops.wipe()
    ops.logFile("/dev/null", "-noEcho")
    ops.model("basic", "-ndm", 3, "-ndf", 7)
    for node in range(parts + 1):
        ops.node(node, length * node / parts, 0, 0)
        if node in (0, parts, fork):
            ops.fix(node, int(not node), int(node != fork), 1, 1, 0, 0, 0)
    ops.geomTransf("Corotational", 1, 0, 0, 1)
    for part in range(parts):  # it is made stiff in its plane, as the eigenproblem takes no deflection before buckling
        ops.element(
            "elasticBeamColumnWarping",
            part,
            part,
            part + 1,
            own.EA,
            1.0,
            1.0,
            own.GJ,
            own.turned.EI,
            1e3 * own.EI,
            1,
            own.EIw,
        )
    ops.timeSeries("Linear", 1)
    ops.pattern("Plain", 1, 1)
    for node, force, couple in ((0, 0, -first), (parts, 0, last), (loaded, -load, 0)):
        ops.load(node, 0, force, 0, 0, 0, couple, 0)
    ops.system("FullGeneral")
    ops.numberer("Plain")
    ops.constraints("Plain")
    ops.test("NormDispIncr", 1e-9, 20)
    ops.algorithm("Newton")
    ops.integrator("LoadControl", ours / 7.5)
    ops.analysis("Static")
    factors, softest = [], []
    while (not softest or softest[-1] > 0) and len(factors) < 20 and ops.analyze(1) == 0:
        stiffness = np.reshape(ops.printA("-ret"), (ops.systemSize(), -1))
        factors.append(ops.getLoadFactor(1))
        softest.append(np.linalg.eigvals(stiffness).real.min())
        ops.integrator("LoadControl", ours / (7.5 if len(factors) < 7 else 70))
    return ours / np.interp(0, softest[:-3:-1], factors[:-3:-1]) - 1


def designed(seed):
    """The verdict on a seeded design once it has been saved and reopened."""
    families = {"column": ("HEA", "IPE", "UC", "SHS 200")[seed % 4], "beam": ("IPE", "UB 406,UB 457")[seed % 2]}
    model = frame(
        portal(seed),
        self_weight=True,
        sections={name: {"family": own, "grade": "S355"} for name, own in families.items()},
    )
    try:
        result = limitlp.design(model, assess=True, stays=seed % 3 == 0, time_limit=6)
    except limitlp.NoDesignError:
        return "no design exists"
    with tempfile.TemporaryDirectory() as folder:
        result.frame.save(path := Path(folder, "sized" + (".toml", ".json", ".xlsx")[seed // 3 % 3]))
        return limitlp.assess(limitlp.load(path)).verdict


def main(members=200, beams=20, designs=100):
    with ProcessPoolExecutor() as pool:
        strengths = np.array(list(pool.map(beside_libdenavit, range(members)))).reshape(-1, 3)
        critical = np.array(list(pool.map(beside_opensees, range(beams))))
        verdicts = list(pool.map(designed, range(designs)))
    found = dict(zip(("compression", "bending", "shear"), strengths.T)) | {"critical moment": critical}
    for name, errors in found.items():
        if len(errors):
            print(
                f"{name}, {len(errors)} members: median {np.median(abs(errors)):.2%}, from "
                f"{errors.min():.2%} to {errors.max():.2%}"
            )
    print({verdict: verdicts.count(verdict) for verdict in set(verdicts)})
    is_sound = set(verdicts) <= {"passes", "no design exists"}
    return not is_sound or any(abs(errors).max(initial=0) > WITHIN for errors in found.values())


if __name__ == "__main__":
    sys.exit(main(*map(int, sys.argv[1:])))
