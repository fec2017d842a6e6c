"""What the search costs on wide tables, and with more than one thread of BLAS."""

import time
from functools import partial

import numpy as np
from threadpoolctl import threadpool_info, threadpool_limits

from exact_icl import datasets, fit
from exact_icl._engine.gaussian_prior import MANY_COLUMNS, survey
from exact_icl._support.text import aligned
from exact_icl.fitting import adjusted_rand_index

from .measure import geometric_mean, timed
from .optima import fit_without
from .problems import bic_sweep, load_sets

#: A table is wide if it has more numeric columns than this.
WIDE = 20
#: It is also timed on random samples of this many rows, where the sweep is at its quickest.
SAMPLES = (300, 100)
#: Read on import, before the command limits it to one.
DEFAULT_THREADS = max(pool["num_threads"] for pool in threadpool_info())


def wide_tables(folders, seeds):
    rows = [["set", "n x b", "K", "ARI", "time over the sweep's"]]
    ratios = {}
    for name, x, labels in load_sets(folders):
        if x.shape[1] <= WIDE:
            continue
        order = np.random.default_rng(0).permutation(len(x))
        for size in [len(x), *(size for size in SAMPLES if size < len(x))]:
            some = np.sort(order[:size])
            part = x[some][:, np.ptp(x[some], axis=0) > 0]
            runs = [timed(partial(fit, part, rng=seed)) for seed in range(seeds)]
            sweep = timed(partial(bic_sweep, datasets.standardise(part)))[1]
            ratio, first = np.mean([seconds for _, seconds in runs]) / sweep, runs[0][0]
            ratios.setdefault("whole" if size == len(x) else f"{size} rows", []).append(ratio)
            ari = (
                "" if labels is None else f"{adjusted_rand_index(first.labels, labels[some]):z.2f}"
            )
            rows.append([name, f"{size} x {part.shape[1]}", first.n_clusters, ari, f"{ratio:.2f}"])
    if not ratios:
        return f"No table has over {WIDE} numeric columns."
    means = (f"{kind} {geometric_mean(values):.2f}" for kind, values in ratios.items())
    return f"{aligned(rows, left=1)}\nGeometric means: {', '.join(means)}"


def cheap_start(folders, seeds):
    """The one switch that acts only when the prior is learned."""
    rows = [["without the cheap start", "change in ICL", "time"]]
    for name, x, _ in load_sets(folders):
        columns, gain, seconds = survey(x, None), 0, [0, 0]
        for seed in range(seeds if x.shape[1] >= MANY_COLUMNS else 0):
            for off, parts in enumerate([(), ["cheap start"]]):
                result, taken = timed(partial(fit_without, parts, x, columns, seed))
                gain += (result.icl if off else -result.icl) / seeds
                seconds[off] += taken
        if seconds[0]:
            rows.append([name, f"{gain:z.1f}", f"{seconds[1] / seconds[0]:.2f}"])
    return aligned(rows, left=1)


def blas_threads(folders, seeds):
    """Threads that wait use processor time, so this alone goes by the clock."""
    if DEFAULT_THREADS == 1:
        return "BLAS has one thread by default. Unset OMP_NUM_THREADS and OPENBLAS_NUM_THREADS."
    rows, ratios = [["set", f"time with {DEFAULT_THREADS} threads over that with 1"]], []
    for name, x, _ in load_sets(folders):
        seconds = [0, 0]
        for seed in range(seeds):
            for i, threads in enumerate([1, DEFAULT_THREADS]):
                with threadpool_limits(threads):
                    start = time.perf_counter()
                    fit(x, rng=seed)
                    seconds[i] += time.perf_counter() - start
        ratios.append(seconds[1] / seconds[0])
        rows.append([name, f"{ratios[-1]:.2f}"])
    return f"{aligned(rows, left=1)}\nGeometric mean: {geometric_mean(ratios):.2f}"
