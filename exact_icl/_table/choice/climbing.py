"""Raising either score by steps of EM."""

import numpy as np

from ..criterion.fit import Fit, em_step, group_sizes, joined, labelled, learned, with_best_tails

#: Models and partitions differ by far more than this for each row, so it is near enough for them.
ROUGHLY = 2e-3
# A climb may work through this many cells of all the groups, in from 20 to 300 steps.
_WORK, _STEPS = 1e6, (20, 300)
# Each step of EM gains about a fixed share of what the last did. That is taken to be in this range.
_RATES = 0.5, 0.99
# A trial is given up if it would stay behind even with this many times the gain that is expected.
_HOPE = 4
# The share of a group's categories that is swapped for those of all the rows, to loosen it.
_LOOSENED = 0.1


def climbed(
    fit: Fit,
    fractional: bool,
    *,
    least: int = 1,
    to_beat: float = -np.inf,
    enough: float = ROUGHLY,
    work: float = _WORK,
    steps: tuple[int, int] = _STEPS,
) -> Fit:
    """Step until under ``enough`` is left to gain for each row, or ``to_beat`` is out of reach.

    Groups that lose all their rows are dropped, but at least ``least`` are kept.
    """
    n, last_gain = len(fit.labels), np.inf
    cells_in_a_step = n * fit.k * len(fit.model.features)
    for _ in range(int(min(max(work / cells_in_a_step, steps[0]), steps[1]))):
        after = _without_empty_groups(em_step(fit, fractional), fractional)
        if after.k < least or after.value <= fit.value:
            break
        gain, fit = after.value - fit.value, after
        if gain == np.inf:  # the start had no score
            continue
        rate, last_gain = min(max(gain / last_gain, _RATES[0]), _RATES[1]), gain
        to_come = gain * rate / (1 - rate)  # Aitken's estimate
        is_hopeless = fit.value + _HOPE * to_come < to_beat
        is_near_enough = fit.value >= to_beat and to_come < enough * n
        if is_hopeless or is_near_enough:
            break
    return fit


def settled(fit: Fit, *, least: int = 1, to_beat: float = -np.inf) -> Fit:
    """Climb in the ICL, and then learn the hyperparameters."""
    fit = learned(climbed(fit, fractional=False, least=least, to_beat=to_beat))
    if fit.model.has_hidden_values:
        fit = labelled(with_best_tails(fit), fit.labels)
    return fit


def loosened(fit: Fit) -> Fit:
    """Give every group a little of each category, as EM cannot leave a probability of 0.

    The result is only a start for the next step.
    """
    groups, shares = list(fit.groups), fit.sizes[:-1, None] / fit.sizes.sum()
    for i, block in enumerate(fit.model.blocks):
        if block[0].block == "categories":
            sums = groups[i].sums
            groups[i] = groups[i]._replace(
                sums=sums + _LOOSENED * (shares * sums.sum(axis=0) - sums)
            )
            fit = fit._replace(
                groups=tuple(groups), value=-np.inf, near=None if len(groups) == 1 else fit.near
            )
    return fit


def _without_empty_groups(fit: Fit, fractional: bool) -> Fit:
    filled = group_sizes(fit.labels, fit.k) > 0
    if filled.all():
        return fit
    if not filled.any():  # the background has taken every row
        return fit._replace(value=-np.inf)
    fewer = joined(fit, np.where(filled, np.cumsum(filled) - 1, -1))
    if fractional:
        return _without_empty_groups(em_step(fewer, fractional), fractional)
    return labelled(fewer, fewer.labels)
