"""Importing the package lazily, and Ctrl-C before the command is under way."""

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


def test_all_that_the_first_release_reached_by_attribute_is_still_there():
    modules = (
        "model.criterion model.partition model.posterior model.prior search.fast search.greedy "
        "search.literal search.merging search.neighbours search.result"
    )
    code = f"""
import operator, exact_icl
assert {{*exact_icl.__all__, "model", "search"}} <= set(dir(exact_icl))
for name in {modules.split()}:
    assert operator.attrgetter(name)(exact_icl).__name__ == "exact_icl." + name
for name in exact_icl.__all__:
    assert getattr(exact_icl, name).__name__ == name
assert not hasattr(exact_icl, "absent")
"""
    assert python(code).stderr == ""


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
