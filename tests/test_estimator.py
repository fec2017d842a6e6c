import importlib
import pickle
import sys

import numpy as np
import pandas as pd
import pytest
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


def test_missing_scikit_learn_names_the_extra(monkeypatch):
    monkeypatch.setitem(sys.modules, "sklearn.base", None)
    monkeypatch.delitem(sys.modules, "exact_icl.estimator")
    with pytest.raises(ImportError, match=r"exact_icl\[sklearn\]"):
        importlib.import_module("exact_icl.estimator")
