"""The changes of model that are worth trying. Each is a guess, which the criterion then judges."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ..._engine.gaussian_prior import ALPHA
from ..._support.arrays import Floats, Ints
from ..columns.features import NO_LIMITS, Feature
from ..columns.numbers import Forms, with_limits
from ..columns.options import Options
from ..criterion.cells import cells_of
from ..criterion.directions import leading_directions
from ..criterion.fit import BACKGROUND, indicators, log_joint, shares_of
from ..criterion.model import Model
from .cuts import across_its_length, where_it_is_flattest
from .parents import Dependence, with_near_copies, with_parents, with_parents_for_groups
from .partitions import FEW_GROUPS, Answer, pieces_of
from .relevance import with_relevance
from .scales import in_form, is_measured, with_best_scales

#: A full covariance matrix costs the cube of its columns, and past this many, too much.
MOST_CORRELATED = 100
#: Past this many columns few groups have the rows to fill one, so leading directions come first.
WIDE = 30
# With more gaps than this, a column's correlations rest mostly on guesses, and the bound is loose.
_MOST_GAPS = 1 / 2
# The rows that it takes, for each column, to estimate correlations at all.
_ROWS_PER_COLUMN = 2
# Two pieces show a shift in a column, and a third shows one that has groups on both sides.
_TRIAL_PIECES = 3


class Scope(NamedTuple):
    """What the changes may choose from."""

    forms: Mapping[int, Forms]  # of each column
    options: Options
    dependences: Sequence[Dependence] = ()  # of the categories, if the rows were one group


class Change(NamedTuple):
    """A model to try."""

    model: Model
    labels: Ints | None = None  # to start from, if not the present ones


def unskew(best: Answer, scope: Scope) -> Iterator[Change]:
    """Give each number the scale that suits one group, as groups that slice it hide its skew."""
    model = best.whole.model
    features = with_best_scales(model, np.ones((1, len(model.rows.weights))), scope.forms)
    yield Change(_with_features(model, features, scope))


def parents_for_groups(best: Answer, scope: Scope) -> Iterator[Change]:
    """Let categories depend on other columns, where groups only stood in for that."""
    features = with_parents_for_groups(best.shared, scope.dependences)
    yield Change(replace(best.whole.model, features=features))


def near_copies(best: Answer, scope: Scope) -> Iterator[Change]:
    """Count a repeated question once, even if its answer also bears on the groups."""
    model = best.whole.model
    yield Change(replace(model, features=with_near_copies(model, scope.dependences)))


def correlation(best: Answer, scope: Scope) -> Iterator[Change]:
    """Let the numbers be correlated within a group, and have heavy tails."""
    if not any(feature.correlated for feature in best.whole.model.features):
        yield from map(Change, correlated(best.whole.model, scope))


def full_covariance(best: Answer, scope: Scope) -> Iterator[Change]:
    """Try a full covariance matrix for a wide table after all, if no directions served."""
    if not any(feature.correlated for feature in best.whole.model.features):
        yield from map(Change, correlated(best.whole.model, scope, widest=MOST_CORRELATED))


def ratings(best: Answer, scope: Scope) -> Iterator[Change]:
    """Take ordered levels for intervals of hidden numbers, which can be correlated."""
    model = best.whole.model
    changed = as_ratings(model, scope, scope.forms)
    numbers = sum(feature.kind == "numbers" for feature in changed.features)
    if changed.features != model.features and numbers > 1 and not model.background:
        for each in correlated(changed, scope):
            yield Change(replace(each, heavy_tails=model.heavy_tails))


def limits(best: Answer, scope: Scope) -> Iterator[Change]:
    """Take special values at the ends of their columns for limits, with true values beyond.

    A limit makes the other values look skewed, so they are tried on their plainest scale too.
    """
    model = best.whole.model
    if scope.options.limits is None and not model.background:
        for features in (model.features, _plainest(model, scope, only_special=True)):
            changed = as_limits(replace(model, features=tuple(features)), scope)
            if changed.features != tuple(features):
                yield from map(Change, correlated(changed, scope))


def hidden_by_noise(best: Answer, scope: Scope) -> Iterator[Change]:
    """Cut one group up on trial, as many useless features can hide the groups altogether."""
    fit = best.whole
    if fit.k == 1 and len(fit.model.features) > 1 and fit.model.directions is None:
        for cut in (where_it_is_flattest, across_its_length):
            pieces = pieces_of(fit, cut, _TRIAL_PIECES)
            member = indicators(pieces.labels, pieces.k)[:-1] * fit.model.rows.weights
            features = with_relevance(fit.model, member, scope.options.relevant)
            yield Change(_with_features(fit.model, features, scope))


def transform(best: Answer, scope: Scope) -> Iterator[Change]:
    """Give each number the scale that suits the present groups, or else its plainest.

    Each is judged alone, so together they may bend a correlation that was straight.
    """
    fit = best.whole
    features = with_best_scales(fit.model, indicators(fit.labels, fit.k)[:-1], scope.forms)
    yield Change(_with_features(fit.model, features, scope))
    yield Change(_with_features(fit.model, _plainest(fit.model, scope), scope))


def parents(best: Answer, scope: Scope) -> Iterator[Change]:
    """Choose each category's parents again, now that there are groups."""
    if scope.options.dependence is not False and best.whole.k > 1:
        model = best.whole.model
        yield Change(replace(model, features=with_parents(model, _shares(best))))


def relevance(best: Answer, scope: Scope) -> Iterator[Change]:
    """Let all the groups share the parameters of the features that do not tell them apart."""
    model = best.whole.model
    if best.whole.k > 1:
        member = _shares(best)[: best.shared.k] * model.rows.weights
        features = with_relevance(model, member, scope.options.relevant)
        yield Change(_with_features(model, features, scope))


def light_tails(best: Answer, scope: Scope) -> Iterator[Change]:
    """Do without heavy tails."""
    if scope.options.heavy_tails is None:
        yield Change(replace(best.whole.model, heavy_tails=False))


def independence(best: Answer, scope: Scope) -> Iterator[Change]:
    """Do without correlations."""
    model = best.whole.model
    if not scope.options.asks_for_correlation and not any(f.has_open_cells for f in model.features):
        features = tuple(feature._replace(correlated=False) for feature in model.features)
        yield Change(replace(model, features=features, heavy_tails=False, directions=None))


def correlation_after_all(best: Answer, scope: Scope) -> Iterator[Change]:
    """Try correlations again, since many small groups may want them where a few did not."""
    if best.whole.k > FEW_GROUPS:
        for change in correlation(best, scope):
            yield Change(replace(change.model, heavy_tails=bool(scope.options.heavy_tails)))


def background(best: Answer, scope: Scope) -> Iterator[Change]:
    """Give the sparsest groups' rows, and those far from their groups, to a background."""
    fit, options = best.whole, scope.options
    model, labels, rows = fit.model, fit.labels, fit.model.rows
    numbers = [f for f in model.features if f.kind == "numbers" and f.relevant]
    has_ranges = numbers and model.directions is None and all(map(is_measured, numbers))
    if options.background is False or not has_ranges:
        return
    joint = log_joint(fit._replace(model=replace(model, background=True)), model)
    # The log odds of each row's own group, against a background that might hold every row.
    flat = joint[-1] + np.log(fit.sizes.sum() / (ALPHA + fit.sizes[-1]))
    odds = np.where(rows.known < 0, joint[labels, np.arange(len(labels))] - flat, np.inf)
    sparse = np.bincount(labels + 1, odds * rows.weights)[labels + 1] < 0
    outside = sparse | (odds < -np.log(fit.sizes.sum()) / 2) | (labels == BACKGROUND)
    if outside.any() and not outside.all():
        changed = replace(model, background=True, heavy_tails=bool(options.heavy_tails))
        yield Change(changed, np.where(outside, BACKGROUND, labels))


#: The changes that may call for quite other groups, and then those that are read off the groups.
BOLD = [
    unskew,
    near_copies,
    parents_for_groups,
    correlation,
    full_covariance,
    ratings,
    limits,
    hidden_by_noise,
]
FINE = [transform, parents, relevance, light_tails, independence, correlation_after_all, background]


def correlated(model: Model, scope: Scope, widest: int = WIDE) -> Iterator[Model]:
    """Yield the model with its numbers correlated: all of them, or in their leading directions."""
    options, rows = scope.options, model.rows
    if options.covariance == "diagonal":
        return
    numbers = [feature for feature in model.features if feature.kind == "numbers"]
    if numbers and options.covariance != "full":
        gaps = np.isnan(cells_of(numbers, rows.values).x).mean(axis=0)
        numbers = [
            f
            for f, share in zip(numbers, gaps, strict=True)
            if share <= _MOST_GAPS or f.has_open_cells
        ]
    chosen = set(numbers)
    features = tuple(f._replace(correlated=f in chosen) for f in model.features)
    model = replace(model, features=features, heavy_tails=options.heavy_tails is not False)
    relevant = [f for f in features if f.correlated and f.relevant]
    if not relevant:
        return
    if options.covariance == "full" and not options.directions and len(numbers) > MOST_CORRELATED:
        raise ValueError(
            f"A full covariance matrix is limited to {MOST_CORRELATED} columns of numbers, and the "
            f"table has {len(numbers)}. Exclude some, or let the covariance be chosen."
        )
    is_first_try = widest == WIDE  # a second try would only find the same directions
    few_columns = len(numbers) <= min(widest, rows.weights.sum() / _ROWS_PER_COLUMN)
    if not options.directions and (few_columns or options.covariance == "full"):
        yield replace(model, directions=None)
    elif options.directions != 0 and is_first_try and not model.background:
        found = leading_directions(
            cells_of(relevant, rows.values), rows.weights, options.directions
        )
        if found is not None:
            yield replace(model, directions=found)


def as_ratings(model: Model, scope: Scope, columns: Iterable[int]) -> Model:
    """Take the ordered levels among these columns for ratings."""
    rated = {j: scope.forms[j][-1] for j in columns if j in scope.forms and scope.forms[j][-1].cuts}
    features = (
        rated[f.column]._replace(relevant=f.relevant) if f.column in rated else f
        for f in model.features
    )
    return replace(model, features=tuple(features))


def as_limits(model: Model, scope: Scope) -> Model:
    """Take the special values at the ends of columns for limits, unless the user gave them."""
    features, limits_of = [], {}
    for f in model.features:
        left_open = scope.options.limits or f.column not in scope.options.special
        if is_measured(f) and f.special and left_open:
            if (found := with_limits(f, model.rows.values[f.column])).limits != NO_LIMITS:
                f, limits_of[f.column] = found._replace(correlated=True), found.limits
        elif f.kind == "special" and f.column in limits_of:
            low, high = limits_of[f.column]
            inside = tuple(value for value in f.special if low <= value <= high)
            if not inside:
                continue
            f = f._replace(special=inside, parents=(), contexts=())
        features.append(f)
    return replace(model, features=tuple(features))


def _plainest(model: Model, scope: Scope, only_special: bool = False) -> list[Feature]:
    return [
        in_form(f, scope.forms[f.column][0])
        if is_measured(f) and (f.special or not only_special)
        else f
        for f in model.features
    ]


def _with_features(model: Model, features: Iterable[Feature], scope: Scope) -> Model:
    """Return the model with other features, and with its directions found again if need be."""
    changed = replace(model, features=tuple(features))
    before, after = (
        [f for f in m.features if f.correlated and f.relevant] for m in (model, changed)
    )
    if not after:
        is_asked = scope.options.heavy_tails or scope.options.directions
        return model if is_asked else replace(changed, heavy_tails=False, directions=None)
    if model.directions is None or after == before:
        return changed
    cells, count = cells_of(after, model.rows.values), scope.options.directions
    found = leading_directions(cells, model.rows.weights, count)
    return model if found is None else replace(changed, directions=found)


def _shares(best: Answer) -> Floats:
    fit = best.shared
    shares = shares_of(log_joint(fit, fit.model, fit.near))
    return shares if fit.model.background else shares[:-1]
