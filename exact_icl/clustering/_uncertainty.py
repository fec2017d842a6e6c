"""The posterior over partitions, under the model that ``cluster`` chose."""

from collections.abc import Iterator
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
from numpy.random import Generator

from .._engine.gaussian_prior import ALPHA
from .._support.arrays import Floats, Ints
from .._support.text import filled
from .._table.choice.completion import completed

if TYPE_CHECKING:
    from ..sampling import PartitionPosterior
    from ._result import Clustering

# A row whose own group has a lower probability than this is left out if it has hidden cells.
_SURE = 0.99
# Weighted rows are not written out to more rows than this.
_MOST_ROWS = 1_000_000


class Uncertainty(NamedTuple):
    """How sure a :class:`Clustering` is. ``str`` gives the whole account.

    Attributes
    ----------
    posterior : Draws or ExactPosterior
        From :mod:`exact_icl.sampling`, for the rows that are in a group.
    rows : ndarray of shape (m,)
        The positions of those rows in the table, in order. A row is there once for each unit of
        its weight.
    labels : ndarray of shape (m,)
        Their groups or, if groups were joined, their components.
    notes : tuple of str
        What the posterior takes as given.

    Examples
    --------
    >>> from exact_icl import cluster
    >>> found = cluster([0.1, 1.2, 2.4, None, 19.3, 20.1, 21.6]).uncertainty()
    >>> found.rows, max(found.posterior.p_clusters, key=found.posterior.p_clusters.get)
    (array([0, 1, 2, 4, 5, 6]), 2)
    """

    posterior: "PartitionPosterior"
    rows: Ints
    labels: Ints
    notes: tuple[str, ...]

    def __str__(self) -> str:
        return f"{self.posterior.summary(self.labels)}\n\n{filled(' '.join(self.notes))}"


def uncertainty(c: "Clustering", rng: Generator, **run: Any) -> Uncertainty:
    from ..sampling._sample import exact_or_sampled  # slow to import, and seldom wanted

    fit = c._solution.searched._replace(labels=c._solution.whole.labels)
    rows = _as_searched(c, rng)
    x, family, leaning = completed(fit, c._place[rows], rng)
    doubtful = leaning & (_confidence_in_components(c)[rows] < _SURE)
    rows, x = rows[~doubtful], x[~doubtful]
    if not len(rows):
        raise ValueError(
            "Every row has hidden cells and a doubtful group, so no row is left to sample. Cluster "
            "again with a diagonal covariance, which needs no hidden cells."
        )
    start, known = c._components[rows], fit.model.rows.known[c._place[rows]]
    model = {"alpha": ALPHA, "known": known, "learned": True}
    posterior = exact_or_sampled(x, family, start, model, rng=rng, **run)
    labels = start if c._joined else c.labels[rows]
    return Uncertainty(posterior, rows, labels, tuple(_notes(c, int(doubtful.sum()))))


def _as_searched(c: "Clustering", rng: Generator) -> Ints:
    """Write out the grouped rows as often as the search counted them, rounding at random."""
    rows = np.flatnonzero((c._place >= 0) & (c._components >= 0))
    rows = rows[np.argsort(c._place[rows], kind="stable")]  # so that one of each copy is kept
    share = c._solution.searched.model.rows.weights / c._solution.whole.model.rows.weights
    weights = c._source.weights.values[rows] * share[c._place[rows]]
    if weights.sum() > max(_MOST_ROWS, len(rows)):
        from ..sampling._schedule import TooLong

        raise TooLong(
            f"The weights add up to {weights.sum():,.0f} rows, which are too many to sample."
        )
    repeats = np.diff(np.floor(np.append(0, np.cumsum(weights)) + rng.random()))
    return np.sort(np.repeat(rows, repeats.astype(np.intp)))


def _confidence_in_components(c: "Clustering") -> Floats:
    return (c.combine(len(c.model._labels)) if c._joined else c).confidence


def _notes(c: "Clustering", n_doubtful: int) -> Iterator[str]:
    fit = c._solution.whole
    yield "The choice of model is held fixed too, and only its relevant columns are used."
    if c._joined:
        yield "The groups here are the components, before any were joined."
    if reasons := fit.model.inexact:
        yield (
            f"Since {' and '.join(reasons)}, these figures are for one random completion of them."
        )
    if n_doubtful:
        yield (
            f"{n_doubtful:,} doubtful row(s) with gaps, ratings or limits are left out, as their "
            "completion would decide their group. So the other rows look surer than the table is."
        )
    if not np.array_equal(fit.model.rows.weights, c._solution.searched.model.rows.weights):
        yield "Copied rows count once, as they did in the search."
    if background := round(fit.sizes[-1]):
        yield f"The {background:,} row(s) in the background are left out."
