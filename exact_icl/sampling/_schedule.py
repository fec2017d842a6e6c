"""How many chains to run, and for how long.

Times are predicted from the size of the problem and never measured, so that a seed gives the same
draws on a slow machine as on a fast one. They are seconds on one core, within a factor of about 3.
"""

import warnings
from typing import NamedTuple

import numpy as np

from ._chains import SPLITS, Batch
from ._target import Target

#: A run of the default length ends at about this time, however imprecise it still is.
BUDGET = 45.0
#: One that has not even converged by then may go on to this many times as long.
PATIENCE = 3
#: Each round makes the run this many times as long, and all the earlier rounds become warm-up.
GROWTH = 3
#: The first round's sweeps, and those of the shortest default run.
FIRST_ROUND, LEAST_SWEEPS = 10, 90
# A default run is refused if even the shortest would take this long.
_TOO_LONG = 600.0
# As many chains are run as could each make this many sweeps, within bounds. Four can show a
# disagreement, and more than 256 save no more of Python's time.
_AMPLE_SWEEPS, _CHAINS = 1000, (4, 256)
# Chains are divided into as many batches as keep the work that a batch shares below this part.
_SHARED = 0.2

# Seconds for: Python's part in one step of a move; one random choice between a row and a group;
# one term of a matrix product; one term of an evidence; one group's call to a careful arithmetic.
_STEP, _CHOICE, _PRODUCT, _TERM, _CAREFUL = 300e-6, 35e-9, 0.1e-9, 20e-9, 60e-6


class TooLong(ValueError):
    """A default run was refused for the time that it would take."""


class Cost(NamedTuple):
    """The seconds that one sweep of a batch takes."""

    shared: float
    each_chain: float


def sweep_cost(target: Target, k: float, blocks: int) -> Cost:
    """Predict the time of a sweep, for chains that have about k groups."""
    rows, n = target.rows, len(target.free)
    width, batches = len(rows.take(slice(0)).total()), np.log2(n)
    to_predict = n * (rows.cost * 1e-9 + _CHOICE)
    each_call = _CAREFUL if rows.careful else 0.0
    to_sum = n * (1e-9 + width * _PRODUCT) + each_call
    to_score = rows.take([0]).cost * 1e-9 + width * _TERM + each_call
    reallocating = k * (to_predict + 2 * blocks * (to_sum + to_score))
    splitting = 2 * to_predict + (2 * k + 2) * to_sum + (3 * k + 4 * batches) * to_score
    steps = 2 * blocks + SPLITS * (batches + 4)
    shared = _STEP * steps * target.families + n * width * _TERM * (1 + SPLITS) / 2
    return Cost(shared, reallocating + SPLITS * splitting)


def seconds_per_sweep(target: Target, batches: list[Batch]) -> float:
    """Predict the time of one sweep of all the chains, from where they stand."""
    costs = [sweep_cost(target, b.z.max(axis=1).mean() + 1, b.blocks) for b in batches]
    return sum(c.shared + c.each_chain * len(b.z) for c, b in zip(costs, batches, strict=True))


def default_chains(cost: Cost) -> int:
    """Return the chains that could run amply, or that cost little beside what they share."""
    ample = BUDGET / (_AMPLE_SWEEPS * cost.each_chain)
    return int(np.clip(max(ample, 2 * cost.shared / cost.each_chain), *_CHAINS))


def batch_count(cost: Cost, chains: int) -> int:
    """Return the number of batches: at least two, so that a second worker always helps."""
    return int(np.clip(_SHARED * chains * cost.each_chain / cost.shared, 2, chains))


def check_affordable(seconds_each: float) -> None:
    """Warn of a default run that must overrun its time, and refuse one that would by far."""
    seconds = LEAST_SWEEPS * seconds_each
    problem = (
        f"On data of this size the shortest useful run takes roughly {seconds / 60:.0f} minute(s) "
        "of processor time. Use fewer rows or columns"
    )
    if seconds > _TOO_LONG:
        raise TooLong(f"{problem}, or set the number of sweeps to run it all the same.")
    if seconds > 2 * BUDGET:
        warnings.warn(f"{problem}, or share the chains among workers.", stacklevel=4)


def fixed_rounds(sweeps: int) -> list[int]:
    """Return the lengths of rounds that end with ``sweeps``, after half as many of warm-up."""
    ends = [sweeps // 2]
    while ends[0] >= GROWTH * FIRST_ROUND:
        ends.insert(0, ends[0] // GROWTH)
    return [*np.diff([0, *ends]).tolist(), sweeps]


def next_round(done: int, spent: float, seconds_each: float, converged: bool) -> int:
    """Return the length of a default run's next round, or 0 if there is no time for one."""
    length = _round_within(BUDGET - spent, done, seconds_each)
    if length or converged:
        return length
    return _round_within(PATIENCE * BUDGET - spent, done, seconds_each)


def _round_within(seconds: float, done: int, seconds_each: float) -> int:
    full = (GROWTH - 1) * done if done else FIRST_ROUND
    affordable = int(seconds / seconds_each)
    if done < LEAST_SWEEPS:
        return full
    if affordable < done:  # it would hardly be longer than the round that it replaces
        return 0
    # If no round could follow this one, let it take all the time that is left.
    return affordable if affordable < full + GROWTH * done else full
