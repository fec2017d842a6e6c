"""The scale on which each number is most nearly Gaussian within the groups."""

from collections.abc import Mapping

import numpy as np

from ..._engine.gaussian_prior import TAU
from ..._support.arrays import Floats
from ...families import Diagonal
from ...families._optimise import LEAST_FREEDOM
from ..columns.features import Feature
from ..columns.numbers import Forms
from ..criterion.cells import numbers_of
from ..criterion.model import CLEAR_GAIN, Model


def with_best_scales(model: Model, shares: Floats, forms: Mapping[int, Forms]) -> list[Feature]:
    """Choose each number's transform by its own evidence, as if it were independent of the rest."""
    features, member = list(model.features), shares * model.rows.weights
    places = [j for j, f in enumerate(features) if is_measured(f) and len(forms[f.column]) > 1]
    choices = [forms[features[j].column] for j in places]
    if places:
        scores = _scores([form for each in choices for form in each], model, member)
        ends = np.cumsum([len(each) for each in choices])
        for j, each, of_column in zip(places, choices, np.split(scores, ends[:-1]), strict=True):
            features[j] = in_form(features[j], each[of_column.argmax()])
    return features


def is_measured(feature: Feature) -> bool:
    """Say whether a feature is numbers whose scale can still be chosen."""
    return feature.kind == "numbers" and not feature.has_open_cells


def in_form(feature: Feature, form: Feature) -> Feature:
    return form._replace(relevant=feature.relevant, correlated=feature.correlated)


def _scores(forms: list[Feature], model: Model, member: Floats) -> Floats:
    """Return the log evidence of each form in the table's own units, less its cost."""
    sums, scores, weights = (
        np.empty((3, len(member), len(forms))),
        np.empty(len(forms)),
        member.sum(0),
    )
    for j, form in enumerate(forms):
        x, width, log_jacobian = numbers_of(form, model.rows.values[form.column])
        seen = ~np.isnan(x)
        x[~seen] = 0
        sums[:, :, j] = np.array([seen, x, x * x + width**2 / 12]) @ member.T
        scores[j] = weights @ log_jacobian - CLEAR_GAIN * form.departures
    n, total, squares = sums
    scatter = np.maximum(squares - total**2 / (n + TAU), 0)
    variance = scatter.sum(axis=0) / np.maximum(n.sum(axis=0), 1) + np.finfo(float).eps
    family = Diagonal(TAU, np.zeros(len(forms)), LEAST_FREEDOM, LEAST_FREEDOM * variance)
    return scores + family.log_evidence_by_column(np.hstack(list(sums))).sum(axis=0)
