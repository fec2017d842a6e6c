"""Which other columns each category depends on, whatever its group (Meilă and Jordan, 2000).

The columns are put in an order, and each may depend only on those before it, so that none can come
to depend on itself. Numbers are first, and then the categories that say most.
"""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse
from scipy.special import gammaln, xlogy

from ..._support.arrays import Floats, Ints, close_gaps, totals
from ..columns.features import Feature, Parent, codes_of
from ..criterion.cells import bins_of, n_tables
from ..criterion.fit import Fit, log_joint
from ..criterion.model import CLEAR_GAIN, Model, parent_cost

# A number is cut into about √n bins, and never more than this.
_MOST_BINS = 32
# The strengths of a table's prior that are tried: from nearly fixed levels to nearly even ones.
_STRENGTHS = np.array([0.05, 0.3, 2.0])[:, None, None]
# The tables of one category may have this many entries in all, as 70 levels in 70 contexts have.
_MOST_ENTRIES = 5000
# The parents that Pearson's statistic ranks highest are scored exactly, up to this many.
_SHORTLIST = 2
# Added to a total, so that an empty table has frequencies of 0.
_TINY = np.finfo(float).tiny


class _Candidates(NamedTuple):
    """The columns that may be parents, in their order."""

    parents: list[Parent]
    bins: Ints  # (P, n)
    starts: Ints  # (P,): where each one's bins begin, among all the bins
    indicators: Any  # (bins, n): sparse
    sizes: Floats  # (bins,)


class _Tables(NamedTuple):
    """A category's tables, for some parents."""

    evidence: float  # less the cost of the parents
    chosen: list[int]  # among the candidates
    context: Ints  # (n,)
    counts: Floats  # (K, contexts, levels), with K = 1 if the groups share their tables


class Dependence(NamedTuple):
    """A category, with no parent and then with one more each time, for as long as that gains."""

    steps: list[Feature]
    evidences: list[float]  # less the cost of the parents


def dependences(model: Model, shares: Floats) -> list[Dependence]:
    """Find each category's parents, given the groups that have these shares of the rows."""
    children = [f for f in model.features if f.block == "categories" and f.n_levels > 1]
    if not children or len(model.features) < 2:
        return []
    candidates, found = _candidates(model), []
    place = {parent.column: i for i, parent in enumerate(candidates.parents)}
    for child in sorted(children, key=lambda child: place[child.column]):
        steps = _best_tables(model, child, shares, candidates, place[child.column])
        features = [_with_tables(child, tables, candidates) for tables in steps]
        found.append(Dependence(features, [tables.evidence for tables in steps]))
    return found


def with_parents(model: Model, shares: Floats) -> tuple[Feature, ...]:
    """Give each category the parents that raise its evidence, beyond what the groups explain."""
    return _replaced(model, [each.steps[-1] for each in dependences(model, shares)])


def with_parents_for_groups(fit: Fit, in_one_group: Sequence[Dependence]) -> tuple[Feature, ...]:
    """Give parents to the categories that those predict as well as the groups do.

    Two columns that agree would make groups that predict both. So here a row's group is inferred
    from its other cells, and it takes three columns to make a grouping.
    """
    model, weights, found = fit.model, fit.model.rows.weights, []
    children, joint = _categories(model), log_joint(fit, model)
    density = _log_density(joint, weights)
    for (*fewer, with_them), evidences in reversed(in_one_group):
        if not fewer:
            continue
        child = children[with_them.column]
        if child.parents or not child.relevant or fit.k == 1:
            found.append(with_them)
            continue
        own, fitted_for_free = _contribution(fit, child)
        without = _log_density(joint - own, weights)
        # If the two predict alike, the parents win, as they spare groups for every other column.
        slack = CLEAR_GAIN + len(with_them.parents) * parent_cost(len(model.features))
        # Columns that together give another, as dummies do, are one fact with it.
        own_family = {child.column, *(parent.column for parent in with_them.parents)}
        in_a_family = any(own_family <= {p.column for p in f.parents} for f in found)
        if in_a_family or evidences[-1] + slack > density - without - fitted_for_free:
            found.append(with_them)
            joint, density = joint - own, without
    return _replaced(model, found)


def with_near_copies(model: Model, in_one_group: Sequence[Dependence]) -> tuple[Feature, ...]:
    """Give a parent to each category that has none, if one other column gives most of it."""
    copies = [steps[1] for steps, value in in_one_group if steps[1:] and value[1] > value[0] / 2]
    children = _categories(model)
    return _replaced(model, [f for f in copies if not children[f.column].parents])


def _categories(model: Model) -> dict[int, Feature]:
    return {f.column: f for f in model.features if f.block == "categories"}


def _replaced(model: Model, children: list[Feature]) -> tuple[Feature, ...]:
    """Return the model's features, with these in place of the same columns' categories."""
    old = _categories(model)
    new = {old[child.column]: child for child in children}
    return tuple(new.get(feature, feature) for feature in model.features)


def _log_density(joint: Floats, weights: Floats) -> float:
    greatest = joint.max(axis=0)
    return float(weights @ (greatest + np.log(np.exp(joint - greatest).sum(axis=0))))


def _contribution(fit: Fit, child: Feature) -> tuple[Floats, float]:
    """Return what a category adds to the log joint, and how far that overstates its evidence."""
    features, groups = next(
        (block, groups)
        for block, groups in zip(fit.model.blocks, fit.groups, strict=True)
        if child in block
    )
    before = features[: features.index(child)]
    levels = sum(f.n_levels * n_tables(f) for f in before) + np.arange(child.n_levels)
    beta, sums = groups.family.beta[levels], groups.sums[:, levels]
    with_prior = beta + np.vstack([sums, 0 * beta])  # the background predicts as the prior does
    log_p = np.log(with_prior / with_prior.sum(axis=1, keepdims=True))
    codes = codes_of(child, fit.model.rows.values[child.column])
    gap = np.isnan(codes)
    own = log_p.take(np.where(gap, 0, codes).astype(np.intp), axis=1) * ~gap
    return own, float(np.sum(sums * log_p[:-1]) - _log_evidence(sums, beta))


def _with_tables(child: Feature, tables: _Tables, candidates: _Candidates) -> Feature:
    if not tables.chosen:
        return child._replace(parents=(), contexts=())
    some_row = np.empty(tables.context.max() + 1, np.intp)
    some_row[tables.context] = np.arange(len(tables.context))
    contexts = tuple(map(tuple, candidates.bins[tables.chosen][:, some_row].T.tolist()))
    parents = tuple(candidates.parents[i] for i in tables.chosen)
    return child._replace(parents=parents, contexts=contexts)


def _best_tables(
    model: Model, child: Feature, shares: Floats, candidates: _Candidates, n_earlier: int
) -> list[_Tables]:
    """Add parents one at a time, for as long as each pays for itself. Return every step."""
    cells = codes_of(child, model.rows.values[child.column])
    weights, cost = model.rows.weights * ~np.isnan(cells), parent_cost(len(model.features))
    codes = np.where(np.isnan(cells), 0, cells).astype(np.intp)
    seen, member = np.eye(child.n_levels).take(codes, axis=0), shares * weights
    unit = weights @ seen + 1
    beta = _STRENGTHS * (unit * len(unit) / unit.sum())

    def tables(chosen: list[int], context: Ints) -> _Tables:
        evidence, counts = _evidence(codes, context, member, beta)
        return _Tables(evidence - cost * len(chosen), chosen, context, counts)

    steps = [tables([], np.zeros(len(codes), np.intp))]
    while len((best := steps[-1]).chosen) < n_earlier:
        promise = _promise(seen, _expected(best, shares), weights, candidates)
        promise[n_earlier:] = promise[best.chosen] = -np.inf
        trials = [best]
        for i in np.argsort(-promise)[: min(_SHORTLIST, np.sum(promise > cost))].tolist():
            context = close_gaps(best.context * (candidates.bins[i].max() + 1) + candidates.bins[i])
            if (context.max() + 1) * child.n_levels <= _MOST_ENTRIES:
                trials.append(tables([*best.chosen, i], context))
        if (found := max(trials, key=lambda trial: trial.evidence)) is best:
            break
        steps.append(found)
    return steps


def _expected(tables: _Tables, shares: Floats) -> Floats:
    """Return the probabilities that the tables give each row, of shape (n, levels)."""
    frequencies = tables.counts / (tables.counts.sum(axis=2, keepdims=True) + _TINY)
    if len(frequencies) == 1:
        return frequencies[0].take(tables.context, axis=0)
    if not tables.chosen:
        return shares.T @ frequencies[:, 0]
    return np.einsum("gi,gil->il", shares, frequencies.take(tables.context, axis=1))


def _promise(seen: Floats, expected: Floats, weights: Floats, candidates: _Candidates) -> Floats:
    """Return Pearson's statistic between the residuals and each candidate, less twice its mean."""
    n_levels, sizes = seen.shape[1], candidates.sizes
    variance = weights @ (expected * (1 - expected)) / max(weights.sum(), 1) + np.finfo(float).eps
    totals = candidates.indicators @ ((seen - expected) * weights[:, None])
    by_bin = (totals**2 / variance).mean(axis=1) / np.maximum(sizes, 1) - 2 * (sizes > 0)
    return (n_levels - 1) * (np.add.reduceat(by_bin, candidates.starts) + 2)


def _evidence(codes: Ints, context: Ints, member: Floats, beta: Floats) -> tuple[float, Floats]:
    """Return a category's log evidence and its counts: by group, or shared if that is better."""
    n_levels = beta.shape[-1]
    cell, size = context * n_levels + codes, (context.max() + 1) * n_levels
    counts = np.array([totals(cell, row, size) for row in member]).reshape(
        len(member), -1, n_levels
    )
    choices = [counts.sum(axis=0, keepdims=True), counts] if len(member) > 1 else [counts]
    scored = [(_log_evidence(each[each.any(axis=2)], beta).max(), each) for each in choices]
    return max(scored, key=lambda choice: choice[0])


def _log_evidence(tables: Floats, beta: Floats) -> Floats:
    """Return the log evidence of rows of counts under Dirichlet(β), for each β in a stack."""
    total = beta.sum(axis=-1)
    by_level = (gammaln(beta + tables) - gammaln(beta)).sum(axis=-1)
    return (by_level + gammaln(total) - gammaln(total + tables.sum(axis=1))).sum(axis=-1)


def _candidates(model: Model) -> _Candidates:
    values, weights = model.rows.values, model.rows.weights
    # A column's category, or the flag for its special values, stands for it if it has one.
    of_column = {f.column: f for f in sorted(model.features, key=lambda f: f.block == "categories")}
    parents = [Parent(j, _edges(feature, values[j], weights)) for j, feature in of_column.items()]
    bins = np.array([bins_of(parent, values) for parent in parents])
    counts = [np.bincount(each, weights) for each in bins]
    is_category = [feature.block == "categories" for feature in of_column.values()]
    order = np.lexsort([[xlogy(each, each).sum() for each in counts], is_category])
    widths, bins = np.array([len(counts[i]) for i in order]), bins[order]
    starts, (b, n) = np.cumsum(widths) - widths, bins.shape
    places = (bins.T + starts).ravel()
    indicators = sparse.csc_array((np.ones(n * b), places, np.arange(n + 1) * b), (widths.sum(), n))
    return _Candidates([parents[i] for i in order], bins, starts, indicators, indicators @ weights)


def _edges(feature: Feature, values: Floats, weights: Floats) -> tuple[float, ...]:
    """Give each level or special value a bin of its own, or cut numbers into equal shares."""
    if feature.levels:
        edges = np.arange(len(feature.levels) - 1) + 1 / 2
    elif feature.kind == "special":
        special = np.array(feature.special)
        near = 4 * np.spacing(np.abs(special))
        edges = np.sort(np.append(special - 2 * near, special + near))
    else:
        seen, count = np.sort(values[~np.isnan(values)]), min(np.sqrt(weights.sum()), _MOST_BINS)
        edges = np.unique(seen[:: 1 + int(len(seen) / count)][1:])
    return tuple(edges.tolist())
