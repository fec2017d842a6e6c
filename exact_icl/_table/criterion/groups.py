"""K groups, in one part of the row: its correlated numbers, say, or its categories.

A group is a vector of sums, and the sums of two groups add up to those of their union. The parts,
``Independent``, ``Categories`` and ``Correlated``, hold the cells, and answer the same questions
about groups. Their argument ``member``, of shape (K, n), holds each row's weight in each group.
"""

from typing import Any, NamedTuple

import numpy as np

from ..._support.arrays import Floats

#: No group is narrower than this share of its column's spread, which floats can still resolve.
FINEST = 1e-8
#: More numbers than this are not kept between steps, but worked through in batches.
MOST_HELD = 2**21


class Groups(NamedTuple):
    family: Any
    sums: Floats  # (K, s)
    freedom: float = np.inf  # of the Student-t, if the tails are heavy
