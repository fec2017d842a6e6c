"""The speed of ``sample_partitions``: against the literal sampler, and as the data grow."""

import time
from functools import partial

import numpy as np

from exact_icl import Partition, Prior, fit
from exact_icl._support.text import aligned
from exact_icl.families import Categorical, Counts, Diagonal, Product
from exact_icl.model.simulate import simulate
from exact_icl.paper.experiments import experiment
from exact_icl.sampling import PartitionPrior, diagnose, gibbs, sample_partitions

from .measure import timed

LITERAL_CHAINS = 4


def run():
    return "\n\n".join([against_gibbs(), growth()])


def against_gibbs():
    galaxy, dataset3 = experiment("galaxy"), experiment("dataset3")
    problems = {
        "Galaxy, Table 4's best row": (galaxy.x, galaxy.rows[8].prior),
        "Dataset 3, Table 3's best row": (dataset3.x, dataset3.rows[3].prior),
        "Dataset 3, learned prior": (dataset3.x, fit(dataset3.x).prior),
    }
    rows = [
        ["", "ESS of K", "converged", "literal: sweeps", "changes of K", "ESS", "ratio", "P(K)"]
    ]
    for name, (x, prior) in problems.items():
        draws, seconds = timed(partial(sample_partitions, x, prior))
        trace, literal_seconds = timed(partial(literal_trace, x, prior, draws, seconds))
        changes, ess = np.count_nonzero(np.diff(trace)), draws.diagnostics["n_clusters"].ess
        # Even a chain that never moves is worth the one draw that it was given.
        literal_ess = max(diagnose(trace).ess if changes else 0, LITERAL_CHAINS)
        ratio = (ess / seconds) / (literal_ess / literal_seconds)
        likely = {k: round(p, 2) for k, p in draws.p_clusters.items() if p >= 0.005}
        figures = [round(ess), draws.converged, trace.size, changes, round(literal_ess)]
        rows.append([name, *figures, round(ratio), likely])
    return aligned(rows, left=1)


def literal_trace(x, prior, draws, seconds):
    """Run the literal sampler for as long, from posterior draws, so that it needs no warm-up."""
    rng, n = np.random.default_rng(0), len(x)
    sampler = partial(gibbs, prior=PartitionPrior(n, prior.alpha))
    starts = rng.choice(draws.labels, LITERAL_CHAINS, replace=False)
    chains = [sampler(Partition(x, z, prior), np.arange(n), 10**9, rng) for z in starts]
    trace, end = [], time.process_time() + seconds
    while time.process_time() < end:
        trace.append([next(chain).max() + 1 for chain in chains])
    return np.transpose(trace)


def growth(sizes=(1000, 3000, 10_000)):
    prior = Prior(4, 0.01, [0, 0], 4, 1)
    problems = {
        "Gaussian, 2 columns, 32 chains": lambda n: (simulate(n, 5, prior).x, prior, 32),
        "Product, 30 columns, 4 chains": lambda n: (*mixed_table(n, 30)[:2], 4),
    }
    rows = [["time of 30 sweeps", *(f"n = {n}" for n in sizes)]]
    for name, make in problems.items():
        tasks = [partial(sample_partitions, x, f, chains=c) for x, f, c in map(make, sizes)]
        seconds = [timed(partial(task, sweeps=20))[1] for task in tasks]
        rows.append([name, *(f"{taken / seconds[0]:.1f}" for taken in seconds)])
    return aligned(rows, left=1)


def mixed_table(n, b, k=5):
    """Return measurements, categories and counts with a tenth missing, a family, and labels."""
    rng, third = np.random.default_rng(0), b // 3
    z = rng.integers(k, size=n)
    x = np.column_stack(
        [
            rng.normal(rng.normal(size=(k, third))[z]),
            rng.binomial(2, rng.random((k, third))[z]),
            rng.poisson(rng.gamma(4, size=(k, third))[z]),
        ]
    )
    x[rng.random(x.shape) < 0.1] = np.nan
    families = (
        Diagonal(1, np.zeros(third), 10, 10),
        Categorical([3] * third),
        Counts(np.full(third, 4), 1),
    )
    return x, Product(zip(families, np.arange(3 * third).reshape(3, -1), strict=True)), z
