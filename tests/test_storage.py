import json
from pathlib import Path

import numpy as np
import pytest

from exact_icl import fit, icl, storage
from tests.problems import three_groups

# Written by the first release. Never edit or regenerate it.
VERSION_1 = Path(__file__).parent / "stored" / "result-v1.json"


def test_version_1_opens_whole():
    result, columns, kept, class_names = storage.load(VERSION_1)
    x = [[0.1, 1.2], [0.4, 0.9], [9.2, 7.7], [9.6, 8.1]]
    assert (result.labels.tolist(), result.n_clusters) == ([0, 0, 1, 1], 2)
    assert result.icl == pytest.approx(icl(x, result.labels, result.prior), rel=1e-12)
    assert (columns, class_names) == (["x", "y"], {0: "cat", 1: "dog"})
    assert kept.tolist() == [True, True, False, True, True]


def test_round_trip_keeps_every_digit(tmp_path):
    result = fit(three_groups()[0])
    storage.save(tmp_path / "result.json", result, columns=["größe", "b"])
    stored = storage.load(tmp_path / "result.json")
    assert (stored.result.icl, stored.result.prior) == (result.icl, result.prior)
    assert np.array_equal(stored.result.labels, result.labels)
    assert stored.columns == ["größe", "b"]


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"version": 2}, "Upgrade"),
        ({"format": "other"}, "not a result file"),
        ({"labels": [0, 0.5]}, "damaged: labels"),
        ({"n_clusters": 5}, "damaged: n_clusters"),
        ({"icl": None}, "damaged: icl"),
        ({"prior": {}}, "damaged"),
        ({"columns": ["x"]}, "damaged: columns"),
    ],
)
def test_unreadable_file_gets_a_clear_error(change, message):
    with pytest.raises(ValueError, match=message):
        storage.from_json(json.dumps(json.loads(VERSION_1.read_text()) | change))
