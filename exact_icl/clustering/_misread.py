"""Signs that a table is not what it was taken for, each with the argument that mends it."""

import re
import reprlib
from collections import defaultdict
from collections.abc import Iterator

import numpy as np

from .._engine.columns import FEW_LEVELS
from .._support.arrays import Floats, Ints
from .._support.frames import Frame, named_column
from .._table.choice.solve import Solution
from .._table.columns.features import Feature, factorised, spelling
from .._table.columns.rows import Rows, alike
from .._table.criterion.fit import group_sizes
from ._classifier import Classifier
from ._source import Source

# A column gives the groups if it mends this share of the errors of guessing the largest group.
_ALL_BUT_A_FEW = 0.98
# The other columns bear the groups out if they mend this share of those errors.
_BORNE_OUT = 0.95
# Shares of this many rows are known to within about 0.01.
_ROWS_JUDGED = 2_000
# An ID may recur, but it has more distinct values than this share of its cells.
_MOSTLY_DISTINCT = 0.9
# If chance would make this many pairs of rows alike, it makes none in under 1% of tables.
_EXPECTED_PAIRS = 5
_COUNT_NAMES = r"(?i)n|(n_|num_)?(counts?|freq|frequency|cases|tally)"
# Counts of patterns are uneven. The rarest is under this share of their mean.
_RAREST = 1 / 4
# Weights that add up to within this share of their effective sample size need no rescaling.
_NEAR_ENOUGH = 0.05


def misread(source: Source, model: Classifier, solution: Solution) -> Iterator[str]:
    """Yield the warnings about what the rows and the columns are."""
    frame, weights = source.frame, source.weights
    if weights.are_counts and (effective := _size_if_a_survey(weights.values)):
        yield (
            f"The weights are not whole numbers, yet they count as {weights.values.sum():,.6g} "
            f"rows. If they are a survey's, they are worth {effective:,.0f}: pass them as "
            "survey_weights to have them rescaled."
        )
    if (repeats := _groups_of_one_repeated_row(solution)) > FEW_LEVELS:
        yield (
            f"{repeats:,} of the groups are each one row of measurements, repeated or given a "
            "large weight. If the rows are copies, keep one of each. If their weights are not "
            "true counts, pass them as survey_weights."
        )
    if (weights.values == 1).all() and (j := _column_of_counts(source)) is not None:
        yield (
            f"This looks like a frequency table, since no two rows are alike apart from "
            f"{named_column(frame.columns[j].name)}. If that column counts the rows, "
            f"pass weights={_key(frame, j)}."
        )
    elif repeated := _repeated_column(source, model, solution):
        j, moved = repeated
        yield (
            f"The groups only repeat {named_column(frame.columns[j].name)}: judged by the other "
            f"columns, {moved:.0%} of the rows would change group. If it is a class or an ID, "
            f"pass exclude={_key(frame, j)}."
        )


def near_levels(model: Classifier) -> Iterator[str]:
    """Yield a note on levels that may be one. They are not joined, as ``Aa`` is not ``aa``."""
    found = {}
    for feature in model._features:
        spelt = defaultdict(list)
        for level in feature.levels:
            spelt[spelling(level)].append(level)
        if alike := [levels for levels in spelt.values() if len(levels) > 1]:
            found[model._names[feature.column]] = " and ".join(map(reprlib.repr, alike[0][:3]))
    if found:
        name, levels = next(iter(found.items()))
        others = f" So it is in {len(found) - 1:,} more column(s)." if len(found) > 1 else ""
        yield (
            f"In {named_column(name)}, {levels} are separate levels, though they are spelt nearly "
            f"alike.{others} If they mean the same, give them one spelling."
        )


def _key(frame: Frame, j: int) -> str:
    """Write a column as an argument would give it."""
    names = [column.name for column in frame.columns]
    return repr(names[j] if frame.named and names.count(names[j]) == 1 else j)


def _size_if_a_survey(weights: Floats) -> float | None:
    """Return the effective sample size, if the weights are fractions that add up to another."""
    if np.allclose(weights, weights.round(), rtol=1e-9, atol=0):
        return None
    relative = weights / weights.max()
    effective = float(relative.sum() ** 2 / (relative @ relative))
    return effective if abs(weights.sum() - effective) > _NEAR_ENOUGH * effective else None


def _groups_of_one_repeated_row(solution: Solution) -> int:
    fit = solution.searched
    if not any(f.relevant and f.kind == "numbers" and not f.levels for f in fit.model.features):
        return 0  # a pattern of categories can honestly be a group
    distinct_rows = group_sizes(fit.labels, fit.k)
    weights = group_sizes(fit.labels, fit.k, fit.model.rows.weights)
    return int(np.sum((distinct_rows == 1) & (weights > 1)))


def _column_of_counts(source: Source) -> int | None:
    """Find whole numbers beside which each pattern of levels occurs once, against the odds."""
    columns, kinds = source.frame.columns, source.options.kinds
    used = [j for j in range(len(columns)) if kinds.get(j) != "excluded"]
    named = {j for j in used if re.fullmatch(_COUNT_NAMES, columns[j].name)}
    candidates = [
        j
        for j in used
        if j not in kinds and columns[j].kind == "numbers" and _are_counts(columns[j].values)
    ]
    if not candidates or len(used) < 3:
        return None
    j = max(candidates, key=lambda j: (j in named, len(np.unique(columns[j].values))))
    counts, n = columns[j].values, len(columns[j].values)
    is_uneven = counts.min() < _RAREST * counts.mean()
    if np.ptp(counts) == 0 or not (j in named or is_uneven):
        return None
    heads = (factorised(columns[i].values[:_ROWS_JUDGED])[1] for i in used if i != j)
    if len(alike(heads)[0]) < min(n, _ROWS_JUDGED):  # which spares a long table the rest
        return None
    # The pairs that would be alike if the other columns were independent. Fewer suffice to doubt
    # a column that is named as counts are.
    pairs, enough, others = n * (n - 1) / 2, 1 if j in named else _EXPECTED_PAIRS, []
    for other in (other for other in used if other != j):
        others.append(np.nan_to_num(factorised(columns[other].values)[1], nan=-1))
        sizes = np.unique(others[-1], return_counts=True)[1]
        pairs *= float(sizes @ (sizes - 1)) / (n * (n - 1))
        if pairs < enough:
            return None
    return j if len(alike(others)[0]) == n else None


def _are_counts(values: Floats) -> bool:
    return bool((values >= 0).all() and (values == np.floor(values)).all())


def _repeated_column(
    source: Source, model: Classifier, solution: Solution
) -> tuple[int, float] | None:
    """Find a column that gives the groups by itself, where all the others together do not.

    Also return the share of the rows to which the others give another group.
    """
    fit = solution.whole
    features = {f.column: f for f in fit.model.features if f.kind != "special"}
    if fit.k == 1 or len(model.columns) == 1 or fit.model.rows.n_classes:
        return None
    grouped = np.flatnonzero(fit.labels >= 0)
    grouped = grouped[:: 1 + len(grouped) // _ROWS_JUDGED]
    rows, labels = fit.model.rows.take(grouped), fit.labels[grouped]
    if len(np.unique(labels)) == 1:
        return None
    for j, feature in features.items():
        is_vouched_for = source.options.relevant.get(j, False)
        if feature.relevant and not is_vouched_for and _gives_the_groups(feature, rows, labels):
            blanked = {**rows.values, j: np.full(len(labels), np.nan)}
            guess = model._component_shares(blanked)[:, :-1].argmax(axis=1)
            if _mended(guess, labels, rows.weights) >= _BORNE_OUT:
                return None  # and this column would bear out any other like it
            return j, float(np.average(guess != labels, weights=rows.weights))
    return None


def _gives_the_groups(feature: Feature, rows: Rows, labels: Ints) -> bool:
    """Say whether each level of a class, or each range of an ID, has one group.

    A measurement is neither: groups that lie apart in only one are an ordinary result.
    """
    values = rows.values[feature.column]
    if not feature.levels and (values != np.floor(values)).any():
        return False
    distinct, level = np.unique(values, return_inverse=True)
    if feature.levels or len(distinct) <= max(FEW_LEVELS, labels.max() + 1):
        table = np.zeros((len(distinct), labels.max() + 1))
        np.add.at(table, (level, labels), rows.weights)
        return _mended(table.argmax(axis=1)[level], labels, rows.weights) >= _ALL_BUT_A_FEW
    changes = int(np.count_nonzero(np.diff(labels[np.argsort(values)])))
    is_like_an_id = len(distinct) > max(FEW_LEVELS, _MOSTLY_DISTINCT * len(values))
    return is_like_an_id and changes < len(np.unique(labels))


def _mended(guess: Ints, labels: Ints, weights: Floats) -> float:
    """Return Goodman and Kruskal's λ: the share of a blind guess's errors that this one avoids."""
    sizes = np.sort(np.bincount(labels, weights))
    return float(1 - weights[guess != labels].sum() / sizes[:-1].sum())
