"""Groups of any shape, from components between which the density hardly dips."""

from dataclasses import replace
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from .._support.arrays import Floats, Ints, close_gaps, frozen
from .._support.checks import as_count
from .._table.choice.merging import hierarchy
from .._table.choice.partitions import FEW_GROUPS
from ._classifier import NO_GROUP
from ._numbering import numbered
from ._ridges import peaks_and_saddles

if TYPE_CHECKING:  # so that a Clustering can call this module
    from ._result import Clustering

#: Cut a uniform bar in two, and the Gaussians of its halves meet √3 deviations from their
#: centres. A dip no deeper than theirs, to 45% of the peak, is no sign of a gap.
SEAM = 3 / 2 - np.log(2)
#: A dip to 5% of the peak is a clear gap. Equal Gaussians 5.4 deviations apart have one, and
#: share 3 rows in 1,000. Joining everything is judged as if the next dip were this deep.
GAP = np.log(20)
#: Below 0.1% of the peak a valley holds no rows, and its depth tells only of the model's tails.
EMPTY = np.log(1000)
_NOTES = {
    "dip": "Components that touch were joined:",
    "icl": "Components were joined with the least loss in the ICL:",
}


class Tree(NamedTuple):
    """The order in which K components are joined. Known classes stop it short of one group."""

    pairs: list[tuple[int, int]]  # the two components that touch, at each join
    depths: Floats  # the dip between their groups, or the loss in ICL so far. It never falls

    def cut(self, n_components: int, n_joins: int) -> Ints:
        """Return the group of each component after some joins, numbered from 0."""
        group = np.arange(n_components)
        for g, h in self.pairs[:n_joins]:
            group[group == group[h]] = group[g]
        return close_gaps(group)

    def natural_joins(self) -> int:
        """Count the joins before the depth rises by the greatest factor."""
        steps = np.clip([SEAM, *self.depths, GAP], SEAM, EMPTY)
        return int(np.diff(np.log(steps)).argmax())


def combined(c: "Clustering", k: int | None = None, *, by: str = "dip") -> "Clustering":
    r"""Join groups, to follow rings and other shapes, or for an overview of many groups.

    The saddle between two components is the least density on the ridgeline between them. The
    dip between two groups is the log of the lower group's peak over their highest saddle, and
    the shallowest dip is closed first. :doc:`/howto/curved-groups` gives the method and its limits.

    Parameters
    ----------
    c : Clustering
        From :func:`~exact_icl.cluster`. If it has been combined already, its components are
        joined again from the start.
    k : int, optional
        The number of groups to leave, not counting a background. The default is to stop where
        the dips deepen most or, by the ICL, at eight groups.
    by : {"dip", "icl"}
        What decides each join: the shallowest dip, or the least loss in the ICL. Joining by dips
        can leave one huge group, and joining by the ICL leaves more even ones.

    Returns
    -------
    Clustering
        Its labels, probabilities, predictions and saved model are of the joined groups. These
        are numbered by falling size, but known classes stay apart and keep their numbers.
        Joining does not change the mixture, so ``icl`` is still that of the components.

    Raises
    ------
    ValueError
        If ``k`` is more than the components, or fewer than the known classes.

    Examples
    --------
    >>> from exact_icl import cluster
    >>> angle, noise = np.linspace(0, 7, 300), np.random.default_rng(0).normal(0, 0.05, (400, 2))
    >>> ring = np.column_stack([np.cos(angle), np.sin(angle)])
    >>> c = cluster(np.vstack([ring, np.zeros((100, 2))]) + noise)
    >>> c.n_clusters > 5, combined(c).sizes
    (True, array([300, 100]))
    """
    k = None if k is None else as_count(k, "The number of groups")
    if not (isinstance(by, str) and by in _NOTES):
        raise ValueError(f"by must be 'dip' or 'icl', not {by!r}.")
    tree, count = tree_of(c, by), len(c.model._labels)
    if k is not None and k > count:
        raise ValueError(
            f"{k} groups cannot be made by joining {count}. Give {count} or fewer, or cluster "
            "again and ask for more clusters."
        )
    least = count - len(tree.pairs)
    if k is not None and k < least:
        raise ValueError(f"The {least} known classes stay apart. Ask for at least {least} groups.")
    natural = count - tree.natural_joins() if by == "dip" else min(count, max(least, FEW_GROUPS))
    left, fit = k or natural, c._solution.whole
    classes = c.model._labels[: fit.model.rows.n_classes]
    names = numbered(tree.cut(count, count - left), fit, classes)
    notes = tuple(note for note in c.notes if not note.startswith(tuple(_NOTES.values())))
    if left < count:
        note = f"{_NOTES[by]} {count} make {left} group(s). The ICL is that of the {count}."
        if by == "dip" and natural < left and fit.sizes[-1]:
            note += (
                f" The gaps suggest only {natural}, so the background may hold the others. "
                "To see, cluster again with no background."
            )
        notes += (note,)
    labels, model = np.append(names, NO_GROUP)[c._components], replace(c.model, _labels=names)
    return replace(c, labels=frozen(labels), notes=notes, model=model, _joining=(k, by))


def joined_by(c: "Clustering") -> str:
    """Return what decided the joins of a clustering, or would by default."""
    return "dip" if c._joining is None else c._joining[1]


def tree_of(c: "Clustering", by: str | None = None) -> Tree:
    """Return the order in which the components join. Two known classes never do."""
    return _by_dips(c) if (by or joined_by(c)) == "dip" else _by_icl(c)


def _by_dips(c: "Clustering") -> Tree:
    """Join the two groups with the shallowest dip, again and again.

    A group's peak is its highest component's, so a sparse component cannot bridge dense ones.
    """
    peak, saddle = peaks_and_saddles(c.model._mixture)
    group, pairs, depths = np.arange(len(peak)), [], []
    has_class = group < c._solution.whole.model.rows.n_classes
    while (free := (group[:, None] != group) & ~np.outer(has_class, has_class)).any():
        dip = np.where(free, np.minimum.outer(peak, peak) - saddle, np.inf)
        g, h = divmod(int(dip.argmin()), len(peak))
        pairs.append((g, h))
        depths.append(max(dip[g, h], 0))
        both = np.isin(group, group[[g, h]])
        group[both], peak[both], has_class[both] = group[g], peak[both].max(), has_class[both].any()
    return Tree(pairs, np.array(depths))


def _by_icl(c: "Clustering") -> Tree:
    _, *levels = hierarchy(c._solution.whole)
    losses = np.maximum.accumulate([max(-level.gain, 0) for level in levels])
    return Tree([level.pair for level in levels], losses)
