"""What a partition says about the groups' parameters, and about rows not yet seen."""

import textwrap
from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import logsumexp, softmax

from .._support.arrays import Floats, Seed, frozen
from .._support.checks import as_count, as_groups, as_rng, column_names
from .._support.frames import is_positional
from .._support.text import aligned, printable
from ._conjugate import FRAGILE, Terms, absorb, empty_group, log_det, stacked
from .prior import Prior, _columns_of, _data_for, _named, _reordered

__all__ = ["Posterior"]


class Posterior:
    r"""The posterior of each group's centre and precision, given a partition.

    It has the form of the prior, with :math:`\tau + n_g`, :math:`\nu + n_g`, the matrix
    :math:`\xi_g` of equation 3.2, and the mean
    :math:`m_g = (\tau\mu + n_g \bar x_g) / (\tau + n_g)`.

    Axes of length b follow the columns of ``x``. If those have names, new rows with names are
    matched to them by name, and refused if the names are different.

    Parameters
    ----------
    x : array_like of shape (n, b) or (n,)
        The fitted rows.
    z : array_like of shape (n,)
        Their labels, such as ``result.labels``.
    prior : Prior
        The hyperparameters, such as ``result.prior``.

    Attributes
    ----------
    groups : ndarray of shape (K,)
        The distinct labels, sorted. Every other axis of length K is in this order.
    sizes : ndarray of shape (K,)
        :math:`n_g`.
    weights : ndarray of shape (K,)
        The posterior mean of each weight, :math:`(\alpha + n_g) / (K\alpha + n)`.
    means : ndarray of shape (K, b)
        The posterior mean of each centre, :math:`m_g`.
    covariances : ndarray of shape (K, b, b)
        :math:`\xi_g / (\nu + n_g)`, the inverse of the posterior mean precision. Unlike the
        mean of the covariance, it exists for every group, however small.

    Examples
    --------
    >>> posterior = Posterior([0, 1, 2, 9, 10], [0, 0, 0, 1, 1], Prior(4, 0.01, 5, 2, 1))
    >>> posterior.predict([1.5, 11])
    array([0, 1])
    """

    def __init__(self, x: ArrayLike, z: ArrayLike, prior: Prior) -> None:
        names = column_names(x)
        prior = _reordered(prior, names)
        data = _data_for(x, prior)
        if not (is_positional(names) and _columns_of(prior)):
            prior = _named(prior, names)
        groups, self._z = as_groups(z, len(data))
        self._names = _columns_of(prior) or [f"x{j}" for j in range(prior.b)]
        self._prior, self._terms = prior, Terms(prior, len(data))
        self._origin = np.median(data, axis=0)
        self._x = data - self._origin
        self._empty = empty_group(prior, self._origin)
        self._fitted = stacked(
            [absorb(self._empty, self._x[self._z == g], prior.tau) for g in range(len(groups))]
        )
        size, mean, root = self._fitted
        self._d = log_det(root) - self._terms.log_det_xi
        self.groups = frozen(groups)
        self.sizes = frozen(size)
        self.weights = frozen((prior.alpha + size) / (prior.alpha + size).sum())
        self.means = frozen(mean + self._origin)
        self.covariances = frozen(root.transpose(0, 2, 1) @ root / (prior.nu + size)[:, None, None])

    def log_joint(self, x: ArrayLike) -> Floats:
        r"""Compute the log of each group's weight times its predictive density, for new rows.

        The density is Student's t with :math:`d_g = \nu + n_g - b + 1` degrees of freedom,
        centre :math:`m_g` and shape :math:`\xi_g (\tau + n_g + 1) / ((\tau + n_g) d_g)`.

        Parameters
        ----------
        x : array_like of shape (m, b) or (m,)
            New rows.

        Returns
        -------
        ndarray of shape (m, K)

        Examples
        --------
        >>> Posterior([0, 1, 9], [0, 0, 1], Prior(4, 0.01, 5, 2, 1)).log_joint([2, 3, 4]).shape
        (3, 2)
        """
        q = self._distances(_data_for(x, self._prior) - self._origin)
        total = (self._prior.alpha + self.sizes).sum()
        return self._terms.join(self.sizes, self._d, q) - np.log(total)

    def log_density(self, x: ArrayLike) -> Floats:
        """Compute the log predictive density of new rows: :meth:`log_joint`, summed over groups.

        Parameters
        ----------
        x : array_like of shape (m, b) or (m,)
            New rows.

        Returns
        -------
        ndarray of shape (m,)

        Examples
        --------
        >>> near, far = Posterior([0, 1], [0, 0], Prior(4, 0.01, 5, 2, 1)).log_density([0.5, 50])
        >>> print(near > far)
        True
        """
        return logsumexp(self.log_joint(x), axis=1)

    def predict_proba(self, x: ArrayLike) -> Floats:
        """Compute membership probabilities of new rows: :meth:`log_joint`, normalised.

        They are conditional on the row belonging to one of the K groups. A row that is far
        from all of them shows up in :meth:`log_density`, not here.

        Parameters
        ----------
        x : array_like of shape (m, b) or (m,)
            New rows.

        Returns
        -------
        ndarray of shape (m, K)

        Examples
        --------
        >>> Posterior([0, 1, 9, 10], [0, 0, 1, 1], Prior(4, 0.01, 5, 2, 1)).predict_proba([5])
        array([[0.5, 0.5]])
        """
        return softmax(self.log_joint(x), axis=1)

    def predict(self, x: ArrayLike) -> np.ndarray:
        """Return the most probable group of each new row.

        Passing a fitted row treats it as a *second* observation at the same place, with the
        partition held fixed. Its predicted label can therefore differ from its fitted one.

        Parameters
        ----------
        x : array_like of shape (m, b) or (m,)
            New rows.

        Returns
        -------
        ndarray of shape (m,)
            Labels from ``groups``.

        Examples
        --------
        >>> Posterior([0, 1, 9], ["low", "low", "high"], Prior(4, 0.01, 5, 2, 1)).predict([8])
        array(['high'], dtype='<U4')
        """
        return self.groups[self.log_joint(x).argmax(axis=1)]

    def sample(self, n_samples: int = 1, *, rng: Seed = 0) -> tuple[Floats, np.ndarray]:
        """Draw new rows, each independently, from the density of :meth:`log_density`.

        A row's group is drawn with the probabilities ``weights``, and then the row from that
        group's Student's t, which :meth:`log_joint` describes.

        Parameters
        ----------
        n_samples : int
            The number of rows.
        rng : int, numpy.random.Generator or None
            The seed or the source of random numbers.

        Returns
        -------
        x : ndarray of shape (n_samples, b)
            The rows.
        labels : ndarray of shape (n_samples,)
            The group that each came from, as a label from ``groups``.

        Examples
        --------
        >>> x, labels = Posterior([0, 1, 9], [0, 0, 1], Prior(4, 0.01, 5, 2, 1)).sample(5)
        >>> x.shape, labels.shape
        ((5, 1), (5,))
        """
        n, rng, prior = as_count(n_samples, "n_samples"), as_rng(rng), self._prior
        z = rng.choice(len(self.groups), size=n, p=self.weights)
        tau_g, d_g = prior.tau + self.sizes[z], prior.nu + self.sizes[z] - prior.b + 1
        # Student's t is a Gaussian over the root of an independent chi-squared.
        stretch = np.sqrt((tau_g + 1) / tau_g / rng.chisquare(d_g))
        x = rng.standard_normal((n, prior.b)) * stretch[:, None]
        for g, root in enumerate(self._fitted.root):
            x[z == g] = self.means[g] + x[z == g] @ root
        return x, self.groups[z]

    def leave_one_out(self) -> Floats:
        r"""Compute :math:`P(z_i = g \mid x, z_{-i}, K)` for each fitted row.

        Each row is predicted from the groups as they would be without it. K stays fixed, so
        a row that is alone in its group meets that group as the bare prior.

        Returns
        -------
        ndarray of shape (n, K)

        Examples
        --------
        >>> posterior = Posterior([0, 1, 9, 10], [0, 0, 1, 1], Prior(4, 0.01, 5, 2, 1))
        >>> posterior.leave_one_out().argmax(axis=1)
        array([0, 0, 1, 1])
        """
        z, rows, terms = self._z, np.arange(len(self._z)), self._terms
        q = self._distances(self._x)
        share_left = terms.share_left(self.sizes[z], q[rows, z])
        log_share_left = np.log(np.maximum(share_left, FRAGILE))
        for i in np.flatnonzero(share_left <= FRAGILE):
            rest = absorb(self._empty, self._x[(z == z[i]) & (rows != i)], terms.tau)
            log_share_left[i] = log_det(rest.root[0]) - log_det(self._fitted.root[z[i]])
        scores = terms.join(self.sizes, self._d, q)
        scores[rows, z] = terms.stay(self.sizes[z], self._d[z], log_share_left)
        return softmax(scores, axis=1)

    def summary(self, *, columns: list[str] | None = None, full: bool = True) -> str:
        """Describe each group's size, posterior mean, standard deviations and covariance.

        Parameters
        ----------
        columns : list of str, optional
            The names of the ``b`` columns. A DataFrame's own are the default.
        full : bool
            Whether to show the covariance matrices.

        Returns
        -------
        str

        Examples
        --------
        >>> print(Posterior([0, 1, 2], [0, 0, 0], Prior(4, 1, 1, 1, 2)).summary(columns=["mass"]))
        Group 0: 3 rows (100.0%)
                mean  sd  covariance
          mass     1   1           1
        """
        names = self._names if columns is None else [str(name) for name in columns]
        if len(names) != self._prior.b:
            raise ValueError(f"columns must hold {self._prior.b} name(s), not {len(names)}.")
        blocks = []
        for group, size, mean, covariance in zip(
            self.groups, self.sizes, self.means, self.covariances, strict=True
        ):
            plural = "" if size == 1 else "s"
            title = f"Group {printable(group)}: {size} row{plural} ({size / len(self._z):.1%})"
            blocks.append(f"{title}\n{_moments_table(names, mean, covariance, full)}")
        return "\n\n".join(blocks)

    def __repr__(self) -> str:
        return f"Posterior(groups={self.groups.tolist()}, sizes={self.sizes.tolist()})"

    def _distances(self, x: Floats) -> Floats:
        """Return (x − m_g)ᵀ ξ_g⁻¹ (x − m_g), of shape (m, K)."""
        pairs = zip(self._fitted.mean, np.linalg.inv(self._fitted.root), strict=True)
        return np.column_stack([(((x - m) @ whitener) ** 2).sum(axis=1) for m, whitener in pairs])


def _moments_table(names: Sequence[str], mean: Floats, covariance: Floats, full: bool) -> str:
    table = [["", "mean", "sd", "covariance"] + [""] * (len(names) - 1)]
    for name, centre, sd, row in zip(
        names, mean, np.sqrt(np.diag(covariance)), covariance, strict=True
    ):
        table.append([name, *_mean_and_sd(centre, sd), *(_number(v, 4) for v in row)])
    return textwrap.indent(aligned([row if full else row[:3] for row in table], left=1), "  ")


def _mean_and_sd(mean: float, sd: float) -> tuple[str, str]:
    # Enough digits to place the mean within the group, however large their common offset.
    return _number(mean, max(4, 3 + int(np.log10(max(abs(mean) / sd, 1))))), _number(sd, 4)


def _number(value: float, digits: int) -> str:
    return f"{value:.0f}" if 10**digits <= abs(value) < 1e7 else f"{value:.{digits}g}"
