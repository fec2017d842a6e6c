"""Starting a batch of chains, and advancing it."""

from typing import NamedTuple

import numpy as np
from scipy.spatial.distance import cdist

from .._support.arrays import Floats, Ints, close_gaps
from ._model import Model
from ._moves import metropolis_hastings, reallocate, split_or_merge
from ._target import Chains, Target

#: Proposals to split or merge in each sweep. They do most to change K, and take most of the time.
SPLITS = 3
# Starts have from 1 group up to this many, or up to twice as many as a given start.
_MOST_GROUPS_AT_START = 10
# Rows of one block are drawn without regard to each other, so large blocks are often rejected.
# The number of blocks is tuned towards this rate of rejection, within bounds that keep the time
# of a sweep linear in n.
_REJECTION = 0.4
_BLOCKS = (2, 32)


class Batch(NamedTuple):
    """Chains that move in step. They share the order of the rows, and no other random number."""

    z: Ints  # (C, n)
    rng: np.random.Generator
    blocks: int = 4


class Segment(NamedTuple):
    """What some chains did over some sweeps."""

    n_clusters: Ints  # (C, sweeps)
    log_posterior: Floats  # (C, sweeps)
    labels: np.ndarray  # (C, kept sweeps, n)


def advance(target: Target, sweeps: int, every: int, batch: Batch) -> tuple[Batch, Segment]:
    """Make some sweeps, and keep the labels of one in ``every``. Then tune the size of a block."""
    chains, rng = Chains(batch.z, target.log_weight(batch.z)), batch.rng
    free, small = np.flatnonzero(target.free), np.min_scalar_type(len(target.free))
    blocks = min(batch.blocks, len(free)) if len(target.free) > 1 else 0
    n_clusters, log_posterior, labels, rejected = [], [], [], 0.0
    for sweep in range(sweeps):
        if blocks:  # or else there is only one partition
            for block in np.array_split(rng.permutation(free), blocks):
                proposal = reallocate(target, chains.z, block, rng)
                chains, accepted = metropolis_hastings(target, chains, proposal, rng)
                rejected += (1 - accepted.mean()) / (blocks * sweeps)
            for _ in range(SPLITS):
                proposal = split_or_merge(target, chains.z, rng)
                chains, _ = metropolis_hastings(target, chains, proposal, rng)
        n_clusters.append(chains.z.max(axis=1) + 1)
        log_posterior.append(chains.log_weight)
        if sweep % every == 0:
            labels.append(chains.z.astype(small))
    tuned = int(np.clip(np.ceil(blocks * rejected / _REJECTION), *_BLOCKS))
    traces = (np.stack(trace, axis=1) for trace in (n_clusters, log_posterior, labels))
    return Batch(chains.z, rng, tuned), Segment(*traces)


def dispersed_starts(model: Model, count: int, init: Ints | None, rng: np.random.Generator) -> Ints:
    """Return partitions with from few groups to many, each gathered around random rows."""
    positions, known = model.family.positions(model.x), model.known
    _, one_of_each, classes = np.unique(known[known >= 0], return_index=True, return_inverse=True)
    pinned, free = np.flatnonzero(known >= 0), np.flatnonzero(known < 0)
    given = [] if init is None else [init]
    most = max(_MOST_GROUPS_AT_START, *(2 * (z.max() + 1) for z in given), 2 * len(one_of_each))
    fewest, most = max(1, len(one_of_each)), min(most, model.prior.max_clusters)
    starts = []
    for k in np.linspace(fewest, most, count - len(given)).round().astype(int):
        centres = np.append(pinned[one_of_each], rng.permutation(free))[:k]
        z = cdist(positions, positions[centres], "sqeuclidean").argmin(axis=1)
        z[pinned] = classes
        starts.append(close_gaps(z))
    return np.array(given + starts)
