"""The paper's model as a family: a Gaussian with a full covariance matrix."""

from collections.abc import Sequence
from functools import cached_property
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import digamma, gammaln

from .._support.arrays import Floats, Ints, triangular_inverse
from .._support.json_fields import Field
from ..model._conjugate import Groups, Student, empty_group, log_det
from ..model.prior import Prior, _data_for, _reordered
from ._arithmetic import Arithmetic
from ._family import Family, log_uniform, positive
from ._gaps import Guide, fill_gaps
from ._gaussian_arithmetic import BySize, Products, Roots, products_fit, quick_root
from ._optimise import ENOUGH_TO_COMPARE, Scales, best_scales
from ._ridgeline import along_axes
from ._saving import MOST_ROWS, WEIGHT, as_json

# A ``Prior`` needs an α, though it plays no part in a family.
_UNUSED_ALPHA = 4.0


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

    full_covariance = True
    saved_name, saved_kinds = "gaussian", ("numbers",)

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

    def with_column_order(self, names: list[str] | None) -> Family:
        if type(self) is not Gaussian:  # a subclass may be built from other arguments
            return self
        return Gaussian(_reordered(self.prior, names))

    def arithmetic(self, x: Floats, careful: bool = True) -> Arithmetic:
        if careful or not products_fit(*x.shape):
            return Roots(self, x, careful)
        return Products(self, x, careful, recentre=True)

    # From here on, a group's sums are those of ``Roots``: its size, its mean less μ, and a
    # triangular root of its scatter.

    def learn_from_sums(self, sums: Floats) -> Self:
        return self._learned(*self._roots().unpacked(sums), ENOUGH_TO_COMPARE)

    def log_evidence_by_group(self, sums: Floats) -> Floats:
        return self._roots().evidence(sums)

    def log_predictive_observed(self, sums: Floats, x: Floats) -> Floats:
        """The observed cells have a Student-t density, a margin of that of a whole row."""
        (size, mean, root), (m, b) = self.posterior(sums), x.shape
        k, whitener, seen = len(size), triangular_inverse(root), b - np.isnan(x).sum(axis=1)
        y, log_det_seen = np.tile(x - self.prior.mu, (k, 1)), log_det(root).repeat(m)
        if (seen < b).any():
            # At their conditional means, missing cells add nothing to the Mahalanobis distance.
            guide = Guide(mean, whitener @ whitener.swapaxes(1, 2))
            for some, _, covariance in fill_gaps(y, np.arange(k).repeat(m), guide):
                log_det_seen[some] -= np.linalg.slogdet(covariance)[1]
        whitened = (y.reshape(k, m, b) - mean[:, None]) @ whitener
        q = np.einsum("gij,gij->gi", whitened, whitened)
        freedom = (self.prior.nu + size - b + 1)[:, None]
        shrink = self._student.shrink(size)[:, None]
        return (
            (gammaln((freedom + np.arange(b + 1)) / 2) - gammaln(freedom / 2))[:, seen]
            + seen / 2 * np.log(shrink / np.pi)
            - log_det_seen.reshape(k, m) / 2
            - (freedom + seen) / 2 * np.log1p(shrink * q)
        )

    def log_background(self, x: Floats, ranges: Floats) -> Floats:
        return log_uniform(x, ranges)

    def log_density_on_ridgelines(self, sums: Floats, others: Floats, t: Floats) -> Floats:
        """Each ridgeline is followed on axes along which both covariance matrices are diagonal."""
        n, mean, root = self.posterior(np.vstack([sums, others]))
        root = root / np.sqrt(self.prior.nu + n)[:, None, None]
        axes, ratio, _ = np.linalg.svd(root[0] @ triangular_inverse(root[1:]))
        shift = ((mean[1:] - mean[0]) @ triangular_inverse(root[0]))[:, None] @ axes
        way = along_axes(ratio**2, shift[:, 0], t) @ axes.swapaxes(1, 2) @ root[0]
        points = (self.prior.mu + mean[0] + way).reshape(-1, self.prior.b)
        return self.log_predictive_observed(sums[None], points).reshape(len(others), len(t))

    def to_fields(self, sums: Floats) -> dict[str, Any]:
        """A model file's numbers are centred, so it holds no μ."""
        n, mean, root = self._roots().unpacked(sums)
        return {
            "prior": as_json(tau=self.prior.tau, nu=self.prior.nu, xi=self.prior.xi),
            "sums": as_json(n=n, mean=mean, root=root),
        }

    @classmethod
    def from_fields(cls, block: Field, k: int, levels: Sequence[int]) -> tuple[Family, Floats]:
        prior, sums, b = block.at("prior"), block.at("sums"), len(levels)
        tau, nu = prior.at("tau").number(*WEIGHT), prior.at("nu").number(*WEIGHT)
        family = cls(Prior(_UNUSED_ALPHA, tau, np.zeros(b), nu, prior.at("xi").numbers((b, b))))
        n = sums.at("n").numbers((k,), 0, MOST_ROWS)
        mean = sums.at("mean").numbers((k, b))
        root = sums.at("root").numbers((k, b, b))
        return family, np.column_stack([n, mean, root.reshape(k, -1)])

    def _roots(self) -> Roots:
        return Roots(self, np.empty((0, self.prior.b)))

    def posterior(self, sums: Floats) -> Groups:
        """Return each group's size, m_g − μ and root of ξ_g."""
        return self._roots()._posterior(sums)[0]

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

    def _learned(self, size: Floats, shift: Floats, root: Floats, enough: float = 0.0) -> Self:
        """Learn from each group's size, its mean less μ, and a root of its scatter."""
        prior, b, s = self.prior, self.prior.b, np.arange(self.prior.b)
        stack = np.concatenate([np.zeros((len(size), 1 + b, b)), root], axis=1)

        def evaluate(scales: Scales) -> tuple[float, Scales]:
            tau, nu, xi = scales
            share = size / (tau + size)
            stack[:, 0] = np.sqrt(tau * share)[:, None] * shift
            stack[:, 1 + s, s] = np.sqrt(xi)
            root = quick_root(stack)
            whitener, d = triangular_inverse(root), log_det(root) - np.log(xi).sum()
            q = ((shift[:, None] @ whitener) ** 2).sum(axis=(1, 2))
            by_tau = b * share - (nu + size) * tau * share**2 * q
            by_nu = (digamma((nu + size[:, None] - s) / 2) - digamma((nu - s) / 2)).sum(axis=1) - d
            by_xi = nu - (nu + size[:, None]) * xi * (whitener**2).sum(axis=2)
            value = _log_evidence(size, d, tau, nu, b, np.log(xi).sum()).sum()
            return value, Scales(by_tau.sum() / 2, by_nu.sum() / 2, by_xi.sum(axis=0) / 2)

        start = Scales(prior.tau, prior.nu, np.diag(prior.xi))
        tau, nu, xi = best_scales(
            evaluate, start, b, round(size.sum()), len(size), self.step, enough
        )
        return type(self)(Prior(prior.alpha, tau, prior.mu, nu, np.diag(xi)), step=self.step)


def _log_evidence(size: Any, d: Any, tau: float, nu: float, b: int, log_det_xi: float) -> Floats:
    halves = (nu - np.arange(b)) / 2
    return (
        (gammaln(halves + size[..., None] / 2) - gammaln(halves)).sum(axis=-1)
        - b / 2 * np.log1p(size / tau)
        - size * ((b * np.log(np.pi) + log_det_xi) / 2)
        - (nu + size) / 2 * d
    )
