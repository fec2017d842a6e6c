"""Run independent tasks under SciPy's ``workers`` convention."""

import multiprocessing
import os
from collections.abc import Callable, Iterable, Sequence
from contextlib import closing
from typing import Any, TypeAlias, TypeVar

import numpy as np

from .arrays import Seed
from .checks import as_rng
from .pool import map_in_processes
from .progress import counted

T = TypeVar("T")
Workers: TypeAlias = int | Callable[..., Iterable[Any]]


def draw_seeds(rng: Seed, count: int) -> list[int]:
    """Draw a seed for each task up front, so that no result depends on who runs it."""
    return as_rng(rng).integers(2**63, size=count).tolist()


def run_all(
    task: Callable[[Any], T], items: Sequence[Any], workers: Workers, title: str, progress: bool
) -> list[T]:
    """Return ``task(item)`` for each item, in order."""
    if callable(workers):
        return counted(workers(task, items), len(items), title, progress)
    if not isinstance(workers, int | np.integer) or not (workers == -1 or workers >= 1):
        raise ValueError(
            "workers must be a number of processes, -1 for all cores, or a map-like callable, "
            f"not {workers!r}."
        )
    processes = min(len(items), (os.cpu_count() or 1) if workers == -1 else workers)
    # A daemonic process, such as a worker of someone else's pool, may not start others.
    if processes <= 1 or multiprocessing.current_process().daemon:
        return counted(map(task, items), len(items), title, progress)
    with closing(map_in_processes(task, items, int(processes))) as results:
        return counted(results, len(items), title, progress)
