"""The flags of ``exact-icl conformance``."""

import argparse
from pathlib import Path

from .common import positive, whole

SUMMARY = "Check a port of the method against the test vectors."


def add_flags(parser: argparse.ArgumentParser) -> None:
    actions = parser.add_subparsers(required=True, metavar="ACTION")
    summary = "Write the vectors and their JSON Schema to a folder."
    export = actions.add_parser("export", help=summary, description=summary, allow_abbrev=False)
    export.add_argument("folder", type=Path, metavar="DIR", help="created if need be")
    export.set_defaults(action="export")

    summary = "Send the cases to a port, and judge its answers. Exits with 0 if it passes, else 1."
    run = actions.add_parser("run", help=summary, description=summary, allow_abbrev=False)
    which = run.add_mutually_exclusive_group()
    which.add_argument(
        "--level",
        type=whole(1),
        action="append",
        metavar="N",
        help="a level to run, from 1 to 8; may be repeated (default: 1 to 6)",
    )
    which.add_argument(
        "--all",
        action="store_true",
        help="also run the optional levels: 7, other families, and 8, the posterior of K",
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
    run.set_defaults(action="run")
