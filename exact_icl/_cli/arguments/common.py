"""Argument types and options that several commands share."""

import argparse
import math
from collections.abc import Callable
from pathlib import Path
from typing import Any

from ..._support.defaults import LEAST_DRAWS

PLOT_FORMATS = (".png", ".pdf", ".svg", ".jpg", ".jpeg")


def whole(least: int) -> Callable[[str], int]:
    def convert(text: str) -> int:
        if not text.removeprefix("-").isdecimal() or int(text) < least:
            raise argparse.ArgumentTypeError(f"needs a whole number from {least}, not {text!r}")
        return int(text)

    return convert


def positive(text: str) -> float:
    try:
        if 0 < float(text) < math.inf:
            return float(text)
    except ValueError:
        pass
    raise argparse.ArgumentTypeError(f"needs a positive number, not {text!r}")


def number_or_range(text: str) -> tuple[int, int]:
    """Read "4" or "2-8"."""
    least, dash, most = text.partition("-")
    ends = least, most if dash else least
    if not (all(end.isdecimal() for end in ends) and 0 < int(ends[0]) <= int(ends[1])):
        raise argparse.ArgumentTypeError(f"needs a number from 1 or a range like 2-8, not {text!r}")
    return int(ends[0]), int(ends[1])


def add_seed_and_workers(parser: Any) -> None:
    parser.add_argument("--seed", type=whole(0), default=0, help="the random seed (default: 0)")
    parser.add_argument(
        "--workers",
        type=whole(-1),
        default=1,
        metavar="N",
        help="processes for restarts and grids, or -1 for all cores; the result is the same",
    )


def add_plot_flags(group: Any, kinds: tuple[str, ...]) -> None:
    add = group.add_argument
    add("--plot", type=Path, metavar="IMAGE", help=f"save a figure: {', '.join(PLOT_FORMATS)}")
    draws = f"what --plot draws (default: {kinds[0]})"
    add("--plot-kind", choices=kinds, default=kinds[0], help=draws)


def check_plot(args: argparse.Namespace) -> None:
    if args.plot and args.plot.suffix.lower() not in PLOT_FORMATS:
        raise ValueError(f"--plot needs a name that ends in one of {', '.join(PLOT_FORMATS)}.")


def add_uncertainty_flags(group: Any) -> None:
    group.add_argument(
        "--uncertainty",
        action="store_true",
        help="report the probability of each K, and how firmly each group holds",
    )
    group.add_argument(
        "--sweeps",
        type=whole(LEAST_DRAWS),
        metavar="N",
        help="for --uncertainty: the length of each chain (default: chosen as it runs)",
    )


def check_uncertainty(args: argparse.Namespace) -> None:
    if args.sweeps is not None and not args.uncertainty:
        raise ValueError("--sweeps applies only with --uncertainty.")
