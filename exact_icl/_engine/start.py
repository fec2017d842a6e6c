"""From what the user asks for to the partitions that the search may visit."""

import warnings
from typing import Any

import numpy as np

from .._support.arrays import Bools, Ints, close_gaps
from .._support.checks import as_count

# A group is tiny if it has no more rows than this, or than this share of an even split.
_FEW_ROWS, _SMALL_SHARE = 2, 0.05


def as_k_range(n_clusters: Any, known: Ints) -> tuple[int, int]:
    """Return the least and the most groups, from None, a number, a pair or a ``range``."""
    classes, free = len(np.unique(known[known >= 0])), int((known < 0).sum())
    if n_clusters is None:
        return max(1, classes), classes + free
    if isinstance(n_clusters, range) and n_clusters.step == 1:
        n_clusters = n_clusters.start, n_clusters.stop - 1
    pair = n_clusters if isinstance(n_clusters, tuple | list) else (n_clusters, n_clusters)
    if len(pair) != 2:
        raise ValueError(
            f"n_clusters must be a number or a pair (least, most), not {n_clusters!r}."
        )
    least, most = (as_count(k, "n_clusters") for k in pair)
    if least > most:
        raise ValueError(f"n_clusters runs from {least} down to {most}. Give the least first.")
    if most < classes:
        raise ValueError(f"n_clusters allows {most} group(s), but {classes} are known. Raise it.")
    if least > classes + free:
        raise ValueError(
            f"n_clusters asks for {least} groups, but rows can fill {classes + free}. Lower it."
        )
    return max(least, classes), min(most, classes + free)


def first_labels(known: Ints, k_range: tuple[int, int]) -> Ints:
    """Return an allowed partition: the known classes first, then the other rows together."""
    z, free = np.zeros(len(known), np.intp), np.flatnonzero(known < 0)
    classes, z[known >= 0] = np.unique(known[known >= 0], return_inverse=True)
    if k_range[1] > len(classes):
        z[free] = len(classes) + np.arange(len(free)) % max(1, k_range[0] - len(classes))
    return close_gaps(z)


def tiny_groups(sizes: Any) -> Bools:
    """Mark the groups that hold only a few stray rows, beside a larger one."""
    few = max(_FEW_ROWS, _SMALL_SHARE * sizes.mean())
    return (sizes <= few) & (sizes.max() > few)


def tiny_group_sizes(z: Ints, known: Ints) -> Ints:
    """Return the sizes of the tiny groups, other than known classes."""
    groups, sizes = np.unique(z, return_counts=True)
    return sizes[tiny_groups(sizes) & ~np.isin(groups, known)]


def warn_of_tiny_groups(z: Ints, known: Ints, k_range: tuple[int, int], remedy: str = "") -> None:
    """Warn if the least K that the user allows was reached only with a few stray rows."""
    sizes, k = tiny_group_sizes(z, known), k_range[0]
    if len(sizes) and len(np.unique(z)) == k:
        warnings.warn(
            f"{len(sizes)} of the {k} groups hold only {sizes.sum()} row(s) in all. Asked for "
            "more groups than it wants, the ICL sets stray rows apart and divides no real group. "
            f"Unless those rows are outliers, ask for fewer{remedy}.",
            stacklevel=3,
        )
