import sys
from pathlib import Path

import pytest

from exact_icl import _cli
from exact_icl.conformance import run_port

FLAWED = [sys.executable, str(Path(__file__).with_name("flawed_port.py"))]
EACH = (
    "import sys, json\nfor r in map(json.loads, sys.stdin): print(json.dumps({'id': r['id']} | %s))"
)


def test_sound_port_passes_and_may_leave_a_level_unsupported(capsys):
    assert _cli.main(["conformance", "run", "--", *FLAWED]) == 0
    assert "Level 5, global optima: unsupported" in capsys.readouterr().out
    assert (
        _cli.main(["conformance", "run", "--strict", "--level=1", "--level=5", "--", *FLAWED]) == 1
    )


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
        ("raw-moments", 6, "the scatter comes from raw second moments"),
        ("overflow", 6, "the log of an overflowing"),
    ],
)
def test_flaw_is_caught_and_named(flaw, level, cause):
    report = run_port([*FLAWED, flaw], levels={1, level})
    first = next(result for result in report.levels if result.status == "failed")
    assert not report.passed
    assert first.level == level
    assert f"Likely cause: {cause}" in first.details
    assert ("the first to diverge is step" in first.details) == (level == 4)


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
    report = run_port(["Rscript", str(Path(__file__).parents[2] / "docs/examples/port.R")])
    assert [level.status for level in report.levels] == ["passed"] * 6, str(report)
