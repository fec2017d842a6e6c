"""Tables on which groups are easily invented or lost. The truth is how each was drawn."""

import numpy as np
import pandas as pd
import pytest
from sklearn.metrics import adjusted_rand_score

from exact_icl import cluster
from exact_icl.clustering import load_model
from tests import arrays, frames

slow = pytest.mark.external
SEEDS = [0, *(pytest.param(seed, marks=slow) for seed in (1, 2))]


def named(c, holds):
    return [column.name for column in c.columns if holds(column)]


# Each case, the least adjusted Rand index, and what must have been chosen for it.
CASES = {
    "one_trait": (1, lambda c: all(column.ordinal for column in c.columns)),
    "three_skewed_traits": (1, lambda c: all(column.ordinal for column in c.columns)),
    "wide_factors": (1, lambda c: c.directions == 3),
    "mixed_rounding": (1, lambda c: c.model._features[0].step == 1),
    "heavy_cloud": (1, lambda c: 2 <= c.degrees_of_freedom <= 4),
    # Knowing the classes' probabilities gives 0.79.
    "few_items": (0.72, lambda c: "The ICL alone would take" in c.notes[0]),
    "weak_items": (0.48, lambda c: c.exact),
    "response_style": (0.9, lambda c: all(column.ordinal for column in c.columns)),
    "repeated_item": (0.9, lambda c: named(c, lambda x: x.parents) in (["first"], ["again"])),
    "state_and_region": (0.9, lambda c: c.columns[-1].parents == ("state",)),
    "age_and_band": (0.9, lambda c: c.columns[-1].parents == ("age",)),
    "scaled_dummies": (0.9, lambda c: named(c, lambda x: x.dummy) == ["plan0", "plan1", "plan2"]),
    "zeros_in_pairs": (0.9, lambda c: len(named(c, lambda x: x.parents)) == 3),
    "heavy_tails": (0.9, lambda c: c.degrees_of_freedom <= 4),
    "wide_groups": (0.9, lambda c: c.directions == 5),
    "nonbuyers": (0.9, lambda c: c.columns[-1].special == (0,)),
    "blank_amounts": (0.9, lambda c: c.columns[-1].n_missing > 0),
    "all_zero_group": (0.9, lambda c: not any("repeat" in note for note in c.notes)),
    "area_values": (0.9, lambda c: c.columns[-1].kind == "categories"),
    "rare_group": (0.9, lambda c: 18 <= c.sizes[-1] <= 22),
}


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize("case", CASES)
def test_the_groups_that_are_there_and_no_others(case, seed):
    (table, truth), (least, chosen) = getattr(frames, case)(seed), CASES[case]
    c = cluster(table)
    assert c.n_clusters == truth.max() + 1
    assert adjusted_rand_score(truth, c.labels) >= least
    assert chosen(c)


@pytest.mark.parametrize("seed", SEEDS)
def test_steps_along_one_trait_get_a_warning(seed):
    with pytest.warns(UserWarning, match="steps along one scale"):
        cluster(frames.yes_no_trait(seed)[0])


@pytest.mark.parametrize("seed", SEEDS)
def test_weak_classes_are_as_sure_as_they_are_right(seed):
    table, truth = frames.weak_items(seed)
    c = cluster(table)
    accuracy = sum(np.bincount(truth[c.labels == g]).max() for g in c.groups) / len(truth)
    assert c.confidence.mean() == pytest.approx(accuracy, abs=0.05)


def plain_em(x, shares, steps=2000):
    """Maximum likelihood for latent classes of yes-or-no items, with no prior."""
    for _ in range(steps):
        yes = np.clip(shares.T @ x / shares.sum(axis=0)[:, None], 1e-9, 1 - 1e-9)
        joint = np.exp(x @ np.log(yes).T + (1 - x) @ np.log(1 - yes).T) * shares.mean(axis=0)
        shares = joint / joint.sum(axis=1, keepdims=True)
    return shares


@pytest.mark.parametrize("seed", SEEDS)
def test_with_k_given_the_fractions_converge_to_those_of_plain_em(seed):
    table, truth = frames.weak_items(seed, 6000)
    expected = np.sort(plain_em(table.to_numpy(float), np.eye(3)[truth], 500).mean(axis=0))
    found = np.sort(cluster(table, n_clusters=3).probabilities.mean(axis=0))
    assert found == pytest.approx(expected, abs=0.01)


def test_faint_classes_do_not_collapse():
    ours, theirs = [], []
    for seed in range(6):
        table, truth = frames.faint_classes(seed, 100)
        c, start = cluster(table, n_clusters=2), np.random.default_rng(seed).dirichlet([1, 1], 100)
        assert c.confidence.mean() > 0.7
        ours.append(adjusted_rand_score(truth, c.labels))
        theirs.append(
            adjusted_rand_score(truth, plain_em(table.to_numpy(float), start).argmax(axis=1))
        )
    assert np.mean(ours) >= np.mean(theirs)


def at_a_limit(seed):
    x, truth = arrays.detection_limit(seed)
    return pd.DataFrame(x), truth


@pytest.mark.parametrize(
    ("case", "off", "on", "is_chosen"),
    [
        (
            frames.response_style,
            {"categorical": range(9)},
            {"ordinal": range(9)},
            lambda c: c.columns[0].ordinal,
        ),
        (
            frames.heavy_tails,
            {"heavy_tails": False},
            {"heavy_tails": True},
            lambda c: c.degrees_of_freedom < np.inf,
        ),
        (frames.wide_groups, {"directions": 0}, {"directions": 6}, lambda c: c.directions > 0),
        (at_a_limit, {"limits": False}, {"limits": True}, lambda c: bool(c.columns[0].limits)),
        (frames.state_and_region, {"dependence": False}, {}, lambda c: bool(c.columns[-1].parents)),
    ],
)
@pytest.mark.filterwarnings("ignore:.*(one scale|R-hat|effective)")
@pytest.mark.filterwarnings("ignore::exact_icl.sampling.ConvergenceWarning")
def test_each_new_model_can_be_overruled_and_does_all_that_a_result_should(
    case, off, on, is_chosen, tmp_path
):
    table, truth = case(0)
    assert not is_chosen(cluster(table, **off))
    c = cluster(table, **on)
    assert is_chosen(c)
    assert adjusted_rand_score(truth, c.labels) > 0.9
    assert np.array_equal(c.predict(table), c.labels)
    assert c.combine(2).n_clusters == c.combine(2, by="icl").n_clusters == 2
    curve = c.icl_curve()
    assert curve.icl[curve.n_clusters == 3] == pytest.approx(c.icl, abs=0.5)
    p_clusters = c.uncertainty(sweeps=8).posterior.p_clusters
    assert sum(p_clusters.values()) == pytest.approx(1)
    c.save(tmp_path / "model.json")
    loaded, new = (
        load_model(tmp_path / "model.json"),
        table.mask(table.iloc[::-1].to_numpy() == table.iloc[0].to_numpy()),
    )
    for method in ("predict_proba", "unusual", "log_density"):
        assert np.array_equal(getattr(loaded, method)(new), getattr(c.model, method)(new))


@pytest.mark.parametrize("times", [2, 7])
def test_a_table_that_was_pasted_several_times_has_the_same_groups(times):
    x, _ = arrays._three_groups(np.random.default_rng(0), 120)
    c = cluster(np.tile(x, (times, 1)))
    assert np.array_equal(c.labels[:120], cluster(x).labels)
    assert f"{120 * (times - 1)} row(s) repeat" in c.notes[-1]


@pytest.mark.parametrize("heavy_rows", [30, 100])
@pytest.mark.parametrize("times", [10, 1000])
def test_copies_are_found_in_two_columns_of_a_short_table(times, heavy_rows):
    x, _ = arrays._three_groups(np.random.default_rng(0), 100, 2)
    c = cluster(x, weights=np.where(np.arange(100) < heavy_rows, times, 1))
    assert adjusted_rand_score(c.labels, cluster(x).labels) == 1
    assert f"{heavy_rows * (times - 1):,} row(s) repeat" in c.notes[-1]


def test_two_rounded_columns_that_give_each_other_are_no_copies():
    age = np.random.default_rng(0).normal(45, 10, 2000).round()
    c = cluster({"age": age, "born": 2020 - age})
    assert c.n_clusters == 1
    assert not any("repeat" in note for note in c.notes)


def test_large_weights_that_make_a_group_of_each_row_are_warned_of():
    x = np.random.default_rng(0).normal(0, 10, (150, 2)).round()
    with pytest.warns(UserWarning, match="each one row of measurements.*survey_weights"):
        cluster(x, weights=np.full(150, 500))
    assert cluster(x, survey_weights=np.full(150, 500)).n_clusters == 1


def test_rows_that_agree_by_chance_are_no_copies():
    x, _ = arrays._three_groups(np.random.default_rng(0), 5000, 2)
    assert not any("repeat" in note for note in cluster(np.round(2 * x)).notes)


def test_the_curve_and_the_sampler_count_copies_once():
    x, _ = arrays.one_row_copied(0)
    c = cluster(x)
    curve = c.icl_curve()
    assert (curve.n_clusters[curve.icl.argmax()], curve.n_rows) == (3, 600)
    with pytest.warns(UserWarning, match="."):
        assert len(c.uncertainty(sweeps=8).rows) == 600


@pytest.mark.filterwarnings("ignore::exact_icl.sampling.ConvergenceWarning")
def test_a_row_that_lacks_the_only_separating_column_is_not_sampled_as_sure():
    rng, z = np.random.default_rng(0), np.arange(200) % 2
    x = rng.normal(size=(200, 1)) + 0.4 * rng.normal(size=(200, 3)) + np.outer(z, [9, 0, 0])
    x[:20, 0] = np.nan
    c = cluster(x, covariance="full", relevant=True)
    found = c.uncertainty(sweeps=8)
    assert c.confidence[:20].mean() < 0.7
    assert np.array_equal(found.rows, np.arange(20, 200))
    assert "20 doubtful row(s)" in " ".join(found.notes)


@pytest.mark.parametrize("seed", [5, 14])
def test_columns_of_zero_or_not_do_not_hide_the_groups(seed):
    """On these draws, a cut along the indicators of zeros looks flatter than one between groups."""
    table, truth = frames.zeros_in_pairs(seed)
    assert adjusted_rand_score(truth, cluster(table).labels) > 0.9
