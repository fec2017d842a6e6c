"""Equations 3.2 to 3.4 in 50-digit arithmetic. It shares no code with the package.

Rows are lists of numbers, and a prior is a dict as in the conformance vectors.
"""

from mpmath import MPContext

mp = MPContext()
mp.dps = 50


def log_determinant(matrix):
    """By elimination without pivoting, which is safe for a positive definite matrix."""
    a, total = [list(map(mp.mpf, row)) for row in matrix], mp.mpf(0)
    for j, pivot_row in enumerate(a):
        total += mp.log(pivot_row[j])
        for row in a[j + 1 :]:
            factor = row[j] / pivot_row[j]
            row[:] = [u - factor * v for u, v in zip(row, pivot_row, strict=True)]
    return total


def group_evidence(rows, prior):
    n, b = len(rows), len(rows[0])
    if "gamma" in prior:
        prior = prior | {"nu": 2 * prior["gamma"], "xi": [[2 * prior["delta"]]]}
    tau, nu = mp.mpf(prior["tau"]), mp.mpf(prior["nu"])
    columns = [[mp.mpf(row[j]) for row in rows] for j in range(b)]
    mean = [mp.fsum(column) / n for column in columns]
    centred = [[v - m for v in column] for column, m in zip(columns, mean, strict=True)]
    shift = [m - mu for m, mu in zip(mean, prior["mu"], strict=True)]
    updated = [
        [
            prior["xi"][j][k]
            + mp.fdot(centred[j], centred[k])
            + tau * n / (tau + n) * shift[j] * shift[k]
            for k in range(b)
        ]
        for j in range(b)
    ]
    gammas = mp.fsum(
        mp.loggamma((nu + n + 1 - s) / 2) - mp.loggamma((nu + 1 - s) / 2) for s in range(1, b + 1)
    )
    return (
        -b * n * mp.log(mp.pi) / 2
        + b * (mp.log(tau) - mp.log(tau + n)) / 2
        + gammas
        + nu * log_determinant(prior["xi"]) / 2
        - (nu + n) * log_determinant(updated) / 2
    )


def allocation_prior(z, alpha):
    z, alpha = list(z), mp.mpf(alpha)
    sizes = [z.count(label) for label in set(z)]
    k = len(sizes)
    return (
        mp.loggamma(k * alpha)
        - mp.loggamma(k * alpha + len(z))
        - k * mp.loggamma(alpha)
        + mp.fsum(mp.loggamma(alpha + size) for size in sizes)
    )


def scorer(x, prior):
    """Return the function from labels to the ICL, remembering each group that it has met."""
    remembered = {}

    def icl(z):
        total = allocation_prior(z, prior["alpha"])
        for label in sorted(set(z)):
            members = tuple(i for i, other in enumerate(z) if other == label)
            if members not in remembered:
                remembered[members] = group_evidence([x[i] for i in members], prior)
            total += remembered[members]
        return total

    return icl


def moved(z, rows, group):
    """Apply a move, then renumber the labels in their existing order."""
    z = [group if i in rows else label for i, label in enumerate(z)]
    in_use = sorted(set(z))
    return [in_use.index(label) for label in z]


def plain(prior):
    """Copy any object's five hyperparameters into a dict."""
    scalars = {name: getattr(prior, name) for name in ("alpha", "tau", "nu")}
    return {**scalars, "mu": prior.mu.tolist(), "xi": prior.xi.tolist()}


def all_partitions(n):
    """Every partition of n rows, once each, numbered in order of first appearance."""
    found = [[0]]
    for _ in range(n - 1):
        found = [[*z, g] for z in found for g in range(max(z) + 2)]
    return found
