"""The two scores of a model's groups, and the step of EM that raises either.

With each row wholly in one group, the score is the ICL. With rows shared out by fractions, the same
sum plus the entropy of the fractions is a lower bound on the log evidence. The ICL asks that groups
stand apart, and the evidence asks that they describe the rows better than fewer groups would.
"""

from collections.abc import Iterable, Iterator
from typing import Any, NamedTuple

import numpy as np

from ..._engine.gaussian_prior import ALPHA
from ..._support.arrays import Bools, Floats, Ints
from ...model._allocation import count_term, size_term
from .correlated import Correlated
from .groups import Groups
from .model import Model

#: The label of a row that fits no group. As an index it is the last, which is the background's.
BACKGROUND = -1
# Smaller fractions change no sum that matters, and dropping them saves most of the work.
_NEGLIGIBLE = 1e-5
# A row is not tried again in a group that fitted it worse than its best by this much.
_OUT_OF_REACH = 20.0
# Added to a share, so that one of 0 has a logarithm.
_TINY = np.finfo(float).tiny


class Fit(NamedTuple):
    """A model with K groups."""

    model: Model
    groups: tuple[Groups, ...]  # in each of the model's parts
    sizes: Floats  # (K + 1,), with the background last
    labels: Ints  # (n,): each row's likeliest group. Known classes are the first groups
    other_terms: float  # Jacobians, entropies, the background and the irrelevant features
    shared: float = 0.0  # the last of those
    value: float = -np.inf  # the ICL, or the bound on the evidence
    near: Bools | None = None  # (K, n): the groups that each row might yet join, if that is known
    is_learned: bool = False  # whether the hyperparameters are the best for these very sums

    @property
    def k(self) -> int:
        return len(self.sizes) - 1

    @property
    def freedom(self) -> float:
        return min(groups.freedom for groups in self.groups)

    @property
    def score(self) -> float:
        return self.value - self.model.cost


def scored(fit: Fit) -> Fit:
    """Add up the criterion: equation 3.4, with each part's evidence in place of the Gaussian's."""
    value = fit.other_terms + size_term(ALPHA, fit.sizes).sum()
    value += count_term(ALPHA, fit.k + fit.model.background, fit.sizes.sum())
    for part, (family, sums, _) in zip(fit.model.template, fit.groups, strict=True):
        value += part.evidence(family, sums).sum()
    return fit._replace(value=float(value))


def labelled(fit: Fit, labels: Ints, guided: bool = True) -> Fit:
    """Put each row wholly in a group. If ``guided``, the fit's own groups guess what is hidden."""
    k = fit.k if guided else int(labels.max()) + 1

    def given_out() -> Iterator[_Shared]:
        for batch, rows in fit.model.batches():
            member, guides = (
                indicators(labels[rows], k, batch.rows.weights),
                [None] * len(fit.groups),
            )
            if guided and fit.model.has_hidden_values:
                guides = _guides(fit, batch, member[:-1] > 0)
            yield _Shared(batch, guides, member, labels[rows])

    return _summed(fit, given_out())._replace(near=fit.near if guided else None)


def em_step(fit: Fit, fractional: bool) -> Fit:
    """Give each row to its best group, or share it among them, and sum the groups again."""
    near = []

    def shared_out() -> Iterator[_Shared]:
        for batch, rows in fit.model.batches():
            guides = _guides(fit, batch, None if fit.near is None else fit.near[:, rows])
            joint, weights = _log_joint(fit, batch, guides), batch.rows.weights
            if fit.model.has_hidden_numbers:  # or it would go unused
                near.append(joint[:-1] >= joint.max(axis=0) - _OUT_OF_REACH)
            labels = joint.argmax(axis=0)
            if fractional:
                shares = shares_of(joint)
                member = shares * weights
                entropy = -float(np.vdot(member, np.log(shares + _TINY)))
                yield _Shared(batch, guides, member, labels, entropy)
            else:
                yield _Shared(batch, guides, indicators(labels, fit.k, weights), labels)

    after = _summed(fit, shared_out())
    return after._replace(near=np.hstack(near)) if near else after


def learned(fit: Fit) -> Fit:
    """Choose the hyperparameters that maximise the evidence of the groups."""
    if fit.is_learned:
        return fit
    pairs = zip(fit.model.template, fit.groups, strict=True)
    fit = fit._replace(groups=tuple(part.learned(groups) for part, groups in pairs))
    return scored(fit)._replace(is_learned=True)


def with_best_tails(fit: Fit) -> Fit:
    """Choose the degrees of freedom, if the tails are heavy. The next step scores them."""
    groups = list(fit.groups)
    for i, part in enumerate(fit.model.parts):
        if isinstance(part, Correlated) and groups[i].freedom < np.inf:
            freedom = part.best_freedom(groups[i], own_groups(fit), fit.model.rows.weights)
            groups[i] = groups[i]._replace(freedom=freedom)
    return fit._replace(groups=tuple(groups))


def own_groups(fit: Fit) -> Bools:
    return fit.labels == np.arange(fit.k)[:, None]


def log_joint(fit: Fit, batch: Model, near: Bools | None = None) -> Floats:
    """Return the log density of each row with each label, of shape (K + 1, n), up to a constant."""
    return _log_joint(fit, batch, _guides(fit, batch, near))


def _guides(fit: Fit, batch: Model, wanted: Bools | None) -> list[Any]:
    return [
        part.guide(groups, wanted) for part, groups in zip(batch.parts, fit.groups, strict=True)
    ]


def _log_joint(fit: Fit, batch: Model, guides: list[Any]) -> Floats:
    known = batch.rows.known
    joint = np.log(ALPHA + fit.sizes)[:, None].repeat(len(known), axis=1)
    for part, groups, guide in zip(batch.parts, fit.groups, guides, strict=True):
        joint[:-1] += part.log_density(guide)
        if fit.model.background:
            joint[-1] += part.log_background(groups.family)
    if not fit.model.background:
        joint[-1] = -np.inf
    if known.max() >= 0:
        joint[(known >= 0) & (known != np.arange(len(joint))[:, None])] = -np.inf
    return joint


def shares_of(joint: Floats) -> Floats:
    """Share each row out in proportion to its joint densities."""
    # Exponentials that underflow are slow.
    shares = np.exp(np.maximum(joint - joint.max(axis=0), -_OUT_OF_REACH))
    shares *= shares >= _NEGLIGIBLE
    return shares / shares.sum(axis=0)


def indicators(labels: Ints, k: int, weights: Any = 1.0) -> Floats:
    member = np.zeros((k + 1, len(labels)))
    member[labels, np.arange(len(labels))] = weights
    return member


def group_sizes(labels: Ints, k: int, weights: Floats | None = None) -> np.ndarray:
    """Count the rows of each of k groups, or add up their weights. The background is left out."""
    return np.bincount(labels - BACKGROUND, weights, k + 1)[1:]


class _Shared(NamedTuple):
    """A batch of m rows, given out to the groups."""

    batch: Model
    guides: list[Any]  # for each part, or None where nothing is to be guessed
    member: Floats  # (K + 1, m): the weight of each row in each group
    labels: Ints  # (m,)
    entropy: float = 0.0


def _summed(fit: Fit, batches: Iterable[_Shared]) -> Fit:
    """Sum the rows into groups, and score them."""
    sums: list[Any] = [0.0] * len(fit.groups)
    sizes, terms, labels = np.zeros(1), fit.shared, []
    for batch, guides, member, likeliest, entropy in batches:
        sizes = sizes + member.sum(axis=1)
        labels.append(likeliest)
        terms += entropy + batch.log_jacobian
        for i, (part, groups) in enumerate(zip(batch.parts, fit.groups, strict=True)):
            of_batch, added = part.summed(member[:-1], guides[i])
            sums[i] += of_batch
            terms += added
            if fit.model.background:
                terms += member[-1] @ part.log_background(groups.family)
    z = np.concatenate(labels)
    z[z == len(sizes) - 1] = BACKGROUND
    all_groups = tuple(old._replace(sums=new) for old, new in zip(fit.groups, sums, strict=True))
    return scored(Fit(fit.model, all_groups, sizes, z, float(terms), fit.shared))


def joined(fit: Fit, into: Ints) -> Fit:
    """Make group g part of group ``into[g]``, or dissolve it if that is −1.

    The result is only a start for the next step, which scores it.
    """
    onto = indicators(np.append(into, BACKGROUND), int(into.max()) + 1)
    groups = tuple(each._replace(sums=onto[:-1, :-1] @ each.sums) for each in fit.groups)
    near = None if fit.near is None or into.min() < 0 else onto[:-1, :-1] @ fit.near > 0
    labels, sizes = np.append(into, BACKGROUND)[fit.labels], onto @ fit.sizes
    return Fit(fit.model, groups, sizes, labels, fit.other_terms, fit.shared, near=near)
