"""Groups of any shape, from components between which the density hardly dips."""

from dataclasses import replace
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from .._support.arrays import Floats, Ints, by_falling_size, close_gaps, frozen, keeping_classes
from .._support.checks import as_count
from ._classifier import NO_GROUP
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
_NOTE = "Components that touch were joined:"


class Tree(NamedTuple):
    """The order in which K components are joined. Known classes stop it short of one group."""

    pairs: list[tuple[int, int]]  # the two components that touch, at each join
    depths: Floats  # the dip between their groups, which never falls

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


def combined(c: "Clustering", k: int | None = None) -> "Clustering":
    r"""Join groups between which the density hardly dips, to follow rings and other shapes.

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
        the dips deepen most.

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
    tree, count = tree_of(c), len(c.model._labels)
    if k is not None and k > count:
        raise ValueError(
            f"{k} groups cannot be made by joining {count}. Give {count} or fewer, or cluster "
            "again and ask for more clusters."
        )
    least = count - len(tree.pairs)
    if k is not None and k < least:
        raise ValueError(f"The {least} known classes stay apart. Ask for at least {least} groups.")
    names = _numbered(tree.cut(count, tree.natural_joins() if k is None else count - k), c)
    labels = np.full(len(c.labels), NO_GROUP)
    labels[c._solution.rows] = np.append(names, NO_GROUP)[c._solution.fit.member.labels]
    notes = tuple(note for note in c.notes if not note.startswith(_NOTE))
    if (left := len(set(names.tolist()))) < count:
        note = f"{_NOTE} {count} make {left} group(s). The ICL is that of the {count}."
        natural, in_background = count - tree.natural_joins(), c.model._mixture.sizes[-1]
        if natural < left and in_background:
            note += (
                f" The gaps suggest only {natural}, so the background may hold the others. "
                "To see, cluster again with no background."
            )
        notes += (note,)
    model, call = replace(c.model, _labels=names), f"{c._call}.combine({k or ''})"
    return replace(c, labels=frozen(labels), notes=notes, model=model, _call=call)


def tree_of(c: "Clustering") -> Tree:
    """Join the two groups with the shallowest dip, again and again, but never two known classes.

    A group's peak is its highest component's, so a sparse component cannot bridge dense ones.
    """
    (peak, saddle), has_class = peaks_and_saddles(c.model._mixture), _classes(c) >= 0
    group, pairs, depths = np.arange(len(peak)), [], []
    while (free := (group[:, None] != group) & ~np.outer(has_class, has_class)).any():
        dip = np.where(free, np.minimum.outer(peak, peak) - saddle, np.inf)
        g, h = divmod(int(dip.argmin()), len(peak))
        pairs.append((g, h))
        depths.append(max(dip[g, h], 0))
        both = np.isin(group, group[[g, h]])
        group[both], peak[both], has_class[both] = group[g], peak[both].max(), has_class[both].any()
    return Tree(pairs, np.array(depths))


def _classes(c: "Clustering") -> Ints:
    """Return each component's known class, or −1."""
    known, z = c._known[c._solution.rows], c._solution.fit.member.labels
    classes = np.full(len(c.model._labels), -1)
    classes[z[known >= 0]] = known[known >= 0]
    return classes


def _numbered(group: Ints, c: "Clustering") -> Ints:
    """Renumber each component's group as ``cluster`` would: by size, then by its first row."""
    z = c._solution.fit.member.labels
    return keeping_classes(by_falling_size(group[z[z >= 0]])[group], _classes(c))
