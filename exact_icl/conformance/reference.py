"""This package as a port, which ``python -m exact_icl.conformance.reference`` runs."""

import itertools
import json
import sys
from collections.abc import Iterator
from typing import Any

import numpy as np

from ..families import Product, family_icl
from ..model.criterion import group_log_evidence, icl, log_allocation_prior
from ..model.partition import Partition
from ..search.exhaustive import exhaustive_icl
from ..search.greedy import algorithm_1, algorithm_2
from ..search.neighbours import nearest_first
from ._inputs import as_cells, as_family, as_k_prior, checked_prior
from ._vectors import Json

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
    if "columns" in given:
        return {"value": _of_families(kind, given)}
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
    if kind == "posterior":
        from ..sampling import exact_posterior  # which would slow the start of every other level

        exact = exact_posterior(x, prior, k_prior=as_k_prior(given))
        p = [exact.p_clusters.get(k, 0.0) for k in range(1, len(x) + 1)]
        return {"value": exact.log_evidence, "p_clusters": p}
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


def _of_families(kind: str, given: Json) -> float:
    family = Product((as_family(column), [j]) for j, column in enumerate(given["columns"]))
    x = as_cells(given["x"])
    if kind == "family_icl":
        return family_icl(x, given["z"], family, alpha=given["alpha"])
    sums = family.statistics(x).sum(axis=0)
    if kind == "family_predictive":
        return family.log_predictive(sums, as_cells([given["new_row"]])).item()
    return family.log_evidence(sums).item()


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
