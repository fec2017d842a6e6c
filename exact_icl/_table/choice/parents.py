"""Which other columns each category depends on, whatever its group (Meilă and Jordan, 2000).

The columns are put in an order, and each may depend only on those before it, so that none can come
to depend on itself. Numbers are first, and then the categories that say most.
"""

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse
from scipy.special import gammaln, logsumexp, xlogy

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


class _Candidates(NamedTuple):
    """The columns that may be parents, in their order."""

    parents: list[Parent]
    bins: Ints  # (P, n)
    starts: Ints  # (P,): where each one's bins begin, among all the bins
    indicators: Any  # (n, bins): sparse
    sizes: Floats  # (bins,)


class _Tables(NamedTuple):
    """A category's tables, for some parents."""

    evidence: float  # less the cost of the parents
    chosen: list[int]  # among the candidates
    context: Ints  # (n,)
    expected: Floats  # (n, levels): the probabilities that the tables give each row


def with_parents(model: Model, shares: Floats) -> tuple[Feature, ...]:
    """Give each category the parents that raise its evidence, beyond what the groups explain."""
    found = {old: new for old, new, _ in _families(model, shares)}
    return tuple(found.get(feature, feature) for feature in model.features)


def with_parents_for_groups(fit: Fit) -> tuple[Feature, ...]:
    """Give parents to the categories that those predict as well as the groups do.

    Two columns that agree would make groups that predict both. So here a row's group is inferred
    from its other cells, and it takes three columns to make a grouping.
    """
    model, weights, found = fit.model, fit.model.rows.weights, {}
    joint = log_joint(fit, model)
    for child, with_them, evidence in reversed(list(_families(model, np.ones((1, len(weights)))))):
        if not with_them.parents:
            continue
        if child.parents or not child.relevant or fit.k == 1:
            found[child] = with_them
            continue
        own, fitted_for_free = _contribution(fit, child)
        without = joint - own
        predicted = weights @ (logsumexp(joint, axis=0) - logsumexp(without, axis=0))
        # If the two predict alike, the parents win, as they spare groups for every other column.
        slack = CLEAR_GAIN + len(with_them.parents) * parent_cost(len(model.features))
        # Columns that together give another, as dummies do, are one fact with it.
        own_family = {child.column, *(parent.column for parent in with_them.parents)}
        in_a_family = any(own_family <= {p.column for p in f.parents} for f in found.values())
        if in_a_family or evidence + slack > predicted - fitted_for_free:
            found[child], joint = with_them, without
    return tuple(found.get(feature, feature) for feature in model.features)


def with_near_copies(model: Model) -> tuple[Feature, ...]:
    """Give a parent to each category that has none, if one other column gives most of it."""
    one_group, found = np.ones((1, len(model.rows.weights))), {}
    alone = {child: evidence for child, _, evidence in _families(model, one_group, most=0)}
    for child, with_one, evidence in _families(model, one_group, most=1):
        if not child.parents and evidence > alone[child] / 2:
            found[child] = with_one
    return tuple(found.get(feature, feature) for feature in model.features)


def _contribution(fit: Fit, child: Feature) -> tuple[Floats, float]:
    """Return what a category adds to the log joint, and how far that overstates its evidence."""
    features, groups = next(
        (block, groups)
        for block, groups in zip(fit.model.blocks, fit.groups, strict=True)
        if child in block
    )
    before = features[: features.index(child)]
    j = sum(map(n_tables, before))
    levels = sum(f.n_levels * n_tables(f) for f in before) + np.arange(child.n_levels)
    sums = np.vstack([groups.sums, 0 * groups.sums[0]])  # the background predicts as the prior does
    log_p = groups.family.natural_parameters(sums)[:, levels]
    codes = codes_of(child, fit.model.rows.values[child.column])
    own = np.where(np.isnan(codes), 0, log_p[:, np.nan_to_num(codes).astype(np.intp)])
    evidence = groups.family.log_evidence_by_column(groups.sums)[:, j].sum()
    return own, float(np.sum(sums[:, levels] * log_p) - evidence)


def _families(
    model: Model, shares: Floats, most: float = np.inf
) -> Iterator[tuple[Feature, Feature, float]]:
    """Yield each category in order, then the same with its best parents, and their evidence."""
    children = [f for f in model.features if f.block == "categories" and f.n_levels > 1]
    if not children or len(model.features) < 2:
        return
    candidates = _candidates(model)
    place = {parent.column: i for i, parent in enumerate(candidates.parents)}
    for child in sorted(children, key=lambda child: place[child.column]):
        tables = _best_tables(model, child, shares, candidates, place[child.column], most)
        parents = tuple(candidates.parents[i] for i in tables.chosen)
        first = np.unique(tables.context, return_index=True)[1]
        contexts = (
            map(tuple, candidates.bins[tables.chosen][:, first].T.tolist()) if parents else ()
        )
        yield child, child._replace(parents=parents, contexts=tuple(contexts)), tables.evidence


def _best_tables(
    model: Model,
    child: Feature,
    shares: Floats,
    candidates: _Candidates,
    n_earlier: int,
    most: float,
) -> _Tables:
    """Add parents one at a time, for as long as each pays for itself."""
    cells = codes_of(child, model.rows.values[child.column])
    weights, cost = model.rows.weights * ~np.isnan(cells), parent_cost(len(model.features))
    codes = np.nan_to_num(cells).astype(np.intp)

    def tables(chosen: list[int], context: Ints) -> _Tables:
        evidence, expected = _evidence(codes, child.n_levels, context, shares, weights)
        return _Tables(evidence - cost * len(chosen), chosen, context, expected)

    best = tables([], np.zeros(len(codes), np.intp))
    while len(best.chosen) < most:
        promise = _promise(np.eye(child.n_levels)[codes], best.expected, weights, candidates)
        promise[n_earlier:] = promise[best.chosen] = -np.inf
        trials = [best]
        for i in np.argsort(-promise)[:_SHORTLIST].tolist():
            context = close_gaps(best.context * (candidates.bins[i].max() + 1) + candidates.bins[i])
            if promise[i] > cost and (context.max() + 1) * child.n_levels <= _MOST_ENTRIES:
                trials.append(tables([*best.chosen, i], context))
        if (found := max(trials, key=lambda trial: trial.evidence)) is best:
            break
        best = found
    return best


def _promise(seen: Floats, expected: Floats, weights: Floats, candidates: _Candidates) -> Floats:
    """Return Pearson's statistic between the residuals and each candidate, less twice its mean."""
    n_levels, sizes = seen.shape[1], candidates.sizes
    variance = weights @ (expected * (1 - expected)) / max(weights.sum(), 1) + np.finfo(float).eps
    totals = candidates.indicators.T @ ((seen - expected) * weights[:, None])
    by_bin = (totals**2 / variance).mean(axis=1) / np.maximum(sizes, 1) - 2 * (sizes > 0)
    return (n_levels - 1) * (np.add.reduceat(by_bin, candidates.starts) + 2)


def _evidence(
    codes: Ints, n_levels: int, context: Ints, shares: Floats, weights: Floats
) -> tuple[float, Floats]:
    """Return a category's log evidence, by group or shared, and what it expects of each row."""
    cell, size = context * n_levels + codes, (context.max() + 1) * n_levels
    counts = np.array([totals(cell, row * weights, size).reshape(-1, n_levels) for row in shares])
    unit = counts.sum(axis=(0, 1)) + 1
    beta = _STRENGTHS * unit / unit.mean()

    def evidence(tables: Floats) -> float:
        tables, total = tables[tables.any(axis=-1)], beta.sum(axis=2)
        by_level = (gammaln(beta + tables) - gammaln(beta)).sum(axis=2)
        return (by_level + gammaln(total) - gammaln(total + tables.sum(axis=1))).sum(axis=1).max()

    def frequencies(tables: Floats) -> Floats:
        return tables / np.maximum(tables.sum(axis=-1, keepdims=True), np.finfo(float).tiny)

    shared = evidence(counts.sum(axis=0))
    if len(shares) == 1 or shared >= (grouped := evidence(counts)):
        return shared, frequencies(counts.sum(axis=0))[context]
    return grouped, np.einsum("gi,gil->il", shares, frequencies(counts)[:, context])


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
    indicators = sparse.csr_array((np.ones(n * b), places, np.arange(n + 1) * b), (n, widths.sum()))
    return _Candidates([parents[i] for i in order], bins, starts, indicators, weights @ indicators)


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
