import pickle

import numpy as np
import pandas as pd
import pytest
from sklearn.exceptions import NotFittedError
from sklearn.utils.estimator_checks import parametrize_with_checks

from exact_icl import cluster
from exact_icl.estimator import TableICL
from tests.problems import three_groups


@pytest.mark.external
@pytest.mark.filterwarnings("ignore:No groups stand apart", "ignore:.* groups hold only")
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
