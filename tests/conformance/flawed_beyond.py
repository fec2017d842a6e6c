"""flawed_port, which knows six levels, extended to eight. Its arguments name its flaws too."""

import math

import numpy as np

from . import flawed_port
from .flawed_port import allocation, evidence, flawed, partitions, read_prior, scorer, statistics


def column_evidence(cells, column):
    seen = [cell or 0 for cell in cells if cell is not None or flawed("gap-as-zero")]
    n = len(cells if flawed("gap-counted") else seen)
    if column["family"] == "diagonal":
        xi = 1 / column["xi"] if flawed("diagonal-xi-scale") else column["xi"]
        prior = None, column["tau"], np.array([column["mu"]]), column["nu"], np.array([[xi]])
        total = evidence(statistics(np.reshape(seen, (-1, 1)), prior), prior)
        return total + len(seen) / 2 * math.log(math.pi) if flawed("diagonal-no-pi") else total
    if column["family"] == "poisson":
        gamma, shape = column["gamma"], column["gamma"] + sum(seen)
        delta = 1 / column["delta"] if flawed("delta-scale") else column["delta"]
        total = gamma * math.log(delta) - shape * math.log(delta + n)
        total += math.lgamma(shape) - math.lgamma(gamma)
        return total if flawed("no-factorials") else total - log_factorials(seen)
    pairs = [(beta, seen.count(code)) for code, beta in enumerate(column["beta"])]
    if flawed("unseen-dropped") and seen:
        pairs = [(beta, count) for beta, count in pairs if count]
    strength = sum(beta for beta, _ in pairs)
    total = math.lgamma(strength) - math.lgamma(strength + n)
    total += sum(math.lgamma(beta + count) - math.lgamma(beta) for beta, count in pairs)
    if flawed("multinomial"):
        total += log_factorials([n]) - log_factorials(count for _, count in pairs)
    return total


def log_factorials(counts):
    return sum(math.lgamma(count + 1) for count in counts)


def family_value(x, columns, new_row=None, z=None, alpha=None):
    def of_rows(rows):
        if flawed("row-dropped"):
            rows = [row for row in rows if None not in row]
        return sum(column_evidence([row[j] for row in rows], c) for j, c in enumerate(columns))

    if new_row is not None:
        return of_rows([*x, new_row]) - of_rows(x)
    if z is None:
        return of_rows(x)
    total = sum(of_rows([x[i] for i in range(len(x)) if z[i] == g]) for g in set(z))
    if flawed("empty-row"):
        z = [g for g, row in zip(z, x, strict=True) if set(row) != {None}]
    return total + allocation(z, alpha) if z else total


def posterior(x, prior, k_prior=None):
    n, alpha = len(x), prior["alpha"]
    if k_prior is None or flawed("k-prior-ignored"):
        constant = math.e if flawed("with-zero") else math.e - 1
        k_prior = [1 / (constant * math.factorial(k)) for k in range(1, n + 21)]

    def count_term(k):
        return math.lgamma(k * alpha) - math.lgamma(k * alpha + n)

    icl, every = scorer(np.array(x), read_prior(prior, len(x[0]))), partitions(n, n)
    weights = []
    for groups in range(1, n + 1):
        icls = [icl(z) for z in every if max(z) + 1 == groups]
        total = max(icls) if flawed("best-only") else np.logaddexp.reduce(icls)
        terms = [
            math.log(p if flawed("no-labellings") else p * math.perm(k, groups)) + count_term(k)
            for k, p in enumerate(k_prior, 1)
            if p and (k == groups if flawed("no-empty") else k >= groups)
        ]
        weights.append(np.logaddexp.reduce(terms) + total - count_term(groups))
    value = np.log(np.exp(weights).sum()) if flawed("no-logs") else np.logaddexp.reduce(weights)
    return {"value": value, "p_clusters": np.exp(weights - value).tolist()}


def solve(kind, given):
    if kind.startswith("family"):
        return {"value": family_value(**given)}
    return posterior(**given) if kind == "posterior" else flawed_port.solve(kind, given)


if __name__ == "__main__":
    flawed_port.serve(solve)
