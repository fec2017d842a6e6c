"""The benchmarks: ``python -m tests.benchmarks [FOLDER …] [--parts suite paper …]``.

Everything runs on one thread, and times are reported only as ratios within the run.
"""

import argparse
import warnings
from functools import partial
from pathlib import Path

from threadpoolctl import threadpool_limits

from exact_icl import datasets, fit

from . import optima, partitions, sampling, shapes, speed, suite, tables, targets
from .problems import bic_sweep


def parts(folders, seeds, quick):
    return {
        "suite": partial(suite.run, folders, seeds, quick),
        "optima": partial(optima.against_longer_search, folders, seeds),
        "ablation": partial(optima.ablation, folders, seeds),
        "cheap-start": partial(speed.cheap_start, folders, seeds),
        "wide": partial(speed.wide_tables, folders, seeds),
        "threads": partial(speed.blas_threads, folders, seeds),
        "paper": targets.paper_rows,
        "exhaustive": targets.small_problems,
        "clouds": targets.single_clouds,
        "scale": targets.scaling,
        "moves": targets.moves,
        "reading": targets.reading,
        "sampling": sampling.run,
        "tables": partial(tables.real_tables, folders, seeds, quick),
        "no-groups": partial(tables.no_groups, seeds),
        "planted": partial(tables.planted, seeds),
        "growth": tables.growth,
        "repeats": tables.repeated_rows,
        "partitions": partitions.run,
        "shapes": partial(shapes.run, folders, seeds),
    }


parser = argparse.ArgumentParser(prog="python -m tests.benchmarks", description=__doc__)
parser.add_argument(
    "folders",
    nargs="*",
    type=Path,
    help="CSV files with a header and an optional label column, and an optional reference.csv "
    "(default: bundled and simulated data)",
)
parser.add_argument("--parts", nargs="+", choices=[*parts([], 0, False), "all"], default=["suite"])
parser.add_argument("--seeds", type=int, default=5, help="runs of fit on each set (default: 5)")
parser.add_argument("--quick", action="store_true", help="no peer but the sweep, for tuning")

if __name__ == "__main__":
    args = parser.parse_args()
    warnings.simplefilter("ignore", UserWarning)  # discrete columns, and EM that stops early
    with threadpool_limits(1):
        for warm_up in (bic_sweep, fit):
            warm_up(datasets.load("faithful").x)
        for name, part in parts(args.folders, args.seeds, args.quick).items():
            if {name, "all"} & set(args.parts):
                print(part(), end="\n\n", flush=True)
