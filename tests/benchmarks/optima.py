"""How often the search reaches the best ICL, and what each of its parts adds to that."""

from functools import partial
from itertools import product

import numpy as np

from exact_icl import fit
from exact_icl._engine.microclusters import VIEWS
from exact_icl._engine.proposals import PROPOSALS
from exact_icl._engine.settings import Settings
from exact_icl._support.text import aligned
from exact_icl.fitting import _fit

from .measure import geometric_mean, timed
from .problems import load_sets, references, with_fixed_prior

#: A run this near the best ICL has reached it. The reference values have three decimals.
NEAR = 0.01
#: The longer search is ``fit`` itself with this effort. No default run shares its seed.
LONG_EFFORT, LONG_SEEDS = 8, (1000,)

#: What ``Settings.without`` can switch off in ``fit(x, prior)``, on tables of ordinary size.
SWITCHES = (
    "restarts",
    "explore",
    *dict.fromkeys(proposal.__name__ for proposal in PROPOSALS),
    "ties",
    "recombine",
    "anneal",
    *VIEWS[1:],
    "move_doubtful_rows",
)
#: Each switch alone; then parts that can stand in for one another, together.
VARIANTS = {part: [part] for part in SWITCHES} | {"all views but the first": VIEWS[1:]}


def fit_without(parts, x, model, seed):
    """Run ``fit`` with some parts switched off. ``model`` is a prior or a survey of the columns."""
    settings = Settings(without=frozenset(parts))
    return _fit._run(x, model, np.full(len(x), -1), (1, len(x)), settings, False, seed)


def against_longer_search(folders, seeds):
    rows = [["set", "n x b", "reached", "worst", f"effort={LONG_EFFORT}", "its worst", "its time"]]
    known, default, longer = references(folders), [], []
    for name, raw, _ in load_sets(folders):
        x, prior = with_fixed_prior(raw)
        short = [timed(partial(fit, x, prior, rng=seed)) for seed in range(seeds)]
        long = [timed(partial(fit, x, prior, effort=LONG_EFFORT, rng=seed)) for seed in LONG_SEEDS]
        found = max(result.icl for result, _ in short + long)
        best = float(known[name]["best_icl"]) if name in known else found
        rows.append([name, f"{len(x)} x {x.shape[1]}"])
        for runs, reached in [(short, default), (long, longer)]:
            gaps = np.array([result.icl - best for result, _ in runs])
            reached.append(gaps > -NEAR)
            rows[-1] += [f"{reached[-1].sum()}/{len(runs)}", f"{gaps.min():z.2f}"]
        rows[-1].append(f"{np.mean([t for _, t in long]) / np.mean([t for _, t in short]):.1f}")
    return (
        f"Gaps from the reference ICL, or else from the best of all the runs\n"
        f"{aligned(rows, left=1)}\n"
        f"Default runs at the best: {np.sum(default)} of {np.size(default)}\n"
        f"Sets at the best with effort={LONG_EFFORT}, by seed: {np.sum(longer, axis=0).tolist()} "
        f"of {len(longer)}"
    )


def ablation(folders, seeds, variants=VARIANTS):
    variants, known = {"nothing": []} | variants, references(folders)
    gaps, seconds = [], []
    for name, raw, _ in load_sets(folders):
        x, prior = with_fixed_prior(raw)
        icls, times = np.empty((2, len(variants), seeds))
        for seed, (v, parts) in product(range(seeds), enumerate(variants.values())):
            result, times[v, seed] = timed(partial(fit_without, parts, x, prior, seed))
            icls[v, seed] = result.icl
        best = max(icls.max(), float(known[name]["best_icl"]) if name in known else -np.inf)
        gaps.append(best - icls)
        seconds.append(times.sum(axis=1))
    gaps, seconds = np.array(gaps), np.array(seconds)
    rows = [["without", f"misses in {gaps[:, 0].size} runs", "by over 1", "mean gap", "time"]]
    for v, name in enumerate(variants):
        gap, time = gaps[:, v], geometric_mean(seconds[:, v] / seconds[:, 0])
        cells = (gap > NEAR).sum(), (gap > 1).sum(), f"{gap.mean():.2f}", f"{time:.2f}"
        rows.append([name, *cells])
    return aligned(rows, left=1)
