"""The first fit of a model to some labels, with the features that all the groups share."""

from collections.abc import Sequence

import numpy as np

from ..._support.arrays import Floats, Ints, close_gaps
from ..columns.features import Feature
from .correlated import Correlated, evidence_of_columns
from .fit import BACKGROUND, Fit, labelled, learned
from .groups import Groups
from .model import CLEAR_GAIN, Model

# Heavy tails start from this freedom, which is heavy enough to take in a halo of outliers.
_FIRST_FREEDOM = 4.0
# Each round leaves about the hidden share of the error that it found.
_ROUNDS = 2


def first_fit(model: Model, labels: Ints, freedom: float = np.inf) -> Fit:
    """Score labels under a model. Heavy tails have the given freedom, if it is finite."""
    grouped, labels = labels != BACKGROUND, labels.copy()
    labels[grouped] = close_gaps(labels[grouped])
    groups = tuple(Groups(part.first_family, np.empty(0)) for part in model.template)
    empty = Fit(model, groups, np.empty(0), labels, 0.0, shared_evidence(model))
    fit = labelled(empty, labels, guided=False)
    if model.heavy_tails:
        freedom = _FIRST_FREEDOM if freedom == np.inf else freedom
        heavy = (
            each._replace(freedom=freedom) if isinstance(part, Correlated) else each
            for part, each in zip(model.template, fit.groups, strict=True)
        )
        fit = fit._replace(groups=tuple(heavy))
    if model.has_hidden_values:
        fit = labelled(learned(fit), labels)
        for _ in range(_ROUNDS):
            fit = labelled(fit, labels)
    return learned(fit)


def carried_over(fit: Fit, model: Model) -> Fit:
    """Score a fit's labels under another model, keeping what still holds of its groups."""
    same_guesses = _hidden_part(model) == _hidden_part(fit.model)
    if not same_guesses or model.directions is not fit.model.directions:
        return first_fit(model, fit.labels, fit.freedom)
    kept = dict(zip(fit.model.blocks, fit.groups, strict=True))
    groups = tuple(
        kept.get(part.features, Groups(part.first_family, np.empty(0))) for part in model.template
    )
    start = fit._replace(model=model, groups=groups, shared=shared_evidence(model), near=None)
    return learned(labelled(start, fit.labels))


def _hidden_part(model: Model) -> tuple[list[Feature], bool]:
    return [f for f in model.features if f.correlated and f.relevant], model.heavy_tails


def shared_fit(model: Model) -> Fit | None:
    """Fit the irrelevant features as one group, beside the relevant correlated numbers."""
    irrelevant = tuple(f._replace(relevant=True) for f in model.features if not f.relevant)
    if not irrelevant:
        return None
    predictors: tuple[Feature, ...] = ()
    if any(f.correlated for f in irrelevant) and model.directions is None:
        predictors = tuple(f for f in model.features if f.relevant and f.correlated)
    one_group = np.zeros(len(model.rows.weights), np.intp)
    rows = model.rows._replace(known=np.full_like(one_group, -1))
    return first_fit(Model(irrelevant, rows, predictors=predictors), one_group)


def shared_evidence(model: Model) -> float:
    """Return the log evidence of the irrelevant features, given the relevant ones."""
    fit = shared_fit(model)
    if fit is None:
        return 0.0
    value = fit.value
    for part, groups in zip(fit.model.template, fit.groups, strict=True):
        if isinstance(part, Correlated) and fit.model.predictors:
            # Dividing by the predictors' own evidence leaves a regression (Raftery and Dean, 2006).
            given = np.arange(len(part.features), part.b)
            value -= evidence_of_columns(groups, given).sum()
        elif part.features[0].block == "numbers":
            gaussian = groups.family.log_evidence_by_column(groups.sums)[0]
            value += np.sum(or_uniform(gaussian, groups.sums[0], part.features) - gaussian)
    return float(value)


def or_uniform(gaussian: Floats, counts: Floats, features: Sequence[Feature]) -> Floats:
    """Give each number a small chance of being uniform, for groups would tile one that is.

    The conjugate prior of a uniform's two ends is a bilateral Pareto.
    """
    n, chance = counts[: len(features)], np.exp(-CLEAR_GAIN)
    uniform = np.log(2 * chance / (n + 1) / (n + 2)) - n * np.log([f.span for f in features])
    return np.logaddexp(gaussian + np.log1p(-chance), uniform)
