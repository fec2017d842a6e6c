import csv
import io
import json
import os
import signal
import subprocess
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from exact_icl import Prior, datasets, fit, icl, storage
from exact_icl._support.files import replacing

GALAXY = str(datasets.path("galaxy"))
MESSY = (
    'note;$a_$;kind\n=1+1;-0,5;\n@x;0,25;low\nbad;;\n-y;0,75;\n"p;q";20,5;\nz;21,5;;extra\nw;21;\n'
)


@pytest.fixture
def run(command, tmp_path):
    (tmp_path / "messy.csv").write_text(MESSY)
    return command


def test_main_job(run, tmp_path):
    status, out, err = run("fit", GALAXY, "--plot", "galaxy.png")
    assert (status, err) == (0, "")  # no progress off a terminal
    assert f"K = 3\nExact ICL = {fit(datasets.load('galaxy').x).icl:.4f}" in out
    assert all(f"{size} rows" in out for size in (7, 72, 3))
    assert (tmp_path / "galaxy.png").read_bytes().startswith(b"\x89PNG")


@pytest.mark.parametrize("kind", ["clusters", "uncertainty", "hierarchy", "trace"])
def test_every_plot_copes_with_a_dollar_in_a_name(run, tmp_path, kind):
    assert run("fit", "messy.csv", "--skip-bad-rows", "--plot=p.svg", "--plot-kind", kind)[0] == 0
    assert "<svg" in (tmp_path / "p.svg").read_text()


@pytest.mark.parametrize("algorithm", ["fit", "greedy", "combined", "exhaustive"])
def test_json_holds_the_chosen_prior_and_stays_aligned(run, algorithm):
    arguments = ["fit", "messy.csv", "--skip-bad-rows", "--json", "--omega", "0.01"]
    status, out, err = run(*arguments, "--algorithm", algorithm)
    x, (result, columns, *_) = [-0.5, 0.25, 0.75, 20.5, 21], storage.from_json(out)
    assert (status, columns) == (0, ["$a_$"])
    assert json.loads(out)["labels"] == [0, 0, None, 0, 1, None, 1]
    assert result.prior == Prior.default(x, omega=0.01)
    assert result.icl == icl(x, result.labels, result.prior)
    assert "Left out: note (text)" in err


def test_stored_prior_is_reused_and_standard_input_is_read(run, tmp_path, monkeypatch):
    first = run("fit", GALAXY, "--json")[1]
    (tmp_path / "first.json").write_text(first)
    monkeypatch.setattr(
        sys, "stdin", io.TextIOWrapper(io.BytesIO(datasets.path("galaxy").read_bytes()))
    )
    assert run("fit", "-", "--prior", "first.json", "--json")[1] == first
    assert (
        "is for the columns" in run("fit", "messy.csv", "--skip-bad-rows", "--prior=first.json")[2]
    )


def test_output_keeps_every_row_and_disarms_formulas(run, tmp_path):
    run("fit", "messy.csv", "--skip-bad-rows", "--known=kind", "--omega=0.01", "--output=out.csv")
    header, *rows = csv.reader((tmp_path / "out.csv").read_text().splitlines(), delimiter=";")
    assert header == ["note", "$a_$", "kind", "cluster", "probability", "class"]
    assert [row[0] for row in rows] == ["'=1+1", "'@x", "bad", "'-y", "p;q", "z", "w"]
    assert [row[3] for row in rows] == ["0", "0", "", "0", "1", "", "1"]
    assert (rows[0][1], rows[0][5], rows[5][6]) == ("-0,5", "low", "extra")
    assert 0.9 < float(rows[0][4].replace(",", ".")) < 1


def test_output_can_be_clustered_again(run):
    first = run("fit", str(datasets.path("iris")), "--output", "out.csv", "--json")[1]
    assert run("fit", "out.csv", "--json")[1] == first


def test_reports_on_request(run):
    out = run("fit", "messy.csv", "--skip-bad-rows", "--hierarchy", "--sensitivity")[1]
    assert "Merging down to one group" in out
    assert len(out.split("agreement\n")[1].splitlines()) == 27


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("absent.csv", "absent.csv: No such file"),
        (".", "directory"),
        ("messy.csv", "Line 4, column 2"),
        ("messy.csv --output messy.csv", "overwrite the input"),
        ("messy.csv --output link.csv", "overwrite the input"),
        ("messy.csv --output no/out.csv", "does not exist"),
        ("messy.csv --output a.png --plot a.png", "same file"),
        ("messy.csv --plot p.doc", ".png"),
        ("messy.csv --seed x", "--seed"),
        ("messy.csv --tau nan", "--tau"),
        ("messy.csv --k-max 3", "--algorithm greedy"),
        ("messy.csv --prior learn --tau 1", "--tau"),
        ("messy.csv --sweeps 50", "only with --uncertainty"),
        ("messy.csv --uncertainty --sweeps 1", "--sweeps"),
        ("messy.csv --prior lern", "--prior"),
        ("messy.csv --encoding hex", "--encoding"),
        ("messy.csv --known nothing", "--known"),
        ("wide.csv", "limit of 500"),
    ],
)
def test_mistake_gives_one_line_and_changes_nothing(run, tmp_path, arguments, message):
    os.link(tmp_path / "messy.csv", tmp_path / "link.csv")
    np.savetxt(tmp_path / "wide.csv", np.random.default_rng(0).normal(size=(3, 501)))
    status, out, err = run("fit", *arguments.split())
    assert (status, out, err.count("\n")) == (2, "", 1)
    assert message in err
    assert (tmp_path / "messy.csv").read_text() == MESSY


def test_failed_write_leaves_the_old_file(tmp_path):
    def interrupted_write():
        with replacing(tmp_path / "out.csv") as stream:
            stream.write(b"half")
            raise KeyboardInterrupt

    (tmp_path / "out.csv").write_text("old")
    with pytest.raises(KeyboardInterrupt):
        interrupted_write()
    assert [(file.name, file.read_text()) for file in tmp_path.iterdir()] == [("out.csv", "old")]


@pytest.mark.skipif(sys.platform == "win32", reason="needs a pseudo-terminal")
@pytest.mark.parametrize("workers", ["1", "2"])
def test_terminal_shows_progress_and_ctrl_c_exits_cleanly(workers):
    ours, theirs = os.openpty()
    command = [sys.executable, "-m", "exact_icl", "fit", GALAXY, "--restarts=9999"]
    with subprocess.Popen(
        [*command, "--workers", workers],
        stderr=theirs,
        start_new_session=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as process:
        shown = b""
        while b"Runs: 3 of 9999" not in shown:
            shown += os.read(ours, 4096)
        os.killpg(process.pid, signal.SIGINT)
        while b"interrupted" not in shown and b"Traceback" not in shown:
            shown += os.read(ours, 4096)
    os.close(ours)
    os.close(theirs)
    assert process.returncode == 130
    assert b"Traceback" not in shown


def test_reproduce_saves_its_figures(run, tmp_path):
    assert run("reproduce", "trap", "--figures", "out")[0] == 0
    assert (tmp_path / "out" / "figure-4.1.png").exists()
    assert "galaxy" in run("reproduce", "andromeda")[2]


def test_stored_prior_finds_its_columns_by_name(run, tmp_path):
    x = np.random.default_rng(0).normal(size=(12, 3)) * [1, 100, 5] + [0, 900, 0]
    np.savetxt("ab.csv", x[:, :2], delimiter=",", header="a,b")
    np.savetxt("cba.csv", x[:, ::-1], delimiter=",", header="c,b,a")
    first = run("fit", "ab.csv", "--prior=default", "--json")[1]
    (tmp_path / "first.json").write_text(first)
    assert run("fit", "cba.csv", "--prior=first.json", "--json")[1] == first
    swapped = run("fit", "cba.csv", "--prior=first.json", "--json", "--columns=b,a")[1]
    prior = storage.from_json(swapped).result.prior
    np.testing.assert_allclose(prior.mu, x[:, 1::-1].mean(axis=0))
    np.testing.assert_allclose(prior.xi, np.diag(x[:, 1::-1].var(axis=0, ddof=1)))
    assert "not ['c', 'a']" in run("fit", "cba.csv", "--prior=first.json", "--columns=c,a")[2]
    assert "--known names 'z'" in run("fit", "cba.csv", "--prior=first.json", "--known=z")[2]
    assert "'b' is excluded" in run("fit", "cba.csv", "--prior=first.json", "--exclude=b")[2]


def test_warning_gives_the_flag_that_leaves_a_column_out(run):
    path = str(Path(__file__).parents[1] / "tables" / "files" / "headerless-class.txt")
    status, _, err = run("fit", path)
    assert status == 0
    assert "in column 3 of the file." in err
    assert "--exclude 3." in err
    assert run("fit", path, "--exclude", "3")[::2] == (0, "")


def test_sheet_is_chosen(run):
    with pd.ExcelWriter("book.xlsx") as book:
        pd.DataFrame({"u": [1.5, 2.5]}).to_excel(book, sheet_name="old")
        pd.DataFrame({"v": [1.5, 2.5, 9.5]}).to_excel(book, sheet_name="new")
    assert "Rows: 3\nColumns used: v" in run("fit", "book.xlsx", "--sheet", "new")[1]


@pytest.mark.parametrize(
    "flags",
    [
        "--known=4 --hierarchy --plot=p.svg",
        "--json --prior=default",
        "--columns=4",
        "--columns=nothing",
        "--prior=names.json",
        "--prior=keys.json",
    ],
)
def test_no_control_character_reaches_the_terminal(run, tmp_path, flags):
    nasty = "\x1b[2J\x07\x9b\u202e"
    rows = [f"{i * i}.5,{i % 2},{nasty},{nasty * (i < 2)}\n" for i in range(16)]
    header = ",".join(name + nasty for name in "abcd")
    (tmp_path / "t.csv").write_text("".join([header, "\n", *rows]), "utf-8")
    stored = json.loads(storage.to_json(fit([0, 1]), columns=[nasty]))
    (tmp_path / "names.json").write_text(json.dumps(stored))
    (tmp_path / "keys.json").write_text(json.dumps(stored | {"prior": {nasty: 1}}))
    text = "".join(run("fit", "t.csv", *flags.split())[1:])
    assert "\\x1b[2J" in text
    assert text.replace("\n", "").isprintable()
