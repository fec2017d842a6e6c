import numpy as np
import pandas as pd
import pytest

from exact_icl import datasets, icl
from exact_icl.paper import recipes
from exact_icl.search.exhaustive import exhaustive_icl
from tests.oracle import all_partitions
from tests.problems import same_partition


@pytest.mark.parametrize("name", datasets.names())
def test_every_data_set_loads_and_is_credited(name):
    data = datasets.load(name)
    assert data.x.shape[1] == len(data.columns)
    assert np.isfinite(data.x).all()
    assert name.rstrip("12345") in datasets.path(name).with_name("README.md").read_text("utf-8")


def test_files_are_what_the_recipes_give():
    for name, (x, labels) in recipes._bundled().items():
        assert np.allclose(datasets.load(name).x, x, rtol=0, atol=1e-8)
        assert np.array_equal(datasets.load(name).labels, labels)


def test_dataset2_settings_differ_only_in_the_scale_of_the_centres():
    first = recipes.dataset2(1)
    for setting, tau in enumerate(recipes.DATASET2_TAUS, 1):
        draw = recipes.dataset2(setting)
        assert np.allclose(draw.means * np.sqrt(tau), first.means * np.sqrt(0.5))
        assert np.allclose(draw.x - draw.means[draw.labels], first.x - first.means[first.labels])


def test_trap_needs_five_observations_to_move():
    x, pentagons, _ = datasets.load("trap")
    stuck = icl(x, np.zeros(10), recipes.TRAP_PRIOR)
    # A partition is within four moves of the single group just when it keeps six rows together.
    near = [z for z in all_partitions(10) if 6 <= np.bincount(z).max() < 10]
    assert len(near) == 10 * 1 + 45 * 2 + 120 * 5 + 210 * 15  # Σ C(10, r) Bell(r)
    assert max(icl(x, z, recipes.TRAP_PRIOR) for z in near) < stuck
    best = exhaustive_icl(x, recipes.TRAP_PRIOR)
    assert best.icl > stuck
    assert same_partition(best.labels, pentagons)


@pytest.mark.parametrize(
    ("name", "label", "shape"), [("penguins", "species", (342, 4)), ("votes", "party", (232, 16))]
)
def test_tables_with_gaps_load_as_the_complete_rows_that_pandas_finds(name, label, shape):
    x, labels, columns = datasets.load(name)
    whole = pd.read_csv(datasets.path(name)).dropna(subset=columns)
    assert x.shape == shape
    assert np.array_equal(x, whole[columns] == "y" if name == "votes" else whole[columns])
    assert labels.tolist() == whole[label].tolist()
