"""K on request. Expected values come from enumeration and generating labels."""

import matplotlib.pyplot as plt
import numpy as np
import pytest

from exact_icl import _cli, datasets, fit, fit_family, icl
from exact_icl.estimator import ExactICL
from exact_icl.families import Counts, family_icl
from exact_icl.fitting import icl_profile
from exact_icl.plotting import plot_icl_profile
from tests.oracle import all_partitions
from tests.problems import random_problem, same_partition, sample_only, three_groups

X, Z = three_groups()
strays_allowed = pytest.mark.filterwarnings("ignore:.* groups hold only")


@pytest.mark.parametrize("seed", range(4))
def test_profile_matches_enumeration(seed):
    x, _, prior = random_problem(seed, 6, 1 + seed % 2)
    scores = [(max(z) + 1, icl(x, z, prior)) for z in all_partitions(6)]
    expected = [max(value for k, value in scores if k == wanted) for wanted in range(1, 7)]
    assert icl_profile(x, prior).icl == pytest.approx(expected)


@strays_allowed
@pytest.mark.parametrize(
    ("asked", "k"), [(1, 1), (2, 2), (5, 5), ((2, 8), 3), ([4, 8], 4), (range(1, 3), 2)]
)
def test_k_is_the_best_of_those_allowed(asked, k):
    assert fit(X, n_clusters=asked).n_clusters == ExactICL(n_clusters=asked).fit(X).n_clusters_ == k


@strays_allowed
@pytest.mark.parametrize("k", [2, 4])
def test_k_holds_with_known_classes_and_a_sample(k, monkeypatch):
    sample_only(50, monkeypatch)
    known = np.full(180, -1)
    known[[0, 60]] = 5, 1
    result = fit(X, n_clusters=k, known=known)
    assert (result.n_clusters, *result.labels[[0, 60]]) == (k, 5, 1)


@strays_allowed
@pytest.mark.parametrize("k", [1, 3, 4])
def test_k_on_request_matches_enumeration_for_another_family(k):
    x, family = [0, 1, 9, np.nan, 30, 35], Counts(1, 0.1)
    best = max(family_icl(x, z, family) for z in all_partitions(6) if max(z) + 1 == k)
    assert fit_family(x, family, n_clusters=k).icl == pytest.approx(best)


def test_plot_shows_the_profile_its_best_and_its_stray_groups():
    profile = icl_profile(np.random.default_rng(0).normal(size=(300, 2)), n_clusters=(1, 3))
    axes = plot_icl_profile(profile)
    plt.close(axes.figure)
    assert [np.ravel(line.get_xdata()).tolist() for line in axes.lines] == [[1, 2, 3], [1], [2, 3]]
    assert np.array_equal(axes.lines[0].get_ydata(), profile.icl)


def test_stray_rows_are_warned_of():
    with pytest.warns(UserWarning, match="2 of the 3 groups hold only"):
        fit(np.random.default_rng(0).normal(size=(300, 2)), n_clusters=3)


def test_each_k_learns_its_own_prior():
    profile = icl_profile(X, n_clusters=(1, 4))
    assert same_partition(profile.best.labels, Z)
    assert len({result.prior for result in profile.results}) == 4
    assert profile.icl.tolist() == [icl(X, r.labels, r.prior) for r in profile.results]
    with pytest.warns(UserWarning, match="most tried"):
        icl_profile(X, n_clusters=(2, 3))


@pytest.mark.parametrize("asked", [0, 2.5, (3, 2), (1, 2, 3), 4, 1, "2"])
def test_impossible_k_is_refused(asked):
    with pytest.raises(ValueError, match=r"^n_clusters "):
        fit([0, 1, 5], n_clusters=asked, known=[0, 1, -1])


def test_command_takes_k_and_reports_the_profile(tmp_path, capsys):
    flags = ["--n-clusters=1-2", "--profile", f"--plot={tmp_path}/k.svg", "--plot-kind=profile"]
    assert _cli.main(["fit", str(datasets.path("iris")), *flags]) == 0
    out = capsys.readouterr().out
    assert "K = 2\n" in out
    assert [line.split()[0] for line in out.split("stray groups\n")[1].splitlines()[:2]] == [
        "1",
        "2",
    ]
    assert (tmp_path / "k.svg").exists()
