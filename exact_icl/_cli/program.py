"""Parse the arguments, run a command, and turn each mistake into one message."""

import argparse
import io
import os
import sys
import warnings
from collections.abc import Sequence
from concurrent.futures import BrokenExecutor
from typing import Any, NoReturn

from .. import __version__
from .._support.text import printable
from . import load
from .arguments import cluster, conformance, fit, predict, reproduce


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        _say("error", f"{message}. See {self.prog} --help.")
        self.exit(2)


def build_parser() -> argparse.ArgumentParser:
    parser = _Parser(
        prog="exact-icl",
        description="Cluster with a Gaussian mixture, choosing the number of clusters by the "
        "exact Integrated Completed Likelihood.",
        allow_abbrev=False,  # or adding a flag could break a script
    )
    parser.add_argument("--version", action="version", version=f"exact-icl {__version__}")
    commands = parser.add_subparsers(required=True, metavar="COMMAND")
    for module in (fit, cluster, predict, reproduce, conformance):
        name, summary = module.__name__.rpartition(".")[2], module.SUMMARY
        command = commands.add_parser(name, help=summary, description=summary, allow_abbrev=False)
        command.set_defaults(module=name)  # the one of this package that runs it
        module.add_flags(command)
    return parser


def run(argv: Sequence[str] | None) -> int:
    argv = sys.argv[1:] if argv is None else argv
    args = build_parser().parse_args(argv, argparse.Namespace(argv=argv))
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("default", UserWarning)
            warnings.showwarning = _show_warning
            status = load(args.module).run(args)
        sys.stdout.flush()
        return status
    except BrokenPipeError:
        _drop_output()  # the reader has had enough
        return 141
    except OSError as error:
        message = f"{error.filename}: {error.strerror}." if error.filename else str(error)
        if not error.filename and _output_fails() and error.strerror:
            message = f"Standard output could not be written: {error.strerror}."
    except MemoryError:
        message = "Out of memory. Use fewer rows or columns."
    except (ValueError, ImportError, BrokenExecutor) as error:
        message = str(error)
    _say("error", message)
    return 2


def _drop_output() -> None:
    """Python flushes standard output once more on exit, which must not fail too."""
    os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())


def _output_fails() -> bool:
    """Send what has been printed, and say whether standard output refuses more."""
    try:
        print(flush=True)
    except OSError:
        _drop_output()
        return True
    return False


def _show_warning(message: Warning | str, *_: Any, **__: Any) -> None:
    _say("warning", str(message))


def _say(kind: str, message: str) -> None:
    # A message may quote a file's name or contents, or come from a library.
    lines = map(printable, f"exact-icl: {kind}: {message}".split("\n"))
    print(*lines, sep="\n", file=sys.stderr)
