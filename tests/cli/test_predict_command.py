import io
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from exact_icl import cluster
from tests.clustering.test_saved import ROWS, STORED, VERSION_1

HEADER = "east,north,dose,größe,visits,colour,grade,noise\n"
CORE, RING = "0.1,0,2.5,54,6,red,3,0\n", "1,0,0,50,2,blue,1,0\n"


@pytest.fixture
def predict(command):
    """Run the command on some text, and return its report or error, and its output if any."""

    def run(text, *flags, model=VERSION_1):
        Path("new.csv").write_text(text, "utf-8")
        status, out, err = command("predict", str(model), "new.csv", "--output", "o.csv", *flags)
        assert status == (2 if "error:" in err else 0)
        return out + err, None if status else pd.read_csv("o.csv", sep=None, engine="python")

    return run


def test_columns_match_by_name_in_any_order_and_others_are_kept(predict):
    rows = pd.read_csv(ROWS).iloc[:, ::-1]
    report, out = predict(rows.to_csv(index=False))
    shares = np.column_stack([rows.p0, rows.p1, 1 - rows.p0 - rows.p1])
    assert out.cluster.tolist() == [[0, 1, -1][g] for g in shares.argmax(axis=1)]
    assert out.probability[:-1].tolist() == pytest.approx(shares.max(axis=1)[:-1], rel=1e-5)
    assert np.isnan(out.probability.iloc[-1])
    assert list(out) == [*rows, "cluster", "probability", "unusual", "class"]
    assert "Not used: p1, p0, id" in report
    assert "1 row(s) have nothing that the model can use: line(s) 25." in report


@pytest.mark.parametrize(
    ("rows", "classes"),
    [
        (CORE, ["core"]),
        (CORE * 12, ["core"] * 12),  # every column is constant
        (",,,,,red,,\n", ["core"]),  # no number in the file
        (",,,,9,,,\n,,,,0,,,\n", ["core", "ring"]),
        ("NA,NA,NA,NA,NA,NA,3.00,NA\n", ["core"]),
    ],
)
def test_small_and_degenerate_files(rows, classes, predict):
    report, out = predict(HEADER + rows)
    assert out["class"].tolist() == classes
    assert "warning" not in report
    assert ("Empty, so" in report) == (not rows.startswith(CORE))


def test_unseen_levels_are_reported_once_and_count_as_missing(predict):
    report, out = predict(HEADER + ",,,,4,green,3,\n,,,,4,,3,\n,,,,4,,3+,\n,,,,4,,,\n")
    assert report.count("'colour' has ['green']; 'grade' has ['3+']") == 1
    assert out.probability[0] == out.probability[1] != out.probability[2] == out.probability[3]


def test_unusual_rows_are_marked_at_the_rate_that_is_asked(predict):
    text = HEADER + RING + ",,,95,,,,\n,,,45,,,,\n"
    report, out = predict(text)
    assert out.unusual.tolist() == [False, True, False]
    assert "1 row(s) are unusual, being unlike every group: line(s) 3." in report
    assert predict(text, "--false-alarms", "0.2")[1].unusual.tolist() == [False, True, True]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (HEADER.replace("dose", "dosage") + CORE, "'dose', which the table lacks"),
        (HEADER.replace("\n", ",east\n") + CORE.replace("\n", ",1\n"), "Several columns"),
        (HEADER + CORE + RING.replace("50", "big"), "Line 3, column 4"),
        (HEADER + RING.replace("50", "big"), "Line 2, column 4"),
        (HEADER + RING.replace(",2,", ",2.5,"), "A count is a whole number"),
        ("1.5,2.5\n3.5,1.5\n", "match by position"),
    ],
)
def test_a_table_that_does_not_fit_gets_a_clear_error(text, message, predict):
    assert message in predict(text)[0]
    assert not Path("o.csv").exists()


def test_names_may_change_case_if_that_leaves_no_doubt(predict):
    report, out = predict(HEADER.title() + CORE)
    assert (out.cluster.tolist(), "warning: Took 'East' for 'east'" in report) == ([1], True)
    assert "'east', which the table lacks" in predict(f"EAST,{HEADER.title()}1,{CORE}")[0]


def test_bad_rows_can_be_skipped(predict):
    out = predict(HEADER + CORE + RING.replace("50", "big") + RING, "--skip-bad-rows")[1]
    assert out.cluster.fillna(9).tolist() == [1, 9, 0]


def test_without_names_columns_match_by_position(predict):
    cluster([[0.1, 5.2], [0.3, 5.1], [0.2, 5.4], [9.1, 1.2], [9.4, 1.1]]).model.save("array.json")
    report, out = predict("a,b\n9.2,1.2\n", model="array.json")
    assert (out.cluster.tolist(), "a as x0, b as x1" in report) == ([1], True)
    assert predict(CORE + RING)[1]["class"].tolist() == ["core", "ring"]


def test_levels_match_whether_they_were_numbers_or_text(predict):
    table = {"half": [0.5, 1.5] * 20, "code": ["01", "1"] * 20, "flag": [True, False] * 20}
    c = cluster(table)
    c.model.save("levels.json")
    report, out = predict("half;code;flag\n0,50;;\n;1;\n;01;\n;;FALSE\n", model="levels.json")
    assert out.cluster.tolist() == c.labels[[0, 1, 0, 1]].tolist()
    assert (c.n_clusters, "warning" in report) == (2, False)


def test_a_few_rows_from_a_pipe_are_listed(command, monkeypatch):
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO((HEADER + CORE).encode())))
    status, out, _ = command("predict", str(VERSION_1), "-")
    assert (status, out.split()[-5:]) == (0, ["2", "1", "1.000", "no", "core"])


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ([STORED / "result-v1.json", ROWS], "exact-icl cluster --save"),
        ([ROWS, VERSION_1], "not a model file"),
        (["absent.json", ROWS], "absent.json: No such file"),
        (["m.json", ROWS, "--output", "m.json"], "would overwrite the input"),
        (["m.json", ROWS, "--false-alarms", "5"], "between 0 and 1"),
    ],
)
def test_wrong_arguments(arguments, message, command):
    Path("m.json").write_bytes(VERSION_1.read_bytes())
    status, _, err = command("predict", *map(str, arguments))
    assert (status, message in err) == (2, True), err
