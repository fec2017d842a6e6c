"""What every version starts from: checked rows, a family, and the prior over partitions."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from .._support.arrays import Floats, Ints, Seed
from .._support.checks import as_known, column_names, match_columns
from .._support.frames import as_frame
from ..families import Family, Gaussian
from ..fitting import fit
from ..model.prior import Prior
from ._prior import PartitionPrior

# The paper's choice, for a family, which has no α of its own.
_ALPHA = 4.0


class Model(NamedTuple):
    """The data and everything that is assumed about them."""

    x: Floats
    family: Family
    prior: PartitionPrior
    known: Ints
    learned: bool
    columns: list[str] | None

    def new_rows(self, x: ArrayLike) -> Floats:
        """Check more rows, and put their columns in the order of the data's if both have names."""
        if order := match_columns(column_names(x), self.columns):
            given = as_frame(x).columns
            x = np.column_stack([given[j].values for j in order])
        new, b = self.family.check(x), self.x.shape[1]
        if new.shape[1] != b:
            raise ValueError(f"x must have {b} column(s), not {new.shape[1]}.")
        return new


def as_model(
    x: ArrayLike,
    prior: Prior | Family | None,
    alpha: float | None,
    k_prior: Any,
    known: ArrayLike | None,
    learned: bool,
    rng: Seed,
) -> tuple[Model, Ints | None]:
    """Check the user's arguments. With no prior, learn one, and also return the labels found."""
    labels = None
    if prior is None:
        result = fit(x, known=known, rng=rng)
        prior, labels, learned = result.prior, result.labels, True
    if not isinstance(prior, Prior | Family):
        raise ValueError(
            f"prior must be a Prior, a Family from exact_icl.families, or None, not {prior!r}."
        )
    if alpha is None:
        alpha = prior.alpha if isinstance(prior, Prior) else _ALPHA
    names, family = column_names(x), Gaussian(prior) if isinstance(prior, Prior) else prior
    # The prior follows the data, so that unnamed new rows can too.
    family = family.with_column_order(names)
    data = family.check(x).copy()
    classes, partitions = as_known(known, len(data)), PartitionPrior(len(data), alpha, k_prior)
    if (count := len(np.unique(classes[classes >= 0]))) > partitions.max_clusters:
        raise ValueError(
            f"known has {count} classes, but k_prior allows at most {partitions.max_clusters} "
            "components. Give more components some probability."
        )
    return Model(data, family, partitions, classes, bool(learned), names), labels
