import itertools
import math

import numpy as np
import pytest
from hypothesis import given
from scipy import integrate, stats

from exact_icl import Prior, icl
from exact_icl.model.criterion import group_log_evidence, log_allocation_prior, log_evidence
from tests import oracle
from tests.problems import problems, seeds


@given(problems())
def test_evidence_is_a_chain_of_student_t_densities(problem):
    x, _, prior = problem
    tau, m, nu, xi, total = prior.tau, prior.mu, prior.nu, prior.xi, 0.0
    for row in x:
        df = nu - prior.b + 1
        total += stats.multivariate_t(m, xi * (tau + 1) / (tau * df), df).logpdf(row)
        xi = xi + tau / (tau + 1) * np.outer(row - m, row - m)
        tau, m, nu = tau + 1, (tau * m + row) / (tau + 1), nu + 1
    assert group_log_evidence(x, prior) == pytest.approx(total, rel=1e-9)


def test_evidence_matches_integration_with_gamma_as_shape_and_rate():
    x, tau, mu, gamma, delta = [0.3, -0.4, 1.1], 0.5, 0.2, 1.7, 0.6

    def normal(value, mean, precision):
        return math.sqrt(precision / (2 * math.pi)) * math.exp(-precision * (value - mean) ** 2 / 2)

    def joint(m, r):
        rate_form = delta**gamma / math.gamma(gamma) * r ** (gamma - 1) * math.exp(-delta * r)
        return math.prod(normal(v, m, r) for v in x) * normal(m, mu, tau * r) * rate_form

    integral = integrate.dblquad(joint, 0, np.inf, -np.inf, np.inf, epsabs=1e-11)[0]
    prior = Prior.univariate(1, tau, mu, gamma, delta)
    assert group_log_evidence(x, prior) == pytest.approx(math.log(integral), abs=1e-7)


@pytest.mark.parametrize("alpha", [0.5, 4, 10])
@pytest.mark.parametrize("k", [1, 2, 3])
def test_allocation_prior_sums_to_one(alpha, k):
    # K in the package counts non-empty groups. A labelling that uses only j of k components
    # differs from it in the Dirichlet's normalising term alone.
    n, total = 5, 0.0

    def normaliser(k):
        return math.lgamma(k * alpha) - math.lgamma(k * alpha + n)

    for z in itertools.product(range(k), repeat=n):
        total += math.exp(log_allocation_prior(z, alpha) - normaliser(len(set(z))) + normaliser(k))
    assert total == pytest.approx(1, abs=1e-12)


@given(problems())
def test_icl_matches_fifty_digits_and_is_the_sum_of_its_terms(problem):
    x, z, prior = problem
    expected = oracle.scorer(x.tolist(), oracle.plain(prior))(z.tolist())
    assert icl(x, z, prior) == pytest.approx(float(expected), rel=1e-11)
    assert icl(x, z, prior) == log_evidence(x, z, prior) + log_allocation_prior(z, prior.alpha)


@given(problems(), seeds)
def test_icl_ignores_label_names_and_row_order(problem, seed):
    x, z, prior = problem
    rng = np.random.default_rng(seed)
    order, numbers = rng.permutation(len(x)), rng.permutation(5) * 7 - 3
    expected = pytest.approx(icl(x, z, prior), rel=1e-11)
    assert icl(x[order], z[order], prior) == expected
    assert icl(x, numbers[z], prior) == expected
    assert icl(x, [f"group {g}" for g in numbers[z]], prior) == expected


@given(problems(), seeds)
def test_affine_map_changes_icl_by_the_jacobian(problem, seed):
    x, z, prior = problem
    rng, b = np.random.default_rng(seed), prior.b
    a = np.linalg.qr(rng.normal(size=(b, b)))[0] * 10 ** rng.uniform(-1, 1, b)
    shift = rng.normal(size=b) * 100
    mapped = Prior(prior.alpha, prior.tau, a @ prior.mu + shift, prior.nu, a @ prior.xi @ a.T)
    expected = icl(x, z, prior) - len(x) * np.linalg.slogdet(a)[1]
    assert icl(x @ a.T + shift, z, mapped) == pytest.approx(expected, rel=1e-9)
