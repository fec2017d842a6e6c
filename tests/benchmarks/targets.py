"""Measurements that need no outside data."""

import itertools
from functools import partial

import numpy as np

from exact_icl import Partition, Prior, fit, icl
from exact_icl._support.text import aligned
from exact_icl.model.simulate import simulate
from exact_icl.paper.experiments import experiment
from exact_icl.search.exhaustive import exhaustive_icl
from exact_icl.tables import read_table
from tests.paper.best_known import BEST_KNOWN
from tests.problems import random_problem

from .measure import peak_megabytes, timed


def paper_rows(seeds=20):
    hits = [
        [fit(setup.x, row.prior, rng=seed).icl > best - 1e-4 for seed in range(seeds)]
        for setup, values in ((experiment(name), values) for name, values in BEST_KNOWN.items())
        for row, best in zip(setup.rows, values, strict=True)
    ]
    return f"Best known value on all {len(hits)} rows: {np.all(hits, 0).sum()} of {seeds} seeds"


def small_problems(count=200):
    found = 0
    for seed in range(count):
        x, _, prior = random_problem(seed, 5 + seed % 8, 1 + seed % 3)
        if seed % 2:  # half of them under a prior that did not generate the data
            prior = Prior.default(x, tau=prior.tau, omega=10 ** (seed % 5 / 2 - 2))
        found += fit(x, prior).icl > exhaustive_icl(x, prior).icl - 1e-8
    return f"Exhaustive optimum, n from 5 to 12: {found} of {count} problems"


def single_clouds():
    rows = [["K = 1 in", *(f"b = {b}" for b in (1, 2, 5, 10))]]
    for n, draws in [(30, 200), (100, 100), (1000, 20), (5000, 10)]:
        rows.append([f"n = {n}"])
        for b in (1, 2, 5, 10):
            rng = np.random.default_rng([n, b])
            clouds = (rng.normal(size=(n, b)) @ rng.normal(size=(b, b)) for _ in range(draws))
            rows[-1].append(f"{sum(fit(x).n_clusters == 1 for x in clouds)}/{draws}")
    return aligned(rows, left=1)


def scaling():
    rows = [["tau", "prior", "time, 10^6 over 10^5", "peak MB", "K", "ICL above generating"]]
    for tau, learn in itertools.product([0.01, 0.3], [False, True]):
        prior, seconds = Prior(4, tau, np.zeros(5), 6, 1), []
        for n in (10**5, 10**6):
            draw = simulate(n, 10, prior)
            task = partial(fit, draw.x, None if learn else prior)
            result, taken = timed(task)
            seconds.append(taken)
        gain = result.icl - icl(draw.x, draw.labels, result.prior)
        ratio, peak = f"{seconds[1] / seconds[0]:.1f}", f"{peak_megabytes(task):.0f}"
        rows.append(
            [tau, "learned" if learn else "given", ratio, peak, result.n_clusters, f"{gain:z.2f}"]
        )
    return aligned(rows)


def moves(count=3000):
    """Time random single moves among three groups, often enough to include the rebuilds."""
    rows = [["columns", "time of a move, 10^5 rows over 10^3"]]
    for b in (2, 10):
        seconds, rng = [], np.random.default_rng(b)
        for n in (10**3, 10**5):
            x = rng.normal(size=(n, b))
            partition = Partition(x, np.arange(n) % 3, Prior.default(x))
            steps = list(
                zip(rng.integers(n, size=(count, 1)), rng.integers(3, size=count), strict=True)
            )
            seconds.append(timed(partial(list, itertools.starmap(partition.move, steps)))[1])
        rows.append([b, f"{seconds[1] / seconds[0]:.2f}"])
    return aligned(rows)


def reading():
    seconds = []
    for n in (10**5, 10**6):
        values = np.random.default_rng(0).normal(size=(n, 4))
        data = "".join(
            f'"a, b",{u:.4f},{v:.4f},{w:.4f},{y:.4f}\n' for u, v, w, y in values
        ).encode()
        seconds.append(timed(partial(read_table, data))[1])
    return f"Reading 10^6 rows over reading 10^5: {seconds[1] / seconds[0]:.1f} times the time"
