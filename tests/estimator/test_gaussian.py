import importlib
import pickle
import sys
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
from sklearn.base import clone
from sklearn.exceptions import NotFittedError
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler
from sklearn.utils.estimator_checks import parametrize_with_checks

from exact_icl import fit
from exact_icl.estimator import ExactICL
from exact_icl.model.posterior import Posterior
from tests.problems import same_partition, three_groups

X, Z = three_groups()


@pytest.mark.filterwarnings("ignore:(Left out of the search|Few distinct values)")
@parametrize_with_checks([ExactICL()])
def test_scikit_learn_conventions(estimator, check):
    check(estimator)


def test_estimator_is_a_thin_layer_that_pickles():
    model, result = pickle.loads(pickle.dumps(ExactICL().fit(X))), fit(X)
    posterior = Posterior(X, result.labels, result.prior)
    assert (model.n_clusters_, model.icl_, model.prior_) == (3, result.icl, result.prior)
    assert np.array_equal(model.predict_proba(X), posterior.predict_proba(X))
    assert model.score(X) == posterior.log_density(X).mean()


def test_pipeline_passes_known_classes():
    known = np.where(np.arange(180) == 0, 2, -1)
    labels = make_pipeline(StandardScaler(), ExactICL()).fit_predict(X, exacticl__known=known)
    assert same_partition(labels, Z)
    assert labels[0] == 2


def test_column_names_are_kept_and_checked():
    frame = pd.DataFrame(X, columns=["east", "north"])
    model = ExactICL().fit(frame)
    assert model.feature_names_in_.tolist() == ["east", "north"]
    assert "north" in model.posterior_.summary()
    with pytest.raises(ValueError, match="feature names"):
        model.predict(frame[["north", "east"]])


@pytest.mark.parametrize("cell", [np.nan, "seven"])
def test_bad_cell_is_located(cell):
    frame = pd.DataFrame(X, columns=["east", "north"], dtype=object)
    frame.loc[4, "north"] = cell
    with pytest.raises(ValueError, match="row 4, column 'north'"):
        ExactICL().fit(frame)


@pytest.mark.parametrize("build", [pd.DataFrame, pl.DataFrame, pa.table])
def test_dates_are_refused(build):
    days = np.arange(180).astype("M8[D]")
    with pytest.raises(ValueError, match="not a real number, at row 0, column 'day'"):
        ExactICL().fit(build({"east": X[:, 0], "day": days}))
    with pytest.raises(ValueError, match="not a real number"):
        ExactICL().fit(days[:, None])


def test_no_random_state_follows_numpys_global_seed():
    def seeds_after(seed):
        seen = []

        def spy(task, seeds):
            seen.extend(seeds)
            return map(task, seeds)

        np.random.seed(seed)  # noqa: NPY002
        model = ExactICL(random_state=None, workers=spy).fit(X[:10])
        return seen, model.sample(2)[0].tolist()

    first, again, other = seeds_after(1), seeds_after(1), seeds_after(2)
    assert first == again
    assert first[0] != other[0]
    assert first[1] != other[1]


@pytest.mark.parametrize("fitted_before", [False, True])
@pytest.mark.parametrize(("x", "known"), [(X, [0]), (np.full((5, 3), np.nan), None)])
def test_failed_fit_leaves_it_unfitted(fitted_before, x, known):
    model = ExactICL().fit(X[:10]) if fitted_before else ExactICL()
    with pytest.raises(ValueError, match=r"known|NaN"):
        model.fit(x, known=known)
    assert vars(model) == vars(ExactICL())
    for use in (lambda: model.predict(X), model.sample):
        with pytest.raises(NotFittedError):
            use()


def test_clones_share_an_executor_and_pickles_leave_it_behind():
    with ThreadPoolExecutor(1) as executor:
        model = ExactICL(workers=executor.map, n_init=2)
        twin = clone(make_pipeline(model)).fit(X)[0]
    assert twin.get_params() == model.get_params()
    assert not hasattr(clone(twin), "labels_")
    stored = pickle.loads(pickle.dumps(twin))
    assert (stored.workers, twin.workers) == (1, executor.map)
    assert same_partition(stored.predict(X), Z)
    assert pickle.loads(pickle.dumps(ExactICL(workers=2))).workers == 2


def test_sample_is_the_posteriors():
    model = ExactICL(random_state=3).fit(X)
    for ours, theirs in zip(model.sample(5), model.posterior_.sample(5, rng=3), strict=True):
        assert np.array_equal(ours, theirs)


def test_missing_scikit_learn_names_the_extra(monkeypatch):
    monkeypatch.setitem(sys.modules, "sklearn.base", None)
    monkeypatch.delitem(sys.modules, "exact_icl.estimator")
    with pytest.raises(ImportError, match=r"exact_icl\[sklearn\]"):
        importlib.import_module("exact_icl.estimator")


@pytest.mark.parametrize("form", ["list", "records"])
def test_dicts_of_columns_and_lists_of_records_are_tables(form):
    frame = pd.DataFrame(np.random.default_rng(0).normal([0, 9], size=(30, 2)), columns=["a", "b"])
    model = ExactICL().fit(frame.to_dict(form))
    assert (model.n_features_in_, model.feature_names_in_.tolist()) == (2, ["a", "b"])
    expected = ExactICL().fit(frame).score_samples(frame)
    assert model.score_samples(frame[["b", "a"]].to_dict(form)) == pytest.approx(expected)
