"""How cleanly the rows are classified, and the weights that correct for the mistakes."""

from collections.abc import Iterator

import numpy as np
from scipy.special import entr

from .._support.arrays import Floats, Ints
from ..families._arithmetic import chunks
from ._access import counted_weights
from ._result import Clustering

# A singular value this small multiplies the noise in some contrast of the groups a hundredfold.
_SINGULAR = 0.01


def relative_entropy(c: Clustering, joined: Ints) -> float | None:
    """Return 1 − (the rows' mean entropy) / log K, or None for one class.

    The classes are sets of groups: ``joined`` has the set of each group, from 0. A background that
    holds any row counts as one more class.
    """
    weights, sets = counted_weights(c), np.append(joined, joined.max() + 1)[: _n_classes(c)]
    if sets.max() == 0:
        return None
    members = sets[:, None] == np.arange(sets.max() + 1)
    total = sum(weights[rows] @ entr(p @ members).sum(axis=1) for rows, p in _batches(c, len(sets)))
    return float(np.clip(1 - total / (weights.sum() * np.log(sets.max() + 1)), 0, 1))


def joined_confidence(c: Clustering, joined: Ints) -> Floats:
    """Return each row's probability of being in its own set of groups. ``joined`` is (K,)."""
    sets = np.append(joined, -1)
    own, result = sets[_places(c)], np.empty(len(c.labels))
    for rows, p in _batches(c, len(sets)):
        result[rows] = np.sum(p, axis=1, where=own[rows, None] == sets)
    return result


def bch_weights(c: Clustering) -> Floats:
    weights, places, n_classes = counted_weights(c), _places(c), _n_classes(c)
    places = np.where(weights > 0, places, 0)  # such rows end with zeros, whatever their label
    expected = np.zeros((n_classes, n_classes))  # rows, by their label and then their true class
    for rows, p in _batches(c, n_classes):
        np.add.at(expected, places[rows], weights[rows, None] * p)
    sizes = expected.sum(axis=0)
    classification = (expected / np.where(sizes > 0, sizes, 1)).T  # P(label | true class)
    if np.linalg.svd(classification, compute_uv=False)[-1] < _SINGULAR:
        raise ValueError(
            "There are no BCH weights, since the classification matrix cannot be inverted: the "
            "labels hardly tell some of the groups apart. Ask for fewer clusters, or join some "
            "with combine."
        )
    return weights[:, None] * np.linalg.inv(classification)[places, : c.n_clusters]


def _places(c: Clustering) -> Ints:
    """Return the place of each row's label among the groups, with K for no group."""
    return np.where(c.labels < 0, c.n_clusters, np.searchsorted(c.groups, c.labels))


def _n_classes(c: Clustering) -> int:
    return c.n_clusters + bool(counted_weights(c)[c.labels < 0].any())


def _batches(c: Clustering, n_classes: int) -> Iterator[tuple[slice, Floats]]:
    """Yield the probabilities of the first classes, in batches so that memory stays small."""
    for rows in chunks(len(c.labels), 8):
        p = c._shares(rows)[:, :n_classes]
        total = p.sum(axis=1, keepdims=True)
        yield rows, p / np.where(total > 0, total, 1)
