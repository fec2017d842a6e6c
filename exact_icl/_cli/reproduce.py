"""``exact-icl reproduce``."""

import argparse

from ..paper.reproduce import reproduce
from .output import save_figure


def run(args: argparse.Namespace) -> int:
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
