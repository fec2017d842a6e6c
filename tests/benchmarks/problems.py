"""The data sets that the benchmarks run on, and the baseline that they are timed against."""

import csv

import numpy as np
import pandas as pd
from sklearn.mixture import GaussianMixture

from exact_icl import Prior, datasets
from exact_icl.model.simulate import simulate


def load_sets(folders):
    """Yield each table's name, the complete rows of its numeric columns, and their labels."""
    if not folders:
        for name in ("galaxy", "faithful", "iris", "baudry", "dataset1", "dataset2_setting2"):
            yield name, *datasets.load(name)[:2]
        for n, k, b in [(500, 4, 8), (2000, 12, 2), (5000, 8, 5), (400, 3, 24)]:
            yield f"simulated_{n}x{b}", *simulate(n, k, Prior(4, 0.05, np.zeros(b), b + 4, 1))[:2]
    for folder in folders:
        paths = sorted(set(folder.glob("*.csv")) - {folder / "reference.csv"})
        if not paths:
            raise SystemExit(f"There are no CSV files in {folder}.")
        for path in paths:
            table = pd.read_csv(path)
            x = table.drop(columns="label", errors="ignore").select_dtypes("number").dropna()
            x = x.loc[:, x.nunique() > 1]
            labels = table["label"][x.index].to_numpy() if "label" in table else None
            if x.size:
                yield path.stem, x.to_numpy(float), labels


def references(folders):
    """Return the row of ``reference.csv`` for each set that has a best known ICL."""
    paths = [path for folder in folders if (path := folder / "reference.csv").exists()]
    rows = (row for path in paths for row in csv.DictReader(path.read_text().splitlines()))
    return {row["name"]: row for row in rows if "best_icl" in row}


def with_fixed_prior(raw):
    """Return the standardised columns, and the prior under which searches are compared."""
    b = raw.shape[1]
    return datasets.standardise(raw), Prior(alpha=4, tau=0.01, mu=np.zeros(b), nu=b + 1, xi=1)


def bic_sweep(x, seed=0):
    models = (GaussianMixture(k, random_state=0).fit(x) for k in range(1, min(20, len(x)) + 1))
    return min(models, key=lambda model: model.bic(x)).predict(x)
