"""The benchmarks of whole buildings to a code: their second-order paths, their verdicts and their designs."""

import re
import time
from functools import partial

import limitlp
from tests.benchmarks.timing import once, row, timed, yardstick
from tests.frames import frame, office
from tests.space_frames import braced_office

LIMITS = {"deflection": 250, "drift": 300}
PATIENCE = 4  # times its aim, after which a path is given up
STORM = "1.35 dead + 1.05 live + 0.75 snow + 1.5 wind_x"


def unsized_office():
    """10 x 4, with a group of outer columns, of inner columns and of beams for each two storeys."""
    model = office(10, 4) | {"sections": {}}
    for name, member in model["members"].items():
        floor, line = map(int, name[1:].split("_"))
        kind = "beam" if name[0] == "B" else "inner" if 0 < line < 4 else "outer"
        member["section"] = f"{kind}{(floor + 1) // 2}"
        model["sections"][member["section"]] = {"family": "W" if kind == "beam" else "W14", "fy": "345 MPa"}
        if kind == "beam":
            member["restraints"] = [{"flange": "top"}]
    return model


def unsized_building(storeys, bays, deep):
    """Columns, girders and braces are grouped by two storeys, and the joists are one group."""
    model = braced_office(storeys, bays, deep) | {"sections": {}, "limits": LIMITS}
    for name, member in model["members"].items():
        floor, i, k = map(int, re.findall(r"\d+", name))
        column = "inner" if 0 < i < 3 * bays and 0 < k < deep else "outer"
        kind = {"C": column, "G": "girder", "J": "joist", "D": "brace"}[name[0]]
        member["section"] = kind if kind == "joist" else f"{kind}{(floor + 1) // 2}"
        family = {"C": "HEB,HEM", "D": "SHS"}.get(name[0], "IPE")
        model["sections"][member["section"]] = {"family": family, "grade": "S355"}
    return model


def unsized_beam():
    """Four spans of 7 m, with both flanges held every metre."""
    model = limitlp.beam([7] * 4, beam="IPE", gravity=45).to_dict()
    for member in model["members"].values():
        member["restraints"] = [{"every": 1}]
    return model


def space_paths():
    from tests.benchmarks.space_spread_peer import quickest_peer, seeded

    for size, targets in (((3, 2, 2), (2, 6)), ((10, 4, 3), (20, 80))):
        for spread, target in zip((False, True), targets):
            model, work = frame(braced_office(*size)), f"{'spread' if spread else 'stability'}, building {size}"
            options = {"geometry": "stability", "spread": spread, "drop": 0.02, "combination": STORM}
            try:
                path, seconds = once(
                    limitlp.pushover, model, **options, progress=give_up(PATIENCE * target * yardstick())
                )
            except TimeoutError as error:
                print(f"{work}: MISSED, and given up at {error}")
                continue
            row(f"{work} / yardstick", seconds, yardstick(), target, f"{path.peak_load_factor:.4f}, {path.stopped}")
    # A joist fails first, so its sag drives the peer.
    model, options = frame(braced_office(3, 2, 2)), {"spread": True, "drop": 0.02}
    path, seconds = once(limitlp.pushover, model, **options, combination=STORM, watch="J1_1_1@3:y")
    row("spread, building (3, 2, 2) / OpenSeesPy", seconds, quickest_peer(model, path), 1 / 3)
    models = [seeded(seed) for seed in range(5)]
    runs = [once(limitlp.pushover, model, **options) for model in models]
    theirs = sum(quickest_peer(model, path) for model, (path, _) in zip(models, runs))
    row("spread, five seeded space frames / OpenSeesPy", sum(seconds for _, seconds in runs), theirs, 1)


def give_up(seconds):
    end = time.monotonic() + seconds

    def progress(message):
        if time.monotonic() > end:
            raise TimeoutError(message)

    return progress


def verdicts():
    result, seconds = timed(limitlp.assess, limitlp.new("shed"))
    row("assess, shed / yardstick", seconds, yardstick(), 2, result.verdict)
    for size, target in (((3, 2, 2), 8), ((10, 4, 3), 60)):
        result, seconds = once(limitlp.assess, frame(braced_office(*size), limits=LIMITS))
        row(f"assess, building {size} / yardstick", seconds, yardstick(), target, f"{result.utilisation:.3f}")
    result, seconds = once(limitlp.report, frame(braced_office(*size), limits=LIMITS))
    row(f"report, building {size} / yardstick", seconds, yardstick(), 120, f"{len(result.html) / 1e6:.1f} MB")


def code_design():
    """Each search is stopped at its aim, so the gap says whether that was met. The elastic design is set beside it."""
    for name, model, gap, target in (
        ("continuous beam", frame(unsized_beam()), None, 20),
        ("shed", frame("shed-design"), None, 20),
        ("office (10, 4)", frame(unsized_office()), 0.05, 60),
        ("building (3, 2, 2)", frame(unsized_building(3, 2, 2)), 0.1, 40),
        ("building (10, 4, 3)", frame(unsized_building(10, 4, 3)), 0.1, 130),
    ):
        limit = 120 if gap is None else target * yardstick()
        design = partial(limitlp.design, model, assess=True, stays=gap is None, gap=gap, time_limit=limit)
        try:
            result, seconds = once(design)
        except limitlp.NoAnswerError as error:
            print(f"design, {name}: MISSED, {error}")
            continue
        is_met = result.gap <= (gap or 0) and (gap or seconds <= target * yardstick())
        said = f"{result.mass:.0f} kg, gap {result.gap:.1%} after {seconds / yardstick():.0f} yardsticks"
        elastic = "" if target > 100 else f"; elastic {design(elastic=True).mass:.0f} kg"
        print(f"design, {name}: {said}, {'met' if is_met else 'MISSED'}{elastic}", flush=True)
