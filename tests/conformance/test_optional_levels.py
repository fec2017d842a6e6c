"""Levels 7 and 8, which a port must ask for."""

import json
import math
import sys
from pathlib import Path

import pytest

from exact_icl import _cli
from exact_icl.conformance import export, load_cases, replay, run_port
from exact_icl.conformance._diagnosis import causes
from exact_icl.conformance._judge import judge
from exact_icl.conformance._working import working, working_lines
from tests.conformance import sequential
from tests.oracle import mp

SIX_LEVELS = [sys.executable, str(Path(__file__).with_name("flawed_port.py"))]
EIGHT_LEVELS = [sys.executable, "-m", "tests.conformance.flawed_beyond"]
FLAWS = [
    ("gap-as-zero", 7, "a gap is read as 0"),
    ("row-dropped", 7, "a row with a gap is dropped"),
    ("gap-counted", 7, "a gap is counted"),
    ("empty-row", 7, "an empty row is left out"),
    ("unseen-dropped", 7, "categories that a group lacks"),
    ("multinomial", 7, "a stray multinomial"),
    ("no-factorials", 7, "the factorials of the counts"),
    ("delta-scale", 7, "delta is used as a scale"),
    ("diagonal-xi-scale", 7, "xi is used as a scale"),
    ("diagonal-no-pi", 7, "the pi term is dropped"),
    ("no-empty", 8, "no component may be empty"),
    ("no-labellings", 8, "the factor k!/(k - K)! is dropped"),
    ("best-only", 8, "only the best partition"),
    ("with-zero", 8, "the Poisson prior includes k = 0"),
    ("k-prior-ignored", 8, "k_prior is ignored"),
    ("no-logs", 8, "the weights overflow or underflow"),
]


def test_sound_port_passes_both_levels():
    assert "passes all 161 cases." in str(run_port(EIGHT_LEVELS, levels=[7, 8]))


@pytest.mark.external
@pytest.mark.parametrize(("flaw", "level", "cause"), FLAWS)
def test_flaw_is_caught_and_named(flaw, level, cause):
    report = run_port([*EIGHT_LEVELS, flaw], levels=[level])
    assert not report.passed
    assert f"Likely cause: {cause}" in str(report)


@pytest.mark.external
def test_the_first_six_levels_catch_none_of_these_flaws():
    assert run_port([*EIGHT_LEVELS, *(flaw for flaw, _, _ in FLAWS)]).passed


@pytest.mark.parametrize(
    ("flaw", "case", "cause"),
    [
        ("gap-as-zero", "7-004", "a gap is read as 0"),
        ("no-empty", "8-007", "no component may be empty"),
    ],
)
def test_one_case_names_its_cause(flaw, case, cause):
    result = replay([*EIGHT_LEVELS, flaw], case)
    assert [found.partition(".")[0] for found in result.causes] == [cause]
    assert json.loads(result.to_json())["passed"] is False


def test_all_asks_for_levels_that_an_older_port_lacks(capsys):
    code = "import sys, json\nfor r in map(json.loads, sys.stdin): print(json.dumps(%s))"
    port = [sys.executable, "-c", code % "{'id': r['id'], 'unsupported': True}"]
    _cli.main(["conformance", "run", "--all", "--json", "--", *port])
    levels = json.loads(capsys.readouterr().out)["levels"]
    assert [level["level"] for level in levels] == list(range(1, 9))
    assert "crashed" in str(run_port(SIX_LEVELS, levels=[7]))


def test_an_older_folder_of_vectors_is_told_what_it_lacks(tmp_path):
    export(tmp_path)[6].unlink()
    with pytest.raises(ValueError, match=r"has no level 7.*Export"):
        load_cases(7, vectors=tmp_path)


@pytest.mark.parametrize("p", [None, 1.0, [], [0.2], [0.2, 0.8, 0], ["a", [1]], [math.nan] * 2])
def test_malformed_probabilities_fail_clearly(p):
    case = load_cases(8)[3]
    failure = judge(case, {"value": case["expected"]["value"], "p_clusters": p})
    assert "expected the probabilities" in failure.message
    assert causes(failure, basics_pass=True) == []


def test_each_probability_is_held_to_the_tolerance():
    case = load_cases(8)[3]
    first, second = case["expected"]["p_clusters"]
    assert judge(case, case["expected"] | {"p_clusters": [first, second + 5e-9]}) is None
    assert judge(case, case["expected"] | {"p_clusters": [first, second + 2e-8]})


def test_working_of_the_families_adds_up_to_the_expected_answer():
    for case in load_cases(7):
        values = working(case, None)
        assert list(working_lines(values))
        totals = [sum(sum(g["by_column"]) for g in state["groups"]) for state in values["states"]]
        got = totals[-1] + values["states"][-1].get("A", 0)
        if case["kind"] == "family_predictive":
            got -= totals[0]
        assert got == pytest.approx(case["expected"]["value"], abs=1e-8), case["id"]


def test_working_of_the_posterior_adds_up_to_the_expected_answer():
    for case in load_cases(8)[::3]:
        values, expected = working(case, None), case["expected"]
        assert list(working_lines(values))
        p = [0.0] * len(expected["p_clusters"])
        for each in values["by_K"]:
            p[each["K"] - 1] = math.exp(each["log_W"] + each["log_total"] - expected["value"])
        assert p == pytest.approx(expected["p_clusters"], abs=1e-10), case["id"]


def test_the_derivation_gives_values_that_are_known_by_hand():
    columns = [
        {"family": "diagonal", "tau": 1, "mu": 0, "nu": 1, "xi": 0.5},  # a standard Cauchy
        {"family": "categorical", "beta": [1, 1, 2]},
        {"family": "poisson", "gamma": 1, "delta": 1},  # 1/2, 1/4, 1/8, …
    ]
    assert abs(mp.exp(sequential.evidence([[1, 2, 2]], columns)) * 32 * mp.pi - 1) < 1e-48
    # Two rows share one of two components, whose weight is uniform, two times in three.
    assert abs(3 * sequential.partition_given_k([2], 2, mp.mpf(1)) - 2) < 1e-48
