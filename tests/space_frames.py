"""Seeded space frames, and the ways to turn and mirror one."""

import copy
import itertools
import random

import numpy as np

import limitlp

COLUMNS = ["HEB 260", "HEA 300", "SHS 250x250x10", "CHS 273x12.5", "RHS 300x200x10"]
BEAMS = ["IPE 330", "IPE 400", "HEA 240", "RHS 250x150x8", "UPN 300"]


def space_building(seed, storeys=None, bays=None, parts=False):
    """With `parts` it has haunches, tapers, weak or soft joints, rigid ends, rods, springs and heat."""
    rng = random.Random(seed)
    sizes = {"storeys": storeys or rng.randint(1, 2), "bays": bays or rng.randint(1, 2), "bays_deep": bays or 1}
    model = limitlp.new("building", **sizes, bases=rng.choice(["fixed", "fixed", "pinned"])).to_dict()
    del model["combinations"]
    rule = rng.choice(["exact", "exact", "exact", "aisc", "none", "linear", "sphere"])
    model["sections"] = {name: {"shape": name, "fy": 355e3, "interaction": rule} for name in COLUMNS + BEAMS}
    for point in model["nodes"].values():
        point[:] = [x + rng.uniform(-0.4, 0.4) * (seed % 2) for x in point]
    for load in model["loads"]:
        load |= {key: value * rng.uniform(0.3, 1.6) for key, value in load.items() if key in ("wy", "fx", "fz")}
    for name, member in model["members"].items():
        member["section"] = rng.choice(COLUMNS if name[0] == "C" else BEAMS[: 4 + parts])
        member["web"] = [rng.choice([0, 1, 1]), 0, rng.uniform(0.1, 1)] if name[0] == "C" else [0, 1, 0]
        if rng.random() < 0.15:
            key = rng.choice(["fx", "fy", "fz", "mx", "my", "mz"])
            model["loads"].append({"member": name, "at": rng.uniform(0.5, 2.5), key: rng.uniform(-4, 4)})
        if rng.random() < 0.15:
            model["loads"].append({"member": name, "wz": [rng.uniform(-2, 2), 1], "constant": rng.random() < 0.3})
        if rng.random() < 0.1 and name[0] != "C":
            member["pinned"] = [rng.choice(["start", "end"])]
        elif parts:
            _add_a_part(rng, model, name, member, rule)
    if parts and seed % 3 == 0:
        model["sections"]["rod"] = {"Np": 150, "EA": 9e4}
        for name, ends in (("R1", ("N0-0-0", "N1-1-0")), ("R2", ("N0-1-0", "N1-0-0"))):
            model["members"][name] = {"start": ends[0], "end": ends[1], "section": "rod", "tension_only": True}
    if parts and seed % 4 == 1:
        model["supports"]["N0-0-0"] = {"held": ["x", "z"], "angle": 10, "springs": {"y": 9e4, "rx": 2e4}}
    return model


def _add_a_part(rng, model, name, member, rule):
    kind = rng.random()
    if kind < 0.15 and rule == "exact" and member["section"][:3] in ("IPE", "HEA"):
        member["haunch"] = {"start": {"length": 1.0, "depth": 0.25}}
    elif kind < 0.2 and rule == "exact":
        member["section"] = ["IPE 400", "IPE 330"]
    elif kind < 0.3:
        member["joint_Mp"] = {"end": rng.uniform(60, 150)}
    elif kind < 0.4:
        member["rigid_ends"] = {"start": 0.2, "end": 0.15}
    elif kind < 0.5:
        member["joint_stiffness"] = {"start": rng.uniform(1e4, 1e5)}
    elif kind < 0.55:
        model["loads"].append({"member": name, "temperature": 15, "gradient": 20, "constant": True})


def transformed(model, matrix):
    """Turned or mirrored. Supports must be fixed or pinned, and each member must have a web."""
    model, hand = copy.deepcopy(model), np.linalg.det(matrix)
    model["nodes"] = {name: (matrix @ point).tolist() for name, point in model["nodes"].items()}
    for member in model["members"].values():
        member["web"] = (matrix @ member["web"]).tolist()
    for load in model["loads"]:
        for kind, sign in (("f", 1), ("m", hand), ("w", 1)):
            keys = [kind + way for way in "xyz"]
            if any(key in load for key in keys):
                given = np.array([np.broadcast_to(load.pop(key, 0.0), (2,) if kind == "w" else ()) for key in keys])
                load |= dict(zip(keys, (sign * matrix @ given).tolist()))
    return model


def in_space(plane):
    """A plane model with a zero added to each node, held out of its plane."""
    model = limitlp.Frame.from_dict(plane).to_dict()
    words = {"fixed": ["x", "y", "rz"], "pinned": ["x", "y"], "roller": ["y"]}
    supports = model.setdefault("supports", {})
    for name, point in model["nodes"].items():
        point.append(0)
        given = supports.get(name, [])
        own = given if isinstance(given, dict) else {"held": given}
        held = own.get("held", [])
        supports[name] = own | {"held": [*(words[held] if isinstance(held, str) else held), "z", "rx", "ry"]}
    return model


BARS = ["CHS 114.3x5", "SHS 100x100x5", "HEA 140", "L 100x100x10", "UPN 160"]
RULES = ["exact", "exact", "aisc", "linear", "none", "sphere"]


def _bars(rng, shapes=BARS):
    rule = rng.choice(RULES)
    builder = limitlp.FrameBuilder(units={"force": "kN", "length": "m"})
    for name in "ab":
        builder.section(name, shape=rng.choice(shapes), fy=275e3, interaction=rule)
    return builder


def hanger(seed):
    """One to four bars that meet at a loaded node, and so yield at or near the tips of their surfaces."""
    rng = random.Random(seed)
    frame, legs, pinned = _bars(rng), rng.choice([1, 3, 3, 4]), rng.random() < 0.3
    frame.node("T", 0, 0, 0)
    for leg in range(legs):
        angle, reach = 2 * np.pi * leg / legs, 2.0 * (legs > 1)
        frame.node(f"S{leg}", reach * np.cos(angle), 3, reach * np.sin(angle)).support(f"S{leg}")
        frame.member(f"M{leg}", f"S{leg}", "T", "a", **({"pinned": ["start", "end"]} if pinned and legs > 1 else {}))
    return frame.load(node="T", fy=rng.choice([-300, 300]), fx=rng.choice([0, 0, 0.1, 20])).build().to_dict()


def truss(seed):
    """A triangular girder on four feet, with rigid or pinned joints."""
    rng = random.Random(seed)
    frame, bays = _bars(rng), rng.randint(2, 4)
    web = {"pinned": ["start", "end"]} if rng.random() < 0.5 else {}
    for i in range(bays + 1):
        frame.node(f"L{i}", 2 * i, 0, -1).node(f"R{i}", 2 * i, 0, 1).member(f"X{i}", f"L{i}", f"R{i}", "b", **web)
    for i in range(bays):
        frame.node(f"T{i}", 2 * i + 1, 1.5, 0).load(node=f"T{i}", fy=-200, fz=rng.choice([0, 0, 30]))
        frame.member(f"D{i}", f"L{i}", f"R{i + 1}", "b", **web)
        for side in "LR":
            frame.member(f"{side}{i}", f"{side}{i}", f"{side}{i + 1}", "a")
            for foot in (i, i + 1):
                frame.member(f"W{i}{side}{foot}", f"{side}{foot}", f"T{i}", "b", **web)
        if i:
            frame.member(f"T{i}", f"T{i - 1}", f"T{i}", "a")
    for side in "LR":
        frame.support(f"{side}0", "pinned").support(f"{side}{bays}", ["y", "z"])
    return frame.build().to_dict()


def table(seed, shapes=("HEA 200", "SHS 150x150x8", "CHS 168.3x8")):
    """Four legs and four beams, exactly symmetric, so that many hinges tie."""
    rng = random.Random(seed)
    frame, corners = _bars(rng, shapes), [(-2, -2), (2, -2), (2, 2), (-2, 2)]
    heavy, sideways = rng.choice([0, 100, 1500]), rng.choice([0, 0, 10])
    for i, (x, z) in enumerate(corners):
        frame.node(f"B{i}", x, 0, z).node(f"T{i}", x, 3, z).support(f"B{i}").load(node=f"T{i}", fy=-heavy, fx=sideways)
    for i in range(4):
        frame.member(f"C{i}", f"B{i}", f"T{i}", "a").member(f"G{i}", f"T{i}", f"T{(i + 1) % 4}", "b")
        frame.load(member=f"G{i}", wy=-20)
    return frame.build().to_dict()


def table_of_angles(seed):
    return table(seed, ("L 150x150x15", "L 200x100x12", "UPN 200"))


AXIAL_OR_SYMMETRIC = (hanger, truss, table, table_of_angles)


def braced_office(storeys, bays, deep):
    """Moment frames one way and braced end walls the other, with joists, slabs and the 74 combinations of EN 1990."""
    columns = ("HEB 240", "HEB 280", "HEB 320", "HEB 400", "HEB 500", "HEM 340", "HEM 500", "HEM 700")
    girders = ("IPE 500", "IPE 550", "IPE 600")
    braces = ("SHS 140x140x8", "SHS 180x180x10", "SHS 200x200x12.5", "SHS 250x250x16")
    nodes, members, floors, loads = {}, {}, {}, []

    def join(name, start, end, shapes, step, **keys):
        ends = ["N{}_{}_{}".format(*point) for point in (start, end)]
        nodes.update({own: [2.5 * i, round(3.8 * s, 6), 6.0 * k] for own, (s, i, k) in zip(ends, (start, end))})
        members[name] = {"start": ends[0], "end": ends[1], "section": shapes[min(step, len(shapes) - 1)], **keys}

    for s in range(1, storeys + 1):
        above, last, pinned = storeys - s, 3 * bays, {"pinned": ["start", "end"]}
        for i, k in itertools.product(range(last + 1), range(deep + 1)):
            if i % 3 == 0:
                is_inner = 0 < i < last and 0 < k < deep
                join(f"C{s}_{i}_{k}", (s - 1, i, k), (s, i, k), columns, above // (2 if is_inner else 3))
            if i < last:
                join(f"G{s}_{i}_{k}", (s, i, k), (s, i + 1, k), girders, above // 7)
            if k < deep:
                join(f"J{s}_{i}_{k}", (s, i, k), (s, i, k + 1), ["IPE 330"], 0, **pinned)
            if i in (0, last) and k in (0, deep):
                join(f"D{s}_{i}_{k}", (s - 1, i, k), (s, i, deep - 1 if k else 1), braces, above // 4, **pinned)
        floors[floor := f"L{s}"] = {"level": round(3.8 * s, 6), "span": "x", "holds_beams": True}
        wind = 3.8 * (0.8 + 0.03 * s) * (1 if above else 0.5)
        loads += [
            {"floor": floor, "pressure": -4.0, "case": "dead"},
            {"floor": floor, "pressure": -3.0 if above else -0.8, "case": "live" if above else "snow"},
            {"floor": floor, "fx": wind * 6.0 * deep, "case": "wind_x"},
            {"floor": floor, "fz": wind * 7.5 * bays, "case": "wind_z"},
        ]
    winds = {name: {"kind": "wind", "reverses": True} for name in ("wind_x", "wind_z")}
    return {
        "units": {"force": "kN", "length": "m"},
        "self_weight": {"case": "dead"},
        "nodes": nodes,
        "supports": {name: "fixed" for name, point in nodes.items() if point[1] == 0},
        "sections": {own["section"]: {"shape": own["section"], "grade": "S355"} for own in members.values()},
        "members": members,
        "floors": floors,
        "loads": loads,
        "cases": {"dead": "permanent", "live": "office", "snow": "snow", **winds},
        "combinations": "EN 1990",
    }
