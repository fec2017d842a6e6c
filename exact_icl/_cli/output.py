"""Figures and other files that the commands write."""

from pathlib import Path
from typing import Any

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

    with replacing(path) as stream:
        figure.savefig(stream, format=path.suffix[1:].lower(), dpi=150)
    plt.close(figure)


def saved(*paths: Path | None) -> str:
    return "\n".join(printable(f"Saved {path}") for path in paths if path)
