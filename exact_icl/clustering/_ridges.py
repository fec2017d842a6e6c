"""The density at the peak of each component of a mixture, and at the saddle between each two.

Every mode and saddle of two Gaussians f and g lies on their ridgeline (Ray and Lindsay, 2005):
the modes of f^(1 − t) g^t, for t from 0 to 1. So one curve is searched, in any dimension.

Categories and counts have no points between their values, but the same product is again a
distribution q_t of their family. There a component's log density falls from its peak by the
Kullback–Leibler divergence of q_t from it, as it does for Gaussians of one shape.
"""

from collections.abc import Iterator
from typing import Any

import numpy as np
from scipy.special import expit, kl_div

from .._engine.gaussian_prior import ALPHA
from .._support.arrays import Floats, triangular_inverse
from .._table import correlated
from .._table.mixture import Block, Mixture
from ..families import Categorical, Counts, Diagonal, Gaussian
from ..families._arithmetic import chunks

# The values of t. Between alike components the saddle is near 1/2, where the odds step by 7%.
# Between unlike ones the odds are near the ratio of their variances, so they reach ten million.
_T = np.concatenate([[0], expit(np.sinh(np.linspace(-3.5, 3.5, 101))), [1]])[:, None]


def peaks_and_saddles(mixture: Mixture) -> tuple[Floats, Floats]:
    """Return each component's greatest log density, and each pair's least on its ridgeline.

    The shapes are (K,) and (K, K). Components are weighted by size, up to one common factor.
    """
    sizes = mixture.sizes[:-1]
    # own[g, h] is the weighted log density of g alone, on the way from g to h.
    own = np.log(ALPHA + sizes)[:, None, None] + np.zeros((len(sizes), len(_T)))
    for block in mixture.blocks:
        for g, others, heights in _along_ridges(block):
            own[g, others] += heights
    density = np.logaddexp(own, own.swapaxes(0, 1)[..., ::-1])
    return own[:, 0, 0], density.min(axis=2)


def _along_ridges(block: Block) -> Iterator[tuple[int, slice, Floats]]:
    """Yield each component, some others, and its log density on the way to each, as (H, T)."""
    family, sums = block.family, block.sums
    for g in range(len(sums)):
        alone = Block(family, np.arange(len(block.columns)), sums[[g]])
        for others in chunks(len(sums), len(_T) * len(block.columns)):
            if isinstance(family, Gaussian | Diagonal):
                ridge: Any = _full_ridge if isinstance(family, Gaussian) else _diagonal_ridge
                points = ridge(family, np.vstack([sums[g], sums[others]]))
                heights = alone.log_predictive(points.reshape(-1, points.shape[2]))
            else:
                heights = -_divergence(family, sums[g], sums[others, None])
            yield g, others, heights.reshape(-1, len(_T))


def _diagonal_ridge(family: Diagonal, sums: Floats) -> Floats:
    """Return the points from the first component to each other, of shape (H, T, b)."""
    n, mean, xi = family._posterior(sums)
    precision = (family.nu + n) / xi
    return mean[0] + _way(precision[1:] / precision[0], mean[1:] - mean[0])


def _full_ridge(family: Gaussian, sums: Floats) -> Floats:
    """Do the same, on axes along which both covariance matrices are diagonal."""
    n, mean, root = correlated.posterior(family, sums)
    root = root / np.sqrt(family.prior.nu + n)[:, None, None]
    axes, ratio, _ = np.linalg.svd(root[0] @ triangular_inverse(root[1:]))
    shift = ((mean[1:] - mean[0]) @ triangular_inverse(root[0]))[:, None] @ axes
    way = _way(ratio**2, shift[:, 0]) @ axes.swapaxes(1, 2) @ root[0]
    return mean[0] + way


def _way(ratio: Floats, shift: Floats) -> Floats:
    """Follow independent axes, on which the far end has ``ratio`` times the near's precision."""
    pull = _T * np.maximum(ratio[:, None], np.finfo(float).tiny)
    return shift[:, None] * (pull / (1 - _T + pull))


def _divergence(family: Counts | Categorical, start: Floats, ends: Floats) -> Floats:
    """Return KL(q_t ‖ the first component), summed over the columns, of shape (H, T)."""
    p, others = _expected(family, start), _expected(family, ends)
    q = p ** (1 - _T) * others**_T
    if not isinstance(family, Counts):
        q /= family._totals(q).repeat(family.levels, axis=-1)
    return kl_div(q, p).sum(axis=-1)


def _expected(family: Counts | Categorical, sums: Floats) -> Floats:
    """Return the mean of each count, or the probability of each level."""
    if not isinstance(family, Counts):
        return family._shares(sums)
    seen, total, _ = np.split(sums, 3, axis=-1)
    return (family.shape + total) / (family.rate + seen)
