"""The benchmark's bookkeeping. No test here depends on a time."""

from exact_icl import datasets
from tests.benchmarks import suite


def test_folder_is_scored_against_its_reference(tmp_path, capsys):
    rows = datasets.path("dataset2_setting5").read_text().splitlines()[:41]
    (tmp_path / "easy.csv").write_text("\n".join(rows))
    (tmp_path / "reference.csv").write_text("name,best_icl,greed_icl,ari_mclust\neasy,1e6,-1e6,1")
    suite.run(tmp_path, seeds=2, quick=True)
    out = capsys.readouterr().out
    assert "easy (40 x 2)" in out
    assert "best known ICL, by seed: [0, 0]" in out
    assert "below greed, by seed: [0, 0]" in out
