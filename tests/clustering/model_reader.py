"""A reader of model files that follows docs/reference/model-format.md, and uses only SciPy.

A row is a dict of cells, with None or NaN for a gap.
"""

import re
from typing import NamedTuple

import numpy as np
from scipy import stats
from scipy.special import gammaln, logsumexp, softmax


class Interval(NamedTuple):
    low: float
    high: float


def shares(document, row):
    """Return the probability of each group by its label, in rising order, and last that of −1."""
    x, groups = recorded(document, row), [c["group"] for c in document["components"]]
    found = dict.fromkeys([*sorted(groups), -1], 0.0)
    if all(cell is None for cell in x.values()):
        return found | {-1: 1.0}
    each = softmax(log_joint(document, x, tangent=False))
    for group, share in zip([*groups, -1], each, strict=False):  # there may be no background
        found[group] += share
    return found


def probabilities(document, row):
    return np.array(list(shares(document, row).values())[:-1])


def label(document, row):
    found = shares(document, row)
    return max(found, key=found.get)


def log_density(document, row):
    x, shared = recorded(document, row), document.get("shared", [])
    if all(cell is None for cell in x.values()):
        return 0.0
    total = logsumexp(log_joint(document, x, tangent=True))
    total += sum(of_block(document, block, 0, x, tangent=True) for block in shared)
    for block in document["blocks"] + shared:
        for variable in (document["variables"][j] for j in block["variables"]):
            if variable["kind"] == "numbers" and isinstance(value(variable, x), float):
                total += np.log(transformed(variable, x[variable["column"]])[1] / variable["scale"])
    return total


def log_joint(document, x, tangent):
    sizes = [component["size"] for component in document["components"]]
    scores = [
        sum(of_block(document, block, g, x, tangent) for block in document["blocks"])
        for g in range(len(sizes))
    ]
    if background := document["background"]:
        ranges = zip(background["ranges"], document["variables"], strict=True)
        discrete = [b for b in document["blocks"] if b["family"] in ("poisson", "categorical")]
        sizes.append(background["size"])
        scores.append(
            sum(of_block(document, block, None, x, tangent) for block in discrete)
            - sum(np.log(length) for length, v in ranges if length and value(v, x) is not None)
        )
    weights = document["alpha"] + np.array(sizes)
    return np.log(weights / weights.sum()) + scores


# Variables


def recorded(document, row):
    """Return x, by column."""
    x = {}
    for variable in document["variables"]:
        cell = row[document["columns"][variable["column"]]]
        if isinstance(cell, float | np.floating):
            cell = None if np.isnan(cell) else unrounded(cell, exact_numbers(document, variable))
        if cell is None or position(cell, variable["missing"]) is not None:
            x[variable["column"]] = None
        else:
            x[variable["column"]] = level(variable, cell) if "levels" in variable else float(cell)
    return x


def position(cell, numbers):
    """Return the position of the first number that a cell matches, or None."""
    if isinstance(cell, str):
        return None
    near = [i for i, a in enumerate(numbers) if abs(cell - a) <= 4 * np.spacing(abs(a))]
    return near[0] if near else None


def exact_numbers(document, variable):
    """Return the numbers of a variable's column from which rounding must not move a cell."""
    every, column = document["variables"], variable["column"]
    own = [v for v in every if v["column"] == column]
    found = [a for key in ("missing", "special", "limits") for v in own for a in v.get(key, [])]
    if "levels" not in variable:
        parents = [p for v in every for p in v.get("parents", []) if p["column"] == column]
        found += [edge for parent in parents for edge in parent["edges"]]
    return [a for a in found if a is not None]


@np.errstate(over="ignore")
def unrounded(cell, numbers):
    wide = float(cell)
    if wide in numbers:
        return wide
    for a in numbers:
        single = float(np.float32(a))
        typed = float(f"{single:.12g}") == single
        if cell == type(cell)(a) or (
            not typed and (wide == single or a == float(np.float32(cell)))
        ):
            return a
    return wide


def level(variable, cell):
    text = str(cell)
    if isinstance(cell, float):
        text = str(int(cell)) if cell.is_integer() else f"{cell:.15g}"
    if text.lower() in ("true", "false"):
        text = text.capitalize()
    if text in variable["levels"]:
        return variable["levels"].index(text)
    alike = [i for i, name in enumerate(variable["levels"]) if folded(name) == folded(text)]
    return alike[0] if len(alike) == 1 else None


def folded(text):
    text = text.strip().casefold()
    text = {"true": "1", "false": "0"}.get(text, text)
    if not re.fullmatch(r"-?[0-9]+(\.[0-9]+|(\.[0-9]+)?e-[0-9]+)", text):
        return text
    number = float(text)
    if number.is_integer():
        return str(int(number))
    return float(np.float32(number)) if abs(number) > 2.0**-126 else text


def transformed(variable, x, tangent=False):
    """Return t and its slope."""
    if not (given := variable["transform"]):
        return x, 1.0
    if given["function"] == "asinh":
        u, h, unit = x - given["origin"], given["step"], given["least"]
        low, high = np.arcsinh((u - h / 2) / unit), np.arcsinh((u + h / 2) / unit)
        return (low + high) / 2, (high - low) / h if h else 1 / np.hypot(u, unit)
    f, h, u = getattr(np, given["function"]), given["step"], given["sign"] * (x - given["origin"])
    short, u = min(u - given["least"], 0), max(u, given["least"])
    if h:
        slope = (f(u + h / 2) - f(u - h / 2)) / h
    else:
        slope = {"log": 1, "sqrt": f(u) / 2, "cbrt": f(u) / 3}[given["function"]] / u
    return (f(u - h / 2) + f(u + h / 2)) / 2 + (slope * short if tangent else 0), slope


def value(variable, x, tangent=False):
    """Return y, which may be an interval."""
    cell, kind = x[variable["column"]], variable["kind"]
    if cell is None or kind == "categories":
        return cell
    if kind == "ratings":
        return Interval(*[-np.inf, *variable["cuts"], np.inf][cell : cell + 2])
    special = position(cell, variable["special"])
    if kind == "special":
        return 0 if special is None else 1 + special
    limits = variable.get("limits", [None, None])
    for side, limit in zip((-1, 1), limits, strict=True):
        if limit is not None and side * cell > side * limit:
            t, slope = transformed(variable, limit)
            outwards = side * (variable["transform"] or {"sign": 1})["sign"]
            t += outwards * variable["step"] * slope / 2
            end = (t - variable["centre"]) / variable["scale"]
            return Interval(*sorted([end, outwards * np.inf]))
    if special is not None:
        return None
    if kind == "counts":
        return cell
    t = transformed(variable, cell, tangent and limits == [None, None])[0]
    return float(np.clip((t - variable["centre"]) / variable["scale"], -1e100, 1e100))


def table_of(variable, x):
    bins = [
        len(parent["edges"]) + 1
        if x[parent["column"]] is None
        else sum(edge < x[parent["column"]] for edge in parent["edges"])
        for parent in variable.get("parents", [])
    ]
    contexts = variable.get("contexts", [])
    return contexts.index(bins) if bins in contexts else len(contexts)


# Blocks


def of_block(document, block, g, x, tangent):
    """Return component g's log density of a block's observed cells, or the prior's for None."""
    prior = {key: np.array(item) for key, item in block["prior"].items()}
    sums = {key: np.array(item[g or 0]) * (g is not None) for key, item in block["sums"].items()}
    variables, n = document["variables"], sums["n"]
    if block["family"] == "categorical":
        return of_categories(variables, block["variables"], prior["beta"] + n, x)
    y = [value(variables[j], x, tangent) for j in block["variables"]]
    if block["family"] == "gaussian":
        given = [first_guess(value(variables[j], x))[0] for j in block.get("predictors", [])]
        return of_correlated(block, prior, sums, y, given)
    y = np.array(y, float)
    if block["family"] == "poisson":
        rate = prior["rate"] + n
        each = stats.nbinom.logpmf(y, prior["shape"] + sums["total"], rate / (rate + 1))
    else:
        tau, freedom = prior["tau"] + n, prior["nu"] + n
        xi = prior["xi"] + sums["squares"] - sums["total"] ** 2 / tau
        each = stats.t.logpdf(
            y, freedom, sums["total"] / tau, np.sqrt(xi * (tau + 1) / (tau * freedom))
        )
    return each[~np.isnan(y)].sum()


def of_categories(variables, places, weights, x):
    total = 0.0
    for j in places:
        variable = variables[j]
        levels = len(variable.get("levels") or [0, *variable["special"]])
        own, weights = np.split(weights, [levels * (len(variable.get("contexts", [])) + 1)])
        table = own.reshape(-1, levels)[table_of(variable, x)]
        earlier = variables[j - variable.get("earlier_dummies", 0) : j]
        if (y := value(variable, x)) is not None and all(x[v["column"]] != 1 for v in earlier):
            total += np.log(table[y] / table.sum())
    return total


def of_correlated(block, prior, sums, y, given):
    n, mean = sums["n"], sums["mean"]
    tau, d = prior["tau"] + n, prior["nu"] + n - len(mean) + 1
    xi = prior["xi"] + sums["root"].T @ sums["root"] + prior["tau"] * n / tau * np.outer(mean, mean)
    centre, shape = n * mean / tau, xi * (tau + 1) / (tau * d)
    if block.get("freedom"):
        d = 1 / (1 / d + 1 / block["freedom"])
    if block.get("directions"):
        return along_directions(block["directions"], y, centre, shape, d)
    alone = [None] * len(y) + given
    return of_cells(y + given, centre, shape, d) - of_cells(alone, centre, shape, d)


def cut_off(interval, mean, sd):
    """Return the mean, variance and entropy of a Gaussian within an interval."""
    mean = np.clip(mean, interval.low - 30 * sd, interval.high + 30 * sd)
    a, b = (np.array(interval) - mean) / sd
    first, variance = stats.truncnorm.stats(a, b)
    log_mass = stats.norm.logpdf(first) - stats.truncnorm.logpdf(first, a, b)
    entropy = log_mass + np.log(sd) + (np.log(2 * np.pi) + variance + first**2) / 2
    return mean + sd * first, sd**2 * variance, entropy


def first_guess(y):
    return cut_off(y, 0, 1) if isinstance(y, Interval) else (y, 0, 0)


def student(distance, shape, d):
    q = len(shape)
    constant = gammaln((d + q) / 2) - gammaln(d / 2) - q / 2 * np.log(np.pi * d)
    return constant - np.linalg.slogdet(shape)[1] / 2 - (d + q) / 2 * np.log1p(distance / d)


def of_cells(cells, centre, shape, d):
    seen = [j for j, cell in enumerate(cells) if cell is not None]
    if not seen:
        return 0.0
    own, cells = np.linalg.inv(shape).diagonal()[seen], [cells[j] for j in seen]
    centre, shape = centre[seen], shape[np.ix_(seen, seen)]
    intervals = [j for j, cell in enumerate(cells) if isinstance(cell, Interval)]
    if not intervals:
        return stats.multivariate_t.logpdf(cells, centre, shape, d)
    y, v, entropy = np.array([first_guess(cell) for cell in cells]).T

    def distance():
        return (y - centre) @ np.linalg.solve(shape, y - centre) + v @ own

    for _ in range(2):
        means = y - np.linalg.solve(shape, y - centre) / own
        sds = np.sqrt((d + distance()) / ((d + len(y)) * own))
        for j in intervals:
            y[j], v[j], entropy[j] = cut_off(cells[j], means[j], sds[j])
    return student(distance(), shape, d) + entropy.sum()


def along_directions(directions, cells, centre, shape, d):
    noise, axes, spread = (np.array(directions[key]) for key in ("noise", "axes", "spread"))
    y, v, entropy = np.array([first_guess(cell) for cell in cells], float).T
    missing = np.isnan(y)
    z = np.where(missing, 0, (y - directions["centre"]) / noise)
    w = np.where(missing, 1, v / noise**2)
    for _ in range(3):
        z[missing] = (axes @ axes.T @ z)[missing]
    c, precision = axes / spread, np.linalg.inv(shape)
    offset = c.T @ z - centre
    distance = offset @ precision @ offset + w @ np.diag(c @ precision @ c.T)
    left = np.sum((z - axes @ axes.T @ z) ** 2) + w @ (1 - np.diag(axes @ axes.T))
    residual, rest = directions["residual"], np.eye(len(z) - len(spread))
    common = entropy.sum() + missing.sum() * np.log(2 * np.pi * np.e) / 2
    common -= np.log(noise[~missing]).sum() + np.log(spread).sum()
    common += student(left / residual, residual * rest, directions["freedom"])
    return student(distance, shape, d) + common
