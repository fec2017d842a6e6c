"""The labels that users see."""

import numpy as np

from .._support.arrays import Ints, keeping_classes
from .._table.criterion.fit import Fit


def numbered(group: Ints, fit: Fit, classes: Ints) -> Ints:
    """Label each component's group: known classes keep their numbers, and the rest go by size.

    Ties are broken by the rows' own order, which does not depend on the order in which they came.
    """
    grouped = fit.labels >= 0
    z = group[fit.labels[grouped]]
    sizes, first = (
        np.bincount(z, fit.model.rows.weights[grouped]),
        np.unique(z, return_index=True)[1],
    )
    rank = np.argsort(np.lexsort([first, -sizes]))
    return keeping_classes(rank[group], np.append(classes, np.full(fit.k - len(classes), -1)))
