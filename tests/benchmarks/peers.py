"""Other methods for a whole table, set up as an analyst would, and their mean scores."""

import numpy as np
import pandas as pd
from sklearn.cluster import KMeans
from sklearn.metrics import silhouette_score

from exact_icl._support.text import aligned

try:
    from stepmix import StepMix
    from stepmix.utils import get_mixed_descriptor
except ImportError:
    StepMix = None

#: The silhouette needs two groups or more, and an analyst seldom looks past a dozen.
K_MEANS_RANGE = range(2, 13)
#: The silhouette costs the square of the rows, so it is taken on at most this many.
SILHOUETTE_ROWS = 3_000


def as_numbers(table):
    """Standardise the numbers, give their gaps the mean, and give each level a column."""
    table = table.loc[:, table.nunique() > 1]
    numbers = table.select_dtypes("number")
    standardised = ((numbers - numbers.mean()) / numbers.std()).fillna(0)
    levels = [pd.get_dummies(table[name]) for name in table if name not in numbers]
    return pd.concat([standardised, *levels], axis=1).to_numpy(float)


def k_means(table, k=None):
    """Take the best of ten starts. Unless K is given, choose it by the silhouette."""
    x = as_numbers(table)
    if k is not None:
        return KMeans(k, n_init=10, random_state=0).fit_predict(x)
    candidates = (k_means(table, k) for k in K_MEANS_RANGE if k < len(x))
    sample = {"sample_size": SILHOUETTE_ROWS, "random_state": 0}
    return max(candidates, key=lambda labels: silhouette_score(x, labels, **sample))


@np.errstate(all="ignore")  # a collapse is detected below
def stepmix(table, classes):
    """Choose K by BIC, with independent columns and one start for each K.

    Return None if a component collapses onto one value at any K, which leaves no BIC to compare.
    """
    table = table.loc[:, table.nunique() > 1].rename(columns=str)
    numbers = [c for c in table.select_dtypes("number") if table[c].nunique() > 2]
    others = [c for c in table if c not in numbers]
    coded = table.assign(
        **{c: (table[c] - table[c].mean()) / table[c].std() for c in numbers},
        **{c: pd.Series(pd.factorize(table[c])[0]).replace(-1, np.nan) for c in others},
    )
    kinds = {"continuous_nan": numbers, "categorical_nan": others}
    data, blocks = get_mixed_descriptor(coded, **{k: v for k, v in kinds.items() if v})
    options = {"measurement": blocks, "max_iter": 100, "random_state": 0, "progress_bar": 0}
    models, bics = [], []
    for k in range(1, max(9, classes + 5) + 1):
        models.append(StepMix(k, **options).fit(data))
        bics.append(models[-1].bic(data))
        if not np.isfinite(bics[-1]):
            return None
    return models[np.argmin(bics)].predict(data)


def scores(table, classes, score):
    """Return each peer's score by its name. It is NaN if the peer gave no answer."""
    labels = stepmix(table, classes) if StepMix else None
    return {
        "k-means": score(k_means(table)),
        "k-means, K given": score(k_means(table, classes)),
        "StepMix": np.nan if labels is None else score(labels),
    }


def mean_scores(by_table):
    """Average each method's scores, always over the same tables as the others'."""
    everything = pd.DataFrame(by_table)
    rows = [["mean ARI", "tables", *everything]]
    subsets = {"all": everything}
    if 0 < len(answered := everything.dropna()) < len(everything):
        subsets["where every method answered"] = answered
    for name, subset in subsets.items():
        rows.append([name, len(subset), *cells(subset.mean(skipna=False), 3)])
    return aligned(rows, left=1)


def cells(values, digits):
    return ["" if np.isnan(value) else f"{value:z.{digits}f}" for value in values]
