"""The benchmarks: ``python -m tests.benchmarks [FOLDER] [--parts suite paper …]``.

Everything runs on one thread, and times are reported only as ratios within the run.
"""

import argparse
import warnings
from pathlib import Path

from threadpoolctl import threadpool_limits

from . import sampling, suite, targets

PARTS = {
    "paper": targets.paper_rows,
    "exhaustive": targets.small_problems,
    "clouds": targets.single_clouds,
    "scale": targets.scaling,
    "reading": targets.reading,
    "sampling": sampling.run,
}

parser = argparse.ArgumentParser(prog="python -m tests.benchmarks", description=__doc__)
parser.add_argument(
    "folder",
    nargs="?",
    type=Path,
    help="CSV files with a header and an optional label column, and an optional reference.csv "
    "(default: bundled and simulated data)",
)
parser.add_argument("--parts", nargs="+", choices=["suite", *PARTS, "all"], default=["suite"])
parser.add_argument("--seeds", type=int, default=5, help="runs of fit on each set (default: 5)")
parser.add_argument("--quick", action="store_true", help="only fit and the sweep, for tuning")

if __name__ == "__main__":
    args = parser.parse_args()
    warnings.simplefilter("ignore", UserWarning)  # discrete columns, and EM that stops early
    with threadpool_limits(1):
        if {"suite", "all"} & set(args.parts):
            suite.run(args.folder, args.seeds, args.quick)
        for name, part in PARTS.items():
            if {name, "all"} & set(args.parts):
                print(part(), end="\n\n", flush=True)
