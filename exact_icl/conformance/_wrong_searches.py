"""Mistakes in the searches, made on purpose to see which gives a port's labels."""

import functools
import itertools
import math
from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from .._support.arrays import Floats
from ..model.criterion import icl
from ..model.partition import TOLERANCE
from ._inputs import as_prior
from ._judge import Failure, agrees
from ._partitions import MOST_ROWS, icls_for_each_k
from ._steps import Step, deltas, group_by_distance, moved, steps_of

NO_NEW_GROUP = "there is no K + 1 option. A block may always open a new group."
HIGHEST_LABEL = "tied groups go to the highest label. The lowest within 1e-8 of the best wins."
NO_TOLERANCE = "the tolerance is 0, or too small. Deltas within 1e-8 count as equal."
WIDE_TOLERANCE = "the tolerance is too large. Only deltas within 1e-8 count as equal."
BLOCK_OMITS_I = "the block omits i. The visited row is the first of its own neighbours."
HIGHEST_ROW = "equal distances go to the highest row. They go in order of row number."
I_NOT_FIRST = "the visited row is sorted among its duplicates. It comes first, before them all."
STOPS_ON_SMALL_GAIN = "Algorithm 1 stops on a small gain. It stops only when a pass moves nothing."
STOPS_WHEN_IDLE = "Algorithm 2 stops when a pass moves nothing. It makes all max_iter passes."
FEW_GROUPS = "the search for the optimum stops at too few groups. Try every K from 1 to n."

# Deltas this close are equal but for rounding, so with no tolerance either may win.
_ROUNDING = 1e-11
# Nobody would take a larger gain for convergence.
_SMALL_GAIN = 0.1

# From the data, the visited row and its group in the right order, to the order that a port uses.
Order = Callable[[list[list[float]], int, list[int]], list[int]]


class _Rules(NamedTuple):
    """How a port takes a step. The defaults are the specification's."""

    order: Order = lambda x, i, group: group
    lost: int = 0  # how many rows short of r the block is
    may_open: bool = True
    tolerance: float = TOLERANCE
    tie: Callable[[list[int]], int] = min


def _sorted(sign: int, i_first: bool) -> Order:
    return lambda x, i, group: sorted(
        group, key=lambda j: (i_first and j != i, math.dist(x[i], x[j]), sign * j)
    )


_MOVE_MISTAKES = [
    (NO_NEW_GROUP, _Rules(may_open=False)),
    (HIGHEST_LABEL, _Rules(tie=max)),
    (NO_TOLERANCE, _Rules(tolerance=0)),
    *((WIDE_TOLERANCE, _Rules(tolerance=10.0**-digits)) for digits in range(3, 8)),
]
_BLOCK_MISTAKES = [
    (BLOCK_OMITS_I, _Rules(order=lambda x, i, group: group[1:])),
    (BLOCK_OMITS_I, _Rules(order=lambda x, i, group: group[1:], lost=1)),
    (HIGHEST_ROW, _Rules(order=_sorted(-1, i_first=True))),
    (I_NOT_FIRST, _Rules(order=_sorted(1, i_first=False))),
]


def wrong_move(failure: Failure, diverging: int) -> Iterator[str]:
    """Yield the mistakes under which every step of the port's run would be right."""
    given = failure.case["input"]
    steps = list(steps_of(given, failure.answer["steps"]))
    gains = functools.cache(lambda z, block: deltas(given, z, list(block)))

    def explains(rules: _Rules, step: Step) -> bool:
        group = rules.order(given["x"], step.row, group_by_distance(given, step))
        block = group[: max(step.r - rules.lost, 0)]
        targets = _targets(rules, gains(tuple(step.before), tuple(block)))
        return step.after in [
            step.before if t is None else moved(step.before, block, t) for t in targets
        ]

    def is_defined(step: Step) -> bool:
        # Off the expected path, r can exceed the size of the group, and a port may do anything.
        return step.r <= step.before.count(step.before[step.row])

    # The diverging step rules out most mistakes. The labels before each later step are sound,
    # because the step that gave them has just been explained.
    mistakes = _MOVE_MISTAKES + _BLOCK_MISTAKES if "r" in given else _MOVE_MISTAKES
    for cause, rules in mistakes:
        onward = itertools.takewhile(is_defined, steps[diverging:])
        if all(explains(rules, step) for step in itertools.chain(onward, steps[:diverging])):
            yield cause


def _targets(rules: _Rules, gains: Floats) -> list[int | None]:
    """Return the groups to which the rules could send a block, with None for staying."""
    gains = gains if rules.may_open else gains[:-1]
    best = np.flatnonzero(gains >= gains.max() - (rules.tolerance or _ROUNDING)).tolist()
    if rules.tolerance == 0:
        return [*best]
    return [rules.tie(best) if gains.max() > rules.tolerance else None]


def wrong_stop(failure: Failure) -> Iterator[str]:
    """Explain a run whose steps are right, but too few."""
    given, right = failure.case["input"], failure.case["expected"]["steps"]
    n, states = len(given["x"]), failure.answer["steps"]
    if not states or len(states) % n:
        return
    values = [icl(given["x"], given["z"], as_prior(given["prior"]))]
    values += [state["value"] for state in right[: len(states)]]
    last_gain = values[-1] - values[-1 - n]
    if "r" not in given and last_gain < _SMALL_GAIN:
        yield STOPS_ON_SMALL_GAIN
    if "r" in given and last_gain < TOLERANCE:
        yield STOPS_WHEN_IDLE


def wrong_optimum(failure: Failure) -> Iterator[str]:
    """Explain an answer that is the best of the partitions into at most some number of groups."""
    case, given = failure.case, failure.case["input"]
    k_right = max(case["expected"]["labels"]) + 1
    if len(given["x"]) <= MOST_ROWS:
        bests = itertools.accumulate(map(max, icls_for_each_k(given)[: k_right - 1]), max)
        if any(agrees(failure.got.get("value"), best, case) for best in bests):
            yield FEW_GROUPS
