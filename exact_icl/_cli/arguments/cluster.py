"""The flags of ``exact-icl cluster``, and the checks on them that need no data."""

import argparse
import math
from collections.abc import Callable
from pathlib import Path
from typing import Any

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

SUMMARY = "Cluster any table, with gaps, categories or skew, and choose the model too."


def add_flags(parser: argparse.ArgumentParser) -> None:
    repeated: dict[str, Any] = {"action": "append", "default": []}
    listing: dict[str, Any] = {**repeated, "metavar": "A,B"}
    add = add_column_flags(parser, mixed=True).add_argument
    add("--counts", **listing, help="columns to take as Poisson counts")
    add("--numeric", **listing, help="columns to take as measurements, however few their values")
    add("--ordinal", **listing, help="columns to take as ratings: intervals of a hidden number")
    add_reading_flags(parser, mixed=True)

    add = parser.add_argument_group("weights").add_mutually_exclusive_group().add_argument
    add("--weights", metavar="COLUMN", help="how many rows each row stands for")
    add("--survey-weights", metavar="COLUMN", help="sampling weights, in any unit")

    add = parser.add_argument_group("model (chosen unless given)").add_argument
    add("--covariance", choices=("full", "diagonal"), help="whether numbers are correlated")
    add(
        "--transform",
        **repeated,
        metavar="[A,B=]NAME",
        type=_for_columns(_transform),
        help="none, log, sqrt, cbrt or asinh, for all the numbers or for some",
    )
    add(
        "--special",
        **repeated,
        metavar="[A,B=]VALUES",
        type=_for_columns(_values),
        help="values that are no measurement, as in --special=-999,0 or --special depth=none",
    )
    add("--relevant", **listing, help="columns that bear on the groups, or all")
    add("--irrelevant", **listing, help="columns that do not")
    switch: dict[str, Any] = {"action": argparse.BooleanOptionalAction}
    add("--background", **switch, help="whether rows that fit no group may be left in none")
    add("--limits", **switch, help="whether a special value at the end of a column is a limit")
    add("--heavy-tails", **switch, help="whether correlated numbers follow a Student-t")
    add("--dependence", **switch, help="whether a category may depend on other columns")
    add(
        "--directions",
        type=whole(0),
        metavar="D",
        help="the principal axes along which groups differ, or 0 for the columns as they are",
    )

    group = parser.add_argument_group("search")
    add = group.add_argument
    add("--n-clusters", type=number_or_range, metavar="K", help="a number, or a range like 2-8")
    add("--effort", type=positive, default=1.0, help="more takes longer and is more thorough")
    add("--restarts", type=whole(1), default=1, metavar="N", help="runs (default: 1)")
    add(
        "--combine",
        nargs="?",
        type=whole(1),
        default=False,
        metavar="K",
        help="then join groups that touch, like the pieces of a ring; K is chosen unless given",
    )
    add(
        "--combine-by",
        choices=("dip", "icl"),
        help="join by the dip in density (the default), or by the least loss in ICL",
    )
    add_seed_and_workers(group)

    group = parser.add_argument_group("output")
    add = group.add_argument
    add("--output", type=Path, metavar="CSV", help="write the rows with cluster and probability")
    add("--report", type=Path, metavar="HTML", help="write a page with the summary and pictures")
    add("--save", type=Path, metavar="MODEL", help="write the model as JSON, for exact-icl predict")
    add_plot_flags(group, ("groups", "profiles", "icl", "joins"))
    add("--full", action="store_true", help="print every variable, not just the most telling")
    add(
        "--stability",
        action=argparse.BooleanOptionalAction,
        help="see if the groups come back in halves of the rows (default: with --report)",
    )
    add(
        "--resamples",
        type=whole(1),
        metavar="N",
        help="the number of halves (default: 20 with --stability, and 4 with --report alone)",
    )
    add_uncertainty_flags(group)


def check_flags(args: argparse.Namespace) -> None:
    """Refuse what cannot work, before any time goes into the search."""
    check_uncertainty(args)
    check_plot(args)
    if args.combine_by and args.combine is False:
        raise ValueError("--combine-by needs --combine, as in --combine 6 --combine-by icl.")
    if args.resamples and not wants_stability(args):
        raise ValueError("--resamples needs --stability.")
    if args.report and args.report.suffix.lower() not in (".html", ".htm"):
        raise ValueError("--report needs a name that ends in .html.")
    outputs = {f"--{name}": getattr(args, name) for name in ("output", "report", "save", "plot")}
    check_destinations(outputs, [args.file])


def wants_stability(args: argparse.Namespace) -> bool:
    return bool(args.report) if args.stability is None else args.stability


def _for_columns(convert: Callable[[str], Any]) -> Callable[[str], tuple[str, Any]]:
    """Read "a,b=value", or "value" for all the columns."""

    def read(text: str) -> tuple[str, Any]:
        columns, _, value = text.rpartition("=")
        return columns, convert(value)

    return read


def _transform(text: str) -> str:
    if text not in ("none", "log", "sqrt", "cbrt", "asinh"):
        raise argparse.ArgumentTypeError(
            f"needs none, log, sqrt, cbrt or asinh, as in mass=log, not {text!r}"
        )
    return text


def _values(text: str) -> list[float]:
    try:
        values = [] if text == "none" else [float(value) for value in text.split(",")]
        if all(map(math.isfinite, values)):
            return values
    except ValueError:
        pass
    raise argparse.ArgumentTypeError(f"needs numbers or none, as in depth=0, not {text!r}")
