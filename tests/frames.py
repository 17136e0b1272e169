"""Frames for tests: the examples, the benchmark frame, and seeded irregular ones. All are plain dicts."""

import math
import random
import tomllib
from itertools import accumulate
from pathlib import Path

import limitlp

ROOT = Path(__file__).parent.parent
EXAMPLES = ROOT / "examples"


PATHS = {path.stem: path for path in sorted(EXAMPLES.glob("*/*.toml"))}
# Those that are quick in every analysis.
SMALL = [
    path
    for path in PATHS.values()
    if path.parent.name != "codes" and path.stem not in ("office", "shed", "shed-design")
]


def example(name):
    return tomllib.loads(PATHS[name].read_text("utf-8"))


def with_paths(line):
    """A command's words, with each example's file name made its path."""
    return [str(PATHS.get(word[:-5], word)) if word.endswith(".toml") else word for word in line.split()]


def frame(model, **changes):
    return limitlp.Frame.from_dict((example(model) if isinstance(model, str) else model) | changes)


def single_span(left, right, *loads, length=10, member=None, **section):
    """One member, AB, along x."""
    return {
        "nodes": {"A": [0, 0], "B": [length, 0]},
        "supports": {node: held for node, held in (("A", left), ("B", right)) if held},
        "sections": {"s": {"Mp": 100, "EI": 1e4} | section},
        "members": {"AB": {"start": "A", "end": "B", "section": "s"} | (member or {})},
        "loads": [load if "node" in load else {"member": "AB"} | load for load in loads],
    }


def rolled_span(left, right, shape, *loads, length=10, member=None, **top):
    """In kN and m, and in steel of 355 MPa."""
    model = single_span(left, right, *loads, length=length, member=member)
    section = {"shape": shape} if isinstance(shape, str) else shape
    return model | {"units": {"force": "kN", "length": "m"}, "sections": {"s": {"fy": "355 MPa"} | section}} | top


def benchmark(storeys, bays, spread=False, rolled=False):
    """Storeys of 3.5 and bays of 6; 40 on each beam and 10 sideways on each floor."""

    def section(Mp):
        if not rolled:
            return {"Mp": Mp, "EI": 200 * Mp, "EA": 20000 * Mp}
        fits = [shape for shape in limitlp.shapes("W14" if Mp > 200 else "W") if Mp <= shape.Z * 345e3]
        return {"shape": min(fits, key=lambda shape: shape.mass).name, "fy": 345e3}

    model = {"nodes": {}, "supports": {}, "sections": {"beam": section(200)}, "members": {}, "loads": []}
    if rolled:
        model["units"] = {"force": "kN", "length": "m"}
    for floor in range(storeys + 1):
        if floor:
            model["sections"][f"column{floor}"] = section(200 + 40 * (storeys - floor))
            model["loads"].append({"node": f"N{floor}_0", "fx": 10, "case": "wind"})
        for line in range(bays + 1):
            node, name = f"N{floor}_{line}", f"{floor}_{line}"
            model["nodes"][node] = [6.0 * line, 3.5 * floor]
            if not floor:
                model["supports"][node] = "fixed"
                continue
            model["members"][f"C{name}"] = {
                "start": f"N{floor - 1}_{line}",
                "end": node,
                "section": f"column{floor}",
            }
            if line:
                model["members"][f"B{name}"] = {
                    "start": f"N{floor}_{line - 1}",
                    "end": node,
                    "section": "beam",
                }
                load = {"wy": -40 / 6} if spread else {"at": 3, "fy": -40}
                model["loads"].append({"member": f"B{name}", "case": "gravity"} | load)
    return model


def irregular(seed, spread=None, interaction=None, plain=False, storeys=None, bays=None):
    """A frame with setbacks, leaning columns and gables; unless `plain`, also pins, braces and odd loads."""
    rng = random.Random(seed)
    spread = rng.random() < 0.6 if spread is None else spread
    interaction = rng.random() < 0.35 if interaction is None else interaction
    storeys, bays = storeys or rng.randint(1, 3), bays or rng.randint(1, 3)
    model = {"nodes": {}, "supports": {}, "sections": {}, "members": {}, "loads": []}
    nodes, loads = model["nodes"], model["loads"]

    def odd(chance):
        return not plain and rng.random() < chance

    def member(start, end, **keys):
        name, Mp = f"{start}-{end}", rng.uniform(80, 300)
        section = {
            "Mp": [Mp, Mp * rng.uniform(0.6, 1.4)] if odd(0.15) else Mp,
            "EI": Mp * rng.uniform(150, 300),
        }
        if rng.random() < 0.7:
            section["EA"] = 100 * section["EI"]
        if interaction:
            rule = rng.choice(["linear", "aisc", "rectangle", [[0.3, 0.95], [0.7, 0.5]]])
            section |= {"Np": Mp * rng.uniform(6, 15), "interaction": rule}
        if odd(0.08):
            keys["joint_Mp"] = {"start": Mp * rng.uniform(0.3, 0.8)}
        model["sections"][name] = section
        model["members"][name] = {"start": start, "end": end, "section": name, **keys}
        return name, math.dist(nodes[start], nodes[end])

    def floor_member(start, end, **keys):
        name, length = member(start, end, **keys)
        w, constant = -rng.uniform(3, 9), odd(0.15)
        if not spread or rng.random() < 0.2:
            for _ in range(rng.randint(1, 2)):
                at = rng.uniform(0.2, 0.8) * length
                loads.append({"member": name, "at": at, "fy": 3 * w, "constant": constant})
        elif odd(0.3):
            over = [rng.uniform(0, 0.3) * length, rng.uniform(0.6, 1) * length]
            loads.append({"member": name, rng.choice(["wy", "wn"]): [w, w * rng.uniform(0, 2)], "over": over})
        else:
            loads.append({"member": name, "wy": w, "projected": odd(0.5), "constant": constant})
        if odd(0.1):
            couple = {"mz": rng.uniform(-25, 25), "fx": rng.uniform(-5, 5)}
            loads.append({"member": name, "at": rng.uniform(0.1, 0.9) * length} | couple)

    xs, y = [0.0], 0.0
    for _ in range(bays):
        xs.append(xs[-1] + rng.uniform(4, 8))
    for line, x in enumerate(xs):
        nodes[f"N0_{line}"] = [x, rng.uniform(-1, 0) if odd(0.3) else 0.0]
        model["supports"][f"N0_{line}"] = rng.choice(["fixed", "fixed", "pinned"])
    for floor in range(1, storeys + 1):
        y += rng.uniform(3, 4.5)
        if floor > 1 and len(xs) > 2 and rng.random() < 0.3:
            xs.pop()
        for line, x in enumerate(xs):
            node, below = f"N{floor}_{line}", f"N{floor - 1}_{line}"
            nodes[node] = [x + (rng.uniform(-0.6, 0.6) if odd(0.25) else 0), y]
            column, _ = member(below, node)
            if spread and not line and odd(0.3):
                loads.append({"member": column, "wx": rng.uniform(1, 3)})
            if not line:
                loads.append({"node": node, "fx": rng.uniform(4, 16)})
                continue
            left = f"N{floor}_{line - 1}"
            if floor == storeys and odd(0.35):
                nodes[f"R{line}"] = [(xs[line - 1] + x) / 2 + rng.uniform(-1, 1), y + rng.uniform(0.6, 2)]
                floor_member(left, f"R{line}")
                floor_member(f"R{line}", node)
            else:
                floor_member(left, node, **({"pinned": ["end"]} if odd(0.1) else {}))
            if odd(0.1):
                Np = rng.uniform(20, 80)
                brace = {"Mp": 10, "Np": Np, "Nc": Np * rng.uniform(0.2, 1), "EI": 2000, "EA": 2000 * Np}
                model["sections"][f"brace{node}"] = brace
                ends = {"start": f"N{floor - 1}_{line - 1}", "end": node, "pinned": ["start", "end"]}
                model["members"][f"brace{node}"] = ends | {"section": f"brace{node}"}
        if odd(0.12):
            nodes[f"T{floor}"] = [-2.0, y]
            member(f"N{floor}_0", f"T{floor}")
            loads.append({"node": f"T{floor}", "fy": -rng.uniform(3, 10)})
    return model


def unsized_benchmark(storeys, bays):
    """A group of columns and one of beams for each storey, and three combinations."""
    model = benchmark(storeys, bays) | {"units": {"force": "kN", "length": "m"}}
    for name, member in model["members"].items():
        member["section"] = name.split("_")[0]
    group = {"fy": "50 ksi", "interaction": "none"}
    model["sections"] = {member["section"]: dict(group) for member in model["members"].values()}
    model["combinations"] = {
        "gravity": {"gravity": 5.6},
        "wind": {"gravity": 4.8, "wind": 6.4},
        "reversed wind": {"gravity": 3.6, "wind": -6.4},
    }
    return model


def unsized_tower():
    """Twelve storeys on uneven bays, set back above the eighth. Columns and beams are grouped by two storeys."""
    lines, built = (0, 6, 13.5, 18, 26), limitlp.FrameBuilder(units={"force": "kN", "length": "m"})
    for line, x in enumerate(lines):
        built.node(f"N0_{line}", x, 0).support(f"N0_{line}")
    for floor in range(1, 13):
        count, pair = 5 if floor <= 8 else 3, (floor + 1) // 2
        for kind, family in (("outer", "HEB,HEM"), ("inner", "HEB,HEM"), ("beam", "IPE")) if floor % 2 else ():
            built.section(f"{kind}{pair}", family=family, grade="S355")
        for line in range(count):
            node, kind = f"N{floor}_{line}", "inner" if 0 < line < count - 1 else "outer"
            built.node(node, lines[line], 0.7 + 3.6 * floor)
            built.member(f"C{floor}_{line}", f"N{floor - 1}_{line}", node, f"{kind}{pair}")
            if line:
                built.member(beam := f"B{floor}_{line}", f"N{floor}_{line - 1}", node, f"beam{pair}")
                built.load(member=beam, wy=-28, case="dead").load(member=beam, wy=-16, case="live")
        built.load(node=f"N{floor}_0", fx=20 + 1.5 * floor, case="wind")
    combinations = {
        "gravity": {"dead": 1.35, "live": 1.5},
        "wind": {"dead": 1.35, "live": 1.05, "wind": 1.5},
        "reversed wind": {"dead": 1.35, "live": 1.05, "wind": -1.5},
    }
    return built.build().to_dict() | {"combinations": combinations, "self_weight": {"case": "dead"}}


def unsized_six_storey():
    model = example("six-storey")
    for name, section in model["sections"].items():
        section["family"] = name[:3]
        del section["shape"]
    return model


def office(storeys, bays):
    """Rolled shapes that grow downwards, spread loads, self-weight, lean and three combinations."""
    columns = (68, 82, 99, 120, 145, 176, 211, 257, 311, 370, 426, 500, 605, 730)
    beams = ("W21x50", "W24x62", "W24x76", "W27x94", "W30x116")
    title = f"Office, {storeys} storeys by {bays} bays"
    built = limitlp.FrameBuilder(title, units={"force": "kN", "length": "m"}, lean=0.002, self_weight={"case": "dead"})
    members = []
    for floor in range(storeys + 1):
        above = storeys - floor
        for line in range(bays + 1):
            node, name = f"N{floor}_{line}", f"{floor}_{line}"
            built.node(node, 7.5 * line, 3.8 * floor)
            if not floor:
                built.support(node)
                continue
            size = columns[min(above // (3 if 0 < line < bays else 4), len(columns) - 1)]
            members.append((f"C{name}", f"N{floor - 1}_{line}", node, f"W14x{size}"))
            if not line:
                built.load(node=node, fx=8.0 * bays * (0.6 + 0.4 * floor / storeys), case="wind")
            if line < bays:
                members.append((f"B{name}", node, f"N{floor}_{line + 1}", beams[min(above // 10, len(beams) - 1)]))
                built.load(member=f"B{name}", wy=-24.0, case="dead").load(member=f"B{name}", wy=-14.0, case="live")
    for shape in dict.fromkeys(member[-1] for member in members):
        built.section(shape, shape=shape, fy=345e3)
    for member in members:
        built.member(*member)
    built.combination("gravity", {"dead": 1.2, "live": 1.6})
    built.combination("wind", {"dead": 1.2, "live": 0.5, "wind": 1.0})
    return built.combination("uplift", {"dead": 0.9, "wind": -1.0}).build().to_dict()


def building(seed, storeys=None, bays=None):
    """An office with its own bays, storeys, shapes, bases and loads, and perhaps braces or a pitched roof."""
    rng = random.Random(seed)
    storeys, bays = storeys or rng.randint(1, 6), bays or rng.randint(1, 4)
    model = office(storeys, bays) | {"lean": rng.choice([0, 0.002, 0.005])}
    xs = list(accumulate((rng.uniform(5, 9) for _ in range(bays)), initial=0))
    ys = list(accumulate((rng.uniform(3, 4.5) for _ in range(storeys)), initial=0))
    model["nodes"] = {f"N{i}_{j}": [x, y] for i, y in enumerate(ys) for j, x in enumerate(xs)}
    if bays > 1 and rng.random() < 0.3:
        model["nodes"][f"N{storeys}_1"][1] += 1.5
    model["supports"] = dict.fromkeys(model["supports"], rng.choice(["fixed", "fixed", "pinned"]))
    columns = [f"HEB {size}" for size in (200, 220, 240, 260, 280, 300, 320, 340, 360, 400, 450, 500)]
    beams, lightest = [f"IPE {size}" for size in (330, 360, 400, 450, 500)], rng.randint(0, 3)
    beam_of = [rng.choice(beams) for _ in ys]
    model["sections"] = {shape: {"shape": shape, "fy": 355e3} for shape in columns + beams}
    for name, member in model["members"].items():
        floor = int(name[1:].split("_")[0])
        column = columns[min(lightest + (storeys - floor) // 2, len(columns) - 1)]
        member["section"] = column if name[0] == "C" else beam_of[floor]
    wind, point_loads, peaked = rng.uniform(0.3, 2), rng.random() < 0.2, rng.random() < 0.2
    for load in model["loads"]:
        if "fx" in load:
            load["fx"] *= wind
        elif load["case"] == "live" and point_loads:
            load |= {"at": rng.uniform(1.5, 3.5), "fy": 5 * load.pop("wy")}
        elif load["case"] == "live":
            load["wy"] = [0, 2 * load["wy"]] if peaked else load["wy"] * rng.uniform(0.5, 1.5)
    if rng.random() < 0.25:
        model["sections"]["brace"] = {"Mp": 20, "Np": 600, "Nc": rng.choice([0, 200]), "EI": 900, "EA": 4e5}
        for floor in range(1, storeys + 1):
            for low, high in ((0, 1), (1, 0)):
                ends = {"start": f"N{floor - 1}_{low}", "end": f"N{floor}_{high}", "pinned": ["start", "end"]}
                model["members"][f"X{floor}_{low}"] = ends | {"section": "brace"}
    return model
