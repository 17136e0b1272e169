"""Hard frames: each must give a result that `verify` accepts, or a clear refusal, and none may hang.

python -m tests.benchmarks.stress [COUNT [STEPPED]]
"""

import multiprocessing
import signal
import sys
import warnings
from collections import Counter
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from itertools import repeat

import limitlp
from tests.benchmarks.paths import hung
from tests.benchmarks.tally import counted, print_counts
from tests.frames import frame
from tests.hard_frames import KINDS, hard
from tests.space_frames import AXIAL_OR_SYMMETRIC, space_building

HANG = 180  # seconds


def outcome(seed, stepped, build=hard):
    """A word for what happened; one in capitals is a failure."""
    signal.signal(signal.SIGALRM, hung)
    signal.alarm(HANG)
    warnings.simplefilter("error", RuntimeWarning)
    try:
        model = frame(build(seed))
        result = limitlp.collapse(model)
        if not limitlp.verify(model, result.to_dict()).valid:
            return "REJECTED BY VERIFY"
        if not stepped:
            return "proved"
        path = limitlp.pushover(model)
        if path.stopped != "mechanism":
            return f"proved; stepping says {path.stopped}"
        return (
            "proved and stepped" if abs(path.peak_load_factor / result.load_factor - 1) < 1e-4 else "STEPPING DISAGREES"
        )
    except limitlp.LimitLPError as error:
        return f"{'stepping ' * ('result' in locals())}refused: {type(error).__name__}"
    except TimeoutError:
        return f"{'STEPPING ' * ('result' in locals())}TOO SLOW"
    except Exception as error:
        return f"CRASHED: {error!r}"
    finally:
        signal.alarm(0)


def some_space_frame(seed):
    """A building; or for a negative seed a hanger, a truss, a symmetric frame or a frame of angles."""
    if seed >= 0:
        return space_building(seed, parts=seed % 3 == 2)
    return AXIAL_OR_SYMMETRIC[seed % len(AXIAL_OR_SYMMETRIC)](-seed)


def main(count=5000, stepped=300):
    with ProcessPoolExecutor(mp_context=multiprocessing.get_context("spawn")) as pool:
        outcomes, ways = zip(
            *pool.map(partial(counted, outcome), range(count), (seed < stepped for seed in range(count)), chunksize=10)
        )
        space_seeds = range(-(count // 100), count // 20)
        are_stepped = (seed < stepped // 15 for seed in space_seeds)
        in_space, more_ways = zip(
            *pool.map(partial(counted, outcome), space_seeds, are_stepped, repeat(some_space_frame))
        )
    for (kind, what), times in sorted(
        Counter((KINDS[seed % len(KINDS)].__name__, o) for seed, o in enumerate(outcomes)).items()
    ):
        seeds = [seed for seed, o in enumerate(outcomes) if o == what and KINDS[seed % len(KINDS)].__name__ == kind]
        print(f"{kind:20} {what:45} {times:5}  {'' if what in ('proved', 'proved and stepped') else seeds[:6]}")
    for what, times in Counter(in_space).items():
        own = [seed for seed, each in zip(space_seeds, in_space) if each == what]
        print(f"{'space frames':20} {what:45} {times:5}  {'' if what in ('proved', 'proved and stepped') else own[:6]}")
    print_counts(ways + more_ways)
    return any(what.split(":")[0].isupper() for what in outcomes + in_space)


if __name__ == "__main__":
    sys.exit(main(*map(int, sys.argv[1:])))
