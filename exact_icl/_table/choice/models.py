"""Choosing the model: propose one change, search again, and keep it if the evidence rises."""

from collections.abc import Callable, Hashable, Iterable, Iterator
from dataclasses import replace

import numpy as np

from ..._support.progress import Report
from ..columns.features import Feature
from ..criterion.fit import Fit
from ..criterion.model import CLEAR_GAIN, Model
from ..criterion.start import carried_over, first_fit, shared_evidence
from . import changes
from .changes import Change, Scope
from .climbing import settled
from .parents import dependences
from .partitions import (
    FEW_GROUPS,
    Answer,
    Task,
    best_partition,
    first_partition,
    kept_by_the_evidence,
    n_pieces,
    with_more_groups,
    with_tiny_groups,
)

# A round that gains less than this for each cell leaves only details for the next.
_SETTLED = 0.01
# A model that is behind by less than this may yet catch up.
_SLACK = 2 * CLEAR_GAIN
# A bold change may be behind by this much more for each row, since other groups may suit it.
_BOLD_SLACK = 0.1

Proposal = Callable[[Answer, Scope], Iterator[Change]]


def choose(plainest: Model, scope: Scope, task: Task, report: Report) -> Answer:
    """Return the best model that is found, with its groups."""
    # The last cut looks for small groups of outliers, which matter only once the model is chosen.
    few = task._replace(most=min(task.most, max(task.least, FEW_GROUPS)), cuts=task.cuts[:-1])
    report("Looking for groups")
    best = first = _first_answer(plainest, scope, few)

    if scope.options.dependence is not False:
        one_group = np.ones((1, len(plainest.rows.weights)))
        scope = scope._replace(dependences=dependences(best.whole.model, one_group))
    best, others = _improved(best, changes.BOLD, scope, few, report=report)
    tried: set[Hashable] = set()
    best, _ = _improved(best, [changes.transform], scope, few._replace(cuts=()), tried, report)

    report(_status("Looking for more groups", best))
    # A close rival that ran out of groups was not judged fairly, so it may grow too.
    close = [
        each for each in others if each.shared.k == few.most and each.score > best.score - _SLACK
    ]
    for start in [best, *sorted(close, key=lambda each: each.score)[-1:]]:
        rest = _still_to_try(task, few, first) if start is first else task
        whole = with_tiny_groups(best_partition(start.whole, rest), task)
        if whole is not start.whole:
            best = _better(best, kept_by_the_evidence(whole, task))
    best = grown = with_more_groups(best, few)

    enough = max(CLEAR_GAIN, _SETTLED * len(plainest.features) * plainest.rows.weights.sum())
    while True:
        before = best
        best, _ = _improved(best, changes.FINE, scope, task._replace(cuts=()), tried, report)
        if best.score < before.score + enough:
            break
    if best.score > grown.score + CLEAR_GAIN:
        best = with_more_groups(best, few)
    return best if task.least > 1 else _or_one_group(best, plainest, scope)


def _status(stage: str, best: Answer) -> str:
    return f"{stage}: K = {best.shared.k}, ICL = {best.whole.value:.2f}"


def _name(propose: Proposal) -> str:
    return propose.__name__.replace("_", " ")


def _still_to_try(task: Task, few: Task, first: Answer) -> Task:
    """Leave out the cuts that found the first answer, if they would only make the same pieces."""
    same_pieces = n_pieces(first.whole, task.most) == n_pieces(first.whole, few.most)
    if same_pieces and first.wanted == first.whole.k < few.most:
        return task._replace(cuts=task.cuts[len(few.cuts) :])
    return task


def _first_answer(plainest: Model, scope: Scope, task: Task) -> Answer:
    """Search under the plainest model, and from there under the one that the user asked for."""
    best = _searched(first_fit(plainest, np.maximum(plainest.rows.known, 0)), task)
    if any(feature.block == "categories" for feature in plainest.features):
        best = with_more_groups(best, task)  # before parents can stand in for a weak class
    if scope.options.asks_for_correlation:
        return _searched(first_fit(_as_asked(plainest, scope), best.whole.labels), task)
    return best


def _improved(
    best: Answer,
    proposals: Iterable[Proposal],
    scope: Scope,
    task: Task,
    tried: set[Hashable] | None = None,
    report: Report | None = None,
) -> tuple[Answer, list[Answer]]:
    """Try each change once. Return the best answer, and the others that were found."""
    tried, answers = set() if tried is None else tried, [best]
    for propose in proposals:
        for change in propose(best, scope):
            key, of_no_change = _key(change.model, best), _key(best.whole.model, best)
            if key == of_no_change or key in tried:
                continue
            tried.add(key)
            if report is not None:
                report(_status(f"Trying a change of model ({_name(propose)})", best))
            if (found := _tried(change, best, scope, task)) is not None:
                answers.append(found)
                best = _better(best, found)
    return best, [answer for answer in answers if answer is not best]


def _tried(change: Change, best: Answer, scope: Scope, task: Task) -> Answer | None:
    """Search under a changed model, unless it is hopeless. Only a bold change has cuts."""
    is_bold, to_beat = bool(task.cuts), best.whole.score - _SLACK
    if change.labels is None:
        fit = carried_over(best.whole, change.model)
    else:
        fit = first_fit(change.model, change.labels, best.whole.freedom)
    if not is_bold and fit.score < to_beat:
        return None
    fit = first_partition(fit) if is_bold else settled(fit)
    if fit.score < to_beat - _BOLD_SLACK * fit.sizes.sum():
        return None
    for cut in task.cuts:
        before, fit = fit, best_partition(fit, task._replace(cuts=[cut]))
        if fit.k > 1 and fit.value < before.value + CLEAR_GAIN:
            break  # the groups suit this model too, so other ways of cutting can wait
    found = kept_by_the_evidence(fit, task)
    if is_bold and change.model.heavy_tails and found.score > best.score - _SLACK:
        # Heavy tails were only a way in, and may not be worth their cost.
        found, _ = _improved(found, [changes.light_tails], scope, task._replace(cuts=()))
    is_forced = task.least > 1 and found.shared.k == task.least
    filled_by_strays = is_forced and found.n_strays > best.n_strays
    return None if found.shared.k < task.least or filled_by_strays else found


def _searched(fit: Fit, task: Task) -> Answer:
    return kept_by_the_evidence(best_partition(first_partition(fit), task), task)


def _better(best: Answer, found: Answer) -> Answer:
    """Prefer the higher evidence, unless another model of the numbers spares some groups.

    More groups are then a departure like any other, and must gain clearly in both scores.
    """
    fewer, more = sorted([best, found], key=lambda answer: answer.shared.k)
    if fewer.shared.k == more.shared.k or _numbers(fewer) == _numbers(more):
        return found if found.score > best.score else best
    gain = more.score - fewer.score
    if _categories(fewer) == _categories(more):  # otherwise the ICL is no fair judge
        gain = min(gain, more.whole.score - fewer.whole.score)
    return more if gain > CLEAR_GAIN else fewer


def _numbers(answer: Answer) -> list[Feature]:
    return [feature for feature in answer.whole.model.features if feature.block != "categories"]


def _categories(answer: Answer) -> list[Feature]:
    return [feature for feature in answer.whole.model.features if feature.block == "categories"]


def _key(model: Model, best: Answer) -> Hashable:
    """Identify a change by what it alters, and by the number of groups that it was tried with."""
    before = best.whole.model
    flags = [
        (each.background, each.heavy_tails, each.directions is None) for each in (before, model)
    ]
    return frozenset(model.features) ^ frozenset(before.features), frozenset(flags), best.whole.k


def _as_asked(model: Model, scope: Scope) -> Model:
    """Return the plainest model with correlated numbers that has all that the user asked for."""
    options = scope.options
    rated = [j for j, kind in options.kinds.items() if kind == "ratings"]
    model = changes.as_ratings(model, scope, rated)
    if options.limits:
        model = changes.as_limits(model, scope)
    for widest in (changes.WIDE, changes.MOST_CORRELATED):
        if found := next(changes.correlated(model, scope, widest), None):
            return replace(found, heavy_tails=bool(options.heavy_tails))
    return model


def _or_one_group(best: Answer, plainest: Model, scope: Scope) -> Answer:
    """Compare the groups with one group, and with rows that are spread evenly."""
    model = best.whole.model
    is_one_group = best.shared.k == 1 and not model.background
    if is_one_group and all(feature.relevant for feature in model.features):
        return best
    if model.directions is None:  # with one group, relevance means nothing
        given = scope.options.relevant
        features = tuple(f._replace(relevant=given.get(f.column, True)) for f in model.features)
        model = replace(model, features=features)

    def as_one_group(model: Model) -> Answer:
        fit = settled(first_fit(model, np.zeros(len(model.rows.weights), np.intp)))
        return Answer(fit, fit, best.wanted if is_one_group else 1)

    one = as_one_group(replace(model, background=bool(scope.options.background)))
    if one.score > best.score - _SLACK - _BOLD_SLACK * model.rows.weights.sum():
        for change in changes.unskew(one, scope):
            if change.model.features != model.features:
                one = _better(one, as_one_group(change.model))
    if is_one_group or evidence_of_no_groups(plainest) > best.score:
        return one
    return _better(best, one)


def evidence_of_no_groups(plainest: Model) -> float:
    """Return the evidence with no feature relevant. Numbers may then be uniform."""
    features = tuple(feature._replace(relevant=False) for feature in plainest.features)
    return shared_evidence(replace(plainest, features=features))
