"""Named columns meet priors and posteriors by name. The reference is the same data as an array."""

import copy
import dataclasses
import pickle

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest

from exact_icl import Partition, Prior, fit, greedy_combined_icl, greedy_icl, icl, plotting, storage
from exact_icl.datasets import load
from exact_icl.families import Diagonal
from exact_icl.fitting import fit_grid
from exact_icl.model.posterior import Posterior
from exact_icl.sampling import exact_posterior
from exact_icl.search.exhaustive import exhaustive_icl
from exact_icl.search.hierarchy import merge_hierarchy
from exact_icl.tables import read_table

IRIS = load("iris")
X, Z = IRIS.x[::19], IRIS.labels[::19]
FRAME = pd.DataFrame(X, columns=IRIS.columns)
ORDER = [2, 0, 3, 1]  # not its own inverse
MIXED = FRAME.iloc[:, ORDER]
PLAIN, NAMED = Prior.default(X), Prior.default(FRAME)

USES = {
    "icl": lambda x, prior: icl(x, Z, prior),
    "Partition": lambda x, prior: Partition(x, Z, prior).deltas([0]),
    "Posterior": lambda x, prior: Posterior(x, Z, prior).leave_one_out(),
    "fit": lambda x, prior: fit(x, prior).icl,
    "greedy": lambda x, prior: greedy_icl(x, prior, n_init=1).icl,
    "combined": lambda x, prior: greedy_combined_icl(x, prior, n_init=1).icl,
    "exhaustive": lambda x, prior: exhaustive_icl(x, prior).icl,
    "grid": lambda x, prior: fit_grid(x, [prior])[0].icl,
    "hierarchy": lambda x, prior: merge_hierarchy(x, Z, prior).icl,
}


@pytest.mark.parametrize("use", USES.values(), ids=USES)
def test_prior_meets_columns_by_name_or_refuses_them(use):
    assert use(MIXED, NAMED) == pytest.approx(use(X, PLAIN))
    with pytest.raises(ValueError, match=r"lacks \['Petal.Width'\] and adds \['other'\]"):
        use(FRAME.rename(columns={"Petal.Width": "other"}), NAMED)


@pytest.mark.parametrize(
    "make",
    [
        lambda: fit(FRAME).prior,
        lambda: fit_grid(FRAME, [None])[0].prior,
        lambda: greedy_icl(MIXED, NAMED, n_init=1).prior,
        lambda: pickle.loads(pickle.dumps(NAMED)),
        lambda: copy.deepcopy(NAMED),
        lambda: storage.from_json(storage.to_json(fit(FRAME))).result.prior,
        lambda: storage.from_json(storage.to_json(fit(X), columns=IRIS.columns)).result.prior,
    ],
)
@pytest.mark.filterwarnings("ignore:Few distinct values")
def test_priors_from_named_data_keep_the_names(make):
    prior = make()
    assert icl(MIXED, Z, prior) == icl(X, Z, prior) != icl(X[:, ORDER], Z, prior)


def test_file_lists_the_prior_in_the_order_of_its_columns():
    result = fit(MIXED, NAMED)
    stored = storage.from_json(storage.to_json(result, columns=MIXED.columns))
    assert stored.columns == list(MIXED)
    assert icl(X[:, ORDER], result.labels, stored.result.prior) == pytest.approx(result.icl)


def test_names_leave_a_priors_value_alone():
    assert (NAMED, hash(NAMED), repr(NAMED)) == (PLAIN, hash(PLAIN), repr(PLAIN))
    assert Prior(**vars(NAMED)) == Prior(*dataclasses.astuple(NAMED)) == PLAIN


def test_pickle_that_only_calls_the_constructor_opens():  # the form that release 1.0.0 wrote
    stored = b"cexact_icl.model.prior\nPrior\n(F4.0\nF0.5\n(lF1.0\naF2.0\n(l(lF3.0\naatR."
    assert pickle.loads(stored) == Prior(4, 0.5, 1, 2, 3)


@pytest.mark.parametrize("build", [dict, pd.DataFrame, pl.DataFrame, pa.table])
@pytest.mark.parametrize("named", ["data", "prior"])
def test_new_rows_are_matched_by_name(build, named):
    new, expected = build(MIXED.to_dict("list")), Posterior(X, Z, PLAIN)
    fitted = build(FRAME.to_dict("list"))
    posterior = Posterior(fitted, Z, PLAIN) if named == "data" else Posterior(X, Z, NAMED)
    for method in ("log_joint", "log_density", "predict_proba", "predict"):
        assert np.array_equal(getattr(posterior, method)(new), getattr(expected, method)(X))
    assert posterior.summary() == expected.summary(columns=IRIS.columns)


def test_posterior_follows_the_order_of_its_data():
    posterior, expected = Posterior(MIXED, Z, NAMED), Posterior(X, Z, PLAIN)
    assert np.allclose(posterior.means, expected.means[:, ORDER])
    assert np.allclose(posterior.log_joint(X[:, ORDER]), expected.log_joint(X))
    assert np.allclose(posterior.log_joint(FRAME), expected.log_joint(X))


def test_numbered_columns_go_by_position_unless_they_are_shuffled():
    numbered, expected = pd.DataFrame(X), icl(X, Z, PLAIN)
    assert icl(numbered, Z, NAMED) == icl(FRAME, Z, Prior.default(numbered)) == expected
    assert icl(numbered[ORDER], Z, Prior.default(numbered)) == expected


def test_extra_missing_and_ambiguous_columns_are_refused():
    posterior = Posterior(FRAME, Z, PLAIN)
    with pytest.raises(ValueError, match=r"adds \['species'\]"):
        posterior.predict(FRAME.assign(species=Z))
    with pytest.raises(ValueError, match=r"lacks \['Sepal.Length'\]"):
        posterior.predict(FRAME.iloc[:, 1:])
    twice = FRAME.set_axis(list("aabc"), axis=1)
    assert icl(twice, Z, Prior.default(twice)) == icl(X, Z, PLAIN)
    with pytest.raises(ValueError, match="repeats a name"):
        icl(twice.iloc[:, ORDER], Z, Prior.default(twice))


@pytest.mark.parametrize(("x", "columns"), [(MIXED, None), (X[:, ORDER], list(MIXED))])
def test_plots_match_the_prior_by_name(x, columns):
    def drawn(x, prior, columns=None):
        panel = plotting.plot_clusters(x, Z, prior, columns=columns)[0, 0]
        doubt = plotting.plot_uncertainty(x, Z, prior, columns=columns).collections[1].get_sizes()
        plt.close("all")
        return np.array([*panel.dataLim.extents, *doubt])

    assert drawn(x, NAMED, columns) == pytest.approx(drawn(X[:, ORDER], Prior.default(X[:, ORDER])))


def test_column_with_no_name_is_called_by_its_place_in_the_file():
    table = read_table(b"a,1.5,0.25\nb,2.5,0.75\nc,9.5,\n", header=0, mixed=True, exclude=[1])
    with pytest.raises(ValueError, match="row 2, column 3 of the file, counting rows from 0"):
        fit(table)


@pytest.mark.parametrize("model", [Prior.default(X), Diagonal(0.1, X.mean(axis=0), 3, 1)])
def test_posterior_over_partitions_matches_new_rows_by_name(model):
    frame = pd.DataFrame(X, columns=IRIS.columns)
    posterior, expected = exact_posterior(frame, model), exact_posterior(X, model).log_predictive(X)
    np.testing.assert_allclose(posterior.log_predictive(frame.iloc[:, ::-1]), expected)
    with pytest.raises(ValueError, match="lacks"):
        posterior.log_predictive(frame.add_prefix("new "))


def test_posterior_over_partitions_follows_the_order_of_its_data():
    frame = pd.DataFrame(X, columns=IRIS.columns)
    prior = Prior.default(frame)
    found = exact_posterior(frame.iloc[:, ::-1], prior).log_predictive(X[:, ::-1])
    np.testing.assert_allclose(found, exact_posterior(X, prior).log_predictive(X))
