"""Results as versioned JSON. Every later release will read the files that this one writes."""

import os
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ._support.arrays import Bools
from ._support.checks import as_labels, as_real
from ._support.documents import RESULT, write_line
from ._support.frames import is_positional
from .model.prior import Prior, _columns_of, _named, _reordered
from .search.result import Result, Trace

__all__ = ["Stored", "from_json", "load", "save", "to_json"]


class Stored(NamedTuple):
    """The contents of a result file.

    Attributes
    ----------
    result : Result
        The labels of the rows that were fitted, K, the ICL and the prior. The path of the
        search is not stored, so its trace has no steps.
    columns : list of str, or None
        The names of the columns that were used. The result's prior remembers them too.
    kept : ndarray of bool
        For each row of the original table, whether it was fitted.
    class_names : dict of int to str
        The names of the known classes, by label.

    Examples
    --------
    >>> from exact_icl import fit
    >>> from_json(to_json(fit([0, 1, 9]), columns=["mass"])).columns
    ['mass']
    """

    result: Result
    columns: list[str] | None
    kept: Bools
    class_names: dict[int, str]


def to_json(
    result: Result,
    *,
    columns: Sequence[str] | None = None,
    kept: ArrayLike | None = None,
    class_names: Mapping[int, str] | None = None,
) -> str:
    """Write a result as one line of JSON, with every digit kept.

    Parameters
    ----------
    result : Result
        The outcome of any search.
    columns : sequence of str, optional
        The names of the ``b`` columns. The default is those that the prior remembers, if any.
        Given the same names in another order, the prior is written in that order.
    kept : array_like of bool, optional
        Which rows of a larger table were fitted. The others get ``null`` as their label.
    class_names : mapping of int to str, optional
        The names of the known classes.

    Returns
    -------
    str

    Examples
    --------
    >>> import json
    >>> from exact_icl import fit
    >>> json.loads(to_json(fit([0, 1]), kept=[True, False, True]))["labels"]
    [0, None, 0]
    """
    prior, fitted = result.prior, iter(result.labels.tolist())
    mask = np.ones(len(result.labels), bool) if kept is None else np.asarray(kept, bool)
    if mask.ndim != 1 or mask.sum() != len(result.labels):
        raise ValueError(f"kept must be true for exactly {len(result.labels)} rows.")
    if columns is not None and len(columns) != prior.b:
        raise ValueError(f"columns must hold {prior.b} name(s), not {len(columns)}.")
    if columns is not None:
        columns = [str(name) for name in columns]
        prior = _reordered(prior, columns)
    elif not is_positional(_columns_of(prior)):
        columns = _columns_of(prior)
    document = {
        "n_clusters": result.n_clusters,
        "icl": result.icl,
        "columns": columns,
        "prior": {name: np.asarray(value).tolist() for name, value in vars(prior).items()},
        "class_names": {str(label): name for label, name in (class_names or {}).items()},
        "labels": [next(fitted) if keep else None for keep in mask],
    }
    return RESULT.text(document)


def from_json(text: str | bytes) -> Stored:
    """Read what :func:`to_json` or ``exact-icl fit --json`` wrote.

    Parameters
    ----------
    text : str or bytes
        The JSON.

    Returns
    -------
    Stored

    Examples
    --------
    >>> from exact_icl import fit
    >>> result = fit([0, 1, 9])
    >>> from_json(to_json(result)).result.prior == result.prior
    True
    """
    return RESULT.parse(text, _version_1)


def save(
    path: str | os.PathLike[str], result: Result, *, columns: Sequence[str] | None = None
) -> None:
    """Write :func:`to_json` to a file, whole or not at all.

    Parameters
    ----------
    path : path
        Where to write.
    result : Result
        The outcome of any search.
    columns : sequence of str, optional
        As for :func:`to_json`.

    Examples
    --------
    >>> import tempfile
    >>> from exact_icl import fit
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     save(f"{folder}/result.json", fit([0, 1]))
    ...     load(f"{folder}/result.json").result.labels
    array([0, 0])
    """
    write_line(path, to_json(result, columns=columns))


def load(path: str | os.PathLike[str]) -> Stored:
    """Read a file with :func:`from_json`.

    Parameters
    ----------
    path : path
        A result file of any release.

    Returns
    -------
    Stored

    Examples
    --------
    >>> from exact_icl import datasets
    >>> load(datasets.path("iris"))
    Traceback (most recent call last):
    ValueError: This is not a result file, for it is not JSON: ...
    """
    return from_json(Path(path).read_bytes())


def _version_1(document: dict[str, Any]) -> Stored:
    given, prior, columns = document["labels"], Prior(**document["prior"]), document["columns"]
    labels = [label for label in given if label is not None]
    if not labels or not all(type(label) is int and label >= 0 for label in labels):
        raise ValueError("labels must be whole numbers from 0")
    if document["n_clusters"] != len(set(labels)):
        raise ValueError("n_clusters disagrees with the labels")
    if columns is not None and len(columns) != prior.b:
        raise ValueError("columns disagrees with the prior")
    value = as_real(document["icl"], "icl", above=-np.inf)
    z = np.array(labels, np.intp)
    result = Result(z, len(set(labels)), value, _named(prior, columns), Trace(as_labels(z), value))
    names = {int(label): str(name) for label, name in document["class_names"].items()}
    return Stored(result, columns, np.array([label is not None for label in given]), names)
