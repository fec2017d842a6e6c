"""Missing cells under a full covariance matrix: their distribution, given the observed ones."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from .._support.arrays import Floats, Ints
from ._arithmetic import chunks


class Guide(NamedTuple):
    """The Gaussian of each group, from which its rows' gaps are filled."""

    mean: Floats  # (K, b)
    precision: Floats  # (K, b, b)


def fill_gaps(x: Floats, group: Ints, guide: Guide) -> Iterator[tuple[Ints, Ints, Floats]]:
    """Set each row's gaps to their conditional mean in its group, in place.

    For each batch of p rows with m gaps each, yield the rows, the gaps' columns, of shape (p, m),
    and their conditional covariance, of shape (p, m, m).
    """
    missing = np.isnan(x)
    count = missing.sum(axis=1)
    for m in np.unique(count[count > 0]).tolist():
        alike = np.flatnonzero(count == m)
        for rows in (alike[some] for some in chunks(len(alike), m * x.shape[1])):
            gaps, g = np.nonzero(missing[rows])[1].reshape(-1, m), group[rows, None]
            offset = np.where(missing[rows], 0, x[rows] - guide.mean[group[rows]])
            of_gaps = guide.precision[g, gaps]
            covariance = np.linalg.inv(np.take_along_axis(of_gaps, gaps[:, None], axis=2))
            shift = covariance @ (of_gaps @ offset[:, :, None])
            x[rows[:, None], gaps] = guide.mean[g, gaps] - shift[..., 0]
            yield rows, gaps, covariance
