"""Every method side by side on a collection of data sets."""

from functools import partial
from typing import NamedTuple

import numpy as np
from sklearn.mixture import BayesianGaussianMixture

from exact_icl import fit, greedy_combined_icl, greedy_icl, icl
from exact_icl._support.text import aligned
from exact_icl.fitting import adjusted_rand_index

from .measure import geometric_mean, peak_megabytes, timed
from .optima import NEAR
from .problems import bic_sweep, load_sets, references, with_fixed_prior

SWEEP, FIXED, LEARNED = "BIC sweep", "fit(x, prior)", "fit(x)"
LITERAL_UP_TO = 400


class Score(NamedTuple):
    icls: np.ndarray  # one for each seed, always under the fixed prior
    k: int  # from the first seed
    ari: float | None
    speed: float  # the sweep's time over this method's
    megabytes: float | None


def variational(x, seed):
    return BayesianGaussianMixture(n_components=min(20, len(x)), random_state=seed).fit_predict(x)


def searching(search, prior):
    return lambda x, seed: search(x, prior, rng=seed).labels


def compare(raw, labels, seeds, quick):
    x, prior = with_fixed_prior(raw)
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


def against_reference(results, peers):
    rows = [["set", "reached", "worst", "best", "greed", "speed", "K", "ARI", "mclust", "speed"]]
    reached, below = [], []
    for peer in peers:
        fixed, learned = results[peer["name"]][FIXED], results[peer["name"]][LEARNED]
        gaps = fixed.icls - float(peer["best_icl"])
        greed = float(peer["greed_icl"]) - float(peer["best_icl"])
        reached.append(gaps > -NEAR)
        below.append(gaps < greed - NEAR)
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


def run(folders, seeds, quick):
    print(
        "ICL: mean over seeds, under the fixed prior. Speed: the sweep's time over the method's.\n"
    )
    results = {}
    for name, x, labels in load_sets(folders):
        results[name] = compare(x, labels, seeds, quick)
        rows = [[f"{name} ({len(x)} x {x.shape[1]})", "ICL", "K", "ARI", "speed", "peak MB"]]
        for method, (icls, k, ari, speed, megabytes) in results[name].items():
            cells = shown(icls.mean(), 2), k, shown(ari, 3), shown(speed, 2), shown(megabytes, 1)
            rows.append([f"  {method}", *cells])
        print(aligned(rows, left=1), end="\n\n", flush=True)
    peers = [peer for name, peer in references(folders).items() if name in results]
    return summary(results) + (f"\n\n{against_reference(results, peers)}" if peers else "")
