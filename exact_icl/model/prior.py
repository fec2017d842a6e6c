"""The five hyperparameters of Section 2, checked once."""

import warnings
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .._support.arrays import Floats, frozen
from .._support.checks import (
    as_data,
    as_real,
    column_names,
    column_title,
    match_columns,
    reordering,
)

__all__ = ["Prior"]

# The ICL subtracts terms of size ν log ν and α log α, which past this keep under five decimals.
_PRECISE_UP_TO = 1e9


@dataclass(frozen=True, init=False, eq=False, repr=False)
class Prior:
    r"""The conjugate prior of a Gaussian mixture in ``b`` dimensions. Immutable.

    Every group has the same prior (equations 2.4 and 2.5):

    .. math::

        \lambda \sim \mathrm{Dirichlet}(\alpha, \dots, \alpha), \quad
        R_g \sim \mathrm{Wishart}(\nu, \xi), \quad
        m_g \mid R_g \sim \mathrm{N}(\mu, (\tau R_g)^{-1}).

    Parameters
    ----------
    alpha : float
        Positive. Larger values favour groups of equal size.
    tau : float
        Positive. Smaller values spread the centres further apart.
    mu : array_like of shape (b,), or float
        Where the centres are expected. A number is repeated to match ``xi``.
    nu : float
        Degrees of freedom, any real number above ``b - 1``. Larger values favour
        groups of one shape.
    xi : array_like of shape (b, b), or float
        Positive definite. A number stands for that multiple of the identity.

    Raises
    ------
    ValueError
        If a hyperparameter is out of range, or the shapes disagree.

    Notes
    -----
    The paper calls :math:`\xi` a scale, but its formulas use it as an *inverse* scale:
    :math:`E[R_g] = \nu \xi^{-1}`. SciPy's ``wishart`` needs ``scale=inv(xi)``.

    A prior that comes from named columns, by :meth:`default`, :func:`fit` or a result file,
    remembers their names. Named data are then matched to it by name, and refused if their
    names are different. A plain array, or a prior from this constructor, is matched by
    position. The names play no part in equality.

    Examples
    --------
    >>> Prior(alpha=4, tau=0.01, mu=[0, 0], nu=3, xi=2)
    Prior(alpha=4, tau=0.01, mu=[0, 0], nu=3, xi=[[2, 0], [0, 2]])
    """

    alpha: float
    tau: float
    mu: Floats
    nu: float
    xi: Floats

    # The names are in a slot, so that the fields and vars() hold the hyperparameters alone.
    __slots__ = ("__dict__", "__weakref__", "_columns")

    def __init__(self, alpha: float, tau: float, mu: ArrayLike, nu: float, xi: ArrayLike) -> None:
        centre, matrix = _centre_and_matrix(_finite(mu, "mu"), _finite(xi, "xi"))
        object.__setattr__(self, "alpha", as_real(alpha, "alpha"))
        object.__setattr__(self, "tau", as_real(tau, "tau"))
        object.__setattr__(self, "mu", frozen(centre))
        object.__setattr__(self, "nu", as_real(nu, "nu", above=len(centre) - 1))
        object.__setattr__(self, "xi", frozen(_positive_definite(matrix)))
        object.__setattr__(self, "_columns", None)
        if max(self.alpha, self.nu) > _PRECISE_UP_TO:
            warnings.warn(
                f"With alpha or nu above {_PRECISE_UP_TO:g}, rounding spoils the ICL's decimals. "
                "A smaller value describes almost the same prior.",
                stacklevel=2,
            )

    @classmethod
    def univariate(cls, alpha: float, tau: float, mu: float, gamma: float, delta: float) -> "Prior":
        r"""Build the Normal–Gamma prior, which is :math:`\nu = 2\gamma,\ \xi = 2\delta`.

        Parameters
        ----------
        alpha, tau, mu : float
            As for :class:`Prior`.
        gamma, delta : float
            The shape and the *rate* of the Gamma prior on each group's precision.

        Returns
        -------
        Prior

        Examples
        --------
        >>> Prior.univariate(alpha=0.5, tau=0.01, mu=0, gamma=1, delta=0.1)
        Prior(alpha=0.5, tau=0.01, mu=[0], nu=2, xi=[[0.2]])
        """
        if np.size(mu) != 1:
            raise ValueError(f"mu must be one number for a univariate prior, not {mu!r}.")
        return cls(alpha, tau, mu, 2 * as_real(gamma, "gamma"), 2 * as_real(delta, "delta"))

    @classmethod
    def default(
        cls, x: ArrayLike, *, tau: float = 0.01, omega: float = 1.0, alpha: float = 4.0
    ) -> "Prior":
        r"""Build the defaults of Section 5, in the units of ``x``.

        :math:`\mu` is the column means, :math:`\nu = b + 1`, and :math:`\xi` is
        :math:`\omega` times the diagonal of column variances (divisor :math:`n - 1`): the
        paper's :math:`\omega I` on standardised data. For :math:`b = 1`, :math:`\nu = 1`,
        which with :math:`\omega = 1` is the paper's :math:`\gamma = \delta = 0.5`.

        Parameters
        ----------
        x : array_like of shape (n, b) or (n,)
            The data. A constant column is given variance 1, with a warning.
        tau, omega, alpha : float
            Positive. Larger ``omega`` favours wider groups.

        Returns
        -------
        Prior

        Examples
        --------
        >>> Prior.default([[0, 0], [1, 10], [2, 20]])
        Prior(alpha=4, tau=0.01, mu=[1, 10], nu=3, xi=[[1, 0], [0, 100]])
        """
        data = as_data(x)
        n, b = data.shape
        shifted = data - data[0]
        variance = shifted.var(axis=0) * n / max(n - 1, 1)
        for column in np.flatnonzero(~shifted.any(axis=0)).tolist():
            variance[column] = 1.0
            warnings.warn(
                f"x is constant in {column_title(column_names(x), column)}, so the prior takes "
                "its variance to be 1. Leave it out: it can only bias the number of groups.",
                stacklevel=2,
            )
        xi = as_real(omega, "omega") * np.diag(variance)
        prior = cls(alpha, tau, data[0] + shifted.mean(axis=0), b + 1 if b > 1 else 1, xi)
        return _named(prior, column_names(x))

    @property
    def b(self) -> int:
        """The number of dimensions."""
        return len(self.mu)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Prior) and self._key() == other._key()

    def __hash__(self) -> int:
        return hash(self._key())

    def __reduce__(self) -> tuple[Any, ...]:
        # Through the constructor, so that a copy's arrays are read-only too.
        state = {"_columns": _columns_of(self)} if _columns_of(self) else None
        return Prior, (self.alpha, self.tau, self.mu, self.nu, self.xi), state

    def __setstate__(self, state: dict[str, Any]) -> None:
        object.__setattr__(self, "_columns", state["_columns"])

    def __repr__(self) -> str:
        return (
            f"Prior(alpha={self.alpha:g}, tau={self.tau:g}, mu={_short(self.mu)}, "
            f"nu={self.nu:g}, xi={_short(self.xi)})"
        )

    def _key(self) -> tuple[float, ...]:
        return (self.alpha, self.tau, self.nu, *self.mu, *self.xi.flat)


def _columns_of(prior: Prior | None) -> tuple[str, ...] | None:
    """Return the names of the columns that ``prior`` was made from, if it knows them."""
    return getattr(prior, "_columns", None)


def _named(prior: Prior, names: Sequence[str] | None) -> Prior:
    """Return an equal prior that remembers the ``b`` names. With no names, return it as it is."""
    if names is None:
        return prior
    twin = object.__new__(type(prior))
    vars(twin).update(vars(prior))
    twin.__setstate__({"_columns": tuple(map(str, names))})
    return twin


def _reordered(prior: Prior, names: Sequence[str] | None) -> Prior:
    """Return ``prior`` with its dimensions in the order of ``names``, if those are its own."""
    order = reordering(_columns_of(prior), names)
    if order is None:
        return prior
    mu, xi = prior.mu[order], prior.xi[np.ix_(order, order)]
    return _named(Prior(prior.alpha, prior.tau, mu, prior.nu, xi), names)


def _data_for(x: ArrayLike, prior: Prior, name: str = "x") -> Floats:
    """Return ``x`` as clean data in the order of the prior's columns, if it can describe them."""
    order = match_columns(column_names(x), _columns_of(prior), name)
    data = as_data(x, name)
    if not isinstance(prior, Prior):
        raise ValueError(f"prior must be a Prior, not {prior!r}. Try Prior.default(x).")
    if data.shape[1] != prior.b:
        raise ValueError(
            f"{name} has {data.shape[1]} column(s) but the prior has {prior.b} dimension(s). "
            f"Give {name} one row for each observation and one column for each entry of mu."
        )
    if order is not None:
        data = data.take(order, axis=1)
    reach = np.maximum(data.max(axis=0) - prior.mu, prior.mu - data.min(axis=0))
    too_far = reach > 1e100 * np.sqrt(np.diag(prior.xi))
    if too_far.any():
        column = column_title(_columns_of(prior), int(too_far.argmax()))
        raise ValueError(
            f"{name} lies over 1e100 prior widths from mu in {column}, which "
            "overflows. Put the prior in the units of the data, as Prior.default(x) does."
        )
    return data


def _finite(value: ArrayLike, name: str) -> Floats:
    try:
        array = np.asarray(value)
    except ValueError as error:
        raise ValueError(f"{name} has rows of different lengths. Make them equal.") from error
    if array.dtype.kind not in "iuf" or array.size == 0:
        raise ValueError(f"{name} must hold real numbers, not {value!r}.")
    if not np.isfinite(array).all():
        place = np.argwhere(~np.isfinite(np.atleast_1d(array)))[0].tolist()
        raise ValueError(f"{name} has NaN or an infinity at {place}. Every entry must be finite.")
    return array.astype(np.float64)


def _centre_and_matrix(mu: Floats, xi: Floats) -> tuple[Floats, Floats]:
    if mu.ndim > 1:
        raise ValueError(f"mu must have shape (b,), not {mu.shape}.")
    if mu.ndim == 0:
        mu = np.full(len(xi) if xi.ndim else 1, mu)
    b = len(mu)
    if xi.ndim == 0:
        xi = xi * np.eye(b)
    if xi.shape != (b, b):
        raise ValueError(
            f"xi must be a number or have shape ({b}, {b}) to match mu, not {xi.shape}. "
            "For a diagonal matrix, use numpy.diag."
        )
    return mu, xi


def _positive_definite(xi: Floats) -> Floats:
    width = np.sqrt(np.abs(np.diag(xi)))
    if (np.abs(xi - xi.T) > 1e-10 * np.outer(width, width)).any():
        raise ValueError("xi must be symmetric. If it is so but for rounding, use (xi + xi.T) / 2.")
    xi = xi + (xi.T - xi) / 2
    try:
        # A singular matrix can pass the factorisation on rounding alone, with a tiny pivot.
        definite = all(np.diag(np.linalg.cholesky(xi)) > 5e-8 * width)
    except np.linalg.LinAlgError:
        definite = False
    if not definite:
        raise ValueError("xi must be positive definite. Add a positive amount to its diagonal.")
    return xi


def _short(array: Floats) -> str:
    return "[" + ", ".join(_short(a) if array.ndim > 1 else f"{a:g}" for a in array) + "]"
