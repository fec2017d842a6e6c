"""K groups, in one part of the row: its correlated numbers, say, or its categories.

A group is a vector of sums, and the sums of two groups add up to those of their union. The parts,
``Independent`` and ``Correlated``, hold the cells, and answer the same questions about groups.
Their argument ``member``, of shape (K, n), holds the weight that each row has in each group.
"""

from typing import Any, NamedTuple

import numpy as np

from ..._support.arrays import Floats

#: No group is narrower than this share of its column's spread, which floats can still resolve.
FINEST = 1e-8


class Groups(NamedTuple):
    family: Any
    sums: Floats  # (K, s)
    freedom: float = np.inf  # of the Student-t, if the tails are heavy
