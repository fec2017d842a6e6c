"""A reader of model files that follows docs/reference/model-format.md, and uses only SciPy."""

import numpy as np
from scipy import stats
from scipy.special import softmax


def probabilities(document, row):
    """Return the probability of each group, for a dict of cells with None for a gap."""
    x = [value(v, row[document["columns"][v["column"]]]) for v in document["variables"]]
    for j, variable in enumerate(document["variables"]):
        if 1 in x[j - variable.get("earlier_dummies", 0) : j]:
            x[j] = None
    groups = np.array([component["group"] for component in document["components"]])
    if all(cell is None for cell in x):
        return np.zeros(len(set(groups)))
    scores = [
        np.log(document["alpha"] + component["size"])
        + sum(log_density(document, block, g, x) for block in document["blocks"])
        for g, component in enumerate(document["components"])
    ]
    if background := document["background"]:
        ranges = zip(background["ranges"], x, strict=True)
        discrete = [b for b in document["blocks"] if b["family"] in ("poisson", "categorical")]
        scores.append(
            np.log(document["alpha"] + background["size"])
            - sum(np.log(length) for length, cell in ranges if None not in (length, cell))
            + sum(log_density(document, block, None, x) for block in discrete)
        )
    shares = softmax(scores)[: len(groups)]
    return np.array([shares[groups == group].sum() for group in np.unique(groups)])


def value(variable, cell):
    if cell is None or cell in variable["missing"]:
        return None
    if variable["kind"] == "categories":
        return variable["levels"].index(str(cell)) if str(cell) in variable["levels"] else None
    if variable["kind"] == "special":
        return 1 + variable["special"].index(cell) if cell in variable["special"] else 0
    if cell in variable["special"]:
        return None
    if variable["kind"] == "counts":
        return cell
    if t := variable["transform"]:
        f, u = getattr(np, t["function"]), max(t["sign"] * (cell - t["origin"]), t["least"])
        cell = (f(u - t["step"] / 2) + f(u + t["step"] / 2)) / 2
    return (cell - variable["centre"]) / variable["scale"]


def log_density(document, block, g, x):
    """Return component g's log density of a block's observed cells, or the prior's for None."""
    prior = {key: np.array(item) for key, item in block["prior"].items()}
    sums = {key: np.array(item[g or 0]) * (g is not None) for key, item in block["sums"].items()}
    y = np.array([x[j] for j in block["variables"]], float)
    seen, n = ~np.isnan(y), sums["n"]
    if not seen.any():
        return 0
    if block["family"] == "categorical":
        variables = [document["variables"][j] for j in block["variables"]]
        ends = np.cumsum([len(v.get("levels") or [0, *v["special"]]) for v in variables])
        each = zip(np.split(prior["beta"] + n, ends[:-1]), y, strict=True)
        return sum(np.log(w[int(level)] / w.sum()) for w, level in each if not np.isnan(level))
    if block["family"] == "poisson":
        rate = prior["rate"] + n
        return stats.nbinom.logpmf(y, prior["shape"] + sums["total"], rate / (rate + 1))[seen].sum()
    tau, freedom = prior["tau"] + n, prior["nu"] + n
    if block["family"] == "diagonal":
        xi = prior["xi"] + sums["squares"] - sums["total"] ** 2 / tau
        scale = np.sqrt(xi * (tau + 1) / (tau * freedom))
        return stats.t.logpdf(y, freedom, sums["total"] / tau, scale)[seen].sum()
    d, freedom = sums["mean"], freedom - len(y) + 1
    xi = prior["xi"] + sums["root"].T @ sums["root"] + prior["tau"] * n / tau * np.outer(d, d)
    shape = (xi * (tau + 1) / (tau * freedom))[np.ix_(seen, seen)]
    return stats.multivariate_t.logpdf(y[seen], (n * d / tau)[seen], shape, freedom)
