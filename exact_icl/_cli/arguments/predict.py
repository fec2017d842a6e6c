"""The flags of ``exact-icl predict``."""

import argparse
from contextlib import suppress
from pathlib import Path

from ..._support.defaults import FALSE_ALARMS
from .files import add_reading_flags

SUMMARY = "Label the rows of a table with a saved model, without clustering again."


def add_flags(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("model", metavar="MODEL", type=Path, help="a file from exact-icl cluster --save")
    add_reading_flags(parser, mixed=True)
    add(
        "--output",
        type=Path,
        metavar="CSV",
        help="write the rows with their cluster, its probability, and whether they are unusual",
    )
    add(
        "--false-alarms",
        type=_share,
        default=FALSE_ALARMS,
        metavar="SHARE",
        help="the most of a group's own rows to mark as unusual (default: %(default)s)",
    )


def _share(text: str) -> float:
    with suppress(ValueError):
        if 0 < float(text) < 1:
            return float(text)
    raise argparse.ArgumentTypeError(f"needs a number between 0 and 1, not {text!r}")
