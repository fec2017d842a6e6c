"""Which features bear on the groups."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np
from scipy.special import gammaln

from ..._support.arrays import Bools, Floats
from ..columns.features import Feature
from ..criterion.categories import Categories
from ..criterion.cells import n_tables
from ..criterion.correlated import Correlated, evidence_given_the_rest
from ..criterion.groups import Groups
from ..criterion.independent import Independent
from ..criterion.model import Model
from ..criterion.start import or_uniform


def with_relevance(model: Model, member: Floats, given: Mapping[int, bool]) -> tuple[Feature, ...]:
    """Keep the features that the groups explain better than one set of parameters does."""
    features = tuple(feature._replace(relevant=True) for feature in model.features)
    gains: dict[Feature, float] = {}
    uniform: set[Feature] = set()
    for part in replace(model, features=features).parts:
        if not isinstance(part, Correlated):
            found = _independent_gains(part, member)
        elif model.directions is not None:  # every column has a part in the directions
            found = np.full(len(part.features), member.sum())
        else:
            found, even = _correlated_gains(part, member)
            uniform = {f for f, is_even in zip(part.features, even, strict=True) if is_even}
        gains |= dict(zip(part.features, found.tolist(), strict=True))
    # The best number to keep, given what the choice of that many costs.
    b, gain = len(features), np.array([gains[feature] for feature in features])
    order, r = np.argsort(-gain), np.arange(1, b + 1)
    count = 1 + (np.cumsum(gain[order]) + gammaln(r + 1) + gammaln(b - r + 1)).argmax()
    result = []
    for feature, gains_enough in zip(features, np.isin(np.arange(b), order[:count]), strict=True):
        relevant = given.get(feature.column, bool(gains_enough))
        correlated = feature.correlated and (relevant or feature not in uniform)
        result.append(feature._replace(relevant=relevant, correlated=correlated))
    return tuple(result) if any(f.relevant for f in result) else model.features


def _independent_gains(part: Independent | Categories, member: Floats) -> Floats:
    tables = np.array([n_tables(feature) for feature in part.features])

    def by_feature(sums: Floats) -> Floats:
        family = part.learned(Groups(part.first_family, sums)).family
        by_column = family.log_evidence_by_column(sums).sum(axis=0)
        return np.add.reduceat(by_column, np.cumsum(tables) - tables)

    sums = part.summed(member, None)[0]
    alone = by_feature(sums.sum(axis=0, keepdims=True))
    if part.features[0].kind == "numbers":
        alone = or_uniform(alone, sums.sum(axis=0), part.features)
    return by_feature(sums) - alone


def _correlated_gains(part: Correlated, member: Floats) -> tuple[Floats, Bools]:
    """Return what each number gains from the groups, given those that are kept.

    The number that gains least is dropped, and the rest are judged again, until all gain. Also say
    which numbers are better taken as uniform than as a regression on the others.
    """
    groups = part.learned(Groups(part.first_family, part.summed(member, None)[0]))
    groups = groups._replace(sums=part.summed(member, part.guide(groups, member > 0))[0])
    whole = part.learned(Groups(groups.family, groups.sums.sum(axis=0, keepdims=True)))
    plain = np.array([not f.has_open_cells for f in part.features])
    plain &= ~np.isnan(part.cells.x).any(axis=0)
    keep, gains, even = np.arange(part.b), np.zeros(part.b), np.zeros(part.b, bool)
    while len(keep):
        regression, features = (
            evidence_given_the_rest(whole, keep),
            [part.features[j] for j in keep],
        )
        either = or_uniform(regression, np.full(len(keep), member.sum()), features)
        even[keep] = plain[keep] & (either > regression + np.log(2))
        gains[keep] = evidence_given_the_rest(groups, keep) - np.where(
            even[keep], either, regression
        )
        if gains[keep].min() >= 0:
            break
        keep = np.delete(keep, gains[keep].argmin())
    return gains, even
