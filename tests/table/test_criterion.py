"""The table's exact terms, against SciPy's densities and the paper's formula."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats

from exact_icl import Prior, cluster, icl
from exact_icl._table.columns.features import Feature, Parent, transformed
from exact_icl._table.criterion.start import first_fit, shared_fit
from exact_icl.families import Diagonal
from tests import oracle
from tests.table.models import model_of, numbers, of_group, under

SEEDS = st.integers(0, 2**32 - 1)


def of_labels(z):
    return float(oracle.allocation_prior(z, 4))


def student_chain(values, tau, nu, xi):
    total, mean = 0, 0
    for y in values:
        total += stats.t.logpdf(y, nu, mean, np.sqrt(xi * (tau + 1) / (tau * nu)))
        xi, mean = xi + tau / (tau + 1) * (y - mean) ** 2, (tau * mean + y) / (tau + 1)
        tau, nu = tau + 1, nu + 1
    return total


def urn_chain(codes, beta):
    return sum(
        np.log((beta[int(code)] + np.sum(codes[:i] == code)) / (beta.sum() + i))
        for i, code in enumerate(codes)
    )


@given(SEEDS)
@settings(max_examples=5, deadline=None)
def test_a_mixed_table_with_gaps_is_a_chain_of_predictive_densities_in_its_own_units(seed):
    rng, z = np.random.default_rng(seed), np.arange(30) % 2
    x = np.column_stack([rng.lognormal(3 * z), rng.poisson(2 + 5 * z), rng.binomial(1, 0.5, 30)])
    x[2:][rng.random((28, 3)) < 0.2], x[:2, 1:] = np.nan, [[0, 0], [9, 1]]
    options = {"transform": {0: "log"}, "relevant": True, "background": False, "special": []}
    options |= {"covariance": "diagonal", "dependence": False}
    c = cluster(x, counts=1, categorical=2, known=z, **options)
    size, (levels, counts, sizes) = (
        c.model._features[0],
        (g.family for g in c._solution.whole.groups),
    )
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
        expected += urn_chain(codes, levels.beta)
    assert c.exact
    assert c.icl == pytest.approx(expected, rel=1e-9)


@given(SEEDS)
@settings(max_examples=10, deadline=None)
def test_an_irrelevant_number_is_a_regression_that_the_groups_share(seed):
    rng, z = np.random.default_rng(seed), np.arange(20) % 3
    x = rng.normal(size=(20, 3)) @ (rng.normal(size=(3, 3)) + 4 * np.eye(3))
    first, second, third = numbers(3, correlated=True)
    model = model_of((first._replace(relevant=False), second, third), x)
    fit, whole = first_fit(model, z), shared_fit(model).groups[0].family.prior
    part = Prior(4, whole.tau, whole.mu[1:], whole.nu - 1, whole.xi[1:, 1:])
    shared = of_group(x, whole) - of_group(x[:, 1:], part)
    assert fit.value == pytest.approx(
        icl(x[:, 1:], z, fit.groups[0].family.prior) + shared, rel=1e-9
    )


@given(SEEDS)
@settings(max_examples=10, deadline=None)
def test_a_category_with_a_parent_has_an_urn_for_each_group_and_context(seed):
    rng, z = np.random.default_rng(seed), np.arange(40) % 2
    x = np.column_stack([rng.integers(3, size=40), rng.normal(size=40)])
    x[rng.random(40) < 0.2, 1] = np.nan
    # The gaps in the parent are not listed, so they share the last table.
    parent = {"parents": (Parent(1, (0.0,)),), "contexts": ((0,), (1,))}
    fit = first_fit(model_of([Feature(0, "categories", ("a", "b", "c"), **parent)], x), z)
    beta = fit.groups[0].family.beta[:3]
    contexts = x[:, 1] <= 0, x[:, 1] > 0, np.isnan(x[:, 1])
    urns = sum(urn_chain(x[rows & (z == g), 0], beta) for rows in contexts for g in (0, 1))
    assert fit.value == pytest.approx(of_labels(z) + urns)


@given(SEEDS)
@settings(max_examples=10, deadline=None)
def test_a_weight_counts_as_that_many_rows(seed):
    rng, z = np.random.default_rng(seed), np.arange(12) % 2
    x, weights = rng.normal(size=(12, 2)), rng.integers(1, 5, 12)
    fit = first_fit(model_of(numbers(2, correlated=True), x, weights), z)
    expected = icl(x.repeat(weights, axis=0), z.repeat(weights), fit.groups[0].family.prior)
    assert fit.value == pytest.approx(expected, rel=1e-9)


def test_a_background_is_one_more_group_with_a_uniform_density():
    x, prior = np.array([0.1, 0.4, 0.2, -9.0, 7.0]), Prior(4, 0.1, 0, 3, 2)
    model = model_of(numbers(1, span=24.0), x[:, None], background=True)
    fit = under(model, np.array([0, 0, 0, -1, -1]), Diagonal(0.1, [0], 3, 2))
    assert fit.value == pytest.approx(
        of_labels([0, 0, 0, 1, 1]) + of_group(x[:3], prior) - 2 * np.log(24)
    )


@pytest.mark.parametrize("name", ["log", "sqrt", "cbrt"])
@pytest.mark.parametrize("step", [0, 0.5])
def test_the_slope_of_a_transform_is_its_difference_quotient(name, step):
    x, h, f = np.array([0.5, 3.0, 40.0]), step or 1e-6, getattr(np, name)
    slope = transformed(Feature(0, "numbers", transform=name, step=step), x)[1]
    assert slope == pytest.approx((f(x + h / 2) - f(x - h / 2)) / h, rel=1e-6)


@pytest.mark.parametrize("step", [0, 0.5])
def test_so_is_that_of_asinh_on_both_sides_of_its_origin(step):
    x, h = np.array([-40.0, 0.5, 3.0, 40.0]), step or 1e-6
    feature = Feature(0, "numbers", transform="asinh", step=step, origin=1.0, least=2.0)
    expected = (np.arcsinh((x + h / 2 - 1) / 2) - np.arcsinh((x - h / 2 - 1) / 2)) / h
    assert transformed(feature, x)[1] == pytest.approx(expected, rel=1e-6)
