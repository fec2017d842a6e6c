"""Raising either score by steps of EM."""

import numpy as np

from ..criterion.fit import Fit, em_step, joined, labelled, learned, with_best_tails
from ..criterion.start import has_hidden_values

#: Models and partitions differ by far more than this for each row, so it is near enough for them.
ROUGHLY = 2e-3
_MOST_STEPS = 30
# A trial is given up unless this many steps like its last would put it ahead. Fractions creep.
_HOPE, _HOPE_FOR_FRACTIONS = 5, 20


def climbed(
    fit: Fit,
    fractional: bool,
    *,
    least: int = 1,
    to_beat: float = -np.inf,
    enough: float = ROUGHLY,
    steps: int = _MOST_STEPS,
) -> Fit:
    """Take steps until they gain under ``enough`` for each row, or cannot reach ``to_beat``.

    Groups that lose all their rows are dropped, but at least ``least`` are kept.
    """
    hope = _HOPE_FOR_FRACTIONS if fractional else _HOPE
    for _ in range(steps):
        after = _without_empty_groups(em_step(fit, fractional), fractional)
        if after.k < least or after.value <= fit.value:
            break
        gain, fit = after.value - fit.value, after
        if fit.value + hope * gain < to_beat:
            break
        if fit.value >= to_beat and gain < enough * len(fit.labels):
            break
    return fit


def settled(fit: Fit, *, least: int = 1, to_beat: float = -np.inf) -> Fit:
    """Climb in the ICL, and then learn the hyperparameters."""
    fit = learned(climbed(fit, fractional=False, least=least, to_beat=to_beat))
    if has_hidden_values(fit.model):
        fit = labelled(with_best_tails(fit), fit.labels)
    return fit


def _without_empty_groups(fit: Fit, fractional: bool) -> Fit:
    filled = np.bincount(fit.labels + 1, minlength=fit.k + 1)[1:] > 0
    if filled.all():
        return fit
    if not filled.any():  # the background has taken every row
        return fit._replace(value=-np.inf)
    fewer = joined(fit, np.where(filled, np.cumsum(filled) - 1, -1))
    if fractional:
        return _without_empty_groups(em_step(fewer, fractional), fractional)
    return labelled(fewer, fewer.labels)
