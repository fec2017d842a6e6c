"""The flags of ``exact-icl fit``, and the checks on them that need no data."""

import argparse
import os
from pathlib import Path

from .common import (
    add_plot_flags,
    add_seed_and_workers,
    add_uncertainty_flags,
    check_plot,
    check_uncertainty,
    number_or_range,
    positive,
    whole,
)
from .files import add_column_flags, add_reading_flags, check_destinations

SUMMARY = "Cluster the rows of a table, and choose the number of clusters."

HYPERPARAMETERS = ("alpha", "tau", "omega", "nu")
# Each flag that only some algorithms take, and which they are.
_APPLIES_TO = {
    "n_clusters": ("fit",),
    "effort": ("fit",),
    "restarts": ("fit", "greedy", "combined"),
    "k_max": ("greedy", "combined"),
    "max_iter": ("greedy", "combined"),
}


def add_flags(parser: argparse.ArgumentParser) -> None:
    add_column_flags(parser)
    add_reading_flags(parser)

    add = parser.add_argument_group("prior").add_argument
    add(
        "--prior",
        metavar="PRIOR",
        help="learn (the default for fit), default (the paper's, scaled to the columns), "
        "or a file written by --json; the rows are clustered afresh, so to label them with old "
        "groups see exact-icl predict",
    )
    add("--alpha", type=positive, help="the paper's prior, with this alpha in place of 4")
    add("--tau", type=positive, help="the paper's prior, with this tau in place of 0.01")
    add("--omega", type=positive, help="the paper's prior, with this omega in place of 1")
    add("--nu", type=positive, help="the paper's prior, with this nu in place of b + 1")

    group = parser.add_argument_group("search")
    add = group.add_argument
    add(
        "--algorithm",
        choices=("fit", "greedy", "combined", "exhaustive"),
        default="fit",
        help="fit (the default), the paper's Algorithm 1 or 2, or the optimum of up to 14 rows",
    )
    add(
        "--n-clusters",
        type=number_or_range,
        metavar="K",
        help="for fit: the number of groups, or a range like 2-8 (default: any)",
    )
    add("--effort", type=positive, help="for fit: more takes longer and is more thorough")
    add("--restarts", type=whole(1), metavar="N", help="runs (default: 1 for fit, otherwise 10)")
    add("--k-max", type=whole(1), metavar="K", help="for greedy and combined: groups at the start")
    add("--max-iter", type=whole(1), metavar="N", help="for greedy and combined: passes in a run")
    add_seed_and_workers(group)

    group = parser.add_argument_group("output")
    add = group.add_argument
    add("--output", type=Path, metavar="CSV", help="write the rows with cluster and probability")
    add_plot_flags(group, ("clusters", "uncertainty", "hierarchy", "trace", "profile"))
    add("--hierarchy", action="store_true", help="report the ICL as groups merge down to one")
    add("--profile", action="store_true", help="report the best ICL for each K near the answer")
    add("--sensitivity", action="store_true", help="report K under the paper's grid of priors")
    add_uncertainty_flags(group)
    add("--json", action="store_true", help="print JSON, and send the report to standard error")


def check_flags(args: argparse.Namespace) -> None:
    """Refuse what cannot work, before any time goes into the search."""
    for name, algorithms in _APPLIES_TO.items():
        if getattr(args, name) is not None and args.algorithm not in algorithms:
            flag = "--" + name.replace("_", "-")
            raise ValueError(f"{flag} applies only to --algorithm {' or '.join(algorithms)}.")
    check_uncertainty(args)
    given = [name for name in HYPERPARAMETERS if getattr(args, name) is not None]
    if given and args.prior not in (None, "default"):
        raise ValueError(f"--{given[0]} sets the paper's prior. Drop it, or drop --prior.")
    if args.prior == "learn" and args.algorithm != "fit":
        raise ValueError("Only --algorithm fit can learn the prior. Use --prior default.")
    if args.prior not in (None, "learn", "default") and not os.path.exists(args.prior):
        raise ValueError(f"--prior must be learn, default or a result file, not {args.prior!r}.")
    check_plot(args)
    stored = [args.prior] if args.prior not in (None, "learn", "default") else []
    check_destinations({"--output": args.output, "--plot": args.plot}, [args.file, *stored])
