"""The flags of ``exact-icl fit``, and the checks on them that need no data."""

import argparse
import os
import sys
from pathlib import Path

from .options import add_seed_and_workers, positive, whole

PLOT_FORMATS = (".png", ".pdf", ".svg", ".jpg", ".jpeg")
HYPERPARAMETERS = ("alpha", "tau", "omega", "nu")
# Each flag that only some algorithms take, and which they are.
_APPLIES_TO = {
    "effort": ("fit",),
    "restarts": ("fit", "greedy", "combined"),
    "k_max": ("greedy", "combined"),
    "max_iter": ("greedy", "combined"),
}


def add_flags(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", metavar="FILE", help="a text table, or - for standard input")

    add = parser.add_argument_group("columns (by name, or by position from 1)").add_argument
    add("--columns", action="append", metavar="A,B", help="the columns to cluster on")
    add("--exclude", action="append", default=[], metavar="A,B", help="columns to leave out")
    add("--known", metavar="COLUMN", help="a column of known classes, blank where unknown")

    add = parser.add_argument_group("reading (detected unless given)").add_argument
    add("--delimiter", metavar="D", help="a character, or comma, semicolon, tab, space or none")
    add("--decimal", metavar="MARK", help="point or comma")
    add("--header", type=_line, metavar="LINE", help="the header's line number, or none")
    add("--encoding", metavar="NAME", help="such as utf-8 or cp1250")
    add(
        "--skip-bad-rows",
        action="store_true",
        help="pass over rows with a missing or mistyped number; the output leaves them blank",
    )

    add = parser.add_argument_group("prior").add_argument
    add(
        "--prior",
        metavar="PRIOR",
        help="learn (the default for fit), default (the paper's, scaled to the columns), "
        "or a file written by --json",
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
    add("--effort", type=positive, help="for fit: more takes longer and is more thorough")
    add("--restarts", type=whole(1), metavar="N", help="runs (default: 1 for fit, otherwise 10)")
    add("--k-max", type=whole(1), metavar="K", help="for greedy and combined: groups at the start")
    add("--max-iter", type=whole(1), metavar="N", help="for greedy and combined: passes in a run")
    add_seed_and_workers(group)

    add = parser.add_argument_group("output").add_argument
    add("--output", type=Path, metavar="CSV", help="write the rows with cluster and probability")
    add("--plot", type=Path, metavar="IMAGE", help=f"save a figure: {', '.join(PLOT_FORMATS)}")
    add(
        "--plot-kind",
        choices=("clusters", "uncertainty", "hierarchy", "trace"),
        default="clusters",
        help="what --plot draws (default: clusters)",
    )
    add("--hierarchy", action="store_true", help="report the ICL as groups merge down to one")
    add("--sensitivity", action="store_true", help="report K under the paper's grid of priors")
    add("--json", action="store_true", help="print JSON, and send the report to standard error")


def check_flags(args: argparse.Namespace) -> None:
    """Refuse what cannot work, before any time goes into the search."""
    for name, algorithms in _APPLIES_TO.items():
        if getattr(args, name) is not None and args.algorithm not in algorithms:
            flag = "--" + name.replace("_", "-")
            raise ValueError(f"{flag} applies only to --algorithm {' or '.join(algorithms)}.")
    given = [name for name in HYPERPARAMETERS if getattr(args, name) is not None]
    if given and args.prior not in (None, "default"):
        raise ValueError(f"--{given[0]} sets the paper's prior. Drop it, or drop --prior.")
    if args.prior == "learn" and args.algorithm != "fit":
        raise ValueError("Only --algorithm fit can learn the prior. Use --prior default.")
    if args.prior not in (None, "learn", "default") and not os.path.exists(args.prior):
        raise ValueError(f"--prior must be learn, default or a result file, not {args.prior!r}.")
    if args.plot and args.plot.suffix.lower() not in PLOT_FORMATS:
        raise ValueError(f"--plot needs a name that ends in one of {', '.join(PLOT_FORMATS)}.")
    if args.output and (args.output.suffix.lower() in (".xlsx", ".xls") or str(args.output) == "-"):
        raise ValueError("--output writes a CSV file. Give it a name that ends in .csv.")
    if args.output and args.plot and args.output.resolve() == args.plot.resolve():
        raise ValueError("--output and --plot name the same file. Give each its own.")
    for flag, path in (("--output", args.output), ("--plot", args.plot)):
        if path is not None:
            _check_destination(flag, path, args)


def _check_destination(flag: str, path: Path, args: argparse.Namespace) -> None:
    if path.is_dir():
        raise ValueError(f"{flag} {path} is a folder. Name a file in it.")
    if not path.parent.is_dir():
        raise ValueError(f"{flag} {path} is in a folder that does not exist. Create it first.")
    if not os.access(path if path.exists() else path.parent, os.W_OK):
        raise ValueError(f"{flag} {path} cannot be written. Check its permissions.")
    if path.is_file():
        inputs = [os.fstat(sys.stdin.fileno()) if args.file == "-" else os.stat(args.file)]
        inputs += [os.stat(args.prior)] if args.prior not in (None, "learn", "default") else []
        if any(os.path.samestat(path.stat(), source) for source in inputs):
            raise ValueError(f"{flag} {path} would overwrite the input. Choose another name.")


def _line(text: str) -> int:
    return 0 if text == "none" else whole(0)(text)
