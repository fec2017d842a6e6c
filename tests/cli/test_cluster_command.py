"""``exact-icl cluster``, against ``cluster`` on the same table as pandas reads it."""

import html
import re
import shlex
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from matplotlib.figure import Figure
from sklearn.metrics import silhouette_score

from exact_icl import cluster, datasets
from exact_icl._cli import cluster as module
from exact_icl.clustering import load_model
from tests.clustering.planted import planted

FILES = Path(__file__).with_name("files")
PENGUINS, VOTES = (str(datasets.path(name)) for name in ("penguins", "votes"))
THIRTY, BINARY = str(FILES / "thirty-columns.csv"), str(FILES / "sd-of-binary.csv")


def flat(text):
    return " ".join(text.split())


def test_text_is_set_aside_tabulated_and_its_flag_named(command):
    status, out, err = command("cluster", PENGUINS, "--exclude=year", "--output=out.csv")
    table = pd.read_csv(PENGUINS)
    c = cluster(table, exclude=["species", "island", "sex", "year"])
    assert (status, err) == (0, "")
    assert "Left out (text): species, island, sex [--categorical]" in out
    assert str(c.summary()) in out
    assert f"lower bound on the ICL is {c.icl:.2f}" in out
    written = pd.read_csv("out.csv")
    assert written[list(table)].equals(table)
    assert written.cluster.tolist() == c.labels.tolist()
    assert written.probability.isna().tolist() == table.body_mass_g.isna().tolist()
    assert written.probability.dropna().tolist() == pytest.approx(c.confidence[c.labels >= 0], 1e-5)


@pytest.mark.external
def test_a_table_of_text_alone_is_used_and_its_icl_is_exact(command):
    out = command("cluster", VOTES, "--exclude=party")[1]
    assert f"exact ICL is {cluster(pd.read_csv(VOTES), exclude='party').icl:.2f}" in out
    assert "Left off: 4 variables" in flat(out)
    assert "Left off" not in command("cluster", VOTES, "--exclude=party", "--full")[1]


@pytest.fixture
def survey(tmp_path):
    x, z = planted(80, 2, 2)
    rng = np.random.default_rng(0)
    table = {"id": range(80), "a": x[:, 0] + 9, "b": x[:, 1] + 9, "visits": rng.poisson(2 + 9 * z)}
    table |= {"score": rng.integers(1, 4, 80), "site": np.array(["n", "s"])[z]}
    table["kind"] = np.where(np.arange(80) < 6, np.array(["oak", "ash"])[z], "")
    pd.DataFrame(table).to_csv(tmp_path / "survey.csv", index=False)
    return "survey.csv"


@pytest.mark.parametrize(
    ("flags", "expected"),
    [
        (
            "--counts visits --numeric 5 --categorical site --covariance full --no-background",
            {"counts": ["visits"], "numeric": ["score"], "categorical": ["site"]}
            | {"exclude": ["id", "kind"], "covariance": "full", "background": False},
        ),
        (
            "--columns a,b --transform a=log --transform sqrt --special=-9,0 --special b=none",
            {"transform": {"a": "log", "b": "sqrt"}, "special": {"a": [-9, 0], "b": []}},
        ),
        (
            "--relevant a,site --irrelevant b --background",
            {"relevant": {"a": True, "site": True, "b": False}, "background": True}
            | {"exclude": ["id", "kind"]},
        ),
        (
            "--n-clusters 1-3 --effort 0.5 --restarts 2 --seed 4",
            {"n_clusters": (1, 3), "effort": 0.5, "n_init": 2, "rng": 4},
        ),
    ],
)
def test_each_flag_reaches_its_option(command, survey, monkeypatch, flags, expected):
    given = {}
    monkeypatch.setattr(module, "cluster", lambda x, **o: given.update(o) or cluster(x, **o))
    assert command("cluster", survey, *flags.split())[::2] == (0, "")
    assert {name: given[name] for name in expected} == expected


def test_choices_are_named_with_their_flags(command, survey):
    flags = "--transform=a,b=log", "--special=visits=2", "--known=kind", "--effort=0.1"
    out = command("cluster", survey, *flags, "--output=out.csv", "--save=m.json")[1]
    assert "On a log scale: a, b [--transform]" in out
    assert "no measurement: visits (2) [--special, --limits]" in out
    assert "Categories: score [--numeric, --ordinal]" in out
    assert re.search("group +0 oak +1 ash", out)
    assert pd.read_csv("out.csv")["class"].tolist() == ["oak", "ash"] * 40
    assert load_model("m.json").class_names == {0: "oak", 1: "ash"}


@pytest.mark.parametrize(("flag", "k"), [("--combine=1", 1), ("--combine", None)])
@pytest.mark.external
def test_output_and_model_follow_joined_groups(command, flag, k):
    angle, noise = np.linspace(0, 7, 150), np.random.default_rng(0).normal(0, 0.05, (200, 2))
    x = np.vstack([np.column_stack([np.cos(angle), np.sin(angle)]), np.zeros((50, 2))]) + noise
    np.savetxt("ring.txt", x)
    out = command("cluster", "ring.txt", "--output=out.csv", "--save=m.json", flag)[1]
    assert "rows, joined from" in out
    expected = cluster(x).combine(k).labels.tolist()
    assert pd.read_csv("out.csv").cluster.tolist() == expected
    assert set(load_model("m.json").predict(x)) == set(expected)


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ("--counts a", "A count is a whole number"),
        ("--counts site", "Line 2, column 6 ('site'): 'n' is not a number"),
        ("--counts visits --numeric visits", "in both --counts and --numeric"),
        ("--transform site=log", "--transform gives column 'site'"),
        ("--transform a=exp", "needs none, log, sqrt, cbrt or asinh"),
        ("--special a=nan", "needs numbers or none"),
        ("--relevant depth", "--relevant names 'depth', but the columns are"),
        ("--relevant a --irrelevant a", "in both --relevant and --irrelevant"),
        ("--relevant a --exclude a", "which --exclude or --known leaves out"),
        ("--n-clusters 99", "--n-clusters asks for 99 groups"),
        ("--combine-by icl", "needs --combine"),
        ("--resamples 5", "needs --stability"),
        ("--report out.pdf", "ends in .html"),
        ("--output survey.csv", "would overwrite the input"),
    ],
)
def test_mistakes_name_the_flag(command, survey, flags, message):
    status, out, err = command("cluster", survey, *flags.split())
    assert (status, out, err.count("\n")) == (2, "", 1)
    assert message in err


def test_a_word_among_numbers_is_offered_as_a_category(command):
    Path("cars.csv").write_text("mass,cylinders\n1.5,4\n2.5,6\n1.25,rotary\n2.25,4")
    assert "pass --categorical 2." in command("cluster", "cars.csv")[2]
    assert "Categories: cylinders" in command("cluster", "cars.csv", "--categorical=2")[1]


@pytest.mark.external
def test_a_note_that_is_also_a_warning_is_printed_once(command):
    x = np.random.default_rng(0).normal(size=2000) + 2.4 * (np.arange(2000) % 2)
    np.savetxt("peaks.csv", x)
    with pytest.warns(UserWarning, match="No groups stand apart"):
        cluster(x)
    _, out, err = command("cluster", "peaks.csv")
    assert (out + err).count("No groups stand apart") == 1
    assert "pass --n-clusters 2." in flat(out)


@pytest.mark.external
def test_report_holds_the_command_that_makes_it_again(command):
    np.savetxt("few rows.csv", planted(10, 2, 1)[0])
    out = command("cluster", "few rows.csv", "--report=a.html", "--uncertainty")[1]
    page = Path("a.html").read_text("utf-8")
    assert "How sure is K?" in out
    assert "exact sums over all partitions" in page
    words = shlex.split(html.unescape(re.search('class="code">(.*?)<', page)[1]))
    assert (words[0], words[-2:]) == ("exact-icl", ["--seed", "0"])
    Path("a.html").unlink()
    assert command(*words[1:])[1] == out
    assert Path("a.html").read_text("utf-8") == page


@pytest.mark.parametrize("kind", ["profiles", "icl", "joins"])
@pytest.mark.external
def test_other_plots(command, survey, kind):
    assert command("cluster", survey, "--plot=a.svg", f"--plot-kind={kind}")[0] == 0
    assert {"profiles": "visits", "icl": "groups, K", "joins": "the dip"}[kind] in Path(
        "a.svg"
    ).read_text("utf-8")


def test_sparse_column_costs_no_row(command):
    path = FILES.parents[1] / "tables/files/sparse-column.csv"
    assert "depth (26)" in command("cluster", str(path), "--output=out.csv")[1]
    assert (pd.read_csv("out.csv").cluster >= 0).tolist() == [True] * 30


def test_binary_column_shows_its_share_and_fit_owns_up_to_estimates(command):
    out = command("cluster", BINARY, "--output=out.csv")[1]
    shares = pd.read_csv("out.csv").groupby("cluster").member.mean()
    assert re.search("member = 1" + "".join(f" +{share:.0%}" for share in shares), out)
    assert "sds and covariances are posterior estimates" in command("fit", BINARY)[1]


@pytest.mark.parametrize("name", ["fit", "cluster"])
def test_thirty_columns_give_one_screen_and_a_plot_of_four_groups(command, monkeypatch, name):
    figures = []
    monkeypatch.setattr(Figure, "savefig", lambda figure, *_, **__: figures.append(figure))
    out = command(name, THIRTY, "--plot=a.png")[1]
    assert len(out.split("\n")) <= {"fit": 40, "cluster": 45}[name]  # cluster opens in sentences
    assert "Left off" in out
    panels = [ax for ax in figures[0].axes if ax.collections]
    points = np.hstack([np.vstack([c.get_offsets() for c in ax.collections]) for ax in panels])
    sizes = [len(dots.get_offsets()) for dots in panels[0].collections]
    assert sizes == [25] * 4
    assert silhouette_score(np.asarray(points), np.repeat(range(4), sizes)) > 0.6


def test_stored_prior_points_to_predict(command):
    Path("a.json").write_text(command("fit", BINARY, "--json")[1])
    assert "exact-icl predict" in flat(command("fit", BINARY, "--prior=a.json")[1])
    assert "exact-icl predict" in flat(command("fit", "--help")[1]).replace("- ", "-")


def test_stability_follows_its_flags(command):
    np.savetxt("two.txt", planted(40, 2, 1)[0])
    assert "has not been checked" in command("cluster", "two.txt")[1]
    out = command("cluster", "two.txt", "--stability", "--resamples=2")[1]
    assert "2 random halves of the rows gave 2 groups each time" in flat(out)
    assert out.index("random halves") < out.index("ICL") < out.index("The model [")


@pytest.mark.external
@pytest.mark.parametrize(
    ("flags", "words"), [([], "4 random halves"), (["--no-stability"], "has not been checked")]
)
def test_report_has_stability_unless_told_not_to(command, flags, words):
    np.savetxt("two.txt", planted(40, 2, 1)[0])
    assert words in command("cluster", "two.txt", "--report=a.html", *flags)[1]
    assert words in Path("a.html").read_text("utf-8")


def test_too_few_rows_for_stability_lose_nothing(command):
    np.savetxt("few.txt", [0.1, 5.2, 9.3, 20.4])
    status, out, err = command("cluster", "few.txt", "--n-clusters=3", "--stability")
    assert (status, out[:8]) == (0, "3 groups")
    assert "Stability cannot be measured" in err


def test_output_has_main_groups_which_are_those_joined_by_icl(command):
    path = str(FILES.parents[1] / "describe/files/twelve-groups-long-names.csv")
    command("cluster", path, "--output=all.csv")
    command("cluster", path, "--output=eight.csv", "--combine=8", "--combine-by=icl")
    every, eight = pd.read_csv("all.csv"), pd.read_csv("eight.csv")
    assert (every.cluster.nunique(), set(every.main_group)) == (12, set("ABCDEFGH"))
    assert len(set(zip(every.main_group, eight.cluster, strict=True))) == 8
    assert "main_group" not in eight
