"""Joining groups two at a time, each time with the least loss in the ICL."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from ..._engine.gaussian_prior import ALPHA
from ..._support.arrays import Floats, Ints, close_gaps
from ...families._arithmetic import chunks
from ...model._allocation import count_term, size_term
from ..criterion.fit import Fit
from ..criterion.model import Part


class Level(NamedTuple):
    """One level of the hierarchy."""

    into: Ints  # what each of the fit's groups has become
    gain: float  # in the ICL, over the fit's, with all that is hidden held fixed
    pair: tuple[int, int] = (0, 0)  # one of the fit's groups from each side of the last merge


def hierarchy(fit: Fit) -> Iterator[Level]:
    """Yield the fit's own groups, and then each merge. Known classes are never joined."""
    k, n_classes, n = fit.k, fit.model.rows.n_classes, fit.sizes.sum()
    sums, sizes = [groups.sums.copy() for groups in fit.groups], fit.sizes[:-1].copy()
    parts, families = fit.model.template, [groups.family for groups in fit.groups]

    def union_terms(g: Ints, h: Ints) -> Floats:
        return _terms(parts, families, [each[g] + each[h] for each in sums], sizes[g] + sizes[h])

    terms, unions = _terms(parts, families, sums, sizes), np.full((k, k), -np.inf)
    first, second = np.nonzero(np.triu(np.arange(k) >= np.full((k, 1), n_classes), 1))
    for some in chunks(len(first), sum(each.shape[1] for each in sums)):
        unions[first[some], second[some]] = union_terms(first[some], second[some])
    owner, gain = np.arange(k), 0.0
    of_count = count_term(ALPHA, np.arange(1, k + 1) + fit.model.background, n)
    yield Level(owner, gain)
    for left in range(k - 1, max(n_classes, 1) - 1, -1):
        gains = unions - terms - terms[:, None]
        g, h = divmod(int(gains.argmax()), k)  # g < h, so a known class keeps its place
        gain += gains[g, h] + of_count[left - 1] - of_count[left]
        owner = np.where(owner == h, g, owner)
        yield Level(close_gaps(owner), gain, (g, h))
        terms[g] = unions[g, h]
        for each in (*sums, sizes):
            each[g] += each[h]
        unions[h], unions[:, h] = -np.inf, -np.inf
        others = np.flatnonzero(np.isfinite(np.maximum(unions[g], unions[:, g])))
        if len(others):
            pairs = np.minimum(g, others), np.maximum(g, others)
            unions[pairs] = union_terms(*pairs)


def _terms(parts: Sequence[Part], families: list, sums: list[Floats], sizes: Floats) -> Floats:
    """Return each group's term of the ICL."""
    evidences = (p.evidence(f, each) for p, f, each in zip(parts, families, sums, strict=True))
    return size_term(ALPHA, sizes) + sum(evidences)
