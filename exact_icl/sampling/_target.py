"""The distribution to be sampled, evaluated for many chains at once.

The labels of C chains are an array ``z`` of shape (C, n), each row numbered from 0 with no gaps.
"""

from typing import NamedTuple

import numpy as np

from .._support.arrays import Bools, Floats, Ints
from ..families._arithmetic import Arithmetic
from ..families._partition import group_terms
from ._model import Model

# The fast arithmetic may misjudge a partition's log weight by this much: a tenth of a per cent.
_ACCURACY = 1e-3


class Chains(NamedTuple):
    """Where C chains stand."""

    z: Ints  # (C, n)
    log_weight: Floats  # (C,)


class Target:
    """The posterior weight of partitions, and its parts.

    Groups are always summed again from their rows and never by subtraction, so that no error
    builds up along a chain.
    """

    def __init__(self, model: Model, rows: Arithmetic) -> None:
        self.rows, self.prior, self.free = rows, model.prior, model.known < 0
        self.families = model.family.count_blocks()
        empty_group = rows.take(slice(0)).total()
        #: Each row's factor c({i}), as a group of its own.
        self.log_alone = self.log_join(empty_group[None], rows)[0]

    def log_weight(self, z: Ints) -> Floats:
        """Return log V(K) + Σ_g log c(g), for each chain."""
        filled = sizes(z) > 0
        terms = np.zeros(filled.shape)
        terms[filled] = group_terms(self.rows, self.rows.sums(members(z, filled)), self.prior.alpha)
        return self.prior.log_v(filled.sum(axis=1)) + terms.sum(axis=1)

    def log_join(self, sums: Floats, rows: Arithmetic) -> Floats:
        """Return log (α + n_g) f(x_i | x_g), for each group g and each of the ``rows`` i."""
        return np.log(self.prior.alpha + sums[..., :1]) + rows.predictive(sums)


def target_for(model: Model, z: Ints) -> Target:
    """Use the fast arithmetic, unless it misjudges any of the partitions ``z``.

    Its predictive densities may be rough, for they only shape proposals. Its evidences decide.
    """
    careful = Target(model, model.family.arithmetic(model.x))
    expected = careful.log_weight(z)
    try:
        with np.errstate(all="ignore"):
            fast = Target(model, model.family.arithmetic(model.x, careful=False))
            error = np.abs(fast.log_weight(z) - expected).max()
            # Lone rows are the hardest case, with no scatter to hide a rounding error in.
            lone = np.abs(fast.log_alone - careful.log_alone) / (1 + np.abs(careful.log_alone))
    except np.linalg.LinAlgError:
        return careful
    return fast if error < _ACCURACY and lone.max() < _ACCURACY else careful


def sizes(z: Ints) -> Ints:
    """Count the rows of each chain's groups, in an array of shape (C, greatest K)."""
    width = z.max() + 1
    cells = z + width * np.arange(len(z))[:, None]
    return np.bincount(cells.ravel(), minlength=len(z) * width).reshape(len(z), width)


def members(z: Ints, which: Bools) -> Bools:
    """Mark the rows of the groups that ``which``, of shape (C, greatest K), picks out."""
    chain, group = np.nonzero(which)
    kind = np.min_scalar_type(which.shape[1])  # narrow integers are much faster to compare
    return z.astype(kind)[chain] == group.astype(kind)[:, None]


def without_gaps(z: Ints) -> Ints:
    """Renumber each chain's groups as 0…K−1."""
    return of_rows(np.cumsum(sizes(z) > 0, axis=1) - 1, z)


def of_rows(by_group: np.ndarray, z: Ints) -> np.ndarray:
    """Look up each row's group in a table of shape (C, greatest K)."""
    return by_group.ravel()[z + by_group.shape[1] * np.arange(len(z))[:, None]]
