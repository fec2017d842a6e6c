"""The flags of ``exact-icl reproduce``."""

import argparse
from pathlib import Path

from .common import add_seed_and_workers

SUMMARY = "Compute the paper's tables again, and draw its figures."


def add_flags(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "name",
        metavar="NAME",
        help="galaxy, dataset1, dataset2, dataset3, trap, hyperparameters or all",
    )
    parser.add_argument(
        "--figures",
        type=Path,
        default=Path("figures"),
        metavar="DIR",
        help="the folder for the figures (default: figures)",
    )
    add_seed_and_workers(parser)
