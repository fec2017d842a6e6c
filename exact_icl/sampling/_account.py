"""The facts about a posterior as plain records, and the same in words."""

import textwrap
from typing import Any, NamedTuple

import numpy as np

from .._support.arrays import Floats, Ints
from .._support.text import aligned
from ._diagnostics import LEAST_ESS, MOST_R_HAT, Diagnostic

# A number of groups less probable than this is left out of the printed table.
_WORTH_PRINTING = 0.005
_WIDTH = 88


class GroupFirmness(NamedTuple):
    """How firmly one group of a given partition holds.

    Attributes
    ----------
    label : int or str
        The group's label.
    size : int
        Its number of rows.
    within : float
        The probability that two of its rows, taken at random, share a group. For a group of
        one row, the probability that it stands alone. It is low for a group that splits.
    nearest : int, str or None
        The group that it mixes with most, or None if it mixes with none.
    between : float
        The probability that a random row of each share a group. It is high if the two merge.

    Examples
    --------
    >>> GroupFirmness(label=0, size=7, within=0.98, nearest=1, between=0.01).nearest
    1
    """

    label: Any
    size: int
    within: float
    nearest: Any
    between: float


class Firmness(NamedTuple):
    """How firmly a given partition holds, as :meth:`PartitionPosterior.firmness` returns it.

    Attributes
    ----------
    rows : ndarray of shape (n,)
        For each row, the probability that it shares a group with a random other row of its own.
        For a row that is alone, the probability that it stays so.
    groups : tuple of GroupFirmness
        In the sorted order of their labels.

    Examples
    --------
    >>> Firmness(np.array([0.9, 0.3, 0.8]), groups=()).doubtful
    array([1])
    """

    rows: Floats
    groups: tuple[GroupFirmness, ...]

    @property
    def doubtful(self) -> Ints:
        """The rows that are more often apart from their companions than with them."""
        return np.flatnonzero(self.rows < 0.5)


class Run(NamedTuple):
    """How a sample was drawn, and how precise it is.

    Attributes
    ----------
    chains, sweeps : int
        The number of chains, and the sweeps that each kept.
    standard_errors : dict from int to float
        The Monte Carlo error of the probability of each K.
    n_clusters, log_posterior : Diagnostic
        The effective sample size and R-hat of each.

    Examples
    --------
    >>> Run(4, 500, {3: 0.0}, Diagnostic(2000, 1), Diagnostic(900, 1.01)).log_posterior.ess
    900
    """

    chains: int
    sweeps: int
    standard_errors: dict[int, float]
    n_clusters: Diagnostic
    log_posterior: Diagnostic


class Account(NamedTuple):
    """The facts about a posterior. ``str`` puts them into words.

    Attributes
    ----------
    p_clusters, p_components, converged, learned
        As for :class:`PartitionPosterior`.
    run : Run or None
        None for an exact posterior.
    groups : tuple of GroupFirmness
        Empty unless a partition was given.
    doubtful_rows : tuple of int
        See :attr:`Firmness.doubtful`.

    Examples
    --------
    >>> print(Account({2: 0.9, 3: 0.1}, {2: 0.7, 3: 0.3}, True, False, None, (), ()))
    The most probable number of groups is 2, with probability 0.90.
    <BLANKLINE>
    number  P(groups)  P(components)
         2       0.90           0.70
         3       0.10           0.30
    <BLANKLINE>
    These probabilities are exact sums over all partitions.
    """

    p_clusters: dict[int, float]
    p_components: dict[int, float]
    converged: bool
    learned: bool
    run: Run | None
    groups: tuple[GroupFirmness, ...]
    doubtful_rows: tuple[int, ...]

    @property
    def cautions(self) -> tuple[str, ...]:
        """The sentences that must go with these figures, wherever they are shown."""
        said = [] if self.converged or self.run is None else [_why_unsettled(self.run)]
        if self.learned:
            said.append(
                "The prior was learned from these same data and then held fixed, so the "
                "uncertainty is understated. Sampled components need not be separate clusters: "
                "several may overlap to describe one."
            )
        return tuple(said)

    def __str__(self) -> str:
        cautions = [_filled(caution) for caution in self.cautions]
        first = [] if self.converged else [cautions.pop(0)]
        figures = [_filled(_headline(self)), _table_of_k(self)]
        firmness = [_table_of_groups(self), _filled(_on_rows(self))] if self.groups else []
        return "\n\n".join([*first, *figures, *firmness, _filled(_method(self)), *cautions])


def _why_unsettled(run: Run) -> str:
    r_hat = max(run.n_clusters.r_hat, run.log_posterior.r_hat)
    ess = min(run.n_clusters.ess, run.log_posterior.ess)
    reason = (
        f"the chains disagree (R-hat is {r_hat:.3f}, above {MOST_R_HAT})"
        if r_hat > MOST_R_HAT
        else f"the chains are worth only {int(ess)} independent draws, where {LEAST_ESS} are needed"
    )
    return (
        f"Not converged: {reason}, so the sampled probabilities may be far from the truth. "
        f"Sample for longer: set sweeps to {5 * run.sweeps} or more."
    )


def _headline(account: Account) -> str:
    p = account.p_clusters
    best, given = max(p, key=p.__getitem__), len(account.groups)
    if not account.converged:
        span = f"from {min(p)} to {max(p)}" if len(p) > 1 else best
        return f"So far the chains have visited {span} group(s). All that follows is provisional."
    text = f"The most probable number of groups is {best}, with probability {_rounded(p[best])}."
    if given and given != best:
        text += f" The partition has {given}, a number of probability {_rounded(p.get(given, 0))}."
    return text


def _table_of_k(account: Account) -> str:
    tables = account.p_clusters, account.p_components
    shown = sorted({k for table in tables for k, p in table.items() if p >= _WORTH_PRINTING})
    if not account.converged:
        visits = [[k, _rounded(tables[0][k])] for k in shown if k in tables[0]]
        return aligned([["groups", "share of draws"], *visits])
    rows = [[k, *(_rounded(table.get(k, 0)) for table in tables)] for k in shown]
    return aligned([["number", "P(groups)", "P(components)"], *rows])


def _table_of_groups(account: Account) -> str:
    rows: list[list[Any]] = [["group", "rows", "pairs together", "mixes most with", "pairs shared"]]
    for g in account.groups:
        mixes = g.between >= _WORTH_PRINTING
        nearest = [g.nearest, _rounded(g.between)] if mixes else ["-", "-"]
        rows.append([g.label, g.size, _rounded(g.within), *nearest])
    return aligned(rows)


def _on_rows(account: Account) -> str:
    return (
        f"Rows more often apart from the rest of their group than with it: "
        f"{len(account.doubtful_rows)} of {sum(g.size for g in account.groups)}."
    )


def _method(account: Account) -> str:
    if (run := account.run) is None:
        return "These probabilities are exact sums over all partitions."
    k, weight = run.n_clusters, run.log_posterior
    text = (
        f"From {run.chains} chains of {run.sweeps} sweeps. Effective draws: {k.ess:.0f} of K, and "
        f"{weight.ess:.0f} of the log posterior. R-hat: {k.r_hat:.3f} and {weight.r_hat:.3f}."
    )
    if len(account.p_clusters) == 1:
        return f"{text} K was the same in every draw, so its own two figures test nothing."
    if account.converged:
        text += f" Largest standard error of P(groups): {max(run.standard_errors.values()):.3f}."
    return text


def _rounded(p: float) -> str:
    """Two decimals, but never a claim of certainty."""
    text = f"{p:.2f}"
    return {"0.00": "<0.01", "1.00": ">0.99"}.get(text, text)


def _filled(text: str) -> str:
    return textwrap.fill(text, _WIDTH, break_on_hyphens=False)
