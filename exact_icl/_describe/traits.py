"""What sets each group apart from the others, in a few words."""

from collections.abc import Callable, Iterator
from functools import partial
from typing import NamedTuple

import numpy as np

from .._support.arrays import Floats
from .._support.text import listed, shortened_apart
from ..clustering._readings import Reading
from .column_ranking import RANKED_ROWS, overlaps, sample
from .lines import medians, percent, when_measured
from .variables import Contents, Variable, described, is_number, quartiles_by_group

# A reader can keep three traits in mind. They are sought in this many of the most telling columns.
_MOST_TRAITS, _MOST_COLUMNS = 3, 50
# A trait must lower the group's overlap with the others by this share. Two Gaussians do so when
# they are about two thirds of a deviation apart.
_LEAST_GAIN = 0.05
# Once this little of the overlap is left, another trait adds nothing.
_APART = 0.02
# A median is high if it is above this share of the other rows, and low if it is below as many.
_HIGH = 0.7
# A group is widely spread if its quartiles are this many times as far apart as the others' are.
_WIDE = 1.5
_NAME_WIDTH = 40
# A trait of this kind says least, so it comes last.
_MIDDLING = "middling"


class _Fact(NamedTuple):
    """Something in which groups can differ: a column's numbers, its levels or its gaps."""

    values: Floats
    coded: bool
    words: Callable[[int], str]  # for the group at a place


def traits(found: Contents) -> tuple[str, ...]:
    """Describe each group by the facts that best part it from the rest, or by "" if none does.

    Each fact is the best at parting it from the groups that the earlier facts leave it mixed with.
    """
    k = len(found.labels)
    if k == 1:
        return ("",)
    relevant = [reading for reading in found.used if reading.choice.relevant][:_MOST_COLUMNS]
    names = shortened_apart([reading.choice.name for reading in relevant], _NAME_WIDTH)
    facts = [fact for pair in zip(relevant, names, strict=True) for fact in _facts(*pair, found)]
    if not facts:
        return ("",) * k
    rows = sample(found.z, RANKED_ROWS)
    z, weights, groups = found.z[rows], found.weights[rows], np.arange(k)
    alike = np.array(
        [overlaps(fact.values[rows], fact.coded, z, weights, groups) for fact in facts]
    )
    said = []
    for g in range(k):
        mixed = np.where(groups == g, 0, np.sqrt(found.sizes))
        words = [facts[j].words(g) for j in _telling(alike[:, g], mixed)]
        said.append(listed(sorted(words, key=lambda trait: trait.startswith(_MIDDLING))))
    return tuple(said)


def _telling(alike: Floats, mixed: Floats) -> list[int]:
    """Choose facts in turn, given the overlap in each with each other group."""
    chosen: list[int] = []
    enough = _APART * mixed.sum()
    while len(chosen) < _MOST_TRAITS and mixed.sum() > enough:
        left = alike @ mixed
        left[chosen] = np.inf
        if left.min() > (1 - _LEAST_GAIN) * mixed.sum():
            break
        chosen.append(int(left.argmin()))
        mixed = mixed * alike[chosen[-1]]
    return chosen


def _facts(reading: Reading, name: str, found: Contents) -> Iterator[_Fact]:
    def coded(codes: Floats, sets: dict[str, list[int]]) -> _Fact:
        return _Fact(codes, True, partial(_of_levels, codes, sets, found))

    levels, seen = reading.levels, ~np.isnan(reading.ranked_by[0])
    if reading.numbers is None:
        assert reading.codes is not None
        yield coded(reading.codes, _sets_of_levels(name, levels))
    else:
        (variable,) = described([reading], found)
        yield _Fact(
            reading.numbers, False, partial(_of_numbers, variable, reading.numbers, name, found)
        )
        if reading.codes is not None:  # its levels are special values, and the rest is one more
            sets = {f"{name} = {level}": [i] for i, level in enumerate(levels)}
            sets[f"{name} other than {' or '.join(levels)}"] = [len(levels)]
            yield coded(np.where(np.isnan(reading.numbers), reading.codes, len(levels)), sets)
    if not seen.all():
        yield coded(seen.astype(float), {f"{name} missing": [0], f"{name} recorded": [1]})


def _sets_of_levels(name: str, levels: tuple[str, ...]) -> dict[str, list[int]]:
    """Return the sets of levels that a few words can name, the simplest first."""
    sets = {f"{name} = {level}": [i] for i, level in enumerate(levels)}
    if all(map(is_number, levels)):
        order = sorted(range(len(levels)), key=lambda i: float(levels[i]))
        for place, i in list(enumerate(order))[1:-1]:
            sets[f"{name} of {levels[i]} or more"] = order[place:]
            sets[f"{name} of {levels[i]} or less"] = order[: place + 1]
    elif len(levels) > 2:
        for i, level in enumerate(levels):
            sets[f"{name} other than {level}"] = [j for j in range(len(levels)) if j != i]
    return sets


def _of_numbers(variable: Variable, values: Floats, name: str, found: Contents, g: int) -> str:
    assert variable.quartiles is not None
    own, rivals = variable.quartiles[g], np.delete(variable.quartiles[:, 1], g)
    others = np.flatnonzero((found.z != g) & ~np.isnan(values))
    others = others[sample(found.z[others], RANKED_ROWS)]
    values, weights = values[others], found.weights[others]
    (rest,) = quartiles_by_group(values, np.zeros_like(others), weights)
    share_below = np.average(np.sign(own[1] - values) + 1, weights=weights) / 2  # a tie is half
    is_contest = len(rivals) > 1
    is_wide = own[2] - own[0] > _WIDE * (rest[2] - rest[0])
    if is_wide and own[0] < rest[1] < own[2]:
        word = "widely spread"
    elif share_below >= _HIGH:
        word = "the highest" if is_contest and own[1] > np.nanmax(rivals) else "high"
    elif share_below <= 1 - _HIGH:
        word = "the lowest" if is_contest and own[1] < np.nanmin(rivals) else "low"
    else:
        word = _MIDDLING
    proviso = when_measured(variable) if variable.counts[g].any() else ""
    return f"{word} {name} (about {medians(variable)[g]}{proviso})"


def _of_levels(codes: Floats, sets: dict[str, list[int]], found: Contents, g: int) -> str:
    """Name the set of levels whose share in the group most exceeds its share in the other rows."""
    n_levels = 1 + max(map(max, sets.values()))

    def shares(rows: np.ndarray) -> Floats:
        rows = rows & ~np.isnan(codes)
        counts = np.bincount(codes[rows].astype(np.intp), found.weights[rows], n_levels)
        return np.array([counts[members].sum() for members in sets.values()]) / counts.sum()

    own, rest = shares(found.z == g), shares(found.z != g)
    best = int((own - rest).round(9).argmax())  # rounded, so that the simplest wins a tie
    against = "" if own[best] > 1 / 2 else f", against {percent(rest[best])} elsewhere"
    return f"{list(sets)[best]} ({percent(min(own[best], 1))}{against})"
