"""Whether the groups come back when half of the rows are clustered again."""

from collections import Counter
from dataclasses import dataclass
from functools import partial

import numpy as np
from numpy.random import Generator

from .._support.arrays import Floats, Ints, Seed, frozen
from .._support.checks import as_count
from .._support.parallel import Workers, draw_seeds, run_all
from .._support.text import aligned, counted, filled, listed
from ._access import counted_weights, known_classes, reclustered, weights_are_counts
from ._main_groups import main_groups, main_labels
from ._result import Clustering

#: A group is called stable from this mean Jaccard index, as in Hennig's work.
STABLE = 0.75
# NumPy deals out fewer units than this exactly.
_MOST_DEALT = 10**9
# More values of K than this are given as a range.
_MOST_LISTED = 3


class TooFewRows(ValueError):
    """Half of the table cannot be clustered as the whole was."""


@dataclass(frozen=True, eq=False, repr=False)
class Stability:
    """How well each group comes back in R resamples. It prints as a table.

    Attributes
    ----------
    groups : ndarray of shape (K,)
        The labels of the groups.
    jaccard : ndarray of shape (K,)
        Each group's mean Jaccard index with its best match. From 0.75 it is called stable.
    by_resample : ndarray of shape (R, K)
        The indices that were averaged.
    n_clusters : ndarray of shape (R,)
        The number of groups in each resample.
    main_jaccard : ndarray of shape (8,), or None
        The mean index of each main group, if the summary has those. One that holds several groups
        may also be matched with a resample's main groups.

    Examples
    --------
    >>> from exact_icl import cluster
    >>> found = cluster([0.1, 0.9, 1.2, 2.4, 19.3, 20.1, 21.6, 22.0]).stability(resamples=3)
    >>> found.jaccard.shape, found.by_resample.shape
    ((2,), (3, 2))
    """

    groups: Ints
    jaccard: Floats
    by_resample: Floats
    n_clusters: Ints
    main_jaccard: Floats | None

    def __repr__(self) -> str:
        rows = [["group", "mean Jaccard", "least", "stable"]]
        for label, mean, each in zip(self.groups, self.jaccard, self.by_resample.T, strict=True):
            verdict = "yes" if mean >= STABLE else "no"
            rows.append([str(label), index_text(mean), index_text(each.min()), verdict])
        return f"{aligned(rows, left=1)}\n\n{filled(values_of_k(self))}"


def index_text(index: float) -> str:
    """Write an index, rounded down so that no unstable group shows 0.75."""
    return f"{np.floor(100 * index + 1e-9) / 100:.2f}"


def values_of_k(found: Stability) -> str:
    """Say in a sentence how many groups the resamples had."""
    seen = sorted(Counter(found.n_clusters.tolist()).items())
    start = f"Clustering {counted(len(found.n_clusters), 'random half', 'random halves')}"
    if len(seen) == 1:
        what = counted(seen[0][0], "group")
        if len(found.n_clusters) > 1:
            what += " each time"
    elif len(seen) > _MOST_LISTED:
        what = f"from {seen[0][0]} to {seen[-1][0]} groups"
    else:
        words = {1: "once", 2: "twice"}
        what = listed([f"{counted(k, 'group')} {words.get(n, f'{n} times')}" for k, n in seen])
    return f"{start} of the rows gave {what}."


def stability(
    c: Clustering, resamples: int, rng: Seed, workers: Workers, progress: bool
) -> Stability:
    resamples = as_count(resamples, "resamples")
    deals, seeds = np.reshape(draw_seeds(rng, 2 * resamples), (-1, 2)).T.tolist()
    # Two resamples in turn take the two halves of one deal, so every row is used equally often.
    tasks = [(deals[r // 2], r % 2, seeds[r]) for r in range(resamples)]
    results = run_all(partial(_resampled, c, main_groups(c)), tasks, workers, "Resamples", progress)
    counts, indices, of_main = zip(*results, strict=True)
    return Stability(
        c.groups,
        frozen(np.mean(indices, axis=0)),
        frozen(np.array(indices)),
        frozen(np.array(counts)),
        None if of_main[0] is None else frozen(np.mean(of_main, axis=0)),
    )


def _resampled(
    c: Clustering, main: Ints | None, task: tuple[int, int, int]
) -> tuple[int, Floats, Floats | None]:
    """Return one resample's K, and the indices of the groups and of the main groups."""
    deal, side, seed = task
    weights = counted_weights(c)
    half = halves(weights, weights_are_counts(c), np.random.default_rng(deal))[side]
    half = np.where(known_classes(c) >= 0, weights, half)  # or a class could be lost
    try:
        again = reclustered(c, half, seed)
    except ValueError as error:
        raise TooFewRows(
            "Stability cannot be measured, since half of the rows cannot be clustered with the "
            f"same options. {error}"
        ) from error
    indices = best_jaccard(c.labels, again.labels, weights)
    if main is None:
        return again.n_clusters, indices, None
    ours, theirs = main_labels(c, main), main_groups(again)
    of_main = best_jaccard(ours, again.labels, weights)
    if theirs is not None:
        # An undivided main group is one of the groups, and must have the same index.
        gathered = best_jaccard(ours, main_labels(again, theirs), weights)
        of_main = np.where(np.bincount(main) > 1, np.maximum(of_main, gathered), of_main)
    return again.n_clusters, indices, of_main


def halves(weights: Floats, are_counts: bool, rng: Generator) -> tuple[Floats, Floats]:
    """Deal the rows into two halves, and return the weights of each.

    No row is repeated, as it would be in a bootstrap, for copies pass for a tight group. A count
    is dealt unit by unit, as its rows would be. A survey weight goes whole to one side.
    """
    units = (np.ceil(weights) if are_counts else weights > 0).astype(np.int64)
    if units.sum() < _MOST_DEALT:
        dealt = rng.multivariate_hypergeometric(units, units.sum() // 2)
    else:
        dealt = rng.binomial(units, 0.5)
    each = weights / np.maximum(units, 1)
    return dealt * each, (units - dealt) * each


def best_jaccard(labels: Ints, others: Ints, weights: Floats) -> Floats:
    """Return each group's greatest |A ∩ B| / |A ∪ B| over the other groups. −1 is no group."""
    (ours, g), (theirs, h) = (np.unique(z, return_inverse=True) for z in (labels, others))
    both = np.zeros((len(ours), len(theirs)))
    np.add.at(both, (g, h), weights)
    either = both.sum(axis=1, keepdims=True) + both.sum(axis=0) - both
    cells = np.ix_(ours >= 0, theirs >= 0)
    return (both[cells] / either[cells]).max(axis=1, initial=0)
