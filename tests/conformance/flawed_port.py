"""A small port with deliberate flaws, named by its arguments. Without any it is right.

Like a port that was written for release 1.1.0, it knows only levels 1 to 6, and crashes on others.

Two arguments are no flaws, but other right ways to round. With ``cached``, a run's ICL comes from
statistics updated row by row. With ``noisy``, each delta is out by up to 2e-9, and distances are
measured after centring the data.
"""

import functools
import json
import math
import random
import sys

import numpy as np

FLAWS = sys.argv[1:]
NOISE = random.Random(0)


def flawed(name):
    return name in FLAWS


def log_det(a):
    if flawed("overflow"):
        return np.log(np.linalg.det(a))
    return 2 * np.log(np.diag(np.linalg.cholesky(a))).sum()


def read_prior(given, b):
    if "gamma" in given:
        nu = given["gamma"] * (1 if flawed("nu-gamma") else 2)
        xi = 2 * given["delta"] * np.eye(b if flawed("gamma-any-b") else 1)
    else:
        nu, xi = given["nu"], np.array(given["xi"], float)
    shaped = len(given["mu"]) == b and xi.shape == (b, b) and (xi == xi.T).all()
    if not shaped or min(given["alpha"], given["tau"], nu - b + 1, *np.linalg.eigvalsh(xi)) <= 0:
        return None
    nu = round(nu) if flawed("whole-nu") else nu
    xi = np.linalg.inv(xi) if flawed("xi-scale") else xi
    return given["alpha"], given["tau"], np.array(given["mu"]), nu, xi


def statistics(x, prior):
    """Return n_g, m_g and xi_g."""
    n, (_, tau, mu, _, xi) = len(x), prior
    if n == 0:
        return 0, mu, xi
    mean, raw = x.mean(axis=0), flawed("raw-moments")
    scatter = x.T @ x - n * np.outer(mean, mean) if raw else (x - mean).T @ (x - mean)
    xi_g = xi + scatter + tau * n / (tau + n) * np.outer(mean - mu, mean - mu)
    return n, (tau * mu + n * mean) / (tau + n), xi_g


def evidence(group, prior):
    (n, _, xi_g), (_, tau, _, nu, xi), b = group, prior, len(prior[2])
    total = sum(math.lgamma((nu + n - s) / 2) - math.lgamma((nu - s) / 2) for s in range(b))
    total += b / 2 * math.log(tau / (tau + n)) + nu / 2 * log_det(xi) - (nu + n) / 2 * log_det(xi_g)
    return total - (not flawed("no-pi")) * b * n / 2 * math.log(math.pi)


def allocation(z, alpha, at_least=0):
    sizes = [z.count(g) for g in set(z)]
    k = max(len(sizes), at_least * flawed("stale-k"))
    total = sum(math.lgamma(alpha + size) - math.lgamma(alpha) for size in sizes)
    total += math.lgamma(k + 1) * flawed("k-factorial")
    return total + math.lgamma(k * alpha) - math.lgamma(k * alpha + len(z))


def scorer(x, prior):
    of_rows = functools.cache(lambda rows: evidence(statistics(x[list(rows)], prior), prior))

    def icl(z, k_before=0):
        groups = {}
        for i, g in enumerate(z):
            groups.setdefault(g, []).append(i)
        return allocation(z, prior[0], k_before) + sum(of_rows(tuple(g)) for g in groups.values())

    return icl


def move(icl, z, rows, group):
    after = [group if i in rows else g for i, g in enumerate(z)]
    if rows and z[rows[0]] not in after:
        after = [g - (g > z[rows[0]]) for g in after]
    return icl(after, max(z) + 1) - icl(z), after


def block_of(x, z, i, r):
    group = [j for j, g in enumerate(z) if g == z[i] and (j != i or not flawed("omit-i"))]
    sign, i_first = -1 if flawed("highest-row") else 1, not flawed("i-not-first")
    return sorted(group, key=lambda j: (i_first and j != i, math.dist(x[i], x[j]), sign * j))[:r]


def best_group(icl, z, block):
    epsilon = 0 if flawed("tolerance-0") else 1e-5 if flawed("tolerance-1e-5") else 1e-8
    targets = range(max(z) + (1 if flawed("no-new-group") else 2))
    gains = [move(icl, z, block, g)[0] for g in targets]
    gains = [gain + flawed("noisy") * NOISE.uniform(-2e-9, 2e-9) for gain in gains]
    if max(gains) <= epsilon or flawed("never-moves"):
        return None
    best = [g for g in targets if gains[g] >= max(gains) - epsilon]
    return max(best) if flawed("highest-label") else min(best)


def updated(group, row, sign, tau):
    """Add a row to a group's statistics, or with a sign of -1 take it away."""
    n, m, xi_g = group
    share = sign / (tau + n + sign)
    return n + sign, m + share * (row - m), xi_g + (tau + n) * share * np.outer(row - m, row - m)


def follow(cache, x, z, prior, block, target):
    """Return the groups' statistics after a move, by adding and subtracting its rows."""
    cache, source = [*cache, statistics(x[:0], prior)], z[block[0]]
    before = np.linalg.det(cache[source][2])
    for i in block:
        cache[source] = updated(cache[source], x[i], -1, prior[1])
        cache[target] = updated(cache[target], x[i], 1, prior[1])
    if np.linalg.det(cache[source][2]) < 1e-4 * before and not flawed("never-rebuilds"):
        rest = [i for i, g in enumerate(z) if g == source and i not in block]
        cache[source] = statistics(x[rest], prior)
    return [group for group in cache if group[0]]


def run(x, z, prior, given):
    icl, steps = scorer(x, prior), []
    points = (x - flawed("noisy") * x.mean(axis=0)).tolist()
    cache = [statistics(x[np.equal(z, g)], prior) for g in range(max(z) + 1)]
    for p, order in enumerate(given["orders"]):
        start = z
        for j, i in enumerate(order):
            block = block_of(points, z, i, given["r"][p][j]) if "r" in given else [i]
            if (target := best_group(icl, z, block)) is not None:
                cache = follow(cache, x, z, prior, block, target) if flawed("cached") else []
                z = move(icl, z, block, target)[1]
            value = icl(z)
            if flawed("cached"):
                value = allocation(z, prior[0]) + sum(evidence(group, prior) for group in cache)
            steps.append({"labels": z, "value": value})
        done = icl(z) - icl(start) < 0.01 if flawed("small-gain") else z is start
        if done and ("r" not in given or flawed("stops-idle")):
            break
    return {"steps": steps}


def partitions(n, most):
    found = [[0]]
    for _ in range(n - 1):
        found = [[*z, g] for z in found for g in range(min(max(z) + 2, most))]
    return found


def optimum(icl, n):
    best = max(partitions(n, 4 if flawed("up-to-4") else n), key=icl)
    return {"value": icl(best), "labels": best}


def solve(kind, given):
    if kind == "allocation_prior":
        return {"value": allocation(given["z"], given["alpha"])}
    x, z = np.array(given["x"], float), given.get("z")
    if (prior := read_prior(given["prior"], x.shape[1])) is None:
        return {"refused": True}
    icl = scorer(x, prior)
    if kind == "optimum":
        return {"unsupported": True} if flawed("no-optima") else optimum(icl, len(x))
    if kind == "delta":
        value, labels = move(icl, z, given["rows"], given["group"])
        return {"value": value, "labels": labels}
    if kind.startswith("algorithm"):
        return run(x, z, prior, given)
    return {"value": icl(z) if kind == "icl" else evidence(statistics(x, prior), prior)}


def serve(solve):
    for request in map(json.loads, sys.stdin):
        try:
            answer = solve(request["kind"], request["input"])
        except ValueError as error:
            answer = {"error": str(error)}
        if flawed("few-digits"):
            answer["value"] = round(answer["value"], 4)
        print(json.dumps({"id": request["id"]} | answer))


if __name__ == "__main__":
    serve(solve)
