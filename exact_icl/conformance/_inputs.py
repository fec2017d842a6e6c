"""A case's input, as the package's own objects."""

import numpy as np

from .._support.arrays import Floats
from ..families import Categorical, Counts, Diagonal, Family
from ..model.prior import Prior
from ._vectors import Json


def as_prior(given: Json) -> Prior:
    """Build the prior of a case, in either of its forms."""
    return Prior.univariate(**given) if "gamma" in given else Prior(**given)


def checked_prior(given: Json) -> Prior:
    """Build the prior of a case's input, or raise ValueError if it must be refused."""
    b = len(given["x"][0])
    if "gamma" in given["prior"] and b > 1:
        raise ValueError(f"the Gamma form describes one column, and x has {b}.")
    prior = as_prior(given["prior"])
    if prior.b != b:
        raise ValueError(f"x has {b} column(s), but the prior has {prior.b} dimension(s).")
    return prior


def as_cells(rows: list[list[float | None]]) -> Floats:
    """Return rows as an array, with NaN for each gap."""
    return np.array(rows, float)


def as_family(column: Json) -> Family:
    """Build the family of one column."""
    if column["family"] == "diagonal":
        return Diagonal(column["tau"], column["mu"], column["nu"], column["xi"])
    if column["family"] == "categorical":
        return Categorical([len(column["beta"])], column["beta"])
    return Counts(column["gamma"], column["delta"])


def column_evidence(cells: Floats, column: Json) -> float:
    """Return the log evidence of one group's cells in one column."""
    family = as_family(column)
    return float(family.log_evidence(family.statistics(cells[:, None]).sum(axis=0)))


def as_k_prior(given: Json) -> dict[int, float] | None:
    """Return the probability of each number of components, or None for the Poisson prior."""
    return dict(enumerate(given["k_prior"], 1)) if "k_prior" in given else None
