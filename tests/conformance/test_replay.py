"""``--case``. The intermediate values are checked by hand, or against the 50-digit oracle."""

import json
import math
import sys
from pathlib import Path

import pytest

from exact_icl import _cli
from exact_icl.conformance import load_cases, replay
from exact_icl.conformance._working import working, working_lines
from tests import oracle

FLAWED = [sys.executable, str(Path(__file__).with_name("flawed_port.py"))]


def command(case, *port, flags=()):
    return _cli.main(["conformance", "run", "--case", case, *flags, "--", *port])


def test_failing_step_is_shown_with_its_groups_and_deltas(capsys):
    assert command("4-041", *FLAWED, "highest-label", flags=["--json"]) == 1
    result = json.loads(capsys.readouterr().out)
    assert (result["passed"], result["version"]) == (False, 1)
    assert "step 0" in result["problem"]
    assert "highest label" in result["causes"][0]
    before, after = result["working"]["states"]
    assert (before["labels"][8], after["labels"][8]) == (2, 0)
    # The rows -2.5, -2, -1.75 and -1 have the mean -1.8125 and the scatter 1.171875.
    xi_g = 2 + 1.171875 + 0.01 * 4 / 4.01 * 1.8125**2
    assert before["groups"][0]["xi_g"] == [[pytest.approx(xi_g, rel=1e-12)]]
    assert before["groups"][0]["log_det_xi_g"] == pytest.approx(math.log(xi_g), rel=1e-12)
    given = result["request"]["input"]
    score, z = oracle.scorer(given["x"], given["prior"]), given["z"]
    deltas = [float(score(oracle.moved(z, [8], g)) - score(z)) for g in range(4)]
    assert result["working"]["moves"] == [
        {"step": 0, "row": 8, "block": [8], "deltas": pytest.approx(deltas, abs=1e-10)}
    ]


def test_long_request_is_printed_whole_and_the_port_may_log(capfd):
    (case,) = [case for case in load_cases(4) if case["id"] == "4-073"]
    code = (
        "import runpy, sys; print('my xi_g', file=sys.stderr); runpy.run_path(%r, {}, '__main__')"
    )
    assert command("4-073", sys.executable, "-c", code % FLAWED[1]) == 0
    out, err = capfd.readouterr()
    assert json.loads(out.splitlines()[1].removeprefix("Request: "))["input"] == case["input"]
    assert out.count("\n  step ") == len(case["expected"]["steps"])
    assert "log_det_xi_g" in out
    assert err.strip() == "my xi_g"


@pytest.mark.parametrize("level", range(1, 7))
def test_working_adds_up_to_the_expected_answer(level):
    for case in load_cases(level):
        given, expected, kind = case["input"], case["expected"], case["kind"]
        values = working(case, 2)
        assert list(working_lines(values))
        assert ("refusal" in values) == ("refused" in expected)
        if "refused" in expected:
            continue
        state = values["states"][-1]
        right = (expected["steps"][2] if "steps" in expected else expected)["value"]
        if kind == "delta":
            got = values["moves"][0]["deltas"][given["group"]]
        elif kind == "group_evidence":
            got = state["groups"][0]["E_g"]
        else:
            got = state["A" if kind == "allocation_prior" else "ICL"]
        tolerance = {"abs": case["tolerance"]["absolute"], "rel": case["tolerance"]["relative"]}
        assert got == pytest.approx(right, **tolerance), case["id"]


def test_log_determinants_give_the_evidence_on_hard_numbers():
    # Two more degrees of freedom lower the evidence by log|ξ_g| − log|ξ|, less some logs.
    for case in load_cases(6):
        if case["kind"] == "icl" and "value" in case["expected"]:
            x, prior = case["input"]["x"], case["input"]["prior"]
            (state,), nu = working(case, None)["states"], prior["nu"]
            change = oracle.group_evidence(x[:4], prior | {"nu": nu + 2})
            change -= oracle.group_evidence(x[:4], prior)
            logs = sum(math.log((nu + 4 - s) / (nu - s)) for s in range(len(x[0])))
            ratio = state["groups"][0]["log_det_xi_g"] - state["log_det_xi"]
            assert ratio == pytest.approx(logs - float(change), abs=1e-6), case["id"]


@pytest.mark.parametrize("labels", [None, "01", [[0]], [0], [-1] * 11])
@pytest.mark.parametrize("step", [0, 1])
def test_malformed_labels_fail_clearly(labels, step):
    # Step 0 is as if the duplicates were sorted, which leads the diagnosis on to step 1.
    steps = [{"labels": [0, 0, 0, 0, 1, 1, 0, 1, 1, 1, 1], "value": 0}] * 11
    steps[step] = {"labels": labels, "value": 0}
    answer = json.dumps({"id": "4-066", "steps": steps})
    result = replay([sys.executable, "-c", f"print({answer!r})"], "4-066")
    assert "expected the labels" in result.problem
    assert result.causes == ()


def test_json_stays_valid_when_the_port_answers_nan():
    port = [sys.executable, "-c", """print('{"id": "1-001", "value": NaN}')"""]
    text = replay(port, "1-001").to_json()
    assert json.loads(text, parse_constant=pytest.fail)["answer"]["value"] == "NaN"


@pytest.mark.parametrize(
    ("code", "message"),
    [
        ("raise SystemExit(3)", "crashed with status 3"),
        ("""print('{"id": "5-001", "unsupported": true}')""", "does not support this case"),
    ],
)
def test_case_without_an_answer_fails_and_still_shows_the_working(code, message, capsys):
    assert command("5-001", sys.executable, "-c", code) == 1
    out = capsys.readouterr().out
    assert message in out
    assert "The groups at the optimum" in out


@pytest.mark.parametrize(
    ("case", "advice"), [("4-12", "runs from 4-001 to"), ("9-001", "as 4-012"), ("", "as 4-012")]
)
def test_unknown_case_is_a_usage_error(case, advice, capsys):
    assert command(case, *FLAWED) == 2
    assert advice in capsys.readouterr().err
