"""What can be asked of a posterior over partitions, whether it is exact or sampled."""

from abc import ABC, abstractmethod
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse
from scipy.special import logsumexp

from .._support.arrays import Bools, Floats, Ints
from .._support.checks import as_groups
from ..families._arithmetic import chunks
from ._account import Account, Firmness, GroupFirmness, Run
from ._model import Model
from ._prior import PartitionPrior

# Without a choice of rows, a matrix of pairs is made for at most this many: 200 MB.
_MOST_ROWS = 5000
# A density varies little from draw to draw, and each draw costs a pass over the new rows.
_DRAWS_FOR_A_DENSITY = 1000


class WeightedGroups(NamedTuple):
    """G sets of rows, each with the probability that it is one of exactly K groups."""

    members: Bools  # (G, n)
    p: Floats  # (G,)
    n_clusters: Ints  # (G,)


class PartitionPosterior(ABC):
    """What :class:`Draws` and :class:`ExactPosterior` both offer.

    None of it depends on how the groups are numbered.

    Attributes
    ----------
    p_clusters : dict from int to float
        The probability of each number of non-empty groups, K, in increasing order of K.
    p_components : dict from int to float
        The same for the number of components, which counts those that drew no row.
    n_rows : int
        The number of rows.
    learned : bool
        Whether the prior was learned from the data, which understates the uncertainty.

    Examples
    --------
    >>> from exact_icl import Prior
    >>> from exact_icl.sampling import exact_posterior
    >>> posterior = exact_posterior([0, 1, 9, 10], Prior(4, 0.01, 5, 2, 1))
    >>> posterior
    ExactPosterior(p_clusters={2: 0.92, 3: 0.07})
    >>> posterior.coclustering([0, 1, 2]).round(2)
    array([[1.  , 0.96, 0.01],
           [0.96, 1.  , 0.01],
           [0.01, 0.01, 1.  ]])
    """

    def __init__(self, model: Model, p_clusters: dict[int, float]) -> None:
        self._model, self.n_rows, self.learned = model, len(model.x), model.learned
        self.p_clusters, self.p_components = p_clusters, model.prior.p_components(p_clusters)

    def __repr__(self) -> str:
        shown = {k: round(p, 2) for k, p in self.p_clusters.items() if round(p, 2)}
        notes = "" if self.converged else ", converged=False"
        if self.learned:
            notes += ", learned=True"
        return f"{type(self).__name__}(p_clusters={shown}{notes})"

    @property
    def converged(self) -> bool:
        """Whether the figures can be taken as settled, as exact ones always can."""
        return True

    def coclustering(self, rows: ArrayLike | None = None) -> Floats:
        r"""Compute :math:`P(z_i = z_j \mid x)`, the probability that two rows share a group.

        Parameters
        ----------
        rows : array_like of shape (m,), optional
            The positions of some rows, or a mask of shape (n,). It is needed above 5,000 rows.

        Returns
        -------
        ndarray of shape (m, m)
        """
        chosen = _as_rows(rows, self.n_rows)
        together = np.zeros((len(chosen), len(chosen)))
        for members, p, _ in self._groups():
            scaled = members[:, chosen] * np.sqrt(p)[:, None]
            together += scaled.T @ scaled
        np.fill_diagonal(together, 1)
        return np.minimum(together, 1, out=together)

    def firmness(self, z: ArrayLike) -> Firmness:
        """Say how firmly each row and each group of a partition holds, in memory linear in n.

        Parameters
        ----------
        z : array_like of shape (n,)
            Any labelling. Every label counts as a group, even −1.

        Returns
        -------
        Firmness
        """
        names, z = as_groups(z, self.n_rows)
        n, size = len(z), np.bincount(z)
        indicator = sparse.csr_array((np.ones(n), (z, np.arange(n))))
        rows, shared_pairs = np.zeros(n), np.zeros((len(size), len(size)))
        for members, p, _ in self._groups():
            overlap = (indicator @ members.T).T  # of each set with each group of z
            is_lone = overlap.sum(axis=1, keepdims=True) == 1
            companions = np.where(size > 1, (overlap - 1) / np.maximum(size - 1, 1), is_lone)
            rows += p @ (members * companions[:, z])
            shared_pairs += (overlap.T * p) @ overlap
        rows, between = np.clip(rows, 0, 1), np.minimum(shared_pairs / np.outer(size, size), 1)
        np.fill_diagonal(between, 0)
        labels, within = names.tolist(), np.bincount(z, rows) / size
        nearest = [labels[shares.argmax()] if shares.any() else None for shares in between]
        columns = labels, size.tolist(), within.tolist(), nearest, between.max(axis=1).tolist()
        return Firmness(rows, tuple(map(GroupFirmness, *columns)))

    def log_predictive(self, x: ArrayLike) -> Floats:
        r"""Compute the log density of new rows, averaged over partitions.

        Given a partition, a new row joins one of its groups or opens another:

        .. math::

            f(y \mid x, z) = \frac{V_{n+1}(K)}{V_n(K)} \sum_g (\alpha + n_g) f(y \mid x_g)
                + \frac{V_{n+1}(K + 1)}{V_n(K)} \, \alpha f(y).

        Parameters
        ----------
        x : array_like of shape (m, b) or (m,)
            Each row is predicted on its own. A sample averages over at most 1,000 of its draws.
            Columns are matched to the data's by name if both have names, or else by position.

        Returns
        -------
        ndarray of shape (m,)
        """
        data, family, now = self._model[:3]
        new, after = self._model.new_rows(x), PartitionPrior(now.n + 1, now.alpha, now.k_prior)
        both = family.arithmetic(np.vstack([data, new]))
        seen, unseen = both.take(slice(now.n)), both.take(slice(now.n, None))
        density, p_open = np.full(len(new), -np.inf), 0.0
        for members, p, k in self._groups(_DRAWS_FOR_A_DENSITY):
            sums = seen.sums(members)
            log_p = np.log(p) + np.log(now.alpha + sums[:, 0]) + after.log_v(k) - now.log_v(k)
            for some in chunks(len(sums), len(new)):
                terms = log_p[some, None] + unseen.predictive(sums[some])
                density = np.logaddexp(density, logsumexp(terms, axis=0))
            p_open += now.alpha * float((p / k) @ np.exp(after.log_v(k + 1) - now.log_v(k)))
        if p_open > 0:
            alone = unseen.predictive(seen.take(slice(0)).total())
            density = np.logaddexp(density, np.log(p_open) + alone)
        return density

    def account(self, z: ArrayLike | None = None) -> Account:
        """Gather the facts that :meth:`summary` prints, as plain records.

        Parameters
        ----------
        z : array_like of shape (n,), optional
            A partition to judge, as for :meth:`firmness`.

        Returns
        -------
        Account
        """
        firmness = Firmness(np.empty(0), ()) if z is None else self.firmness(z)
        groups, doubtful = firmness.groups, tuple(firmness.doubtful.tolist())
        tables = dict(self.p_clusters), dict(self.p_components)
        return Account(*tables, self.converged, self.learned, self._run(), groups, doubtful)

    def summary(self, z: ArrayLike | None = None) -> str:
        """Give a short account in words, with any reason to distrust it.

        Parameters
        ----------
        z : array_like of shape (n,), optional
            A partition to judge, as for :meth:`firmness`.

        Returns
        -------
        str
        """
        return str(self.account(z))

    def _run(self) -> Run | None:
        return None

    @abstractmethod
    def _groups(self, most_draws: int | None = None) -> Iterator[WeightedGroups]:
        """Yield every group of every partition, a few at a time."""


def _as_rows(rows: ArrayLike | None, n: int) -> Ints:
    if rows is None:
        if n > _MOST_ROWS:
            raise ValueError(
                f"All the pairs of {n} rows would take {8 * n * n / 1e6:.0f} MB. Choose some with "
                "rows=, or use firmness, which covers every row."
            )
        return np.arange(n)
    try:
        chosen = np.arange(n)[np.asarray(rows)]
    except IndexError:
        chosen = np.empty(0, np.intp)
    if chosen.ndim != 1 or not len(chosen):
        raise ValueError(
            f"rows must list some positions from 0 to {n - 1}, or be a mask of shape ({n},)."
        )
    return chosen
