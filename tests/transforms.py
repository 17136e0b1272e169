"""Changes to a model that must leave its behaviour as it was."""

import cmath
import copy
import math
import random


def _pair(value):
    return list(value) if isinstance(value, list) else [value, value]


def _chord(model, name):
    member = model["members"][name]
    return complex(*model["nodes"][member["end"]]) - complex(*model["nodes"][member["start"]])


def in_other_units(model, force=1e3, length=1e3):
    model = copy.deepcopy(model)
    powers = {
        "Mp": (1, 1),
        "mz": (1, 1),
        "EI": (1, 2),
        "at": (0, 1),
        "over": (0, 1),
        "start": (1, 1),
        "end": (1, 1),
    }
    powers |= dict.fromkeys(["EA", "Np", "Nc", "fx", "fy"], (1, 0)) | dict.fromkeys(["wx", "wy", "wn"], (1, -1))
    joints = [member.get("joint_Mp", {}) for member in model["members"].values()]
    for table in (*model["sections"].values(), *model["loads"], *joints):
        for key in table.keys() & powers.keys():
            factor = force ** powers[key][0] * length ** powers[key][1]
            table[key] = [v * factor for v in table[key]] if isinstance(table[key], list) else table[key] * factor
    model["nodes"] = {name: [x * length, y * length] for name, (x, y) in model["nodes"].items()}
    return model


def rotated(model, angle=0.7):
    model, turn = copy.deepcopy(model), cmath.exp(1j * angle)
    for load in model["loads"]:
        if "fx" in load or "fy" in load:
            force = complex(load.get("fx", 0), load.get("fy", 0)) * turn
            load.update(fx=force.real, fy=force.imag)
        if "wx" in load or "wy" in load:
            chord = _chord(model, load["member"])
            on_plan = abs(chord.real) / abs(chord) if load.pop("projected", False) else 1
            w = [complex(x, y * on_plan) * turn for x, y in zip(_pair(load.get("wx", 0)), _pair(load.get("wy", 0)))]
            load.update(wx=[each.real for each in w], wy=[each.imag for each in w])
    points = {name: complex(*xy) * turn for name, xy in model["nodes"].items()}
    return model | {"nodes": {name: [point.real, point.imag] for name, point in points.items()}}


def reversed_members(model):
    model, other = copy.deepcopy(model), {"start": "end", "end": "start"}
    for member in model["members"].values():
        member["start"], member["end"] = member["end"], member["start"]
        member["pinned"] = [other[end] for end in member.get("pinned", [])]
        member["joint_Mp"] = {other[end]: Mp for end, Mp in member.get("joint_Mp", {}).items()}
    for section in model["sections"].values():
        section["Mp"] = _pair(section["Mp"])[::-1]
    for load in (load for load in model["loads"] if "member" in load):
        length = abs(_chord(model, load["member"]))
        for key in load.keys() & {"wx", "wy", "wn"}:
            load[key] = [-w if key == "wn" else w for w in _pair(load[key])[::-1]]
        if "at" in load:
            load["at"] = length - load["at"]
        if "over" in load:
            load["over"] = [length - at for at in load["over"][::-1]]
    return model


def split(model, fraction=0.37):
    """Every member cut in two."""
    new = copy.deepcopy(model) | {"members": {}, "loads": [load for load in model["loads"] if "node" in load]}
    for name, member in model["members"].items():
        chord, cut = _chord(model, name), f"{name}/cut"
        point, length = complex(*model["nodes"][member["start"]]) + fraction * chord, abs(chord)
        new["nodes"][cut] = [point.real, point.imag]
        for kept, moved, low, high in (
            ("start", "end", 0, fraction * length),
            ("end", "start", fraction * length, math.inf),
        ):
            new["members"][part := f"{name}/{kept}"] = member | {
                moved: cut,
                "pinned": [end for end in member.get("pinned", []) if end == kept],
                "joint_Mp": {end: Mp for end, Mp in member.get("joint_Mp", {}).items() if end == kept},
            }
            for load in (load for load in model["loads"] if load.get("member") == name):
                if "at" in load:
                    new["loads"] += [load | {"member": part, "at": load["at"] - low}] * (low <= load["at"] < high)
                    continue
                first, last = load.get("over", [0, length])
                if (over := [max(first, low), min(last, high)])[0] < over[1]:
                    ends = {key: _pair(load[key]) for key in load.keys() & {"wx", "wy", "wn"}}
                    w = {k: [a + (b - a) * (x - first) / (last - first) for x in over] for k, (a, b) in ends.items()}
                    new["loads"].append(load | w | {"member": part, "over": [x - low for x in over]})
    return new


def reordered(model):
    rng = random.Random(1)
    shuffled = {key: dict(rng.sample(list(model[key].items()), len(model[key]))) for key in ("nodes", "members")}
    return model | shuffled | {"loads": model["loads"][::-1]}
