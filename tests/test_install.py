"""Installing as a user would, and running from outside the checkout. Only commits are tested."""

import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]


@pytest.mark.external
@pytest.mark.parametrize("route", ["wheel", "git"])
def test_installed_package_works(route, tmp_path):
    def run(*command):
        return subprocess.check_output(command, cwd=tmp_path, text=True)

    source = f"git+{ROOT.as_uri()}"
    if route == "wheel":
        run("git", "clone", "--quiet", ROOT, "clone")
        run(sys.executable, "-m", "build", "--outdir", "dist", "clone")  # by way of the sdist
        (source,) = tmp_path.glob("dist/*.whl")
    run(sys.executable, "-m", "venv", "venv")
    scripts = tmp_path / "venv/bin"
    run(scripts / "pip", "install", "--quiet", source)

    code = "from exact_icl import datasets; print(datasets.path('galaxy'))"
    galaxy = Path(run(scripts / "python", "-c", code).strip())
    assert galaxy.is_relative_to(tmp_path / "venv")
    assert (galaxy.parents[1] / "py.typed").exists()
    assert "K = 3" in run(scripts / "exact-icl", "fit", galaxy, "--plot", "galaxy.png")
    port = [scripts / "python", "-m", "exact_icl.conformance.reference"]
    assert "passes all" in run(scripts / "exact-icl", "conformance", "run", "--", *port)
    assert "schema.json" in run(scripts / "exact-icl", "conformance", "export", "vectors")
