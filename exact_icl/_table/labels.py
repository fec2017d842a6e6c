"""Finding good labels under one model.

The engine knows nothing of rounding, of gaps among correlated numbers, or of a background. So it
searches one random completion of the other rows. Its labels are a proposal, which the criterion
then refines and judges.
"""

from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from .._engine.gaussian_prior import ALPHA
from .._engine.hyperparameters import best_start, settle
from .._engine.microclusters import oversegment
from .._engine.polish import polish
from .._engine.proposals import regroup
from .._engine.search import Failures, explore, guess, visit
from .._engine.settings import Settings
from .._engine.start import first_labels, tiny_group_sizes
from .._engine.state import Problem, State
from .._support.arrays import Bools, Floats, Ints, close_gaps
from .._support.progress import Report
from ..families import Product
from ..families._arithmetic import chunks
from . import correlated
from .criterion import Fit
from .membership import BACKGROUND, Membership, likeliest, shares
from .mixture import Mixture

# Passes stop once one gains less than this for each row. Fractions creep, so they are given longer.
_SETTLED, _SETTLED_FRACTIONS, _MOST_PASSES = 1e-3, 1e-4, 200
# Learning costs several passes, and the hyperparameters change slowly.
_LEARN_EVERY = 10
# Models differ by far more than this for each row, so it is near enough for comparing them.
_ROUGHLY = 0.01
# Overlapping groups get this many random starts, which are ranked after a few passes each.
_OVERLAP_STARTS, _TRIAL_PASSES = 6, 8
# A group is tried in this many pieces. Dividing two groups that are six deviations apart, in two
# columns, gains about this much for each cell. Lesser gains are left to the search in depth.
_PIECES, _PLAINLY_APART = 4, 0.2
# A step costs about the square of the correlated columns, so past this many it takes fewer.
_DEAR_COLUMNS = 13
# The share of the effort for a search that others have prepared. It buys one start of the four.
_LIGHTER = 0.25


def _silent(text: str) -> None:
    """Report nothing. Unlike a lambda, this can be sent to another process."""


class Task(NamedTuple):
    """What the user asks of the labels."""

    known: Ints  # each row's class, from 0 with none skipped, or −1
    k_range: tuple[int, int]
    settings: Settings
    report: Report = _silent

    @property
    def overlap(self) -> bool:
        """Whether memberships are fractional. With K given, overlap is no reason to merge."""
        return self.k_range[0] == self.k_range[1] > 1


Search = Callable[[Problem, Ints, Generator], State]


def afresh(problem: Problem, z: Ints, rng: Generator) -> State:
    """Search from several new starts, as well as from ``z``."""
    plain = first_labels(np.where(problem.pinned, z, -1), problem.k_range)
    return best_start(problem, plain, rng, [z] * bool((z != plain).any()))


def at_first(problem: Problem, z: Ints, rng: Generator) -> State:
    """Search afresh, then divide each group that is plainly several. A start finds at most √n."""
    state = found = afresh(problem, z, rng)
    waiting = state.one_row_each.tolist() * (2 * state.k > problem.settings.microclusters[0])
    while waiting:
        group = state.z[[waiting.pop()]]
        rows = np.flatnonzero(state.z == group)
        rival = visit(state, group, partial(regroup, count=_PIECES, view="plain"), rng)
        if rival.icl - state.icl > _PLAINLY_APART * len(rows) * problem.x.shape[1]:
            state = rival
            waiting += rows[np.unique(state.z[rows], return_index=True)[1]].tolist()
    return state if state is found else settle(state.problem, state.z, _ROUGHLY * len(z))


def briefly(problem: Problem, z: Ints, rng: Generator) -> State:
    """Search from one new start, as well as from ``z``."""
    return afresh(_lighter(problem), z, rng)


def again(problem: Problem, z: Ints, rng: Generator) -> State:
    """Climb from ``z``, and regroup all the rows once."""
    enough = _ROUGHLY * len(z)
    state = guess(polish(State.of(problem, z), enough), "plain", rng)
    return settle(problem, state.z, enough)


def in_depth(problem: Problem, z: Ints, rng: Generator) -> State:
    """Explore around every group."""
    state = explore(polish(State.of(_lighter(problem), z)), Failures(float), rng)
    return settle(problem, state.z)


def _lighter(problem: Problem) -> Problem:
    effort = problem.settings.effort * _LIGHTER
    return replace(problem, settings=problem.settings._replace(effort=effort))


def searched(fit: Fit, search: Search, task: Task, rng: Generator) -> Fit:
    """Return the best fit of the same model that is found from ``fit``."""
    model = fit.model
    if task.overlap:
        return _with_overlap(fit, search, task, rng)
    if model.background:
        fit = refined(fit, task)
    problem, rows = posed(fit, task, rng)
    state, labels = search(problem, fit.member.labels[rows], rng), fit.member.labels.copy()
    labels[rows] = state.z
    rival = model.fit(Membership.whole(labels), families_of(state), learn=False)
    best = max(rival, fit, key=lambda fit: fit.icl)
    return best if model.is_exact and not model.background else refined(best, task)


def posed(fit: Fit, task: Task, rng: Generator) -> tuple[Problem, Ints]:
    """Return the engine's problem for a random completion of the rows in groups, and those rows."""
    model, labels, blocks = fit.model, fit.member.labels, fit.mixture.blocks
    rows = np.flatnonzero(labels != BACKGROUND)
    x = model.cells.x if model.is_exact and len(rows) == len(labels) else model.cells.x[rows]
    for j in np.flatnonzero([feature.step for feature in model.features]):
        x[:, j] += model.cells.width[rows, j] * rng.uniform(-0.5, 0.5, len(rows))
    if fit.guide is not None:
        part = x[:, model.kinds["correlated"]]
        correlated.draw_gaps(part, labels[rows], fit.guide, rng)
        x[:, model.kinds["correlated"]] = part
    columns, settings = np.concatenate([block.columns for block in blocks]), task.settings
    if not np.array_equal(columns, np.arange(model.size)):
        x = x[:, columns]
    ends = np.cumsum([len(block.columns) for block in blocks])
    parts = zip([b.family for b in blocks], np.split(np.arange(ends[-1]), ends[:-1]), strict=True)
    family = Product(parts) if len(blocks) > 1 else blocks[0].family
    b = sum(feature.correlated and feature.relevant for feature in model.features)
    effort = max(settings.effort, _LIGHTER) * min(1, _DEAR_COLUMNS / max(b, 1)) ** 2
    settings = settings._replace(effort=effort)
    pinned = task.known[rows] >= 0
    return Problem(x, family, ALPHA, pinned, task.k_range, settings, task.report), rows


def families_of(state: State) -> list:
    family = state.problem.family
    return [part for part, _ in family.blocks] if isinstance(family, Product) else [family]


def reassigned(mixture: Mixture, x: Floats, task: Task) -> Membership:
    """Give every row its best group at once, or its share of each. Known rows stay."""
    k, labels = len(mixture.sizes) - 1, np.empty(len(x), np.intp)
    fractions = np.empty((k + 1, len(x))) if task.overlap else None
    for rows in chunks(len(x), k + 1):
        log_joint, known = mixture.log_joint(x[rows]), task.known[rows]
        log_joint[(known >= 0) & (known != np.arange(k + 1)[:, None])] = -np.inf
        labels[rows] = likeliest(log_joint)
        if fractions is not None:
            fractions[:, rows] = shares(log_joint)
    return Membership.whole(labels) if fractions is None else Membership(labels, k, fractions)


def refined(fit: Fit, task: Task, passes: int = _MOST_PASSES) -> Fit:
    """Reassign the rows and sum the groups in turn, as EM does, while the criterion rises."""
    model, n = fit.model, len(task.known)
    for done in range(passes):
        member = reassigned(fit.mixture, model.cells.x, task)
        if member.k < task.k_range[0] or (task.overlap and _dwindles(member, fit.member, task)):
            break
        if not task.overlap and np.array_equal(member.labels, fit.member.labels):
            break
        rival = model.fit(member, fit.families, learn=done % _LEARN_EVERY == 1)
        gain = rival.icl - fit.icl
        fit = rival if gain > 0 else fit
        if gain < n * (_SETTLED_FRACTIONS if task.overlap else _SETTLED):
            break
    return fit


def _with_overlap(fit: Fit, search: Search, task: Task, rng: Generator) -> Fit:
    """Fit exactly K groups with fractional memberships, from the best of several starts."""
    fits = [fit] * (fit.member.k == task.k_range[0] and not _few(fit.member, task).any())
    if search is not again or not fits:
        fits += [fit.model.fit(Membership.whole(z)) for z in _starts(fit, search, task, rng)]
    trials = [refined(fit, task, _TRIAL_PASSES) for fit in fits]
    return refined(max(trials, key=lambda fit: (-_few(fit.member, task).sum(), fit.icl)), task)


def _starts(fit: Fit, search: Search | None, task: Task, rng: Generator) -> Iterator[Ints]:
    """Yield labels with K groups: those that the ICL wants, divided further; then random ones."""
    k, (problem, rows) = (
        task.k_range[0],
        posed(fit, task._replace(k_range=(1, task.k_range[0])), rng),
    )
    positions, known = problem.family.positions(problem.x), task.known[rows]
    starts = [search(problem, fit.member.labels[rows], rng).z] if search else []
    for view in ("plain", "sphered") * max(1, round(_OVERLAP_STARTS * task.settings.effort / 2)):
        pieces = (
            known.max()
            + 1
            + oversegment(positions, max(1, k - known.max() - 1), view, task.settings, rng)
        )
        starts.append(np.where(known >= 0, known, np.minimum(pieces, k - 1)))
    for z in starts:
        labels = fit.member.labels.copy()
        labels[rows] = _divided(z, k, positions, known)
        yield labels


def _divided(z: Ints, k: int, positions: Floats, known: Ints) -> Ints:
    """Return k groups: stray rows join the largest, and the largest is halved along its length."""
    sizes = np.bincount(z)
    strays = (sizes[z] <= 2) & (sizes.max() > 2) & (z > known.max())
    z = close_gaps(np.where(strays, sizes.argmax(), z))
    while z.max() + 1 < k:
        movable = np.bincount(z[known < 0], minlength=z.max() + 1)
        rows = np.flatnonzero((z == (movable * (np.bincount(z) > 1)).argmax()) & (known < 0))
        centred = positions[rows] - positions[rows].mean(axis=0)
        along = centred @ np.linalg.svd(centred, full_matrices=False)[2][0]
        z[rows[np.argsort(along)[len(rows) // 2 :]]] = z.max() + 1
    return z


def _few(member: Membership, task: Task) -> Bools:
    """Mark the groups of one or two rows, other than known classes."""
    return member.counts[task.known.max() + 1 : -1] <= 2


def _dwindles(new: Membership, old: Membership, task: Task) -> bool:
    """Say whether a group is on its way to holding only a few stray rows."""
    if not new.counts[:-1].all():
        return True
    before, after = (tiny_group_sizes(m.labels[m.labels >= 0], task.known) for m in (old, new))
    return len(after) > len(before)
