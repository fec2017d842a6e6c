"""Groups that are not Gaussian: how well joining the components recovers them."""

import numpy as np
from sklearn.metrics import adjusted_rand_score

from exact_icl import cluster
from exact_icl._support.text import aligned
from exact_icl.clustering import combined
from tests.shapes import SHAPES

from .problems import load_sets

# With these, cluster fits Gaussians to every column as it stands.
PLAIN = {"background": False, "transform": "none", "relevant": True}
# Lower seeds were used to choose the method.
FIRST_SEED = 100


def problems(folders, seeds):
    """Return each set's name with its runs: rows, true labels, and a seed for the search."""
    if folders:
        labelled = (found for found in load_sets(folders) if found[2] is not None)
        return {name: [(x, z, seed) for seed in range(seeds)] for name, x, z in labelled}
    draws = range(FIRST_SEED, FIRST_SEED + seeds)
    return {f.__name__: [(*f(np.random.default_rng(s)), 0) for s in draws] for f in SHAPES}


def scores(c, truth):
    """Return the ARI of the components, and when joined with and without the true number."""
    k = min(len(set(truth) - {-1}), c.n_clusters)
    return [adjusted_rand_score(truth, each.labels) for each in (c, combined(c, k), combined(c))]


def departures(c):
    found = {
        "background": c.background,
        "transform": any(column.transform != "none" for column in c.columns),
        "irrelevant column": not all(column.relevant for column in c.columns),
    }
    return {name for name, chosen in found.items() if chosen}


def run(folders, seeds):
    rows, means = [], []
    for name, runs in problems(folders, seeds).items():
        chosen, found = set(), []
        for x, truth, seed in runs:
            c = cluster(x, rng=seed)
            chosen |= departures(c)
            found.append(scores(c, truth) + scores(cluster(x, rng=seed, **PLAIN), truth)[1:])
        means.append(np.mean(found, axis=0))
        rows.append([name, ", ".join(sorted(chosen)), *map("{:.2f}".format, means[-1])])
    header = ["set", "chosen", "components", "k given", "k chosen", "plain, given", "plain, chosen"]
    mean = ["mean", "", *map("{:.3f}".format, np.mean(means, axis=0))]
    return "Mean ARI after joining components\n" + aligned([header, *rows, mean], left=2)
