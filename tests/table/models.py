"""Small models that are put together by hand."""

import numpy as np

from exact_icl import icl
from exact_icl._table.columns.features import Feature
from exact_icl._table.columns.rows import Rows
from exact_icl._table.criterion.fit import labelled
from exact_icl._table.criterion.model import Model
from exact_icl._table.criterion.start import first_fit


def numbers(b, **fields):
    return tuple(Feature(j, "numbers", **fields) for j in range(b))


def model_of(features, x, weights=None, **fields):
    weights = np.ones(len(x)) if weights is None else weights.astype(float)
    return Model(
        tuple(features), Rows(dict(enumerate(x.T)), weights, np.full(len(x), -1)), **fields
    )


def under(model, z, family, freedom=np.inf):
    """Score labels under a given family, once the hidden values have settled."""
    fit = first_fit(model, z)
    fit = fit._replace(groups=(fit.groups[0]._replace(family=family, freedom=freedom),))
    for _ in range(30):
        fit = labelled(fit, z)
    return fit


def of_group(rows, prior):
    """The paper's equation 3.4 for one group, whose allocation term is 0."""
    return icl(rows, np.zeros(len(rows), int), prior)
