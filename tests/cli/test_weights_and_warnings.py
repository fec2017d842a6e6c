"""The flags for weights, and warnings whose flags must work when they are pasted."""

import re
import shlex
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from exact_icl import cluster
from tests.frames import tallied

FILES = Path(__file__).with_name("files")


def flat(text):
    return " ".join(text.split())


def advice(out):
    return shlex.split(re.search(r"pass (--(?:exclude|weights) \S+)\.", flat(out))[1])


@pytest.mark.parametrize(("name", "typed"), [("count", "count"), ("how many", "9")])
def test_a_frequency_table_gets_a_flag_that_gives_the_answer_for_its_rows(name, typed, command):
    frame = tallied(0)[0].rename(columns={"count": name})
    answers = list(frame)[:-1]
    frame[answers] = frame[answers].map(["no", "yes"].__getitem__)
    frame.to_csv("table.csv", index=False)
    flag = advice(command("cluster", "table.csv")[1])
    assert flag == ["--weights", typed]
    status, out, err = command("cluster", "table.csv", *flag, "--output=out.csv", "--save=m.json")
    assert (status, err) == (0, "")
    assert f"Left out (the weights): {name}" in out
    labels = cluster(frame, weights=name).labels.tolist()
    assert pd.read_csv("out.csv").cluster.tolist() == labels
    frame[answers].to_csv("new.csv", index=False)
    assert command("predict", "m.json", "new.csv", "--output=new-out.csv")[0] == 0
    assert pd.read_csv("new-out.csv").cluster.tolist() == labels


def test_survey_weights_have_their_own_flag_and_a_hint_to_use_it(command):
    rng = np.random.default_rng(0)
    frame = pd.DataFrame({"x": rng.normal(np.arange(80) % 2 * 9), "w": rng.uniform(1, 3, 80)})
    frame.to_csv("table.csv", index=False)
    out = command("cluster", "table.csv", "--survey-weights=2", "--columns=x")[1]
    assert f"{cluster(frame, survey_weights='w').icl:.2f}" in out
    assert "pass them as --survey-weights" in flat(
        command("cluster", "table.csv", "--weights=w")[1]
    )


@pytest.mark.parametrize(
    ("cell", "flags", "message"),
    [
        ("-1", ["--weights=w"], "--weights (column 'w') has -1 on line 3."),
        ("", ["--survey-weights=w"], "--survey-weights (column 'w') has a missing value on line 3"),
        ("many", ["--weights=w"], "Line 3, column 3 ('w'): 'many' is not a number"),
        ("1", ["--weights=v"], "--weights names 'v', but the columns are"),
        ("1", ["--weights=x,w"], "--weights names 2 columns"),
        ("1", ["--weights=w", "--survey-weights=w"], "not allowed with"),
    ],
)
def test_bad_weights_are_named_by_flag_and_line(cell, flags, message, command):
    Path("table.csv").write_text(f"x,y,w\n0.5,1.5,2\n0.7,2.5,{cell}\n0.1,1.2,5\n")
    status, _, err = command("cluster", "table.csv", *flags)
    assert status == 2
    assert message in flat(err)


@pytest.mark.parametrize(
    ("name", "column"), [("class-last-noheader", "4"), ("id-two-batches", "1")]
)
def test_groups_that_repeat_a_column_get_the_flag_that_leaves_it_out(name, column, command):
    path = str(FILES / f"{name}.csv")
    out = command("cluster", path)[1]
    assert f"only repeat column {column} of the file" in flat(out)
    assert advice(out) == ["--exclude", column]
    assert "only repeat" not in flat(command("cluster", path, *advice(out))[1])


def test_a_far_value_is_kept_and_a_total_is_dropped(command):
    out = flat(command("cluster", str(FILES / "far-value-is-real.csv"))[1])
    assert "access" in out
    assert "missing" not in out
    out = command("cluster", str(FILES / "total-first.csv"))[1]
    assert re.search(r"Left out \(a linear function of other columns\): total( \[|\n)", out)


@pytest.mark.parametrize(
    ("old", "new"),
    [(["TRUE", "FALSE"], [1, 0]), ([1, 0], ["true", "false"]), ([2**60, 2**60 + 1],) * 2],
)
def test_predict_knows_booleans_and_long_codes(old, new, command):
    rng, side = np.random.default_rng(0), np.arange(100) % 2
    table = {"x": rng.normal(9 * side), "kind": np.array(old)[side]}
    pd.DataFrame(table).to_csv("old.csv", index=False)
    pd.DataFrame({"x": None, "kind": new}).to_csv("new.csv", index=False)
    command("cluster", "old.csv", "--categorical=kind", "--save=m.json", "--output=old-out.csv")
    assert command("predict", "m.json", "new.csv", "--output=out.csv")[::2] == (0, "")
    assert (
        pd.read_csv("out.csv").cluster.tolist() == pd.read_csv("old-out.csv").cluster[:2].tolist()
    )
