"""Mistakes with the families of level 7, made on purpose to see which gives a port's number."""

import math
from collections import defaultdict
from collections.abc import Iterator

import numpy as np

from .._support.arrays import Bools, Floats
from ..model.criterion import log_allocation_prior
from ._inputs import as_cells, column_evidence
from ._judge import Failure, agrees
from ._vectors import Json
from ._wrong_values import NO_PI, XI_AS_SCALE

GAP_AS_ZERO = "a gap is read as 0. A missing cell is left out of its column."
ROW_DROPPED = "a row with a gap is dropped. Its other cells count as usual."
GAP_COUNTED = "a gap is counted among its column's cells. Count only those that are not missing."
EMPTY_ROW = "an empty row is left out of the allocation prior. The sizes count every row."
UNSEEN_DROPPED = "categories that a group lacks are dropped. Every entry of beta counts."
MULTINOMIAL = "a stray multinomial coefficient. The evidence is that of the cells in their order."
NO_FACTORIALS = "the factorials of the counts are dropped. The evidence keeps -log(x!) for each."
DELTA_AS_SCALE = "delta is used as a scale. It is the rate of the Gamma prior."


def wrong_family(failure: Failure) -> list[str]:
    """Return the mistakes that give the port's value."""
    case, right = failure.case, failure.case["expected"]["value"]
    errors = _errors(case["input"])
    value = failure.got.get("value")
    return [cause for cause, error in errors.items() if agrees(value, right + error, case)]


def _errors(given: Json) -> dict[str, float]:
    """Return what each mistake would add to the answer."""
    errors: dict[str, float] = defaultdict(float)
    for sign, rows in _signed_groups(given):
        complete = np.isnan(rows).sum(axis=1) == 0
        for cells, column in zip(rows.T, given["columns"], strict=True):
            right = column_evidence(cells, column)
            for cause, mistaken in _mistaken_evidences(cells, column, complete, right):
                errors[cause] += sign * (mistaken - right)
    if "z" in given:
        z, alpha = np.array(given["z"]), given["alpha"]
        kept = z[~np.isnan(as_cells(given["x"])).all(axis=1)]
        without = log_allocation_prior(kept, alpha) if len(kept) else 0.0
        errors[EMPTY_ROW] = without - log_allocation_prior(z, alpha)
    return errors


def _signed_groups(given: Json) -> list[tuple[int, Floats]]:
    """Return the sets of rows whose log evidences the answer adds (1) or subtracts (−1)."""
    x = as_cells(given["x"])
    if "new_row" in given:
        return [(1, as_cells([*given["x"], given["new_row"]])), (-1, x)]
    z = np.array(given.get("z", [0] * len(x)))
    return [(1, x[z == g]) for g in np.unique(z)]


def _mistaken_evidences(
    cells: Floats, column: Json, complete: Bools, right: float
) -> Iterator[tuple[str, float]]:
    """Yield the log evidence that each mistake would give to one group's cells in one column."""
    seen = cells[~np.isnan(cells)]
    with_zeros = column_evidence(np.nan_to_num(cells), column)
    yield GAP_AS_ZERO, with_zeros
    yield ROW_DROPPED, column_evidence(cells[complete], column)
    if column["family"] == "diagonal":
        # GAP_COUNTED is not tried here, for its value would depend on how the port sums.
        yield XI_AS_SCALE, column_evidence(cells, column | {"xi": 1 / column["xi"]})
        yield NO_PI, right + len(seen) / 2 * math.log(math.pi)
    elif column["family"] == "poisson":
        yield GAP_COUNTED, with_zeros
        yield DELTA_AS_SCALE, column_evidence(cells, column | {"delta": 1 / column["delta"]})
        yield NO_FACTORIALS, right + _log_factorials(seen)
    else:
        total = sum(column["beta"])
        yield GAP_COUNTED, right + math.lgamma(total + len(seen)) - math.lgamma(total + len(cells))
        if len(seen):
            present, codes, counts = np.unique(seen, return_inverse=True, return_counts=True)
            beta = [column["beta"][int(code)] for code in present]
            yield UNSEEN_DROPPED, column_evidence(codes.astype(float), column | {"beta": beta})
            yield MULTINOMIAL, right + math.lgamma(len(seen) + 1) - _log_factorials(counts)


def _log_factorials(counts: np.ndarray) -> float:
    return sum(math.lgamma(count + 1) for count in counts)
