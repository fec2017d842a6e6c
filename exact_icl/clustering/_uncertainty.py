"""The posterior over partitions, under the model that ``cluster`` chose."""

from collections.abc import Iterator
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
from numpy.random import Generator

from .._engine.gaussian_prior import ALPHA
from .._support.arrays import Ints
from .._support.text import filled
from .._table.labels import posed

if TYPE_CHECKING:
    from ..sampling import PartitionPosterior
    from ._result import Clustering


class Uncertainty(NamedTuple):
    """How sure a :class:`Clustering` is. ``str`` gives the whole account.

    Attributes
    ----------
    posterior : Draws or ExactPosterior
        From :mod:`exact_icl.sampling`, for the rows that are in a group.
    rows : ndarray of shape (m,)
        The positions of those rows in the table, in order.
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

    fit, rows, task, _ = c._solution
    problem, grouped = posed(fit, task, rng)
    order = np.argsort(rows[grouped])
    grouped = grouped[order]
    x, start, known = problem.x[order], fit.member.labels[grouped], task.known[grouped]
    model = {"alpha": ALPHA, "known": known, "learned": True}
    posterior = exact_or_sampled(x, problem.family, start, model, rng=rng, **run)
    labels = start if c._joined else c.labels[rows[grouped]]
    return Uncertainty(posterior, rows[grouped], labels, tuple(_notes(c)))


def _notes(c: "Clustering") -> Iterator[str]:
    fit = c._solution.fit
    yield "The choice of model is held fixed too, and only its relevant columns are used."
    if c._joined:
        yield "The groups here are the components, before any were joined."
    if reasons := fit.model.inexact:
        yield (
            f"Since {' and '.join(reasons)}, these figures are for one random completion of them."
        )
    if background := int(fit.member.counts[-1]):
        yield f"The {background:,} row(s) in the background are left out."
