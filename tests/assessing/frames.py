"""Single members and seeded frames to assess."""

import copy
import math
import random

from tests.frames import frame

UNITS = {"force": "kN", "length": "m"}


def beam(section, length, *loads, supports=("pinned", "roller"), member=None, **top):
    """One member, AB, along x. A name stands for that shape in S355."""
    section = {"shape": section, "fy": "355 MPa"} if isinstance(section, str) else section
    return frame(
        {
            "units": UNITS,
            "nodes": {"A": [0, 0], "B": [length, 0]},
            "supports": {node: held for node, held in zip("AB", supports) if held},
            "sections": {"s": section},
            "members": {"AB": {"start": "A", "end": "B", "section": "s"} | (member or {})},
            "loads": [load if "node" in load else {"member": "AB"} | load for load in loads],
        },
        **top,
    )


def bent(first, last=None):
    """Couples that make these sagging moments at the two ends."""
    return {"node": "A", "mz": -first}, {"node": "B", "mz": first if last is None else last}


def portal(seed):
    """Flat or pitched, with restraints here and there and loads near what it can carry."""
    rng = random.Random(seed)
    span, height, rise = rng.uniform(8, 16), rng.uniform(4, 6), rng.choice([0, 0.8, 2.5])
    nodes = {"A": [0, 0], "B": [0, height], "C": [span / 2, height + rise], "D": [span, height], "E": [span, 0]}
    members = {}
    for name in ("AB", "BC", "CD", "ED"):
        length = math.dist(nodes[name[0]], nodes[name[1]])
        places = [rng.uniform(0.1, 0.9) * length for _ in range(rng.randint(0, 3))]
        held = [{"at": [at], "flange": rng.choice(["left", "right", "both"])} for at in places]
        held += [{"flange": "left"}] * (rng.random() < 0.3)
        members[name] = {
            "start": name[0],
            "end": name[1],
            "section": "beam" if "C" in name else "column",
            "restraints": held,
        }
    weight = rng.uniform(3, 14)
    return {
        "units": UNITS,
        "code": rng.choice(["ec3", "aisc"]),
        "limits": {"deflection": 200, "drift": 100},
        "nodes": nodes,
        "supports": dict.fromkeys("AE", rng.choice(["fixed", "pinned"])),
        "sections": {
            "column": {"shape": rng.choice(["HEA 260", "IPE 400", "SHS 200x200x10"]), "grade": "S275"},
            "beam": {"shape": rng.choice(["IPE 330", "IPE 400", "HEB 240"]), "grade": "S275"},
        },
        "members": members,
        "loads": [{"member": name, "wy": -weight} for name in ("BC", "CD")] + [{"node": "B", "fx": rng.uniform(0, 20)}],
    }


def _length(model, member):
    return math.dist(model["nodes"][member["start"]], model["nodes"][member["end"]])


def _swap_faces(member):
    for restraint in member["restraints"]:
        restraint["flange"] = {"left": "right", "right": "left"}.get(restraint["flange"], "both")


def mirrored(model):
    model = copy.deepcopy(model)
    model["nodes"] = {name: [-x, y] for name, (x, y) in model["nodes"].items()}
    for member in model["members"].values():
        _swap_faces(member)
    model["loads"] = [load | ({"fx": -load["fx"]} if "fx" in load else {}) for load in model["loads"]]
    return model


def turned_round(model):
    """Every other member runs the other way."""
    model = copy.deepcopy(model)
    for member in list(model["members"].values())[::2]:
        member["start"], member["end"] = member["end"], member["start"]
        _swap_faces(member)
        for restraint in (each for each in member["restraints"] if "at" in each):
            restraint["at"] = [_length(model, member) - restraint["at"][0]]
    return model


def cut(model, share=0.37):
    new = copy.deepcopy(model) | {"members": {}, "loads": [load for load in model["loads"] if "node" in load]}
    for name, member in model["members"].items():
        start, end, length = model["nodes"][member["start"]], model["nodes"][member["end"]], _length(model, member)
        new["nodes"][name] = [a + share * (b - a) for a, b in zip(start, end)]
        for moved, low, high in (("end", 0, share * length), ("start", share * length, length)):
            held = [
                each | ({"at": [each["at"][0] - low]} if "at" in each else {})
                for each in member["restraints"]
                if low <= each.get("at", [low])[0] < high
            ]
            new["members"][part := f"{name}-{moved}"] = member | {moved: name, "restraints": held}
            new["loads"] += [load | {"member": part} for load in model["loads"] if load.get("member") == name]
    return new
