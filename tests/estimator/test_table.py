import pickle

import numpy as np
import pandas as pd
import pytest
from sklearn.exceptions import NotFittedError
from sklearn.model_selection import GridSearchCV, KFold
from sklearn.utils.estimator_checks import parametrize_with_checks

from exact_icl import cluster
from exact_icl.estimator import TableICL
from tests.problems import three_groups


@pytest.mark.external
@pytest.mark.filterwarnings(
    "ignore:No groups stand apart", "ignore:.* groups hold only", "ignore:.* steps along one scale"
)
@parametrize_with_checks([TableICL()])
def test_scikit_learn_conventions(estimator, check):
    check(estimator)


def test_it_is_a_thin_layer_that_takes_gaps_and_text_and_pickles():
    x, z = three_groups()
    x[::7, 0] = np.nan
    frame = pd.DataFrame({"a": x[:, 0], "b": x[:, 1], "kind": np.where(z > 0, "far", "near")})
    model = pickle.loads(pickle.dumps(TableICL(transformation="none").fit(frame)))
    c = cluster(frame, transform="none")
    assert (model.n_clusters_, model.icl_) == (c.n_clusters, c.icl)
    assert np.array_equal(model.predict_proba(frame), c.probabilities)
    assert model.feature_names_in_.tolist() == ["a", "b", "kind"]


def test_a_failed_fit_leaves_it_unfitted():
    model = TableICL().fit([[0.0], [0.3], [1.0]])
    with pytest.raises(ValueError, match="no column of the table"):
        model.set_params(exclude="absent").fit([[0.0], [0.3], [1.0]])
    with pytest.raises(NotFittedError):
        model.predict([[0.5]])


def test_it_has_every_option_of_cluster():
    of_fit = {"known", "weights", "survey_weights", "progress"}
    renamed = {"transform": "transformation", "rng": "random_state"}
    expected = {renamed.get(name, name) for name in cluster.__kwdefaults__.keys() - of_fit}
    assert set(TableICL().get_params()) == expected
    assert TableICL(heavy_tails=True).fit(three_groups()[0]).clustering_.degrees_of_freedom < np.inf


def test_sample_weight_is_the_rows_written_out():
    x = three_groups()[0]
    weights = np.random.default_rng(0).integers(4, size=len(x))
    model, long = TableICL(), TableICL().fit(x.repeat(weights, axis=0))
    assert np.array_equal(model.fit_predict(x, sample_weight=weights).repeat(weights), long.labels_)
    assert model.score(x, sample_weight=weights) == pytest.approx(long.score(x.repeat(weights, 0)))
    with pytest.raises(ValueError, match="sample_weight has -1 at row 0"):
        model.fit(x, sample_weight=-np.ones(len(x)))


def test_a_grid_search_finds_the_number_of_groups_by_the_mean_log_density():
    x = three_groups()[0]
    folds = KFold(3, shuffle=True, random_state=0)
    search = GridSearchCV(TableICL(), {"n_clusters": [2, 3]}, cv=folds, error_score="raise").fit(x)
    assert search.best_params_ == {"n_clusters": 3}
    density = cluster(x, n_clusters=3).log_density(x)
    assert np.array_equal(search.score_samples(x), density)
    assert search.score(x) == pytest.approx(density.mean())


@pytest.mark.parametrize("form", ["list", "records"])
def test_dicts_of_columns_and_lists_of_records_are_tables(form):
    x, z = three_groups()
    frame = pd.DataFrame({"a": x[:, 0], "b": x[:, 1], "kind": np.where(z > 0, "far", "near")})
    model, of_frame = TableICL().fit(frame.to_dict(form)), TableICL().fit(frame)
    assert (model.n_features_in_, model.feature_names_in_.tolist()) == (3, ["a", "b", "kind"])
    expected = of_frame.score_samples(frame)
    for fitted in (model, of_frame):
        assert np.array_equal(fitted.score_samples(frame.iloc[:, ::-1].to_dict(form)), expected)
        assert np.array_equal(fitted.score_samples(frame), expected)
        assert fitted.score_samples(frame.iloc[4]) == pytest.approx(expected[4:5])
    with pytest.raises(ValueError, match="lacks the column"):
        model.predict(frame[["a", "kind"]].to_dict(form))
