"""One run on a whole table: choose the model on a sample, then carry it over to every row."""

from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from ..._support.arrays import Ints
from ..._support.progress import status_line
from ..columns.options import Options
from ..columns.rows import Rows, sample
from ..columns.survey import Survey
from ..criterion.cells import n_tables
from ..criterion.fit import BACKGROUND, Fit, em_step, group_sizes, joined, labelled, log_joint
from ..criterion.groups import MOST_HELD
from ..criterion.mixture import Mixture, mixture_of
from ..criterion.model import CLEAR_GAIN, FEWEST_SEARCHED, Model
from ..criterion.start import shared_evidence
from .changes import Scope
from .climbing import climbed
from .cuts import Cut, across_its_length, around_its_core, at_random, where_it_is_flattest
from .doubts import is_one_scale, overlapping_groups
from .merging import hierarchy
from .models import choose, evidence_of_no_groups
from .partitions import FEW_GROUPS, Task, pieces_of

# A search costs in proportion to the cells, and a wide row says more, so a wide sample is shorter.
# In the longest, a group of one row in 500 still shows.
_SAMPLE_CELLS, MOST_SEARCHED = 60_000, 10_000
# With more columns than rows, a group for each row would win on any data: the prior's centre was
# fitted, and single rows rely on it at no cost. So groups must then average this many rows.
_ROWS_PER_WIDE_GROUP = 4
# The last climb stops with this left to gain for each row, or after this much work or these steps.
_CONVERGED, _LAST_WORK, _LAST_STEPS = 1e-5, 3e6, (3, 2000)
# The rows that fit worst, in which groups too small for the sample are looked for.
_OUTLIERS = 500


class Request(NamedTuple):
    """What the user asks of the search."""

    options: Options
    k_range: tuple[int, int]
    effort: float
    progress: bool = False


class Solution(NamedTuple):
    """A table's distinct rows in groups."""

    whole: Fit  # each row in its likeliest group, so that its value is the ICL
    searched: Fit  # rows shared out, with copies counted once
    mixture: Mixture
    wanted: int  # the number of groups that the ICL alone wanted
    overlapping: int | None  # how many overlapping groups clearly beat a single one
    one_scale: bool  # whether a continuous trait does better than the groups

    @property
    def score(self) -> float:
        return self.searched.score


def solve(survey: Survey, request: Request, run: tuple[int, int]) -> Solution:
    """Cluster the rows, given the number of this run and its seed."""
    number, seed = run
    rng = np.random.default_rng(seed)
    options, (least, most), effort, progress = request
    rows, forms = survey.rows._replace(weights=survey.searched), survey.forms
    size = np.clip(effort * _SAMPLE_CELLS / len(forms), FEWEST_SEARCHED, MOST_SEARCHED)
    some, weights = sample(rows, max(int(size), 2 * least), rng)
    if len(forms) >= rows.weights.sum():
        most = min(most, max(least + 1, len(some) // _ROWS_PER_WIDE_GROUP))
    task = Task(least, most, _cuts(effort, number, rng))
    plainest = _plainest(survey, rows.take(some)._replace(weights=weights), options)
    scope = Scope({f[0].column: f for f in forms if f[0].kind != "special"}, options)
    with status_line(progress) as report:
        answer = choose(plainest, scope, task, report)
        fit = answer.shared
        overlapping = None
        if fit.k == 1:
            overlapping = overlapping_groups(fit, task, evidence_of_no_groups(plainest))
        report(f"Assigning all the rows: K = {fit.k}")
        if len(some) < len(rows.weights):
            fit = _with_small_groups(on_rows(fit, rows, some), task)
        fit = _converged(fit, task)
    everything = fit
    if not np.array_equal(survey.searched, survey.rows.weights):
        everything = on_rows(fit, survey.rows, np.arange(len(fit.labels)))
    mixture = mixture_of(everything)
    whole = labelled(everything, _likeliest(mixture, everything))
    one_scale = least == 1 and is_one_scale(answer.shared)
    return Solution(
        whole, fit, mixture, answer.wanted, overlapping if fit.k == 1 else None, one_scale
    )


def _plainest(survey: Survey, rows: Rows, options: Options) -> Model:
    features = tuple(
        plain._replace(relevant=options.relevant.get(plain.column, True))
        for plain, *_ in survey.forms
    )
    if not any(feature.relevant for feature in features):
        raise ValueError("relevant rules out every column that can be used. Allow at least one.")
    return Model(features, rows, background=bool(options.background))


def _cuts(effort: float, run: int, rng: Generator) -> list[Cut]:
    """Return the ways to cut. More effort, and each run after the first, adds random ones."""
    for_effort = max(0, round(2 * (effort - 1)))  # one unit of effort is the two main cuts
    random = [at_random(rng)] * (for_effort + min(run, 1))
    if run:
        return [*random, where_it_is_flattest, around_its_core]
    return [across_its_length, where_it_is_flattest, *random, around_its_core]


def on_rows(fit: Fit, rows: Rows, places: Ints) -> Fit:
    """Carry groups over to other rows, among which the fit's own are at ``places``."""
    model = fit.model.with_rows(rows)
    start = fit._replace(model=model, shared=shared_evidence(model), near=None)
    carried = em_step(start, fractional=True)
    if _all_filled(carried.labels, fit.k):
        return carried
    labels = carried.labels.copy()
    labels[places] = fit.labels
    return labelled(start, labels)


def _with_small_groups(fit: Fit, task: Task) -> Fit:
    """Look among the rows that fit worst for groups too small to have shown in the sample."""
    if fit.k >= task.most:
        return fit
    density = np.concatenate(
        [log_joint(fit, batch).max(axis=0) for batch, _ in fit.model.batches()]
    )
    free = np.flatnonzero((fit.model.rows.known < 0) & (fit.labels != BACKGROUND))
    worst = free[np.argsort(density[free])[: min(_OUTLIERS, len(free) // 10)]]
    if not len(worst):
        return fit
    outliers = fit._replace(model=fit.model.with_rows(fit.model.rows.take(worst)), near=None)
    one_group = labelled(outliers, np.zeros(len(worst), np.intp), guided=False)
    labels = fit.labels.copy()
    labels[worst] = fit.k + pieces_of(one_group, across_its_length, FEW_GROUPS).labels
    if not _all_filled(labels, labels.max() + 1):
        return fit
    pieces = labelled(labelled(fit, labels, guided=False), labels)
    levels = (level for level in hierarchy(pieces) if fit.k <= level.into.max() + 1 <= task.most)
    best = max(levels, key=lambda level: level.gain)
    if best.into.max() < fit.k:
        return fit
    found = climbed(joined(pieces, best.into), fractional=True, least=fit.k, to_beat=fit.value)
    whole, before = (labelled(each, each.labels).value for each in (found, fit))
    return found if min(found.value - fit.value, whole - before) > CLEAR_GAIN else fit


def _converged(fit: Fit, task: Task) -> Fit:
    """Take the last steps of EM, as many as can be afforded. Groups that are asked for get more."""
    if fit.k == 1 and not fit.model.background:
        return fit
    work = _LAST_WORK * (10 if task.least == fit.k else 1)
    return climbed(fit, True, least=fit.k, enough=_CONVERGED, work=work, steps=_LAST_STEPS)


def _likeliest(mixture: Mixture, fit: Fit) -> Ints:
    """Label the rows as new rows would be labelled, unless that would leave a group empty."""
    rows, width = fit.model.rows, sum(2 + n_tables(feature) for feature in fit.model.features)
    step = max(FEWEST_SEARCHED, MOST_HELD // width)
    batches = (rows.take(slice(i, i + step)).values for i in range(0, len(rows.known), step))
    labels = np.concatenate([mixture.log_joint(values).argmax(axis=0) for values in batches])
    labels = np.where(labels == fit.k, BACKGROUND, labels)
    known = fit.model.rows.known
    labels = np.where(known >= 0, known, labels)
    return labels if _all_filled(labels, fit.k) else fit.labels


def _all_filled(labels: Ints, k: int) -> bool:
    return bool(group_sizes(labels, k).all())
