"""The values of levels 7 and 8 to 50 digits, by the chain rule of probability.

The package and the specification use closed forms in sums. Here each cell is predicted from those
before it, and each row is seated after those before it, so the derivations check each other.
Level 8 takes each group's evidence from the oracle, as level 1 does.
"""

import functools

from tests import oracle
from tests.oracle import mp

# The Poisson prior has less than 1e-50 of its probability beyond this many components.
MOST_COMPONENTS = 45


def student(cell, earlier, column):
    tau, mu, nu, xi = (mp.mpf(column[name]) for name in ("tau", "mu", "nu", "xi"))
    for seen in earlier:
        xi += tau / (tau + 1) * (seen - mu) ** 2
        tau, mu, nu = tau + 1, (tau * mu + seen) / (tau + 1), nu + 1
    width = xi * (tau + 1) / tau
    return (1 + (cell - mu) ** 2 / width) ** (-(nu + 1) / 2) / mp.sqrt(width) / mp.beta(nu / 2, 0.5)


def urn(cell, earlier, column):
    beta = list(map(mp.mpf, column["beta"]))
    return (beta[cell] + earlier.count(cell)) / (mp.fsum(beta) + len(earlier))


def negative_binomial(cell, earlier, column):
    size, rate = mp.mpf(column["gamma"]) + sum(earlier), mp.mpf(column["delta"]) + len(earlier)
    return mp.binomial(cell + size - 1, cell) * (rate / (rate + 1)) ** size / (rate + 1) ** cell


PREDICTIVE = {"diagonal": student, "categorical": urn, "poisson": negative_binomial}


def predictive(x, columns, new_row):
    total = mp.mpf(0)
    for j, (cell, column) in enumerate(zip(new_row, columns, strict=True)):
        if cell is not None:
            earlier = [row[j] for row in x if row[j] is not None]
            total += mp.log(PREDICTIVE[column["family"]](cell, earlier, column))
    return total


def evidence(x, columns):
    return mp.fsum(predictive(x[:i], columns, row) for i, row in enumerate(x))


def icl(x, z, columns, alpha):
    total, alpha, k = mp.mpf(0), mp.mpf(alpha), len(set(z))
    for i, row in enumerate(x):
        group = [other for other, label in zip(x[:i], z, strict=False) if label == z[i]]
        total += mp.log((alpha + len(group)) / (k * alpha + i)) + predictive(group, columns, row)
    return total


def partition_given_k(sizes, k, alpha):
    """Seat the groups in turn. A group's first row may take any component that is still empty."""
    p, seated = mp.mpf(1), 0
    for opened, size in enumerate(sizes):
        p *= max(k - opened, 0)
        for members in range(size):
            p *= (alpha + members) / (k * alpha + seated)
            seated += 1
    return p


def posterior(x, prior, k_prior=None):
    """Return log f(x) and each P(K | x), by listing every partition."""
    if k_prior is None:
        k_prior = [1 / mp.factorial(k) for k in range(1, MOST_COMPONENTS + 1)]
    alpha, total = mp.mpf(prior["alpha"]), mp.fsum(k_prior)

    @functools.cache
    def of_sizes(sizes):
        return mp.fsum(p * partition_given_k(sizes, k, alpha) for k, p in enumerate(k_prior, 1))

    @functools.cache
    def of_rows(rows):
        return mp.exp(oracle.group_evidence([x[i] for i in rows], prior))

    joint = [mp.mpf(0)] * len(x)
    for z in oracle.all_partitions(len(x)):
        groups = [tuple(i for i, label in enumerate(z) if label == g) for g in set(z)]
        p = of_sizes(tuple(sorted(map(len, groups)))) / total
        joint[len(groups) - 1] += p * mp.fprod(map(of_rows, groups))
    return mp.log(mp.fsum(joint)), [p / mp.fsum(joint) for p in joint]
