"""``exact-icl reproduce``."""

import argparse
from pathlib import Path

from .options import add_seed_and_workers, save_figure

SUMMARY = "Compute the paper's tables again, and draw its figures."


def add_arguments(parser: argparse.ArgumentParser) -> None:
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
    parser.set_defaults(run=run)


def run(args: argparse.Namespace) -> int:
    from ..paper.reproduce import reproduce  # loads Matplotlib, which other commands can spare

    reports = reproduce(args.name, rng=args.seed, workers=args.workers, progress=True)
    args.figures.mkdir(parents=True, exist_ok=True)
    for report in reports:
        print(report.text)
        for number, figure in report.figures.items():
            path = args.figures / f"figure-{number}.png"
            save_figure(figure, path)
            print(f"Saved {path}")
        print(flush=True)
    return 0
