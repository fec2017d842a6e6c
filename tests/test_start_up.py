"""What each command loads, and Ctrl-C before the command is under way."""

import signal
import subprocess
import sys
from concurrent.futures.process import BrokenProcessPool
from pathlib import Path

import pytest

import exact_icl
from exact_icl import _cli

ROOT = Path(__file__).parents[1]
# Like the import of a compiled module, this one turns what interrupts it into another error.
INTERRUPT = """
import runpy, signal, sys
signal.signal(signal.SIGINT, signal.default_int_handler)
class Finder:
    def find_spec(name, *_):
        if name == "numpy":
            try:
                signal.raise_signal(signal.SIGINT)
            except KeyboardInterrupt:
                raise RuntimeError
sys.meta_path.insert(0, Finder)
sys.argv[1:] = ["fit", "datasets/galaxy.csv"]
"""


def python(code):
    return subprocess.run([sys.executable, "-c", code], cwd=ROOT, capture_output=True, text=True)


@pytest.mark.parametrize(
    "start",
    [
        "from exact_icl._cli import main; sys.exit(main())",  # as the installed script does
        "runpy.run_module('exact_icl', run_name='__main__')",
    ],
)
def test_ctrl_c_during_the_imports_gives_one_line(start):
    done = python(INTERRUPT + start)
    assert (done.returncode, done.stderr) == (130, "exact-icl: interrupted\n")


def modules_loaded_by(*arguments):
    done = python(f"""
import sys
from exact_icl._cli import main
try:
    status = main({list(map(str, arguments))})
except SystemExit as stop:
    status = stop.code
assert status == 0
print(*sys.modules)
""")
    assert done.returncode == 0, done.stderr
    return set(done.stdout.splitlines()[-1].split())


@pytest.mark.parametrize("arguments", ["--version", "--help", "cluster --help"])
def test_help_and_version_load_neither_numpy_nor_scipy(arguments):
    loaded = modules_loaded_by(*arguments.split())
    assert "exact_icl._cli.program" in loaded
    assert not loaded & {"numpy", "scipy", "matplotlib"}


def test_each_command_loads_only_what_it_uses(tmp_path):
    table, model = "datasets/galaxy.csv", tmp_path / "model.json"
    slow = {"matplotlib", "scipy.stats", "scipy.optimize"}
    parts = {"clustering", "conformance", "estimator", "fitting", "paper", "plotting", "sampling"}
    for arguments, needed in [
        (["fit", table], "fitting"),
        (["cluster", table, "--save", model], "clustering"),
        (["predict", model, table], "clustering"),
        (["conformance", "export", tmp_path], "conformance"),
    ]:
        loaded = modules_loaded_by(*arguments)
        assert {part for part in parts if f"exact_icl.{part}" in loaded} == {needed}
        assert not loaded & slow


def test_command_reports_a_dead_worker_safely_and_restores_the_handler(monkeypatch, capsys):
    def run(args):
        raise BrokenProcessPool("died\x1b[2J")

    before = signal.getsignal(signal.SIGINT)
    monkeypatch.setattr("exact_icl._cli.fit.run", run)
    assert _cli.main(["fit", "data.csv"]) == 2
    assert capsys.readouterr().err == "exact-icl: error: died\\x1b[2J\n"
    assert signal.getsignal(signal.SIGINT) is before


def test_citation_has_the_packages_version():
    assert f"\nversion: {exact_icl.__version__}\n" in (ROOT / "CITATION.cff").read_text("utf-8")
