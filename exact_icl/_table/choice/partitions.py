"""The groups under one model: those that the ICL wants, and then those that the evidence keeps.

There is one kind of search. The groups are cut into pieces, and the pieces are merged again.
"""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import islice
from typing import NamedTuple

import numpy as np

from ..criterion.fit import (
    Fit,
    group_sizes,
    joined,
    labelled,
    learned,
    log_joint,
    own_groups,
    scored,
    shares_of,
)
from ..criterion.model import CLEAR_GAIN
from .climbing import climbed, loosened, settled
from .cuts import Cut, across_its_length, cut_up, in_half
from .merging import Level, hierarchy

#: Models are first compared with at most this many groups, as a poor model would want dozens.
FEW_GROUPS = 8
# Some splits pay only when several are made together. So there are at least this many pieces, and
# up to √n of them, for as long as each has this many rows for each column.
_FEWEST_PIECES, _MOST_PIECES, _ROWS_PER_COLUMN = 12, 64, 8
# A piece needs this many rows on average to show its shape, and this many steps to take it.
_ROWS_PER_PIECE, _PIECE_STEPS = 4, 2
# With this many pieces to a group, they are far narrower than it is.
_FAR_MORE = 3
# Learning its own hyperparameters seldom gains a level of the hierarchy more than this,
_CLOSE = 2 * CLEAR_GAIN
# except on so few rows, which fall in tight clumps by chance.
_FEW_ROWS = 100
# In more columns than this, groups that are far apart gain from any cut between them.
_FEW_COLUMNS = 5
# A way of cutting is used again if it multiplied the groups by more than this.
_STILL_GROWING = 1.25
# An overlapping group is tried inside each of this many of the largest groups.
_LARGEST_TRIED = 3
# A group with no more rows than this holds only strays, and is no answer when K is given.
_STRAYS = 2


class Task(NamedTuple):
    """What is asked of the groups."""

    least: int
    most: int
    cuts: Sequence[Cut]


class Answer(NamedTuple):
    """The same groups under both scores."""

    whole: Fit  # each row in one group, for the ICL
    shared: Fit  # rows shared out, for the evidence
    wanted: int  # the number of groups that the ICL alone wanted
    is_full: bool = False  # whether one more overlapping group was tried, in vain

    @property
    def n_strays(self) -> int:
        return int(_strays(self.shared).sum())

    @property
    def score(self) -> float:
        return self.shared.score


def best_partition(fit: Fit, task: Task) -> Fit:
    """Maximise the ICL, over any number of groups up to the most."""
    for cut in task.cuts:
        while True:
            before, found = fit, _regrouped(fit, cut, task.most)
            if found.value > fit.value or fit.k > task.most:
                fit = found
            if not _STILL_GROWING * before.k < fit.k < task.most:
                break
    return fit


def first_partition(fit: Fit) -> Fit:
    """Climb from labels that another model found, and merge the groups that this one can spare."""
    if fit.model.has_hidden_values:
        fit = _pruned(climbed(fit, fractional=False), False, 1)
    return settled(fit)


def kept_by_the_evidence(whole: Fit, task: Task) -> Answer:
    """Share the rows out, and merge groups while the evidence rises. Add any that are asked for."""
    if whole.k == 1 == task.least and not whole.model.background:
        return Answer(whole, whole, 1)
    wanted, start = whole.k, _without_strays(whole, task)
    # On categories alone, the ICL can leave a unanimous group for each pattern, which EM keeps.
    starts = [start, loosened(start)] if whole.model.has_categories_alone else [start]
    climbs = (climbed(each, True, least=min(task.least, start.k)) for each in starts)
    shared = max((_pruned(each, True, task.least) for each in climbs), key=lambda fit: fit.value)
    for _ in range(task.least - shared.k):
        shared = grown(shared, task.cuts or [across_its_length])
    if shared.k != wanted:
        # Hyperparameters are learned from whole rows only, or they would draw the groups together.
        whole = learned(labelled(shared, shared.labels))
        shared = _pruned(
            climbed(with_families_of(whole, shared), True, least=task.least), True, task.least
        )
        whole = labelled(shared, shared.labels)
    return Answer(whole, shared, wanted)


def with_more_groups(answer: Answer, task: Task) -> Answer:
    """Add overlapping groups one at a time, while the evidence rises, and the ICL too.

    On categories alone the ICL sets no limit, as every pattern of answers can be a group. The
    evidence then decides by itself, and must rise clearly.
    """
    if answer.is_full:
        return answer
    categories_alone = answer.whole.model.has_categories_alone
    while answer.shared.k < min(task.most, len(answer.shared.labels) / _ROWS_PER_PIECE):
        to_beat = answer.shared.value + (CLEAR_GAIN if categories_alone else 0)
        trials = _with_one_more(answer.shared, task.cuts, to_beat)
        for shared in (trial for trial in trials if trial.value > to_beat):
            whole = settled(labelled(shared, shared.labels), least=shared.k)
            if categories_alone or whole.value > answer.whole.value:
                answer = Answer(whole, shared, max(answer.wanted, shared.k))
                break
        else:
            break
    return answer._replace(is_full=True)


def grown(fit: Fit, cuts: Sequence[Cut], to_beat: float = -np.inf) -> Fit:
    """Add one group, wherever the evidence gains most. The groups may overlap."""
    return next(iter(_with_one_more(fit, cuts, to_beat)), fit)


def _with_one_more(fit: Fit, cuts: Sequence[Cut], to_beat: float) -> list[Fit]:
    """Return the ways that are found to add a group, with the best first."""
    starts = list(splits(fit, cuts))
    if not starts and fit.sizes[-1]:  # the background has left the groups too few rows to divide
        return list(islice(splits(labelled(fit, np.maximum(fit.labels, 0)), cuts), 1))
    if fit.k == 1 and starts:
        # One group's hyperparameters, or a poor split's, would draw the two groups together.
        best = max(map(learned, starts), key=lambda start: (-_strays(start).sum(), start.value))
        starts = [with_families_of(best, start) for start in starts]
    trials = [climbed(loosened(start), True, least=start.k, to_beat=to_beat) for start in starts]
    found = [trial for trial in trials if trial.value > -np.inf] or starts
    return sorted(found, key=lambda trial: (_strays(trial).sum(), -trial.value))


def splits(fit: Fit, cuts: Sequence[Cut]) -> Iterator[Fit]:
    """Yield the fit with one of its largest groups cut in two, in each way."""
    found = False
    for cut in [*cuts, in_half]:
        if cut is in_half and found:  # the last resort, for rows that are all alike
            return
        pieces = pieces_of(fit, cut, 2 * fit.k)
        new = np.arange(fit.k, pieces.k)
        origin = np.array([fit.labels[np.argmax(pieces.labels == g)] for g in new], np.intp)
        for g in new[np.argsort(-fit.sizes[origin])][:_LARGEST_TRIED]:
            into = np.append(np.arange(fit.k), np.where(new == g, fit.k, origin))
            found = True
            yield _thawed(joined(pieces, into), fit)


def with_families_of(source: Fit, fit: Fit) -> Fit:
    """Return ``fit`` under the hyperparameters of ``source``."""
    pairs = zip(fit.groups, source.groups, strict=True)
    groups = tuple(theirs._replace(sums=ours.sums) for ours, theirs in pairs)
    return scored(fit._replace(groups=groups, is_learned=False))


def n_pieces(fit: Fit, most: int) -> int:
    """Return how many pieces to cut the groups into, in a search for up to ``most`` groups."""
    n, count = len(fit.labels), max(2 * fit.k, _FEWEST_PIECES)
    if most > FEW_GROUPS:
        if _width(fit) <= _FEW_COLUMNS:
            # Every group is cut once. The spare cuts are for one that holds three or more in a row.
            count = 2 * (fit.k - 1) + _FEWEST_PIECES
        count = max(count, int(min(np.sqrt(n), n / (_ROWS_PER_COLUMN * _width(fit)), _MOST_PIECES)))
    room = int(np.ceil(fit.sizes.sum() / _ROWS_PER_PIECE))
    return min(count, max(fit.k + 1, room))


def _regrouped(fit: Fit, cut: Cut, most: int) -> Fit:
    """Cut the groups into pieces, and merge those again."""
    pieces = pieces_of(fit, cut, n_pieces(fit, most))
    if fit.k == 1 or pieces.k > _FAR_MORE * fit.k:
        # The groups' hyperparameters would hold such pieces together.
        pieces = learned(pieces)
    return _merged(pieces, fit, most)


def with_tiny_groups(fit: Fit, task: Task) -> Fit:
    """Look for very many groups of a few rows each. In few columns, no coarser cut shows them."""
    count = min(len(fit.labels) // (_ROWS_PER_PIECE + 1), 2 * _MOST_PIECES)
    if task.most <= FEW_GROUPS or _width(fit) > _FEW_COLUMNS or count <= 2 * fit.k:
        return fit
    pieces = learned(pieces_of(fit, across_its_length, count))
    if pieces.value < fit.value:
        return fit
    return max(fit, best_partition(_merged(pieces, fit, task.most), task), key=lambda f: f.value)


def _merged(pieces: Fit, fit: Fit, most: int) -> Fit:
    """Let the pieces of ``fit`` take shape, and keep the best level of their hierarchy."""
    pieces = climbed(pieces, fractional=False, steps=(_PIECE_STEPS, _PIECE_STEPS))
    levels = [level for level in hierarchy(pieces) if level.into.max() < most]
    merged = _best_level(pieces, levels)
    if np.array_equal(merged.labels, fit.labels):
        return fit
    return settled(_thawed(merged, fit), to_beat=fit.value if fit.k <= most else -np.inf)


def _best_level(pieces: Fit, levels: list[Level]) -> Fit:
    """Choose a level. The pieces' hyperparameters count against coarser ones, so rivals relearn."""
    best = max(range(len(levels)), key=lambda i: levels[i].gain)
    least = -np.inf if pieces.sizes.sum() <= _FEW_ROWS else levels[best].gain - _CLOSE
    rivals = [joined(pieces, level.into) for level in levels[best:] if level.gain > least]
    return max(map(learned, rivals), key=lambda rival: rival.value) if rivals[1:] else rivals[0]


def _width(fit: Fit) -> int:
    """Count the dimensions in which groups may differ."""
    directions = fit.model.directions
    return len(fit.model.features) if directions is None else len(directions.spread)


def pieces_of(fit: Fit, cut: Cut, count: int) -> Fit:
    """Cut the groups up, with all that is hidden held where the present groups have it."""
    own, rows = own_groups(fit), fit.model.rows
    parts = [p.frozen(groups, own) for p, groups in zip(fit.model.parts, fit.groups, strict=True)]
    positions = np.hstack(
        [p.positions(groups) for p, groups in zip(parts, fit.groups, strict=True)]
    )
    labels = cut_up(fit.labels, positions, rows, cut, count)
    model = replace(fit.model, frozen_parts=tuple(parts))
    groups = tuple(each._replace(freedom=np.inf) for each in fit.groups)
    return labelled(fit._replace(model=model, groups=groups), labels, guided=False)


def _thawed(pieces: Fit, fit: Fit) -> Fit:
    """Score groups that were made from the pieces of ``fit``, with its hidden values free again."""
    pairs = zip(pieces.groups, fit.groups, strict=True)
    groups = tuple(new._replace(freedom=old.freedom) for new, old in pairs)
    return labelled(pieces._replace(model=fit.model, groups=groups), pieces.labels)


def _pruned(fit: Fit, fractional: bool, least: int) -> Fit:
    """Merge groups for as long as the score rises once the rows have settled again."""
    least, many_at_once = max(least, fit.model.rows.n_classes), True
    while fit.k > least:
        # Groups that are needless together may each look needed, so half are first merged at once.
        count = (fit.k - least + 1) // 2 if many_at_once else 1
        (level,) = islice(hierarchy(fit), count, count + 1)
        start = joined(fit, level.into)
        fewer = climbed(
            loosened(start) if fractional else start, fractional, least=least, to_beat=fit.value
        )
        if fewer.value > fit.value:
            fit = fewer
        elif count > 1:
            many_at_once = False
        elif fractional and (fewer := _without_one_group(fit, least)).value > fit.value:
            fit = fewer
        else:
            break
    return fit


def _without_one_group(fit: Fit, least: int) -> Fit:
    """Dissolve the group that the others could best stand in for, as they can for a halo."""
    shares, rows = shares_of(log_joint(fit, fit.model, fit.near))[:-1], fit.model.rows
    loss = -np.log1p(-shares * (1 - np.finfo(float).eps)) @ rows.weights
    g = rows.n_classes + loss[rows.n_classes :].argmin()
    if rows.weights @ (shares[g] == 1) > fit.sizes[g] / 2:
        return fit  # no other group comes near most of its rows
    into = np.where(np.arange(fit.k) == g, -1, np.arange(fit.k) - (np.arange(fit.k) > g))
    return climbed(loosened(joined(fit, into)), True, least=least, to_beat=fit.value)


def _strays(fit: Fit) -> np.ndarray:
    sizes = group_sizes(fit.labels, fit.k, fit.model.rows.weights)
    unknown = np.arange(fit.k) >= fit.model.rows.n_classes
    return (sizes <= _STRAYS) & (max(sizes.max(), fit.sizes[-1]) > _STRAYS) & unknown


def _without_strays(fit: Fit, task: Task) -> Fit:
    """If there are no more groups than were asked for, let no stray rows fill their number."""
    strays = _strays(fit)
    if fit.k > task.least or not strays.any() or strays.all():
        return fit
    largest = np.argmax(np.where(strays, 0, fit.sizes[:-1]))
    kept = np.cumsum(~strays) - 1
    fewer = joined(fit, np.where(strays, kept[largest], kept))
    return labelled(fewer, fewer.labels)
