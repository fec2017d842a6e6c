"""The long statistical checks of ``sample_partitions``. Run with ``-s`` to see their figures."""

import numpy as np
import pytest
from scipy import stats

from exact_icl import Prior, datasets, fit
from exact_icl.model.simulate import simulate
from exact_icl.paper.experiments import experiment
from exact_icl.sampling import exact_posterior, sample_partitions
from tests.families.examples import MAKERS
from tests.sampling.brute import total_variation

pytestmark = pytest.mark.external


# Fifty in all, with fewer of the products, which take five times as long.
@pytest.mark.parametrize(("make", "count"), list(zip(MAKERS, [12, 11, 11, 11, 5], strict=True)))
def test_default_run_matches_the_exact_posterior(make, count):
    errors = []
    for seed in range(count):
        rng = np.random.default_rng([MAKERS.index(make), seed])
        x, family, _ = make(rng, 10 - seed % 5)
        alpha = [4, 1, 0.5][seed % 3]
        exact = exact_posterior(x, family, alpha=alpha)
        draws = sample_partitions(x, family, alpha=alpha, rng=rng)
        pair = np.abs(draws.coclustering() - exact.coclustering()).max()
        errors.append([total_variation(draws.p_clusters, exact.p_clusters), pair])
    of_k, of_pairs = np.max(errors, axis=0)
    print(f"{make.__name__}: worst total variation {of_k:.4f}, worst pair {of_pairs:.4f}")
    assert of_k < 0.02
    assert of_pairs < 0.03


@pytest.mark.filterwarnings("ignore::exact_icl.sampling.ConvergenceWarning")
def test_true_k_is_calibrated_on_data_from_the_prior():
    """The truth is one more draw from the posterior, so its rank among the chains' is uniform."""
    prior, k_prior, chains = Prior(2, 0.1, 0, 4, 1), stats.poisson(3), 9
    rng, ranks, shifted = np.random.default_rng(0), [], []

    def rank(truth, others):
        return (others < truth).sum() + rng.integers((others == truth).sum() + 1)

    while len(ranks) < 150:
        if k := k_prior.rvs(random_state=rng):
            x, z = simulate(30, k, prior, rng=rng)[:2]
            draws = sample_partitions(x, prior, k_prior=k_prior, chains=chains, sweeps=12, rng=rng)
            ranks.append(rank(len(set(z)), draws.n_clusters[:, -1]))
            shifted.append(rank(len(set(z)), draws.n_clusters[:, -1] + 1))
    counts, wrong = (np.bincount(r, minlength=chains + 1) for r in (ranks, shifted))
    print(f"ranks {counts}, p = {stats.chisquare(counts).pvalue:.2f}")
    assert stats.chisquare(counts).pvalue > 0.001
    assert stats.chisquare(wrong).pvalue < 0.001  # one group too many would be noticed


def test_seeds_agree_on_the_galaxy_data():
    galaxy = experiment("galaxy")
    prior = Prior.univariate(alpha=0.5, tau=0.01, mu=0, gamma=1, delta=0.1)  # Table 4's best row
    first, second = (sample_partitions(galaxy.x, prior, rng=seed).p_clusters for seed in (0, 1))
    print(f"Galaxy: total variation {total_variation(first, second):.4f}")
    assert total_variation(first, second) < 0.03


def test_dataset3_has_six_components_in_four_clusters():
    x = datasets.load("baudry").x
    result = fit(x)
    draws = sample_partitions(x, result.prior, init=result.labels, chains=32, sweeps=400)
    print(draws.summary(result.labels))
    assert result.n_clusters == 4
    assert draws.p_clusters[6] > 0.9
    within = sorted(group.within for group in draws.firmness(result.labels).groups)
    assert within == pytest.approx([0.5, 0.5, 1, 1], abs=0.05)  # two clusters are halved


def test_overlapping_peaks_are_not_one_group():
    x = 2.7 * (np.arange(2000) % 2) + np.random.default_rng(0).normal(size=2000)
    draws = sample_partitions(x, chains=16, sweeps=300)
    print(draws)
    assert fit(x).n_clusters == 1
    assert draws.p_clusters.get(1, 0) < 0.05
