"""The table's ICL, against SciPy's densities, the paper's formula and numerical integration."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import integrate, stats

from exact_icl import Prior, cluster, icl
from exact_icl._table.criterion import Model
from exact_icl._table.features import Feature, transformed
from exact_icl._table.membership import Membership
from exact_icl.families import Diagonal, Gaussian
from tests import oracle

SEEDS = st.integers(0, 2**32 - 1)


def of_labels(z):
    return float(oracle.allocation_prior(z, 4))


def of_group(rows, prior):
    """The paper's equation 3.4 for one group, whose allocation term is 0."""
    return icl(rows, np.zeros(len(rows), int), prior)


def numbers(b, **fields):
    return tuple(Feature(j, "numbers", **fields) for j in range(b))


def student_chain(values, tau, nu, xi):
    total, mean = 0, 0
    for y in values:
        total += stats.t.logpdf(y, nu, mean, np.sqrt(xi * (tau + 1) / (tau * nu)))
        xi, mean = xi + tau / (tau + 1) * (y - mean) ** 2, (tau * mean + y) / (tau + 1)
        tau, nu = tau + 1, nu + 1
    return total


@given(SEEDS)
@settings(max_examples=5, deadline=None)
def test_a_mixed_table_with_gaps_is_a_chain_of_predictive_densities_in_its_own_units(seed):
    rng, z = np.random.default_rng(seed), np.arange(30) % 2
    x = np.column_stack([rng.lognormal(3 * z), rng.poisson(2 + 5 * z), rng.binomial(1, 0.5, 30)])
    x[2:][rng.random((28, 3)) < 0.2], x[:2, 1:] = np.nan, [[0, 0], [9, 1]]
    options = {"transform": {0: "log"}, "relevant": True, "background": False, "special": []}
    c = cluster(x, counts=1, categorical=2, known=z, **options)
    (size, *_), (levels, counts, sizes) = c.model._features, c._solution.fit.families
    expected = of_labels(z)
    for rows in (x[z == 0], x[z == 1]):
        amounts, events, codes = (column[~np.isnan(column)] for column in rows.T)
        amounts = amounts - size.origin
        y = (np.log(amounts) - size.centre) / size.scale
        expected += student_chain(y, sizes.tau, sizes.nu, sizes.xi[0])
        expected -= np.log(amounts * size.scale).sum()
        for i, count in enumerate(events):
            shape, rate = counts.shape[0] + events[:i].sum(), counts.rate[0] + i
            expected += stats.nbinom.logpmf(count, shape, rate / (rate + 1))
        for i, code in enumerate(codes):
            seen = levels.beta[int(code)] + np.sum(codes[:i] == code)
            expected += np.log(seen / (levels.beta.sum() + i))
    assert c.exact
    assert c.icl == pytest.approx(expected, rel=1e-9)


@given(SEEDS)
@settings(max_examples=10, deadline=None)
def test_an_irrelevant_number_is_a_regression_that_the_groups_share(seed):
    rng, z = np.random.default_rng(seed), np.arange(20) % 3
    x = rng.normal(size=(20, 3)) @ rng.normal(size=(3, 3))
    first, second, third = numbers(3, correlated=True)
    model = Model((first, second, third._replace(relevant=False)), False, list(x.T))
    fit = model.fit(Membership.whole(z))
    whole = model.pooled(fit.sums).family.prior
    part = Prior(4, whole.tau, whole.mu[:2], whole.nu - 1, whole.xi[:2, :2])
    shared = of_group(x, whole) - of_group(x[:, :2], part)
    assert fit.icl == pytest.approx(icl(x[:, :2], z, fit.families[0].prior) + shared, rel=1e-9)


def test_the_bound_for_a_gap_is_just_below_the_integral_over_it():
    rng, prior = np.random.default_rng(0), Prior(4, 0.01, np.zeros(2), 6, 1)
    x = rng.normal(size=(40, 2)) @ [[1, 1], [0, 0.5]]
    level = of_group(x, prior)

    def density(value):
        return np.exp(of_group(np.vstack([[x[0, 0], value], x[1:]]), prior) - level)

    exact = level + np.log(integrate.quad(density, -12, 12, points=[x[0, 0]])[0])
    x[0, 1] = np.nan
    model, one = Model(numbers(2, correlated=True), False, list(x.T)), np.zeros(40, int)
    bound = model.fit(Membership.whole(one), [Gaussian(prior)], learn=False).icl
    assert model.inexact
    assert exact - 0.05 < bound < exact


@pytest.mark.parametrize("correlated", [False, True])
def test_the_bound_for_rounding_is_below_the_average_over_the_intervals(correlated):
    x, step, prior = np.array([0.5, -1.0, 0.5]), 0.5, Prior(4, 0.1, 0, 3, 2)
    nodes, weights = np.polynomial.legendre.leggauss(5)
    exact = sum(
        weights[[*i]].prod() / 8 * np.exp(of_group(x + step / 2 * nodes[[*i]], prior))
        for i in np.ndindex(5, 5, 5)
    )
    family = Gaussian(prior) if correlated else Diagonal(0.1, [0], 3, 2)
    model = Model(numbers(1, correlated=correlated, step=step), False, [x])
    bound = model.fit(Membership.whole(np.zeros(3, int)), [family], learn=False).icl
    assert bound < np.log(exact)
    # The intervals' variances add to ξ_g, as a larger ξ would, but not to the prior's constant.
    xi = 2 + 3 * step**2 / 12
    assert bound == pytest.approx(of_group(x, Prior(4, 0.1, 0, 3, xi)) - 3 / 2 * np.log(xi / 2))


def test_a_background_is_one_more_group_with_a_uniform_density():
    x, prior = np.array([0.1, 0.4, 0.2, -9.0, 7.0]), Prior(4, 0.1, 0, 3, 2)
    member = Membership.whole(np.array([0, 0, 0, -1, -1]))
    fit = Model(numbers(1), True, [x]).fit(member, [Diagonal(0.1, [0], 3, 2)], learn=False)
    # The unbiased estimate of a uniform's width is its sample's range × (n + 1) / (n − 1).
    expected = of_labels([0, 0, 0, 1, 1]) + of_group(x[:3], prior) - 2 * np.log(16 * 6 / 4)
    assert fit.icl == pytest.approx(expected)


@pytest.mark.parametrize("name", ["log", "sqrt", "cbrt"])
@pytest.mark.parametrize("step", [0, 0.5])
def test_the_slope_of_a_transform_is_its_difference_quotient(name, step):
    x, h, f = np.array([0.5, 3.0, 40.0]), step or 1e-6, getattr(np, name)
    slope = transformed(Feature(0, "numbers", transform=name, step=step), x)[1]
    assert slope == pytest.approx((f(x + h / 2) - f(x - h / 2)) / h, rel=1e-6)
