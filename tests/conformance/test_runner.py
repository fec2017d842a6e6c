import json
import sys
from pathlib import Path

import pytest

from exact_icl import _cli
from exact_icl.conformance import LevelReport, Report, export, run_port

FLAWED = [sys.executable, str(Path(__file__).with_name("flawed_port.py"))]
EACH = (
    "import sys, json\nfor r in map(json.loads, sys.stdin): print(json.dumps({'id': r['id']} | %s))"
)


@pytest.fixture(scope="module")
def quick(tmp_path_factory):
    """The vectors without the four longest runs, which would take most of each test's time."""
    path = export(tmp_path_factory.mktemp("vectors"))[3]
    lines = path.read_text().splitlines()
    path.write_text("\n".join(line for line in lines if "a long run" not in line))
    return path.parent


def test_port_that_knows_only_six_levels_passes_even_if_strict(capsys):
    assert _cli.main(["conformance", "run", "--strict", "--", *FLAWED]) == 0
    assert "The port passes all" in capsys.readouterr().out


def test_no_run_hangs_on_rounding():
    report = run_port([*FLAWED, "noisy", "cached"], levels=[4])
    assert report.passed, str(report)


@pytest.mark.parametrize(("flags", "status"), [([], 0), (["--strict"], 1)])
def test_a_level_may_be_unsupported_unless_strict(flags, status, capsys):
    arguments = [*flags, "--json", "--level=1", "--level=5", "--", *FLAWED, "no-optima"]
    assert _cli.main(["conformance", "run", *arguments]) == status
    report = json.loads(capsys.readouterr().out)
    assert report["passed"] == (status == 0)
    assert [level["status"] for level in report["levels"]] == ["passed", "unsupported"]


def test_json_lists_every_failure(capsys):
    arguments = ["--json", "--level=6", "--", *FLAWED, "gamma-any-b"]
    assert _cli.main(["conformance", "run", *arguments]) == 1
    report = json.loads(capsys.readouterr().out)
    assert (report["format"], report["version"]) == ("exact-icl-conformance-report", 1)
    (level,) = report["levels"]
    assert (level["level"], level["n_cases"] - level["n_passed"]) == (6, 2)
    message = "the port accepted a prior that must be refused"
    assert report["failures"] == [
        {"id": case, "level": 6, "message": message, "step": None} for case in ("6-064", "6-065")
    ]


@pytest.mark.parametrize(
    ("flaw", "level", "cause"),
    [
        ("xi-scale", 1, "xi is used as a scale"),
        ("nu-gamma", 1, "nu is set to gamma"),
        ("no-pi", 1, "the pi term is dropped"),
        ("k-factorial", 1, "a stray K!"),
        ("whole-nu", 1, "nu is rounded"),
        ("few-digits", 1, "the answers are rounded"),
        ("stale-k", 3, "K is unchanged"),
        ("no-new-group", 4, "there is no K + 1 option"),
        ("omit-i", 4, "the block omits i"),
        ("highest-label", 4, "tied groups go to the highest label"),
        ("highest-row", 4, "equal distances go to the highest row"),
        ("tolerance-0", 4, "the tolerance is 0"),
        ("tolerance-1e-5", 4, "the tolerance is too large"),
        ("i-not-first", 4, "the visited row is sorted among its duplicates"),
        ("small-gain", 4, "Algorithm 1 stops on a small gain"),
        ("stops-idle", 4, "Algorithm 2 stops when a pass moves nothing"),
        ("cached never-rebuilds", 4, "cached statistics have drifted"),
        ("up-to-4", 5, "the search for the optimum stops at too few groups"),
        ("gamma-any-b", 6, "the Gamma form is accepted when b > 1"),
        ("raw-moments", 6, "the scatter comes from raw second moments"),
        ("overflow", 6, "the log of an overflowing"),
    ],
)
def test_flaw_is_caught_and_named(flaw, level, cause, quick):
    report = run_port([*FLAWED, *flaw.split()], levels=[level], vectors=quick)
    assert not report.passed
    assert f"Likely cause: {cause}" in str(report)
    assert ("the first to diverge is step" in str(report)) == (level == 4 and "stops" not in cause)


def test_algorithm_1_is_not_blamed_on_its_block(quick):
    # With r = 1, a block that omits i is empty, and so it too moves nothing.
    report = str(run_port([*FLAWED, "never-moves"], levels=[4], vectors=quick))
    assert "(algorithm_1)" in report
    assert "Likely cause" not in report


def test_cause_is_named_only_if_it_explains_the_case_shown(quick):
    # Omitting i explains most of the failures, but not the smallest, which has no block.
    report = str(run_port([*FLAWED, "omit-i", "highest-label"], levels=[4], vectors=quick))
    assert "(algorithm_1)" in report
    assert "omits i" not in report


@pytest.mark.parametrize(
    ("failed", "verdict"),
    [
        ([6], "level 6."),
        ([4, 5, 6], "levels 4, 5 and 6."),
        ([3, 5, 6], "levels 3, 5 and 6. Mend level 3 first: it underlies level 6."),
        ([1, 2, 5], "levels 1, 2 and 5. Mend level 1 first: it underlies levels 2 and 5."),
    ],
)
def test_verdict_names_only_levels_that_build_on_the_first(failed, verdict):
    report = Report(tuple(LevelReport(level, "failed", 0, 1) for level in failed))
    assert str(report).splitlines()[-1] == f"The port fails {verdict}"


@pytest.mark.parametrize(
    ("code", "message"),
    [
        ("raise SystemExit('no such table')", "crashed with status 1 before answering case 1-001"),
        ("raise SystemExit('no such table')", "no such table"),
        ("pass", "answered nothing"),
        ("print('Loading...')", "printed 'Loading...'"),
        ("print('[1]')", "printed '[1]'"),
        ("""print('{"id": "other"}')""", "the id 1-001 was due"),
        ("while True: print('x' * 9999, end='')", "printed 'xxx"),
        (EACH % "{}", 'no "value"'),
        (EACH % "{'value': float('nan')}", "got NaN"),
        (EACH % "{'value': 10**400}", "got 1000"),
        (EACH % "{'value': [1]}", "got [1]"),
        (EACH % "{'refused': True}", "refused a valid prior"),
        (EACH % "{'error': 'singular'}", "singular"),
        (EACH % "{'unsupported': True}", "supports none"),
        (EACH % "{'unsupported': r['id'] > '1-001'}", "only a whole level"),
        (EACH % "{'unsupported': True}" + "\nprint('Done')", "After its last answer"),
        (EACH % "{'error': sorted(r)}", '["id", "input", "kind", "level"]'),  # nothing expected
    ],
)
def test_misbehaving_port_fails_clearly(code, message):
    report = run_port([sys.executable, "-c", code], levels=[1])
    assert not report.passed
    assert message in str(report)
    assert "Likely cause" not in str(report)


def test_hanging_port_is_stopped():
    report = run_port([sys.executable, "-c", "import time; time.sleep(600)"], timeout=0.2)
    assert [level.status for level in report.levels] == ["failed"] + ["not run"] * 5
    assert "hung before answering case 1-001" in str(report)


def test_port_that_cannot_start_is_a_usage_error(tmp_path, capsys):
    assert _cli.main(["conformance", "run", "--", str(tmp_path / "absent")]) == 2
    assert "cannot be started" in capsys.readouterr().err


@pytest.mark.external
def test_r_port_passes_every_level():
    port = ["Rscript", str(Path(__file__).parents[2] / "docs/examples/port.R")]
    report = run_port(port, levels=range(1, 9))
    assert [level.status for level in report.levels] == ["passed"] * 8, str(report)
