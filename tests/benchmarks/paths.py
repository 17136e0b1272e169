"""Seeded frames and buildings in all four geometries. None may stall, and in first order each must end at collapse.

Space frames and buildings are followed in stability geometry, with point hinges and with spread of yield.

python -m tests.benchmarks.paths [COUNT [FIRST [IN_SPACE]]]
"""

import multiprocessing
import signal
import sys
import time
import warnings
from collections import defaultdict
from concurrent.futures import ProcessPoolExecutor
from functools import partial

import limitlp
from tests.benchmarks.tally import counted, print_counts
from tests.frames import building, frame, irregular
from tests.space_frames import braced_office, hanger, space_building, table, truss

GEOMETRIES = ("first-order", "p-delta", "stability", "large")
IN_SPACE = ("space, hinges", "space, spread")
HANG = 120  # seconds


def seeded(seed):
    """A third are buildings in rolled shapes, under each combination in turn."""
    if seed % 3:
        return irregular(seed), None
    return building(seed), ("gravity", "wind", "uplift")[seed // 3 % 3]


def seeded_in_space(seed):
    """A tenth are braced buildings with floors, a fifth are trusses and tables, and the rest moment frames."""
    if seed % 10 == 0:
        model = frame(braced_office(1 + seed // 10 % 3, 1, 2))
        return model.to_dict(), list(model.combinations)[seed // 10 * 7 % len(model.combinations)]
    if seed % 5 == 2:
        return (truss, table, hanger)[seed // 5 % 3](seed), None
    return space_building(seed, parts=seed % 3 == 0), None


def hung(*_):
    raise TimeoutError


def outcome(seed, geometry, drop=0.1):
    """A word for what happened, in capitals for a failure, and the seconds that it took."""
    warnings.simplefilter("error", RuntimeWarning)
    signal.signal(signal.SIGALRM, hung)
    signal.alarm(HANG)
    (model, combination), started = (seeded_in_space if geometry in IN_SPACE else seeded)(seed), time.perf_counter()
    how = {"geometry": geometry, "drop": drop}
    if geometry in IN_SPACE:
        how = {"geometry": "stability", "drop": 0.02, "spread": geometry == IN_SPACE[1]}
    try:
        path = limitlp.pushover(frame(model), combination=combination, **how)
        word = path.stopped
        if word == "stalled":
            word = "STALLED AFTER THE PEAK" if path.peak_reached else "STALLED"
    except limitlp.ConstantLoadError:
        word = "fails under its constant loads"
    except Exception as error:
        word = f"FAILED: {type(error).__name__.upper()}"
    signal.alarm(0)
    return word, time.perf_counter() - started


def main(count=2000, first=0, in_space=None):
    runs = [(seed, geometry) for seed in range(first, first + count) for geometry in GEOMETRIES]
    in_space = count * 3 // 20 if in_space is None else in_space
    runs += [(seed, how) for seed in range(first, first + in_space) for how in IN_SPACE]
    seeds, seconds = defaultdict(list), defaultdict(list)
    with ProcessPoolExecutor(mp_context=multiprocessing.get_context("spawn")) as pool:
        outcomes, ways = zip(*pool.map(partial(counted, outcome), *zip(*runs), chunksize=2))
        for (seed, geometry), (word, spent) in zip(runs, outcomes):
            seeds[geometry, word].append(seed)
            seconds[geometry, word].append(spent)
    for (geometry, word), own in sorted(seeds.items()):
        spent = seconds[geometry, word]
        slowest = f"mean {sum(spent) / len(own):.2f} s, most {max(spent):.1f} s ({own[spent.index(max(spent))]})"
        print(f"{geometry:14} {word:32} {len(own):5}  {slowest}  {own[:12] if word.isupper() else ''}")
    print_counts(ways)
    return any(word.isupper() for _, word in seeds)


if __name__ == "__main__":
    sys.exit(main(*map(int, sys.argv[1:])))
