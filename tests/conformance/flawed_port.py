"""A small port with one deliberate flaw, named by its argument. Without one it is right."""

import json
import math
import sys

import numpy as np

FLAW = sys.argv[1] if len(sys.argv) > 1 else ""


def log_det(a):
    if FLAW == "overflow":
        return np.log(np.linalg.det(a))
    return 2 * np.log(np.diag(np.linalg.cholesky(a))).sum()


def read_prior(given, b):
    if "gamma" in given:
        nu, xi = given["gamma"] * (1 if FLAW == "nu-gamma" else 2), np.array([[2 * given["delta"]]])
    else:
        nu, xi = given["nu"], np.array(given["xi"], float)
    shaped = len(given["mu"]) == b and xi.shape == (b, b) and (xi == xi.T).all()
    if not shaped or min(given["alpha"], given["tau"], nu - b + 1, *np.linalg.eigvalsh(xi)) <= 0:
        return None
    nu = round(nu) if FLAW == "whole-nu" else nu
    xi = np.linalg.inv(xi) if FLAW == "xi-scale" else xi
    return given["alpha"], given["tau"], np.array(given["mu"]), nu, xi


def evidence(x, prior):
    (n, b), (_, tau, mu, nu, xi), mean = x.shape, prior, x.mean(axis=0)
    raw = FLAW == "raw-moments"
    scatter = x.T @ x - n * np.outer(mean, mean) if raw else (x - mean).T @ (x - mean)
    xi_g = xi + scatter + tau * n / (tau + n) * np.outer(mean - mu, mean - mu)
    total = sum(math.lgamma((nu + n - s) / 2) - math.lgamma((nu - s) / 2) for s in range(b))
    total += b / 2 * math.log(tau / (tau + n)) + nu / 2 * log_det(xi) - (nu + n) / 2 * log_det(xi_g)
    return total - (FLAW != "no-pi") * b * n / 2 * math.log(math.pi)


def allocation(z, alpha, at_least=0):
    sizes = np.unique(z, return_counts=True)[1]
    k = max(len(sizes), at_least * (FLAW == "stale-k"))
    total = sum(math.lgamma(alpha + size) - math.lgamma(alpha) for size in sizes)
    total += math.lgamma(k + 1) * (FLAW == "k-factorial")
    return total + math.lgamma(k * alpha) - math.lgamma(k * alpha + len(z))


def icl(x, z, prior, k_before=0):
    return allocation(z, prior[0], k_before) + sum(evidence(x[z == g], prior) for g in set(z))


def move(x, z, prior, rows, group):
    after = z.copy()
    after[rows] = group
    after = np.unique(after, return_inverse=True)[1]
    return icl(x, after, prior, z.max() + 1) - icl(x, z, prior), after


def run(x, z, prior, given):
    steps = []
    for p, order in enumerate(given["orders"]):
        start = z
        for j, i in enumerate(order):
            block = [i]
            if "r" in given:
                others = [m for m in np.flatnonzero(z == z[i]) if m != i]
                others.sort(key=lambda m, i=i: math.dist(x[i], x[m]))
                block = ([i] * (FLAW != "omit-i") + others)[: given["r"][p][j]]
            targets = range(z.max() + (1 if FLAW == "no-new-group" else 2))
            gain, after = max((move(x, z, prior, block, g) for g in targets), key=lambda m: m[0])
            z = after if gain > 1e-8 else z
            steps.append({"labels": z.tolist(), "value": icl(x, z, prior)})
        if "r" not in given and z is start:
            break
    return {"steps": steps}


def solve(kind, given):
    if kind == "allocation_prior":
        return {"value": allocation(given["z"], given["alpha"])}
    if kind == "optimum":
        return {"unsupported": True}
    x, z = np.array(given["x"], float), np.array(given.get("z", []), int)
    if (prior := read_prior(given["prior"], x.shape[1])) is None:
        return {"refused": True}
    if kind == "delta":
        value, labels = move(x, z, prior, given["rows"], given["group"])
        return {"value": value, "labels": labels.tolist()}
    if kind.startswith("algorithm"):
        return run(x, z, prior, given)
    return {"value": icl(x, z, prior) if kind == "icl" else evidence(x, prior)}


if __name__ == "__main__":
    for request in map(json.loads, sys.stdin):
        try:
            answer = solve(request["kind"], request["input"])
        except ValueError as error:
            answer = {"error": str(error)}
        if FLAW == "few-digits":
            answer["value"] = round(answer["value"], 4)
        print(json.dumps({"id": request["id"]} | answer))
