"""Each bound lies below the true value, and near it.

The true values come from quadrature over what is hidden, from SciPy, or from enumeration.
"""

import itertools

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import integrate, stats
from scipy.special import logsumexp

from exact_icl import Prior, icl
from exact_icl._table.choice.climbing import climbed
from exact_icl._table.columns.features import Feature
from exact_icl._table.criterion import hidden
from exact_icl._table.criterion.cells import cells_of
from exact_icl._table.criterion.directions import Directions, projected
from exact_icl.families import Diagonal, Gaussian
from tests.table.models import model_of, numbers, of_group, under

# A bound is near if it loses under a tenth of the probability of each row that hides something.
NEAR = -np.log(0.9)
PRIOR = Prior(4, 0.01, np.zeros(2), 6, 1)
ONE = np.zeros(40, int)
COVARIANCE = np.array([[1, 0.5, 0.3], [0.5, 1.2, 0.4], [0.3, 0.4, 0.8]])


def cloud():
    return np.random.default_rng(0).normal(size=(40, 2)) @ [[1, 0.6], [0, 0.8]]


def shapes(mean, freedom=np.inf):
    whitener = np.linalg.inv(np.linalg.cholesky(COVARIANCE).T)
    return hidden.Shapes(np.array([mean]), whitener[None], np.array([freedom]))


def over_one_cell(x, low, high):
    """Integrate the paper's evidence over the first row's second cell."""
    level = of_group(x, PRIOR)

    def density(value):
        return np.exp(of_group(np.vstack([[x[0, 0], value], x[1:]]), PRIOR) - level)

    return level + np.log(integrate.quad(density, low, high)[0])


@given(st.floats(-8, 8), st.floats(0.05, 10), st.sampled_from(["both", "below", "above"]))
@settings(max_examples=40, deadline=None)
def test_truncated_moments_are_scipys(start, width, ends):
    low = -np.inf if ends == "below" else start
    high = np.inf if ends == "above" else start + width
    mean, variance, entropy = hidden.truncated(np.array([low]), np.array([high]), 0.5, 1.5)
    q = stats.truncnorm((low - 0.5) / 1.5, (high - 0.5) / 1.5, 0.5, 1.5)
    ends = q.ppf(1e-13), q.isf(1e-13)
    expected = q.mean(), q.var(), integrate.quad(lambda y: -q.pdf(y) * q.logpdf(y), *ends)[0]
    assert (mean[0], variance[0], entropy[0]) == pytest.approx(expected, abs=1e-6)


def test_a_gap():
    x = cloud()
    exact = over_one_cell(x, -12, 12)
    x[0, 1] = np.nan
    model = model_of(numbers(2, correlated=True), x)
    assert model.inexact
    assert exact - 0.05 < under(model, ONE, Gaussian(PRIOR)).value < exact


@pytest.mark.parametrize("sign", [1, -1])
def test_a_value_beyond_a_limit(sign):
    x = sign * cloud()
    x[0], limit = [2 * sign, 9 * sign], sign * (sign * x[1:, 1]).max()
    limits = (-np.inf, limit) if sign > 0 else (limit, np.inf)
    exact = over_one_cell(x, *sorted([limit, 20 * sign]))
    first, second = numbers(2, correlated=True)
    bound = under(model_of([first, second._replace(limits=limits)], x), ONE, Gaussian(PRIOR)).value
    assert exact - 0.15 < bound < exact


def test_ratings_in_a_whole_table():
    """Four ratings under a prior worth 30 rows, by Gauss–Legendre quadrature over all four."""
    cuts, codes, prior = (-2.0, -0.5, 0.5, 2.0), np.array([1, 2, 2, 3]), Prior(4, 1, 0, 30, 30)
    nodes, weights = np.polynomial.legendre.leggauss(5)
    low, high = np.array(cuts)[codes - 1], np.array(cuts)[codes]
    exact = sum(
        np.prod(weights[[*i]] * (high - low) / 2)
        * np.exp(of_group((low + high) / 2 + (high - low) / 2 * nodes[[*i]], prior))
        for i in np.ndindex(5, 5, 5, 5)
    )
    rating = Feature(0, "numbers", tuple("abcde"), correlated=True, cuts=cuts)
    bound = under(model_of([rating], codes[:, None] * 1.0), ONE[:4], Gaussian(prior)).value
    assert np.log(exact) - NEAR < bound < np.log(exact)


@pytest.mark.parametrize("freedom", [np.inf, 5])
def test_every_row_of_correlated_ratings_with_a_gap_or_none(freedom):
    ends, mean = np.array([-np.inf, -1.2, -0.4, 0.4, 1.2, np.inf]), [0.2, -0.1, 0]
    rated = numbers(3, levels=tuple("abcde"), correlated=True, cuts=tuple(ends[1:-1]))
    rows = np.array(list(itertools.product(range(5), range(5), [0, 2, np.nan])))
    bound = hidden.log_density(cells_of(rated, dict(enumerate(rows.T))), shapes(mean, freedom))[0]
    # The probability of each row is counted in two million draws.
    rng, n = np.random.default_rng(0), 2_000_000
    scale = 1 if freedom == np.inf else np.sqrt(freedom / rng.chisquare(freedom, (n, 1)))
    draws = mean + scale * rng.normal(size=(n, 3)) @ np.linalg.cholesky(COVARIANCE).T
    counts = np.bincount(np.digitize(draws, ends[1:-1]) @ [25, 5, 1], minlength=125).reshape(
        5, 5, 5
    )
    seen = np.stack([counts[..., 0], counts[..., 2], counts.sum(axis=2)], axis=2).ravel()
    exact = np.log(seen / n)
    assert (bound < exact + 4 / np.sqrt(seen)).all()
    assert np.average(exact - bound, weights=seen) < NEAR


def test_a_student_row_with_a_gap_is_exact():
    rows = np.array([[0.3, -2, 4], [1.5, np.nan, -1]])
    found = hidden.log_density(cells_of(numbers(3), dict(enumerate(rows.T))), shapes([0, 0, 0], 3))
    margin = stats.multivariate_t.logpdf([1.5, -1], shape=COVARIANCE[::2, ::2], df=3)
    expected = [stats.multivariate_t.logpdf(rows[0], shape=COVARIANCE, df=3), margin]
    assert found[0] == pytest.approx(expected)


def test_heavy_tails():
    """The true evidence integrates a Student-t likelihood over the mean and the log precision."""
    x, (tau, nu, xi) = stats.t.rvs(4, size=40, random_state=0), (0.1, 5, 4)
    mean, log_precision = np.linspace(-2, 2, 301)[:, None], np.linspace(-3, 3, 301)
    sd = np.exp(-log_precision / 2)
    log_joint = (
        stats.t.logpdf(x[:, None, None], 4, mean, sd).sum(axis=0)
        + stats.norm.logpdf(mean, 0, sd / np.sqrt(tau))
        + stats.gamma.logpdf(np.exp(log_precision), nu / 2, scale=2 / xi)
        + log_precision
    )
    exact = logsumexp(log_joint) + np.log(4 / 300 * 6 / 300)
    model = model_of(numbers(1, correlated=True), x[:, None], heavy_tails=True)
    bound = under(model, ONE, Gaussian(Prior(4, tau, 0, nu, xi)), freedom=4).value
    assert exact - 0.6 < bound < exact


@pytest.mark.parametrize("correlated", [False, True])
def test_rounding(correlated):
    x, step, prior = np.array([0.5, -1.0, 0.5]), 0.5, Prior(4, 0.1, 0, 3, 2)
    nodes, weights = np.polynomial.legendre.leggauss(5)
    exact = sum(
        weights[[*i]].prod() / 8 * np.exp(of_group(x + step / 2 * nodes[[*i]], prior))
        for i in np.ndindex(5, 5, 5)
    )
    family = Gaussian(prior) if correlated else Diagonal(0.1, [0], 3, 2)
    model = model_of(numbers(1, correlated=correlated, step=step), x[:, None])
    bound = under(model, ONE[:3], family).value
    assert np.log(exact) - NEAR < bound < np.log(exact)
    # The intervals' variances add to ξ_g, as a larger ξ would, but not to the prior's constant.
    xi = 2 + 3 * step**2 / 12
    assert bound == pytest.approx(of_group(x, Prior(4, 0.1, 0, 3, xi)) - 3 / 2 * np.log(xi / 2))


def test_leading_directions_are_a_gaussian_of_low_rank():
    rng, b = np.random.default_rng(0), 12
    axes, spread = np.linalg.qr(rng.normal(size=(b, 2)))[0], np.array([3.0, 2.0])
    directions = Directions(rng.normal(size=b), rng.uniform(0.5, 2, b), axes, spread)
    inner = np.eye(b) + (axes * (spread**2 - 1)) @ axes.T
    covariance = inner * np.outer(directions.noise, directions.noise)
    x = rng.multivariate_normal(directions.centre, covariance, 20)
    x[10:, 0] = np.nan
    scores = projected(cells_of(numbers(b), dict(enumerate(x.T))), directions)
    standard = hidden.Shapes(np.zeros((1, 2)), np.eye(2)[None], np.array([np.inf]))
    found = hidden.log_density(scores, standard)[0] + scores.log_jacobian
    whole = stats.multivariate_normal.logpdf(x[:10], directions.centre, covariance)
    margin = stats.multivariate_normal.logpdf(x[10:, 1:], directions.centre[1:], covariance[1:, 1:])
    assert found[:10] == pytest.approx(whole)
    assert (found[10:] < margin).all()
    assert (found[10:] > margin - 0.1).all()


def test_fractions_bound_the_sum_over_all_labellings():
    x, prior = (
        np.array([-2.1, -1.6, -1.2, -0.8, -0.1, 0.2, 0.9, 1.3, 1.7, 2.2]),
        Prior(4, 0.3, 0, 8, 4),
    )
    # Swapping the two labels gives a second mode, so the first row's label is fixed.
    labellings = [np.array([0, *z]) for z in itertools.product([0, 1], repeat=9) if any(z)]
    exact = logsumexp([icl(x, z, prior) for z in labellings])
    whole = under(model_of(numbers(1), x[:, None]), (x > 0) * 1, Diagonal(0.3, [0], 8, 4))
    shared = climbed(whole, fractional=True, enough=1e-9)
    assert whole.value + 0.5 < shared.value < exact
    assert shared.value > exact - 1
