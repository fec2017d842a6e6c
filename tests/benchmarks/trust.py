"""The figures for stability and BCH weights. Run ``python -m tests.benchmarks.trust``."""

import warnings

import numpy as np

from exact_icl import cluster

ROWS = 400


def three_groups(rng, b):
    corners = np.pad([[0, 0], [1, 0], [0.5, 0.866]], [(0, 0), (0, b - 2)])
    return rng.normal(size=(ROWS, b)) + 6 * corners[np.arange(ROWS) % 3]


CLOUDS = {
    "round": (lambda rng, b: rng.normal(size=(ROWS, b)), [2, 5, 20]),
    "skewed": (lambda rng, b: rng.gamma(2, size=(ROWS, b)), [2, 5]),
    "uniform": (lambda rng, b: rng.uniform(size=(ROWS, b)), [2, 5]),
    "long": (lambda rng, b: rng.normal(size=(ROWS, b)) + 2 * rng.normal(size=(ROWS, 1)), [2, 5]),
}


def indices(make, widths, ks):
    tables = [make(np.random.default_rng(seed), b) for b in widths for seed in range(2)]
    found = [cluster(x, n_clusters=k).stability(resamples=6) for x in tables for k in ks]
    return np.concatenate([each.jaccard for each in found])


def worst_errors(seed, n=6000):
    """Return the worst error in three planted means: by label, and with BCH weights."""
    rng = np.random.default_rng(seed)
    truth = rng.choice(3, n, p=[0.45, 0.35, 0.2])
    yes = np.array([[0.75] * 8, [0.25] * 8, [0.75] * 4 + [0.25] * 4])
    c = cluster((rng.random((n, 8)) < yes[truth]) * 1, n_clusters=3)
    outcome = truth + np.random.default_rng(100 + seed).normal(size=n)
    return [
        np.abs(np.sort(outcome @ weights / weights.sum(axis=0)) - [0, 1, 2]).max()
        for weights in (c.labels[:, None] == c.groups, c.bch_weights)
    ]


if __name__ == "__main__":
    warnings.simplefilter("ignore", UserWarning)  # forced groups are warned of, as they should be
    by_label, corrected = np.transpose([worst_errors(seed) for seed in range(10)])
    print(f"by label: {np.sort(by_label).round(2)}\ncorrected: {np.sort(corrected).round(2)}")
    print(f"plain groups: at least {indices(three_groups, [2, 5, 20], [None]).min():.2f}")
    for name, (make, widths) in CLOUDS.items():
        found = indices(make, widths, [2, 3, 5])
        print(f"{name} cloud: {np.mean(found < 0.75):.0%} of {len(found)} under 0.75", flush=True)
