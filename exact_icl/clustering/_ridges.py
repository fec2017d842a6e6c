"""The density at the peak of each component of a mixture, and at the saddle between each two.

It is enough to search one curve for each pair, in any dimension: their ridgeline, which
``families/_ridgeline.py`` defines.
"""

from collections.abc import Iterator

import numpy as np
from scipy.special import expit

from .._engine.gaussian_prior import ALPHA
from .._support.arrays import Floats
from .._table.criterion.mixture import Block, Mixture
from ..families._arithmetic import chunks

# The values of t. Between alike components the saddle is near 1/2, where the odds step by 7%.
# Between unlike ones the odds are near the ratio of their variances, so they reach ten million.
_T = np.concatenate([[0], expit(np.sinh(np.linspace(-3.5, 3.5, 101))), [1]])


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
        for others in chunks(len(sums), len(_T) * len(block.features)):
            yield g, others, family.log_density_on_ridgelines(sums[g], sums[others], _T)
