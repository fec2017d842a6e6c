"""Climbing to a local optimum in exact arithmetic: single moves in batches, then merges."""

import numpy as np

from ..model._conjugate import TOLERANCE
from .state import State


def polish(state: State, enough: float = 0.0) -> State:
    """Climb until no single move and no merge helps, or none gains more than ``enough``."""
    steps = (move_doubtful_rows, move_rows, merge)
    while True:
        before = state.icl
        for step in steps:
            if state.problem.settings.uses(step.__name__):
                state = step(state)
            if state.icl - before > enough:
                break
        else:
            return state


def move_rows(state: State) -> State:
    """Make every single move that gains."""
    target, gain = state.best_moves
    rows = np.flatnonzero(gain > TOLERANCE)
    # Each gain assumes that no other row moves, so halve the batch until the sum holds up.
    rows = rows[np.argsort(-gain[rows])]
    while len(rows):
        after = state.tried(rows, target[rows])
        if after is not state:
            return after
        rows = rows[: len(rows) // 2]
    return state


def move_doubtful_rows(state: State) -> State:
    """Among many rows, set aside those that are in no doubt, and climb on the rest."""
    gain, settings = state.best_moves[1], state.problem.settings
    if len(gain) <= settings.many_rows or gain.max() <= TOLERANCE:
        return state
    doubtful = gain > -settings.doubt
    doubtful[state.one_row_each] = False  # so that no group empties, and the labels keep in step
    if not 0 < doubtful.mean() < 1 / 2:
        return state
    inner = state.only(doubtful)
    while (after := move_rows(inner)) is not inner:
        inner = after
    return state.tried(np.flatnonzero(doubtful), inner.z)


def merge(state: State) -> State:
    """Make the best merge of two groups, for as long as it gains."""
    while state.merge_gains.max() > TOLERANCE:
        source, target = divmod(int(state.merge_gains.argmax()), state.k)
        rows = np.flatnonzero(state.z == source)
        before, state = state, state.tried(rows, np.full(len(rows), target))
        if state is before:
            break
    return state
