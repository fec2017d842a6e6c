"""Every public name and import path of a release still works. The list was made from 1.1.0."""

import importlib
import inspect
import pickle
import subprocess
import sys
from pathlib import Path

import pytest

from exact_icl import fitting

TESTS = Path(__file__).parent
LINES = (TESTS / "stored/public-names-1.1.0.txt").read_text("utf-8").splitlines()
RELEASED = [line.split() for line in LINES if not line.startswith("#")]


def python(code):
    done = subprocess.run([sys.executable, "-c", code], cwd=TESTS.parent, capture_output=True)
    assert done.returncode == 0, done.stderr.decode()


@pytest.mark.parametrize("path", sorted({path for path, *_ in RELEASED}))
def test_released_module_has_all_its_names(path):
    module = importlib.import_module(path)
    assert module.__name__ == path
    for name, *members in (rest for home, *rest in RELEASED if home == path and rest):
        value = getattr(module, name)
        assert name in getattr(module, "__all__", [name])
        if members:
            fields = [field for base in value.__mro__ for field in inspect.get_annotations(base)]
            assert set(members) <= {*dir(value), *fields}


def test_modules_are_attributes_after_a_bare_import():
    modules = (
        "model.criterion model.partition model.posterior model.prior search.fast search.greedy "
        "search.grid search.literal search.merging search.neighbours search.result clustering "
        "families general profiles sampling sensitivity"
    )
    python(f"""
import operator, exact_icl
assert {{*exact_icl.__all__, "model", "search"}} <= set(dir(exact_icl))
for name in {modules.split()}:
    assert operator.attrgetter(name)(exact_icl).__name__ == "exact_icl." + name
for name in exact_icl.__all__:
    assert getattr(exact_icl, name).__name__ == name
assert exact_icl.search.fast.fit is exact_icl.fit
assert not hasattr(exact_icl, "absent")
""")


def test_pickle_finds_a_class_by_its_old_path():
    assert pickle.loads(b"cexact_icl.general\nFamilyResult\n.") is fitting.FamilyResult


def test_the_papers_half_runs_without_the_other():
    python("""
import importlib, pkgutil, sys
from exact_icl import Prior, greedy_icl, model, search
for package in (model, search):
    for module in pkgutil.iter_modules(package.__path__, package.__name__ + "."):
        importlib.import_module(module.name)
greedy_icl([0, 1, 9, 10], Prior(4, 0.01, 5, 2, 1), n_init=1)
loaded = {name.split(".")[1] for name in sys.modules if name.startswith("exact_icl.")}
assert loaded == {"_moved", "_support", "model", "search"}, loaded
""")
