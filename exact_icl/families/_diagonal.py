"""Independent Gaussians: a diagonal covariance matrix."""

import copy
from collections.abc import Sequence
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import betainc, digamma, gammaln

from .._support.arrays import Bools, Floats, Ints, frozen
from .._support.checks import as_data, as_real
from .._support.json_fields import Field
from ..model._conjugate import FRAGILE
from ._arithmetic import Arithmetic, chunks
from ._family import Family, log_uniform, positive, with_gaps
from ._optimise import ENOUGH_TO_COMPARE, Scales, best_scales
from ._ridgeline import along_axes
from ._saving import MOST_ROWS, POSITIVE, WEIGHT, as_json


class Diagonal(Family):
    r"""Gaussian columns that are independent within a group. Cells may be missing.

    Each column has the paper's univariate prior. Let a group have :math:`n` observed values in
    it, and let :math:`y_i = x_i - \mu`. The column's log evidence is equation 3.2 with b = 1:

    .. math::

        \log\frac{\Gamma((\nu + n)/2)}{\Gamma(\nu/2)} + \frac12 \log\frac{\tau}{\tau + n}
        - \frac{n}{2}\log\pi + \frac{\nu}{2}\log\xi
        - \frac{\nu + n}{2}\log\Big(\xi + \sum_i y_i^2 - \frac{(\sum_i y_i)^2}{\tau + n}\Big).

    Parameters
    ----------
    tau, nu : float
        Positive, as in :class:`~exact_icl.Prior` with one dimension.
    mu : array_like of shape (b,)
        Where the centres are expected.
    xi : float or array_like of shape (b,)
        Positive. A group's variance is expected near ``xi / nu``.
    step : float or array_like of shape (b,)
        The precision to which each column was recorded. Only :meth:`~Family.learn` uses it, as
        :class:`Gaussian` describes.

    Examples
    --------
    With no rows seen, this prior predicts a standard Cauchy. A missing cell adds nothing.

    >>> family = Diagonal(tau=1, mu=[0, 0], nu=1, xi=0.5)
    >>> 1 / np.exp(family.log_predictive(np.zeros(6), [[0, np.nan]]))
    array([3.14159265])
    """

    saved_name, saved_kinds = "diagonal", ("numbers",)

    def __init__(
        self, tau: float, mu: ArrayLike, nu: float, xi: ArrayLike, *, step: ArrayLike = 1e-150
    ) -> None:
        self.tau, self.nu = as_real(tau, "tau"), as_real(nu, "nu")
        self.mu = frozen(as_data(np.atleast_1d(mu), "mu").ravel())
        self.xi, self.step = positive(xi, "xi", len(self.mu)), positive(step, "step", len(self.mu))

    def __repr__(self) -> str:
        return f"Diagonal(tau={self.tau:g}, nu={self.nu:g}, {len(self.mu)} column(s))"

    def check(self, x: ArrayLike) -> Floats:
        return with_gaps(x, len(self.mu))

    def statistics(self, x: Floats) -> Floats:
        seen, y = self._cells(x)
        return np.hstack([seen, y, y * y])

    def log_evidence(self, sums: Floats) -> Floats:
        return self._by_column(sums).sum(axis=-1)

    def learn(self, x: Floats, z: Ints) -> Self:
        return self._learned(self.arithmetic(x).totals(z)[:, 1:])

    def positions(self, x: Floats) -> Floats:
        return self._cells(x)[1] * np.sqrt(self.nu / self.xi)

    def learn_from_sums(self, sums: Floats) -> Self:
        return self._learned(sums, ENOUGH_TO_COMPARE)

    def _learned(self, sums: Floats, enough: float = 0.0) -> Self:
        def evaluate(scales: Scales) -> tuple[float, Scales]:
            (n, mean, xi_g), (tau, nu, xi) = self._posterior(sums, scales), scales
            by_tau = n / (tau + n) - (nu + n) * tau * mean**2 / xi_g
            by_nu = digamma((nu + n) / 2) - digamma(nu / 2) - np.log(xi_g / xi)
            by_xi = nu - (nu + n) * xi / xi_g
            gradient = Scales(by_tau.sum() / 2, by_nu.sum() / 2, by_xi.sum(axis=0) / 2)
            return self._by_column(sums, scales).sum(), gradient

        n = int(self._posterior(sums)[0].sum(axis=0).max())
        start = Scales(self.tau, self.nu, self.xi)
        return self._with(best_scales(evaluate, start, 1, n, len(sums), self.step, enough))

    def arithmetic(self, x: Floats, careful: bool = True) -> Arithmetic:
        return _Cells(self, x, careful)

    def log_evidence_by_column(self, sums: Floats) -> Floats:
        return self._by_column(sums)

    def natural_parameters(self, sums: Floats) -> Floats:
        n, mean, xi = self._posterior(sums)
        precision = (self.nu + n) / xi
        log_precision = digamma((self.nu + n) / 2) - np.log(xi / 2)
        level = log_precision - np.log(2 * np.pi) - precision * mean**2 - 1 / (self.tau + n)
        return np.hstack([level / 2, precision * mean, -precision / 2])

    def log_background(self, x: Floats, ranges: Floats) -> Floats:
        return log_uniform(x, ranges)

    def p_values(self, sums: Floats, x: Floats) -> Floats:
        """Each cell is a part, with the two tails of its Student-t."""
        n, mean, xi = self._posterior(sums)
        shrink = (self.tau + n) / (self.tau + n + 1)
        return betainc((self.nu + n) / 2, 1 / 2, xi / (xi + shrink * (x - self.mu - mean) ** 2))

    def log_density_on_ridgelines(self, sums: Floats, others: Floats, t: Floats) -> Floats:
        n, mean, xi = self._posterior(np.vstack([sums, others]))
        precision = (self.nu + n) / xi
        way = along_axes(precision[1:] / precision[0], mean[1:] - mean[0], t)
        points = (self.mu + mean[0] + way).reshape(-1, len(self.mu))
        return self.log_predictive_observed(sums[None], points).reshape(len(others), len(t))

    def to_fields(self, sums: Floats) -> dict[str, Any]:
        """A model file's numbers are centred, so it holds no μ."""
        n, total, squares = np.hsplit(sums, 3)
        return {
            "prior": as_json(tau=self.tau, nu=self.nu, xi=self.xi),
            "sums": as_json(n=n, total=total, squares=squares),
        }

    @classmethod
    def from_fields(cls, block: Field, k: int, levels: Sequence[int]) -> tuple[Family, Floats]:
        prior, sums, b = block.at("prior"), block.at("sums"), len(levels)
        tau, nu = prior.at("tau").number(*WEIGHT), prior.at("nu").number(*WEIGHT)
        xi = prior.at("xi").numbers((b,), *POSITIVE)
        n = sums.at("n").numbers((k, b), 0, MOST_ROWS)
        total = sums.at("total").numbers((k, b))
        squares = sums.at("squares").numbers((k, b), 0)
        # By Cauchy and Schwarz, with room for rounding.
        if (np.abs(total) > np.sqrt(n) * np.sqrt(squares) * (1 + 1e-6)).any():
            sums.at("total").refuse("within what n and squares allow")
        return cls(tau, np.zeros(b), nu, xi), np.hstack([n, total, squares])

    def _cells(self, x: Floats) -> tuple[Bools, Floats]:
        """Return which cells are observed, and their distance from μ."""
        seen = ~np.isnan(x)
        return seen, np.where(seen, x - self.mu, 0)

    def _with(self, scales: Scales) -> Self:
        family = copy.copy(self)
        family.tau, family.nu, family.xi = float(scales.tau), float(scales.nu), frozen(scales.xi)
        return family

    def _posterior(self, sums: Floats, scales: Any = None) -> tuple[Floats, Floats, Floats]:
        """Return n, m_g − μ and ξ_g, each of shape (…, b)."""
        b, scales = len(self.mu), scales or self
        n, first, second = sums[..., :b], sums[..., b : 2 * b], sums[..., 2 * b :]
        mean = first / (scales.tau + n)
        return n, mean, scales.xi + np.maximum(second - first * mean, 0)

    def _by_column(self, sums: Floats, scales: Any = None) -> Floats:
        """Return the log evidence of each column, of shape (…, b)."""
        scales = scales or self
        (n, _, xi_g), tau, nu, xi = self._posterior(sums, scales), scales.tau, scales.nu, scales.xi
        return (
            (gammaln((nu + n) / 2) - gammaln(nu / 2))
            - np.log1p(n / tau) / 2
            - n / 2 * np.log(np.pi * xi)
            - (nu + n) / 2 * np.log(xi_g / xi)
        )


class _Cells(Arithmetic):
    """A row's predictive density is a product of Student-t densities, one for each cell."""

    @property
    def cost(self) -> float:
        return 5 + 2 * len(self.family.mu)

    def _predictive(self, sums: Floats, member: Bools | None) -> Floats:
        family, kind = self.family, np.float64 if self.careful else np.float32
        n, mean, xi_g = family._posterior(sums[:, 1:])
        seen, y = family._cells(self.x)
        unit = np.sqrt(family.xi)  # which keeps 32 bits from overflowing
        seen, y = (np.array(a.T, kind, order="C") for a in (seen, y / unit))
        gaps, result = not seen.all(), np.empty((len(sums), len(self.x)), kind)

        def density(g: Any, rows: Any, sign: int) -> Floats:
            """Add rows to groups (sign 1), or take them out (−1), one at a time."""
            joining = sign > 0
            fewer = np.maximum(n[g] if joining else n[g] - 1, 0)  # the size without the row
            shrink, half = (family.tau + fewer) / (family.tau + fewer + 1), (family.nu + fewer) / 2
            step = gammaln(half + 0.5) - gammaln(half) + np.log(shrink / (np.pi * xi_g[g])) / 2
            ratio = y[:, rows] - (mean[g] / unit).astype(kind)[..., None]
            ratio *= ratio  # on its way to the new ξ_g over the old, in place
            ratio *= (shrink**sign).astype(kind)[..., None]
            ratio *= (sign * family.xi / xi_g[g]).astype(kind)[..., None]
            if gaps:
                ratio *= seen[:, rows]
            ratio += 1
            if not joining:
                ratio[ratio < FRAGILE] = np.nan if self.careful else FRAGILE
            power = (half + 0.5 if joining else -half).astype(kind)[..., None, :]
            return step.astype(kind) @ seen[:, rows] - (power @ np.log(ratio, out=ratio))[..., 0, :]

        for some in chunks(len(sums), y.size):
            result[some] = density(some, slice(None), 1)
        if member is not None:
            for g in np.flatnonzero(member.any(axis=1)):
                rows = np.flatnonzero(member[g])
                result[g, rows] = density(g, rows, -1)
        return result
