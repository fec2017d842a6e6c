"""An overview of many groups: a few main groups, each made of whole groups."""

import numpy as np

from .._support.arrays import Ints
from ._access import component_groups, known_classes, row_weights
from ._combine import tree_of
from ._result import Clustering

#: This many groups fit side by side on a page, and can be told apart by colour.
MOST_MAIN = 8


def main_groups(c: Clustering) -> Ints | None:
    """Return the main group of each group, numbered by falling size, or None if there are none.

    The joins are those of ``c.combine(8, by="icl")``. They are applied to whole groups, so groups
    that were joined by their dips stay whole. Known classes stay apart, so a clustering with more
    than eight of them has no main groups.
    """
    has_class = np.isin(c.groups, known_classes(c))
    if c.n_clusters <= MOST_MAIN or has_class.sum() > MOST_MAIN:
        return None
    main, place = np.arange(c.n_clusters), np.searchsorted(c.groups, component_groups(c))
    for pair in tree_of(c, "icl").pairs:
        both = np.isin(main, main[place[list(pair)]])
        if has_class[both].sum() <= 1:
            main[both] = main[both].min()
        if len(np.unique(main)) == MOST_MAIN:
            break
    else:
        return None
    grouped = c.labels >= 0
    of_rows = main[np.searchsorted(c.groups, c.labels[grouped])]
    sizes = np.bincount(of_rows, row_weights(c)[grouped])
    return np.argsort(np.argsort(-sizes, kind="stable"))[main]


def main_labels(c: Clustering, main: Ints) -> Ints:
    """Return the main group of each row, or −1 for a row in no group."""
    return np.where(c.labels < 0, -1, main[np.searchsorted(c.groups, c.labels)])
