"""Installing as a user would, and running from outside the checkout. Only commits are tested."""

import subprocess
import sys
import tarfile
import zipfile
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]


@pytest.fixture(autouse=True)
def hide_the_checkout(monkeypatch):
    monkeypatch.delenv("PYTHONPATH", raising=False)


@pytest.fixture(scope="module")
def built(tmp_path_factory):
    """A folder with a clone, its sdist, and the wheel that was built from that."""
    folder = tmp_path_factory.mktemp("built")
    subprocess.run(["git", "clone", "--quiet", ROOT, folder / "clone"], check=True)
    subprocess.run(
        [sys.executable, "-m", "build", "--outdir", ".", "clone"], cwd=folder, check=True
    )
    return folder


@pytest.mark.external
def test_wheel_holds_every_file_and_declares_every_licence(built):
    with zipfile.ZipFile(next(built.glob("*.whl"))) as wheel:
        files = wheel.namelist()
        metadata = wheel.read(next(f for f in files if f.endswith("/METADATA"))).decode()
    command = ["git", "ls-files", "exact_icl", "datasets"]
    tracked = subprocess.check_output(command, cwd=built / "clone", text=True).split()
    expected = {file.replace("datasets/", "exact_icl/_data/") for file in tracked}
    assert {file for file in files if ".dist-info/" not in file} == expected
    declared = next(line for line in metadata.splitlines() if line.startswith("License"))
    assert all(name in declared for name in ("MIT", "GPL-2.0", "GPL-3.0", "CC0-1.0"))
    texts = {Path(file).name for file in files if ".dist-info/" in file}
    assert texts >= {"LICENSE", "GPL-2.0.txt", "GPL-3.0.txt", "CC0-1.0.txt"}


@pytest.mark.external
def test_sdist_has_the_same_tests_as_the_checkout(built):
    def collected(folder):
        command = [sys.executable, "-m", "pytest", "--collect-only", "-qq"]
        return subprocess.check_output(command, cwd=folder, text=True).splitlines()

    with tarfile.open(next(built.glob("*.tar.gz"))) as sdist:
        sdist.extractall(built / "unpacked", filter="data")
    (unpacked,) = (built / "unpacked").iterdir()
    assert collected(unpacked) == collected(built / "clone")


@pytest.mark.external
@pytest.mark.parametrize("route", ["wheel", "git"])
def test_installed_package_works(route, built, tmp_path):
    def run(*command):
        return subprocess.check_output(command, cwd=tmp_path, text=True)

    source = next(built.glob("*.whl")) if route == "wheel" else f"git+{ROOT.as_uri()}"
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
