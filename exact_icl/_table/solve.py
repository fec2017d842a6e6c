"""One run on a whole table: choose the model on a sample, then carry it over to every row."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from .._engine.large import group_outliers, sample
from .._engine.settings import Settings
from .._engine.start import first_labels
from .._engine.state import Problem, State
from .._support.arrays import Floats, Ints
from .._support.progress import status_line
from ..families._arithmetic import chunks
from .changes import Scope
from .criterion import Fit, Model
from .labels import Task, reassigned, refined, searched
from .membership import Membership
from .one_group import chosen
from .survey import Survey, Wishes

# A search costs in proportion to the cells, and a wide row says more, so a wide sample is shorter.
# It still has ten rows of a group of one in a hundred.
_SAMPLE_CELLS, _FEWEST_ROWS = 60_000, 1_000
# With more columns than rows, a group for each row would win on any data: the prior's centre was
# fitted, and single rows rely on it at no cost. So groups must then average this many rows.
_ROWS_PER_WIDE_GROUP = 4


class Solution(NamedTuple):
    """A fit to some of a table's rows, in the order of ``rows``."""

    fit: Fit
    rows: Ints
    task: Task
    overlapping: int | None  # how many overlapping groups clearly beat a single one

    @property
    def score(self) -> float:
        return self.fit.score

    @property
    def icl(self) -> float:
        """The ICL of the labels themselves, even if the memberships were fractional."""
        fit = self.fit
        if fit.member.fractions is None:
            return fit.icl
        return fit.model.fit(Membership.whole(fit.member.labels), fit.families, learn=False).icl


def solve(
    survey: Survey,
    wishes: Wishes,
    rows: Ints,
    known: Ints,
    k_range: tuple[int, int],
    settings: Settings,
    progress: bool,
    seed: int,
) -> Solution:
    """Cluster ``rows`` of the table."""
    rng, rows = np.random.default_rng(seed), _in_own_order(survey, rows, known)
    whole = Model(tuple(f[0] for f in survey.forms), False, [v[rows] for v in survey.values])
    classes = np.where(known[rows] >= 0, first_labels(known[rows], k_range), -1)
    size = np.clip(settings.effort * _SAMPLE_CELLS / whole.size, _FEWEST_ROWS, settings.sample)
    if whole.size >= len(rows):
        most = max(k_range[0] + 1, len(rows) // _ROWS_PER_WIDE_GROUP)
        k_range = k_range[0], min(k_range[1], most)
    task = Task(classes, k_range, settings._replace(sample=int(size)))
    distinct = np.arange(len(rows))
    if survey.distinct is not None:
        distinct = np.flatnonzero(np.isin(rows, survey.distinct))
    some = _sampled(distinct, task, rng)
    with status_line(progress) as report:
        part = task._replace(known=classes[some], report=report)
        fit, overlapping = chosen(whole.of_rows(some), Scope(survey, wishes, part), rng)
        if fit.member.fractions is not None:
            task = task._replace(k_range=(fit.member.k, fit.member.k))
        if len(some) < len(rows):
            report("Assigning all the rows")
            model = replace(fit.model, values=whole.values)
            fit = _carried_over(fit, some, model, task)
            if survey.distinct is None:
                fit = _finished(fit, task._replace(report=report), rng)
    return Solution(fit, rows, task, overlapping if fit.member.k == 1 else None)


def _in_own_order(survey: Survey, rows: Ints, known: Ints) -> Ints:
    """Sort the rows by their contents, so that the order in which they came cannot matter."""
    key: Floats = np.zeros(len(rows))
    for j, ((feature, *_), values) in enumerate(zip(survey.forms, survey.values, strict=True)):
        standard = (values[rows] - feature.centre) / feature.scale
        key += np.sin(1 + j) * np.nan_to_num(standard, nan=np.pi)  # no two weights are in ratio
    return rows[np.lexsort([known[rows], key])]


def _sampled(rows: Ints, task: Task, rng: Generator) -> Ints:
    """Return rows to choose the model on. Known rows are too useful to be left to chance."""
    z, size = first_labels(task.known, task.k_range), task.settings.sample
    known = rows[task.known[rows] >= 0]
    return np.union1d(
        sample(rows, z, size, rng), sample(known, z, size, rng) if len(known) else known
    )


def _carried_over(fit: Fit, rows: Ints, model: Model, task: Task) -> Fit:
    """Give every row of ``model`` the group that suits it best, of those found among ``rows``."""
    member = reassigned(fit.mixture, model.cells.x, task)
    if not member.counts[:-1].all() or member.k < fit.member.k:
        labels = task.known.copy()
        labels[rows] = fit.member.labels
        member = reassigned(fit.mixture, model.cells.x, task._replace(known=labels))
    return model.fit(member, fit.families, learn=False)


def _finished(fit: Fit, task: Task, rng: Generator) -> Fit:
    """Settle the labels of all the rows, and look for groups too small to show in the sample."""
    fit = refined(fit, task)
    return fit if task.overlap else searched(fit, _outcasts, task, rng)


def _outcasts(problem: Problem, z: Ints, rng: Generator) -> State:
    state = State.of(problem, z)
    parts = map(state.rows.take, chunks(len(z), max(state.k, problem.x.shape[1])))
    density = np.concatenate([part.predictive(state.sums[:-1]).max(axis=0) for part in parts])
    return group_outliers(state, density, rng)
