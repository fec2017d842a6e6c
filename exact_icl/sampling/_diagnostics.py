"""Whether chains agree, and how many independent draws they are worth."""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy import fft, stats
from scipy.special import ndtri

from .._support.arrays import Floats
from .._support.defaults import LEAST_DRAWS

#: Chains disagree when the spread of them all is this many times the spread within one.
#: R-hat is about 1 + 1/(2a) if each half chain is worth a draws. So Vehtari and others' 1.01 asks
#: for 50 from every half, which suits four chains but not hundreds of short ones. This asks for 10.
MOST_R_HAT = 1.05
#: With fewer effective draws than this, R-hat and the standard errors are themselves unreliable.
LEAST_ESS = 400


class ConvergenceWarning(UserWarning):
    """The chains disagree or have run too briefly, so their figures may be far from the truth.

    Examples
    --------
    >>> issubclass(ConvergenceWarning, UserWarning)
    True
    """


class Diagnostic(NamedTuple):
    """How well the chains have explored one quantity.

    Attributes
    ----------
    ess : float
        The effective sample size: the number of independent draws that would be as precise.
    r_hat : float
        Split R-hat. It is near 1 when the chains agree, and infinite when each stands still
        at a value of its own.

    Examples
    --------
    >>> Diagnostic(ess=5000, r_hat=1.3).converged
    False
    """

    ess: float
    r_hat: float

    @property
    def converged(self) -> bool:
        """Whether R-hat is at most 1.05, with at least 400 effective draws."""
        return self.r_hat <= MOST_R_HAT and self.ess >= LEAST_ESS


def diagnose(trace: ArrayLike) -> Diagnostic:
    r"""Compute the effective sample size and split R-hat of one quantity.

    Each chain is cut in half, and values are replaced by the normal scores of their ranks, after
    Vehtari and others (2021). Let :math:`W` be the variance within a half, :math:`V` that of all
    the draws, and :math:`\rho_t` the autocorrelation at lag :math:`t`. For :math:`N` draws,

    .. math:: \hat R = \sqrt{V / W}, \qquad \mathrm{ESS} = N / (1 + 2 \textstyle\sum_t \rho_t).

    R-hat is also computed for the distances from the median, and the greater is reported.

    Parameters
    ----------
    trace : array_like of shape (chains, draws)
        At least four draws from each chain.

    Returns
    -------
    Diagnostic
        If every draw is the same, R-hat is 1 and every draw counts.

    Examples
    --------
    >>> trace = np.random.default_rng(0).normal(size=(4, 500))
    >>> diagnose(trace).converged, diagnose(trace + [[0], [0], [0], [2]]).converged
    (True, False)
    """
    values = np.asarray(trace, float)
    if values.ndim != 2 or values.shape[1] < LEAST_DRAWS or not np.isfinite(values).all():
        raise ValueError(
            f"trace must be finite, with a row of at least {LEAST_DRAWS} draws for each chain. "
            f"Its shape is {values.shape}."
        )
    scores, folded = _normal_scores(values), _normal_scores(np.abs(values - np.median(values)))
    return Diagnostic(effective_size(scores), max(_r_hat(scores), _r_hat(folded)))


def effective_size(trace: Floats) -> float:
    """Return the number of independent draws whose mean would be as precise as this one's."""
    halves = _halves(trace)
    within, overall = _variances(halves)
    if overall == 0:
        return float(halves.size)
    length = halves.shape[1]
    padded = fft.next_fast_len(2 * length, real=True)
    power = np.abs(fft.rfft(halves - halves.mean(axis=1, keepdims=True), padded)) ** 2
    covariance = fft.irfft(power.mean(axis=0), padded)[:length] / (length - 1)
    rho = 1 - (within - covariance) / overall
    # Geyer's rule: true sums of neighbouring lags are positive and falling, and the rest is noise.
    pairs = np.minimum.accumulate(rho[: length - 1 : 2] + rho[1::2])
    return float(halves.size / max(1, 2 * pairs[pairs > 0].sum() - 1))


def _r_hat(trace: Floats) -> float:
    within, overall = _variances(_halves(trace))
    if within == 0:
        return 1.0 if overall == 0 else np.inf
    return float(np.sqrt(overall / within))


def _variances(halves: Floats) -> tuple[float, float]:
    """Return W and V. Subtracting a first value makes the variance of a constant exactly 0."""
    within = (halves - halves[:, :1]).var(axis=1, ddof=1).mean()
    between = (halves - halves[0, 0]).mean(axis=1).var(ddof=1)
    return within, within * (1 - 1 / halves.shape[1]) + between


def _halves(trace: Floats) -> Floats:
    half = trace.shape[1] // 2
    return np.concatenate([trace[:, :half], trace[:, -half:]], dtype=float)


def _normal_scores(values: Floats) -> Floats:
    ranks = stats.rankdata(values).reshape(values.shape)
    return ndtri((ranks - 3 / 8) / (values.size + 1 / 4))  # Blom's offsets
