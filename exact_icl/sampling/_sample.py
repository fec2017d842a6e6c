"""The recommended sampler, which is not in the paper."""

import warnings
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .._support.arrays import Ints, Seed
from .._support.checks import as_count, as_rng
from .._support.defaults import LEAST_DRAWS
from .._support.parallel import Workers, draw_seeds, run_all
from ..families import Family
from ..model.prior import Prior
from ..search._restarts import given_start
from ..search.exhaustive import MAX_ROWS
from . import _schedule as schedule
from ._chains import Batch, Segment, advance, dispersed_starts
from ._diagnostics import ConvergenceWarning
from ._draws import Draws
from ._exact import exact_posterior
from ._model import Model, as_model
from ._posterior import PartitionPosterior
from ._target import target_for

# A default run stops once four standard errors of any probability of K are under 0.02, and the
# log posterior has enough effective draws to give any other probability to about 0.03.
_STANDARD_ERROR, _AMPLE_ESS = 0.005, 4000
# Labels are thinned to about this many numbers, but to no fewer and no more partitions than these.
_KEPT_LABELS, _KEPT_DRAWS = 2**23, (1000, 30_000)


def sample_partitions(
    x: ArrayLike,
    prior: Prior | Family | None = None,
    *,
    alpha: float | None = None,
    k_prior: Any = None,
    known: ArrayLike | None = None,
    learned: bool = False,
    init: ArrayLike | None = None,
    chains: int | None = None,
    sweeps: int | None = None,
    rng: Seed = 0,
    workers: Workers = 1,
    progress: bool = False,
) -> Draws:
    r"""Draw partitions from their posterior, by Markov chain Monte Carlo.

    .. math::

        \pi(z \mid x) \propto V_n(K) \prod_g f(x_g) \frac{\Gamma(\alpha + n_g)}{\Gamma(\alpha)}

    Many chains start from dispersed partitions, and move at once. A sweep offers every row a
    new group, in a few large blocks, and then proposes three splits or merges. The
    Metropolis–Hastings rule judges each proposal.

    Parameters
    ----------
    x : array_like of shape (n, b) or (n,)
        One observation in each row. Cells may be NaN where the family allows it.
    prior : Prior or Family, optional
        The model for one group. Without it, :func:`~exact_icl.fit` learns a ``Prior``.
    alpha : float, optional
        The Dirichlet parameter of the weights. The default is a ``Prior``'s own, or else 4.
    k_prior : mapping or discrete SciPy distribution, optional
        The prior on the number of components, as for :class:`PartitionPrior`: Poisson(1)
        by default.
    known : array_like of shape (n,), optional
        A class of 0 or more for some rows, and −1 for the rest. Only partitions that keep each
        class whole, and apart from the others, are considered.
    learned : bool
        Whether ``prior`` was learned from ``x``. If so, or if there is none, the result says
        that its uncertainty is understated.
    init : array_like of shape (n,), optional
        A partition for one of the chains to start from, such as the best that a search found.
    chains : int, optional
        At least 2. The default is from 4 to 256, and more for smaller data.
    sweeps : int, optional
        The sweeps that each chain keeps, after half as many of warm-up. By default the run goes
        on until every probability of K has a standard error under 0.005, or it has done about
        45 seconds' work; or up to three times that, if it has not converged.
    rng : int, numpy.random.Generator or None
        The seed or the source of random numbers.
    workers : int or map-like callable
        The number of processes for the batches of chains (−1 for all cores), or a function to
        use in place of ``map``. The result does not depend on it.
    progress : bool
        Whether to show progress on standard error, when that is a terminal.

    Returns
    -------
    Draws

    Warns
    -----
    ConvergenceWarning
        If the chains disagree, or have too few effective draws.
    UserWarning
        If ``sweeps`` is not given and the shortest run would take over 90 seconds. Beyond about
        ten minutes it is refused.

    Examples
    --------
    >>> draws = sample_partitions([0, 1, 9, 10], Prior(4, 0.01, 5, 2, 1), sweeps=40)
    >>> round(draws.p_clusters[2], 1), draws.converged
    (0.9, True)
    """
    chains = None if chains is None else as_count(chains, "chains", 2)
    sweeps = None if sweeps is None else as_count(sweeps, "sweeps", LEAST_DRAWS)
    rng = as_rng(rng)
    model, found = as_model(x, prior, alpha, k_prior, known, learned, rng)
    draws = _run(model, _start(model, init, found), chains, sweeps, rng, workers, progress)
    if not draws.converged:
        warnings.warn(draws.account().cautions[0], ConvergenceWarning, stacklevel=2)
    return draws


def exact_or_sampled(
    x: ArrayLike, prior: Prior | Family, labels: Ints, model: dict[str, Any], **run: Any
) -> PartitionPosterior:
    """Sum over all partitions if the rows are few. Otherwise sample, with a chain at ``labels``."""
    if len(labels) <= MAX_ROWS:
        return exact_posterior(x, prior, **model)
    return sample_partitions(x, prior, init=labels, **model, **run)


def _start(model: Model, init: ArrayLike | None, found: Ints | None) -> Ints | None:
    """Return the user's start, or else the partition that came with a learned prior."""
    labels = found if init is None else init
    z = None if labels is None else given_start(labels, model.known)
    if z is None or z.max() < model.prior.max_clusters:
        return z
    if init is not None:
        raise ValueError(
            f"init has {z.max() + 1} groups, but k_prior allows at most "
            f"{model.prior.max_clusters}. Leave init out, or widen k_prior."
        )
    return None


def _run(
    model: Model,
    init: Ints | None,
    chains: int | None,
    sweeps: int | None,
    rng: np.random.Generator,
    workers: Workers,
    progress: bool,
) -> Draws:
    """Advance the chains in rounds. Only the last is kept, so tuning between rounds is safe."""
    trial = dispersed_starts(model, 3, init, rng)
    target = target_for(model, trial)
    cost = schedule.sweep_cost(target, trial.max(axis=1).mean() + 1, Batch(trial, rng).blocks)
    chains = chains or schedule.default_chains(cost)
    starts, count = dispersed_starts(model, chains, init, rng), schedule.batch_count(cost, chains)
    seeds = draw_seeds(rng, count)
    batches = [Batch(starts[i::count], as_rng(seed)) for i, seed in enumerate(seeds)]
    kept = np.clip(_KEPT_LABELS // len(model.x), *_KEPT_DRAWS)

    def run_round(done: int, length: int) -> Draws:
        nonlocal target
        target = target_for(model, np.array([batch.z[0] for batch in batches]))
        task = partial(advance, target, length, int(np.ceil(chains * length / kept)))
        title = f"Sweeps {done + 1} to {done + length}, batches of chains"
        batches[:], segments = zip(*run_all(task, batches, workers, title, progress), strict=True)
        return Draws(model, Segment(*map(np.concatenate, zip(*segments, strict=True))))

    done, spent, converged = 0, 0.0, False
    if sweeps is not None:
        for length in schedule.fixed_rounds(sweeps):
            draws, done = run_round(done, length), done + length
        return draws
    each = schedule.seconds_per_sweep(target, batches)
    schedule.check_affordable(each)
    while length := schedule.next_round(done, spent, each, converged):
        draws, done = run_round(done, length), done + length
        if done >= schedule.LEAST_SWEEPS and _is_precise(draws):
            break
        each, converged = schedule.seconds_per_sweep(target, batches), draws.converged
        spent += length * each
    return draws


def _is_precise(draws: Draws) -> bool:
    return (
        draws.converged
        and max(draws.standard_errors.values()) <= _STANDARD_ERROR
        and draws.diagnostics["log_posterior"].ess >= _AMPLE_ESS
    )
