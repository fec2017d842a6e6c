"""What the groups are, as records."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from .._engine.start import tiny_group_sizes
from .._support.arrays import Ints
from .._support.text import counted, some_of
from ..clustering import Clustering
from ..clustering._access import component_groups, is_joined, known_classes
from . import layout
from .variables import Variable, contents, described

#: A row is doubtful if its own group has less than this probability: odds of 4 to 1.
SURE = 0.8


class Group(NamedTuple):
    """One group, or the background.

    Attributes
    ----------
    label : int
        −1 for the background.
    name : str
        Its heading in tables and plots.
    size : int
    doubtful : int
        The number of its rows whose probability of being in it is under 0.8.
    tiny : bool
        Whether it holds only a few stray rows: up to two, or a twentieth of an even share.

    Examples
    --------
    >>> from exact_icl import cluster, datasets
    >>> cluster(datasets.load("faithful").x).summary().groups[1]
    Group(label=1, name='1', size=97, doubtful=..., tiny=False)
    """

    label: int
    name: str
    size: int
    doubtful: int
    tiny: bool


@dataclass(frozen=True, eq=False, repr=False)
class Summary:
    """What the groups are. It prints on one screen, and a notebook shows it as a table.

    Attributes
    ----------
    headline : str
        K and the ICL.
    groups : tuple of Group
        In order, with the background last if it holds any row.
    variables : tuple of Variable
        Every column in use, the most telling first: each is the best at parting the groups that
        those before it leave mixed.
    set_aside : tuple of Variable
        The columns that were left out, other than names, dates and constants.
    doubtful : ndarray of int
        The positions of the doubtful rows, the most doubtful first.
    notes : tuple of str
        The clustering's notes, and those on doubtful rows, the background and tiny groups.

    Examples
    --------
    >>> from exact_icl import cluster, datasets
    >>> summary = cluster(datasets.load("faithful").x).summary()
    >>> [group.size for group in summary.groups]
    [175, 97]
    """

    headline: str
    groups: tuple[Group, ...]
    variables: tuple[Variable, ...]
    set_aside: tuple[Variable, ...]
    doubtful: Ints
    notes: tuple[str, ...]
    _full: bool = False

    def __repr__(self) -> str:
        return layout.as_text(self)

    def _repr_html_(self) -> str:
        return layout.as_html(self)

    def records(self) -> list[dict[str, Any]]:
        """Return every figure in long form, as ``pandas.DataFrame`` and ``json`` take it.

        Returns
        -------
        list of dict
            Each has ``variable``, ``used``, ``group``, ``statistic``, ``level`` and ``value``. The
            statistic is "observed", "lower quartile", "median", "upper quartile", or "count" for
            the rows with a level. A group with no measurement has None for its quartiles.

        Examples
        --------
        >>> from exact_icl import cluster, datasets
        >>> cluster(datasets.load("faithful").x).summary().records()[0]
        {'variable': 'x0', 'used': True, 'group': 0, 'statistic': 'observed', 'level': None,
         'value': 175}
        """
        keys = "variable", "used", "group", "statistic", "level", "value"
        return [
            dict(zip(keys, (variable.name, used, group.label, *figure), strict=True))
            for used, variables in [(True, self.variables), (False, self.set_aside)]
            for variable in variables
            for g, group in enumerate(self.groups)
            for figure in _figures(variable, g)
        ]


def _figures(variable: Variable, g: int) -> Iterator[tuple[str, str | None, float | None]]:
    yield "observed", None, int(variable.observed[g])
    if variable.quartiles is not None:
        names = "lower quartile", "median", "upper quartile"
        for name, value in zip(names, variable.quartiles[g].tolist(), strict=True):
            yield name, None, None if np.isnan(value) else value
    for level, count in zip(variable.levels, variable.counts[g].tolist(), strict=True):
        yield "count", level, count


def summarise(c: Clustering) -> Summary:
    rows, labels, z, used, set_aside = contents(c)
    own, sizes = c.confidence[rows], np.bincount(z)
    doubts = np.bincount(z[own < SURE], minlength=len(sizes))
    tiny = np.isin(sizes, tiny_group_sizes(c.labels[c.labels >= 0], known_classes(c)))
    tiny &= (labels >= 0) & ~np.isin(labels, c.labels[known_classes(c) >= 0])
    columns = labels.tolist(), group_names(c), sizes.tolist(), doubts.tolist(), tiny.tolist()
    groups = tuple(map(Group, *columns))
    return Summary(
        headline(c),
        groups,
        described(used, z),
        described(set_aside, z),
        rows[own < SURE][np.argsort(own[own < SURE], kind="stable")],
        (*c.notes, *_notes(groups)),
    )


def group_names(c: Clustering) -> list[str]:
    names = {g: f"{g} {name}" for g, name in c.model.class_names.items()} | {-1: "background"}
    return [names.get(g, str(g)) for g in contents(c).labels.tolist()]


def headline(c: Clustering) -> str:
    figure = "The exact ICL is" if c.exact else "A lower bound on the ICL is"
    found = f"{counted(c.n_clusters, 'group')} in {counted(len(c.labels), 'row')}"
    if is_joined(c):
        found += f", joined from {len(component_groups(c))} components"
    return f"{found}. {figure} {c.icl:.2f}."


def _notes(groups: tuple[Group, ...]) -> Iterator[str]:
    if doubtful := sum(group.doubtful for group in groups):
        yield f"{doubtful:,} row(s) are doubtful: their own group has a probability under {SURE}."
    if groups[-1].label < 0:
        yield f"{groups[-1].size:,} row(s) fit no group. They are the background, labelled -1."
    if tiny := [group.label for group in groups if group.tiny]:
        yield f"Group(s) {some_of(tiny, 12)}: tiny, and may be only outliers or mistyped rows."
