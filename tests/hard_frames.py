"""Seeded frames that strain floating-point arithmetic."""

import random

import limitlp
from tests import transforms
from tests.frames import benchmark, frame, irregular


def wide_strengths(rng, seed):
    """Strengths over six orders of magnitude."""
    model = irregular(seed)
    for section in model["sections"].values():
        factor = 10 ** rng.uniform(-3, 3)
        for key in section.keys() & {"Mp", "Np", "Nc", "EI", "EA"}:
            section[key] = (
                [v * factor for v in section[key]] if isinstance(section[key], list) else section[key] * factor
            )
    for load in model["loads"]:
        load.pop("constant", None)
    return model


def short_members(rng, seed):
    fraction = 10 ** rng.uniform(-6, -2)
    return transforms.split(irregular(seed, storeys=rng.randint(1, 2)), rng.choice([fraction, 1 - fraction]))


def flat_arches(rng, seed):
    count, rise = rng.randint(2, 8), 10 ** rng.uniform(-8, -1)
    section = {
        "Mp": 100,
        "EI": 2e4,
        "EA": 2e6,
        "Np": 2000,
        "interaction": rng.choice(["none", "linear", "rectangle"]),
    }
    return {
        "nodes": {f"N{i}": [20 * i / count, 80 * rise * i / count * (1 - i / count)] for i in range(count + 1)},
        "supports": {node: rng.choice(["fixed", "pinned"]) for node in ("N0", f"N{count}")},
        "sections": {"s": section if rng.random() < 0.7 else {"Mp": 100, "EI": 2e4, "EA": 2e6}},
        "members": {f"M{i}": {"start": f"N{i}", "end": f"N{i + 1}", "section": "s"} for i in range(count)},
        "loads": [{"member": f"M{i}", "wy": -rng.choice([1, 1, 2])} for i in range(count)],
    }


def far_from_the_origin(rng, seed):
    model, shift = irregular(seed), [rng.choice([-1, 1]) * 10 ** rng.uniform(4, 9) for _ in range(2)]
    return model | {"nodes": {name: [x + shift[0], y + shift[1]] for name, (x, y) in model["nodes"].items()}}


def exact_symmetry(rng, seed):
    model = benchmark(rng.randint(1, 4), rng.randint(1, 4), spread=rng.random() < 0.5)
    rule = rng.choice([{}, {"Np": 3000, "interaction": "aisc"}, {"Np": 3000, "interaction": "rectangle"}])
    model["sections"] = {name: {"Mp": rng.choice([100, 200]), "EI": 4e4} | rule for name in model["sections"]}
    model["supports"] = dict.fromkeys(model["supports"], rng.choice(["fixed", "pinned"]))
    return model | {"loads": [load for load in model["loads"] if "member" in load]}


def nearly_collapsed(rng, seed):
    """Constant loads within 1% to 0.0001% of collapse."""
    model = irregular(seed)
    gravity = [load | {"constant": False} for load in model["loads"] if "member" in load]
    share = limitlp.collapse(frame(model, loads=gravity)).load_factor * (1 - 10 ** rng.uniform(-6, -2))
    for load in gravity:
        for key in load.keys() & {"fx", "fy", "mz", "wx", "wy", "wn"}:
            load[key] = [v * share for v in load[key]] if isinstance(load[key], list) else load[key] * share
    return model | {
        "loads": [load | {"constant": True} for load in gravity] + [load for load in model["loads"] if "node" in load]
    }


KINDS = (wide_strengths, short_members, flat_arches, far_from_the_origin, exact_symmetry, nearly_collapsed)


def hard(seed):
    return KINDS[seed % len(KINDS)](random.Random(seed), seed)
