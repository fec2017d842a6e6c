"""Every search on every family. Expected values come from enumeration and generating labels."""

import numpy as np
import pytest
from scipy import integrate, stats
from scipy.special import gammaln

from exact_icl import fit, fit_family, greedy_icl
from exact_icl.families import Counts, Family, FamilyPartition, Gaussian, Product, family_icl
from tests.families.examples import MAKERS
from tests.oracle import all_partitions
from tests.problems import random_problem, same_partition


class Waits(Family):
    """A fifth family, unknown to the package: exponential waiting times with a Gamma prior."""

    def __init__(self, shape, rate):
        self.shape, self.rate = shape, rate

    def statistics(self, x):
        return np.column_stack([np.ones(len(x)), x])

    def log_evidence(self, sums):
        n, totals = sums[..., :1], sums[..., 1:]
        by_column = (
            gammaln(self.shape + n)
            - gammaln(self.shape)
            + self.shape * np.log(self.rate)
            - (self.shape + n) * np.log(self.rate + totals)
        )
        return by_column.sum(axis=-1)


def waits(n):
    z = np.arange(n) % 3
    means = np.where(np.arange(6) % 3 == z[:, None], 300.0, 1.0)
    return np.random.default_rng(0).exponential(means), z, Waits(0.3, 0.5)


def test_the_fifth_familys_evidence_is_its_integral():
    def integrand(rate):
        return (
            stats.gamma.pdf(rate, 2, scale=1 / 3) * stats.expon.pdf([1, 4], scale=1 / rate).prod()
        )

    expected = np.log(integrate.quad(integrand, 0, np.inf)[0])
    assert family_icl([1, 4], [0, 0], Waits(2, 3)) == pytest.approx(expected)


@pytest.mark.parametrize("algorithm", ["fast", "greedy", "combined", "exhaustive"])
def test_every_search_runs_on_a_fifth_family(algorithm):
    x, z, family = waits(9)
    result = fit_family(x, family, algorithm=algorithm, n_init=3)
    assert same_partition(result.labels, z)
    assert result.icl == pytest.approx(family_icl(x, z, family))
    assert result.trace.icl[-1] == pytest.approx(result.icl)


def test_a_fifth_family_joins_a_product_on_many_rows():
    x, z, family = waits(600)
    x = np.column_stack([x, np.random.default_rng(1).poisson(np.array([2, 20, 60])[z])])
    result = fit_family(x, Product([(family, range(6)), (Counts(1, 1), [6])]), learn=True)
    assert same_partition(result.labels, z)


@pytest.mark.parametrize("make", MAKERS)
def test_searches_match_enumeration(make):
    x, family, _ = make(np.random.default_rng(0), 6)
    best = max(family_icl(x, z, family, alpha=2) for z in all_partitions(6))
    for algorithm in ("fast", "exhaustive"):
        assert fit_family(x, family, alpha=2, algorithm=algorithm).icl == pytest.approx(best)
    for algorithm in ("greedy", "combined"):
        result = fit_family(x, family, alpha=2, algorithm=algorithm, n_init=1)
        assert result.trace.start_icl <= result.icl <= best + 1e-9


@pytest.mark.parametrize("make", MAKERS)
@pytest.mark.parametrize("learn", [False, True])
def test_the_fast_search_ends_at_a_local_optimum_and_keeps_known_rows(make, learn):
    x, family, _ = make(np.random.default_rng(1), 60)
    known = np.append([4, 2], np.full(58, -1))
    result = fit_family(x, family, learn=learn, known=known)
    partition = FamilyPartition(x, result.labels, result.family)
    assert result.labels[:2].tolist() == [4, 2]
    assert max(partition.deltas([i]).max() for i in range(2, 60)) < 1e-7


def test_the_gaussian_family_takes_the_papers_paths():
    x, _, prior = random_problem(3, 30, 2)
    options = {"alpha": prior.alpha, "n_init": 1}
    for ours, papers in [
        (fit_family(x, Gaussian(prior), **options), fit(x, prior)),
        (
            fit_family(x, Gaussian(prior), algorithm="greedy", **options),
            greedy_icl(x, prior, n_init=1),
        ),
    ]:
        assert ours.trace.icl == pytest.approx(papers.trace.icl)


def test_an_evidence_that_is_not_finite_is_refused():
    with np.errstate(invalid="ignore"), pytest.raises(ValueError, match="not finite"):
        fit_family([1, -5], Waits(1, 1))


@pytest.mark.parametrize("rows", [np.arange(3).astype("datetime64[D]"), ["a", "b", "c"]])
def test_dates_and_text_are_refused(rows):
    with pytest.raises(ValueError, match="not a real number"):
        fit_family(rows, Waits(1, 1))
