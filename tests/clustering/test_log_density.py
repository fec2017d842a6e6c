"""A predictive density must add up to 1. test_saved.py also compares it with SciPy's."""

import itertools

import numpy as np
import pytest

from exact_icl import cluster

# Points and weights for the whole line, by the substitution x = sinh(t), which reaches the tails.
STEPS = np.linspace(-12, 12, 6001)


def on_the_line(centre, every=1):
    t = STEPS[::every]
    return centre + np.sinh(t), np.cosh(t) * (t[1] - t[0])


def sides(n=200):
    rng = np.random.default_rng(0)
    return rng, rng.integers(2, size=n)


@pytest.mark.parametrize("transform", ["none", "log", "sqrt", "cbrt"])
def test_the_density_of_a_number_integrates_to_1_on_any_scale(transform):
    rng, side = sides()
    c = cluster(rng.lognormal(1 + 2 * side, 0.3), transform=transform, background=False)
    x, width = on_the_line(3)
    assert np.exp(c.log_density(x)) @ width == pytest.approx(1, abs=1e-4)


@pytest.mark.parametrize(
    "options",
    [
        {"covariance": "diagonal"},
        {"covariance": "full", "relevant": True},
        {"covariance": "full", "relevant": [0]},
        {"heavy_tails": True},
        {"directions": 1},
    ],
)
def test_the_density_of_two_numbers_integrates_to_1(options):
    rng, side = sides()
    x = rng.normal(size=(200, 2)) @ [[1, 0.6], [0, 0.8]] + np.outer(side, [7, 1])
    c = cluster(x, n_clusters=2, transform="none", background=False, **options)
    points, width = on_the_line(3, every=15)
    grid = np.stack(np.meshgrid(points, points), axis=-1).reshape(-1, 2)
    density = np.exp(c.log_density(grid)).reshape(len(points), -1)
    assert width @ density @ width == pytest.approx(1, abs=1e-3)


def test_categories_and_counts_sum_to_1_and_a_gap_sums_over_its_column():
    rng, side = sides(400)
    first = rng.integers(2, size=400)
    again = np.where(rng.random(400) < 0.95, first, 1 - first)
    table = np.column_stack(
        [first, again, rng.binomial(2, 0.1 + 0.8 * side), rng.poisson(1 + 9 * side)]
    )
    c = cluster(table, categorical=[0, 1, 2], counts=3)
    assert any(column.parents for column in c.columns)
    rows = list(itertools.product(range(2), range(2), range(3), range(80)))
    chance = np.exp(c.log_density(rows)).reshape(-1, 80)
    assert chance.sum() == pytest.approx(1, abs=1e-9)
    gaps = [(*row[:3], None) for row in rows[::80]]
    assert np.exp(c.log_density(gaps)) == pytest.approx(chance.sum(axis=1))
    assert c.log_density([[None] * 4]) == pytest.approx([0], abs=1e-12)


def test_a_special_value_takes_its_share_from_the_numbers():
    rng, side = sides()
    c = cluster(np.where(rng.random(200) < 0.3, 0, rng.normal(20 + 8 * side)), limits=False)
    x, width = on_the_line(24.1)
    at_zero = np.exp(c.log_density([0.0]))[0]
    assert at_zero == pytest.approx(0.3, abs=0.1)
    assert at_zero + np.exp(c.log_density(x)) @ width == pytest.approx(1, abs=1e-4)


def test_the_bound_for_ratings_is_a_little_under_1():
    rng = np.random.default_rng(0)
    hidden = rng.normal(size=(400, 3)) + rng.normal(size=(400, 1))
    c = cluster(np.digitize(hidden, [-1, 0, 1]), ordinal=[0, 1, 2])
    assert 0.9 < np.exp(c.log_density(list(itertools.product(range(4), repeat=3)))).sum() <= 1
