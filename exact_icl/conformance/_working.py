"""The intermediate values of a case, in the symbols of the specification."""

from collections.abc import Iterator

import numpy as np

from .._support.text import aligned
from ..model.criterion import group_log_evidence, log_allocation_prior
from ..model.posterior import Posterior
from ._inputs import as_cells, as_prior, checked_prior, column_evidence
from ._partitions import icls_for_each_k, log_totals, log_w
from ._steps import deltas, group_by_distance, steps_of
from ._vectors import Json

# Programs rely on the keys, so where a key is not the specification's symbol, only the text has it.
_SYMBOLS = {"m_g": "mu_g", "by_column": "log f(x_g,j)", "E_g": "log f(x_g)", "A": "log pi(z | K)"}
_OF_GROUP = ["n_g", "mean", "m_g", "xi_g", "log_det_xi_g", "by_column", "E_g"]


def working(case: Json, last_step: int | None) -> Json:
    """Return the states that a case passes through, and the deltas of its moves.

    A run is followed to ``last_step``, with the states on either side, or else from end to end.
    """
    given, expected, kind = case["input"], case["expected"], case["kind"]
    try:
        if "prior" in given:
            checked_prior(given)
    except ValueError as error:
        return {"states": [], "moves": [], "refusal": str(error)}
    if "columns" in given:
        return {"states": _family_states(given), "moves": []}
    if kind == "posterior":
        return {"states": [], "moves": [], "by_K": _weights(given)}
    moves: list[Json] = []
    if kind == "delta":
        labels = {"before the move": given["z"], "after the move": expected["labels"]}
        moves = [_move(given, given["z"], given["rows"])]
    elif "steps" in expected:
        steps = list(steps_of(given, expected["steps"]))
        if last_step is None:
            labels = {"at the start": given["z"], "at the end": steps[-1].after}
        else:
            steps = steps[: last_step + 1]
            labels = {f"before step {last_step}": steps[-1].before}
            labels[f"after step {last_step}"] = steps[-1].after
        for number, step in enumerate(steps):
            block = group_by_distance(given, step)[: step.r]
            moves.append({"step": number, "row": step.row} | _move(given, step.before, block))
    elif kind == "optimum":
        labels = {"at the optimum": expected["labels"]}
    else:
        labels = {"as given": given["z"] if "z" in given else [0] * len(given["x"])}
    return {"states": [{"when": w} | _state(case, z) for w, z in labels.items()], "moves": moves}


def _move(given: Json, z: list[int], block: list[int]) -> Json:
    return {"block": block, "deltas": deltas(given, z, block).tolist()}


def _state(case: Json, z: list[int]) -> Json:
    given = case["input"]
    groups: list[Json] = [{"label": g, "n_g": z.count(g)} for g in sorted(set(z))]
    state = {"labels": z, "groups": groups}
    if case["kind"] == "allocation_prior":
        return state | {"A": log_allocation_prior(z, given["alpha"])}
    x, prior = np.array(given["x"], float), as_prior(given["prior"])
    posterior = Posterior(x, z, prior)
    for group, m_g, covariance in zip(groups, posterior.means, posterior.covariances, strict=True):
        rows, xi_g = x[np.equal(z, group["label"])], covariance * (prior.nu + group["n_g"])
        group["mean"], group["m_g"] = rows.mean(axis=0).tolist(), m_g.tolist()
        group["xi_g"], group["log_det_xi_g"] = xi_g.tolist(), float(np.linalg.slogdet(xi_g)[1])
        group["E_g"] = group_log_evidence(rows, prior)
    state["log_det_xi"] = float(np.linalg.slogdet(prior.xi)[1])
    if case["kind"] == "group_evidence":
        return state
    allocation = log_allocation_prior(z, prior.alpha)
    return state | {"A": allocation, "ICL": allocation + sum(group["E_g"] for group in groups)}


def _family_states(given: Json) -> list[Json]:
    x = given["x"]
    states = [{"when": "as given"} | _family_state(given, x)]
    if "new_row" in given:
        states.append({"when": "with the new row"} | _family_state(given, [*x, given["new_row"]]))
    return states


def _family_state(given: Json, x: list[list[float | None]]) -> Json:
    z, groups = given.get("z", [0] * len(x)), []
    for g in sorted(set(z)):
        columns = as_cells(x)[np.equal(z, g)].T
        each = list(map(column_evidence, columns, given["columns"]))
        groups.append({"label": g, "n_g": z.count(g), "by_column": each, "E_g": sum(each)})
    state = {"labels": z, "groups": groups}
    if "z" not in given:
        return state
    allocation = log_allocation_prior(z, given["alpha"])
    return state | {"A": allocation, "ICL": allocation + sum(group["E_g"] for group in groups)}


def _weights(given: Json) -> list[Json]:
    """Return the two factors of the total weight of each K that the prior allows, as logs."""
    totals = log_totals(icls_for_each_k(given), given["prior"]["alpha"])
    return [
        {"K": k, "log_W": float(w), "log_total": float(total)}
        for k, (w, total) in enumerate(zip(log_w(given), totals, strict=True), 1)
        if w > -np.inf
    ]


def working_lines(values: Json) -> Iterator[str]:
    """Lay out the result of :func:`working` as text."""
    if "refusal" in values:
        yield f"The prior must be refused: {values['refusal']}"
    for state in values["states"]:
        yield f"The groups {state['when']}, with the labels {state['labels']}:"
        for group in state["groups"]:
            yield f"  group {group['label']}"
            yield from _named(group, _OF_GROUP, 4)
        yield from _named(state, ["log_det_xi", "A", "ICL"], 2)
        yield ""
    if "by_K" in values:
        yield "For each K that the prior allows, with the sum running over its partitions:"
        rows = [list(map(_digits, each.values())) for each in values["by_K"]]
        yield aligned([["K", "log W(K)", "log sum exp(sum T_g)"], *rows])
    if values["moves"]:
        yield "The K + 1 deltas, for the targets 0 to K:"
    for move in values["moves"]:
        visit = f"step {move['step']}, row {move['row']}, " if "step" in move else ""
        yield f"  {visit}block {move['block']}: {'  '.join(map(_digits, move['deltas']))}"


def _named(values: Json, names: list[str], indent: int) -> Iterator[str]:
    for name in filter(values.__contains__, names):
        matrix = [list(map(_digits, row)) for row in np.atleast_2d(values[name])]
        for j, line in enumerate(aligned(matrix).splitlines()):
            yield f"{' ' * indent}{'' if j else _SYMBOLS.get(name, name):{18 - indent}}{line}"


def _digits(value: float) -> str:
    # Enough to show a difference of 1e-9 between two deltas.
    return f"{value:.12g}"
