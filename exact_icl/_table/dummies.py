"""Columns of 0 and 1 that spell out one factor.

Taken as independent, they would make a group of each level. So each is modelled only in the rows
where the earlier ones are all off, which is the chain rule for the factor itself.
"""

from collections.abc import Collection, Iterator, Sequence

import numpy as np

from .._support.arrays import Floats
from .criterion import CLEAR_GAIN
from .features import Feature

_OFF_AND_ON = ("0", "1"), ("False", "True")


def rivals(
    features: Sequence[Feature], values: Sequence[Floats], alone: Collection[int]
) -> list[int]:
    """Count, for each feature, the dummies of its factor that come before it."""
    counts = [0] * len(features)
    for run in _runs(features, values, alone):
        on = np.array([np.count_nonzero(values[j] == 1) for j in run], float)
        # Independent columns expect this many pairs, and show none with probability e^−pairs.
        if (on.sum() ** 2 - on @ on) / 2 / len(values[0]) > CLEAR_GAIN:
            counts[run[0] : run[-1] + 1] = range(len(run))
    return counts


def _runs(
    features: Sequence[Feature], values: Sequence[Floats], alone: Collection[int]
) -> Iterator[list[int]]:
    """Yield runs of neighbouring columns of which no two are ever on together."""
    run: list[int] = []
    taken = np.zeros(len(values[0]), bool)
    for j, feature in enumerate(features):
        dummy = feature.levels in _OFF_AND_ON and feature.column not in alone
        if run and not (dummy and not (taken & (values[j] == 1)).any()):
            yield run
            run, taken[:] = [], False
        if dummy:
            run.append(j)
            taken |= values[j] == 1
    yield run
