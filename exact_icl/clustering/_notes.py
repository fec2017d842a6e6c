"""What a reader of a clustering should know, in sentences."""

from collections.abc import Iterator

import numpy as np

from .._engine.start import tiny_groups
from .._support.text import counted, listed
from .._table.choice.solve import Solution
from .._table.columns.options import Options
from .._table.columns.survey import Survey
from .._table.criterion.fit import log_joint, shares_of

# Groups cannot be told apart if a row's own group is, on average, under this many times as
# probable as it would be by the groups' sizes alone.
_BETTER_THAN_CHANCE = 1.2


def cautions(solution: Solution, least: int) -> Iterator[str]:
    """Yield the notes that deserve a warning."""
    fit = solution.whole
    if k := solution.overlapping:
        yield (
            f"No groups stand apart, but {k} overlapping groups describe the rows clearly better "
            f"than one does. To see them, ask for {k} clusters."
        )
    if solution.one_scale:
        yield (
            f"The {fit.k} groups are steps along one scale: a single continuous trait describes "
            "the answers better than they do. Treat them as bands of a score, not as kinds."
        )
    if fit.k == least > 1:
        sizes = fit.sizes[:-1]
        tiny = tiny_groups(sizes) & (np.arange(fit.k) >= fit.model.rows.n_classes)
        if tiny.any():
            yield (
                f"{tiny.sum()} of the {least} groups hold only {sizes[tiny].sum():g} row(s) in "
                "all. Unless those rows are outliers, ask for fewer clusters."
            )
        elif _cannot_be_told_apart(solution):
            yield (
                f"The {least} groups cannot be told apart: a row's cells say almost nothing of "
                "which it is in. Ask for fewer clusters."
            )


def unmet_options(solution: Solution, options: Options) -> Iterator[str]:
    """Yield a warning for each part of the model that was asked for and could not be had."""
    model = solution.whole.model
    if options.heavy_tails and not model.heavy_tails:
        yield (
            "Heavy tails were asked for, but the groups have no correlated numbers to carry them. "
            "They need columns of numbers that are mostly filled, and two rows for each column."
        )
    found = 0 if model.directions is None else len(model.directions.spread)
    if found < (options.directions or 0):
        yield (
            f"{counted(options.directions or 0, 'direction')} could not be had, so the model has "
            f"{found}. Ask for fewer than the rows, and than the relevant columns of numbers that "
            "are mostly filled."
        )


def _cannot_be_told_apart(solution: Solution) -> bool:
    fit = solution.searched
    batch, _ = next(fit.model.batches())
    doubt = 1 - shares_of(log_joint(fit, batch)).max(axis=0)
    by_size = 1 - fit.sizes.max() / fit.sizes.sum()
    return bool(np.average(doubt, weights=batch.rows.weights) * _BETTER_THAN_CHANCE > by_size)


def notes(solution: Solution, found: Survey, n_empty: int) -> Iterator[str]:
    fit = solution.whole
    if reasons := fit.model.inexact:
        yield f"The ICL is a lower bound, since {listed(reasons)}."
    if solution.wanted > fit.k:
        yield (
            f"The ICL alone would take {solution.wanted} groups or more, but the evidence does "
            f"not support more than {fit.k}."
        )
    if n_empty:
        yield f"No group is given to {counted(n_empty, 'row')} with nothing observed."
    if found.n_copies:
        yield (
            f"{found.n_copies:,.0f} row(s) repeat the numbers of others. The groups were "
            "found from one of each, or the copies would pass for a group."
        )
