"""Every method side by side on a collection of data sets."""

import csv
from functools import partial
from typing import NamedTuple

import numpy as np
from sklearn.mixture import BayesianGaussianMixture, GaussianMixture

from exact_icl import Prior, datasets, fit, greedy_combined_icl, greedy_icl, icl
from exact_icl._text import aligned
from exact_icl.model.simulate import simulate
from exact_icl.sensitivity import adjusted_rand_index

from .measure import geometric_mean, peak_megabytes, timed

SWEEP, FIXED, LEARNED = "BIC sweep", "fit(x, prior)", "fit(x)"
LITERAL_UP_TO = 400


class Score(NamedTuple):
    icls: np.ndarray  # one for each seed, always under the fixed prior
    k: int  # from the first seed
    ari: float | None
    speed: float  # the sweep's time over this method's
    megabytes: float | None


def load_sets(folder):
    if folder is None:
        for name in ("galaxy", "faithful", "iris", "baudry", "dataset1", "dataset2_setting2"):
            yield name, *datasets.load(name)[:2]
        for n, k, b in [(500, 4, 8), (2000, 12, 2), (5000, 8, 5)]:
            yield f"simulated_{n}x{b}", *simulate(n, k, Prior(4, 0.05, np.zeros(b), b + 4, 1))[:2]
        return
    for path in sorted(set(folder.glob("*.csv")) - {folder / "reference.csv"}):
        header, *rows = csv.reader(path.read_text().splitlines())
        cells, is_label = np.array(rows), np.array(header) == "label"
        labels = cells[:, is_label].ravel() if is_label.any() else None
        yield path.stem, cells[:, ~is_label].astype(float), labels


def bic_sweep(x, seed):
    models = (GaussianMixture(k, random_state=0).fit(x) for k in range(1, min(20, len(x)) + 1))
    return min(models, key=lambda model: model.bic(x)).predict(x)


def variational(x, seed):
    return BayesianGaussianMixture(n_components=min(20, len(x)), random_state=seed).fit_predict(x)


def searching(search, prior):
    return lambda x, seed: search(x, prior, rng=seed).labels


def compare(raw, labels, seeds, quick):
    x, b = datasets.standardise(raw), raw.shape[1]
    prior = Prior(alpha=4, tau=0.01, mu=np.zeros(b), nu=b + 1, xi=1)
    methods = {
        SWEEP: (bic_sweep, 3),
        FIXED: (searching(fit, prior), seeds),
        LEARNED: (searching(fit, None), seeds),
    }
    if not quick:
        methods["BayesianGaussianMixture"] = variational, 1
    if not quick and len(x) <= LITERAL_UP_TO:
        methods["Algorithm 1"] = searching(greedy_icl, prior), 1
        methods["Algorithm 2"] = searching(greedy_combined_icl, prior), 1
    scores, seconds = {}, {}
    for name, (method, runs) in methods.items():
        found, times = zip(*(timed(partial(method, x, seed)) for seed in range(runs)), strict=True)
        seconds[name] = np.median(times) if name == SWEEP else np.mean(times)
        scores[name] = Score(
            np.array([icl(x, z, prior) for z in found]),
            len(set(found[0])),
            None if labels is None else np.mean([adjusted_rand_index(z, labels) for z in found]),
            seconds[SWEEP] / seconds[name],
            None if quick else peak_megabytes(partial(method, x, 0)),
        )
    return scores


def shown(value, digits):
    return "" if value is None else f"{value:.{digits}f}"


def summary(results):
    rows = [["method", "sets", "mean ARI", "speed", "most MB"]]
    for method in dict.fromkeys(name for scores in results.values() for name in scores):
        scores = [of_set[method] for of_set in results.values() if method in of_set]
        aris = [s.ari for s in scores if s.ari is not None]
        most = max((s.megabytes for s in scores if s.megabytes), default=None)
        ari, speed = np.mean(aris) if aris else None, geometric_mean([s.speed for s in scores])
        rows.append([method, len(scores), shown(ari, 3), shown(speed, 2), shown(most, 1)])
    return aligned(rows, left=1)


def against_reference(results, path):
    rows = [["set", "reached", "worst", "best", "greed", "speed", "K", "ARI", "mclust", "speed"]]
    reached, below = [], []
    for peer in csv.DictReader(path.read_text().splitlines()):
        if peer["name"] not in results:
            continue
        fixed, learned = results[peer["name"]][FIXED], results[peer["name"]][LEARNED]
        gaps = fixed.icls - float(peer["best_icl"])
        greed = float(peer["greed_icl"]) - float(peer["best_icl"])
        reached.append(gaps > -0.01)
        below.append(gaps < greed - 0.01)
        row = [peer["name"], f"{reached[-1].sum()}/{len(gaps)}"]
        row += [f"{gap:z.2f}" for gap in (gaps.min(), gaps.max(), greed)] + [shown(fixed.speed, 1)]
        mclust = shown(float(peer["ari_mclust"]) if peer["ari_mclust"] else None, 2)
        rows.append([*row, learned.k, shown(learned.ari, 2), mclust, shown(learned.speed, 1)])
    return (
        f"{FIXED} as gaps from the best known ICL; then, from K on, {LEARNED}\n"
        f"{aligned(rows, left=1)}\n"
        f"Sets at the best known ICL, by seed: {np.sum(reached, axis=0).tolist()}\n"
        f"Sets below greed, by seed: {np.sum(below, axis=0).tolist()}"
    )


def run(folder, seeds, quick):
    print(
        "ICL: mean over seeds, under the fixed prior. Speed: the sweep's time over the method's.\n"
    )
    warm_up = datasets.load("faithful").x
    bic_sweep(warm_up, 0)
    fit(warm_up)
    results = {}
    for name, x, labels in load_sets(folder):
        results[name] = compare(x, labels, seeds, quick)
        rows = [[f"{name} ({len(x)} x {x.shape[1]})", "ICL", "K", "ARI", "speed", "peak MB"]]
        for method, (icls, k, ari, speed, megabytes) in results[name].items():
            cells = shown(icls.mean(), 2), k, shown(ari, 3), shown(speed, 2), shown(megabytes, 1)
            rows.append([f"  {method}", *cells])
        print(aligned(rows, left=1), end="\n\n", flush=True)
    if not results:
        raise SystemExit(f"There are no CSV files in {folder}.")
    print(summary(results), end="\n\n")
    if folder is not None and (folder / "reference.csv").exists():
        print(against_reference(results, folder / "reference.csv"), end="\n\n", flush=True)
