"""``exact-icl predict``."""

import argparse
import re
import sys
import warnings
from collections import defaultdict
from collections.abc import Iterable
from contextlib import suppress
from typing import Any

import numpy as np

from .._support.frames import Column, is_missing, is_positional
from .._support.text import aligned, printable
from ..clustering import Classifier, load_model
from ..clustering._access import Schema, UsedColumn, predict_columns, schema_of
from ..clustering._classifier import NO_GROUP
from ..tables import Table, write_table
from ..tables._decode import read_bytes
from ..tables._limits import listed, quoted
from .arguments.files import check_destinations
from .output import raise_failures, save_each
from .reading import read

# Up to this many rows are listed one by one, which leaves the report on one screen.
_MOST_LISTED = 20


def run(args: argparse.Namespace) -> int:
    check_destinations({"--output": args.output}, [args.model, args.file])
    model = load_model(args.model)
    schema = schema_of(model)
    table, names = _read(args, schema)
    columns = {j: _column(table, name, schema.used[j]) for j, name in names.items()}
    added = _new_columns(model, columns, args.false_alarms)
    report = [_account(table, schema, columns), _tally(model, added), _remarks(table, added)]
    if len(table.x) <= _MOST_LISTED:
        report.append(_listing(table, added))
    if not args.output and len(table.x) > _MOST_LISTED:
        report.append("To get each row's label, pass --output CSV.")
    saved = save_each((args.output, lambda path: write_table(path, table, added)))
    print("\n\n".join(filter(None, [*report, saved.account])))
    raise_failures(saved.failures)
    return 0


def _read(args: argparse.Namespace, schema: Schema) -> tuple[Table, dict[int, str]]:
    """Return the table, and its name for each of the model's columns."""
    # It is read twice, and a pipe can be read only once.
    source = read_bytes(sys.stdin.buffer if args.file == "-" else args.file)
    args = argparse.Namespace(**vars(args) | {"file": source})
    # Taken as text, no cell is at fault before it is known which columns the model needs.
    header = read(args, mixed=True, columns=[], categorical=[1], skip_bad_rows=True)._cells
    names = _matched(schema, header.names, header.given_names)
    text = [names[j] for j, column in schema.used.items() if column.categorical]
    return read(args, mixed=True, columns=list(names.values()), categorical=text), names


def _matched(schema: Schema, names: list[str], given: list[str]) -> dict[int, str]:
    """Match by name or, if either side has none and the widths agree, by position."""
    wanted = {j: column.name for j, column in schema.used.items()}
    wanted |= _respelt(wanted, schema.names, names)
    used = list(wanted.values())
    absent = [quoted(name) for name in used if name not in names]
    repeated = [name for name in used if given.count(name) > 1 or used.count(name) > 1]
    nameless = not schema.named or is_positional(names)
    if (absent and nameless) or (repeated and tuple(given) == schema.names):
        if len(names) == len(schema.names):
            return {j: names[j] for j in wanted}
        if len(names) == len(wanted):
            return dict(zip(wanted, names, strict=True))
        raise ValueError(
            f"The {'table' if schema.named else 'model'} has no names for its columns, so they "
            f"match by position. But the table has {len(names)}, and the model was made from "
            f"{len(schema.names)}. Give the same columns, in the same order."
        )
    if absent:
        raise ValueError(
            f"The model uses the column(s) {listed(absent)}, which the table lacks: it has "
            f"{listed([*map(quoted, names)], 20)}. Rename them, or add them with every cell empty."
        )
    if repeated:
        raise ValueError(f"Several columns are called {quoted(repeated[0])}. Rename them.")
    return wanted


def _respelt(wanted: dict[int, str], old: tuple[str, ...], new: list[str]) -> dict[int, str]:
    """Find absent names in another case or with other separators, if that leaves no doubt."""

    def by_key(names: Iterable[str]) -> dict[str, list[str]]:
        found = defaultdict(list)
        for name in names:
            found[re.sub(r"[\s_.]+", " ", name.casefold())].append(name)
        return found

    theirs = by_key(new)
    pairs = {
        ours[0]: theirs[key][0]
        for key, ours in by_key(old).items()
        if len(ours) == len(theirs[key]) == 1 and ours != theirs[key]
    }
    found = {j: pairs[name] for j, name in wanted.items() if name in pairs}
    if found:
        taken = listed([f"{quoted(name)} for {quoted(wanted[j])}" for j, name in found.items()])
        warnings.warn(f"Took {taken}.", stacklevel=2)
    return found


def _column(table: Table, name: str, expected: UsedColumn) -> Column:
    """Read a column as the model's kind. Levels that were numbers match however they are spelt."""
    if not expected.categorical:
        return Column(name, "numbers", table.column(name, text=False))
    if expected.numeric:
        with suppress(ValueError):  # from a cell that is no number
            return Column(name, "numbers", table.column(name, text=False))
    return Column(name, "categories", table.column(name, text=True))


def _new_columns(model: Classifier, columns: dict[int, Column], rate: float) -> dict[str, Any]:
    labels, probability, unusual = predict_columns(model, columns, rate)
    added: dict[str, Any] = {"cluster": labels, "probability": probability, "unusual": unusual}
    if model.class_names:
        added["class"] = np.array([model.class_names.get(g, "") for g in labels.tolist()], object)
    return added


def _account(table: Table, schema: Schema, columns: dict[int, Column]) -> str:
    used = [
        c.name if c.name == schema.names[j] else f"{c.name} as {schema.names[j]}"
        for j, c in columns.items()
    ]
    lines = [f"Rows: {len(table.x):,}", f"Columns used: {listed(used, _MOST_LISTED)}"]
    if table.left_out:
        lines.append(f"Not used: {listed(list(table.left_out), _MOST_LISTED)}")
    if empty := [c.name for c in columns.values() if is_missing(c.values).all()]:
        lines.append(f"Empty, so the labels rest on the other columns: {listed(empty)}")
    return "\n".join(map(printable, lines + table.notes))


def _tally(model: Classifier, added: dict[str, Any]) -> str:
    labels, titles = added["cluster"], model.class_names | {NO_GROUP: "no group"}
    rows: list[tuple[object, ...]] = [("cluster", "rows", "unusual")]
    groups = model.groups.tolist()
    if NO_GROUP in labels:
        groups.append(NO_GROUP)
    for g in groups:
        title = f"{g} ({titles[g]})" if g in titles else g
        rows.append((title, f"{(labels == g).sum():,}", f"{added['unusual'][labels == g].sum():,}"))
    return aligned(rows, left=1)


def _remarks(table: Table, added: dict[str, Any]) -> str:
    lines, remarks = np.array(table._cells.lines)[table.kept], []
    for rows, what in [
        (added["unusual"], "are unusual, being unlike every group"),
        (np.isnan(added["probability"]), "have nothing that the model can use"),
    ]:
        if rows.any():
            remarks.append(f"{rows.sum():,} row(s) {what}: line(s) {listed(lines[rows].tolist())}.")
    return "\n".join(remarks)


def _listing(table: Table, added: dict[str, Any]) -> str:
    shown = added | {
        "probability": ["" if np.isnan(p) else f"{p:.3f}" for p in added["probability"]],
        "unusual": np.where(added["unusual"], "yes", "no"),
    }
    lines = np.array(table._cells.lines)[table.kept]
    return aligned([("line", *shown), *zip(lines, *shown.values(), strict=True)])
