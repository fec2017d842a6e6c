"""The two kinds of proposal, and the Metropolis–Hastings rule that judges them both."""

from typing import NamedTuple

import numpy as np
from scipy.special import log_expit, softmax

from .._support.arrays import Bools, Floats, Ints
from ._target import Chains, Target, members, of_rows, sizes, without_gaps

# The share of merges whose second group is chosen uniformly, so that any split can be undone.
_UNIFORM_SHARE = 0.1


class Proposal(NamedTuple):
    """A new partition z′ for each chain, and log q(z | z′) − log q(z′ | z)."""

    z: Ints  # (C, n)
    log_q_ratio: Floats  # (C,)


def metropolis_hastings(
    target: Target, chains: Chains, proposal: Proposal, rng: np.random.Generator
) -> tuple[Chains, Bools]:
    """Accept each proposal with the probability min(1, π(z′) q(z | z′) / π(z) q(z′ | z))."""
    log_weight = chains.log_weight.copy()
    if (changed := (proposal.z != chains.z).any(axis=1)).any():
        log_weight[changed] = target.log_weight(proposal.z[changed])
    log_ratio = log_weight - chains.log_weight + proposal.log_q_ratio
    accepted = log_ratio > -rng.exponential(size=len(log_ratio))  # the log of a uniform draw
    z = np.where(accepted[:, None], proposal.z, chains.z)
    return Chains(z, np.where(accepted, log_weight, chains.log_weight)), accepted


def reallocate(target: Target, z: Ints, block: Ints, rng: np.random.Generator) -> Proposal:
    """Draw new groups for a block of rows, each as if it were the only one.

    A row joins a group that has rows outside the block, or stands alone. For a block of one row
    this is the Gibbs step. A larger group that lies wholly inside the block is left as it is,
    since no such draw could bring it back.
    """
    old, size = z[:, block], sizes(z)
    alone = size.shape[1]  # the label that stands for a group of one's own
    is_open = size > sizes(np.column_stack([old, np.full(len(z), alone)]))[:, :alone]
    is_closed = ~is_open & (size > 1)
    outside = members(z, is_open)
    outside[:, block] = False

    k = np.count_nonzero(is_open | is_closed, axis=1)
    log_q = np.full((len(z), alone + 1, len(block)), -np.inf)
    log_q[:, :alone][is_open] = target.log_join(target.rows.sums(outside), target.rows.take(block))
    log_q[:, alone] = (target.prior.log_v(k + 1) - target.prior.log_v(k))[:, None]
    log_q[:, alone] += target.log_alone[block]

    reverse = np.where(of_rows(is_open, old), old, alone)
    forward = _draw(np.exp(log_q - log_q.max(axis=1, keepdims=True)), rng)
    moves = ~of_rows(is_closed, old) & (forward != reverse)
    chain, row = np.nonzero(moves)
    log_odds = log_q[chain, reverse[moves], row] - log_q[chain, forward[moves], row]

    new = z.copy()
    # Each row that leaves to stand alone gets a new label of its own.
    new_label = alone + np.cumsum(moves & (forward == alone), axis=1) - 1
    destination = np.where(forward == alone, new_label, forward)
    new[:, block] = np.where(moves, destination, old)
    return Proposal(without_gaps(new), np.bincount(chain, log_odds, len(z)).astype(float))


def split_or_merge(target: Target, z: Ints, rng: np.random.Generator) -> Proposal:
    """Draw a group, and a row i in it. Then split the group, or merge another into it.

    A split draws a second row j from the same group, to begin the new one. A merge draws j from
    the group that it absorbs, so the same two rows propose the way back. Known rows stay on the
    side of i, so a group that has any is never absorbed.
    """
    k = z.max(axis=1) + 1
    first, splits = rng.integers(k), rng.random(len(z)) < 1 / 2
    in_first, merges = z == first[:, None], ~splits & (k > 1)
    i = _draw(in_first, rng)
    second, p_second = first.copy(), np.ones(len(z))
    if merges.any():
        p = _p_partner(target, z[merges], i[merges])
        second[merges] = _draw(p, rng)
        p_second[merges] = p[np.arange(len(p)), second[merges]]
    in_second = z == second[:, None]
    j = _draw(in_second & (np.arange(z.shape[1]) != i[:, None]), rng)

    splits &= (in_first.sum(axis=1) > 1) & target.free[j]
    merges &= (target.free | ~in_second).all(axis=1)
    new, log_q_ratio, chain = z.copy(), np.zeros(len(z)), np.flatnonzero(splits | merges)
    if not len(chain):
        return Proposal(new, log_q_ratio)

    z, i, j, splits, in_second = z[chain], i[chain], j[chain], splits[chain], in_second[chain]
    with_j, log_q = _allocate(target, in_first[chain] | in_second, i, j, splits, in_second, rng)
    label = np.where(splits, k[chain], first[chain])
    new[chain] = after = without_gaps(np.where(with_j, label[:, None], z))
    forward, reverse = _log_p_pair(z, i, j) + np.log(p_second[chain]), _log_p_pair(after, i, j)
    if splits.any():
        p = _p_partner(target, after[splits], i[splits])
        reverse[splits] += np.log(p[np.arange(len(p)), label[splits]])
    log_q_ratio[chain] = reverse - forward + np.where(splits, -log_q, log_q)
    return Proposal(new, log_q_ratio)


def _p_partner(target: Target, z: Ints, i: Ints) -> Floats:
    """Return the probability of merging each other group into row i's: high if i would fit it."""
    rows, chain, others = target.rows, np.arange(len(z)), sizes(z) > 0
    others[chain, z[chain, i]] = False
    sums, lone = rows.sums(members(z, others)), rows.take(i).sums(np.eye(len(z), dtype=bool))
    log_fit = np.full(others.shape, -np.inf)
    log_fit[others] = rows.evidence(rows.add(sums, lone[others.nonzero()[0]])) - rows.evidence(sums)
    uniform = others / others.sum(axis=1, keepdims=True)
    return _UNIFORM_SHARE * uniform + (1 - _UNIFORM_SHARE) * softmax(log_fit, axis=1)


def _log_p_pair(z: Ints, i: Ints, j: Ints) -> Floats:
    """Return the log probability of drawing i's group, i from it, and j from j's group."""
    chain, size = np.arange(len(z)), sizes(z)
    first, second = z[chain, i], z[chain, j]
    k = z.max(axis=1) + 1
    choices_of_j = np.where(first == second, size[chain, second] - 1, size[chain, second])
    return -np.log(k * size[chain, first] * choices_of_j)


def _allocate(
    target: Target,
    union: Bools,
    i: Ints,
    j: Ints,
    splits: Bools,
    in_second: Bools,
    rng: np.random.Generator,
) -> tuple[Bools, Floats]:
    """Deal the rows of ``union`` to the side of i or of j, each given the rows dealt before it.

    A chain that splits draws the sides. One that merges is dealt the sides that it already has,
    to learn how likely a split would be to restore them. Return j's side, and its log probability.
    """
    rows = np.arange(union.shape[1])
    with_i, with_j = (rows == i[:, None]) | (union & ~target.free), rows == j[:, None]
    waiting, log_q = union & ~with_i & ~with_j, np.zeros(len(union))
    placed = np.flatnonzero((with_i | with_j).any(axis=0))
    sums = target.rows.take(placed).sums(np.stack([with_i[:, placed], with_j[:, placed]], axis=1))
    for batch in _doubling_batches(rng.permutation(rows[target.free])):
        due = waiting[:, batch]
        chain, batch = np.flatnonzero(due.any(axis=1)), batch[due.any(axis=0)]
        if not len(batch):
            continue
        cells, part = np.ix_(chain, batch), target.rows.take(batch)
        log_join = target.log_join(sums[chain], part)
        log_odds = log_join[:, 1] - log_join[:, 0]
        drawn = rng.logistic(size=log_odds.shape) < log_odds
        to_j, dealt = np.where(splits[chain, None], drawn, in_second[cells]), waiting[cells]
        log_q[chain] += (log_expit(np.where(to_j, log_odds, -log_odds)) * dealt).sum(axis=1)
        with_j[cells] |= dealt & to_j
        gained = part.sums(np.stack([dealt & ~to_j, dealt & to_j], axis=1))
        sums[chain] = target.rows.add(sums[chain], gained)
    return with_j, log_q


def _doubling_batches(order: Ints) -> list[Ints]:
    """Cut rows into batches, each as large as all before it, so that there are only log n."""
    return np.split(order, 2 ** np.arange(1, len(order).bit_length()))


def _draw(weights: np.ndarray, rng: np.random.Generator) -> Ints:
    """Draw an index along axis 1, with a probability proportional to its weight."""
    running = np.cumsum(weights, axis=1)
    total = running[:, -1:]
    return np.count_nonzero(running < (1 - rng.random(total.shape)) * total, axis=1)
