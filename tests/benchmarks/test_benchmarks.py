"""The benchmark's bookkeeping. No test here depends on a time."""

import numpy as np
import pytest

from exact_icl import Prior, datasets
from exact_icl._engine.search import cross, search
from exact_icl._engine.settings import Settings
from exact_icl.families import Gaussian
from tests.benchmarks import optima, problems, speed, suite, tables
from tests.engine.test_engine import state_of


@pytest.fixture
def folder(tmp_path):
    """An easy set, whose reference ICL is out of reach."""
    rows = datasets.path("dataset2_setting5").read_text().splitlines()[:41]
    (tmp_path / "easy.csv").write_text("\n".join(rows))
    (tmp_path / "reference.csv").write_text("name,best_icl,greed_icl,ari_mclust\neasy,1e6,-1e6,1")
    return tmp_path


def test_folder_is_scored_against_its_reference(folder, capsys):
    out = suite.run([folder], seeds=2, quick=True)
    assert "easy (40 x 2)" in capsys.readouterr().out
    assert "best known ICL, by seed: [0, 0]" in out
    assert "below greed, by seed: [0, 0]" in out


def test_misses_are_counted_from_the_reference_or_else_from_the_best_run(folder, monkeypatch):
    monkeypatch.setattr(optima, "LONG_EFFORT", 1)
    assert "at the best: 0 of 2" in optima.against_longer_search([folder], 2)
    table = optima.ablation([folder], 2, {"cuts": ["split"]})
    assert table.splitlines()[-1].split()[:2] == ["cuts", "2"]
    (folder / "reference.csv").unlink()
    assert "at the best: 2 of 2" in optima.against_longer_search([folder], 2)


def test_only_complete_rows_of_varying_numeric_columns_are_used(tmp_path):
    (tmp_path / "t.csv").write_text("a,b,c,label\n1,x,7,p\n,y,7,q\n3,z,7,r\n")
    [(_, x, labels)] = problems.load_sets([tmp_path])
    assert np.array_equal(x, [[1], [3]])
    assert labels.tolist() == ["p", "r"]
    assert speed.wide_tables([tmp_path], 1).startswith("No table")


def test_whole_tables_are_scored_with_their_text_and_gaps(tmp_path):
    rows = [f"{i % 2 * 50 + i / 7 if i else ''},{'xy'[i % 2]},{i % 2}" for i in range(30)]
    (tmp_path / "t.csv").write_text("\n".join(["a,b,label", *rows]))
    row = tables.real_tables([tmp_path], 1, quick=True).splitlines()[1].split()
    assert row[:8] == ["t", "30", "x", "2", "2", "2", "1.00", "1.00"]


def test_the_ablation_names_just_the_switches_that_the_search_reads(monkeypatch):
    read = set()
    monkeypatch.setattr(Settings, "uses", lambda self, part: read.add(part) or True)
    x = datasets.load("galaxy").x
    state = state_of(x, np.zeros(len(x), int), Gaussian(Prior.default(x)))
    rng = np.random.default_rng(0)
    cross(search(state, rng), state.z, rng)
    # These three are what the search cannot do without.
    assert read - {"plain", "move_rows", "merge"} == set(optima.SWITCHES)
