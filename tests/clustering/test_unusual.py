"""False alarms are counted on rows that NumPy draws from the distribution that was clustered."""

import itertools

import numpy as np
import pytest
from scipy import stats

from exact_icl import cluster, datasets
from exact_icl._table.columns.features import Feature
from exact_icl._table.criterion.mixture import Block, Mixture
from exact_icl.clustering import load_model
from exact_icl.clustering._unusual import p_values
from exact_icl.families import Categorical, Counts, Diagonal, Gaussian
from exact_icl.model.prior import Prior
from tests import frames
from tests.clustering.test_saved import VERSION_1

OPTIONS = {
    "correlated": {"covariance": "full", "transform": "none"},
    "independent": {"covariance": "diagonal", "transform": "none"},
    "skewed": {"covariance": "diagonal", "transform": "log"},
    "counts": {"counts": range(12)},
    "categories": {"categorical": range(12)},
    "mixed": {"counts": range(4, 8), "categorical": range(8, 12), "transform": "none"},
}


def draw(kind, n, rng, scrambled=False):
    """Draw two groups in 12 columns, with gaps. Scrambled rows take each cell from either."""
    z = rng.integers(2, size=(n, 12 if scrambled else 1))
    noise = rng.normal(size=(n, 12))
    cells = {
        "correlated": 8 * z + noise + rng.normal(size=(n, 1)),
        "independent": 8 * z + noise,
        "skewed": np.exp(2 * z + noise / 4),
        "counts": rng.poisson(3 + 30 * z, (n, 12)),
        "categories": np.where(rng.random((n, 12)) < 0.95, z, rng.integers(4, size=(n, 12))),
    }
    cells["mixed"] = np.hstack([cells[k][:, :4] for k in ("correlated", "counts", "categories")])
    return np.where(rng.random((n, 12)) < 0.15, np.nan, cells[kind]), z[:, 0]


@pytest.mark.parametrize("kind", OPTIONS)
def test_the_false_alarm_rate_is_kept_and_strange_rows_are_found(kind):
    rng, n = np.random.default_rng(0), 10_000
    fixed = {"relevant": True, "background": False, "n_clusters": 2, "effort": 0.1}
    (x, z), (new, _) = draw(kind, 2000, rng), draw(kind, n, rng)
    model = cluster(x, known=z, **fixed, **OPTIONS[kind]).model
    for rate in (0.001, 0.05):
        # Three deviations of the count, and as much again since the model is itself one draw.
        marked, room = model.unusual(new, false_alarms=rate).sum(), 6 * np.sqrt(n * rate)
        assert marked < n * rate + room
        if "covariance" in OPTIONS[kind]:
            assert marked > n * rate - room
    scrambled = draw(kind, 500, rng, scrambled=True)[0]
    assert model.unusual(scrambled, false_alarms=0.05).mean() > 0.75


def p_of(family, sums, x):
    """Return the p-value of each row of x under one group."""
    features = [
        Feature(j, "counts" if isinstance(family, Counts) else "numbers") for j in range(x.shape[1])
    ]
    if isinstance(family, Categorical):
        features = [Feature(j, "categories", ("",) * n) for j, n in enumerate(family.levels)]
    block = Block(tuple(features), family, np.array([sums], float))
    return p_values(Mixture((block,), np.ones(2), False), dict(enumerate(x.T)))[0]


def test_numbers_and_counts_get_the_tails_of_scipys_distributions():
    x = np.array([[0.0], [2], [40]])
    cauchy = Diagonal(1, [0], 1, 0.5), [0, 0, 0]
    assert p_of(*cauchy, x) == pytest.approx(2 * stats.cauchy.sf(x[:, 0]))
    tails = stats.nbinom(23, 5 / 6).cdf(x[:, 0]), stats.nbinom(23, 5 / 6).sf(x[:, 0] - 1)
    counts = Counts(3, 1), [4, 20, 0]
    assert p_of(*counts, x) == pytest.approx(2 * np.minimum(*tails), rel=1e-9, abs=0)
    # With no rows, this predicts a Student-t with 4 degrees of freedom and the identity as shape.
    student = Gaussian(Prior(4, 1, np.zeros(3), 6, 2)), np.zeros(13)
    rows = np.array([[1, 2, 2], [np.nan, 3, 4], [np.nan] * 3])
    expected = [stats.f.sf(9 / 3, 3, 4), stats.f.sf(25 / 2, 2, 4), 1]
    assert p_of(*student, rows) == pytest.approx(expected)


def test_the_bound_for_categories_is_never_below_the_enumerated_p_value():
    shares = [[0.9, 0.099, 0.001], [0.5, 0.5], [0.2, 0.8], [0.01, 0.3, 0.69]]
    mixture = Categorical([3, 2, 2, 3], np.concatenate(shares)), np.zeros(10)
    rows = np.array(list(itertools.product(*(range(len(p)) for p in shares))), float)
    chance = np.prod(list(itertools.product(*shares)), axis=1)
    exact, bound = (chance <= chance[:, None]) @ chance, p_of(*mixture, rows)
    assert (exact <= bound * (1 + 1e-9)).all()
    assert bound.min() == pytest.approx(exact.min())


@pytest.mark.parametrize(
    ("cells", "unusual"),
    [
        ({}, False),
        ({"east": 1, "north": 0}, False),
        ({"east": 4, "north": 4}, True),  # though the background suits it
        ({"dose": -50}, True),  # which has no logarithm
        ({"dose": 0, "größe": -999}, False),
        ({"visits": 60}, True),
        ({"east": 1e150, "größe": -1e150, "visits": 1e150}, True),
        ({"noise": 1e6}, False),  # version 1 kept nothing of an irrelevant column
    ],
)
def test_particular_rows(cells, unusual):
    model = load_model(VERSION_1)
    row = [dict.fromkeys(model.columns) | cells]
    assert model.unusual(row).tolist() == [unusual]
    assert np.isfinite(model.predict_proba(row)).all()


def test_a_row_too_far_to_square_is_still_labelled():
    model = cluster(np.random.default_rng(0).normal(size=(50, 2)) * 1e-100).model
    assert (model.predict([[1e140, 0]]).tolist(), model.unusual([[1e140, 0]])[0]) == ([0], True)


@pytest.mark.parametrize("rate", [0, 1, -0.1, float("nan"), "few"])
def test_the_rate_must_be_a_share(rate):
    with pytest.raises(ValueError, match="false_alarms"):
        load_model(VERSION_1).unusual([[0] * 8], false_alarms=rate)


@pytest.mark.parametrize("covariance", ["full", "diagonal"])
def test_columns_that_bear_on_no_group_are_checked_too(covariance):
    rng = np.random.default_rng(0)

    def rows(n):
        first = 8 * rng.integers(2, size=n) + rng.normal(size=n)
        follows = first * (covariance == "full")
        return np.column_stack([first, follows + rng.normal(size=n), rng.normal(size=n)])

    model, new = cluster(rows(1000), relevant=[0], covariance=covariance).model, rows(10_000)
    assert 350 < model.unusual(new, false_alarms=0.05).sum() < 650
    assert model.unusual(new + np.array([0, 8, 0])).mean() > 0.99


def test_a_species_that_was_left_out_is_mostly_unusual():
    x, species, _ = datasets.load("penguins")
    model = cluster(x[species != "Adelie"]).model
    assert model.unusual(x[species == "Adelie"], false_alarms=0.05).mean() > 1 / 2


@pytest.mark.parametrize("case", [frames.wide_groups, frames.heavy_tails, frames.response_style])
def test_false_alarms_stay_rare_under_the_models_with_hidden_values(case):
    table = case(0, 1200)[0]
    model = cluster(table[:600]).model
    assert model.unusual(table[600:], false_alarms=0.05).mean() < 0.1
    odd = table[600:].copy()
    odd.iloc[:, ::2] = table.to_numpy().max()
    assert model.unusual(odd, false_alarms=0.05).mean() > 1 / 2
