"""``cluster``: on real tables, on tables with no groups, and as a table grows."""

import itertools
from functools import partial

import numpy as np
import pandas as pd

from exact_icl import cluster, datasets
from exact_icl._support.text import aligned
from exact_icl.fitting import adjusted_rand_index
from tests import arrays, frames
from tests.clustering.clouds import CLOUDS, with_gaps
from tests.table.test_choices import recovers
from tests.table.test_false_groups import CASES

from . import peers
from .measure import geometric_mean, peak_megabytes, timed
from .problems import bic_sweep, load_sets

#: The rows and columns of the tables with no groups.
SHAPES = (50, 2), (100, 10), (300, 1), (300, 5), (2000, 4)


def labelled_tables(folders):
    """Yield each whole table, gaps and text included, with its name and labels."""
    if not folders:
        yield from ((name, pd.DataFrame(x), z) for name, x, z in load_sets([]) if z is not None)
    for path in sorted(path for folder in folders for path in folder.glob("*.csv")):
        if "label" in (table := pd.read_csv(path)):
            yield path.stem, table.drop(columns="label"), table["label"].to_numpy()


def real_tables(folders, seeds, quick):
    numeric = {name: x for name, x, _ in load_sets(folders)}
    rows, scores, ratios, many, agreement = [], [], [], [], []
    for name, table, labels in labelled_tables(folders):
        k, score = len(set(labels)), partial(adjusted_rand_index, labels)
        runs = [timed(partial(cluster, table, rng=seed)) for seed in range(seeds)]
        many.append(np.mean([c.n_clusters > 12 for c, _ in runs]))
        other = runs[1][0] if seeds > 1 else cluster(table, rng=1)
        agreement.append(adjusted_rand_index(runs[0][0].labels, other.labels))
        given = [cluster(table, n_clusters=k, rng=seed) for seed in range(seeds)]
        ours = {
            "cluster": np.mean([score(c.labels) for c, _ in runs]),
            "K given": np.mean([score(c.labels) for c in given]),
        }
        scores.append(ours if quick else ours | peers.scores(table, k, score))
        shape, found = "{} x {}".format(*table.shape), " ".join(str(c.n_clusters) for c, _ in runs)
        rows.append([name, shape, k, found, *peers.cells(scores[-1].values(), 2), ""])
        if name in numeric:
            sweep = timed(partial(bic_sweep, datasets.standardise(numeric[name])))[1]
            ratios.append(np.mean([seconds for _, seconds in runs]) / sweep)
            rows[-1][-1] = f"{ratios[-1]:.2f}"
    header = ["set", "n x b", "classes", "K", *scores[0], "time over the sweep's"]
    return (
        f"{aligned([header, *rows], left=1)}\n\n{peers.mean_scores(scores)}\n"
        f"The time over the sweep's has a geometric mean of {geometric_mean(ratios):.2f}.\n"
        f"{np.sum(many):.1f} table(s) get over 12 groups. "
        f"The mean ARI between two seeds is {np.mean(agreement):.3f}."
    )


def no_groups(seeds):
    rows = [["draws with K = 1", "missing", *(f"{n} x {b}" for n, b in SHAPES)]]
    for cloud, share in itertools.product(CLOUDS, (0, 0.15)):
        rows.append([cloud.__name__, f"{share:.0%}"])
        for n, b in SHAPES:
            rngs = [np.random.default_rng([seed, n, b, share > 0]) for seed in range(seeds)]
            found = [cluster(with_gaps(cloud(rng, n, b), share, rng)).n_clusters for rng in rngs]
            rows[-1].append(f"{found.count(1)} of {seeds}")
    return aligned(rows, left=1)


def planted(seeds):
    """Count the right answers on the tables whose groups are easily invented or lost."""
    rows = [["right answers", "as drawn", "ten times the rows"]]
    for case, (least, _) in CASES.items():
        make = getattr(frames, case)
        rows.append([case])
        for n in make.__defaults__[0] * np.array([1, 10]):
            draws = (make(seed, n) for seed in range(seeds))
            right = sum(recovers(cluster(table), truth, least) for table, truth in draws)
            rows[-1].append(f"{right} of {seeds}")
    return aligned(rows, left=1)


def repeated_rows():
    """Time eight yes-or-no items, whose rows can take only 256 values, on more and more rows."""
    rows = [["cells", "time at 100,000 rows over that at 10,000"]]
    rng = np.random.default_rng(0)
    chances = rng.choice([0.1, 0.9], (3, 8))
    answers = rng.random((100_000, 8)) < chances[rng.integers(3, size=100_000)]
    spellings = {"0 and 1": 1 * answers, "Booleans": answers, "text": np.where(answers, "y", "n")}
    for name, cells in spellings.items():
        short, long = (
            min(timed(partial(cluster, table))[1] for _ in range(5))
            for table in (pd.DataFrame(cells[:10_000]), pd.DataFrame(cells))
        )
        rows.append([name, f"{long / short:.1f}"])
    return aligned(rows, left=1)


def growth():
    rows = [["n x b", "K", "ARI", "time over the last", "MB allocated"]]
    longer = [(n, 10) for n in (1_000, 10_000, 100_000, 1_000_000)]
    for shapes in (longer, [(1_000, b) for b in (2, 20, 200, 2_000)]):
        last = None
        for n, b in shapes:
            x, truth = arrays._three_groups(np.random.default_rng(0), n, b, 14)
            c, seconds = timed(partial(cluster, x))
            ari, ratio = adjusted_rand_index(c.labels, truth), last and f"{seconds / last:.1f}"
            memory, last = peak_megabytes(partial(cluster, x)), seconds
            rows.append([f"{n} x {b}", c.n_clusters, f"{ari:.2f}", ratio or "", f"{memory:.0f}"])
    return aligned(rows, left=1)
