"""The public face of the choice of model."""

import warnings
from collections.abc import Iterable, Mapping
from typing import Any

from numpy.typing import ArrayLike

from .._support.arrays import Seed, frozen
from .._support.checks import as_known, as_real
from .._support.frames import as_frame
from .._support.parallel import Workers
from ._options import Key, Keys, as_options, with_long_codes
from ._result import Clustering
from ._run import clustered
from ._source import Source
from ._weights import as_weights


def cluster(
    table: Any,
    *,
    n_clusters: int | tuple[int, int] | range | None = None,
    categorical: Keys = None,
    counts: Keys = None,
    numeric: Keys = None,
    ordinal: Keys = None,
    exclude: Keys = None,
    covariance: str | None = None,
    transform: str | Mapping[Key, str] | None = None,
    special: ArrayLike | Mapping[Key, ArrayLike] | None = None,
    relevant: bool | Iterable[Key] | Mapping[Key, bool] | None = None,
    background: bool | None = None,
    limits: bool | None = None,
    heavy_tails: bool | None = None,
    dependence: bool | None = None,
    directions: int | None = None,
    known: ArrayLike | None = None,
    weights: Key | ArrayLike | None = None,
    survey_weights: Key | ArrayLike | None = None,
    effort: float = 1.0,
    n_init: int = 1,
    rng: Seed = 0,
    workers: Workers = 1,
    progress: bool = False,
) -> Clustering:
    r"""Cluster any table, and choose both the number of clusters and the model.

    The criterion is equation 3.4 with other families in place of the Gaussian: for blocks
    :math:`B` of columns that are independent within a group,

    .. math:: \text{ICL} = \log f(z) + \sum_g \sum_B \log f_B(x_{g, B}) + \log |\text{Jacobian}|.

    With rows shared among the groups by fractions, the same sum plus the entropy of the fractions
    is a lower bound on the log evidence. A group must raise both, and the bound chooses the model.
    Each option from ``categorical`` to ``directions`` overrules one choice.
    :doc:`/reference/cluster` gives the rules by which they are otherwise made.

    Parameters
    ----------
    table : table of n rows and b columns
        An array, a list of rows, a dict of columns, a ``Table``, or a pandas, Polars or Arrow
        frame. Cells may be missing. Text and Booleans are categories.
    n_clusters : int, or (int, int), or range, optional
        The number of groups, or the least and the most, both included. Groups that are asked
        for may overlap.
    categorical, counts, numeric, ordinal, exclude : column or list of columns, optional
        Columns to take as categories, as Poisson counts, as measurements or as ratings, or to
        leave out. A rating is an interval of a hidden Gaussian number. A column is given by its
        name, or by its position from 0.
    covariance : {"full", "diagonal"}, optional
        Whether numbers are correlated within a group.
    transform : {"none", "log", "sqrt", "cbrt", "asinh"}, or dict of column to those, optional
        For all the numbers, or for some.
    special : list of float, or dict of column to those, optional
        Values that are no measurement, in all the numbers or in some. ``[]`` means none.
    relevant : True, list of columns, or dict of column to bool, optional
        The columns that bear on the groups: all, exactly those listed, or a ruling on some.
    background : bool, optional
        Whether rows that fit no group may be left in none.
    limits : bool, optional
        Whether a special value at the end of its column is a limit, beyond which the true value
        lies.
    heavy_tails : bool, optional
        Whether correlated numbers follow a Student-t within a group, rather than a Gaussian.
    dependence : bool, optional
        False forbids a category to depend on other columns within a group.
    directions : int, optional
        The number of principal axes along which the groups' numbers may differ. 0 keeps the
        columns as they are.
    known : array_like of shape (n,), optional
        A class of 0 or more for some rows, and −1 for the rest, as in :func:`fit`.
    weights : column or array_like of shape (n,), optional
        The number of rows that each row stands for, as in a frequency table. A row with a weight
        of 0 gets a label, but has no influence.
    survey_weights : column or array_like of shape (n,), optional
        Sampling weights :math:`w`, in any unit. They are rescaled to add up to the effective
        sample size, :math:`(\sum w)^2 / \sum w^2`.
    effort, n_init, rng, workers, progress
        As in :func:`fit`. With the defaults, the seed only draws the sample of a large table.
        More effort, and each run after the first, adds random starts.

    Returns
    -------
    Clustering

    Raises
    ------
    ValueError
        Past 5,000 columns, 500 levels in a column or 10,000 levels in all.

    Warns
    -----
    UserWarning
        When the answer is one group but overlapping groups fit clearly better; when the groups
        are only steps along one scale; and when ``n_clusters`` could be met only with a few stray
        rows, or with groups that cannot be told apart. Also when the groups only repeat a column
        that may be a class or an ID, when a column seems to count the rows, and when ``weights``
        seem to be a survey's.

    Examples
    --------
    >>> from exact_icl import datasets
    >>> c = cluster(datasets.load("faithful").x)
    >>> c.n_clusters, c.labels[:4]
    (2, array([0, 1, 0, 1]))
    """
    arguments = dict(locals())
    frame = as_frame(table, "The table")
    row_weights = as_weights(frame, weights, survey_weights)
    options = as_options(frame, arguments, row_weights.column)
    classes, effort = as_known(known, len(row_weights.values)), as_real(effort, "effort")
    # The result outlives this call, and the user's table may change.
    columns = [c._replace(values=frozen(c.values)) for c in with_long_codes(frame, options)]
    frame = frame._replace(columns=columns)
    source = Source(frame, classes, row_weights, options, n_clusters, effort, _call(arguments))
    result, cautions = clustered(source, rng, n_init, workers, progress)
    for caution in cautions:
        warnings.warn(caution, stacklevel=2)
    return result


def _call(arguments: Mapping[str, Any]) -> str:
    """Write out a call, with its seed and each option that bears on the answer."""
    defaults, parts = cluster.__kwdefaults__ or {}, ["table"]
    for name, value in arguments.items():
        plain = isinstance(value, str | int | float | range | list | tuple | dict | None)
        if name in ("table", "workers", "progress"):
            continue
        if name == "rng" or not plain or value != defaults[name]:
            parts.append(f"{name}={repr(value) if plain and name != 'known' else name}")
    return f"cluster({', '.join(parts)})"
