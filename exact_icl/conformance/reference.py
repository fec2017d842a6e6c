"""This package as a port, which ``python -m exact_icl.conformance.reference`` runs."""

import itertools
import json
import sys
from collections.abc import Iterator
from typing import Any

import numpy as np

from ..model.criterion import group_log_evidence, icl, log_allocation_prior
from ..model.partition import Partition
from ..search.exhaustive import exhaustive_icl
from ..search.greedy import algorithm_1, algorithm_2
from ..search.neighbours import nearest_first
from ._vectors import Json, checked_prior

__all__ = ["answer"]


def answer(request: Json) -> Json:
    """Answer one request of the conformance protocol.

    Parameters
    ----------
    request : dict
        It has ``id``, ``kind`` and ``input``.

    Returns
    -------
    dict

    Examples
    --------
    >>> answer({"id": "1-001", "kind": "allocation_prior", "input": {"z": [0, 1], "alpha": 1}})
    {'id': '1-001', 'value': -1.79175946922...}
    """
    return {"id": request["id"]} | _solve(request["kind"], request["input"])


def _solve(kind: str, given: Json) -> Json:
    if kind == "allocation_prior":
        return {"value": log_allocation_prior(given["z"], given["alpha"])}
    try:
        x, prior = given["x"], checked_prior(given)
    except ValueError:
        return {"refused": True}
    if kind == "group_evidence":
        return {"value": group_log_evidence(x, prior)}
    if kind == "icl":
        return {"value": icl(x, given["z"], prior)}
    if kind == "optimum":
        best = exhaustive_icl(x, prior)
        return {"value": best.icl, "labels": best.labels.tolist()}
    partition = Partition(x, given["z"], prior)
    if kind == "delta":
        value = partition.delta(given["rows"], given["group"])
        partition.move(given["rows"], given["group"])
        return {"value": value, "labels": partition.labels.tolist()}
    script: Any = _Script(given, partition)
    arguments = partition, np.arange(len(x)), given["max_iter"], script
    if kind == "algorithm_1":
        algorithm_1(*arguments)
    else:
        algorithm_2(*arguments, neighbours=nearest_first(x), beta1=1, beta2=1)
    return {"steps": script.steps}


class _Script:
    """Stands in for the random generator, and notes the state each time a visit ends."""

    def __init__(self, given: Json, partition: Partition) -> None:
        self.steps: list[Json] = []
        self._partition, self._orders = partition, iter(given["orders"])
        self._eta = itertools.chain(*given.get("eta", []))
        self._r = itertools.chain(*given.get("r", []))

    def permutation(self, pool: object) -> Iterator[int]:
        for i in next(self._orders):
            yield i
            labels, value = self._partition.labels.tolist(), self._partition.icl
            self.steps.append({"labels": labels, "value": value})

    def beta(self, beta1: float, beta2: float) -> float:
        return next(self._eta)

    def binomial(self, size: int, eta: float) -> int:
        return next(self._r)


if __name__ == "__main__":
    for line in sys.stdin:
        print(json.dumps(answer(json.loads(line))), flush=True)
