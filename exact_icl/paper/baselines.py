"""MBCBIC and MBCICL: mixtures fitted by EM, with K chosen by BIC or by the approximate ICL.

The paper uses R's mclust; this uses scikit-learn's ``GaussianMixture``, and the two can
choose differently. mclust tries up to 14 covariance models and starts EM from a hierarchical
clustering. scikit-learn has 4 (full, tied, diagonal and spherical), starts from k-means,
adds 1e-6 to each variance, and stops at a looser tolerance. On the Galaxy data, mclust's BIC
picks 4 components and scikit-learn's picks 3.

mclust's ICL is also not the one that equation 1.2 prints: see ``entropy`` in :func:`em_mixtures`.
"""

import warnings
from typing import Literal, NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import entr

from .._support.arrays import Floats, Ints, Seed
from .._support.checks import as_count, as_data, as_rng
from .._support.extras import needs_sklearn

__all__ = ["Mixture", "em_mixtures"]


class Mixture(NamedTuple):
    r"""One mixture fitted by EM. For both criteria, larger is better.

    Attributes
    ----------
    n_components : int
        K.
    covariance : str
        scikit-learn's ``covariance_type``.
    bic : float
        :math:`\log L - \tfrac12 (\text{parameters}) \log n` (equation 1.1). mclust reports twice
        this, and scikit-learn minus twice this.
    icl : float
        ``bic`` minus the entropy of the memberships (equation 1.2, whose sign is misprinted), soft
        or hard as :func:`em_mixtures` was asked.
    labels : ndarray of shape (n,)
        The most probable component of each row.

    Examples
    --------
    >>> all(m.icl <= m.bic for m in em_mixtures([0, 1, 2, 9, 10, 11], k_max=2))
    True
    """

    n_components: int
    covariance: str
    bic: float
    icl: float
    labels: Ints


def em_mixtures(
    x: ArrayLike,
    *,
    k_max: int = 9,
    n_init: int = 5,
    rng: Seed = 0,
    entropy: Literal["soft", "hard"] = "soft",
) -> list[Mixture]:
    r"""Fit a Gaussian mixture for each K and each covariance model. Needs scikit-learn.

    MBCBIC is the one with the highest ``bic``, and MBCICL the one with the highest ``icl``.

    Parameters
    ----------
    x : array_like of shape (n, b) or (n,)
        One observation in each row.
    k_max : int
        The most components to try. The default is mclust's.
    n_init : int
        The number of EM runs for each mixture.
    rng : int, numpy.random.Generator or None
        The seed or the source of random numbers.
    entropy : {"soft", "hard"}
        What ``icl`` subtracts from ``bic``, where :math:`p_{ig}` is the probability that row
        :math:`i` is from component :math:`g`. ``"soft"`` is equation 1.2's
        :math:`-\sum_i \sum_g p_{ig} \log p_{ig}`. ``"hard"`` counts only the most probable
        labels, :math:`-\sum_i \log \max_g p_{ig}`, and is never larger. It is what mclust
        subtracts, and so what the paper's tables use.

    Returns
    -------
    list of Mixture

    Examples
    --------
    >>> mixtures = em_mixtures([0, 1, 2, 19, 20, 21], k_max=2)
    >>> max(mixtures, key=lambda mixture: mixture.bic).n_components
    2

    Where components overlap, mclust's ICL is the higher.

    >>> x = [0, 1, 2, 3, 4, 5, 6, 7]
    >>> em_mixtures(x, k_max=2, entropy="hard")[1].icl > em_mixtures(x, k_max=2)[1].icl
    True
    """
    if entropy not in ("soft", "hard"):
        raise ValueError(
            f"entropy must be 'soft' (equation 1.2) or 'hard' (as in mclust), not {entropy!r}."
        )
    with needs_sklearn("The EM baseline"):
        from sklearn.exceptions import ConvergenceWarning
        from sklearn.mixture import GaussianMixture
    data, seed, mixtures = as_data(x), int(as_rng(rng).integers(2**32)), []
    for covariance in ("full", "tied", "diag", "spherical"):
        for k in range(1, min(as_count(k_max, "k_max"), len(data)) + 1):
            model = GaussianMixture(k, covariance_type=covariance, n_init=n_init, random_state=seed)
            with warnings.catch_warnings():
                # A fit that stops early only scores lower.
                warnings.simplefilter("ignore", ConvergenceWarning)
                membership = model.fit(data).predict_proba(data)
            bic = float(-model.bic(data) / 2)
            icl = bic - _entropy(membership, entropy)
            mixtures.append(Mixture(k, covariance, bic, icl, membership.argmax(axis=1)))
    return mixtures


def _entropy(membership: Floats, kind: str) -> float:
    terms = entr(membership) if kind == "soft" else -np.log(membership.max(axis=1))
    return float(terms.sum())
