"""``exact-icl conformance``."""

import argparse

from .. import conformance
from ..conformance._vectors import TITLES


def run(args: argparse.Namespace) -> int:
    return _export(args) if args.action == "export" else _run(args)


def _export(args: argparse.Namespace) -> int:
    for path in conformance.export(args.folder):
        print(f"Saved {path}")
    return 0


def _run(args: argparse.Namespace) -> int:
    options = {"timeout": args.timeout, "vectors": args.vectors}
    if args.case is not None:
        result = conformance.replay(args.command, args.case, **options)
        print(result.to_json() if args.json else result)
        return 0 if result.passed else 1
    levels = list(TITLES) if args.all else args.level
    report = conformance.run_port(args.command, levels=levels, progress=True, **options)
    print(report.to_json(strict=args.strict) if args.json else report)
    return 0 if report.passed and not (args.strict and report.unsupported) else 1
