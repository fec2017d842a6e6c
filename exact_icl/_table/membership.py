"""Which group each row is in: wholly, or by fractions where groups may overlap."""

from typing import NamedTuple

import numpy as np
from scipy.special import entr

from .._support.arrays import Floats, Ints, close_gaps

#: The label of a row that fits no group. As an index it is the last, which is the background's.
BACKGROUND = -1
# Smaller fractions change no sum that matters, and dropping them saves most of the work.
_NEGLIGIBLE = 1e-4


class Membership(NamedTuple):
    """Rows in k groups and a background."""

    labels: Ints  # (n,): each row's likeliest group
    k: int
    fractions: Floats | None = None  # (k + 1, n), with the background last

    @classmethod
    def whole(cls, labels: Ints) -> "Membership":
        """Put each row in one group. Groups that have no row are dropped."""
        labels, grouped = labels.copy(), labels >= 0
        labels[grouped] = close_gaps(labels[grouped])
        return cls(labels, int(labels.max()) + 1)

    @property
    def sizes(self) -> Floats:
        return self.weights(slice(None)).sum(axis=1) if self.fractions is not None else self.counts

    @property
    def counts(self) -> Floats:
        """The number of rows with each label, the background last."""
        return np.bincount(self.labels % (self.k + 1), minlength=self.k + 1).astype(float)

    @property
    def entropy(self) -> float:
        return 0.0 if self.fractions is None else float(entr(self.fractions).sum())

    def weights(self, rows: slice) -> Floats:
        """Return the fraction of each of ``rows`` in each group, of shape (k + 1, m)."""
        if self.fractions is not None:
            return self.fractions[:, rows]
        return (self.labels[rows] == np.append(np.arange(self.k), BACKGROUND)[:, None]) * 1.0

    def of_group(self, g: int) -> tuple[Ints, Floats]:
        """Return the rows that have a part in group g, and the fraction of each."""
        if self.fractions is None:
            rows = np.flatnonzero(self.labels == g)
            return rows, np.ones(len(rows))
        rows = np.flatnonzero(self.fractions[g])
        return rows, self.fractions[g, rows]


def likeliest(log_joint: Floats) -> Ints:
    """Return the best label of each row, from scores of shape (k + 1, n)."""
    labels = log_joint.argmax(axis=0)
    return np.where(labels == len(log_joint) - 1, BACKGROUND, labels)


def shares(log_joint: Floats) -> Floats:
    """Share each row out, in proportion to exp(``log_joint``), of shape (k + 1, n)."""
    fractions = np.exp(log_joint - log_joint.max(axis=0))
    fractions[fractions < _NEGLIGIBLE] = 0
    return fractions / fractions.sum(axis=0)
