"""Expected values are the paper's printed ones, or mclust's."""

import sys
from functools import partial

import numpy as np
import pytest
from scipy import stats

from exact_icl import datasets, fit, icl
from exact_icl.paper import _tables, reproduce
from exact_icl.paper.baselines import _entropy, em_mixtures
from exact_icl.paper.experiments import experiment, run
from tests.paper.best_known import BEST_KNOWN

SPLIT = np.repeat([0, 1, 2], [7, 72, 3])


def as_printed(value):
    # Eight of the nine rows round directly. The ninth is -110.115019, printed as -110.11, which
    # is what comes of rounding to R's usual seven digits first.
    return float(f"{float(f'{value:.7g}'):.2f}")


def test_galaxy_partition_gives_the_nine_printed_values():
    galaxy = experiment("galaxy")
    rows = [row for row in galaxy.rows if row.setting["alpha"] == 0.5]
    assert len(rows) == 9
    assert [as_printed(icl(galaxy.x, SPLIT, r.prior)) for r in rows] == [r.printed[1] for r in rows]


def test_galaxy_table_needs_the_typo_and_the_divisor_n_minus_1():
    raw, row = datasets.load("galaxy").x, experiment("galaxy").rows[8]
    mended = datasets.standardise(np.where(raw == 26690, 26960, raw))
    for x in (mended, (raw - raw.mean()) / raw.std()):
        assert abs(icl(x, SPLIT, row.prior) - row.printed[1]) > 0.1


def test_dataset3_table_needs_standardised_data():
    setup = experiment("dataset3")
    row = setup.rows[1]
    assert as_printed(fit(setup.x, row.prior).icl) == row.printed[1]
    assert fit(datasets.load("baudry").x, row.prior).icl < row.printed[1] - 1000


@pytest.mark.parametrize("name", ["galaxy", "dataset3"])
def test_fit_reaches_the_best_known_value_on_every_row(name):
    setup = experiment(name)
    for row, best in zip(setup.rows, BEST_KNOWN[name], strict=True):
        assert best > row.printed[1] - 0.01
        assert fit(setup.x, row.prior).icl > best - 1e-4


def test_default_blocks_are_mostly_whole_groups():
    r = stats.betabinom(72, 0.1, 0.01)
    assert [round(r.pmf(72), 2), round(r.pmf(0), 2), round(r.pmf(1), 3)] == [0.87, 0.06, 0.006]


@pytest.mark.parametrize(("options", "penalty"), [({}, 123.53), ({"entropy": "hard"}, 78.33)])
def test_baselines_choose_as_the_paper_does_on_dataset3(options, penalty):
    # From mclust 6.0.0, with m <- Mclust(scale(x), G = 6): -sum(m$z * log(m$z), na.rm = TRUE) and
    # (m$bic - icl(m)) / 2. Its fit shares one shape among the components, which scikit-learn
    # cannot, so the two agree to a few percent.
    mixtures = em_mixtures(experiment("dataset3").x, k_max=7, **options)
    k, _, bic, approximate_icl, _ = max(mixtures, key=lambda m: m.bic)
    assert k == 6
    assert bic - approximate_icl == pytest.approx(penalty, rel=0.05)
    assert max(mixtures, key=lambda m: m.icl).n_components == 4


def test_hard_entropy_is_mclusts_on_the_same_memberships():
    # mclust 6.0.0: -icl(structure(list(n = 4, z = z, bic = 0), class = "Mclust")) / 2
    z = np.array([[0.7, 0.2, 0.1], [0.25, 0.35, 0.4], [0, 1, 0], [0.5, 0, 0.5]])
    assert _entropy(z, "hard") == pytest.approx(1.96611285637283, rel=1e-13)


def test_unknown_entropy_is_refused():
    with pytest.raises(ValueError, match=r"'soft' .* or 'hard' .*, not 'mclust'"):
        em_mixtures([0, 1, 2], entropy="mclust")


def test_tables_choose_mbcicl_by_mclusts_penalty():
    # Two normal samples of 100 quantiles, 3.3 apart: close enough for the penalties to disagree.
    # On them mclust 6.0.0's mclustICL chooses two components.
    half = stats.norm.ppf((np.arange(100) + 0.5) / 100)
    x = np.concatenate([half, half + 3.3])[:, None]
    assert max(em_mixtures(x, k_max=3), key=lambda m: m.icl).n_components == 1
    line, _ = reproduce._baselines(experiment("galaxy")._replace(x=x), rng=0)
    assert "MBCICL has K = 2" in line


def shortened(name):
    setup = experiment(name)
    return setup._replace(rows=setup.rows[:2], options={"n_init": 1, "max_iter": 0})


def test_dataset2_marks_searches_that_end_below_the_generating_allocation():
    setup = shortened("dataset2_setting5")
    row = _tables.table(setup, run(setup), mark_generating=True).splitlines()[2].split()
    assert row[-3].endswith("*")  # Algorithm 2, given no iterations
    assert not row[-1].endswith("*")


@pytest.mark.parametrize(
    ("name", "figures", "text"),
    [
        ("dataset1", ["6.1"], "Table 1"),
        ("dataset2", ["6.2", "6.3"], "Setting 5"),
        ("dataset3", ["6.4"], "-769.48+"),
        ("galaxy", ["7.1"], "-120.37"),
    ],
)
def test_each_table_is_reproduced_with_its_figures(name, figures, text, monkeypatch):
    monkeypatch.setattr(reproduce, "experiment", shortened)
    monkeypatch.setattr(reproduce, "em_mixtures", partial(em_mixtures, k_max=2, n_init=1))
    (report,) = reproduce.reproduce(name)
    assert list(report.figures) == figures
    assert text in report.text


def test_hyperparameter_figure_has_both_panels():
    (figure,) = next(reproduce.reproduce("hyperparameters")).figures.values()
    assert [len(ax.collections) for ax in figure.axes] == [5, 5]


def test_without_scikit_learn_the_table_stands_and_names_the_extra(monkeypatch):
    monkeypatch.setattr(reproduce, "experiment", shortened)
    monkeypatch.setitem(sys.modules, "sklearn.mixture", None)
    text = next(reproduce.reproduce("galaxy")).text
    assert "exact_icl[sklearn]" in text
    assert "-109.70" in text
