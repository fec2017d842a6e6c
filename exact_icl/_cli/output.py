"""Figures and other files that the commands write."""

from collections.abc import Callable
from pathlib import Path
from typing import Any, NamedTuple

from .._support.files import replacing
from .._support.text import printable


def headless_plotting() -> Any:
    """Import the plots, which is slow. They go to files, so no window is wanted."""
    import matplotlib

    matplotlib.use("agg")
    from .. import plotting

    return plotting


def save_figure(figure: Any, path: Path) -> None:
    import matplotlib.pyplot as plt

    try:
        with replacing(path) as stream:
            figure.savefig(stream, format=path.suffix[1:].lower(), dpi=150)
    finally:
        plt.close(figure)


class Saved(NamedTuple):
    account: str  # a line for each file that was written
    failures: list[str]  # and for each that was not


def save_each(*files: tuple[Path | None, Callable[[Path], object]]) -> Saved:
    """Write each file that has a path. A failure costs neither the others nor the summary."""
    lines, failures = [], []
    for path, write in files:
        if path is None:
            continue
        try:
            write(path)
        except BrokenPipeError:  # the reader has had enough, which is no failure
            raise
        except OSError as error:
            failures.append(f"{path} could not be written: {error.strerror or error}.")
        else:
            lines.append(printable(f"Saved {path}"))
    return Saved("\n".join(lines), failures)


def raise_failures(failures: list[str]) -> None:
    if failures:
        raise OSError(" ".join([*failures, "Mend that, or choose another place, and run again."]))
