"""``exact-icl cluster``."""

import argparse
import re
import shlex
import warnings
from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from .._describe.treatments import model_choices, treatments
from .._support.text import filled, some_of
from ..clustering import Clustering, Stability, cluster
from ..clustering._access import observed_rows
from ..clustering._result import REPORT_RESAMPLES, RESAMPLES
from ..clustering._stability import TooFewRows
from ..tables import Table, TableError, write_table
from ..tables._choice import positions
from . import uncertainty, weights
from .arguments.cluster import check_flags, wants_stability
from .output import headless_plotting, raise_failures, save_each, save_figure
from .reading import MOST_COLUMNS
from .wording import with_flags

# The names that are printed for each choice, unless --full is given.
_MOST_NAMED = 8
# The reader's reasons for leaving out a column that the user ruled out.
_RULED_OUT = ("excluded", "the known classes")
# The flags that give columns, and so bring any that the reader set aside back into use.
_LISTS = ("categorical", "counts", "numeric", "ordinal", "relevant", "irrelevant")
# The flags that are arguments of ``cluster`` as they stand.
_AS_GIVEN = (
    "covariance",
    "background",
    "limits",
    "heavy_tails",
    "dependence",
    "directions",
    "effort",
)


def run(args: argparse.Namespace) -> int:
    check_flags(args)
    table = _read(args)
    c = _clustered(table, args)
    if args.combine is not False:
        c = c.combine(args.combine, by=args.combine_by or "dip")
    stability = _stability(c, table, args)
    report = [str(c.summary(full=args.full, stability=stability)), "\n".join(_choices(c, args))]
    if found := uncertainty.attempted(args, c.uncertainty):
        report.append(uncertainty.section(str(found)))
    title = f"Groups in {'standard input' if args.file == '-' else Path(args.file).name}"
    page = partial(
        c.report, title=title, code=_command(args), uncertainty=found, stability=stability
    )
    saved = save_each(
        (args.output, lambda path: write_table(path, table, _new_columns(c))),
        (args.save, c.save),
        (args.plot, lambda _: _plot(c, args)),
        (args.report, page),
    )
    print("\n\n".join(filter(None, [*report, saved.account])))
    raise_failures(saved.failures)
    return 0


def _read(args: argparse.Namespace) -> Table:
    try:
        return weights.read_apart(args, mixed=True, weigh_text=True)
    except TableError as error:
        # A word among numbers may be a level, which only this command has a flag for.
        if not (found := re.match(r"Line \d+, column (\d+).* is not a number like", str(error))):
            raise
        remedy = f"If the column holds categories, pass --categorical {found[1]}."
        raise TableError(f"{error} {remedy}") from error


def _clustered(table: Table, args: argparse.Namespace) -> Clustering:
    """Cluster the file. What the reader left out goes in too, excluded, so it can be tabulated."""
    options, weighted = _column_options(table, args), weights.options(table, args)
    numbers = {*options["counts"], *options["numeric"], *options["ordinal"], *weighted.values()}
    options["exclude"] = [name for name in options["exclude"] if name not in weighted.values()]
    names = table._cells.names
    if len(names) > MOST_COLUMNS:  # too many to tabulate, or even to hold
        not_chosen = {name for name in options["exclude"] if table.left_out[name] == "not chosen"}
        names = [name for name in names if name not in not_chosen]
        options["exclude"] = [name for name in options["exclude"] if name not in not_chosen]
        options["relevant"] = {n: r for n, r in options["relevant"].items() if n not in not_chosen}
    columns = {name: table.column(name, text=False if name in numbers else None) for name in names}
    options |= {name: getattr(args, name) for name in _AS_GIVEN} | weighted
    options |= {"n_clusters": args.n_clusters, "n_init": args.restarts, "known": table.known}
    with warnings.catch_warnings(record=True) as caught:
        try:
            c = cluster(columns, **options, rng=args.seed, workers=args.workers, progress=True)
        except ValueError as error:
            raise ValueError(with_flags(str(error), table, names)) from error
    for warning in caught:
        if str(warning.message) not in c.notes:  # those are printed with the summary
            warnings.warn(warning.message, stacklevel=1)
    why = {name: table.left_out[name].partition("; --")[0] for name in options["exclude"]}
    return replace(
        c,
        columns=tuple(x._replace(reason=why.get(x.name, x.reason)) for x in c.columns),
        notes=(*table.notes, *(with_flags(note, table, names) for note in c.notes)),
        model=replace(c.model, class_names=table.class_names),
    )


def _column_options(table: Table, args: argparse.Namespace) -> dict[str, Any]:
    """Turn the flags that give columns into arguments of ``cluster``."""
    names, asked = table._cells.names, set[str]()

    def named(items: list[str], flag: str) -> list[str]:
        found = [names[j] for j in positions(items, names, f"--{flag}")]
        for name in found:
            if flag != "categorical" and table.left_out.get(name) in _RULED_OUT:
                raise ValueError(f"--{flag} names {name!r}, which --exclude or --known leaves out.")
        asked.update(name for name in found if table.left_out.get(name) not in _RULED_OUT)
        return [name for name in found if name in asked]

    everything = args.relevant == ["all"] and "all" not in names
    lists = {
        f: named([] if f == "relevant" and everything else getattr(args, f), f) for f in _LISTS
    }
    yes, no = lists.pop("relevant"), lists.pop("irrelevant")
    for name in set(yes) & set(no):
        raise ValueError(f"Column {name!r} is in both --relevant and --irrelevant. Choose one.")
    relevant = dict.fromkeys(names if everything else yes, True) | dict.fromkeys(no, False)
    options: dict[str, Any] = {**lists, "relevant": relevant}
    for flag in ("transform", "special"):
        given = getattr(args, flag)
        options[flag] = {n: value for key, value in given if key for n in named([key], flag)}
    numbers = {*table.columns, *lists["numeric"]} - {
        *table.categorical,
        *lists["counts"],
        *lists["ordinal"],
    }
    for flag in ("transform", "special"):
        for value in [value for key, value in getattr(args, flag) if not key][-1:]:
            options[flag] = dict.fromkeys(numbers, value) | options[flag]
    return options | {"exclude": [name for name in table.left_out if name not in asked]}


def _stability(c: Clustering, table: Table, args: argparse.Namespace) -> Stability | bool:
    if not wants_stability(args):
        return False
    resamples = args.resamples or (RESAMPLES if args.stability else REPORT_RESAMPLES)
    try:
        return c.stability(resamples=resamples, rng=args.seed, workers=args.workers, progress=True)
    except TooFewRows as refusal:  # not an error, or the finished search would be lost
        warnings.warn(with_flags(str(refusal), table, [x.name for x in c.columns]), stacklevel=1)
        return False


def _choices(c: Clustering, args: argparse.Namespace) -> Iterator[str]:
    yield "The model [and the flags that overrule it]"
    for what, options, names in treatments(c.columns):
        flags = f" [{', '.join(f'--{option}' for option in options)}]" if options else ""
        listed = some_of(names, None if args.full else _MOST_NAMED)
        yield filled(f"  {what}: {listed}{flags}", " " * 6)
    for what, option in model_choices(c):
        yield f"  {what} [--{option}]"


def _new_columns(c: Clustering) -> dict[str, Any]:
    seen = np.isin(np.arange(len(c.labels)), observed_rows(c))
    columns: dict[str, Any] = {
        "cluster": c.labels,
        "probability": np.where(seen, c.confidence, np.nan),
    }
    if main_of := c.summary().main_of:
        columns["main_group"] = [main_of.get(label, "") for label in c.labels.tolist()]
    if c.model.class_names:
        columns["class"] = [c.model.class_names.get(label, "") for label in c.labels]
    return columns


def _plot(c: Clustering, args: argparse.Namespace) -> None:
    plotting = headless_plotting()
    if args.plot_kind == "icl":
        ax = plotting.plot_curve(c.icl_curve())
    else:
        ax = getattr(plotting, f"plot_{args.plot_kind}")(c)
    save_figure(ax.figure, args.plot)


def _command(args: argparse.Namespace) -> str:
    """Return the command as it was typed, with its seed even if that was the default."""
    words = list(args.argv)
    if not any(word.partition("=")[0] == "--seed" for word in words):
        at = words.index("--") if "--" in words else len(words)
        words[at:at] = "--seed", str(args.seed)
    return shlex.join(["exact-icl", *words])
