"""What the commands make of wide, worded and typed files, and of a write that fails."""

import errno
import os
import subprocess
import sys
from pathlib import Path

import pandas as pd
import pytest

from exact_icl import datasets
from exact_icl._cli import reading
from exact_icl._table.columns import survey
from exact_icl.tables import _arff, _limits, read_table, write_table

TESTS = Path(__file__).parents[1]
GALAXY = str(datasets.path("galaxy"))


def test_survey_of_text_answers_is_not_clustered_on_age_alone(command):
    status, out, _ = command("cluster", str(TESTS / "cli/files/survey-yesno-age.csv"))
    assert status == 0
    assert "Categories: q1, q2, q3, q4, q5, q6, q7, q8" in out
    assert "2 groups in 400 rows" in out


def test_stata_file_gives_the_groups_of_its_csv(command):
    source = TESTS / "cli/files/survey-yesno-age.csv"
    frame = pd.read_csv(source, dtype={f"q{i}": "category" for i in range(1, 9)})
    frame.to_stata("survey.dta", write_index=False)
    assert command("cluster", str(source), "--save", "model.json")[0] == 0
    for name, file in [("a.csv", str(source)), ("b.csv", "survey.dta")]:
        assert command("predict", "model.json", file, "--output", name)[0] == 0
    assert Path("a.csv").read_text("utf-8") == Path("b.csv").read_text("utf-8-sig")


def test_new_row_may_hold_only_a_labelled_end(command):
    command("cluster", str(TESTS / "tables/files/rating-labelled-ends.csv"), "--save", "model.json")
    Path("worded.csv").write_text("age,spend,like\n40,33.5,1 - Hate it\n")
    Path("plain.csv").write_text("age,spend,like\n40,33.5,1\n")
    assert command("predict", "model.json", "worded.csv") == command(
        "predict", "model.json", "plain.csv"
    )


def sparse_arff(columns, rows):
    top = "".join(f"@attribute a{j} numeric\n" for j in range(columns))
    body = "".join(f"{{0 {i % 7}.5, {1 + i % 9} 1}}\n" for i in range(rows))
    Path("wide.arff").write_text(f"@relation r\n{top}@data\n{body}")


@pytest.mark.parametrize("name", ["cluster", "fit"])
def test_wide_file_is_refused_from_its_header(command, name, monkeypatch):
    sparse_arff(6000, 1000)
    monkeypatch.setattr(_arff, "_row", lambda *_: pytest.fail("a row was read"))
    status, _, err = command(name, "wide.arff", "--exclude", "a1,a2")
    assert status == 2
    assert "6,000 columns" in err
    assert "--columns" in err
    assert survey.MOST_COLUMNS == reading.MOST_COLUMNS


def test_flags_bring_a_wide_file_within_the_limit(command, monkeypatch):
    sparse_arff(12, 40)
    monkeypatch.setattr(_limits, "_SOON_READ", 0)
    monkeypatch.setattr("exact_icl._cli.reading.MOST_COLUMNS", 10)
    monkeypatch.setattr("exact_icl._cli.cluster.MOST_COLUMNS", 10)
    assert command("cluster", "wide.arff", "--exclude", "a1")[0] == 2
    assert command("cluster", "wide.arff", "--exclude", "a1,a2")[0] == 0
    assert command("cluster", "wide.arff", "--columns", "a0", "--relevant", "all")[0] == 0


@pytest.fixture
def full_disk(monkeypatch):
    """Call the result to make the next few files fail as they are finished."""

    def fill(files):
        left = iter(range(files))

        def fsync(_):
            if next(left, None) is not None:
                raise OSError(errno.ENOSPC, "No space left on device")

        monkeypatch.setattr(os, "fsync", fsync)

    return fill


@pytest.mark.parametrize(
    ("arguments", "summary"),
    [
        (["fit", GALAXY, "--output", "out.csv"], "K = 3"),
        (["fit", GALAXY, "--json", "--plot", "out.png"], '"n_clusters"'),
        (["cluster", GALAXY, "--save", "out.json"], "groups in 82 rows"),
        (["predict", "model.json", GALAXY, "--output", "out.csv"], "Rows: 82"),
    ],
)
def test_failed_write_names_the_file_and_keeps_the_summary(command, full_disk, arguments, summary):
    if "predict" in arguments:
        command("cluster", GALAXY, "--save", "model.json")
    full_disk(1)
    status, out, err = command(*arguments)
    assert status == 2
    assert summary in out
    assert f"error: {arguments[-1]} could not be written: No space left on device." in err
    assert set(os.listdir()) <= {"model.json"}


def test_failed_write_costs_no_other_file(command, full_disk):
    full_disk(1)
    _, out, _ = command("cluster", GALAXY, "--output", "out.csv", "--save", "model.json")
    assert "Saved out.csv" not in out
    assert "Saved model.json" in out
    assert os.listdir() == ["model.json"]


def test_failed_write_in_python_names_the_file(tmp_path):
    with pytest.raises(FileNotFoundError) as caught:
        write_table(tmp_path / "absent/out.csv", read_table(GALAXY), {})
    assert caught.value.filename == str(tmp_path / "absent/out.csv")


@pytest.mark.skipif(not os.path.exists("/dev/full"), reason="needs a device that is always full")
def test_full_standard_output_is_named():
    with open("/dev/full", "w") as full:
        arguments = [sys.executable, "-m", "exact_icl", "fit", GALAXY]
        done = subprocess.run(arguments, cwd=TESTS.parent, stdout=full, stderr=subprocess.PIPE)
    assert (done.returncode, done.stderr.count(b"\n")) == (2, 1)
    assert b"Standard output could not be written" in done.stderr
