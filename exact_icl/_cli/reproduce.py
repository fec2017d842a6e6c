"""``exact-icl reproduce``."""

import argparse
from functools import partial
from pathlib import Path
from typing import Any

from ..paper.reproduce import reproduce
from .output import raise_failures, save_each, save_figure


def run(args: argparse.Namespace) -> int:
    reports = reproduce(args.name, rng=args.seed, workers=args.workers, progress=True)
    failures = []
    for report in reports:
        print(report.text)
        for number, figure in report.figures.items():
            saved = save_each((args.figures / f"figure-{number}.png", partial(_save, figure)))
            if saved.account:
                print(saved.account)
            failures += saved.failures
        print(flush=True)
    raise_failures(failures)
    return 0


def _save(figure: Any, path: Path) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    save_figure(figure, path)
