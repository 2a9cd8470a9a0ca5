"""Mean squared error of ln g times CPU seconds, beside textbook Wang-Landau. All is included.

python benchmarks/density_cost.py ising-32 | ising-64 | potts-16 [--seeds N] [--workers N]

The baseline takes over 5 minutes a seed at 64 x 64. --resume keeps the seeds that it has finished.
"""

import argparse
import json
import math
from concurrent.futures import ProcessPoolExecutor
from functools import partial

import numpy as np
import timing
from exact import reference

# The side, q, our steps, and the baseline's last ln f.
PROBLEMS = {
    "ising-32": (32, 2, 1.5e10, 1e-6),
    "ising-64": (64, 2, 4e10, 1e-6),
    "potts-16": (16, 10, 1e10, 1e-6),
}


def ours(name, seed):
    side, q, steps, _ = PROBLEMS[name]
    model = 'name = "ising"' if q == 2 else f'name = "potts"\nq = {q}'
    model += f"\nshape = [{side}, {side}]"
    text = f'seed = {seed}\n[model]\n{model}\n[method]\nname = "wang-landau"\n'
    seconds, result = timing.run_job(f"{name}-{seed}", text, f"stop.steps={steps}")
    density, spent = result.density(), result.summary()["timing"]
    return seconds, density["ln_density"], spent["total"] / steps * 1e9, density["error"]


def baseline(name, seed, resume):
    side, q, _, ln_f = PROBLEMS[name]
    saved = timing.OUT / f"{name}-{seed}-baseline.json"
    if not (resume and saved.exists()):
        command = [timing.OUT / name, side, ln_f, seed, *([q] if q > 2 else [])]
        saved.write_text(json.dumps(timing.cpu_of(command)))
    seconds, output = json.loads(saved.read_text())
    head, *rows = output.splitlines()
    ln_g = np.array(sorted(tuple(map(float, row.split(","))) for row in rows))[:, 1]
    ln_g += side * side * math.log(q) - np.logaddexp.reduce(ln_g)
    return seconds, ln_g, seconds / float(head.split()[1]) * 1e9, None


def figures(name, runs):
    side, q, _, _ = PROBLEMS[name]
    seconds, curves, nanoseconds, errors = zip(*runs, strict=True)
    curves, count = np.array(curves), len(curves)
    if q == 2:
        misses = curves - reference(f"ising2d_L{side}")["ln_g"]
    else:
        misses = (curves - curves.mean(axis=0)) * math.sqrt(count / (count - 1))
    squares = (misses**2).mean(axis=1)
    found = {
        "seeds": count,
        "cpu_seconds": np.mean(seconds),
        "mean_squared_error": squares.mean(),
        "cost": squares.mean() * np.mean(seconds),
        "cost_error": squares.std(ddof=1) / math.sqrt(count) * np.mean(seconds),
        "nanoseconds_per_move": np.mean(nanoseconds),
    }
    return (
        found if errors[0] is None else found | {"rms_z": np.sqrt(np.mean((misses / errors) ** 2))}
    )


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("problem", choices=PROBLEMS)
    parser.add_argument("--seeds", type=int, default=16)
    parser.add_argument("--workers", type=int, default=2, help="runs at a time")
    parser.add_argument("--resume", action="store_true")
    options = parser.parse_args()
    name, seeds = options.problem, range(1, options.seeds + 1)
    timing.OUT.mkdir(exist_ok=True)
    source = timing.HERE / ("textbook_wl.c" if "ising" in name else "textbook_potts.c")
    timing.cpu_of(["cc", "-O3", "-march=native", source, "-o", timing.OUT / name, "-lm"])
    with ProcessPoolExecutor(options.workers) as pool:
        theirs, mine = (
            figures(name, list(pool.map(partial(side, name), seeds)))
            for side in (partial(baseline, resume=options.resume), ours)
        )
    cost_ratio = theirs["cost"] / mine["cost"]
    ratios = {
        "cost_ratio": cost_ratio,
        "cost_ratio_error": cost_ratio
        * math.hypot(*(side["cost_error"] / side["cost"] for side in (mine, theirs))),
        "move_ratio": theirs["nanoseconds_per_move"] / mine["nanoseconds_per_move"],
    }
    timing.report(name, {"mcmcpar": mine, "baseline": theirs} | ratios)


if __name__ == "__main__":
    main()
