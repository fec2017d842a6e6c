"""The posterior as the chains found it."""

from collections.abc import Iterator
from functools import cached_property

import numpy as np

from .._support.arrays import frozen
from ._account import Run
from ._chains import Segment
from ._diagnostics import Diagnostic, diagnose, effective_size
from ._model import Model
from ._posterior import PartitionPosterior, WeightedGroups
from ._target import members, sizes

# The log posterior of one partition varies in its last digits, which ranks would magnify.
_DECIMALS = 4
# Draws are summarised a few at a time, which hold about this many labels.
_LABELS_AT_ONCE = 2**18


class Draws(PartitionPosterior):
    """Partitions drawn from the posterior, as :func:`sample_partitions` returns them.

    Attributes
    ----------
    n_clusters : ndarray of shape (chains, sweeps)
        K after each sweep that follows the warm-up.
    log_posterior : ndarray of shape (chains, sweeps)
        The log of each partition's weight, :math:`f(x, z)`.
    labels : ndarray of shape (draws, n)
        Evenly spaced partitions from each chain in turn, in a small unsigned type. Their number
        is limited, so memory is linear in n. A label means nothing outside its own draw, even
        for a known class.

    Examples
    --------
    >>> from exact_icl import Prior
    >>> from exact_icl.sampling import sample_partitions
    >>> draws = sample_partitions([0, 1, 9, 10], Prior(4, 0.01, 5, 2, 1), chains=50, sweeps=40)
    >>> draws.n_clusters.shape, draws.labels.shape
    ((50, 40), (2000, 4))
    """

    def __init__(self, model: Model, segment: Segment) -> None:
        self.n_clusters, self.log_posterior = map(frozen, segment[:2])
        self.labels = frozen(segment.labels.reshape(-1, len(model.x)))
        seen, times = np.unique(self.n_clusters, return_counts=True)
        shares = (times / times.sum()).tolist()
        super().__init__(model, dict(zip(seen.tolist(), shares, strict=True)))

    @cached_property
    def diagnostics(self) -> dict[str, Diagnostic]:
        """The effective sample size and R-hat of ``"n_clusters"`` and ``"log_posterior"``."""
        return {
            "n_clusters": diagnose(self.n_clusters),
            "log_posterior": diagnose(self.log_posterior.round(_DECIMALS)),
        }

    @cached_property
    def standard_errors(self) -> dict[int, float]:
        """The Monte Carlo error of each of ``p_clusters``. It holds only if ``converged``."""
        return {
            k: (p * (1 - p) / effective_size((self.n_clusters == k).astype(float))) ** 0.5
            for k, p in self.p_clusters.items()
        }

    @property
    def converged(self) -> bool:
        """Whether both ``diagnostics`` pass. They can expose a failure, but not rule one out."""
        return all(diagnostic.converged for diagnostic in self.diagnostics.values())

    def _run(self) -> Run:
        chains, sweeps = self.n_clusters.shape
        return Run(chains, sweeps, dict(self.standard_errors), **self.diagnostics)

    def _groups(self, most_draws: int | None = None) -> Iterator[WeightedGroups]:
        labels = self.labels[:: int(np.ceil(len(self.labels) / (most_draws or len(self.labels))))]
        step = max(1, _LABELS_AT_ONCE // labels.shape[1])
        for start in range(0, len(labels), step):
            z = labels[start : start + step].astype(np.intp)
            filled, k = sizes(z) > 0, z.max(axis=1) + 1
            yield WeightedGroups(members(z, filled), np.full(k.sum(), 1 / len(labels)), k.repeat(k))
