"""Time limitlp beside its peers in one run, from a model in memory to a proved result.

python -m tests.benchmarks.bench [PART ...], where the parts are the functions named at the end
"""

import resource
import subprocess
import sys
import tempfile
import time
from functools import partial
from pathlib import Path
from unittest import mock

import highspy

import limitlp
from tests.benchmarks.plain_lp import plain_collapse
from tests.benchmarks.timing import agree, once, row, timed, yardstick
from tests.benchmarks.to_a_code import code_design, space_paths, verdicts
from tests.frames import EXAMPLES, PATHS, benchmark, frame, office, unsized_benchmark, unsized_tower
from tests.space_frames import braced_office


def peer():
    from tests.benchmarks.peer import best

    for size, geometry, target in (
        ((3, 2), "first-order", 1 / 2),
        ((10, 3), "first-order", 1 / 10),
        ((30, 6), "first-order", 1 / 100),
        ((10, 3), "p-delta", 1),
        ((30, 6), "p-delta", 1 / 2),
    ):
        model, p_delta = frame(benchmark(*size)), geometry == "p-delta"
        if p_delta:
            factor, seconds = timed(
                lambda m: limitlp.pushover(m, geometry="p-delta", drop=0.02).peak_load_factor, model
            )
        else:
            factor, seconds = timed(lambda m: limitlp.collapse(m).load_factor, model)
        run = best(benchmark(*size), p_delta, factor, patience=15)
        if not run.stalled:
            agree(factor, run.peak, 0.01)
        note = f"ours {factor:.4f}, peer {run.peak:.4f}{' STALLED' * run.stalled} {run.settings}"
        row(
            f"{'P-delta pushover' if p_delta else 'collapse'} {size} / OpenSeesPy",
            seconds,
            run.seconds,
            target,
            note,
        )

    model = frame(benchmark(10, 3))
    last, seconds = timed(limitlp.vogel, model)
    path, stepping = timed(partial(limitlp.pushover, geometry="p-delta", until=last.iterations[-1].displacement), model)
    row(
        "vogel (10, 3) / stepping to its sway",
        seconds,
        stepping,
        1,
        f"{last.load_factor:.4f}, {path.curve[-1].load_factor:.4f}",
    )


def large():
    inside, run = [], highspy.Highs.run

    def counted(highs):
        started = time.perf_counter()
        status = run(highs)
        inside[-1] += time.perf_counter() - started
        return status

    def collapse(model):
        inside.append(0.0)
        return limitlp.collapse(model).load_factor

    plain, model = benchmark(100, 20), frame(benchmark(100, 20))
    with mock.patch.object(highspy.Highs, "run", counted):
        factor, seconds = timed(collapse, model, budget=5)
    row("collapse (100, 20) / inside HiGHS", seconds, min(inside), 1.5)
    other, theirs = timed(lambda: plain_collapse(plain))
    agree(factor, other, 1e-6)
    row("collapse (100, 20) / plain linprog", seconds, theirs, 1)
    spread = frame(benchmark(100, 20, spread=True))
    row("spread loads (100, 20) / point loads", timed(limitlp.collapse, spread)[1], seconds, 4)
    model = frame(benchmark(30, 6))
    row(
        "top ten mechanisms (30, 6) / collapse",
        timed(partial(limitlp.mechanisms, top=10), model)[1],
        timed(limitlp.collapse, model)[1],
        100,
    )


def buildings():
    for size, target in (((10, 4), 0.7), ((20, 5), 0.7), ((40, 8), 3), ((60, 20), 12)):
        result, seconds = timed(limitlp.collapse, frame(office(*size)))
        factors = ", ".join(f"{factor:.4f}" for factor in result.combinations.values())
        row(f"collapse, office {size} / yardstick", seconds, yardstick(), target, factors)
    result, seconds = timed(limitlp.collapse, frame(benchmark(100, 20, rolled=True)))
    memory = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss // 1024
    row("collapse, rolled shapes (100, 20) / yardstick", seconds, yardstick(), 8, f"{memory} MB so far")


def paths():
    for size, geometry, target in (((10, 4), "stability", 1), ((40, 8), "stability", 10), ((10, 4), "first-order", 2)):
        work = partial(limitlp.pushover, geometry=geometry, combination="wind", drop=0.02)
        path, seconds = timed(work, frame(office(*size)))
        row(
            f"{geometry} pushover, office {size} / yardstick",
            seconds,
            yardstick(),
            target,
            f"{path.peak_load_factor:.4f}",
        )
    found, seconds = timed(partial(limitlp.vogel, peak=True, combination="wind"), frame(office(20, 5)))
    row("vogel --peak, office (20, 5) / yardstick", seconds, yardstick(), 5, f"{found.peak_load_factor:.4f}")
    path, seconds = timed(partial(limitlp.pushover, spread=True, combination="wind", drop=0.02), frame(office(10, 4)))
    row("spread of yield, office (10, 4) / yardstick", seconds, yardstick(), 5, f"{path.peak_load_factor:.4f}")


def commands():
    """Whole processes, with their imports and their files."""
    with tempfile.TemporaryDirectory() as folder:
        for command, size, target in (("collapse", (40, 8), 3), ("report", (10, 4), 15)):
            frame(office(*size)).save(model := Path(folder, "office.toml"))
            line = [sys.executable, "-m", "limitlp", command, model]
            seconds = timed(partial(subprocess.run, line, check=True, capture_output=True))[1]
            row(f"limitlp {command}, office {size} / yardstick", seconds, yardstick(), target)


def space():
    from tests.benchmarks.space_peer import fibre_pushover

    small = limitlp.new("building", storeys=5, bays=3, bays_deep=3)
    for name in small.combinations:
        result, seconds = timed(partial(limitlp.collapse, combination=name), small)
        row(f"collapse, 200 members in space, {name} / yardstick", seconds, yardstick(), 2, f"{result.load_factor:.4f}")
    reached, other = fibre_pushover(small, name, "N5-0-0", 2, result.load_factor, patience=200)
    row("the same / a fibre pushover in OpenSeesPy", seconds, other, 1 / 50, f"peer reaches {reached:.4f}")
    large, started = limitlp.new("building", storeys=20, bays=5, bays_deep=5, column="HEM 400"), time.perf_counter()
    factor, seconds = limitlp.collapse(large, combination=name).load_factor, time.perf_counter() - started
    memory = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss // 1024
    row("collapse, 1,920 members in space / yardstick", seconds, yardstick(), 20, f"{factor:.4f}, {memory} MB so far")


def floors():
    for size, target in (((3, 2, 2), 3), ((10, 4, 3), 15), ((20, 5, 4), 80)):
        model, started = frame(braced_office(*size)), time.perf_counter()
        result, seconds = limitlp.collapse(model), time.perf_counter() - started
        memory = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss // 1024
        note = f"{result.load_factor:.4f}, {memory} MB so far"
        row(f"collapse, building {size}, all combinations / yardstick", seconds, yardstick(), target, note)
        if size == (10, 4, 3):
            seconds = timed(partial(limitlp.collapse, combination=result.combination), model)[1]
            row("the same, the one that governs / yardstick", seconds, yardstick(), 1.5)


def restart():
    for size in ((30, 6), (100, 20)):
        model = frame(
            benchmark(*size),
            combinations={"a": {"gravity": 1, "wind": 1}, "b": {"gravity": 1.1, "wind": 0.95}},
        )
        first = limitlp.collapse(model, combination="a")
        stronger = model.with_sections({"beam": {"Mp": 210}})
        for name, changed, combination in (
            ("one more combination", model, "b"),
            ("new strengths", stronger, "a"),
        ):
            warm, seconds = timed(partial(limitlp.collapse, combination=combination, start=first), changed)
            cold, other = timed(partial(limitlp.collapse, combination=combination), changed)
            agree(warm.load_factor, cold.load_factor, 1e-6)
            row(f"{name} {size} / cold", seconds, other, 1 / 3)


def start_up():
    def process(*arguments):
        return timed(lambda: subprocess.run([sys.executable, *arguments], check=True, capture_output=True), budget=5)[1]

    ours = process("-m", "limitlp", "collapse", str(PATHS["bare-portal"]))
    row(
        "limitlp collapse, as a process / bare imports",
        ours,
        process("-c", "import numpy, scipy.sparse, highspy"),
        2,
    )


def design():
    from tests.benchmarks.plain_design import plain_design

    tower = limitlp.design(frame(unsized_tower()), gap=0.02, time_limit=25 * yardstick())
    print(f"design, tower: {tower.mass:.0f} kg, gap {tower.gap:.1%} within 25 yardsticks, against an aim of 2%")
    small, seconds = once(limitlp.design, frame(unsized_benchmark(8, 2)), catalogue="W", gap=0.01, time_limit=600)
    row("design (8, 2) to 1% / yardstick", seconds, yardstick(), 18, f"{small.mass:.0f} kg")
    model, started = unsized_benchmark(10, 3), time.perf_counter()
    ours, middle = limitlp.design(frame(model), catalogue="W", gap=0.01, time_limit=600), time.perf_counter()
    mass, gap = plain_design(model)
    agree(ours.mass, mass, 0.0102)
    note = f"{ours.mass:.0f} kg at {ours.gap:.2%}, plain {mass:.0f} kg at {gap:.2%}"
    row("design (10, 3) to 1% / plain MILP", middle - started, time.perf_counter() - middle, 1 / 2, note)


def growth():
    """Each size in a process of its own, so that its peak memory is its own."""
    code = (
        "import resource, time, limitlp; from tests.frames import *; model = frame(benchmark(*{})); "
        "limitlp.collapse(frame(benchmark(10, 3))); started = time.perf_counter(); result = limitlp.collapse(model); "
        "print(f'{{len(model.members):6}} members: {{time.perf_counter() - started:6.2f}} s,', "
        "resource.getrusage(resource.RUSAGE_SELF).ru_maxrss // 1024, 'MB, factor', result.load_factor)"
    )
    for size in ((30, 6), (60, 8), (100, 20), (200, 25)):
        subprocess.run([sys.executable, "-c", code.format(size)], check=True, cwd=EXAMPLES.parent)


if __name__ == "__main__":
    every = growth, start_up, large, restart, buildings, paths, commands, space, floors, peer, design
    parts = {part.__name__.replace("_", "-"): part for part in (*every, space_paths, verdicts, code_design)}
    for name in sys.argv[1:] or parts:
        parts[name]()
