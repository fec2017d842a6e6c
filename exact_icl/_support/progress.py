"""A one-line progress report on standard error, shown on a terminal only."""

import shutil
import sys
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from typing import TypeVar

T = TypeVar("T")
Report = Callable[[str], None]


@contextmanager
def status_line(wanted: bool) -> Iterator[Report]:
    """Yield a function that rewrites the line, and wipe the line afterwards."""
    shown = wanted and sys.stderr is not None and sys.stderr.isatty()
    width = shutil.get_terminal_size().columns - 1 if shown else 0

    def report(text: str) -> None:
        if shown:
            print(f"\r{text:<{width}.{width}}\r", end="", file=sys.stderr, flush=True)

    try:
        yield report
    finally:
        report("")


def counted(items: Iterable[T], total: int, title: str, wanted: bool) -> list[T]:
    """Collect ``items``, reporting how many have arrived."""
    done: list[T] = []
    with status_line(wanted) as report:
        report(f"{title}: 0 of {total}")
        for item in items:
            done.append(item)
            report(f"{title}: {len(done)} of {total}")
    return done
