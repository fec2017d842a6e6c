"""The flags ``--weights`` and ``--survey-weights``."""

import argparse
from typing import Any

from ..tables import Table
from ..tables._choice import positions
from ..tables._limits import NoSuchColumn
from .reading import read


def read_apart(args: argparse.Namespace, **options: Any) -> Table:
    """Read FILE with its column of weights left out, since that is no variable."""
    given = _given(args)
    try:
        return read(args, exclude=[*args.exclude, *given.values()], **options)
    except NoSuchColumn as error:
        for option, column in given.items():
            if error.name == column:
                raise ValueError(str(error).replace("--exclude", _flag(option), 1)) from error
        raise


def options(table: Table, args: argparse.Namespace) -> dict[str, str]:
    """Return the argument of ``cluster`` that names the column of weights, if there is one."""
    names, found = table._cells.names, {}
    for option, column in _given(args).items():
        flag = _flag(option)
        places = positions(column, names, flag)
        if len(places) != 1:
            raise ValueError(f"{flag} names {len(places)} columns. Give one.")
        found[option] = names[places[0]]
    return found


def _flag(option: str) -> str:
    return "--" + option.replace("_", "-")


def _given(args: argparse.Namespace) -> dict[str, str]:
    flags = {"weights": args.weights, "survey_weights": args.survey_weights}
    return {option: column for option, column in flags.items() if column is not None}
