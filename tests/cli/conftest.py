import pytest

from exact_icl import _cli


@pytest.fixture
def command(capsys, tmp_path, monkeypatch):
    """Run ``exact-icl`` in an empty folder, and return its status, output and errors."""
    monkeypatch.chdir(tmp_path)

    def run(*arguments):
        try:
            status = _cli.main(arguments)
        except SystemExit as exit:
            status = exit.code
        return status, *capsys.readouterr()

    return run
