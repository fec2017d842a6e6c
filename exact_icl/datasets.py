"""The bundled data sets. Their origins and licences are in ``datasets/README.md``."""

import csv
from pathlib import Path
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ._support.arrays import Floats
from ._support.checks import as_data, column_names, column_title

__all__ = ["Dataset", "load", "names", "path", "standardise"]

# A wheel carries the folder inside the package; a checkout has it at the top.
_PACKAGE = Path(__file__).parent
_FOLDER = _PACKAGE / "_data" if (_PACKAGE / "_data").is_dir() else _PACKAGE.parent / "datasets"
_LABEL_COLUMNS = ("label", "Species", "species", "party")
_NOT_MEASUREMENTS = ("island", "sex", "year")  # of the penguins
_AS_NUMBERS = {"y": "1", "n": "0", "NA": "nan", "": "nan"}


class Dataset(NamedTuple):
    """A bundled data set.

    Attributes
    ----------
    x : ndarray of shape (n, b)
        The measurements, in their original units.
    labels : ndarray of shape (n,), or None
        The species, the party, or the component that generated a simulated row.
    columns : list of str
        The names of the ``b`` columns.

    Examples
    --------
    >>> load("faithful").columns
    ['eruptions', 'waiting']
    """

    x: Floats
    labels: np.ndarray | None
    columns: list[str]


def names() -> list[str]:
    """List the bundled data sets.

    Returns
    -------
    list of str

    Examples
    --------
    >>> "galaxy" in names()
    True
    """
    return sorted(file.stem for file in _FOLDER.glob("*.csv"))


def path(name: str) -> Path:
    """Locate the CSV file of a bundled data set, with all its rows, text and gaps.

    Parameters
    ----------
    name : str
        One of :func:`names`.

    Returns
    -------
    pathlib.Path

    Examples
    --------
    >>> path("iris").name
    'iris.csv'
    """
    if name not in names():
        raise ValueError(f"name must be one of {', '.join(names())}, not {name!r}.")
    return _FOLDER / f"{name}.csv"


def load(name: str) -> Dataset:
    """Load a bundled data set as finite numbers.

    Two files hold more than that. Of ``"penguins"`` this gives the four body measurements, for
    the 342 of 344 birds that have them. Of ``"votes"`` it gives 1 for yes and 0 for no, for the
    232 of 435 members with no vote missing. For every row of either, pass :func:`path` to
    :func:`exact_icl.tables.read_table` with ``mixed=True``.

    Parameters
    ----------
    name : str
        One of :func:`names`. The paper's Dataset 3 is ``"baudry"``.

    Returns
    -------
    Dataset

    Examples
    --------
    >>> load("galaxy").x.shape
    (82, 1)
    """
    header, *rows = csv.reader(path(name).read_text(encoding="utf-8").splitlines())
    used = [j for j, title in enumerate(header) if title not in _LABEL_COLUMNS + _NOT_MEASUREMENTS]
    x = np.array([[float(_AS_NUMBERS.get(row[j], row[j])) for j in used] for row in rows])
    complete, labels = ~np.isnan(x).any(axis=1), None
    for j, title in enumerate(header):
        if title in _LABEL_COLUMNS:
            labels = np.array([int(r[j]) if r[j].isdigit() else r[j] for r in rows])[complete]
    return Dataset(x[complete], labels, [header[j] for j in used])


def standardise(x: ArrayLike) -> Floats:
    """Give each column mean 0 and standard deviation 1, with the paper's divisor n − 1.

    Parameters
    ----------
    x : array_like of shape (n, b) or (n,)
        No column may be constant.

    Returns
    -------
    ndarray of shape (n, b)

    Examples
    --------
    >>> standardise([10, 20, 30]).ravel()
    array([-1.,  0.,  1.])
    """
    data = as_data(x)
    data = data - data[0]
    if not data.any(axis=0).all():
        column = column_title(column_names(x), int(data.any(axis=0).argmin()))
        raise ValueError(f"x is constant in {column}, which cannot be standardised. Leave it out.")
    return (data - data.mean(axis=0)) / data.std(axis=0, ddof=1)
