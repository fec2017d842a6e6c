"""The steps of a run, each taken again from the labels that came before it."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from .._support.arrays import Floats
from ..model.partition import Partition
from ..search.neighbours import nearest_first
from ._inputs import as_prior
from ._vectors import Json


class Step(NamedTuple):
    row: int
    r: int  # 1 in Algorithm 1
    before: list[int]
    after: list[int]


def steps_of(given: Json, states: list[Json]) -> Iterator[Step]:
    """Pair the states of a run, the port's or the expected ones, with the draws."""
    rows = [i for order in given["orders"] for i in order]
    sizes = [r for draws in given["r"] for r in draws] if "r" in given else [1] * len(rows)
    labels = [given["z"], *(state.get("labels", []) for state in states)]
    return map(Step, rows, sizes, labels, labels[1:])


def expected_step(case: Json, number: int) -> Step:
    return list(steps_of(case["input"], case["expected"]["steps"]))[number]


def group_by_distance(given: Json, step: Step) -> list[int]:
    """Return the visited row's group in the order of Algorithm 2. The block is the first r."""
    group = np.flatnonzero(np.equal(step.before, step.before[step.row]))
    return nearest_first(given["x"])(step.row, group).tolist()


def deltas(given: Json, z: list[int], block: list[int]) -> Floats:
    return Partition(given["x"], z, as_prior(given["prior"])).deltas(block)


def moved(z: list[int], block: list[int], target: int) -> list[int]:
    """Return the labels after a move, with any gap closed."""
    after = np.array(z)
    after[block] = target
    return np.unique(after, return_inverse=True)[1].tolist()
