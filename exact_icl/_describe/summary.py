"""What the groups are, as records."""

from collections.abc import Iterator, Mapping
from dataclasses import KW_ONLY, dataclass, field, replace
from typing import Any, NamedTuple

import numpy as np

from .._engine.start import tiny_groups
from .._support.arrays import Bools, Floats, Ints
from .._support.text import counted, some_of
from ..clustering import Clustering
from ..clustering._access import component_groups, known_classes, row_weights
from ..clustering._classification import joined_confidence, relative_entropy
from ..clustering._main_groups import main_groups
from ..clustering._stability import Stability
from .as_html import as_html
from .as_text import as_text
from .lines import amount, percent
from .opening import opening
from .traits import traits
from .variables import Contents, Variable, contents, described, main_contents, only, tally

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
        Its number of rows, each counted as its weight. With survey weights it is a float.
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
    """What the groups are. It prints as sentences and a table, and a notebook shows the same.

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
    traits : tuple of str
        What sets each group apart from the others, or from the others in its main group. It is ""
        if no single column does.
    mean_probability : ndarray of shape (len(groups),)
        The mean, over each group's rows, of their probability of being in it.
    entropy : float or None
        The relative entropy, :math:`1 + \\sum_{ig} p_{ig} \\log p_{ig} / (n \\log K)`, which is 1
        if no row is in doubt. A background counts as one more group. None for one group.
    jaccard : ndarray of shape (K,), or None
        Each group's stability, if the summary was given one.
    main : Summary or None
        Above eight groups, the summary of eight main groups, which are named A to H. They are the
        groups joined by the least loss in ICL. None if over eight classes are known.
    main_of : dict of int to str
        The name of the main group of each label, if there are main groups.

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
    _: KW_ONLY
    traits: tuple[str, ...] = ()
    mean_probability: Floats = field(default_factory=lambda: np.empty(0))
    entropy: float | None = None
    jaccard: Floats | None = None
    main: "Summary | None" = None
    main_of: Mapping[int, str] = field(default_factory=dict)
    _found: str = ""  # the headline's first sentence
    _score: str = ""  # and its second
    _stability: Stability | None = None

    def __repr__(self) -> str:
        return as_text(self)

    def _repr_html_(self) -> str:
        return as_html(self)

    @property
    def opening(self) -> tuple[str, ...]:
        """The plain sentences that come first, on the groups, their stability and the cautions."""
        found, groups, stable, cautions = opening(self)
        return tuple(filter(None, [found, *groups, stable, *cautions]))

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
    yield "observed", None, variable.observed[g].item()
    if variable.quartiles is not None:
        names = "lower quartile", "median", "upper quartile"
        for name, value in zip(names, variable.quartiles[g].tolist(), strict=True):
            yield name, None, None if np.isnan(value) else value
    for level, count in zip(variable.levels, variable.counts[g].tolist(), strict=True):
        yield "count", level, count


def summarise(c: Clustering) -> Summary:
    found, main = contents(c), main_groups(c)
    tiny = np.zeros(len(found.labels), bool)
    tiny[: c.n_clusters] = tiny_groups(c.sizes) & ~np.isin(c.groups, known_classes(c))
    summary = _summary(c, found, np.arange(c.n_clusters), c.confidence, tiny)
    summary = replace(summary, notes=(*c.notes, *_notes(summary.groups)))
    if main is None:
        return replace(summary, traits=traits(found))

    gathered = main_contents(found, main)
    none_tiny = np.zeros(len(gathered.labels), bool)
    overview = _summary(c, gathered, main, joined_confidence(c, main), none_tiny)
    overview = replace(overview, traits=traits(gathered))
    said = [""] * len(found.labels)
    for m in range(main.max() + 1):
        places = np.flatnonzero(main == m).tolist()
        within = traits(only(found, places)) if len(places) > 1 else [overview.traits[m]]
        for g, words in zip(places, within, strict=True):
            said[g] = words
    main_of = {g: gathered.names[m] for g, m in zip(c.groups.tolist(), main, strict=True)}
    return replace(summary, traits=tuple(said), main=overview, main_of=main_of)


def with_stability(summary: Summary, found: Stability) -> Summary:
    labels = [group.label for group in summary.groups if group.label >= 0]
    if not isinstance(found, Stability) or found.groups.tolist() != labels:
        raise ValueError(
            "stability must be True, False, or what stability() returned for this clustering."
        )
    main = summary.main
    if main:
        main = replace(main, jaccard=found.main_jaccard, _stability=found)
    return replace(summary, jaccard=found.jaccard, main=main, _stability=found)


def _summary(
    c: Clustering, found: Contents, joined: Ints, confidence: Floats, tiny: Bools
) -> Summary:
    """Summarise the groups, or the main groups. ``joined`` has the place of each group in them."""
    own, sizes = confidence[found.rows], found.sizes
    doubtful = own < SURE
    doubts = tally(found.z[doubtful], found.weights[doubtful], len(sizes))
    columns = found.labels.tolist(), found.names, sizes.tolist(), doubts.tolist(), tiny.tolist()
    how_many = _how_many(c, int(joined.max()) + 1)
    figure = "The exact ICL is" if c.exact else "A lower bound on the ICL is"
    score = f"{figure} {c.icl:.2f}."
    return Summary(
        f"{how_many} {score}",
        tuple(map(Group, *columns)),
        described(found.used, found),
        described(found.set_aside, found),
        found.rows[doubtful][np.argsort(own[doubtful], kind="stable")],
        (),
        mean_probability=np.bincount(found.z, found.weights * own) / sizes,
        entropy=relative_entropy(c, joined),
        _found=how_many,
        _score=score,
    )


def _how_many(c: Clustering, k: int) -> str:
    weights, rows = row_weights(c), counted(len(c.labels), "row")
    if (weights != 1).any():
        rows = f"{counted(len(weights), 'weighted row')}, counted as {amount(weights.sum())}"
    if k < len(component_groups(c)):
        rows += f", joined from {len(component_groups(c))} components"
    return f"{counted(k, 'group')} in {rows}."


def _notes(groups: tuple[Group, ...]) -> Iterator[str]:
    total = sum(group.size for group in groups)

    def rows(count: float) -> str:
        noun = "row" if amount(count) in ("1", "<1") else "rows"
        return f"{amount(count)} {noun} ({percent(count / total)})"

    if doubtful := sum(group.doubtful for group in groups):
        yield (f"The label is doubtful, with a probability under {SURE}, for {rows(doubtful)}.")
    if groups[-1].label < 0:
        yield f"The background holds {rows(groups[-1].size)} that no group fits. Its label is -1."
    tiny = [group.label for group in groups if group.tiny]
    if len(tiny) == 1:
        yield f"Group {tiny[0]} is tiny, and may be only outliers or mistyped rows."
    elif tiny:
        yield f"Groups {some_of(tiny, 12)} are tiny, and may be only outliers or mistyped rows."
