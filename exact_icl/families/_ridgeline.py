"""The ridgeline of two densities f and g: the modes of f^(1 − t) g^t, for t from 0 to 1.

Every mode and saddle of two Gaussians lies on it (Ray and Lindsay, 2005).

Categories and counts have no points between their values, but the same product is again a
distribution q_t of their family. There a group's log density falls from its peak by the
Kullback–Leibler divergence of q_t from it, as it does for Gaussians of one shape.
"""

import numpy as np

from .._support.arrays import Floats


def along_axes(ratio: Floats, shift: Floats, t: Floats) -> Floats:
    """Return the ridgelines from the origin to H Gaussians, of shape (H, T, b).

    The axes are independent. On each, the far end lies at ``shift``, and has ``ratio`` times the
    precision of the near end. Both have shape (H, b).
    """
    pull = t[:, None] * np.maximum(ratio[:, None], np.finfo(float).tiny)
    return shift[:, None] * (pull / (1 - t[:, None] + pull))


def geometric_path(start: Floats, ends: Floats, t: Floats) -> Floats:
    """Return start^(1 − t) end^t for each of H ends, of shape (H, T, s)."""
    return start ** (1 - t[:, None]) * ends[:, None] ** t[:, None]
