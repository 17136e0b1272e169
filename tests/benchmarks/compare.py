"""Set the LPs, stepping and the direct methods side by side, and fail on a disagreement.

python -m tests.benchmarks.compare [IRREGULAR [MULTI_STOREY [BUILDINGS]]]
"""

import multiprocessing
import sys
from collections import Counter
from concurrent.futures import ProcessPoolExecutor

import numpy as np

import limitlp
from tests.frames import SMALL, building, example, frame, irregular

COLUMNS = ("static", "kinematic", "mechanisms", "stepping", "p-delta peak", "second-order peak", "vogel", "vogel peak")


def multi_storey(seed):
    """Two to four storeys under point loads, where the direct methods can be held to stepping exactly."""
    return irregular(seed, spread=False, interaction=False, storeys=2 + seed % 3)


def compared(model):
    try:
        result = limitlp.compare(frame(model))
    except (limitlp.InputError, limitlp.NoCollapseError) as error:
        return str(error)
    return (
        dict(result.load_factors),
        result.checks,
        result._vogel and result._vogel.converged and len(result._vogel.iterations),
    )


def main(count=200, multi=100, buildings=60):
    sets = {
        "example": {path.stem: example(path.stem) for path in SMALL},
        "irregular": {seed: irregular(seed) for seed in range(count)},
        "multi-storey": {seed: multi_storey(seed) for seed in range(multi)},
        "building": {seed: building(seed) for seed in range(buildings)},
    }
    print(f"{'':32}" + "".join(f"{name[:12]:>13}" for name in COLUMNS))
    failed, summary = False, []
    with ProcessPoolExecutor(mp_context=multiprocessing.get_context("spawn")) as pool:
        for kind, models in sets.items():
            worst, counts, solves, ratios, near = Counter(), Counter(), [], [], []
            for name, found in zip(models, pool.map(compared, models.values())):
                if isinstance(found, str):  # an example that is unsized, or has no stiffness or no strength
                    print(f"{kind} {name}: left out: {found[:70]}")
                    failed |= kind != "example"
                    continue
                factors, checks, iterations = found
                wrong = [check for check in checks if not check.agree]
                print(
                    f"{f'{kind} {name}':32}" + "".join(f"{factors.get(c, np.nan):13.6f}" for c in COLUMNS),
                    *wrong,
                    flush=True,
                )
                failed |= bool(wrong)
                for check in checks:
                    worst[check.between], counts[check.between] = (
                        max(worst[check.between], check.difference),
                        counts[check.between] + 1,
                    )
                if factors.get("p-delta peak"):
                    near.append(abs(factors.get("vogel peak", 0) / factors["p-delta peak"] - 1) < 0.01)
                if iterations:
                    solves.append(iterations)
                    ratios.append(factors["vogel"] / factors["p-delta peak"])
            summary += [f"{kind}: {between}: worst {worst[between]:.1e} of {counts[between]}" for between in counts]
            summary.append(f"{kind}: the sequential LP's peak is within 1% of stepping's on {sum(near)} of {len(near)}")
            if solves:
                summary.append(
                    f"{kind}: vogel converged on {len(solves)} of {counts['static and stepping']}; "
                    "LPs (median, 90%, most) "
                    f"{np.percentile(solves, [50, 90, 100])}; over the peak (least, 10%, median, most) "
                    f"{np.percentile(ratios, [0, 10, 50, 100]).round(3)}"
                )
    print(*summary, "DISAGREEMENT" if failed else "All agree.", sep="\n")
    return failed


if __name__ == "__main__":
    sys.exit(main(*map(int, sys.argv[1:])))
