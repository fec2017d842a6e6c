"""``exact-icl conformance``."""

import argparse
from pathlib import Path

from .. import conformance
from .options import positive, whole

SUMMARY = "Check a port of the method against the test vectors."


def add_arguments(parser: argparse.ArgumentParser) -> None:
    actions = parser.add_subparsers(required=True, metavar="ACTION")
    summary = "Write the vectors and their JSON Schema to a folder."
    export = actions.add_parser("export", help=summary, description=summary, allow_abbrev=False)
    export.add_argument("folder", type=Path, metavar="DIR", help="created if need be")
    export.set_defaults(run=_export)

    summary = "Send the cases to a port, and judge its answers. Exits with 0 if it passes, else 1."
    run = actions.add_parser("run", help=summary, description=summary, allow_abbrev=False)
    which = run.add_mutually_exclusive_group()
    which.add_argument(
        "--level",
        type=whole(1),
        action="append",
        metavar="N",
        help="a level to run, from 1 to 6; may be repeated (default: all)",
    )
    which.add_argument(
        "--case",
        metavar="ID",
        help="run one case, such as 4-012, and show its whole request and intermediate values",
    )
    run.add_argument("--json", action="store_true", help="print the report as one JSON object")
    run.add_argument(
        "--timeout",
        type=positive,
        default=30,
        metavar="SECONDS",
        help="the longest wait for the next answer (default: 30)",
    )
    run.add_argument("--strict", action="store_true", help="count an unsupported level as failed")
    run.add_argument("--vectors", type=Path, metavar="DIR", help="use vectors exported earlier")
    run.add_argument("command", nargs="+", metavar="COMMAND", help="the port, after --")
    run.set_defaults(run=_run)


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
    report = conformance.run_port(args.command, levels=args.level, progress=True, **options)
    print(report.to_json(strict=args.strict) if args.json else report)
    return 0 if report.passed and not (args.strict and report.unsupported) else 1
