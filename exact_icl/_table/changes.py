"""The changes of model that are worth trying. Each is a guess, which the criterion then judges."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import zip_longest
from typing import NamedTuple

import numpy as np
from numpy.random import Generator
from scipy.special import gammaln

from .._engine.gaussian_prior import ALPHA, TAU
from .._engine.microclusters import oversegment
from .._support.arrays import Bools, Floats, triangular_inverse
from ..families._gaussian import _log_evidence
from ..families._optimise import LEAST_FREEDOM, Scales
from ..model._allocation import count_term, size_term
from ..model._conjugate import log_det
from . import correlated
from .criterion import CLEAR_GAIN, Fit, Model, marginal
from .labels import Search, Task, afresh, again, briefly, posed
from .membership import BACKGROUND, Membership
from .mixture import Block
from .survey import Survey, Wishes

#: A full covariance matrix costs the cube of its columns, and past this many, too much.
MOST_CORRELATED = 100
# With more gaps than this, a column's correlations rest mostly on guesses, and the bound is loose.
# Special values crowd into some groups, which then have nothing to go on, so fewer are allowed.
_MOST_GAPS, _MOST_SPECIAL = 1 / 2, 1 / 3
# The rows that it takes, for each column, to estimate correlations at all.
_ROWS_PER_COLUMN = 2
# Two pieces show a shift in a column, and a third shows one that has groups on both sides.
_TRIAL_PIECES = 3


class Change(NamedTuple):
    """A model to try, the labels to start from, and how widely to search."""

    model: Model
    member: Membership
    search: Search = again


class Scope(NamedTuple):
    """What the changes may choose from."""

    survey: Survey
    wishes: Wishes
    task: Task


def unskew(fit: Fit, scope: Scope, rng: Generator) -> Iterator[Change]:
    """Give each number the form that suits one group, as groups that slice it hide its skew."""
    yield Change(best_forms(fit.model, fit.model.one, scope.survey), fit.member, briefly)


def transform(fit: Fit, scope: Scope, rng: Generator) -> Iterator[Change]:
    """Give each number the form that suits the present groups, or else its plainest.

    Each is judged alone, so together they may bend a correlation that was straight.
    """
    yield Change(best_forms(fit.model, fit.member, scope.survey), fit.member)
    yield Change(_in_forms(fit.model, [0] * fit.model.size, scope.survey), fit.member)


def covariance(fit: Fit, scope: Scope, rng: Generator) -> Iterator[Change]:
    """Let the numbers be correlated within a group.

    A number that the others nearly give can swamp the groups, so it is also tried as a regression.
    """
    if scope.wishes.covariance == "diagonal":
        return
    model = with_correlation(fit.model, scope)
    yield Change(model, fit.member, afresh)
    if given := [j for j in scope.survey.predictable if model.features[j].correlated]:
        relevant = model.relevant & ~np.isin(np.arange(model.size), given)
        yield Change(_marked(model, relevant, scope.wishes), fit.member, afresh)


def relevance(fit: Fit, scope: Scope, rng: Generator) -> Iterator[Change]:
    """Keep the features that the groups explain better than one set of parameters does.

    Many useless features can hide the groups altogether, so one group is first cut up on trial.
    """
    model = fit.model
    if fit.member.k > 1:
        yield Change(_relevant_only(fit, scope), fit.member)
    elif scope.task.k_range[1] > 1 and model.size > 1:
        problem, rows = posed(fit, scope.task, rng)
        positions, labels = problem.family.positions(problem.x), fit.member.labels.copy()
        for view in ("slices", "plain"):
            labels[rows] = oversegment(positions, _TRIAL_PIECES, view, problem.settings, rng)
            trial = model.fit(Membership.whole(labels), learn=False)
            yield Change(_relevant_only(trial, scope), fit.member, afresh)


def background(fit: Fit, scope: Scope, rng: Generator) -> Iterator[Change]:
    """Give the sparsest groups' rows, and those far from their groups, to a background."""
    model, labels, k = fit.model, fit.member.labels, fit.member.k
    numbers = any(f.kind == "numbers" and f.relevant for f in model.features)
    if scope.wishes.background is False or not numbers:
        return
    mixture, x = fit.mixture._replace(ranges=model.ranges), model.cells.x
    log_joint, sizes = mixture.log_joint(x), fit.member.counts[:-1]
    own, flat = log_joint[labels, np.arange(len(x))], mixture.log_background(x)
    # Roughly what each group has over the background, once its parameters are paid for.
    worth = (
        sum(block.by_group() for block in mixture.blocks) - np.bincount(labels + 1, flat, k + 1)[1:]
    )
    free = np.arange(scope.task.known.max() + 1, k)
    order = free[np.argsort(worth[free] / sizes[free])][: k - scope.task.k_range[0]]
    gone = fit.member.counts[-1] + np.cumsum(sizes[order])
    gains = size_term(ALPHA, gone) - size_term(ALPHA, fit.member.counts[-1:])
    gains -= np.cumsum(worth[order] + size_term(ALPHA, sizes[order]))
    gains += count_term(ALPHA, k - np.arange(len(order)), len(x)) - count_term(ALPHA, k, len(x))
    dissolved = (
        order[: 1 + gains.argmax()] if len(order) and gains.max() > -CLEAR_GAIN else order[:0]
    )
    outside = np.isin(labels, [*dissolved, BACKGROUND]) | (
        (own < flat - np.log(len(x)) / 2) & (scope.task.known < 0)
    )
    member = Membership.whole(np.where(outside, BACKGROUND, labels)) if not outside.all() else None
    if member and (labels[outside] >= 0).any() and member.k >= scope.task.k_range[0]:
        yield Change(replace(model, background=True), member)


#: The changes that may call for quite other groups, and then those that are read off the groups.
BOLD_CHANGES = [unskew, covariance]
CHANGES = [transform, relevance, background]


def first_model(plainest: Model, scope: Scope) -> Model:
    """Return the plainest model that meets the user's wishes, the covariance apart."""
    wishes = scope.wishes
    if not any(wishes.relevant.get(feature.column, True) for feature in plainest.features):
        raise ValueError("relevant rules out every column that can be used. Allow at least one.")
    model = replace(plainest, background=bool(wishes.background))
    return _marked(model, plainest.relevant, wishes)


def best_forms(model: Model, member: Membership, survey: Survey) -> Model:
    """Choose each number's transform by its own evidence within the groups."""
    places = [j for j, forms in enumerate(survey.forms) if len(forms) > 1]
    if not places:
        return model
    scores, values = [], [model.values[j] for j in places]
    for forms in zip_longest(*(survey.forms[j] for j in places)):
        # A column that has run out of forms repeats its first, which cannot win a tie.
        features = [form or survey.forms[j][0] for form, j in zip(forms, places, strict=True)]
        trial = Model(tuple(features), False, values)
        block = trial.block(np.arange(len(places)), member)
        n, _, scatter = block.family._posterior(block.sums, Scales(TAU, 0, np.zeros(1)))
        variance = scatter.sum(axis=0) / np.maximum(n.sum(axis=0), 1) + np.finfo(float).eps
        evidence = block.family._by_column(
            block.sums, Scales(TAU, LEAST_FREEDOM, LEAST_FREEDOM * variance)
        )
        cost = CLEAR_GAIN * np.array([feature.departures for feature in features])
        scores.append(evidence.sum(axis=0) + trial.cells.log_jacobian - cost)
    choices = np.zeros(model.size, np.intp)
    choices[places] = np.argmax(scores, axis=0)
    return _in_forms(model, choices.tolist(), survey)


def _in_forms(model: Model, choices: list[int], survey: Survey) -> Model:
    features = tuple(
        forms[choice]._replace(relevant=old.relevant, correlated=old.correlated)
        for old, forms, choice in zip(model.features, survey.forms, choices, strict=True)
    )
    return replace(model, features=features)


def with_correlation(model: Model, scope: Scope) -> Model:
    """Return the model with a full covariance matrix for the numbers that can have one."""
    asked, x = scope.wishes.covariance == "full", model.cells.x
    chosen = np.array([feature.kind == "numbers" for feature in model.features])
    most = MOST_CORRELATED if asked else min(MOST_CORRELATED, len(x) // _ROWS_PER_COLUMN)
    if asked and chosen.sum() > most:
        raise ValueError(
            f"A full covariance matrix is limited to {most} columns of numbers, and the table has "
            f"{chosen.sum()}. Exclude some, or let the covariance be chosen."
        )
    allowed = [_MOST_SPECIAL if feature.special else _MOST_GAPS for feature in model.features]
    chosen &= asked | (np.isnan(x).mean(axis=0) <= allowed)
    chosen &= model.relevant | (chosen.sum() <= most)
    if not 1 < chosen.sum() <= most:
        return model
    features = (
        f._replace(correlated=c) for f, c in zip(model.features, chosen.tolist(), strict=True)
    )
    return replace(model, features=tuple(features))


def _relevant_only(fit: Fit, scope: Scope) -> Model:
    model, gains = fit.model, np.zeros(fit.model.size)
    for kind, columns in model.kinds.items():
        if kind != "correlated":
            grouped = model.block(columns, fit.member).learned().by_column()
            alone = model.alone[columns]
            if model.background:
                alone = model.block(columns, _as_one(fit.member)).learned().by_column()
            gains[columns] = grouped - alone
    if fit.sums is not None:
        columns = model.kinds["correlated"]
        grouped_block = Block(model.family_for(columns), columns, fit.sums).learned()
        gains[columns] = _conditional_gains(grouped_block, model.pooled(fit.sums))
    # The best number to keep, given what the choice of that many costs.
    b, order = model.size, np.argsort(-gains)
    r = np.arange(1, b + 1)
    best = (np.cumsum(gains[order]) + gammaln(r + 1) + gammaln(b - r + 1)).argmax()
    return _marked(model, np.isin(np.arange(b), order[: best + 1]), scope.wishes)


def _conditional_gains(grouped: Block, whole: Block) -> Floats:
    """Return what each correlated number gains from the groups, given those that are kept.

    The number that gains least is dropped, and the rest are judged again, until all gain.
    """
    keep, gains = np.ones(len(whole.columns), bool), np.zeros(len(whole.columns))
    while keep.any():
        gains[keep] = _given_the_rest(marginal(grouped, keep)) - _given_the_rest(
            marginal(whole, keep)
        )
        if gains[keep].min() >= 0:
            break
        keep[np.where(keep, gains, np.inf).argmin()] = False
    return gains


def _given_the_rest(block: Block) -> Floats:
    """Return the log evidence of each correlated number, given all the others."""
    prior, (size, _, root) = block.family.prior, correlated.posterior(block.family, block.sums)
    log_xi, b = np.log(prior.xi.diagonal()), prior.b
    d = log_det(root) - log_xi.sum()
    # Leaving out column j multiplies a determinant by the jth diagonal entry of the inverse.
    d_without = d[:, None] + np.log((triangular_inverse(root) ** 2).sum(axis=2)) + log_xi
    with_all = _log_evidence(size, d, prior.tau, prior.nu, b, log_xi.sum())
    without = _log_evidence(
        size[:, None], d_without, prior.tau, prior.nu - 1, b - 1, log_xi.sum() - log_xi
    )
    return (with_all[:, None] - without).sum(axis=0)


def _marked(model: Model, relevant: Bools, wishes: Wishes) -> Model:
    """Return the model with these features relevant, except where the user has said."""
    features = tuple(
        feature._replace(relevant=wishes.relevant.get(feature.column, flag))
        for feature, flag in zip(model.features, relevant.tolist(), strict=True)
    )
    return replace(model, features=features) if any(f.relevant for f in features) else model


def _as_one(member: Membership) -> Membership:
    return Membership.whole(np.minimum(member.labels, 0))
