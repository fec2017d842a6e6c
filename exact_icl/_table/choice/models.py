"""Choosing the model: propose one change, search again, and keep it if the evidence rises."""

from collections.abc import Callable, Hashable, Iterable, Iterator
from dataclasses import replace

import numpy as np

from ..._support.progress import Report
from ..criterion.fit import Fit
from ..criterion.model import CLEAR_GAIN, Model
from ..criterion.start import first_fit, shared_evidence
from . import changes
from .changes import Change, Scope
from .climbing import settled
from .partitions import (
    FEW_GROUPS,
    Answer,
    Task,
    best_partition,
    first_partition,
    kept_by_the_evidence,
    with_more_groups,
)

# A round that gains less than this for each cell leaves only details for the next.
_SETTLED = 0.01
# A bold change that is behind by this much for each row is not worth a search for other groups.
_HOPELESS = 0.1


def choose(plainest: Model, scope: Scope, task: Task, report: Report) -> Answer:
    """Return the best model that is found, with its groups."""
    few = task._replace(most=min(task.most, max(task.least, FEW_GROUPS)), cuts=task.cuts[:-1])
    best = _searched(first_fit(plainest, np.maximum(plainest.rows.known, 0)), few)
    if any(feature.block == "categories" for feature in plainest.features):
        best = with_more_groups(best, few)  # before parents can stand in for a weak class
    if (required := _as_required(plainest, scope)) is not plainest:  # the plainest gave it a start
        best = _searched(first_fit(required, best.whole.labels), few)
    tried = {_key(best.whole.model)}
    best = _improved(best, changes.BOLD, scope, few, tried, report)
    best = _improved(best, [changes.transform], scope, few._replace(cuts=()), tried, report)

    report("Looking for more groups")
    best = _better(best, kept_by_the_evidence(best_partition(best.whole, task), task))
    best = grown = with_more_groups(best, few)
    tried, cells = {_key(best.whole.model)}, len(plainest.features) * plainest.rows.weights.sum()
    while True:
        before, best = (
            best,
            _improved(best, changes.FINE, scope, task._replace(cuts=()), tried, report),
        )
        if best.score < before.score + max(CLEAR_GAIN, _SETTLED * cells):
            break
    if best is not grown:
        best = with_more_groups(best, few)
    return best if task.least > 1 else _or_one_group(best, plainest, scope)


def _improved(
    best: Answer,
    proposals: Iterable[Callable[[Answer, Scope], Iterator[Change]]],
    scope: Scope,
    task: Task,
    tried: set[Hashable],
    report: Report,
) -> Answer:
    """Try each change once. With no cuts to make, it must be near the best as it stands."""
    slack = 2 * CLEAR_GAIN
    for propose in proposals:
        report(f"Choosing the model: K = {best.shared.k}, ICL = {best.whole.value:.2f}")
        for model, labels in propose(best, scope):
            if _key(model) in tried:
                continue
            tried.add(_key(model))
            fit = first_fit(
                model, best.whole.labels if labels is None else labels, best.whole.freedom
            )
            if not task.cuts and fit.score < best.whole.score - slack:
                continue
            fit = first_partition(fit)
            if fit.score > best.whole.score - slack - _HOPELESS * fit.sizes.sum():
                found = kept_by_the_evidence(best_partition(fit, task), task)
                if model.heavy_tails and task.cuts and found.score > best.score - slack:
                    # Heavy tails were only a way in, and may not be worth their cost.
                    found = _improved(
                        found, [changes.light_tails], scope, task._replace(cuts=()), tried, report
                    )
                filled_by_strays = found.shared.k == task.least and found.n_strays > best.n_strays
                if found.shared.k >= task.least and not filled_by_strays:
                    best = _better(best, found)
    return best


def _searched(fit: Fit, task: Task) -> Answer:
    return kept_by_the_evidence(best_partition(first_partition(fit), task), task)


def _better(best: Answer, found: Answer) -> Answer:
    """Prefer the higher evidence. But among numbers, more groups must have the higher ICL too."""
    fewer, more = sorted([best, found], key=lambda answer: answer.shared.k)
    if fewer.shared.k < more.shared.k and _differ_in_numbers(best.whole.model, found.whole.model):
        return more if more.score > fewer.score and more.whole.score > fewer.whole.score else fewer
    return found if found.score > best.score else best


def _differ_in_numbers(first: Model, second: Model) -> bool:
    """Say whether two models have the same categories, which the ICL could not compare fairly."""
    ours, theirs = ([f for f in m.features if f.block == "categories"] for m in (first, second))
    return ours == theirs and first.features != second.features


def _key(model: Model) -> Hashable:
    return model.features, model.background, model.heavy_tails, model.directions is None


def _as_required(model: Model, scope: Scope) -> Model:
    """Return the plainest model that has all that the user asked for."""
    options = scope.options
    if not options.asks_for_correlation:
        return model
    rated = [j for j, kind in options.kinds.items() if kind == "ratings"]
    changed = changes.as_ratings(model, scope, rated)
    if options.limits:
        changed = changes.as_limits(changed, scope)
    for widest in (changes.WIDE, changes.MOST_CORRELATED):
        for found in changes.correlated(changed, scope, widest):
            return replace(found, heavy_tails=bool(options.heavy_tails))
    return changed


def _or_one_group(best: Answer, plainest: Model, scope: Scope) -> Answer:
    """Compare the groups with one group, and with rows that are spread evenly."""
    model, one = best.whole.model, np.zeros(len(plainest.rows.weights), np.intp)
    has_irrelevant = any(not f.relevant for f in model.features)
    if best.shared.k == 1 and not (model.background or has_irrelevant):
        return best
    # With one group, relevance means nothing, so the plain statement is kept.
    given = scope.options.relevant
    features = tuple(f._replace(relevant=given.get(f.column, True)) for f in model.features)
    alone = model if model.directions else replace(model, features=features)
    alone = replace(alone, background=bool(scope.options.background))
    fit = settled(first_fit(alone, one))
    found = Answer(fit, fit, best.wanted)
    for change in changes.unskew(found, scope):
        if change.model.features != alone.features:
            fit = settled(first_fit(change.model, one))
            found = _better(found, Answer(fit, fit, best.wanted))
    only_relevance = best.shared.k == 1 and not model.background
    if only_relevance or evidence_of_no_groups(plainest) > best.score:
        return found
    return _better(best, found)


def evidence_of_no_groups(plainest: Model) -> float:
    """Return the evidence with no feature relevant. Numbers may then be uniform."""
    features = tuple(feature._replace(relevant=False) for feature in plainest.features)
    return shared_evidence(replace(plainest, features=features))
