"""The paper's model as a family: a Gaussian with a full covariance matrix."""

from functools import cached_property
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import digamma, gammaln

from .._support.arrays import Floats, Ints, gram_root, triangular_inverse
from ..model._conjugate import Student, empty_group, log_det
from ..model.prior import Prior, _data_for
from ._arithmetic import Arithmetic
from ._family import Family, positive
from ._gaussian_arithmetic import BySize, Products, Roots, products_fit
from ._optimise import Scales, best_scales


class Gaussian(Family):
    r"""The paper's model: Gaussian rows under a Normal–Wishart prior. No cell may be missing.

    With :math:`a_i = (1, x_i - \mu)`, a row's statistics are the upper triangle of
    :math:`a_i a_i^T`. Their sum holds :math:`n_g` and all that :math:`\xi_g` needs, and the log
    evidence is one term of equation 3.2.

    Parameters
    ----------
    prior : Prior
        The hyperparameters. Its ``alpha`` plays no part in the evidence.
    step : float or array_like of shape (b,)
        The precision :math:`h` to which each column was recorded. :meth:`~Family.learn` chooses
        :math:`\tau`, :math:`\nu` and a diagonal :math:`\xi`, and keeps
        :math:`\xi_{jj} \ge (n + \nu) h_j^2 / 2\pi` so that ties cannot pass for clusters.

    Notes
    -----
    Raw sums lose digits when rows lie thousands of group widths from :math:`\mu`. The searches
    and :func:`family_icl` do not rely on them, and are as accurate as :func:`exact_icl.icl`.

    Examples
    --------
    >>> family = Gaussian(Prior(alpha=4, tau=1, mu=0, nu=1, xi=0.5))
    >>> 1 / np.exp(family.log_evidence(family.statistics(np.zeros((1, 1)))))
    array([3.14159265])
    """

    def __init__(self, prior: Prior, *, step: ArrayLike = 1e-150) -> None:
        if not isinstance(prior, Prior):
            raise ValueError(f"prior must be a Prior, not {prior!r}. Try Prior.default(x).")
        self.prior, self.step = prior, positive(step, "step", prior.b)
        self._empty = empty_group(prior, np.zeros(prior.b))
        self._student, self._table = Student(prior), np.empty((0, 0))

    def __repr__(self) -> str:
        return f"Gaussian({self.prior!r})"

    def check(self, x: ArrayLike) -> Floats:
        return _data_for(x, self.prior)

    def statistics(self, x: Floats) -> Floats:
        return Products(self, x).statistics

    def log_evidence(self, sums: Floats) -> Floats:
        return Products(self, np.empty((0, self.prior.b))).evidence(sums)

    def log_predictive(self, sums: Floats, x: ArrayLike) -> Floats:
        return Products(self, self.check(x)).predictive(sums)

    def learn(self, x: Floats, z: Ints) -> Self:
        rows = Roots(self, x)
        size, centre, root = rows.unpacked(rows.totals(z))
        return self._learned(size, centre + (rows.origin - self.prior.mu), root)

    def positions(self, x: Floats) -> Floats:
        return (x - self.prior.mu) @ self._whitener

    @cached_property
    def _whitener(self) -> Floats:
        """Takes rows to coordinates in which the prior expects unit variances."""
        return triangular_inverse(self._empty.root[0]) * np.sqrt(self.prior.nu)

    def _by_size(self, size: Floats, whole: bool = False) -> BySize:
        """Return the terms that depend on a group's size alone; if ``whole``, from a table."""
        if whole:
            index = size.astype(np.intp)
            if index.max() >= self._table.shape[1]:
                self._table = np.array(self._by_size(np.arange(2.0 * index.max() + 1)))
            return BySize(*self._table.take(index, axis=1))
        student, fewer = self._student, np.maximum(size - 1, 0)
        evidence = _log_evidence(size, 0, student.tau, student.nu, student.b, student.log_det_xi)
        joining = student.shrink(size), student.step(size)
        leaving = -1 / student.shrink(fewer), student.step(fewer)
        return BySize(evidence, (student.nu + size) / 2, *joining, *leaving)

    def _learned(self, size: Floats, shift: Floats, root: Floats) -> Self:
        """Learn from each group's size, its mean less μ, and a root of its scatter."""
        prior, b, s = self.prior, self.prior.b, np.arange(self.prior.b)
        stack = np.concatenate([np.zeros((len(size), 1 + b, b)), root], axis=1)

        def evaluate(scales: Scales) -> tuple[float, Scales]:
            tau, nu, xi = scales
            share = size / (tau + size)
            stack[:, 0] = np.sqrt(tau * share)[:, None] * shift
            stack[:, 1 + s, s] = np.sqrt(xi)
            root = gram_root(stack)
            whitener, d = triangular_inverse(root), log_det(root) - np.log(xi).sum()
            q = ((shift[:, None] @ whitener) ** 2).sum(axis=(1, 2))
            by_tau = b * share - (nu + size) * tau * share**2 * q
            by_nu = (digamma((nu + size[:, None] - s) / 2) - digamma((nu - s) / 2)).sum(axis=1) - d
            by_xi = nu - (nu + size[:, None]) * xi * (whitener**2).sum(axis=2)
            value = _log_evidence(size, d, tau, nu, b, np.log(xi).sum()).sum()
            return value, Scales(by_tau.sum() / 2, by_nu.sum() / 2, by_xi.sum(axis=0) / 2)

        start = Scales(prior.tau, prior.nu, np.diag(prior.xi))
        tau, nu, xi = best_scales(evaluate, start, b, round(size.sum()), self.step)
        return type(self)(Prior(prior.alpha, tau, prior.mu, nu, np.diag(xi)), step=self.step)

    def _arithmetic(self, x: Floats, careful: bool = True) -> Arithmetic:
        if careful or not products_fit(*x.shape):
            return Roots(self, x, careful)
        return Products(self, x, careful, recentre=True)


def _log_evidence(size: Any, d: Any, tau: float, nu: float, b: int, log_det_xi: float) -> Floats:
    halves = (nu - np.arange(b)) / 2
    return (
        (gammaln(halves + size[..., None] / 2) - gammaln(halves)).sum(axis=-1)
        - b / 2 * np.log1p(size / tau)
        - size * ((b * np.log(np.pi) + log_det_xi) / 2)
        - (nu + size) / 2 * d
    )
